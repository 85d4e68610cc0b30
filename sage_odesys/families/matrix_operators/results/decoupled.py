"""Differential-algebraic equations, taken apart."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, overload

from sage.matrix.constructor import matrix as sage_matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from .... import storage
from ....algebra import fields
from ....algebra.fields import functions
from ....algebra.matrices import function_matrices
from ....algebra.matrices.function_matrices import Rows
from ....algebra.ore.calculus import Calculus
from ....algebra.types import Field, Function, SageMatrix, SageVector
from ....errors import VerificationError
from ....io import shapes
from ....io.symbolic import to_symbolic
from ....results import generic
from ....results.bases import Printed, Value
from ....results.local_coordinates import meanings
from ....results.products import Product, factored, sum_text
from ....results.spelling import Spelling
from ....results.style import Style, counted
from ....support.interrupts import accessor, protected
from ...first_order.element import LinearDifferentialSystem, system_at
from ..algorithms import arithmetic, decoupling, row_column
from ..algorithms.workspace import Workspace

if TYPE_CHECKING:
    from ..methods.reduced_forms import ReducedForms


@storage.reader("decoupling", 1)
@protected
class Decoupling(Printed, Value):
    r"""
    The equations `L y = f` as a first-order system `Z' = A Z + b` and the relations
    `y = R Z + r + \sum_j V_j(\phi_j)`, with arbitrary functions `\phi_j`.

    This describes all solutions, each exactly once, if the compatibility conditions annihilate `f`.

    EXAMPLES::

        sage: from sage_odesys import *
        sage: R.<x> = QQ[]
        sage: D = DifferentialOperatorRing(R).gen()
        sage: MatrixDifferentialOperator([[D^2, -1], [x, -1]]).decouple([0, 1])
        Decoupling into a first-order system of size 2, no free functions and no compatibility conditions
    """

    _format = ("decoupling", 1)

    def __init__(
        self,
        operator: ReducedForms,
        rhs: Sequence[Function],
        reduction: Sequence[ReducedForms],
        system: Rows,
        relations: Rows,
    ) -> None:
        self._operator, self._rhs = operator, tuple(rhs)
        self._form, self._left, self._right = reduction
        self._system, self._relations = tuple(map(tuple, system)), tuple(map(tuple, relations))
        self._rank = sum(map(any, self._form._entries))

    def _state(self) -> tuple[Any, ...]:
        return self._operator, self._rhs, (self._form, self._left, self._right), self._system, self._relations

    def __hash__(self) -> int:
        return hash(self._operator)

    def dimension(self) -> int:
        """
        Return the size of the first-order system.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: MatrixDifferentialOperator([[D^2, D^3]]).decouple().dimension()
            2
        """
        return ZZ(len(self._system))

    def system(self) -> LinearDifferentialSystem | None:
        """
        Return the first-order system `Z' = A Z + b`, or ``None`` if no differential equation is left.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: MatrixDifferentialOperator([[D^2, D^3]]).decouple().system()
            Linear differential system dY/dx = A*Y with A =
            [0 1]
            [0 0]
            sage: MatrixDifferentialOperator([[D, 1]]).decouple().system() is None
            True
        """
        if not self._system:
            return None
        return system_at(self._operator._chart, [row[:-1] for row in self._system], [row[-1] for row in self._system])

    def algebraic_relations(self) -> tuple[SageMatrix, SageVector]:
        """
        Return the matrix `R` and the vector `r` in `y = R Z + r`, which holds when the free functions are zero.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D^2, -1], [x, -1]]).decouple([0, 1]).algebraic_relations()
            (
            [1 0]
            [x 0], (0, -1)
            )
        """
        both = function_matrices.to_sage(self._relations)
        return both[:, : len(self._system)], both.column(-1)

    def free_functions(self) -> list[Any]:
        r"""
        Return the operators `V_j`, of one column each, with `L V_j = 0`: there is one for each arbitrary function.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: [V] = MatrixDifferentialOperator([[D, 1]]).decouple().free_functions(); V
            [ 1]
            [-D]
        """
        return [self._right[:, j] for j in range(self._rank, self._right.ncols())]

    def compatibility_conditions(self) -> list[Any]:
        """
        Return the operators `C_i`, of one row each, with `C_i L = 0`: `L y = f` is solvable if all `C_i(f) = 0`.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: D = DifferentialOperatorRing(QQ['x']).gen()
            sage: MatrixDifferentialOperator([[D], [D^2]]).decouple().compatibility_conditions()
            [[-D  1]]
        """
        return [self._left[i, :] for i in range(self._rank, self._left.nrows())]

    def is_consistent(self) -> bool:
        """
        Return whether the right-hand side satisfies the compatibility conditions.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: [MatrixDifferentialOperator([[D], [D^2]]).decouple([x, a]).is_consistent() for a in (0, 1)]
            [False, True]
        """
        return decoupling.is_consistent([condition(self._rhs)[0] for condition in self.compatibility_conditions()])

    @overload
    def form(self, transformation: Literal[False] = ...) -> ReducedForms: ...

    @overload
    def form(self, transformation: Literal[True]) -> tuple[ReducedForms, ReducedForms, ReducedForms]: ...

    @accessor
    def form(self, transformation: bool = False) -> Any:
        r"""
        Return `U L V = \operatorname{diag}(M, B, 0)`; with ``transformation``, return ``(form, U, V)``.

        `M` is square and column reduced, of order 1 if `L` is, and `B` is an invertible diagonal matrix of functions.

        INPUT:

        - ``transformation`` -- (default: ``False``) whether to return the multipliers too

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D, 1, 0], [x, 1, 0]]).decouple().form()
            [D - x     0     0]
            [    0     1     0]
        """
        return (self._form, self._left, self._right) if transformation else self._form

    def recover(self, Z: Any = (), free: Any = None) -> SageVector:
        r"""
        Return the solution `y` that belongs to a solution ``Z`` of :meth:`system`.

        INPUT:

        - ``Z`` -- a vector of rational functions, series or symbolic expressions; it is left out if there is no
          system. A matrix is mapped column by column.
        - ``free`` -- the values of the free functions `\phi_j`; by default zero

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: L = MatrixDifferentialOperator([[D - 1, 0, 0], [x, 1, D]])
            sage: y = L.decouple([0, 1]).recover([exp(SR(x))], free=[sin(SR(x))]); y
            (e^x, -x*e^x - cos(x) + 1, sin(x))
            sage: L(y)
            (0, 1)
        """
        if not self.is_consistent():
            raise ValueError("there is no solution: the right-hand side violates a compatibility condition")
        size, count = len(self._system), self._right.ncols() - self._rank
        if isinstance(Z, Matrix) and Z.nrows() == size:
            return sage_matrix([self.recover(column, free) for column in Z.columns()]).transpose()
        values = [
            *shapes.vector_values(() if Z is None else Z, size, "Z", "unknowns of the first-order system").values(),
            1,
            *shapes.vector_values([0] * count if free is None else free, count, "free", "free functions").values(),
        ]
        pairs = zip(arithmetic.of_functions(self._relations), self._right._entries, strict=True)
        back = self._right._new([[*row, *free_part[self._rank :]] for row, free_part in pairs])
        if not self._operator._chart.is_identity() and any(isinstance(f, Expression) for f in values):
            return self._recover_symbolic(back, values)
        return back(values)

    def _recover_symbolic(self, back: ReducedForms, values: Sequence[Any]) -> SageVector:
        """Map expressions in the user's variable, in which symbolic solutions are written at every point."""
        x, z = SR.var(back._field.variable_name()), self._operator._chart.coordinate
        top, bottom = z.numerator(), z.denominator()
        a, b, c, d = map(to_symbolic, (top[1], top[0], bottom[1], bottom[0]))
        local = back([SR(f).subs({x: (d * x - b) / (a - c * x)}) for f in values])
        return vector(SR, [f.subs({x: to_symbolic(z)}) for f in local])

    def verify(self) -> bool:
        """
        Return ``True`` after checking this decoupling, or raise :class:`VerificationError`.

        The multipliers must have two-sided inverses and give the form, whose orders must add up to the size of the
        system. The relations must map different solutions of the system to different solutions of the equations.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D^2, -1, D], [x, -1, 0]]).decouple([0, 1]).verify()
            True
        """
        operator, form = self._operator, self._form
        _check_zero(self._left * operator * self._right - form, "the multipliers do not give the form")
        for multiplier in (self._left, self._right):
            if not multiplier.is_unimodular():
                raise VerificationError("a multiplier is not unimodular")
            _check_zero(multiplier * multiplier.inverse() - 1, "a multiplier is not unimodular")
        orders = form.column_orders()
        if (
            any(map(any, form._entries[self._rank :]))
            or [order >= 0 for order in orders] != [j < self._rank for j in range(len(orders))]
            or not form.is_column_reduced()
            or sum(orders[: self._rank]) != len(self._system)
        ):
            raise VerificationError("the size of the system is not that of the form")
        self._verify_relations()
        return True

    def _verify_relations(self) -> None:
        operator, size = self._operator, len(self._system)
        field, entries = operator._field, operator._in(False)
        image = decoupling.applied_along(field, entries, self._relations, self._system)
        residuals = [f for row in image for f in row[:-1]]
        if self.is_consistent():
            residuals += [row[-1] - f for row, f in zip(image, self._rhs, strict=True)]
        if not all(map(arithmetic.looks_zero, residuals)):
            raise VerificationError("the recovered unknowns do not solve the equations")
        jets = decoupling.derivatives(field, self._relations, self._system, max(0, *map(arithmetic.order, entries)))
        columns = function_matrices.transpose([row for rows in jets for row in rows])[:size]
        calculus = Calculus(field)
        flat = [
            [e[0] if e else calculus.field.zero() for e in c] for c in calculus.into(arithmetic.of_functions(columns))
        ]
        if row_column.first_relation(calculus, flat):
            raise VerificationError("different solutions of the system give the same unknowns")

    def _summary(self) -> str:
        m, n = self._operator.dimensions()
        system = f"a first-order system of size {len(self._system)}" if self._system else "no differential equation"
        free, conditions = counted(n - self._rank, "free function"), counted(m - self._rank, "compatibility condition")
        return f"{system}, {free} and {conditions}".lower()

    def _is_violated(self) -> bool:
        values = [condition(self._rhs)[0] for condition in self.compatibility_conditions()]
        return not all(map(arithmetic.looks_zero, values))

    def _ground(self) -> Field:
        return self._operator._field.base_ring()

    def _conditions(self) -> list[Expression]:
        values = [f for row in (*self._system, *self._relations) for f in row]
        for operator in (self._operator, self._left, self._right):
            values += arithmetic.all_coefficients(operator._entries)
        # The orders of the diagonal entries of the form must not drop.
        pivots = [self._form._entries[i][i] for i in range(self._rank)]
        leading = [c for entry in pivots for c in islice(generic.coefficients_of(entry[-1:]), 1)]
        return generic.merged(generic.denominators(generic.coefficients_of(values)), generic.nonzero_factors(leading))

    def _meanings(self, style: Style, is_textbook: bool) -> list[str]:
        return meanings(style, [self._operator._chart]) if is_textbook else []

    def _textbook(self, style: Style) -> str:
        spelling, size = Spelling.readable(self._ground()), len(self._system)
        unknowns = [style.show(SR.var(f"Z{j + 1}")) for j in range(size)]

        def coefficient(f: Function) -> Product:
            if fields.is_parameter_field(f.parent()):
                return factored(style, f, spelling)
            text = style.show(f)
            return Product(QQ(text)) if text in ("1", "-1") else Product(QQ.one(), (text,))

        def combination(row: Sequence[Function], symbols: Sequence[str]) -> list[Product]:
            pairs = [(f, symbol) for f, symbol in zip(row, symbols, strict=True) if not functions.is_zero(f)]
            return [coefficient(f) * Product(QQ.one(), after=(symbol,) if symbol else ()) for f, symbol in pairs]

        lines = [
            f"{unknown}' = {sum_text(style, combination(row, [*unknowns, '']))}"
            for unknown, row in zip(unknowns, self._system, strict=True)
        ]
        free = [style.show(SR.var(f"phi{j + 1}")) for j in range(self._right.ncols() - self._rank)]
        for i, (row, operators) in enumerate(zip(self._relations, self._right._in(False), strict=True)):
            summands = combination(row, [*unknowns, ""])
            for name, entry in zip(free, operators[self._rank :], strict=True):
                summands += combination(entry, [name + "'" * k for k in range(len(entry))])
            lines.append(f"{style.show(SR.var(f'y{i + 1}'))} = {sum_text(style, summands)}")
        if free:
            lines.append(style.words("for arbitrary ") + style.listed(free))
        if self._is_violated():
            lines = [style.words("there is no solution for this right-hand side")]
        return style.titled(style.words(f"Decoupling into {self._summary()}"), lines)

    def _text(self, style: Style) -> str:
        verdict = ";\nthere is no solution for this right-hand side" if self._is_violated() else ""
        return f"Decoupling into {self._summary()}{verdict}"


def _check_zero(difference: ReducedForms, complaint: str) -> None:
    if not all(map(arithmetic.looks_zero, arithmetic.all_coefficients(difference._entries))):
        raise VerificationError(complaint)


def decouple(operator: ReducedForms, rhs: Sequence[Function], by_harris: bool) -> Decoupling:
    """Return the decoupling of an operator with a right-hand side over its own field."""
    field = operator._field
    work = Workspace(Calculus(field), operator._in(False), track=True)
    (decoupling.harris_sibuya_weinberg if by_harris else decoupling.by_reduction)(work)
    result = work.result()
    reduced = arithmetic.applied(field, result.left, rhs) if not all(map(functions.is_zero, rhs)) else rhs
    first = decoupling.first_order(field, result, reduced)
    reduction = [operator._new_from(matrix, False) for matrix in (result.form, result.left, result.right)]
    return Decoupling(operator, rhs, reduction, first.system, first.relations)
