"""Row and column reduction of an operator, and what follows from them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, TypeVar, overload

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ

from ....algebra.ore.calculus import Calculus
from ....io.shapes import choice
from ....support.interrupts import protected
from ..algorithms import row_column
from ..algorithms.workspace import Workspace
from .data import OperatorData

L = TypeVar("L", bound="ReducedForms")


@protected
class ReducedForms(OperatorData):
    """The forms that unimodular multipliers reach."""

    def _workspace(self, track: bool = False) -> Workspace:
        exact = self._exact()[0]
        return Workspace(Calculus(exact._field, self._euler), exact._entries, track)

    def _reduced(self: L, algorithm: Callable[[Workspace], object], transformation: bool) -> tuple[L, ...]:
        """Return the form alone or, with ``transformation``, followed by `U` and `V`."""
        work = self._workspace(transformation)
        algorithm(work)
        result, exact = work.result(), self._exact()[0]
        return tuple(map(exact._new, (result.form, result.left, result.right)[: 3 if transformation else 1]))

    def is_row_reduced(self) -> bool:
        """
        Return whether the nonzero rows of :meth:`leading_row_matrix` are independent.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: MatrixDifferentialOperator([[D^2, 1], [D, 0]]).is_row_reduced()
            False
        """
        return row_column.is_row_reduced(self._workspace())

    def is_column_reduced(self) -> bool:
        """
        Return whether the nonzero columns of :meth:`leading_column_matrix` are independent.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: MatrixDifferentialOperator([[D^2, 1], [D, 1]]).is_column_reduced()
            True
        """
        return row_column.is_column_reduced(self._workspace())

    def is_row_column_reduced(self) -> bool:
        """
        Return whether the operator is both row and column reduced.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: MatrixDifferentialOperator([[D^2, D], [D, D]]).is_row_column_reduced()
            True
        """
        return self.is_row_reduced() and self.is_column_reduced()

    def is_block_popov(self) -> bool:
        """
        Return whether the operator has the shape that :meth:`block_popov_form` describes.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: [MatrixDifferentialOperator([[D^2, a], [1, D]]).is_block_popov() for a in (1, D)]
            [True, False]
        """
        return row_column.is_block_popov(self._workspace())

    @overload
    def row_reduced_form(self: L, transformation: Literal[False] = ...) -> L: ...

    @overload
    def row_reduced_form(self: L, transformation: Literal[True]) -> tuple[L, L]: ...

    def row_reduced_form(self, transformation: bool = False) -> Any:
        """
        Return a row reduced `U L`, where `U` is unimodular; with ``transformation``, return ``(form, U)``.

        The orders of its nonzero rows do not depend on `U`, up to a permutation.

        INPUT:

        - ``transformation`` -- (default: ``False``) whether to return the multipliers too

        ALGORITHM:

        A relation between the leading vectors lowers the order of one row (Beckermann, Cheng and Labahn 2006;
        El Bacha 2011, section 6.2). Over K(x), contents are removed and the rows of lower order are kept in
        Popov form, which holds the degrees in `x` down.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: L = MatrixDifferentialOperator([[D^2, x*D], [D, x]])
            sage: form, U = L.row_reduced_form(transformation=True); form
            [ 0 -1]
            [ D  0]
            sage: U * L == form, U.is_unimodular()
            (True, True)
        """
        result = self._reduced(row_column.reduce_rows, transformation)
        return result[:2] if transformation else result[0]

    @overload
    def column_reduced_form(self: L, transformation: Literal[False] = ...) -> L: ...

    @overload
    def column_reduced_form(self: L, transformation: Literal[True]) -> tuple[L, L]: ...

    def column_reduced_form(self, transformation: bool = False) -> Any:
        """
        Return a column reduced `L V`, where `V` is unimodular; with ``transformation``, return ``(form, V)``.

        INPUT:

        - ``transformation`` -- (default: ``False``) whether to return the multipliers too

        ALGORITHM:

        That of :meth:`row_reduced_form`, with products on the right.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: L = MatrixDifferentialOperator([[D^2, x*D], [D, x]])
            sage: form, V = L.column_reduced_form(transformation=True); form
            [x*D + 2      -2]
            [      0       x]
            sage: L * V == form
            True
        """
        result = self._reduced(row_column.reduce_columns, transformation)
        return result[::2] if transformation else result[0]

    @overload
    def row_column_reduced_form(self: L, algorithm: str = ..., transformation: Literal[False] = ...) -> L: ...

    @overload
    def row_column_reduced_form(self: L, algorithm: str = ..., *, transformation: Literal[True]) -> tuple[L, L, L]: ...

    def row_column_reduced_form(self, algorithm: str = "blocks", transformation: bool = False) -> Any:
        """
        Return `U L V` that is row and column reduced; with ``transformation``, return ``(form, U, V)``.

        Rows and columns are sorted by decreasing order. The sum of the orders does not depend on the
        algorithm if the operator is square of full rank, but the orders themselves do.

        INPUT:

        - ``algorithm`` -- (default: ``'blocks'``) ``'blocks'`` or ``'alternate'``
        - ``transformation`` -- (default: ``False``) whether to return the multipliers too

        ALGORITHM:

        ``'blocks'`` brings a row reduced form into block shape in polynomial time, and ``'alternate'`` reduces
        rows and columns in turn (Barkatou, El Bacha, Labahn and Pflügel 2013).

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: L = MatrixDifferentialOperator([[D^3 + x, 2*D^2, x^2 + x], [D^2, x*D^2, 2*x^2 + 1], [D, x*D, 1]])
            sage: form, U, V = L.row_column_reduced_form(transformation=True)
            sage: form.row_orders(), form.is_row_column_reduced(), U * L * V == form
            ([3, 1, 1], True, True)
        """
        is_blocks = choice("algorithm", algorithm, ("blocks", "alternate")) == "blocks"
        result = self._reduced(row_column.by_blocks if is_blocks else row_column.alternate, transformation)
        return result if transformation else result[0]

    @overload
    def block_popov_form(self: L, transformation: Literal[False] = ...) -> L: ...

    @overload
    def block_popov_form(self: L, transformation: Literal[True]) -> tuple[L, L, L]: ...

    def block_popov_form(self, transformation: bool = False) -> Any:
        r"""
        Return `U L V = \operatorname{diag}(M, 0)` with `M` in two-sided block Popov form.

        The diagonal blocks of `M` have invertible leading coefficients and decreasing orders, and every other
        block has a lower order than the diagonal blocks in its row and in its column. The form is not unique.
        With ``transformation``, return ``(form, U, V)``.

        INPUT:

        - ``transformation`` -- (default: ``False``) whether to return the multipliers too

        ALGORITHM:

        Barkatou, El Bacha, Labahn and Pflügel (2013); El Bacha (2011), Corollary 6.4.2.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D^2, D], [D, x*D + 1]]).block_popov_form()
            [x^2*D^2 + x*D            -1]
            [            0       x*D + 1]
        """
        result = self._reduced(row_column.block_popov, transformation)
        return result if transformation else result[0]

    @cached_property
    def _rank_and_degree(self) -> tuple[int, int]:
        return row_column.rank_and_degree(self._workspace())

    def rank(self) -> int:
        """
        Return the largest number of rows, or of columns, that are independent over the ring of operators.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: [MatrixDifferentialOperator([[D^2, a], [D, x]]).rank() for a in (x*D, D*x)]
            [2, 1]
        """
        return ZZ(self._rank_and_degree[0])

    def solution_dimension(self) -> Any:
        """
        Return the dimension of the space of solutions of `L y = 0`; it is ``oo`` if there are free functions.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: [MatrixDifferentialOperator([[D^2, a], [D, x]]).solution_dimension() for a in (x*D, D*x)]
            [1, +Infinity]
        """
        rank, degree = self._rank_and_degree
        return ZZ(degree) if rank == self.ncols() else Infinity

    def is_unimodular(self) -> bool:
        """
        Return whether the operator has a two-sided inverse, whose coefficients may have poles.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: [MatrixDifferentialOperator([[a, D], [0, 1]]).is_unimodular() for a in (x, D)]
            [True, False]
        """
        return self.nrows() == self.ncols() and self._rank_and_degree == (self.nrows(), 0)

    def inverse(self: L) -> L:
        """
        Return the inverse of a unimodular operator, as ``~L`` does.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[x, D], [0, 1]]).inverse()
            [   1/x -1/x*D]
            [     0      1]
            sage: MatrixDifferentialOperator([[D]]).inverse()
            Traceback (most recent call last):
            ...
            ValueError: the operator is not unimodular: it has nonzero solutions
        """
        self._require_square("an inverse")
        work = self._workspace(track=True)
        if not row_column.invert(work):
            raise ValueError("the operator is not unimodular: it has nonzero solutions")
        return self._exact()[0]._new(work.result().left)

    def __invert__(self: L) -> L:
        return self.inverse()
