"""Tests for the block diagonal normal forms, which depend on entries being exactly zero."""

from __future__ import annotations

from ..algebra import matrices, series
from ..algebra.fields import functions
from ..algebra.matrices import graphs
from ..algebra.matrices.function_matrices import Rows
from . import invariants, splitting
from .germ import Germ
from .local_system import ThetaSystem


def is_split(rows: Rows, germ: Germ) -> bool:
    """Return whether the splitting lemma can split none of the diagonal blocks."""
    invariants.require_terms(germ, 1, "the leading matrix")
    leading = germ.system.n[0]

    def holds(pattern: list[tuple[int, int]]) -> bool:
        for block in graphs.diagonal_blocks(len(rows), pattern):
            one = series.constant(matrices.identity(leading.field, len(block)))
            if (
                len(splitting.separable_groups(ThetaSystem(one, series.constant(leading.block(block)), germ.system.k)))
                > 1
            ):
                return False
        return True

    possible = [(i, j) for i, row in enumerate(rows) for j, f in enumerate(row) if not functions.is_zero(f)]
    if holds(possible):
        return True
    doubtful = [(i, j) for i, j in possible if i != j and functions.known_valuation(rows[i][j]) is None]
    if holds([position for position in possible if position not in doubtful]):
        i, j = doubtful[0]
        raise functions.undecided(rows[i][j], f"A[{i}, {j}]")
    return False


def is_turrittin(rows: Rows) -> bool:
    """Return whether the matrix is `Q' + C/x`, with `Q` a diagonal polynomial in `1/x` that commutes with `C`."""
    x = rows[0][0].parent().gen()
    polar = [functions.terms_below(row[i], -1) for i, row in enumerate(rows)]
    doubtful = None
    for i, row in enumerate(rows):
        for j, f in enumerate(row):
            allowed = functions.terms_below(f, 0) if i == j else {}
            if i != j and polar[i] == polar[j]:
                allowed = {k: c for k, c in functions.terms_below(f, 0).items() if k == -1}
            rest = functions.total(f.parent(), [f, *(-c * x**k for k, c in allowed.items())])
            if functions.known_valuation(rest) is not None:
                return False
            if not functions.is_zero(rest):
                doubtful = functions.undecided(rest, f"the rest of A[{i}, {j}]")
    if doubtful:
        raise doubtful
    return True
