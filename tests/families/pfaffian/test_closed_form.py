"""Rational and exponential solutions and eigenrings, behind gauges that destroy the normal crossings."""

from random import Random

import pytest
from sage.all import (
    QQ,
    SR,
    QuadraticField,
    block_diagonal_matrix,
    diagonal_matrix,
    identity_matrix,
    latex,
    matrix,
    sqrt,
    vector,
)
from sage.all import TestSuite as SageSuite

from sage_odesys import NotIntegrableError, PfaffianSystem, VerificationError

from .planting import case_system, derivative, functions, unit_gauge

x, y = functions(2).gens()


def rational_gauge(rng, size, gens):
    result = unit_gauge(rng, size, gens)
    result.rescale_col(rng.randrange(size), (gens[0] - gens[-1] ** 2) ** rng.choice([-1, 1]) / gens[-1])
    return result


def direct_sum(gens, *summands):
    """Return the system of some lists of matrices, one for each variable."""
    blocks = [[matrix(gens[0].parent(), a) for a in summand] for summand in summands]
    return PfaffianSystem([block_diagonal_matrix(list(a), subdivide=False) for a in zip(*blocks, strict=True)], gens)


def gradient(gens, exponent=0, base=1, power=0):
    """Return the system of rank one for exp(exponent) * base^power."""
    exponent, base = map(gens[0].parent(), (exponent, base))
    return [[[exponent.derivative(v) + power * base.derivative(v) / base]] for v in gens]


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_planted(seed):
    rng, gens = Random(seed), functions(2 + seed % 2).gens()
    u, v = gens[0], gens[-1]
    choices = [gradient(gens), gradient(gens, u / v), gradient(gens, 0, u + v, QQ(1) / 2), gradient(gens, v)]
    picks = [0, *(rng.randrange(4) for _ in range(2))]
    T = rational_gauge(rng, 3, gens)
    system = direct_sum(gens, *(choices[k] for k in picks)).gauge_transform(T)
    rational = system.rational_solutions()
    assert rational.dimension() == picks.count(0) and rational.verify() and not rational.particular()
    assert all(f in QQ for z in rational.basis() for f in T * z)
    classes = system.exponential_solutions()
    assert sorted(group.dimension() for group in classes) == sorted(picks.count(k) for k in set(picks))
    assert classes.verify() and not any(classes[0].logarithmic_derivative())
    for group in classes:
        for a, f, w in zip(system.matrices(), group.logarithmic_derivative(), gens, strict=True):
            assert all(derivative(z, w) + f * z == a * z for z in group.basis())
    ring = system.eigenring()
    assert len(ring) == sum(picks.count(k) ** 2 for k in set(picks)) and ring[0].is_one()
    assert all(derivative(t, w) == a * t - t * a for t in ring for a, w in zip(system.matrices(), gens, strict=True))


@pytest.mark.parametrize("seed", range(4))
def test_right_hand_sides(seed):
    rng, gens = Random(seed), functions(2 + seed % 2).gens()
    system = direct_sum(gens, gradient(gens), gradient(gens, gens[0] * gens[1]))
    system = system.gauge_transform(rational_gauge(rng, 2, gens))
    planted = vector([gens[0] / (gens[1] + 1), 1 / sum(gens)])
    sides = [derivative(planted, w) - a * planted for a, w in zip(system.matrices(), gens, strict=True)]
    space = system.rational_solutions(sides)
    assert space.verify() and space.dimension() == 1
    assert all((f / g in QQ) for f, g in zip(space.particular() - planted, space.basis()[0], strict=True) if g)


def test_right_hand_sides_without_solution():
    system = direct_sum([x, y], gradient([x, y]))
    for sides in ([[1 / (x + y)], [1 / (x + y)]], [[1], [1 / y]]):
        space = system.rational_solutions(sides)
        assert space.particular() is None and space.dimension() == 1 and space.verify()
    assert direct_sum([x, y], gradient([x, y], x**2)).rational_solutions([[1], [0]]).particular() is None
    assert system.rational_solutions([[SR.var("a")], [sqrt(2)]]).verify()
    with pytest.raises(NotIntegrableError, match=r"right-hand sides.*x1 and x2"):
        system.rational_solutions([[y], [0]])
    with pytest.raises(ValueError, match="b_x2 has 2 entries"):
        system.rational_solutions([[1], [0, 0]])


@pytest.mark.parametrize(
    "matrices, degrees",
    [
        # exp(x sqrt(y)) is exponential in x only.
        ([[[0, 1], [y, 0]], [[0, x / (2 * y)], [x / 2, 1 / (2 * y)]]], []),
        # The first equation has exponential solutions, and the second none.
        ([[[1, 0], [0, 1]], [[0, 1], [y, 0]]], []),
        ([matrix([[0, 2 * y], [y, 0]]), matrix([[0, 2 * x], [x, 0]])], [2]),
        ([[[0, 0], [0, 0]], [[0, 3 / y], [1 / y, 0]]], [2]),
        ([matrix([[0, -1], [1, 0]]) * f / (3 * (x**2 + y**2)) for f in (y, -x)], [2]),
        (
            [
                matrix([[0, 2], [1, 0]]).tensor_product(identity_matrix(2)),
                identity_matrix(2).tensor_product(matrix([[0, 3], [1, 0]])),
            ],
            [4],
        ),
        (
            [
                matrix([[0, 2], [1, 0]]).tensor_product(identity_matrix(2)),
                identity_matrix(2).tensor_product(matrix([[0, 2], [1, 0]])),
            ],
            [2, 2],
        ),
    ],
)
def test_fields_of_exponential_solutions(matrices, degrees):
    system = PfaffianSystem(matrices, [x, y])
    system = system.gauge_transform(diagonal_matrix([x - y, *[1] * (system.dimension() - 1)]))
    classes = system.exponential_solutions()
    assert classes.verify() and classes.dimension() == sum(degrees)
    assert [group.conjugates() for group in classes] == degrees


@pytest.mark.parametrize("c", [QQ["a"].gen(), QuadraticField(2).gen(), sqrt(SR.var("a"))])
def test_other_constants(c):
    u, v = SR.var("u, v") if c.parent() is SR else c.parent().fraction_field()["u,v"].gens()
    system = PfaffianSystem([[[0, c * v], [v, 0]], [[0, c * u], [u, 0]]], [u, v]).gauge_transform([[1, u], [0, u - v]])
    classes = system.exponential_solutions()
    assert [group.conjugates() for group in classes] == [2] and classes.verify()
    assert len(system.eigenring()) == 2 and system.rational_solutions().dimension() == 0


def test_muirhead():
    system = case_system("maddah-muirhead")
    assert system.rational_solutions().dimension() == system.exponential_solutions().dimension() == 0
    assert len(system.eigenring()) == 1
    # For a = -1 the hypergeometric series of a matrix argument ends.
    _, c, u, v = system.matrices()[0].base_ring().gens()
    special = PfaffianSystem([m.apply_map(lambda f: f(-1, c, u, v)) for m in system.matrices()], [u, v])
    space = special.rational_solutions()
    assert space.dimension() == 1 and space.verify()


def test_results_are_values_that_can_fail():
    system = PfaffianSystem([[[0, 2 * y], [y, 0]], [[0, 2 * x], [x, 0]]], [x, y])
    classes, space = system.exponential_solutions(), system.rational_solutions([[y, 0], [x, 0]])
    for result in (classes, classes[0], space):
        SageSuite(result).run(raise_on_failure=True)
        assert latex(result) and hash(result) == hash(result)
    problem, field, u, basis = classes[0]._state()
    for form, vectors, words in [
        ((u[0], 0 * u[1]), basis, "closed"),
        ([-f for f in u], basis, "solve"),
        (u, basis * 2, "dependent"),
    ]:
        with pytest.raises(VerificationError, match=words):
            type(classes[0])(problem, field, form, vectors).verify()
