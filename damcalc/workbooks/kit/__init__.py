"""The one way to build an audit workbook.

A builder makes a `Book` in memory and `save` writes it. Saving evaluates every formula and stores its value,
and refuses a workbook whose formulas give an error or disagree with the engine.

>>> book = Book("example", "Doubling")
>>> sheet = book.add_sheet("Work", "Twice each input")
>>> sheet["A3"], sheet["B3"] = text("Factor"), constant(2)
>>> book.define("Factor", sheet.ref("B3"))
>>> table = Table(sheet, 5, 2, [
...     Column("x", "Input (g)", entry, [0.1, 0.3], "0.00"),
...     Column("y", "Result (g)", "={x}*Factor", engine=[0.2, 0.6]),
... ])
>>> sheet["B7"].value, evaluate(book)["Work"][7, 2]
('=$A7*Factor', 0.6)

A cell's role sets its look, and what `verify` holds it to:

| Made by | For | `verify` compares it with |
|---|---|---|
| `entry` | a user's input: shaded and unlocked | nothing; it may be edited |
| `constant` | a figure of the method or of a paper | the rebuilt workbook |
| `formula` | a live result | the rebuilt formula, its value, and `engine=` if given |
| `computed` | an engine's result that no formula gives | the engine, run on today's inputs |
| `recorded` | an engine's result on the day of writing, for checks | the seal |
| `text`, `header`, `heading` | words and fixed labels | the seal |

For `verify`, the module `damcalc.workbooks.<kind>` has `rebuild(saved: SavedBook) -> Book`. It reads the
inputs from `saved`, runs the engine and builds the book again in the layout that `saved.shape` describes.
Entries and sealed cells are then copied over from the saved file, so `rebuild` need not reproduce those.

Formulas are written as files hold them (`_xlfn.NORM.S.DIST`). Keep to what Excel 2016 and LibreOffice 7.4
share, and to what formualizer gets right: it lifts operators over ranges, but not functions (not even
ISNUMBER), and its exact MATCH and RANK take numbers less than 1e-12 apart as equal. In every spreadsheet
-10^x is (-10)^x, and in LibreOffice a power that underflows is #NUM!. #N/A is the one error that may be
stored, for gaps in charts.
"""

from damcalc.workbooks.kit.book import Book, Rule, Sheet, choice, number, whole
from damcalc.workbooks.kit.cells import (
    Cell,
    Role,
    Value,
    computed,
    constant,
    entry,
    formula,
    header,
    heading,
    recorded,
    text,
)
from damcalc.workbooks.kit.charts import Axis, Chart, Series
from damcalc.workbooks.kit.evaluate import evaluate
from damcalc.workbooks.kit.pages import DIFFERS, add_about, add_checks, add_errata, verdict
from damcalc.workbooks.kit.save import save, to_bytes
from damcalc.workbooks.kit.saved import SavedBook
from damcalc.workbooks.kit.stamp import FORMAT_VERSION
from damcalc.workbooks.kit.table import Column, Table

__all__ = [
    "DIFFERS", "FORMAT_VERSION", "Axis", "Book", "Cell", "Chart", "Column", "Role", "Rule", "SavedBook",
    "Series", "Sheet", "Table", "Value", "add_about", "add_checks", "add_errata", "choice", "computed",
    "constant", "entry", "evaluate", "formula", "header", "heading", "number", "recorded", "save", "text",
    "to_bytes", "verdict", "whole",
]  # fmt: skip
