"""Values for parameters, in every family."""

import pytest
from sage.all import QQ, SR, I, QQbar, QuadraticField, dumps, loads, matrix, pi, sin, sqrt

from sage_odesys import (
    DifferentialOperatorRing,
    LinearDifferentialSystem,
    MatrixDifferentialOperator,
    PerturbedSystem,
    PfaffianSystem,
)
from tests.desolve.symbols import a, b, k, n, same, x, y, y1, y2

s, eps = SR.var("s eps")

FAMILIES = {
    "system": lambda p: LinearDifferentialSystem([[p / x, 1], [x / (p - 1), p**2]], [p, 1], variable=x),
    "analytic": lambda p: LinearDifferentialSystem([[sin(p * x) / (p - 1)]], variable=x),
    "matrix operator": lambda p: MatrixDifferentialOperator([[[p * x]], [[1 / (p - 1)]], [[x]]], variable=x),
    "perturbed": lambda p: PerturbedSystem([[0, 1 / eps], [p * x / (p - 1), 0]], variable=x, parameter=eps),
    "pfaffian": lambda p: PfaffianSystem([[[p / x]], [[1 / (p - 1) / s]]], [x, s]),
}


@pytest.mark.parametrize("value", [3, QQ(1) / 2, sqrt(2), I, b, b**2 + k, pi], ids=str)
@pytest.mark.parametrize("family", FAMILIES)
def test_subs_gives_what_typing_the_value_gives(family, value):
    generic, expected = FAMILIES[family](a), FAMILIES[family](SR(value))
    assert generic.subs(a=value) == generic(a=value) == generic.subs(a == value) == generic.subs({a: value}) == expected
    assert generic == FAMILIES[family](a)


@pytest.mark.parametrize("family", FAMILIES)
def test_bad_values_are_errors(family):
    generic = FAMILIES[family](a)
    with pytest.raises((ZeroDivisionError, ValueError), match="a = 1"):
        generic.subs(a=1)
    with pytest.raises(ValueError, match="k"):
        generic.subs(k=1)
    with pytest.raises(TypeError, match="exact"):
        generic.n()


def test_legendre_has_its_polynomial_for_a_special_value():
    legendre = LinearDifferentialSystem.from_equations((1 - x**2) * y2 - 2 * x * y1 + n * (n + 1) * y == 0, y)
    [solution] = legendre.subs(n=3).polynomial_solutions().basis()
    assert same(SR(solution[0] / solution[0].numerator().leading_coefficient()), x**3 - 3 * x / 5)


def test_the_point_moves_with_its_parameter():
    assert FAMILIES["system"](a).at(a).subs(a=2).point() == 2


def test_a_variable_of_a_pfaffian_system_takes_a_value():
    restricted = PfaffianSystem([[[s]], [[x]]], [x, s]).subs(s=2)
    assert restricted.formal_solutions(order=2).symbolic()[0, 0] == 1 + 2 * x


def test_scalar_operators():
    field = QQ["a"].fraction_field()
    z = field["z"].gen()
    D = DifferentialOperatorRing(z.parent()).gen()
    assert (D**2 + field.gen() * z).subs(a=2).list() == [2 * z, 0, 1]
    assert hash(D.parent()(z)) == hash(z)


def test_base_extend_enlarges_the_constants():
    system = LinearDifferentialSystem(matrix(QQ["z"], [[0, 1], [2, 0]]))
    assert len(system.decomposition()) == 1
    assert len(system.base_extend(QuadraticField(2)).decomposition()) == 2


def test_constants_given_as_qqbar_stay_closed():
    system = LinearDifferentialSystem(matrix(QQbar["z"], [[0, 1], [2, 0]]))
    assert len(system.decomposition()) == len(loads(dumps(system)).decomposition()) == 2
