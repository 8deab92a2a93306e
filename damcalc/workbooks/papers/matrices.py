"""Tables 1 to 3: the damage states, and the damage probability matrices."""

from typing import NamedTuple

from openpyxl.utils import get_column_letter

from damcalc.screening import tables
from damcalc.workbooks.comparisons import Claim, add_claims
from damcalc.workbooks.kit import Book, Column, Sheet, Table, constant, formula, header, heading, text

NUMERALS = ("VI", "VII", "VIII", "IX", "X", "XI", "XII")
#: A label and the reference to its verdicts, for the Checks sheet.
Checks = list[tuple[str, str]]

_FIRST_COLUMN = 2
_WRONG_SUM = ("concrete", "XI")
_WORKED_EXAMPLE = ("concrete", "VIII", 3.1)


class Matrix(NamedTuple):
    sheet: Sheet
    cumulative: Table
    factor_row: int
    checks: Checks

    def reached(self, state: int, level: int) -> str:
        """The probability of reaching a state. Both count from 0: slight, and MMI VI."""
        return self.cumulative.cell(NUMERALS[level].lower(), state)

    def damage_factor(self, level: int) -> str:
        return self.sheet.ref((self.factor_row, _FIRST_COLUMN + level))


def add_states(book: Book, sheet: Sheet) -> None:
    """Defines CentralFactors, from none to destroyed."""
    sheet.paragraph(
        2, 4, "The wording is ours. A damage factor is the cost of repair over the cost of replacement."
    )
    names, meanings, ranges, factors = zip(*tables.STATES, strict=True)
    spans = [f"{low}" if low == high else f"{low} to {high}" for low, high in ranges]
    states = Table(
        sheet,
        4,
        len(names),
        [
            Column("state", "Damage state", text, names, width=14),
            Column("meaning", "Meaning", text, meanings, width=66, wrap=True),
            Column("range", "Damage factor range (%)", text, spans, width=16, align="right"),
            Column("factor", "Central damage factor (%)", constant, factors, "0.0", width=16),
        ],
    )
    sheet.paragraph(states.bottom + 1, 4, "The paper prints the two columns of factors in Tables 2 and 3.")
    book.define("CentralFactors", states.column("factor"))


def add_matrix(sheet: Sheet, dam_type: str) -> Matrix:
    sheet.pages_tall = 1
    sheet.set_widths(36, *[11] * len(NUMERALS), 30)
    letters = [get_column_letter(_FIRST_COLUMN + level) for level in range(len(NUMERALS))]
    sheet["A3"] = heading("Probability of being in each state (%), as printed; a dash counts as 0")
    by_level = zip(NUMERALS, zip(*tables.DAMAGE_MATRICES[dam_type], strict=True), strict=True)
    columns = [Column("state", "Damage state", text, [state.name for state in tables.STATES])]
    columns += [
        Column(name.lower(), f"MMI {name}", constant, values, '0.0;-0.0;"–"', width=11, align="right")
        for name, values in by_level
    ]
    printed = Table(sheet, 4, len(tables.STATES), columns)
    first, last = printed.top + 1, printed.bottom
    total, factor = last + 1, last + 2
    sums = [formula(f"=SUM({x}{first}:{x}{last})", "0.0", bold=True) for x in letters]
    sheet.put_row((total, 1), [text("Column sum (%)", bold=True), *sums])
    means = [
        formula(f"=SUMPRODUCT(CentralFactors,{x}{first}:{x}{last})/{x}{total}", "0.000", look="result")
        for x in letters
    ]
    sheet.put_row((factor, 1), [text("Mean damage factor (%)", bold=True), *means])

    sheet[factor + 2, 1] = heading("Probability of reaching or exceeding each state, over the column's sum")
    columns = [Column("state", header("Damage state"), text, tables.DAMAGE_STATES)]
    for name, x in zip(NUMERALS, letters, strict=True):
        shares = [f"=SUM({x}{row}:{x}${last})/{x}${total}" for row in range(first + 1, last + 1)]
        columns.append(Column(name.lower(), f"MMI {name}", formula, shares, "0.000", width=11))
    cumulative = Table(sheet, factor + 3, len(tables.DAMAGE_STATES), columns)

    claims = []
    for name, x in zip(NUMERALS, letters, strict=True):
        claim = Claim(f"Column sum, MMI {name} (%)", f"={x}{total}", 100, 0.05, fmt="0.00")
        if (dam_type, name) == _WRONG_SUM:
            claim = claim._replace(explained=1, reason="The printed column adds up to 101 %: see Errata.")
        claims.append(claim)
    example_type, name, percent = _WORKED_EXAMPLE
    if dam_type == example_type:
        source = f"={letters[NUMERALS.index(name)]}{factor}"
        claims.append(Claim(f"Mean damage factor, MMI {name} (%)", source, percent, 0.05, fmt="0.000"))
    sheet[cumulative.bottom + 2, 1] = heading("Checks")
    verdicts = add_claims(sheet, cumulative.bottom + 3, claims, reason_columns=2, against="Printed, or ideal")
    label = "column sums and the worked example" if dam_type == example_type else "column sums"
    return Matrix(sheet, cumulative, factor, [(f"{sheet.name}: {label}", verdicts)])
