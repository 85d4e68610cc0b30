"""Everything that differs between Sage 9.5 and later versions."""

from __future__ import annotations

from typing import Any

from sage.rings import lazy_series_ring

LAZY_POWER_SERIES_RINGS: tuple[Any, ...] = tuple(filter(None, [getattr(lazy_series_ring, "LazyPowerSeriesRing", None)]))
"""The class of rings of lazy power series, which Sage 9.5 lacks."""


def is_trivial_zero(lazy_series: Any) -> bool:
    """Return whether a lazy series is known to be zero."""
    if hasattr(lazy_series, "is_trivial_zero"):
        return bool(lazy_series.is_trivial_zero())
    return type(lazy_series._coeff_stream).__name__ == "Stream_zero"


def lazy_valuation_below(lazy_series: Any, bound: int) -> int:
    """Return the valuation, or ``bound`` if that is smaller. In Sage 9.5, ``truncate`` fails when nothing is left."""
    start = min(lazy_series._coeff_stream._approximate_order, bound)
    return next((k for k in range(start, bound) if lazy_series[k]), bound)


def lazy_derivative(lazy_series: Any) -> Any:
    """Return the derivative of a lazy series."""
    if hasattr(lazy_series, "derivative"):
        return lazy_series.derivative()
    ring, stream = lazy_series.parent(), lazy_series._coeff_stream
    if is_trivial_zero(lazy_series):
        return lazy_series
    if type(stream).__name__ == "Stream_exact" and not stream._constant:
        terms = range(stream._approximate_order, stream._degree)
        return ring.sum(k * lazy_series[k] * ring.gen() ** (k - 1) for k in terms if k and lazy_series[k])
    return ring(lambda k: (k + 1) * lazy_series[k + 1], valuation=stream._approximate_order - 1)


def lazy_equal(first: Any, second: Any) -> bool:
    """Return whether two lazy series are provably equal. Sage 9.5 raises an error where that is undecidable."""
    try:
        return is_trivial_zero(first - second) or bool(first == second)
    except ValueError:
        return False


def left_minimal_kernel_basis(polynomials: Any, normal_form: bool = False) -> Any:
    """Return a minimal basis of the left kernel of a polynomial matrix. Sage 9.5 fails on a zero column."""
    if not (nonzero := [j for j, column in enumerate(polynomials.columns()) if column]):
        return polynomials.matrix_space(ncols=polynomials.nrows()).identity_matrix()
    return polynomials.matrix_from_columns(nonzero).minimal_kernel_basis(normal_form=normal_form)
