"""A hazard file of any known layout, as one row for each site."""

import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from damcalc.arrays import Floats, Ints, Mask, Texts
from damcalc.hazard.inputs import HazardInputs
from damcalc.readers.columns import Columns
from damcalc.readers.coordinates import read_coordinates
from damcalc.readers.geography import is_covered
from damcalc.readers.hazard.grid import grid_as_csv
from damcalc.readers.hazard.headers import names_pga, other_measure, read_pga_header, unit_in
from damcalc.readers.hazard.in_row import frequency_column, read_in_row
from damcalc.readers.hazard.long_form import (
    gather_points,
    number_sites,
    rows_of_site_class,
    spot_site_classes,
)
from damcalc.readers.hazard.numeric_headers import is_numeric_header, read_numeric_headers
from damcalc.readers.hazard.services import service_rows
from damcalc.readers.hazard.sites import HazardSites
from damcalc.readers.hazard.values import Unit, is_of_chance
from damcalc.readers.roles import roles_of
from damcalc.readers.tables import Table, open_document, read_table
from damcalc.readers.words.reading import counted, quoted, text_of
from damcalc.readers.words.regions import province_code
from damcalc.units import IN_G

_FIGURES = {"k1", "k2", "standard_probability"}
_ROLES = {"id", "site_name", "latitude", "longitude", "province", "measure", "site_class", *_FIGURES}
# OpenQuake's first line says what the file holds.
_DECLARED_MEASURE = re.compile(r"""imt=['"]+(?!PGA)([^'"]+)""", re.IGNORECASE)
_NOT_THE_MEAN = re.compile(r"\b(?:quantile|rlz)-[\d.]+")


def read_hazard(
    source: Any,
    *,
    sheet: str | None = None,
    units: str | None = None,
    pga_probability: float | None = None,
    site_class: str | None = None,
) -> HazardSites:
    """Read a path, a DataFrame or a range of cells. `units` is a key of `IN_G`; the probability is annual."""
    table = _open(source, sheet)
    columns = Columns(table, table.titles, takes_options=False)
    if not len(columns):
        raise columns.error("it holds no hazard sites.")
    columns.refuse_misshapen_rows()
    spot_site_classes(columns)
    titled = unit_in(columns.title)
    unit = Unit("--hazard-units", units or (titled if titled in IN_G else None))
    is_pga = _rows_of_pga(
        columns, Path(source).absolute() if isinstance(source, str | os.PathLike) else Path()
    )
    hazard, long_form = _read_figures(columns, unit, pga_probability)

    identifier, name = (
        columns.mapped(columns.find(role, decisive=False), text_of) for role in ("id", "site_name")
    )
    province = columns.mapped(columns.find("province", decisive=False), province_code)
    latitude, longitude = _place_sites(columns)
    site = number_sites(identifier, name, province, latitude, longitude)
    kept = np.flatnonzero(is_pga & rows_of_site_class(columns, site_class, site))
    if not hazard[kept].given.any() and not columns.notes.blocked[kept].any():
        raise columns.error("none of its rows holds a PGA.")
    site = number_sites(site[kept]) if long_form else np.arange(len(kept))
    first = kept[np.unique(site, return_index=True)[1]]
    # The notes of a ranking are about its dams. Those of a hazard file say why a site has no values.
    said = columns.mapped(columns.find("site_notes", decisive=False), text_of)
    notes = np.where(hazard.given, columns.notes.only(blocks=False), said)
    return HazardSites(
        gather_points(columns, hazard[kept], site) if long_form else hazard[kept],
        identifier[first],
        name[first],
        province[first],
        latitude[first],
        longitude[first],
        _first_text(columns.notes.only(blocks=True)[kept], site),
        _first_text(notes[kept], site),
        table.name,
        table.source,
        (*table.remarks, *columns.remarks),
    )


def _is_known(header: str) -> bool:
    return bool(_ROLES & roles_of(header).keys() or read_pga_header(header) or is_numeric_header(header))


def _open(source: Any, sheet: str | None) -> Table:
    read = partial(read_table, sheet=sheet, recognise=_is_known, sheet_option="--hazard-sheet")
    if isinstance(source, Table):
        return source
    if not isinstance(source, str | os.PathLike):
        table = read(source)
        table.name = table.name.replace("the ", "the hazard ")
        return table
    document = open_document(source)
    if document.kind == "json" and '"Feature' not in document.text:
        table = read(service_rows(document.json(), document.name))
        table.name, table.source = document.name, document.source
        return table
    if document.kind == "text" and (text := grid_as_csv(document.text, document.name)):
        document = replace(document, text=text)
    return read(document)


def _rows_of_pga(columns: Columns, path: Path) -> Mask:
    """Refuse a file of another measure. Where a column names each row's measure, pick the rows of PGA."""
    rows = np.ones(len(columns), dtype=bool)
    if found := _NOT_THE_MEAN.search(columns.title):
        columns.remark(f"it holds {found[0]}, not the mean hazard for which the method was made")
    if any(names_pga(header) or _FIGURES & roles_of(header).keys() for header in columns.headers):
        return rows
    declared = _DECLARED_MEASURE.search(columns.title)
    measure = other_measure(columns.title) or (declared[1] if declared else None)
    column = columns.find("measure", decisive=False)
    if column is not None and columns.filled(column).any():
        rows = columns.mapped(column, lambda text: "PGA" if names_pga(text) else "") == "PGA"
        if rows.any() and (names_pga(columns.title) or not measure):
            return rows
        measure = measure or f"the measure {quoted(columns.texts(column)[0])}"
    # The USGS names the measure only in the folder, as in SA0P2/curves.csv.
    folder = path.parent.name if len(path.parent.name) <= len("SA10P0") else ""
    for text in (columns.title, " ".join(columns.headers), path.stem, folder):
        if measure := measure or other_measure(text):
            raise columns.error(f"it holds {measure}, and the method needs PGA. Give the file for PGA.")
        if names_pga(text):
            return rows
    columns.remark("it does not name its intensity measure: PGA assumed")
    return rows


def _read_figures(columns: Columns, unit: Unit, pga_probability: float | None) -> tuple[HazardInputs, bool]:
    """The hazard of each row, and whether a row is one point of a site's curve."""
    unstated: list[int] = []
    if not any(map(is_numeric_header, columns.headers)):
        # The option may be meant for the inventory, and never overrides a file's own probabilities.
        varied = _varied_chances(columns)
        stated = frequency_column(columns) is not None or varied is not None
        hazard, unstated = read_in_row(columns, unit, None if stated else pga_probability)
        if unstated and varied is not None and not hazard.given.any():
            raise columns.error(
                f'"{columns.headers[varied]}" does not say in how many years. Head it "Annual probability", '
                '"Probability in 50 years" or "Probability (% in 50 years)".'
            )
        if any(columns.found[role] is not None for role in _FIGURES):
            return hazard, False
        if points := hazard.pga.shape[1]:
            return hazard, points == 1 and frequency_column(columns) is not None
    if (figures := read_numeric_headers(columns, unit)) is not None:
        return figures, False
    if unstated:
        raise columns.error(
            f'"{columns.headers[unstated[0]]}" does not say at what probability. Give that in the header, '
            'or as in --pga-probability "2% in 50 yr".'
        )
    raise columns.error(
        'no column holds hazard. Expected are PGA columns such as "PGA 2% in 50 yr", K1 and K2, or a table '
        f"of Natural Resources Canada, OpenQuake or the USGS. {columns.listing()}"
    )


def _varied_chances(columns: Columns) -> int | None:
    """A column of probabilities that differ by row."""
    for column, header in enumerate(columns.headers):
        if is_of_chance(header) and not names_pga(header) and len(columns.distinct(column)[1]) > 1:
            return column
    return None


def _place_sites(columns: Columns) -> tuple[Floats, Floats]:
    """A site whose coordinates are no place can still be joined by its id or name."""
    given = read_coordinates(columns)
    if given is None:
        nowhere = np.full(len(columns), np.nan)
        return nowhere, nowhere
    latitude, longitude = given.latitude, given.longitude
    written = ~np.isnan(latitude + longitude)
    if written.any() and (latitude[written] < -56).all() and is_covered(longitude, latitude).any():
        columns.remark("its latitudes and longitudes are swapped, and were changed over")
        latitude, longitude = longitude, latitude
    usable = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360) & ((latitude != 0) | (longitude != 0))
    if (faulty := (~usable & ~(np.isnan(latitude) & np.isnan(longitude))) | given.unreadable).any():
        place = columns.placed(np.arange(len(columns)) == np.argmax(faulty), given.column, "")[0]
        columns.remark(f"no usable coordinates in degrees in {counted(int(faulty.sum()), 'row')}{place}")
    return np.where(usable, latitude, np.nan), np.where(usable, longitude, np.nan)


def _first_text(texts: Texts, site: Ints) -> Texts:
    """For each site, the first text among its rows."""
    result = np.full(site.max() + 1, "", dtype=object)
    rows = np.flatnonzero(texts != "")[::-1]
    result[site[rows]] = texts[rows]
    return result
