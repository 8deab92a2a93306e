"""From scores to ranks."""

import numpy as np
from numpy.typing import ArrayLike

from damcalc.arrays import Floats, Ints
from damcalc.screening.tables import SCORE_DIGITS

#: Scores below this count as 0, so that every spreadsheet can still round them.
SMALLEST_SCORE = 1e-280
#: A half that binary arithmetic leaves just short is made whole at this many places.
GUARD_DIGITS = 6


def comparable(score: ArrayLike, decimals: int | None = None) -> Floats:
    """Round scores to 12 significant digits, then to `decimals` places, halves up as a spreadsheet does."""
    score = np.asarray(score, dtype=float)
    positive = score >= SMALLEST_SCORE
    # The logarithm is rounded so that 0.99999999999999 and 1 get the same scale, and so the same float.
    exponent = np.floor(np.round(np.log10(np.where(positive, score, 1)), SCORE_DIGITS))
    scale = 10.0 ** (SCORE_DIGITS - 1 - exponent)
    rounded = np.where(positive, np.floor(score * scale + 0.5) / scale, 0)
    if decimals is None:
        return rounded
    return np.floor(np.round(rounded * 10.0**decimals, GUARD_DIGITS) + 0.5) / 10.0**decimals


def ranks(score: ArrayLike, year: ArrayLike, decimals: int | None = None) -> Ints:
    """Rank along the last axis: the higher score first, then the older dam; otherwise dams share a rank.

    >>> ranks([0.1, 0.5, 0.5, 0.5], [1900, 1950, 1950, 1920])
    array([4, 2, 2, 1])
    """
    key, year = np.broadcast_arrays(-comparable(score, decimals), np.asarray(year, dtype=float))
    order = np.lexsort((year, key))
    key, year = np.take_along_axis(key, order, -1), np.take_along_axis(year, order, -1)
    first = np.ones(key.shape, dtype=bool)
    first[..., 1:] = (key[..., 1:] != key[..., :-1]) | (year[..., 1:] != year[..., :-1])
    in_order = np.maximum.accumulate(first * np.arange(1, key.shape[-1] + 1), axis=-1)
    result = np.empty_like(in_order)
    np.put_along_axis(result, order, in_order, -1)
    return result
