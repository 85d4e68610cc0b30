"""Eigenvalues from little data: the valuations of the entries alone, or the first two terms of the matrix."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ
from scipy.optimize import linear_sum_assignment  # type: ignore[import-untyped, import-not-found, unused-ignore]

from ....algebra import matrices
from ....algebra.fields import tidy
from ....algebra.matrices import Matrix, linear
from ....algebra.types import Polynomial, Rational, Scalar

Vertex = tuple[int, int]
"""The size of a principal submatrix, and the least weight of an assignment in one of that size."""


def _supporting_vertex(weights: Mapping[tuple[int, int], int], size: int, slope: Rational) -> Vertex:
    """Return the best assignment when each diagonal entry may be replaced by ``slope``."""
    numerator, denominator = int(slope.numerator()), int(slope.denominator())
    cost = np.full((size, size), np.inf)
    for position, weight in weights.items():
        cost[position] = weight * denominator
    replaced = {i for i in range(size) if numerator < cost[i, i]}
    for i in replaced:
        cost[i, i] = numerator
    used = [(i, j) for i, j in zip(*linear_sum_assignment(cost), strict=True) if i != j or i not in replaced]
    return len(used), sum(weights[position] for position in used)


def tropical_roots(weights: Mapping[tuple[int, int], int], size: int) -> list[Rational]:
    """
    Return the roots of the min-plus characteristic polynomial of a matrix with the finite entries ``weights``.

    They are the slopes of the lower hull of its coefficients. The assignment for the slope of a chord
    shows that the chord is an edge, or gives a new vertex. The costs are small integers, so floating point is exact.
    """
    steepest = QQ(2 * size * max(map(abs, weights.values()), default=0) + 1)
    vertices, roots = [_supporting_vertex(weights, size, steepest)], []
    count, weight = 0, 0
    while vertices[0][0] > count:
        slope = QQ(vertices[-1][1] - weight) / (vertices[-1][0] - count)
        between = _supporting_vertex(weights, size, slope)
        if between[1] - weight < slope * (between[0] - count):
            vertices.append(between)
        else:
            roots += [slope] * (vertices[-1][0] - count)
            count, weight = vertices[-1]
            vertices = vertices[:-1] or vertices
    return roots + [Infinity] * (size - count)


def _jordan_chains(shifted: Matrix) -> tuple[list[list[Matrix]], Matrix]:
    """Return the chains of the eigenvalue zero, the longest first and each from its head, and a complement."""
    power = matrices.identity(shifted.field, shifted.nrows)
    kernels = [linear.kernel(power)]
    while (larger := linear.kernel(power := power * shifted)).dimension > kernels[-1].dimension:
        kernels.append(larger)
    chains: list[list[Matrix]] = []
    for level in range(len(kernels) - 1, 0, -1):
        known = matrices.side_by_side([kernels[level - 1].basis, *(chain[-level] for chain in chains)])
        _, pivots = known.augment(kernels[level].basis).echelon()
        heads = [kernels[level].basis.columns([j - known.ncols]) for j in pivots if j >= known.ncols]
        chains += [list(linear.orbit(shifted, head)) for head in heads]
    return chains, linear.image(power).basis


def lidskii_polynomials(leading: Matrix, second: Matrix, eigenvalue: Scalar) -> Iterator[tuple[int, Polynomial]]:
    r"""
    Yield each size `n_j` of a Jordan block of an eigenvalue, with the monic `\det(L_j - X^{n_j} E_j)`.

    The entries of `L_j` are those of ``second`` between the left and right eigenvectors of the blocks of size
    at least `n_j`. If it is singular, the polynomial vanishes at zero and is the last.
    """
    chains, complement = _jordan_chains(matrices.plus_scalar(leading, -eigenvalue))
    dual = linear.inverse(matrices.side_by_side([*(vector for chain in chains for vector in chain), complement]))
    sizes = [len(chain) for chain in chains]
    left = dual.rows([sum(sizes[:i]) for i in range(len(sizes))])
    corners = left * second * matrices.side_by_side([chain[-1] for chain in chains])
    for size in sorted(set(sizes), reverse=True):
        these, others = range(sizes.count(size)), range(sizes.count(size), corners.nrows)
        polynomial = linear.charpoly(corners.block(these))
        ring = polynomial.parent()
        yield size, ring({k * size: tidy(c) for k, c in polynomial.dict().items()})
        if not polynomial[0]:
            return
        # The Schur complement holds the determinants for the smaller blocks.
        reduced = linear.inverse(corners.block(these)) * corners.rows(these).columns(others)
        corners = corners.block(others) - corners.rows(others).columns(these) * reduced
