"""Algebraic numbers that are given by a polynomial: Maple's ``RootOf`` and Mathematica's ``Root``."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...algebra.types import Polynomial, Scalar
from ...support.settings import limits
from .formulas import Formulas, Row
from .nodes import Group, Relation, integer, name_in, scalar

UNKNOWN = "#"
"""The name of the symbol for ``_Z`` and for a slot."""

_APPROXIMATIONS = ComplexField(200)


def slot(formulas: Formulas, arguments: Sequence[Any], position: int) -> int:
    """Return ``Slot[1]``."""
    if [integer(formulas, argument, "Slot[1]") for argument in arguments] != [1]:
        raise formulas.source.error(position, "expected Slot[1]")
    return formulas.symbol(UNKNOWN, position)


def _is_rational_in(formulas: Formulas, body: int, unknown: str) -> bool:
    kinds = {formulas.rows[i].kind for i in formulas.needed([body])}
    return formulas.rows[body].symbols == {unknown} and not kinds & {"root", "algebraic", "log"}


def _polynomial(formulas: Formulas, body: int, unknown: str, position: int) -> Polynomial:
    """Return a row as a monic polynomial over ``QQ``."""
    if not _is_rational_in(formulas, body, unknown):
        raise formulas.source.error(position, "the polynomial of this root must have rational coefficients")
    if (degree := formulas.rows[body].degree) > limits.splitting_degree:
        raise formulas.source.past_limit(position, "splitting_degree", f"this root has degree {degree}")
    field = QQ["y"].fraction_field()

    def leaf(row: Row) -> Scalar:
        return field.gen() if row.kind == "symbol" else field(row.value)

    [value] = formulas.evaluate([body], leaf, ())
    if value.denominator().degree() > 0 or value.numerator().degree() < 1 or not value.numerator().is_squarefree():
        raise formulas.source.error(position, "expected a polynomial without multiple roots")
    return value.numerator().monic()


@lru_cache(maxsize=64)
def _roots(polynomial: Polynomial) -> list[tuple[Scalar, Any]]:
    """Return the roots, each with an approximation that is real if the root is."""
    roots = polynomial.roots(QQbar, multiplicities=False)
    return [(root, _APPROXIMATIONS(root.real() if root.imag() == 0 else root)) for root in roots]


def _rounded(number: Any) -> int:
    """Return a key under which two approximations of one real number are equal."""
    return int((number * 2**100).round())


def _row(formulas: Formulas, polynomial: Polynomial, place: int, position: int) -> int:
    root = _roots(polynomial)[place][0]
    if polynomial.degree() == 1:
        return formulas.number(-polynomial[0], position)
    return formulas.algebraic(polynomial, root, place, position)


def _numbered(formulas: Formulas, polynomial: Polynomial, keys: Sequence[Any], number: Any) -> int:
    """Return the place of the root with a given number, counted from 1 in the order of ``keys``."""
    k = integer(formulas, number, "the number of a root")
    if not 1 <= k <= polynomial.degree():
        raise formulas.source.error(number.position, f"the roots have the numbers 1 to {polynomial.degree()}")
    return sorted(range(len(keys)), key=keys.__getitem__)[k - 1]


def _nearest(formulas: Formulas, polynomial: Polynomial, approximation: Any) -> int:
    row = scalar(formulas, approximation, "an approximation of the root")
    if formulas.rows[row].symbols:
        raise formulas.source.error(approximation.position, "expected an approximation of the root")
    point = _APPROXIMATIONS(formulas.symbolic(row))
    distances = [abs(value - point) for _, value in _roots(polynomial)]
    if sum(distance <= 2 * min(distances) for distance in distances) > 1:
        raise formulas.source.error(approximation.position, "this approximation does not single out a root")
    return distances.index(min(distances))


def mathematica_root(formulas: Formulas, arguments: Sequence[Any], position: int) -> int:
    """Return ``Root[f &, k]``, which counts the real roots first, or ``Root[{f &, approximation}]``."""
    is_approximated = len(arguments) == 1 and isinstance(arguments[0], Group)
    parts = arguments[0].items if is_approximated else arguments
    if len(parts) not in (2, 3) or not isinstance(parts[0], Relation) or parts[0].operator != "&":
        raise formulas.source.error(position, "expected Root[polynomial &, number]")
    polynomial = _polynomial(formulas, scalar(formulas, parts[0].left), UNKNOWN, position)
    if is_approximated:
        return _row(formulas, polynomial, _nearest(formulas, polynomial, parts[1]), position)
    keys = [(bool(z.imag()), _rounded(z.real()), z.imag()) for _, z in _roots(polynomial)]
    place = _numbered(formulas, polynomial, keys, parts[1])
    if sum(key[:2] == keys[place][:2] for key in keys) > 2:
        cause = "several pairs of roots have this real part; write Root[{polynomial &, approximation}]"
        raise formulas.source.error(position, cause)
    return _row(formulas, polynomial, place, position)


def _quadratic_root(formulas: Formulas, body: int, position: int) -> int:
    """Return a root of a quadratic polynomial with any coefficients, which its values at 0, 1 and -1 give."""

    def value_at(point: int) -> int:
        def symbol(name: str) -> int:
            return formulas.number(point, position) if name == UNKNOWN else formulas.symbol(name, position)

        return formulas.copied(formulas, body, symbol, position)

    def times(c: Any, *factors: int) -> int:
        return formulas.product([formulas.number(c, position), *factors], position)

    expression = formulas.symbolic(body).expand()
    unknown = formulas.symbolic(formulas.symbol(UNKNOWN, position))
    if not expression.is_polynomial(unknown) or expression.degree(unknown) != 2:
        raise formulas.source.error(position, "with parameters or other roots in it, only a quadratic RootOf is read")
    c, right, left = value_at(0), value_at(1), value_at(-1)
    half = QQ(1) / 2
    a = formulas.sum([times(half, right), times(half, left), times(-1, c)], position)
    middle = times(-half / 2, formulas.sum([right, times(-1, left)], position), formulas.power(a, -1, position))
    radicand = formulas.sum([times(1, middle, middle), times(-1, c, formulas.power(a, -1, position))], position)
    return formulas.sum([middle, formulas.square_root(radicand, position)], position)


def maple_root(formulas: Formulas, arguments: Sequence[Any], position: int) -> int:
    """
    Return ``RootOf(p)``, ``RootOf(p, index = k)`` or ``RootOf(p, approximation)``.

    The index counts by rising argument from 0 on, and then by rising modulus. Without one, any root of an
    irreducible polynomial will do, and the first is taken.
    """
    if len(arguments) not in (1, 2):
        raise formulas.source.error(position, "expected RootOf(polynomial in _Z), with an index or an approximation")
    body = scalar(formulas, arguments[0], "a polynomial in _Z")
    symbols = formulas.rows[body].symbols
    unknown = min(symbols) if len(symbols) == 1 else UNKNOWN
    if len(arguments) == 1 and UNKNOWN in symbols and not _is_rational_in(formulas, body, UNKNOWN):
        return _quadratic_root(formulas, body, position)
    polynomial = _polynomial(formulas, body, unknown, position)
    keys = [(z.imag() < 0, _rounded(z.argument()), abs(z)) for _, z in _roots(polynomial)]
    if len(arguments) == 1:
        if not polynomial.is_irreducible():
            raise formulas.source.error(position, "the polynomial is reducible, so this RootOf needs an index")
        place = keys.index(min(keys))
    elif isinstance(arguments[1], Relation) and name_in(formulas, arguments[1].left) == "index":
        place = _numbered(formulas, polynomial, keys, arguments[1].right)
    else:
        place = _nearest(formulas, polynomial, arguments[1])
    return _row(formulas, polynomial, place, position)
