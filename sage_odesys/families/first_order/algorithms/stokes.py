r"""
Stokes directions.

If two exponential parts differ by `a z^{-\kappa} + \dots`, their solutions exchange dominance where
that term is imaginary, and differ most where it is real.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ....algebra import fields
from ....algebra.fields.functions import terms_of
from ....algebra.types import Expression, Field, Rational, Real, Scalar
from ....io.symbolic import complex_roots, to_complex
from ....results.exponential_parts import ExponentialPart

_APPROXIMATE = ComplexField(200)
_CLOSE = 2.0**-150
_LARGEST_DENOMINATOR = 10**4


def _conjugates(part: ExponentialPart, constants: Field) -> Iterator[dict[Rational, Scalar]]:
    """Yield each conjugate as its coefficients in ``QQbar``, keyed by the power of `1/z`."""
    (c, s), terms = part.substitution(), terms_of(part.exponential_part())
    for root in [None] if part.field() is constants else complex_roots(part.field()):
        for j in range(s):
            scale = to_complex(c, root).nth_root(s) * QQbar.zeta(s) ** j if s > 1 else to_complex(c, root)
            yield {QQ(-k) / s: to_complex(a, root) * scale**-k for k, a in terms}


def _leading_difference(first: dict[Rational, Scalar], second: dict[Rational, Scalar]) -> tuple[Rational, Scalar]:
    differences = (
        (k, first.get(k, QQbar.zero()) - second.get(k, QQbar.zero())) for k in sorted({*first, *second}, reverse=True)
    )
    return next(pair for pair in differences if pair[1])


def _evident_rational(approximation: Real) -> Rational | None:
    """Return a simple rational number that agrees with an approximation in all its digits."""
    nearest = (
        approximation.nearby_rational(max_denominator=_LARGEST_DENOMINATOR)
        if abs(approximation) > _CLOSE
        else QQ.zero()
    )
    return nearest if abs(approximation - nearest) < _CLOSE else None


def _argument(value: Scalar) -> Expression:
    r"""Return the argument modulo `\pi`, as a rational multiple of `\pi` if it is one."""
    turns = _evident_rational(_APPROXIMATE(value).argument() / _APPROXIMATE.pi().real())
    if turns is not None and not (value ** turns.denominator()).imag():
        return turns * pi
    slope = value.imag() / value.real()
    simple = _evident_rational(_APPROXIMATE(slope).real())
    return SR(simple if simple is not None and slope == simple else slope).arctan(hold=True)


@dataclass(frozen=True)
class _Ray:
    """A direction that belongs to the term ``coefficient`` times `z` to the power ``-degree``."""

    approximation: Real
    angle: Expression
    degree: Rational
    coefficient: Scalar

    def coincides(self, other: _Ray) -> bool:
        """Return whether the angles are equal: a multiple of their difference is zero, and the difference is tiny."""
        if abs(self.approximation - other.approximation) > _CLOSE:
            return False
        ratio = self.degree / other.degree
        quotient = self.coefficient ** ratio.denominator() / other.coefficient ** ratio.numerator()
        return (self.angle - other.angle).is_trivial_zero() or not (quotient**2).imag()


def stokes_directions(parts: Sequence[ExponentialPart], constants: Field, anti: bool, sign: int) -> list[Expression]:
    r"""Return the directions for all pairs of conjugates of ``parts``, as ``sign`` times `\arg z`."""
    if fields.has_parameters(constants) and any(part.exponential_part() for part in parts):
        raise ValueError("Stokes directions need numbers as constants; substitute values for the parameters")
    if fields.has_parameters(constants):
        return []
    rays, half_turn = [], _APPROXIMATE.pi().real()
    for first, second in combinations([q for part in parts for q in _conjugates(part, constants)], 2):
        degree, coefficient = _leading_difference(first, second)
        argument, offset = _argument(coefficient), QQ.zero() if anti else QQ.one() / 2
        start = _APPROXIMATE(argument.n(prec=_APPROXIMATE.prec())).real()
        for k in range(-2, int(2 * degree) + 3):
            value = (start + (k - offset) * half_turn) / degree
            if -_CLOSE < value < 2 * half_turn - _CLOSE:
                turn = 1 if sign < 0 and value > _CLOSE else 0
                angle = sign * argument / degree + (sign * (k - offset) / degree + 2 * turn) * pi
                rays.append(_Ray(sign * value + 2 * turn * half_turn, angle, degree, coefficient))
    rays.sort(key=lambda ray: ray.approximation)
    return [ray.angle for i, ray in enumerate(rays) if not (i and ray.coincides(rays[i - 1]))]
