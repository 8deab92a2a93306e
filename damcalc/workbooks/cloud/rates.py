"""The sheet Rates: each fragility curve summed over the hazard curve."""

from damcalc.demand.analysis import Analysis
from damcalc.workbooks.cloud.cells import RATE, WORKING
from damcalc.workbooks.cloud.fragility import Fragilities
from damcalc.workbooks.cloud.models import Models
from damcalc.workbooks.kit import Book, Column, Table, constant, formula, text
from damcalc.workbooks.kit.book import address

_BINS = 200
_REACH = 5  # standard deviations that the bins cover on either side
_TITLE_ROW, _TOP = 5, 12
_STEPS = ("Slope k", "Lowest ln", "Highest ln", "Bin width", "Annual rate")


def add_rates(
    book: Book, analysis: Analysis, hazard: Table, models: Models, fragilities: Fragilities
) -> list[str]:
    """Six columns for each limit state. Returns a reference to each sum."""
    sheet = book.sheets["Rates"]
    words = (
        "Equation 1, integrated by parts: the rise of the fragility curve across each bin of ln intensity, "
        "times the hazard at the bin's middle. The bins follow the median and beta."
    )
    sheet.paragraph(2, 7, words)
    sheet.put_row("A3", [text("Reach"), constant(_REACH)])
    sheet.span("C3", "G3", text(" Standard deviations that the bins cover on either side.", look="note"))
    book.define("Reach", sheet.ref("B3"))
    for row, label in enumerate(_STEPS, _TITLE_ROW + 1):
        sheet[row, 1] = text(label, bold=label == _STEPS[-1])
    bins = Table(sheet, _TOP, _BINS, [Column("n", "Bin", text, range(1, _BINS + 1), "0", align="center")])
    u, v, k = (hazard.column(key, rows=hazard.size - 1) for key in ("u", "v", "k"))

    sums = []
    for n, state in enumerate(analysis.limit_states):
        left = 2 + 6 * n
        slope, low, high, step, _ = (address((_TITLE_ROW + row, left), fixed=True) for row in range(1, 6))
        median, beta = (fragilities.lines.cell(key, n) for key in ("median", "beta"))
        mean, deviation = (models.zero_cell(key, state.response) for key in ("mean", "sd"))
        at_middle = f"=EXP(INDEX({v},{{i}})-INDEX({k},{{i}})*({{u}}-INDEX({u},{{i}})))"
        columns = [
            Column("edge", "Intensity at the top", f"=EXP({low}+{{bins.n}}*{step})", fmt=WORKING),
            Column("p", "Fragility at the top", fragilities.probability(n, "{edge}"), fmt=RATE),
            Column("u", "ln intensity, middle", f"=LN({{edge}})-{step}/2", fmt=WORKING),
            Column("i", "Hazard segment", f"=IFERROR(MATCH({{u}},{u},1),1)", fmt="0", width=10),
            Column("h", "Hazard (per year)", at_middle, fmt=RATE),
            Column("rate", "Rate (per year)", "=({p}-SUM({p:previous}))*{h}", fmt=RATE),
        ]
        table = Table(sheet, _TOP, _BINS, columns, left=left, uses={"bins": bins})
        sheet.span((_TITLE_ROW, left), (_TITLE_ROW, table.right), fragilities.title(n))
        past_zeros = f"IF(ISNUMBER({deviation}),LN({mean}+Reach*{deviation}),{low})"
        steps = (
            f"=MAX(INDEX({k},1),INDEX({k},IFERROR(MATCH(LN({median}),{u},1),1)))",
            f"=LN({median})-{beta}*(Reach+{slope}*{beta})",
            f"=MAX(LN({median})+Reach*{beta},{past_zeros})",
            f"=({high}-{low})/ROWS({bins.column('n')})",
        )
        for row, source in enumerate(steps, _TITLE_ROW + 1):
            sheet[row, left] = formula(source, WORKING)
        total = (_TITLE_ROW + len(_STEPS), left)
        sheet[total] = formula(f"=SUM({table.column('rate')})", RATE, look="result")
        sums.append(sheet.ref(total))
    bins.as_main(1, filtered=False)
    sheet.print_rows = f"{_TITLE_ROW}:{_TOP}"
    sheet.landscape, sheet.pages_wide = False, -(-len(sums) // 2)
    return sums
