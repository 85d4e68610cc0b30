"""Forms over the algebraic closure of the constants."""

from random import Random

import pytest
from sage.all import AA, QQ, QQbar, QuadraticField, companion_matrix, identity_matrix, matrix, polygen

from sage_odesys import LimitError, LinearDifferentialSystem, limits
from tests.closed_form.support import assert_gauge, direct_sum, hidden, setting
from tests.oracles import F, x
from tests.structure.test_structure import AIRY, quaternion_system

Y = polygen(QQ)


def conjugates(modulus, fixed, moving, field=F):
    """Return the sum of the systems ``fixed + a * moving`` for all roots `a`, written over the base field."""
    root = matrix(field, companion_matrix(modulus))
    blocks = [(root**0).tensor_product(matrix(field, fixed)), root.tensor_product(matrix(field, moving))]
    return matrix(field, sum(blocks).rows())


def assert_form(system, form, t):
    """Check the certificate as a user does, and with Sage's own arithmetic over the larger field."""
    assert system.gauge_transform(t) == form
    assert t.base_ring() is form.matrix().base_ring()
    assert_gauge(system.gauge_transform(t**0), form, t)


def split(system):
    """Return the sizes of the summands and their constants, after checking them."""
    summands, t = system.decomposition(True, absolute=True)
    assert_form(system, summands[0].direct_sum(*summands[1:]), t)
    return [summand.dimension() for summand in summands], summands[0].constant_field()


def triangular(system):
    form, t = system.triangular_form(True, absolute=True)
    assert_form(system, form, t)
    assert form.is_triangular(absolute=True)
    return [block.dimension() for block in form.diagonal_blocks()]


@pytest.mark.parametrize(
    ("modulus", "degree", "seed"), [(Y**2 - 2, 2, 0), (Y**2 + Y + 1, 2, 1), (Y**3 - 3 * Y + 1, 3, 2), (Y**3 - 2, 6, 3)]
)
def test_planted_conjugate_lines(modulus, degree, seed):
    system = hidden(Random(seed), conjugates(modulus, [[1 / x]], [[x]]), [x - 1])
    assert len(system.decomposition()) == 1
    sizes, constants = split(system)
    assert sizes == [1] * modulus.degree()
    assert constants.degree() == degree and constants.coerce_embedding() is not None


def test_a_triangular_form_over_a_cubic_field():
    system = hidden(Random(4), conjugates(Y**3 - 3 * Y + 1, [[0]], [[x]]))
    assert system.is_triangular() and not system.is_triangular(absolute=True)
    assert triangular(system) == [1, 1, 1]


def test_planted_conjugate_planes():
    system = hidden(Random(0), conjugates(Y**2 + 1, AIRY, [[0, 0], [1, 0]]))
    assert split(system)[0] == triangular(system) == [2, 2]


def test_two_fields_and_a_right_hand_side():
    a = direct_sum(F, [[0, 1], [2, 0]], [[0, 1], [-1, 0]])
    sizes, constants = split(LinearDifferentialSystem(hidden(Random(0), a).matrix(), [1, x, 0, 1 / x]))
    assert (sizes, constants.degree()) == ([1, 1, 1, 1], 4)


def test_one_root_serves_two_blocks():
    sizes, constants = split(LinearDifferentialSystem(direct_sum(F, [[0, 1], [2, 0]], AIRY, [[0, 1], [8, 0]])))
    assert (sizes, constants.degree()) == ([1, 1, 1, 1, 2], 2)


@pytest.mark.parametrize("name", ["quadratic", "cubic", "parameter"])
def test_other_constants(name):
    field, _, c = setting(name)
    system = hidden(Random(0), matrix(field, [[0, 1], [c, 0]]))
    assert len(system.decomposition()) == 1
    assert split(system)[0] == triangular(system) == [1, 1]


def test_the_embedding_is_kept():
    root = QuadraticField(2, "r", embedding=-AA(2).sqrt()).gen()
    summands = LinearDifferentialSystem([[0, 1], [root, 0]]).decomposition(absolute=True)
    assert [QQbar(summand.matrix()[0, 0].numerator()[0]) ** 2 for summand in summands] == [-QQbar(2).sqrt()] * 2


@pytest.mark.parametrize("name", ["rational", "parameters"])
def test_a_division_algebra_splits(name):
    assert split(LinearDifferentialSystem(quaternion_system(-1, -1, setting(name)[0])))[0] == [2, 2]


def test_a_radical_joins_what_the_triangular_form_divides():
    system = hidden(Random(0), conjugates(Y**2 - 3, [[0, 0], [1 / x, 0]], identity_matrix(2)))
    assert split(system)[0] == [2, 2]
    assert triangular(system) == [1, 1, 1, 1]


def test_no_root_is_adjoined_without_need():
    system = hidden(Random(0), direct_sum(F, AIRY, [[1]]))
    assert system.decomposition(True, absolute=True) == system.decomposition(True)
    assert system.triangular_form(absolute=True).constant_field() is QQ


def test_the_default_follows_the_input():
    system = LinearDifferentialSystem(matrix(QQbar["z"], [[0, 1], [2, 0]]))
    assert [len(system.decomposition(absolute=choice)) for choice in (None, False)] == [2, 1]
    assert [len(system.triangular_form(absolute=choice).diagonal_blocks()) for choice in (None, False)] == [2, 1]
    assert [system.is_triangular(absolute=choice) for choice in (None, False)] == [False, True]


def test_the_degree_is_limited():
    with limits(splitting_degree=5), pytest.raises(LimitError, match="splitting_degree"):
        LinearDifferentialSystem(conjugates(Y**3 - 2, [[0]], [[1]])).decomposition(absolute=True)
