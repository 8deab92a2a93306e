"""A lognormal fragility curve from the counts of a multiple-stripe analysis."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtr

from damcalc.arrays import Floats, common_shape, numbers
from damcalc.demand.likelihood import maximise, probit_score
from damcalc.errors import InputError, RangeError


class StripeFit(NamedTuple):
    """P(failure | im) = Φ(ln(im / median) / beta), with the standard errors of both parameters."""

    median: float
    beta: float
    median_error: float
    beta_error: float
    log_likelihood: float
    """With the binomial coefficients."""

    def probability(self, intensity: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return ndtr(np.log(numbers("intensity", intensity, at_least=0) / self.median) / self.beta)


def fit_stripes(intensities: ArrayLike, records: ArrayLike, failures: ArrayLike) -> StripeFit:
    """Fit a lognormal curve to `failures` out of `records` at each intensity, by binomial maximum likelihood.

    `records` may be one number for all the stripes. The method is Equation 11 of Baker (2015), "Efficient
    analytical fragility function fitting using dynamic structural analysis". Two stripes are met exactly:

    >>> fit = fit_stripes([0.5, 2.0], 40, [10, 30])
    >>> round(fit.median, 6), fit.probability([0.5, 2.0]).round(6)
    (1.0, array([0.25, 0.75]))
    """
    levels, runs, failed = _checked(intensities, records, failures)
    logs = np.log(levels)
    centre, spread = logs.mean(), logs.std()
    design = np.column_stack([np.ones(logs.size), (logs - centre) / spread])
    rows, weights = np.vstack([design, -design]), np.concatenate([failed, runs - failed])
    best, covariance = maximise(lambda point: probit_score(rows, weights, point), np.array([0.0, 0.5]))
    offset, slope = best
    beta = spread / slope if slope > 0 else np.inf
    if not beta < 100 or abs(offset * beta) > 100:
        raise InputError("The share of failures does not rise with the intensity, so no curve fits it.")
    median = np.exp(centre - offset * beta)
    derivatives = np.array([[-median * beta, median * offset * beta / slope], [0, -beta / slope]])
    errors = np.sqrt(np.diag(derivatives @ covariance @ derivatives.T))
    ways = (gammaln(runs + 1) - gammaln(failed + 1) - gammaln(runs - failed + 1)).sum()
    log_likelihood = probit_score(rows, weights, best)[0] + ways
    return StripeFit(float(median), float(beta), float(errors[0]), float(errors[1]), float(log_likelihood))


def _checked(intensities: ArrayLike, records: ArrayLike, failures: ArrayLike) -> tuple[Floats, ...]:
    given = {
        "intensities": numbers("intensities", intensities, above=0).ravel(),
        "records": numbers("records", records, at_least=1, at_most=1e9).ravel(),
        "failures": numbers("failures", failures, at_least=0).ravel(),
    }
    common_shape(**given)
    levels, runs, failed = np.broadcast_arrays(*given.values())
    for name, counts in (("records", runs), ("failures", failed)):
        if (broken := np.flatnonzero(counts % 1)).size:
            raise RangeError(f"{name} is {counts[broken[0]]:g} (stripe {broken[0] + 1}); it must be a count.")
    if (over := np.flatnonzero(failed > runs)).size:
        first = over[0]
        raise RangeError(f"Stripe {first + 1} has {failed[first]:g} failures out of {runs[first]:g} records.")
    if np.unique(levels).size < 2:
        raise InputError("A stripe fit needs at least two different intensities.")
    failing, surviving = levels[failed > 0], levels[failed < runs]
    if not failing.size or not surviving.size:
        outcome, side = ("Every", "lower") if failing.size else ("No", "higher")
        raise InputError(
            f"{outcome} record fails, so no curve can be fitted. Add stripes of {side} intensity."
        )
    if failing.min() >= surviving.max():
        raise InputError(
            f"No record fails below {failing.min():g} and none survives above {surviving.max():g}, so beta "
            "cannot be estimated. At least two stripes need some failures and some survivals: add stripes."
        )
    if failing.max() <= surviving.min():
        raise InputError("The share of failures falls as the intensity rises. Were survivals counted?")
    return levels, runs, failed
