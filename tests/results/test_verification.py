"""The certificate rejects each kind of wrong result."""

import pytest
from sage.all import QQ, matrix, oo

from sage_odesys import FormalSolutions, LinearDifferentialSystem, VerificationError
from sage_odesys.results import verification
from tests.oracles import x

SYSTEM = LinearDifferentialSystem([[0, 1, 0], [0, 0, 1], [2, 4 * x, 0]]).at(oo)


def with_blocks(solutions, blocks):
    problem, _, *rest = solutions._state()
    return FormalSolutions(problem, blocks, *rest)


def test_a_missing_block():
    solutions = SYSTEM.formal_solutions()
    with pytest.raises(VerificationError, match="1 solutions instead of 3"):
        with_blocks(solutions, solutions[:1]).verify()
    with pytest.raises(VerificationError, match="1 regular solutions, not 0"):
        with_blocks(SYSTEM.regular_solutions(), []).verify()


def test_a_repeated_block():
    solutions = SYSTEM.formal_solutions()
    with pytest.raises(VerificationError, match="are equal"):
        with_blocks(solutions, [solutions[0]] * 3).verify()


@pytest.mark.parametrize("fault", ["series", "exponent", "part", "substitution"])
def test_a_wrong_block(fault):
    block = SYSTEM.formal_solutions(8)[1]
    (c, s), q, exponents, series = (
        block.substitution(),
        block.exponential_part(),
        block.exponent_matrix(),
        block.series(),
    )
    verification.check_substitution(SYSTEM.matrix().rows(), c, s, q, exponents, series.rows())
    error = matrix(series.base_ring(), 3, 1, {(0, 0): series.base_ring().gen() ** 7})
    arguments = (
        c + (fault == "substitution"),
        s,
        q + (fault == "part") * ~q.parent().gen(),
        exponents + (fault == "exponent"),
    )
    with pytest.raises(VerificationError, match="fails equation"):
        verification.check_substitution(
            SYSTEM.matrix().rows(), *arguments, (series + error * (fault == "series")).rows()
        )


def test_dependent_columns():
    [block] = LinearDifferentialSystem([[1, x], [0, 1]]).formal_solutions()
    t = block.series().base_ring().gen()

    def repeated(factor):
        return lambda order: [[row[0], factor * row[0]] for row in block.series(order).rows()]

    verification.check_rank(matrix(QQ, 2), lambda order: block.series(order).rows(), 4)
    for exponents, factor in ((matrix(QQ, 2), 3), (matrix(QQ, [[0, 0], [0, -2]]), t**2)):
        with pytest.raises(VerificationError, match="not independent"):
            verification.check_rank(exponents, repeated(factor), 4)


def test_a_wrong_particular_solution():
    solutions = LinearDifferentialSystem([[1]], [1]).formal_solutions()
    *state, [[y]] = solutions._state()
    with pytest.raises(VerificationError, match="particular"):
        FormalSolutions(*state, [[2 * y]]).verify()
