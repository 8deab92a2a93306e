"""The safety factors of the EPRI method, and how they combine (Equations 2.8 to 2.14)."""

import numpy as np
from numpy.typing import ArrayLike

from damcalc.arrays import Floats, common_shape, numbers
from damcalc.errors import RangeError

#: Equation 2.13: a code's capacity is exceeded with 98 % probability, and Φ⁻¹(0.98) = 2.054.
CODE_DEVIATE = 2.054
#: Equation 2.14: the further margin that codes give an element of low ductility.
LOW_DUCTILITY_FACTOR = 1.33


def strength_factor(strength: ArrayLike, normal_load: ArrayLike, total_load: ArrayLike) -> Floats:
    """F_S = (S − P_N) / (P_T − P_N): how many times the seismic load the element can take (Equation 2.10).

    S is the median strength, P_N the normal operating load, and P_T that load plus the seismic one, all in
    one unit. P_N is negative where it relieves the element.

    >>> float(strength_factor(900, 100, 300))
    4.0
    """
    strength = numbers("strength", strength, above=0)
    normal, total = numbers("normal_load", normal_load), numbers("total_load", total_load)
    common_shape(strength=strength, normal_load=normal, total_load=total)
    for name, value in (("total_load P_T", total), ("strength S", strength)):
        value, bound = np.broadcast_arrays(value, normal)
        if (bad := value <= bound).any():
            first = int(np.argmax(bad))
            item = f" (item {first + 1})" if bad.size > 1 else ""
            raise RangeError(
                f"{name} is {value.flat[first]:.10g}{item}; "
                f"it must be above the normal load P_N, {bound.flat[first]:.10g}."
            )
    with np.errstate(over="ignore", invalid="ignore"):
        return numbers("the strength factor", (strength - normal) / (total - normal), above=0)[()]


def median_strength(code_capacity: ArrayLike, beta: ArrayLike, low_ductility: ArrayLike = False) -> Floats:
    """Turn a design code's capacity into a median: times exp(2.054 β), and 1.33 for low ductility.

    β is the uncertainty β_U of the strength (Equations 2.13 and 2.14).

    >>> median_strength(100, 0.2, [False, True]).round(1)
    array([150.8, 200.6])
    """
    capacity, beta = numbers("code_capacity", code_capacity, above=0), numbers("beta", beta, at_least=0)
    brittle = numbers("low_ductility", low_ductility, at_least=0, at_most=1)
    common_shape(code_capacity=capacity, beta=beta, low_ductility=brittle)
    with np.errstate(over="ignore"):
        median = capacity * np.exp(CODE_DEVIATE * beta) * np.where(brittle, LOW_DUCTILITY_FACTOR, 1)
    return numbers("the median strength", median)[()]


def combined_factor(medians: ArrayLike) -> Floats:
    """The product of median factors, along the first axis (Equations 2.8, 2.9 and 2.11).

    >>> float(combined_factor([11.725, 2.019, 1.156]).round(2))
    27.37
    """
    with np.errstate(over="ignore"):
        product = np.prod(np.atleast_1d(numbers("factor", medians, above=0)), axis=0)
    return numbers("the product of the factors", product, above=0)[()]


def combined_beta(betas: ArrayLike) -> Floats:
    """The square root of the sum of squares, along the first axis (our reading of Equation 2.12).

    >>> float(combined_beta([0.3, 0.4]))
    0.5
    """
    return np.hypot.reduce(np.atleast_1d(numbers("beta", betas, at_least=0)), axis=0, initial=0)
