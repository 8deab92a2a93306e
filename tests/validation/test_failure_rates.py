"""The risk integral against MASTODON, the USGS calculator and OpenQuake."""

import xml.etree.ElementTree as ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from damcalc import failure_rate
from damcalc.hazard.risk import RateCurve


def curve(path):
    return RateCurve.clean(*pd.read_csv(path).to_numpy().T)


def test_mastodon_exact_integral(data):
    rate = failure_rate(*curve(data / "demand/mastodon_hazard_2006.csv"), 1.31, 0.4494)
    assert rate == pytest.approx(5.02131e-5, rel=2e-6)


def test_mastodon_published_value_is_the_same_integral_in_ten_coarse_bins(data):
    levels, rates = hazard = curve(data / "demand/mastodon_hazard_2006.csv")

    def binned(edges):
        at_edges = np.exp(np.interp(np.log(edges), np.log(levels), np.log(rates)))
        return ndtr(np.log(np.sqrt(edges[1:] * edges[:-1]) / 1.31) / 0.4494) @ -np.diff(at_edges)

    published = pd.read_csv(data / "demand/mastodon_published_bins_2006.csv").bin_risk.sum()
    assert binned(levels[levels != 2.17]) == pytest.approx(published, rel=1e-9)
    within_the_data = failure_rate(*hazard, 1.31, 0.4494) * (
        1 - sum(hazard.extrapolated_shares(1.31, 0.4494))
    )
    assert within_the_data == pytest.approx(binned(np.geomspace(levels[0], levels[-1], 20_000)), rel=1e-6)


def test_usgs_risk_targeted_motions(data):
    hazard = curve(data / "demand/usgs_rtgm_hazard.csv")
    capacity, beta, published = pd.read_csv(data / "demand/usgs_rtgm_published.csv").to_numpy().T
    rates = failure_rate(*hazard, capacity * np.exp(1.2815516 * beta), beta)
    assert rates == pytest.approx([1.807081e-4, 2.319632e-4, 2.010826e-4], rel=1e-5)
    # The calculator integrates numerically on a resampled curve, and comes out 4e-4 higher.
    assert rates / (-np.log(0.99) / 50) == pytest.approx(published, rel=5e-4)
    assert failure_rate(*hazard, 0.6753857172769, 0) == pytest.approx(-np.log(0.98) / 50, rel=1e-9)


def test_openquake_classical_damage(data):
    """OpenQuake lumps the hazard at its levels and stops at both ends, so it is not the exact integral.

    Its sum on the 28 given levels is the published result. The same sum on many levels, with the curve
    carried on, is ours.
    """
    folder = data / "hazard/openquake_classical_damage_case1"
    given = pd.read_csv(folder / "hazard_curves_continuous.csv", skiprows=1).iloc[0, 3:]
    levels = np.array([float(name.removeprefix("poe-")) for name in given.index])
    rates = -np.log1p(-given.to_numpy(float)) / 50
    states = ElementTree.parse(folder / "fragility_model_continuous.xml").findall(".//{*}params")
    mean, deviation = np.array([[float(state.get(key)) for state in states] for key in ("mean", "stddev")])
    beta = np.sqrt(np.log1p((deviation / mean) ** 2))
    median = mean * np.exp(-(beta**2) / 2)
    in_state = pd.read_csv(folder / "expected_damage_continuous.csv", skiprows=1).iloc[0, 5:].to_numpy(float)
    published = -np.log1p(-np.cumsum(in_state[::-1])[::-1]) / 100

    def lumped(levels, rates):
        padded = np.r_[rates[0], rates, rates[-1]]
        return ndtr(np.log(levels / median[:, None]) / beta[:, None]) * (padded[:-2] - padded[2:]) / 2

    no_damage_limit = levels > 0.05
    assert lumped(levels, rates) @ no_damage_limit == pytest.approx(published, rel=1e-4)

    x, y = np.log(levels), np.log(rates)
    first, last = np.diff(y)[[0, -1]] / np.diff(x)[[0, -1]]
    fine = np.linspace(x[0] - 6, x[-1] + 2, 50_000)
    carried = np.interp(fine, [fine[0], *x, fine[-1]], [y[0] - 6 * first, *y, y[-1] + 2 * last])
    exact = failure_rate(levels, rates, median, beta)
    assert exact == pytest.approx(lumped(np.exp(fine), np.exp(carried)).sum(axis=1), rel=1e-6)
    assert exact == pytest.approx(published, rel=0.11)
