"""
Row and column reduction, one side at a time and on both at once.

The algorithms are those of El Bacha (2011, chapter 6) and of Barkatou, El Bacha, Labahn and Pflügel (2013).
Each changes a :class:`Workspace`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ....algebra.fields import functions
from ....algebra.ore.calculus import Calculus, Line
from ....algebra.types import Function
from . import arithmetic
from .workspace import Workspace


def first_relation(calculus: Calculus, vectors: Sequence[Sequence[Function]]) -> list[Function] | None:
    """Return the weights of a relation between the fewest first vectors, or ``None`` if all are independent."""
    field = calculus.field
    echelon: list[tuple[int, list[Function]]] = []
    for index, vector in enumerate(vectors):
        row = [*vector, *(field.one() if i == index else field.zero() for i in range(len(vectors)))]
        for column, other in echelon:
            if not functions.is_zero(row[column]):
                a, b = calculus.cofactors(row[column], other[column])
                row = [
                    functions.total(field, [functions.times(a, f), functions.times(b, g)])
                    for f, g in zip(row, other, strict=True)
                ]
                row[column] = field.zero()
        pivot = calculus.pivot(row[: len(vector)])
        if pivot is None:
            return row[len(vector) : len(vector) + index + 1]
        echelon.append((pivot, row))
    return None


def _leading_relation(work: Workspace) -> list[tuple[int, Function]]:
    """Return a relation between the leading vectors, if there is one; its last line has the highest order."""
    orders = work.orders()
    lines = sorted((i for i, order in enumerate(orders) if order >= 0), key=orders.__getitem__)
    weights = first_relation(work.calculus, [arithmetic.leading_vector(work.field, work.lines[i]) for i in lines])
    return [(i, f) for i, f in zip(lines, weights or [], strict=False) if not functions.is_zero(f)]


def is_row_reduced(work: Workspace) -> bool:
    """Return whether the leading vectors of the nonzero rows are independent."""
    return not _leading_relation(work)


def is_column_reduced(work: Workspace) -> bool:
    """Return whether the leading vectors of the nonzero columns are independent."""
    with work.columns():
        return is_row_reduced(work)


def _pivot_term(line: Line) -> tuple[int, int]:
    """Return the order of a line, plus one, and the last position that reaches it."""
    return max((len(entry), j) for j, entry in enumerate(line))


def _reduce_fully(work: Workspace, target: int, basis: Mapping[int, int]) -> None:
    """Cancel, from the highest down, all terms of a line that the pivots of ``basis`` divide; its keys are these."""
    while terms := [
        (len(work.lines[target][j]), j)
        for j, i in basis.items()
        if i != target and len(work.lines[target][j]) >= len(work.lines[i][j])
    ]:
        j = max(terms)[1]
        work.cancel(target, basis[j], j)


def _interreduce(work: Workspace, lines: Sequence[int]) -> None:
    """
    Bring some lines to Popov form, up to scaling and order.

    That form depends only on the module that they generate. Without it, each line drags along multiples of the
    others, and degrees in `x` grow exponentially even when contents are removed.
    """
    basis: dict[int, int] = {}
    pending = set(lines)
    while pending:
        target = min(pending, key=lambda i: (_pivot_term(work.lines[i]), i))
        pending.remove(target)
        _reduce_fully(work, target, basis)
        length, position = _pivot_term(work.lines[target])
        if length:
            pending.update([basis[position]] if position in basis else [])
            basis[position] = target
            for i in sorted(basis.values(), key=lambda i: _pivot_term(work.lines[i])):
                _reduce_fully(work, i, basis)


def reduce_rows(work: Workspace) -> bool:
    """Make the matrix row reduced, and return whether that changed it."""
    changed = False
    while relation := _leading_relation(work):
        orders, target = work.orders(), relation[-1][0]
        weights = {i: (f, orders[target] - orders[i]) for i, f in relation}
        work.lower(target, weights, range(len(work.lines[target])), orders[target])
        if work.calculus.is_rational:
            _interreduce(work, [i for i, order in enumerate(work.orders()) if order < orders[target]])
        changed = True
    return changed


def reduce_columns(work: Workspace) -> bool:
    """Make the matrix column reduced, and return whether that changed it."""
    with work.columns():
        return reduce_rows(work)


def nonzero_orders(work: Workspace) -> list[int]:
    """Return the orders of the nonzero lines."""
    return [order for order in work.orders() if order >= 0]


def rank_and_degree(work: Workspace) -> tuple[int, int]:
    """Return the rank and, if it is the number of columns, the dimension of the space of solutions."""
    with work.columns():
        orders = work.orders()
        if len(orders) == len(work.lines[0]) and min(orders) >= 0 and _evidently_reduced(work):
            return len(orders), sum(orders)
    reduce_rows(work)
    orders = nonzero_orders(work)
    return len(orders), sum(orders)


def _evidently_reduced(work: Workspace) -> bool:
    """Return ``True`` only if the lines are reduced; with series, where the test can fail, it is not made."""
    return work.calculus.is_rational and is_row_reduced(work)


def sort_both(work: Workspace) -> None:
    """Sort the rows and the columns by decreasing order."""
    work.sort()
    with work.columns():
        work.sort()


def alternate(work: Workspace) -> None:
    """Reduce the rows and the columns in turn until both are reduced, and sort them."""
    reduce_rows(work)
    while reduce_columns(work) and reduce_rows(work):
        pass
    sort_both(work)


def _nonsingular_part(work: Workspace) -> list[int]:
    """Bring the matrix to `diag(M, 0)` with a square, row reduced `M`, and return its decreasing row orders."""
    reduce_rows(work)
    if sum(map(any, arithmetic.transpose(work.lines))) > len(nonzero_orders(work)):
        reduce_columns(work)
        reduce_rows(work)
    sort_both(work)
    return nonzero_orders(work)


def _echelonise_strips(work: Workspace, orders: Sequence[int], strict: bool) -> None:
    """
    Make the leading row matrix lower triangular, and diagonal within each strip of one order (Block_Reduced_Form).

    If ``strict``, make all of it diagonal. These are column operations of order zero.
    """
    with work.columns():
        for i, order in enumerate(orders):
            place = work.pivot(range(i, len(orders)), [i], order)
            assert place is not None
            indices = list(range(len(work.lines)))
            indices.insert(i, indices.pop(place[0]))
            work.permute(indices)
            work.clear(i, i, [j for j, other in enumerate(orders) if strict or other <= order])


def _lower_defects(work: Workspace, orders: Sequence[int], bound: int) -> None:
    r"""Bring `\operatorname{ord} L_{ij} - \operatorname{ord} L_{jj}` down to ``bound`` for `j > i` (SRCR_Form)."""
    for i in reversed(range(len(orders) - 1)):
        while defects := [
            (orders[j] + 1 - len(entry), j)
            for j, entry in enumerate(work.lines[i])
            if j > i and entry and len(entry) - 1 - orders[j] > bound
        ]:
            j = min(defects)[1]
            work.cancel(i, j, j)


def by_blocks(work: Workspace) -> None:
    """Make the matrix row and column reduced, with sorted rows and columns, in polynomial time."""
    orders = _nonsingular_part(work)
    if not _evidently_column_reduced(work):
        _echelonise_strips(work, orders, strict=False)
        _lower_defects(work, orders, 0)


def _evidently_column_reduced(work: Workspace) -> bool:
    with work.columns():
        return _evidently_reduced(work)


def block_popov(work: Workspace) -> None:
    """Bring the matrix to `diag(M, 0)` with `M` in two-sided block Popov form."""
    orders = _nonsingular_part(work)
    if not _has_popov_orders(work):
        _echelonise_strips(work, orders, strict=True)
        _lower_defects(work, orders, -1)


def _has_popov_orders(work: Workspace) -> bool:
    orders = work.orders()
    blocks = [*orders, *[-1] * len(work.lines[0])]
    return orders == sorted(orders, reverse=True) and all(
        not entry or blocks[i] == blocks[j] or len(entry) <= min(blocks[i], blocks[j])
        for i, row in enumerate(work.lines)
        for j, entry in enumerate(row)
    )


def is_block_popov(work: Workspace) -> bool:
    """Return whether the matrix is `diag(M, 0)` with `M` in two-sided block Popov form."""
    return _has_popov_orders(work) and is_row_reduced(work)


def invert(work: Workspace) -> bool:
    """Bring a square matrix to the identity by row operations, and return whether that is possible."""
    reduce_rows(work)
    if any(work.orders()):
        return False
    rows: list[int] = []
    for j in range(len(work.lines)):
        place = work.pivot([i for i in range(len(work.lines)) if i not in rows], [j], 0)
        assert place is not None
        work.clear(*place)
        rows.append(place[0])
    work.permute(rows)
    for i in range(len(rows)):
        work.scale(i, ~work.lines[i][i][0])
    return True
