"""Hazard under headers that explain themselves: K1 and K2, a standard probability, and columns of PGA."""

import re

import numpy as np

from damcalc.arrays import Floats
from damcalc.hazard.inputs import HazardInputs
from damcalc.readers.columns import Columns
from damcalc.readers.hazard.headers import PgaHeader, plain, read_as_pga, read_pga_header
from damcalc.readers.hazard.values import Frequency, Unit, frequency_in, is_of_chance, read_pga

#: Wider bounds than any real curve has; they keep Equation 1 within what a float can hold.
_K1_RANGE, _K2_RANGE = (0.01, 100.0), (-100.0, 100.0)
_CODE_PERCENTS = {2, 2.5, 3.5, 5, 7, 10, 14, 20, 30, 40}
_POWER_OF_TEN = re.compile(r"[x×*] ?1|/ ?10|\b1?e[-+]?\d|\b10 ?\^?-\d")
_NUMBERED = re.compile(r"(?<![\d.])(\d{1,3})$")
_ABOUT_SOMETHING_ELSE = re.compile(r"flood|crue|\bidf\b|spillway|failure|rupture|damage|rain|storm|inflow")

Point = tuple[Floats, Floats | float]


def pga_columns(columns: Columns) -> dict[int, PgaHeader]:
    """The columns of PGA: the one that the user named, or else all whose headers say so."""
    if "pga" in columns.chosen:
        column = columns.chosen["pga"]
        if column is None:
            return {}
        return {column: read_as_pga(columns.headers[column])}
    parsed = {column: read_pga_header(header) for column, header in enumerate(columns.headers)}
    return {column: header for column, header in parsed.items() if header}


def frequency_column(columns: Columns, number: str = "") -> tuple[int, Frequency] | None:
    """The column with the probability of its row's PGA. `number` pairs "PGA 2" with "Probability 2"."""
    found = []
    for column, header in enumerate(columns.headers):
        text = plain(header)
        if read_pga_header(header) or _ABOUT_SOMETHING_ELSE.search(text):
            continue
        if frequency := frequency_in(text) or _as_in_the_building_code(columns, column):
            suffix = _NUMBERED.search(text) if frequency.years == 1 else None
            if (suffix[1] if suffix else "") == number:
                found.append((column, frequency))
    # Natural Resources Canada gives a probability and, rounded, the rate that goes with it.
    return min(found, key=lambda pair: (pair[1].kind != "probability", pair[1].years == 1), default=None)


def _as_in_the_building_code(columns: Columns, column: int) -> Frequency | None:
    """A column of probabilities with no time span, known by its figures: those of Canada's 2020 model."""
    if not is_of_chance(columns.headers[column]):
        return None
    values = columns.numbers(column)[0]
    figures = set(np.unique(values[~np.isnan(values)]).tolist())
    if len(figures) < 2 or not figures <= _CODE_PERCENTS:
        return None
    columns.remark(f'"{columns.headers[column]}" is taken as per cent in 50 years, by its figures')
    return Frequency("probability", 50, percent=True)


def read_in_row(
    columns: Columns, unit: Unit, bare_probability: float | None
) -> tuple[HazardInputs, list[int]]:
    """The hazard of each row, and the columns of PGA left aside because they state no probability."""
    points, unstated = _read_points(columns, unit, bare_probability)
    pga, probability = np.empty((2, len(columns), len(points)))
    for place, point in enumerate(points):
        pga[:, place], probability[:, place] = point
    probability[np.isnan(pga)] = np.nan
    k1, k2 = _read_within(columns, "k1", "K1", *_K1_RANGE), _read_within(columns, "k2", "K2", *_K2_RANGE)
    standard = _read_within(columns, "standard_probability", "standard probability", 0, 1)
    return HazardInputs(pga, probability, k1, k2, standard), unstated


def read_shaking(columns: Columns, unit: Unit) -> Floats | None:
    """The PGA of one earthquake: a PGA column that names no probability."""
    found = pga_columns(columns)
    if "pga" not in columns.chosen:
        found = {
            column: header
            for column, header in found.items()
            if header.probability is None and not _paired_column(columns, header)
        }
    column = columns.the_one("pga", list(found))
    if column is None:
        return None
    return read_pga(columns, column, found[column].unit, unit, np.nan)


def _read_points(
    columns: Columns, unit: Unit, bare_probability: float | None
) -> tuple[list[Point], list[int]]:
    found = pga_columns(columns)
    probabilities: dict[int, Floats | float] = {}
    for column, header in found.items():
        if header.probability is not None:
            _refuse_twins(columns, found, column)
            probabilities[column] = header.probability
            columns.taken[f"PGA at annual probability {header.probability:.4g}"] = columns.headers[column]
        elif (header.rest or bare_probability is None) and (paired := _paired_column(columns, header)):
            probabilities[column] = paired[1].read(columns, paired[0])
            columns.taken[f'PGA at "{columns.headers[paired[0]]}"'] = columns.headers[column]
    unstated = [column for column in found if column not in probabilities]
    if bare_probability is not None and (bare := columns.the_one("pga", unstated)) is not None:
        probabilities[bare], unstated = bare_probability, []
        columns.remark(f'"{columns.headers[bare]}" taken at an annual probability of {bare_probability:.4g}')
    points = []
    for column, probability in probabilities.items():
        pga = read_pga(columns, column, found[column].unit, unit, probability)
        alone = ~np.isnan(pga) & np.isnan(probability) & ~columns.notes.blocked
        columns.refuse(alone, column, "a PGA has no probability", "PGA {} has no probability beside it")
        points.append((pga, probability))
    return points, unstated


def _paired_column(columns: Columns, header: PgaHeader) -> tuple[int, Frequency] | None:
    return frequency_column(columns, header.rest) if not header.rest or header.rest.isdigit() else None


def _refuse_twins(columns: Columns, found: dict[int, PgaHeader], column: int) -> None:
    """Two columns at one probability are two models or two site classes, not two points of a curve."""
    probability = found[column].probability or 0
    for other, header in found.items():
        if other < column and abs((header.probability or 0) / probability - 1) < 2e-4:
            if not (columns.filled(other) & columns.filled(column)).any():
                continue
            first, second = columns.headers[other], columns.headers[column]
            raise columns.error(
                f'"{first}" and "{second}" give the PGA at the same probability. '
                f"Remove or rename one of them{columns.advise('pga', first, ', or take one alone with')}.",
                column,
            )


def _read_within(columns: Columns, role: str, name: str, low: float, high: float) -> Floats:
    column = columns.find(role)
    if column is None:
        return np.full(len(columns), np.nan)
    values, unreadable = columns.numbers(column)
    scale = plain(columns.headers[column])
    if _POWER_OF_TEN.search(scale):
        raise columns.error(f'"{columns.headers[column]}" is scaled. Give the {name} itself, and head it so.')
    if "%" in scale:
        values = np.where(columns.percentages(column), values, values / 100)
    outside = (values < low) | (values > high)
    columns.refuse_unreadable(unreadable, column, name)
    columns.refuse(
        outside, column, f"{name} is out of range", f"{name} {{}} is not between {low:g} and {high:g}"
    )
    return np.where(outside, np.nan, values)
