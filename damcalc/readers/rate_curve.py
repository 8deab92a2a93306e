"""One site's hazard curve as annual rates: from a plain table of points, or from a hazard file of sites."""

import os
import re
from typing import Any, NamedTuple

import numpy as np

from damcalc.arrays import Floats
from damcalc.errors import InputError
from damcalc.hazard.probability import rate_from_probability
from damcalc.hazard.risk import RateCurve
from damcalc.readers.hazard.headers import plain, read_unit, unit_in
from damcalc.readers.hazard.values import Frequency, frequency_in
from damcalc.readers.rate_sites import read_site_curve
from damcalc.readers.records.headers import measure_of
from damcalc.readers.roles import roles_of
from damcalc.readers.source import Source
from damcalc.readers.tables import Table, open_document, read_table
from damcalc.units import IN_G

_INTENSITY = re.compile(r"(?:acc[a-z]*|a|a ?uhs|iml?s?|ground motion|spectral \w+|levels?|shaking)(?![a-z])")
_RATE = re.compile(r"(?<![a-z])(?:rates?|lambda|λ|taux|maf|frequenc\w+)(?![a-z])")
_PER_YEAR = re.compile(r"\(?(?:1 ?/|per) ?(?:yr|year|annum|an|y)\)?$")
_CHANCE = re.compile(r"(?<![a-z])(?:probabilit\w+|prob|poe|pe|p)(?![a-z])")
_OF_SITES = {"id", "site_name", "latitude", "longitude", "site_class", "measure"}


class HazardFile(NamedTuple):
    curve: RateCurve
    measure: str
    """The header of the intensities, such as "Sa(0.2 s) (g)"; empty if the table has no header."""
    unit: str
    """Is "g" where a unit of acceleration is known, and was converted; else empty, with values as given."""
    source: Source
    remarks: tuple[str, ...]


def read_rate_curve(
    source: Any,
    *,
    site: str | None = None,
    sheet: str | None = None,
    units: str | None = None,
    site_class: str | None = None,
) -> HazardFile:
    """Read a path, a DataFrame or a list of rows.

    A plain table has a column of any intensity measure, and one of annual rates, probabilities or return
    periods. In a file of sites, `site` is a name, an id, or "latitude, longitude". `units` is that of
    accelerations whose header names none.

    >>> read_rate_curve([["Sa (%g)", "Return period"], [10, 100], [40, 2500]]).curve
    RateCurve(intensities=array([0.1, 0.4]), annual_rates=array([0.01  , 0.0004]))
    """
    units = read_unit("--hazard-units", units)
    table = _table(source, sheet)
    if table is None or (columns := _point_columns(table)) is None:
        curve, origin, remarks = read_site_curve(source, site, sheet, units, site_class)
        return HazardFile(curve, "PGA (g)", "g", origin, remarks)
    unused = [f"{table.name} holds one curve, so --site was not used"] if site is not None else []
    return _read_points(table, *columns, units, unused)


def _table(source: Any, sheet: str | None) -> Table | None:
    """None for a reply of a web service."""
    if isinstance(source, str | os.PathLike):
        source = open_document(source)
        if source.kind == "json":
            return None
    return read_table(source, sheet=sheet, recognise=_is_known, sheet_option="--hazard-sheet")


def _is_known(header: str) -> bool:
    return len(header) < 60 and (_is_frequency(header) or _is_intensity(header))


def _is_frequency(header: str) -> bool:
    text = plain(header)
    states = frequency_in(text) or _RATE.search(text) or _CHANCE.search(text) or _PER_YEAR.search(text)
    return bool(states) and measure_of(header) is None and unit_in(header) is None and "poe-" not in text


def _is_intensity(header: str) -> bool:
    return bool(measure_of(header) or unit_in(header) or _INTENSITY.match(plain(header)))


def _point_columns(table: Table) -> tuple[int, int] | None:
    """The columns of the intensities and of how often they are exceeded. None for a table of sites."""
    every = range(len(table.titles))
    if len(every) == 2 and not any(table.titles):
        return 0, 1
    often = [column for column in every if _is_frequency(table.titles[column])]
    others = [column for column in every if column not in often]
    of_sites = [column for column in others if _OF_SITES & roles_of(table.titles[column]).keys()]
    levels = [column for column in others if column not in of_sites and _is_intensity(table.titles[column])]
    if len(every) == 2 and len(often) == 1:
        return others[0], often[0]
    if (
        len(every) == 2
        and len(levels) == 1
        and not of_sites
        and not re.search(r"\bk[12]\b", plain(str(table.titles)))
    ):
        return levels[0], 1 - levels[0]
    if not often or not levels or any(len(set(table.texts(column))) > 1 for column in of_sites):
        return None
    if len(levels) > 1:
        if (
            any(found and found.kind == "pga" for found in (measure_of(table.titles[at]) for at in levels))
            and of_sites
        ):
            return None
        raise _several(table, levels, "intensity")
    # The same curve may be given as rates, probabilities and return periods. Mean and fractiles are several.
    kinds = [frequency_in(table.titles[column]) or Frequency("rate") for column in often]
    if len(set(kinds)) < len(kinds):
        raise _several(table, often, "rate")
    order = ("rate", "probability", "return period")
    return levels[0], min(zip(often, kinds, strict=True), key=lambda pair: order.index(pair[1].kind))[0]


def _several(table: Table, columns: list[int], what: str) -> InputError:
    listed = ", ".join(f'"{table.headers[column]}"' for column in columns[:12])
    return InputError(f"{table.name}: {listed} could each be the {what}. Keep only one of these columns.")


def _frequency(table: Table, column: int, remarks: list[str]) -> Frequency:
    header = table.titles[column]
    if not header:
        remarks.append(f"{table.name}: the columns are taken as intensities and annual rates")
        return Frequency("rate")
    if stated := frequency_in(header):
        return stated
    text = plain(header)
    if _CHANCE.search(text):
        titled = frequency_in(" ".join(table.preamble))
        if titled and titled.kind == "probability":
            return titled
    elif _RATE.search(text) or _PER_YEAR.search(text):
        if not _PER_YEAR.search(text):
            remarks.append(f'{table.name}: "{header}" is taken as a rate per year')
        return Frequency("rate")
    raise InputError(
        f'{table.name}: the header "{header}" does not say how often an intensity is exceeded. Write it as '
        '"Annual rate", "Annual probability", "Probability in 50 years" or "Return period".'
    )


def _read_points(table: Table, level: int, often: int, units: str | None, remarks: list[str]) -> HazardFile:
    frequency, header = _frequency(table, often, remarks), table.titles[level]
    levels, given = table.require_numbers(level), table.require_numbers(often)
    if frequency.percent:  # a cell "2%" has been read as 0.02 already
        given = np.where(table.numbers(often).percent, given * 100, given)
    blank = np.isnan(levels) & np.isnan(given)
    for bad, column, fault in (
        (np.isnan(levels) & ~blank, level, "the intensity is missing. Fill it in, or delete the row"),
        (np.isnan(given) & ~blank, often, f"the {frequency.kind} is missing. Fill it in, or delete the row"),
        (levels < 0, level, "the intensity is {}; it must be at least 0"),
        (frequency.is_impossible(given), often, f"{{}} is out of range for {frequency}"),
    ):
        if bad.any():
            row = int(bad.argmax())
            raise InputError(f"{table.place(row, column)}: {fault.format(table.texts(column)[row])}.")

    unit = unit_in(header) or units
    if unit is not None:
        if unit not in IN_G:
            raise InputError(f'{table.name}: the unit "{unit}" is not read. Give {", ".join(IN_G)}.')
        levels = np.where(table.numbers(level).percent, levels, levels * IN_G[unit])
        if unit != "g":
            remarks.append(f"{table.name}: accelerations converted from {unit} to g")
    rates = _rates(given, frequency)
    rows = np.flatnonzero((levels > 0) & (rates > 0) & np.isfinite(rates))
    if left_out := int((~blank).sum()) - len(rows):
        remarks.append(f"{table.name}: {left_out:,} points with a 0 or a probability of 1 are left out")
    rows = rows[np.lexsort((-rates[rows], levels[rows]))]
    _check_order(table, often, rows, levels[rows], rates[rows])
    curve = RateCurve.clean(levels[rows], rates[rows])
    if len(curve.intensities) < len(rows):
        remarks.append(f"{table.name}: where an intensity comes twice, its higher rate is taken")
    return HazardFile(curve, header, "g" if unit else "", table.source, (*table.remarks, *remarks))


def _rates(given: Floats, frequency: Frequency) -> Floats:
    if frequency.kind != "probability":
        return given if frequency.kind == "rate" else 1 / given
    return rate_from_probability(np.nan_to_num(given) / (100 if frequency.percent else 1)) / frequency.years


def _check_order(table: Table, column: int, rows: Any, levels: Floats, rates: Floats) -> None:
    if len(set(levels)) < 2:
        raise InputError(f"{table.name}: a hazard curve needs at least 2 points with values above 0.")
    if (rises := rates[1:] > rates[:-1]).any():
        row = int(rows[1:][rises][0])
        raise InputError(
            f"{table.place(row, column)}: by {table.texts(column)[row]}, this intensity is exceeded more "
            "often than a lower one. Check the value, that the header says what the column holds, and that "
            "the table has only one curve."
        )
    # Every hazard curve falls by more powers of ten than its intensities rise.
    if not table.titles[column] and rates[0] / rates[-1] < levels[-1] / levels[0]:
        raise InputError(
            f'{table.name}: it is not clear which column is which. Add headers, such as "Sa (g)" and '
            '"Annual rate".'
        )
