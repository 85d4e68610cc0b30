"""Operators as Sage elements, and polynomial matrices."""

from random import Random

import pytest
from sage.all import (
    GF,
    QQ,
    SR,
    LaurentSeriesRing,
    QQbar,
    QuadraticField,
    TestSuite,
    diagonal_matrix,
    dumps,
    gcd,
    identity_matrix,
    latex,
    loads,
    matrix,
    oo,
    vector,
)

from sage_odesys import (
    DifferentialOperatorRing,
    MatrixDifferentialOperator,
    MatrixDifferentialOperators,
    jordan_chains,
    minimal_basis,
    minimal_indices,
    partial_multiplicities,
)
from tests.families.matrix_operators.support import ORE, THETA, D, ore_product, random_unimodular
from tests.oracles import F, R, x

TestSuite.__test__ = False
L = MatrixDifferentialOperator([[x * D**2 + 1, 1 / x, D], [THETA, 0, x]])


def test_all_ways_to_write_an_operator_agree():
    t = SR(x)
    expected = MatrixDifferentialOperator([[THETA**2, 1], [x, THETA]])
    for other in (
        MatrixDifferentialOperator([[[0, 1], [t, 0]], [[0, 0], [0, 1]], [[1, 0], [0, 0]]], "theta"),
        MatrixDifferentialOperator([matrix(R, [[0, 1], [x, 0]]), x, diagonal_matrix([x**2, 0]), 0]),
        MatrixDifferentialOperator(matrix(ORE, [[ORE([0, x, x**2]), 1], [x, ORE([0, x])]])),
        MatrixDifferentialOperator(expected.matrix(), "theta"),
        MatrixDifferentialOperator(expected.coefficients("theta"), "theta"),
    ):
        assert other == expected and hash(other) == hash(expected) and other.parent() is expected.parent()
    assert MatrixDifferentialOperator(D**2 - x)[0, 0] == D**2 - x and expected != expected + 1


@pytest.mark.parametrize("derivation", ["d", "theta"])
def test_arithmetic(derivation):
    A, B = MatrixDifferentialOperator(L, derivation), random_unimodular(Random(1), 3, 4)
    y, M = vector([x**3, 1 / (x + 1), x]), matrix(F, [[x, 1], [0, 2]])
    assert ore_product(A * B) == ore_product(A, B) and (A * B)(y) == A(B(y)) == A * (B * y)
    assert (A * B).adjoint() == B.adjoint() * A.adjoint() and A.adjoint().adjoint() == A
    assert (M * A)(y) == M * A(y) and (x * A)(y) == x * A(y) and (A * x)(y) == A(x * y)
    assert (D * A)(y) == A(y).apply_map(D) and (SR(x) * A) == x.numerator() * A
    assert 2 * A == A + A == A * 2 == QQ(2) * A and A - A == 0 and not A - A and sum([A, A]) == 2 * A
    assert B**-2 * B**3 == B and B * ~B == identity_matrix(3) == 1 + (B - B)
    assert identity_matrix(3) + B == B + 1 == 1 + B and x - B == -(B - x)
    assert A(y.change_ring(SR)).simplify_full() == A(y).change_ring(SR).simplify_full()


def test_coercion():
    K, series = QuadraticField(2), LaurentSeriesRing(QQ, "x")
    for ring in (K["x"], series, QQ["a"].fraction_field()["x"]):
        image = L.parent().change_ring(ring)(L)
        assert image == L and hash(image) == hash(L) and (image + L).parent() is image.parent()
    assert (K.gen() * L).constant_field() is K and (L * K.gen()) * K.gen() == 2 * L
    assert L([series.gen().add_bigoh(5), 0, 0])[0].prec() == 4


def test_test_suites_and_pickles():
    square = MatrixDifferentialOperator([[THETA**2, x], [1, D]], "theta").at(1)
    for parent in (L.parent(), MatrixDifferentialOperators(LaurentSeriesRing(QQ, "x"), 2)):
        TestSuite(parent).run(raise_on_failure=True)
    for value in (L, square, L.decouple([1, x]), square.formal_solutions(2), square.polynomial_solutions()):
        TestSuite(value).run(raise_on_failure=True)
        copy = loads(dumps(value))
        assert copy == value and hash(copy) == hash(value) and (repr(copy), latex(copy)) == (repr(value), latex(value))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: MatrixDifferentialOperator([]), ValueError, "empty"),
        (lambda: MatrixDifferentialOperator(x), TypeError, "list of matrices"),
        (lambda: MatrixDifferentialOperator([1, 2]), TypeError, "row 0"),
        (lambda: MatrixDifferentialOperator([[1, 2], [3]]), ValueError, "row 1 .* 1 entries"),
        (lambda: MatrixDifferentialOperator([[[1]], [[1, 2]]]), ValueError, "A1 is 1 x 2, but A0 is 1 x 1"),
        (lambda: MatrixDifferentialOperator([[[1]], [[0.5]]]), (TypeError, ValueError), r"A1\[0, 0\]"),
        (lambda: MatrixDifferentialOperator([[D, abs(SR(x))]]), (TypeError, ValueError), r"L\[0, 1\]"),
        (lambda: MatrixDifferentialOperator([matrix(GF(3), [[1]])]), (TypeError, ValueError), "characteristic"),
        (lambda: MatrixDifferentialOperator([[[SR("a * b")]]]), ValueError, "ambiguous"),
        (lambda: MatrixDifferentialOperator([[[1]]], "delta"), ValueError, "derivation"),
        (lambda: MatrixDifferentialOperator([[D]], variable="t"), ValueError, "variable is x"),
        (lambda: L * DifferentialOperatorRing(QQ["t"]).gen(), ValueError, "different variables"),
        (lambda: L * L, ValueError, "2 x 3 operator by a 2 x 3"),
        (lambda: L + L.adjoint(), ValueError, "cannot add"),
        (lambda: L([1, 2]), ValueError, "2 entries, but the number of unknowns is 3"),
        (lambda: L.decouple([1]), ValueError, "number of equations is 2"),
        (lambda: L.decouple(algorithm="hsw"), ValueError, "order at most 1"),
        (lambda: L.inverse(), ValueError, "square"),
        (lambda: L.indicial_polynomial(), ValueError, "square"),
        (lambda: L.row_column_reduced_form("popov"), ValueError, "'blocks' or 'alternate'"),
        (lambda: L[:, :2].regular_solutions(algorithm="bce"), ValueError, "'poole'"),
        (lambda: L[:, :2].regular_solutions(0), ValueError, "positive"),
        (lambda: L[:, :2].is_simple(-1), ValueError, "k must be at least 0"),
        (lambda: L[:, [0, 0]].simple_form("eg"), ValueError, "full rank 2, not of rank 1"),
        (lambda: L[:, [0, 0]].indicial_polynomial(), ValueError, "not simple"),
        (lambda: (L * LaurentSeriesRing(QQ, "x").gen().add_bigoh(3)).at(1), TypeError, "rational entries"),
        (lambda: jordan_chains([[x, x], [1, 1]], 0), ValueError, "regular"),
        (lambda: jordan_chains([[1 / x]], 0), TypeError, "not a polynomial"),
        (lambda: jordan_chains([[x]], R([-1, 0, 1])), ValueError, "not irreducible"),
        (lambda: minimal_indices([[x]], "top"), ValueError, "side"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


def unimodular_polynomials(rng, size):
    result = identity_matrix(R, size)
    for _ in range(2 * size):
        result.add_multiple_of_row(*rng.sample(range(size), 2), R([rng.randint(-2, 2), rng.randint(0, 1)]))
    return result


@pytest.mark.parametrize("seed", range(8))
def test_planted_jordan_chains(seed):
    rng = Random(seed)
    f = rng.choice([R([0, 1]), R([-1, 2]), R([1, 0, 1]), R([-1, 0, 0, 2])])
    powers = [rng.randint(0, 3) for _ in range(3)]
    P = unimodular_polynomials(rng, 3) * diagonal_matrix([f**k * R([k + 1, 1]) for k in powers])
    P *= unimodular_polynomials(rng, 3)
    expected, chains = sorted(k for k in powers if k), jordan_chains(P, f)
    assert [len(chain) for chain in chains] == expected[::-1] and partial_multiplicities(P, f) == expected
    assert partial_multiplicities(P.stack(P[0]), f) == partial_multiplicities(P, f.roots(QQbar)[0][0]) == expected
    assert matrix([chain[0] for chain in chains]).rank() == len(chains)
    for chain in chains:
        field = chain[0].base_ring()
        e = field["e"].gen()
        root = field.gen() if f.degree() > 1 else -f[0] / f[1]
        shifted = matrix([[g(e + root) for g in row] for row in P])
        assert all(g.valuation() >= len(chain) for g in shifted * sum(v * e**k for k, v in enumerate(chain)))


def test_chains_with_parameters_and_at_infinity():
    a, r = SR.var("a r")
    assert partial_multiplicities([[r - a, 1], [0, r - a]], a, r) == [2]
    assert partial_multiplicities([[r**2 - a, 0], [0, r**2 - a]], r**2 - a, r) == [1, 1]
    assert partial_multiplicities([[1, r], [0, 1]], oo) == [2] and jordan_chains([[1]], 0) == []


@pytest.mark.parametrize("indices", [[0], [1, 3], [0, 0, 2]])
def test_planted_minimal_indices(indices):
    rows, first, width = [], 0, sum(indices) + len(indices)
    for index in indices:
        rows += [[R.gen() * (j == i) - (j == i + 1) for j in range(width)] for i in range(first, first + index)]
        first += index + 1
    P = matrix(R, [*rows, [0] * width])
    P = unimodular_polynomials(Random(0), P.nrows()) * P if rows else P
    basis = minimal_basis(P)
    assert minimal_indices(P, "right") == minimal_indices(P.transpose(), "left") == indices
    assert not P * basis and gcd(basis.minors(len(indices))) == 1 and basis.is_reduced(row_wise=False)
