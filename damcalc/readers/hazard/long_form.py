"""Hazard tables with a row for each site and probability, and those that hold several site classes."""

import re

import numpy as np
import pandas as pd

from damcalc.arrays import Floats, Ints, Mask, Texts
from damcalc.hazard.inputs import HazardInputs
from damcalc.readers.columns import Columns
from damcalc.readers.words.reading import words_of

_MOST_POINTS = 200
_CLASSES_SHOWN = 25


def rows_of_site_class(columns: Columns, wanted: str | None, site: Ints) -> Mask:
    """The rows to use. Where a site comes in several classes, the user must choose."""
    column = columns.find("site_class", decisive=False)
    if column is None:
        if wanted is not None:
            raise columns.error("it has no column of site designations for --site-class to choose from.")
        return np.ones(len(columns), dtype=bool)
    member, classes = columns.distinct(column)
    listed = ", ".join(classes[:_CLASSES_SHOWN])
    if wanted is not None:
        chosen = np.array([_class_key(name) == _class_key(str(wanted)) for name in classes], dtype=bool)
        if not chosen.any():
            raise columns.error(f'no row has the site designation "{wanted}". It has {listed}.', column)
        columns.remark(f"site designation {classes[chosen][0]}")
        return chosen[member]
    if len(np.unique(site * len(classes) + member)) > len(np.unique(site)):
        raise columns.error(
            f"a site comes in several site designations ({listed}). Choose one with --site-class.", column
        )
    if len(classes) == 1 and classes[0]:
        columns.remark(f"site designation {classes[0]}")
    return np.ones(len(columns), dtype=bool)


def _class_key(name: str) -> str:
    """The building code writes X450 and XC, with the second part lowered."""
    return re.sub(r"^(?:x|vs30|class)|ms$", "", words_of(name).replace(" ", ""))


def number_sites(*keys: Texts | Floats | Ints) -> Ints:
    """Number the rows from 0 in order of appearance; rows that agree in every key get the same number."""
    site = np.zeros(len(keys[0]), dtype=np.intp)
    for key in keys:
        member, values = pd.factorize(key, use_na_sentinel=False)
        site = pd.factorize(site * len(values) + member)[0]
    return site


def gather_points(columns: Columns, points: HazardInputs, site: Ints) -> HazardInputs:
    """One row for each site, from one for each point. `site` numbers the rows as `number_sites` does."""
    place = pd.Series(site).groupby(site).cumcount().to_numpy()
    if place.max() >= _MOST_POINTS:
        raise columns.error(
            f"more than {_MOST_POINTS} rows belong to one site. Give each site an id, a name or coordinates."
        )
    shape = (site.max() + 1, place.max() + 1)
    if shape[0] * shape[1] > 20 * len(site):
        raise columns.error(
            "some sites have one row and others very many. Give each site a curve of its own."
        )
    pga, probability = np.full((2, *shape), np.nan)
    pga[site, place], probability[site, place] = points.pga[:, 0], points.probability[:, 0]
    return HazardInputs.from_points(pga, probability)
