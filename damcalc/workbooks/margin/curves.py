"""The fragility curves of a failure mode: their points on the sheet Curves, and their chart."""

from collections.abc import Sequence

from damcalc.margin.capacity import CONFIDENCES
from damcalc.workbooks.kit import Axis, Chart, Column, Series, Sheet, Table, constant, formula, heading, text

#: The constants that hold the confidence levels.
CONFIDENCE_NAMES = ("LowConfidence", "MiddleConfidence", "HighConfidence")

_STEPS = 100
_COLUMNS = len(CONFIDENCES) + 4


def add_curves(sheet: Sheet, index: int, label: str, title: str, sources: Sequence[str]) -> Chart:
    """Add the `index`th block of curves. `sources` are formulas, with no "=", for A_M, β_R, β_U and HCLPF."""
    left = 1 + index * _COLUMNS
    median, beta_r, beta_u, hclpf, spread, beta_c, end, low = (
        sheet.ref((row, left + 2)).split("!")[1] for row in range(4, 12)
    )
    lines = (
        *zip(("A_M (g)", "β_R", "β_U", "HCLPF (g)"), sources, strict=True),
        ("β_R, kept above 0", f"MAX({beta_r},SmallestBeta)"),
        ("β_C, kept above 0", f"SQRT(SUMSQ({spread},{beta_u}))"),
        ("End of the chart (g)", f"{median}*(1+EXP({beta_r}+{beta_u}))"),
        ("Probability at HCLPF", "1-HighConfidence"),
    )
    sheet[3, left] = heading(label)
    for row, (words, source) in enumerate(lines, 4):
        sheet.span((row, left), (row, left + 1), text(words))
        sheet[row, left + 2] = formula(f"={source}", "0.000")

    ratio = f"LN({{a}}/{median})"
    columns = [
        Column(
            "share",
            "Share of the chart",
            constant,
            [step / _STEPS for step in range(1, _STEPS + 1)],
            "0.00",
            width=10,
        ),
        Column("a", "Acceleration (g)", f"={{share}}*{end}", fmt="0.000"),
    ]
    for name, level in zip(CONFIDENCE_NAMES, CONFIDENCES, strict=True):
        source = f"=_xlfn.NORM.S.DIST(({ratio}+{beta_u}*_xlfn.NORM.S.INV({name}))/{spread},TRUE)"
        columns.append(Column(name.lower(), f"{100 * level:g} % confidence", source, fmt="0.0000", width=11))
    columns.append(
        Column("mean", "Mean", f"=_xlfn.NORM.S.DIST({ratio}/{beta_c},TRUE)", fmt="0.0000", width=10)
    )
    table = Table(sheet, 13, _STEPS, columns, left=left)
    sheet.widths[table.right + 1] = 3
    sheet.freeze, sheet.print_rows, sheet.pages_tall = "A14", "13:13", 2

    x = table.column("a")
    series = [
        Series(
            str(column.header), x, table.column(column.key), line="solid" if column.key == "mean" else "dash"
        )
        for column in reversed(columns[2:])
    ]
    series.append(
        Series(
            "HCLPF",
            f"{sheet.name}!{hclpf}",
            f"{sheet.name}!{low}",
            line=None,
            marker="diamond",
            colour=6,
            marker_size=8,
        )
    )
    probability = Axis("Probability of failure", "0.0", low=0, high=1, step=0.1)
    return Chart(title, Axis("Acceleration (g)", "General", low=0), probability, series, height_cm=10)
