"""The reference page is current, and its examples give what it says when they are typed into a sheet."""

import re
from pathlib import Path

from openpyxl import Workbook, load_workbook

import damcalc
from damcalc.functions import reference
from damcalc.functions.examples import EXAMPLES
from tests.functions.expecting import expected

PAGE = Path(__file__).parents[2] / "docs" / "functions.md"


def test_the_page_is_current():
    advice = "Run: python -m damcalc.functions.reference docs/functions.md"
    assert PAGE.read_text("utf-8") == reference.page(), advice


def test_its_formulas_give_its_results(tmp_path):
    book, path = Workbook(), tmp_path / "typed.xlsx"
    for index, source in enumerate(re.findall(r"(?m)^=.*", PAGE.read_text("utf-8"))):
        book.create_sheet(f"Example {index}")["A1"] = source
    book.save(path)
    assert damcalc.fill(path, path).ok
    for sheet, example in zip(load_workbook(path, data_only=True).worksheets[1:], EXAMPLES, strict=True):
        assert example.pick([list(row) for row in sheet.values]) == expected(example), example.function
