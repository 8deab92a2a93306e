"""Delimiters, quotation marks and encodings."""

import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from damcalc.errors import InputError
from tests.readers.tables.forms import delimited, read, texts

ROWS = [["Name", "Type", "Year"], ["Alder", "Earth", "1950"], ["Birch", "Arch", "1961"]]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Type,Year\nAlder,Earth,1950\nBirch,Arch,1961",
        'Name, Type, Year\nAlder, "Earth", 1950\nBirch , Arch , 1961\n',
        "sep=;\r\nName;Type;Year\r\nAlder;Earth;1950\r\nBirch;Arch;1961\r\n\x1a",
        "sep=^\nName^Type^Year\nAlder^Earth^1950\nBirch^Arch^1961\n",
        "Name,Type,Year,,\nAlder,Earth,1950,,\n,,,,\nBirch,Arch,1961,,\n",
        "Name,Type,Year\nAlder,Earth,1950,\nBirch,Arch,1961,\n",
        "Name,Type,Year\r\r\nAlder,Earth,1950\r\r\nBirch,Arch,1961\r\r\n",
        "Dams, weirs, dykes, and so on\nName;Type;Year\nAlder;Earth;1950\nBirch;Arch;1961\n",
        '"Name" ,"Type" ,"Year"\n"Alder" ,"Earth" ,1950\n"Birch","Arch","1961"\n',
    ],
)
def test_ways_to_write_one_table(tmp_path, text):
    table = read(tmp_path, text)
    assert (texts(table), table.faults) == (ROWS, {})


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a;b\n1,5;2,5\n3,5;4,5\n", [["a", "b"], ["1,5", "2,5"], ["3,5", "4,5"]]),
        ("a\n1,5\n2,5\n", [["a"], ["1,5"], ["2,5"]]),
        ("# T (s)  Sa (g)\n 0.1   0.5\n 0.2   0.6\n", [["T (s)", "Sa (g)"], ["0.1", "0.5"], ["0.2", "0.6"]]),
    ],
)
def test_the_delimiter_is_found_with_no_known_header(tmp_path, text, rows):
    assert texts(read(tmp_path, text, recognise=None)) == rows


@pytest.mark.parametrize(
    "note", ["one\ntwo", "leaks\nsmall, old, worn, low", "a\u2028b\x0cc\x85d", "x" * 200_000]
)
def test_a_quoted_cell_can_hold_anything(tmp_path, note):
    rows = [["Name", "Type", "Year", "Notes"], [*ROWS[1], note], [*ROWS[2], ""]]
    table = read(tmp_path, delimited(rows))
    assert (texts(table), table.remarks) == (rows, ())
    assert table.place(1, "Year") == f'dams.csv, line {3 + note.count(chr(10))}, column "Year"'


def test_a_cell_can_be_both_huge_and_on_several_lines(tmp_path):
    rows = [["Name", "Type", "Year", "Shape"], [*ROWS[1], "1 2,\n" * 30_000 + "3"], [*ROWS[2], ""]]
    assert texts(read(tmp_path, delimited(rows))) == rows


@pytest.mark.parametrize(
    "body",
    [
        'A,"Big,1950\nB,Arch,1961\nC,Earth,1972\n',
        'A,"Big,1950\nB,Arch,1961\nC,"Earth",1972\n',
        'A,"Big,1950\nB,Arch,1961\nC,pipe 12",1972\n',
        '"A, upper","Big,1950\nB,Arch,1961\nC,pipe 12",1972\n',
        'A,",1950\nB,",1961\nC,Earth,1972\n',
    ],
)
def test_a_stray_quotation_mark_swallows_no_dam(tmp_path, body):
    table = read(tmp_path, "Name,Type,Year\n" + body)
    assert table.texts("Year").tolist() == ["1950", "1961", "1972"]
    assert "line 2: an unmatched quotation mark" in table.remarks[0]


def test_cells_moved_by_a_delimiter_are_never_numbers(tmp_path):
    table = read(tmp_path, "Name,Year,PGA\nAlder,1950,0,3\nBirch,1961,0.2\n")
    assert table.numbers("PGA").unreadable.tolist() == [True, False]
    with pytest.raises(InputError, match=r"line 2 has 4 cells but the header has 3; .* holds a comma"):
        table.require_numbers("PGA")


@pytest.mark.parametrize(
    ("text", "faulty"),
    [
        ("Name,PGA,Notes\nAlder,0,3,\nBirch,0.2,\nCedar,0.1,\n", [0]),
        ("Name,PGA,Notes\nAlder,1,3,\nBirch,0.2,old\nCedar,0.1,new\n", [0]),
        ("Name,PGA,Height\nAlder,1,3,\nBirch,0.2,12\nCedar,0.1,\n", [0]),
        ("Name,PGA,Notes,Owner\nAlder,1,3,,\nBirch,0.2,,\n", [0]),
        ("Name,PGA,Notes\nAlder,1,3,,\nBirch,0.2,,\nCedar,0.1,,\n", [0]),
        ("Name,PGA,Notes\nAlder,1.3,old,\nBirch,0.2,new\nCedar,0.1,new\n", []),
    ],
)
def test_a_move_is_seen_though_the_spare_cell_is_empty(tmp_path, text, faulty):
    assert list(read(tmp_path, text).faults) == faulty


def test_short_rows_are_told(tmp_path):
    table = read(tmp_path, "Name,Type,Year\nAlder,Earth\nBirch,Arch\nCedar,Earth,1972\n")
    assert table.texts("Year").tolist() == ["", "", "1972"]
    assert "line 2 has fewer cells than the header, as do 1 more" in table.remarks[0]


def test_guards_against_formulas_come_off(tmp_path):
    table = read(tmp_path, 'ID,Name\n="007",\'=1+1\n"=""08""",\'s-Hertogenbosch\n9,\'\'@x\n')
    assert texts(table)[1:] == [["007", "=1+1"], ["08", "'s-Hertogenbosch"], ["9", "'@x"]]


@pytest.mark.parametrize(
    ("encoding", "remark"),
    [
        *((encoding, None) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", "Windows-1252"),
        ("mac_roman", "Mac Roman"),
        ("cp850", "DOS code page 850"),
    ],
)
def test_a_guessed_encoding_is_told(tmp_path, encoding, remark):
    rows = [["Nom", "Année"], ["Rivière-à-Côté", "1950"]]
    table = read(tmp_path, delimited(rows, encoding=encoding))
    assert texts(table) == rows
    assert table.remarks == ((f"dams.csv: not UTF-8; read as {remark}",) if remark else ())


def test_rows_pasted_in_another_encoding_spoil_no_others(tmp_path):
    table = read(tmp_path, "Nom,Année\nRivière,1950\n".encode() + "Côte,1961\n".encode("cp1252"))
    assert table.texts("Nom").tolist() == ["Rivière", "Côte"]
    assert "a mix of UTF-8 and Windows-1252" in table.remarks[0]


def test_utf16_cut_short_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"dams\.csv is damaged or cut short"):
        read(tmp_path, codecs.BOM_UTF16_LE + "Name,Type".encode("utf-16-le")[:-1])


CELL = st.text("ab1 ,;\t|\"'\né", max_size=8).map(str.strip)


@given(st.lists(st.tuples(CELL, CELL), min_size=1, max_size=5), st.sampled_from(",;\t|"))
def test_what_a_csv_writer_wrote_is_read(tmp_path, cells, delimiter):
    rows = [["Year", "Name", "Type", "k1"], *(["1950", *pair, "2.9"] for pair in cells)]
    assert texts(read(tmp_path, delimited(rows, delimiter))) == rows
