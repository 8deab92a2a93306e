"""Titles, headers and footnotes. No row of data goes missing."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.errors import InputError
from damcalc.readers.tables import read_table
from tests.readers.tables.forms import delimited, is_known, read, texts

HEADER = ["Name", "Type", "Year", "PGA (g)"]
BODY = [
    ["Alder", "Earth", "1950", "0.3"],
    ["Birch", "Arch", "1961", "0.2"],
    ["Cedar", "Earth", "1972", "0.1"],
]


@pytest.fixture(params=["range", "csv"])
def laid(request, tmp_path):
    if request.param == "range":
        return lambda rows: read_table(rows, recognise=is_known)
    return lambda rows: read(tmp_path, delimited(rows))


@pytest.mark.parametrize("recognise", [is_known, None])
@pytest.mark.parametrize(
    "titles",
    [
        [["Our dams"]],
        [["Data Last Updated:", "2026-9-23"]],
        [["Owner:", "Hydro", "Date:", "2026"], []],
        [["# generated_by=x", "start=1", "time=50"]],
        [[f"Line {n} of the licence"] for n in range(40)],
    ],
)
def test_the_header_is_found_below_titles(titles, recognise):
    table = read_table([*titles, HEADER, *BODY], recognise=recognise)
    assert texts(table) == [HEADER, *BODY]
    assert table.preamble == tuple(", ".join(title) for title in titles if title)
    assert table.rows.tolist() == [len(titles) + n for n in (2, 3, 4)]
    assert len(table.remarks) == 1


def test_one_remark_covers_a_run_of_titles_and_one_the_footnotes(tmp_path):
    rows = [*([f"Title {n}"] for n in range(1, 6)), HEADER, *BODY, ["Source: us"], ["x" * 90]]
    assert read(tmp_path, delimited(rows)).remarks == (
        'dams.csv, lines 1 to 5: 5 rows skipped as titles: "Title 1", "Title 2", "Title 3", and 2 more',
        f'dams.csv, lines 10 to 11: 2 rows skipped as footnotes or totals: "Source: us", "{"x" * 80}..."',
    )


@pytest.mark.parametrize(
    "below",
    [
        [["Source: Ministry of Forests"]],
        [["Notes:", "years are approximate"]],
        [["* estimated"], ["** rebuilt"]],
        [["*Estimated from drawings"]],
        [["(1) From the owner"]],
        [["Total", "", "", "3"]],
        [["(3 rows affected)"]],
        [["-----"]],
        [["Mis à jour", "2024-05-01"]],
        [["Dernière mise à jour le 1 mai 2024"]],
        [["Last updated", "May 1, 2024"]],
        [["The years in this table are those of first filling."]],
        [[], ["Compiled by the safety office"]],
    ],
)
def test_footnotes_are_set_apart_and_quoted(laid, below):
    table = laid([HEADER, *BODY, *below])
    assert texts(table) == [HEADER, *BODY]
    (remark,) = table.remarks
    assert all(row[0] in remark for row in below if row)


@pytest.mark.parametrize(
    "last",
    [
        [["Dogwood"]],
        [[], ["Dogwood Creek Dam"]],
        [["Dogwood"], ["Elm"]],
        [["Barrage de la Chute à la Savane du Nord"]],
        [["Total", "Earth", "1980", "0.2"]],
        [["Source", "Earth", "1980", "0.2"]],
        [["Key", "Earth", "", ""]],
        [["Page 2", "Arch", "", "0.2"]],
        [["* Dogwood", "Earth", "1980", "0.2"]],
        [["*Dogwood", "Earth", "1980"]],
        [["Key", "Earth"]],
        [["Updated Weir", "Earth", "1980"]],
        [["", "", "1980"]],
        [["Name", "Earth", "1980", "0.2"]],
        [["Source: a footnote in the middle"], ["Dogwood", "Earth", "1980", "0.2"]],
    ],
)
def test_a_row_that_could_be_a_dam_stays(laid, last):
    kept = [row + [""] * (4 - len(row)) for row in last if row]
    assert texts(laid([HEADER, *BODY, *last])) == [HEADER, *BODY, *kept]


def test_a_long_name_among_long_names_stays(laid):
    name = "Upper Brushy Creek Watershed Flood Control Site No"
    assert len(laid([HEADER, [f"{name} 1", "Earth", "1950", "0.3"], [f"{name} 2"]])) == 2


def test_a_footnote_cut_by_its_commas_is_one_footnote(tmp_path):
    table = read(tmp_path, delimited([HEADER, *BODY]) + b"Source: Ministry, Victoria, 2021\n")
    assert len(table) == 3
    assert "Ministry, Victoria, 2021" in table.remarks[0]


@pytest.mark.parametrize("place", [1, 2])
def test_dams_sorted_above_the_header_are_not_taken_for_titles(laid, place):
    with pytest.raises(
        InputError, match=rf" 1 looks like data, but stands above the header on \w+ {place + 1}"
    ):
        laid([*BODY[:place], HEADER, *BODY[place:]])


def test_dams_with_no_number_are_not_taken_for_titles(laid):
    with pytest.raises(InputError, match="looks like data"):
        laid([["Alder", "Earth", "BC"], ["Name", "Type", "Province"], ["Oak", "Arch", "BC"]])


def test_a_header_in_a_second_language_is_a_title(laid):
    rows = [["Ouvr.", "Genre", "Lieu"], ["Name", "Type", "Province"], ["Oak", "Arch", "BC"]]
    assert texts(laid(rows)) == rows[1:]


def test_a_header_sorted_to_the_end_is_refused_too(laid):
    with pytest.raises(InputError, match="looks like data"):
        laid([*BODY, HEADER])


def test_a_caption_with_a_figure_for_each_column_is_a_title(laid):
    header = ["Name", "PGA 10% in 50 yr", "PGA 2% in 50 yr"]
    table = laid([["Return period", "475", "2475"], header, ["Alder", "0.1", "0.3"]])
    assert texts(table) == [header, ["Alder", "0.1", "0.3"]]


def test_joined_exports_lose_their_repeated_headers(laid):
    again, shouted = ["\ufeffName", *HEADER[1:]], [text.upper() for text in HEADER]
    table = laid([HEADER, BODY[0], again, BODY[1], shouted, BODY[2]])
    assert texts(table) == [HEADER, *BODY]
    assert table.remarks[0].endswith("3 to 5: 2 rows skipped as repeats of the header")


@pytest.mark.parametrize(
    "second", [["Name", "Type", "PGA (g)", "Year"], ["Name", "Type", "Year", "PGA (%g)"]]
)
def test_a_second_table_is_not_read_by_the_first_header(laid, second):
    with pytest.raises(InputError, match=r" 4: a second header, with other columns than the one on \w+ 1"):
        laid([HEADER, BODY[0], [], second, BODY[1]])


def test_a_row_of_units_joins_the_header(laid):
    table = laid([["Name", "Type", "Height", "PGA"], ["", "-", "(m)", "%g"], ["Alder", "Earth", "12", "30"]])
    assert texts(table) == [["Name", "Type", "Height (m)", "PGA (%g)"], ["Alder", "Earth", "12", "30"]]
    assert "2: read as part of the header" in table.remarks[0]


@pytest.mark.parametrize("dashes", [["", "", "-", "–"], ["----"] * 4])
def test_a_row_of_dashes_under_the_header_is_no_dam(laid, dashes):
    assert texts(laid([HEADER, dashes, *BODY])) == [HEADER, *BODY]


def test_two_tiers_join(laid):
    table = laid([["Name", "Type", "PGA (g)", ""], ["", "", "10% in 50 yr", "2% in 50 yr"], BODY[0]])
    assert texts(table) == [["Name", "Type", "PGA (g) 10% in 50 yr", "PGA (g) 2% in 50 yr"], BODY[0]]


def test_a_first_dam_with_gaps_is_not_a_second_tier(laid):
    rows = [["Name", "Type", "PGA (g)", ""], ["", "", "0.3", "checked"], ["Birch", "Arch", "0.2", ""]]
    assert len(laid(rows)) == 2


def test_empty_and_repeated_headers_get_names(laid):
    table = laid([["Name", "", "Year", "Year", ""], ["Alder", "x", "1950", "1951", ""]])
    assert table.headers == ("Name", "column B", "Year", "Year [column D]")
    assert table.titles == ("Name", "", "Year", "Year")


def test_a_column_is_found_whatever_its_spelling(laid):
    table = laid([["Nom", "Année de\nconstruction "], ["Alder", "1950"]])
    assert table.texts("ANNEE  DE CONSTRUCTION").tolist() == ["1950"]
    with pytest.raises(InputError, match=r'no column "An"\. Its columns are "Nom", "Année de construction"'):
        table.texts("An")


def test_a_table_of_numbers_needs_no_header(laid):
    table = laid([["0.1", "0.01"], ["0.2", "0.002"]])
    assert texts(table) == [["column A", "column B"], ["0.1", "0.01"], ["0.2", "0.002"]]
    assert "no header row was found" in table.remarks[0]


def test_every_row_of_a_frame_is_data():
    frame = pd.DataFrame({"Name": ["Alder", None, "Source: us"], "Year": pd.array([1950, None, None])})
    table = read_table(frame.set_axis(pd.Index(["07", "08", "09"], name="ID")))
    assert texts(table) == [
        ["ID", "Name", "Year"],
        ["07", "Alder", "1950"],
        ["08", "", ""],
        ["09", "Source: us", ""],
    ]


def test_records_with_different_keys_are_one_table():
    table = read_table(
        [{"Name": "Alder", "Year": 1950}, {"Type": "Arch", "Name": "Birch"}], recognise=is_known
    )
    assert texts(table) == [["Name", "Year", "Type"], ["Alder", "1950", ""], ["Birch", "", "Arch"]]


@pytest.mark.parametrize("source", [None, 3, ["a", "b"], {"a": [1]}, [], [[None, " "]]])
def test_what_is_no_table_is_refused(source):
    with pytest.raises(InputError, match=r"must be a path|is empty"):
        read_table(source)


WORDS = st.sampled_from(
    ["", "Alder", "Total", "Source:", "* x", "Note 1", "Earth", "1950", "0.3", "m", "-", "Dam"]
)
ROWS = st.lists(st.lists(WORDS, max_size=4), max_size=4)


@given(above=ROWS, below=ROWS)
def test_each_row_is_data_or_told_of(above, below):
    rows = [*above, HEADER, *BODY, *below]
    try:
        table = read_table(rows, recognise=is_known)
    except InputError:
        return
    told = sum(
        int(remark.split(": ")[1].split()[0]) if " rows skipped" in remark else 1 for remark in table.remarks
    )
    assert len(table) + told + 1 == sum(map(any, rows))
    assert {len(above) + n for n in (2, 3, 4)} <= set(table.rows.tolist())
