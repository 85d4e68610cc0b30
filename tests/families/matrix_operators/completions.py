"""Seeded operators with O-terms, and a check of their solutions against completions of these terms."""

from dataclasses import dataclass
from random import Random

from sage.all import QQ, LaurentSeriesRing, factorial, matrix, oo, vector

from sage_odesys import MatrixDifferentialOperator, PrecisionError
from tests.oracles import class_polynomials

SERIES = LaurentSeriesRing(QQ, "x")
z = SERIES.gen()
LARGEST_ORDER = 6
FREE_TERMS = 8
METHODS = [
    (algorithm, reduction) for algorithm in ("poole", "frobenius", "pfluegel") for reduction in (None, "eg", "pencil")
]


@dataclass
class Equations:
    """The matrices of an operator and a right-hand side, as Laurent series."""

    coefficients: list
    derivation: str
    rhs: list | None

    def operator(self):
        return MatrixDifferentialOperator(self.coefficients, self.derivation)

    def completed(self, rng):
        """Put a nonzero term in the place of each O-term, and perhaps another after it."""

        def entry(f):
            if f.prec() is oo:
                return f
            known = SERIES.sum(c * z**k for k, c in zip(f.exponents(), f.coefficients(), strict=True))
            return known + (rng.choice([-3, -2, -1, 1, 2, 3]) + rng.randint(-1, 1) * z) * z ** f.prec()

        coefficients = [[list(map(entry, row)) for row in a] for a in self.coefficients]
        return Equations(coefficients, self.derivation, self.rhs and list(map(entry, self.rhs)))


def random_equations(seed, coarse=False):
    """
    Return sparse equations, of which many are not simple. Each eighth has size 3, and each third is forced.

    If ``coarse``, the order is two, and early O-terms at the highest derivative hide terms of the others.
    """
    rng = Random(seed)
    size, order = 3 if seed % 8 == 7 else 2, 2 if coarse else rng.choice([1, 1, 2])

    def entry():
        terms = rng.choice([0, 0, 1, 1, 1, 2])
        return SERIES.sum(rng.choice([-1, 1, 1, 2]) * z ** rng.choice([0, 0, 1, 1, 2]) for _ in range(terms))

    coefficients = [[[entry() for _ in range(size)] for _ in range(size)] for _ in range(order + 1)]
    for _ in range(rng.choice([1, 1, 2, 3])):
        row, j = rng.choice(coefficients[-1] if coarse else rng.choice(coefficients)), rng.randrange(size)
        row[j] = row[j].add_bigoh(rng.randint(0, 2) if coarse else rng.randint(1, 6))
    rhs = None
    if seed % 3 == 2:
        rhs = [z ** rng.randint(-1, 2), *(entry() for _ in range(size - 1))]
        rhs = [f.add_bigoh(rng.randint(3, 7)) if rng.random() < 0.3 else f for f in rhs]
        rng.shuffle(rhs)
    return Equations(coefficients, rng.choice(["d", "d", "theta"]), rhs)


def _continues(equations, c, s, q, exponents, series, forced):
    """
    Return whether further terms can make ``series t^exponents exp(q)`` a solution, as far as they reach.

    That is a linear system for these terms. With ``forced``, the first column has the right-hand side.
    """
    ring = LaurentSeriesRing(exponents.base_ring(), "t")
    t, field = ring.gen(), ring.base_ring()

    def in_t(f):
        return ring.sum(field(a) * (c * t**s) ** k for k, a in zip(f.exponents(), f.coefficients(), strict=True))

    growth = ring.sum(k * a * t**k for k, a in q.items())
    scale = (t**-s / c if equations.derivation == "d" else ring.one()) / s
    coefficients = [matrix(ring, [list(map(in_t, row)) for row in a]) for a in equations.coefficients]

    def image(phi):
        total = 0
        for a in coefficients:
            total += a * phi
            phi = scale * (phi.apply_map(lambda f: t * f.derivative()) + phi * exponents + growth * phi)
        return total

    def term(i, j, k):
        return matrix(ring, series.nrows(), series.ncols(), {(i, j): t**k}, sparse=False)

    places = [(i, j) for i in range(series.nrows()) for j in range(series.ncols())]
    end = max(f.prec() for f in series.list()) + FREE_TERMS * s
    known = sum(
        a * term(i, j, k)
        for i, j in places
        for k, a in zip(series[i, j].exponents(), series[i, j].coefficients(), strict=True)
    )
    residual = image(known)
    if forced:
        residual[:, 0] -= matrix(ring, [[in_t(f)] for f in equations.rhs])
    free = [image(term(i, j, k)) for i, j in places for k in range(series[i, j].prec(), end)]
    loss = min(0, growth.valuation()) + scale.valuation()
    reach = [
        end + min(f.valuation() + k * loss for k, a in enumerate(coefficients) for f in a[i] if f)
        for i in range(series.nrows())
    ]
    start = min(f.valuation() for m in (residual, *free) for f in m.list() if f)

    def terms(m):
        return [m[i, j][k] for i, j in places for k in range(start, reach[i])]

    return vector(field, terms(residual)) in matrix(field, list(map(terms, free))).row_space()


def block_continues(equations, block, order):
    """Return whether exact equations have solutions that start as ``block.series(order)`` does."""
    q = block.exponential_part().dict()
    return _continues(equations, *block.substitution(), q, block.exponent_matrix(), block.series(order), False)


def particular_continues(equations, particular):
    """Return whether exact equations have a solution that starts as the vector ``particular`` does."""
    logs = [[f] if isinstance(f.parent(), LaurentSeriesRing) else f.list() for f in particular]
    series = matrix([[factorial(k) * f for k, f in enumerate(entry)] for entry in logs])
    shift = matrix(QQ, series.ncols(), series.ncols(), {(k + 1, k): 1 for k in range(series.ncols() - 1)}, sparse=False)
    return _continues(equations, QQ.one(), 1, {}, shift, series, True)


def largest_order(function):
    """Return the largest order that ``function`` grants, or zero."""
    for order in range(1, LARGEST_ORDER + 1):
        try:
            function(order)
        except PrecisionError:
            return order - 1
    return LARGEST_ORDER


def _formula(block, order):
    series = [(f.prec(), f.valuation(), f.list()) for f in block.series(order).list()]
    return block.substitution(), block.exponential_part(), block.exponent_matrix(), series


def assert_holds(solutions, equations, exact):
    """Check all terms that ``solutions`` grants against a completion ``equations``, whose solutions are ``exact``."""
    assert class_polynomials(solutions) == class_polynomials(exact)
    for block in solutions:
        order = largest_order(block.series)
        same_field = [other for other in exact if other.field() is block.field()]
        is_equal = any(_formula(other, order) == _formula(block, order) for other in same_field)
        assert is_equal or block_continues(equations, block, order), f"a series to order {order}"
    if equations.rhs:
        order = largest_order(solutions.particular)
        particular = solutions.particular(order)
        is_equal = str(particular) == str(exact.particular(order))
        assert is_equal or particular_continues(equations, particular), f"a particular solution to order {order}"


def solve(equations, method):
    """Return the first terms of all formal solutions, or of the regular ones by an algorithm and a reduction."""
    if method is None:
        return equations.operator().formal_solutions(1, equations.rhs)
    return equations.operator().regular_solutions(1, method[0], equations.rhs, reduction=method[1])


def outcome(seed, method, coarse=False):
    """Solve the equations of a seed, check a result against two completions, and say which case it was."""
    equations = random_equations(seed, coarse)
    try:
        solutions = solve(equations, method)
    except PrecisionError:
        return "refused"
    except ValueError as error:
        if "underdetermined" not in str(error):
            raise
        return "underdetermined"
    rng = Random(seed)
    first = second = equations.completed(rng)
    while second == first:
        second = equations.completed(rng)
    for completion in (first, second):
        assert_holds(solutions, completion, solve(completion, method and ("poole", None)))
    return "answered"
