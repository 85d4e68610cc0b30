from random import Random

import pytest
from sage.all import QQ, SR, LaurentSeriesRing, LazyLaurentSeriesRing, dumps, latex, loads, matrix, vector
from sage.misc import sage_unittest

from sage_odesys import LimitError, LinearDifferentialSystem, VerificationError, limits
from sage_odesys.results.spaces import SolutionSpace
from tests.closed_form.support import FIELDS, derivative, direct_sum, hidden, setting
from tests.oracles import F, x


@pytest.mark.parametrize(
    ("name", "seed"), [(name, 0) for name in FIELDS] + [("rational", seed) for seed in range(1, 7)]
)
def test_planted_rational_solutions(name, seed):
    rng, (field, x, c) = Random(seed), setting(name)
    points = [x, x - c, x**2 + 1]
    planted = [[[sum(rng.randint(-2, 2) * f.derivative() / f for f in points)]] for _ in range(2)]
    other = rng.choice([[[c / x]], [[1 / x**2]], [[0, 1], [x, 0]], [[1]]])
    a = direct_sum(field, *planted, other)
    a[0, 2] = 1 / x
    system = hidden(rng, a, [x - 1])
    space = system.rational_solutions()
    assert space.dimension() == 2
    assert space.verify()
    assert all(derivative(y) == system.matrix() * y for y in space.basis())


@pytest.mark.parametrize("name", ["rational", "quadratic", "parameter"])
def test_planted_right_hand_sides(name):
    rng, (field, x, c) = Random(1), setting(name)
    a = hidden(rng, matrix(field, [[0, 1], [x + c, 0]]), [x]).matrix()
    first, second = vector(field, [1 / (x - 2) ** 2, x**3]), vector(field, [c * x, 1])
    b1, b2 = (derivative(y) - a * y for y in (first, second))
    assert LinearDifferentialSystem(a, b1).rational_solutions().particular() == first
    assert LinearDifferentialSystem(a, b1).polynomial_solutions().particular() is None
    assert LinearDifferentialSystem(a, b2).polynomial_solutions().particular() == second
    obstacle = vector(field, [1 / (x - 5), 0])
    space = LinearDifferentialSystem(a).parametrized_solutions([b1 + c * obstacle, obstacle, b2])
    assert [(y, list(k)) for y, k in space.basis()] == [(first, [1, -c, 0]), (second, [0, 0, 1])]
    affine = LinearDifferentialSystem(a, b1 + obstacle).parametrized_solutions([obstacle])
    assert affine.particular() == (first, vector([-1]))
    assert space.verify()
    assert affine.verify()


def test_a_logarithm_removes_a_solution():
    for power in (-4, -1, 0, 3):
        system = LinearDifferentialSystem([[0, x**power], [0, 0]])
        assert system.rational_solutions().dimension() == 1 + (power != -1)
        assert system.polynomial_solutions().dimension() == 1 + (power >= 0)


def test_small_and_degenerate_systems():
    assert LinearDifferentialSystem(matrix(F, 3, 3)).rational_solutions().dimension() == 3
    assert LinearDifferentialSystem([[SR("3/(x - a)")]], variable="x").polynomial_solutions().dimension() == 1
    assert LinearDifferentialSystem([[0]]).parametrized_solutions([]).dimension() == 1
    assert LinearDifferentialSystem([[0]]).parametrized_solutions([[0], [SR("sqrt(2)*a")]]).dimension() == 3


def test_high_degree():
    [y] = LinearDifferentialSystem([[0, 1], [-600, 2 * x]]).polynomial_solutions().basis()
    assert y[0].numerator().degree() == 300


@pytest.mark.parametrize("method", ["polynomial_solutions", "rational_solutions", "exponential_solutions"])
def test_enormous_degrees_are_refused(method):
    for exponent in (10**9, 10**40):
        with pytest.raises(LimitError, match="solution_degree"):
            getattr(LinearDifferentialSystem([[exponent / (x - 1)]]), method)()
    with limits(solution_degree=5), pytest.raises(LimitError):
        getattr(LinearDifferentialSystem([[6 / x, 0], [0, 1]]), method)()


def test_an_enormous_exponent_without_a_solution_is_no_obstacle():
    assert LinearDifferentialSystem([[10**9 / x + 1]]).rational_solutions().dimension() == 0


@pytest.mark.parametrize("method", ["polynomial_solutions", "rational_solutions", "exponential_solutions", "eigenring"])
def test_series_are_refused(method):
    z, lazy = LaurentSeriesRing(QQ, "x").gen(), LazyLaurentSeriesRing(QQ, "x").gen()
    for entry in ((1 / z).add_bigoh(3), lazy.exp()):
        with pytest.raises(TypeError, match="needs rational entries"):
            getattr(LinearDifferentialSystem([[entry]]), method)()
    assert (
        getattr(LinearDifferentialSystem([[1 / z]]), method)() == getattr(LinearDifferentialSystem([[1 / x]]), method)()
    )


def test_bad_right_sides():
    system = LinearDifferentialSystem([[0, 1], [x, 0]])
    with pytest.raises(TypeError, match="list of vectors"):
        system.parametrized_solutions(x)
    with pytest.raises(TypeError, match=r"right_sides\[0\] must be a vector"):
        system.parametrized_solutions([1, x])
    with pytest.raises(ValueError, match="has 1 entries"):
        system.parametrized_solutions([[1]])
    with pytest.raises(TypeError, match="needs rational entries"):
        system.parametrized_solutions([[0, LaurentSeriesRing(QQ, "x").one().add_bigoh(2)]])


def test_verify_rejects_wrong_spaces():
    equation = LinearDifferentialSystem([[-1 / x]], [1]).rational_solutions()._equation
    for kind, basis, particular in [
        ("rational", [[x]], None),
        ("rational", [[1 / x], [2 / x]], None),
        ("rational", [], [x]),
        ("polynomial", [[1 / x]], [x / 2]),
    ]:
        with pytest.raises(VerificationError):
            SolutionSpace(equation, kind, basis, particular).verify()


def test_results_are_values():
    system = LinearDifferentialSystem([[0, 1, 0], [-1, 0, 0], [0, 0, -1 / x]], [0, 0, 1])
    exponential = system.exponential_solutions()
    spaces = [system.polynomial_solutions(), system.rational_solutions(), system.parametrized_solutions([[1, 0, 0]])]
    for result in (*spaces, exponential, *exponential):
        sage_unittest.TestSuite(result).run(raise_on_failure=True)
        copy = loads(dumps(result))
        assert (copy, hash(copy), repr(copy), latex(copy)) == (result, hash(result), repr(result), latex(result))
        assert copy.verify()
