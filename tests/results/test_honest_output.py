"""Values of solutions, and the words that a printed result needs in order not to mislead."""

import re

import pytest
from sage.all import CC, QQ, SR, I, cos, dumps, loads, matrix, oo, pi, polygen, sqrt

from sage_odesys import (
    DifferentialOperatorRing,
    FormalBlock,
    FormalSolutions,
    LinearDifferentialSystem,
    MatrixDifferentialOperator,
    PerturbedSystem,
    PfaffianSystem,
    VerificationError,
    eigenvalue_expansions,
    examples,
)
from sage_odesys.io.symbolic import to_symbolic
from sage_odesys.results.chart import Chart

x, y, a, b, c, k, n, eps = SR.var("x, y, a, b, c, k, n, eps")
X = polygen(QQ, "x")
D = DifferentialOperatorRing(X.parent()).gen()


def system(rows, rhs=None):
    return LinearDifferentialSystem(rows, rhs, variable=x)


def operator(*coefficients):
    ring = QQ["a, b, c"].fraction_field()["x"]
    derivation = DifferentialOperatorRing(ring).gen()
    return sum(ring(f) * derivation**i for i, f in enumerate(coefficients))


GAUSS = operator(-a * b, c - (a + b + 1) * x, x * (1 - x))
LEGENDRE = system([[0, 1], [-n * (n + 1) / (1 - x**2), 2 * x / (1 - x**2)]])


def test_a_solution_at_a_negative_cube():
    solutions = (D**3 - X).at(oo).formal_solutions()
    first = solutions.basis()[0]
    assert abs(first(-8)[0] - CC(0.000517711785693, 0.001117493082322)) < 1e-12
    assert abs(first.symbolic().subs(x=-8)[0].n() - first(-8.0)[0]) < 1e-12
    assert abs(system([[k / x]]).formal_solutions().basis()[0](-8, k=QQ("2/3"))[0] - CC(-8) ** QQ("2/3")) < 1e-12


@pytest.mark.parametrize(
    "expressions",
    [
        lambda: (D**3 - X).at(oo).formal_solutions(2).symbolic().list(),
        lambda: system([[2 / (3 * x)]]).exponential_solutions().symbolic().list(),
        lambda: eigenvalue_expansions([[0, 1, 0], [0, 0, 1], [X**2, 0, 0]], 1).symbolic(),
        lambda: PfaffianSystem([[[2 / (3 * x)]], [[0]]], [x, y]).formal_solutions().symbolic().list(),
        lambda: PerturbedSystem([[2 / (3 * x) + 1 / eps]], x, eps).outer_solutions(1).symbolic().list(),
    ],
)
def test_substitution_takes_principal_values(expressions):
    for f in expressions():
        exact, rounded = (CC(f.subs({x: point, eps: 1})) for point in (-8, -8.0))
        assert abs(exact - rounded) <= 1e-10 * abs(rounded)


def test_values_at_the_point_of_the_expansion():
    regular, logarithmic = examples.bessel(0).formal_solutions().basis()
    assert list(regular(0)) == list(regular.symbolic().subs(x=0)) == [1, 0]
    assert list(system([[k / (x - 1)]]).at(1).formal_solutions().basis()[0](1, k=QQ("1/2"))) == [0]
    assert list(system([[1 / x**2]]).at(oo).formal_solutions().basis()[0](oo)) == [1]
    for singular in (logarithmic, *system([[-1 / x, 0], [0, 1 / x**2]]).formal_solutions().basis()):
        with pytest.raises(ValueError, match="singular at x = 0"):
            singular(0)


def test_parameters_inside_constants_take_values():
    [solution] = system([[cos(k) / x]]).formal_solutions().basis()
    assert solution(2, k=0)[0] == 2
    assert "x^(cos(k))" in repr(solution)


def test_a_basis_prints_exact_numbers():
    for local in (examples.bessel(0).at(oo), (D**2 + 1).companion_system(), (D**4 + 1).at(oo), (D**3 - X).at(oo)):
        for solution in local.formal_solutions(2).basis():
            assert "?" not in repr(solution) + repr(solution.symbolic()) + repr(solution.display())
            for value in solution.exponential_part().coefficients():
                assert abs(CC(to_symbolic(value)) - CC(value)) < 1e-12
    assert "1/24*t^4" in repr((D**2 + 1).formal_solutions(5).basis()[0].series())
    assert "1/8*I" in repr(examples.bessel(0).at(oo).formal_solutions(2).basis()[0])


@pytest.mark.parametrize("constant", [sqrt(k + 1), sqrt(2) + sqrt(3), I / sqrt(2) + I + sqrt(2)])
def test_generators_are_defined(constant):
    local = system([[constant / x**2]])
    [part] = local.exponential_parts()
    formula, definition = repr(part).split(" where a = ")
    assert abs(CC((SR(formula).subs(a=SR(definition)) - (-constant / x).exp()).subs(x=2, k=2))) < 1e-12
    for result in (local.formal_solutions(1), local.exponential_solutions(), local.local_data()):
        assert repr(result).endswith(f"where a = {definition}")


def test_landau_zener_exports_no_free_generator():
    solutions = system(-I * matrix([[x, 1 / sqrt(2)], [1 / sqrt(2), -x]])).at(oo).formal_solutions(2)
    assert "\nwhere a = " in repr(solutions)
    assert solutions.symbolic().variables() == (x,)


def test_constants_print_as_typed():
    local = system([[pi / x**2 + cos(k) / (x - pi), 0], [0, 1 / x]], [0, pi])
    perturbed = PerturbedSystem([[pi * x / eps, 1], [1, 0]], x, eps)
    results = [local.formal_solutions(1), local.rational_solutions(), local.exponential_solutions(), local.local_data()]
    results += [system([[0]], [pi]).rational_solutions(), local.singularities()]
    results += [perturbed.outer_solutions(1), perturbed.split_form(2), eigenvalue_expansions([[pi * x]], 1)]
    for result in results:
        assert not re.search(r"__|\\_", repr(result) + repr(result.display()) + result._latex_())


def test_the_local_coordinate_is_named():
    moved, forced = system([[2 / x]]).at(1), system([[0]], [x]).at(1)
    results = [moved.rational_solutions(), moved.polynomial_solutions().basis()[0], moved.exponential_solutions()]
    results += [moved.local_data(), moved.local_data()[0], moved.parametrized_solutions([[1]])]
    results += [forced.rational_solutions().particular(), forced.formal_solutions(2).particular()]
    results += [MatrixDifferentialOperator([[X * D - 2]]).at(1).rational_solutions()]
    results += [PfaffianSystem([[[2 / x]], [[0]]], [x, y]).at([1, 0]).rational_solutions()]
    for result in results:
        assert repr(result).endswith("where x stands for x - 1")
    assert repr(loads(dumps(results[0]))) == repr(results[0])
    assert loads(dumps(results[1])) == results[1]
    assert results[1].derivative(results[1][0].parent().gen()) == moved.matrix() * results[1]
    assert "stands for" not in repr(system([[2 / x]]).rational_solutions())


def test_a_ramified_coordinate_is_named():
    plain = system([[1]])
    solutions = plain._new(plain._rows, None, Chart(plain._chart.coordinate, 2)).exponential_solutions()
    assert repr(solutions.display()).endswith("e^x\nwhere x stands for x^(1/2)")
    assert solutions.symbolic()[0, 0] == sqrt(x).exp()


def test_results_say_that_parameters_are_generic():
    assert repr(LEGENDRE.polynomial_solutions()) == "No polynomial solutions for generic n"
    assert repr(LEGENDRE.exponential_solutions()) == "No exponential solutions for generic n"
    assert repr(GAUSS.formal_solutions(1).display()).endswith("for generic a, b, c")
    assert repr(system([[pi]]).polynomial_solutions()) == "No polynomial solutions"


@pytest.mark.parametrize(
    ("result", "conditions"),
    [
        (lambda: GAUSS.formal_solutions(2), [c, c + 1, c - 1, c - 2]),
        (lambda: system([[0, 1], [k**2, 0]]).at(oo).formal_solutions(1), [k]),
        (lambda: system([[a, 1], [0, b]]).at(oo).formal_solutions(1), [a - b]),
        (lambda: system([[0, 1], [(k + 1) * x, 0]]).at(oo).exponential_parts()[0], [k + 1]),
        (lambda: system([[0, 1], [k**2, 0]]).exponential_solutions(), [k]),
        (lambda: system([[1 / (x**2 - k)]]).exponential_solutions(), [k]),
        (lambda: system([[k / x]], [1]).rational_solutions(), [k - 1]),
        (lambda: system([[1 / (x * (x - a))]]).local_data(), [a]),
        (lambda: system([[1 / (x * (x - a))]]).singularities(), [a]),
        (lambda: system([[k / x**2]]).newton_polygon(), [k]),
        (lambda: system([[1]], [1 / pi]).rational_solutions(), []),
        (lambda: eigenvalue_expansions(matrix([[a, x], [x, b]]), 3, variable=x), [a - b]),
        (lambda: PerturbedSystem([[0, 1], [k * x / eps**2, 0]], x, eps).eps_polygon(), [k]),
        (lambda: PfaffianSystem([[[y / k]], [[x / k]]], [x, y]).formal_solutions(3), [k]),
        (lambda: MatrixDifferentialOperator([[operator(1, a)]]).decouple(), [a]),
    ],
)
def test_assumptions(result, conditions):
    assert set(map(str, result().assumptions())) == set(map(str, conditions))


def test_a_damaged_series_fails_verification():
    solutions = examples.bessel(QQ("1/3")).formal_solutions(3)
    problem, summary, order, exponents, series = solutions[0]._state()
    damaged = [[f + f.parent().gen() for f in row] for row in series]
    blocks = [FormalBlock(problem, summary, order, exponents, damaged)]
    with pytest.raises(VerificationError):
        FormalSolutions(problem, blocks, *solutions._state()[2:]).verify()


def test_exponents_of_a_scalar_operator():
    def exponents(scalar):
        return [list(map(str, row.exponents())) for row in scalar.local_data()]

    assert exponents(X**2 * D**2 + X * D + X**2 - QQ("1/9")) == [["-1/3", "1/3"], ["1/2"]]
    assert [set(row) for row in exponents(GAUSS)] == [{"0", "-c + 1"}, {"0", "-a - b + c"}, {"a", "b"}]
    assert exponents(D**2 - X) == [["1/4"]]
    assert exponents((X**2 + 1) * D**2 - 2) == [["0", "1"], ["-2", "1"]]
    assert exponents(X**2 * D**2 + D + QQ("3/16"))[0] == ["0", "2"]
    assert exponents(X**3 * D**2 + 3)[0] == ["3/4"]
    assert [set(row) for row in exponents(operator(-a, c - x, x))] == [{"0", "-c + 1"}, {"a", "-a + c"}]
