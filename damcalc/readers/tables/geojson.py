"""GeoJSON features, or a JSON list of records, as a table."""

import json
import re
from typing import Any

import numpy as np

from damcalc.errors import InputError
from damcalc.readers import limits
from damcalc.readers.safe import too_many_rows
from damcalc.readers.tables.document import Document
from damcalc.readers.tables.geometry import Geometry, point_of
from damcalc.readers.tables.grid import Grid, check_size
from damcalc.readers.tables.header import one_line
from damcalc.readers.tables.table import Table

#: WGS 84, NAD 83 and its Canadian and US revisions, and NAD 27: all within some 200 m of each other.
_IN_DEGREES = re.compile(r"CRS:?(?:84|83|27)|\b(?:4326|4979|4269|4617|4140|6318|4267)$")


def read_geojson(document: Document) -> Table:
    name, content = document.name, document.json()
    features = _features(content, name)
    if len(features) > limits.MAX_ROWS:
        raise too_many_rows(name)
    records = [_properties(feature) for feature in features]
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_size(name, len(records), len(keys), sum(map(len, records)))
    cells = np.empty((len(records), len(keys)), dtype=object)
    for column, key in enumerate(keys):
        cells[:, column] = [_cell(record.get(key)) for record in records]
    grid = Grid(name, cells, np.arange(1, len(records) + 1), "feature", remarks=list(document.remarks))
    geometry = _geometry(features, content, grid) if any(map(_is_feature, features)) else None
    return Table(grid, [one_line(_cell(key)) for key in keys], document.source, geometry=geometry)


def _is_feature(item: Any) -> bool:
    return isinstance(item, dict) and (item.get("type") == "Feature" or "properties" in item)


def _features(content: Any, name: str) -> list[Any]:
    if _is_feature(content) and "features" not in content:
        return [content]
    features = content.get("features") if isinstance(content, dict) else content
    if not isinstance(features, list) or (features and not any(isinstance(item, dict) for item in features)):
        raise InputError(
            f"{name} is JSON, but neither GeoJSON features nor a list of records. Save it as CSV."
        )
    if features and isinstance(features[0], dict) and "attributes" in features[0]:
        raise InputError(f"{name} is Esri JSON. Export it as GeoJSON (f=geojson) or CSV.")
    return features


def _properties(item: Any) -> dict[str, Any]:
    record = item.get("properties") if _is_feature(item) else item
    record = record if isinstance(record, dict) else {}
    if _is_feature(item) and item.get("id") is not None:
        return {**record, "feature id": item["id"]}
    return record


def _cell(value: Any) -> object:
    if isinstance(value, list | dict):
        value = json.dumps(value, ensure_ascii=False)
    # JSON can spell half a surrogate pair, which no output could hold.
    return (
        value.encode(errors="replace").decode() if isinstance(value, str) and not value.isascii() else value
    )


def _geometry(features: list[Any], content: Any, grid: Grid) -> Geometry:
    found = [point_of(feature.get("geometry") if isinstance(feature, dict) else None) for feature in features]
    x, y = np.array([point for point, _ in found], dtype=np.float64).T
    system = _coordinate_system(content)
    projected = ""
    if system and not _IN_DEGREES.search(system):
        if (np.abs(x) > 360).any() or (np.abs(y) > 360).any():
            projected = system
            advice = "not in degrees; export the file in WGS 84 (EPSG:4326) to use them"
        else:
            advice = "taken as degrees of longitude and latitude"
        grid.remarks.append(f"{grid.name}: the coordinates are in {system}, {advice}")
    return Geometry(y, x, np.array([note for _, note in found], dtype=object), projected)


def _coordinate_system(content: Any) -> str:
    try:
        stated = content["crs"]["properties"]
        return one_line(_cell(stated.get("name") or f"EPSG:{stated['code']}"))[:80]
    except (KeyError, TypeError, AttributeError):
        return ""
