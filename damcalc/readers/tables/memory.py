"""Tables that are already in memory: a DataFrame, or the rows of a cell range."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from damcalc.errors import InputError
from damcalc.readers import limits
from damcalc.readers.safe import too_many_rows
from damcalc.readers.source import Source
from damcalc.readers.tables.grid import Grid, Recognise, check_size, rectangle
from damcalc.readers.tables.header import one_line
from damcalc.readers.tables.layout import lay_out, locate_header
from damcalc.readers.tables.table import Table

_FRAME, _RANGE = "the DataFrame", "the range"


def from_frame(frame: Any) -> Table:
    """Every row is data, even an empty one. A named index is a column."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if len(frame) > limits.MAX_ROWS:
        raise too_many_rows(_FRAME)
    cells = np.empty(frame.shape, dtype=object, order="F")
    for column in range(frame.shape[1]):
        cells[:, column] = frame.iloc[:, column].to_numpy(dtype=object)
    titles = [
        " ".join(map(one_line, key)) if isinstance(key, tuple) else one_line(key) for key in frame.columns
    ]
    return Table(Grid(_FRAME, cells, np.arange(1, len(frame) + 1), "row"), titles, Source(_FRAME, ""))


def from_rows(rows: Any, recognise: Recognise | None) -> Table:
    """Rows are read as a sheet is, with titles and empty rows. Dictionaries are records."""
    if isinstance(rows, np.ndarray):
        rows = rows.tolist()
    if _is_row(rows) and rows and all(isinstance(row, Mapping) for row in rows):
        keys = list(dict.fromkeys(key for row in rows for key in row))
        rows = [keys, *([row.get(key) for key in keys] for row in rows)]
    if not _is_row(rows) or not all(map(_is_row, rows)):
        raise InputError(f"A table must be a path, a DataFrame or a list of rows, not {rows!r:.60}.")
    width = max(map(len, rows), default=0)
    check_size(_RANGE, len(rows), width)
    grid = Grid(_RANGE, rectangle(rows, width), np.arange(1, len(rows) + 1), "row")
    return lay_out(grid, Source(_RANGE, ""), *locate_header(grid, recognise))


def _is_row(row: Any) -> bool:
    return isinstance(row, Sequence) and not isinstance(row, str | bytes)
