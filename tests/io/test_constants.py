"""Transcendental constants, and the relations among them."""

import pytest
from sage.all import (
    SR,
    I,
    assume,
    conjugate,
    cos,
    cosh,
    dumps,
    e,
    exp,
    forget,
    function,
    gamma,
    loads,
    log,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
)

from sage_odesys import LinearDifferentialSystem, desolve_series
from tests.desolve.symbols import a, b, k, m, same, x, y, y1, y2

t = SR.var("t")


def system(*rows):
    return LinearDifferentialSystem([list(row) for row in rows], variable=x)


@pytest.mark.parametrize("constant", [pi, e, cos(k), log(2), conjugate(k), function("u")(t), SR.var("_C")], ids=str)
def test_constants_print_as_typed(constant):
    solution = desolve_series(y1 == constant * y, y, [0, 1], order=2)
    assert repr(solution) == f"y(x) = 1 + {constant}*x + O(x^2)"
    assert (solution.symbolic() - 1 - constant * x).is_trivial_zero()
    typed = system([constant])
    assert str(constant) in repr(typed)
    assert loads(dumps(typed)) == typed


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (sin(a) ** 2 + cos(a) ** 2, 1),
        (log(4), 2 * log(2)),
        (log(6) - log(3), log(2)),
        (exp(2 * a), exp(a) * exp(a + b) * exp(-b)),
        (sin(2 * a), 2 * sin(a) * cos(a)),
        (sin(a + b), sin(a) * cos(b) + cos(a) * sin(b)),
        (tan(a) * cos(a), sin(a)),
        (cosh(a) + sinh(a), exp(a)),
        (exp(I * a), cos(a) + I * sin(a)),
        (4**a, (2**a + 1) * (2**a - 1) + 1),
        (cos(2), 2 * cos(1) ** 2 - 1),
    ],
    ids=str,
)
def test_relations_are_respected(first, second):
    """Exponents that are equal give a logarithm, and no others do."""
    assert system([first / x, 1 / x], [0, second / x]).formal_solutions(1).has_logarithms()
    assert not system([first / x, 1 / x], [0, (second + k) / x]).formal_solutions(1).has_logarithms()


@pytest.mark.parametrize("pair", [(gamma(a), gamma(a + 1)), (log(a * b), log(a)), (abs(a), a)], ids=str)
def test_constants_that_may_be_related_are_refused(pair):
    with pytest.raises(ValueError, match="depend"):
        system([pair[0], 0], [0, pair[1]])


def test_assume_settles_products_of_roots():
    rows = [0, sqrt(k / m)], [sqrt(m / k), 0]
    with pytest.raises(ValueError, match="assume"):
        system(*rows)
    assume(k > 0, m > 0)
    try:
        assert system(*rows).matrix().det() == -1
    finally:
        forget()


def test_a_transcendental_point():
    [_, member] = desolve_series(y2 + pi**2 * x * y == 0, y, at=pi, order=3).basis()
    assert same(member, x - pi - pi**3 * (x - pi) ** 3 / 6)


def test_a_symbolic_point_of_a_system_with_roots():
    solutions = system([sqrt(a) / x]).at(b).formal_solutions(2)
    assert same(solutions.symbolic()[0, 0], 1 + sqrt(a) * (x - b) / b)
