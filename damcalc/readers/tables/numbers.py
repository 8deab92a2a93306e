"""A column of cells as numbers. Its cells, and the rest of the table, settle what "1,234" means."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from damcalc.arrays import Floats, Mask, Texts
from damcalc.readers.cells import decimal_mark, parse_number
from damcalc.readers.tables.grid import Percentage

_PLAIN_CHARACTERS = b"0123456789eE+- "
_PLAIN = re.compile(r"-?(?:[0-9]{1,15}|[0-9]{1,15}\.(?![0-9]{3}$)[0-9]+|0\.[0-9]+)")
_DOUBTFUL = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")
#: "1,234" is taken for thousands only if that leaves it within this factor of its column's other numbers.
_WIDEST_LEAP = 100


class Numbers(NamedTuple):
    values: Floats
    """NaN where a cell is blank or unreadable."""
    unreadable: Mask
    percent: Mask
    """Cells with a percent sign. Their values are fractions already: "2%" is 0.02."""


def proven_mark(cells: Iterable[object]) -> set[str]:
    """The decimal marks that these cells prove."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    return {mark for text in texts if (mark := "." if _PLAIN.fullmatch(text) else decimal_mark(text))}


def read_numbers(cells: Texts, table_mark: Callable[[], str | None]) -> tuple[Numbers, str]:
    """The numbers, and a clause that says how an ambiguous one was read, if there was one."""
    listed = cells.tolist()
    kinds = set(map(type, listed))
    values = None
    if kinds <= {float, int}:
        values = _plain_numbers(cells)
    elif kinds == {str}:
        values = _plain_texts(cells, "".join(listed), table_mark)
    if values is None:
        return _one_by_one(listed, table_mark)
    infinite = np.isinf(values)
    values[infinite] = np.nan
    return Numbers(values, infinite, np.zeros(len(cells), dtype=bool)), ""


def _plain_numbers(cells: Texts) -> Floats | None:
    try:
        return cells.astype(np.float64)
    except (ValueError, OverflowError):
        return None


def _plain_texts(cells: Texts, joined: str, table_mark: Callable[[], str | None]) -> Floats | None:
    """The fast way, for a column of nothing but plain numbers and empty cells."""
    marks = joined.encode(errors="replace").translate(None, _PLAIN_CHARACTERS)
    if marks.strip(b".") and marks.strip(b","):
        return None
    if marks:
        mark = chr(marks[0])
        proven = mark in proven_mark(cells[:100])
        if not proven and (mark == "," or table_mark() == ","):
            return None
        if mark == ",":
            cells = np.array([cell.replace(",", ".") for cell in cells.tolist()], dtype=object)
    return _plain_numbers(np.where(cells == "", "nan", cells))


def _one_by_one(cells: list[object], table_mark: Callable[[], str | None]) -> tuple[Numbers, str]:
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    read = {text: float(text) if _PLAIN.fullmatch(text) else parse_number(text) for text in texts}
    assumed = ""
    if doubtful := [text for text in texts if _DOUBTFUL.search(text)]:
        marks = proven_mark(texts)
        mark = table_mark() if not marks else marks.pop() if len(marks) == 1 else None
        assumed = _settle(doubtful, mark, read, [cell for cell in cells if isinstance(cell, float | int)])
    parsed = [read[cell] if isinstance(cell, str) else parse_number(cell) for cell in cells]
    unreadable = np.array([value is None for value in parsed], dtype=bool)
    signed = [("%" in cell if isinstance(cell, str) else isinstance(cell, Percentage)) for cell in cells]
    return Numbers(
        np.array(parsed, dtype=np.float64), unreadable, np.array(signed, dtype=bool) & ~unreadable
    ), assumed


def _settle(doubtful: list[str], mark: str | None, read: dict[str, float | None], stored: list[float]) -> str:
    """Read "1,234" and "1.234" into `read` by the decimal mark. Say so, unless it is the plain reading."""
    sure = [*stored, *(read[text] for text in read.keys() - doubtful)]
    largest = max((abs(value) for value in sure if value and value == value), default=np.inf)
    assumed = ""
    for text in doubtful:
        value = parse_number(text, mark)
        if value is not None and read[text] is None:
            if mark == "." and abs(value) > _WIDEST_LEAP * largest:
                value = None
            else:
                assumed = assumed or f'"{text.strip()}" read as {value:g}, and others like it in the same way'
        read[text] = value
    return assumed
