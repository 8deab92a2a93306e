"""The template that shows every worksheet function at work. `fill` gives it its values."""

from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl import load_workbook

from damcalc.functions import CATALOGUE
from damcalc.functions.examples import EXAMPLES
from damcalc.screening.tables import CAUTION
from damcalc.workbooks import examples
from damcalc.workbooks.fill import fill
from damcalc.workbooks.kit import Book, Role, SavedBook, Sheet, Value, add_about, add_checks
from damcalc.workbooks.kit.book import Values
from damcalc.workbooks.kit.cells import Failure, plain
from damcalc.workbooks.kit.package import package

#: DAMRANK's table is too wide to share a sheet.
_RANKING = "Ranking"
_GUIDE = {
    "Screening": "Fragility, damage and scores by the method of Lin and Adams.",
    _RANKING: "DAMRANK, which ranks a table of dams in one call.",
    "Hazard": "Hazard curves and probabilities.",
    "Margin": "HCLPF, and the probability and rate of failure.",
    "Demand": "Cloud and stripe fits, and response spectra.",
    "Notes": "DAMNOTE, which tells why a call gives an error, or what it assumed.",
}


def template() -> Book:
    return rebuild(None)


def rebuild(saved: SavedBook | None) -> Book:
    book = Book("showcase", "damcalc worksheet functions", evaluator=_filled)
    about = book.add_sheet("About", book.title)
    sheets = {name: book.add_sheet(name, f"{name} functions") for name in _GUIDE}
    calls = []
    for function in CATALOGUE.values():
        sheet = sheets[_RANKING if function.name == "DAMRANK" else function.area]
        examples.add_heading(sheet, function.signature, function.help)
        own = [example for example in EXAMPLES if example.function == function.name]
        calls += [examples.add_example(sheet, example, function.name) for example in own]
    for sheet in sheets.values():
        examples.finish(sheet)
    _widen(sheets[_RANKING])
    examples.settle(book, calls, saved)
    add_checks(
        book, book.add_sheet("Checks", "Checks"), [examples.checks_of(each) for each in sheets.values()]
    )
    add_about(
        book,
        about,
        purpose="Every damcalc worksheet function at work, beside a value from a paper or a closed form. "
        "With the add-in installed, press Ctrl+Alt+F9: if the checks still say PASS, the add-in works.",
        limits=[
            "The values were stored by damcalc fill. They follow the inputs only with the add-in, in Excel "
            "for Windows; elsewhere, save your changes and run damcalc fill.",
            "Without the add-in, a spreadsheet shows #NAME? once it recalculates. Read the workbook in "
            "Protected View, or make a copy that holds only the results with damcalc fill --values.",
            "A call that fills several cells is an array formula here, so that Excel 2016 and 2019 show it "
            "too. In later versions, type it in one cell and it spills.",
            CAUTION,
        ],
        guide=_GUIDE | {"Checks": "How many results agree with their expected values."},
    )
    return book


def _widen(sheet: Sheet) -> None:
    """Give each of the ranking's columns room for its header, and let its rows hold the notes."""
    ((top, left), (bottom, right)) = next(iter(sheet.arrays.items()))
    sheet.set_widths(*[19] * (right - left + 1), first=left)
    sheet.heights.update(dict.fromkeys(range(top + 1, bottom + 1), 96))
    sheet.landscape, sheet.pages_wide, sheet.pages_tall = True, 3, 1


def _filled(book: Book) -> Values:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "functions.xlsx"
        path.write_bytes(package(book, None))
        fill(path, path)
        stored = load_workbook(path, data_only=True)

    def value(name: str, row: int, column: int) -> Value:
        cell = stored[name].cell(row, column)
        return Failure(cell.value) if cell.data_type == "e" else plain(cell.value)

    return {
        name: {place: value(name, *place) for place, cell in sheet.cells() if cell.role is Role.FORMULA}
        for name, sheet in book.sheets.items()
    }
