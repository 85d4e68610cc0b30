"""
From differential-algebraic equations to a first-order system (El Bacha 2011, chapters 5 and 6).

Both reductions here end with `diag(M, B, 0)`, where `M` is square and column reduced with columns of positive
order, and `B` is an invertible diagonal matrix of functions.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ....algebra.fields import functions
from ....algebra.matrices import function_matrices, linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.ore.calculus import Entries
from ....algebra.types import Field, Function
from ....transforms.first_order import solved_for_highest
from . import arithmetic, row_column
from .workspace import Reduction, Workspace


def _isolate(work: Workspace, i: int, j: int) -> None:
    """Clear the row and the column of an entry, as far as its order allows; first the one of lower order."""
    column_first = arithmetic.order(row[j] for row in work.lines) < arithmetic.order(work.lines[i])
    if column_first:
        work.clear(i, j)
    with work.columns():
        work.clear(j, i)
    work.clear(i, j)


def _arrange(work: Workspace, rows: Sequence[int], columns: Sequence[int]) -> None:
    """Move the given rows and columns to the front."""
    work.permute([*rows, *linear.complement(rows, len(work.lines))])
    with work.columns():
        work.permute([*columns, *linear.complement(columns, len(work.lines))])


def by_reduction(work: Workspace) -> None:
    """Reduce the rows and columns simultaneously, and split off the block of order zero by a Schur complement."""
    row_column.alternate(work)
    orders = row_column.nonzero_orders(work)
    for first in range(sum(map(bool, orders)), len(orders)):
        rest = range(first, len(orders))
        place = work.pivot(rest, rest, 0)
        assert place is not None
        _isolate(work, *place)
        _arrange(work, [*range(first), place[0]], [*range(first), place[1]])


def _normalise(work: Workspace, rows: Sequence[int], columns: Sequence[int]) -> tuple[list[int], list[int]]:
    """Leave at most one derivative in each row and column, and return the rows and columns of these."""
    moving_rows: list[int] = []
    moving_columns: list[int] = []
    while place := work.pivot(
        [i for i in rows if i not in moving_rows], [j for j in columns if j not in moving_columns], 1
    ):
        _isolate(work, *place)
        moving_rows.append(place[0])
        moving_columns.append(place[1])
    return moving_rows, moving_columns


def harris_sibuya_weinberg(work: Workspace) -> None:
    """
    Decouple `A D + B` by the method of Harris, Sibuya and Weinberg (1968), one pivot at a time.

    Once `A` is diagonal (step 1), a nonzero entry of `B_{22}` (step 2), `B_{21}` (step 3) or `B_{12}` (step 4)
    lies in a row or a column without derivatives. Clearing that line first keeps the order at one.
    """
    done_rows: list[int] = []
    done_columns: list[int] = []
    while True:
        rows = linear.complement(done_rows, len(work.lines))
        columns = linear.complement(done_columns, len(work.lines[0]))
        moving_rows, moving_columns = _normalise(work, rows, columns)
        rows, columns = [i for i in rows if i not in moving_rows], [j for j in columns if j not in moving_columns]
        place = (
            work.pivot(rows, columns, 0) or work.pivot(rows, moving_columns, 0) or work.pivot(moving_rows, columns, 0)
        )
        if place is None:
            break
        _isolate(work, *place)
        done_rows.append(place[0])
        done_columns.append(place[1])
    _arrange(work, moving_rows + done_rows, moving_columns + done_columns)


@dataclass(frozen=True)
class FirstOrder:
    """
    The system `Z' = A Z + b` and the relations `y = R Z + r`, as the matrices `[A | b]` and `[R | r]`.

    The first has no rows if there is no differential equation.
    """

    system: Rows
    relations: Rows


def derivatives(field: Field, values: Rows, system: Rows, count: int) -> list[Rows]:
    """Return the matrices that give ``values`` `(Z, 1)` and its first ``count`` derivatives from `(Z, 1)`."""
    square = [*system, [field.zero()] * len(values[0])]
    result = [values]
    for _ in range(count):
        result.append(function_matrices.product_plus_derivative(result[-1], square, result[-1], 1))
    return result


def applied_along(field: Field, entries: Entries, values: Rows, system: Rows) -> Rows:
    """Return the matrix that gives the image of ``values`` `(Z, 1)` under an operator, for solutions `Z`."""
    coefficients = arithmetic.coefficient_matrices(field, entries)
    wide = [[f for row in rows for f in row] for rows in zip(*coefficients, strict=True)]
    tall = [row for rows in derivatives(field, values, system, len(coefficients) - 1) for row in rows]
    return function_matrices.product(wide, tall)


def _first_order_system(field: Field, form: Entries, rhs: Sequence[Function]) -> tuple[Rows, Rows]:
    """
    Return `[A | b]` for a nonzero decoupled form, and the matrix that gives its bound unknowns from `(Z, 1)`.

    `Z` holds the derivatives of each unknown below the order of its column.
    """
    orders = [order for column in arithmetic.transpose(form) if (order := arithmetic.order(column)) >= 0]
    state = [(j, k) for k in range(max(orders)) for j, order in enumerate(orders) if k < order]
    solved = solved_for_highest(arithmetic.coefficient_matrices(field, form), rhs, orders, state, "the leading matrix")
    assert solved is not None
    return solved


def first_order(field: Field, reduction: Reduction, rhs: Sequence[Function]) -> FirstOrder:
    """Return the system for a decoupled form with the right-hand side ``rhs``, whose free functions are set to zero."""
    if not any(reduction.form[0]):
        return FirstOrder([], [[field.zero()] for _ in reduction.right])
    system, unknowns = _first_order_system(field, reduction.form, rhs)
    right = [row[: len(unknowns)] for row in reduction.right]
    return FirstOrder(system, applied_along(field, right, unknowns, system))


def underdetermined(free: int) -> ValueError:
    """Return the error for equations whose solutions contain ``free`` arbitrary functions."""
    what = "1 free function" if free == 1 else f"{free} free functions"
    return ValueError(f"the system is underdetermined: its solutions contain {what}; use decouple() to describe them")


def is_consistent(conditions: Sequence[Function]) -> bool:
    """Return whether the values of the compatibility conditions on a right-hand side are all zero."""
    return functions.all_vanish(conditions, "a compatibility condition")
