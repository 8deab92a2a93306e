"""Comparing results with the examples."""

import pytest

from damcalc.functions.examples import EXAMPLES, figure

each_example = pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.function)


def expected(example):
    figures = [[figure(cell) for cell in row] for row in example.expected]
    return [
        [pytest.approx(value, rel=0, abs=half) if half else value for value, half in row] for row in figures
    ]


def as_rows(result):
    """xlwings gives one cell bare, and one row flat."""
    if not isinstance(result, list):
        return [[result]]
    return result if isinstance(result[0], list) else [result]
