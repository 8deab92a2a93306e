"""What a header or a title says of ground motion: its measure, its unit, and how often it is exceeded."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from damcalc.errors import InputError
from damcalc.hazard.probability import annual_probability, probability_from_rate
from damcalc.readers.cells import fold

_NUMBER = r"\d+(?:[.,]\d+)?(?:e-?\d+)?|\.\d+"
_COUNT = r"\d{1,3}(?:[, ]\d{3})+(?!\d)|\d+(?:\.\d+)?"
_YEARS = r"(?:years?|yrs?|ys?|ans?|annees?|a)(?![a-z])"
_IN_YEARS = re.compile(
    rf"({_NUMBER}) ?(?:%|percent|pct|pc|p(?=\d)|(?=in ?(?:50|100|250)(?!\d|[, ]\d{{3}})))"
    rf"(?: ?(?:poe|pe|probability|prob|chance|of|exceedance|de|depassement|in|en|sur|dans|per|[-/,.]))* ?"
    rf"(\d+) ?(?:{_YEARS})?"
)
_ONE_IN = re.compile(rf"(?<![\d.])1 ?(?:/|:|in|sur) ?({_COUNT})[- ]?({_YEARS})?")
_RETURN_PERIOD = re.compile(
    rf"(?<![\d.])({_COUNT})[- ]?(?:{_YEARS}|rp\b)"
    rf"|\b(?:rp|tr|t|ari|return period|periode de retour)[ =:]*({_COUNT})"
)
_ANNUAL = re.compile(
    rf"\b(?:aep|p|annual(?: exceedance)?(?: probability)?)[ =:]+({_NUMBER}) ?(%)?"
    rf"|({_NUMBER}) ?(%)? ?(?:aep|p\.? ?a\b|per (?:annum|year)|/ ?(?:yr|year|an)\b|annual|par an)"
)
#: After "PGA", a bare number is a return period only if it is one of these: 2015 is an edition, 760 a Vs30.
_USUAL_RETURN_PERIODS = (100, 200, 475, 500, 975, 1000, 2475, 2500, 4975, 5000, 9975, 10000)
_PER_SECOND_SQUARED = r" ?(?:/ ?s(?:ec)? ?(?:\^? ?2|²|\*\*2|/ ?s(?:ec)?)|\.? ?s\^?-?2)(?!\d)"
_UNITS = {
    "%g": re.compile(r"(?:%|percent|pct) ?(?:of |de )?g(?![a-z])|[(\[]%[)\]]"),
    "cm/s2": re.compile(rf"(?<![a-z])(?:cm{_PER_SECOND_SQUARED}|gals?(?![a-z])|cmps2)"),
    "m/s2": re.compile(rf"(?<![a-z])(?:m{_PER_SECOND_SQUARED}|mps2)"),
    "g": re.compile(r"(?<![a-z])g(?![a-z])"),
}
_OTHER_UNITS = re.compile(rf"(?<![a-z])(?:(?:mm|ft|in){_PER_SECOND_SQUARED}|(?:mg|milli-?g)(?![a-z]))")
_PGA = re.compile(
    r"(?<![a-z])(?:pga|ahm|ams|peak (?:horizontal )?(?:ground )?accel\w*\.?"
    r"|acceleration (?:horizontale )?(?:maximale|de pointe)(?: (?:du|au) sol)?)(?![a-z])"
)
_OTHER_MEASURE = re.compile(
    r"(?<![a-z])(?:p?sa ?\( ?[\d.,]+ ?s? ?\)|p?sa ?\d+(?:[.,p]\d+)|pgv|pgd|mmi"
    r"|spectral accel\w+|peak ground velocity)(?![a-z])"
)
# A column about PGA that is not the mean PGA itself.
_ASIDE = re.compile(
    r"\b(?:source|ref\w*|notes?|comments?|units?|date|factor|ratio|sigma|std\w*|ln|log\w*|percentile|fractile"
    r"|quantile|\d+th|design|capacity|yield|hclpf|vertical|dominant|peak pga|rank|method|model"
    r"|class)\b|^f ?\("
)


class PgaHeader(NamedTuple):
    unit: str | None
    probability: float | None
    """Annual, where the header states one."""
    rest: str
    """The folded header without the measure, the unit and the probability."""


def plain(text: str) -> str:
    return " ".join(fold(text).replace("_", " ").split())


def names_pga(text: str) -> bool:
    return bool(_PGA.search(plain(text)))


def other_measure(text: str) -> str | None:
    """The intensity measure other than PGA that `text` names, if any.

    >>> other_measure("NBCC Sa(0.2) second values"), other_measure("Mesa 2.5 km")
    ('Sa(0.2)', None)
    """
    found = _OTHER_MEASURE.search(plain(text))
    if not found:
        return None
    return found[0].upper() if len(found[0]) == 3 else found[0].capitalize()


def unit_in(text: str) -> str | None:
    """The unit of acceleration that `text` names: a key of `IN_G`, or else one that damcalc does not take."""
    return _take_unit(plain(text))[0]


def read_unit(option: str, given: object) -> str | None:
    """The value of a unit option, as a key of `IN_G`."""
    if given is None:
        return None
    unit, rest = _take_unit("%g" if given == "%" else plain(str(given)))
    if unit not in _UNITS or rest.strip():
        raise InputError(f'{option} is "{given}"; it must be one of g, %g, cm/s2, m/s2.')
    return unit


def read_probability(option: str, given: object) -> float | None:
    """The annual probability that an option states: as a header would, or as a bare number.

    >>> read_probability("--pga-probability", "1/10,000"), read_probability("--pga-probability", 0.001)
    (0.0001, 0.001)
    """
    if given is None:
        return None
    text = plain(str(given))
    probability, rest = _take_probability(text)
    if probability is None and re.fullmatch(_NUMBER, text):
        number, rest = _number(text), ""
        # 0.02 is as likely to mean 2 % in 50 years as once in 50 years.
        probability = number if 0 < number < 0.02 else _from_return_period(number) if number >= 50 else None
    if probability is None or re.search(r"\d", rest):
        raise InputError(
            f'{option} is "{given}", which is not clear. Write it as "2% in 50 yr", "2475 yr" or "1/10000".'
        )
    return probability


@lru_cache(maxsize=4096)
def read_pga_header(header: str) -> PgaHeader | None:
    """None unless the column holds PGA.

    >>> unit, probability, _ = read_pga_header("PGA @ 2%/50ys (g)")
    >>> unit, round(probability, 8)
    ('g', 0.00040397)
    """
    text = plain(header)
    if not _PGA.search(text) or _ASIDE.search(text) or _OTHER_MEASURE.search(text):
        return None
    unit, text = _take_unit(_PGA.sub(" ", text))
    probability, text = _take_probability(text)
    rest = re.sub(r"[()\[\]@]", " ", text).strip(" ,:-")
    if probability is None and re.fullmatch(r"\d{3,5}", rest) and int(rest) in _USUAL_RETURN_PERIODS:
        return PgaHeader(unit, _from_return_period(int(rest)), "")
    return PgaHeader(unit, probability, rest)


def read_probability_header(header: str) -> PgaHeader | None:
    """A header that states a probability and no measure, such as "2% in 50 yr (g)"."""
    unit, text = _take_unit(plain(header))
    probability, rest = _take_probability(text)
    return None if probability is None or re.search(r"\w", rest) else PgaHeader(unit, probability, "")


def _take_unit(text: str) -> tuple[str | None, str]:
    for unit, pattern in (*_UNITS.items(), ("", _OTHER_UNITS)):
        if found := pattern.search(text):
            return unit or found[0], _without(found)
    return None, text


def _take_probability(text: str) -> tuple[float | None, str]:
    probability = None
    if (found := _IN_YEARS.search(text)) and not re.match("1 ?in", found[0]):
        percent, years = _number(found[1]), float(found[2])
        if 0 < percent < 100 and 0 < years < math.inf:
            probability = float(annual_probability(percent / 100, years))
    elif found := _ONE_IN.search(text):
        count = _count(found[1])
        probability = _from_return_period(count) if found[2] else 1 / max(count, 1)
    elif found := _ANNUAL.search(text):
        probability = _number(found[1] or found[3]) / (100 if found[2] or found[4] else 1)
    elif "%" not in text and (found := _RETURN_PERIOD.search(text)):
        probability = _from_return_period(_count(found[1] or found[2]))
    if found is None or probability is None or not 0 < probability < 1:
        return None, text
    return probability, _without(found)


def _from_return_period(years: float) -> float | None:
    return float(probability_from_rate(1 / years)) if years >= 1 else None


def _without(found: re.Match[str]) -> str:
    return f"{found.string[: found.start()]} {found.string[found.end() :]}"


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _count(text: str) -> float:
    return float(re.sub("[, ]", "", text))
