from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate as quadrature
from scipy.special import ndtr

from damcalc import InputError, failure_rate, fit_cloud
from damcalc.demand.cloud import ZeroResponses
from damcalc.demand.example import HAZARD
from damcalc.demand.rates import Conditional, Fragility, annual_rate, integrate
from damcalc.hazard.risk import RateCurve

K0, K = 2e-5, 2.6
LEVELS = np.array([0.2, 0.5])
POWER_LAW = LEVELS, K0 * LEVELS**-K


def model(coefficients, dispersion, zeros=None):
    fit = fit_cloud([1, 2, 4], [1, 3, 4])
    return replace(fit, coefficients=np.array(coefficients), dispersion=dispersion, zeros=zeros)


@given(st.floats(0.5, 2.5), st.floats(0, 1.2), st.floats(0.01, 100))
def test_the_scalar_rate_meets_its_closed_form(slope, dispersion, threshold):
    median = (threshold / np.exp(2.25)) ** (1 / slope)
    exact = K0 * median**-K * np.exp((K * dispersion / slope) ** 2 / 2)
    assert annual_rate(model([2.25, slope], dispersion), threshold, *POWER_LAW) == pytest.approx(
        exact, rel=1e-8, abs=0
    )


def test_the_vector_rate_meets_its_closed_form_and_the_double_integral():
    fit, given = model([2.0, 0.7, 0.5], 0.2), Conditional(-0.8, 0.9, 0.4)
    rate = annual_rate(fit, 3, *POWER_LAW, given)
    slope, variance = 0.7 + 0.5 * 0.9, 0.2**2 + (0.5 * 0.4) ** 2
    exact = K0 * (3 / np.exp(2.0 - 0.5 * 0.8)) ** (-K / slope) * np.exp(K**2 * variance / slope**2 / 2)
    assert rate == pytest.approx(exact, rel=1e-9)

    # Equations 2 and 3 as they are printed, on a grid.
    u, z = np.linspace(-6, 9, 1501)[:, None], np.linspace(-9, 9, 181)
    second = np.exp(-0.8 + 0.9 * u + 0.4 * z)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) * K * K0 * np.exp(-K * u)
    assert rate == pytest.approx(
        (fit.probability(3, np.exp(u), second) * density).sum() * 0.01 * 0.1, rel=1e-6
    )


@pytest.mark.parametrize("zeros", [(0.1, 0.04), (0.5, 0.3), (1.2, 0.002)])
def test_the_zero_term_is_integrated(zeros):
    def integrand(a):
        return ndtr((a - zeros[0]) / zeros[1]) * ndtr((2.25 + np.log(a / 3)) / 0.3) * K * K0 * a ** (-K - 1)

    peer = quadrature.quad(integrand, 1e-3, 20, points=[0.3, zeros[0]], epsabs=0, limit=200)[0] + K0 * 20**-K
    assert annual_rate(model([2.25, 1], 0.3, ZeroResponses(*zeros)), 3, *POWER_LAW) == pytest.approx(
        peer, rel=1e-6
    )


@given(st.floats(0.005, 8), st.floats(0, 2))
def test_a_bent_curve_gives_the_risk_integral_and_its_shares(median, beta):
    curve = RateCurve.clean(*HAZARD)
    rate = integrate(Fragility(median, beta), curve)
    assert rate.annual_rate == pytest.approx(failure_rate(*HAZARD, median, beta), rel=1e-8)
    assert rate[1:] == pytest.approx(curve.extrapolated_shares(median, beta), abs=1e-8)


@pytest.mark.parametrize(
    ("fit", "conditional", "message"),
    [
        (model([1, -0.5], 0.3), None, "or falls"),
        (model([1, 0.001], 0.3), None, "hardly rises"),
        (model([1, 0.06], 1.1), None, "no bound"),
        (model([1, 1, 1], 0.3), None, "second's distribution"),
        (model([1, 1], 0.3), Conditional(0, 1, 0.3), "second's distribution"),
        (model([1, 1, 1], 0.3), Conditional(0, 1, -0.3), "conditional dispersion"),
    ],
)
def test_a_rate_with_no_meaning_is_refused(fit, conditional, message):
    with pytest.raises(InputError, match=message):
        annual_rate(fit, 3, *POWER_LAW, conditional)
