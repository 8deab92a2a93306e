"""The ranking workbook, and the blank one that ranks a user's dams with no Python."""

from damcalc.readers.dams import Inventory
from damcalc.studies.ranking import Ranking, rank_inventory
from damcalc.studies.uncertainty import Uncertainty
from damcalc.workbooks.kit import Book, SavedBook
from damcalc.workbooks.ranking import inputs, one_dam
from damcalc.workbooks.ranking.assemble import assemble
from damcalc.workbooks.ranking.layout import BLANK, LIVE_LIMITS, Layout

__all__ = ["LIVE_LIMITS", "ranking_book", "rebuild", "template"]


def ranking_book(ranking: Ranking, uncertainty: Uncertainty | None = None) -> Book:
    size = len(ranking.inventory)
    layout = Layout(
        size=size,
        points=max(len(inputs.used_points(ranking.inventory)), 2),
        others=ranking.inventory.other.shape[1],
        method=ranking.method,
        damage_state=ranking.damage_state,
        decimals=ranking.decimals,
        live=size <= LIVE_LIMITS[ranking.method],
        uncertainty=uncertainty is not None,
        labels="name" if any(ranking.inventory.name) else "id" if any(ranking.inventory.id) else "row",
    )
    return assemble(layout, ranking, int(ranking.order[0]), uncertainty)


def template() -> Book:
    return assemble(BLANK, _ranked(inputs.read_back(BLANK, None), BLANK), None)


def rebuild(saved: SavedBook) -> Book:
    layout = Layout(**saved.shape)
    if not 0 < layout.size * layout.points <= 2**26:
        raise saved.damaged()
    return assemble(layout, _ranked(inputs.read_back(layout, saved), layout), one_dam.picked(saved, layout))


def _ranked(dams: Inventory, layout: Layout) -> Ranking:
    return rank_inventory(dams, layout.method, layout.damage_state, layout.decimals)
