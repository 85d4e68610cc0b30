"""Symmetric functions of the conjugates of an algebraic element, from power sums."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..types import Field, Polynomial, Scalar
from . import coordinates, modulus_of, tidy


def power_sums(monic: Polynomial, length: int) -> list[Scalar]:
    """Return the sums of the powers below ``length`` of the roots, by Newton's identities."""
    degree = monic.degree()
    sums = [monic.base_ring()(degree)]
    for k in range(1, length):
        earlier = sum(monic[degree - j] * sums[k - j] for j in range(1, min(k, degree + 1)))
        sums.append(tidy(monic.base_ring()(-earlier - (k * monic[degree - k] if k <= degree else 0))))
    return sums


def from_power_sums(sums: Sequence[Scalar], one: Scalar) -> list[Scalar]:
    """Return the coefficients, lowest first, of the monic polynomial with the power sums `p_1, p_2, ...`."""
    coefficients = [one]
    for k in range(1, len(sums) + 1):
        coefficients.append(
            tidy(-sum((sums[i] * coefficients[k - 1 - i] for i in range(1, k)), sums[0] * coefficients[-1]) / k)
        )
    return coefficients[::-1]


def trace_map(field: Field, base: Field) -> Callable[[Scalar], Scalar]:
    """Return the trace from ``field``, which is ``base`` or a simple extension of it."""
    if field is base:
        return lambda value: value
    modulus = modulus_of(field)
    sums = power_sums(modulus, modulus.degree())
    return lambda value: tidy(base.sum(c * p for c, p in zip(coordinates(field(value)), sums, strict=True)))
