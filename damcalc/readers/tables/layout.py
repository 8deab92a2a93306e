"""From a grid to a table: set apart the titles, the header, the data and the footnotes.

Only empty rows go without a word. Every other row that is not data is quoted in a remark.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from damcalc.arrays import Ints, Mask, Texts
from damcalc.errors import InputError
from damcalc.readers import limits
from damcalc.readers.cells import fold, is_empty
from damcalc.readers.source import Source
from damcalc.readers.tables.grid import HEAD_ROWS, Grid, Recognise, too_many_rows
from damcalc.readers.tables.header import Header, find_header, is_number, one_line
from damcalc.readers.tables.table import Table

_NOTE = re.compile(
    r"(?:(?:data )?sources?|(?:foot)?notes?|remarks?|remarques?|legende?|n\.?b\.?|key)(?: ?\d+)? ?(?::|$|- )"
    r"|[*†‡©]|# |copyright|[(\[]\w[)\]] |(?:last )?(?:updated|generated|exported|printed|prepared)\b"
    r"|end of (?:report|file|data|table|list)|\(?\d+ (?:rows?|records?)\b|page \d"
)
_TOTAL = re.compile(r"(?:grand |sub-?)?(?:totals?|totaux)(?: general)? ?:?")
_SENTENCE_WORDS = 8
_MOST_QUOTED = 10


def filled_rows(cells: Texts) -> Ints:
    return np.flatnonzero(_any_filled(cells))


def locate_header(grid: Grid, recognise: Recognise | None) -> tuple[Ints, Header | None]:
    """The rows that are not empty, and the header among them."""
    rows = filled_rows(grid.cells)
    head = [[one_line(cell) for cell in row] for row in grid.cells[rows[:HEAD_ROWS]]]
    return rows, find_header(head, recognise) if head else None


def lay_out(grid: Grid, source: Source, rows: Ints, header: Header | None) -> Table:
    """The table in a grid, given what `locate_header` found."""
    if header is None:
        raise InputError(f"{grid.name} is empty. Give a table with a header row.")
    titles, body = rows[: header.top], rows[header.end :]
    remarks = [*grid.remarks, *_told(grid, titles, "a title")]
    if header.end == header.top:
        remarks.append(f"{grid.name}: no header row was found; the columns go by their letters")
    else:
        if header.end - header.top > 1:
            remarks.append(f"{grid.name}, {grid.row_name(rows[header.end - 1])}: read as part of the header")
        repeats = _repeats(grid.cells, body, rows[header.top])
        remarks += _told(grid, body[repeats], "a repeat of the header")
        body = body[~repeats]
    count = len(body) - _count_footnotes(grid, body, sum(map(bool, header.texts)))
    remarks += _told(grid, body[count:], "a footnote or total")
    body = body[:count]
    if count > limits.MAX_ROWS:
        raise too_many_rows(grid.name)
    remarks += _fill_merged(grid, body)
    faults = {}
    if grid.widths is not None and count:
        expected = grid.widths[rows[header.top]]
        faults = _too_wide(grid, body, expected)
        if (
            short := body[grid.widths[body] < max(n + 1 for n, t in enumerate(["x", *header.texts[1:]]) if t)]
        ).size:
            more = f", as do {short.size - 1:,} more" if short.size > 1 else ""
            remarks.append(
                f"{grid.name}, {grid.row_name(short[0])} has fewer cells than the header{more}; "
                "the last cells were taken as empty"
            )
    data = replace(grid, cells=_take(grid.cells, body), rows=grid.rows[body], remarks=remarks)
    columns = [n for n, text in enumerate(header.texts) if text or not all(map(is_empty, data.cells[:, n]))]
    preamble = tuple(_line(grid, row) for row in titles)
    return Table(data, header.texts, source, columns=columns, preamble=preamble, faults=faults)


def _take(cells: Texts, rows: Ints) -> Texts:
    """A view where the rows are in one run, which spares a large table a copy."""
    return cells[rows[0] : rows[-1] + 1] if rows.size and rows[-1] - rows[0] == rows.size - 1 else cells[rows]


def _any_filled(cells: Texts) -> Mask:
    filled = np.zeros(len(cells), dtype=bool)
    for column in cells.T:
        rest = np.flatnonzero(~filled)
        if not rest.size:
            break
        filled[rest] = [
            not (type(cell) is str and not cell) and not is_empty(cell) for cell in column[rest].tolist()
        ]
    return filled


def _texts(grid: Grid, row: int) -> list[str]:
    return [text for cell in grid.cells[row] if (text := one_line(cell))]


def _line(grid: Grid, row: int) -> str:
    return (" " if grid.delimiter == " " else ", ").join(_texts(grid, row))


def _told(grid: Grid, rows: Ints, what: str) -> list[str]:
    told = []
    for row in rows[:_MOST_QUOTED]:
        line = _line(grid, row)
        quote = line if len(line) <= 80 else f"{line[:80]}..."
        told.append(f'{grid.name}, {grid.row_name(row)}: skipped as {what}: "{quote}"')
    if (rest := rows[_MOST_QUOTED:]).size:
        span = f"from {grid.row_name(rest[0])} to {grid.row_name(rest[-1])}"
        told.append(f"{grid.name}: {rest.size:,} more rows, {span}, skipped as {what}")
    return told


def _repeats(cells: Texts, body: Ints, header_row: int) -> Mask:
    """Rows that say again what the header says, as where two exports were joined."""
    same = np.arange(len(body))
    for column, title in zip(cells.T, cells[header_row], strict=True):
        if isinstance(title, str) and title.strip():
            wanted = (title, f"\ufeff{title}")
            same = same[[type(cell) is str and cell in wanted for cell in column[body[same]].tolist()]]
    mask = np.zeros(len(body), dtype=bool)
    mask[same] = any(isinstance(title, str) and title.strip() for title in cells[header_row])
    return mask


def _count_footnotes(grid: Grid, body: Ints, width: int) -> int:
    """How many of the last rows are notes. A lone name could be a dam, so a note must show itself.

    It does so by its first words, by its length, or by an empty row that cuts it off from unbroken data.
    """
    count = 0
    for n in range(len(body) - 1, max(0, len(body) - HEAD_ROWS), -1):
        texts = _texts(grid, body[n])
        first, lone = fold(texts[0]), len(texts) == 1 and width != 1 and not is_number(texts[0])
        prose = len(texts) < width and not any(map(is_number, texts[1:-1]))
        marked = bool(_NOTE.match(first)) and (len(texts) == 1 or (prose and _is_prose(grid, body[n], width)))
        if grid.delimiter == " ":
            marked = bool(_NOTE.match(fold(" ".join(texts))))
        total = bool(_TOTAL.fullmatch(first)) and all(map(_is_figure, texts[1:]))
        if (
            marked
            or total
            or (lone and (len(first.split()) >= _SENTENCE_WORDS or _is_cut_off(grid, body, n)))
        ):
            count = len(body) - n
        elif not lone:
            break
    return count


def _is_prose(grid: Grid, row: int, width: int) -> bool:
    """A note with a label in a cell of its own, or one that its commas have cut into cells."""
    texts = _texts(grid, row)
    cut = grid.widths is not None and grid.widths[row] == len(texts)
    return (
        cut or (texts[0].endswith(":") and len(texts) == 2) or (len(texts) == 2 and len(texts[0]) < 3 < width)
    )


def _is_figure(text: str) -> bool:
    return is_number(text.split()[0])


def _is_cut_off(grid: Grid, body: Ints, n: int) -> bool:
    gaps = np.diff(grid.rows[body[: n + 1]]) > 1
    return bool(gaps[-1] and not gaps[:-1].any() and len(_texts(grid, body[n])[0].split()) > 3)


def _fill_merged(grid: Grid, body: Ints) -> list[str]:
    """A cell merged down a column, such as the province of several dams, holds for each of its rows."""
    count = 0
    for top, left, bottom, _ in grid.merged:
        first, end = np.searchsorted(body, (top, bottom))
        if end - first > 1 and body[first] == top and left < grid.cells.shape[1]:
            grid.cells[body[first:end], left] = grid.cells[top, left]
            count += 1
    return [f"{grid.name}: {count:,} merged cells were taken to hold for each of their rows"] if count else []


def _too_wide(grid: Grid, body: Ints, expected: int) -> dict[int, str]:
    """Rows with more cells than the header. An unquoted delimiter has moved their cells to wrong columns."""
    assert grid.widths is not None
    widths = grid.widths[body]
    wide = np.flatnonzero(widths > expected)
    if not wide.size:
        return {}
    moved = _any_filled(grid.cells[body[wide], expected:])
    # Where rows often end in an empty cell, the spare cell is empty too. Then only the count shows the move.
    regular = body[widths == expected]
    last: Sequence[int] = [expected - 1]
    if regular.size > wide.size and not _any_filled(grid.cells[regular][:, last]).all():
        moved |= _any_filled(grid.cells[body[wide]][:, last])
    mark = {"\t": "tab", ",": "comma", ";": "semicolon", " ": "space"}.get(grid.delimiter, grid.delimiter)
    return {
        int(n): f"{grid.row_name(body[n])} has {widths[n]} cells but the header has {expected}; "
        f"put quotation marks around any cell that holds a {mark}"
        for n in wide[moved]
    }
