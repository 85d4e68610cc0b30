r"""
Rank reduction by compatible transformations.

One step of Moser's reduction in `x_i` replaces the vectors of power series by those whose value at `x_i = 0` lies
in some space `V` over the field of the other variables. We take `V` from the Wong sequences of Moser's pencil. It
does not depend on a basis, so the other equations preserve it, and the step adds no pole to them: this replaces the
second column reduction of Maddah (2015, lemma 8.1).

The step has a matrix only if `V` is a direct summand over the power series, which can fail from three variables
on. Then we go at once to the module that the formal solutions span. That one is free, since the `W` of
:mod:`.elimination` give a basis, and it has the true Poincaré rank. A polynomial basis is found by linear algebra.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from sage.rings.laurent_series_ring import LaurentSeriesRing

from ....algebra import fields, matrices
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.fields.functions import terms_of
from ....algebra.fields.polynomial_terms import Index, monomials
from ....algebra.matrices import Matrix, linear, pencils
from ....algebra.matrices.linear import Subspace
from ....algebra.types import Scalar
from ....local.expansion import Expansion, laurent_columns
from ....local.exponential_tree import exponential_parts
from ....local.germ import germ_of
from ....support.settings import limits
from .connection import Connection
from .least_minors import as_summand, least_minor


def _moser_subspace(connection: Connection, i: int) -> Subspace | None:
    """Return the space `V` of a step that lowers the Moser rank of `A_i`, or ``None`` if that is minimal."""
    if not connection.ranks[i]:
        return None
    leading = connection.leading_matrix(i)
    following = connection.coefficient(connection.components[i], i, -connection.ranks[i])
    image = linear.image(leading)
    rest = image.annihilator()
    d = matrices.zero(leading.field, image.dimension, leading.ncols).stack(rest)
    shrunk = pencils.shrunk_subspace(d, leading.rows(image.pivots).stack(rest * following))
    return shrunk and shrunk[0]


def _solution_span(connection: Connection, i: int, expansions: Sequence[Expansion], order: int) -> Matrix:
    r"""Return the coordinates of all `\Phi(t)` over the functions of `x_i`, below the power ``order``."""
    space, columns = connection.space, []
    for expansion in expansions:
        part, degree = expansion.part, fields.degree_over(expansion.part.field, space.others[i].field)
        for column in zip(*laurent_columns(expansion, LaurentSeriesRing(part.field, "t_"), order), strict=True):
            pieces = [[space.field.zero()] * connection.size for _ in range(part.s * degree)]
            for row, f in enumerate(column):
                for k, c in terms_of(f.add_bigoh(order * part.s)):
                    power, remainder = divmod(k, part.s)
                    value = c / part.c**power
                    for j, a in enumerate(fields.coordinates(value) if degree > 1 else [value]):
                        pieces[remainder * degree + j][row] += space.lifted(a, i) * space.gens[i] ** power
            columns += pieces
    return matrices.from_rows(space.field, columns).transpose()


def _solution_lattice(connection: Connection, i: int) -> tuple[Matrix, int]:
    """
    Return `S^{-1}` and the order of its pole, for a matrix `S` whose columns span the same module as the formal
    solutions in `x_i` over the field of the other variables.
    """
    germ = germ_of(connection.over_the_others(i))
    expansions = [Expansion(germ, part) for part in exponential_parts(germ)]
    for order in count(1):
        try:
            inverse = linear.inverse(_solution_span(connection, i, expansions, order))
        except ZeroDivisionError:
            continue
        pole = -min(connection.space.valuation(f, i) for row in inverse.entries() for f in row if f)
        if pole < order:
            return inverse, pole
    raise AssertionError("the formal solutions are independent")


def _polynomial_kernel(space: RationalFunctions, matrix: Matrix, degree: int) -> Matrix:
    """Return a basis over the constants of the polynomial vectors in the kernel, up to a total degree."""
    indices = [index for d in range(degree + 1) for index in monomials(d, len(space.names))]
    limits.check("dimension", len(indices) * matrix.ncols, "the number of unknown coefficients of the transformation")
    equations: dict[tuple[int, Index], int] = {}
    entries: dict[tuple[int, int], Scalar] = {}
    for i, row in enumerate(matrix.entries()):
        for j, terms in enumerate(space.cleared(row)[0]):
            for position, index in enumerate(indices):
                for k, c in terms.items():
                    equation = equations.setdefault((i, tuple(map(sum, zip(k, index, strict=True)))), len(equations))
                    entries[equation, position * matrix.ncols + j] = c
    kernel = linear.kernel(matrices.from_dict(space.constants, len(equations), len(indices) * matrix.ncols, entries))
    rows = [
        [space.polynomial(dict(zip(indices, vector[j :: matrix.ncols], strict=True))) for j in range(matrix.ncols)]
        for vector in kernel.basis.transpose().entries()
    ]
    return matrices.from_rows(space.field, rows, matrix.ncols).transpose()


def solution_basis(connection: Connection, i: int) -> Matrix:
    """Return a compatible polynomial `T` that gives `A_i` its true Poincaré rank, with no condition of freeness."""
    space, size, others = connection.space, connection.size, connection.space.others[i]
    inverse, pole = _solution_lattice(connection, i)
    # The vector with the coefficients v_0, ..., v_(pole - 1) is in the module when S^-1 v has no pole.
    terms = {k: connection.coefficient(inverse, i, k) for k in range(-pole, 0)}
    zero = matrices.zero(others.field, size, size)
    conditions = matrices.zero(others.field, 0, size * pole)
    for k in terms:
        conditions = conditions.stack(matrices.side_by_side([terms.get(k - j, zero) for j in range(pole)]))
    conditions = conditions.echelon()[0]
    powers = [matrices.identity(space.field, size).scale(space.gens[i] ** k) for k in range(pole + 1)]
    for degree in count():
        vectors = space.lifted_matrix(_polynomial_kernel(others, conditions, degree), i)
        generators = (matrices.side_by_side(powers[:-1]) * vectors).augment(powers[-1])
        # Every minor is divisible by x_i to the number of conditions; for a basis, the rest is a unit.
        _, columns, order = least_minor(space, generators)
        if order == conditions.nrows:
            return generators.columns(columns)
    raise AssertionError("a free module has a basis among any generators")


def rank_reduction(connection: Connection, true_ranks: Sequence[int]) -> tuple[Connection, Matrix]:
    """Return a system with the true Poincaré ranks, and the compatible transformation that leads to it."""
    space = connection.space
    total = matrices.identity(space.field, connection.size)
    for i, true_rank in enumerate(true_ranks):
        while subspace := _moser_subspace(connection, i):
            if summand := as_summand(space.others[i], subspace):
                multiples = matrices.mask(space.field, connection.size, summand.others).scale(space.gens[i])
                step = space.lifted_matrix(summand.projector(), i) + multiples
            elif connection.ranks[i] > true_rank:
                step = solution_basis(connection, i)
            else:
                break
            connection, total = connection.transformed(step), total * step
    return connection, total
