"""Polynomial matrices (El Bacha 2011, chapter 1), as lists of constant coefficients or as Sage matrices."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from ....algebra import matrices
from ....algebra.matrices import Matrix, linear
from ....algebra.types import Factor, Polynomial, SageMatrix, Scalar
from ....support.compatibility import left_minimal_kernel_basis


def coefficients_of(polynomials: SageMatrix) -> list[Matrix]:
    """Return the coefficients of a Sage matrix of polynomials; there is at least one."""
    field, rows = polynomials.base_ring().base_ring(), polynomials.rows()
    length = max(0, *(f.degree() for f in polynomials.list())) + 1
    return [matrices.from_rows(field, [[f[k] for f in row] for row in rows]) for k in range(length)]


def value_at(coefficients: Sequence[Matrix], point: Factor) -> Matrix:
    """Return the value at a point."""
    return reduce(lambda value, term: value.scale(point) + term, reversed(coefficients))


def taylor(coefficients: Sequence[Matrix], point: Scalar) -> list[Matrix]:
    """Return the Taylor coefficients at a point."""
    result = list(coefficients)
    for start in range(len(result) - 1):
        for k in reversed(range(start, len(result) - 1)):
            result[k] += result[k + 1].scale(point)
    return result


def is_regular(coefficients: Sequence[Matrix]) -> bool:
    """Return whether the matrix is square with a nonzero determinant, by trying more points than that has roots."""
    size = coefficients[0].nrows
    points = range(7, 8 + size * (len(coefficients) - 1))
    return size == coefficients[0].ncols and any(linear.rank(value_at(coefficients, k)) == size for k in points)


def toeplitz_row(terms: Sequence[Matrix], index: int, length: int) -> Matrix:
    """Return the block row `(P_{index}, ..., P_0, 0, ...)` with ``length`` blocks."""
    zero = matrices.zero(terms[0].field, terms[0].nrows, terms[0].ncols)
    return matrices.side_by_side([terms[index - j] if 0 <= index - j < len(terms) else zero for j in range(length)])


def jordan_chains(terms: Sequence[Matrix]) -> list[list[Matrix]]:
    """
    Return a canonical set of Jordan chains at zero of a regular matrix, longest first (CanonicalSet_JC).

    The kernel of the block Toeplitz matrix with `i` block rows holds all chains of length `i`. It is grown
    one block at a time. The heads of the longest chains are then completed by those of shorter ones.
    """
    size, field = terms[0].ncols, terms[0].field
    head = range(size)
    kernels = [linear.kernel(terms[0]).basis]
    while kernels[-1].rows(head):
        known, length = kernels[-1], len(kernels)
        step = linear.kernel((toeplitz_row(terms, length, length) * known).augment(terms[0])).basis
        kernels.append((known * step.rows(range(known.ncols))).stack(step.rows(range(known.ncols, step.nrows))))
    chains, heads = [], matrices.zero(field, size, 0)
    for kernel in reversed(kernels[:-1]):
        new = [j - heads.ncols for j in heads.augment(kernel.rows(head)).echelon()[1] if j >= heads.ncols]
        heads = heads.augment(kernel.rows(head).columns(new))
        for j in new:
            chains.append([kernel.columns([j]).rows(range(i, i + size)) for i in range(0, kernel.nrows, size)])
    return chains


def left_minimal_basis(polynomials: SageMatrix) -> list[list[Polynomial]]:
    """Return the rows of a minimal basis of the left kernel, by increasing degree."""
    basis = left_minimal_kernel_basis(polynomials, normal_form=True)
    return sorted(map(list, basis.rows()), key=degree)


def degree(vector: Sequence[Scalar]) -> int:
    """Return the degree of a vector of polynomials."""
    return int(max(f.degree() for f in vector))
