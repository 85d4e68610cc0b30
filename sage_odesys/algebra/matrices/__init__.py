"""
Constant matrices: the constructors, which choose the kernel that suits the field.

EXAMPLES::

    sage: from sage_odesys.algebra import matrices
    sage: K.<i> = QuadraticField(-1)
    sage: M = matrices.from_rows(K, [[i, 1], [0, i]])
    sage: M * M
    [ -1 2*i]
    [  0  -1]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from sage.rings.rational_field import QQ

from ..fields import has_parameters
from ..fields.large_number_fields import is_wide
from ..types import Factor, Field, SageMatrix, Scalar
from .kernels import power_basis
from .kernels.base import Matrix
from .kernels.flint import RationalMatrix
from .kernels.fraction_rows import FractionMatrix, denominators_of
from .kernels.sparse import SparseMatrix
from .kernels.stacked import StackedMatrix

__all__ = ["Matrix"]


def from_dict(field: Field, nrows: int, ncols: int, entries: Mapping[tuple[int, int], Scalar]) -> Matrix:
    """Return the matrix with the given entries and zeros elsewhere."""
    return _build(field, nrows, ncols, entries) if entries else zero(field, nrows, ncols)


def _build(field: Field, nrows: int, ncols: int, entries: Mapping[tuple[int, int], Scalar]) -> Matrix:
    if field is QQ:
        return RationalMatrix.from_dict(nrows, ncols, entries)
    if arithmetic := denominators_of(field):
        return FractionMatrix.from_dict(arithmetic, nrows, ncols, entries)
    if is_wide(field) or not power_basis.is_stacked(field):
        return SparseMatrix.from_dict(field, nrows, ncols, entries)
    return StackedMatrix(field, _slices(field, nrows, ncols, entries), from_dict)


def _slices(field: Field, nrows: int, ncols: int, entries: Mapping[tuple[int, int], Scalar]) -> list[Matrix]:
    base = power_basis.base_of(field)
    slices: list[dict[tuple[int, int], Scalar]] = [{} for _ in range(power_basis.modulus_of(field).degree())]
    for position, entry in entries.items():
        for piece, c in zip(slices, power_basis.coordinates(field(entry)), strict=True):
            if c:
                piece[position] = c
    return [from_dict(base, nrows, ncols, piece) for piece in slices]


def from_rows(field: Field, rows: Sequence[Sequence[Scalar]], ncols: int | None = None) -> Matrix:
    """Return the matrix with the given rows; ``ncols`` is needed only if there may be none."""
    ncols = len(rows[0]) if ncols is None else ncols
    if field is QQ:
        return RationalMatrix.from_rows(rows, ncols)
    entries = {(i, j): entry for i, row in enumerate(rows) for j, entry in enumerate(row) if entry}
    return from_dict(field, len(rows), ncols, entries)


def sparse(field: Field, rows: Sequence[Sequence[Scalar]]) -> Matrix:
    """Return a matrix in a kernel that never splits its entries into coordinates; it mixes with its like only."""
    return from_rows(field, rows) if denominators_of(field) else SparseMatrix.from_rows(field, rows, len(rows[0]))


def from_sage(matrix: SageMatrix) -> Matrix:
    """Return the matrix with the entries of a Sage matrix over a constant field."""
    field, ncols = matrix.base_ring(), matrix.ncols()
    # To list the nonzero entries, Sage compares each fraction with zero.
    by_truth = has_parameters(field) and matrix.is_dense()
    entries = {divmod(k, ncols): f for k, f in enumerate(matrix.list()) if f} if by_truth else matrix.dict()
    return from_dict(field, matrix.nrows(), ncols, entries)


def from_slices(field: Field, slices: Sequence[Matrix]) -> Matrix:
    """Return the matrix over an extension with the given coordinates in the power basis."""
    matrix = StackedMatrix(field, slices, from_dict)
    return SparseMatrix.from_rows(field, matrix.entries(), matrix.ncols) if is_wide(field) else matrix


def over_smaller_field(matrix: Matrix) -> Matrix | None:
    """Return the matrix over the field below, if its kernel has one and all entries lie in it."""
    if is_wide(matrix.field) and all(entry.is_rational() for row in matrix.entries() for entry in row):
        return mapped(matrix, QQ, QQ)
    return matrix.slices[0] if isinstance(matrix, StackedMatrix) and not any(matrix.slices[1:]) else None


def slices_of(matrix: Matrix) -> Sequence[Matrix]:
    """Return the coordinates, in the power basis, of a matrix over an extension."""
    if is_wide(matrix.field):
        return _slices(matrix.field, matrix.nrows, matrix.ncols, matrix.nonzero_entries())
    assert isinstance(matrix, StackedMatrix)
    return matrix.slices


@lru_cache(maxsize=1024)
def _with_ones(field: Field, _identity: int, nrows: int, ncols: int, ones: int) -> Matrix:
    """Return the matrix whose diagonal starts with ones. The identity keeps apart fields that compare equal."""
    return _build(field, nrows, ncols, {(i, i): field.one() for i in range(ones)})


def zero(field: Field, nrows: int, ncols: int) -> Matrix:
    """Return the zero matrix."""
    return _with_ones(field, id(field), nrows, ncols, 0)


def identity(field: Field, size: int) -> Matrix:
    """Return the identity matrix."""
    return _with_ones(field, id(field), size, size, size)


def mask(field: Field, size: int, indices: Iterable[int]) -> Matrix:
    """Return the diagonal matrix with ones at ``indices``."""
    one = field.one()
    return from_dict(field, size, size, {(i, i): one for i in indices})


def diagonal(field: Field, values: Sequence[Scalar]) -> Matrix:
    """Return the diagonal matrix of ``values``."""
    return from_dict(field, len(values), len(values), {(i, i): value for i, value in enumerate(values)})


def block_diagonal(field: Field, blocks: Iterable[Matrix]) -> Matrix:
    """Return the block diagonal matrix of square ``blocks``."""
    entries, size = {}, 0
    for block in blocks:
        entries.update({(size + i, size + j): entry for (i, j), entry in block.nonzero_entries().items()})
        size += block.nrows
    return from_dict(field, size, size, entries)


def stacked(blocks: Sequence[Matrix]) -> Matrix:
    """Return the matrix with the rows of ``blocks``, of which there is at least one."""
    half = len(blocks) // 2
    return stacked(blocks[:half]).stack(stacked(blocks[half:])) if half else blocks[0]


def side_by_side(blocks: Sequence[Matrix]) -> Matrix:
    """Return the matrix with the columns of ``blocks``, of which there is at least one."""
    half = len(blocks) // 2
    return side_by_side(blocks[:half]).augment(side_by_side(blocks[half:])) if half else blocks[0]


def plus_scalar(matrix: Matrix, value: Factor) -> Matrix:
    """Return ``matrix`` plus ``value`` times the identity."""
    return matrix + identity(matrix.field, matrix.nrows).scale(value) if value else matrix


def mapped(matrix: Matrix, function: Callable[[Scalar], Scalar], field: Field) -> Matrix:
    """Return the matrix over ``field`` of the images of the nonzero entries."""
    images = {position: function(entry) for position, entry in matrix.nonzero_entries().items()}
    return from_dict(field, matrix.nrows, matrix.ncols, {key: f for key, f in images.items() if f})


def rearranged(matrix: Matrix, nrows: int, ncols: int, place: Callable[[int, int], tuple[int, int]]) -> Matrix:
    """Return the matrix of the given shape that has each nonzero entry at another ``place``."""
    if isinstance(matrix, FractionMatrix):
        return matrix.rearranged(nrows, ncols, place)
    if isinstance(matrix, StackedMatrix):
        return from_slices(matrix.field, [rearranged(piece, nrows, ncols, place) for piece in matrix.slices])
    return from_dict(matrix.field, nrows, ncols, {place(*key): f for key, f in matrix.nonzero_entries().items()})
