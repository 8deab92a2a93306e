"""One point for a GeoJSON geometry of any type."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from damcalc.arrays import Floats, Texts
from damcalc.readers.cells import parse_number

Point = tuple[float, float]
Shape = tuple[int, list[Point]]
"""The number of dimensions, and the points."""

_NO_POINT = (math.nan, math.nan)
#: Dimensions, and how many lists lie around a position.
_TYPES = {
    "Point": (0, 0),
    "MultiPoint": (0, 1),
    "LineString": (1, 1),
    "MultiLineString": (1, 2),
    "Polygon": (2, 2),
    "MultiPolygon": (2, 3),
}
_FAR_APART_DEGREES = 0.2


class Geometry(NamedTuple):
    latitude: Floats
    """The y of each feature's point; NaN where it has none."""
    longitude: Floats
    notes: Texts
    """A clause for each feature whose geometry is unreadable or spread wide; otherwise ""."""
    projected: str
    """The name of the file's coordinate system if it is not in degrees. The points are then in its units."""


def point_of(geometry: Any) -> tuple[Point, str]:
    """The point itself, the middle along a line, or the centroid of a polygon; and a note.

    >>> point_of({"type": "LineString", "coordinates": [[0, 0], [0, 0.01], [0, 0.1]]})
    ((0.0, 0.05), '')
    """
    try:
        shapes = list(_shapes(geometry)) if geometry else []
    except (KeyError, TypeError, ValueError):
        return _NO_POINT, "the geometry is not valid GeoJSON"
    if not shapes:
        return _NO_POINT, ""
    dimensions = max(shape[0] for shape in shapes)
    x0, y0 = shapes[0][1][0]
    in_degrees = abs(x0) <= 180 and abs(y0) <= 90
    # Relative to the first point, which keeps precision and lets a shape cross the 180th meridian.
    parts = [
        [(math.remainder(x - x0, 360) if in_degrees else x - x0, y - y0) for x, y in points]
        for kind, points in shapes
        if kind == dimensions
    ]
    points = [point for part in parts for point in part]
    found = _centroid(parts) if dimensions == 2 else None
    if found is None and dimensions:
        found = _middle(parts, math.cos(math.radians(y0)) if in_degrees else 1.0)
    x, y = found or (sum(x for x, _ in points) / len(points), sum(y for _, y in points) / len(points))
    wide = in_degrees and any(max(abs(dx), abs(dy)) > _FAR_APART_DEGREES for dx, dy in points)
    note = "the geometry is many kilometres wide; its middle was taken" if wide else ""
    return (math.remainder(x0 + x, 360) if in_degrees else x0 + x, y0 + y), note


def _shapes(geometry: Any) -> Iterator[Shape]:
    if geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _shapes(member)
        return
    dimensions, depth = _TYPES[geometry["type"]]
    if not (coordinates := geometry["coordinates"]):
        return
    parts = (
        [[coordinates]]
        if depth == 0
        else [coordinates]
        if depth == dimensions or not dimensions
        else coordinates
    )
    for part in filter(None, parts):
        outline = part[0] if dimensions == 2 else part  # holes are left out
        if outline:
            yield dimensions, [_position(position) for position in outline]


def _position(position: Any) -> Point:
    if not isinstance(position, list):
        raise TypeError(position)
    x, y = (value if type(value) is float else parse_number(value) for value in position[:2])
    if x is None or y is None or not abs(x) + abs(y) < 1e12:
        raise ValueError(position)
    return x, y


def _middle(lines: list[list[Point]], shrink: float) -> Point | None:
    """Half-way along the lines, end to end. A degree of longitude is `shrink` degrees of latitude long."""
    steps = [
        (a, b, math.hypot((b[0] - a[0]) * shrink, b[1] - a[1])) for line in lines for a, b in pairwise(line)
    ]
    left = sum(length for *_, length in steps) / 2
    for (xa, ya), (xb, yb), length in steps:
        if 0 < left <= length:
            return xa + (xb - xa) * left / length, ya + (yb - ya) * left / length
        left -= length
    return None


def _centroid(rings: list[list[Point]]) -> Point | None:
    area = x = y = 0.0
    for ring in rings:
        edges = [(a, b, a[0] * b[1] - b[0] * a[1]) for a, b in pairwise([*ring, ring[0]])]
        sense = math.copysign(1, sum(cross for *_, cross in edges))
        for (xa, ya), (xb, yb), cross in edges:
            area += sense * cross
            x += sense * cross * (xa + xb) / 3
            y += sense * cross * (ya + yb) / 3
    return (x / area, y / area) if area > 1e-14 else None
