"""The charts, and the sheet of the points that they draw."""

from collections.abc import Iterator

from damcalc.demand.analysis import Analysis
from damcalc.workbooks.cloud.cells import WORKING, width_for
from damcalc.workbooks.cloud.fragility import Fragilities
from damcalc.workbooks.cloud.inputs import Inputs
from damcalc.workbooks.cloud.models import Models
from damcalc.workbooks.kit import Axis, Book, Chart, Column, Series, Sheet, Table, formula, text

_ROWS_A_CHART, _WIDTH_CM, _HEIGHT_CM = 19, 14.5, 9.4
_LINES = (("Median", "", "solid"), ("+1 dispersion", "+", "dash"), ("−1 dispersion", "-", "dash"))


def add_charts(
    book: Book,
    analysis: Analysis,
    inputs: Inputs,
    models: Models,
    fragilities: Fragilities,
    periods: Table | None,
) -> None:
    sheet = book.sheets["Charts"]
    charts = [_fragility(analysis, fragilities), *_clouds(book.sheets["Plotted"], analysis, inputs, models)]
    if periods:
        charts += _second_period(analysis, periods)
    sheet.set_widths(76, 76)
    for number, chart in enumerate(charts):
        row = 3 + number // 2 * _ROWS_A_CHART
        sheet.add_chart((row, 1 + number % 2), chart)
        if number and number % 4 == 0:
            sheet.page_breaks.append(row - 1)
    last = row + _ROWS_A_CHART - 1
    sheet.heights |= dict.fromkeys(range(2, last + 1), 15)
    for row in range(2, last + 1):
        sheet[row, 1] = text(None, look="plain")
    sheet.print_area = f"A1:B{last}"


def _chart(title: str, x: Axis, y: Axis, series: list[Series]) -> Chart:
    return Chart(title, x, y, series, width_cm=_WIDTH_CM, height_cm=_HEIGHT_CM)


def _fragility(analysis: Analysis, fragilities: Fragilities) -> Chart:
    curves, states = fragilities.curves, analysis.limit_states
    series = [
        Series(
            f"={fragilities.lines.cell('label', n)}",
            curves.column("x"),
            curves.column(f"p{n}"),
            line="solid" if state.model == "scalar" else "dash",
            colour=n // 2 if analysis.settings.conditional else n,
        )
        for n, state in enumerate(states)
    ]
    probability = Axis("Probability of exceedance", "0.0", low=0, high=1, step=0.2)
    return _chart("Fragility curves", Axis(analysis.cloud.first, low=0), probability, series)


def _clouds(sheet: Sheet, analysis: Analysis, inputs: Inputs, models: Models) -> Iterator[Chart]:
    first, data = analysis.cloud.first, inputs.data
    words = (
        "The ends of each fitted line, then the records. Zero has no place on a logarithmic axis, so a "
        "record with no response is hidden behind the record with the largest."
    )
    sheet.paragraph(2, 6, words)
    x = data.column("x0")
    for n, (name, key) in enumerate(inputs.response_keys.items()):
        b0, b1, s = (models.cell(figure, name) for figure in ("b0", "b1", "s"))
        y, width = data.column(key), width_for([name, first])
        columns = [Column("x", first, formula, [f"=MIN({x})", f"=MAX({x})"], WORKING, width=width)]
        for m, (title, sign, _) in enumerate(_LINES):
            source = f"=EXP({b0}+{b1}*LN({{x}}){sign and sign + s})"
            columns.append(Column(f"y{m}", f"{name} {title.lower()}", source, fmt="0.000E+00", width=width))
        ends = Table(sheet, 4, 2, columns, left=1 + 5 * n)
        shown = f"=IF({{data.{key}}}>0,"
        points = Table(sheet, 8, data.size, [
            Column("x", first, f"{shown}{{data.x0}},INDEX({x},MATCH(MAX({y}),{y},0)))", fmt=WORKING),
            Column("y", name, f"{shown}{{data.{key}}},MAX({y}))", fmt="0.000E+00"),
        ], left=1 + 5 * n, uses={"data": data})  # fmt: skip
        sheet.widths[5 + 5 * n] = 3
        series = [
            Series(
                "Records", points.column("x"), points.column("y"), line=None, marker="circle", marker_size=4
            )
        ]
        series += [
            Series(title, ends.column("x"), ends.column(f"y{m}"), line=line, colour=1)  # type: ignore[arg-type]
            for m, (title, _, line) in enumerate(_LINES)
        ]
        yield _chart(f"{name}: the cloud and its fit", Axis(first, log=True), Axis(name, log=True), series)
    sheet.pages_wide = -(-len(inputs.response_keys) // 2)


def _second_period(analysis: Analysis, table: Table) -> Iterator[Chart]:
    periods = list(analysis.cloud.spectra)
    across = Axis("Second period Tn (s)", log=periods[0] > 0 and periods[-1] / periods[0] > 30)
    for key, title, axis in (
        ("s", "Dispersion against the second period", Axis("Dispersion", "0.00", low=0)),
        ("d", "Reduction in dispersion", Axis("Reduction", "0%")),
    ):
        series = [
            Series(name, table.column("period"), table.column(f"{key}{n}"), marker="circle", marker_size=3)
            for n, name in enumerate(analysis.cloud.responses)
        ]
        yield _chart(title, across, axis, series)
