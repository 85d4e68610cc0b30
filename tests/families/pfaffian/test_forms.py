"""Splitting, column reduction and rank reduction, by their certificates."""

from random import Random

import pytest
from sage.all import QQ, QuadraticField, block_diagonal_matrix, diagonal_matrix, dumps, loads, matrix, oo

from sage_odesys import LinearDifferentialSystem, PfaffianSystem, PrecisionError

from .planting import case_system, derivative, functions, hidden, planted_system, sheared_system


def order(f):
    return min(map(sum, f.numerator().exponents())) - min(map(sum, f.denominator().exponents())) if f else oo


def assert_reduces(system):
    form, T = system.rank_reduced_form(transformation=True)
    for a, b, x in zip(system.matrices(), form.matrices(), system.variables(), strict=True):
        assert a * T - derivative(T, x) == T * b
    assert T.det() and form.has_normal_crossings()
    assert form.poincare_rank() == system.true_poincare_rank() and form.is_rank_reduced()
    return form


@pytest.mark.parametrize("seed", range(8))
def test_rank_reduction_of_products(seed):
    rng = Random(seed)
    m = 2 + seed % 2
    form = assert_reduces(planted_system(rng, 3, m)[1])
    for a, x in zip(form.matrices(), form.variables(), strict=True):
        assert m > 2 or LinearDifferentialSystem(a, variable=x).is_moser_irreducible()


@pytest.mark.parametrize("seed", range(12))
def test_rank_reduction_of_shears(seed):
    rng = Random(seed)
    assert_reduces(sheared_system(rng, rng.randint(3, 4), 2 + seed % 3)[2])


@pytest.mark.parametrize("c", [1, QuadraticField(2).gen(), QQ["a"].gen()])
@pytest.mark.parametrize("block", [[[0]], [[0, 1], [1, 0]], [[0, 2], [1, 0]], "ramified"])
def test_rank_reduction_without_free_modules(block, c):
    """The image of the leading matrix holds the column (y, z), beside an irregular summand."""
    x, y, z = c.parent().fraction_field()["x,y,z"].fraction_field().gens() if c != 1 else functions(3).gens()
    rest = matrix([[0, x**-2], [x**-1, 0]]) if block == "ramified" else matrix(x.parent(), block) / x**2
    a = block_diagonal_matrix(matrix([[0, 0, c * y], [0, 0, z], [0, 0, 0]]) / x**3, rest, subdivide=False)
    zeros = [0] * (rest.nrows() + 1)
    system = PfaffianSystem([a, diagonal_matrix([1 / y, 0, *zeros]), diagonal_matrix([0, 1 / z, *zeros])], [x, y, z])
    assert_reduces(hidden(Random(0), system) if c == 1 else system)


@pytest.mark.parametrize("seed", range(8))
def test_splitting(seed):
    rng, m = Random(seed), 2 + seed % 2
    gens = functions(m).gens()
    ranks = [rng.randint(0, 2) for _ in gens]
    spectra = [[QQ(rng.randint(0, 2)) / 2 for _ in range(4)] for _ in gens]
    matrices = [
        diagonal_matrix([e / x ** (p + 1) for e in row]) for x, p, row in zip(gens, ranks, spectra, strict=True)
    ]
    system = hidden(rng, PfaffianSystem(matrices, gens), denominators=True)
    form, T = system.split_form(4, transformation=True)
    ranks = system.poincare_rank()
    for a, b, x, p in zip(system.matrices(), form.matrices(), gens, ranks, strict=True):
        assert all(order(f) >= 3 - p for f in (a * T - derivative(T, x) - T * b).list())
    assert order(T.det()) == 0 and form.is_split()
    groups = [[e if p else e - e.floor() for e in row] for p, row in zip(ranks, spectra, strict=True)]
    sizes = [list(zip(*groups, strict=True)).count(key) for key in set(zip(*groups, strict=True))]
    assert len({position for b in form.matrices() for position in b.nonzero_positions()}) <= sum(k * k for k in sizes)


def test_resonant_eigenvalues_stay_together():
    system = case_system("constructed-resonant")
    assert system.is_split() and system.split_form(5) == system


def test_a_truncated_form_refuses_what_it_does_not_determine():
    x, y = functions(2).gens()
    form = PfaffianSystem([[[1 / x**2, 1], [0, 0]], [[1, 0], [0, 1]]], [x, y]).split_form(3)
    assert form.precision() == 3 and loads(dumps(form)) == form and form.poincare_rank() == (1, 0)
    for call in (form.formal_solutions, form.is_integrable, form.katz_invariant, lambda: form.at([1, 1])):
        with pytest.raises(PrecisionError, match="total degree 3"):
            call()
    system = PfaffianSystem([[[0, y**5 / x**3], [0, 0]], [[5 / y, 0], [0, 0]]], [x, y])
    form = loads(dumps(system.split_form(2)))
    assert not form.matrices()[0] and form.poincare_rank() == (2, 0) and form.is_split()
    with pytest.raises(PrecisionError):
        form.leading_matrix(x)


@pytest.mark.parametrize("seed", range(6))
def test_column_reduction(seed):
    system = sheared_system(Random(seed), 4, 2)[2]
    for i, x in enumerate(system.variables()):
        form, U = system.column_reduced_form(x, transformation=True)
        rank = system.leading_matrix(i).rank()
        assert order(U.det()) == 0 and all(f.denominator().constant_coefficient() for f in U.list())
        assert not (system.leading_matrix(i) * U)[:, rank:] and not derivative(U, x)
        assert system.gauge_transform(U) == form and form.is_column_reduced(i)


def test_columns_that_are_not_free():
    with pytest.raises(ValueError, match="not free"):
        case_system("constructed-non-free-columns").column_reduced_form("x1")


def test_compatibility():
    system = case_system("maddah-7-1")
    x1, x2 = system.variables()
    assert system.is_compatible([[x2 * x1**3, -x2], [0, 1]])
    assert not system.is_compatible([[x1**3, -(x2**2)], [0, x2]], weakly=True)
    assert system.gauge_transform([[x1**3, -(x2**2)], [0, x2]]) == case_system("maddah-7-1-incompatible-image")
