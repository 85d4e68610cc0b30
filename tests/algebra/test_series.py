"""Matrix series and operators over every kind of field, by identities."""

from random import Random

import pytest

from sage_odesys.algebra import matrices, ore, series
from sage_odesys.algebra.fields import functions
from sage_odesys.algebra.ore.calculus import Calculus
from sage_odesys.algebra.series import division
from tests.algebra.samples import each_field, random_matrix, random_nonzero


def unit(rng, field, size):
    return series.polynomial(
        {0: matrices.identity(field, size).scale(3), 1: matrices.from_sage(random_matrix(rng, field, size, size))}
    )


def agree(first, second):
    return not any(first[k] - second[k] for k in range(-2, 4))


@each_field
def test_products_and_quotients(field):
    rng = Random(1)
    a, b, scalar = unit(rng, field, 2), unit(rng, field, 2).shift(-1), unit(rng, field, 1)
    assert agree((a * b).theta(), series.sum_of_products([(a.theta(), b), (a, b.theta())]))
    assert agree((a * b).substitute(field(2), 2), a.substitute(field(2), 2) * b.substitute(field(2), 2))
    assert agree(a * division.inverse(a), series.constant(matrices.identity(field, 2)))
    assert agree(division.Quotient(a * b, b, -1), a)
    multiple = a * scalar.map(lambda term: matrices.block_diagonal(field, [term, term]))
    assert agree(division.Quotient(multiple, scalar), a)


@each_field
@pytest.mark.parametrize("euler", [False, True])
def test_operators(field, euler):
    rng, line = Random(2), functions.rational_functions(field, "x")
    calculus, x = Calculus(line, euler), line.gen()
    [[a, b, c]] = calculus.into([[(x + random_nonzero(rng, field), x**k) for k in (0, 1, 2)]])
    assert calculus.multiply(calculus.multiply(a, b), c) == calculus.multiply(a, calculus.multiply(b, c))
    assert calculus.adjoint(calculus.multiply(a, b)) == calculus.multiply(calculus.adjoint(b), calculus.adjoint(a))
    [[a, b]] = calculus.back([[a, b]])
    assert ore.right_divide(ore.add(ore.multiply(a, b), (x,)), b) == (a, (x,))
