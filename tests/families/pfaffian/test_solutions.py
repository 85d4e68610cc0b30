"""The objects that formal_solutions returns, over all kinds of constants."""

import itertools
from random import Random

import pytest
from sage.all import (
    CDF,
    QQ,
    SR,
    QuadraticField,
    diagonal_matrix,
    dumps,
    identity_matrix,
    latex,
    loads,
    matrix,
    oo,
    sqrt,
    zero_matrix,
)
from sage.all import TestSuite as SageSuite

from sage_odesys import LimitError, PfaffianSystem, VerificationError, limits
from sage_odesys.families.pfaffian.results import verification
from sage_odesys.results.verification import check_parts

from .planting import case_system, functions, hidden

X, Y, A = SR.var("x1, x2, a")
x, y = functions(2).gens()
ONE, NILPOTENT = identity_matrix(SR, 2), matrix(SR, [[0, 1], [0, 0]])


def root(c):
    return matrix(SR, [[0, c], [1, 0]])


def product(first, second):
    return [first.tensor_product(ONE), ONE.tensor_product(second)]


# Systems whose series end, with the sorted (conjugates, multiplicity) of the blocks, and whether logarithms occur.
CLOSED = {
    "zero": ([0 * ONE, 0 * ONE], [(1, 2)], False),
    "one unknown": ([[[1 / X**3]], [[A / Y]]], [(1, 1)], False),
    "paired roots": ([root(2) / X**2, -root(2) / Y**3], [(2, 1)], False),
    "compositum": (product(root(2) / X**2, root(3) / Y**2), [(4, 1)], False),
    "same field twice": (product(root(2) / X**2, root(8) / Y**2), [(2, 1), (2, 1)], False),
    "algebraic exponents": (product(root(2) / X, root(-1) / Y), [(1, 4)], False),
    "root and exponent": (product(root(2) / X**2, root(3) / Y), [(2, 2)], False),
    "joint logarithm": ([NILPOTENT / X, (ONE / 2 + 3 * NILPOTENT) / Y], [(1, 2)], True),
    "two logarithms": (product(NILPOTENT / X, NILPOTENT / Y + ONE / Y**2), [(1, 4)], True),
    "parameter": ([root(A) / X**2, root(A) / Y], [(2, 1)], False),
    "number field": ([root(sqrt(2)) / X**2, sqrt(2) * root(sqrt(2)) / Y**2], [(2, 1)], False),
    "radical": ([(sqrt(A) * ONE + NILPOTENT) / X, sqrt(A) * ONE / Y**2], [(1, 2)], True),
    "two ramifications": (
        product(*(root(c * v) / v**2 - diagonal_matrix([0, 1]) / (2 * v) for c, v in ((-2, X), (3, Y)))),
        [(4, 1)],
        False,
    ),
}


def assert_fundamental(system, columns):
    """Evaluate the residuals and the determinant of a symbolic matrix."""
    point = {X: QQ(5) / 4, Y: QQ(4) / 3, A: QQ(7) / 5}

    def value(m):
        return matrix(CDF, [[CDF(SR(f).subs(point)) for f in row] for row in m])

    for a, v in zip(system, (X, Y), strict=True):
        assert (value(columns.derivative(v)) - value(a) * value(columns)).norm() < 1e-8 * (1 + value(columns).norm())
    assert abs(value(columns).det()) > 1e-6


@pytest.mark.parametrize("name", CLOSED)
def test_series_that_end(name):
    matrices, shape, logarithms = CLOSED[name]
    size = matrix(matrices[0]).nrows()
    T = identity_matrix(SR, size) + matrix(SR, size, size, {(i, i + 1): X + Y for i in range(min(size - 1, 1))})
    system = PfaffianSystem(matrices, [X, Y]).gauge_transform(T)
    solutions = system.formal_solutions(3)
    assert sorted((block.conjugates(), block.multiplicity()) for block in solutions) == shape
    assert solutions.has_logarithms() == logarithms and solutions.verify()
    images = [~T * (matrix(SR, a) * T - T.derivative(v)) for a, v in zip(matrices, (X, Y), strict=True)]
    assert_fundamental(images, solutions.symbolic())
    assert repr(solutions) and latex(solutions)
    assert loads(dumps(solutions)) == solutions and loads(dumps(solutions)).verify()


def test_other_points_print_in_the_original_variables():
    matrices = [ONE / (2 * (X - 1)) + NILPOTENT / (X - 1), (Y + 1 / Y) * ONE + NILPOTENT / Y]
    solutions = PfaffianSystem(matrices, [X, Y]).at([1, oo]).formal_solutions(2)
    assert solutions.verify() and "x1 = 1, x2 = oo" in repr(solutions)
    assert_fundamental(matrices, solutions.symbolic())


@pytest.mark.parametrize("c", [0, QQ["a"].gen(), QuadraticField(-1).gen()])
def test_algebraic_points(c):
    u, v = QQ["u,v"].gens() if c == 0 else c.parent().fraction_field()["u,v"].gens()
    system = PfaffianSystem([[[1 / (u**2 - 2) ** 2 + v]], [[u + (c + 1) / (v**2 - 3)]]], [u, v])
    moved = system.at([u**2 - 2, v**2 - 3])
    assert moved.katz_invariant() == (1, 0) and moved.formal_solutions(2).verify()
    assert moved.associated_system(u).point() ** 2 == 2


def test_one_variable_and_four():
    airy = PfaffianSystem([[[0, 1], [x, 0]]], [x]).at([oo])
    [block] = solutions = airy.formal_solutions(2)
    assert solutions.verify() and block.conjugates() == 2 and block.series().base_ring().ngens() == 1
    assert airy.rank_reduced_form().poincare_rank() == (2,) and airy.split_form(2).dimension() == 2
    assert airy.exponential_solutions().dimension() == 0 and len(airy.eigenring()) == 1
    gens = functions(4).gens()
    system = PfaffianSystem([diagonal_matrix([k / v**2, 1 / v]) for k, v in enumerate(gens)], gens)
    assert hidden(Random(1), system).formal_solutions(3).verify()


def test_variables_named_like_generators():
    a, t1 = QQ["a,t1"].fraction_field().gens()
    solutions = PfaffianSystem([[[0, 2 / a**2], [1 / a**2, 0]], [[1 / t1, 0], [0, 1 / t1]]], [a, t1]).formal_solutions(
        1
    )
    [block] = solutions
    assert not {"a", "t1"} & {*block.field().variable_names(), *block.series().base_ring().variable_names()}
    assert solutions.verify()


def test_a_larger_order_continues_the_series():
    system = hidden(Random(3), case_system("constructed-ramified"), denominators=True)
    [short], [long] = system.formal_solutions(2), PfaffianSystem(system.matrices(), [x, y]).formal_solutions(4)
    assert loads(dumps(short)).series(4) == long.series() and long.series(2) == short.series()
    for column in long.series().columns():
        assert min(f.prec() for f in column) == min(f.valuation() for f in column if f) + 8


def test_distant_resonance():
    def system(gap, coupling):
        return PfaffianSystem([[[gap / x, coupling * x ** (gap - 1) * y**2], [0, 0]], [[2 / y, 0], [0, 0]]], [x, y])

    for coupling in (0, 1):
        solutions = system(40, coupling).formal_solutions(2)
        assert solutions.has_logarithms() == bool(coupling) and solutions.verify()
    with pytest.raises(LimitError, match="exponent_gap"):
        PfaffianSystem([diagonal_matrix([10**9 / x, 0]), zero_matrix(2)], [x, y]).formal_solutions()
    with pytest.raises(LimitError, match="series_terms"):
        system(1, 1).formal_solutions(10**4)
    with limits(series_terms=20), pytest.raises(LimitError, match="series_terms"):
        system(1, 1).split_form(10)
    with pytest.raises(ValueError, match="positive"):
        system(1, 1).formal_solutions(0)


def test_sage_conventions():
    system = case_system("constructed-ramified")
    solutions = system.formal_solutions(2)
    for result in (solutions, solutions[0], system.exponential_parts()[0]):
        SageSuite(result).run(raise_on_failure=True)
        assert hash(loads(dumps(result))) == hash(result)
    assert solutions != system.formal_solutions(3)
    assert solutions[0].series().is_immutable() and solutions[0].exponent_matrix("x2").is_immutable()


def test_the_certificate_sees_every_term_with_a_parameter():
    diagonal = PfaffianSystem([diagonal_matrix([A / X + 1, 1 / (3 * X)]), diagonal_matrix([1 / (2 * Y), A])], [X, Y])
    solutions = diagonal.gauge_transform(matrix([[1, X * Y], [A * Y, 1]])).formal_solutions(3)
    [block], connection = solutions, solutions._problem.connection
    exponents, columns = block._matrices(), list(block._continued(3))
    verification.check_substitution(connection, block, exponents, columns)
    for j, i, index in itertools.product(range(2), range(2), [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]):
        wrong = [(known, [dict(terms) for terms in entries]) for known, entries in columns]
        wrong[j][1][i][index] = block.field()(17)
        with pytest.raises(VerificationError, match=f"column {j} of a series fails"):
            verification.check_substitution(connection, block, exponents, wrong)


def test_the_certificate_refuses_wrong_results():
    solutions = case_system("maddah-6-9").formal_solutions(4)
    [block], connection = solutions, solutions._problem.connection
    exponents, columns = block._matrices(), list(block._continued(8))
    verification.check_substitution(connection, block, exponents, columns)
    known, (top, bottom) = columns[0]
    with pytest.raises(VerificationError, match="fails equation"):
        verification.check_substitution(
            connection, block, exponents, [(known, ({**top, (2, 1): 7}, bottom)), columns[1]]
        )
    with pytest.raises(VerificationError, match="in x2"):
        verification.check_substitution(connection, block, [exponents[0], exponents[1].scale(2)], columns)
    with pytest.raises(VerificationError, match="not independent"):
        verification.check_rank(exponents, [columns[0], columns[0]])
    with pytest.raises(VerificationError, match="instead of"):
        type(solutions)(solutions._problem, []).verify()
    with pytest.raises(VerificationError, match="are equal"):
        check_parts([(block.substitution(), block.exponential_part())] * 2, QQ)
    with pytest.raises(VerificationError, match="continuation"):
        type(solutions)(solutions._problem, [type(block)(*block._state()[:-1], block._columns[::-1])]).verify()
