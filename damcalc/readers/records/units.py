"""The units and the quantity that a record's header names."""

import re
from typing import NamedTuple

from damcalc.units import G_M_S2, IN_G

#: What one of each unit is, in g.
UNITS = IN_G | {"mm/s2": 0.001 / G_M_S2, "in/s2": 0.0254 / G_M_S2, "ft/s2": 0.3048 / G_M_S2, "mg": 0.001}

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_SECOND = r"s(?:ec(?:ond)?)?"
_PER_SECOND_SQUARED = (
    rf"(?:\s*[/_]\s*{_SECOND}\s*(?:(?:\^|\*\*)?[2²]|[/*]\s*{_SECOND})|[ .·*]?s\^?[-⁻][2²])(?![a-z\d])"
)
# A lone "g" is a unit only where the words or brackets around it say so.
_BEFORE_G = r"(?:[(\[_]\s*|\b(?:units?(?:\s+(?:of|are|is))?|in|acc[a-zé]*)[\s:=/]+)"
_PATTERNS = {
    **{f"{length}/s2": rf"(?<![a-z]){length}{_PER_SECOND_SQUARED}" for length in _METRES},
    "gal": r"(?<![a-z])gals?(?![a-z])",
    "%g": r"%\s?g(?![a-z])",
    "mg": rf"{_BEFORE_G}mg(?![a-z\d])",
    "g": rf"{_BEFORE_G}g(?:'?s)?(?![a-z\d/])",
}
_OTHER_QUANTITIES = {
    "velocity": rf"(?<![a-z])(?:vel(?:oc(?:ity)?)?|vitesse|[cm]?m[/_]{_SECOND})(?![a-z])",
    "displacement": r"(?<![a-z])(?:displ?(?:acement)?|d[ée]placement)(?![a-z])|[(\[][cm]?m[)\]]",
}


def units_in(words: str) -> list[str]:
    """The units of acceleration that some text names.

    >>> units_in("IN UNITS OF G"), units_in("(UNITS: CM/SEC/SEC)"), units_in("G. Smith, cm/s")
    (['g'], ['cm/s2'], [])
    """
    found = (unit for unit, pattern in _PATTERNS.items() if re.search(pattern, words, re.IGNORECASE))
    return list(dict.fromkeys("cm/s2" if unit == "gal" else unit for unit in found))


def only_unit(words: str) -> str | None:
    found = units_in(words)
    return found[0] if len(found) == 1 else None


class Unit(NamedTuple):
    name: str
    quantity: str
    size: float
    """In g, m/s or m."""


def unit_of(header: str) -> Unit | None:
    """The unit that a column's header ends in.

    >>> [unit_of(header).name for header in ("psa_0.35s_g", "PGA (gal)", "pgv_cm_s", "Sd(0.3 s) [mm]")]
    ['g', 'cm/s2', 'cm/s', 'mm']
    """
    if name := only_unit(header):
        return Unit(name, "acceleration", UNITS[name])
    match = re.search(rf"[\s_(\[,]({'|'.join(_METRES)})(\s*[/_]\s*{_SECOND})?\s*[)\]]?$", header.lower())
    if match is None:
        return None
    name, quantity = (f"{match[1]}/s", "velocity") if match[2] else (match[1], "length")
    return Unit(name, quantity, _METRES[match[1]])


def other_quantity(header: list[str]) -> str | None:
    """What a file holds in place of acceleration, by the last line of its header that names a quantity."""
    if header and re.match(r"\W*(?:p[ée]riod|freq)", header[-1], re.IGNORECASE):
        return "a spectrum"
    for line in reversed(header):
        if units_in(line) or re.search(r"(?<![a-z])acc", line, re.IGNORECASE):
            return None
        for quantity, pattern in _OTHER_QUANTITIES.items():
            if re.search(pattern, line, re.IGNORECASE):
                return quantity
    return None
