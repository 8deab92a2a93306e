"""From dams to the points that are sent, and from the answers to a hazard table."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from damcalc.arrays import Floats, Mask
from damcalc.notes import Notes
from damcalc.readers.dams import Inventory
from damcalc.readers.geography import is_in_canada
from damcalc.studies.hazard_service.journal import Answer
from damcalc.studies.hazard_service.query import PERCENTS, Point, Query

#: Coordinates are sent to about 100 m. The model's own grid is kilometres wide.
DECIMALS = 3
#: The outline of Canada is rough, so the service decides within this many degrees of it: some 50 km.
_MARGIN_NORTH, _MARGIN_EAST = 0.45, 0.7


@dataclass(frozen=True)
class Sites:
    """A site for each dam, at its rounded coordinates."""

    dams: Inventory
    latitude: Floats
    longitude: Floats
    sent: Mask

    @classmethod
    def of(cls, dams: Inventory) -> "Sites":
        usable = ~dams.notes.blocked
        latitude, longitude = (
            np.where(usable, axis.round(DECIMALS), np.nan) for axis in (dams.latitude, dams.longitude)
        )
        shifts = product((-_MARGIN_NORTH, 0, _MARGIN_NORTH), (-_MARGIN_EAST, 0, _MARGIN_EAST))
        near = np.any([is_in_canada(latitude + north, longitude + east) for north, east in shifts], axis=0)
        return cls(dams, latitude, longitude, usable & near)

    @property
    def points(self) -> list[Point]:
        """Each place once, and sorted, so that not even the inventory's order is given away."""
        return sorted(set(self._each(self.sent)))

    def _each(self, rows: Mask) -> list[Point]:
        return list(zip(self.latitude[rows].tolist(), self.longitude[rows].tolist(), strict=True))

    def table(
        self, query: Query, url: str, answers: Mapping[Point, Answer], failed: Mapping[Point, str]
    ) -> tuple[pd.DataFrame, Notes]:
        """A row for every dam, in the inventory's order. One with no curve has the reason in its notes."""
        count = len(self.dams)
        pga = np.full((count, len(PERCENTS)), np.nan)
        date, reason = np.full((2, count), "", dtype=object)
        for row, point in zip(np.flatnonzero(self.sent), self._each(self.sent), strict=True):
            if answer := answers.get(point):
                pga[row], date[row] = answer.curve or np.nan, answer.date
            else:
                reason[row] = failed[point]
        found, lost = ~np.isnan(pga[:, 0]), reason != ""
        inside = is_in_canada(self.latitude, self.longitude)
        notes = self.dams.notes.copy()
        notes.block(~self.sent & ~notes.blocked, "outside Canada, so not sent to the service")
        notes.block(self.sent & ~found & ~lost, "outside Canada or at sea: the service has no hazard there")
        notes.block(lost, "the service failed on this point", reason[lost])
        notes.assume(found & ~inside, "may lie just outside Canada, for which alone the model was made")
        columns = {
            "id": self.dams.id,
            "name": self.dams.name,
            "latitude": self.latitude,
            "longitude": self.longitude,
            **{f"PGA {percent:g}% in 50 yr (g)": pga[:, n] for n, percent in enumerate(PERCENTS)},
            "model": query.model,
            "site designation": query.designation,
            "retrieved": date,
            "service": url,
            "notes": notes.joined("not fetched"),
        }
        return pd.DataFrame(columns), notes
