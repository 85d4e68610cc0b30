"""The resolvent of a block diagonal matrix with small blocks, at many points and without an elimination."""

from __future__ import annotations

from collections.abc import Sequence

from .. import matrices
from ..fields import inverse
from ..types import Scalar
from . import Matrix, linear


def _monic_value(coefficients: Sequence[Scalar], point: Scalar) -> Scalar:
    value = point + coefficients[0]
    for c in coefficients[1:]:
        value = value * point + c
    return value


class BlockResolvent:
    r"""
    The inverse of `\lambda - J` as a function of `\lambda`, where `J` has the diagonal ``blocks``.

    On each block it is the adjugate over the characteristic polynomial.
    """

    def __init__(self, blocks: Sequence[Matrix]) -> None:
        self._field = field = blocks[0].field
        self._polynomials: list[list[Scalar]] = []
        self._numbers: list[int] = []
        length, adjugates = max(block.nrows for block in blocks), []
        for block in blocks:
            polynomial, adjugate = linear.faddeev_leverrier(block)
            if polynomial not in self._polynomials:
                self._polynomials.append(polynomial)
            self._numbers += [self._polynomials.index(polynomial)] * block.nrows
            adjugates.append([matrices.zero(field, block.nrows, block.ncols)] * (length - block.nrows) + adjugate)
        self._adjugate = [matrices.block_diagonal(field, terms) for terms in zip(*adjugates, strict=True)]

    def __call__(self, value: Scalar) -> Matrix:
        inverses = [inverse(_monic_value(polynomial, value)) for polynomial in self._polynomials]
        divide = matrices.diagonal(self._field, [inverses[number] for number in self._numbers])
        adjugate, *lower = self._adjugate
        for term in lower:
            adjugate = adjugate.scale(value) + term
        return divide * adjugate if lower else divide
