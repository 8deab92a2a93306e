"""Reproduced figures beside the printed ones: the difference, what explains it, the tolerance and a verdict.

A tolerance only ever covers the rounding of a figure. A larger, known difference is stated with its reason,
and the check is that exactly this difference is found.
"""

from collections.abc import Sequence
from typing import NamedTuple

from damcalc.workbooks.kit import Column, Sheet, Table, constant, formula, header, text, verdict

#: A difference of exactly half a digit must pass, however the subtraction rounds.
_DIGITS = 12


class Claim(NamedTuple):
    label: str
    source: str
    """The formula that reproduces the figure."""
    printed: float
    tolerance: float
    explained: float | None = None
    reason: str = ""
    fmt: str = "0.0000"


def comparison_columns(
    worked: str,
    printed: str,
    fmt: str,
    tolerances: Sequence[float],
    explained: Sequence[float | None] | None = None,
) -> list[Column]:
    """Columns that compare those with the keys `worked` and `printed`. The verdicts are `worked`_check."""
    gap, known, bound = (f"{worked}_{part}" for part in ("gap", "known", "bound"))
    left_over = f"{{{gap}}}" if explained is None else f"{{{gap}}}-{{{known}}}"
    check = verdict(f"ROUND({left_over},{_DIGITS})", f"{{{bound}}}")
    return [
        Column(gap, "Difference", f"={{{worked}}}-{{{printed}}}", fmt=fmt, width=10),
        *([Column(known, "Explained difference", constant, explained, fmt, width=10)] if explained else []),
        Column(bound, "Tolerance", constant, tolerances, fmt, width=10),
        Column(f"{worked}_check", "Check", check, width=8, verdict=True),
    ]


def add_claims(
    sheet: Sheet,
    top: int,
    claims: Sequence[Claim],
    *,
    label_columns: int = 1,
    reason_columns: int = 1,
    against: str = "Printed",
) -> str:
    """A table of unlike figures, from column A. Returns the reference to its verdicts."""
    explained = [claim.explained for claim in claims] if any(claim.reason for claim in claims) else None
    columns = [
        Column("worked", "Worked out", formula, [claim.source for claim in claims], width=10),
        Column("printed", against, constant, [claim.printed for claim in claims], width=10),
        *comparison_columns(
            "worked",
            "printed",
            "General",
            [claim.tolerance for claim in claims],
            explained,
        ),
    ]
    table = Table(sheet, top, len(claims), columns, left=label_columns + 1)
    lines = [(header("Figure"), header("Why they differ"))]
    lines += [(text(claim.label, wrap=True), text(claim.reason, wrap=True)) for claim in claims]
    for row, (label, reason) in enumerate(lines, top):
        sheet.span((row, 1), (row, label_columns), label)
        if explained:
            sheet.span((row, table.right + 1), (row, table.right + reason_columns), reason)
    for row, claim in enumerate(claims, top + 1):
        for column in range(table.left, table.right):
            cell = sheet[row, column]
            sheet[row, column] = cell._replace(style=cell.style._replace(fmt=claim.fmt))
    return table.column("worked_check")
