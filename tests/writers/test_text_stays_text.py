"""Users' text through `damcalc rank`, into every output and back."""

import re

import openpyxl
import pandas as pd
import pytest

import damcalc
from damcalc.cli.main import main
from tests.readers.tables.forms import shared_strings_xlsx

NAMES = [
    *("=1+1", "+1+1", "-1+1", "@SUM(A1)", "'=1+1", '="007"', "{=1+1}", "#N/A", "TRUE", "1e5", "3-4", "0012"),
    *("[bold red]x[/]", "[/oops]", ":smile:", "a\x1b[2Jb\x07", "a\u202eb", "two\nlines", "a\rb", "_x0041_"),
    'Lévis, "<b>&amp;"; 湖',
]
IDS = [f"{number:04}" for number in range(len(NAMES))]
HEADER = ["ID", "Name", "Type", "Province", "Year", "PGA 2% in 50 yr", "=Owner[/x]"]
ROWS = [[IDS[n], name, "Earth", "BC", 1910 + n, 0.3, name] for n, name in enumerate(NAMES)]
UNRANKED = ["0999", "[/b]\x1b]0;x\x07", "=cmd|[/i]\x9b", "BC", 1950, 0.3, "x"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("text")
    (folder / "=in.xlsx").write_bytes(shared_strings_xlsx({"=Dams": [["=title"], HEADER, *ROWS, UNRANKED]}))
    for kind in ("csv", "geojson", "xlsx"):
        with pytest.raises(SystemExit, match="0"):
            main(["rank", str(folder / "=in.xlsx"), "-o", str(folder / f"out.{kind}")])
    return folder


@pytest.mark.parametrize("kind", ["csv", "geojson", "xlsx"])
def test_what_damcalc_wrote_reads_back_the_same(folder, kind):
    first, again = (damcalc.rank_dams(folder / name) for name in ("=in.xlsx", f"out.{kind}"))
    assert again.id.tolist() == [*IDS, UNRANKED[0]]
    assert again.name.tolist() == [*NAMES, UNRANKED[1]]
    assert again[HEADER[-1]].tolist() == [*NAMES, "x"]
    same = slice("rank", "rank_rate")
    pd.testing.assert_frame_equal(again.loc[:, same], first.loc[:, same], check_exact=True)


def test_no_text_is_a_formula_in_the_workbook(folder):
    book = openpyxl.load_workbook(folder / "out.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    for text in ("=1+1", "@SUM(A1)", "{=1+1}", "#N/A", "TRUE", "0012", "0007", "=Owner[/x]"):
        assert {cell.data_type for cell in cells if cell.value == text} == {"s"}, text
    assert not [cell for cell in cells if cell.data_type == "f" and re.search("=in.xlsx|=cmd", cell.value)]


def test_a_spreadsheet_runs_nothing_in_the_csv(folder, libreoffice):
    sheet = openpyxl.load_workbook(libreoffice(folder / "out.csv")).active
    assert sheet["D2"].value == "'=1+1"
    assert "f" not in {cell.data_type for row in sheet.iter_rows() for cell in row}


def test_the_terminal_shows_text_and_obeys_none(folder, cli):
    run = cli("rank", folder / "=in.xlsx", "--top", "50")
    for shown in ("[bold red]x[/]", "[/oops]", ":smile:", r"a\x1b[2Jb\x07", r"a\u202eb", "two lines"):
        assert shown in run.out
    assert r"[/b]\x1b]0;x\x07" in run.err
    refused = cli("rank", folder / "=in.xlsx", "--sheet", "[/x]\x1b[2J")
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", run.out + run.err + refused.err)


@pytest.mark.parametrize("role", ["dams", "hazard"])
def test_the_command_overwrites_neither_input(folder, cli, role):
    inputs = {"dams": folder / "=in.xlsx", "hazard": folder / "out.csv"}
    before = inputs[role].read_bytes()
    run = cli("rank", inputs["dams"], "--hazard", inputs["hazard"], "-o", inputs[role])
    assert (run.status, inputs[role].read_bytes()) == (2, before)
    assert "is also an input" in run.err
