import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc import hclpf
from damcalc.errors import InputError, RangeError
from damcalc.margin.capacity import composite_beta, failure_probability, mean_curve_capacity

NORMAL = NormalDist()
medians, betas = st.floats(0.01, 50), st.floats(0.05, 0.8)


def test_closed_forms():
    assert hclpf(2, 0.1, 0.3) == pytest.approx(2 * math.exp(-0.66))
    assert hclpf(2, 0.1, 0.3, coefficient=1.645) == pytest.approx(2 * math.exp(-0.658))
    assert composite_beta(0.3, 0.4) == pytest.approx(0.5)
    assert failure_probability(2 * math.exp(0.5), 2, 0.3, 0.4) == pytest.approx(0.8413447461)
    assert mean_curve_capacity(2, 0.3, 0.4) == pytest.approx(2 * math.exp(-2.326347874 * 0.5))


@given(medians, betas, betas)
def test_hclpf_is_the_5_percent_point_of_the_95_percent_curve(median, beta_r, beta_u):
    capacity = hclpf(median, beta_r, beta_u, NORMAL.inv_cdf(0.95))
    assert failure_probability(capacity, median, beta_r, beta_u, 0.95) == pytest.approx(0.05)


@given(medians, betas, betas)
def test_the_mean_curve_is_1_percent_at_its_quoted_point(median, beta_r, beta_u):
    point = mean_curve_capacity(median, beta_r, beta_u)
    assert failure_probability(point, median, beta_r, beta_u) == pytest.approx(0.01)


@given(st.floats(0.3, 3), betas, betas)
def test_the_mean_curve_is_the_mean_over_confidence(ratio, beta_r, beta_u):
    levels = (np.arange(4000) + 0.5) / 4000
    curves = failure_probability(ratio, 1, beta_r, beta_u, levels)
    assert (np.diff(curves) >= 0).all()
    assert curves.mean() == pytest.approx(failure_probability(ratio, 1, beta_r, beta_u), abs=3e-4)


def test_either_beta_may_be_zero():
    assert hclpf(2, 0, 0) == 2
    assert list(failure_probability([0, 1.99, 2, 3], 2, 0, 0)) == [0, 0, 1, 1]
    step = 2 * math.exp(-0.3 * NORMAL.inv_cdf(0.95))
    assert list(failure_probability([step * 0.999, step * 1.001], 2, 0, 0.3, 0.95)) == [0, 1]
    assert failure_probability(2 * math.exp(0.3), 2, 0.3, 0, [0.05, 0.95]) == pytest.approx(NORMAL.cdf(1))


def test_arguments_broadcast():
    assert hclpf([[1], [2]], [0, 0.2], 0) == pytest.approx(np.outer([1, 2], [1, math.exp(-0.33)]))
    with pytest.raises(InputError, match=r"median_capacity \(2,\), beta_r \(3,\)"):
        hclpf([1, 2], [0.1] * 3, 0.2)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (hclpf, (1, -0.1, 0.2), "beta_r is -0.1; it must be at least 0."),
        (hclpf, (1, 0.1, [0.2, -0.3]), "beta_u is -0.3 (item 2); it must be at least 0."),
        (hclpf, (0, 0.1, 0.2), "median_capacity is 0; it must be above 0."),
        (hclpf, (math.nan, 0.1, 0.2), "median_capacity is nan; it must be a finite number."),
        (hclpf, (1, 0.1, 0.2, -1.65), "coefficient is -1.65; it must be above 0."),
        (failure_probability, (-1, 1, 0.1, 0.2), "acceleration is -1; it must be at least 0."),
        (failure_probability, (1, 1, 0.1, 0.2, 95), "confidence is 95; it must be below 1."),
        (mean_curve_capacity, (1, 0.1, 0.2, 0), "probability is 0; it must be above 0."),
    ],
)
def test_bad_input_names_the_value_and_its_bound(function, arguments, message):
    with pytest.raises(RangeError) as error:
        function(*arguments)
    assert str(error.value) == message
