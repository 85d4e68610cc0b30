"""The interface that every matrix kernel implements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from sage.matrix.constructor import matrix

from ...types import Factor, Field, Polynomial, SageMatrix, Scalar

M = TypeVar("M", bound="Matrix")


class Matrix(ABC):
    """
    An immutable matrix over a field.

    Both operands of an operation are over the same field: nothing is coerced. ``*`` is the
    matrix product, and the truth value says whether the matrix is nonzero.
    """

    __slots__ = ("field", "ncols", "nrows")

    field: Field
    nrows: int
    ncols: int

    @abstractmethod
    def __bool__(self) -> bool: ...

    @abstractmethod
    def __add__(self: M, other: Any) -> M: ...

    @abstractmethod
    def __neg__(self: M) -> M: ...

    @abstractmethod
    def __mul__(self: M, other: Any) -> M: ...

    @abstractmethod
    def scale(self: M, factor: Factor) -> M:
        """Return the product with a scalar, which may be an integer."""

    @abstractmethod
    def transpose(self: M) -> M: ...

    @abstractmethod
    def rows(self: M, indices: Sequence[int]) -> M:
        """Return the matrix of the given rows."""

    @abstractmethod
    def columns(self: M, indices: Sequence[int]) -> M:
        """Return the matrix of the given columns."""

    @abstractmethod
    def stack(self: M, other: Any) -> M:
        """Return this matrix on top of ``other``."""

    def entries(self) -> list[list[Scalar]]:
        """Return the rows as new lists of field elements. A kernel defines this, or :meth:`nonzero_entries`."""
        rows = [[self.field.zero()] * self.ncols for _ in range(self.nrows)]
        for (i, j), entry in self.nonzero_entries().items():
            rows[i][j] = entry
        return rows

    @abstractmethod
    def echelon(self: M) -> tuple[M, list[int]]:
        """Return the nonzero rows of the reduced row echelon form, and the pivot columns."""

    def __sub__(self: M, other: Any) -> M:
        return self + (-other)

    @classmethod
    def sum_of_products(cls: type[M], pairs: Sequence[tuple[Any, Any]]) -> M:
        """Return the sum of the products of at least one pair. A kernel can save the work on the partial sums."""
        total: M = pairs[0][0] * pairs[0][1]
        for left, right in pairs[1:]:
            total += left * right
        return total

    def reduced(self: M) -> M:
        """Return the same matrix in its most compact representation, for keeping."""
        return self

    def quick_kernel(self: M) -> tuple[M, list[int]] | None:
        """Return the basis of the null space that is the identity at the free unknowns, and these, if that is quick."""
        return None

    def has_full_rank_at_a_point(self) -> bool:
        """Return whether a value of the parameters modulo a prime, if the kernel has a cheap one, proves full rank."""
        return False

    def polynomials(self, later: Sequence[Any], ring: Field) -> list[Polynomial]:
        """Return, row by row, the entries in ``ring`` of the polynomial with this and the ``later`` coefficients."""
        return self.polynomials_of([term.nonzero_entries() for term in (self, *later)], ring)

    def polynomials_of(self, terms: Sequence[Mapping[tuple[int, int], Scalar]], ring: Field) -> list[Polynomial]:
        """Return :meth:`polynomials` for coefficients of this shape, each given by its nonzero entries."""
        result, zero = [ring.zero()] * (self.nrows * self.ncols), self.field.zero()
        for position in set().union(*terms):
            result[position[0] * self.ncols + position[1]] = ring([term.get(position, zero) for term in terms])
        return result

    def augment(self: M, other: Any) -> M:
        """Return this matrix to the left of ``other``."""
        return self.transpose().stack(other.transpose()).transpose()

    def block(self: M, indices: Sequence[int]) -> M:
        """Return the principal submatrix on ``indices``."""
        return self.rows(indices).columns(indices)

    def support(self) -> set[tuple[int, int]]:
        """Return the positions of the nonzero entries."""
        return {(i, j) for i, row in enumerate(self.entries()) for j, entry in enumerate(row) if entry}

    def nonzero_entries(self) -> Mapping[tuple[int, int], Scalar]:
        """Return the nonzero entries by position."""
        rows = self.entries()
        return {(i, j): rows[i][j] for i, j in self.support()}

    def scaled_entries(self, scale: Any) -> Mapping[tuple[int, int], Scalar]:
        """Return the nonzero entries of the product with an invertible diagonal matrix."""
        return (self * scale).nonzero_entries()

    def denominators(self) -> list[Scalar]:
        """Return, in a field of fractions, polynomials whose least common multiple is the common denominator."""
        return [self.field(entry.denominator()) for entry in self.nonzero_entries().values()]

    def to_sage(self) -> SageMatrix:
        """Return a new Sage matrix with the same entries."""
        return matrix(self.field, self.nrows, self.ncols, self.entries())

    def __repr__(self) -> str:
        return repr(self.to_sage())
