"""Damage states and ranking methods."""

from damcalc.readers.words.reading import Reading, quoted, text_of, words_of
from damcalc.screening.tables import DAMAGE_STATES, METHODS

_STATES = {state: state for state in DAMAGE_STATES} | {
    "minime": "slight",
    "tres leger": "slight",
    "leger": "light",
    "modere": "moderate",
    "lourd": "heavy",
    "majeur": "major",
    "detruit": "destroyed",
}
_METHODS = {method: method for method in METHODS} | dict.fromkeys(
    ("annual rate", "taux", "taux annuel"), "rate"
)


def read_damage_state(cell: object) -> Reading[str]:
    """One of `DAMAGE_STATES`. An empty cell has no value: the caller knows the default.

    >>> read_damage_state(" Moderate damage").value
    'moderate'
    """
    return _choose(text_of(cell), _STATES, "damage state", "damage")


def read_method(cell: object) -> Reading[str]:
    """One of `METHODS`; a spreadsheet's number 2007.0 is the method "2007".

    >>> read_method(2008.0).value, read_method("Annual rate").value
    ('2008', 'rate')
    """
    return _choose(text_of(cell), _METHODS, "method", "score")


def _choose(text: str, spellings: dict[str, str], what: str, filler: str) -> Reading[str]:
    key = " ".join(word for word in words_of(text).split() if word != filler)
    if key in spellings:
        return Reading(spellings[key])
    fault = f"{quoted(text)} is not a {what}" if text else f"no {what} is given"
    choices = ", ".join(dict.fromkeys(spellings.values()))
    return Reading(None, f"{fault}; choose one of {choices}", f"{what} not understood")
