"""Put the sheets of a ranking workbook together, and say on its About sheet what they are."""

from dataclasses import asdict

from damcalc.screening import published, tables
from damcalc.studies.ranking import Ranking
from damcalc.studies.uncertainty import Uncertainty
from damcalc.workbooks import method
from damcalc.workbooks.kit import Book, add_about, add_errata
from damcalc.workbooks.ranking import inputs, one_dam, one_dam_grids, results, steps, sureness
from damcalc.workbooks.ranking.checks import add_ranking_checks
from damcalc.workbooks.ranking.integrals import grid_sheets
from damcalc.workbooks.ranking.layout import TOP, Layout
from damcalc.workbooks.ranking.workings import add_workings

_LIMITS = (
    tables.CAUTION,
    "The fragility curves are expert opinion (ATC-13) on concrete gravity dams and "
    "embankments in general. They "
    "know nothing of one dam's height, foundation or condition, or of what lies downstream.",
    "The method was made for Canada. Its factors for the east and for age are rough, so read "
    "close ranks as equal.",
    "The papers trust hazard down to an annual probability of about 0.0001. Notes say where "
    "a score goes beyond.",
)
_GUIDE = {
    "Ranking": "The dams in rank order, with what was assumed for each. Dams with no rank come "
    "last, with the reason.",
    "Uncertainty": "The range of each dam's rank, and its chance of being in the top ten.",
    "Follow up": "Where the three scores disagree, and which missing years and distant "
    "hazard sites matter most.",
    inputs.SHEET: "Each dam's type, region, year and hazard.",
    one_dam.SHEET: "Pick a dam to see its curves, and its three scores worked step by "
    "step with their sources.",
    "Workings": "Every step from a dam's inputs to its rank.",
    "Hazard": "Each dam's hazard points, sorted and joined by Equation 1.",
    "Grid H": "This and the other Grid sheets hold every dam's curves at each level of "
    "PGA, for the integral.",
    one_dam_grids.SHEET: "The picked dam's curves at each level of PGA.",
    "Constants": "The figures of the method, each with its source.",
    "Engine run": "What the damcalc engine gave for the inputs as first read, beside a check "
    "of each live result.",
    "Checks": "All the checks, summed up.",
    "Errata": "Misprints in the papers, and what is done about each.",
}


def assemble(
    layout: Layout, ranking: Ranking, pick: int | None, uncertainty: Uncertainty | None = None
) -> Book:
    book = Book("ranking", "Seismic ranking of dams", asdict(layout))
    for name, title in _titles(layout).items():
        book.add_sheet(name, title)
    book.opens_on = inputs.SHEET if layout.blank else "Ranking"
    rounding = (
        []
        if layout.decimals is None
        else [("Decimals", layout.decimals, "Places to which scores are rounded", "Your option")]
    )
    method.add_constants(book, book.sheets["Constants"], [*steps.CONSTANTS, *rounding])

    uses = {"inp": inputs.add_inputs(book, book.sheets[inputs.SHEET], layout, ranking.inventory)}
    if layout.live:
        uses["dam"], uses["work"] = add_workings(book, layout, uses["inp"], ranking)
        if not layout.blank:
            uses["run"] = results.add_engine_run(book, layout, ranking, uses)
        uses["top"] = results.add_live_ranking(book, layout, ranking, uses)
        book.define("DamList", uses["dam"].column("label"))
    else:
        uses["top"] = results.add_value_ranking(book, layout, ranking)
        book.define("DamList", uses["top"].column("row"))
        # Only the One dam sheet and its check hold formulas, and they read one dam.
        picks = [] if pick is None else [pick]
        uses["inp"].sheet.rows_read = [TOP + 1 + row for row in picks]
        uses["top"].sheet.rows_read = [TOP + 1 + ranking.order.tolist().index(row) for row in picks]
    add_ranking_checks(book, layout, one_dam.add_one_dam(book, layout, uses["inp"], ranking, pick), uses)
    if uncertainty:
        sureness.add_sureness(book, ranking, uncertainty)
    add_errata(book.sheets["Errata"], published.ERRATA, published.SOURCES)
    _add_about(book, layout, ranking)
    return book


def _titles(layout: Layout) -> dict[str, str]:
    workings = {"Workings": "From inputs to ranks", "Hazard": "Hazard curves"} if layout.live else {}
    return {
        "About": "Seismic ranking of dams",
        "Ranking": "Which dams to examine first",
        **(sureness.SHEETS if layout.uncertainty else {}),
        inputs.SHEET: "Dams and their hazard",
        one_dam.SHEET: "One dam, step by step",
        **workings,
        **grid_sheets(layout),
        one_dam_grids.SHEET: "One dam, level by level",
        "Constants": "Constants of the method",
        **({"Engine run": "The engine's run"} if layout.live and not layout.blank else {}),
        "Checks": "Checks",
        "Errata": "Errata of the papers",
    }


def _add_about(book: Book, layout: Layout, ranking: Ranking) -> None:
    purpose = "Which dams to examine first for earthquakes, by the method of Lin and Adams (2007, 2008). "
    if layout.blank:
        purpose += f"Type up to {layout.size} dams on the Inputs sheet, and the Ranking sheet orders them."
    elif layout.live:
        purpose += (
            "Change a shaded cell on the Inputs sheet, and the ranking follows. No macro or add-in is needed."
        )
    else:
        purpose += f"{results.not_live(layout)} The One dam sheet is live, and reworks any dam in formulas."
    dams = ranking.inventory
    options = [("Method", layout.method), ("Damage state", layout.damage_state)]
    if layout.decimals is not None:
        options.append(("Decimals", str(layout.decimals)))
    if not layout.blank:
        options += [("Columns taken", "; ".join(f"{role}: {title}" for role, title in dams.columns.items()))]
        options += [("Reading", remark) for remark in dams.remarks]
        for label, blocks in (("Not ranked", True), ("Assumed or noted", False)):
            options += [
                (label, f"{count:,} × {topic}") for topic, count in ranking.notes.counts(blocks=blocks)
            ]
    guide = {name: words for name, words in _GUIDE.items() if name in book.sheets}
    add_about(
        book,
        book.sheets["About"],
        purpose=purpose,
        limits=_LIMITS,
        guide=guide,
        sources=dams.sources,
        options=options,
    )
