"""Coefficients that are given by a formula, and expanded where they are needed."""

from itertools import product

import pytest
from sage.all import QQ, SR, I, arctan, cos, cosh, dumps, erf, exp, function, loads, log, matrix, oo, pi, sin, sqrt, tan

from sage_odesys import (
    DifferentialOperatorRing,
    LinearDifferentialSystem,
    MatrixDifferentialOperator,
    NoSeriesError,
    desolve_series,
)
from tests.desolve.symbols import a, half, k, same, same_set, x, y, y1, y2

from_equations = LinearDifferentialSystem.from_equations
FUNCTIONS = [exp(sin(x)), sqrt(1 + x), 1 + tan(x), cosh(a * x), 1 + log(1 + x), 2 + arctan(x), (2 + x) ** a]


@pytest.mark.parametrize(("f", "point"), [*product(FUNCTIONS, [0, 1]), (1 + erf(x), 0)], ids=str)
def test_a_known_solution_comes_back_at_any_point(f, point):
    expected = sum(f.diff(x, j).subs(x=point) * (x - point) ** j / SR(j).factorial() for j in range(4)) / f.subs(
        x=point
    )
    system = LinearDifferentialSystem([[f.diff(x) / f]], variable=x)
    solutions = loads(dumps(system)).at(point).formal_solutions(order=4)
    assert same(solutions.symbolic()[0, 0], expected)
    assert solutions.verify()


def test_a_regular_singular_point_with_analytic_coefficients():
    equation = x**2 * y2 + sin(x) * y1 + cos(x) * y == 0
    assert same_set(desolve_series(equation, y).exponents(), [I, -I])
    assert from_equations(equation, y).formal_solutions().verify()


def test_a_pole_of_a_meromorphic_coefficient():
    [member] = desolve_series(y1 == tan(x) * y, y, at=pi / 2, order=3).basis()
    assert same(member, 1 / (x - pi / 2) + (x - pi / 2) / 6)


def test_a_series_inside_an_equation():
    solutions = from_equations(y1 == sin(x).series(x, 5) * y, y).formal_solutions(order=5)
    assert solutions.symbolic()[0, 0] == 1 + x**2 / 2 + x**4 / 12


def test_fractional_powers_ramify():
    first, second = desolve_series(y2 == sqrt(x) * y, y).basis()
    assert same(first, 1 + 4 * x ** (5 * half) / 15 + x**5 / 75)
    assert same(second, x + 4 * x ** (7 * half) / 35 + 2 * x**6 / 525)
    assert from_equations(y2 == x ** (QQ(1) / 3) * y + sqrt(x), y).formal_solutions(3).verify()


def test_common_factors_cancel():
    assert from_equations((x**k * y1).diff(x) + x**k * y == 0, y) == from_equations(y2 + k * y1 / x + y == 0, y)
    hermite = from_equations((exp(-(x**2)) * y1).diff(x) + 4 * exp(-(x**2)) * y == 0, y)
    assert hermite.polynomial_solutions().dimension() == 1


def test_operators_take_formulas_too():
    operator, rhs = MatrixDifferentialOperator.from_equations(y1 == y + exp(2 * x), y)
    assert operator.formal_solutions(3, rhs=rhs).verify()
    ring = DifferentialOperatorRing(QQ["x"])
    assert ring.from_equation(y2 == x * y, y) == ring.gen() ** 2 - ring.base_ring().gen()


@pytest.mark.parametrize(
    ("entry", "call", "error", "words"),
    [
        (exp(1 / x), lambda s: s.formal_solutions(), NoSeriesError, "essential singularity"),
        (sin(x), lambda s: s.at(oo).formal_solutions(), NoSeriesError, "essential singularity"),
        (log(x), lambda s: s.formal_solutions(), NoSeriesError, "logarithmic"),
        (x**k, lambda s: s.formal_solutions(), NoSeriesError, "branch point"),
        (sin(x), lambda s: s.rational_solutions(), TypeError, r"sin\(x\) is not rational"),
        (sin(x), lambda s: s.singularities(), TypeError, r"sin\(x\) is not rational"),
        (function("f")(x), lambda s: s.formal_solutions(), TypeError, "not known to be analytic"),
    ],
)
def test_what_has_no_series_says_so(entry, call, error, words):
    with pytest.raises(error, match=words):
        call(LinearDifferentialSystem(matrix([[entry]]), variable=x))


def test_minus_infinity_has_powers_and_logarithms_of_minus_x():
    system = LinearDifferentialSystem([[half / x, 1 / x], [0, half / x]], variable=x).at(-oo)
    fundamental = system.formal_solutions(2).symbolic()
    assert system.point() == -oo
    assert all(entry.subs(x=-4).n().imag() == 0 for entry in fundamental.list())
    assert same_set([entry / sqrt(-x) for entry in fundamental[0]], [SR(1), log(-x)]) or same_set(
        [entry / sqrt(-x) for entry in fundamental[0]], [SR(1), -log(-x)]
    )
