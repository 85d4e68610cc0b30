from random import Random

import pytest
from sage.all import QQ, companion_matrix, matrix

from sage_odesys import LimitError, LinearDifferentialSystem, VerificationError, limits
from sage_odesys.results.exponential_classes import ExponentialClass, ExponentialSolutions
from tests.closed_form.support import FIELDS, assert_exponential, direct_sum, hidden, setting
from tests.oracles import F, R, x


def shape(system):
    """Return the sorted pairs (conjugates, multiplicity), after substituting."""
    solutions = system.exponential_solutions()
    assert_exponential(system, solutions)
    return sorted((group.conjugates(), len(group.basis())) for group in solutions)


def conjugate_block(minimal, u):
    """Return the system over K(x) for the conjugates of exp(int u(a)), where a is a root of ``minimal``."""
    return u(companion_matrix(minimal).change_ring(minimal.parent().fraction_field()))


@pytest.mark.parametrize(
    ("name", "seed"), [(name, 0) for name in FIELDS] + [("rational", seed) for seed in range(1, 6)]
)
def test_planted_solutions(name, seed):
    rng, (field, x, c) = Random(seed), setting(name)
    first = c / x + rng.randint(-1, 1) / (x - 1) ** 2 + rng.randint(0, 1) * x
    second = x / (x**2 + 1) + rng.randint(-2, 2) / x + c
    a = direct_sum(field, [[first]], [[second]], [[0, 1], [x, 0]] if name == "rational" else [[first + 1 / x]])
    if name == "rational":
        a[0, 2] = a[1, 3] = 1
    assert shape(hidden(rng, a, [x - 1])) == [(1, 1), (1, 1 if name == "rational" else 2)]


@pytest.mark.parametrize("name", ["rational", "quadratic", "parameter"])
@pytest.mark.parametrize(
    "u",
    [lambda a, x: a * x, lambda a, x: a / x, lambda a, x: ~(x - a) / 3, lambda a, x: a * (x - a) ** -2 + ~(x - a) / 2],
)
def test_conjugate_solutions(name, u):
    _, x, c = setting(name)
    minimal = (x**2 - c - 3).numerator()
    assert shape(hidden(Random(0), conjugate_block(minimal, lambda a: u(a, x)))) == [(2, 1)]


@pytest.mark.parametrize("minimal", [x**3 - 2, x**4 - x - 1, x**5 - x / 2 - 1])
@pytest.mark.parametrize("sign", [1, -1])
def test_one_root_differs_from_its_conjugates(minimal, sign):
    a = conjugate_block(R(minimal), lambda a: sign * ~(x - a) / 2)
    with limits(splitting_degree=R(minimal).degree()):
        assert shape(hidden(Random(0), a)) == [(R(minimal).degree(), 1)]


def test_the_field_is_smaller_than_that_of_the_points():
    quartic = conjugate_block(R(x**2 - 2), lambda a: 2 * x * ~(x**2 - a) / 3)
    sextic = conjugate_block(R(x**2 + 1), lambda a: (3 * x**2 + 1) * ~(x**3 + x - a) / 2)
    for a in (quartic, sextic):
        assert shape(hidden(Random(0), a)) == [(2, 1)]


def test_conjugates_that_differ_by_a_rational_function_are_one_class():
    assert shape(LinearDifferentialSystem([[0, 1], [-1 / (x**2 + 1) ** 2, -2 * x / (x**2 + 1)]])) == [(1, 2)]


def test_a_pole_of_high_degree_needs_no_splitting_field():
    f = x**24 - x - 1
    assert shape(hidden(Random(0), direct_sum(F, [[f.derivative() / f / 2]], [[0]]))) == [(1, 1), (1, 1)]


def test_many_points_with_three_choices():
    rng = Random(0)
    a = matrix(F, 3, 3)
    for point in range(8):
        exponents = rng.sample([0, QQ(1) / 3, QQ(2) / 3], 3)
        a += matrix(F, 3, 3, lambda i, j, e=exponents: e[i] if i == j else rng.randint(1, 3) * (i < j)) / (x - point)
    system = hidden(rng, a)
    assert shape(system) == [(1, 1)]
    with limits(combinations=100), pytest.raises(LimitError, match="combinations"):
        system.exponential_solutions()


def test_the_logarithmic_derivative_is_a_gauge_invariant():
    a = direct_sum(F, [[1 / (3 * x) + 1]], [[2 / x]])
    for seed in range(3):
        solutions = hidden(Random(seed), a, [x, 1 / x**2, x**2 + 2]).exponential_solutions()
        assert [group.logarithmic_derivative() for group in solutions] == [0, 1 / (3 * x) + 1]


def test_degenerate_systems():
    assert shape(LinearDifferentialSystem(matrix(F, 2, 2))) == [(1, 2)]
    assert shape(LinearDifferentialSystem([[x**3 / (x**2 + 1) ** 2]])) == [(1, 1)]
    assert shape(LinearDifferentialSystem([[0, 1], [x, 0]])) == []


def test_verify_rejects_wrong_solutions():
    [group] = LinearDifferentialSystem([[x]]).exponential_solutions()
    equation = group._equation
    for wrong in (ExponentialClass(equation, x + 1, [[F(1)]]), ExponentialSolutions(equation, [group, group])):
        with pytest.raises(VerificationError):
            wrong.verify()


@pytest.mark.parametrize("name", ["quadratic", "parameter", "parameters"])
def test_a_gauge_whose_determinant_has_generic_roots(name):
    field, x, c = setting(name)
    a = direct_sum(field, [[0, 1], [c * c / x**2 - 1, -1 / x]], [[1 / (x - c)]])
    system = LinearDifferentialSystem(a).gauge_transform([[x + c, 1, 0], [x, c * x, 1], [1, 0, x**2 - c]])
    assert shape(system) == [(1, 1)]
    assert system.rational_solutions().dimension() == 1
    assert len(system.eigenring()) == 2


def test_exponents_that_look_like_integers_for_special_parameters():
    field, x, p = setting("parameter")
    special = (101 * p - 33) * (1103 * p - 437)
    system = LinearDifferentialSystem(
        direct_sum(field, [[(2 + special) / x]], [[2 * x * special / (x**2 + 1)]], [[1 / x]])
    )
    assert shape(system) == [(1, 1)] * 3
    assert [system.polynomial_solutions().dimension(), system.rational_solutions().dimension()] == [1, 1]
    assert len(system.eigenring()) == 3


def test_an_enormous_exponent_that_is_no_integer_stays_in_the_exponential():
    u = (10**30 + QQ(1) / 2) / x
    solutions = hidden(Random(0), direct_sum(F, [[u]], [[1]])).exponential_solutions()
    assert [group.logarithmic_derivative() for group in solutions] == [1, u]
