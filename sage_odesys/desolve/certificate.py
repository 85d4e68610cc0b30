"""The check of series solutions: their continuations are substituted, and their limits are taken."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import functions
from ..errors import VerificationError
from ..io import entries
from ..io.symbolic import to_symbolic
from ..results import verification
from . import germs, residuals
from .modes import Mode
from .request import Request
from .series import SeriesSolver, cut


def _check_conditions(request: Request, modes: Sequence[Mode], is_particular: bool) -> None:
    """Check the conditions, or their homogeneous form, on the polynomial parts: the other terms tend to zero."""
    x, polynomials = request.variable, [SR.zero()] * len(request.unknowns)
    for mode in (mode for mode in modes if not mode.solution._q):
        for place in germs.places(mode.solution):
            degree = fields.as_rational(mode.power_of_base(place.power))
            if not place.logarithm and degree is not None and degree >= 0 and degree.denominator() == 1:
                term = mode.convert(germs.coefficient(mode.solution, place))
                polynomials[place.unknown] += term * to_symbolic(mode.coordinates.base) ** degree
    point = 0 if SR(request.point).is_infinity() else request.point
    for condition in request.conditions:
        total = SR.sum(w * polynomials[j].derivative(x, d).subs({x: point}) for (j, d), w in condition.weights.items())
        _, [error] = entries.convert({"the error": total - (condition.value if is_particular else 0)}, str(x))
        if error:
            raise VerificationError(f"a series has the wrong {condition.left_side(request.unknowns, request.point)}")


def check(request: Request, order: int, particular: Sequence[Mode], basis: Sequence[Mode]) -> None:
    """Raise unless these are the solutions for a request."""
    solver = SeriesSolver(request)
    sources = solver.answer(order).sources
    for source in sources:
        source.verify()
    problem = sources[0]._problem
    slope = max((-k // y._s + 1 for y in sources[0]._representatives() for k in y._q.exponents()), default=0)
    highest = max((d for condition in request.conditions for _, d in condition.weights), default=0)
    is_truncated = functions.is_truncated(problem.field)
    longer = solver.answer(order if is_truncated else order + problem.margin(slope) + highest)
    if cut(longer.particular, order) != list(particular) or cut(longer.basis, order) != list(basis):
        raise VerificationError("a series differs from its continuation")
    for mode in longer.basis:
        residuals.substitute(problem, mode.solution, is_forced=False)
    if len(sources) == 1 and longer.particular:
        residuals.substitute(problem, longer.particular[0].solution, is_forced=not problem.is_homogeneous())
    starts = {
        (
            id(m.solution.field()),
            m.number,
            str(m.solution._q),
            str(m.solution._exponent),
            germs.leading_place(m.solution),
        )
        for m in basis
    }
    if len(starts) < len(basis):
        raise VerificationError("two series start alike")
    if request.conditions:
        _check_conditions(request, longer.particular, is_particular=True)
        for mode in longer.basis:
            _check_conditions(request, [mode], is_particular=False)
    else:
        verification.check_count(len(basis), problem.dimension())
