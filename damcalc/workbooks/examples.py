"""Worked examples of functions on a sheet: the inputs, the call, what it should give, and a check."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from damcalc.functions import CATALOGUE, CellError, Grid, call
from damcalc.functions.cells import as_grid
from damcalc.functions.examples import Example, figure
from damcalc.workbooks.kit import (
    DIFFERS,
    Book,
    Cell,
    Role,
    SavedBook,
    Sheet,
    Value,
    computed,
    constant,
    entry,
    formula,
    heading,
    text,
)
from damcalc.workbooks.kit.book import Position, address
from damcalc.workbooks.kit.cells import Failure

#: Labels, seven values, and the checks.
_WIDTHS = (22, *[13] * 7, 24)
_CHECK_COLUMN = len(_WIDTHS)
_ROWS_A_PAGE = 56

Area = tuple[Position, Position]


class Call(NamedTuple):
    """Where a function's arguments and its result lie."""

    sheet: Sheet
    function: str
    arguments: Sequence[Area | None]
    result: Area


def _put(sheet: Sheet, label: str, cells: Sequence[Sequence[Cell | None]]) -> Area:
    top = max(sheet.rows) + 1
    sheet[top, 1] = text(label, bold=True)
    for row, values in enumerate(cells, top):
        sheet.put_row((row, 2), values)
    return (top, 2), (top + len(cells) - 1, len(cells[0]) + 1)


def _address(area: Area) -> str:
    return address(area[0]) if area[0] == area[1] else address(*area)


def _format(expected: str) -> str:
    """As many digits as the expected value has."""
    if not figure(expected)[1]:
        return "General"
    digits, _, exponent = expected.partition("e")
    decimals = len(digits.partition(".")[2])
    return "0" + "." * bool(decimals) + "0" * decimals + "E+00" * bool(exponent)


def add_heading(sheet: Sheet, signature: str, summary: str) -> None:
    top = max(sheet.rows) + 2
    sheet[top, 1] = heading(signature.partition("(")[0])
    sheet.paragraph(top + 1, _CHECK_COLUMN, f"{signature}\n{summary}", "plain")


def add_example(sheet: Sheet, example: Example, name: str) -> Call:
    """Lay an example out under what the sheet holds, as a call of the function `name`."""
    sheet.paragraph(max(sheet.rows) + 1, _CHECK_COLUMN, "")
    sheet.heights[max(sheet.rows)] = 6
    arguments: list[Area | None] = []
    for argument, given in zip(CATALOGUE[example.function].arguments, example.arguments, strict=False):
        rows = [[entry(cell, align="center", wrap=True) for cell in row] for row in as_grid(name, given)]
        arguments.append(None if given is None else _put(sheet, argument.name, rows))
    source = f"={name}({','.join(_address(area) if area else '' for area in arguments)})"
    row = _put(sheet, "Formula", [[None]])[0][0]
    sheet.span((row, 2), (row, _CHECK_COLUMN - 1), text(source, wrap=True))

    shape = call(example.function, *example.arguments).cells
    if example.columns:
        result = _put(sheet, "Result", [[computed(None, wrap=True) for _ in row] for row in shape])
        columns = [shape[0].index(header) + 2 for header in example.columns]
        compared = [(result[0][0] + 1, column) for column in columns]
    else:
        cells = [[computed(None, _format(cell), align="center") for cell in row] for row in example.expected]
        result = _put(sheet, "Result", cells)
        compared = [(result[0][0], column) for column in range(2, result[1][1] + 1)]
    style = sheet[result[0]].style
    sheet[result[0]] = formula(source, style.fmt, align=style.align, look="result")
    if result[0] != result[1]:
        sheet.arrays[result[0]] = result[1]
    _add_check(sheet, example, compared)
    sheet.paragraph(max(sheet.rows) + 1, _CHECK_COLUMN, example.source)
    return Call(sheet, example.function, arguments, result)


def _add_check(sheet: Sheet, example: Example, compared: Sequence[Position]) -> None:
    """`compared` has the top cell of the result for each column of expected values."""
    cells = [
        [constant(figure(cell)[0], _format(cell), align="center") for cell in row] for row in example.expected
    ]
    (top, left), _ = _put(sheet, "Expected", cells)
    for offset, expected in enumerate(example.expected):
        tests = []
        for index, (cell, (row, column)) in enumerate(zip(expected, compared, strict=True)):
            ours, theirs = address((row + offset, column)), address((top + offset, left + index))
            tolerance = figure(cell)[1]
            tests.append(f"ABS({ours}-{theirs})<={tolerance:G}" if tolerance else f"{ours}={theirs}")
        verdict = f'=IF(AND({",".join(tests)}),"PASS","{DIFFERS}")'
        sheet[top + offset, _CHECK_COLUMN] = formula(verdict, align="center")
        sheet.verdicts.append(address((top + offset, _CHECK_COLUMN)))


def checks_of(sheet: Sheet) -> tuple[str, str]:
    """A group for `add_checks`."""
    return sheet.name, sheet.ref(sheet.verdicts[0], sheet.verdicts[-1])


def settle(book: Book, calls: Sequence[Call], saved: SavedBook | None) -> None:
    """Take the inputs of a saved workbook, if there is one, and give each result the engine's value."""
    for sheet in book.sheets.values():
        for place, cell in sheet.cells():
            if saved and cell.role is Role.ENTRY:
                sheet[place] = cell._replace(value=saved.value(sheet.name, place))
    for sheet, function, arguments, ((top, left), (bottom, right)) in calls:
        cells = call(function, *(area and _values(sheet, area) for area in arguments)).cells
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                cell, value = sheet[row, column], _array_value(cells, row - top, column - left)
                is_call = cell.role is Role.FORMULA
                sheet[row, column] = cell._replace(engine=value) if is_call else cell._replace(value=value)


def _values(sheet: Sheet, area: Area) -> Grid:
    (top, left), (bottom, right) = area
    return [[sheet[row, column].value for column in range(left, right + 1)] for row in range(top, bottom + 1)]


def _array_value(cells: Grid, row: int, column: int) -> Value:
    """An array formula repeats a single row or column over its range, and has #N/A beyond a larger result."""
    row, column = row * (len(cells) > 1), column * (len(cells[0]) > 1)
    if row >= len(cells) or column >= len(cells[0]):
        return Failure("#N/A")
    cell = cells[row][column]
    return Failure(cell.code) if isinstance(cell, CellError) else cell


def finish(sheet: Sheet) -> None:
    """Set the widths, and print upright with no function split between pages."""
    sheet.set_widths(*_WIDTHS)
    sheet.landscape = False
    headings = [row for (row, _), cell in sheet.cells() if cell.style.look == "heading"]
    start = 1
    for top, following in pairwise([*sorted(headings), max(sheet.rows)]):
        if following - start > _ROWS_A_PAGE and top > start:
            sheet.page_breaks.append(top - 1)
            start = top
