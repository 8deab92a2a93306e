"""Saved replies of the hazard web services of Natural Resources Canada and the USGS.

Each is turned into rows of a plain table, with a row for each point of a curve.
"""

from collections.abc import Iterator
from typing import Any

from damcalc.errors import InputError

Rows = list[list[Any]]


def service_rows(reply: Any, label: str) -> Rows:
    """The header, then the points."""
    if isinstance(reply, dict) and ("data" in reply or "errors" in reply) and "response" not in reply:
        return _canadian(reply, label)
    if isinstance(reply, dict) and ("response" in reply or "status" in reply):
        return _american(reply, label)
    raise InputError(
        f"{label} is JSON, but neither GeoJSON nor a reply of the hazard service of Natural Resources Canada "
        "or of the USGS."
    )


def _canadian(reply: dict[str, Any], label: str) -> Rows:
    points = {alias: point for alias, point in _object(reply.get("data")).items() if isinstance(point, dict)}
    records = [
        (alias, point, name, record)
        for alias, point in points.items()
        for name, listed in point.items()
        for record in _objects(listed)
        if "pga" in record
    ]
    if not records:
        said = "; ".join(str(error.get("message")) for error in _objects(reply.get("errors")))
        reason = f"the service answered: {said:.300}" if said else "a point outside Canada has none"
        raise InputError(f"{label} holds no PGA ({reason}). `damcalc hazard` asks for what is needed.")
    stated = next((key for key in ("poe50", "foe") if all(key in record for *_, record in records)), None)
    if stated is None:
        raise InputError(
            f"{label} gives PGA but no probability (poe50 or foe), so it is no hazard curve. "
            "`damcalc hazard` asks the service for whole curves."
        )
    header = "poe50" if stated == "poe50" else "Annual frequency"
    rows = [
        [
            alias if len(points) > 1 else None,  # a lone point is under the model's name, which is no site
            point.get("latitude"),
            point.get("longitude"),
            _site_class(record) or (name if len(point) > 1 else None),
            record[stated],
            record["pga"],
        ]
        for alias, point, name, record in records
    ]
    return [["Site", "Latitude", "Longitude", "Site designation", header, "PGA (g)"], *_flat(rows)]


def _site_class(record: dict[str, Any]) -> Any:
    given = record.get("siteClass") or record.get("vs30")
    return given[0] if isinstance(given, list) and len(given) == 1 else given


def _american(reply: dict[str, Any], label: str) -> Rows:
    response = reply.get("response")
    if reply.get("status", "success") != "success":
        said = reply.get("message") or response or reply["status"]
        raise InputError(f"{label} holds no hazard; the service answered: {said!s:.300}")
    rows = []
    for site, levels, rates in _american_curves(response, _object(reply.get("request"))):
        if not isinstance(levels, list) or not isinstance(rates, list) or len(levels) != len(rates):
            raise InputError(f"{label}: its levels of PGA and its rates do not pair up. Download it again.")
        place = [site.get("latitude"), site.get("longitude"), _value(site.get("vs30"))]
        rows += [[*place, rate, level] for level, rate in zip(levels, rates, strict=True)]
    if not rows:
        raise InputError(f"{label} holds no total hazard curve for PGA. Ask the service for imt=PGA.")
    return [["Latitude", "Longitude", "Vs30", "Annual frequency", "PGA (g)"], *_flat(rows)]


def _american_curves(response: Any, request: dict[str, Any]) -> Iterator[tuple[dict[str, Any], Any, Any]]:
    """The levels are `xvals` in the static service, `xvalues` in the dynamic one, `xs` in its successor."""
    for entry in _objects(_object(response).get("hazardCurves", response)):
        about = request | _object(entry.get("metadata")) | entry
        if _value(about.get("imt")) != "PGA":
            continue
        for curve in _objects(entry.get("data")):
            if curve.get("component", "Total") == "Total":
                known = about | curve | _object(curve.get("values"))
                yield known, _first(known, "xvals", "xvalues", "xs"), _first(known, "yvals", "yvalues", "ys")


def _first(known: dict[str, Any], *keys: str) -> Any:
    return next((known[key] for key in keys if key in known), None)


def _value(given: Any) -> Any:
    return given.get("value") if isinstance(given, dict) else given


def _object(given: Any) -> dict[str, Any]:
    return given if isinstance(given, dict) else {}


def _objects(given: Any) -> list[dict[str, Any]]:
    return [item for item in (given if isinstance(given, list) else [given]) if isinstance(item, dict)]


def _flat(rows: Rows) -> Rows:
    return [[str(cell) if isinstance(cell, list | dict) else cell for cell in row] for row in rows]
