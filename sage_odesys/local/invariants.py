"""The local invariants of a germ, each checked against the precision of the input."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from ..algebra.matrices import linear
from ..algebra.types import Polynomial
from ..errors import PrecisionError
from . import exponential_tree, forms, newton, precision
from .exponential_tree import Part
from .germ import Germ
from .simple import SimpleForm, simple_form


def require_terms(germ: Germ, terms: int, what: str) -> None:
    """Raise unless the first ``terms`` matrices, counted from the pole of the known terms, are known."""
    if germ.unknown is not None and germ.unknown.min() < terms:
        raise precision.insufficient(germ, what, terms - germ.system.k - 1 if germ.unknown.min() >= 0 else None)


def confirm(germ: Germ, holds: Callable[[], bool], what: str) -> None:
    """
    Raise unless a form ``what``, found for the completion of a truncated germ, ``holds`` whatever the
    unknown terms are.
    """
    try:
        if germ.unknown is None or holds():
            return
    except PrecisionError:
        pass
    raise precision.insufficient(germ, what, None)


def poincare_rank(germ: Germ) -> int:
    """Return the order of the pole minus one, or zero."""
    require_terms(germ, 0, "the order of the pole")
    return germ.system.k


def moser_rank(germ: Germ) -> Fraction:
    """Return `p + r/n`, or 1 if `p = 0`."""
    if not poincare_rank(germ):
        return Fraction(1)
    leading = germ.system.n[0]
    rank = linear.rank(leading)
    if germ.unknown is not None:
        # The rank is fixed if it is reached without the unknown entries, and cannot grow with them.
        doubtful = germ.unknown < 1
        rows, columns = (np.flatnonzero(~doubtful.any(axis=axis)).tolist() for axis in (1, 0))
        by_rows, by_columns = linear.rank(leading.rows(rows)), linear.rank(leading.columns(columns))
        if max(by_rows, by_columns) < germ.system.size + min(by_rows - len(rows), by_columns - len(columns)):
            require_terms(germ, 1, "the rank of the leading matrix")
    return germ.system.k + Fraction(rank, germ.system.size)


def moser_reduction(germ: Germ) -> SimpleForm:
    """Return a Moser reduction whose Moser rank is that of every system with the known terms."""
    form = forms.moser_reduction(germ.system)
    k = form.system.k
    known = all(precision.knows_slopes_above(germ, Fraction(j)) for j in range(k, forms.true_poincare_rank(form) + 1))
    precision.require(germ, known, "the Moser invariant")
    return form


def is_moser_irreducible(germ: Germ) -> bool:
    """Return whether Moser's polynomial is nonzero, or the Poincaré rank is zero."""
    rank = moser_rank(germ)
    if rank == 1:
        return True
    if germ.unknown is not None and germ.unknown.min() < 2:
        return rank == forms.moser_invariant(moser_reduction(germ))
    return not simple_form(germ.system, germ.system.k - 1).column_steps


def _top_edge_is_known(germ: Germ) -> bool:
    slope = next(newton.edges(germ.system)).slope
    return precision.knows_edge(germ, slope) if slope else precision.knows_slopes_above(germ, slope)


def true_poincare_rank(germ: Germ) -> int:
    """Return the least Poincaré rank under gauge transformations."""
    form = forms.moser_reduction(germ.system)
    if germ.unknown is not None and not _top_edge_is_known(germ):
        moser_reduction(germ)
    return forms.true_poincare_rank(form)


def is_regular(germ: Germ) -> bool:
    """Return whether all slopes are zero."""
    form = forms.moser_reduction(germ.system)
    rank = forms.true_poincare_rank(form)
    if germ.unknown is not None:
        known = _top_edge_is_known(germ) or any(precision.knows_slopes_above(germ, Fraction(k)) for k in range(rank))
        precision.require(germ, known, "whether the point is regular")
    return rank == 0


def katz_invariant(germ: Germ) -> Fraction:
    """Return the largest slope."""
    precision.require(germ, germ.unknown is None or _top_edge_is_known(germ), "the Katz invariant")
    return next(newton.edges(germ.system)).slope


def edges(germ: Germ) -> list[newton.Edge]:
    """Return the edges of the Newton polygon."""
    result = list(newton.edges(germ.system))
    known = all(
        precision.knows_edge(germ, e.slope) if e.slope else precision.knows_slopes_above(germ, e.slope) for e in result
    )
    precision.require(germ, known, "the Newton polygon")
    return result


def exponential_parts(germ: Germ) -> list[Part]:
    """Return the exponential parts."""
    parts = exponential_tree.exponential_parts(germ)
    precision.require(germ, all(precision.knows_part(germ, part) for part in parts), "the exponential parts")
    return parts


def regular_parts(germ: Germ) -> list[Part]:
    """Return the exponential part zero in a list, or an empty list if no solution has it."""
    precision.require(germ, precision.knows_slopes_above(germ, Fraction(0)), "the number of regular solutions")
    count = simple_form(germ.system, 0).finite_part[0].dimension
    return [Part(germ.constants.one(), multiplicity=count)] if count else []


def is_simple(germ: Germ, ks: Iterable[int]) -> bool:
    """Return whether the system is `k`-simple, after scaling its rows, for all the given `k`."""
    undecided = None
    for k in ks:
        simple = forms.is_simple(germ.system, k)
        if germ.unknown is not None:
            scaled, orders = forms.row_scaled(germ.system, k)
            margin = germ.unknown - np.array(orders, dtype=float)[:, None]
            if not (
                margin.min() > 0
                or (margin.min() == 0 and simple and precision.stays_regular(SimpleForm(scaled), margin))
            ):
                undecided = k
                continue
        if not simple:
            return False
    if undecided is not None:
        raise precision.insufficient(germ, f"whether the system is {undecided}-simple", -undecided - 1)
    return True


def indicial_polynomial(germ: Germ) -> Polynomial:
    """Return the monic determinant of the pencil of the system if it is 0-simple, and else of a 0-simple form."""
    if not precision.knows_edge(germ, Fraction(0)):
        raise precision.exponents_unknown(germ)
    return linear.charpoly(simple_form(germ.system, 0).finite_part[1])
