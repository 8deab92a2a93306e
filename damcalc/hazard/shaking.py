"""The shaking of one earthquake, on a grid of longitude and latitude."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damcalc.arrays import Floats, Ints, Mask


class MapCells(NamedTuple):
    """For each point, the grid cell that holds it. Every figure is NaN for a point off the map."""

    west: Floats
    east: Floats
    south: Floats
    north: Floats
    eastward: Floats
    """How far across its cell the point lies, from 0 to 1."""
    northward: Floats
    corners: Floats
    """The PGA at the south-west, south-east, north-west and north-east nodes, along the last axis."""

    @property
    def on_map(self) -> Mask:
        return ~np.isnan(self.eastward)

    @property
    def pga(self) -> Floats:
        """Bilinear in the four nodes. NaN if a node that counts has no value."""
        x, y = self.eastward, self.northward
        weights = np.column_stack([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y])
        return np.where(weights == 0, 0, weights * self.corners).sum(axis=1)


@dataclass(frozen=True)
class ShakingGrid:
    """PGA in g, a row for each latitude. Both axes rise; longitudes run on past 180 across the date line.

    >>> grid = ShakingGrid(np.array([10.0, 12.0]), np.array([40.0, 41.0]), np.array([[0.1, 0.3], [0.2, 0.8]]))
    >>> grid.cells(np.array([40.5, 40.0, 42.0]), np.array([11.0, 12.0, 11.0])).pga.round(6)
    array([0.35, 0.3 ,  nan])
    """

    longitudes: Floats
    latitudes: Floats
    pga: Floats

    def cells(self, latitude: Floats, longitude: Floats) -> MapCells:
        turns = np.floor((longitude - self.longitudes[0]) / 360)
        column, eastward = _position(self.longitudes, longitude - 360 * turns)
        row, northward = _position(self.latitudes, latitude)
        on_map = (eastward <= 1) & (northward >= 0) & (northward <= 1)
        corners = np.column_stack([self.pga[row + up, column + over] for up in (0, 1) for over in (0, 1)])
        edges = (self.longitudes[column + over] + 360 * turns for over in (0, 1))
        figures = (*edges, self.latitudes[row], self.latitudes[row + 1], eastward, northward)
        return MapCells._make(
            [
                *(np.where(on_map, figure, np.nan) for figure in figures),
                np.where(on_map[:, None], corners, np.nan),
            ]
        )


def _position(axis: Floats, points: Floats) -> tuple[Ints, Floats]:
    """The node before each point, and the share of the way to the next: outside 0 to 1 beyond the axis."""
    before = np.clip(np.searchsorted(axis, points, side="right") - 1, 0, len(axis) - 2)
    return before, (points - axis[before]) / (axis[before + 1] - axis[before])
