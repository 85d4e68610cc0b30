"""Polynomials in any number of variables, as dictionaries of their terms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, product
from math import prod
from numbers import Integral
from typing import Any, TypeAlias

from sage.rings.function_field.function_field import FunctionField
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial

from ..types import Scalar
from . import is_extension, is_parameter_field

Index: TypeAlias = tuple[int, ...]
"""The exponents of a monomial."""
Terms: TypeAlias = Mapping[Index, Scalar]
"""A polynomial, as its nonzero coefficients."""


def is_fraction(value: Any) -> bool:
    """Return whether ``value`` is a quotient of two polynomials."""
    ring = value.parent()
    return is_parameter_field(ring) or (isinstance(ring, FunctionField) and not is_extension(ring))


def is_polynomial(value: Any) -> bool:
    """Return whether ``value`` is a polynomial or a Laurent polynomial, in any number of variables."""
    return isinstance(value, (Polynomial, MPolynomial, LaurentPolynomial))


def exponent_tuple(exponents: Any) -> tuple[int, ...]:
    """Return a key of the ``dict()`` of a polynomial in one or more variables as a tuple."""
    return (int(exponents),) if isinstance(exponents, Integral) else tuple(exponents)


def without(items: Sequence[Any], i: int) -> tuple[Any, ...]:
    """Return ``items`` but the one at position ``i``."""
    return (*items[:i], *items[i + 1 :])


def monomials(degree: int, variables: int) -> Iterator[Index]:
    """Yield the exponents of one total degree, with the powers of the first variable falling."""
    if not variables:
        if degree == 0:
            yield ()
        return
    for first in range(degree, -1 if variables > 1 else degree - 1, -1):
        for rest in monomials(degree - first, variables - 1):
            yield first, *rest


def integer_points(variables: int) -> Iterator[Index]:
    """Yield points with positive coordinates, small ones first; no nonzero polynomial vanishes at all."""
    for bound in count(1):
        yield from (p for p in product(range(1, bound + 1), repeat=variables) if max(p, default=bound) == bound)


def value_at(terms: Terms, point: Sequence[Any]) -> Any:
    """Return the value of a polynomial."""
    return sum(c * prod(p**k for p, k in zip(point, index, strict=True) if k) for index, c in terms.items())


def to_terms(polynomial: Any) -> Terms:
    """Return the nonzero coefficients of a polynomial in one or more variables."""
    return {exponent_tuple(k): c for k, c in polynomial.dict().items()}


def from_terms(ring: Any, terms: Terms) -> Any:
    """Return the polynomial in ``ring`` with the given coefficients."""
    return ring(dict(terms) if ring.ngens() > 1 else {k: c for (k,), c in terms.items()})


def numbered(polynomials: Iterable[Any]) -> tuple[list[Any], list[int]]:
    """
    Return the distinct ones among some univariate polynomials, in order, and the position there of each.

    A dictionary would hash all coefficients, which takes far longer than a comparison.
    """
    distinct: list[Any] = []
    candidates: dict[tuple[int, Scalar], list[int]] = {}
    numbers = []
    for f in polynomials:
        similar = candidates.setdefault((f.degree(), f[f.degree() // 2]), [])
        number = next((k for k in similar if distinct[k] is f or distinct[k] == f), len(distinct))
        if number == len(distinct):
            similar.append(number)
            distinct.append(f)
        numbers.append(number)
    return distinct, numbers
