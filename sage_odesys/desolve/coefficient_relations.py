"""The computation of the recurrence for the coefficients of a series solution."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.functions.log import exp
from sage.rings.infinity import Infinity
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields.factorization import factor
from ..algebra.fields.functions import terms_of
from ..algebra.types import Field, Function, Polynomial, Rational
from ..families.matrix_operators.algorithms import arithmetic
from ..io.expressions import rational_value
from ..io.symbolic import to_symbolic
from ..results.notation import in_one_variable
from ..results.products import expanded
from ..results.single_solution import FormalSolution
from ..results.style import PLAIN
from . import germs
from .forcing import shifted
from .modes import Mode
from .recurrences import Recurrence, Relation
from .request import Request


def _elsewhere(local: Any) -> tuple[Function, Expression]:
    """
    Return `g'/g` and `g`, the product of one local behaviour at each other singular point, with `g(0) = 1`.

    These are the powers at the points that lie in the field of constants, and the exponential part at infinity.
    """
    field = local._field
    z, constants = field.gen(), field.base_ring()
    numerators, _ = fields.clear_denominators(local._in(False)[0][0])
    points = [-f[0] for f, _ in factor(numerators[-1]) if f.degree() == 1 and f[0]]
    coordinate = to_symbolic(local._chart.coordinate) ** (QQ.one() / local._chart.root)
    slope, front = field.zero(), SR.one()
    for point in [*points, Infinity]:
        found = [
            y for y in local.formal_solutions(1, point=point)._representatives() if y.field() is constants and y._s == 1
        ]
        if point is Infinity:
            growths = [field.sum(c * (y._c * z) ** -k for k, c in terms_of(y._q)) for y in found]
            growth = growths[0] if growths and all(growths) else field.zero()
            slope, front = slope + growth.derivative(), front * exp(to_symbolic(growth).subs({SR(z): coordinate}))
            continue
        exponents = [y._exponent + germs.leading_place(y).power for y in found if not y._q]
        if exponents and all(exponents):
            exponent = min(exponents, key=lambda e: str(e).startswith("-"))
            slope += exponent / (z - point)
            front *= (1 - coordinate / to_symbolic(point)).expand() ** to_symbolic(exponent)
    return slope, front


def _images(operator: Sequence[Polynomial], y: FormalSolution, start: int, ring: Field) -> dict[int, Polynomial]:
    r"""Return the `Q_j(n)` in `L \, h t^n = h \sum_j Q_j(n) t^{n+j}`, where `h` is `\exp(q) z^\lambda t^{start}`."""
    n, field = ring.gen(), y.field()
    total: dict[int, Polynomial] = {}
    power = {0: ring.one()}
    for polynomial in operator:
        for k, a in terms_of(polynomial):
            for j, f in power.items():
                total[j + k * y._s] = total.get(j + k * y._s, ring.zero()) + field(a) * y._c**k * f
        following: dict[int, Polynomial] = {}
        for j, f in power.items():
            own = (n + j + start) * ~field(y._s) + y._exponent
            for k, weight in [(0, own), *((k, c * k / y._s) for k, c in terms_of(y._q))]:
                following[j + k] = following.get(j + k, ring.zero()) + weight * f
        power = following
    return {j: f for j, f in total.items() if f}


def _primitive(coefficients: Sequence[Expression]) -> tuple[Rational, list[Expression]]:
    """Return the rational content of a polynomial, with the sign of its first term, and the other coefficients."""
    numbers = [[term.number for term in expanded(PLAIN, c)] for c in coefficients]
    content = gcd([number for row in numbers for number in row]) * numbers[-1][0].sign()
    return content, [(c / content).expand() for c in coefficients]


def _factors(polynomial: Polynomial, mode: Mode, unit: Expression) -> list[Expression]:
    """Return a rational number and the other factors of a polynomial in the index, each collected by its powers."""
    n, constant = SR.var(polynomial.variable_name()), polynomial.leading_coefficient()
    found = [f for f, power in ([] if polynomial.is_constant() else factor(polynomial)) for _ in range(power)]
    found.sort(key=lambda f: (f.degree(), len(str(f[0]).lstrip("-")), str(f[0])))
    if found and (found[-1].degree() > 1 or not to_symbolic(found[-1][0]).denominator().is_numeric()):
        found[-1], constant = found[-1] * constant, constant**0
    scale, factors = mode.convert(fields.tidy(constant)) * unit, []
    scale = scale.factor() if scale.variables() and scale.operator() is not None else scale.expand()
    for f in found:
        content, coefficients = _primitive([mode.convert(fields.tidy(c)) for c in f.list()])
        scale *= content
        factors.append(SR.sum(c * n**k for k, c in enumerate(coefficients)))
    parts = scale.operands() if scale.operator() is mul_vararg else [scale]
    numbers = [part for part in parts if rational_value(part) is not None]
    return [SR.prod(numbers), *(part for part in parts if rational_value(part) is None), *factors]


def _relation(row: Sequence[Sequence[Function]], mode: Mode, start: int, ring: Field) -> Relation:
    """Return the relation that one row of a matrix in the Euler derivation gives."""
    numerators = iter(fields.clear_denominators([f for entry in row for f in entry])[0])
    operators = [[next(numerators) for _ in entry] for entry in row]
    common = gcd([f for operator in operators for f in operator])
    images = {
        (unknown, j): f
        for unknown, operator in enumerate(operators)
        for j, f in _images([f // common for f in operator], mode.solution, start, ring).items()
    }
    levels = sorted({j for _, j in images})
    # Two terms are written as c(n + k) and c(n); more are centred on c(n).
    centre = levels[-1] if len(levels) < 3 else (levels[0] + levels[-1] + 1) // 2
    keys = sorted(images, key=lambda key: key[::-1])
    scale = _scale([images[key] for key in keys])
    factors = [
        _factors(scale * images[unknown, j](ring.gen() + centre - j), mode, mode.monomial_factor(j - levels[0]))
        for unknown, j in keys
    ]
    content = gcd([QQ(number) for number, *_ in factors]) * QQ(factors[0][0]).sign()
    pairs = zip(keys, factors, strict=True)
    return {(unknown, centre - j): [number / content, *others] for (unknown, j), (number, *others) in pairs}


def _scale(polynomials: Sequence[Polynomial]) -> Any:
    """Return the constant that makes the first polynomial monic, and then clears parameters from denominators."""
    scale = ~polynomials[0].leading_coefficient()
    if not fields.is_parameter_field(scale.parent()):
        return scale
    denominators = [fields.tidy(c * scale).denominator() for f in polynomials for c in f.coefficients()]
    common = lcm(denominators)
    return scale * common * ~common.lc()


def recurrence(local: Any, request: Request, mode: Mode, start: int, reduced: bool) -> Recurrence:
    """Return the recurrence for the series like that of ``mode`` whose first term is `t^{start}`."""
    local, y, remarks = local._rational("recurrence()"), mode.solution, []
    field, matrix, front = local._field, local._in(True), SR.one()
    if reduced:
        if local.nrows() > 1 or local.ncols() > 1:
            raise ValueError("reduced=True needs one equation in one unknown")
        slope, front = _elsewhere(local)
        matrix = arithmetic.rewritten(field, shifted(field, local._in(False), slope), euler=True)
    taken = {*request.symbols(), *(str(u.operator()) for u in request.unknowns), *fields.names_in(y.field())}
    ring = PolynomialRing(y.field(), fields.fresh_name("nkjm", taken))
    letter = fields.fresh_name("cabuw", taken)
    names = [letter] if len(request.unknowns) == 1 else [f"{letter}_{u.operator()}" for u in request.unknowns]
    relations = [_relation(row, mode, start, ring) for row in matrix if any(row)]
    base, place = to_symbolic(mode.coordinates.base), mode.coordinates
    growth = y._notation.symbolic(in_one_variable(y._q), *mode.choice)
    front *= exp(growth) * base ** mode.convert(mode.power_of_base(start))
    if len(y._logs) > 1:
        remarks.append("this series is the factor of the highest power of the logarithm")
    if not all(f.is_trivial_zero() for f in request.linear.rhs):
        remarks.append("for the homogeneous equation")
    if not reduced and len(relations) == len(names) == 1 and len(relations[0]) > 3:
        remarks.append("reduced=True pulls out the behaviour at the other singular points, which may leave fewer terms")
    index = SR.var(ring.variable_name())
    return Recurrence(request.unknowns, names, index, front, base**place.t_power, relations, remarks)
