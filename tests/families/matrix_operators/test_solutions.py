"""Formal, polynomial and rational solutions of operators."""

from random import Random

import pytest
from sage.all import (
    QQ,
    SR,
    LaurentSeriesRing,
    LazyLaurentSeriesRing,
    QuadraticField,
    dumps,
    loads,
    matrix,
    oo,
    vector,
)

from sage_odesys import FormalSolutions, LimitError, MatrixDifferentialOperator, PrecisionError, VerificationError
from sage_odesys.results import verification
from tests.families.matrix_operators.support import THETA, D, assert_solves, diagonal, random_unimodular
from tests.oracles import class_polynomials, jordan_sizes, x

ALGORITHMS = ("poole", "frobenius", "pfluegel")
SCALARS = [
    D**0,
    THETA - QQ(1) / 2,
    THETA**2,
    THETA * (THETA - 2) + x,
    THETA**2 - 2 + x,
    (THETA**2 + 1) * ((THETA - 1) ** 2 + 1) + x,
    x * THETA - 1,
    x * THETA**2 - 1,
    x**2 * THETA**2 + THETA - 1,
    x**2 * THETA**2 - 2,
]


def summary(solutions):
    """Return the exponential parts with their multiplicities, and the sizes of the Jordan blocks."""
    parts = {}
    for polynomial, multiplicity in class_polynomials(solutions):
        parts[polynomial] = parts.get(polynomial, 0) + multiplicity
    return parts, sorted(size for block in solutions for size in jordan_sizes(block.exponent_matrix()))


@pytest.mark.parametrize("seed", range(20))
def test_planted_formal_solutions(seed):
    rng = Random(seed)
    n = rng.choice([1, 2, 2, 3])
    m, entries = n + (rng.random() < 0.25), rng.choices(SCALARS, k=n)
    L = random_unimodular(rng, m) * diagonal(entries, m, n) * random_unimodular(rng, n)
    solutions = L.formal_solutions(rng.choice([1, 3, 5]))
    assert solutions.verify()
    assert_solves(L, solutions)
    assert summary(solutions) == summary([block for e in entries if e.order() for block in e.formal_solutions(1)])
    regular = L.regular_solutions(2)
    assert regular.dimension() == sum(e.regular_solutions().dimension() for e in entries if e.order())
    assert regular.verify()
    for algorithm, reduction in (("frobenius", None), ("pfluegel", None), ("poole", "eg"), ("poole", "pencil")):
        assert L.regular_solutions(2, algorithm, reduction=reduction) == regular
    rhs = L([x ** rng.randint(-2, 2) for _ in range(n)]) + vector([int(m == n), *[0] * (m - 1)]) / x
    forced = L.regular_solutions(2, rhs=rhs)
    assert forced.verify() and forced.particular() is not None
    assert forced == L.regular_solutions(2, rhs=rhs, reduction="eg")


@pytest.mark.parametrize("seed", range(10))
def test_planted_closed_forms(seed):
    """The entries have the rational solutions 1 and x, x^2, 1/x, 1/(x - 1), and none."""
    rng = Random(seed)
    choices = [(D**2, [1, x]), (THETA - 2, [x**2]), (THETA + 1, [1 / x]), ((x - 1) * D + 1, [1 / (x - 1)]), (D - 1, [])]
    entries = rng.choices([*choices, (D**0, [])], k=2)
    V = random_unimodular(rng, 2)
    L = random_unimodular(rng, 2 + seed % 2) * diagonal([e for e, _ in entries], 2 + seed % 2, 2) * ~V
    known = [V([f * (i == 0), f * (i == 1)]) for i, (_, basis) in enumerate(entries) for f in basis]
    y = vector([x**3 + 1, rng.choice([x, 1 / (x + 2)])])
    space = L.rational_solutions(L(y))
    assert space.verify() and space.dimension() == len(known) and L(space.particular()) == L(y)
    assert not any(L(z) for z in space.basis())
    # A combination has no pole if its product with a common denominator is divisible by that denominator.
    common = (x**4 * (x - 1) ** 4).numerator()
    rows = [[c for f in z for c in ((f * common).numerator() % common).padded_list(8)] for z in known]
    polynomials = L.polynomial_solutions(L(y))
    assert polynomials.verify() and polynomials.dimension() == len(known) - matrix(QQ, rows).rank()
    assert (polynomials.particular() is not None) == (y[1] == x)


def test_an_order_below_the_gap_loses_nothing():
    L = MatrixDifferentialOperator([[THETA * (THETA - 9) + x, 0], [x, THETA - 4]])
    for algorithm in ALGORITHMS:
        solutions = L.regular_solutions(1, algorithm)
        assert solutions.dimension() == 3 and solutions.has_logarithms() and solutions.verify()
        assert solutions[0].series(12) == L.regular_solutions(12)[0].series()
    far = MatrixDifferentialOperator([[THETA * (THETA - 10**9) + x]])
    for algorithm in ALGORITHMS:
        with pytest.raises(LimitError, match="exponent_gap"):
            far.regular_solutions(algorithm=algorithm)
    assert diagonal([THETA + x, THETA - 10**9]).regular_solutions().verify()


def test_a_high_power_of_x():
    L = MatrixDifferentialOperator([[THETA**2, THETA], [THETA, x**30 * THETA**2 + 1]])
    assert L.regular_solutions() == L.regular_solutions(reduction="pencil") and L.regular_solutions().dimension() == 4


def test_overdetermined_truncated_input():
    f = (1 / (1 - LaurentSeriesRing(QQ, "x").gen())).add_bigoh(10)
    L = MatrixDifferentialOperator([[D, 0], [D**2, 0], [f, 1]])
    solutions = L.formal_solutions(4, rhs=[1, 0, f])
    assert solutions.verify() and solutions.dimension() == 1 and solutions[0].series()[1, 0].list() == [-1] * 4
    assert L.formal_solutions(rhs=[1, 1, f]).particular() is None


def test_logarithms_are_written_plainly():
    t = SR(x)
    assert list(diagonal([THETA**3]).regular_solutions().symbolic()[0]) == [1, t.log(), t.log() ** 2 / 2]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("rhs", [[1, 0], [1 / x**7, x], [0, x**40], [1 / (1 - x), 1 / x]])
def test_inhomogeneous(algorithm, rhs):
    for L in (
        MatrixDifferentialOperator([[THETA**2, x], [x, THETA - 1]]),
        MatrixDifferentialOperator([[THETA**2, THETA], [THETA, x * THETA**2 + 1]]),
        MatrixDifferentialOperator([[x * THETA - 1, D], [0, 1]]),
    ):
        solutions = L.regular_solutions(3, algorithm, rhs)
        assert solutions.verify() and solutions == L.regular_solutions(3, rhs=rhs, reduction="eg")


def test_a_particular_solution_has_the_fewest_logarithms():
    t = SR(x)
    L = diagonal([THETA**2, D**0])
    assert L.regular_solutions(rhs=[x, 1]).symbolic_particular() == vector([t, 1])
    assert L(L.regular_solutions(rhs=[2, 0]).symbolic_particular()).simplify_full() == vector([2, 0])
    assert L.regular_solutions(rhs=[2, 0]).particular()[0].degree() == 2


def test_overdetermined_and_underdetermined():
    L = MatrixDifferentialOperator([[D], [D**2]])
    good, bad = L.formal_solutions(rhs=[2 * x, 2]), L.formal_solutions(rhs=[2 * x, 1])
    assert good.verify() and L(good.symbolic_particular()) == vector([2 * x, 2])
    assert bad.verify() and bad.particular() is bad.particular(9) is bad.symbolic_particular() is None
    assert "no solution" in repr(bad) and bad.dimension() == 1 and loads(dumps(bad)) == bad
    assert L.polynomial_solutions([2 * x, 1]).particular() is None
    with pytest.raises(VerificationError, match="missing"):
        FormalSolutions(*good._state()[:-1], []).verify()
    for L, words in (([[D, 1, 0]], "2 free functions"), ([[D, D], [1, 1]], "1 free function"), ([[0]], "1 free")):
        for method in ("formal", "regular", "polynomial", "rational"):
            with pytest.raises(ValueError, match=f"{words}.*decouple"):
                getattr(MatrixDifferentialOperator(L), f"{method}_solutions")()


def test_no_solution_but_zero():
    L = MatrixDifferentialOperator([[1, D], [0, x]])
    assert L.formal_solutions().dimension() == L.rational_solutions().dimension() == 0
    assert L.formal_solutions().verify() and L.regular_solutions().verify()
    assert L.rational_solutions([0, 1]).particular() == vector([1 / x**2, 1 / x])
    assert L.polynomial_solutions([0, 1]).particular() is None
    assert L.formal_solutions(rhs=[0, 1]).symbolic_particular() == vector(SR, [1 / x**2, 1 / x])


@pytest.mark.parametrize("point", [1, oo, (x**2 + 1).numerator(), QuadraticField(2).gen()])
def test_other_points(point):
    L = MatrixDifferentialOperator([[(x**2 + 1) * D**2 + x * D, -1], [x - 1, 1 - x**2]])
    moved = L.at(point)
    solutions = moved.formal_solutions(3)
    assert solutions.verify() and solutions.dimension() == 2 and solutions == L.formal_solutions(3, point=point)
    assert_solves(moved, solutions)
    parts = L.decouple().system().at(point).exponential_parts()
    assert [block.exponential_part() for block in solutions] == [part.exponential_part() for part in parts]


def test_the_point_moves_the_right_hand_side():
    for point in (oo, 3):
        y = diagonal([D**0]).formal_solutions(rhs=[x**2], point=point).symbolic_particular()
        assert y[0].expand() == SR(x) ** 2
    assert (diagonal([D]).at(oo)([1 / x]), diagonal([x * D**0]).at(3)([1])) == (vector([1]), vector([x + 3]))


def test_parameters_and_number_fields():
    a, b, t = SR.var("a b x")
    with_parameters = MatrixDifferentialOperator(
        [[[-a, t], [b * t, -b]], [[0, 0], [0, 1]], [[1, 0], [0, 0]]], "theta", t
    )
    r = QuadraticField(2).gen()
    with_root = MatrixDifferentialOperator([[[-r, t], [1, r]], [[0, 0], [0, 1]], [[1, 0], [0, 0]]], "theta")
    for L in (with_parameters, with_root):
        solutions = L.regular_solutions(2)
        assert solutions.dimension() == 3 and solutions.verify()
        assert all(L.regular_solutions(2, algorithm) == solutions for algorithm in ALGORITHMS)
    assert MatrixDifferentialOperator([[[-a, 1], [0, 1]], 0, [[t, 0], [0, 0]]], "theta", t).formal_solutions(2).verify()


def with_series(f, shape):
    zero = [[0, 0], [0, 0]]
    return MatrixDifferentialOperator(
        {
            "simple": [[[f - 1, 1], [0, f]], [[-2, 0], [0, 1]], [[f, 0], [0, 0]]],
            "not simple": [[[0, 0], [0, f]], [[0, 1], [1, 0]], [[1, 0], [0, x]]],
            "irregular": [[[-f, 1], [1, f + 1]], zero, [[x, 0], [0, 0]]],
        }[shape],
        "theta",
    )


@pytest.mark.parametrize("shape", ["simple", "not simple", "irregular"])
def test_truncated_input_gives_only_what_it_determines(shape):
    t, answered = LaurentSeriesRing(QQ, "x").gen(), 0
    for precision in (0, 1, 2, 3, 4, 6, 9):
        known = (1 / (1 - t)).add_bigoh(precision)
        try:
            solutions = with_series(known, shape).formal_solutions(3)
        except PrecisionError as error:
            if error.precision is not None:
                assert error.precision > precision
                assert with_series((1 / (1 - t)).add_bigoh(error.precision), shape).formal_solutions(3).verify()
            continue
        answered += 1
        assert solutions.verify()
        other = with_series((1 - x**precision) / (1 - x) + 5 * x**precision, shape)
        assert_solves(other, solutions)
        assert summary(solutions) == summary(other.formal_solutions(3))
        with pytest.raises(PrecisionError):
            solutions[0].series(20)
    assert 0 < answered < 6


@pytest.mark.parametrize("shape", ["simple", "not simple", "irregular"])
def test_lazy_input(shape):
    lazy, exact = with_series(1 / (1 - LazyLaurentSeriesRing(QQ, "x").gen()), shape), with_series(1 / (1 - x), shape)
    solutions = lazy.formal_solutions(4, rhs=[1, 0])
    assert solutions.verify() and solutions.particular() == exact.formal_solutions(4, rhs=[1, 0]).particular()
    assert [block.series(9) for block in solutions] == [block.series() for block in exact.formal_solutions(9)]
    assert [b.series() for b in lazy.regular_solutions(4, "frobenius", reduction="eg")] == [
        b.series() for b in exact.regular_solutions(4)
    ]


def test_a_truncated_right_hand_side():
    f = (1 / (1 - LaurentSeriesRing(QQ, "x").gen())).add_bigoh(4)
    L = diagonal([THETA**2 + 1])
    assert L.regular_solutions(4, rhs=[f]).particular() == L.regular_solutions(4, rhs=[1 / (1 - x)]).particular()
    assert L.regular_solutions(4, rhs=[f]).verify()
    with pytest.raises(PrecisionError, match="particular solution to order 5"):
        L.regular_solutions(5, rhs=[f])


def test_verify_rejects_wrong_solutions():
    L = MatrixDifferentialOperator([[THETA**2, x], [x, x * THETA - 1]])
    solutions = L.formal_solutions()
    problem, blocks, *rest = solutions._state()
    with pytest.raises(VerificationError, match="2 solutions instead of 3"):
        FormalSolutions(problem, blocks[:1], *rest).verify()
    problem, _, *rest = L.regular_solutions()._state()
    with pytest.raises(VerificationError, match="2 regular solutions, not 0"):
        FormalSolutions(problem, [], *rest).verify()
    block = solutions[0]
    c, series, t = block.exponent_matrix(), block.series(), block.series().base_ring().gen()
    for derivation in ("d", "theta"):
        given = (
            [a.rows() for a in L.coefficients(derivation)],
            derivation == "theta",
            QQ(1),
            1,
            block.exponential_part(),
        )
        verification.check_operator(*given, c, series.rows())
        for wrong in ((c + 1, series.rows()), (c, (series + t**4).rows())):
            with pytest.raises(VerificationError, match="fails equation"):
                verification.check_operator(*given, *wrong)
    with pytest.raises(VerificationError, match="not independent"):
        problem.check_rank(0 * c, lambda order: [[row[0], 2 * row[0]] for row in block.series(order).rows()])


def test_stored_solutions_continue():
    L = MatrixDifferentialOperator([[THETA**2, THETA], [THETA, x * THETA**2 + 1 + x]])
    solutions = loads(dumps(L.regular_solutions(2, "frobenius", [1, x], reduction="eg")))
    assert solutions.verify() and solutions[0].series(5) == L.regular_solutions(5)[0].series()
