"""Linear models of one logarithm on others: by least squares, and with censored values."""

from typing import NamedTuple

import numpy as np

from damcalc.arrays import Floats, Mask
from damcalc.demand.likelihood import Score, maximise, probit_score


class Line(NamedTuple):
    coefficients: Floats
    """The intercept, then one slope for each column."""
    dispersion: float
    standard_errors: Floats


def with_intercept(columns: Floats) -> Floats:
    return np.column_stack([np.ones(len(columns)), columns])


def independent_share(columns: Floats) -> float:
    """The least share of any column's variance that the other columns leave unexplained: 1 / VIF."""
    if columns.shape[1] == 1:
        return 1.0
    correlations = np.corrcoef(columns, rowvar=False)
    if np.linalg.eigvalsh(correlations)[0] < 1e-14:
        return 0.0
    return float(1 / np.diag(np.linalg.inv(correlations)).max())


def least_squares(y: Floats, columns: Floats, freedom: int) -> Line:
    """Equations 5 to 9 of the Folsom paper, with the sum of squares divided by `freedom`."""
    design = with_intercept(columns)
    solver = np.linalg.pinv(design)
    coefficients = solver @ y
    squares = float(np.square(y - design @ coefficients).sum())
    errors = np.sqrt(squares / (y.size - coefficients.size) * np.square(solver).sum(axis=1))
    return Line(coefficients, float(np.sqrt(squares / freedom)), errors)


def censored_likelihood(y: Floats, columns: Floats, censored: Mask) -> Line:
    """The maximum-likelihood line where each `censored` value is known only to be at least its `y`.

    The likelihood is concave in (coefficients / σ, 1 / σ), so it has one maximum.
    """
    rows = np.column_stack([with_intercept(columns), -y])
    seen, hidden = rows[~censored], rows[censored]
    products = seen.T @ seen

    def score(point: Floats) -> Score:
        value, gradient, information = probit_score(hidden, np.ones(len(hidden)), point)
        precision = point[-1]
        if precision <= 0:
            return -np.inf, gradient, information
        gradient, information = gradient - products @ point, information + products
        gradient[-1] += len(seen) / precision
        information[-1, -1] += len(seen) / precision**2
        value += len(seen) * np.log(precision) - np.square(seen @ point).sum() / 2
        return value, gradient, information

    start = least_squares(y, columns, y.size)
    best, covariance = maximise(score, np.append(start.coefficients, 1) / max(start.dispersion, 1e-3))
    sigma = 1 / best[-1]
    coefficients = best[:-1] * sigma
    derivatives = sigma * np.column_stack([np.eye(coefficients.size), -coefficients])
    return Line(coefficients, float(sigma), np.sqrt(np.diag(derivatives @ covariance @ derivatives.T)))
