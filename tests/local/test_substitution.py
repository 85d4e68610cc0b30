"""Large regular systems with a parameter, which are solved by forward substitution."""

from random import Random

import pytest
from sage.all import QQ, QuadraticField, block_diagonal_matrix, identity_matrix, matrix, prod

from sage_odesys import LimitError, LinearDifferentialSystem, VerificationError, limits
from sage_odesys.local import substitution
from sage_odesys.results import verification
from tests.oracles import assert_solves, gauge

K = QQ["eps"].fraction_field()
F = K["x"].fraction_field()
eps, x = F(K.gen()), F.gen()

RESIDUES = {
    "simple": [[[k * eps]] for k in range(9)],
    "resonant": [[[0]], [[eps]], [[1]], [[eps + 2]], [[0]], [[eps, 1], [0, eps]], [[-1]], [[2 * eps]]],
    "coupled": [[[0]], [[eps, 1], [eps, 1]], [[0, 1, 0], [0, 0, 1], [eps, 0, 0]], [[1]], [[0, eps], [2, 0]]],
    "large block": [
        [[eps]],
        [[eps * (i == j) + (i + 1) * (j + 1) for j in range(5)] for i in range(5)],
        [[0]],
        [[1]],
        [[2]],
    ],
}


def planted(kind, seed, other_pole=x + 1):
    """Return a triangular matrix with known exponents, and the same behind a gauge with poles."""
    rng, blocks = Random(seed), [matrix(F, block) for block in RESIDUES[kind]]
    a, t = block_diagonal_matrix(blocks, subdivide=False) / x, identity_matrix(F, 9)
    for k in range(6):
        i = rng.randrange(3, 9)
        a[i, rng.randrange(i)] += (rng.randint(1, 3) + eps * (k % 2)) / other_pole
    for k in range(4):
        i = rng.randrange(6, 9)
        t[i, rng.randrange(i)] = (rng.randint(1, 3) + eps) / (x ** (k % 3) * (2 * eps + k))
    return prod(block.change_ring(K).charpoly("X") for block in blocks), gauge(a, t)


def classes(polynomial):
    """Return the factors, moved by integers so that at eps = 0 the mean of the roots of each lies in [0, 1)."""
    X = polynomial.parent().gen()
    moved = [(f(X + (-f[f.degree() - 1](0) / f.degree()).floor()), power) for f, power in polynomial.factor()]
    return prod(f**power for f, power in moved)


def solved_both_ways(monkeypatch, system, order):
    calls = []
    original = substitution.ForwardRecurrence._products
    monkeypatch.setattr(substitution.ForwardRecurrence, "_products", lambda *a: calls.append(a) or original(*a))
    solutions = system().formal_solutions(order)
    assert calls
    monkeypatch.setattr(substitution, "suits", lambda germ, part: False)
    [block], [by_frame] = solutions, system().formal_solutions(order)
    assert block.exponent_matrix() == by_frame.exponent_matrix()
    assert [(f.list(), f.valuation(), f.prec()) for f in block.series().list()] == [
        (f.list(), f.valuation(), f.prec()) for f in by_frame.series().list()
    ]
    return solutions


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", RESIDUES)
def test_planted_exponents_and_the_basis_of_the_frame(monkeypatch, kind, seed):
    exponents, hidden = planted(kind, seed)
    solutions = solved_both_ways(monkeypatch, lambda: LinearDifferentialSystem(hidden), 3)
    assert classes(solutions[0].exponent_matrix().charpoly("X")) == classes(exponents)
    assert_solves(LinearDifferentialSystem(hidden), solutions)
    assert solutions.verify()


def test_a_pole_that_moves_with_the_parameter(monkeypatch):
    _, hidden = planted("resonant", 0, x + eps)
    solutions = solved_both_ways(monkeypatch, lambda: LinearDifferentialSystem(hidden), 3)
    assert_solves(LinearDifferentialSystem(hidden), solutions)


@pytest.mark.parametrize("constants", [QQ, QuadraticField(-1, "i")], ids=["an extension", "a number field"])
def test_algebraic_points(monkeypatch, constants):
    _, hidden = planted("resonant", 1)
    line = constants["eps"].fraction_field()["x"].fraction_field()
    moved = hidden.apply_map(lambda f: f(x**2 + 1) * 2 * x)
    system = moved if constants is QQ else matrix(line, 9, [line(str(f)) for f in moved.list()])
    point = (x**2 + 1).numerator() if constants is QQ else constants.gen()
    assert solved_both_ways(monkeypatch, lambda: LinearDifferentialSystem(system).at(point), 2).verify()


def test_late_terms_come_from_the_short_recurrence(monkeypatch):
    a = matrix.diagonal(F, [k * eps / x for k in range(9)])
    a[0, 0], a[4, 0], a[8, 4], a[7, 1] = 1 / (x + 1), 1 / x**2, eps, 1 / (x + 1)
    system = LinearDifferentialSystem(a)
    solutions = solved_both_ways(monkeypatch, lambda: LinearDifferentialSystem(a), 14)
    assert "leading_inverse" in vars(solutions._problem._expansions[0]._explicit)
    assert_solves(system, solutions)


@pytest.mark.parametrize("power", [1, 10, 19])
def test_the_certificate_rejects_a_wrong_term_of_a_long_series(power):
    system = LinearDifferentialSystem([[eps / x + 1 / (x + 1), 0], [1 / (x + eps), 1 / (x * (x + 2))]])
    [block] = system.formal_solutions(20)
    data, series = (system.matrix().rows(), *block.substitution(), block.exponential_part()), block.series()
    verification.check_substitution(*data, block.exponent_matrix(), series.rows())
    series = series + matrix(series.base_ring(), 2, 2, {(1, 0): series.base_ring().gen() ** power})
    with pytest.raises(VerificationError, match=r"column 0 .* fails equation 1"):
        verification.check_substitution(*data, block.exponent_matrix(), series.rows())


def test_an_enormous_gap_is_crossed_only_without_coupling():
    a = matrix.diagonal(F, [k * eps / x + 1 / (x + 1) for k in range(8)] + [10**6 / x])
    a[3, 1] = 1 / x**2
    assert 10**6 in LinearDifferentialSystem(a).formal_solutions(2)[0].exponent_matrix().diagonal()
    a[8, 0] = 1 / (x + 2)
    with limits(exponent_gap=100), pytest.raises(LimitError, match="apart"):
        LinearDifferentialSystem(a).formal_solutions(2)


@pytest.mark.parametrize("column", range(6))
def test_the_certificate_rejects_a_wrong_term_among_many_columns(column):
    residue = matrix(F, 9, 9, {(6, 0): 1 / (eps + 1), (7, 1): eps, (6, 6): eps, (7, 7): 1 / eps, (8, 8): 2 * eps})
    system = LinearDifferentialSystem(residue / x + matrix(F, 9, 9, lambda i, j: (i > j) * (j + eps) / (x + i)))
    [block] = system.formal_solutions(3)
    data, series = (system.matrix().rows(), *block.substitution(), block.exponential_part()), block.series()
    verification.check_substitution(*data, block.exponent_matrix(), series.rows())
    series = series + matrix(series.base_ring(), 9, 9, {(8, column): series.base_ring().gen() ** 2})
    with pytest.raises(VerificationError, match=f"column {column} .* fails equation 8"):
        verification.check_substitution(*data, block.exponent_matrix(), series.rows())
