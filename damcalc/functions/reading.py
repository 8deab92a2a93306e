"""The readers of arguments. A cell is read as the cell of a file is."""

import math
from collections.abc import Callable, Collection
from functools import lru_cache
from typing import Any

import numpy as np

from damcalc.arrays import Floats
from damcalc.errors import InputError
from damcalc.functions.cells import Cell, Grid, MissingError, refuse_error
from damcalc.functions.definition import Reader
from damcalc.readers.cells import fold, is_blank, is_empty, parse_number, why_not_number
from damcalc.readers.words import Reading


def number_if_any(name: str, cell: Cell) -> tuple[float, str]:
    """A number, also one stored as text. NaN for an empty cell."""
    if (value := parse_number(cell)) is None:
        raise InputError(f"{name}: {why_not_number(cell)}.")
    return value, ""


def number(name: str, cell: Cell) -> tuple[float, str]:
    if type(cell) is float and math.isfinite(cell):
        return cell, ""
    if is_blank(cell):
        raise MissingError(f"{name} is empty; it needs a number.")
    return number_if_any(name, cell)


#: These give any finite float back as it is, so a range of floats need not go through them.
NUMBER_READERS = (number, number_if_any)


def words(read: Callable[[object], Reading[Any]]) -> Reader:
    """From one of the readers of `damcalc.readers.words`."""

    @lru_cache(maxsize=1024, typed=True)
    def reader(name: str, cell: Cell) -> tuple[Any, str]:
        reading = read(cell)
        if reading.value is None and is_empty(cell):
            raise MissingError(f"{name} is empty.")
        return reading.require(name), reading.note

    return reader


def one_of(choices: Collection[str]) -> Reader:
    def reader(name: str, cell: Cell) -> tuple[str, str]:
        if (word := fold(str(cell)).replace(" ", "")) not in choices:
            raise InputError(f'{name} is "{cell!s:.60}"; it must be one of {", ".join(choices)}.')
        return word, ""

    return reader


def one_cell(read: Reader) -> Reader:
    """For a setting of a function that spills a table, and so cannot broadcast."""

    def reader(name: str, grid: Grid) -> tuple[Any, str]:
        if len(grid) > 1 or len(grid[0]) > 1:
            raise InputError(f"{name} must be one cell, not a range of {len(grid)} by {len(grid[0])}.")
        refuse_error(name, grid[0][0])
        return read(name, grid[0][0])

    return reader


def block(name: str, grid: Grid) -> tuple[Floats, str]:
    """The numbers of a range, with NaN for an empty cell."""
    if all(type(cell) is float for row in grid for cell in row):
        return np.array(grid), ""
    values = np.empty((len(grid), len(grid[0])))
    for row, cells in enumerate(grid):
        for column, cell in enumerate(cells):
            place = name if values.size == 1 else f"{name} (row {row + 1}, column {column + 1})"
            refuse_error(place, cell)
            values[row, column] = number_if_any(place, cell)[0]
    return values, ""


def series(name: str, grid: Grid) -> tuple[Floats, str]:
    """One row or one column of numbers, with NaN for an empty cell."""
    if len(grid) > 1 and len(grid[0]) > 1:
        raise InputError(f"{name} must be one row or one column, not {len(grid)} by {len(grid[0])}.")
    return block(name, grid)[0].ravel(), ""
