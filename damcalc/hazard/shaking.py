"""The shaking of one earthquake, on a grid of longitude and latitude."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from damcalc.arrays import Floats, Ints, Mask

#: A longitude that is moved by a whole turn is rounded to these places, to keep a node on its own meridian.
DEGREE_DECIMALS = 9


class MapCells(NamedTuple):
    """For each point, the edges of the grid cell that holds it and the PGA at its nodes; NaN off the map."""

    west: Floats
    east: Floats
    south: Floats
    north: Floats
    south_west: Floats
    south_east: Floats
    north_west: Floats
    north_east: Floats

    def pga(self, latitude: Floats, longitude: Floats) -> Floats:
        """Bilinear in the four nodes. NaN for a point outside its cell, or if a node has no value."""
        x = (longitude - self.west) / (self.east - self.west)
        y = (latitude - self.south) / (self.north - self.south)
        below = self.south_west + x * (self.south_east - self.south_west)
        above = self.north_west + x * (self.north_east - self.north_west)
        inside = (np.minimum(x, y) >= 0) & (np.maximum(x, y) <= 1)
        return np.where(inside, below + y * (above - below), np.nan)


@dataclass(frozen=True)
class ShakingGrid:
    """PGA in g, a row for each latitude. Both axes rise; longitudes run on past 180 across the date line.

    >>> grid = ShakingGrid(np.array([10.0, 12.0]), np.array([40.0, 41.0]), np.array([[0.1, 0.3], [0.2, 0.8]]))
    >>> points = np.array([40.5, 40.0, 42.0]), np.array([11.0, 12.0, 11.0])
    >>> grid.cells(*points).pga(*points).round(6)
    array([0.35, 0.3 ,  nan])
    """

    longitudes: Floats
    latitudes: Floats
    pga: Floats

    def cells(self, latitude: Floats, longitude: Floats) -> MapCells:
        """Each cell's edges are in the same turn of longitude as its point."""
        turn = 360 * np.round((longitude - self.longitudes[[0, -1]].mean()) / 360)
        longitude = turned(longitude, -turn)
        column, row = _before(self.longitudes, longitude), _before(self.latitudes, latitude)
        figures = (
            *(turned(self.longitudes[column + over], turn) for over in (0, 1)),
            *(self.latitudes[row + up] for up in (0, 1)),
            *(self.pga[row + up, column + over] for up in (0, 1) for over in (0, 1)),
        )
        on_map = _within(self.longitudes, longitude) & _within(self.latitudes, latitude)
        return MapCells._make(np.where(on_map, figure, np.nan) for figure in figures)


def turned(longitude: Floats, degrees: Floats) -> Floats:
    return np.where(degrees == 0, longitude, np.round(longitude + degrees, DEGREE_DECIMALS))


def _before(axis: Floats, points: Floats) -> Ints:
    return np.clip(np.searchsorted(axis, points, side="right") - 1, 0, len(axis) - 2)


def _within(axis: Floats, points: Floats) -> Mask:
    return (points >= axis[0]) & (points <= axis[-1])
