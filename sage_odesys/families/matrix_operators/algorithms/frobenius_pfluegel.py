r"""
Two methods for simple operators that adjoin the lowest exponent `\lambda` of a class (El Bacha 2011, chapters 2, 3).

Each finds a nilpotent `N` and the terms of `\Phi x^{\lambda + N}` up to the highest exponent of the class.
From there on the terms are unique.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from ....algebra import matrices
from ....algebra.matrices import Matrix, linear, stacked
from ....algebra.types import Field, Scalar
from . import polynomial_matrices
from .series_tail import regular_step
from .theta_operator import ThetaOperator

Method: TypeAlias = Callable[[ThetaOperator, Scalar, Mapping[int, int]], tuple[list[Matrix], Matrix]]
"""From the operator, the lowest exponent and the multiplicities by offset from it, to the first terms and `N`."""


def _times_epsilon(field: Field, length: int) -> Matrix:
    r"""Return the matrix that multiplies a row of Taylor coefficients by `\epsilon`."""
    return matrices.from_dict(field, length, length, {(j, j + 1): field.one() for j in range(length - 1)})


def _resonant_step(operator: ThetaOperator, exponent: Scalar, right: Matrix) -> Matrix:
    r"""Divide the series in `\epsilon` in the columns of ``right`` by `L_0(exponent + \epsilon)`."""
    terms, size, length = polynomial_matrices.taylor(operator.indicial, exponent), right.nrows, right.ncols
    toeplitz = stacked([polynomial_matrices.toeplitz_row(terms, i, length) for i in range(length)])
    solution = linear.solve(toeplitz, stacked([right.columns([j]) for j in range(length)]))
    assert solution is not None
    return matrices.side_by_side([solution.rows(range(j * size, (j + 1) * size)) for j in range(length)])


def _frobenius_series(
    operator: ThetaOperator, exponent: Scalar, chain: Sequence[Matrix], higher: Mapping[int, int]
) -> list[Matrix]:
    r"""
    Return the `g_i(exponent + \epsilon)` modulo `\epsilon^{m + \kappa}`, up to the last offset in ``higher``.

    The series starts with `\epsilon^m` times the chain, of length `\kappa`, where `m` is the multiplicity of
    the higher exponents. Each of these costs at most its multiplicity in precision, so `2 m + \kappa` is enough.
    """
    field, total = chain[0].field, sum(higher.values())
    padding = matrices.zero(field, operator.size, total)
    terms = [matrices.side_by_side([padding, *chain, padding])]
    for i in range(1, max(higher, default=0) + 1):
        epsilon = _times_epsilon(field, terms[0].ncols)
        right = -operator.image(terms.__getitem__, matrices.plus_scalar(epsilon, exponent), i, first=1)
        if i in higher:
            terms.append(_resonant_step(operator, exponent + i, right))
            terms = [term.columns(range(term.ncols - higher[i])) for term in terms]
        else:
            terms.append(regular_step(operator, exponent + i, epsilon, right))
    return terms


def frobenius(operator: ThetaOperator, root: Scalar, multiplicities: Mapping[int, int]) -> tuple[list[Matrix], Matrix]:
    r"""
    Run the generalised Frobenius method from each Jordan chain, with series in `\epsilon` for the derivatives.

    The derivatives of orders below `m` repeat solutions with higher exponents, so the columns are not independent.
    """
    field, columns, blocks = operator.wide.field, [], []
    for offset in multiplicities:
        higher = {other - offset: count for other, count in multiplicities.items() if other > offset}
        for chain in polynomial_matrices.jordan_chains(polynomial_matrices.taylor(operator.indicial, root + offset)):
            terms = _frobenius_series(operator, root + offset, chain, higher)
            columns.append([matrices.zero(field, operator.size, terms[0].ncols)] * offset + terms)
            blocks.append(_times_epsilon(field, terms[0].ncols))
    return [matrices.side_by_side(terms) for terms in zip(*columns, strict=True)], matrices.block_diagonal(
        field, blocks
    )


def pfluegel(operator: ThetaOperator, root: Scalar, multiplicities: Mapping[int, int]) -> tuple[list[Matrix], Matrix]:
    r"""
    Run the method of Barkatou and Pflügel (1999) on the pencil `\mathcal{D} = D (\theta + root) - N`.

    The series `h_1, h_2, \dots` solve `\mathcal{D} h_1 = 0` and `\mathcal{D} h_k = -D h_{k-1}`, with one column
    for each free constant. A resonance brings new constants, and constraints that act on all earlier terms.
    Then `\sum h_j \log(x)^{k-j} / (k-j)!` is the general solution with fewer than `k` logarithms.
    """
    field, size, count = operator.wide.field, operator.size, 0
    h: list[list[Matrix]] = []
    while count < sum(multiplicities.values()):
        h.append([])
        for i in range(max(multiplicities) + 1):
            rest = operator.image(h[-1].__getitem__, matrices.identity(field, count).scale(root), i, first=1)
            for j, block in operator.wide.terms(i) if len(h) > 1 else ():
                rest += block.columns(range(size, 2 * size)) * h[-2][i - j]
            pencil = polynomial_matrices.value_at(operator.indicial, root + i)
            if i in multiplicities:
                solutions = linear.kernel(pencil.augment(rest)).basis
                constants = solutions.rows(range(size, size + count))
                h, count = [[term * constants for term in terms] for terms in h], solutions.ncols
                h[-1].append(solutions.rows(range(size)))
            else:
                h[-1].append(linear.solve(pencil, -rest) or matrices.zero(field, size, count))
    known = [stacked([terms[i] for i in multiplicities]) for terms in h]
    # The derivative with respect to the logarithm moves each series to the place of the next.
    nilpotent = linear.solve(stacked(known), stacked([matrices.zero(field, known[0].nrows, count), *known[:-1]]))
    assert nilpotent is not None
    return h[-1], nilpotent
