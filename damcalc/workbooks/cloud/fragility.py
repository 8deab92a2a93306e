"""Fragility curves and surfaces, and the annual rates that follow from them."""

from collections.abc import Iterator

import numpy as np

from damcalc.demand.analysis import Analysis, LimitState
from damcalc.workbooks.cloud.cells import (
    FIGURE,
    RATE,
    WORKING,
    band,
    expected,
    link,
    normal,
    ready,
    section,
    width_for,
)
from damcalc.workbooks.cloud.inputs import Inputs
from damcalc.workbooks.cloud.models import RESULTS_WIDTH, Models
from damcalc.workbooks.kit import Book, Cell, Column, Sheet, Table, constant, formula, header, recorded, text
from damcalc.workbooks.kit.book import address

_CURVE_POINTS = 80
_SURFACE_ROWS, _SURFACE_COLUMNS = 13, 7
_BINS = 200
_REACH = 5  # standard deviations that the bins cover on either side


class Fragilities:
    """Writes the sheets Fragility and Rates, and the second table of Results."""

    def __init__(self, book: Book, analysis: Analysis, inputs: Inputs, models: Models) -> None:
        self._book, self._inputs, self._models = book, inputs, models
        self._states, self._first = analysis.limit_states, analysis.cloud.first
        each = len(self._states) // len(inputs.thresholds)
        self._thresholds = [threshold for threshold in inputs.thresholds for _ in range(each)]
        self._firm = [next(m.firm for m in models.all if m.fit is state.fit) for state in self._states]
        self._width = width_for([self._first, *analysis.cloud.responses], 14)
        sheet = book.sheets["Fragility"]
        self.lines = self._line_table(sheet)
        self.curves = self._curve_table(sheet)
        rates = list(self._rate_blocks(book.sheets["Rates"], inputs.hazard)) if inputs.hazard else []
        self.results = self._result_table(book.sheets["Results"], rates)

    def _line(self, state: LimitState) -> list[str]:
        b0, b1, b2, s = (
            self._models.cell(key, state.response, state.model) for key in ("b0", "b1", "b2", "s")
        )
        if state.model == "scalar":
            return [f"={b0}", f"={b1}", f"={s}"]
        return [
            f"={b0}+{b2}*GivenIntercept",
            f"={b1}+{b2}*GivenSlope",
            f"=SQRT({s}^2+({b2}*GivenDispersion)^2)",
        ]

    def _line_table(self, sheet: Sheet) -> Table:
        states = self._states
        words = f"The line of ln response on ln {self._first} gives a lognormal curve (Equation 10)."
        if any(state.model == "vector" for state in states):
            words += " For a vector model, the second measure is first integrated out (Equations 2 and 3)."
        top = section(sheet, "Median and beta", words, 9)
        intercepts, slopes, dispersions = zip(*map(self._line, states), strict=True)
        medians, betas = (
            [expected(state.fragility[n], firm=firm) for state, firm in zip(states, self._firm, strict=True)]
            for n in (0, 1)
        )
        width = self._width
        return Table(sheet, top, len(states), [
            Column("response", "Response", text, [state.response for state in states], width=width),
            ready("threshold", "Threshold", [link(cell, "General") for cell in self._thresholds], width),
            Column("model", "Model", text, [state.model for state in states], align="center", width=width),
            Column("b0", "Intercept", formula, intercepts, WORKING, width=width),
            Column("b1", "Slope", formula, slopes, WORKING, width=width),
            Column("s", "Dispersion", formula, dispersions, WORKING, width=width),
            Column("median", f"Median {self._first}", "=EXP((LN({threshold})-{b0})/{b1})", fmt=WORKING, engine=medians, width=width),
            Column("beta", "Beta", "=IF({b1}>0,MAX({s},SQRT(Tiny))/{b1},NA())", fmt=WORKING, engine=betas, width=width),
            Column("label", "Name", '={response}&" > "&{threshold}&", "&{model}', width=width + 14, align="center"),
        ])  # fmt: skip

    def _probability(self, n: int, intensity: str) -> str:
        median, beta = (self.lines.cell(key, n) for key in ("median", "beta"))
        return f"={normal(f'LN({intensity}/{median})/{beta}')}*{self._models.not_zero(self._states[n].response, intensity)}"

    def _title(self, n: int) -> Cell:
        return formula(f"={self.lines.cell('label', n)}", align="center", wrap=True, look="header")

    def _curve_table(self, sheet: Sheet) -> Table:
        top = section(
            sheet,
            "Fragility curves",
            "The chance of exceeding each threshold, with the zero-response term (Equation 12).",
            9,
        )
        end = f"MAX({self._inputs.data.column('x0')},{self.lines.column('median')})"
        sheet.put_row((top, 1), [text("Last intensity"), formula(f"={end}", WORKING)])
        columns = [
            Column(
                "share", "Share of the last", text, np.arange(1, _CURVE_POINTS + 1) / _CURVE_POINTS, "0.00%"
            ),
            Column("x", self._first, f"={{share}}*$B${top}", fmt=WORKING),
        ]
        largest = max(self._inputs.largest_intensity, *(state.fragility.median for state in self._states))
        levels = largest * np.arange(1, _CURVE_POINTS + 1) / _CURVE_POINTS
        for n, state in enumerate(self._states):
            engine = [expected(p, firm=all(self._firm)) for p in state.fragility.probability(levels)]
            columns.append(
                Column(
                    f"p{n}",
                    self._title(n),
                    self._probability(n, "{x}"),
                    fmt=WORKING,
                    engine=engine,
                    width=self._width,
                )
            )
        return Table(sheet, top + 2, _CURVE_POINTS, columns)

    def _rate_blocks(self, sheet: Sheet, hazard: Table) -> Iterator[str]:
        """Six columns for each limit state. Yields a reference to each sum."""
        words = (
            "Equation 1, integrated by parts: the rise of the fragility curve across each bin of ln "
            "intensity, times the hazard at the bin's middle. The bins follow the median and beta."
        )
        sheet.paragraph(2, 7, words)
        sheet.put_row("A3", [text("Reach"), constant(_REACH)])
        sheet.span("C3", "G3", text("Standard deviations that the bins cover on either side.", look="note"))
        self._book.define("Reach", sheet.ref("B3"))
        u, v, k = (hazard.column(key, rows=hazard.size - 1) for key in ("u", "v", "k"))
        labels = ("Slope k", "Lowest ln", "Highest ln", "Bin width", "Annual rate")
        for row, label in enumerate(labels, 6):
            sheet[row, 1] = text(label, bold=label == labels[-1])
        bins = Table(sheet, 12, _BINS, [Column("n", "Bin", text, range(1, _BINS + 1), "0", align="center")])
        for n, state in enumerate(self._states):
            left = 2 + 6 * n
            slope, low, high, step = (address((row, left), fixed=True) for row in range(6, 10))
            median, beta = (self.lines.cell(key, n) for key in ("median", "beta"))
            mean, deviation = (self._models.zero_cell(key, state.response) for key in ("mean", "sd"))
            table = Table(sheet, 12, _BINS, [
                Column("edge", "Intensity at the top", f"=EXP({low}+{{bins.n}}*{step})", fmt=WORKING),
                Column("p", "Fragility at the top", self._probability(n, "{edge}"), fmt=RATE),
                Column("u", "ln intensity, middle", f"=LN({{edge}})-{step}/2", fmt=WORKING),
                Column("i", "Hazard segment", f"=IFERROR(MATCH({{u}},{u},1),1)", fmt="0", width=10),
                Column("h", "Hazard (per year)", f"=EXP(INDEX({v},{{i}})-INDEX({k},{{i}})*({{u}}-INDEX({u},{{i}})))", fmt=RATE),
                Column("rate", "Rate (per year)", "=({p}-SUM({p:previous}))*{h}", fmt=RATE),
            ], left=left, uses={"bins": bins})  # fmt: skip
            sheet.span((5, left), (5, table.right), self._title(n))
            sources = (
                f"=MAX(INDEX({k},1),INDEX({k},IFERROR(MATCH(LN({median}),{u},1),1)))",
                f"=LN({median})-{beta}*(Reach+{slope}*{beta})",
                ""
                f"=MAX(LN({median})+Reach*{beta},IF(ISNUMBER({deviation}),LN({mean}+Reach*{deviation}),{low}))",
                f"=({high}-{low})/ROWS({bins.column('n')})",
            )
            for row, source in enumerate(sources, 6):
                sheet[row, left] = formula(source, WORKING)
            sheet[10, left] = formula(f"=SUM({table.column('rate')})", RATE, look="result")
            yield sheet.ref((10, left))
        bins.as_main(1, filtered=False)
        sheet.print_rows = "5:12"
        sheet.pages_wide = -(-len(self._states) // 2)

    def _result_table(self, sheet: Sheet, rates: list[str]) -> Table:
        states, lines = self._states, self.lines
        words = (
            f"The response exceeds its threshold with probability Φ(ln({self._first} / median) / beta), "
            "times the chance that it is not zero."
        )
        words += (
            " The annual rate is summed in bins; the engine's is the exact integral."
            if rates
            else " Annual rates need a hazard curve."
        )
        top = section(sheet, "Fragility and annual rates" if rates else "Fragility", words, RESULTS_WIDTH)

        def linked(key: str, title: str, fmt: str, look: str = "result") -> Column:
            return ready(key, title, [link(lines.cell(key, n), fmt, look=look) for n in range(len(states))])

        columns = [
            Column("response", "Response", text, [state.response for state in states]),
            Column("model", "Model", text, [state.model for state in states]),
            linked("threshold", "Threshold", "General", "body"),
            linked("median", f"Median {self._first}", FIGURE),
            linked("beta", "Beta", FIGURE),
        ]
        if rates:
            exact = [state.rate.annual_rate for state in states if state.rate]
            columns += [
                ready("rate", "Annual rate (per year)", [link(cell, RATE, look="result") for cell in rates]),
                Column(
                    "period",
                    "Return period (years)",
                    '=IF({rate}>Tiny,1/{rate},"–")',
                    fmt="[<10000000]#,##0;0.00E+00",
                    align="right",
                ),
                Column("exact", "Engine's rate (per year)", recorded, exact, RATE),
            ]
        return Table(sheet, top, len(states), columns)


def add_surfaces(sheet: Sheet, analysis: Analysis, inputs: Inputs, models: Models) -> None:
    """P(exceedance) over a grid of both measures, which spans the records in equal ratios."""
    first, second = analysis.cloud.first, str(analysis.settings.second)
    last = _SURFACE_COLUMNS + 1
    sheet.set_widths(width_for([first], 16), *[12] * _SURFACE_COLUMNS)
    sheet.landscape = False
    words = (
        "The chance of exceeding each threshold, given both measures (Equations 12 and 13). The grid spans "
        "the records in equal ratios; its far corners are combinations that no record has."
    )
    sheet.paragraph(2, last, words)

    def level(measure: str, step: int, steps: int) -> tuple[str, float]:
        cells, values = inputs.data.column(inputs.measure_keys[measure]), analysis.cloud.measures[measure]
        source = f"=MIN({cells})*(MAX({cells})/MIN({cells}))^({step}/{steps - 1})"
        return source, np.geomspace(values.min(), values.max(), steps)[step]

    across = [level(second, n, _SURFACE_COLUMNS) for n in range(_SURFACE_COLUMNS)]
    down = [level(first, n, _SURFACE_ROWS) for n in range(_SURFACE_ROWS)]
    for number, ((name, value), threshold) in enumerate(
        zip(analysis.settings.thresholds, inputs.thresholds, strict=True)
    ):
        model = next(model for model in models.all if (model.response, model.kind) == (name, "vector"))
        b0, b1, b2, s = (models.cell(key, name, "vector") for key in ("b0", "b1", "b2", "s"))
        top = max(sheet.rows) + 4
        if number and number % 3 == 0:
            sheet.page_breaks.append(top - 3)
        sheet.put_row(
            (top - 2, 1),
            [
                text(name, bold=True, look="plain", wrap=True),
                text("exceeds", look="plain", align="right"),
                link(threshold, "General", bold=True, look="plain"),
            ],
        )
        sheet.span((top - 1, 1), (top, 1), header(first))
        band(sheet, top - 1, 2, last, second)
        sheet.put_row(
            (top, 2), [formula(source, FIGURE, look="header", align="right") for source, _ in across]
        )
        for row, (source, x) in enumerate(down, top + 1):
            sheet[row, 1] = formula(source, FIGURE, bold=True, align="center")
            for column, (_, z) in enumerate(across, 2):
                above = address((top, column), fixed=True)[1:]
                score = f"({b0}+{b1}*LN($A{row})+{b2}*LN({above})-LN({threshold}))/MAX({s},SQRT(Tiny))"
                engine = expected(float(model.fit.probability(value, x, z)), firm=model.firm)
                sheet[row, column] = formula(
                    f"={normal(score)}*{models.not_zero(name, f'$A{row}')}", FIGURE, engine=engine
                )
