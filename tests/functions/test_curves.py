"""Hazard curves as two ranges."""

import math

import pytest

from damcalc.functions import CellError, call

#: A score of 2007 is the probability at 0.22 g times this, for a western concrete dam of 1950.
WEIGHT = 0.4717227 * 0.5
DAM = ("concrete", "west", 1950)


def column(result):
    return [cell for (cell,) in result.cells]


def test_each_row_is_a_curve_and_one_row_serves_all():
    pga = [[0.22, 0.5], [0.1, 0.22], [None, None]]
    scores = column(call("DAMSCORE", *DAM, pga, [[1e-3, 1e-4]]))
    assert scores == [pytest.approx(1e-3 * WEIGHT), pytest.approx(1e-4 * WEIGHT), CellError("#N/A")]


def test_a_column_with_one_probability_is_a_point_for_each_dam():
    result = call("DAMSCORE", *DAM, [0.22, 0.22], 1e-3)
    assert column(result) == pytest.approx([1e-3 * WEIGHT] * 2)
    assert "K1 = 2.9 assumed" in result.notes[1][0]


@pytest.mark.parametrize(
    "arguments",
    [
        ("DAMSCORE", ["concrete", "earth"], "west", 1950, [0.1, 0.3], [2e-3, 4e-4]),
        ("DAMSCORE", "earth", "west", [1920, 1950], [0.1, 0.3], [4e-4, 4e-4]),
        ("HAZARDPROB", [0.2, 0.2], [0.1, 0.3], [2e-3, 4e-4], 2.9),
        ("HAZARDPROB", 0.2, [0.1, 0.3], [2e-3, 4e-4], [2.9, 4.3]),
        ("HAZARDPROB", [0.2, 0.2], [0.1, 0.3], [4e-4, 4e-4]),
    ],
)
def test_columns_that_may_be_one_curve_or_a_point_for_each_row_are_refused(arguments):
    [[error]] = call(*arguments).cells
    assert "could be one curve, or one point for each row" in error.reason


def test_columns_that_can_only_be_one_curve_are_taken():
    pga, probability = [0.1, 0.22], [2e-3, 4e-4]
    assert column(call("HAZARDPROB", pga, pga, probability)) == pytest.approx(probability)
    scores = call("DAMSCORE", "concrete", "west", [1950] * 3, pga, probability)
    assert column(scores) == pytest.approx([4e-4 * WEIGHT] * 3)
    rates = call("FAILURERATE", [0.1, 1], [1e-2, 1e-4], [1, 0.1], 0.5)
    assert column(rates) == pytest.approx([1e-4 * math.exp(0.5), 1e-2 * math.exp(0.5)])


def test_a_bad_curve_spoils_only_its_row():
    pga = [[0.1, 0.2], [0.2, 0.1], [0.1, "x"], [0.1, CellError("#DIV/0!")], [98, 196], [0.1, None]]
    cells = column(call("HAZARDPROB", 0.2, pga, [[1e-3, 1e-4]]))
    assert cells[0] == pytest.approx(1e-4)
    assert [cell.code for cell in cells[1:]] == ["#N/A", "#VALUE!", "#DIV/0!", "#NUM!", "#VALUE!"]
    assert "Give a second, or k1" in cells[-1].reason


def test_ranges_of_different_lengths_are_refused():
    for probability in ([1e-3, 1e-4], [[1e-3, 1e-4]], [[1e-3]]):
        [[error]] = call("HAZARDFIT", [[0.1, 0.2, 0.3]], probability).cells
        assert error.code == "#VALUE!"


def test_what_is_left_out_or_extrapolated_is_noted():
    cells, notes = call("HAZARDPROB", [[0.1, 1]], [[0.1, 0.15, 0.2]], [[1e-3, None, 1e-4]])
    assert cells[0][0] == pytest.approx(1e-3)
    assert notes[0][0] == "a hazard point that lacks its PGA or its probability is left out"
    assert "extrapolated" in notes[0][1]
    cells, notes = call("FAILURERATE", [[0.1, 0.3, 1]], [[1e-2, None, 1e-4]], 2, 0.5)
    assert cells == [[pytest.approx(1e-4 / 4 * math.exp(0.5))]]
    assert "left out" in notes[0][0]
    assert "extrapolated" in notes[0][0]
