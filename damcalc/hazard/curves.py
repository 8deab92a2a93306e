"""Hazard curves: Equation 1 of Lin and Adams (2007), drawn between each pair of a site's points.

    log10(PGA in cm/s²) = K1 · log10(−log10 p) + K2

In the axes x = log10(PGA in cm/s²) and y = log10(−log10 p) that is a straight line. A curve is kept as
y = intercept + slope · x on each segment, with slope = 1 / K1, so that a flat stretch is simply slope 0.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from damcalc.arrays import Floats, Ints, Mask, common_shape, numbers
from damcalc.errors import InputError
from damcalc.units import G_CM_S2

#: The papers do not trust a hazard model below this annual probability.
TRUSTED_PROBABILITY = 1e-4
#: K1 outside this range is unlike any locality of Canada's 2015 model (2.27 to 6.2).
USUAL_K1 = (2.0, 6.5)
#: No PGA, in g, above this is believed: such a figure is in other units.
LARGEST_PGA_G = 20.0
#: y is held within these bounds, so p stays within about 1e-251 and 1 − 2e-6 in any spreadsheet too.
Y_RANGE = (-6.0, 2.4)
_LN10 = float(np.log(10))


def to_x(pga: ArrayLike) -> Floats:
    return np.log10(np.multiply(pga, G_CM_S2))


def to_y(probability: ArrayLike) -> Floats:
    return np.log10(-np.log10(probability))


def from_y(y: Floats) -> Floats:
    return np.exp(-_LN10 * np.exp(_LN10 * np.clip(y, *Y_RANGE)))


@dataclass(frozen=True)
class HazardPoints:
    """The usable points of several curves: one row each, in rising PGA (g), padded with NaN."""

    pga: Floats
    probability: Floats
    count: Ints
    rising: Mask
    """True where p rises with PGA, which no hazard curve does."""

    @classmethod
    def clean(cls, pga: ArrayLike, probability: ArrayLike) -> "HazardPoints":
        """Sort the points, drop those with p = 0, p = 1, PGA = 0 or NaN, and keep a PGA's highest p."""
        a = numbers("pga", pga, at_least=0, allow_nan=True)
        p = numbers("probability", probability, at_least=0, at_most=1, allow_nan=True)
        common_shape(pga=a, probability=p)
        a, p = np.broadcast_arrays(np.atleast_2d(a), np.atleast_2d(p))
        usable = (a > 0) & (p > 0) & (p < 1)
        a, p = _sorted(np.where(usable, a, np.nan), np.where(usable, p, np.nan))
        repeated = np.zeros(a.shape, dtype=bool)
        repeated[:, 1:] = a[:, 1:] == a[:, :-1]
        if repeated.any():
            a, p = _sorted(np.where(repeated, np.nan, a), np.where(repeated, np.nan, p))
        count = np.isfinite(a).sum(axis=1)
        width = max(int(count.max(initial=0)), 2)
        if a.shape[1] < width:
            a, p = (np.pad(v, ((0, 0), (0, width - v.shape[1])), constant_values=np.nan) for v in (a, p))
        return cls(a[:, :width], p[:, :width], count, np.asarray((p[:, 1:] > p[:, :-1]).any(axis=1)))

    def fit(self) -> "LineFit":
        """One least-squares line of Equation 1 through each row. NaN where the points fix no line."""
        x, y = to_x(self.pga), to_y(self.probability)
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            x_mean, y_mean = np.nansum(x, axis=1) / self.count, np.nansum(y, axis=1) / self.count
            dx, dy = x - x_mean[:, None], y - y_mean[:, None]
            sloped = np.fmax.reduce(y, axis=1) > np.fmin.reduce(y, axis=1)
            k1 = np.where(sloped, np.nansum(dx * dy, axis=1) / np.nansum(dy * dy, axis=1), np.nan)
            misfit = np.fmax.reduce(np.abs(np.expm1(_LN10 * (k1[:, None] * dy - dx))), axis=1)
        return LineFit(k1, x_mean - k1 * y_mean, misfit)


def _sorted(pga: Floats, probability: Floats) -> tuple[Floats, Floats]:
    order = np.lexsort((-probability, pga), axis=1)
    return np.take_along_axis(pga, order, 1), np.take_along_axis(probability, order, 1)


class LineFit(NamedTuple):
    k1: Floats
    k2: Floats
    misfit: Floats
    """The largest relative error in PGA at any of the points."""


@dataclass(frozen=True)
class HazardCurves:
    """Several hazard curves, one in each row. The end segments carry on beyond the data.

    >>> curve = HazardCurves.from_coefficients(2.90, 0.5861)
    >>> curve.pga([0.00040397, 1e-7]).round(3)
    array([0.136, 1.11 ])
    """

    breaks: Floats
    """x where one segment gives way to the next: (curves, segments − 1), padded with infinity."""
    slope: Floats
    intercept: Floats

    def __len__(self) -> int:
        return len(self.slope)

    def __getitem__(self, rows: slice | Ints | Mask) -> "HazardCurves":
        return HazardCurves(self.breaks[rows], self.slope[rows], self.intercept[rows])

    @classmethod
    def from_coefficients(cls, k1: ArrayLike, k2: ArrayLike) -> "HazardCurves":
        k1, k2 = numbers("k1", k1, above=0), numbers("k2", k2)
        common_shape(k1=k1, k2=k2)
        k1, k2 = (value.reshape(-1, 1) for value in np.broadcast_arrays(k1, k2))
        return cls(np.empty((len(k1), 0)), 1 / k1, -k2 / k1)

    @classmethod
    def from_points(cls, pga: ArrayLike, probability: ArrayLike, k1: ArrayLike = np.nan) -> "HazardCurves":
        """Curves through (PGA in g, annual probability) points. `k1` serves rows with one point only."""
        points = HazardPoints.clean(pga, probability)
        k1 = numbers("k1", k1, above=0, allow_nan=True)
        for bad, fault in (
            (points.rising, "has a probability that rises with PGA; check the order of its values"),
            (points.count == 0, "has no point with a PGA above 0 and a probability between 0 and 1"),
            ((points.count == 1) & np.isnan(k1), "has one usable point; give a second one, or K1"),
        ):
            if bad.any():
                which = f"Hazard curve {np.argmax(bad) + 1}" if bad.size > 1 else "The hazard curve"
                raise InputError(f"{which} {fault}.")
        return cls.through(points, k1)

    @classmethod
    def through(cls, points: HazardPoints, k1: ArrayLike, k2: ArrayLike = np.nan) -> "HazardCurves":
        """As `from_points`, unchecked: a row with no point gives NaN. A row with `k2` is that line alone."""
        k1, k2 = np.broadcast_to(k1, points.count.shape), np.broadcast_to(k2, points.count.shape)
        line = ~np.isnan(k2)
        x, y = to_x(points.pga), to_y(points.probability)
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.diff(y, axis=1) / np.diff(x, axis=1)
        slope[:, 0] = np.where(line | (points.count == 1), 1 / k1, slope[:, 0])
        intercept = y[:, :-1] - slope * x[:, :-1]
        intercept[line, 0] = -k2[line] / k1[line]
        inner = (np.arange(1, x.shape[1] - 1) < points.count[:, None] - 1) & ~line[:, None]
        return cls(np.where(inner, x[:, 1:-1], np.inf), slope, intercept)

    def scaled(self, factor: Floats) -> "HazardCurves":
        """The curves with every PGA multiplied by `factor`, one for each curve."""
        step = np.log10(factor)[:, None]
        return HazardCurves(self.breaks + step, self.slope, self.intercept - self.slope * step)

    def _segments(self, breaks: Floats, at: Floats) -> tuple[Floats, Floats]:
        """The slope and intercept of the segment that holds `at`, whose last axis runs over the curves."""
        shape = common_shape(values=at, curves=self.slope[:, 0])
        segment = np.zeros(shape, dtype=np.intp)
        for column in breaks.T:
            segment += at >= column
        rows = np.arange(len(self))
        return self.slope[rows, segment], self.intercept[rows, segment]

    def probability(self, pga: ArrayLike) -> Floats:
        """The annual probability of exceeding `pga` (g), whose last axis broadcasts against the curves."""
        x = to_x(numbers("pga", pga, above=0))
        slope, intercept = self._segments(self.breaks, x)
        return from_y(intercept + slope * x)

    def on_grid(self, pga: Floats) -> Floats:
        """Every curve at every level of one rising grid of PGA: (curves, levels)."""
        x = to_x(pga)
        edges = np.zeros((len(self), self.slope.shape[1] + 1), dtype=np.intp)
        edges[:, 1:-1], edges[:, -1] = np.searchsorted(x, self.breaks), len(x)
        levels = (edges[:, 1:] - edges[:, :-1]).ravel()
        y = np.repeat(self.slope.ravel(), levels).reshape(len(self), len(x))
        y *= x
        y += np.repeat(self.intercept.ravel(), levels).reshape(y.shape)
        # As `from_y`, but in place: most of a large ranking's time is spent here.
        y.clip(*Y_RANGE, out=y)
        y *= _LN10
        np.exp(y, out=y)
        y *= -_LN10
        return np.exp(y, out=y)

    def pga(self, probability: ArrayLike) -> Floats:
        """The PGA (g) exceeded with this annual probability: on a flat stretch, its highest PGA.

        NaN where the curve ends flat and so has no such PGA.
        """
        y = to_y(numbers("probability", probability, above=0, below=1))
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            at_breaks = self.intercept[:, 1:] + self.slope[:, 1:] * self.breaks
            # The margin absorbs rounding, so that the p of a flat stretch finds the segment after it.
            slope, intercept = self._segments(
                np.where(np.isfinite(self.breaks), at_breaks, np.inf), y + 1e-13
            )
            return np.where(slope > 0, 10 ** ((y - intercept) / slope) / G_CM_S2, np.nan)
