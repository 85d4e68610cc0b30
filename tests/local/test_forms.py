"""Normal forms, checked by the gauge identity and by determinants that Sage computes."""

from random import Random

import pytest
from sage.all import QQ, LaurentSeriesRing, PolynomialRing, diagonal_matrix, identity_matrix, lcm, matrix

from sage_odesys import LinearDifferentialSystem
from tests.oracles import F, R, gauge, planted_system, x

LAMBDA = PolynomialRing(QQ, "r")


def valuation(f):
    return f.numerator().valuation() - f.denominator().valuation() if f else 100


def pencil_determinant(a, k):
    scale = diagonal_matrix(F, [x ** max(0, -k - 1 - min(map(valuation, row))) for row in a])
    return (scale(0) * LAMBDA.gen() - (scale * a * x ** (k + 1))(0)).change_ring(LAMBDA).det()


def assert_polynomial_gauge(a, form, t):
    assert gauge(a, t) == form.matrix()
    assert all(entry in R for entry in t.list())
    assert R(t.det()).is_term()


each_system = pytest.mark.parametrize(("size", "seed"), [(size, seed) for size in range(1, 7) for seed in range(4)])


@each_system
def test_moser_form(size, seed):
    _, a = planted_system(Random(seed + 10 * size), size)
    system = LinearDifferentialSystem(a)
    form, t = system.moser_form(transformation=True)
    assert_polynomial_gauge(a, form, t)
    assert form.is_moser_irreducible()
    assert form.moser_rank() == system.moser_invariant()
    assert system.is_moser_irreducible() == (system.moser_rank() == system.moser_invariant())
    if p := form.poincare_rank():
        leading, second = (x ** (p + 1) * form.matrix())(0), (x ** (p + 1) * form.matrix()).derivative(x)(0)
        ring = LAMBDA["x"]
        theta = (ring.gen() * LAMBDA.gen() - leading.change_ring(ring) - ring.gen() * second.change_ring(ring)).det()
        assert theta[size - leading.rank()] != 0


@each_system
def test_simple_forms(size, seed):
    blocks, a = planted_system(Random(seed + 10 * size), size)
    system = LinearDifferentialSystem(a)
    for k in range(4):
        assert system.is_simple(k) == bool(pencil_determinant(a, k))
        form, t = system.simple_form(k, transformation=True)
        assert_polynomial_gauge(a, form, t)
        assert form.is_simple(k)
        determinant = pencil_determinant(form.matrix(), k)
        assert determinant.degree() == sum(block.size() for block in blocks if block.slope() <= k)
        if k == 0:
            assert determinant.monic() == form.indicial_polynomial() == system.indicial_polynomial()


@each_system
def test_super_reduced_form(size, seed):
    _, a = planted_system(Random(seed + 10 * size), size)
    form, t = LinearDifferentialSystem(a).super_reduced_form(transformation=True)
    assert_polynomial_gauge(a, form, t)
    assert form.is_super_reduced()
    assert form.is_moser_irreducible()
    assert all(pencil_determinant(form.matrix(), k) for k in range(form.poincare_rank() + 1))


def test_forms_leave_a_reduced_system_alone():
    system = LinearDifferentialSystem([[1 / x**3, 1], [x, 1 / x]], [1, x])
    for method in (system.moser_form, system.simple_form, system.super_reduced_form):
        assert method(transformation=True) == (system, identity_matrix(2))


def residual(a, form, t):
    ring = LaurentSeriesRing(t.base_ring().base_ring(), "x", default_prec=50)
    a, b, t = (
        m.apply_map(lambda f: ring(f.numerator()) / ring(f.denominator()) if f.parent() is F else ring(f))
        for m in (a, form.matrix(), t)
    )
    return t.apply_map(lambda f: f.derivative().add_bigoh(f.prec() - 1)) - a * t + t * b


@pytest.mark.parametrize("rank", [0, 1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_split_form(rank, seed):
    rng = Random(seed)
    leading = matrix(QQ, 6, 6, {(0, 1): 1, (1, 0): 2, (2, 2): 1, (2, 3): 1, (3, 3): 1, (4, 4): 3, (5, 5): QQ(1) / 2})
    basis = matrix(QQ, 6, 6, lambda i, j: rng.randint(-1, 1) * (i > j) + (i == j))
    tail = matrix(F, 6, 6, lambda i, j: rng.randint(-2, 2) / (1 + rng.randint(0, 1) * x))
    a = (basis * leading / basis + x * tail) / x ** (rank + 1)
    system = LinearDifferentialSystem(a, [1, 0, 0, x, 0, 0])
    form, t = system.split_form(7, transformation=True)
    errors = residual(a, form, t).list()
    assert not any(errors)
    assert min(f.prec() for f in errors) == 7 - rank - 1
    assert t.apply_map(lambda f: f[0]).is_invertible()
    assert t * form.rhs() == system.rhs().change_ring(t.base_ring())
    exact_zeros = sum(1 for f in form.matrix().list() if not f and f.prec() not in QQ)
    assert exact_zeros == 36 - (4 + 4 + 1 + 1 if rank else 4 + 9 + 1)
    assert form.is_split()
    assert not system.is_split()


@pytest.mark.parametrize("seed", range(10))
def test_turrittin_form(seed):
    blocks, a = planted_system(Random(seed), 1 + seed % 4)
    system = LinearDifferentialSystem(a)
    form, t = system.turrittin_form(8, transformation=True)
    s = lcm([block.s for block in blocks])
    assert form.is_turrittin()
    assert form.katz_invariant() == s * system.katz_invariant()
    assert not any(residual(system.change_variable(x**s).matrix(), form, t).list())
    assert t.apply_map(lambda f: f.laurent_polynomial()(2)).is_invertible()
    assert form == system.turrittin_form()


def test_turrittin_form_keeps_the_right_hand_side():
    system = LinearDifferentialSystem([[-1 / x**2, 1], [0, 0]], [1 / x, 1])
    form, t = system.turrittin_form(transformation=True)
    assert t * form.rhs() == system.rhs().change_ring(t.base_ring())
    assert all(form.rhs())
