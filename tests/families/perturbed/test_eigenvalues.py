"""Eigenvalues of perturbed matrices, against planted expansions and Sage's characteristic polynomial."""

from itertools import accumulate, combinations, permutations
from random import Random

import pytest
from sage.all import (
    QQ,
    SR,
    LaurentSeriesRing,
    LazyLaurentSeriesRing,
    block_diagonal_matrix,
    companion_matrix,
    jordan_block,
    matrix,
    oo,
    polygen,
    prod,
    sqrt,
    zero_matrix,
)

from sage_odesys import (
    LimitError,
    PrecisionError,
    VerificationError,
    eigenvalue_expansions,
    leading_exponents,
    lidskii_terms,
    similarity_reduced_form,
    tropical_exponents,
)
from tests.oracles import F, cases, random_gauge, x

from .test_objects import changed

CASES = cases("first-order", "eigenvalue_perturbation")
y = polygen(F, "y")


def hide(m, seed):
    t = random_gauge(Random(seed), m.nrows(), shears=2 if m.nrows() < 8 else 1)
    return t.solve_right(m * t)


def case_matrix(case):
    return matrix(F, [[F(SR(entry)) for entry in row] for row in case["A"]])


def with_roots(*polynomials):
    return block_diagonal_matrix([companion_matrix(f) for f in polynomials], subdivide=False).dense_matrix()


def exponents_of(values):
    return [v.leading_exponent() for v in values for _ in range(v.multiplicity() * v.conjugates())]


def assert_roots(m, values):
    """The characteristic polynomial must vanish at each series as far as the series is known."""
    for value in values:
        (c, s), series = value.substitution(), value.series()
        ring = LaurentSeriesRing(value.field(), "t", default_prec=60)
        z = c * ring.gen() ** s
        terms = [ring(f.numerator()(z)) / ring(f.denominator()(z)) for f in m.charpoly().list()]
        assert not sum(f * ring(series) ** k for k, f in enumerate(terms) if f)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
@pytest.mark.parametrize("hidden", [False, True])
def test_cases(case, hidden):
    m = hide(case_matrix(case), 1) if hidden else case_matrix(case)
    expected = [QQ(e) for e in case["expect"]["leading_exponents"]]
    assert leading_exponents(m) == expected
    values = eigenvalue_expansions(m, 2)
    assert exponents_of(values) == expected
    assert values.verify()
    assert_roots(case_matrix(case), values)
    assert all(a <= b for a, b in zip(accumulate(tropical_exponents(m)), accumulate(expected), strict=True))
    form, T = similarity_reduced_form(m, transformation=True)
    low = expected[0].floor()
    assert m * T == T * form
    assert T(2).det()
    assert min(f.valuation() for f in form.list() if f) == low
    assert (form / x**low)(0).rank() == sum(max(low + 1 - e, 0) for e in expected)


@pytest.mark.parametrize(
    ("polynomials", "classes"),
    [
        ([y**2 + x], [(2, 1, 1)]),
        ([y**2 - 2 * x**2], [(1, 2, 1)]),
        ([y**4 - 2 * x**2], [(2, 2, 1)]),
        ([(y**2 - x**3) ** 2 - 4 * y * x**5 - x**7], [(4, 1, 1)]),
        ([(y - x) ** 2 - x**21], [(2, 1, 1)]),
        ([(y - 1 / (1 - x)) ** 2, y**2], [(1, 1, 2), (1, 1, 2)]),
        ([y**2 - x, y**2 - x], [(2, 1, 2)]),
        ([y - x, y - x - x**12], [(1, 1, 1), (1, 1, 1)]),
        ([(y**2 - 2) ** 2 - 3 * x**2], [(1, 4, 1)]),
        ([y**3 - 1 / x**2, y, y - x**4], [(3, 1, 1), (1, 1, 1), (1, 1, 1)]),
        ([y**3 - x**3 / 2], [(1, 3, 1)]),
        ([y**3], [(1, 1, 3)]),
    ],
    ids=str,
)
def test_classes_and_fields_are_minimal(polynomials, classes):
    m = hide(with_roots(*polynomials), 2)
    for order in (1, 5):
        values = eigenvalue_expansions(m, order)
        assert [(v.substitution()[1], v.field().degree(), v.multiplicity()) for v in values] == classes
        assert all(v.series().precision_relative() >= order * v.substitution()[1] for v in values if v.series())
        assert values.verify()
        assert_roots(m, values)


@pytest.mark.parametrize("seed", range(25))
def test_random_matrices(seed):
    rng = Random(seed)
    n = rng.randint(1, 5)
    m = matrix(F, n, n, lambda i, j: rng.choice([0, 0, 1, -1]) * x ** rng.randint(-1, 3))
    values = eigenvalue_expansions(hide(m, seed), 3)
    assert values.verify()
    assert_roots(m, values)
    assert exponents_of(values) == leading_exponents(m)

    def weight(k):
        return min(
            sum(m[i, j].valuation() if m[i, j] else oo for i, j in zip(rows, columns, strict=True))
            for rows in combinations(range(n), k)
            for columns in permutations(rows)
        )

    generic = matrix(F, n, n, [f * rng.randint(1, 10**6) for f in m.list()])
    assert tropical_exponents(m) == leading_exponents(generic)
    assert all(total <= weight(k) for k, total in enumerate(accumulate(tropical_exponents(m)), 1))


@pytest.mark.parametrize("seed", range(10))
def test_lidskii_terms_are_the_leading_terms(seed):
    rng = Random(seed)
    sizes = rng.choice([[3, 2, 2, 1], [2, 2], [3, 1], [4], [2, 1, 1]])
    n = sum(sizes)
    m = block_diagonal_matrix([jordan_block(F(0), k) for k in sizes], subdivide=False).dense_matrix()
    m += x * matrix(F, n, n, lambda i, j: rng.randint(-99, 99))
    t = random_gauge(rng, n, shears=0)
    terms = lidskii_terms(t.solve_right(m * t))
    assert [exponent for _, exponent, _ in terms] == [1 / QQ(k) for k in sorted(set(sizes), reverse=True)]
    coefficients = m.charpoly().list()
    for _, exponent, polynomial in terms:
        heights = {i: f.valuation() + i * exponent for i, f in enumerate(coefficients)}
        edge = {i: coefficients[i].numerator() for i in heights if heights[i] == min(heights.values())}
        expected = polynomial.parent()({i - min(edge): f[f.valuation()] for i, f in edge.items()})
        assert polynomial == expected.monic()


def test_lidskii_at_other_eigenvalues():
    [(root, exponent, polynomial)] = lidskii_terms(with_roots((y**2 - 2) ** 2 - 8 * x) / x)
    assert (root**2, exponent, polynomial.list()) == (2, QQ(1) / 2, [-1, 0, 1])
    [(root, _, polynomial)] = lidskii_terms(with_roots(y**3 - (1 + 3 * x) / 2))
    assert (2 * root**3, polynomial.list()) == (1, [-root, 1])
    m = matrix(F, [[1, 0, 0], [0, 0, 1], [0, x, 0]])
    assert [p.list() for _, _, p in lidskii_terms(m, eigenvalue=0)] == [[-1, 0, 1]]
    with pytest.raises(ValueError, match="fail at the eigenvalue 1"):
        lidskii_terms(m)
    with pytest.raises(ValueError, match="not an eigenvalue"):
        lidskii_terms(m, eigenvalue=2)


@pytest.mark.parametrize("case", CASES[4:], ids=lambda case: case["id"])
def test_lidskii_conditions_fail(case):
    with pytest.raises(ValueError, match=r"Lidskii's conditions fail.*Delta_1"):
        lidskii_terms(case_matrix(case))


def test_points_and_parameters():
    s, a = SR.var("s,a")
    m = [[0, 1], [a * (s**2 + 1), s]]
    assert leading_exponents(m, s, oo) == [-1, -1]
    assert leading_exponents(m, s, s**2 + 1) == [0, 1]
    for point in (0, oo, s**2 + 1, a, sqrt(2)):
        assert eigenvalue_expansions(m, 2, s, point).verify()
    far = eigenvalue_expansions([[0, 1], [s + 1, 0]], 3, point=oo).symbolic()
    assert sorted(round(float(f.subs({s: 99})), 5) for f in far) == [-10, 10]
    with pytest.raises(ValueError, match="ambiguous"):
        leading_exponents(m)
    with pytest.raises(ValueError, match="M is not square"):
        leading_exponents([[1, 2]])


def test_zero_and_nilpotent_matrices():
    assert leading_exponents(zero_matrix(2)) == tropical_exponents(zero_matrix(2)) == [oo, oo]
    assert eigenvalue_expansions(zero_matrix(2), 2).verify()
    assert similarity_reduced_form(zero_matrix(2)) == 0
    with pytest.raises(ValueError, match="nilpotent"):
        similarity_reduced_form([[0, x], [0, 0]])
    with pytest.raises(ValueError, match="zero"):
        lidskii_terms(zero_matrix(2))


def test_truncated_series():
    ring = LaurentSeriesRing(QQ, "x")
    z, zero = ring.gen(), ring.zero()
    m = [[zero.add_bigoh(3), 1], [z.add_bigoh(3), zero.add_bigoh(3)]]
    assert leading_exponents(m) == tropical_exponents(m) == [QQ(1) / 2] * 2
    assert [v.series().prec() for v in eigenvalue_expansions(m, 2)] == [5]
    assert similarity_reduced_form(m)[0, 1] == 1
    assert len(lidskii_terms(m)) == 1
    assert [v.multiplicity() for v in eigenvalue_expansions([[z.add_bigoh(4), 0], [1, z]], 3)] == [2]
    with pytest.raises(PrecisionError):
        eigenvalue_expansions(m, 3)
    for function in (leading_exponents, tropical_exponents, lidskii_terms, similarity_reduced_form):
        with pytest.raises(PrecisionError):
            function([[0, 1], [zero.add_bigoh(1), 0]])


@pytest.mark.parametrize("seed", range(15))
def test_truncated_results_hold_for_every_completion(seed):
    rng, ring = Random(seed), LaurentSeriesRing(QQ, "x")
    m = matrix(F, 3, 3)
    # With distinct eigenvalues, none of them tiny, at least the first order must succeed.
    while not (m.det() and m.det().numerator().valuation() < 4 and m.charpoly().is_squarefree()):
        m = matrix(F, 3, 3, lambda i, j: rng.choice([0, 1, -1]) * x ** rng.randint(0, 2) + (i == j) * x)
    completed = m + x**5 * matrix(F, 3, 3, lambda i, j: rng.randint(-3, 3))
    found = []
    for order in (1, 2, 3, 4, 5, 6):
        try:
            found.append(eigenvalue_expansions([[ring(f.numerator()).add_bigoh(5) for f in row] for row in m], order))
        except PrecisionError:
            break
        assert_roots(completed, found[-1])
    assert 0 < len(found) < 6


def test_lazy_series():
    z = LazyLaurentSeriesRing(QQ, "x").gen()
    m = [[0, 1], [(2 * z).exp() * z**20, 0]]
    assert leading_exponents(m) == tropical_exponents(m) == [10, 10]
    series = max((value.series() for value in eigenvalue_expansions(m, 12)), key=lambda f: f[10])
    assert series.list() == [1 / QQ(prod(range(1, k + 1))) for k in range(12)]
    assert similarity_reduced_form(m)[0, 1].valuation() == 10
    with pytest.raises(LimitError, match="lazy_terms"):
        leading_exponents([[z.exp(), z.exp()], [1, 1]])


def test_verify_rejects_wrong_expansions():
    values = eigenvalue_expansions([[1, x], [x, 0]], 3)
    first, second = values
    t = first.series().parent().gen()
    wrong = [changed(first, 4, first.series() + t**2), changed(first, 3, 2), changed(first, 5, 2)]
    for classes in ([first], [first, first], *([value, second] for value in wrong)):
        with pytest.raises(VerificationError):
            changed(values, 0, classes).verify()
