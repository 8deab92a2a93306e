"""Fragility curves, and their annual rates, from the counts of a multiple-stripe analysis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from damcalc.demand.analysis import extrapolation_notes
from damcalc.demand.rates import Fragility, integrate
from damcalc.demand.stripes import fit_stripes
from damcalc.errors import InputError
from damcalc.readers.records.stripes import read_stripes
from damcalc.studies.cloud.hazard import HazardChoice
from damcalc.studies.cloud.study import rate_columns


def analyse_stripes(
    table: Any,
    *,
    measure: str | None = None,
    responses: Sequence[str] = (),
    records: int | None = None,
    hazard: Any = None,
    site: str | None = None,
    hazard_sheet: str | None = None,
    hazard_units: str | None = None,
    hazard_measure: str | None = None,
    site_class: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Do what `damcalc cloud --stripes` does: one row for each column of failure counts."""
    choice = HazardChoice(hazard, site, hazard_sheet, hazard_units, site_class, hazard_measure)
    stripes = read_stripes(table, sheet=sheet, measure=measure, failures=responses, records=records)
    remarks = list(stripes.table.remarks)
    curve = None if hazard is None else choice.read(stripes.measure, stripes.intensities, remarks)[0]
    rows = []
    for name, failures in stripes.failures.items():
        try:
            fit = fit_stripes(stripes.intensities, stripes.records, failures)
            rate = integrate(Fragility(fit.median, fit.beta), curve) if curve else None
        except InputError as error:
            raise InputError(f"{stripes.table.name}, column {name}: {error}") from None
        notes = [*remarks, *extrapolation_notes(fit.median, stripes.intensities, rate)]
        figures = fit._asdict() | rate_columns(rate.annual_rate if rate else np.nan)
        rows.append({"response": name, "measure": stripes.measure, **figures, "notes": "; ".join(notes)})
    return pd.DataFrame(rows)
