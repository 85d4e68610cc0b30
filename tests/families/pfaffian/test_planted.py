"""Normal forms in two and three variables, hidden and recovered."""

from collections import Counter
from random import Random

import pytest
from sage.all import prod

from sage_odesys import LinearDifferentialSystem
from tests.oracles import PARTS, class_polynomial, jordan_sizes

from .planting import assert_solves, planted_system, sheared_system


def factors(polynomial):
    return [(f / f.lc(), power) for f, power in polynomial.factor() if f.degree(PARTS.gen(3))]


def count_classes(counter, polynomials, solutions):
    """
    Add ``solutions`` to the tuple of irreducible polynomials, one for each variable, that have the parts as
    roots.
    """
    counter[tuple(factors(f)[0][0] for f in polynomials)] += solutions


def polynomials_of(part):
    a, u, _, _ = PARTS.gens()
    field = part.field()

    def lift(value):
        return PARTS(value) if field.degree() == 1 else value.polynomial()(a)

    for (c, s), q in zip(part.substitution(), part.exponential_part(), strict=True):
        q = sum((lift(value) * u**-k for k, value in q.dict().items()), PARTS.zero())
        yield class_polynomial(a if field.degree() == 1 else field.polynomial()(a), lift(c), s, q)


@pytest.mark.parametrize("seed", range(16))
def test_tensor_products(seed):
    rng = Random(seed)
    m = 2 + seed % 2
    planted, system = planted_system(rng, rng.randint(2, 7 - m), m, denominators=seed % 4 < 2)
    solutions = system.formal_solutions(2 if m == 2 else 1)
    expected, found = Counter(), Counter()
    for blocks in planted:
        count_classes(expected, [block.polynomial() for block in blocks], prod(block.size() for block in blocks))
    for block in solutions:
        count_classes(found, polynomials_of(block), block.multiplicity() * block.conjugates())
    assert found == expected
    assert system.katz_invariant() == tuple(max(blocks[i].slope() for blocks in planted) for i in range(m))
    logarithms = any(max(jordan_sizes(block.exponents)) > 1 for blocks in planted for block in blocks)
    assert solutions.has_logarithms() == logarithms
    assert solutions.verify()
    assert_solves(system, solutions)


@pytest.mark.parametrize("seed", range(16))
def test_couplings_that_the_associated_system_hides(seed):
    rng = Random(seed)
    x, ordinary, system = sheared_system(rng, rng.randint(3, 4), 2 + seed % 2)
    solutions, expected = system.formal_solutions(3), LinearDifferentialSystem(ordinary, variable=x).formal_solutions(1)
    assert solutions.has_logarithms() == expected.has_logarithms()
    assert sorted(b.multiplicity() for b in solutions) == sorted(b.multiplicity() for b in expected)
    assert solutions.verify()
    assert_solves(system, solutions)
