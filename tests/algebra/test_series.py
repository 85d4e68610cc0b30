"""Matrix series and operators over every kind of field, by identities."""

from itertools import product
from random import Random

import pytest

from sage_odesys.algebra import matrices, ore, series
from sage_odesys.algebra.fields import functions
from sage_odesys.algebra.ore.calculus import Calculus
from sage_odesys.algebra.series import conversion, division, fractions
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


@each_field
@pytest.mark.parametrize("moving", [False, True])
def test_an_expansion_times_its_denominator(field, moving):
    rng, line = Random(3), functions.rational_functions(field, "x")
    x, pole = line.gen(), random_nonzero(rng, field) if moving else 3
    a, b, c = (random_nonzero(rng, field) for _ in range(3))
    rows = [[(a + b * x**2) / (x * (2 * x + 5)), line.zero()], [c / (x + pole) ** 2, a * x**20 + 1 / x**2]]
    count = 3 if moving else 25
    terms = conversion.coefficient_lists(fractions.expansion(rows, 2), 0, count - 1)
    for i, j in product(range(2), repeat=2):
        f = rows[i][j] * x**2
        assert not (line.ring()(terms[i][j]) * f.denominator() - f.numerator()).truncate(count)
