"""Which of a table's last rows are notes or totals, and not data."""

import re

import numpy as np

from damcalc.arrays import Ints
from damcalc.readers.cells import fold
from damcalc.readers.tables.grid import HEAD_ROWS, Grid
from damcalc.readers.tables.header import is_number, one_line, row_texts

_NOTE = re.compile(
    r"(?:(?:data )?sources?|(?:foot)?notes?|remarks?|remarques?|legende?|n\.?b\.?|key)(?: ?\d+)? ?(?::|$|- )"
    r"|[*†‡©]|# |copyright|[(\[]\w[)\]] |(?:last )?(?:updated|generated|exported|printed|prepared)\b"
    r"|end of (?:report|file|data|table|list)|\(?\d+ (?:rows?|records?)\b|page \d|\W{3,}$"
)
#: When the table was made, with the date in the same cell or in the next: "Mis à jour", "2024-05-01".
_STAMP = re.compile(
    r"(?:(?:data )?(?:last )?updated|generated|exported|printed|(?:derniere )?mise? a jour|imprime|extrait)"
    r"(?: on| le)? ?:?(?: (?:\w+\.? )?\d.*)?"
)
_TOTAL = re.compile(r"(?:grand |sub-?)?(?:totals?|totaux)(?: general)? ?:?")
_FRENCH_NAME = re.compile(r"(?:barrage|digue) .*[^.]")
#: A few words, perhaps starred, with no colon: "*Dogwood", "Updated Weir".
_SHORT_NAME = re.compile(r"(?:[*†‡]+[A-Z0-9]|\w)[^\s:]*(?: [^\s:]+){0,2}")
_SENTENCE_WORDS = 8


def count_footnotes(grid: Grid, body: Ints, width: int) -> int:
    """How many of the last rows are notes. A lone name could be a dam, so a note must show itself.

    It does so by its first words, by its length, or by an empty row that cuts it off from unbroken data.
    """
    count = 0
    for n in range(len(body) - 1, max(0, len(body) - HEAD_ROWS), -1):
        texts = row_texts(grid, body[n])
        first, lone = fold(texts[0]), len(texts) == 1 and width != 1 and not is_number(texts[0])
        prose = len(texts) < width and not any(map(is_number, texts[1:-1]))
        marked = bool(_NOTE.match(first)) and (len(texts) == 1 or (prose and _is_prose(grid, body[n], width)))
        if grid.delimiter == " ":
            marked = bool(_NOTE.match(fold(" ".join(texts))))
        marked |= len(texts) <= 2 < width and bool(_STAMP.fullmatch(fold(" ".join(texts))))
        total = bool(_TOTAL.fullmatch(first)) and all(map(_is_figure, texts[1:]))
        if marked or total or (lone and (_is_sentence(grid, body, n) or _is_cut_off(grid, body, n))):
            count = len(body) - n
        elif not lone:
            break
    return count


def _is_prose(grid: Grid, row: int, width: int) -> bool:
    """A note with a label in a cell of its own, or one that its commas have cut into cells."""
    texts = row_texts(grid, row)
    cut = grid.widths is not None and grid.widths[row] == len(texts) and not _SHORT_NAME.fullmatch(texts[0])
    return (
        cut or (texts[0].endswith(":") and len(texts) == 2) or (len(texts) == 2 and len(texts[0]) < 3 < width)
    )


def _is_sentence(grid: Grid, body: Ints, n: int) -> bool:
    """Whether a lone cell is too long for a name. A French name can run to many words."""
    column, text = next((at, text) for at, cell in enumerate(grid.cells[body[n]]) if (text := one_line(cell)))
    words = len(text.split())
    if words < _SENTENCE_WORDS or _FRENCH_NAME.fullmatch(fold(text)):
        return False
    above = (row for row in body[max(0, n - HEAD_ROWS) : n] if len(row_texts(grid, row)) > 1)
    return text.endswith(".") or all(len(one_line(grid.cells[row, column]).split()) < words for row in above)


def _is_figure(text: str) -> bool:
    return is_number(text.split()[0])


def _is_cut_off(grid: Grid, body: Ints, n: int) -> bool:
    gaps = np.diff(grid.rows[body[: n + 1]]) > 1
    return bool(gaps[-1] and not gaps[:-1].any() and len(row_texts(grid, body[n])[0].split()) > 3)
