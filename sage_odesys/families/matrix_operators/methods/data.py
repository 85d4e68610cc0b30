"""A matrix of operators as data: its entries, comparison, printing, arithmetic, and the move to another point."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeVar

from sage.matrix.constructor import matrix as sage_matrix
from sage.modules.free_module_element import vector
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.structure.element import Matrix, Vector
from sage.structure.richcmp import op_EQ, op_NE
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from .... import storage
from ....algebra import fields, ore
from ....algebra.fields import functions
from ....algebra.matrices import function_matrices
from ....algebra.ore.calculus import Calculus, Entries, mapped_coefficients
from ....algebra.types import Field, Function, SageMatrix
from ....io import entries as io_entries
from ....io import shapes
from ....io.analytic import expression_of, substituted
from ....io.shapes import choice
from ....io.symbolic import to_symbolic
from ....results.chart import Chart
from ....results.style import LATEX, PLAIN, Style
from ....support.interrupts import accessor, protected
from ...first_order.element import (
    DifferentialOperatorRing,
)
from ...holder import FunctionHolder
from ..algorithms import arithmetic
from . import arguments

L = TypeVar("L", bound="OperatorData")


def is_euler(derivation: Any) -> bool:
    """Return whether the argument ``derivation`` asks for `x d/dx`."""
    return choice("derivation", derivation, ("d", "theta")) == "theta"


@protected
class OperatorData(FunctionHolder):
    r"""The state of an operator, which is a matrix in `\theta` if ``euler`` and else in `D`, and its arithmetic."""

    _noun = "coefficient"

    def __init__(self, parent: Any, entries: Entries, euler: bool = False, chart: Chart | None = None) -> None:
        super().__init__(parent, chart)
        self._entries, self._euler = tuple(tuple(map(ore.normalized, row)) for row in entries), bool(euler)

    def _new(self: L, entries: Entries, field: Field | None = None, chart: Chart | None = None) -> L:
        """Return an operator of any shape in the same derivation; by default over this field and at this point."""
        parent = self.parent()._sibling(self._field if field is None else field, (len(entries), len(entries[0])))
        result: L = parent.element_class(parent, entries, self._euler, chart or self._chart)
        return result

    def _new_from(self: L, entries: Entries, euler: bool) -> L:
        """Return :meth:`_new` of a matrix that is in either derivation."""
        return self._new(entries if euler == self._euler else arithmetic.rewritten(self._field, entries, self._euler))

    @cached_property
    def _rewritten(self) -> Entries:
        return arithmetic.rewritten(self._field, self._entries, not self._euler)

    def _in(self, euler: bool) -> Entries:
        return self._entries if euler == self._euler else self._rewritten

    def _functions(self) -> list[Function]:
        return arithmetic.all_coefficients(self._entries)

    def _refilled(self: L, field: Field, values: Sequence[Function], chart: Chart | None = None) -> L:
        return self._new(arguments.refilled(self._entries, values), field, chart)

    def _chain_rule(self: L, entries: Entries, speed: Function, chart: Chart) -> L:
        """
        Return in a new chart a matrix in `d/dx`, whose coefficients have moved already, with ``speed`` `d/dz` for
        `d/dx`.
        """
        field = speed.parent()
        if speed != 1:
            entries = [[ore.substitute(entry, (field.zero(), speed)) for entry in row] for row in entries]
        return self._new(arithmetic.rewritten(field, entries, True) if self._euler else entries, field, chart)

    def _pulled_back(self: L, g: Expression, values: Sequence[Function], chart: Chart) -> tuple[L, list[Function]]:
        x, in_d = self._field.symbol, self._in(False)
        moved = [substituted(f, x, g) for f in (*values, *arithmetic.all_coefficients(in_d))]
        _, (speed, *images) = io_entries.convert(shapes.labelled([1 / g.derivative(x), *moved], "coefficient"), str(x))
        return self._chain_rule(arguments.refilled(in_d, images[len(values) :]), speed, chart), images[: len(values)]

    def _with_rhs(self: L, rhs: Any) -> tuple[L, list[Function]]:
        if rhs is None:
            return self, [self._field.zero()] * len(self._entries)
        return self._with(shapes.vector_values(rhs, len(self._entries), "rhs", "equations"))

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("matrix operator", 1, self.parent(), self._entries, self._euler, self._chart)

    def _richcmp_(self, other: OperatorData, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        euler = self._euler and other._euler
        pairs = [
            pair for rows in zip(self._in(euler), other._in(euler), strict=True) for pair in zip(*rows, strict=True)
        ]
        return all(len(a) == len(b) and all(map(functions.identical, a, b)) for a, b in pairs) == (op == op_EQ)

    def __hash__(self) -> int:
        return hash(tuple((len(e), functions.fingerprint(e[0])) if e else 0 for row in self._entries for e in row))

    def __bool__(self) -> bool:
        return any(map(any, self._entries))

    def _scalar_ring(self, euler: bool = False) -> Any:
        r"""Return the ring of the entries; with ``euler``, one whose generator only prints as `\theta`."""
        ring: Any = DifferentialOperatorRing
        taken = [self._field.variable_name(), *fields.names_in(self._field.base_ring())]
        return ring(
            self._field, next(name for name in ("theta", "vartheta", None) if name not in taken) if euler else None
        )

    def _cells(self, style: Style) -> list[list[str]]:
        ring = self._scalar_ring(self._euler)
        return [[ring.element_class(ring, entry)._text(style) for entry in row] for row in self._entries]

    def _repr_(self) -> str:
        cells = self._cells(PLAIN)
        width = max(len(cell) for row in cells for cell in row)
        lines = ["[" + " ".join(cell.rjust(width) for cell in row) + "]" for row in cells]
        if not self._chart.is_identity():
            lines.append(
                f"at {self._chart.point_text()}, where {self.variable()} now stands for {self._chart.coordinate}"
            )
        return "\n".join(lines)

    def _latex_(self) -> str:
        text = LATEX.matrix(self._cells(LATEX))
        if self._chart.is_identity():
            return text
        return rf"{text} \quad \text{{in the local coordinate at }} {self._chart.point_text(LATEX)}"

    def _operand(self: L, other: Any, size: int) -> tuple[L, L]:
        """Return this operator and ``other`` over one field; a scalar stands for a square matrix of the given size."""
        if isinstance(other, OperatorData):
            self._require_variable(other._field.variable_name())
            entries = other._in(self._euler)
            if other._field is self._field:
                return self, self._new(entries, chart=other._chart)
            values = shapes.labelled([other._field.one(), *arithmetic.all_coefficients(entries)], "other coefficient")
            common, (_, *images) = self._with(values)
            return common, common._new(arguments.refilled(entries, images), chart=other._chart)
        if isinstance(other, Matrix):
            raw = arguments.read(other)
        else:
            raw = arguments.of_operators([[other if i == j else 0 for j in range(size)] for i in range(size)])
        self._require_variable(raw.variable)
        common, images = self._with(raw.values())
        return common, common._new_from(raw.filled(images), False)

    def _require_variable(self, name: str | None) -> None:
        if name not in (None, self._field.variable_name()):
            raise ValueError(f"the operators have different variables, {self.variable()} and {name}")

    def _common_chart(self, other: OperatorData) -> Chart:
        return other._chart if self._chart.is_identity() else self._chart

    def _times(self: L, other: Any, on_left: bool) -> L:
        """Return the product with ``other``, which is the left factor if ``on_left``."""
        mine, theirs = self._operand(other, self.dimensions()[0 if on_left else 1])
        left, right = (theirs, mine) if on_left else (mine, theirs)
        if left.ncols() != right.nrows():
            raise ValueError(f"cannot multiply a {left._shape_text()} operator by a {right._shape_text()} one")
        product = arithmetic.product(mine._field, left._entries, right._entries, self._euler)
        return mine._new(product, chart=mine._common_chart(theirs))

    def _shape_text(self) -> str:
        return f"{self.nrows()} x {self.ncols()}"

    def __mul__(self, other: Any) -> Any:
        return self(other) if isinstance(other, (Vector, list, tuple)) else self._times(other, on_left=False)

    def __rmul__(self: L, other: Any) -> L:
        return self._times(other, on_left=True)

    def __add__(self: L, other: Any) -> L:
        if isinstance(other, (int, Integer)) and other == 0:
            return self
        mine, theirs = self._operand(other, self.nrows())
        if mine.dimensions() != theirs.dimensions():
            raise ValueError(f"cannot add a {mine._shape_text()} operator and a {theirs._shape_text()} one")
        rows = [list(map(ore.add, *pair)) for pair in zip(mine._entries, theirs._entries, strict=True)]
        return mine._new(rows, chart=mine._common_chart(theirs))

    __radd__ = _add_ = __add__

    def __neg__(self: L) -> L:
        return self._new([list(map(ore.negate, row)) for row in self._entries])

    _neg_ = __neg__

    def __sub__(self: L, other: Any) -> L:
        return -(-self + other)

    _sub_ = __sub__

    def __rsub__(self: L, other: Any) -> L:
        return -self + other

    def __pow__(self: L, exponent: Any, modulus: None = None) -> L:
        power = operator.index(exponent)
        self._require_square("a power")
        if power <= 0:
            return ~(self**-power) if power else self._new(arithmetic.diagonal((self._field.one(),), self.nrows()))
        if power == 1:
            return self
        half = self ** (power // 2)
        result: L = half * half * self if power % 2 else half * half
        return result

    def _require_square(self, what: str) -> None:
        if self.nrows() != self.ncols():
            raise ValueError(f"{what} needs a square operator, not a {self._shape_text()} one")

    def __call__(self, y: Any = None, **parameters: Any) -> Any:
        """
        Apply the operator to a vector of rational functions, series or symbolic expressions, as ``L * y`` does.

        A matrix is mapped column by column.

        INPUT:

        - ``y`` -- a vector, a list or a matrix; without it, the result is :meth:`subs`
        - ``parameters`` -- values for parameters, which are put in first

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: R.<x> = QQ[]
            sage: L = MatrixDifferentialOperator([[[0, -1], [1, 0]], identity_matrix(2)])
            sage: L([x^2, 1/x]), L([sin(SR(x)), cos(SR(x))])
            (((2*x^2 - 1)/x, (x^4 - 1)/x^2), (0, 0))
        """
        if y is None or parameters:
            return self.subs(**parameters) if y is None else self.subs(**parameters)(y)
        if isinstance(y, Matrix):
            return sage_matrix([self(column) for column in y.columns()]).transpose()
        values = shapes.vector_values(y, self.ncols(), "the argument", "unknowns")
        if any(isinstance(f, Expression) for f in values.values()):
            exact = self if functions.is_analytic(self._field) else self._rational("a symbolic argument")
            x = SR.var(self._field.variable_name())
            terms = [
                [
                    expression_of(a) * SR(f).derivative(x, i)
                    for entry, f in zip(row, values.values(), strict=True)
                    for i, a in enumerate(entry)
                ]
                for row in exact._in(False)
            ]
            return vector(SR, [sum(row) for row in terms])
        common, images = self._with(values)
        return vector(common._field, arithmetic.applied(common._field, common._entries, images, self._euler))

    def __getitem__(self, index: Any) -> Any:
        """Return the scalar operator ``L[i, j]``; with slices or lists of indices, a submatrix."""
        if not (isinstance(index, tuple) and len(index) == 2):
            raise TypeError("an entry of an operator is L[i, j]")
        places = []
        for key, size in zip(index, self.dimensions(), strict=True):
            keys = key if isinstance(key, (list, tuple, range)) else [key]
            places.append(range(size)[key] if isinstance(key, slice) else [range(size)[k] for k in keys])
        if not any(isinstance(key, (slice, list, tuple, range)) for key in index):
            ring = self._scalar_ring()
            return ring.element_class(ring, self._in(False)[places[0][0]][places[1][0]])
        if not all(places):
            raise ValueError("the submatrix is empty; it must have at least one row and one column")
        return self._new([[self._entries[i][j] for j in places[1]] for i in places[0]])

    @accessor
    def nrows(self) -> int:
        """
        Return the number of equations.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[1, 2, 3]]]).nrows()
            1
        """
        return len(self._entries)

    @accessor
    def ncols(self) -> int:
        """
        Return the number of unknowns.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[1, 2, 3]]]).ncols()
            3
        """
        return len(self._entries[0])

    @accessor
    def dimensions(self) -> tuple[int, int]:
        """
        Return the numbers of equations and of unknowns.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[1, 2, 3]]]).dimensions()
            (1, 3)
        """
        return self.nrows(), self.ncols()

    @accessor
    def derivation(self) -> str:
        """
        Return ``'d'`` or ``'theta'``: the derivation in which the operator prints and gives its coefficients.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[0]], [[1]]], derivation='theta').derivation()
            'theta'
        """
        return "theta" if self._euler else "d"

    def coefficients(self, derivation: str | None = None) -> list[SageMatrix]:
        """
        Return the matrices `A_0, A_1, ...` for ``derivation``, by default for the operator's own.

        INPUT:

        - ``derivation`` -- ``'d'`` or ``'theta'``

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: L = MatrixDifferentialOperator([[[0]], [[0]], [[1]]], derivation='theta')
            sage: L.coefficients(), L.coefficients('d')
            ([[0], [0], [1]], [[0], [x], [x^2]])
        """
        entries = self._entries if derivation is None else self._in(is_euler(derivation))
        return [function_matrices.to_sage(a) for a in arithmetic.coefficient_matrices(self._field, entries)]

    def matrix(self) -> SageMatrix:
        """
        Return the immutable Sage matrix of the scalar operators, which are written in `d/dx`.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[0, 1]], [[1, 0]]], derivation='theta').matrix()
            [x*D   1]
        """
        m, n = self.dimensions()
        return function_matrices.to_sage([[self[i, j] for j in range(n)] for i in range(m)])

    def _orders(self, lines: Entries) -> list[int]:
        for line in lines:
            functions.all_vanish(arithmetic.leading_vector(self._field, line), "a leading coefficient")
        return [ZZ(arithmetic.order(line)) for line in lines]

    def order(self) -> int:
        """
        Return the highest power of the derivation, which is -1 for a zero matrix.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[0, 1]], [[1, 0]]]).order()
            1
        """
        return self._orders([[entry for row in self._entries for entry in row]])[0]

    def row_orders(self) -> list[int]:
        """
        Return the order of each row, with -1 for a zero row.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[0, 1], [0, 0]], [[1, 0], [0, 0]]]).row_orders()
            [1, -1]
        """
        return self._orders(self._entries)

    def column_orders(self) -> list[int]:
        """
        Return the order of each column, with -1 for a zero column.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[0, 1], [0, 0]], [[1, 0], [0, 0]]]).column_orders()
            [1, 0]
        """
        return self._orders(arithmetic.transpose(self._entries))

    def leading_row_matrix(self) -> SageMatrix:
        """
        Return the matrix of the coefficients, in each row, of the highest power of the operator's derivation.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[1, 2], [3, 4]], [[5, 0], [0, 0]]]).leading_row_matrix()
            [5 0]
            [3 4]
        """
        self.row_orders()
        return function_matrices.to_sage([arithmetic.leading_vector(self._field, row) for row in self._entries])

    def leading_column_matrix(self) -> SageMatrix:
        """
        Return the matrix of the coefficients, in each column, of the highest power of the operator's derivation.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: MatrixDifferentialOperator([[[1, 2], [3, 4]], [[5, 0], [0, 0]]]).leading_column_matrix()
            [5 2]
            [0 4]
        """
        self.column_orders()
        columns = [arithmetic.leading_vector(self._field, column) for column in arithmetic.transpose(self._entries)]
        return function_matrices.to_sage(function_matrices.transpose(columns))

    def adjoint(self: L) -> L:
        r"""
        Return `\sum (-d/dx)^i A_i^T`, where the `A_i` are the coefficients for `d/dx`.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: R.<x> = QQ[]
            sage: MatrixDifferentialOperator([[[0, 1]], [[x, 0]]]).adjoint()
            [-x*D - 1]
            [       1]
        """
        calculus = Calculus(self._field)
        columns = arithmetic.transpose(calculus.into(self._in(False)))
        return self._new_from(calculus.back([list(map(calculus.adjoint, column)) for column in columns]), False)

    def at(self: L, point: Any) -> L:
        """
        Return the operator in the local coordinate `z = x - p`, or `z = 1/x` at infinity.

        The result keeps the name of the variable for `z`, and so do vectors and right-hand sides that are
        given to it. Its solutions print in the original variable. ``point`` is as for
        :meth:`LinearDifferentialSystem.at`.

        INPUT:

        - ``point`` -- a constant, an algebraic number, ``oo``, or an irreducible polynomial, one root of which is
          adjoined

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: R.<x> = QQ[]
            sage: MatrixDifferentialOperator([[[-x]], [[0]], [[1]]]).at(oo)
            [x^4*D^2 + 2*x^3*D - 1/x]
            at x = oo, where x now stands for 1/x
        """
        return self._moved(point, [])[0]

    def _moved(self: L, point: Any, values: Sequence[Function]) -> tuple[L, list[Function]]:
        """Return this operator and some functions in the local coordinate at a point."""
        p = self._read_point(point)
        if p.is_origin:
            return self, list(values)
        if functions.is_analytic(self._field):
            return self._pulled_back(to_symbolic(p.substitution), values, self._chart.moved(p))
        exact, values = self._rational_with("at(p) with p != 0", values)
        exact, (x, *values) = exact._with({"the point": p.substitution, **shapes.labelled(values, "rhs")})

        def composed(f: Function) -> Function:
            return functions.compose(f, x) if f else f

        entries = mapped_coefficients(composed, exact._in(False))
        return exact._chain_rule(entries, ~x.derivative(), self._chart.moved(p)), list(map(composed, values))
