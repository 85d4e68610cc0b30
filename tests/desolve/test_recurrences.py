import pytest
from sage.all import SR, I, cos, dumps, function, latex, loads, oo, sqrt

from sage_odesys import desolve_series
from tests.desolve.symbols import a, b, c, ell, k, m, mu, nu, q, same, u, v, x, y, y1, y2, y3

n = SR.var("n")
# Teukolsky (1973), for the spin weight k: the angular equation in x = cos(theta), and the radial one for M = 5, a = 4.
ANGULAR = ((1 - x**2) * y1).diff(x) + (a**2 * x**2 - 2 * a * k * x + k + b - (m + k * x) ** 2 / (1 - x**2)) * y == 0
DELTA, K = x**2 - 10 * x + 16, (x**2 + 16) * q - 4 * m
RADIAL = DELTA**2 * (y1 / DELTA).diff(x) + ((K**2 + 4 * I * (x - 5) * K) / DELTA - 8 * I * q * x - b) * y == 0


def summed(recurrence, terms):
    """Return the first terms of the series that the recurrence gives, from c(0) = 1."""
    coefficients, values = recurrence.coefficients(), {0: SR(1)}
    top = max(coefficients)
    for j in range(1, terms):
        known = sum(f.subs(n=j - top) * values.get(j - top + shift, 0) for shift, f in coefficients.items())
        values[j] = -known / coefficients[top].subs(n=j - top) if known else SR(0)
    return [values[j] for j in range(terms)]


def test_heun_has_the_relation_of_the_dlmf():
    epsilon = ell + m + 1 - c - mu
    heun = y2 + (c / x + mu / (x - 1) + epsilon / (x - a)) * y1 + (ell * m * x - q) / (x * (x - 1) * (x - a)) * y
    recurrence = desolve_series(heun, y, order=1).recurrence()
    expected = {
        1: a * (n + 1) * (n + c),
        0: -n * ((n - 1 + c) * (1 + a) + a * mu + epsilon) - q,
        -1: (n - 1 + ell) * (n - 1 + m),
    }
    assert recurrence.coefficients().keys() == expected.keys()
    assert all(same(f, expected[shift]) for shift, f in recurrence.coefficients().items())
    assert "a*(n + 1)*(n + c)*b(n + 1)" in repr(recurrence)
    assert "(n + m - 1)" in repr(recurrence)


@pytest.mark.parametrize(
    ("equation", "at"),
    [
        (x**2 * y2 + x * y1 + (x**2 - nu**2) * y == 0, 0),
        (x**2 * y2 + x * y1 + (x**2 - nu**2) * y == 0, oo),
        (y2 + (2 * x + 1) * y == 0, oo),
        (y2 == x * y, -oo),
        (y3 == x * y, oo),
        (x**2 * y2 + sqrt(x) * y == -x * y1 + y / 9, 0),
        (ANGULAR, -1),
    ],
)
def test_the_recurrence_gives_the_series(equation, at):
    solution = desolve_series(equation, y, at=at, order=3)
    for index, member in enumerate(solution.basis()):
        recurrence = solution.recurrence(index)
        front, step = recurrence.ansatz()
        count = next(j for j in range(1, 20) if abs(abs(step.subs(x=1001).n()).log(1000)) * j > 2.9)
        series = front * sum(value * step**j for j, value in enumerate(summed(recurrence, count)))
        assert same(series.subs(x=-x) if at == -oo else series, member.subs(x=-x) if at == -oo else member)


@pytest.mark.parametrize(("equation", "at"), [(ANGULAR, -1), (RADIAL, 8)])
def test_teukolsky_has_three_terms_once_reduced(equation, at):
    solution = desolve_series(equation, y, at=at, order=3)
    assert "reduced=True" in repr(solution.recurrence())
    recurrence = solution.recurrence(reduced=True)
    assert sorted(recurrence.coefficients()) == [-1, 0, 1]
    front, step = recurrence.ansatz()
    power = step ** solution.exponents()[0]
    series = front / power * sum(value * step**j for j, value in enumerate(summed(recurrence, 3)))
    difference = series - solution.basis()[0] / power
    for order in range(3):
        assert same(difference.diff(x, order).subs(x=at) + 1, 1)


def test_a_system_has_a_relation_for_each_equation():
    first, second = desolve_series([u.diff(x) == v, v.diff(x) == x * u], [u, v]).recurrence().symbolic()
    cu, cv = function("c_u"), function("c_v")
    assert (first.lhs() - (n + 1) * cu(n + 1) + cv(n)).expand().is_trivial_zero()
    assert (second.lhs() - (n + 2) * cv(n + 2) + cu(n)).expand().is_trivial_zero()


def test_a_recurrence_is_a_value():
    recurrence = desolve_series(y2 + n * y == 1, y, [0, 0, 1]).recurrence()
    assert repr(recurrence).startswith("(k + 1)*(k + 2)*c(k + 2) + n*c(k) = 0")
    assert "homogeneous" in repr(recurrence)
    assert loads(dumps(recurrence)) == recurrence
    assert r"\sum" in latex(recurrence)


def test_errors():
    with pytest.raises(TypeError, match="cos"):
        desolve_series(y2 + cos(x) * y == 0, y).recurrence()
    with pytest.raises(ValueError, match="no series number 2"):
        desolve_series(y2 + y == 0, y).recurrence(2)
