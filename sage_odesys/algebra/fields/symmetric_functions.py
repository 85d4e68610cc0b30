"""Symmetric functions of the conjugates of an algebraic element, from power sums."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..types import Field, Polynomial, Scalar
from . import coordinates, modulus_of, tidy


def power_sums(monic: Polynomial, last: int) -> list[Scalar]:
    """Return the sums of the `k`-th powers of the roots, for `k` from zero to ``last``."""
    degree = monic.degree()
    sums = [monic.base_ring()(degree)]
    for k in range(1, last + 1):
        total = k * monic[degree - k] if k <= degree else monic.base_ring().zero()
        sums.append(tidy(-sum((monic[degree - i] * sums[k - i] for i in range(1, min(k - 1, degree) + 1)), total)))
    return sums


def from_power_sums(sums: Sequence[Scalar], one: Scalar) -> list[Scalar]:
    """Return the coefficients, lowest first, of the monic polynomial with the power sums `p_1, p_2, ...`."""
    coefficients = [one]
    for k in range(1, len(sums) + 1):
        coefficients.append(tidy(-sum(sums[i] * coefficients[k - 1 - i] for i in range(k)) / k))
    return coefficients[::-1]


def trace_map(field: Field, base: Field) -> Callable[[Scalar], Scalar]:
    """Return the trace from ``field``, which is ``base`` or a simple extension of it."""
    if field is base:
        return lambda value: value
    modulus = modulus_of(field)
    sums = power_sums(modulus, modulus.degree() - 1)
    return lambda value: tidy(sum(c * p for c, p in zip(coordinates(field(value)), sums, strict=True)))
