r"""
The splitting lemma in several variables (Maddah 2015, theorem 7.2).

The constant terms of the matrices `N_i = x_i^{p_i+1} A_i` commute. Two of their common invariant subspaces are
*separated* by `x_i` if the eigenvalues of `N_i(0)` on them are different and, when `p_i = 0`, not an integer apart. The
thesis omits the last condition. Each block of `T` between two subspaces comes, monomial by monomial, from the
Sylvester equations of a variable that separates them; integrability makes it right for the others too.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise, permutations
from math import comb

from ....algebra import matrices, series
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.fields.polynomial_terms import Index, monomials
from ....algebra.matrices import Matrix, linear
from ....algebra.matrices.spectral import minimal_polynomial
from ....algebra.matrices.sylvester import ShiftedSylvester
from ....algebra.series.multivariate import divisors, minus
from ....algebra.types import Polynomial
from ....local.local_system import ThetaSystem
from ....local.splitting import separable_groups
from ....support.settings import limits
from .components import components_of
from .connection import Connection
from .formal_solver import restricted


@dataclass(frozen=True)
class _Summand:
    """A common invariant subspace, and for each variable the polynomial that vanishes on its group of eigenvalues."""

    basis: Matrix
    annihilators: tuple[Polynomial, ...]


def summands(connection: Connection) -> list[_Summand]:
    """Return the finest decomposition into subspaces of which every two are separated."""
    one = matrices.identity(connection.space.constants, connection.size)
    found = [_Summand(one, ())]
    for component in components_of(connection):
        leading, groups = component.numerator[connection.space.origin], []
        for group in separable_groups(ThetaSystem(series.constant(one), series.constant(leading), component.rank)):
            groups.append(minimal_polynomial(group))
        found = [
            _Summand(linear.image(summand.basis * kernel.basis).basis, (*summand.annihilators, annihilator))
            for summand in found
            for annihilator in groups
            if (kernel := linear.kernel(linear.evaluate(annihilator, restricted(leading, summand.basis)))).dimension
        ]
    return sorted(found, key=lambda summand: linear.image(summand.basis).pivots)


def _summed(space: RationalFunctions, terms: Mapping[Index, Matrix], size: int) -> Matrix:
    """Return a matrix polynomial as a matrix of functions."""
    tables = {index: term.entries() for index, term in terms.items() if term}
    rows = [[space.polynomial({k: t[i][j] for k, t in tables.items()}) for j in range(size)] for i in range(size)]
    return matrices.from_rows(space.field, rows)


def split(connection: Connection, order: int) -> tuple[Connection, Matrix]:
    """Return the block diagonal system and `T`; the `N_i` and `T` are cut below the total degree ``order``."""
    space, size, ranks = connection.space, connection.size, connection.ranks
    field, variables, parts = space.constants, range(len(ranks)), summands(connection)
    limits.check("series_terms", comb(order - 1 + len(ranks), len(ranks)), "the number of terms")
    frame = matrices.side_by_side([part.basis for part in parts])
    inverse, one = linear.inverse(frame), matrices.identity(field, size)
    blocks = [range(*ends) for ends in pairwise(accumulate((part.basis.ncols for part in parts), initial=0))]
    indices = [index for degree in range(order) for index in monomials(degree, len(ranks))]
    n = [{k: inverse * component.expanded[k] * frame for k in indices} for component in components_of(connection)]
    t, b = {space.origin: one}, [{space.origin: terms[space.origin]} for terms in n]
    solvers: dict[tuple[int, int], tuple[int, ShiftedSylvester]] = {}
    for u, v in permutations(range(len(parts)), 2):
        # Each pair of summands takes the Sylvester equations of the first variable that separates it.
        i = next(i for i in variables if parts[u].annihilators[i] != parts[v].annihilators[i])
        leading = n[i][space.origin]
        solvers[u, v] = (
            i,
            ShiftedSylvester(leading.block(blocks[u]), leading.block(blocks[v]), parts[v].annihilators[i]),
        )

    def known(i: int, index: Index) -> Matrix:
        r"""Return what the lower terms of `T` give to a coefficient of `N_i T - x_i^{p_i} \theta_i T - T B_i`."""
        total = n[i][index]
        for lower in divisors(index):
            if any(lower) and lower != index and t[lower]:
                total += n[i][minus(index, lower)] * t[lower] - t[lower] * b[i][minus(index, lower)]
        if 0 < ranks[i] < index[i]:
            total -= t[(*index[:i], index[i] - ranks[i], *index[i + 1 :])].scale(index[i] - ranks[i])
        return total

    for index in indices[1:]:
        rights = [known(i, index) for i in variables]
        t[index] = matrices.zero(field, size, size)
        for (u, v), (i, solver) in solvers.items():
            if right := rights[i].rows(blocks[u]).columns(blocks[v]):
                t[index] += one.columns(blocks[u]) * solver(0 if ranks[i] else index[i], right) * one.rows(blocks[v])
        for i in variables:
            b[i][index] = matrices.block_diagonal(field, [rights[i].block(block) for block in blocks])
    form = [_summed(space, b[i], size).scale(space.gens[i] ** -(ranks[i] + 1)) for i in variables]
    total = _summed(space, {index: frame * term for index, term in t.items()}, size)
    is_exact = not any(connection.residual(total, i) - total * form[i] for i in variables)
    return Connection(space, form, None if is_exact else (order, ranks)), total


def is_split(connection: Connection) -> bool:
    """Return whether the system is block diagonal, up to the order of the unknowns, along its :func:`summands`."""
    block_of: dict[int, int] = {}
    for number, summand in enumerate(summands(connection)):
        rows = {row for row, _ in summand.basis.support()}
        if len(rows) != summand.basis.ncols:
            return False
        block_of.update(dict.fromkeys(rows, number))
    return all(block_of[i] == block_of[j] for component in connection.components for i, j in component.support())
