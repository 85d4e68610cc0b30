from random import Random

import pytest
from sage.all import QQ, QuadraticField, identity_matrix, matrix

from sage_odesys import LinearDifferentialSystem
from sage_odesys.structure.zero_divisors import Eigenring
from tests.closed_form.support import assert_gauge, decomposed, derivative, direct_sum, hidden, setting
from tests.oracles import F, x

NAMES = ["rational", "quadratic", "parameter"]
AIRY = [[0, 1], [x, 0]]


def quaternion_system(a, b, field=F):
    """Return a system of left multiplications in the algebra (a, b), whose eigenring is the right ones."""
    i = matrix(field, [[0, a, 0, 0], [1, 0, 0, 0], [0, 0, 0, a], [0, 0, 1, 0]])
    j = matrix(field, [[0, 0, b, 0], [0, 0, 0, -b], [1, 0, 0, 0], [0, -1, 0, 0]])
    return i + j * field.gen()


@pytest.mark.parametrize("name", NAMES)
def test_planted_summands(name):
    field, x, c = setting(name)
    a = direct_sum(field, [[0, 1], [x + c, 0]], [[c / x]], [[1]])
    assert decomposed(hidden(Random(0), a, [x - 1])) == [1, 1, 2]


@pytest.mark.parametrize(
    ("name", "seed"), [(name, 0) for name in (*NAMES, "parameters")] + [("rational", 1), ("rational", 2)]
)
def test_isomorphic_summands(name, seed):
    field, x, c = setting(name)
    block = [[0, 1], [x + c, 0]] if seed < 2 else [[0, 1], [c**2 / x**2 - 1, -1 / x]]
    system = hidden(Random(seed), direct_sum(field, block, block), [x] * (name == "rational"))
    assert len(system.eigenring()) == 4
    assert decomposed(system) == [2, 2]


def test_three_copies():
    assert decomposed(hidden(Random(0), direct_sum(F, AIRY, AIRY, AIRY))) == [2, 2, 2]


def test_repeated_summands_with_a_radical_or_a_larger_centre():
    for block in ([[0, 1 / x], [0, 0]], [[0, 1], [-1, 0]]):
        assert decomposed(hidden(Random(0), direct_sum(F, block, block))) == [2, 2]


def test_local_solutions_give_zero_divisors():
    eigenring = Eigenring(hidden(Random(3), direct_sum(F, AIRY, AIRY), [x**2 + 1])._rows)
    found = list(eigenring._local_annihilators())
    assert found
    assert all(element.to_sage().rank() == 2 for element in found)


@pytest.mark.parametrize("name", ["rational", "quadratic", "parameter"])
def test_quaternion_eigenrings(name):
    field, _, _ = setting(name)
    assert decomposed(hidden(Random(0), quaternion_system(-1, -1, field))) == [4]
    assert decomposed(hidden(Random(0), quaternion_system(-1, 1009, field))) == [2, 2]


def test_an_open_question_is_an_error():
    system = LinearDifferentialSystem(quaternion_system(-1, -1, setting("parameters")[0]))
    with pytest.raises(NotImplementedError, match="not decided"):
        system.decomposition()


def test_the_field_decides():
    a = [[0, 1], [2, 0]]
    assert decomposed(LinearDifferentialSystem(a)) == [2]
    assert decomposed(LinearDifferentialSystem(matrix(QuadraticField(2)["x"], a))) == [1, 1]


def test_degenerate_decompositions():
    assert decomposed(LinearDifferentialSystem(matrix(F, 3, 3))) == [1, 1, 1]
    assert decomposed(LinearDifferentialSystem([[x]], [1])) == [1]
    assert decomposed(LinearDifferentialSystem([[0, 1], [1, 0]], [x, 1 / x])) == [1, 1]


@pytest.mark.parametrize("name", NAMES)
def test_equivalence(name):
    field, x, c = setting(name)
    a = direct_sum(field, [[0, 1], [x + c, 0]], [[c / x]])
    first, second = hidden(Random(0), a, [x - c]), hidden(Random(1), a, [1 / x])
    answer, t = first.is_equivalent(second, transformation=True)
    assert answer
    assert_gauge(first, second, t)
    basis = first.homomorphisms(second)
    assert len(basis) == 2
    assert all(derivative(h) == second.matrix() * h - h * first.matrix() for h in basis)
    a[2, 2] += 1
    assert first.is_equivalent(hidden(Random(1), a), transformation=True) == (False, None)


def test_many_homomorphisms_are_no_equivalence():
    logarithm = [[0, 1 / x], [0, 0]]
    matrices = [direct_sum(F, logarithm, logarithm), direct_sum(F, logarithm, [[0]], [[0]]), matrix(F, 4, 4)]
    for i, a in enumerate(matrices):
        for j, b in enumerate(matrices):
            assert hidden(Random(0), a).is_equivalent(hidden(Random(1), b)) == (i == j)


def test_equivalence_across_fields_and_bad_input():
    airy = LinearDifferentialSystem(AIRY)
    assert airy.is_equivalent(airy.gauge_transform([[1, QuadraticField(2).gen()], [0, x]]))
    assert not airy.is_equivalent(LinearDifferentialSystem([[x]]))
    with pytest.raises(TypeError, match="expected a LinearDifferentialSystem"):
        airy.homomorphisms(AIRY)
    with pytest.raises(ValueError, match="homogeneous"):
        airy.is_equivalent(LinearDifferentialSystem(AIRY, [0, 1]))


def triangular_sizes(system):
    form, t = system.triangular_form(transformation=True)
    assert_gauge(system, form, t)
    assert form.is_triangular()
    return [block.dimension() for block in form.diagonal_blocks()]


@pytest.mark.parametrize("name", NAMES)
def test_subsystems_and_quotients_that_the_eigenring_misses(name):
    field, x, c = setting(name)
    a = direct_sum(field, [[0, 1], [x, 0]], [[c / x]])
    a[2, 0] = 1 / (x - 1)
    for b, sizes in ((a, [2, 1]), (-a.transpose(), [1, 2])):
        system = hidden(Random(0), b)
        assert len(system.eigenring()) == 1
        assert triangular_sizes(system) == sizes


def test_triangular_forms():
    a = direct_sum(F, AIRY, AIRY)
    assert triangular_sizes(hidden(Random(0), a)) == [2, 2]
    a[2:, :2] = identity_matrix(QQ, 2) / x
    assert triangular_sizes(hidden(Random(0), a)) == [2, 2]
    a[2:, 2:] = matrix(QQ, [[0, 1], [2, 0]])
    assert triangular_sizes(hidden(Random(0), a)) == [2, 2]
    assert triangular_sizes(LinearDifferentialSystem([[0, 1], [2, 0]])) == [2]
    assert triangular_sizes(LinearDifferentialSystem([[1, x, 1], [0, 0, 1], [0, 0, x]], [1, 0, 0])) == [1, 1, 1]
