"""
Min-plus matrices, as lower bounds for the valuations of the entries of matrices of series.

The valuation of zero is infinite. Entries are integers or fractions with a power of two as
denominator, so NumPy's floating-point sums and comparisons are exact.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..matrices import Matrix
from . import MatrixSeries

Valuations: TypeAlias = NDArray[np.float64]


def of_terms(nrows: int, ncols: int, terms: Iterable[tuple[float, Matrix]], rest: float = np.inf) -> Valuations:
    """Return the valuations of the sum of `t^k M` over the pairs `(k, M)` and of terms of order ``rest``."""
    result = np.full((nrows, ncols), float(rest))
    for k, term in terms:
        for position in term.support():
            result[position] = min(result[position], k)
    return result


def of_series(series: MatrixSeries, last: float = np.inf) -> Valuations:
    """Return bounds for the valuations of the entries, exact where they do not exceed ``last``."""
    return of_terms(series.nrows, series.ncols, series.terms(last), last + 1 if last < series.end else np.inf)


def product(first: Valuations, *others: Valuations) -> Valuations:
    """Return the min-plus product."""
    for other in others:
        first = np.min(first[:, :, None] + other[None, :, :], axis=1, initial=np.inf)
    return first


def geometric_series(matrix: Valuations) -> Valuations | None:
    """Return the bound for `1 + M + M^2 + ...`, or ``None`` unless every cycle has positive weight."""
    paths = matrix.copy()
    for k in range(len(paths)):
        if paths[k, k] <= 0:
            return None
        paths = np.minimum(paths, paths[:, k, None] + paths[None, k, :])
    np.fill_diagonal(paths, 0)
    return paths
