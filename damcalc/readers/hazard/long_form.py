"""Hazard tables with a row for each site and probability, and those that hold several site classes."""

import re

import numpy as np
import pandas as pd

from damcalc.arrays import Floats, Ints, Mask, Texts
from damcalc.hazard.inputs import HazardInputs
from damcalc.readers.cells import to_text
from damcalc.readers.columns import Columns
from damcalc.readers.words.reading import words_of

_MOST_POINTS = 200
_CLASSES_SHOWN = 25
_DESIGNATION = re.compile(r"X_?(?:[A-E]|(?:1[4-9]|[2-9]\d)0|[1-3]\d00)", re.IGNORECASE)


def spot_site_classes(columns: Columns) -> None:
    """Know a column of the building code's designations by its cells, whatever its header."""
    if columns.find("site_class", decisive=False) is not None:
        return
    for column in range(len(columns.headers)):
        if _DESIGNATION.fullmatch(to_text(columns.table.raw(column)[0])):
            texts = columns.distinct(column)[1]
            if len(texts) <= _CLASSES_SHOWN and all(map(_DESIGNATION.fullmatch, texts)):
                columns.chosen["site_class"] = column
                return


def rows_of_site_class(columns: Columns, wanted: str | None, site: Ints) -> Mask:
    """The rows to use. Where a site comes in several classes, the user must choose."""
    column = columns.find("site_class", decisive=False)
    if column is None:
        if wanted is not None:
            raise columns.error("it has no column of site designations for --site-class to choose from.")
        return np.ones(len(columns), dtype=bool)
    member, keys = pd.factorize(columns.mapped(column, _class_key))
    classes = columns.texts(column)[np.unique(member, return_index=True)[1]]
    listed = ", ".join(classes[:_CLASSES_SHOWN])
    if wanted is not None:
        chosen = keys == _class_key(str(wanted))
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
    if _is_several_curves(pga, probability).any():
        raise columns.error(
            "a site has several values of PGA at each of its probabilities, as from two site classes. "
            'Keep one curve for each site, or tell them apart in a column "Site class" and give --site-class.'
        )
    return HazardInputs.from_points(pga, probability)


def _is_several_curves(pga: Floats, probability: Floats) -> Mask:
    """One curve may have a flat stretch, but is not made of two or more of them and nothing else."""
    informative = np.where((probability > 0) & (probability < 1) & (pga > 0), probability, np.nan)
    order = np.lexsort((pga, informative), axis=1)
    pga, informative = np.take_along_axis(pga, order, 1), np.take_along_axis(informative, order, 1)
    rise = np.diff(informative, axis=1)
    levels = (rise > 0).sum(axis=1) + 1
    return (levels > 1) & (((rise == 0) & (np.diff(pga, axis=1) > 0)).sum(axis=1) >= levels)
