r"""
The solutions that meet conditions on limits at the point, which is approached from the right or along the real axis.

Only solutions with integer powers of the local coordinate can have a finite limit that is not zero. So these take the
values, and the others stay free as far as they tend to zero.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import factorial, inf

from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assumptions
from sage.symbolic.expression import Expression as SageExpression

from ..algebra import fields
from ..algebra.fields.functions import terms_of
from ..algebra.types import Expression, Rational, Scalar
from ..io.expressions import algebraic_value
from ..results.single_solution import FormalSolution
from . import germs
from .conditions import Derivative
from .germs import AffineSpace, Place, TooFewTerms
from .modes import Mode

_BITS = 200


@dataclass(frozen=True)
class Constraint:
    """A :class:`Condition` over the field of constants, with the text of its left side."""

    weights: Mapping[Derivative, Scalar]
    value: Scalar
    name: str


def _is_inequality(fact: object) -> bool:
    return isinstance(fact, SageExpression) and fact.operator().__name__ in ("lt", "le", "gt", "ge")


def real_sign(value: Expression) -> int | None:
    """Return the sign of the real part, or ``None`` if that does not follow from what is assumed of the parameters."""
    if (number := algebraic_value(value)) is not None:
        return int(number.real().sign())
    # An inequality makes its variables real, but Sage does not draw that conclusion.
    ordered = [v for fact in assumptions() if _is_inequality(fact) for v in fact.variables()]
    parts = {part: plain for v in ordered for part, plain in ((v.real(), v), (v.imag(), 0)) if part.variables()}
    if (real := value.real().subs(parts).expand()).is_trivial_zero():
        return 0
    if not real.variables():
        interval = ComplexIntervalField(_BITS)(real).real()
        return None if interval.contains_zero() else 1 if interval > 0 else -1
    if not assumptions():
        return None
    return 1 if real > 0 else -1 if real < 0 else None


class _Limits:
    """Which terms of the solutions like ``mode`` let some derivatives tend to zero, or to a finite value."""

    def __init__(self, mode: Mode, derivatives: Sequence[Derivative]) -> None:
        self._mode, self._direction = mode, -1 if mode.solution._chart.is_infinite() else 1
        self._derivatives = derivatives
        terms = terms_of(mode.solution._q)
        signs = (real_sign(mode.convert(c) * mode.monomial_factor(k)) for k, c in terms)
        self.growth = next((sign for sign in signs if sign != 0), 0)
        """The sign of the real part of the exponential part near the point, if it is known."""
        # Each derivative multiplies by 1/(x - p) or by 1/x, and by the size of the exponential part.
        self._cost = self._direction + (abs(terms[0][0] * mode.coordinates.t_power) if terms else 0)

    def _margin(self, power: int, count: int) -> int | None:
        """Return the sign of the order to which a derivative of a term vanishes."""
        order = self._direction * self._mode.power_of_base(power) - self._mode.solution.field()(count * self._cost)
        number = fields.as_rational(order)
        return real_sign(self._mode.convert(order)) if number is None else int(number.sign())

    def _degree(self, place: Place) -> Rational | None:
        """Return `k` if a term is `x^k` or `(x - p)^k`, for a natural number `k`."""
        degree = fields.as_rational(self._mode.power_of_base(place.power))
        is_plain = not (self._mode.solution._q or place.logarithm)
        return degree if is_plain and degree is not None and degree >= 0 and degree.denominator() == 1 else None

    def allows(self, place: Place) -> bool | None:
        """Return whether all the derivatives of a term have finite limits, if that is known."""
        counts = [count for unknown, count in self._derivatives if unknown == place.unknown]
        if not counts or self.growth == -1:
            return True
        if self.growth != 0:
            return None if self.growth is None else False
        if (degree := self._degree(place)) is not None:
            return self._direction == 1 or bool(degree <= min(counts))
        margins = [self._margin(place.power, count) for count in counts]
        return False if 0 in margins or -1 in margins else None if None in margins else True

    def allows_the_rest(self, y: FormalSolution) -> bool | None:
        """Return whether the unknown terms of a solution do no harm, or ``None`` if no number of terms will tell."""
        ends = {unknown: germs.precision(y, unknown) for unknown, _ in self._derivatives}
        verdicts = [self.allows(Place(int(end), 1, unknown)) for unknown, end in ends.items() if end < inf]
        return True if all(verdicts) else None if None in verdicts or self.growth != 0 else False

    def value(self, weights: Mapping[Derivative, Scalar], y: FormalSolution) -> Scalar:
        """Return the weighted sum of the limits, for a solution in integer powers that has them."""
        total, place = y.field().zero(), self._mode.coordinates
        for (unknown, count), weight in weights.items():
            sign = (-1) ** count if place.is_reflected() and self._direction == -1 else 1
            term = germs.coefficient(y, Place(int(QQ(count) / place.t_power), 0, unknown))
            total += weight * sign * factorial(count) * term
        return fields.tidy(total)


@dataclass(frozen=True)
class Fit:
    """The solutions that meet the conditions, and the dominant solutions of which it is not known whether they do."""

    space: AffineSpace
    undecided: list[FormalSolution]


def _generic(space: AffineSpace) -> str:
    return ", for generic parameters" if fields.has_parameters(space.particular.field()) else ""


def _with_limits(space: AffineSpace, limits: _Limits, names: str) -> Fit:
    """Return the solutions that have the limits, by removing the terms that spoil them, the dominant ones first."""
    undecided = []
    while True:
        found = {place for y in (space.particular, *space.basis) for place in germs.places(y)}
        place = next((place for place in sorted(found, key=Place.rank) if not limits.allows(place)), None)
        if place is None:
            break
        smaller = space.where(partial(germs.coefficient, place=place), space.particular.field().zero())
        if smaller is None and limits.allows(place) is None:
            raise ValueError(
                f"whether {names} can be finite depends on the parameters; give them values, or use assume()"
            )
        if smaller is None:
            raise ValueError(f"with this right-hand side, no solution has a finite {names}{_generic(space)}")
        if limits.allows(place) is None:
            undecided.append(next(y for y in space.basis if germs.coefficient(y, place)))
        space = smaller
    verdicts = [limits.allows_the_rest(y) for y in (space.particular, *space.basis)]
    if False in verdicts:
        raise TooFewTerms
    if verdicts[0] is None:
        raise ValueError(f"the series do not tell whether {names} can be finite with this right-hand side")
    judged = list(zip(space.basis, verdicts[1:], strict=True))
    kept = replace(space, basis=[y for y, verdict in judged if verdict])
    return Fit(kept, [*undecided, *(y for y, verdict in judged if not verdict)])


def _limits(mode: Mode, constraints: Sequence[Constraint]) -> tuple[_Limits, str]:
    derivatives = [derivative for constraint in constraints for derivative in constraint.weights]
    return _Limits(mode, derivatives), " and ".join(dict.fromkeys(constraint.name for constraint in constraints))


def vanishing(space: AffineSpace, mode: Mode, constraints: Sequence[Constraint]) -> Fit:
    """Return the solutions with limits in a space of solutions like ``mode``, whose powers are not integers."""
    return _with_limits(space, *_limits(mode, constraints))


def with_values(space: AffineSpace, mode: Mode, constraints: Sequence[Constraint]) -> AffineSpace:
    """Return the solutions that meet the constraints in the space of all solutions in integer powers."""
    limits, names = _limits(mode, constraints)
    space = _with_limits(space, limits, names).space
    for position, constraint in enumerate(constraints):
        functional = partial(limits.value, constraint.weights)
        if (smaller := space.where(functional, constraint.value)) is None:
            earlier = " and ".join(f"{c.name} = {mode.convert(c.value)}" for c in constraints[:position])

            raise ValueError(
                f"no solution has {constraint.name} = {mode.convert(constraint.value)}{_generic(space)}: "
                f"if {earlier or 'the limits are finite'}, then {constraint.name} "
                f"is {mode.convert(functional(space.particular))}{' or does not exist' if earlier else ''}"
            )
        space = smaller
    return space
