"""Reduced forms and decoupling, on diagonal operators hidden behind unimodular ones."""

from random import Random

import pytest
from sage.all import QQ, SR, LaurentSeriesRing, LazyLaurentSeriesRing, QuadraticField, identity_matrix, oo, vector

from sage_odesys import Decoupling, MatrixDifferentialOperator, PrecisionError, VerificationError
from tests.families.matrix_operators.support import (
    THETA,
    D,
    assert_equivalent,
    case_operator,
    diagonal,
    ore_product,
    random_unimodular,
    rank_of_leading,
)
from tests.oracles import cases, x

SCALARS = [D**0, x * D**0, D, THETA - 2, D**2 - x, x * D**2 + 1, D**3]


def planted(seed):
    """Return an operator of any shape, its rank, and the size of its first-order system."""
    rng = Random(seed)
    m, n = rng.choice([(1, 1), (2, 2), (3, 3), (3, 3), (2, 3), (3, 2), (4, 3)])
    entries = [rng.choice(SCALARS) for _ in range(min(m, n) - (rng.random() < 0.25))]
    L = random_unimodular(rng, m) * diagonal(entries, m, n) * random_unimodular(rng, n)
    return MatrixDifferentialOperator(L, rng.choice(["d", "theta"])), len(entries), sum(e.order() for e in entries)


def assert_all_forms(L, rank, size):
    one = MatrixDifferentialOperator(identity_matrix(L.nrows())), MatrixDifferentialOperator(identity_matrix(L.ncols()))
    form, U = L.row_reduced_form(transformation=True)
    assert_equivalent(form, U, L, one[1])
    assert form == L.row_reduced_form() and form.is_row_reduced() and rank_of_leading(form, "rows")[0] == rank
    form, V = L.column_reduced_form(transformation=True)
    assert_equivalent(form, one[0], L, V)
    assert form.is_column_reduced() and rank_of_leading(form, "columns")[0] == rank
    both = [L.row_column_reduced_form(algorithm, transformation=True) for algorithm in ("blocks", "alternate")]
    for form, U, V in [*both, L.block_popov_form(transformation=True)]:
        assert_equivalent(form, U, L, V)
        found, orders = rank_of_leading(form, "rows")
        assert (found, orders) == rank_of_leading(form, "columns") and form.is_row_column_reduced()
        assert (found, len(orders), sum(orders)) == (rank, rank, size)
        assert form.row_orders()[:rank] == form.column_orders()[:rank] == orders[::-1]
    orders = orders[::-1]
    for i in range(rank):
        assert all(orders[i] == orders[j] or form[i, j].order() < min(orders[i], orders[j]) for j in range(rank))
    assert form.is_block_popov()


@pytest.mark.parametrize("seed", range(24))
def test_planted_forms(seed):
    L, rank, size = planted(seed)
    assert L.rank() == L.adjoint().rank() == rank
    assert L.solution_dimension() == (size if rank == L.ncols() else oo)
    assert L.is_unimodular() == (L.dimensions() == (rank, rank) and not size)
    assert_all_forms(L, rank, size)


@pytest.mark.parametrize("case", cases("higher-order", "operator")[-8:], ids=lambda case: case["id"])
def test_forms_of_the_examples(case):
    expect = case["expect"]
    assert_all_forms(case_operator(case), expect["rank"], expect.get("ode_size") or expect["solution_dimension"])


def test_degrees_stay_small():
    rng = Random(5)
    L = random_unimodular(rng, 5, 10) * diagonal(SCALARS[:5]) * random_unimodular(rng, 5, 10)

    def degree(operator):
        return max(f.numerator().degree() for a in operator.coefficients() for f in a.list())

    form = L.row_reduced_form()
    assert sum(form.row_orders()) == 4 and degree(form) <= 3 * degree(L)


def assert_decouples(L, rank, size, algorithm, rng):
    y = vector([x ** rng.randint(-2, 3) + rng.randint(0, 2) for _ in range(L.ncols())])
    parts = L.decouple(L(y), algorithm)
    assert parts.verify() and parts.is_consistent() and parts.dimension() == size
    assert_equivalent(parts.form(), parts.form(True)[1], L, parts.form(True)[2])
    assert (len(parts.free_functions()), len(parts.compatibility_conditions())) == (L.ncols() - rank, L.nrows() - rank)
    assert not any(any(map(any, ore_product(L, V))) for V in parts.free_functions())
    assert not any(any(map(any, ore_product(C, L))) for C in parts.compatibility_conditions())
    Z = parts.system().rational_solutions().particular() if size else ()
    assert L(parts.recover(Z, [1 / (x + k) for k in range(L.ncols() - rank)])) == L(y)
    return parts


@pytest.mark.parametrize("seed", range(24))
def test_planted_decoupling(seed):
    assert_decouples(*planted(seed), "reduction", Random(seed))


@pytest.mark.parametrize("seed", range(12))
def test_first_order_decoupling(seed):
    """Kronecker blocks of all four kinds, hidden behind matrices of functions."""
    rng = Random(seed)
    kinds = [([[D - x]], 1, 1), ([[1, D], [0, 1]], 2, 0), ([[D, 1]], 1, 0), ([[D], [x]], 1, 0), ([[0]], 0, 0)]
    blocks, rows = rng.choices(kinds, k=3), []
    width, first = sum(len(block[0]) for block, _, _ in blocks), 0
    for block, _, _ in blocks:
        rows += [[0 * D] * first + row + [0] * (width - first - len(row)) for row in block]
        first += len(block[0])
    L = random_unimodular(rng, len(rows), 4, 0) * MatrixDifferentialOperator(rows) * random_unimodular(rng, width, 4, 0)
    rank, size = sum(block[1] for block in blocks), sum(block[2] for block in blocks)
    for algorithm in ("reduction", "hsw"):
        form = assert_decouples(L, rank, size, algorithm, rng).form()
        assert form.order() <= 1
        assert all(i == j or not form[i, j] or max(i, j) < size for i in range(len(rows)) for j in range(width))


def test_inconsistent_right_hand_side():
    parts = MatrixDifferentialOperator([[D], [D**2]]).decouple([x, 0])
    assert parts.verify() and not parts.is_consistent() and "no solution" in repr(parts)
    with pytest.raises(ValueError, match="no solution"):
        parts.recover([x])


def test_verify_rejects_a_wrong_decoupling():
    L, rhs, (form, U, V), system, relations = MatrixDifferentialOperator([[D**2, -1], [x, -1]]).decouple()._state()
    for state, message in [
        (((form, x * U, V), system, relations), "do not give"),
        (((D * form, D * U, V), system, relations), "not unimodular"),
        (((form, U, V), system[:1], relations), "size"),
        (((form, U, V), system[::-1], relations), "do not solve"),
        (((form, U, V), system, [[0 * f for f in row] for row in relations]), "same unknowns"),
    ]:
        with pytest.raises(VerificationError, match=message):
            Decoupling(L, rhs, *state).verify()


def test_recovery_at_another_point_is_in_the_users_variable():
    L = MatrixDifferentialOperator([[D - 1, 0], [D**2 + x, -1]])
    for point in (oo, 2):
        parts = L.at(point).decouple()
        t = SR(x)
        y = parts.recover(L.decouple().system().at(oo).formal_solutions().symbolic().column(0))
        assert y and all(f.simplify_full() == 0 for f in L(y)) and y[0].has(t)


@pytest.mark.parametrize("constants", [QQ["a,b"].fraction_field(), QuadraticField(2, "a")])
def test_other_constants(constants):
    a, t = constants.gen(), constants["x"].gen()
    U, V = MatrixDifferentialOperator([[1, D], [0, t + 1]]), MatrixDifferentialOperator([[1, 0], [D, 1]])
    L = U * MatrixDifferentialOperator([[[a, 0], [0, t - a]], [[t, 0], [0, 0]]], variable="x") * V
    form, U, V = L.block_popov_form(transformation=True)
    assert form == U * L * V and U * ~U == 1 == V * ~V and form.row_orders() == [1, 0]
    assert L.decouple([a, t]).verify()


def test_series():
    t = LaurentSeriesRing(QQ, "x").gen()
    for f in (t.add_bigoh(12).power_series().exp(), LazyLaurentSeriesRing(QQ, "x").gen().exp()):
        L = MatrixDifferentialOperator([[[0, 1], [0, 2]], [[f, 0], [1, 0]], [[1, 0], [0, 0]]])
        assert (L.rank(), L.solution_dimension(), L.row_reduced_form().row_orders()) == (2, 2, [1, 1])
        assert L.block_popov_form().is_block_popov() and L.decouple([f, 1]).verify()
    with pytest.raises(PrecisionError, match="pivot"):
        MatrixDifferentialOperator([[1, 1], [1, 1 + t.add_bigoh(1)]]).rank()
    assert MatrixDifferentialOperator([[1 + t, 1], [1 + t, 1]]).rank() == 1
