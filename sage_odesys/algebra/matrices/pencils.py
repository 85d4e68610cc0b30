r"""
Square matrix pencils `\lambda D - N`.

Everything here comes from the Wong sequence `W_0 = 0`, `W_{i+1} = D^{-1}(N W_i)`. Its
limit `W` holds the infinite and the right singular blocks of the Kronecker form. So `D W` lies in
`N W`, and the pencil is regular exactly when `N` is injective on `W`.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF

from .. import fields, matrices
from ..fields.modular import reduction_of
from . import Matrix, graphs, linear
from .linear import Subspace

_SMALL_SIZE = 8
"""Up to this size an elimination is cheaper than a look at one point."""
_PRIMES, _VALUE = (1009, 1013, 1019, 1021, 1031, 1033), 389


def wong_limit(d: Matrix, n: Matrix) -> tuple[Subspace, Subspace]:
    """Return the limit `W` of the Wong sequence, and `N W`."""
    space = linear.kernel(d)
    while True:
        target = linear.image(n * space.basis)
        if space.dimension in (0, d.ncols):
            return space, target
        larger = linear.kernel(target.annihilator() * d)
        if larger.dimension == space.dimension:
            return space, target
        space = larger


def is_regular(d: Matrix, n: Matrix) -> bool:
    """Return whether the determinant of the pencil is a nonzero polynomial."""
    source, target = wong_limit(d, n)
    return source.dimension == target.dimension


def _is_evidently_regular(d: Matrix, n: Matrix) -> bool:
    """Return whether a prime proves the pencil regular, over an extension with parameters whose eliminations swell."""
    field = d.field
    if not (fields.is_storey(field) and fields.has_parameters(field) and fields.modulus_of(field).degree() > 2):
        return False
    entries = (d.scale(_VALUE) - n).nonzero_entries()
    for prime in _PRIMES:
        with suppress(ZeroDivisionError):
            reduction = reduction_of(field, GF(prime))
            images = {position: reduction(entry) for position, entry in entries.items()}
            return bool(matrix(reduction.target, d.nrows, d.ncols, images, sparse=False).rank() == d.nrows)
    return False


def _has_evidently_independent_rows(both: Matrix) -> bool:
    """Return whether the pattern, with a look at the rows that it leaves open, proves full rank with parameters."""
    if not fields.has_parameters(both.field):
        return False
    support = both.support()
    if len({i for i, _ in support}) < both.nrows:
        return False
    rest = both.rows(graphs.entangled_rows(both.nrows, support))
    return rest.has_full_rank_at_a_point() if rest.nrows > _SMALL_SIZE else linear.rank(rest) == rest.nrows


def dependent_rows(d: Matrix, n: Matrix) -> tuple[Subspace, Subspace] | None:
    """Return the whole space and its smaller image, if the rows of the pencil are dependent over the constants."""
    both = d.augment(n) if d else n
    if d.nrows > _SMALL_SIZE and _has_evidently_independent_rows(both):
        return None
    target = linear.image(both)
    if target.dimension == d.nrows:
        return None
    return linear.whole_space(d.field, d.ncols), target


def shrunk_subspace(d: Matrix, n: Matrix) -> tuple[Subspace, Subspace] | None:
    """
    Return a space `V` and the smaller space `D V + N V`, or ``None`` if the pencil is regular.

    `V` contains the kernel of `D`, and is the whole space if the rows of the pencil are dependent.
    """
    if _is_evidently_regular(d, n):
        return None
    if whole := dependent_rows(d, n):
        return whole
    limit, target = wong_limit(d, n)
    if limit.dimension == target.dimension:
        return None
    # Add the finite blocks, the limit of V -> N^-1 (D V): they shrink nothing, but then stay untouched.
    space = linear.whole_space(d.field, d.ncols)
    while (smaller := linear.kernel(linear.image(d * space.basis).annihilator() * n)).dimension < space.dimension:
        space = smaller
    space = linear.image(space.basis.augment(limit.basis))
    return space, linear.image((d * space.basis).augment(n * limit.basis))


def finite_part(d: Matrix, n: Matrix) -> tuple[Subspace, Matrix]:
    """Return the space `V` of the finite eigenvalues of a regular pencil, and `J` with `N V = D V J`."""
    if d is matrices.identity(d.field, d.nrows):
        return linear.whole_space(d.field, d.nrows), n
    left, _ = wong_limit(d.transpose(), n.transpose())
    space = linear.kernel(left.basis.transpose() * n)
    restriction = linear.solve(d * space.basis, n * space.basis)
    assert restriction is not None
    return space, restriction


@dataclass(frozen=True)
class WeierstrassForm:
    r"""
    Invertible matrices with ``left`` `(\lambda D - N)` ``right`` equal to
    `\operatorname{diag}(\lambda - J, \lambda M - 1)`, where `J` is ``finite`` and `M` is ``nilpotent``.
    """

    left: Matrix
    right: Matrix
    finite: Matrix
    nilpotent: Matrix


def weierstrass_form(d: Matrix, n: Matrix, basis: Matrix, finite: Matrix) -> WeierstrassForm:
    """Return the form of a regular pencil, given any ``basis`` of its finite part and the matrix on it."""
    infinite = wong_limit(d, n)[0].basis
    left = linear.inverse(matrices.side_by_side([d * basis, n * infinite]))
    nilpotent = left.rows(range(basis.ncols, d.nrows)) * (d * infinite)
    return WeierstrassForm(left, basis.augment(infinite), finite, nilpotent)
