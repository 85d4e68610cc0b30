"""Planted Pfaffian systems, and checks that use Sage's own arithmetic only."""

import json
from itertools import product

from sage.all import QQ, SR, PolynomialRing, block_diagonal_matrix, diagonal_matrix, identity_matrix, matrix, prod

from sage_odesys import PfaffianSystem
from tests.oracles import DATA, gauge, random_gauge, random_planted

CASES = {case["id"]: case for case in json.loads((DATA / "pfaffian.json").read_text())}


def case_system(name, check=True):
    case = CASES[name]
    return PfaffianSystem([[[SR(f) for f in row] for row in a] for a in case["A"]], case["variables"], check=check)


def functions(m):
    return PolynomialRing(QQ, [f"x{i + 1}" for i in range(m)]).fraction_field()


def unit_gauge(rng, size, gens, denominators=False):
    """Return a matrix that is invertible at the origin; with ``denominators``, its inverse is no polynomial."""
    result = identity_matrix(gens[0].parent(), size)
    for _ in range(2 * size if size > 1 else 0):
        i, j = rng.sample(range(size), 2)
        result.add_multiple_of_column(i, j, rng.randint(-1, 1) + rng.choice([0, 1, -1]) * rng.choice(gens))
    if denominators:
        result.rescale_col(rng.randrange(size), 1 + sum(rng.randint(1, 2) * x for x in gens))
    return result


def hidden(rng, system, denominators=False):
    return system.gauge_transform(unit_gauge(rng, system.dimension(), system.variables(), denominators))


def in_variable(a, x):
    return matrix(x.parent(), [[f.numerator()(x) / f.denominator()(x) for f in row] for row in a])


def planted_product(rng, size, gens):
    """Return one planted block for each variable, and the matrices of their tensor product."""
    blocks = {}
    for i in rng.sample(range(len(gens)), len(gens)):
        blocks[i] = random_planted(rng, size)
        size //= blocks[i].size()
    blocks = [blocks[i] for i in range(len(gens))]
    result = []
    for i, x in enumerate(gens):
        total = identity_matrix(x.parent(), 1)
        for j, block in enumerate(blocks):
            factor = identity_matrix(x.parent(), block.size())
            if i == j:
                factor = in_variable(gauge(block.matrix(), random_gauge(rng, block.size(), shears=1)), x)
            total = total.tensor_product(factor, subdivide=False)
        result.append(total)
    return blocks, result


def planted_system(rng, size, m, denominators=False):
    """Return tuples of planted blocks, and a hidden direct sum of their tensor products."""
    gens, planted, summands = functions(m).gens(), [], []
    while room := size - sum(summand[0].nrows() for summand in summands):
        blocks, summand = planted_product(rng, room, gens)
        planted.append(blocks)
        summands.append(summand)
    matrices = [block_diagonal_matrix(list(column), subdivide=False) for column in zip(*summands, strict=True)]
    return planted, hidden(rng, PfaffianSystem(matrices, gens), denominators)


def sheared_system(rng, size, m, irregular=True):
    """
    Return an ordinary system in one variable, and a hidden Pfaffian system that is it times monomials in the others.

    The couplings vanish where the other variables do, so the associated system hides poles and logarithms.
    """
    field = functions(m)
    x, *others = rng.sample(field.gens(), m)
    powers = sorted(([rng.randint(0, 1) for _ in others] for _ in range(size)), key=sum, reverse=True)
    ordinary = matrix(field, size, size)
    for i, j in product(range(size), repeat=2):
        if all(a >= b for a, b in zip(powers[i], powers[j], strict=True)):
            pole = rng.randint(1, 3) if powers[i] != powers[j] else rng.choice([1, 1, 1, 1 + irregular])
            ordinary[i, j] = rng.choice([0, 1, 1, -1, 2]) / x**pole
    matrices = [ordinary if y == x else 0 * ordinary for y in field.gens()]
    shear = diagonal_matrix([prod(y**-k for y, k in zip(others, row, strict=True)) for row in powers])
    return x, ordinary, hidden(rng, PfaffianSystem(matrices, field.gens()).gauge_transform(shear))


def derivative(a, x):
    return a.apply_map(lambda f: f.derivative(x))


def assert_solves(system, solutions):
    """Substitute each block, over the field of rational functions in the t_i, and count."""
    ranks = system.poincare_rank()
    for block in solutions:
        phi, ring = block.series(), PolynomialRing(block.field(), len(ranks), "t")
        z = [c * t**s for t, (c, s) in zip(ring.gens(), block.substitution(), strict=True)]
        known = min(f.prec() for f in phi.list())
        phi = matrix(ring, [[f.polynomial()(*ring.gens()) for f in row] for row in phi])
        for i, (a, t) in enumerate(zip(system.matrices(), ring.gens(), strict=True)):
            s = block.substitution()[i][1]
            a = a * system.variables()[i] ** (ranks[i] + 1)
            unit = a.denominator()
            numerators = matrix(ring, [[a.base_ring().ring()(f * unit)(*z) for f in row] for row in a])
            growth = sum(k * c * t ** (k + s * ranks[i]) for k, c in block.exponential_part()[i].dict().items())
            flow = t ** (s * ranks[i]) * (t * derivative(phi, t) + phi * block.exponent_matrix(i)) + growth * phi
            residual = ring(unit(*z)) * block.substitution()[i][0] ** ranks[i] * flow - s * numerators * phi
            assert all(sum(k) >= known for f in residual.list() for k in ring(f).exponents())
        assert phi.ncols() == block.multiplicity() and all(any(column) for column in phi.columns())
    assert solutions.dimension() == system.dimension()
