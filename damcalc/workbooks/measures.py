"""The table of `damcalc measures` as a workbook. A spectrum is beyond formulas, so it holds sealed values."""

from collections.abc import Sequence

import pandas as pd

from damcalc.demand.spectra import KINDS
from damcalc.readers.source import Source
from damcalc.workbooks.kit import Book, Column, SavedBook, Table, add_about, recorded, text

_TITLE = "Intensity measures"
_WORDS = {"record": 34, "component": 13, "file": 40, "notes": 70}
_FORMATS = {"samples": "#,##0", "dt_s": "General", "damping": "General", "d5_75_s": "0.00", "d5_95_s": "0.00"}
_LIMITS = (
    "PGV and PGD come from trapezoidal integration from rest. No record is filtered or baseline-corrected.",
    "Spectra are exact for a record that is straight between its samples, from rest until the record ends.",
    "Each row is one component, as recorded: no geometric mean, and no rotation.",
)
_GUIDE = {
    "Measures": "One row for each record. A header ends in its unit. Notes say why a record has no figures.",
    "arias": "Arias intensity.",
    "d5_75, d5_95": "The time in which Arias intensity grows from 5 % to 75 % and to 95 % of its total.",
    **{name: f"At the period in the header: {kind.meaning}." for name, kind in KINDS.items()},
}


def build(frame: pd.DataFrame, sources: Sequence[Source] = ()) -> Book:
    book = Book("measures", _TITLE)
    cells = frame.astype(object).where(frame.notna(), None)
    columns = [
        Column(f"c{n}", name, text, cells[name], width=_WORDS[name], wrap=name == "notes")
        if name in _WORDS
        else Column(f"c{n}", name, recorded, cells[name], _FORMATS.get(name, "0.0000"), width=len(name) + 5)
        for n, name in enumerate(frame.columns)
    ]
    sheet = book.add_sheet("Measures")
    Table(sheet, 1, len(frame), columns).as_main(1)
    sheet.pages_wide, sheet.protected = 0, False
    purpose = "The intensity measures of ground-motion records. damcalc cloud --join joins them to responses."
    add_about(
        book, book.add_sheet("About", _TITLE), purpose=purpose, limits=_LIMITS, guide=_GUIDE, sources=sources
    )
    return book


def rebuild(saved: SavedBook) -> Book:
    """The seal covers every figure, so only the sheets and their entries are needed."""
    return build(pd.DataFrame(columns=["record"]))
