"""Random systems against the cyclic vector, and planted integrands behind a gauge."""

from random import Random

import pytest
from sage.all import QQ, block_diagonal_matrix, ceil, matrix

from .oracles import F, assert_solves, assert_substitutes, eps, gauge, random_gauge, scalar_slopes, system, x


def sparse(rng, size, powers):
    def entry():
        return rng.choice([0, 0, 1, -1, x, x + 1]) * eps ** rng.choice(powers)

    return matrix(F, size, size, lambda i, j: entry())


@pytest.mark.parametrize("seed", range(40))
def test_polygon_and_ranks_agree_with_the_cyclic_vector(seed):
    rng = Random(seed)
    size = rng.choice([1, 2, 3, 3])
    a = sparse(rng, size, [-2, -1, -1, 0, 0, 1])
    slopes, S = scalar_slopes(a), system(gauge(a, random_gauge(rng, size)))
    rank = ceil(slopes[-1])
    assert S.eps_polygon().slopes(repetition=True) == slopes
    assert S.eps_reduced_form("lattice").eps_rank() == rank
    least = rank + sum(max(slope - rank + 1, 0) for slope in slopes) / size if rank else 0
    assert S.eps_reduced_form().eps_moser_rank() == S.eps_moser_invariant() == least
    assert S.outer_solutions(1).verify()


@pytest.mark.parametrize("seed", range(20))
def test_apparent_poles_are_removed(seed):
    rng = Random(seed)
    size = rng.choice([2, 3, 4])
    a = gauge(sparse(rng, size, [0, 0, 1]), random_gauge(rng, size, 3))
    for algorithm in ("moser", "lattice"):
        form, T = system(a).eps_reduced_form(algorithm, transformation=True)
        assert form.eps_rank() == 0
        assert gauge(a, T) == form.matrix()
    [block] = solutions = system(a).outer_solutions(1)
    assert (block.multiplicity(), block.terms()) == (size, {})
    assert_solves(solutions)


@pytest.mark.parametrize("seed", range(10))
def test_planted_integrands_with_common_beginnings(seed):
    rng = Random(seed)
    start = rng.choice([0, x / eps**2, 1 / eps])
    blocks = [matrix(F, [[0, 1], [x / eps, 0]]), sparse(rng, 2, [0, 1]), matrix(F, [[(x - 1) / eps]])]
    a = block_diagonal_matrix(blocks, subdivide=False).dense_matrix() + start
    a[0, 4], a[2, 4] = 1 / eps, x
    S = system(gauge(a, random_gauge(rng, 5, 1)))
    found = S.exponential_shift(start).exponential_integrands()
    shapes = sorted((sorted(u.terms()), u.multiplicity(), u.conjugates()) for u in found)
    assert shapes == [([], 2, 1), ([-1], 1, 1), ([QQ(-1) / 2], 1, 2)]
    solutions = S.outer_solutions(1)
    assert sorted(block.multiplicity() for block in solutions) == [1, 1, 2]
    assert solutions.verify()
    assert [f(0) for f in S.turning_points()] == [0, -1]


def test_a_tower_of_roots():
    airy = matrix(F, [[0, 1], [x, 0]]) / eps**2
    other = matrix(F, [[0, 1], [x + 1, 0]]) / eps
    a = airy.tensor_product(airy**0, subdivide=False) + (airy**0).tensor_product(other, subdivide=False)
    [block] = solutions = system(a).outer_solutions(1)
    first, second = block.terms()[-2], block.terms()[-1]
    assert (block.conjugates(), first**2 + 1) == (4, second**2)
    assert solutions.verify()
    assert_solves(solutions)
    assert sorted(f(0) for f in system(a).turning_points()) == [0, 1]


@pytest.mark.parametrize("seed", range(8))
def test_splitting(seed):
    rng = Random(seed)
    rank = rng.choice([1, 2])
    leading = block_diagonal_matrix(matrix(F, [[0, 1], [x, 0]]), matrix(F, [[x, 1], [0, x]]), subdivide=False)
    a = gauge(leading / eps**rank + sparse(rng, 4, [1 - rank, 0]) / (1 + eps), random_gauge(rng, 4)(x, 1))
    form, T = system(a).split_form(3, transformation=True)
    assert [block.nrows() for block in form.blocks()] == [2, 2]
    assert_substitutes(a, 1, T, form.matrix(), 1, 3 - rank)
    assert T.apply_map(lambda f: f[0]).det()
    assert form.verify()
    assert form.truncation().is_split()
    assert not system(a).is_split()
