"""The polynomials in the parameters that a result needs to be nonzero."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations, compress
from typing import TYPE_CHECKING, TypeAlias

from sage.arith.misc import gcd
from sage.matrix.constructor import matrix
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.factorization import factor
from ..algebra.fields.functions import terms_of
from ..algebra.fields.polynomial_terms import Index, from_terms, to_terms
from ..algebra.types import Expression, Field, Function, Polynomial, Rational, SageMatrix, Scalar
from ..io.constant_names import symbol
from ..io.symbolic import to_symbolic
from ..support.interrupts import immediate

if TYPE_CHECKING:
    from .single_solution import FormalSolution


def depends_on_parameters(field: Field) -> bool:
    """Return whether a constant field, which may be ``QQbar``, is transcendental."""
    return field not in (QQbar, AA) and fields.has_parameters(field)


def _multiplication(value: Scalar) -> SageMatrix:
    """Return the matrix of the multiplication by an element of an extension."""
    field = value.parent()
    degree = fields.modulus_of(field).degree()
    return matrix(fields.base_of(field), [fields.coordinates(value * field.gen() ** k) for k in range(degree)])


def _norm(value: Scalar) -> Scalar:
    """Return an element of the ground field that vanishes if and only if some conjugate of ``value`` does."""
    while fields.is_extension(value.parent()):
        constant, *rest = fields.coordinates(value)
        value = _multiplication(value).det() if any(rest) else constant
    return value


def _ground_denominators(value: Scalar) -> Iterator[Polynomial]:
    if fields.is_extension(value.parent()):
        for c in fields.coordinates(value):
            yield from _ground_denominators(c)
    else:
        yield value.denominator()


def _primitive(polynomial: Polynomial) -> Polynomial:
    """Return the multiple with coprime integer coefficients, or else the monic one."""
    monic = polynomial * ~polynomial.lc()
    return monic * ~gcd(monic.coefficients()) if polynomial.base_ring() is QQ else monic


def _simplest_coefficient(polynomial: Polynomial, variables: Collection[str]) -> Polynomial:
    """Return a coefficient with respect to ``variables``: where it is nonzero, so is the polynomial as a function."""
    ring = polynomial.parent()
    is_variable = [name in variables for name in ring.variable_names()]
    groups: dict[Index, dict[Index, Scalar]] = {}
    for index, c in to_terms(polynomial).items():
        own = tuple(0 if skipped else k for k, skipped in zip(index, is_variable, strict=True))
        groups.setdefault(tuple(compress(index, is_variable)), {})[own] = c
    coefficients = [from_terms(ring, terms) for terms in groups.values()]
    return min(coefficients, key=lambda f: (f.degree(), f.number_of_terms()))


def _irreducible(polynomials: Iterable[Polynomial], variables: Collection[str]) -> list[Expression]:
    found = []
    if variables:
        polynomials = [_simplest_coefficient(f, variables) for f in polynomials]
    for polynomial in {str(f): f for f in polynomials if not f.is_constant()}.values():
        with immediate(polynomial.number_of_terms() > fields.QUICK_DEGREE):
            factors = polynomial.factor()
        found += [to_symbolic(_primitive(f)) for f, _ in factors]
    return merged(found)


def parameters(constants: Field, variables: Collection[str] = ()) -> list[Expression]:
    """Return the symbols but ``variables`` on which a field depends; `\\theta` for a constant `\\cos \\theta`."""
    names = fields.ground_of(constants).variable_names() if depends_on_parameters(constants) else ()
    return sorted({x for name in names if name not in variables for x in symbol(name).variables()}, key=str)


def merged(*lists: Iterable[Expression]) -> list[Expression]:
    """Return the distinct members of some lists of conditions, short ones first, but not those on numbers like pi."""
    distinct = {str(f): f for conditions in lists for f in conditions if f.variables()}
    return [distinct[text] for text in sorted(distinct, key=lambda text: (len(text), text))]


def denominators(values: Iterable[Scalar], variables: Collection[str] = ()) -> list[Expression]:
    """Return the part of :func:`nonzero_factors` that comes from the denominators."""
    chosen = (c for c in values if depends_on_parameters(c.parent()))
    return _irreducible((f for c in chosen for f in _ground_denominators(c)), variables)


def coefficients_of(values: Iterable[Function]) -> Iterator[Scalar]:
    """Yield the coefficients of some rational functions of one variable or truncated series; other series have none."""
    for f in values:
        if fields.is_parameter_field(f.parent()):
            scale = ~f.denominator().leading_coefficient()
            yield from (c * scale for part in (f.numerator(), f.denominator()) for c in part.coefficients())
        elif functions.is_truncated(f.parent()):
            yield from f.coefficients()


def nonzero_factors(values: Iterable[Scalar], variables: Collection[str] = ()) -> list[Expression]:
    """
    Return the distinct irreducible polynomials in the parameters in the numerators and denominators of some constants.

    For an algebraic function of the parameters, its norm stands in for the numerator. Zeros are skipped.
    Generators with the names ``variables`` are no parameters: the values have to be nonzero as functions of these.

    EXAMPLES::

        sage: from sage_odesys.results.generic import nonzero_factors
        sage: a, c = QQ['a,c'].fraction_field().gens()
        sage: nonzero_factors([(a^2 - 1)/(2*c + 1), 3*a + 3, 1/2])
        [a + 1, a - 1, 2*c + 1]
    """
    chosen = [value for value in values if value and depends_on_parameters(value.parent())]
    return merged(denominators(chosen, variables), _irreducible((_norm(c).numerator() for c in chosen), variables))


def minimal_polynomial(value: Scalar, constants: Field) -> Polynomial:
    """Return the minimal polynomial of an element of ``constants`` or of a simple extension."""
    ring = fields.polynomials_over(constants)
    if value.parent() is constants:
        return ring([-value, 1])
    [(irreducible, _)] = factor(ring(_multiplication(value).charpoly().list()))
    return irreducible


def separations(polynomials: Iterable[Polynomial]) -> list[Scalar]:
    """Return constants that are nonzero as long as some monic irreducible polynomials keep their roots apart."""
    distinct = list({str(f): f for f in polynomials}.values())
    pairs = [*combinations(distinct, 2), *((f, f.derivative()) for f in distinct if f.degree() > 1)]
    return [g(-f[0]) if f.degree() == 1 else f.sylvester_matrix(g).det() for f, g in pairs]


def discriminants(field: Field) -> list[Scalar]:
    """Return constants that are nonzero as long as the generators of a tower differ from their conjugates."""
    if not (depends_on_parameters(field) and fields.is_extension(field)):
        return []
    return [*separations([fields.modulus_of(field)]), *discriminants(fields.base_of(field))]


Growth: TypeAlias = dict[Rational, Polynomial]


def growth(c: Scalar, s: int, q: Scalar, constants: Field) -> Growth:
    """
    Return for each power of the local coordinate in an exponential part the minimal polynomial of its coefficient.

    For a fractional power, it is that of the least power of the coefficient that has no root of `c` in it.
    """
    result = {}
    for k, coefficient in terms_of(q):
        power = QQ(k) / s
        value = coefficient ** int(power.denominator()) / c ** int(power.numerator())
        result[power] = minimal_polynomial(fields.tidy(value), constants)
    return result


def growth_separations(parts: Sequence[Growth]) -> list[Scalar]:
    """Return constants that are nonzero as long as some exponential parts and their conjugates all differ."""
    values = []
    for part in parts:
        fractional = [f[0] for power, f in part.items() if power.denominator() > 1]
        algebraic = [f for f in part.values() if f.degree() > 1]
        values += [*fractional[:1], *separations(algebraic[:1])]
    for first, second in combinations(parts, 2):
        differing = [power for power in {*first, *second} if first.get(power) != second.get(power)]
        if differing:
            leading = [part[min(differing)] for part in (first, second) if min(differing) in part]
            values += separations(leading) if len(leading) == 2 else [leading[0][0]]
    return values


def of_growths(parts: Sequence[tuple[Scalar, int, Function]], constants: Field) -> list[Expression]:
    """Return the conditions for some series in `t`, each given with its `c` and `s`, to exist and to differ."""
    if not depends_on_parameters(constants):
        return []
    nonzero = growth_separations([growth(c, s, q, constants) for c, s, q in parts])
    nonzero += [value for c, _, _ in parts for value in (c, *discriminants(c.parent()))]
    return merged(nonzero_factors(nonzero), denominators(c for _, _, q in parts for c in q.coefficients()))


def exponent_separations(exponents: Iterable[Scalar], constants: Field) -> list[Scalar]:
    """Return constants that are nonzero as long as the different ones among some exponents and conjugates differ."""
    return separations(minimal_polynomial(exponent, constants) for exponent in exponents)


def _common_constants(solutions: Sequence[FormalSolution]) -> Field:
    """Return the largest field of which the field of each solution is at most a simple extension."""
    candidate = solutions[0].field()
    for constants in (solutions[0]._chart.coordinate.parent().base_ring(), candidate):
        if all(constants is y.field() or constants is _below(y.field()) for y in solutions):
            return constants
    return fields.base_of(candidate)


def _below(field: Field) -> Field | None:
    return fields.base_of(field) if fields.is_extension(field) else None


def of_solutions(solutions: Sequence[FormalSolution], constants: Field | None = None) -> list[Expression]:
    """
    Return the polynomials in the parameters that some formal solutions, with their conjugates, need to be nonzero.

    They come from denominators, from differences of exponents and of exponential parts, and from discriminants.
    The conjugates are those over ``constants``, which by default are read off the solutions.

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: from sage_odesys.results.generic import of_solutions
        sage: of_solutions(examples.bessel(var('nu')).formal_solutions(order=3).basis())
        [nu, nu + 1, nu - 1]
    """
    solutions = [y for y in solutions if depends_on_parameters(y.field())]
    if not solutions:
        return []
    constants = _common_constants(solutions) if constants is None else constants
    parts = [growth(y._c, y._s, y._q, constants) for y in solutions]
    nonzero: list[Scalar] = []
    coefficients: list[Scalar] = []
    for position, (y, part) in enumerate(zip(solutions, parts, strict=True)):
        coefficients += [y._exponent, *(c for entries in y._logs for f in entries for c in f.coefficients())]
        alike = [other._exponent for other, own in zip(solutions, parts, strict=True) if own == part]
        conjugate_parts = max((f.degree() for f in part.values()), default=1)
        is_alone = len(alike) == 1 and conjugate_parts == fields.degree_over(y.field(), constants)
        if not is_alone and part not in parts[:position]:
            nonzero += exponent_separations(alike, constants)
    growths = of_growths([(y._c, y._s, y._q) for y in solutions], constants)
    return merged(growths, nonzero_factors(nonzero), denominators(coefficients))
