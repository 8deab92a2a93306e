"""Between the ways of stating how often a ground motion is exceeded."""

import numpy as np
from numpy.typing import ArrayLike

from damcalc.arrays import Floats, common_shape, numbers


def annual_probability(probability: ArrayLike, years: ArrayLike) -> Floats:
    """Turn a probability P in T years into an annual one: p = 1 − (1 − P)^(1/T).

    >>> float(annual_probability(0.02, 50).round(8))
    0.00040397
    """
    rate = rate_from_probability(probability)
    years = numbers("years", years, above=0)
    common_shape(probability=rate, years=years)
    return -np.expm1(-rate / years)


def rate_from_probability(probability: ArrayLike) -> Floats:
    """The Poisson rate λ = −ln(1 − p). A probability of 1 has an infinite rate."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-numbers("probability", probability, at_least=0, at_most=1))


def probability_from_rate(rate: ArrayLike) -> Floats:
    """The annual probability p = 1 − exp(−λ). A return period R is a rate 1/R."""
    return -np.expm1(-numbers("rate", rate, at_least=0))
