"""The demand functions, on data whose answer is known by construction."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from damcalc.functions import call

#: A full factorial in ln IM1, ln IM2 and a residual, each of −1 or 1.
X1, X2, RESIDUAL = np.reshape(np.meshgrid(*[(-1, 1)] * 3), (3, 8))
MEASURES = np.exp([X1, X2]).T.tolist()
EDP = np.exp(2 + 0.9 * X1 + 0.3 * X2 + 0.1 * RESIDUAL).tolist()
MODEL = [["b0", 2.25], ["b1", 1], ["dispersion", 0.202]]


@pytest.mark.parametrize(("divisor", "count"), [(None, 5), ("N - 1", 7)])
def test_a_vector_fit_feeds_cloudprob(divisor, count):
    model = call("CLOUDFIT", [*EDP, None], [*MEASURES, [None, None]], divisor).cells
    dispersion = math.sqrt(0.08 / count)
    assert dict(model) == pytest.approx(
        {"b0": 2, "b1": 0.9, "b2": 0.3, "dispersion": dispersion, "r_squared": 0.9 / 0.91, "records": 8}
    )
    cells = call("CLOUDPROB", math.exp(2.9), model, math.e, [[1, math.e]]).cells
    assert cells == [pytest.approx([0.5, ndtr(0.3 / dispersion)])]


def test_zero_responses_stay_out_of_the_fit_and_lower_the_probability():
    model = call("CLOUDFIT", [*EDP, 0, 0], [row[0] for row in MEASURES] + [0.1, 0.3]).cells
    figures = dict(model)
    assert [figures[key] for key in ("b0", "b1", "zero_mean")] == pytest.approx([2, 0.9, 0.2])
    assert call("CLOUDPROB", 1e-9, model, 0.2).cells == [[pytest.approx(0.5)]]


def test_censoring_above_every_response_is_the_fit_by_likelihood():
    figures = dict(call("CLOUDFIT", EDP, MEASURES, None, 1000).cells)
    assert [figures[key] for key in ("b0", "b1", "b2", "dispersion")] == pytest.approx([2, 0.9, 0.3, 0.1])


def test_a_record_ends_at_its_last_sample_and_settings_may_differ_by_row():
    record = [0.3] * 401 + [None] * 5
    cells = call("SPECTRUM", record, 0.005, 1, [0, 0.05, 0], ["psa", "psa", "sd"]).cells
    overshoot = math.exp(-0.05 * math.pi / math.sqrt(1 - 0.05**2))
    peaks = [0.6, 0.3 * (1 + overshoot), 0.6 * 980.665 / (2 * math.pi) ** 2]
    assert [cell for (cell,) in cells] == pytest.approx(peaks, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("CLOUDFIT", [None, *EDP[1:]], MEASURES), "edp is empty for record 1"),
        (("CLOUDFIT", EDP[1:], MEASURES), "edp has 7, intensity_measures has 8"),
        (("CLOUDFIT", [-1, *EDP[1:]], MEASURES), "-1"),
        (("CLOUDFIT", [*EDP[1:], "big"], MEASURES), "edp (row 8, column 1)"),
        (("CLOUDPROB", 3, [*MODEL, ["b 2", 0.1]], 0.3), 'row "b 2" that is unknown'),
        (("CLOUDPROB", 3, [*MODEL, ["b3", 0.1]], 0.3, 0.3), "no row b2"),
        (("CLOUDPROB", 3, MODEL[:2], 0.3), "no row dispersion"),
        (("CLOUDPROB", 3, MODEL, 0.3, 0.2), "im2 is given, but the model has 1"),
        (("CLOUDPROB", 3, [*MODEL, ["b2", 0.1]], 0.3), "im2 is empty"),
        (("STRIPEFIT", [0.5, 1, 2], 40, [10, None, 30]), "failures is empty for stripe 2"),
        (("STRIPEFIT", [0.5, 2], 40, [10, 50]), "failures"),
        (("SPECTRUM", [0.1, None, 0.2], 0.01, 1), "empty at sample 2"),
        (("SPECTRUM", [[0, 0.1], [0.01, 0.2]], 0.01, 1), "one row or one column"),
        (("SPECTRUM", [0.1, 0.2], 0.01, 1, 5), "damping"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(arguments, reason):
    [[error]] = call(*arguments).cells
    assert reason in error.reason
