"""Pick one site out of a hazard file, and give its curve as annual rates."""

import re
from difflib import get_close_matches
from typing import Any

import numpy as np

from damcalc.errors import InputError
from damcalc.hazard.curves import HazardCurves, HazardPoints
from damcalc.hazard.nearest import nearest_site
from damcalc.hazard.probability import rate_from_probability
from damcalc.hazard.risk import RateCurve
from damcalc.readers.dams import MAX_DISTANCE_KM
from damcalc.readers.hazard import HazardSites, read_hazard
from damcalc.readers.source import Source
from damcalc.readers.words.reading import quoted, words_of

_PLACE = re.compile(r"\s*([-+]?\d{1,2}(?:\.\d+)?)\s*[,; ]\s*([-+]?\d{1,3}(?:\.\d+)?)\s*")
#: Where Equation 1 is drawn for a site that has K1 and K2: four points to each power of ten.
_DRAWN_AT = np.logspace(-1, -10, 37)
_SITES_SHOWN = 6
_ADVICE = (
    '. Give one curve as two columns, such as "Sa (g)" and "Annual rate", or a table of accelerations by '
    "site from Natural Resources Canada, OpenQuake or the USGS."
)


def read_site_curve(
    source: Any, site: str | None, sheet: str | None, units: str | None, site_class: str | None, measure: str
) -> tuple[RateCurve, Source, tuple[str, ...]]:
    """The curve in g, where it came from, and what was assumed. `measure` is what the source calls PGA."""

    def reworded(text: str) -> str:
        return re.sub(r"(?<![\w/\\.-])PGA(?![\w/\\-]|\.\w)", measure, text)

    try:
        curve, origin, remarks = _read(source, site, sheet, units, site_class)
    except InputError as error:
        message = str(error)
        if "--pga-probability" in message or "needs PGA" in message or "no column holds hazard" in message:
            # The rest is advice on ranking dams.
            message = re.split(r", and the method needs|\. (?:Give that|Expected)", message)[0] + _ADVICE
        raise type(error)(reworded(message)) from None
    return curve, origin, tuple(map(reworded, remarks))


def _read(
    source: Any, site: str | None, sheet: str | None, units: str | None, site_class: str | None
) -> tuple[RateCurve, Source, list[str]]:
    sites = read_hazard(source, sheet=sheet, units=units, site_class=site_class)
    remarks = list(sites.remarks)
    row = _choose(sites, site, remarks)
    where = f"{sites.label}, site {_called(sites, row)}"
    if sites.fault[row]:
        raise InputError(f"{where}: {sites.fault[row]}.")
    if sites.note[row]:
        remarks.append(f"{where}: {sites.note[row]}")

    hazard = sites.hazard[row : row + 1]
    if not np.isnan(hazard.k1 + hazard.k2).any():
        remarks.append(f"{where}: the curve is drawn from K1 and K2, at {len(_DRAWN_AT)} points")
        levels, chances = HazardCurves.from_coefficients(hazard.k1, hazard.k2).pga(_DRAWN_AT), _DRAWN_AT
    else:
        points = HazardPoints.clean(hazard.pga, hazard.probability)
        count = int(points.count[0])
        if count < 2:
            raise InputError(f"{where}: a hazard curve needs at least 2 points, and this site has {count}.")
        if points.rising[0]:
            raise InputError(f"{where}: the probability rises with PGA. Check the order of its values.")
        levels, chances = points.pga[0, :count], points.probability[0, :count]
    return RateCurve.clean(levels, rate_from_probability(chances)), sites.source, remarks


def _choose(sites: HazardSites, wanted: str | None, remarks: list[str]) -> int:
    if wanted is None:
        if len(sites) == 1:
            return 0
        raise InputError(
            f"{sites.label} holds {len(sites):,} sites. Choose one with --site, by its name or as "
            f'"latitude, longitude": {_listed(sites, range(len(sites)))}.'
        )
    key = words_of(wanted)
    for names in (sites.id, sites.name, sites.name + " " + sites.province):
        rows = [row for row, name in enumerate(names) if key and name and words_of(name) == key]
        if len(rows) == 1:
            remarks.append(f"{sites.label}: site {_called(sites, rows[0])} taken")
            return rows[0]
        if rows:
            raise InputError(
                f"{sites.label}: {len(rows)} sites are called {quoted(wanted)}: {_listed(sites, rows)}. "
                'Give --site the province too, or "latitude, longitude".'
            )
    if place := _PLACE.fullmatch(wanted):
        return _nearest(sites, float(place[1]), float(place[2]), remarks)
    keys = [words_of(name or code) for name, code in zip(sites.name[:20_000], sites.id, strict=False)]
    like = [keys.index(near) for near in dict.fromkeys(get_close_matches(key, keys))]
    raise InputError(
        f'{sites.label} has no site {quoted(wanted)}. Give --site a name or "latitude, longitude": '
        f"{_listed(sites, like or range(len(sites)))}."
    )


def _nearest(sites: HazardSites, latitude: float, longitude: float, remarks: list[str]) -> int:
    rows, distances = nearest_site(
        np.array([latitude]), np.array([longitude]), sites.latitude, sites.longitude
    )
    row, distance = int(rows[0]), float(distances[0])
    if row < 0:
        raise InputError(f"{sites.label} has no coordinates. Give --site a name, or leave it out.")
    if distance > MAX_DISTANCE_KM or abs(latitude) > 90:
        raise InputError(
            f"{sites.label}: the nearest site to {latitude:g}, {longitude:g} is {_called(sites, row)}, "
            f"{distance:,.0f} km away; it must be within {MAX_DISTANCE_KM:g} km. Give the latitude first, "
            "and a western longitude with its minus sign."
        )
    remarks.append(f"{sites.label}: site {_called(sites, row)} taken, {distance:.1f} km away")
    return row


def _called(sites: HazardSites, row: int) -> str:
    """As --site would take it."""
    if name := sites.name[row] or sites.id[row]:
        return quoted(f"{name}, {sites.province[row]}" if sites.name[row] and sites.province[row] else name)
    if np.isnan(sites.latitude[row]):
        return f"number {row + 1}"
    return f'"{sites.latitude[row]:.7g}, {sites.longitude[row]:.8g}"'


def _listed(sites: HazardSites, rows: range | list[int]) -> str:
    more = " and more" if len(rows) > _SITES_SHOWN else ""
    return ", ".join(_called(sites, row) for row in rows[:_SITES_SHOWN]) + more
