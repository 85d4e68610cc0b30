"""
Column reduction over the ring of power series (Maddah 2015, section 8.3).

The order at the origin is a valuation, so elimination with pivots of least order finds a minor of least order.
A subspace has a basis that extends to an invertible matrix of power series exactly when that minor divides all
the others. With one variable it always does.
"""

from __future__ import annotations

from ....algebra import matrices
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.matrices import Matrix, linear
from ....algebra.matrices.linear import Subspace


def least_minor(space: RationalFunctions, matrix: Matrix) -> tuple[list[int], list[int], float]:
    """Return the rows and the columns of a largest nonzero minor of least order, and that order."""
    rows, columns, total = [], [], 0.0
    while matrix:
        entries = matrix.entries()
        order, _, j, i = min(
            (space.order(entries[i][j]), sum(map(len, space.fraction(entries[i][j]))), j, i)
            for i, j in matrix.support()
        )
        matrix = matrix - matrix.columns([j]).scale(~entries[i][j]) * matrix.rows([i])
        rows.append(i)
        columns.append(j)
        total += order
    return sorted(rows), sorted(columns), total


def as_summand(space: RationalFunctions, subspace: Subspace) -> Subspace | None:
    """Return the subspace with an echelon basis of power series, or ``None`` if it has none."""
    pivots = least_minor(space, subspace.basis)[0]
    basis = subspace.basis * linear.inverse(subspace.basis.rows(pivots))
    return Subspace(basis, pivots) if all(space.is_local(f) for row in basis.entries() for f in row) else None


def column_reduction(space: RationalFunctions, matrix: Matrix) -> Matrix | None:
    """
    Return an invertible matrix of power series whose last columns span the kernel of ``matrix``.

    The result is ``None`` if the columns of ``matrix`` generate a module that is not free.
    """
    if (kernel := as_summand(space, linear.kernel(matrix))) is None:
        return None
    return matrices.identity(space.field, matrix.ncols).columns(kernel.others).augment(kernel.basis)
