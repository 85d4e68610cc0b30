"""The rational matrices that map the solutions of one system to those of another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from random import Random

from ..algebra import matrices
from ..algebra.fields import has_parameters
from ..algebra.fields.function_fields import Flattening
from ..algebra.matrices import Matrix, function_matrices, linear
from ..algebra.matrices.eigenvalues import integer_differences
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Factor, Scalar
from ..closed_form.rational_solver import least_valuation, rational_basis
from ..local.simple import simple_form
from ..poles.block_structure import LARGE_SIZE
from ..poles.cleared_system import cleared
from ..poles.indicial import Indicial, least_integer_sum
from ..poles.places import is_wide, local_system, place_of
from ..support.settings import limits
from ..transforms.products import direct_sum
from .product_bounds import irregular_bound
from .series_homomorphisms import product_solutions

_TRIALS_BEFORE_PROOF = 4

Maps = Callable[[Rows, Rows], list[Rows]]
""":func:`homomorphisms`, or what takes its place for difference systems, which also name their ordinary point."""


def homomorphisms(source: Rows, target: Rows) -> list[Rows]:
    """Return a basis of the rational `T` with `T' = B T - T A`, where `A` is ``source`` and `B` is ``target``."""
    height, width = len(target), len(source)
    limits.check("dimension", height * width, "the dimension of the system for the homomorphisms")
    both = cleared(direct_sum([target, [[-f for f in column] for column in function_matrices.transpose(source)]]))
    first, dual = both.block(range(height)), both.block(range(height, both.size))
    is_dense = max(height, width) <= LARGE_SIZE or len(both.diagonal_blocks) == 2
    if is_dense and not has_parameters(both.constants):
        basis = product_solutions(first, dual, source is target)
        return [[vector[i * width : (i + 1) * width] for i in range(height)] for vector in basis]
    product = first.tensor_product(dual)

    def bound(pole: int) -> int | None:
        if is_wide(both, pole):
            own, other = Indicial(first, pole), Indicial(dual, pole)
            is_regular = own.is_regular and other.is_regular
            return least_integer_sum(own, other) if is_regular else irregular_bound(first, dual, pole)
        if both.pole_order(pole) > 1 and max(height, width) <= LARGE_SIZE:
            return least_valuation(product, pole)
        point = place_of(both, pole)
        lower, upper = (simple_form(local_system(side, point, 0), 0).system for side in (dual, first))
        if lower.defect or upper.defect:
            return least_valuation(product, pole)
        # Polynomial shears have made the pole of the two small systems simple: the exponents are differences of theirs.
        return min(integer_differences((lower.d[0], -lower.n[0]), (upper.d[0], upper.n[0])), default=None)

    return [[vector[i * width : (i + 1) * width] for i in range(height)] for vector in rational_basis(product, bound)]


def ordinary_point(*systems: Rows) -> Scalar:
    """
    Return an integer at which no matrix has a pole. A solution, or a homomorphism, is determined by its
    value there.
    """
    constants = systems[0][0][0].parent().base_ring()
    denominators = {f.denominator() for rows in systems for row in rows for f in row}
    return next(constants(k) for k in count() if all(f(constants(k)) for f in denominators))


def value_at(rows: Rows, point: Scalar) -> Matrix:
    """Return the value of a matrix at a constant."""
    values = [
        [f.numerator()(point) / f.denominator()(point) if f else point.parent().zero() for f in row] for row in rows
    ]
    return matrices.from_rows(point.parent(), values)


def as_columns(elements: Sequence[Matrix]) -> Matrix:
    """Return the matrix with the entries of each element in one column."""
    return matrices.from_rows(
        elements[0].field, [[c for row in e.entries() for c in row] for e in elements]
    ).transpose()


def eigenring(rows: Rows, maps: Maps = homomorphisms, point: Scalar | None = None) -> list[Rows]:
    """Return a basis of the rational `T` with `T' = A T - T A` that starts with the identity."""
    elements = [function_matrices.identity(rows[0][0].parent(), len(rows))]
    if len(rows) == 1:
        return elements
    elements += maps(rows, rows)
    point = ordinary_point(rows) if point is None else point
    return [elements[i] for i in as_columns([value_at(element, point) for element in elements]).echelon()[1]]


def combination(basis: Sequence[Rows], weights: Sequence[Factor]) -> Rows:
    """Return a linear combination of matrices over K(x)."""
    field = basis[0][0][0].parent()
    flat = Flattening(field)
    pairs = [(flat.element(field(weight)), rows) for weight, rows in zip(weights, basis, strict=True) if weight]
    return [
        [flat.function(flat.field.sum(w * flat.element(rows[i][j]) for w, rows in pairs)) for j in range(len(row))]
        for i, row in enumerate(basis[0])
    ]


def constant_combination(basis: Sequence[Matrix], weights: Sequence[Factor]) -> Matrix:
    """Return a linear combination of constant matrices."""
    terms = (element.scale(weight) for element, weight in zip(basis, weights, strict=True) if weight)
    return sum(terms, basis[0].scale(0))


def weight_vectors(length: int) -> Iterator[list[int]]:
    """Yield the unit vectors, then a fixed sequence of growing integer vectors that no hypersurface contains."""
    yield from ([1 if i == j else 0 for j in range(length)] for i in range(length))
    generator = Random(0)
    for bound in count(1):
        yield [generator.randint(-bound, bound) for _ in range(length)]


def trace_pairing(first: Sequence[Matrix], second: Sequence[Matrix]) -> Matrix:
    """Return the matrix of the traces of the products."""
    return as_columns(first).transpose() * as_columns([element.transpose() for element in second])


def _overlap(first: Rows, second: Rows, point: Scalar, maps: Maps) -> int:
    r"""
    Return the rank of the trace pairing between the homomorphisms in the two directions.

    It is `\sum a_i b_i d_i`, where `a_i` and `b_i` are the multiplicities of an indecomposable summand, and
    `d_i` is the dimension of its eigenring modulo the radical.
    """
    forth = [value_at(t, point) for t in maps(first, second)]
    back = forth if first is second else [value_at(t, point) for t in maps(second, first)]
    return linear.rank(trace_pairing(forth, back)) if forth and back else 0


def isomorphism(source: Rows, target: Rows, maps: Maps = homomorphisms, point: Scalar | None = None) -> Rows | None:
    """Return an invertible homomorphism, or ``None`` if it is proved that there is none."""
    if len(source) != len(target) or not (basis := maps(source, target)):
        return None
    point = ordinary_point(source, target) if point is None else point
    values = [value_at(element, point) for element in basis]
    for trial, weights in enumerate(weight_vectors(len(basis))):
        if linear.rank(constant_combination(values, weights)) == len(source):
            return combination(basis, weights)
        if len(basis) == 1:
            break
        if trial == len(basis) + _TRIALS_BEFORE_PROOF:
            # The difference of the two sides is the sum of d_i (a_i - b_i)^2.
            own = _overlap(source, source, point, maps) + _overlap(target, target, point, maps)
            if own != 2 * _overlap(source, target, point, maps):
                break
    return None
