import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.errors import InputError, RangeError
from damcalc.hazard.risk import RateCurve
from damcalc.margin.factors import combined_beta, combined_factor, median_strength, strength_factor
from damcalc.margin.modes import (
    CAPACITY,
    OTHER,
    RESPONSE,
    Factor,
    FailureMode,
    Loads,
    Structure,
    assess,
    governing,
)
from damcalc.margin.spectrum import Spectrum

STRENGTH = Factor("F_S", CAPACITY, 4, 0.3, 0.4)


def margin(*factors, loads=None, a_uhs=0.25, period=None, **structure):
    mode = FailureMode("Sliding", factors, loads, a_uhs, period)
    return assess(Structure((mode,), **structure), mode)


@given(st.floats(-50, 50), st.floats(51, 500), st.floats(1, 100))
def test_the_seismic_load_times_the_strength_factor_reaches_the_strength(normal, strength, seismic):
    assert normal + seismic * strength_factor(strength, normal, normal + seismic) == pytest.approx(strength)


@pytest.mark.parametrize(
    ("basis", "scale"),
    [("median", 1), ("code, ductile", math.exp(0.4108)), ("code, low ductility", 1.33 * math.exp(0.4108))],
)
def test_a_codes_capacity_is_brought_to_the_median_before_the_normal_load_comes_off(basis, scale):
    result = margin(Factor("F_S", CAPACITY, None, 0.1, 0.2), loads=Loads(900, 100, 300, basis))
    assert result.strength_factor == pytest.approx((900 * scale - 100) / 200)
    assert (result.beta_r, result.beta_u) == (0.1, 0.2)


def test_factors_multiply_by_group_and_betas_add_in_squares():
    result = margin(STRENGTH, Factor("F_δ", RESPONSE, 1.5, 0.4), Factor("Ageing", OTHER, 0.5, None, 0.3))
    assert result[:8] == pytest.approx((4, 4, 1.5, 3, 0.25, 0.75, 0.5, 0.5))
    assert result.hclpf_g == pytest.approx(0.75 * math.exp(-1.65))
    assert math.isnan(result.annual_rate)


def test_a_period_takes_its_demand_from_the_spectrum():
    spectrum = Spectrum.clean([0, 1], [1, 0.5])
    assert margin(STRENGTH, a_uhs=None, period=0.4, spectrum=spectrum).median_capacity_g == pytest.approx(3.2)


def test_the_annual_rate_is_that_of_the_mean_curve():
    levels = [0.1, 0.2, 0.4, 0.8]
    hazard = RateCurve.clean(levels, [1e-5 * a**-3 for a in levels])
    assert margin(STRENGTH, hazard=hazard).annual_rate == pytest.approx(
        1e-5 * math.exp(9 * 0.25 / 2), rel=1e-9
    )


def test_the_lowest_hclpf_governs_not_the_lowest_median():
    certain = margin(Factor("F_S", CAPACITY, 3))
    assert governing([certain, margin(STRENGTH), margin(STRENGTH)]) == [False, True, True]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (
            strength_factor,
            (900, 100, 100),
            "total_load P_T is 100; it must be above the normal load P_N, 100.",
        ),
        (
            strength_factor,
            (900, 100, [300, 50]),
            "P_T is 50 (item 2); it must be above the normal load P_N, 100.",
        ),
        (strength_factor, (90, 100, 300), "strength S is 90; it must be above the normal load P_N, 100."),
        (strength_factor, (1e308, 0, 1e-9), "the strength factor is inf"),
        (median_strength, (100, -0.2), "beta is -0.2; it must be at least 0."),
        (median_strength, (1e308, 2), "the median strength is inf"),
        (combined_factor, ([2, 0],), "factor is 0 (item 2); it must be above 0."),
        (combined_factor, ([-2, -3],), "factor is -2 (item 1); it must be above 0."),
        (combined_factor, ([1e200, 1e200],), "the product of the factors is inf"),
        (combined_beta, ([0.2, -0.1],), "beta is -0.1 (item 2); it must be at least 0."),
    ],
)
def test_bad_input_names_the_value_and_its_bound(function, arguments, message):
    with pytest.raises(RangeError) as error:
        function(*arguments)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("factors", "settings", "message"),
    [
        ((), {}, "at least one factor"),
        ((STRENGTH,), {"loads": Loads(9, 1, 3)}, "not both"),
        ((), {"loads": Loads(9, 1, 3, "nominal")}, 'is "nominal"; it must be one of'),
        ((STRENGTH,), {"a_uhs": None}, "Give either A_UHS"),
        ((STRENGTH,), {"period": 0.2}, "Give either A_UHS"),
        ((STRENGTH,), {"a_uhs": 0}, "A_UHS is 0; it must be above 0"),
    ],
)
def test_an_incomplete_failure_mode_is_refused(factors, settings, message):
    with pytest.raises(InputError, match=message):
        margin(*factors, **settings)
