"""Lines of delimited text with fewer or more cells than the header."""

import numpy as np

from damcalc.arrays import Ints, Mask
from damcalc.readers.tables.grid import HEAD_ROWS, Grid, any_filled
from damcalc.readers.tables.header import row_shape

_MARKS = {"\t": "tab", ",": "comma", ";": "semicolon", " ": "space"}


def too_short(grid: Grid, body: Ints, titles: list[str]) -> Mask:
    assert grid.widths is not None
    needed = max((n + 1 for n, title in enumerate(titles) if title), default=1)
    return grid.widths[body] < needed


def short_remarks(grid: Grid, short: Ints) -> list[str]:
    if not short.size:
        return []
    more = f", as do {short.size - 1:,} more" if short.size > 1 else ""
    return [
        f"{grid.name}, {grid.row_name(short[0])} has fewer cells than the header{more}; "
        "the last cells were taken as empty"
    ]


def too_wide(grid: Grid, body: Ints, expected: int) -> dict[int, str]:
    """Rows with more cells than the header. An unquoted delimiter has moved their cells to wrong columns."""
    assert grid.widths is not None
    widths = grid.widths[body]
    wide = np.flatnonzero(widths > expected)
    if not wide.size:
        return {}
    moved = any_filled(grid.cells[body[wide], expected:])
    # Some programs end every row with a delimiter. A further empty cell may have been pushed out of its row.
    usual = np.bincount(widths[widths >= expected]).argmax()
    doubtful = ~moved & (widths[wide] > usual)
    if doubtful.any():
        moved[doubtful] = _out_of_line(grid, body[wide[doubtful]], body[widths == usual], expected)
    mark = _MARKS.get(grid.delimiter, grid.delimiter)
    return {
        int(n): f"{grid.row_name(body[n])} has {widths[n]} cells but the header has {expected}; "
        f"put quotation marks around any cell that holds a {mark}"
        for n in wide[moved]
    }


def _out_of_line(grid: Grid, rows: Ints, regular: Ints, width: int) -> Mask:
    """Which rows fill a last column that others leave empty, or have a number or words where none has."""
    last = grid.cells[:, width - 1 : width]
    moved = any_filled(last[rows]) & ~any_filled(last[regular]).all()
    shapes = (row_shape(grid, row) for row in regular[:HEAD_ROWS])
    seen = [{" ", *column} for column in zip(*shapes, strict=True)]
    unlike = [
        any(kind not in kinds for kind, kinds in zip(row_shape(grid, row), seen, strict=True)) for row in rows
    ]
    return moved | np.array(unlike)
