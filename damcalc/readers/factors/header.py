"""The header of a factor table. Many have two tiers: failure modes over median, β_R and β_U, or under."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from damcalc.readers.factors.words import BETA_R, BETA_U, MEDIAN, item_of, role_of, split_quantity
from damcalc.readers.tables.header import is_number

Rows = Sequence[list[str]]
_LONGEST_HEADER = 120


class Heading(NamedTuple):
    """What stands over one column."""

    text: str
    quantity: str | None
    rest: str
    """The text without the quantity: the name of a failure mode or of a factor, or nothing."""
    block: int = 0
    """Tells apart runs of columns that have the same name."""


class Found(NamedTuple):
    top: int
    end: int
    headings: list[Heading]


def find_header(rows: Rows) -> Found | None:
    """Search rows of which none is empty. None unless β_R and β_U each have a column, or each a row."""
    at = next((n for n, row in enumerate(rows) if _has_both_betas(row)), None)
    if at is None:
        return _over_rows_of_quantities(rows)
    row = rows[at]
    quantities = [n for n, text in enumerate(row) if _is_bare(text)]
    if at + 1 < len(rows) and (modes := _repeated_names(rows[at + 1])):
        return Found(at, at + 2, _two_tiers(row, rows[at + 1], modes))
    if at and quantities and _is_tier(rows[at - 1], row, quantities):
        return Found(at - 1, at + 1, _two_tiers(rows[at - 1], row, quantities))
    return Found(at, at + 1, _one_tier(row))


def _has_both_betas(cells: Sequence[str]) -> bool:
    return {BETA_R, BETA_U} <= {split_quantity(text)[0] for text in cells if len(text) < _LONGEST_HEADER}


def _is_bare(text: str) -> bool:
    quantity, rest = split_quantity(text)
    return quantity is not None and not rest


def _repeated_names(row: list[str]) -> list[int]:
    """The columns of a row such as CW, IS, CW, IS, CW, IS."""
    counts = Counter(text for text in row if any(map(str.isalpha, text)) and text.lower() != "n/a")
    if any(map(is_number, row)) or (row[0] and item_of(row[0])):
        return []
    return [n for n, text in enumerate(row) if counts[text] > 1 and text[0] not in "(["]


def _is_tier(upper: list[str], lower: list[str], members: list[int]) -> bool:
    if not any(upper[members[0] : members[-1] + 1]) or item_of(upper[0]) not in (None, "F_M"):
        return False
    return not upper[0] or role_of(upper[0]) is not None or len(_runs(lower, members)) > 1


def _runs(row: list[str], members: list[int]) -> list[list[int]]:
    """Cut the columns into runs, within which no header comes twice."""
    runs: list[list[int]] = [[]]
    for column in members:
        if split_quantity(row[column]) in [split_quantity(row[other]) for other in runs[-1]]:
            runs.append([])
        runs[-1].append(column)
    return runs


def _heading(text: str) -> Heading:
    return Heading(text, *split_quantity(text))


def _two_tiers(upper: list[str], lower: list[str], members: list[int]) -> list[Heading]:
    """A name in the upper tier holds for its whole run, wherever over the run it stands."""
    headings = [
        _heading(low if role_of(low) else f"{top} {low}".strip())
        for top, low in zip(upper, lower, strict=True)
    ]
    for block, run in enumerate(_runs(lower, members), 1):
        name = " ".join(dict.fromkeys(upper[column] for column in run if upper[column]))
        for column in run:
            text = f"{name} {lower[column]}".strip()
            if _is_bare(lower[column]):
                headings[column] = Heading(text, split_quantity(lower[column])[0], name, block)
            elif quantity := split_quantity(name)[0]:
                headings[column] = Heading(text, quantity, lower[column])
            elif not name or role_of(name) == "label" or name == "F" or item_of(name) == "F_M":
                headings[column] = Heading(text, MEDIAN, lower[column])
    return headings


def _one_tier(row: list[str]) -> list[Heading]:
    """In "Wall, β_R, β_U, Toe, β_R, β_U", each pair belongs to the column before it."""
    headings = [_heading(text) for text in row]
    runs = _runs(row, [n for n, text in enumerate(row) if _is_bare(text)])
    for block, run in enumerate(runs if len(runs) > 1 else (), 1):
        name = ""
        if run[0] and all(headings[column].quantity != MEDIAN for column in run):
            name, run = headings[run[0] - 1].rest, [run[0] - 1, *run]
        for column in run:
            headings[column] = Heading(row[column], headings[column].quantity or MEDIAN, name, block)
    return headings


def _over_rows_of_quantities(rows: Rows) -> Found | None:
    """A list such as A_M, β_R, β_U down the first column, with a column for each failure mode."""
    if not _has_both_betas([next(filter(None, row)) for row in rows if any(map(is_number, row))]):
        return None
    first = next(n for n, row in enumerate(rows) if any(map(is_number, row)))
    if first and sum(map(bool, rows[first - 1])) >= max(
        sum(map(is_number, rows[first])), 2 * bool(rows[first - 1][0])
    ):
        return Found(
            first - 1, first, [Heading(text, None, split_quantity(text)[1]) for text in rows[first - 1]]
        )
    return Found(first, first, [Heading("", None, "")] * len(rows[0]))
