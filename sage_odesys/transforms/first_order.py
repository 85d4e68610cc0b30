"""The first-order system of equations that can be solved for their highest derivatives."""

from __future__ import annotations

from collections.abc import Sequence

from ..algebra.matrices import function_matrices
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Function


def first_order_system(
    coefficients: Sequence[Rows], rhs: Sequence[Function], orders: Sequence[int]
) -> tuple[Rows, list[Function]] | None:
    """
    Return `A` and `b` for the unknowns `y_1, y_1', ..., y_2, y_2', ...`, each up to one below its order.

    ``coefficients[k]`` multiplies the derivatives of order `k`. The result is ``None`` if the matrix of the
    highest derivatives is singular.
    """
    field = rhs[0].parent()
    state = [(j, k) for j, order in enumerate(orders) for k in range(order)]
    highest = [[coefficients[order][i][j] for j, order in enumerate(orders)] for i in range(len(rhs))]
    lower = [[*(-coefficients[k][i][j] for j, k in state), f] for i, f in enumerate(rhs)]
    solved = function_matrices.solve(highest, lower, "the matrix of the highest derivatives")
    if solved is None:
        return None
    shifts = function_matrices.identity(field, len(state) + 1)
    rows = [solved[j] if k == orders[j] - 1 else shifts[position + 1] for position, (j, k) in enumerate(state)]
    return [row[:-1] for row in rows], [row[-1] for row in rows]
