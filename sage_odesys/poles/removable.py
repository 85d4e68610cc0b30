"""
Removable singularities: the finite poles at which all solutions are meromorphic.

The solutions times a power of the pole are holomorphic, so a scalar transformation makes the pole apparent.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..algebra.fields import as_rational
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Polynomial
from ..local.expansion import Expansion
from ..local.exponential_tree import Part
from ..support.settings import limits
from . import lowering
from .cleared_system import ClearedSystem, cleared
from .indicial import Indicial
from .places import Place, germ_at, is_wide, place_of, working_place


def _least_valuation(system: ClearedSystem, point: Place) -> int | None:
    """Return the least valuation of a solution if all are Laurent series, and else ``None``."""
    exponents = Expansion(germ_at(system, point), Part(point.field.one()), integral=True).exponent_matrix()
    if exponents.nrows < system.size or any(i != j for i, j in exponents.support()):
        return None
    return min(int(as_rational(row[i]) or 0) for i, row in enumerate(exponents.entries()))


def _least_valuation_at_wide_pole(system: ClearedSystem, pole: int) -> int | None:
    """Return the largest power of the pole, up to zero, that divides all solutions; ``None`` if there is none."""
    exponents = [int(e) for e in Indicial(system, pole).rational_roots if e.is_integer()]
    if len(exponents) < system.size:
        return None
    slope, found = system.poles.factors[pole].derivative(), None
    for valuation in range(min(0, *exponents), 1):
        divided = system.shifted(valuation * slope, system.poles.power(pole, 1)).block(range(system.size))
        if not lowering.is_apparent(divided, working_place(system, pole)):
            break
        found = valuation
    return found


def least_valuation(system: ClearedSystem, pole: int) -> int | None:
    """
    Return the least valuation of a solution at a removable pole, or ``None``; a positive one may count as zero.

    Diagonal blocks must pass first.
    """
    if is_wide(system, pole):
        return _least_valuation_at_wide_pole(system, pole)
    point = place_of(system, pole)
    pieces = [piece for block, piece in system.diagonal_blocks if len(block) < system.size]
    if any(_least_valuation(piece, point) is None for piece in pieces):
        return None
    return _least_valuation(system, point)


def removable_poles(system: ClearedSystem) -> list[tuple[Polynomial, int]]:
    """Return each removable pole with the least valuation of a solution there."""
    found = [(f, least_valuation(system, pole)) for pole, f in enumerate(system.poles.factors)]
    return [(f, valuation) for f, valuation in found if valuation is not None]


def removal(rows: Rows, poles: Sequence[tuple[Polynomial, int]]) -> tuple[Rows, Rows]:
    """Return the matrix without some of its :func:`removable_poles`, and the transformation to it."""
    field = rows[0][0].parent()
    negative = [(field(f), valuation) for f, valuation in poles if valuation < 0]
    degree = sum(-valuation * f.numerator().degree() for f, valuation in negative)
    limits.check("solution_degree", degree, "the degree of the denominator of the transformation")
    scale = field.prod(f**valuation for f, valuation in negative)
    shift = field.sum(valuation * f.derivative() / f for f, valuation in negative)
    system = cleared([[f - shift if i == j else f for j, f in enumerate(row)] for i, row in enumerate(rows)])
    apparent = [system.poles.factors.index(f) for f, _ in poles if f in system.poles.factors]
    shearing = lowering.desingularization(system, apparent)
    return shearing.system.matrix(), [[scale * f for f in row] for row in shearing.transformation()]
