"""Planted operators, and certificates in Sage's own arithmetic."""

from sage.all import SR, LaurentSeriesRing, OrePolynomialRing, matrix

from sage_odesys import DifferentialOperatorRing, MatrixDifferentialOperator
from tests.oracles import F, x

D = DifferentialOperatorRing(F).gen()
THETA = x * D
ORE = OrePolynomialRing(F, F.derivation(), "D")


def case_operator(case):
    coefficients = [[[SR(entry) for entry in row] for row in a] for a in case["coefficients"]]
    return MatrixDifferentialOperator(coefficients, case["derivation"], case["variable"])


def diagonal(entries, m=None, n=None):
    m, n = m or len(entries), n or len(entries)
    rows = [[entries[i] if i == j < len(entries) else 0 * D for j in range(n)] for i in range(m)]
    return MatrixDifferentialOperator(rows)


def random_unimodular(rng, size, steps=2, order=1):
    """Return a product of elementary matrices, one of which has a zero or a pole."""
    result = diagonal([x ** rng.randint(-1, 1), *[1] * (size - 1)])
    for _ in range(steps if size > 1 else 0):
        i, j = rng.sample(range(size), 2)
        rows = [[int(a == b) for b in range(size)] for a in range(size)]
        rows[i][j] = rng.choice([1, -2, x, x + 1]) * D ** rng.randint(0, order) + rng.randint(-1, 1)
        result = MatrixDifferentialOperator(rows) * result
    return result


def ore_product(*factors):
    """Multiply operators over QQ(x) as lists of Sage's Ore polynomials."""
    result, *others = (
        [[ORE([F(f) for f in L[i, j]]) for j in range(L.ncols())] for i in range(L.nrows())] for L in factors
    )
    for rows in others:
        result = [[sum(map(lambda a, b: a * b, row, c), ORE(0)) for c in zip(*rows, strict=True)] for row in result]
    return result


def assert_equivalent(form, U, L, V):
    """Check U L V = form, and that U and V have two-sided inverses."""
    assert ore_product(U, L, V) == ore_product(form)
    for multiplier in (U, V):
        one, inverse = ore_product(multiplier**0), multiplier.inverse()
        assert ore_product(multiplier, inverse) == one == ore_product(inverse, multiplier)


def rank_of_leading(L, side):
    """Return the rank of the leading row or column matrix, and the sorted orders of the nonzero lines."""
    rows = ore_product(L)
    lines = [line for line in (rows if side == "rows" else zip(*rows, strict=True)) if any(line)]
    orders = [max(f.degree() for f in line) for line in lines]
    return matrix(F, [[f[k] for f in line] for line, k in zip(lines, orders, strict=True)]).rank(), sorted(orders)


def assert_solves(L, solutions):
    """Substitute each block with Sage's matrices of series."""
    for block in solutions:
        (c, s), phi = block.substitution(), block.series()
        ring = LaurentSeriesRing(block.field(), "t", default_prec=60)
        t, phi = ring.gen(), phi.change_ring(ring)
        assert all(any(column) for column in phi.columns())

        def at_z(polynomial, z=c * t**s, ring=ring):
            return sum((ring.base_ring()(a) * z**k for k, a in enumerate(polynomial)), ring.zero())

        growth = sum((k * value * t**k for k, value in block.exponential_part().dict().items()), ring.zero())
        residual = 0
        for a in L.coefficients("theta"):
            residual += matrix(ring, [[at_z(f.numerator()) / at_z(f.denominator()) for f in row] for row in a]) * phi
            theta = phi.apply_map(lambda f, t=t: (t * f.derivative()).add_bigoh(f.prec() + 0))
            phi = (theta + phi * block.exponent_matrix() + growth * phi) / ring(s)
        assert not any(residual.list())
