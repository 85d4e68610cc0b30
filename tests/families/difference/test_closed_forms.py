"""Planted polynomial, rational and hypergeometric solutions, and sums from the books."""

from random import Random

import pytest
from sage.all import QQ, SR, companion_matrix, function, identity_matrix, matrix, vector

from sage_odesys import (
    HypergeometricClass,
    HypergeometricSolutions,
    LimitError,
    LinearDifferenceSystem,
    VerificationError,
)
from tests.families.difference.planting import WORLDS

SHIFT, DOUBLING = WORLDS["shift"], WORLDS["q = 2"]
x = SHIFT.x
each_world = pytest.mark.parametrize("world", WORLDS.values(), ids=WORLDS)
both_steps = pytest.mark.parametrize("world", [SHIFT, DOUBLING], ids=["shift", "q"])
n, k, u = SR.var("n"), SR.var("k"), function("u")


def shape(world, system):
    """Substitute the hypergeometric solutions, and return the conjugates and the multiplicity of each class."""
    solutions = system.hypergeometric_solutions()
    assert solutions.verify()
    for group in solutions:
        a = system.matrix().change_ring(group.ratio().parent())
        assert all(group.ratio() * world.moved(z) == a * z for z in group.basis())
    return sorted((group.conjugates(), group.multiplicity()) for group in solutions)


def check_planted(world, size, kind):
    generator = Random(size)
    chosen = [0, *(generator.randrange(8) for _ in range(size - (3 if size > 3 else 1)))]
    blocks = [[[world.ratios()[i]]] for i in chosen] + ([world.irreducible()] if size > 3 else [])
    system = world.hidden(blocks, size, kind)
    rational = system.rational_solutions()
    assert rational.verify() and rational.dimension() == chosen.count(0)
    assert all(world.moved(y) == system.matrix() * y for y in rational.basis())
    assert shape(world, system) == sorted((1, chosen.count(i)) for i in set(chosen))


@both_steps
@pytest.mark.parametrize("size", range(1, 9))
@pytest.mark.parametrize("kind", ["sparse", "dense"])
def test_planted_in_each_dimension(world, size, kind):
    check_planted(world, size, kind)


@each_world
@pytest.mark.parametrize("size", [2, 4])
def test_planted_over_each_field(world, size):
    check_planted(world, size, "sparse")


@each_world
def test_planted_right_hand_side(world):
    t = world.x
    a = world.hidden([[[1]], world.irreducible()], 0).matrix()
    planted = vector(world.field, [t / (t**2 + world.a), 1 / (t + 2), t**2])
    b = world.moved(planted) - a * planted
    solutions = world.system(a, b).rational_solutions()
    assert solutions.verify() and solutions.dimension() == 1
    assert matrix([solutions.particular() - planted, *solutions.basis()]).rank() == 1
    pairs = world.system(a).parametrized_solutions([[1 / (t + 9), 0, 0], b + vector([2 / (t + 9), 0, 0])])
    assert pairs.verify() and [list(c) for _, c in pairs.basis()] == [[1, QQ(-1) / 2], [0, 0]]


@both_steps
@pytest.mark.parametrize("seed", range(4))
def test_polynomial_solutions_are_the_columns_without_poles(world, seed):
    unimodular = matrix(world.field, [[1, x**seed, 0], [0, 1, x - 2], [0, 0, 1]])
    columns = unimodular * matrix.diagonal([x**20 + x, 1 / x**5, (x + 1) / (x**2 + 3)]) * unimodular.T
    system = world.system(world.moved(columns) * ~columns)
    assert system.rational_solutions().dimension() == 3
    solutions = system.polynomial_solutions()
    assert solutions.verify() and solutions.dimension() == 0
    columns = unimodular.T * unimodular * matrix.diagonal([x**20 + x, 1 / x, x + 1])
    solutions = world.system(world.moved(columns) * ~columns).polynomial_solutions()
    assert solutions.verify() and solutions.dimension() == 2


def test_a_long_chain_of_poles_of_degree_three():
    f = 1 / SHIFT.field.prod([SHIFT.sigma(x**3 - x - 1, j) for j in range(30)])
    assert SHIFT.system([[SHIFT.sigma(f) / f]]).rational_solutions().basis() == [vector([f])]


@both_steps
def test_conjugate_poles_with_different_types(world):
    three, five = (companion_matrix(x.numerator() ** 2 - c).change_ring(world.field) for c in (3, 5))
    one = identity_matrix(world.field, 2)
    cases = [
        ([world.conjugates([-1, -1, 0, 1]), [[x + 7]]], [(1, 1), (3, 1)]),
        ([world.conjugates([-3, 0, 1])] * 2, [(2, 2)]),
        # In these, all conjugates look alike at infinity.
        ([(x**2 - three) * ~(x**2 + three)], [(2, 1)]),
        ([x**3 - x - three], [(2, 1)]),
        ([(x**2 - three).tensor_product(one) * one.tensor_product(x**2 - five)], [(4, 1)]),
    ]
    for blocks, expected in cases:
        assert shape(world, world.hidden(blocks, 1)) == expected


@both_steps
def test_many_orbits(world):
    generator = Random(1)

    def linear():
        return x + QQ(generator.randint(1, 24)) / generator.choice([5, 6, 12])

    blocks = [[[linear() * linear() / linear()]] for _ in range(4)]
    assert shape(world, world.hidden([*blocks, [[0, 1], [linear() * linear() * linear(), 1]]], 1)) == [(1, 1)] * 4


def test_poles_of_high_degree_need_no_splitting_field():
    generator = Random(1)
    dense = matrix(SHIFT.field, 4, 4, lambda i, j: generator.randint(-5, 5) * x + generator.randint(-5, 5))
    a = matrix.block([[1 + dense / (x**6 + x + 1), matrix(4, 1)], [matrix(1, 4, [1, x, 0, 0]), matrix([[1]])]])
    assert shape(SHIFT, SHIFT.system(a)) == [(1, 1)]


@pytest.mark.parametrize(
    ("equation", "ratios"),
    [
        ((n - 1) * u(n + 2) - (n**2 + 3 * n - 2) * u(n + 1) + 2 * n * (n + 1) * u(n), ["2", "n + 1"]),
        ((n + 4) * u(n + 2) + u(n + 1) - (n + 1) * u(n), ["1", "-1"]),
        ((n + 1) * u(n + 1) - (4 * n + 2) * u(n), ["(4*n + 2)/(n + 1)"]),
        ((n + 2) ** 3 * u(n + 2) - (2 * n + 3) * (17 * n**2 + 51 * n + 39) * u(n + 1) + (n + 1) ** 3 * u(n), []),
    ],
)
def test_scalar_recurrences(equation, ratios):
    solutions = LinearDifferenceSystem(equation).hypergeometric_solutions()
    assert [str(group.ratio()) for group in solutions] == ratios
    for y in solutions.symbolic()[0]:
        assert not equation.substitute_function(u, y.function(n)).subs(n=7).simplify_full()


def test_q_products_have_the_ratio():
    system = DOUBLING.system([[3 * x * (1 - x / 4) / (x**2 + 5)]])
    [[term]] = system.hypergeometric_solutions().symbolic()
    values = [term.subs(x=2**j).canonicalize_radical().unhold() for j in (5, 6)]
    assert abs((values[1] / values[0]).n() - system.matrix()[0, 0](32)) < 1e-12


def test_zeilberger_finds_the_recurrence_of_apery():
    ratio = ((n - k) * (n + k + 1) / (k + 1) ** 2) ** 2
    once = ((n + 1 + k) / (n + 1 - k)) ** 2
    sides = [[f / ratio] for f in (1, once, once * once.subs(n=n + 1))]
    solutions = LinearDifferenceSystem([[1 / ratio]], variable=k).parametrized_solutions(sides)
    [(_, c)] = solutions.basis()
    m = c[0].parent().gen()
    assert solutions.verify()
    assert list(c * (m + 1) ** 3) == [(m + 1) ** 3, -(2 * m + 3) * (17 * m**2 + 51 * m + 39), (m + 2) ** 3]


def test_gosper_proves_that_factorials_have_no_sum():
    assert SHIFT.system([[1 / (x + 1)]], [1 / (x + 1)]).rational_solutions().particular() is None


@pytest.mark.parametrize("method", ["rational_solutions", "hypergeometric_solutions"])
@pytest.mark.parametrize("entry", [x / (x + 10**9), (x + 10**9) / x, (x**2 + 1) / ((x + 10**9) ** 2 + 1)])
def test_distant_poles_are_refused(method, entry):
    with pytest.raises(LimitError, match=r"limits\.(dispersion|solution_degree)"):
        getattr(SHIFT.system([[entry]]), method)()


def test_verify_refuses_wrong_classes():
    solutions = SHIFT.system([[0, 1], [-6, 5]]).hypergeometric_solutions()
    equation, ratio, basis = solutions[0]._state()
    with pytest.raises(VerificationError, match="does not solve"):
        HypergeometricClass(equation, ratio * x, basis).verify()
    with pytest.raises(VerificationError, match="dependent"):
        HypergeometricSolutions(equation, [solutions[0]] * 2).verify()


def test_rational_solutions_of_a_recurrence_display_the_sequence():
    solutions = LinearDifferenceSystem((n + 4) * u(n + 2) + u(n + 1) - (n + 1) * u(n) == 0).rational_solutions()
    assert str(solutions.display()) == "1 rational solution:\nu(n) = 1/((n + 1)*(n + 2))"
    assert [len(y) for y in solutions.basis()] == [2]


def test_a_forcing_term_that_is_not_rational_becomes_an_unknown():
    with pytest.raises(TypeError, match="further unknown"):
        LinearDifferenceSystem(u(n + 1) == (n + 1) * u(n) - (-1) ** n)
    h = function("h")
    system = LinearDifferenceSystem.from_equations([u(n + 1) == (n + 1) * u(n) - h(n), h(n + 1) == -h(n)], [u, h])
    assert [y[0] for y in system.terms([1, 1], 7)] == [1, 0, 1, 2, 9, 44, 265]
