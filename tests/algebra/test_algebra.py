"""The kernels and the field arithmetic, against Sage's generic code and by identities."""

from random import Random

import pytest
from sage.all import QQ, NumberField, QuadraticField, matrix, polygen, prod

from sage_odesys.algebra import matrices
from sage_odesys.algebra.fields import degree_over
from sage_odesys.algebra.fields.extensions import adjoin_root
from sage_odesys.algebra.fields.factorization import factor, shift_classes
from sage_odesys.algebra.matrices import linear, pencils
from sage_odesys.algebra.matrices.sylvester import Sylvester

ONE, TWO, ROOT = QQ["a"].fraction_field(), QQ["a,b"].fraction_field(), QuadraticField(2, "r")
FIELDS = [
    QQ,
    ROOT,
    NumberField(3 * polygen(QQ) ** 3 - 2, "c"),
    ROOT.extension(polygen(ROOT) ** 2 - ROOT.gen(), "s"),
    ONE,
    TWO,
    ROOT["a"].fraction_field(),
    ONE.extension(polygen(ONE) ** 2 - ONE.gen(), "s"),
]
each_field = pytest.mark.parametrize("field", FIELDS, ids=str)


def random_matrix(rng, field, nrows, ncols):
    return matrix(
        field,
        nrows,
        ncols,
        [rng.randint(-2, 2) + rng.choice([0, 0, 1]) * rng.choice(field.gens()) for _ in range(nrows * ncols)],
    )


@each_field
@pytest.mark.parametrize("size", range(4))
def test_kernels(field, size):
    rng = Random(size)
    a, b, c = (
        random_matrix(rng, field, size, 3),
        random_matrix(rng, field, 3, size + 1),
        random_matrix(rng, field, size, 3),
    )
    ma, mb, mc = map(matrices.from_sage, (a, b, c))
    assert (ma * mb).to_sage() == a * b
    assert (ma - mc.scale(field.gen())).to_sage() == a - field.gen() * c
    assert ma.augment(mc).stack(mc.augment(ma)).columns([4, 0]).to_sage() == a.augment(c).stack(c.augment(a))[:, [4, 0]]
    assert (ma * mb).echelon()[0].to_sage() == (a * b).echelon_form()[: (a * b).rank()]
    null = linear.kernel(ma)
    assert not ma * null.basis
    assert null.dimension == 3 - a.rank()
    square = b.T * b
    assert linear.charpoly(matrices.from_sage(square)).list() == square.charpoly().list()


@each_field
def test_factorisation_and_roots(field):
    y, g = polygen(field, "y"), field.gen()
    irreducibles = [y - g, y + g + 1, y**2 - 7 * g, y**3 - g * y - 5]
    found = factor(3 * irreducibles[0] ** 2 * irreducibles[1] * irreducibles[2] * irreducibles[3], irreducibles[2])
    assert len(found) == 4
    assert all(pair in found for pair in zip(irreducibles, [2, 1, 2, 1], strict=True))
    first, root = adjoin_root(irreducibles[2], field)
    assert root**2 == 7 * g
    z = polygen(first.target, "y")
    assert prod(f for f, _ in factor(z**2 - 7 * g) if f.degree() == 1) == z**2 - 7 * g
    second, other = adjoin_root(z**2 - root - 1, field)
    assert (other**2, second(root) ** 2, degree_over(second.target, field)) == (second(root) + 1, 7 * g, 4)
    assert second.matrix(matrices.from_rows(first.target, [[root + 2]])).entries() == [[second(root + 2)]]


@pytest.mark.parametrize("field", FIELDS[:4], ids=str)
@pytest.mark.parametrize("degree", [2, 3, 4, 5, 9])
def test_roots_of_polynomials_with_denominators(field, degree):
    y = polygen(field, "y")
    polynomial = y**degree + y / 6 - QQ(5) / 14
    embedding, root = adjoin_root(polynomial, field)
    assert polynomial(root) == 0
    assert degree_over(embedding.target, field) == degree


def test_shift_classes():
    y = polygen(QQ)
    polynomials = [y - 3, y**2 - 2, y + 1, (y - 5) ** 2 - 2, (y - 1) ** 2 - 3, y - QQ(1) / 2]
    assert shift_classes(polynomials) == [[(0, 2), (4, 0)], [(0, 1), (5, 3)], [(0, 4)], [(0, 5)]]


@pytest.mark.parametrize("seed", range(40))
def test_pencils(seed):
    rng, size = Random(seed), 1 + seed % 5
    d, n = (matrix(QQ, size, size, [rng.choice([0, 0, 0, 1, -1]) for _ in range(size**2)]) for _ in range(2))
    determinant = (polygen(QQ) * d - n).det()
    md, mn = matrices.from_sage(d), matrices.from_sage(n)
    assert pencils.is_regular(md, mn) == bool(determinant)
    if not determinant:
        source, target = pencils.shrunk_subspace(md, mn)
        assert source.dimension > target.dimension
        assert not target.annihilator() * md * source.basis
        assert not target.annihilator() * mn * source.basis
        return
    space, finite = pencils.finite_part(md, mn)
    form = pencils.weierstrass_form(md, mn, space.basis, finite)
    assert linear.charpoly(finite).list() == determinant.monic().list()
    assert (form.left * md * form.right).to_sage() == matrix.identity(QQ, finite.nrows).block_sum(
        form.nilpotent.to_sage()
    )
    assert (form.left * mn * form.right).to_sage() == finite.to_sage().block_sum(
        matrix.identity(QQ, size - finite.nrows)
    )


def test_sylvester():
    a, b, right = (
        matrix(QQ, [[1, 2], [0, 7]]),
        matrix(QQ, [[0, 1, 0], [0, 0, 1], [2, 1, 0]]),
        matrix(QQ, 2, 3, range(6)),
    )
    solution = Sylvester(matrices.from_sage(a), matrices.from_sage(b), b.charpoly())(
        matrices.from_sage(right)
    ).to_sage()
    assert solution * b - a * solution == right
