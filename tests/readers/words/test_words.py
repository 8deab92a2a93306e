import math
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.errors import InputError
from damcalc.readers.words import read_dam_type, read_damage_state, read_method, read_region, read_year


@pytest.mark.parametrize(
    "cell", [1924, 1924.0, np.int64(1924), " 1924 ", "1924.0", "1924,0", "1,924", "1 924"]
)
def test_a_plain_year_has_no_note(cell):
    assert read_year(cell) == (1924, "", "")


@pytest.mark.parametrize(
    ("cell", "year"),
    [
        *(
            ("1924-27", 1927),
            ("1924–1927", 1927),
            ("1924/25", 1925),
            ("1898-02", 1902),
            ("1924 to 1926", 1926),
        ),
        *(("c. 1930", 1930), ("circa 1930", 1930), ("vers 1930", 1930), ("~1930", 1930), ("1930?", 1930)),
        *(("1930s", 1935), ("late 1930s", 1938), ("pre-1900", 1900), ("<1900", 1900), ("1930 (est.)", 1930)),
        *((date(1953, 6, 1), 1953), (datetime(1953, 6, 1, 8), 1953), (pd.Timestamp("1953-06-01"), 1953)),
        *(
            ("01/06/1953", 1953),
            ("1953-06", 1953),
            ("June 1953", 1953),
            ("1 Jun 1953", 1953),
            ("6/1953", 1953),
        ),
        *(
            ("1924 (raised 1960)", 1924),
            ("1960; 1924", 1924),
            ("1924/1960", 1924),
            ("1924-80", 1924),
            ("built 1924", 1924),
            (date(1905, 1, 1), 1905),
        ),
    ],
)
def test_a_year_that_needs_reading_has_a_note(cell, year):
    reading = read_year(cell)
    assert reading.value == year
    assert f"taken as {year}" in reading.note


@pytest.mark.parametrize(
    "cell", [None, "", 0, "0", 0.0, "n/a", "Unknown", "inconnue", "?", math.nan, pd.NaT, -9999]
)
def test_unknown_years(cell):
    assert math.isnan(read_year(cell).value)


@pytest.mark.parametrize(
    "cell", ["19O5", 53, 19530, -1953, "05-AUG-18", "rebuilt 1985", True, math.inf, "#REF!", "1953-13-40"]
)
def test_what_is_no_year(cell):
    assert read_year(cell).value is None


def test_a_year_in_a_cell_formatted_as_a_date_is_not_taken_for_1905():
    reading = read_year(date(1905, 4, 13))  # Excel's day 1930
    assert reading.value is None
    assert "1930" in reading.note


WEST = [
    "West",
    "W",
    "ouest",
    "Western Canada",
    "B.C.",
    "bc",
    "Colombie-Britannique",
    "C.-B.",
    "Yukon",
    "CA-BC",
]
EAST = ["EAST", "Est", "Que.", "Québec", "QC", "Ont.", "Alberta", "N.W.T.", "P.E.I.", "N.-É.", "Nfld."]


@pytest.mark.parametrize(("region", "cells"), [("west", WEST), ("east", EAST)])
def test_regions_in_canada(region, cells):
    assert {read_region(cell) for cell in cells} == {(region, "", "")}


def test_states_are_noted_as_outside_canada():
    west = ["WA", "OR", "CA", "NV", "ID", "UT", "AZ", "MT", "WY", "CO", "NM", "AK", "HI", "Washington"]
    east = ["TX", "NE", "ND", "West Virginia", "Washington, D.C.", "PR"]
    assert [read_region(cell).value for cell in west + east] == ["west"] * len(west) + ["east"] * len(east)
    assert all("Canada" in read_region(cell).note for cell in west + east)


@pytest.mark.parametrize(
    "cell", ["VANCOUVER ISLAND", "West Kootenay", "North West", "Guam", "Canada", "", None]
)
def test_what_is_no_region(cell):
    assert read_region(cell).value is None


def test_states_and_methods():
    assert [read_damage_state(cell).value for cell in ("Slight ", "LIGHT", "modéré", "none")] == [
        *("slight", "light", "moderate", None)
    ]
    assert [read_method(cell).value for cell in (2007, 2008.0, "2008", "Rate", 2009)] == [
        *("2007", "2008", "2008", "rate", None)
    ]
    with pytest.raises(
        InputError, match=r'damage_state: "severe" is not a damage state; choose one of slight'
    ):
        read_damage_state("severe").require("damage_state")


@given(st.one_of(st.text(), st.text("0123456789-/. cs"), st.floats(), st.integers(), st.dates(), st.none()))
def test_any_cell_gives_a_value_or_a_reason(cell):
    for read in (read_dam_type, read_region, read_year, read_damage_state, read_method):
        reading = read(cell)
        assert reading.value is not None or (reading.note and reading.topic)
