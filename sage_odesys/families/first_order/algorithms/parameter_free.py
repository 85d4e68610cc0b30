"""Constants with parameters whose arguments do not depend on these."""

from __future__ import annotations

from sage.rings.qqbar import QQbar

from ....algebra import fields
from ....algebra.types import Polynomial, Scalar
from ....io.symbolic import ordered_roots, to_complex, to_symbolic


def _as_number(value: Scalar) -> Scalar | None:
    """Return a constant in ``QQbar``, or ``None`` if it depends on a parameter."""
    field = value.parent()
    if not fields.has_parameters(field):
        return to_complex(value)
    if not fields.is_extension(field):
        top, bottom = value.numerator(), value.denominator()
        if not (top.is_constant() and bottom.is_constant()):
            return None
        return _as_number(top.constant_coefficient() / bottom.constant_coefficient())
    coordinates = fields.coordinates(value)
    if not any(coordinates[1:]):
        return _as_number(coordinates[0])
    polynomial, modulus = _over_numbers(coordinates), _over_numbers(fields.modulus_of(field).list())
    return None if polynomial is None or modulus is None else polynomial(ordered_roots(modulus)[0])


def _over_numbers(coefficients: list[Scalar]) -> Polynomial | None:
    numbers = [_as_number(c) for c in coefficients]
    return None if any(number is None for number in numbers) else QQbar["y"](numbers)


def _positive_factor(value: Scalar) -> Scalar:
    """Return the function of the parameters in a constant if its sign is known, made positive, and else one."""
    field = value.parent()
    if not value:
        return field.one()
    if fields.is_extension(field):
        return field(_positive_factor(next(c for c in fields.coordinates(value) if c)))
    top, bottom = (f / f.coefficients()[-1] for f in (value.numerator(), value.denominator()))
    function = field(top) / field(bottom)
    return next((f for f in (function, -function) if to_symbolic(f).is_positive()), field.one())


def roots_up_to_positive_factor(polynomial: Polynomial) -> list[Scalar] | None:
    r"""
    Return algebraic numbers with the arguments of the roots of a monic irreducible polynomial, or ``None``.

    They are found if the roots are such numbers times one factor that is known to be positive, as `1` and `\pi` are.
    """
    degree, coefficients = polynomial.degree(), polynomial.list()
    factors = [_positive_factor(c) for c in coefficients]
    # Dividing the roots by r divides the coefficient of X^k by r^(degree - k).
    if any(c and factors[k] ** degree != factors[0] ** (degree - k) for k, c in enumerate(coefficients)):
        return None
    scaled = _over_numbers([c / f for c, f in zip(coefficients, factors, strict=True)])
    return None if scaled is None else ordered_roots(scaled)
