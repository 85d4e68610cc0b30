"""
Quotients modulo an irreducible polynomial of high degree.

There a remainder or an inverse is as many times larger than the element as the degree is, but most quotients are small.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import count, takewhile
from typing import TypeVar

from sage.arith.misc import next_prime
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from ...support import interrupts
from .. import matrices
from ..matrices import Matrix
from ..types import Field, Polynomial, Scalar
from . import divide, inverse, tidied
from .large_number_fields import WIDE_DEGREE, rational_inverse
from .modular import ModularMap, reduction_of
from .reconstruction import Image, reconstructed

T = TypeVar("T")

_LARGE_PRIME = 2**60
LOW_DEGREE = 8
"""Up to this sum of the degrees, a fraction counts as short."""
_MOST_MONOMIALS, _MOST_IMAGES = 30, 200
"""A guess is given up past so many monomials in the parameters, or so many images."""


def is_wide_modulus(modulus: Polynomial) -> bool:
    """Return whether the functions here are meant for a polynomial."""
    return bool(modulus.degree() >= WIDE_DEGREE) and modulus.base_ring() is not QQ


def _fractions(modulus: Polynomial, residue: Polynomial) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Yield the numerators and monic denominators by which Euclid's algorithm writes a residue."""
    previous, current = (modulus, modulus.parent().zero()), (residue, modulus.parent().one())
    yield current
    while (division := previous[0].quo_rem(current[0]) if current[0] else None) and division[1]:
        previous, current = current, (division[1], previous[1] - division[0] * current[1])
        yield current[0] / current[1].leading_coefficient(), current[1].monic()


def short_size(image: Polynomial, modulus: Polynomial) -> int | None:
    """Return the sum of the degrees in a fraction for a residue modulo a prime, if it is at most ``LOW_DEGREE``."""
    sizes = (
        _size(fraction) for fraction in takewhile(lambda f: f[1].degree() <= LOW_DEGREE, _fractions(modulus, image))
    )
    return next((size for size in sizes if size <= LOW_DEGREE), None)


def _size(fraction: tuple[Polynomial, Polynomial]) -> int:
    return sum(int(f.degree()) for f in fraction)


def _least_fraction(top: Polynomial, bottom: Polynomial, modulus: Polynomial, reduction: ModularMap) -> Image:
    """Return the lengths and the coefficients of the shortest fraction for a quotient modulo a prime."""
    u, v, f = map(reduction.polynomial, (top, bottom, modulus))
    divisor, cofactor, _ = v.xgcd(f)
    if not divisor.is_one():
        raise ZeroDivisionError("the denominator has no inverse")
    p, q = min(_fractions(f, u * cofactor % f), key=_size)
    return (len(p.list()), len(q.list())), [int(c) for c in (*p.list(), *q.list())]


def lucky(image: Callable[[ModularMap], T], constants: Field) -> tuple[ModularMap, T]:
    """Return the first map to a large prime field under which ``image`` is defined, and its value."""
    prime = _LARGE_PRIME
    while True:
        with suppress(ZeroDivisionError):
            reduction = reduction_of(constants, GF(prime := next_prime(prime)))
            return reduction, image(reduction)


def guessed(top: Polynomial, bottom: Polynomial, modulus: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    """Return, from its images and unproved, the shortest fraction for a quotient; ``None`` if it is large."""
    ring, trials = modulus.parent(), count()

    def image(reduction: ModularMap) -> Image:
        # An image of another shape ends the guessing.
        return _least_fraction(top, bottom, modulus, reduction) if next(trials) < _MOST_IMAGES else ((), [])

    reduction, known = lucky(image, ring.base_ring())
    (length, _), _ = known
    guess = reconstructed(image, reduction, known, _MOST_MONOMIALS)
    return (ring(guess[:length]), ring(guess[length:])) if guess else None


def shortened(top: Polynomial, bottom: Polynomial, modulus: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return a pair with the same quotient. If the degrees add up to that of the modulus, a shorter one is guessed."""
    if top.degree() + bottom.degree() >= modulus.degree() and (guess := guessed(top, bottom, modulus)):
        p, q = guess
        if not divide(tidied(top * q - bottom * p), modulus)[1]:
            return p, q
    return top, bottom


def may_divide(divisor: Polynomial, multiple: Polynomial) -> bool:
    """Return ``False`` if a prime proves that a monic polynomial does not divide another: the remainder would swell."""
    return not lucky(lambda image: image.polynomial(multiple) % image.polynomial(divisor), divisor.base_ring())[1]


def _inverse(f: Polynomial, modulus: Polynomial) -> Polynomial:
    """Return the inverse by Euclid's algorithm. A remainder and its cofactor are one row, with one denominator."""
    base, width = modulus.base_ring(), int(modulus.degree()) + 1

    def degree(row: Matrix) -> int:
        return max((j for _, j in row.support() if j < width), default=-1)

    def leading(row: Matrix) -> Scalar:
        return row.columns([degree(row)]).entries()[0][0]

    def shifted(row: Matrix, k: int) -> Matrix:
        return row.columns([(j - k) % row.ncols for j in range(row.ncols)])

    previous = matrices.from_rows(base, [modulus.padded_list(2 * width)])
    current = matrices.from_rows(base, [f.padded_list(width) + f.parent().one().padded_list(width)])
    while degree(current := current.scale(inverse(leading(current))).reduced()):
        while (excess := degree(previous) - degree(current)) >= 0:
            interrupts.check()
            previous -= shifted(current, excess).scale(leading(previous))
        previous, current = current, previous.reduced()
    return modulus.parent()(current.columns(range(width, 2 * width)).entries()[0])


def quotient(top: Polynomial, bottom: Polynomial, modulus: Polynomial) -> Polynomial:
    """Return the quotient as a polynomial of a lower degree than the modulus."""
    if modulus.base_ring() is QQ:
        # The inverse of a power costs far more than the power of an inverse.
        pieces = bottom.squarefree_decomposition()
        inverses = (rational_inverse(modulus, f.monic()) ** power for f, power in pieces)
        return reduce(lambda product, f: product * f % modulus, inverses, top * ~bottom.leading_coefficient()) % modulus
    top, bottom = shortened(top, bottom, modulus)
    return divide(tidied(top * _inverse(divide(bottom, modulus)[1], modulus)), modulus)[1]
