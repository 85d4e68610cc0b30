r"""
Whether the known terms of a truncated system determine a result.

Results are computed for the completion `L` by zeros. The true operator is `L - E`, where of `E` only
a lower bound for the valuation of each entry is known, and
`(L - E)^{-1} = G + G E G + \dots` with `G = L^{-1}`. A simple form `U L V` bounds the valuations of
the entries of `G`. If every cycle of `G E` has positive valuation, the series converges, so the
leading term of the determinant, which is the Newton or indicial polynomial, is that of `L`; and
a solution `y` moves by at most `G E y + (G E)^2 y + \dots`.

The bounds follow from `v(f + g) \ge \min(v(f), v(g))` and `v(f g) = v(f) + v(g)`, so that a product of matrices
is bounded by the min-plus product of their bounds:

1. In Weierstrass form the inverse of the pencil is `\sum J^i \lambda^{-i-1}` on the finite part and
   `-\sum M^i \lambda^i` on the infinite one, which gives :func:`_pencil_inverse`.
2. The other terms of the simple form have positive weight, so their geometric series converges, and
   bounds `(U L V)^{-1}`.
3. `G = V (U L V)^{-1} U`, and the valuations of `U` and `V` are known exactly.

Where this fails, the number of terms that always determines the exponential parts is that of Lutz and Schäfke (1985).

The test is a proof, and works entry by entry. It does not see cancellation between the terms of
`V (U L V)^{-1} U`, so behind an unlucky gauge it may ask for a few more terms than necessary.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import islice
from math import ceil, inf

import numpy as np

from ..algebra import matrices, series
from ..algebra.matrices import Matrix, graphs, linear, pencils
from ..algebra.matrices.pencils import WeierstrassForm
from ..algebra.series import tropical
from ..algebra.series.tropical import Valuations
from ..errors import PrecisionError
from .expansion import Expansion, Family
from .exponential_tree import Part
from .germ import Germ
from .simple import SimpleForm, simple_form

_INFINITESIMAL = 2.0**-30


def _pencil_inverse(frame: WeierstrassForm, tilt: float) -> Valuations:
    r"""Return bounds for the inverse of a pencil in Weierstrass form, where `\lambda` has the weight `-tilt`."""

    def powers(matrix: Matrix, first: float, step: float) -> Valuations:
        size = matrix.nrows
        orbit = islice(linear.orbit(matrix, matrices.identity(matrix.field, size)), size)
        return tropical.of_terms(size, size, ((first + i * step, power) for i, power in enumerate(orbit)))

    finite = frame.finite.nrows
    bounds = np.full((frame.left.nrows, frame.left.nrows), np.inf)
    bounds[:finite, :finite] = powers(frame.finite, tilt, tilt)
    bounds[finite:, finite:] = powers(frame.nilpotent, 0, -tilt)
    return bounds


class _Resolvent:
    r"""
    Bounds for `G`, with the weight `-tilt` for `t^k \theta`.

    ``inner`` bounds the map from the original equations to the coordinates of ``frame``, ``outer`` that
    from these to the original unknowns, ``within`` the inverse in these coordinates, and ``whole`` `G`.
    """

    def __init__(self, form: SimpleForm, frame: WeierstrassForm, tilt: float) -> None:
        system, leading = form.system, _pencil_inverse(frame, tilt)
        later = [
            (k - weight, frame.left * term * frame.right)
            for side, weight in ((system.d, tilt), (system.n, 0))
            for k, term in side.terms()
            if k
        ]
        closure = tropical.geometric_series(
            tropical.product(leading, tropical.of_terms(system.size, system.size, later))
        )
        assert closure is not None
        self.within = tropical.product(closure, leading)
        self.inner = tropical.product(
            self.within, tropical.of_series(series.constant(frame.left) * form.row_transformation)
        )
        self.outer = tropical.of_series(form.transformation * series.constant(frame.right))
        self.whole = tropical.product(self.outer, self.inner)


def _is_stable(form: SimpleForm, unknown: Valuations, tilt: float) -> bool:
    space, finite = form.finite_part
    frame = pencils.weierstrass_form(form.system.d[0], form.system.n[0], space.basis, finite)
    return tropical.geometric_series(tropical.product(_Resolvent(form, frame, tilt).whole, unknown)) is not None


def stays_regular(form: SimpleForm, unknown: Valuations) -> bool:
    """
    Return whether the pencil keeps its number of finite eigenvalues under a change of `N` from the orders
    ``unknown`` on.
    """
    return _is_stable(form, unknown, _INFINITESIMAL)


def knows_edge(germ: Germ, slope: Fraction) -> bool:
    """
    Return whether the polynomial of the edge of that slope, and the number and sum of larger slopes, are
    determined.
    """
    return _knows(germ, slope, 0)


def knows_slopes_above(germ: Germ, slope: Fraction) -> bool:
    """Return whether the number and the sum of the slopes that exceed ``slope`` are determined."""
    return _knows(germ, slope, _INFINITESIMAL)


def _knows(germ: Germ, slope: Fraction, tilt: float) -> bool:
    if germ.unknown is None:
        return True
    system, unknown = germ.system.substituted(1, slope.denominator), germ.unknown * slope.denominator
    return _is_stable(simple_form(system, slope.numerator), unknown, tilt)


def knows_part(germ: Germ, part: Part) -> bool:
    """Return whether the number of solutions with the exponential part ``part`` is determined."""
    if germ.unknown is None:
        return True
    return stays_regular(simple_form(part.applied_to(germ.system), 0), germ.unknown * part.s)


def _enough_for_parts(germ: Germ) -> int:
    """Return the precision that `n p` terms have, which determine the exponential parts (Lutz and Schäfke 1985)."""
    assert germ.unknown is not None
    rank = germ.system.k - min(int(germ.unknown.min()), 0)
    return (germ.system.size - 1) * rank - 1


def require(germ: Germ, known: bool, what: str) -> None:
    """
    Raise unless ``what``, a function of the exponential parts, is ``known`` or enough terms are given for
    all of them.
    """
    if germ.unknown is None or known:
        return
    enough = _enough_for_parts(germ)
    if germ.unknown.min() - germ.system.k - 1 < enough:
        raise insufficient(germ, what, enough)


def insufficient(germ: Germ, what: str, enough: int | None) -> PrecisionError:
    """Return the error that says that ``what`` needs entries up to the precision ``enough``."""
    assert germ.unknown is not None
    x, given = germ.variable, int(germ.unknown.min()) - germ.system.k - 1
    message = f"entries known up to O({x}^{given}) do not determine {what}"
    if enough is not None:
        more = "1 more term" if enough - given == 1 else f"{enough - given} more terms"
        message += f"; {more}, up to O({x}^{enough}), would be enough"
    return PrecisionError(message, enough)


def exponents_unknown(germ: Germ) -> PrecisionError:
    """Return the error for exponents that are not determined; they need one term more than the exponential parts."""
    return insufficient(germ, "the exponents", _enough_for_parts(germ) + 1)


def require_series(germ: Germ, expansion: Expansion, family: Family, wanted: dict[int, int], what: str) -> None:
    """Raise unless `C` is determined, and each column `j` of ``family`` below the power ``wanted[j]`` of `t`."""
    enough = precision_needed(germ, expansion, family, wanted)
    if enough == inf:
        raise exponents_unknown(germ)
    if enough is not None:
        raise insufficient(germ, what, int(enough) - germ.system.k - 1)


def precision_needed(germ: Germ, expansion: Expansion, family: Family, wanted: dict[int, int]) -> float | None:
    """
    Return ``None`` if :func:`require_series` has nothing to object, and else an order up to which it is enough
    to know `N`. That is infinite if the exponents are not determined.
    """
    if germ.unknown is None:
        return None
    unknown = germ.unknown * expansion.part.s
    resolvent = _Resolvent(expansion.form, expansion.exponents.frame, 0)
    # The exponents are determined if the series in G E converges.
    step = tropical.product(resolvent.whole, unknown)
    closure = tropical.geometric_series(step)
    if closure is None:
        return inf
    # A column moves by at most G E y + (G E)^2 y + ...
    solutions = _solution_valuations(family, resolvent, max(wanted.values()))
    errors = tropical.product(closure, step, solutions)
    # A logarithm or a normalisation can change only where E y reaches the row of a resonance.
    excited = tropical.product(resolvent.inner, unknown, np.minimum(solutions, errors))
    resonances = [
        (excited[i, j], member.offset, j)
        for member in family.group.relatives
        for i in member.rows
        for j in range(family.series.ncols)
    ]
    if any(errors[:, j].min() < bound for j, bound in wanted.items()) or any(v <= k for v, k, _ in resonances):
        # Entries known to one common order move a column by that order, less the loss in ``inner``.
        reach = max(
            [bound - family.offsets[j] for j, bound in wanted.items()]
            + [k + 1 - family.offsets[j] for _, k, j in resonances]
        )
        return ceil((reach - resolvent.inner.min()) / expansion.part.s)
    return None


def _closed_under_logarithms(family: Family, valuations: Valuations) -> Valuations:
    """Lower each column to the columns that multiply its logarithms."""
    size, pattern = family.series.ncols, family.exponent_matrix.support()
    return np.stack(
        [valuations[:, sorted(graphs.reachable(size, pattern, [j]))].min(axis=1) for j in range(size)], axis=1
    )


def _solution_valuations(family: Family, resolvent: _Resolvent, horizon: int) -> Valuations:
    """Bound the entries of the solutions, by their first terms and by the zero pattern."""
    starts = np.full((family.series.nrows, family.series.ncols), np.inf)
    for j, member in enumerate(m for m in family.group.members for _ in m.rows):
        starts[list(member.rows), j] = member.offset
    by_pattern = _closed_under_logarithms(family, tropical.product(resolvent.outer, resolvent.within, starts))
    return np.maximum(by_pattern, _closed_under_logarithms(family, tropical.of_series(family.series, horizon)))
