"""The sheets that a user may edit, and how `verify` reads them back."""

from typing import Any

import numpy as np
from openpyxl.utils import range_boundaries

from damcalc.arrays import Floats
from damcalc.demand.analysis import Analysis, Cloud, Settings
from damcalc.demand.cloud import CONSTANT, DIVISORS, FEW_RECORDS, SAME_MEASURE
from damcalc.demand.rates import Conditional
from damcalc.errors import InputError
from damcalc.hazard.risk import RateCurve
from damcalc.workbooks.cloud.cells import RATE, WORKING, dash, section, width_for
from damcalc.workbooks.kit import (
    Axis,
    Book,
    Cell,
    Chart,
    Column,
    Rule,
    SavedBook,
    Series,
    Table,
    choice,
    constant,
    entry,
    formula,
    header,
    number,
    text,
)
from damcalc.workbooks.kit.book import address

POSITIVE = number(0, above=True)


class Inputs:
    """Writes the sheets Data, Settings and Hazard, and keeps in the book's shape where their inputs are."""

    def __init__(self, book: Book, analysis: Analysis) -> None:
        cloud, settings = analysis.cloud, analysis.settings
        self._book, self._sheet = book, book.sheets["Settings"]
        self._places: dict[str, str] = {}
        book.shape |= {
            "responses": list(cloud.responses),
            "measures": list(cloud.measures),
            "periods": list(cloud.spectra),
            "second": settings.second,
            "thresholds": [name for name, _ in settings.thresholds],
            "places": self._places,
        }
        self.response_keys = {name: f"y{n}" for n, name in enumerate(cloud.responses)}
        self.measure_keys = {name: f"x{n}" for n, name in enumerate(cloud.measures)}
        self.period_keys = {period: f"t{n}" for n, period in enumerate(cloud.spectra)}
        self.data = self._data(cloud)
        self.largest_intensity = float(cloud.measures[cloud.first].max())

        self._sheet.set_widths(max(40, width_for(cloud.responses) + 14), 14, 62)
        self._sheet.landscape = False
        self.thresholds = self._thresholds(settings)
        self.edges, self.range_labels = self._ranges(analysis)
        self.drop_below, self.censor_at = self._fitting(settings)
        if settings.conditional:
            self._conditional(settings.conditional, cloud.first, str(settings.second))
        self._constants()
        self.hazard = self._hazard(settings.hazard, cloud.first) if settings.hazard else None

    def _data(self, cloud: Cloud) -> Table:
        sheet = self._book.sheets["Data"]
        groups = (
            (self.response_keys, cloud.responses, "{}", number(0)),
            (self.measure_keys, cloud.measures, "{}", POSITIVE),
            (self.period_keys, cloud.spectra, "Sa at {:g} s", POSITIVE),
        )
        columns = [Column("record", "Record", entry, cloud.records, "@", width=width_for(cloud.records))]
        for keys, series, title, rule in groups:
            for name, values in series.items():
                label = title.format(name)
                fmt = _format_for(values)
                columns.append(
                    Column(keys[name], label, entry, values, fmt, width=width_for([label]) + 1, rule=rule)
                )  # type: ignore[index]
        table = Table(sheet, 4, len(cloud.records), columns)
        sheet["A2"] = text(
            "The responses, then the intensity measures, in the units of the input.", look="note"
        )
        table.as_main(1)
        sheet.pages_wide = 0 if len(columns) > 12 else 1
        self._places["data"] = address((table.top + 1, 2), (table.bottom, table.right))
        return table

    def _section(self, title: str, words: str) -> None:
        top = section(self._sheet, title, words, 3)
        self._sheet.put_row(
            (top, 1), [header("Item", align="left"), header("Value"), header("Meaning", align="left")]
        )

    def _line(
        self, label: str | Cell, cell: Cell, meaning: str, key: str = "", rule: Rule | None = None
    ) -> str:
        """Add a line to Settings, and return its value's reference. `key` names an input for `read`."""
        row = max(self._sheet.rows) + 1
        first = text(label, wrap=True) if isinstance(label, str) else label
        self._sheet.put_row((row, 1), [first, cell, text(meaning, wrap=True)])
        if key:
            self._places[key] = address((row, 2))
        if rule:
            self._sheet.validate(address((row, 2)), rule)
        return self._sheet.ref((row, 2))

    def _thresholds(self, settings: Settings) -> list[str]:
        self._section("Thresholds", "Each gives a fragility curve: the chance that the response exceeds it.")
        return [
            self._line(name, entry(value), "In the units of the response.", f"threshold {n}", POSITIVE)
            for n, (name, value) in enumerate(settings.thresholds)
        ]

    def _ranges(self, analysis: Analysis) -> tuple[str, list[str]]:
        edges = analysis.settings.edges
        self._section(
            f"Ranges of {analysis.cloud.first}", "For Table 3 and the second period. The edges must rise."
        )
        top = max(self._sheet.rows) + 1
        for n, edge in enumerate(edges):
            low = f"B{top + n - 1}" if n else '"0"'
            label = formula(f'={low}&" to "&B{top + n}', align="left")
            self._line(
                label, entry(edge), f"The upper edge of range {n + 1}, included in it.", f"edge {n}", POSITIVE
            )
        last = top + len(edges) - 1
        self._line(
            formula(f'="above "&B{last}', align="left"), dash(), f"Range {len(edges) + 1} has no upper edge."
        )
        return self._sheet.ref((top, 2), (last, 2)), [
            self._sheet.ref((row, 1)) for row in range(top, last + 2)
        ]

    def _fitting(self, settings: Settings) -> tuple[dict[str, str], dict[str, str]]:
        self._section("Fitting", "How the dispersion is found, and which responses are set apart.")
        meaning = "The sum of squares is divided by records less coefficients (n-p), or by n-1."
        divisor = self._line(
            "Divisor", entry(settings.divisor, align="right"), meaning, "divisor", choice(DIVISORS)
        )
        for name, label, count in (("ScalarLost", "one measure", 2), ("VectorLost", "two measures", 3)):
            lost = formula(f'=IF({divisor}="n-1",1,{count})', "0")
            self._book.define(name, self._line(f"Taken off n, for {label}", lost, f"Named {name}."))
        floors = {
            name: self._line(
                f"{name}: leave out below",
                entry(value),
                "Zeros still count as zeros.",
                f"drop {name}",
                number(0),
            )
            for name, value in settings.drop_below.items()
        }
        meaning = "A response at or above this counts only as at least this."
        limits = {
            name: self._line(f"{name}: censor at", entry(value), meaning, f"censor {name}", POSITIVE)
            for name, value in settings.censor_at.items()
        }
        return floors, limits

    def _conditional(self, conditional: Conditional, first: str, second: str) -> None:
        self._section(
            f"{second} at the site, given {first}", f"ln {second} is normal about c0 + c1 · ln {first}."
        )
        lines = (
            ("c0", "GivenIntercept", number(-100, 100)),
            ("c1", "GivenSlope", number(-100, 100)),
            ("Dispersion", "GivenDispersion", number(0)),
        )
        for n, ((label, name, rule), value) in enumerate(zip(lines, conditional, strict=True)):
            self._book.define(name, self._line(label, entry(value), f"Named {name}.", f"given {n}", rule))

    def _constants(self) -> None:
        self._section("Constants", "Where a fit is doubtful, and where there is none.")
        for name, value, fmt, meaning in (
            ("FewRecords", FEW_RECORDS, "0", "A fit on fewer records is marked as unreliable."),
            ("SameMeasure", SAME_MEASURE, "0E+00", "Two measures are collinear when 1 − r² is below this."),
            ("Tiny", CONSTANT**2, "0E+00", "A sum of squares below this is zero: the values are constant."),
        ):
            self._book.define(name, self._line(name, constant(value, fmt), meaning))

    def _hazard(self, curve: RateCurve, first: str) -> Table:
        sheet = self._book.sheets["Hazard"]
        sheet.paragraph(
            2, 5, "Straight between its points in log-log axes, with both end segments carried on."
        )
        table = Table(sheet, 4, curve.intensities.size, [
            Column("a", first, entry, curve.intensities, _format_for(curve.intensities), width=width_for([first], 14), rule=POSITIVE),
            Column("rate", "Rate of exceedance (per year)", entry, curve.annual_rates, "0.000E+00", width=18, rule=POSITIVE),
            Column("u", "ln intensity", "=LN({a})", fmt=WORKING),
            Column("v", "ln rate", "=LN({rate})", fmt=WORKING),
            Column("k", "Slope k, to the next point", "=({v}-{v:next})/({u:next}-{u})", fmt=WORKING, width=14),
        ])  # fmt: skip
        sheet[table.bottom, table.right] = dash()
        self._places["hazard"] = address((table.top + 1, 1), (table.bottom, 2))
        series = [Series("Hazard", table.column("a"), table.column("rate"), marker="circle")]
        axes = Axis(first, log=True), Axis("Rate of exceedance (per year)", RATE.replace(".00", ""), log=True)
        sheet.add_chart("G4", Chart("Hazard curve", *axes, series, width_cm=13))
        return table


def _format_for(values: Floats) -> str:
    """About four digits for a typical value."""
    typical = np.median(values[values > 0])
    places = 3 - int(np.floor(np.log10(typical)))
    return "0.000E+00" if places > 7 else f"{0:.{max(places, 0)}f}"


def read(saved: SavedBook) -> Analysis:
    """The analysis of the inputs as they now stand in a saved workbook."""
    shape: dict[str, Any] = saved.shape
    places: dict[str, str] = shape["places"]

    def settings_for(kind: str) -> dict[str, float]:
        return {
            key.removeprefix(f"{kind} "): _numbers(saved, "Settings", cell).item()
            for key, cell in sorted(places.items(), key=lambda item: range_boundaries(item[1]))
            if key.startswith(f"{kind} ")
        }

    data = _numbers(saved, "Data", places["data"])
    columns = iter(data.T)
    responses, measures, spectra = (
        {name: next(columns) for name in shape[key]} for key in ("responses", "measures", "periods")
    )
    hazard = None
    if "hazard" in places:
        points = _numbers(saved, "Hazard", places["hazard"])
        hazard = RateCurve.clean(*points.T)
        if not np.array_equal(hazard.intensities, points[:, 0]):
            raise InputError(
                f"{saved.path}, sheet Hazard: the intensities must rise, and the rates be above 0."
            )
    given = settings_for("given")
    settings = Settings(
        thresholds=list(zip(shape["thresholds"], settings_for("threshold").values(), strict=True)),
        edges=list(settings_for("edge").values()),
        second=shape["second"],
        divisor=str(saved.value("Settings", places["divisor"])).lower(),
        censor_at=settings_for("censor"),
        drop_below=settings_for("drop"),
        hazard=hazard,
        conditional=Conditional(*given.values()) if given else None,
    )
    return Analysis(Cloud([""] * len(data), responses, measures, spectra), settings)


def _numbers(saved: SavedBook, sheet: str, cells: str) -> Floats:
    left, top = (int(bound or 0) for bound in range_boundaries(cells)[:2])
    block = saved.block(sheet, cells)
    for row, values in enumerate(block, top):
        for column, value in enumerate(values, left):
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError(
                    f"{saved.path}, sheet {sheet}, cell {address((row, column))}: it must hold a number."
                )
    return np.array(block, dtype=np.float64)
