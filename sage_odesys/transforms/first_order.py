"""The first-order system of equations that can be solved for their highest derivatives."""

from __future__ import annotations

from collections.abc import Sequence

from ..algebra.matrices import function_matrices
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Function


def solved_for_highest(
    coefficients: Sequence[Rows],
    rhs: Sequence[Function],
    orders: Sequence[int],
    state: Sequence[tuple[int, int]],
    what: str,
) -> tuple[Rows, Rows] | None:
    """
    Return `[A | b]` with `Z' = A Z + b`, and the matrix that gives the unknowns from `(Z, 1)`.

    ``coefficients[k]`` multiplies the derivatives of order `k`. `Z` holds the derivatives below the ``orders``;
    each pair `(j, k)` in ``state`` stands for derivative `k` of unknown `j`. The result is ``None`` if the matrix
    of the highest derivatives, which errors call ``what``, is singular.
    """
    equations = range(len(orders))
    highest = [[coefficients[order][i][j] for j, order in enumerate(orders)] for i in equations]
    lower = [[*(-coefficients[k][i][j] for j, k in state), rhs[i]] for i in equations]
    solved = function_matrices.solve(highest, lower, what)
    if solved is None:
        return None
    rows = dict(zip(state, function_matrices.identity(highest[0][0].parent(), len(state) + 1), strict=False))
    rows.update({(j, order): solved[j] for j, order in enumerate(orders)})
    return [rows[j, k + 1] for j, k in state], [rows[j, 0] for j in equations]


def first_order_system(
    coefficients: Sequence[Rows], rhs: Sequence[Function], orders: Sequence[int]
) -> tuple[Rows, list[Function]] | None:
    """
    Return `A` and `b` for the unknowns `y_1, y_1', ..., y_2, y_2', ...`, each up to one below its order.

    The arguments, and the result ``None``, are as for :func:`solved_for_highest`.
    """
    state = [(j, k) for j, order in enumerate(orders) for k in range(order)]
    solved = solved_for_highest(coefficients, rhs, orders, state, "the matrix of the highest derivatives")
    if solved is None:
        return None
    return [row[:-1] for row in solved[0]], [row[-1] for row in solved[0]]
