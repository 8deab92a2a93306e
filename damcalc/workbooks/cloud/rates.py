"""The sheet Rates: each fragility curve summed over the hazard curve."""

from damcalc.demand.analysis import Analysis
from damcalc.workbooks.cloud.cells import RATE, WORKING
from damcalc.workbooks.cloud.fragility import Fragilities
from damcalc.workbooks.cloud.models import Models
from damcalc.workbooks.kit import Book, Column, Table, constant, formula, text
from damcalc.workbooks.kit.book import address

_BINS = 200
_REACH = 5  # standard deviations that the bins cover on either side
_STEPS = ("Slope k", "Lowest ln", "Step", "Zeros: lowest ln", "Zeros: step", "Annual rate")
_TITLE_ROW, _TOP = 5, 13
_COLUMNS = 7


def add_rates(
    book: Book, analysis: Analysis, hazard: Table, models: Models, fragilities: Fragilities
) -> list[str]:
    """A block of columns for each limit state. Returns a reference to each sum."""
    sheet = book.sheets["Rates"]
    words = (
        "Equation 1, integrated by parts: the rise of the fragility curve across each bin of ln intensity, "
        "times the hazard at the bin's middle. The bins' edges are marks put in order: the odd marks span "
        "the lognormal curve, and the even ones the zero-response term, if there is one."
    )
    sheet.paragraph(2, 1 + _COLUMNS, words)
    sheet.put_row("A3", [text("Reach"), constant(_REACH)])
    sheet.span("C3", "G3", text(" Standard deviations that the bins cover on either side.", look="note"))
    book.define("Reach", sheet.ref("B3"))
    for row, label in enumerate(_STEPS, _TITLE_ROW + 1):
        sheet[row, 1] = text(label, bold=label == _STEPS[-1])
    bins = Table(
        sheet, _TOP, _BINS, [Column("n", "Bin", text, range(1, _BINS + 1), "0", align="center", width=16)]
    )
    u, v, k = (hazard.column(key, rows=hazard.size - 1) for key in ("u", "v", "k"))

    sums = []
    for n, state in enumerate(analysis.limit_states):
        left = 2 + _COLUMNS * n
        slope, low, step, zero_low, zero_step = (
            address((_TITLE_ROW + row, left), fixed=True) for row in range(1, 6)
        )
        median, beta = (fragilities.lines.cell(key, n) for key in ("median", "beta"))
        mean, deviation = (models.zero_cell(key, state.response) for key in ("mean", "sd"))
        at_middle = f"=EXP(INDEX({v},{{i}})-INDEX({k},{{i}})*({{u}}-INDEX({u},{{i}})))"
        mark = f"=IF(MOD({{bins.n}},2)=1,{low}+{{bins.n}}*{step},{zero_low}+{{bins.n}}*{zero_step})"
        middle = f"=(LN({{edge}})+IF({{bins.n}}=1,{low},LN({{edge:previous}})))/2"
        columns = [
            Column("mark", "Mark (ln)", mark, fmt=WORKING, width=10),
            Column("edge", "Intensity at the top", "=EXP(SMALL({mark:all},{bins.n}))", fmt=WORKING),
            Column("p", "Fragility at the top", fragilities.probability(n, "{edge}"), fmt=RATE),
            Column("u", "ln intensity, middle", middle, fmt=WORKING),
            Column("i", "Hazard segment", f"=IFERROR(MATCH({{u}},{u},1),1)", fmt="0", width=10),
            Column("h", "Hazard (per year)", at_middle, fmt=RATE),
            Column("rate", "Rate (per year)", "=({p}-SUM({p:previous}))*{h}", fmt=RATE),
        ]
        table = Table(sheet, _TOP, _BINS, columns, left=left, uses={"bins": bins})
        sheet.span((_TITLE_ROW, left), (_TITLE_ROW, table.right), fragilities.title(n))
        count, has_zeros = f"ROWS({bins.column('n')})", f"ISNUMBER({deviation})"
        past_zeros = f"{mean}+Reach*{deviation}"
        steps = (
            f"=MAX(INDEX({k},1),INDEX({k},IFERROR(MATCH(LN({median}),{u},1),1)))",
            f"=LN({median})-{beta}*(Reach+{slope}*{beta})",
            f"=(LN({median})+Reach*{beta}-{low})/{count}",
            f"=IF({has_zeros},LN(MAX({mean}-Reach*{deviation},EXP({low}))),{low})",
            f"=IF({has_zeros},MAX(LN({past_zeros})-{zero_low},0)/{count},{step})",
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
