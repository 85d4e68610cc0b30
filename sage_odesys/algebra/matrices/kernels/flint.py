"""
Matrices over ``QQ``, as an integer matrix and one denominator.

Sage's rational matrices take a gcd for each entry of each sum and product. Here sums and products
take at most one, and common factors are removed only by :meth:`RationalMatrix.reduced`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ....support.interrupts import immediate
from ...types import Factor, Field, Polynomial, SageMatrix, Scalar
from .base import Matrix

_ONE = ZZ.one()

_QUICK_SIZE, _QUICK_WORK = 12, 2 * 10**6
"""Up to this dimension, or this product of the number of entries and their bits, no operation takes long."""
_QUICK_ECHELON = 2 * 10**8
"""The same bound for the fourth power of the rank times the bits, in an elimination."""
_SMALL_SIZE, _SMALL_BITS = 24, 1000
"""Up to a square of this size, and this height, the way through Sage's rational matrices costs more than the work."""


@lru_cache(maxsize=4096)
def _space(ring: Field, nrows: int, ncols: int) -> Any:
    """Return a matrix space. Sage caches them weakly, and rebuilding one costs more than a product."""
    return MatrixSpace(ring, nrows, ncols)


def _blank(ring: Field, nrows: int, ncols: int) -> SageMatrix:
    """Return a new zero matrix. A call of its space would first search for a conversion."""
    space = _space(ring, nrows, ncols)
    return space.element_class(space, None, False, False)


def _times(matrix: SageMatrix, factor: Scalar) -> SageMatrix:
    return matrix if factor.is_one() else matrix._lmul_(factor)


class RationalMatrix(Matrix):
    """The integer matrix ``numerator`` divided by the positive integer ``denominator``."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: SageMatrix, denominator: Scalar = _ONE) -> None:
        self.numerator, self.denominator = numerator, denominator
        self.field = QQ
        self.nrows = numerator.nrows()
        self.ncols = numerator.ncols()

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[Scalar]], ncols: int) -> RationalMatrix:
        space, entries = _space(QQ, len(rows), ncols), [entry for row in rows for entry in row]
        return cls(*space.element_class(space, entries, False, True)._clear_denom())

    @classmethod
    def from_integers(cls, shape: tuple[int, int], entries: list[Scalar], denominator: Scalar) -> RationalMatrix:
        """Return the matrix with the numerators ``entries``, row by row."""
        space = _space(ZZ, *shape)
        return cls(space.element_class(space, entries, False, False), denominator)

    @classmethod
    def from_dict(cls, nrows: int, ncols: int, entries: Mapping[tuple[int, int], Scalar]) -> RationalMatrix:
        if not entries:
            return cls(_blank(ZZ, nrows, ncols))
        data = _blank(QQ, nrows, ncols)
        for position, value in entries.items():
            data[position] = value
        return cls(*data._clear_denom())

    def _aligned(self, other: RationalMatrix) -> tuple[SageMatrix, SageMatrix, Scalar]:
        """Return both numerators over a common denominator, and that denominator."""
        mine, theirs = self.denominator, other.denominator
        if mine == theirs:
            return self.numerator, other.numerator, mine
        common = mine.gcd(theirs)
        factor = theirs // common
        return _times(self.numerator, factor), _times(other.numerator, mine // common), mine * factor

    def _is_large(self) -> bool:
        return self.nrows > _QUICK_SIZE and self.nrows * self.ncols * self.numerator.height().nbits() > _QUICK_WORK

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __add__(self, other: RationalMatrix) -> RationalMatrix:
        left, right, denominator = self._aligned(other)
        return RationalMatrix(left + right, denominator)

    def __sub__(self, other: RationalMatrix) -> RationalMatrix:
        left, right, denominator = self._aligned(other)
        return RationalMatrix(left - right, denominator)

    def __neg__(self) -> RationalMatrix:
        return RationalMatrix(-self.numerator, self.denominator)

    def __mul__(self, other: RationalMatrix) -> RationalMatrix:
        if self.nrows > _QUICK_SIZE and other._is_large():
            with immediate():
                return RationalMatrix(self.numerator * other.numerator, self.denominator * other.denominator)
        return RationalMatrix(self.numerator * other.numerator, self.denominator * other.denominator)

    def scale(self, factor: Factor) -> RationalMatrix:
        value = QQ(factor)
        return RationalMatrix(_times(self.numerator, value.numerator()), self.denominator * value.denominator())

    def reduced(self) -> RationalMatrix:
        if self.denominator.is_one():
            return self
        common = self.denominator.gcd(self.numerator.gcd())
        if common.is_one():
            return self
        entries = [entry // common if entry else entry for entry in self.numerator.list()]
        return self.from_integers((self.nrows, self.ncols), entries, self.denominator // common)

    def transpose(self) -> RationalMatrix:
        return RationalMatrix(self.numerator.transpose(), self.denominator)

    def rows(self, indices: Sequence[int]) -> RationalMatrix:
        return RationalMatrix(self.numerator.matrix_from_rows(list(indices)), self.denominator)

    def columns(self, indices: Sequence[int]) -> RationalMatrix:
        return RationalMatrix(self.numerator.matrix_from_columns(list(indices)), self.denominator)

    def stack(self, other: RationalMatrix) -> RationalMatrix:
        top, bottom, denominator = self._aligned(other)
        both = _blank(ZZ, self.nrows + other.nrows, self.ncols)
        both.set_block(0, 0, top)
        both.set_block(self.nrows, 0, bottom)
        return RationalMatrix(both, denominator)

    def augment(self, other: RationalMatrix) -> RationalMatrix:
        left, right, denominator = self._aligned(other)
        both = _blank(ZZ, self.nrows, self.ncols + other.ncols)
        both.set_block(0, 0, left)
        both.set_block(0, self.ncols, right)
        return RationalMatrix(both, denominator)

    def entries(self) -> list[list[Scalar]]:
        flat, width = [entry / self.denominator for entry in self.numerator.list()], self.ncols
        return [flat[i * width : (i + 1) * width] for i in range(self.nrows)]

    def quick_kernel(self) -> tuple[RationalMatrix, list[int]] | None:
        is_small = max(self.nrows, self.ncols) * self.ncols <= _SMALL_SIZE**2
        if not self or not is_small or self.numerator.height().nbits() > _SMALL_BITS:
            return None
        # FLINT reads each column off the echelon form: its last entry is minus the denominator, at a free unknown.
        basis = self.numerator._rational_kernel_flint()
        flat, width = basis.list(), basis.ncols()
        free = [next(i for i in reversed(range(self.ncols)) if flat[i * width + j]) for j in range(width)]
        if not free:
            return RationalMatrix(basis), free
        last = flat[free[0] * width]
        common = basis.gcd() * last.sign()
        return self.from_integers((self.ncols, width), [entry // common for entry in flat], last // common), free

    def _echelon_from_kernel(self, basis: RationalMatrix, free: list[int]) -> tuple[RationalMatrix, list[int]]:
        pivots = [j for j in range(self.ncols) if j not in free]
        flat, entries = (-basis.numerator).list(), [ZZ.zero()] * (len(pivots) * self.ncols)
        for i, pivot in enumerate(pivots):
            entries[i * self.ncols + pivot] = basis.denominator
            for k, j in enumerate(free):
                entries[i * self.ncols + j] = flat[pivot * len(free) + k]
        return self.from_integers((len(pivots), self.ncols), entries, basis.denominator), pivots

    def echelon(self) -> tuple[RationalMatrix, list[int]]:
        if not self:
            return self.rows([]), []
        if kernel := self.quick_kernel():
            return self._echelon_from_kernel(*kernel)
        data = self.numerator.change_ring(QQ)
        # The entries grow with the rank.
        with immediate(min(self.nrows, self.ncols) ** 4 * self.numerator.height().nbits() > _QUICK_ECHELON):
            data.echelonize(algorithm="flint")
        pivots = list(data.pivots())
        reduced = RationalMatrix(*data._clear_denom())
        return reduced if len(pivots) == self.nrows else reduced.rows(range(len(pivots))), pivots

    def characteristic_coefficients(self) -> list[Scalar]:
        """Return the coefficients of the characteristic polynomial, lowest first."""
        with immediate(self.nrows**4 * self.numerator.height().nbits() > 10**8):
            integers = self.numerator.charpoly(algorithm="flint").list()
        return [c / self.denominator ** (self.nrows - i) for i, c in enumerate(integers)]

    def support(self) -> set[tuple[int, int]]:
        return set(self.numerator.nonzero_positions(copy=False))

    def to_sage(self) -> SageMatrix:
        result = self.numerator.change_ring(QQ)
        return result if self.denominator.is_one() else result._lmul_(~self.denominator)

    def polynomials(self, later: Sequence[RationalMatrix], ring: Field) -> list[Polynomial]:
        terms, size = [self, *later], self.nrows * self.ncols
        denominator = _ONE
        for term in reversed(terms):
            if term and not term.denominator.divides(denominator):
                denominator = denominator.lcm(term.denominator)
        zeros = [ZZ.zero()] * size
        flat = [_times(term.numerator, denominator // term.denominator).list() if term else zeros for term in terms]
        integers, scale = ring.change_ring(ZZ), ~denominator
        return [ring(integers(list(coefficients))) * scale for coefficients in zip(*flat, strict=True)]
