"""A structure into the input cells of a factor workbook, and out of them again."""

import numpy as np

from damcalc.arrays import Floats, numbers
from damcalc.errors import InputError
from damcalc.hazard.risk import RateCurve
from damcalc.margin.modes import GROUPS, MEDIAN, STANDARD_FACTORS, Factor, FailureMode, Loads, Structure
from damcalc.margin.spectrum import Spectrum
from damcalc.readers.cells import NO_STORED_VALUE, to_text, why_not_number
from damcalc.readers.factors.sheet import FACTORS, HAZARD, SPECTRUM
from damcalc.workbooks.kit import Book, SavedBook
from damcalc.workbooks.kit.book import Position, address
from damcalc.workbooks.kit.cells import plain
from damcalc.workbooks.margin.layout import (
    COEFFICIENT_CELL,
    MODE_WIDTH,
    NAME_ROW,
    POINTS_LEFT,
    POINTS_TOP,
    Layout,
    own_factors,
)

_LOADS = ("S", "P_N", "P_T")


def write_inputs(book: Book, layout: Layout, structure: Structure) -> None:
    def put(name: str, place: Position, *values: object) -> None:
        sheet = book.sheets[name]
        for column, value in enumerate(values, place[1]):
            sheet[place[0], column] = sheet[place[0], column]._replace(value=plain(value))

    put(FACTORS, COEFFICIENT_CELL, structure.coefficient)
    rows = {(group, symbol): layout.rows[symbol] for symbol, (_, group) in STANDARD_FACTORS.items()}
    for group, names in own_factors(structure).items():
        for name, key in zip(names, layout.own_keys(group), strict=False):
            rows[group, name] = layout.rows[key]
            put(FACTORS, (layout.rows[key], 1), name)
    for index, mode in enumerate(structure.modes):
        column = layout.column(index)
        put(FACTORS, (NAME_ROW, column), mode.name)
        for factor in mode.factors:
            put(
                FACTORS,
                (rows[factor.group, factor.name], column),
                factor.median,
                factor.beta_r,
                factor.beta_u,
            )
        loads = zip((*_LOADS, "basis"), mode.loads or (), strict=False)
        for key, value in (("A_UHS", mode.a_uhs), ("T1", mode.period), *loads):
            put(FACTORS, (layout.rows[key], column), value)
    for name, curve in ((SPECTRUM, structure.spectrum), (HAZARD, structure.hazard)):
        for row, point in enumerate(zip(*curve or (), strict=True), POINTS_TOP + 1):
            put(name, (row, POINTS_LEFT), *point)


class SavedInputs:
    """The inputs of a saved workbook. It refuses just what the workbook's own checks refuse."""

    def __init__(self, saved: SavedBook) -> None:
        self.saved = saved
        try:
            self.layout = Layout(**saved.shape)
            plausible = self.layout.plausible
        except TypeError:
            plausible = False
        if not plausible:
            raise saved.damaged()

    def coefficient(self) -> float:
        if (value := self._number(FACTORS, COEFFICIENT_CELL, "The coefficient", above=0)) is None:
            raise self._error(FACTORS, COEFFICIENT_CELL, "The coefficient is missing. The paper's is 1.65")
        return value

    def mode(self, index: int) -> FailureMode | None:
        """None if its columns are empty."""
        rows, column = self.layout.rows, self.layout.column(index)
        factors = tuple(factor for group in GROUPS for factor in self._factors(group, column))
        a_uhs, period = (self._number(FACTORS, (rows[key], column), key, above=0) for key in ("A_UHS", "T1"))
        given = [self._number(FACTORS, (rows[key], column), key) for key in _LOADS]
        strength, normal, total = given
        loads = None
        if strength is not None and normal is not None and total is not None:
            basis = str(self.saved.value(FACTORS, (rows["basis"], column)) or MEDIAN).lower()
            loads = Loads(strength, normal, total, basis)
        elif given.count(None) < len(given):
            key = _LOADS[given.index(None)]
            raise self._error(FACTORS, (rows[key], column), f"{key} is missing. Give S, P_N and P_T, or none")
        if not (factors or loads or a_uhs or period):
            return None
        name = to_text(self.saved.value(FACTORS, (NAME_ROW, column))) or f"Mode {index + 1}"
        return FailureMode(name, factors, loads, a_uhs, period)

    def spectrum(self) -> Spectrum | None:
        points = self._points(SPECTRUM, self.layout.spectrum_points)
        return Spectrum(*points.T) if points.size else None

    def hazard(self) -> RateCurve | None:
        points = self._points(HAZARD, self.layout.hazard_points)
        return RateCurve(*points.T) if points.size else None

    def _factors(self, group: str, column: int) -> list[Factor]:
        factors: list[Factor] = []
        for key in self.layout.factor_keys(group):
            row = self.layout.rows[key]
            median = self._number(FACTORS, (row, column), "The median", above=0)
            betas = [self._number(FACTORS, (row, column + i), "β", at_least=0) for i in range(1, MODE_WIDTH)]
            name = key
            if key not in STANDARD_FACTORS:
                name = to_text(self.saved.value(FACTORS, (row, 1)))
                if name in ("", *STANDARD_FACTORS, *(factor.name for factor in factors)):
                    name = f"{name or 'Factor'} (row {row})"
            if [median, *betas].count(None) < MODE_WIDTH:
                factors.append(Factor(name, group, median, *betas))
        return factors

    def _points(self, sheet: str, size: int) -> Floats:
        points: list[tuple[float, float]] = []
        for index, row in enumerate(range(POINTS_TOP + 1, POINTS_TOP + 1 + size)):
            place = row, POINTS_LEFT
            x = self._number(sheet, place, "The value", **{"above" if sheet == HAZARD else "at_least": 0})
            y = self._number(sheet, (row, POINTS_LEFT + 1), "The value", above=0)
            if x is None and y is None:
                continue
            if x is None or y is None or index != len(points):
                raise self._error(sheet, place, "Give two numbers in each row, with no empty row between")
            if points and x <= points[-1][0]:
                raise self._error(sheet, place, f"{x:g} must be above the value before it, {points[-1][0]:g}")
            if points and sheet == HAZARD and y > points[-1][1]:
                raise self._error(
                    sheet, place, f"The rate {y:g} must be at most the one before, {points[-1][1]:g}"
                )
            points.append((x, y))
        if len(points) == 1:
            raise self._error(sheet, (POINTS_TOP + 2, POINTS_LEFT), "Give at least two points, or none")
        return np.array(points)

    def _number(
        self,
        sheet: str,
        place: Position,
        name: str,
        *,
        above: float | None = None,
        at_least: float | None = None,
    ) -> float | None:
        value = self.saved.value(sheet, place)
        if value is None and place in self.saved.formulas.get(sheet, {}):
            raise self._error(sheet, place, why_not_number(NO_STORED_VALUE))
        if value is None:
            return None
        if isinstance(value, str | bool):
            raise self._error(sheet, place, f'"{value}" is text. Type it as a number')
        try:
            return float(numbers(name, value, above=above, at_least=at_least))
        except InputError as error:
            raise self._error(sheet, place, str(error).rstrip(".")) from None

    def _error(self, sheet: str, place: Position, words: str) -> InputError:
        return InputError(f"{self.saved.path.name}, sheet {sheet}, cell {address(place)}: {words}.")
