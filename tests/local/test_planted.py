"""Known blocks, coupled, hidden by a gauge and moved to another point."""

from random import Random

import pytest
from sage.all import QQ, QuadraticField, block_diagonal_matrix, ceil, matrix, oo

from sage_odesys import LinearDifferentialSystem
from tests.oracles import (
    PARTS,
    F,
    Planted,
    R,
    assert_solves,
    class_polynomials,
    gauge,
    jordan_sizes,
    planted_system,
    random_gauge,
    scalar_slopes,
    x,
)

a, u, _, _ = PARTS.gens()


def moved(matrix_at_zero, rng):
    """Return a system, and a point at which it has the local matrix ``matrix_at_zero``."""
    point = rng.choice([0, 1, QQ(-2) / 3, oo])
    z = 1 / x if point is oo else x - point
    return LinearDifferentialSystem(matrix_at_zero.apply_map(lambda f: f(z) * z.derivative())), point


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("size", range(1, 9))
def test_planted_invariants_are_recovered(size, seed):
    rng = Random(100 * size + seed)
    blocks, hidden = planted_system(rng, size)
    system, point = moved(hidden, rng)
    local = system.at(point)
    assert local.matrix() == hidden

    slopes = sorted(block.slope() for block in blocks for _ in range(block.size()))
    rank = ceil(slopes[-1])
    assert local.newton_polygon().slopes(repetition=True) == slopes
    assert (local.katz_invariant(), local.true_poincare_rank(), local.is_regular()) == (slopes[-1], rank, rank == 0)
    assert local.moser_invariant() == (rank + sum(max(s - rank + 1, 0) for s in slopes) / size if rank else 1)

    solutions = local.formal_solutions(order=8)
    planted = {block.polynomial(): block for block in blocks}
    assert class_polynomials(solutions) == sorted((f, block.exponents.nrows()) for f, block in planted.items())
    for found in solutions:
        block = planted[class_polynomials([found])[0][0]]
        assert found.conjugates() * found.multiplicity() == block.size()
        assert found.substitution()[1] == block.s
        assert jordan_sizes(found.exponent_matrix()) == jordan_sizes(block.exponents)
        assert (found.exponent_matrix().trace() - block.exponents.trace()).is_integer()
    assert_solves(local, solutions)
    assert solutions.verify()


@pytest.mark.parametrize("seed", range(8))
def test_at_an_irreducible_polynomial(seed):
    rng = Random(seed)
    blocks, hidden = planted_system(rng, 1 + seed % 4)
    polynomial = R([[1, 0, 1], [-2, 0, 0, 1], [-1, 1, 3]][seed % 3])
    local = LinearDifferentialSystem(hidden.apply_map(lambda f: f(F(polynomial)) * polynomial.derivative())).at(
        polynomial
    )
    assert polynomial(local.point()) == 0
    assert local.newton_polygon().slopes(True) == sorted(block.slope() for block in blocks for _ in range(block.size()))
    solutions = local.formal_solutions(order=2)
    assert solutions.has_logarithms() == any(max(jordan_sizes(block.exponents)) > 1 for block in blocks)
    assert solutions.verify()


@pytest.mark.parametrize(
    "blocks",
    [
        [Planted(a, 1, 4, u**6 + u)],
        [Planted(a, 2, 6, u**9 + 3 * u**4 + u)],
        [Planted(a, -1, 8, u**4 + u**2 + u)],
        [Planted(a**2 - 2, a, 4, u**6 + a * u)],
        [Planted(a**4 - 2, 1, 1, a**2 * u**2 + a * u)],
        [Planted(a, 1, 2, u**3), Planted(a, 1, 2, u**3 + u), Planted(a, 1, 4, u**6 + u)],
        [Planted(a, 1, 2, u**3), Planted(a, 1, 3, u**4), Planted(a, 1, 3, u**5)],
        [Planted(a, 1, 1, u**2), Planted(a, 1, 2, u**4 + u), Planted(a**2 + 1, 1, 1, u**2 + a * u)],
    ],
    ids=[
        "nested",
        "nested-6",
        "twice-nested",
        "nested-algebraic",
        "tower",
        "shared-ramified",
        "close-slopes",
        "shared",
    ],
)
def test_nested_and_shared_terms(blocks):
    plain = block_diagonal_matrix([block.matrix() for block in blocks], subdivide=False).dense_matrix()
    system = LinearDifferentialSystem(gauge(plain, random_gauge(Random(1), plain.nrows())))
    solutions = system.formal_solutions(order=3)
    assert class_polynomials(solutions) == sorted((block.polynomial(), 1) for block in blocks)
    assert solutions.verify()


@pytest.mark.parametrize("seed", range(30))
def test_polygon_agrees_with_the_scalar_equation(seed):
    rng = Random(seed)
    size = 2 + seed % 4
    entries = [rng.choice([0, 0, 1, -1, 2]) * x ** rng.randint(-4, 1) + rng.choice([0, 0, 1]) for _ in range(size**2)]
    system = LinearDifferentialSystem(matrix(F, size, size, entries))
    assert system.newton_polygon().slopes(True) == scalar_slopes(system.scalar_operator())
    assert system.formal_solutions(order=2).verify()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["number field", "parameter", "two parameters"])
def test_other_constants(kind, seed):
    constants = {
        "number field": QuadraticField(3, "g"),
        "parameter": QQ["g"].fraction_field(),
        "two parameters": QQ["g,h"].fraction_field(),
    }[kind]
    field, g, h = constants["x"].fraction_field(), constants.gens()[0], constants.gens()[-1]
    z = field.gen()
    plain, conjugates, logarithms = [
        ([[0, 1 / z**2], [g / z**2, 0]], [2], False),
        ([[h / z, 1 / z], [g / z**2, 0]], [2], False),
        ([[g / z**2, 1 / z, 0], [0, g / z**2, 1], [0, 0, h / z]], [1, 1], True),
        ([[0, 1 / z, 0], [g / z, 0, 1], [0, 0, (h + 1) / z]], [1], False),
        ([[0, 1 / z**2, 1], [g / z**2, 0, 0], [0, 0, h / z**3]], [1, 2], False),
        ([[g / z, 1], [0, (g - 1) / z]], [1], True),
    ][seed]
    system = LinearDifferentialSystem(plain).gauge_transform(random_gauge(Random(seed), len(plain), field, 1))
    assert system.constant_field() is constants
    solutions = system.formal_solutions(order=2)
    assert sorted(block.conjugates() for block in solutions) == conjugates
    assert solutions.has_logarithms() == logarithms
    assert solutions.verify()
