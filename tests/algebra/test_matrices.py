"""The kernel of every kind of field, against Sage's generic code and by identities."""

from random import Random

import pytest
from sage.all import QQ, lcm, matrix, polygen

from sage_odesys.algebra import matrices
from sage_odesys.algebra.fields.extensions import simple_extension
from sage_odesys.algebra.matrices import function_matrices, graphs, linear, pencils
from sage_odesys.algebra.matrices.resolvents import BlockResolvent
from sage_odesys.algebra.matrices.spectral import minimal_polynomial, primary_components
from sage_odesys.algebra.matrices.sylvester import ShiftedSylvester, Sylvester
from tests.algebra.samples import each_field, random_matrix, random_nonzero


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


@each_field
@pytest.mark.parametrize("size", range(4))
def test_ring_identities(field, size):
    rng = Random(size)
    a, b, c = (matrices.from_sage(random_matrix(rng, field, size, size)) for _ in range(3))
    scalar, one = random_nonzero(rng, field), matrices.identity(field, size)
    assert not (a * b) * c - a * (b * c)
    assert not a * (b + c) - (a * b + a * c).reduced()
    assert not (a * b).transpose() - b.transpose() * a.transpose()
    assert not a.scale(scalar) * b - a * b.scale(scalar)
    assert not a + -a
    assert not one * a - a
    assert a.support() == set(a.to_sage().nonzero_positions())


@each_field
def test_solving_and_spectra(field):
    rng = Random(7)
    a = matrices.plus_scalar(matrices.from_sage(random_matrix(rng, field, 2, 2)), 11)
    right = matrices.from_sage(random_matrix(rng, field, 2, 2))
    assert not a * linear.inverse(a) - matrices.identity(field, 2)
    assert not a * linear.solve(a, right) - right
    annihilator = minimal_polynomial(primary_components(a))
    assert not linear.evaluate(annihilator, a)
    solution = ShiftedSylvester(a, a, annihilator)(100, right)
    assert not solution * matrices.plus_scalar(a, 100) - a * solution - right


def test_blocks_follow_those_that_they_involve():
    assert graphs.ordered_blocks(5, [(0, 3), (3, 0), (0, 4), (2, 1)]) == [[1], [2], [4], [0, 3]]


@pytest.mark.parametrize("seed", range(60))
def test_small_and_large_rational_eliminations(seed):
    rng = Random(seed)
    nrows, rank, ncols = (rng.choice([1, 2, 3, 5, 8, 30]) for _ in range(3))
    left, right = (
        matrix(QQ, *shape, lambda *_: QQ(rng.choice([0, 0, 1, -1, 5, 3**seed])) / rng.randint(1, 3))
        for shape in ((nrows, rank), (rank, ncols))
    )
    a = left * right
    rows, pivots = matrices.from_sage(a).echelon()
    assert (rows.to_sage(), tuple(pivots)) == (a.rref()[: a.rank()], a.pivots())
    null = linear.kernel(matrices.from_sage(a))
    assert tuple(null.pivots) == a.nonpivots()
    assert not a * null.basis.to_sage()
    assert null.basis.rows(null.pivots).to_sage() == matrix.identity(QQ, ncols - a.rank())


@each_field
def test_denominators_of_an_inverse(field):
    x, c = field["x"].fraction_field().gen(), field.gen()
    inverse = matrix([[1 / (x - c) ** 2, x], [(x + 1) / (x - c), 2 / (x**2 + 3)]])
    found = function_matrices.Inverse((~inverse).rows())
    assert lcm(found.denominators()).monic() == ((x - c) ** 2 * (x**2 + 3)).numerator().monic()
    assert matrix(found.rows) == inverse


@pytest.mark.parametrize("is_regular", [True, False])
def test_pencils_over_a_cubic_extension_with_a_parameter(is_regular):
    parameters = QQ["a"].fraction_field()
    y = polygen(parameters, "y")
    field = simple_extension(y**3 - parameters.gen() * y - 1, "r")
    r = field.gen()
    left, right = matrix([[1, r], [r**2, 2]]), matrix([[r, 1], [3, r]])
    sides = ([[1, 0], [0, 0]], [[r, 1], [0, r if is_regular else 0]])
    d, n = (matrices.from_sage(left * matrix(field, side) * right) for side in sides)
    assert (pencils.shrunk_subspace(d, n) is None) == is_regular == pencils.is_regular(d, n)


@each_field
def test_block_resolvents(field):
    rng = Random(5)
    blocks = [matrices.from_sage(random_matrix(rng, field, size, size)) for size in (1, 3, 2)]
    blocks.append(blocks[0])
    shifted = matrices.plus_scalar(-matrices.block_diagonal(field, blocks), 101)
    assert not BlockResolvent(blocks)(field(101)) * shifted - matrices.identity(field, 7)


def test_levels_involve_only_earlier_ones():
    entries = [(0, 3), (3, 0), (0, 1), (2, 1), (4, 2), (4, 3), (5, 5)]
    assert [sorted(level) for level in graphs.levels(6, entries)] == [[[1], [5]], [[0, 3], [2]], [[4]]]


@pytest.mark.parametrize("seed", range(5))
def test_relations_involve_only_entangled_rows(seed):
    rng = Random(seed)
    a = matrix(QQ, 9, 8, lambda i, j: rng.choice([0, 0, 0, 0, 1, 2]))
    rows = graphs.entangled_rows(9, a.nonzero_positions())
    assert a.left_nullity() == a[rows].left_nullity() > 0
    assert graphs.entangled_rows(3, [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)]) == []
