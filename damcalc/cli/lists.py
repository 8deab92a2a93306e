"""Options that hold several numbers."""

import math
import re

from damcalc.errors import InputError

_MOST = 5000


def number(option: str, word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f'{option}: "{word.strip()}" is not a number. Write numbers with a decimal point.')
    return value


def number_list(option: str, texts: list[str]) -> list[float]:
    """Numbers with commas or spaces between them. FIRST:LAST:STEP stands for an even series.

    >>> number_list("--periods", ["0.05, 0.1:0.3:0.1", "2"])
    [0.05, 0.1, 0.2, 0.3, 2.0]
    """
    if comma := next((word for word in " ".join(texts).split() if re.fullmatch(r"0,\d+", word)), None):
        raise InputError(f'{option}: write "{comma}" with a decimal point. Commas go between numbers.')
    values: list[float] = []
    for word in " ".join(texts).replace(",", " ").split():
        if ":" not in word:
            values.append(number(option, word))
            continue
        bounds = [number(option, part) for part in word.split(":")]
        if len(bounds) != 3 or bounds[2] <= 0 or not 0 <= (bounds[1] - bounds[0]) / bounds[2] < _MOST:
            raise InputError(f'{option}: "{word}" must be FIRST:LAST:STEP, rising, in under {_MOST:,} steps.')
        first, last, step = bounds
        values += [float(f"{first + n * step:.12g}") for n in range(int((last - first) / step + 1e-9) + 1)]
    if not values:
        raise InputError(f"{option} needs at least one number.")
    return values


def named_numbers(option: str, texts: list[str] | None) -> dict[str, list[float]]:
    """The numbers given as NAME=VALUE, by name. A bare VALUE goes under "".

    >>> named_numbers("--threshold", ["crest=3,5", "crest=8", "0.1"])
    {'crest': [3.0, 5.0, 8.0], '': [0.1]}
    """
    named: dict[str, list[float]] = {}
    for text in texts or ():
        name, _, values = text.rpartition("=")
        named.setdefault(name.strip(), []).extend(number_list(option, [values]))
    return named
