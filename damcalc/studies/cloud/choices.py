"""From a user's tables and options to an analysis. What the options leave open is chosen here, and noted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from damcalc.arrays import Floats, codes
from damcalc.demand import efficiency
from damcalc.demand.analysis import Analysis, Cloud, Settings
from damcalc.demand.checks import one_column, one_number
from damcalc.demand.cloud import DIVISORS, refuse_constant
from damcalc.demand.example import rounded
from damcalc.demand.rates import Conditional
from damcalc.errors import InputError
from damcalc.readers.records.columns import find_column, listed
from damcalc.readers.records.responses import RecordTable
from damcalc.studies.cloud.hazard import HazardChoice
from damcalc.studies.cloud.roles import Roles, assign_roles
from damcalc.studies.cloud.study import CloudStudy


def analyse_cloud(
    table: Any,
    *,
    join: Any = None,
    responses: Sequence[str] = (),
    measures: Sequence[str] = (),
    period: float | None = None,
    second: str | None = None,
    thresholds: Mapping[str, ArrayLike] | ArrayLike | None = None,
    hazard: Any = None,
    site: str | None = None,
    hazard_sheet: str | None = None,
    hazard_units: str | None = None,
    site_class: str | None = None,
    conditional: Sequence[float] | None = None,
    ranges: ArrayLike | None = None,
    divisor: str = "n-p",
    censor_at: Mapping[str, ArrayLike] | float | None = None,
    drop_below: Mapping[str, ArrayLike] | float | None = None,
    record_column: str | None = None,
    scale: str | None = None,
    skip_incomplete: bool = False,
    sheet: str | None = None,
) -> CloudStudy:
    """Do what `damcalc cloud` does. Each argument is one of its options; tables are paths or DataFrames.

    `thresholds`, `censor_at` and `drop_below` map a response's name to its figures. With a single response
    the name may be left out.
    """
    codes("divisor", divisor, DIVISORS)
    choice = HazardChoice(hazard, site, hazard_sheet, hazard_units, site_class)
    source = RecordTable(table, join, sheet=sheet, record_column=record_column, scaled=scale is not None)
    notes = source.notes
    roles = assign_roles(source, _names(responses), _names(measures), period, second, scale)
    limits, floors = (
        {
            name: one_number(f"{option} of {name}", value, above=0)
            for name, value in _by_response(option, given, roles).items()
        }
        for option, given in (("--censor-at", censor_at), ("--drop-below", drop_below))
    )
    settings = Settings([], [], roles.second, divisor, limits, floors)

    records, columns = source.read(roles.responses, roles.positive_columns(), limits, skip_incomplete)
    roles.apply_scale(source, columns)
    cloud = _cloud(records, columns, roles, settings, notes, needs_first=hazard is not None)
    sources = [table.source for table in source.tables]
    if hazard is not None:
        curve, origin = choice.read(cloud.first, cloud.measures[cloud.first], notes)
        settings = replace(settings, hazard=curve)
        sources.append(origin)
        source.note_damping(cloud.first)
    if conditional is not None:
        settings = replace(settings, conditional=_conditional(conditional, roles))
    edges = _quartiles(cloud, notes) if ranges is None else one_column("--ranges", ranges, above=0).tolist()
    settings = replace(
        settings,
        thresholds=_thresholds(thresholds, roles, cloud, notes),
        edges=edges or _quartiles(cloud, notes),
        second=roles.second or _best_partner(cloud, settings, notes),
    )
    return CloudStudy(Analysis(cloud, settings), sources, notes)


def _names(given: Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _by_response(option: str, given: Any, roles: Roles) -> dict[str, Any]:
    if given is None:
        return {}
    named: dict[str, Floats] = {}
    for name, value in (given if isinstance(given, Mapping) else {"": given}).items():
        if not name and len(roles.responses) > 1:
            raise InputError(
                f"{option}: say which response it is for, as NAME=VALUE. They are {listed(roles.responses)}."
            )
        response = find_column(name, roles.responses, "the responses") if name else roles.responses[0]
        named[response] = np.append(named.get(response, []), one_column(option, value))
    return named


def _cloud(
    records: list[str],
    columns: dict[str, Floats],
    roles: Roles,
    settings: Settings,
    notes: list[str],
    needs_first: bool,
) -> Cloud:
    responses = {
        name: np.minimum(columns[name], settings.censor_at.get(name, np.inf)) for name in roles.responses
    }
    for name in (*roles.measures, *roles.spectra.values()):
        if len(records) > 2:  # with fewer, the fit says that they are too few
            refuse_constant(name, np.log(columns[name]))
    first = roles.first
    if first is None:
        candidates = [name for name in (*roles.measures, *roles.spectra.values()) if name != roles.second]
        if needs_first and len(candidates) > 1:
            raise InputError(
                "Say which measure the hazard curve is for: --period for a spectral acceleration, or "
                f"--measure. The table has {listed(candidates)}."
            )
        response = roles.responses[0]
        regular = settings.regular(response, responses[response])
        found = efficiency.each_measure(
            regular, {name: columns[name] for name in candidates}, settings.divisor
        )
        first = min(candidates, key=lambda name: np.nan_to_num(found[name].dispersion, nan=np.inf))
        if len(candidates) > 1:
            notes.append(
                f"the first measure is {first}, the most efficient for {response}; --period or --measure "
                "sets another"
            )
    spectra = {period: columns[name] for period, name in sorted(roles.spectra.items()) if name != first}
    return Cloud(records, responses, {name: columns[name] for name in (first, *roles.measures)}, spectra)


def _best_partner(cloud: Cloud, settings: Settings, notes: list[str]) -> str | None:
    """The second measure that helps the first response most, of those that give every response a fit."""
    first, *others = cloud.measures
    regular = [settings.regular(name, values) for name, values in cloud.responses.items()]
    dispersions = {
        name: [
            efficiency.efficiency(edp, cloud.measures[first], cloud.measures[name]).dispersion
            for edp in regular
        ]
        for name in others
    }
    usable = [name for name, found in dispersions.items() if np.isfinite(found).all()]
    best = min(usable, key=lambda name: dispersions[name][0], default=None)
    if best and len(others) > 1:
        notes.append(
            f"the second measure is {best}, the best partner for {next(iter(cloud.responses))}; --second "
            "sets another"
        )
    elif others and not best:
        notes.append(
            f"no vector model: there are too few records, or the other measures are collinear with {first}"
        )
    return best


def _conditional(given: Sequence[float], roles: Roles) -> Conditional:
    figures = one_column("--conditional", given)
    if figures.size != 3:
        raise InputError(
            "--conditional takes three numbers, C0,C1,SIGMA: ln IM2 is normal about C0 + C1 ln IM1."
        )
    if roles.first is None or roles.second is None:
        raise InputError(
            "--conditional describes one measure given another. Name both: --period or --measure, and "
            "--second."
        )
    return Conditional(*figures.tolist())


def _quartiles(cloud: Cloud, notes: list[str]) -> list[float]:
    notes.append(f"the ranges of {cloud.first} are its rounded quartiles; --ranges sets others")
    return np.unique(rounded(np.quantile(cloud.measures[cloud.first], [0.25, 0.5, 0.75]), 2)).tolist()


def _thresholds(given: Any, roles: Roles, cloud: Cloud, notes: list[str]) -> list[tuple[str, float]]:
    if named := _by_response("--threshold", given, roles):
        return [
            (name, value)
            for name, values in named.items()
            for value in np.unique(one_column(f"--threshold of {name}", values, above=0)).tolist()
        ]
    notes.append(
        "no threshold was given, so each response's median stands in as an illustration; --threshold sets "
        "real ones"
    )
    return [
        (name, rounded(np.array([np.median(values[values > 0]) if values.any() else 1]), 2).item())
        for name, values in cloud.responses.items()
    ]
