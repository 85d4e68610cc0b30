"""Every kind of constant field, by identities."""

from contextlib import suppress
from random import Random

import pytest
from sage.all import GF, QQ, dumps, loads, next_prime, polygen, prod

from sage_odesys.algebra import fields, matrices
from sage_odesys.algebra.fields import degree_over, functions, symmetric_functions
from sage_odesys.algebra.fields.derivations import derivative
from sage_odesys.algebra.fields.evaluation import Evaluation, without_symbols
from sage_odesys.algebra.fields.extensions import adjoin_root
from sage_odesys.algebra.fields.factorization import factor, shift_classes
from sage_odesys.algebra.fields.function_fields import Flattening, RationalFunctions
from sage_odesys.algebra.fields.modular import reduction_of
from tests.algebra.samples import FIELDS, each_field, random_nonzero


@each_field
def test_factorisation_and_roots(field):
    y, g = polygen(field, "y"), field.gen()
    irreducibles = [y - g, y + g + 1, y**2 - 7 * g, y**3 - g * y - 5]
    found = factor(3 * irreducibles[0] ** 2 * irreducibles[1] * irreducibles[2] * irreducibles[3], irreducibles[2])
    assert len(found) == 4
    assert all(pair in found for pair in zip(irreducibles, [2, 1, 2, 1], strict=True))
    first, root = adjoin_root(irreducibles[2], field)
    assert root**2 == 7 * g
    z = polygen(first.target, "y")
    assert prod(f for f, _ in factor(z**2 - 7 * g) if f.degree() == 1) == z**2 - 7 * g
    second, other = adjoin_root(z**2 - root - 1, field)
    assert (other**2, second(root) ** 2, degree_over(second.target, field)) == (second(root) + 1, 7 * g, 4)
    assert second.matrix(matrices.from_rows(first.target, [[root + 2]])).entries() == [[second(root + 2)]]


@pytest.mark.parametrize("field", FIELDS[:4], ids=str)
@pytest.mark.parametrize("degree", [2, 3, 4, 5, 9])
def test_roots_of_polynomials_with_denominators(field, degree):
    y = polygen(field, "y")
    polynomial = y**degree + y / 6 - QQ(5) / 14
    embedding, root = adjoin_root(polynomial, field)
    assert polynomial(root) == 0
    assert degree_over(embedding.target, field) == degree


def test_shift_classes():
    y = polygen(QQ)
    polynomials = [y - 3, y**2 - 2, y + 1, (y - 5) ** 2 - 2, (y - 1) ** 2 - 3, y - QQ(1) / 2]
    assert shift_classes(polynomials) == [[(0, 2), (4, 0)], [(0, 1), (5, 3)], [(0, 4)], [(0, 5)]]


@each_field
def test_inverses(field):
    rng, y = Random(1), polygen(field, "y")
    value = random_nonzero(rng, field)
    assert value * fields.inverse(value) == value * ~value == 1
    assert fields.tidy(value) == loads(dumps(value)) == value
    f, modulus = y * value + 1, y**3 + random_nonzero(rng, field) * y + 7
    assert f * fields.inverse_modulo(f, modulus) % modulus == 1
    with pytest.raises(ZeroDivisionError):
        fields.inverse(field.zero())


@each_field
def test_power_sums_determine_the_polynomial(field):
    rng, y = Random(2), polygen(field, "y")
    roots = [random_nonzero(rng, field) for _ in range(3)]
    f = prod(y - root for root in roots)
    sums = symmetric_functions.power_sums(f, 5)
    assert sums == [sum(root**k for root in roots) for k in range(5)]
    assert symmetric_functions.from_power_sums(sums[1:4], field.one()) == f.list()


@each_field
def test_derivatives_obey_the_product_rule(field):
    rng = Random(3)
    f, g = random_nonzero(rng, field), random_nonzero(rng, field) ** 2
    for name in ("a", "b"):
        assert derivative(f * g, name) == derivative(f, name) * g + f * derivative(g, name)
    if fields.has_parameters(field):
        assert derivative(field(fields.ground_of(field).gen(0)), "a") == 1


@each_field
def test_reduction_modulo_a_prime_is_a_homomorphism(field):
    rng, prime, image = Random(4), 10**6, None
    while image is None:
        prime = next_prime(prime)
        with suppress(ZeroDivisionError):
            image = reduction_of(field, GF(prime))
    f, g = random_nonzero(rng, field), random_nonzero(rng, field)
    assert (image(f + g), image(f * g), image(~f)) == (image(f) + image(g), image(f) * image(g), ~image(f))


@each_field
@pytest.mark.parametrize("as_constants", [False, True])
def test_flattening_is_a_differential_isomorphism(field, as_constants):
    rng, line = Random(5), functions.rational_functions(field, "x")
    f, g = ((line.gen() + random_nonzero(rng, field)) / (3 * line.gen() + k) for k in (1, field.gen()))
    flat = Flattening(line, as_constants)
    assert flat.element(line.gen()) == flat.symbol
    assert flat.function(flat.element(f) * flat.element(g) + flat.element(f)) == f * g + f
    assert flat.function(flat.derivative(flat.element(g))) == g.derivative()
    numerators, denominator = fields.clear_denominators([f, g, line.zero()])
    assert [numerator / denominator for numerator in numerators] == [f, g, 0]


@each_field
def test_functions_of_several_variables(field):
    rng, space = Random(6), RationalFunctions(field, ["x", "y"])
    x, y = space.gens
    f = (x * space.constant(random_nonzero(rng, field)) + y**2) / (x * y + 2)
    assert space.quotient(*space.fraction(f)) == space.from_univariate(space.to_univariate(f, 1), 1) == f
    assert space.derivative(space.derivative(f, 0), 1) == space.derivative(space.derivative(f, 1), 0)
    swapped = Evaluation(space.field, {"x": y, "y": x})
    assert swapped(f) != f == swapped(swapped(f))
    assert fields.names_in(without_symbols(space.field, ["x", "y"])) == fields.names_in(field)
