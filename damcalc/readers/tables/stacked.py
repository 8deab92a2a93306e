"""Rows out of place: data above the header, and headers among the data."""

import numpy as np

from damcalc.arrays import Ints
from damcalc.errors import InputError
from damcalc.readers.cells import fold
from damcalc.readers.tables.grid import Grid
from damcalc.readers.tables.header import is_number, one_line, row_shape

_ROWS_COMPARED = 20
_FEWEST_ALIKE = 3
_COLUMNS_SEARCHED = 2


def later_headers(grid: Grid, body: Ints, header_row: int) -> tuple[Ints, Ints]:
    """The rows that repeat the header, as where exports were joined; and those that say it otherwise."""
    header = _folded(grid, header_row)
    words = {text for text in header if text and not is_number(text)}
    titled = [n for n, text in enumerate(header) if text in words]
    written = [cell for cell in grid.cells[header_row, titled] if isinstance(cell, str)]
    spellings = {
        form for cell in written for form in (cell, f"\ufeff{cell}", cell.lower(), cell.upper(), cell.title())
    }
    suspect = np.zeros(len(body), dtype=bool)
    for column in titled[:_COLUMNS_SEARCHED]:
        cells = grid.cells[body, column].tolist()
        suspect |= np.array([type(cell) is str and cell in spellings for cell in cells], dtype=bool)
    repeats, others = [], []
    for row in body[suspect].tolist():
        texts = _folded(grid, row)
        filled = [text for text in texts if text]
        if texts == header:
            repeats.append(row)
        elif len(words.intersection(filled)) >= max(2, len(filled) / 2):
            others.append(row)
    return np.array(repeats, dtype=np.intp), np.array(others, dtype=np.intp)


def refuse_second_table(grid: Grid, others: Ints, header_row: int) -> None:
    """Under the first header, the cells of a second table would be read as the wrong quantities."""
    if others.size:
        raise InputError(
            f"{grid.name}, {grid.row_name(others[0])}: a second header, with other columns than the one on "
            f"{grid.row_name(header_row)}. Put all the rows under one header, or each table in its own file."
        )


def refuse_data_above(grid: Grid, titles: Ints, header_row: int, body: Ints) -> None:
    """A row with words and numbers where the data has them is no title. A sort leaves such rows."""
    if not titles.size:
        return
    data = body[:_ROWS_COMPARED] if body.size else titles[-1:]
    shapes = {row: row_shape(grid, row) for row in (*titles, *data)}
    for row in titles:
        alike = (_alike(grid, row, other, (shapes[row], shapes[other])) for other in data)
        if any(alike) and not _is_caption(grid, row):
            raise InputError(
                f"{grid.name}, {grid.row_name(row)} looks like data, but stands above the header on "
                f"{grid.row_name(header_row)}. Move it below the header, or delete it."
            )


def _folded(grid: Grid, row: int) -> list[str]:
    return [fold(one_line(cell)) for cell in grid.cells[row]]


def _alike(grid: Grid, title: int, data: int, shapes: tuple[str, str]) -> bool:
    """Rows of words alone must also share a word, such as a type or a province."""
    shared = [n for n, (ours, theirs) in enumerate(zip(*shapes, strict=True)) if ours == theirs != " "]
    if len(shared) < max(_FEWEST_ALIKE, *(0.75 * len(shape.replace(" ", "")) for shape in shapes)):
        return False
    kinds = {shapes[0][n] for n in shared}
    same = (one_line(grid.cells[title, n]) == one_line(grid.cells[data, n]) for n in shared)
    return "a" in kinds and ("9" in kinds or any(same))


def _is_caption(grid: Grid, row: int) -> bool:
    """A label with a figure for each column, such as the return periods over columns of PGA."""
    shape = row_shape(grid, row).replace(" ", "")
    first = next(text for text in _folded(grid, row) if text)
    return first.startswith("#") or first.endswith(":") or (shape[0] == "a" and shape.count("a") == 1)
