"""Constructions, checked on a system whose fundamental matrix is known."""

from itertools import combinations, combinations_with_replacement
from random import Random

import pytest
from sage.all import (
    QQ,
    SR,
    LaurentSeriesRing,
    LazyLaurentSeriesRing,
    O,
    QuadraticField,
    identity_matrix,
    matrix,
    oo,
    polygen,
    prod,
    sqrt,
    vector,
)

from sage_odesys import LinearDifferentialSystem, PrecisionError
from tests.oracles import F, R, gauge, random_gauge, x

W = matrix(F, [[1, x, 0], [1 / x, 2, x**2], [0, 1 / (x + 1), 3]])
SYSTEM = LinearDifferentialSystem(W.derivative(x) / W)


def solves(system, y):
    return y.derivative(y.base_ring().gen()) == system.matrix() * y


def test_linear_algebra():
    other = matrix(F, [[x, 1], [0, x - 2]])
    second = LinearDifferentialSystem(other.derivative(x) / other)
    assert solves(SYSTEM.dual(), ~W.T)
    assert solves(SYSTEM.direct_sum(second), W.block_sum(other))
    assert solves(SYSTEM.tensor_product(second), W.tensor_product(other))
    assert solves(SYSTEM.exponential_shift(2 / x), W / x**2)
    y = W * vector([1, 2, -1])
    for k in range(4):
        assert solves(
            SYSTEM.symmetric_power(k), vector(F, [prod(word) for word in combinations_with_replacement(y, k)])
        )
        minors = [W.matrix_from_rows_and_columns(rows, range(k)).det() for rows in combinations(range(3), k)]
        assert solves(SYSTEM.exterior_power(k), vector(F, minors))


@pytest.mark.parametrize(
    "constants", [QQ, QuadraticField(5), QQ["a"].fraction_field(), QQ["a,b"].fraction_field()], ids=str
)
def test_gauge_transform(constants):
    field = constants["x"].fraction_field()
    t = random_gauge(Random(2), 3, field) * matrix(
        field, [[1, constants.gen(), 0], [0, 1, 0], [0, 0, field.gen() - constants.gens()[-1]]]
    )
    system = LinearDifferentialSystem(SYSTEM, [1, x, 0])
    result = system.gauge_transform(t)
    assert t * result.matrix() == system.matrix() * t - t.apply_map(lambda f: f.derivative())
    assert t * result.rhs() == system.rhs()
    assert result.gauge_transform(~t) == system


def test_gauge_transform_with_series():
    ring, t = LaurentSeriesRing(QQ, "x", default_prec=40), random_gauge(Random(2), 3)
    exact = gauge(SYSTEM.matrix(), t).change_ring(ring)
    cut = SYSTEM.matrix().apply_map(lambda f: ring(f).add_bigoh(30))
    for result in (
        LinearDifferentialSystem(cut).gauge_transform(t),
        SYSTEM.gauge_transform(t.apply_map(lambda f: ring(f).add_bigoh(30))),
    ):
        assert result.matrix() == exact
        assert all(15 < f.prec() <= 40 for f in result.matrix().list())
    z = LazyLaurentSeriesRing(QQ, "x").gen()
    lazy = LinearDifferentialSystem([[0, 1], [0, 0]]).gauge_transform([[0, z.exp()], [1, 0]]).matrix()
    assert [[f[k] for k in range(-1, 3)] for f in lazy[1]] == [[0, 1, -1, QQ(1) / 2], [0, -1, 0, 0]]
    with pytest.raises(PrecisionError, match="pivot of T"):
        LinearDifferentialSystem([[x]]).gauge_transform([[O(ring.gen() ** 3)]])


@pytest.mark.parametrize("f", [x**2, 1 / x, (x + 1) / (x**2 - 3), polygen(QQ, "t") ** 3 + 1], ids=str)
def test_change_variable(f):
    f = f.parent().fraction_field()(f)
    assert solves(SYSTEM.change_variable(f), W.apply_map(lambda entry: f.parent()(entry(f))))


def test_change_variable_with_series():
    z = LaurentSeriesRing(QQ, "x").gen()
    [[entry]] = LinearDifferentialSystem([[1 / z + 1 + O(z**2)]]).change_variable(2 * x**3).matrix()
    assert (entry, entry.prec()) == (3 / z + 6 * z**2, 8)
    lazy = LazyLaurentSeriesRing(QQ, "x").gen()
    [[entry]] = LinearDifferentialSystem([[lazy.exp() / lazy]]).change_variable(polygen(QQ, "t") ** 2).matrix()
    assert [entry[k] for k in range(-1, 4)] == [2, 0, 2, 0, 1]


@pytest.mark.parametrize(
    "point", [0, 2, QQ(-1) / 3, oo, -oo, sqrt(2), SR("c"), R([1, 0, 1]), R([1, 2]), polygen(QQ, "y") ** 2 - 3], ids=str
)
def test_at(point):
    local = LinearDifferentialSystem(SYSTEM, [1, 0, 0]).at(point)
    z = local.variable()
    original = 1 / z if point is oo else -1 / z if point is -oo else z + local.point()
    assert solves(local, W.apply_map(lambda f: z.parent()(f.numerator()(original) / f.denominator()(original))))
    assert local.rhs()[0] == original.derivative()
    assert local.moser_form().point() == local.point()


def test_singularities():
    assert LinearDifferentialSystem([[2 / x**3]]).singularities() == [x]
    assert LinearDifferentialSystem([[0]], [1 / (2 * x**2 - 2)]).singularities() == [x + 1, x - 1]
    assert LinearDifferentialSystem([[1 / (x**2 - 2), 1], [0, 0]]).singularities() == [x**2 - 2, oo]
    assert len(LinearDifferentialSystem([[sqrt(2) / (SR("x") ** 2 - 2)]]).singularities()) == 2
    assert LinearDifferentialSystem([[0]]).singularities() == []


@pytest.mark.parametrize(
    "system", [SYSTEM, LinearDifferentialSystem(matrix(3, 3)), LinearDifferentialSystem(identity_matrix(4) / x)]
)
def test_scalar_operator(system):
    operator, t = system.scalar_operator(transformation=True)
    assert operator.order() == system.dimension()
    assert gauge(system.matrix(), t) == operator.companion_system().matrix()


def test_scalar_operator_with_a_given_vector_or_series():
    operator = SYSTEM.scalar_operator([0, 1, x])
    assert all(operator(y) == 0 for y in vector([0, 1, x]) * W)
    ring = LaurentSeriesRing(QQ, "x")
    cut = LinearDifferentialSystem(SYSTEM.matrix().change_ring(ring)).scalar_operator([0, 1, x])
    assert all(f == ring(g) and f.prec() > 5 for f, g in zip(cut.list(), operator.list(), strict=True))


TRUNCATED = LinearDifferentialSystem([[1 + O(LaurentSeriesRing(QQ, "x").gen() ** 3)]])
INHOMOGENEOUS = LinearDifferentialSystem([[x]], [1])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: SYSTEM.gauge_transform(matrix(3, 3, range(9))), ValueError, "singular"),
        (lambda: TRUNCATED.gauge_transform([[0]]), ValueError, "singular"),
        (lambda: SYSTEM.gauge_transform([[1]]), ValueError, "size 1"),
        (lambda: INHOMOGENEOUS.gauge_transform([[0.5]]), TypeError, r"T\[0, 0\]"),
        (lambda: SYSTEM.change_variable(3), ValueError, "constant"),
        (lambda: SYSTEM.at(0.5), TypeError, "floating-point"),
        (lambda: SYSTEM.at(x**2 - 1), ValueError, "not irreducible"),
        (lambda: SYSTEM.at(x**2), ValueError, "not irreducible"),
        (lambda: SYSTEM.at(1 / x), TypeError, "must be a constant"),
        (lambda: SYSTEM.at("oo"), TypeError, "text"),
        (lambda: TRUNCATED.at(1), TypeError, "origin only"),
        (lambda: TRUNCATED.at(oo), TypeError, "origin only"),
        (lambda: TRUNCATED.singularities(), TypeError, "origin only"),
        (lambda: TRUNCATED.change_variable(x + 1), TypeError, "origin only"),
        (lambda: SYSTEM.exterior_power(4), ValueError, "between 0 and 3"),
        (lambda: SYSTEM.symmetric_power(-1), ValueError, "at least 0"),
        (lambda: SYSTEM.tensor_product(INHOMOGENEOUS), ValueError, "homogeneous"),
        (lambda: INHOMOGENEOUS.exponential_shift(1), ValueError, "homogeneous"),
        (lambda: SYSTEM.direct_sum(LinearDifferentialSystem([[1]], variable="t")), ValueError, "different variables"),
        (lambda: SYSTEM.direct_sum(W), TypeError, "LinearDifferentialSystem"),
        (lambda: LinearDifferentialSystem(matrix(2, 2)).scalar_operator([1, 0]), ValueError, "not a cyclic vector"),
        (lambda: SYSTEM.simple_form(-1), ValueError, "at least 0"),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()
