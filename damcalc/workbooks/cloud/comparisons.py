"""The measures side by side, laid out like Tables 2 to 5 and Figures 7 and 8 of the Folsom paper."""

from damcalc.demand.analysis import Analysis
from damcalc.workbooks.cloud.cells import DASH, FIGURE, band, dash, link, ready, section, width_for
from damcalc.workbooks.cloud.inputs import Inputs
from damcalc.workbooks.cloud.regressions import ALL, Fit, Regressions
from damcalc.workbooks.kit import Cell, Column, Sheet, Table, formula, header, text

_R_SQUARED = "\\(0.00\\)"
_COUNT = "\\(0\\)"


def add_efficiency(sheet: Sheet, analysis: Analysis, inputs: Inputs, fits: Regressions) -> None:
    responses, measures = list(analysis.cloud.responses), list(analysis.cloud.measures)
    parts = [*range(1, len(inputs.range_labels) + 1), ALL]
    last = 1 + 2 * max(len(responses), len(parts))
    sheet.set_widths(width_for([*responses, *measures], 22), *[max(width_for(responses) / 2, 9)] * (last - 1))

    words = "The dispersion of each response on each measure, with R² in brackets. Lower is better."
    top = section(sheet, "Table 2. Single measures", words, last)
    sheet[top, 1] = header("Measure", align="left")
    for row, measure in enumerate(measures, top + 1):
        sheet[row, 1] = text(measure)
    best = top + len(measures) + 1
    sheet[best, 1] = text("Most efficient", bold=True)
    for column, response in zip(range(2, last, 2), responses, strict=False):
        band(sheet, top, column, column + 1, response)
        for row, measure in enumerate(measures, top + 1):
            sheet.put_row((row, column), _pair(fits, Fit(response, ALL, measure), "r2", _R_SQUARED))
        names, figures = (sheet.ref((top + 1, n), (best - 1, n)).rpartition("!")[2] for n in (1, column))
        lowest = f"=INDEX({names},MATCH(MIN({figures}),{figures},0))"
        sheet.span(
            (best, column), (best, column + 1), formula(lowest, align="center", look="result", wrap=True)
        )

    words = (
        f"The dispersion of a separate fit within each range of {measures[0]}, with its number of records in "
        "brackets. A figure from few records is unreliable."
    )
    top = section(sheet, f"Table 3. Ranges of {measures[0]}", words, last)
    sheet[top, 1] = header("Response", align="left")
    for column, part in zip(range(2, last, 2), parts, strict=False):
        title = (
            formula(f"={inputs.range_labels[part - 1]}", align="center", look="header")
            if part
            else header("all")
        )
        sheet.span((top, column), (top, column + 1), title)
        for row, response in enumerate(responses, top + 1):
            sheet[row, 1] = text(response)
            sheet.put_row((row, column), _pair(fits, Fit(response, part, measures[0]), "n", _COUNT))


def _pair(fits: Regressions, fit: Fit, key: str, fmt: str) -> list[Cell]:
    return [link(fits.cell("s", fit)), link(fits.cell(key, fit), fmt, align="left")]


def add_pairs(sheet: Sheet, analysis: Analysis, fits: Regressions) -> None:
    """Each table serves two responses, one in each triangle, as the paper's do."""
    responses, measures = list(analysis.cloud.responses), list(analysis.cloud.measures)
    last = len(measures) + 1
    sheet.set_widths(width_for(measures, 22), *[width_for(measures, 14)] * len(measures))
    for number, start in enumerate(range(0, len(responses), 2), 4):
        upper, *lower = responses[start : start + 2]
        words = f"The dispersion on each pair of measures. The upper triangle is for {upper}"
        words += f"; the lower, in bold, is for {lower[0]}." if lower else "."
        top = section(sheet, f"Table {number}. {' and '.join([upper, *lower])}", words, last)
        sheet.put_row(
            (top, 1), [header("Measure", align="left"), *(header(name, align="right") for name in measures)]
        )
        for i, down in enumerate(measures):
            sheet[top + 1 + i, 1] = text(down)
            for j, across in enumerate(measures):
                cell = dash() if i == j else text(None)
                if i < j:
                    cell = link(fits.cell("s", Fit(upper, ALL, down, across)))
                elif i > j and lower:
                    cell = link(fits.cell("s", Fit(lower[0], ALL, across, down)), bold=True)
                sheet[top + 1 + i, 2 + j] = cell


def add_second_period(sheet: Sheet, analysis: Analysis, inputs: Inputs, fits: Regressions) -> Table:
    """Returns the table by period, with a dispersion s0, s1, ... and a reduction d0, d1, ... for each response."""
    first, periods, responses = (
        analysis.cloud.first,
        list(analysis.cloud.spectra),
        list(analysis.cloud.responses),
    )
    samples = [Fit(name, part, first) for name in responses for part in range(len(inputs.range_labels) + 1)]
    width = width_for(responses, 13)
    words = (
        f"Ψ = Sa(Tn) / {first} is added as a second measure, for each second period Tn. The records needed "
        "for the same standard error scale as the square of the dispersion (Equation 15)."
    )
    top = section(sheet, "The best second period", words, 9)
    lower_top = top + len(samples) + 4
    listed = sheet.ref((lower_top + 1, 1), (lower_top + len(periods), 1)).rpartition("!")[2]

    tried = [
        fits.cells("s", fit._replace(second=periods[0]), fit._replace(second=periods[-1])) for fit in samples
    ]
    lowest = [
        formula(f'=IF(COUNT({cells})>0,MIN({cells}),"{DASH}")', FIGURE, align="right") for cells in tried
    ]
    at = [
        formula(
            f'=IF(ISNUMBER($E{row}),INDEX({listed},MATCH($E{row},{cells},0)),"{DASH}")',
            "0.00#",
            align="right",
            look="result",
        )
        for row, cells in enumerate(tried, top + 1)
    ]
    parts = [
        link(inputs.range_labels[fit.part - 1], "General", align="left")
        if fit.part
        else text("all", bold=True)
        for fit in samples
    ]
    ratio = "{vector}/MAX({scalar},Tiny)"
    Table(sheet, top, len(samples), [
        Column("response", "Response", text, [fit.response for fit in samples], width=width),
        ready("part", f"Range of {first}", parts, width),
        ready("n", "Records", [link(fits.cell("n", fit), "0") for fit in samples]),
        ready("scalar", "Dispersion without Ψ", [link(fits.cell("s", fit)) for fit in samples]),
        ready("vector", "Least dispersion with Ψ", lowest),
        ready("period", "Best Tn (s)", at),
        Column("gain", "Reduction", f'=IF(ISNUMBER({{vector}}),1-{ratio},"{DASH}")', fmt="0.0%", align="right"),
        Column("needed", "Records needed", f'=IF(ISNUMBER({{gain}}),(1-{{gain}})^2,"{DASH}")', fmt="0%", align="right"),
        Column("warning", "Warning", '=IF({n}<FewRecords,"few records","")', align="center"),
    ])  # fmt: skip

    section(
        sheet,
        "Every second period, over all the records",
        "The figures for each range are on the sheet Two measures.",
        9,
    )
    sheet.page_breaks.append(lower_top - 3)
    columns = [Column("period", "Tn (s)", text, periods, "0.00#", align="center")]
    for n, name in enumerate(responses):
        fit = Fit(name, ALL, first)
        columns += [
            ready(
                f"s{n}",
                f"{name} dispersion",
                [link(fits.cell("s", fit._replace(second=period))) for period in periods],
                width,
            ),
            Column(
                f"d{n}",
                f"{name} reduction",
                f'=IF(ISNUMBER({{s{n}}}),1-{{s{n}}}/MAX({fits.cell("s", fit)},Tiny),"{DASH}")',
                fmt="0.0%",
                align="right",
                width=width,
            ),
        ]
    return Table(sheet, lower_top, len(periods), columns)
