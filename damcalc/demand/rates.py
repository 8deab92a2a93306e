"""The mean annual rate at which a response exceeds a threshold: Equations 1 to 3 of the Folsom paper."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from damcalc.arrays import Floats
from damcalc.demand.checks import one_number
from damcalc.demand.cloud import CloudFit, NoFitError, ZeroResponses, exceedance_probability
from damcalc.errors import InputError
from damcalc.hazard.risk import RateCurve

_FAR = 40  # standard deviations, beyond which a normal probability is 0 or 1 in floating point
_SMALLEST_BETA = 1e-12
_LARGEST_LOG = 20  # of a median, and the largest beta: beyond it a fragility curve is a level line


class Conditional(NamedTuple):
    """The site's second measure, given its first: ln IM2 is normal about intercept + slope · ln IM1."""

    intercept: float
    slope: float
    dispersion: float


class Fragility(NamedTuple):
    """P(EDP > threshold | IM1) = (1 − P(zero | IM1)) · Φ(ln(IM1 / median) / beta)."""

    median: float
    beta: float
    zeros: ZeroResponses | None = None

    def probability(self, intensity: ArrayLike) -> Floats:
        return exceedance_probability(self.median, [0, 1], self.beta, intensity, zeros=self.zeros)


class Rate(NamedTuple):
    annual_rate: float
    share_below: float
    """The share that comes from shaking below the hazard curve's first point."""
    share_above: float
    """The share that comes from shaking above its last."""


def fragility_curve(fit: CloudFit, threshold: float, conditional: Conditional | None = None) -> Fragility:
    """A fit's fragility on its first measure alone.

    For two measures this is the inner integral of Equation 2, which has a closed form: ln EDP given IM1 is
    normal about b0 + b2 c0 + (b1 + b2 c1) ln IM1, with the variance s² + b2² σ².
    """
    limit = one_number("threshold", threshold, above=0)
    if fit.coefficients.size != (2 if conditional is None else 3):
        raise InputError(
            "Give a fit on one measure, or a fit on two together with the second's distribution given the "
            "first."
        )
    intercept, slope = fit.coefficients[:2]
    dispersion = fit.dispersion
    if conditional is not None:
        weight = fit.coefficients[2]
        intercept += weight * one_number("the conditional intercept", conditional[0])
        slope += weight * one_number("the conditional slope", conditional[1])
        scatter = one_number("the conditional dispersion", conditional[2], at_least=0)
        dispersion = np.hypot(dispersion, weight * scatter)
    if slope <= 0 or max(abs(np.log(limit) - intercept), dispersion) > _LARGEST_LOG * slope:
        raise NoFitError(
            f"The response hardly rises with the first measure, or falls (the slope is {slope:.3g}), so it "
            "has no fragility curve on that measure. Choose another measure."
        )
    return Fragility(float(np.exp((np.log(limit) - intercept) / slope)), float(dispersion / slope), fit.zeros)


def annual_rate(
    fit: CloudFit,
    threshold: float,
    intensities: ArrayLike,
    annual_rates: ArrayLike,
    conditional: Conditional | None = None,
) -> float:
    """The mean annual rate of EDP > threshold, over the hazard curve of the fit's first measure.

    The curve is straight between its points in log-log axes, and both ends are carried on. A fit on two
    measures needs `conditional`. The zero-response term is included where the fit has one.
    """
    curve = RateCurve.clean(intensities, annual_rates)
    return integrate(fragility_curve(fit, threshold, conditional), curve).annual_rate


def integrate(fragility: Fragility, curve: RateCurve) -> Rate:
    """∫ P |dλ|, by Gauss's rule between the points at which the integrand bends.

    The zero-response term leaves this with no closed form. Without it, and for λ = k0 a^−k, the rate is
    λ(median) · exp(k² β² / 2):

    >>> rate = integrate(Fragility(1.0, 0.5), RateCurve.clean([0.1, 10], [1e-2, 1e-6]))
    >>> print(f"{rate.annual_rate:.6e}")
    1.648721e-04
    """
    median, beta, zeros = fragility
    beta = max(beta, _SMALLEST_BETA)
    # Positions are ln(intensity / median).
    knots, log_rates = np.log(curve.intensities / median), np.log(curve.annual_rates)
    slopes = -np.diff(log_rates) / np.diff(knots)
    scores = np.linspace(-_FAR, _FAR, 4 * _FAR + 1)
    bends = [knots, beta * scores, beta * scores - slopes[0] * beta**2]
    if zeros:
        levels = zeros.mean + zeros.deviation * scores
        bends.append(np.log(levels[levels > 0] / median))
    edges = np.concatenate(bends)
    edges = np.union1d(edges, np.linspace(edges.min(), edges.max(), 400))

    def log_hazard(position: Floats) -> tuple[Floats, Floats]:
        segment = np.searchsorted(knots[1:-1], position)
        return log_rates[segment] - slopes[segment] * (position - knots[segment]), slopes[segment]

    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    position = edges[:-1, None] + half * (1 + nodes)
    log_rate, slope = log_hazard(position)
    with np.errstate(over="ignore", invalid="ignore"):
        log_rate += log_ndtr(position / beta)
        if zeros:
            log_rate += log_ndtr((median * np.exp(position) - zeros.mean) / zeros.deviation)
        parts = half * weights * slope * np.exp(log_rate)
    tail = np.exp(log_hazard(edges[-1:])[0].item())  # up there, every earthquake exceeds the threshold
    total = parts.sum() + tail
    if not np.isfinite(total):
        raise NoFitError(
            f"The fragility curve is so flat (beta is {beta:.3g}) that its annual rate has no bound. "
            "Choose a better measure, or add lower intensities to the hazard curve."
        )
    below, above = parts[position < knots[0]].sum(), parts[position > knots[-1]].sum() + tail
    return Rate(float(total), float(below / (total or 1)), float(above / (total or 1)))
