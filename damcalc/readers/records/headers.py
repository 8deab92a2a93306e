"""The headers under which tables hold intensity measures."""

import re
from typing import NamedTuple

from damcalc.demand.spectra import KINDS
from damcalc.readers.cells import fold

_PERIOD = r"(\d+(?:[.,p]\d+)?|\.\d+)(?![\d.]| ?%)(?: ?(hz))?"
_SPECTRAL = re.compile(
    rf"(p?sa|p?sv|sd|spectral acceleration)(?:(?![a-z])|(?=t\d))"
    rf"[ _(\[@]*(?:at )?(?:t ?= ?|t(?=\d\.))?(?:{_PERIOD}|(t_?\d))?"
)
_FLATFILE = re.compile(r"t(\d+\.\d+)s")  # as PEER heads its spectra
_OTHERS = {
    "pga": "pga|peak ground acc[a-z]*",
    "pgv": "pgv|peak ground vel[a-z]*",
    "pgd": "pgd|peak ground disp[a-z]*",
    "arias": "arias|ia|intensite d'arias",
    "cav": "cav",
    "duration": r"ds?[ _]?5[-_ ]?[79]5|t_?d|(?:significant[ _])?duration|duree",
    "other": r"im[ _]?\d?|intensity|intensite|avg[ _]?sa|housner",
}
#: The power of a record's scale factor by which a measure grows; 1 for those not listed.
_SCALING = {"arias": 2, "duration": 0, "other": None}


class Measure(NamedTuple):
    kind: str
    period: float | None = None
    mode: str = ""
    """Such as "t1", where a header names the period but gives no figure."""

    @property
    def is_acceleration_spectrum(self) -> bool:
        return self.kind in ("psa", "sa")

    @property
    def scaling(self) -> int | None:
        return _SCALING.get(self.kind, 1)

    @property
    def is_definite(self) -> bool:
        """Whether two headers that give this are surely the same measure."""
        return self.period is not None or self.kind in ("pga", "pgv", "pgd", "arias", "cav")

    def contradicts(self, other: "Measure") -> bool:
        """Whether the two are surely different measures. Pseudo and true acceleration count as one."""
        kinds = {"sa" if measure.is_acceleration_spectrum else measure.kind for measure in (self, other)}
        if "other" in kinds:
            return False
        if self.mode and other.mode and self.mode != other.mode:
            return True
        if self.period is None or other.period is None:
            return len(kinds) > 1
        return len(kinds) > 1 or abs(self.period - other.period) > 0.01 * self.period


def spectral_header(kind: str, period: float) -> str:
    """The header that `damcalc measures` gives a spectral value.

    >>> spectral_header("psv", 0.35)
    'psv_0.35s_cm_s'
    """
    return f"{kind}_{period:.10g}s_{KINDS[kind].unit.replace('/', '_')}"


def measure_of(header: str) -> Measure | None:
    """The intensity measure that a header names, if it names one.

    >>> [measure_of(header).period for header in ("psa_0.35s_g", "Sa(T=1,5 s) [g]", "SA(10 Hz)", "Sa(T1)")]
    [0.35, 1.5, 0.1, None]
    >>> measure_of("PGV (cm/s)").kind, measure_of("Safety factor"), measure_of("Crest PGA")
    ('pgv', None, None)
    """
    words = fold(header)
    if match := _FLATFILE.fullmatch(words):
        return Measure("psa", float(match[1]))
    if match := _SPECTRAL.match(words):
        kind, figure, hertz, mode = match.groups()
        period = float(re.sub("[,p]", ".", figure)) if figure else None
        if hertz:
            period = 1 / period if period else None
        return Measure(kind if kind in KINDS else "sa", period, (mode or "").replace("_", ""))
    return next(
        (Measure(kind) for kind, names in _OTHERS.items() if re.match(rf"(?:{names})(?![a-z])", words)), None
    )
