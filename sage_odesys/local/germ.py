"""
From a matrix over K(x) or K((x)) to the input of the local algorithms.

The algorithms see exact data only. A truncated series is *completed* by zeros, and its O-term goes
into a separate matrix, against which :mod:`.precision` checks each result afterwards.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

import numpy as np

from ..algebra import matrices, series
from ..algebra.fields import functions, has_parameters, is_large, names_in, over_fewest_constants
from ..algebra.matrices.function_matrices import Rows
from ..algebra.series import MatrixSeries, fractions
from ..algebra.series.tropical import Valuations
from ..algebra.types import Field, Polynomial
from ..support.interrupts import immediate
from ..support.settings import limits
from .local_system import ThetaSystem

_LONG_BAND = 16


@dataclass(frozen=True)
class Germ:
    """
    A homogeneous system at the origin.

    ``system`` has the Poincaré rank as its `k` and an invertible diagonal `D`. If the input is
    truncated, ``unknown`` holds the orders from which the entries of `N` are not known. If it is rational, ``rows``
    may hold its matrix.
    """

    system: ThetaSystem
    unknown: Valuations | None
    variable: str
    rows: Rows | None = None

    @property
    def constants(self) -> Field:
        return self.system.field

    @property
    def names(self) -> list[str]:
        """The names that new generators and variables must avoid."""
        return [self.variable, *names_in(self.constants)]


def pole_order(rows: Rows) -> int:
    """Return the order of the pole of the known terms at the origin, or zero."""
    if functions.is_rational(rows[0][0].parent()):
        return max((int(f.denominator().valuation()) for row in rows for f in row if f), default=0)
    return -int(min(functions.valuation_below(f, 0) for row in rows for f in row))


def _from_products(
    constants: Field, size: int, entries: dict[tuple[int, int], tuple[Polynomial, Polynomial, int]]
) -> MatrixSeries:
    """Return the matrix with the entries `f g x^shift`. A product is expanded only as far as it is read."""
    end = max((f.degree() + g.degree() + shift for f, g, shift in entries.values()), default=0)
    factors = {position: (f.dict(), g.dict(), shift) for position, (f, g, shift) in entries.items()}

    def coefficient(k: int) -> matrices.Matrix:
        terms = {}
        for position, (f, g, shift) in factors.items():
            products = [
                f[k - shift - i] if c.is_one() else f[k - shift - i] * constants(c)
                for i, c in g.items()
                if k - shift - i in f
            ]
            if products:
                terms[position] = sum(products[1:], products[0])
        return matrices.from_dict(constants, size, size, terms)

    return series.generated(constants, (size, size), 0, int(end), coefficient)


def _rational_system(rows: Rows, rank: int) -> ThetaSystem:
    """Clear the denominators of each row."""
    ring, size = rows[0][0].parent().ring(), len(rows)
    left, right = {}, {}
    for i, row in enumerate(rows):
        poles = {j: int(f.denominator().valuation()) for j, f in enumerate(row) if f}
        units = over_fewest_constants([ring.one(), *(row[j].denominator().shift(-pole) for j, pole in poles.items())])
        common = units[0]
        for unit in units:
            common = common if unit.is_constant() or unit.divides(common) else common.lcm(unit)
        common = common * ~common[0]
        left[i, i] = ring.one(), common, 0
        for (j, pole), unit in zip(poles.items(), units[1:], strict=True):
            right[i, j] = row[j].numerator(), common // unit, rank + 1 - pole
    constants = ring.base_ring()
    return ThetaSystem(_from_products(constants, size, left), _from_products(constants, size, right), rank)


def _has_many_denominators(rows: Rows) -> bool:
    """Return whether common denominators would be so long that, with parameters, nobody asks for as many terms."""
    if len(rows) <= _LONG_BAND or not has_parameters(rows[0][0].parent().base_ring()):
        return False
    return len({f.denominator().shift(-f.denominator().valuation()) for row in rows for f in row if f}) > _LONG_BAND


def explicit_system(rows: Rows, rank: int) -> ThetaSystem:
    """Return the system with the identity for `D`, and so with no last term in `N`."""
    n = fractions.expansion(rows, rank + 1)
    return ThetaSystem(series.constant(matrices.identity(n.field, n.nrows)), n, rank)


def _lazy_system(rows: Rows, rank: int) -> ThetaSystem:
    constants, size = rows[0][0].base_ring(), len(rows)
    entries = {(i, j): f for i, row in enumerate(rows) for j, f in enumerate(row) if not functions.is_zero(f)}

    def coefficient(k: int) -> matrices.Matrix:
        return matrices.from_dict(constants, size, size, {position: f[k - rank - 1] for position, f in entries.items()})

    right = series.generated(constants, (size, size), 0, inf, coefficient)
    return ThetaSystem(series.constant(matrices.identity(constants, size)), right, rank)


def completion(rows: Rows) -> Rows:
    """Return ``rows`` with every truncated series replaced by its known terms."""
    if not functions.is_truncated(rows[0][0].parent()):
        return rows
    return [[functions.known_part(f) for f in row] for row in rows]


def germ_of(rows: Rows) -> Germ:
    """Return the germ at the origin of the system with the matrix ``rows``."""
    field = rows[0][0].parent()
    rank = max(pole_order(rows) - 1, 0)
    limits.check("pole_order", rank, "the Poincaré rank")
    with immediate(is_large(field.base_ring().one())):
        if functions.is_lazy(field):
            system = _lazy_system(rows, rank)
        elif functions.is_rational(field) and _has_many_denominators(rows):
            system = explicit_system(rows, rank)
        else:
            system = _rational_system(completion(rows), rank)
    unknown = None
    if functions.is_truncated(field):
        unknown = np.array([[functions.precision(f) + rank + 1 for f in row] for row in rows], dtype=float)
    unknown = None if unknown is None or np.isinf(unknown).all() else unknown
    return Germ(system, unknown, field.variable_name(), rows if functions.is_rational(field) else None)
