"""The risk integral: a lognormal fragility curve over a hazard curve that is straight in log-log axes.

The annual rate of failure is the mean of λ(A) over the capacity A. With z = ln(a / median) / β, a segment
λ = λ₁ (a / a₁)^−k adds

    λ₁ · exp(k β z₁ + k² β² / 2) · [Φ(z₂ + k β) − Φ(z₁ + k β)].

On a steep segment that is an overflow times an underflow. So each Φ is written with the scaled complementary
error function, which leaves the exponential standing only in a segment where z + k β changes sign.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from damcalc.arrays import Floats, Ints, Mask, common_shape, numbers
from damcalc.errors import InputError, RangeError

#: Stands in for β = 0: a step to any precision, while z² stays a finite number.
_SMALLEST_BETA = 1e-100
#: Points worked on at a time, so that the temporary arrays stay in the processor's cache.
_BLOCK = 16_000


class RateCurve(NamedTuple):
    """One hazard curve: rising intensities, and the annual rate at which each is exceeded."""

    intensities: Floats
    annual_rates: Floats

    @classmethod
    def clean(cls, intensities: ArrayLike, annual_rates: ArrayLike) -> "RateCurve":
        """The points that `failure_rate` uses.

        >>> RateCurve.clean([0.4, 0.1, 0.8], [1e-4, 1e-2, 0])
        RateCurve(intensities=array([0.1, 0.4]), annual_rates=array([0.01  , 0.0001]))
        """
        levels, rates, shape = _curves(intensities, annual_rates)
        if shape:
            raise InputError("Give one hazard curve: a list of intensities and a list of annual rates.")
        levels, rates, count = _usable(levels, rates)
        _refuse(count == 0, "has no point with an intensity and a rate above 0")
        return cls(levels[0, : count[0]], rates[0, : count[0]])

    def extrapolated_shares(self, median: ArrayLike, beta: ArrayLike) -> tuple[Floats, Floats]:
        """The shares of the failure rate that come from shaking below the first point, and above the last."""
        a, rate = self
        whole = failure_rate(a, rate, median, beta)
        # A curve that is level up to a point has no earthquakes weaker than that point.
        from_first = failure_rate([a[0] / 2, *a], [rate[0], *rate], median, beta)
        step, fall = np.diff(np.log([a[-2:], rate[-2:]]))[:, 0]
        step, fall = np.array([step, fall]) / max(step, 1)  # the same slope, over a span that cannot overflow
        beyond = a[-1] * np.exp([-step, 0, step]), rate[-1] * np.exp([0, 0, fall])
        from_last = failure_rate(*beyond, median, beta)
        scale = np.maximum(whole, np.finfo(float).tiny)
        return np.maximum(whole - from_first, 0) / scale, from_last / scale


def failure_rate(
    intensities: ArrayLike, annual_rates: ArrayLike, median: ArrayLike, beta: ArrayLike
) -> Floats:
    """The mean annual rate of failure of a structure whose capacity is lognormal.

    `annual_rates` says how often each of `intensities` is exceeded: one curve, or one in each row. The curve
    is straight between its points in log-log axes, and both end segments are carried on without limit.
    `median`, in the units of the intensities, and `beta` broadcast against the curves. `beta` may be 0.

    Points may come in any order. One with an intensity or a rate of 0 has no place on log axes and is left
    out, so pad short rows with 0. Of two rates at one intensity the higher counts. A curve of zeros gives 0.

    For λ = k0 a^−k the rate is λ(median) · exp(k² β² / 2):

    >>> print(f"{failure_rate([0.1, 1.0], [1e-2, 1e-4], median=1.0, beta=0.5):.6e}")
    1.648721e-04
    """
    levels, rates, curves = _curves(intensities, annual_rates)
    median, beta = numbers("median", median, above=0), numbers("beta", beta, at_least=0)
    which = np.arange(len(rates)).reshape(curves)
    shape = common_shape(curves=which, median=median, beta=beta)
    which = np.broadcast_to(which, shape).ravel()
    median, beta = np.broadcast_to(median, shape).ravel(), np.broadcast_to(beta, shape).ravel()
    levels, rates, count = _usable(levels, rates)

    result = np.empty(len(which))
    step = max(_BLOCK // rates.shape[1], 1)
    for start in range(0, len(result), step):
        block = slice(start, start + step)
        rows = which[block]
        points = levels if len(levels) == 1 else levels[rows]
        result[block] = _integral(points.T, rates[rows].T, count[rows], median[block], beta[block])
    if not np.isfinite(result).all():
        raise RangeError(
            f"The failure rate for a median of {median[~np.isfinite(result)][0]:g} is too large to hold, "
            "because the hazard curve is carried on steeply below its first point. Add lower intensities."
        )
    return result.reshape(shape)[()]


def _curves(intensities: ArrayLike, annual_rates: ArrayLike) -> tuple[Floats, Floats, tuple[int, ...]]:
    """A curve in each row, and the shape that the curves came in. Shared intensities stay one row."""
    levels = np.atleast_1d(numbers("intensities", intensities, at_least=0))
    rates = np.atleast_1d(numbers("annual_rates", annual_rates, at_least=0))
    width = rates.shape[-1]
    if levels.shape[-1] != width or width < 2:
        raise InputError(
            f"intensities has {levels.shape[-1]} values in a curve and annual_rates has {width}; "
            "they must have the same number, and at least 2."
        )
    shape = common_shape(intensities=levels, annual_rates=rates)
    if levels.size > width:
        levels = np.broadcast_to(levels, shape)
    return levels.reshape(-1, width), np.broadcast_to(rates, shape).reshape(-1, width), shape[:-1]


def _usable(levels: Floats, rates: Floats) -> tuple[Floats, Floats, Ints]:
    """Each row's usable points first, in rising intensity, then rates of 0; and how many are usable."""
    rises = rates[:, 1:] > rates[:, :-1]
    if rises.any() or not (levels[:, 1:] > levels[:, :-1]).all() or not levels.all():
        levels, rates = _sorted(*np.broadcast_arrays(levels, rates))
        rates[:, 1:][levels[:, 1:] == levels[:, :-1]] = 0
        levels, rates = _sorted(levels, rates)
        rises = rates[:, 1:] > rates[:, :-1]
        _refuse(
            np.asarray(rises.any(axis=1)),
            "has a rate that rises with the intensity; give rates of exceedance, not return periods",
        )
    count = np.count_nonzero(rates, axis=1)
    _refuse(count == 1, "has only one point with an intensity and a rate above 0; it needs at least 2")
    return levels, rates, count


def _sorted(levels: Floats, rates: Floats) -> tuple[Floats, Floats]:
    rates = np.where(levels > 0, rates, 0)
    order = np.lexsort((-rates, levels, rates == 0), axis=1)
    return np.take_along_axis(levels, order, 1), np.take_along_axis(rates, order, 1)


def _refuse(bad: Mask, fault: str) -> None:
    if bad.any():
        which = f"Hazard curve {np.argmax(bad) + 1}" if bad.size > 1 else "The hazard curve"
        raise InputError(f"{which} {fault}.")


def _integral(levels: Floats, rates: Floats, count: Ints, median: Floats, beta: Floats) -> Floats:
    """The closed form for a curve in each column. z and the slope are over √2, as erfcx wants them."""
    rates = np.ascontiguousarray(rates)
    spread = np.sqrt(2) * np.maximum(beta, _SMALLEST_BETA)
    with np.errstate(all="ignore"):  # The padding after a curve's last point is worked on, then masked.
        z = (np.log(levels, order="C") - np.log(median)) / spread
        log_rates = np.log(rates)
        slope = (log_rates[:-1] - log_rates[1:]) / np.log(levels[1:] / levels[:-1]) * (spread / 2)
        # Only the points where two segments meet bound an integral: the end segments run on for ever.
        joint = np.arange(2, len(z))[:, None] < count
        starts, ends = z[1:-1] + slope[1:], z[1:-1] + slope[:-1]
        tails = np.copysign(erfcx(np.abs(starts)), starts) - np.copysign(erfcx(np.abs(ends)), ends)
        tails *= np.exp(log_rates[1:-1] - z[1:-1] ** 2)
        total = np.sum(tails, axis=0, where=joint) / 2

        holds_peak = np.empty(slope.shape, dtype=bool)
        holds_peak[0] = count > 0
        holds_peak[1:] = joint & np.signbit(starts)
        holds_peak[:-1] &= ~(joint & np.signbit(ends))
        segment, curve = np.nonzero(holds_peak)
        k = slope[segment, curve]
        peaks = np.exp(log_rates[segment, curve] + k * (2 * z[segment, curve] + k))
        return total + np.bincount(curve, peaks, len(total))
