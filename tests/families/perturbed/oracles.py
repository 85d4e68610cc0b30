"""Worked examples, random gauges in two variables, and checks that use Sage's own arithmetic only."""

from sage.all import QQ, SR, LaurentSeriesRing, PolynomialRing, identity_matrix, lcm, matrix, prod

from sage_odesys import DifferentialOperatorRing, PerturbedSystem
from tests.oracles import cases

R = PolynomialRing(QQ, "x,eps")
F = R.fraction_field()
x, eps = F.gens()
D = DifferentialOperatorRing(R, variable="x").gen()
CASES = cases("perturbed", "system") + cases("perturbed", "scalar")
CLASSES = PolynomialRing(PolynomialRing(QQ, "x").fraction_field(), "X,u,y")


def system(rows):
    return PerturbedSystem(rows, "x", "eps")


def case_system(case):
    if case["kind"] == "system":
        return system([[SR(entry) for entry in row] for row in case["A"]])
    return system(D.parent()([SR(c) for c in case["coefficients"]]))


def random_gauge(rng, size, steps=None):
    """Return a product of elementary matrices and of shears in x and in eps."""
    result = identity_matrix(F, size)
    for shear in (eps ** rng.choice([-1, 1]), rng.choice([x, 1 / x, x + 1]), 1):
        for _ in range((steps or 2) if size > 1 else 0):
            i, j = rng.sample(range(size), 2)
            result.add_multiple_of_column(i, j, rng.choice([1, -1, 2, x, eps, x * eps]))
        result.rescale_col(rng.randrange(size), shear)
    return result


def gauge(a, t):
    return t.solve_right(a * t - t.apply_map(lambda f: f.derivative(R.gen(0))))


def valuation(f):
    return min(e[1] for e in f.numerator().exponents()) - min(e[1] for e in f.denominator().exponents())


def scalar_slopes(a):
    """Return the slopes, with repetition, from the equation for a cyclic vector."""
    n = a.nrows()
    rows = [matrix(F, 1, n, [x**i + i for i in range(n)])]
    for _ in range(n):
        rows.append(rows[-1] * a + rows[-1].apply_map(lambda f: f.derivative(R.gen(0))))
    coefficients = matrix(F, [row[0] for row in rows[:-1]]).solve_left(rows[-1][0])
    heights = {i: valuation(f) for i, f in enumerate([*coefficients, F.one()]) if f}
    slopes, i = [], n
    while i:
        slope, j = max(((QQ(heights[i] - h) / (i - j), -j) for j, h in heights.items() if j < i), default=(0, 0))
        slope, j = (slope, -j) if slope > 0 else (0, 0)
        slopes, i = [slope] * (i - j) + slopes, j
    return slopes


def _class_polynomial(modulus, terms, d):
    """Return the product of y - u over the roots X of ``modulus``, where u is in powers of eps^(-1/d)."""
    X, u, y = CLASSES.gens()
    degree = modulus.degree(X)
    ring = PolynomialRing(CLASSES.base_ring(), "u,y")
    value = y - sum((c * u ** int(-k * d) for k, c in terms.items()), CLASSES.zero())
    columns = [(value * X**i).polynomial(X) % modulus.polynomial(X) for i in range(degree)]
    return matrix(ring, [[ring(column[j]) for j in range(degree)] for column in columns]).det()


def _polynomial_in_X(expression):
    X = CLASSES.gen(0)
    field = CLASSES.base_ring()
    return sum((field(c) * X ** int(k) for c, k in SR(expression).coefficients(SR.var("X"))), CLASSES.zero())


def integrand_classes(found, expected):
    """Return the products of y - u over the nonzero integrands that were found, and over those of a case."""
    X, d = CLASSES.gen(0), lcm([u.ramification() for u in found])
    ours = []
    for u in found:
        lift = CLASSES if u.conjugates() == 1 else (lambda c: sum(CLASSES(a) * X**i for i, a in enumerate(c.list())))
        modulus = X if u.conjugates() == 1 else lift(u.field().modulus())
        terms = {k: lift(c) for k, c in u.terms().items()}
        ours += [_class_polynomial(modulus, terms, d)] * (u.multiplicity() if terms else 0)
    theirs = []
    for entry in expected:
        terms = {QQ(k): _polynomial_in_X(c) for c, k in SR(entry["integrand"]).coefficients(SR.var("eps"))}
        theirs.append(_class_polynomial(_polynomial_in_X(entry["root_of"]), terms, d))
    return prod(ours), prod(theirs)


def derivative(value):
    """Return the derivative of an element of QQ(x) or of an extension."""
    field = value.parent()
    if not hasattr(field, "modulus"):
        return value.derivative()
    modulus, lift = field.modulus(), value.lift()
    speed = -field(modulus.map_coefficients(derivative)) / field(modulus.derivative())
    return field(lift.map_coefficients(derivative)) + field(lift.derivative()) * speed


def assert_substitutes(a, root, t, b, s, order):
    """Check T' + T B = A T up to O(eps^order), for series in eps^(1/s) and A over QQ(x, eps^(1/root))."""
    field = t.base_ring().base_ring()
    ring = LaurentSeriesRing(field, t.base_ring().variable_name(), default_prec=40 * s)

    def expanded(polynomial):
        variable = field(field.base_ring().gen()) if hasattr(field, "modulus") else field.gen()
        return sum(ring(c * variable**i).shift(j * s // root) for (i, j), c in polynomial.dict().items())

    def slope(f):
        return sum((ring(derivative(f[k])).shift(k) for k in f.exponents()), ring.zero()).add_bigoh(f.prec())

    n, m = t.dimensions()
    for i in range(n):
        row = [expanded(f.numerator()) / expanded(f.denominator()) if f else None for f in a[i]]
        for j in range(m):
            residual = slope(ring(t[i, j])) + sum(ring(t[i, k]) * ring(b[k, j]) for k in range(m))
            residual -= sum(f * ring(t[k, j]) for k, f in enumerate(row) if f is not None)
            assert not residual
            assert residual.prec() >= order * s


def assert_solves(solutions):
    """Substitute each block, for a system over QQ."""
    solved = solutions.system()
    for block in solutions:
        t, s = block.transformation(), block.ramification()
        ring = t.base_ring()
        u = sum((ring(c).shift(int(k * s)) for k, c in block.terms().items()), ring.zero())
        low = min(f.valuation() for f in t.list() if f)
        assert all(f.valuation() >= 0 and f.prec() == block.order() * s for f in block.matrix().list())
        b = matrix(ring, block.multiplicity(), block.multiplicity(), block.matrix().list())
        for i in range(b.nrows()):
            b[i, i] += u
        assert_substitutes(solved.matrix(), solved.ramification(), t, b, s, solutions.order() + min(QQ(low) / s, 0))
    assert sum(block.multiplicity() * block.conjugates() for block in solutions) == solved.dimension()
