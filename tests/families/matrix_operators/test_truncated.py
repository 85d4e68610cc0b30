"""Operators with O-terms: each call ends, and what it returns holds for every completion."""

from random import Random

import pytest
from sage.all import O

from sage_odesys import MatrixDifferentialOperator, PrecisionError
from tests.families.matrix_operators.completions import (
    METHODS,
    Equations,
    block_continues,
    largest_order,
    outcome,
    particular_continues,
    random_equations,
    z,
)


def shifted_by_substitution(corner, rhs=None):
    """Return equations whose simple form by substitution has other exponents than their companion pencil."""
    return Equations([[[1 + z, 0 * z], [0 * z, z]], [[0 * z, z**2], [-z, corner]]], "d", rhs)


@pytest.mark.parametrize(("algorithm", "reduction"), [*METHODS, ("poole", "substitution")])
def test_the_largest_order_does_not_depend_on_the_method(algorithm, reduction):
    operator = shifted_by_substitution(O(z**4)).operator()
    [block] = operator.regular_solutions(2, algorithm, reduction=reduction)
    assert largest_order(block.series) == 2
    with pytest.raises(PrecisionError, match="series to order 3"):
        operator.regular_solutions(3, algorithm, reduction=reduction)


def test_the_refused_term_depends_on_the_completion():
    operator, zero, other = shifted_by_substitution(O(z**4)).operator(), *map(shifted_by_substitution, (0 * z, z**4))
    with pytest.raises(PrecisionError) as error:
        operator.formal_solutions(3)
    [block] = zero.operator().formal_solutions(3)
    assert operator.formal_solutions(2)[0].series() == block.series(2)
    assert [block_continues(other, block, order) for order in (2, 3)] == [True, False]
    assert shifted_by_substitution(O(z**error.value.precision)).operator().formal_solutions(3).verify()


def test_the_check_of_particular_solutions_rejects_a_wrong_term():
    zero, other = (shifted_by_substitution(corner, [z**0, z]) for corner in (0 * z, z**4))
    particular = zero.operator().formal_solutions(6, zero.rhs).particular()
    assert particular_continues(zero, particular) and not particular_continues(other, particular)


@pytest.mark.parametrize(
    ("seed", "method"),
    [
        *((seed, None) for seed in (21, 25, 51, 187, 179, 620)),
        (65, ("frobenius", None)),
        (74, ("pfluegel", None)),
        (190, ("poole", None)),
    ],
)
def test_operators_that_a_reduction_shifts(seed, method):
    assert outcome(seed, method) == "answered"


def test_random_operators():
    outcomes = [outcome(seed, Random(seed).choice([None, None, *METHODS])) for seed in range(16)]
    assert outcomes.count("answered") >= 12


def test_an_o_term_that_hides_the_rank_in_theta():
    operator = MatrixDifferentialOperator([[[0, 0], [z, 1]], [[-z, 0], [1, 1]], [[O(z**2), 0], [-z, O(z)]]])
    hidden = [random_equations(seed, coarse=True).operator() for seed in (146, 235, 277, 297, 387, 424, 451, 489, 521)]
    for L in (operator, *hidden):
        for method in (L.formal_solutions, L.regular_solutions):
            with pytest.raises(PrecisionError):
                method(order=1)
