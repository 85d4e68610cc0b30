"""Linear algebra on constant matrices: subspaces, inverses, characteristic polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sage.matrix.constructor import matrix as sage_matrix

from ...support.interrupts import immediate
from .. import matrices
from ..fields import clear_denominators, is_large, is_parameter_field, large_number_fields, polynomials_over, tidy
from ..types import Field, Polynomial, Scalar
from . import Matrix
from .graphs import triangular_blocks
from .kernels.flint import RationalMatrix

_SMALL_SIZE = 3
"""Up to this size, a characteristic polynomial in one parameter costs less than the way to a matrix of Sage."""


def complement(indices: Sequence[int], size: int) -> list[int]:
    """Return the numbers below ``size`` that are not among ``indices``."""
    taken = set(indices)
    return [i for i in range(size) if i not in taken]


@dataclass(frozen=True)
class Subspace:
    """The span of the columns of ``basis``, whose rows ``pivots`` form the identity matrix."""

    basis: Matrix
    pivots: list[int]

    @property
    def dimension(self) -> int:
        return len(self.pivots)

    @property
    def others(self) -> list[int]:
        """The indices of the unit vectors that complete the basis."""
        return complement(self.pivots, self.basis.nrows)

    def projector(self) -> Matrix:
        """Return the projector onto this space along the unit vectors ``others``."""
        return self.basis * matrices.identity(self.basis.field, self.basis.nrows).rows(self.pivots)

    def annihilator(self) -> Matrix:
        """Return independent rows whose common kernel is this space."""
        one, others = matrices.identity(self.basis.field, self.basis.nrows), self.others
        return one.rows(others) - self.basis.rows(others) * one.rows(self.pivots)


def whole_space(field: Field, size: int) -> Subspace:
    """Return the span of all unit vectors."""
    return Subspace(matrices.identity(field, size), [*range(size)])


def image(matrix: Matrix) -> Subspace:
    """Return the span of the columns."""
    rows, pivots = matrix.transpose().echelon()
    return Subspace(rows.transpose(), pivots)


def kernel(matrix: Matrix) -> Subspace:
    """Return the right kernel."""
    if quick := matrix.quick_kernel():
        return Subspace(*quick)
    rows, pivots = matrix.echelon()
    one, free = matrices.identity(matrix.field, matrix.ncols), complement(pivots, matrix.ncols)
    return Subspace(one.columns(free) - one.columns(pivots) * rows.columns(free), free)


def rank(matrix: Matrix) -> int:
    """Return the rank."""
    return len(matrix.echelon()[1])


def solve(matrix: Matrix, right: Matrix) -> Matrix | None:
    """Return the solution of ``matrix * X == right`` whose free unknowns are zero, or ``None``."""
    size = matrix.ncols
    rows, pivots = matrix.augment(right).echelon()
    if pivots and pivots[-1] >= size:
        return None
    values = rows.columns(range(size, rows.ncols))
    return values if len(pivots) == size else matrices.identity(matrix.field, size).columns(pivots) * values


def inverse(matrix: Matrix) -> Matrix:
    """Return the inverse of a square matrix, or raise ``ZeroDivisionError``."""
    result = solve(matrix, matrices.identity(matrix.field, matrix.nrows))
    if result is None:
        raise ZeroDivisionError("the matrix is singular")
    return result


def evaluate(polynomial: Polynomial, matrix: Matrix) -> Matrix:
    """Return the value of a monic, nonconstant polynomial at a square matrix."""
    coefficients = polynomial.list()
    value = matrices.plus_scalar(matrix, coefficients[-2])
    for c in reversed(coefficients[:-2]):
        value = matrices.plus_scalar(value * matrix, c)
    return value


def orbit(nilpotent: Matrix, start: Matrix) -> Iterator[Matrix]:
    """Yield ``start``, ``nilpotent * start``, ... while they are nonzero."""
    while start:
        yield start
        start = nilpotent * start


def flag_basis(nilpotents: Sequence[Matrix]) -> list[Matrix]:
    """Return a basis that runs through the common kernels of ever longer products of commuting nilpotent matrices."""
    rows, kernels = matrices.identity(nilpotents[0].field, nilpotents[0].nrows), []
    while rows.nrows:
        rows = matrices.stacked([rows * nilpotent for nilpotent in nilpotents]).echelon()[0]
        kernels.append(kernel(rows).basis)
    vectors = matrices.side_by_side(kernels)
    return [vectors.columns([j]) for j in vectors.echelon()[1]]


def faddeev_leverrier(matrix: Matrix) -> tuple[list[Scalar], list[Matrix]]:
    r"""
    Return the coefficients of `\det(\lambda - J)` after the leading one, and those of the adjugate, the highest first.

    They are `c_k = -\operatorname{tr}(J A_{k-1}) / k` and `A_k = J A_{k-1} + c_k`, where `A_0 = 1`.
    """
    field, size = matrix.field, matrix.nrows
    coefficients, adjugate = [], [matrices.identity(field, size)]
    for k in range(1, size + 1):
        product = matrix * adjugate[-1] if k > 1 else matrix
        trace = sum((f for (i, j), f in product.nonzero_entries().items() if i == j), field.zero())
        coefficients.append(-trace / k if k > 1 else -trace)
        if k < size:
            adjugate.append(matrices.plus_scalar(product, coefficients[-1]))
    return coefficients, adjugate


def charpoly(matrix: Matrix) -> Polynomial:
    """Return the characteristic polynomial."""
    ring = polynomials_over(matrix.field)
    result = ring.one()
    for factor in charpoly_factors(matrix):
        result *= factor
    return result


def charpoly_factors(matrix: Matrix) -> list[Polynomial]:
    """Return polynomials with the characteristic one as their product, read off the zero pattern."""
    field, ring = matrix.field, polynomials_over(matrix.field)
    if matrix.nrows <= 1:
        return [ring([-row[0], 1]) for row in matrix.entries()]
    if isinstance(matrix, RationalMatrix):
        return [ring(matrix.characteristic_coefficients())]
    if (smaller := matrices.over_smaller_field(matrix)) is not None:
        return [ring([field(c) for c in f.list()]) for f in charpoly_factors(smaller)]
    blocks = triangular_blocks(matrix.nrows, matrix.support())
    if len(blocks) > 1:
        return [factor for block in blocks for factor in charpoly_factors(matrix.block(block))]
    with immediate(matrix.nrows > 8 or any(is_large(entry) for row in matrix.entries() for entry in row)):
        return [_dense_charpoly(matrix)]


def _dense_charpoly(matrix: Matrix) -> Polynomial:
    field, ring = matrix.field, polynomials_over(matrix.field)
    if large_number_fields.is_wide(field):
        return large_number_fields.charpoly(matrix.entries(), ring)
    if not is_parameter_field(field):
        return ring(matrix.to_sage().charpoly().list())
    if matrix.nrows <= _SMALL_SIZE and field.ngens() == 1:
        return ring([*reversed(faddeev_leverrier(matrix)[0]), field.one()])
    # Over the polynomials Sage uses a division-free method, which avoids a gcd at every operation.
    numerators, denominator = clear_denominators([entry for row in matrix.entries() for entry in row])
    cleared = sage_matrix(field.ring(), matrix.nrows, numerators)
    coefficients = cleared.charpoly(ring.variable_name()).list()
    return ring([tidy(field(c) / denominator ** (matrix.nrows - i)) for i, c in enumerate(coefficients)])
