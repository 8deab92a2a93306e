import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.errors import InputError
from damcalc.hazard.curves import HazardCurves, HazardPoints
from damcalc.hazard.probability import probability_from_rate, rate_from_probability


def equation_1(k1, k2, p):
    return 10 ** (k1 * np.log10(-np.log10(p)) + k2) / 980.665


@st.composite
def points(draw):
    size = draw(st.integers(2, 8))
    steps = st.lists(st.floats(0.05, 0.8), min_size=size, max_size=size)
    return 0.01 * np.exp(np.cumsum(draw(steps))), 0.1 * np.exp(-2 * np.cumsum(draw(steps)))


@given(points(), st.randoms())
def test_a_curve_passes_through_its_points_in_any_order(curve, random):
    pga, p = curve
    order = random.sample(range(len(pga)), len(pga))
    drawn = HazardCurves.from_points(pga[order], p[order])
    assert drawn.probability(pga) == pytest.approx(p, rel=1e-9)
    assert drawn.pga(p) == pytest.approx(pga, rel=1e-9)


@given(points())
def test_the_grid_is_the_curve_and_never_rises(curve):
    drawn, grid = HazardCurves.from_points(*curve), np.geomspace(0.001, 10, 60)
    assert drawn.on_grid(grid)[0] == pytest.approx(drawn.probability(grid), rel=1e-10, abs=0)
    assert (np.diff(drawn.on_grid(grid)) <= 0).all()


def test_end_segments_carry_on():
    p = np.array([1e-2, 1e-3, 1e-4])
    middle = equation_1(3, 0.5, 1e-3)
    k2 = np.log10(middle * 980.665) - 4 * np.log10(3)
    curve = HazardCurves.from_points([equation_1(3, 0.5, p[0]), middle, equation_1(4, k2, p[2])], p)
    assert curve.probability([equation_1(3, 0.5, 0.2), equation_1(4, k2, 1e-8)]) == pytest.approx(
        [0.2, 1e-8], rel=1e-9, abs=0
    )


def test_a_line_is_recovered():
    p = np.array([1e-2, 1e-3, 1e-5])
    fit = HazardPoints.clean(equation_1(2.9, 0.5861, p), p).fit()
    assert np.ravel(fit) == pytest.approx([2.9, 0.5861, 0])


def test_points_that_say_nothing_are_dropped_and_a_repeat_keeps_its_highest_p():
    cleaned = HazardPoints.clean([0, 0.01, 0.1, 0.1, 0.2, 0.9, np.nan], [0.5, 1, 0.01, 0.02, 0.001, 0, 0.1])
    assert (cleaned.pga.tolist(), cleaned.probability.tolist()) == ([[0.1, 0.2]], [[0.02, 0.001]])


def test_a_flat_stretch_is_valid():
    curve = HazardCurves.from_points([0.1, 0.2, 0.3, 0.4], [0.01, 0.001, 0.001, 0.0001])
    assert curve.probability(0.25) == pytest.approx([0.001])
    assert curve.pga(0.001) == pytest.approx([0.3])


def test_curves_of_different_lengths_keep_to_their_own_points():
    pga = [[0.1, 0.2, 0.4], [0.1, np.nan, np.nan], [np.nan, 0.2, 0.4]]
    curves = HazardCurves.from_points(pga, [1e-2, 1e-3, 1e-4], k1=2.9)
    assert curves.probability([0.4, 0.1 * 2**2.9, 0.2]) == pytest.approx([1e-4, 1e-4, 1e-3])


def test_scaling_moves_a_curve_along_the_pga_axis():
    curve = HazardCurves.from_points([0.1, 0.2, 0.5], [1e-2, 1e-3, 1e-4]).scaled(np.array([2.0]))
    assert curve.probability([0.2, 0.4, 1.0]) == pytest.approx([1e-2, 1e-3, 1e-4])


@pytest.mark.parametrize(
    ("pga", "p", "message"),
    [
        ([[0.1, 0.2], [0.2, 0.1]], [0.01, 0.001], "curve 2 has a probability that rises"),
        ([0.1], [0.01], "one usable point"),
        ([0.0], [0.01], "no point"),
        ([0.1, -0.2], [0.01, 0.001], "pga is -0.2"),
        ([0.1, 0.2], [2, 0.001], "probability is 2"),
        ([0.1, 0.2], [0.1, 0.01, 0.001], "shapes do not match"),
    ],
)
def test_bad_points(pga, p, message):
    with pytest.raises(InputError, match=message):
        HazardCurves.from_points(pga, p)


def test_rates_and_probabilities():
    assert rate_from_probability(1 - np.exp(-0.5)) == pytest.approx(0.5)
    assert probability_from_rate(1e-20) == pytest.approx(1e-20, rel=1e-12, abs=0)
