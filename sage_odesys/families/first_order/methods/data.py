"""A system as data: its entries, comparison, printing, and the move to another point."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeVar

from sage.misc.latex import latex
from sage.modules.free_module_element import vector
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.structure.richcmp import op_EQ, op_NE
from sage.symbolic.ring import SR

from .... import storage
from ....algebra.fields import functions
from ....algebra.fields.factorization import factor, sort_key
from ....algebra.matrices import function_matrices
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Expression, Field, Function, SageMatrix, SageVector
from ....io import entries, shapes
from ....io.analytic import substituted
from ....io.symbolic import to_symbolic
from ....io.text import writing
from ....results.chart import Chart
from ....results.style import LATEX, PLAIN
from ....support.garbage import without_collections
from ....support.interrupts import accessor, protected
from ....transforms.gauge import pulled_back
from ...holder import FunctionHolder
from ..results.plottable_lists import Singularities
from ..results.problem import SystemProblem

S = TypeVar("S", bound="SystemData")


@protected
class SystemData(FunctionHolder):
    """The state of a system, and the methods that only read it."""

    _noun = "entry"

    def __init__(self, parent: Any, rows: Rows, rhs: Sequence[Function], chart: Chart | None = None) -> None:
        super().__init__(parent, chart)
        self._rows, self._rhs = tuple(map(tuple, rows)), tuple(rhs)

    def _new(self: S, rows: Rows, rhs: Sequence[Function] | None = None, chart: Chart | None = None) -> S:
        """Return a system with entries in any one coefficient field; by default homogeneous and at this point."""
        field = rows[0][0].parent()
        parent = self.parent()._sibling(field, len(rows))
        result: S = parent.element_class(parent, rows, rhs or [field.zero()] * len(rows), chart or self._chart)
        result._over_closure = self._over_closure
        return result

    def _functions(self) -> list[Function]:
        return [*(f for row in self._rows for f in row), *self._rhs]

    def _from_entries(self: S, flat: Sequence[Function], chart: Chart | None = None) -> S:
        size = len(self._rows)
        return self._new(shapes.as_rows(flat, size), flat[size * size :], chart)

    def _refilled(self: S, field: Field, values: Sequence[Function], chart: Chart | None = None) -> S:
        return self._from_entries(values, chart)

    def _pulled_back(self: S, g: Expression, values: Sequence[Function], chart: Chart) -> tuple[S, list[Function]]:
        x = self._field.symbol
        name = chart.coordinate.parent().variable_name()
        moved = [substituted(f, x, g) * g.derivative(SR.var(name)) for f in self._functions()]
        return self._from_entries(entries.convert(shapes.labelled(moved, "entry"), name)[1], chart), []

    @cached_property
    def _problem(self) -> SystemProblem:
        return SystemProblem(self._rows, self._rhs, self._chart)

    @cached_property
    def _ramified(self) -> tuple[SystemProblem, int]:
        """The problem in the root of the variable that fractional powers need, and the order of that root."""
        system, _, root = self._unbranched()
        return system._problem, root

    def __reduce__(self) -> tuple[Any, ...]:
        state = self.parent(), self._rows, self._rhs, self._chart
        return storage.stored("system over the closure" if self._over_closure else "system", 1, *state)

    def _richcmp_(self, other: SystemData, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return all(map(functions.identical, self._functions(), other._functions())) == (op == op_EQ)

    def __hash__(self) -> int:
        return hash(tuple(map(functions.fingerprint, self._functions())))

    def _repr_(self) -> str:
        x, chart = self.variable(), self._chart
        heading = f"Linear differential system dY/d{x} = A*Y" + ("" if self.is_homogeneous() else " + b")
        if not chart.is_identity():
            meaning = (
                chart.coordinate
                if chart.root == 1
                else f"({chart.coordinate})^(1/{chart.root})".replace(f"({x})", f"{x}")
            )
            heading += f" at {chart.point_text()}, where {x} now stands for {meaning},"
        text = f"{heading} with A =\n{self.matrix().str(rep_mapping=PLAIN.show)}"
        return text if self.is_homogeneous() else f"{text}\nand b = {PLAIN.show(self.rhs())}"

    def _latex_(self) -> str:
        x, chart = latex(self.variable()), self._chart
        text = rf"\frac{{dY}}{{d{x}}} = {latex(self.matrix())} Y"
        if not self.is_homogeneous():
            text += f" + {latex(function_matrices.to_sage([[f] for f in self._rhs]))}"
        return str(
            text
            if chart.is_identity()
            else rf"{text} \quad \text{{in the local coordinate at }} {chart.point_text(LATEX)}"
        )

    def matrix(self) -> SageMatrix:
        """
        Return `A`, an immutable matrix over K(x) or K((x)).

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [x, 1/x]]).matrix()
            [  0   1]
            [  x 1/x]
        """
        return function_matrices.to_sage(self._rows)

    def rhs(self) -> SageVector:
        """
        Return `b`, which is the zero vector for a homogeneous system.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [x, 0]], [0, 1/x]).rhs()
            (0, 1/x)
        """
        result = vector(self._field, self._rhs)
        result.set_immutable()
        return result

    def is_homogeneous(self) -> bool:
        """
        Return whether `b` is exactly zero.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: LinearDifferentialSystem([[1]], [1]).is_homogeneous()
            False
        """
        return all(map(functions.is_zero, self._rhs))

    def homogeneous_part(self: S) -> S:
        """
        Return the system with the same matrix and `b = 0`.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: LinearDifferentialSystem([[1]], [1]).homogeneous_part().rhs()
            (0)
        """
        return self._new(self._rows)

    @accessor
    def dimension(self) -> int:
        """
        Return the number of unknowns.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: LinearDifferentialSystem(identity_matrix(3)).dimension()
            3
        """
        return ZZ(len(self._rows))

    def singularities(self) -> Singularities:
        """
        Return the poles of `A` and `b`: monic irreducible polynomials over K, then ``oo`` if it is one.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[1/(x^3 + x), x], [0, 1/(2*x - 1)]]).singularities()
            [x, x - 1/2, x^2 + 1, +Infinity]
        """
        nonzero = [f for f in self._rational("singularities()")._functions() if f]
        denominators: list[Any] = []
        for f in nonzero:
            if f.denominator() not in denominators:
                denominators.append(f.denominator())
        finite = sorted((f for f, _ in factor(*denominators)), key=sort_key)
        at_infinity = any(f.numerator().degree() - f.denominator().degree() > -2 for f in nonzero)
        return Singularities([*finite, Infinity] if at_infinity else finite)

    def plot(self, **options: Any) -> Any:
        """
        Draw the :meth:`singularities` in the complex plane.

        INPUT:

        - ``options`` -- keyword arguments for the drawing, such as ``color``

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.hypergeometric().plot()
            Graphics object consisting of 1 graphics primitive
        """
        return self.singularities().plot(**options)

    def write(self, path: Any, format: str | None = None) -> None:
        """
        Write the system to a file, from which :func:`read_system` returns an equal one.

        The suffix ``.m``, ``.mpl`` or ``.mtx`` tells the format, unless ``format`` is ``"mathematica"``,
        ``"maple"`` or ``"matrixmarket"``. The entries must be rational functions.

        INPUT:

        - ``path`` -- the name of a file
        - ``format`` -- ``"mathematica"``, ``"maple"`` or ``"matrixmarket"``; by default the suffix tells

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: path = tmp_filename(ext=".mpl")
            sage: LinearDifferentialSystem([[0, 1], [x, 1/(2*x + 1)]]).write(path)
            sage: with open(path) as file:
            ....:     print(file.read().strip())
            # odesys: variables x
            Matrix([[0, 1],
             [x, 1/2/(x + 1/2)]]);
        """
        system = self._rational("write()")
        rhs = None if self.is_homogeneous() else system._rhs
        writing.write(path, format, [system._rows], [self._field.variable_name()], rhs, False)

    def at(self: S, point: Any) -> S:
        r"""
        Return the system in the local coordinate `z = x - p`, or `z = 1/x` at ``oo`` and `z = -1/x` at ``-oo``.

        The result keeps the name of the variable for `z`. It remembers the point, and its solutions
        print in the original variable.

        INPUT:

        - ``point`` -- a constant, an algebraic number, ``oo``, or an irreducible polynomial, one root
          of which is then adjoined to the constants

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: S = LinearDifferentialSystem([[1/(x^2 + 1)]])
            sage: S.at(oo)
            Linear differential system dY/dx = A*Y at x = oo, where x now stands for 1/x, with A =
            [-1/(x^2 + 1)]
            sage: S.at(x^2 + 1).formal_solutions(order=2)
            1 formal solution at x = a (a^2 + 1 = 0):
            (x - a)^(-1/2*a) * (
                1 + 1/4*(x - a) + O((x - a)^2))
        """
        p = self._read_point(point)
        if functions.is_analytic(self._field):
            return self if p.is_origin else self._pulled_back(to_symbolic(p.substitution), [], self._chart.moved(p))[0]
        with without_collections():
            system = self if p.constants is self.constant_field() else self._with({"the point": p.value})[0]
        if p.is_origin:
            return system
        system = system._rational("at(oo)" if p.is_infinite else "at(p) with p != 0")
        moved = pulled_back(system._functions(), system._field(p.substitution), system._field)
        return system._from_entries(moved, self._chart.moved(p))
