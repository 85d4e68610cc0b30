"""Constants and rational functions in factored form, as text."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

from sage.arith.misc import gcd
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.constants import I
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields.polynomial_terms import Index, Terms, to_terms, value_at
from ..algebra.types import Expression, Field, Function, Polynomial, Rational, Scalar
from ..io.constant_names import symbol
from ..support.interrupts import immediate
from .style import Style, is_sum, signed_sum

Conversion: TypeAlias = Callable[[Scalar], Expression]

_FACTORED_TERMS = 2000
"""A polynomial with more terms is printed as it is."""


@dataclass(frozen=True)
class Product:
    """A rational ``number`` times the factors ``above``, over the factors ``below``, times the factors ``after``."""

    number: Rational
    above: tuple[str, ...] = ()
    below: tuple[str, ...] = ()
    after: tuple[str, ...] = ()

    def __mul__(self, other: Product) -> Product:
        return Product(
            self.number * other.number, self.above + other.above, self.below + other.below, self.after + other.after
        )

    def text(self, style: Style) -> str:
        """Return the product, which is a sum only if that is its one factor."""
        if not self.number:
            return "0"
        top, bottom = abs(self.number.numerator()), self.number.denominator()
        above = [*([] if top == 1 else [str(top)]), *self.above]
        below = [*([] if bottom == 1 else [str(bottom)]), *self.below]
        sign = "-" if self.number < 0 else ""
        if not below:
            factors = [*above, *self.after] or ["1"]
            return factors[0] if len(factors) == 1 and not sign else sign + style.times(map(style.factor, factors))
        return sign + style.times([style.quotient(above, below), *map(style.factor, self.after)])


ONE = Product(QQ.one())


def sum_text(style: Style, summands: Iterable[Product]) -> str:
    """Return the sum of some products."""
    return signed_sum(summand.text(style) for summand in summands)


def raised(style: Style, base: str, exponent: Rational) -> str:
    """Return a positive rational power of a formula."""
    if exponent == 1:
        return base
    if 2 * exponent == 1:
        return rf"\sqrt{{{base}}}" if style.typeset else f"sqrt({base})"
    return style.power(base, exponent, atomic=not style.typeset and _is_call(base))


def _is_call(text: str) -> bool:
    return bool(re.fullmatch(r"\w+\([^()]*\)", text))


def _symbolic_term(style: Style, term: Expression) -> list[Product]:
    """Return a product in the symbolic ring, as two products if its number has a real and an imaginary part."""
    number, above, below = SR.one(), [], []
    for factor in term.operands() if term.operator() is mul_vararg else [term]:
        base, exponent = factor.operands() if factor.operator() is operator.pow else (factor, SR.one())
        if factor.is_numeric() and _is_gaussian(factor):
            number *= factor
        elif base.is_numeric() and base.is_negative() and (2 * exponent - 1).is_trivial_zero():
            number *= I
            above.append(style.show((-base).sqrt()))
        elif exponent.is_numeric() and exponent.is_negative():
            below.append(style.show(base**-exponent))
        else:
            above.append(style.show(factor))
    unit = "i" if style.typeset else "I"
    real = Product(QQ(number.real()), tuple(above), tuple(below))
    imaginary = Product(QQ(number.imag()), (unit, *above), tuple(below))
    return [part for part in (real, imaginary) if part.number]


def _is_gaussian(number: Expression) -> bool:
    return parent(number.pyobject()) not in (QQbar, AA)


def expanded(style: Style, expression: Expression) -> list[Product]:
    """Return :func:`symbolic_terms` after multiplying out."""
    return symbolic_terms(style, expression.expand())


def symbolic_terms(style: Style, expression: Expression) -> list[Product]:
    """Return the terms of a symbolic expression, with a positive one first if there is one."""
    terms = expression.operands() if expression.operator() is add_vararg else [expression]
    summands = [part for term in terms for part in _symbolic_term(style, term)]
    first = next((i for i, summand in enumerate(summands) if summand.number > 0), 0)
    return [*summands[first : first + 1], *summands[:first], *summands[first + 1 :]]


def _collected(style: Style, expression: Expression) -> Product:
    """Return a symbolic expression as a number times a sum with coprime integer coefficients."""
    summands = expanded(style, expression)
    if len(summands) <= 1:
        return summands[0] if summands else Product(QQ.zero())
    content = gcd([summand.number for summand in summands]) * summands[0].number.sign()
    return Product(content, (sum_text(style, (replace(s, number=s.number / content) for s in summands)),))


def storeys(ring: Field) -> list[Field]:
    """Return the rings above ``QQ`` that each add some generators on the way to ``ring``, lowest first."""
    if ring in (QQ, QQbar, AA):
        return []
    return [*storeys(fields.base_of(ring) if fields.is_extension(ring) else _coefficients_of(ring)), ring]


def _coefficients_of(ring: Field) -> Field:
    return ring.one().numerator().parent().base_ring() if ring.is_field() else ring.base_ring()


def _own_names(ring: Field) -> tuple[str, ...]:
    return ring.variable_names()[:1] if fields.is_extension(ring) else ring.variable_names()


def _flattened(value: Scalar, flat: Field) -> Function:
    """Return ``value`` as a fraction of polynomials over ``QQ``, in which algebraic generators are variables too."""
    ring, fractions = value.parent(), flat.fraction_field()
    if ring is QQ:
        return fractions(value)
    if fields.is_extension(ring):
        terms: Terms = {(k,): c for k, c in enumerate(fields.coordinates(value)) if c}
    elif ring.is_field():
        return _flattened(value.numerator(), flat) / _flattened(value.denominator(), flat)
    elif ring.base_ring() is QQ:
        return fractions(flat(value))
    else:
        terms = to_terms(value)
    generators = [flat.gens_dict()[name] for name in _own_names(ring)]
    return fractions(value_at({index: _flattened(c, flat) for index, c in terms.items()}, generators))


def _order(polynomial: Polynomial) -> tuple[object, ...]:
    """Return a key that puts `a, a + 1, a + 2, b, b + 1` in this order, and factors in more variables later."""
    positions = [i for i, degree in enumerate(polynomial.degrees()) if degree]
    offset = polynomial.constant_coefficient() / polynomial.lc()
    return len(positions), positions, polynomial.degree(), abs(offset), offset


@lru_cache(maxsize=512)
def _factors(flat: Field, polynomial: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    """Return a number, and irreducible factors with coprime integer coefficients, of which the first is positive."""
    if polynomial.is_constant():
        return polynomial.lc(), []
    size = polynomial.number_of_terms()
    with immediate(size > fields.QUICK_DEGREE):
        found = [(polynomial, 1)] if size > _FACTORED_TERMS else list(polynomial.factor())
    factors = [(f / (gcd(f.coefficients()) * f.lc().sign()), power) for f, power in found]
    number = polynomial.lc()
    for f, power in factors:
        number /= f.lc() ** power
    return number, sorted(factors, key=lambda pair: _order(pair[0]))


def _power(style: Style, product: Product, exponent: int) -> Product:
    """Return an integer power of a product."""
    above, below = (
        tuple(raised(style, text, QQ(abs(exponent))) for text in texts) for texts in (product.above, product.below)
    )
    return Product(product.number**exponent, *((above, below) if exponent > 0 else (below, above)))


def _over_numbers(polynomial: Polynomial, numbers: Field) -> Terms:
    """
    Return the terms of a flattened polynomial, with its first variable back in the coefficients if that generates
    ``numbers``. The symbolic ring would not simplify the products of its square roots.
    """
    if numbers is QQ:
        return to_terms(polynomial)
    terms: dict[Index, Scalar] = {}
    for (k, *others), c in to_terms(polynomial).items():
        index = (0, *others)
        terms[index] = terms.get(index, 0) + c * numbers.gen() ** k
    return terms


def factored(style: Style, value: Scalar, convert: Conversion, unit: Expression | None = None) -> Product:
    """
    Return a constant or a rational function, times a symbolic number ``unit``, as a product of irreducible factors.

    Algebraic generators become what ``convert`` makes of them.

    EXAMPLES::

        sage: from sage_odesys.io.symbolic import to_symbolic
        sage: from sage_odesys.results.products import factored
        sage: from sage_odesys.results.style import PLAIN
        sage: a, c = QQ['a,c'].fraction_field().gens()
        sage: factored(PLAIN, (a^2 + a)/(2*c^2 + 2*c), to_symbolic).text(PLAIN)
        'a*(a + 1)/(2*c*(c + 1))'
    """
    ring, constant = value.parent(), SR.one() if unit is None else unit
    if ring is QQ and unit is None:
        return Product(QQ(value))
    if ring in (QQbar, AA) or fields.is_number_field(ring) or not value:
        return _collected(style, convert(value) * constant)
    roots = {_own_names(storey)[0]: convert(storey.gen()) for storey in storeys(ring) if fields.is_extension(storey)}
    names = [name for storey in storeys(ring) for name in _own_names(storey)]
    flat = PolynomialRing(QQ, len(names), names)
    point = [roots[name] if name in roots else symbol(name) for name in names]
    numbers = storeys(ring)[0] if fields.is_number_field(storeys(ring)[0]) else QQ
    fraction, result, algebraic = _flattened(value, flat), ONE, numbers.one()
    for polynomial, sign in ((fraction.numerator(), 1), (fraction.denominator(), -1)):
        number, factors = _factors(flat, polynomial)
        result *= Product(number**sign)
        for f, power in factors:
            is_root = [str(variable) in roots for variable in f.variables()]
            if not any(is_root):
                result *= _power(style, Product(QQ.one(), (style.show(f),)), sign * power)
                continue
            terms = _over_numbers(f, numbers)
            if not any(map(any, terms)):
                algebraic *= sum(terms.values(), numbers.zero()) ** (sign * power)
                continue
            expression = SR(value_at({index: convert(c) for index, c in terms.items()}, point))
            if all(is_root):
                constant *= expression ** (sign * power)
            else:
                result *= _power(style, _collected(style, expression), sign * power)
    return _collected(style, constant * convert(algebraic)) * result


def factored_text(style: Style, value: Scalar, convert: Conversion) -> str:
    """Return the text of :func:`factored`."""
    return factored(style, value, convert).text(style)


def exponent_text(style: Style, value: Scalar, convert: Conversion) -> str:
    """Return a constant as exponents are written: term by term, as in ``1 - c`` or ``1/2 + I*k``."""
    if value.parent() is QQ:
        return Product(QQ(value)).text(style)
    summands = expanded(style, convert(value))
    if len(summands) > 1 and any(is_sum(text) for summand in summands for text in summand.below):
        return factored_text(style, value, convert)
    return sum_text(style, summands)


def power_of(style: Style, base: str, exponent: Scalar, convert: Conversion) -> Product:
    """Return a power of a formula; below the line if the exponent is a negative number."""
    number = rational_value(exponent)
    if number is None:
        return Product(QQ.one(), after=(style.raised(base, exponent_text(style, exponent, convert)),))
    if number < 0:
        return Product(QQ.one(), below=(raised(style, base, -number),))
    return Product(QQ.one(), after=(raised(style, base, number),)) if number else ONE


def front_power(style: Style, base: str, exponent: Scalar, convert: Conversion) -> Product:
    """Return a power of a formula as a factor in front of others, which keeps the sign of a fractional exponent."""
    number = rational_value(exponent)
    if number is not None and number < 0 and number.denominator() > 1:
        return Product(QQ.one(), after=(style.power(base, number),))
    return power_of(style, base, exponent, convert)


def rational_value(value: Scalar) -> Rational | None:
    """Return a constant, which may lie in ``QQbar``, as a rational number, or ``None`` if it is not one."""
    if value.parent() in (QQbar, AA):
        return QQ(value) if value in QQ else None
    return fields.as_rational(value)


def exponential(style: Style, summands: Sequence[Product]) -> Product:
    """Return the exponential of a sum."""
    return Product(QQ.one(), after=(style.raised("e", sum_text(style, summands)),)) if summands else ONE
