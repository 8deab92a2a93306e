"""Rank an inventory of dams by the method of Lin and Adams."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from damcalc.arrays import Floats, Ints, Mask, codes, numbers
from damcalc.errors import InputError
from damcalc.notes import Notes
from damcalc.readers.dams import Inventory, ReadOptions
from damcalc.readers.inventory import read_inventory
from damcalc.readers.words import read_damage_state, read_method
from damcalc.screening import fragility, tables
from damcalc.screening.dam_hazard import DamHazard, draw_curves
from damcalc.screening.order import ranks
from damcalc.screening.scores import Scores, score_dams
from damcalc.screening.uncertainty import Spreads

SCORE_COLUMNS = {"2007": "score_2007", "2008": "score_2008", "rate": "annual_rate"}


@dataclass(frozen=True)
class Ranking:
    """Every array is in the inventory's order, with NaN for a dam that is not ranked."""

    inventory: Inventory
    method: str
    damage_state: str
    decimals: int | None
    hazard: DamHazard
    scores: Scores
    ranks: dict[str, Floats]
    """By method."""
    notes: Notes

    @property
    def ranked(self) -> Mask:
        return self.hazard.usable

    @cached_property
    def order(self) -> Ints:
        """The rows in rank order, unranked dams last."""
        return np.argsort(self.ranks[self.method], kind="stable")

    def frame(self, **added: Any) -> pd.DataFrame:
        """The ranking table. `added` columns come after the notes, and before the user's own."""
        dams, scores = self.inventory, self.scores
        columns = {
            "rank": whole_numbers(self.ranks[self.method]),
            "row": np.arange(1, len(dams) + 1),
            "id": dams.id,
            "name": dams.name,
            "dam_type": dams.dam_type,
            "region": dams.region,
            "year": whole_numbers(dams.year),
            "dominant_pga_g": scores.dominant_pga_g,
            "standard_probability": scores.standard_probability,
            "date_factor": scores.date_factor,
            **{column: scores.of(method) for method, column in SCORE_COLUMNS.items()},
            **{f"rank_{method}": whole_numbers(self.ranks[method]) for method in tables.METHODS},
            "hazard_site": dams.hazard_site,
            "hazard_distance_km": dams.hazard_distance_km,
            "notes": self.notes.joined(),
        }
        if self.method == "2008":
            columns |= {"peak_2008": scores.peak_2008, "peak_pga_g": scores.peak_pga_g}
        table = pd.concat([pd.DataFrame(columns | added), dams.other.reset_index(drop=True)], axis=1)
        return table.take(self.order).reset_index(drop=True)


def whole_numbers(values: Floats) -> Any:
    """As integers that may be missing, unless one of them has a fraction."""
    missing = np.isnan(values)
    filled = np.where(missing, 0, values)
    return pd.arrays.IntegerArray(filled.astype(np.int64), missing) if (filled % 1 == 0).all() else values


def rank_dams(
    dams: Any,
    hazard: Any = None,
    method: str = "2007",
    damage_state: str = "slight",
    *,
    decimals: int | None = None,
    uncertainty: bool | Spreads = False,
    **options: Any,
) -> pd.DataFrame:
    """Rank dams for seismic screening. The result has a row for every dam, in rank order, unranked dams last.

    `dams` and `hazard` are paths or DataFrames; hazard in a dam's own row wins over `hazard`. `method` is the
    score that sets the order: "2007", "2008" or "rate". `decimals` rounds that score before it is compared.
    `uncertainty`, True or a `Spreads`, adds rank_p05, rank_p95 and p_top10. `options` are the fields of
    `ReadOptions`, such as `columns={"year": "In service"}`.

    The `notes` column has what was assumed for each dam. `attrs["columns"]` of the result has the header
    taken for each role, and `attrs["remarks"]` what was assumed about the files.

    >>> dam = {"type": ["concrete"], "region": ["west"], "year": [1930], "k1": [2.90], "k2": [0.5861]}
    >>> f"{rank_dams(pd.DataFrame(dam)).score_2007[0]:.4e}"
    '2.9780e-05'
    """
    known = [option.name for option in fields(ReadOptions)]
    if unknown := [name for name in options if name not in known]:
        raise InputError(
            f"rank_dams has no option {unknown[0]!r}. Its reading options are {', '.join(known)}."
        )
    method, damage_state = settle_method(method, damage_state)
    ranking = rank_inventory(
        read_inventory(dams, hazard, ReadOptions(**options)), method, damage_state, decimals
    )
    added = {}
    if uncertainty:
        from damcalc.studies.uncertainty import assess

        added = assess(ranking, uncertainty if isinstance(uncertainty, Spreads) else Spreads()).columns()
    table = ranking.frame(**added)
    table.attrs.update(columns=dict(ranking.inventory.columns), remarks=list(ranking.inventory.remarks))
    return table


def settle_method(method: Any, damage_state: Any) -> tuple[str, str]:
    """Read the two words, and refuse a pair that has no score."""
    method = read_method(method).require("method")
    damage_state = read_damage_state(damage_state).require("damage state")
    if damage_state == tables.DAMAGE_STATES[-1]:
        raise InputError('The method gives "destroyed" no probability, so it orders nothing. Choose "major".')
    if method == "2007" and damage_state != "slight":
        raise InputError(
            f'The 2007 score is for slight damage only. To rank by "{damage_state}" damage, '
            "choose the method 2008 or rate (--method)."
        )
    return method, damage_state


def rank_inventory(
    dams: Inventory, method: str = "2007", damage_state: str = "slight", decimals: int | None = None
) -> Ranking:
    codes("method", method, tables.METHODS)
    if decimals is not None and numbers("decimals", decimals, at_least=0, at_most=15) % 1:
        raise InputError(f"decimals is {decimals}; it must be a whole number.")
    notes = dams.notes.copy()
    hazard = draw_curves(dams.hazard, dams.dam_type, dams.region, dams.hazard_site, notes)
    ranked = hazard.usable
    note_years(dams.year, ranked, notes)
    year = fragility.known_year(dams.year[ranked])
    scores = score_dams(hazard.curves, dams.dam_type[ranked], dams.region[ranked], year, damage_state)
    decisive = {"2007": scores.dominant_pga_g, "2008": scores.peak_pga_g, "rate": scores.rate_peak_pga_g}
    hazard.note_extrapolation(decisive[method], notes)
    notes.assume(ranked & (damage_state != "slight"), "the 2007 score is for slight damage")

    all_scores = Scores(*(spread_over(ranked, getattr(scores, field.name)) for field in fields(Scores)))
    all_ranks = {
        name: spread_over(ranked, ranks(scores.of(name), year, decimals if name == method else None))
        for name in tables.METHODS
    }
    return Ranking(dams, method, damage_state, decimals, hazard, all_scores, all_ranks, notes)


def note_years(year: Floats, among: Mask, notes: Notes) -> None:
    notes.assume(among & np.isnan(year), f"year unknown: {tables.STANDARD_YEAR} assumed")
    notes.assume(
        among & (year < tables.OLD_YEAR), f"year before {tables.OLD_YEAR}: taken as {tables.OLD_YEAR}"
    )
    notes.assume(
        among & (year > tables.NEW_YEAR), f"year after {tables.NEW_YEAR}: taken as {tables.NEW_YEAR}"
    )


def spread_over(rows: Mask, values: Floats | Ints) -> Floats:
    """`values` at the True rows, and NaN at the others."""
    result = np.full(len(rows), np.nan)
    result[rows] = values
    return result
