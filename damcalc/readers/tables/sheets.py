"""What the readers of .xlsx, .xls and .ods have in common."""

import re
from collections.abc import Sequence
from functools import reduce

import numpy as np

from damcalc.arrays import Texts
from damcalc.readers.tables.grid import Area, Grid, Percentage

_CELL = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})"
_RANGE = re.compile(rf"=?\$?(?:'((?:[^']|'')*)'|([^'!]*?))[!.]{_CELL}(?::(?:[^:]*[!.])?{_CELL})?")
_LITERAL = re.compile(r'"[^"]*"|\\.|_.')


def sheet_grid(name: str, cells: Texts, merged: Sequence[Area]) -> Grid:
    return Grid(name, cells, np.arange(1, len(cells) + 1), "cell", merged=merged)


def column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0) - 1


def parse_range(text: str) -> tuple[str, Area] | None:
    """The sheet and the area of a reference, as Excel or OpenDocument writes it.

    >>> parse_range("'Our dams'!$B$4:$D$9"), parse_range("$Dams.$A$1:.$C$2"), parse_range("#REF!")
    (('Our dams', (3, 1, 9, 4)), ('Dams', (0, 0, 2, 3)), None)
    """
    found = _RANGE.fullmatch(text.strip()[:200])
    if found is None:
        return None
    quoted, bare, left, top, right, bottom = found.groups()
    area = int(top) - 1, column_number(left), int(bottom or top), column_number(right or left) + 1
    return quoted.replace("''", "'") if quoted else bare or "", area


def changes_meaning(code: str) -> bool:
    """Whether a number format adds leading zeros or a percent sign."""
    return bool(re.fullmatch("0{2,30}", code)) or "%" in _LITERAL.sub("", code)


def as_shown(cell: object, code: str) -> object:
    """A number under such a format: the id 7 shown as 00007 is that text.

    >>> as_shown(7.0, "00000")
    '00007'
    """
    if type(cell) is not float and type(cell) is not int:
        return cell
    if "%" in code:
        return Percentage(cell)
    return f"{int(cell):0{len(code)}d}" if cell >= 0 and float(cell).is_integer() else cell
