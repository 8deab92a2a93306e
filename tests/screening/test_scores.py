import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.hazard.curves import HazardCurves
from damcalc.screening import fragility, tables
from damcalc.screening.order import ranks
from damcalc.screening.scores import score_dams

FINE = np.geomspace(0.03, 10, 20_001)
MIDDLES = np.sqrt(FINE[1:] * FINE[:-1])


def assert_rates_are_the_integral(curves, rates_at, state):
    """Against a plain midpoint sum on 20,000 steps."""
    rates, first = rates_at(MIDDLES[:, None]), rates_at(FINE[0])
    for dam_type in tables.DAM_TYPES:
        for region, year in (("west", 1900), ("west", 1937), ("east", 1964), ("east", 2000)):
            f = fragility.fragility(FINE, dam_type, region, year, state)
            expected = f[0] * first + np.diff(f) @ rates
            found = score_dams(curves, dam_type, region, year, state).annual_rate
            assert found == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize("state", tables.DAMAGE_STATES[:-1])
def test_the_rate_on_straight_curves(state):
    k1, pga = (grid.ravel() for grid in np.meshgrid([2, 2.9, 4.3, 6.5], [0.02, 0.05, 0.1, 0.3, 0.8]))
    k2 = np.log10(pga * 980.665) - k1 * np.log10(-np.log10(4e-4))

    def rates_at(a):
        return -np.log1p(-(10 ** -((a * 980.665 / 10**k2) ** (1 / k1))))

    assert_rates_are_the_integral(HazardCurves.from_coefficients(k1, k2), rates_at, state)


@pytest.mark.parametrize("state", ["slight", "heavy"])
def test_the_rate_on_the_national_model(data, state):
    table = pd.read_csv(data / "hazard/NBCC2015Loc_mean_hazcurves_pga.csv", skiprows=3, encoding="cp1252")
    curves = HazardCurves.from_points(table.iloc[::7, 3:13], table.columns[3:13].astype(float))
    assert_rates_are_the_integral(curves, lambda a: -np.log1p(-curves.probability(a)), state)


def test_a_dam_scores_the_same_alone_and_among_many():
    rng = np.random.default_rng(1)
    curves = HazardCurves.from_coefficients(rng.uniform(2.5, 5, 700), rng.uniform(-0.3, 0.6, 700))
    dams = rng.choice(tables.DAM_TYPES, 700), rng.choice(tables.REGIONS, 700), rng.integers(1890, 2010, 700)
    together = score_dams(curves, *dams)
    for row in (0, 255, 256, 699):
        alone = score_dams(curves[row : row + 1], *(column[row] for column in dams))
        assert [alone.of(m)[0] for m in tables.METHODS] == [together.of(m)[row] for m in tables.METHODS]


@given(st.lists(st.tuples(st.sampled_from([0, 1e-40, 2e-40, 0.1, 0.3]), st.integers(1950, 1952)), min_size=1))
def test_a_rank_counts_the_dams_ahead(dams):
    expected = [1 + sum((s, -y) > (score, -year) for s, y in dams) for score, year in dams]
    assert ranks(*zip(*dams, strict=True)).tolist() == expected


@pytest.mark.parametrize("power", [0, -3, -25, -200])
def test_scores_tie_at_twelve_digits(power):
    scores = np.array([1 - 1e-15, 1, 1 + 1e-13, 1 + 1e-10]) * 10.0**power
    assert ranks(scores, 1950).tolist() == [2, 2, 2, 1]


def test_decimals_round_halves_up():
    assert ranks([0.001145, 0.00115, 0.001144], 1950, decimals=5).tolist() == [1, 1, 3]
