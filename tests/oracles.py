"""Planted systems, random gauges, and oracles that share no code with the package."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from sage.all import QQ, SR, LaurentSeriesRing, PolynomialRing, block_diagonal_matrix, identity_matrix, matrix, oo, prod

from sage_odesys import LinearDifferentialSystem

DATA = Path(__file__).parent / "data"
R = PolynomialRing(QQ, "x")
F = R.fraction_field()
x = F.gen()
PARTS = PolynomialRing(QQ, "a,u,w,y")


def cases(name, kind):
    """Return the worked examples of one kind."""
    return [case for case in json.loads((DATA / f"{name}.json").read_text()) if case["kind"] == kind]


def case_system(case):
    """Return the system of a worked example of first order, at the origin."""
    rhs = [SR(entry) for entry in case["b"]] if "b" in case else None
    return LinearDifferentialSystem([[SR(entry) for entry in row] for row in case["A"]], rhs, case["variable"])


def case_point(case):
    return oo if case["point"] == "oo" else SR(case["point"])


def class_polynomial(minpoly, c, s, q):
    """Return the product of y - q over all conjugates, with w = 1/x; c and q are polynomials in a and u = 1/t."""
    a, u, w, y = PARTS.gens()
    norm = (u**s - PARTS(c) * w).resultant(y - PARTS(q), u)
    norm = PARTS(minpoly).resultant(norm, a)
    return norm / norm.coefficient({y: norm.degree(y)})


def class_polynomials(parts):
    """Return the sorted pairs (class polynomial, multiplicity) of exponential parts over QQ."""
    a, u, _, _ = PARTS.gens()
    result = []
    for part in parts:
        number_field = part.field()

        def lift(value, number_field=number_field):
            return PARTS(value) if number_field is QQ else value.polynomial()(a)

        c, s = part.substitution()
        q = sum((lift(value) * u ** (-k) for k, value in part.exponential_part().dict().items()), PARTS.zero())
        minpoly = a if number_field is QQ else number_field.polynomial()(a)
        result.append((class_polynomial(minpoly, lift(c), s, q), part.multiplicity()))
    return sorted(result)


def assert_solves(system, solutions):
    """Substitute each block into a rational system with Sage's matrices of series, and count."""
    for block in solutions:
        (c, s), phi = block.substitution(), block.series()
        ring = LaurentSeriesRing(block.field(), "t", default_prec=60)
        t = ring.gen()
        z, phi = c * t**s, phi.change_ring(ring)

        def at_z(polynomial, z=z, ring=ring):
            return sum((ring.base_ring()(a) * z**k for k, a in enumerate(polynomial)), ring.zero())

        a = matrix(ring, [[at_z(f.numerator()) / at_z(f.denominator()) for f in row] for row in system.matrix()])
        growth = sum((k * value * t**k for k, value in block.exponential_part().dict().items()), ring.zero())
        theta = phi.apply_map(lambda f, t=t: (t * f.derivative()).add_bigoh(f.prec()))
        residual = theta + phi * block.exponent_matrix() + growth * phi - s * z * a * phi
        assert not any(residual.list())
        assert phi.ncols() == block.multiplicity()
        assert all(any(column) for column in phi.columns())
    assert sum(block.multiplicity() * block.conjugates() for block in solutions) == system.dimension()


@dataclass
class Planted:
    """Solutions t^C exp(q) with x = c t^s over QQ(a), where c and q are polynomials in a and u = 1/t."""

    minpoly: object
    c: object
    s: int
    q: object
    exponents: object = field(default_factory=lambda: matrix(QQ, [[0]]))

    def polynomial(self):
        return class_polynomial(self.minpoly, self.c, self.s, self.q)

    def slope(self):
        return QQ(max(PARTS(self.q).degree(PARTS.gen(1)), 0)) / self.s

    def size(self):
        return PARTS(self.minpoly).degree() * self.s * self.exponents.nrows()

    def matrix(self):
        """Return the system over QQ(x) for the functions a^i u^j t^C exp(q)."""
        a, u, w, _ = PARTS.gens()
        degree, m = PARTS(self.minpoly).degree(), self.exponents.nrows()
        basis = [(i, j) for j in range(self.s) for i in range(degree)]
        growth = -u * PARTS(self.q).derivative(u)
        rows = []
        for i, j in basis:
            image = (a**i * u**j * (growth - j)).polynomial(u)
            image = sum(PARTS(b) * u ** (k % self.s) * (self.c * w) ** (k // self.s) for k, b in enumerate(image))
            image = PARTS(image).reduce([PARTS(self.minpoly)])
            rows.append([F(image.coefficient({a: k, u: l})(0, 0, 1 / x, 0)) for k, l in basis])
        one = identity_matrix(F, len(basis))
        total = matrix(F, rows).tensor_product(identity_matrix(F, m)) + one.tensor_product(
            self.exponents.change_ring(F)
        )
        return matrix(F, total.rows()) / (self.s * x)


def random_planted(rng, largest):
    """Return a block of size at most ``largest`` whose field and ramification are minimal."""
    a, u, _, _ = PARTS.gens()
    while True:
        minpoly = rng.choice([a, a, a, a**2 + 1, a**2 - 2, a**3 - 2])
        s, m = rng.choice([1, 1, 2, 2, 3, 4]), rng.choice([1, 1, 1, 2, 2, 3])
        c = rng.choice([1, -1, 2, 3]) + (a if minpoly != a and rng.random() < 0.5 else 0) if s > 1 else 1
        # Few values for the leading terms make different blocks share them.
        q = sum(
            (rng.choice([0, 1, 1, -2]) + rng.choice([0, 0, 1]) * a * (minpoly != a)) * u**k
            for k in range(1, rng.randint(0, 2 * s) + 1)
        )
        exponents = matrix(QQ, m, m, {(i, i + 1): rng.randint(0, 1) for i in range(m - 1)}) + QQ(
            rng.randint(-2, 2)
        ) / rng.choice([1, 1, 3])
        if m > 1 and rng.random() < 0.4:
            exponents[m - 1, m - 2] = rng.choice([2, -1, 1])
        block = Planted(minpoly, PARTS(c), s, PARTS(q), exponents)
        if block.size() <= largest and block.polynomial().is_squarefree():
            return block


def random_gauge(rng, size, field=F, shears=2):
    """Return a product of constant, elementary and shearing matrices."""
    variable, result = field.gen(), identity_matrix(field, size)
    for _ in range(shears + 1):
        for _ in range(size if size > 1 else 0):
            i, j = rng.sample(range(size), 2)
            result.add_multiple_of_column(i, j, rng.randint(-2, 2) + rng.choice([0, 0, 1]) * variable)
        if shears:
            result.rescale_col(rng.randrange(size), variable ** rng.choice([-1, 1, 1]))
    return result


def gauge(a, t):
    """Return T^-1 (A T - T') by Sage's own arithmetic."""
    return t.solve_right(a * t - t.derivative(t.base_ring().gen()))


def planted_system(rng, size):
    """Return blocks of total size ``size`` in different classes, and a matrix that couples and hides them."""
    blocks = []
    while (room := size - sum(block.size() for block in blocks)) > 0:
        block = random_planted(rng, room)
        if all(block.polynomial().gcd(other.polynomial()).is_constant() for other in blocks):
            blocks.append(block)
    a = block_diagonal_matrix([block.matrix() for block in blocks], subdivide=False).dense_matrix()
    first = 0
    for block in blocks:
        first += block.size()
        for i in range(first - block.size(), first):
            for j in range(first, size):
                a[i, j] += rng.choice([0, 0, 1, -1]) * x ** rng.randint(-2, 1)
    return blocks, gauge(a, random_gauge(rng, size))


def scalar_slopes(operator):
    """Return the slopes, with repetition, of the lower hull of the points (i, valuation of a_i - i)."""
    heights = {
        i: f.numerator().valuation() - f.denominator().valuation() - i for i, f in enumerate(operator.list()) if f
    }
    i = max(k for k, height in heights.items() if height == min(heights.values()))
    slopes = [QQ(0)] * i
    while i < operator.order():
        slope, following = min((QQ(height - heights[i]) / (k - i), -k) for k, height in heights.items() if k > i)
        slopes += [slope] * (-following - i)
        i = -following
    return slopes


def jordan_sizes(exponents):
    """Return the sorted sizes of the Jordan blocks of a matrix, over the algebraic closure."""
    sizes = []
    for f, _ in exponents.charpoly().factor():
        ranks = [(f(exponents) ** k).rank() for k in range(exponents.nrows() + 2)]
        for k in range(1, exponents.nrows() + 1):
            sizes += [k] * (ranks[k - 1] - 2 * ranks[k] + ranks[k + 1])
    return sorted(sizes)


def total_polynomial(parts):
    """Return the product of y - q over all exponential parts."""
    return prod(polynomial**multiplicity for polynomial, multiplicity in class_polynomials(parts))
