"""
The coefficient fields K(x) and K((x)), the latter with truncated or with lazy elements.

Sage's truncated series need care: `O(x^n)` is equal to zero and false, its derivative can lose the
O-term, and its product with an exact zero keeps one. The functions here get these right, and tell
a zero that is proved from one that is only not refuted.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf

from sage.rings.infinity import Infinity
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...errors import NoSeriesError, PrecisionError
from ...support.compatibility import is_trivial_zero, lazy_derivative, lazy_equal, lazy_valuation_below
from ...support.settings import limits
from ..types import Factor, Field, Function, Polynomial, Scalar
from . import as_rational, embeds, equal, normal_fraction, swells, tidy


class FormulaField:
    """The mark of a field of lazy series whose elements also have a formula, and give their ``series()``."""


def is_truncated(field: Field) -> bool:
    """Return whether the elements of ``field`` are series that may have an O-term."""
    return isinstance(field, LaurentSeriesRing)


def is_lazy(field: Field) -> bool:
    """Return whether the elements of ``field`` are lazy series, with or without a formula."""
    return isinstance(field, (LazyLaurentSeriesRing, FormulaField))


def is_analytic(field: Field) -> bool:
    """Return whether the elements of ``field`` have a formula that need not be rational."""
    return isinstance(field, FormulaField)


def is_rational(field: Field) -> bool:
    """Return whether the coefficient field ``field`` is K(x)."""
    return not (is_truncated(field) or is_lazy(field))


def rational_functions(constants: Field, name: str) -> Field:
    """Return K(x)."""
    return PolynomialRing(constants, name).fraction_field()


def coerces(source: Field, target: Field) -> bool:
    """Return whether one coefficient field maps canonically to another."""
    kinds = is_rational(source) or is_truncated(target) or (is_lazy(source) and is_lazy(target))
    if is_analytic(target):
        kinds = is_rational(source) or is_analytic(source)
    same_variable = source.variable_name() == target.variable_name()
    return kinds and same_variable and embeds(source.base_ring(), target.base_ring())


def fraction(numerator: Polynomial, denominator: Polynomial) -> Function:
    """Return the quotient of two polynomials that are known to be coprime, without taking a gcd."""
    ring = numerator.parent()
    field = ring.fraction_field()
    if not numerator:
        return field.zero()
    if not denominator.is_monic():
        scale = ~denominator.leading_coefficient()
        numerator, denominator = numerator * scale, denominator * scale
    if swells(ring.base_ring()):
        numerator, denominator = (ring([tidy(c) for c in p.list()]) for p in (numerator, denominator))
    return normal_fraction(field, numerator, denominator)


def over(field: Field, f: Function) -> Function:
    """Return a rational function as an element of ``field``, whose constants may be a simple extension of its own."""
    if f.parent() is field:
        return f
    constants = field.base_ring()
    return fraction(*(field.ring()([constants(c) for c in p.list()]) for p in (f.numerator(), f.denominator())))


def constant_value(f: Function) -> Scalar:
    """Return a constant element of K(x) as one of K."""
    top, bottom = f.numerator()[0], f.denominator()[0]
    return top if bottom.is_one() else top / bottom


def precision(f: Function) -> float:
    """Return the exponent of the O-term, which is infinite for exact elements."""
    return int(f.prec()) if is_truncated(f.parent()) and f.prec() is not Infinity else inf


def has_unknown_terms(values: Iterable[Function]) -> bool:
    """Return whether some value has an O-term."""
    return any(precision(f) < inf for f in values)


def is_zero(f: Function) -> bool:
    """Return whether ``f`` is provably zero."""
    return is_trivial_zero(f) if is_lazy(f.parent()) else not f and precision(f) == inf


def valuation_below(f: Function, bound: float) -> float:
    """Return the valuation at the origin of the known terms, or ``bound`` if that is smaller."""
    field = f.parent()
    if is_lazy(field):
        return bound if is_zero(f) else lazy_valuation_below(f.series() if is_analytic(field) else f, int(bound))
    if not f:
        return bound
    if is_rational(field):
        return min(bound, int(f.numerator().valuation() - f.denominator().valuation()))
    return min(bound, int(f.valuation()))


def known_valuation(f: Function) -> int | None:
    """Return the valuation, or ``None`` if no nonzero term is known or found within the limit."""
    bounds = [min(2**k, limits.lazy_terms) for k in range(limits.lazy_terms.bit_length() + 1)]
    for bound in bounds if is_lazy(f.parent()) and not is_zero(f) else [inf]:
        if not is_zero(f) and (value := valuation_below(f, bound)) < bound:
            return int(value)
    return None


def undecided(f: Function, what: str) -> Exception:
    """Return the error for a series ``f``, described by ``what``, that may or may not be zero."""
    if is_lazy(f.parent()):
        return limits.exceeded("lazy_terms", f"no nonzero term of {what} was found")
    return PrecisionError(f"the known terms do not tell whether {what} is zero: it is {f}")


def all_vanish(values: Iterable[Function], what: str) -> bool:
    """Return whether all values are zero, or raise if that cannot be decided."""
    doubtful = [f for f in values if not is_zero(f)]
    if doubtful and all(known_valuation(f) is None for f in doubtful):
        raise undecided(doubtful[0], what)
    return not doubtful


def known_part(f: Function) -> Function:
    """Return the known terms of a truncated series, as a rational function."""
    ring = PolynomialRing(f.base_ring(), f.parent().variable_name())
    if not f:
        return ring.fraction_field().zero()
    low = int(f.valuation())
    return fraction(ring(f.list()).shift(max(low, 0)), ring.one().shift(max(-low, 0)))


def expand(f: Function, field: Field, bound: float) -> Function:
    """
    Return a rational function as an element of ``field``, which has the same constants.

    A truncated series gets the O-term `O(x^{bound})`, unless it is a Laurent polynomial.
    """
    if is_rational(field):
        return f
    numerator, denominator = f.numerator(), f.denominator()
    if is_lazy(field):
        return field(numerator) / field(denominator) if f else field.zero()
    pole = int(denominator.valuation())
    unit = denominator.shift(-pole)
    if unit.is_constant():
        return field((numerator / unit[0]).list()).shift(-pole)
    length = max(int(bound) + pole, 1)
    terms = numerator.multiplication_trunc(unit.inverse_series_trunc(length), length)
    return field(terms.list()).shift(-pole).add_bigoh(int(bound))


def terms_below(f: Function, bound: int) -> dict[int, Scalar]:
    """Return the known nonzero coefficients of the expansion at the origin, for the exponents below ``bound``."""
    low = int(valuation_below(f, bound))
    if is_rational(f.parent()):
        f = expand(f, LaurentSeriesRing(f.parent().base_ring(), f.parent().variable_name()), bound)
    return {k: f[k] for k in range(low, int(min(bound, precision(f)))) if f[k]}


def renamed(f: Function, field: Field) -> Function:
    """Return a truncated series with the variable of ``field``."""
    return with_precision(field(f.list()).shift(f.valuation() if f else 0), precision(f))


def with_precision(f: Function, bound: float) -> Function:
    """Return a truncated series with `O(x^{bound})` added."""
    return f if bound == inf else f.add_bigoh(int(bound))


def derivative(f: Function) -> Function:
    """Return the derivative."""
    return lazy_derivative(f) if is_lazy(f.parent()) else with_precision(f.derivative(), precision(f) - 1)


def times(f: Function, g: Function) -> Function:
    """Return the product of two elements of one field."""
    return f.parent().zero() if is_zero(f) or is_zero(g) else f * g


def total(field: Field, summands: Iterable[Function]) -> Function:
    """Return the sum."""
    result = field.zero()
    for summand in summands:
        if not is_zero(summand):
            result = summand if is_zero(result) else result + summand
    return result


def compose(f: Function, g: Function) -> Function:
    """Return `f(g)` for rational functions over the same constants, `g` not constant."""
    top, bottom = g.numerator(), g.denominator()
    degree = max(f.numerator().degree(), f.denominator().degree())
    limits.check("degree", degree * max(top.degree(), bottom.degree()), "the degree after the substitution")

    def homogenised(polynomial: Polynomial) -> Polynomial:
        result, power = top.parent().zero(), top.parent().one()
        for c in reversed(polynomial.padded_list(degree + 1)):
            result, power = result * top + power * c, power * bottom
        return result

    return fraction(homogenised(f.numerator()), homogenised(f.denominator()))


def identical(f: Function, g: Function) -> bool:
    """Return whether two elements of one field are provably equal, O-terms included."""
    if is_lazy(f.parent()):
        return lazy_equal(f, g)
    return f is g or (precision(f) == precision(g) and bool(f == g))


def same_terms(first: Sequence[Sequence[Function]], second: Sequence[Sequence[Function]]) -> bool:
    """Return whether two matrices of truncated series over one field agree, as far as the terms of both are known."""

    def agree(f: Function, g: Function) -> bool:
        if f is g or not (f or g):
            return True
        bound = min(precision(f), precision(g))
        left, right = ({k: c for k, c in terms_of(h) if k < bound} for h in (f, g))
        return left.keys() == right.keys() and all(equal(c, right[k]) for k, c in left.items())

    return [*map(len, first)] == [*map(len, second)] and all(
        all(map(agree, *pair)) for pair in zip(first, second, strict=True)
    )


def fingerprint(f: Function) -> tuple[float, Factor]:
    """Return data for a hash that every coercion keeps: the first term, if it is early and rational."""
    bound = 8
    try:
        low = valuation_below(f, bound)
    except NoSeriesError:
        low = bound
    if low == bound:
        return bound, 0
    if is_rational(f.parent()):
        top, bottom = f.numerator(), f.denominator()
        return low, as_rational(top[top.valuation()] / bottom[bottom.valuation()]) or 0
    return low, as_rational(f[low]) or 0


def terms_of(series: Function) -> list[tuple[int, Scalar]]:
    """Return the exponents and coefficients of a Laurent series or polynomial, lowest first."""
    return [(int(k), c) for k, c in zip(series.exponents(), series.coefficients(), strict=True)]
