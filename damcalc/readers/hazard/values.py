"""Columns of PGA and of probability, brought to g and to annual probability, and checked."""

import math
import re
from dataclasses import dataclass

import numpy as np

from damcalc.arrays import Floats, Mask
from damcalc.hazard.curves import LARGEST_PGA_G, TRUSTED_PROBABILITY
from damcalc.hazard.probability import annual_probability, probability_from_rate
from damcalc.readers.cells import parse_number
from damcalc.readers.columns import Columns
from damcalc.readers.hazard.headers import only_unit, plain
from damcalc.units import IN_G

#: No model gives this PGA, in g, as often as once in 10,000 years, and no record holds it.
LARGEST_LIKELY_PGA_G = 5.0
#: Few places on Earth reach this at 2 % in 50 years.
_STRIKING_PGA_G = 2.0
_CODE_PROBABILITY = 4e-4
#: Figures in g that were taken for %g or cm/s² mostly come out below this.
_FAINT_PGA_G = 0.005
_TEN_PERCENT_IN_50_YEARS = 0.0022
_WITH_UNIT = re.compile(r"([\d.,]+) ?(\D.*)")


@dataclass(frozen=True)
class Unit:
    """The unit of PGA where a header names none."""

    option: str
    given: str | None
    """By that option, or else by a title."""

    def settle(self, columns: Columns, named: str | None, column: int | None) -> str:
        unit = named or self.given or "g"
        if unit not in IN_G:
            raise columns.error(f'PGA in "{unit}" is not read. Give it in {", ".join(IN_G)}.', column)
        if not named and not self.given:
            columns.remark("PGA has no stated unit: g assumed")
        elif self.given and self.given != unit:
            columns.remark(f"PGA is in {unit} where a header says so, not in {self.given}")
        elif unit != "g":
            columns.remark(f"PGA converted from {unit} to g")
        return unit

    def advice(self, named: str | None) -> str:
        if named:
            return "Correct the unit in the header."
        return f"Give its unit with {self.option} (g, %g, cm/s2 or m/s2), or in the header."


def read_pga(
    columns: Columns, column: int, named: str | None, unit: Unit, probability: Floats | float
) -> Floats:
    """A column of PGA in g. A cell that cannot be one blocks its row; a column that cannot is an error.

    `probability` sets how high a PGA is believed. It is NaN for the shaking of one earthquake.
    """
    name = unit.settle(columns, named, column)
    values, unreadable = columns.numbers(column, lambda text: _with_own_unit(text) / IN_G[name])
    percent = columns.percentages(column)  # a cell "43%" has been read as 0.43 already
    pga = np.where(percent, values, values * IN_G[name])
    columns.refuse_unreadable(unreadable, column, "PGA")
    columns.refuse(pga < 0, column, "PGA is negative", "PGA {} is negative")

    rare = np.less(probability, TRUSTED_PROBABILITY * 0.99)
    impossible = pga > np.where(rare, LARGEST_PGA_G, LARGEST_LIKELY_PGA_G)
    striking = (pga > _STRIKING_PGA_G) & ~np.less(probability, _CODE_PROBABILITY)
    if _is_in_other_units(impossible, striking, int((pga > 0).sum())):
        row = int(np.argmax(impossible))
        raise columns.error(
            f'{values[row]:g} under "{columns.headers[column]}" cannot be a PGA in {name}. '
            + unit.advice(named),
            column,
            row,
        )
    if not (named or unit.given) and 2 * striking.sum() > (pga > 0).sum():
        row = int(np.argmax(striking))
        raise columns.error(
            f'{values[row]:g} under "{columns.headers[column]}" is very high for a PGA in g, as most of that '
            f"column is. {unit.advice(named)}",
            column,
            row,
        )
    columns.refuse(impossible, column, f"PGA cannot be in {name}", f"PGA {{}} cannot be in {name}")
    columns.notes.assume(
        striking & ~impossible, f"a PGA above {_STRIKING_PGA_G:g} g is unusual: check its unit"
    )
    faint = (pga > 0) & (pga < _FAINT_PGA_G) & np.less(probability, _TEN_PERCENT_IN_50_YEARS)
    converted = percent | (name != "g")
    columns.notes.assume(faint & converted, f"a PGA below {_FAINT_PGA_G:g} g is unusual: check its unit")
    return np.where((pga < 0) | impossible, np.nan, pga)


def _is_in_other_units(impossible: Mask, striking: Mask, count: int) -> bool:
    """Tell a column in other units, whose low values would pass for g, from a slip in one cell."""
    wrong = int(impossible.sum())
    return wrong > 0 and (
        2 * int((striking | impossible).sum()) > count or (wrong > 2 and 10 * wrong > count)
    )


def _with_own_unit(text: str) -> float:
    """A cell such as "0.43 g", in g."""
    found = _WITH_UNIT.fullmatch(text)
    if not found or (unit := only_unit(found[2])) is None or (number := parse_number(found[1])) is None:
        return math.nan
    return number * IN_G[unit]


@dataclass(frozen=True)
class Frequency:
    """How a file states how often a PGA is exceeded."""

    kind: str
    """One of "probability", "rate" and "return period"."""
    years: float = 1.0
    percent: bool = False

    def __str__(self) -> str:
        if self.kind != "probability":
            return "annual rates" if self.kind == "rate" else "return periods in years"
        what = "percentages" if self.percent else "probabilities"
        return f"annual {what}" if self.years == 1 else f"{what} in {self.years:g} years"

    def is_impossible(self, values: Floats) -> Mask:
        if self.kind == "probability":
            return (values < 0) | (values > (100 if self.percent else 1))
        return values < (0 if self.kind == "rate" else 1e-3)

    def annual(self, values: Floats) -> Floats:
        """As annual probabilities. Impossible values become NaN."""
        known = ~np.isnan(values) & ~self.is_impossible(values)
        result, given = np.full(values.shape, np.nan), values[known]
        if self.kind == "probability":
            given = given / 100 if self.percent else given
            result[known] = given if self.years == 1 else annual_probability(given, self.years)
        else:
            result[known] = probability_from_rate(given if self.kind == "rate" else 1 / given)
        return result

    def read(self, columns: Columns, column: int) -> Floats:
        """A column as annual probabilities. A cell that cannot be one blocks its row."""
        values, unreadable = columns.numbers(column, self._fraction)
        if self.percent:  # a cell "2%" has been read as 0.02 already
            values = np.where(columns.percentages(column), values * 100, values)
        if self.kind == "probability":
            self._refuse_other_scale(columns, column, values)
        what = f"hazard figure {{}} is not a {self.kind}"
        columns.refuse_unreadable(unreadable, column, self.kind)
        columns.refuse(self.is_impossible(values), column, what.replace("{} ", ""), what)
        return self.annual(values)

    def _refuse_other_scale(self, columns: Columns, column: int, values: Floats) -> None:
        """Percentages under a header for fractions, or the reverse: some of them would pass for the other."""
        header, above_one = columns.headers[column], (values > 1) & (values <= 100)
        if not self.percent and above_one.sum() > max(1, (values > 0).sum() / 10):
            row = int(np.argmax(above_one))
            fix = 'If the column is in per cent, head it as in "Probability (% in 50 years)"'
            raise columns.error(f'{values[row]:g} under "{header}" is not a probability. {fix}.', column, row)
        if plain(header) == "poe50" and 0 < np.nanmax(values, initial=0) < 1:
            raise columns.error(
                f'"{header}" may hold fractions or percentages. Head it "Probability in 50 years" or '
                '"Probability (% in 50 years)".'
            )

    def _fraction(self, text: str) -> float:
        found = re.fullmatch(r"1 ?(?:/|in|:) ?([1-9]\d{0,2}(?:[, ]?\d{3}){0,3})", text)
        if not found or self.kind == "return period" or self.percent:
            return math.nan
        return 1 / float(re.sub("[, ]", "", found[1]))


_SPAN = re.compile(
    r"(?:\b(?:in|en|sur|dans)|/|\bpoe|\bpe) ?([1-9]\d{0,3})(?!\d|\.\d) ?(?:years?|yrs?|ans|y)?"
)
_OF_CHANCE = re.compile(r"\b(?:probabilit\w+|prob|poe\d*|pe\d*|aep|apoe)\b")
_OF_RATE = re.compile(
    r"\b(?:annual (?:\w+ )?(?:rates?|frequenc\w+)|(?:taux|frequence) annuel\w*"
    r"|foe|afe|mafe|exceedance (?:rate|frequency))\b"
)
_OF_PERIOD = re.compile(r"\b(?:return periods?|periodes? de retour|rp)\b")
_ANNUAL = re.compile(r"\b(?:annual|annuel\w*|aep|apoe|per (?:annum|year)|p\.a)\b")
#: A percent sign that belongs to no number, as that of "5 % damping" does.
_IN_PERCENT = re.compile(r"(?<!\d)(?<!\d )(?:%(?! ?g\b)|\bper ?cent\b)")


def is_of_chance(header: str) -> bool:
    """Whether a header speaks of a probability, with or without its time span."""
    return bool(_OF_CHANCE.search(plain(header)))


def frequency_in(text: str) -> Frequency | None:
    """What a header or a title says that its figures are.

    >>> str(frequency_in("Probability (% in 50 years)")), str(frequency_in("Annual frequency of exceedance"))
    ('percentages in 50 years', 'annual rates')
    """
    text = plain(text)
    if _OF_CHANCE.search(text) or "%" in text:
        percent = bool(re.search(r"%(?! ?g\b)|\bpercent\b", text))
        if _ANNUAL.search(text) and _OF_CHANCE.search(text):
            return Frequency("probability", 1, bool(_IN_PERCENT.search(text)))
        if span := _SPAN.search(text):
            # Natural Resources Canada's "poe50" is in per cent.
            return Frequency("probability", float(span[1]), percent or text == "poe50")
    if _OF_RATE.search(text):
        return Frequency("rate")
    return Frequency("return period") if _OF_PERIOD.search(text) else None
