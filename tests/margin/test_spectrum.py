import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.errors import InputError
from damcalc.margin.spectrum import band_mean


def test_a_straight_spectrum_gives_its_value_at_the_period():
    assert band_mean([0, 2], [1, 0.2], [0.5, 1]) == pytest.approx([0.8, 0.6])


def test_a_peak_within_the_band_is_averaged_by_area_not_by_points():
    assert band_mean([0.85, 0.86, 0.87, 1.15], [1, 4, 1, 1], 1) == pytest.approx(1 + 0.03 / 0.3)


@given(st.lists(st.floats(0.01, 3), min_size=2, max_size=40), st.floats(0.12, 0.86))
def test_any_spectrum_in_any_order_against_a_fine_sum(values, period):
    periods = np.linspace(0.1, 1, len(values))
    fine = period * (0.85 + 0.3 * (np.arange(5000) + 0.5) / 5000)
    expected = np.interp(fine, periods, values).mean()
    assert band_mean(periods[::-1], values[::-1], period) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("period", [0.1, 0.3, 0.7, 1.1])
def test_a_spectrum_that_ends_on_the_band_covers_it(period):
    assert band_mean([round(0.85 * period, 6), round(1.15 * period, 6)], [1, 2], period) == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("periods", "values", "period", "message"),
    [
        (
            [0.1, 1],
            [1, 1],
            0.1,
            "runs from 0.1 to 1 s; for a reference period of 0.1 s it must cover 0.085 to 0.115",
        ),
        ([0.1, 1], [1, 1], 0.9, "it must cover 0.765 to 1.035 s"),
        ([0.1, 1], [1, 1], 0, "reference_period is 0; it must be above 0"),
        ([0.1, 1], [1, 0], 0.5, "it must be above 0"),
        ([0.1, 1, 1], [1, 1, 2], 0.5, "the period 1 s twice"),
        ([0.1, 1], [1], 0.5, "2 periods and 1 accelerations"),
    ],
)
def test_bad_input(periods, values, period, message):
    with pytest.raises(InputError, match=message):
        band_mean(periods, values, period)
