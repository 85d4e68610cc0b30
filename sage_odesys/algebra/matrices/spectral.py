"""The primary decomposition of a constant matrix, which stands in for a Jordan form over the field itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..fields.factorization import factor
from ..types import Polynomial
from . import Matrix, linear
from .linear import Subspace


@dataclass(frozen=True)
class PrimaryComponent:
    """
    The kernel ``space`` of ``factor(M)^index``, with the least such index, and the matrix
    ``restriction`` of `M` on its basis.
    """

    factor: Polynomial
    index: int
    space: Subspace
    restriction: Matrix


def primary_component(matrix: Matrix, irreducible: Polynomial, multiplicity: int) -> PrimaryComponent:
    """Return the component of one irreducible factor of the characteristic polynomial."""
    size = matrix.nrows
    if irreducible.degree() == size:
        return PrimaryComponent(irreducible, 1, linear.whole_space(matrix.field, size), matrix)
    value = linear.evaluate(irreducible, matrix)
    space, index = linear.kernel(value), 1
    while space.dimension < multiplicity * irreducible.degree():
        space, index = linear.kernel(space.annihilator() * value), index + 1
    return PrimaryComponent(irreducible, index, space, matrix.rows(space.pivots) * space.basis)


def primary_components(matrix: Matrix) -> list[PrimaryComponent]:
    """Return one component for each irreducible factor of the characteristic polynomial."""
    return [primary_component(matrix, f, power) for f, power in factor(*linear.charpoly_factors(matrix))]


def minimal_polynomial(components: Sequence[PrimaryComponent]) -> Polynomial:
    """Return the minimal polynomial of the matrix on the sum of some components."""
    return components[0].factor.parent().prod([component.factor**component.index for component in components])
