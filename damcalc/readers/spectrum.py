"""A uniform hazard spectrum, from a table of periods or frequencies and spectral accelerations."""

import re
from typing import Any, NamedTuple

import numpy as np

from damcalc.errors import InputError
from damcalc.margin.spectrum import Spectrum
from damcalc.readers.hazard.headers import plain, unit_in
from damcalc.readers.source import Source
from damcalc.readers.tables import Table, read_table
from damcalc.units import IN_G

_PERIOD = re.compile(r"(?:(?:natural |spectral )?period[es]?|tn?)(?: ?[(\[]?(?:s|sec|seconds?)[)\]]?)?")
_FREQUENCY = re.compile(r"(?:frequenc[ey]|freq\.?|fn?)(?: ?[(\[]?hz[)\]]?)?|hz")
_ACCELERATION = re.compile(r"(?:p?sa|uhs|a|spectral acc\w*|acc\w*)(?![a-z])")
_OTHER = re.compile(r"(?<![a-z])(?:p?sv|sd|velocity|displacement|vitesse|deplacement)(?![a-z])")
#: No spectrum reaches this, in g.
_LARGEST_G = 20.0


class SpectrumFile(NamedTuple):
    spectrum: Spectrum
    name: str
    source: Source
    remarks: tuple[str, ...]


def read_spectrum(source: Any) -> SpectrumFile:
    """Read a path, a DataFrame or a list of rows. The period "PGA" is 0 s.

    >>> read_spectrum([["Frequency (Hz)", "Sa (%g)"], [2, 20], [10, 50]]).spectrum
    Spectrum(periods=array([0.1, 0.5]), accelerations=array([0.5, 0.2]))
    """
    table = read_table(source, recognise=lambda header: _is_axis(header) or _is_acceleration(header))
    across, up = _columns(table)
    in_hertz = bool(_FREQUENCY.fullmatch(plain(table.titles[across])))
    x, unreadable, _ = table.numbers(across)
    y = table.require_numbers(up)
    is_pga = np.array([plain(text) == "pga" for text in table.texts(across)], dtype=bool)
    x[is_pga] = np.inf if in_hertz else 0
    unit = unit_in(table.titles[up])
    if unit not in (None, *IN_G):
        raise InputError(f'{table.name}: the unit "{unit}" is not read. Give {", ".join(IN_G)}.')
    in_g = np.where(table.numbers(up).percent, y, y * IN_G[unit or "g"])
    for row in range(len(table)):
        for bad, column, fault in (
            (unreadable[row] and not is_pga[row], across, None),
            (
                np.isnan(x[row]) != np.isnan(y[row]),
                up if np.isnan(y[row]) else across,
                "the value is missing",
            ),
            (in_hertz and x[row] <= 0, across, f"the frequency is {x[row]:g}; it must be above 0"),
            (x[row] < 0, across, f"the period is {x[row]:g}; it must be at least 0"),
            (y[row] <= 0, up, f"the acceleration is {y[row]:g}; it must be above 0"),
            (
                in_g[row] > _LARGEST_G,
                up,
                f"{y[row]:g} cannot be in {unit or 'g'}. Give the unit in the header",
            ),
        ):
            if bad:
                raise InputError(f"{table.place(row, column)}: {fault or table.why(row, column)}.")
    kept = ~np.isnan(y)
    try:
        spectrum = Spectrum.clean(1 / x[kept] if in_hertz else x[kept], in_g[kept])
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    remarks = list(table.remarks)
    if unit != "g":
        remarks.append(
            f"{table.name}: accelerations {f'converted from {unit} to' if unit else 'taken to be in'} g"
        )
    return SpectrumFile(spectrum, table.name, table.source, tuple(remarks))


def _is_axis(header: str) -> bool:
    return bool(_PERIOD.fullmatch(plain(header)) or _FREQUENCY.fullmatch(plain(header)))


def _is_acceleration(header: str) -> bool:
    return bool(_ACCELERATION.match(plain(header)) or unit_in(header))


def _columns(table: Table) -> tuple[int, int]:
    axes = [column for column, header in enumerate(table.titles) if _is_axis(header)]
    others = [
        n for n, header in enumerate(table.titles) if n not in axes and not _OTHER.search(plain(header))
    ]
    values = [column for column in others if _is_acceleration(table.titles[column])] or others
    if not axes or len(values) != 1:
        raise InputError(
            f'{table.name}: a spectrum needs a column headed "Period (s)" or "Frequency (Hz)", and just one '
            f'of accelerations, such as "Sa (g)". Its columns are: {", ".join(table.headers[:12])}.'
        )
    return min(axes, key=lambda column: not _PERIOD.fullmatch(plain(table.titles[column]))), values[0]
