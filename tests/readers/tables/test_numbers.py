"""Numbers as people type them, alone and in columns."""

import math
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.errors import InputError
from damcalc.readers.cells import parse_number, to_text, why_not_number
from damcalc.readers.tables import read_table
from tests.readers.tables.forms import read


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        *(
            (text, 0.25)
            for text in ("0.25", "0,25", ".25", ",25", " +0.25\u00a0", "'0.25", "25%", "25 %", "０.２５")
        ),
        *((text, 1234.5) for text in ("1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5")),
        *((text, -0.0015) for text in ("-1.5e-3", "−1,5E-03", "–1.5 × 10^-3", "-1.5×10⁻³", "-1,500e-3")),
        ("1,234,567", 1234567),
        ("1.234", 1.234),
        ("0,404", 0.404),
        ("7%", 0.07),
        (np.float32(0.5), 0.5),
    ],
)
def test_numbers(cell, number):
    assert parse_number(cell) == number


@pytest.mark.parametrize("cell", ["", " ", "n/a", "N.A.", "–", "NULL", "s.o.", None, math.nan, pd.NA, pd.NaT])
def test_blanks(cell):
    assert math.isnan(parse_number(cell))


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "19O5",
            "1,234",
            "1,2,3",
            "1 2",
            "0.3²",
            "1950¹",
            "1_000",
            "0x10",
            "inf",
            "1e999",
            "<0.1",
            "0.2-0.3",
        ),
        *("#N/A", "1/2", "(5)", "½", True, math.inf, 10**400, datetime(1950, 1, 1), 1j, [1]),
    ],
    ids=lambda cell: str(cell)[:20],
)
def test_what_is_no_number_is_not_guessed_at(cell):
    assert parse_number(cell) is None


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("1,234", '"1,234" could be 1234 or 1.234; type 1234 or 1,2340'),
        ("#DIV/0!", "the cell holds the error #DIV/0!"),
        (datetime(1950, 3, 1), "the date or time 1950-03-01 is not a number; format the cell"),
    ],
)
def test_reasons(cell, reason):
    assert why_not_number(cell).startswith(reason)


@pytest.mark.parametrize(
    ("text", "values", "told"),
    [
        ("Name;k1\nA;0,25\nB;1,234\n", [0.25, 1.234], None),
        ("Name;k1\nA;1,234\nB;2,900\n", [1.234, 2.9], '"1,234" read as 1.234'),
        ("Name;k1\nA;1.234\nB;2.900\n", [1.234, 2.9], None),
        ('Name,k1,k2\nA,"1,234","0,5"\n', [1.234], '"1,234" read as 1.234'),
        ('Name,k1\nA,"1,234"\nB,950.5\n', [1234, 950.5], '"1,234" read as 1234'),
        ("Name;k1\nA;0,25\nB;0.5\n", [0.25, 0.5], None),
    ],
)
def test_the_table_settles_a_mark_before_three_digits(tmp_path, text, values, told):
    table = read(tmp_path, text)
    assert table.require_numbers("k1").tolist() == values
    if told:
        assert table.remarks == (f'dams.csv, column "k1": {told}, and others like it in the same way',)


@pytest.mark.parametrize(
    "cells", [["1,234"], ["1,234", "0.25"], ["1.234", "0,25"], ["1,234", 0.25], ["1,234", "0,5", "0.5"]]
)
def test_a_thousandfold_doubt_is_refused(cells):
    table = read_table(
        [["Name", "k1", "k2"], *(["A", cell, "0.5" if 0.25 in cells else ""] for cell in cells)]
    )
    with pytest.raises(InputError, match=r'row 2, column "k1": "1[.,]234" could be 1234 or 1\.234'):
        table.require_numbers("k1")


def test_a_column_keeps_blank_unreadable_and_percent_apart():
    values, unreadable, percent = read_table([["k1"], [0.5], ["n/a"], ["O.5"], ["2 %"]]).numbers("k1")
    np.testing.assert_array_equal(values, [0.5, np.nan, np.nan, 0.02])
    assert (unreadable.tolist(), percent.tolist()) == (
        [False, False, True, False],
        [False, False, False, True],
    )


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.sampled_from(".,"))
def test_every_digit_of_a_float_is_kept(tmp_path, numbers, mark):
    lines = (f"A;{number!r}".replace(".", mark) for number in [0.5, *numbers])
    assert read(tmp_path, "\n".join(["Name;k1", *lines])).require_numbers("k1").tolist()[1:] == numbers


@given(st.lists(st.text("0129.,eE+- ", max_size=6), min_size=1, max_size=4))
def test_a_word_in_a_column_changes_no_other_cell(cells):
    """A column of plain numbers takes a faster way, which must give the same."""
    fast, slow = (read_table(pd.DataFrame({"k1": column})).numbers(0) for column in (cells, [*cells, "word"]))
    np.testing.assert_array_equal(fast.values, slow.values[:-1])
    np.testing.assert_array_equal(fast.unreadable, slow.unreadable[:-1])


@given(st.text() | st.text("0123456789.,'e+-% ×^²"))
def test_any_text_is_a_number_a_blank_or_has_a_reason(text):
    number = parse_number(text)
    assert why_not_number(text) if number is None else not math.isinf(number)
    assert to_text(to_text(text)) == to_text(text)
