"""Spaces of polynomial and rational solutions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ

from .. import storage
from ..algebra.fields import functions
from ..algebra.types import Expression, Field, SageVector
from ..errors import VerificationError
from ..support.interrupts import accessor, protected
from .bases import Printed, Value
from .chart import Chart
from .local_coordinates import UserVariables, local_vector, meanings
from .products import factored_text
from .solved_equations import Equation, Vector
from .spelling import Spelling
from .style import PLAIN, Style, counted


def frozen_vector(entries: Vector, charts: Sequence[Chart] = ()) -> SageVector:
    """Return an immutable Sage vector of functions, perhaps of some local coordinates."""
    result = local_vector(entries[0].parent(), entries, charts)
    result.set_immutable()
    return result


@storage.reader("solution space", 1)
@protected
class SolutionSpace(Printed, Value):
    """
    The polynomial or the rational solutions of a linear equation: :meth:`particular` plus the span of :meth:`basis`.

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem
        sage: R.<x> = QQ[]
        sage: LinearDifferentialSystem([[-1/x]], [1]).rational_solutions()
        Particular rational solution:
        (1/2*x)
        1 rational solution of the homogeneous system:
        (1/x)
    """

    _format = ("solution space", 1)

    def __init__(self, equation: Equation, kind: str, basis: Sequence[Vector], particular: Vector | None) -> None:
        self._equation, self._kind, self._basis = equation, kind, tuple(map(tuple, basis))
        self._particular = None if particular is None else tuple(particular)

    def _state(self) -> tuple[Any, ...]:
        return self._equation, self._kind, self._basis, self._particular

    def __hash__(self) -> int:
        return hash((self._kind, len(self._basis), self._particular is None))

    def _public(self, entries: Vector) -> Any:
        return frozen_vector(entries, self._equation.charts)

    def basis(self) -> list[Any]:
        """
        Return a basis, over the constants, of the solutions of the homogeneous equation.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [0, 0]]).polynomial_solutions().basis()
            [(x, 1), (1, 0)]
        """
        return [self._public(entries) for entries in self._basis]

    @accessor
    def dimension(self) -> int:
        """
        Return the length of :meth:`basis`.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [0, -1/x]]).rational_solutions().dimension()
            1
        """
        return ZZ(len(self._basis))

    def particular(self) -> Any:
        """
        Return one solution, which is zero for a homogeneous equation, or ``None`` if there is none.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: [LinearDifferentialSystem([[0]], [b]).rational_solutions().particular() for b in (0, 1/x, 1/x^2)]
            [(0), None, (-1/x)]
        """
        return None if self._particular is None else self._public(self._particular)

    def verify(self) -> bool:
        """
        Substitute, and check that the basis is independent; return ``True`` or raise ``VerificationError``.

        That no solution is missing has no short certificate, and is not checked.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[-1/x]], [1]).rational_solutions().verify()
            True
        """
        equation, particular = self._equation, self._particular
        for i, entries in enumerate(self._basis):
            if any(equation.image(entries)):
                raise VerificationError(f"basis vector {i} does not solve the homogeneous equation")
        if self._basis and equation.rank(self._basis) < len(self._basis):
            raise VerificationError("the basis is linearly dependent")
        if particular is None and not any(equation.right_side()):
            raise VerificationError("the zero solution is missing")
        if particular is not None and list(equation.image(particular)) != list(equation.right_side()):
            raise VerificationError("the particular solution does not solve the equation")
        everything = [f for entries in (*self._basis, particular or ()) for f in entries]
        if self._kind == "polynomial" and not all(map(equation.is_polynomial, everything)):
            raise VerificationError("a solution is not a polynomial")
        return True

    def _ground(self) -> Field:
        return self._equation.constants()

    def _conditions(self) -> list[Expression]:
        solutions = [f for entries in (*self._basis, self._particular or ()) for f in entries]
        return self._equation.denominators([*solutions, *self._equation.coefficients()])

    def _is_partial(self) -> bool:
        return self._particular is None or len(self._basis) < self._equation.largest_dimension()

    def _meanings(self, style: Style, is_textbook: bool) -> list[str]:
        charts = self._equation.charts
        return meanings(style, [chart for chart in charts if chart.root > 1] if is_textbook else charts)

    def _line(self, style: Style, entries: Sequence[str]) -> str:
        """Return one solution, given the text of its entries."""
        return self._equation.solution_text(style, entries)

    def _listing(self, style: Style, form: Callable[[Vector], str]) -> str:
        noun, lines, suffix = f"{self._kind} solution", [], ""
        if any(self._equation.right_side()):
            suffix = " of the homogeneous system"
            if self._particular is None:
                lines.append(style.words(f"No particular {noun}"))
            else:
                lines.append(style.titled(style.words(f"Particular {noun}"), [form(self._particular)]))
        title = style.words(counted(len(self._basis), noun) + suffix)
        return style.stacked([*lines, style.titled(title, [form(entries) for entries in self._basis])])

    def _textbook(self, style: Style) -> str:
        charts, spelling = self._equation.charts, Spelling.readable(self._ground())
        variables = UserVariables(self._ground(), charts)

        def form(entries: Vector) -> str:
            return self._line(style, [factored_text(style, variables(f), spelling) for f in entries])

        text = self._listing(style, form)
        if self._kind == "polynomial" and not all(chart.coordinate.denominator().is_constant() for chart in charts):
            return style.stacked([text, style.words("as polynomials in ") + style.show(charts[0].coordinate)])
        return text

    def _plain_line(self, entries: Vector) -> str:
        return PLAIN.show(frozen_vector(entries))

    def _text(self, style: Style) -> str:
        return self._listing(style, self._plain_line)


@storage.reader("parametrized solutions", 1)
class ParametrizedSolutions(SolutionSpace):
    r"""
    The pairs `(Y, c)` of a rational and a constant vector with `Y' = A Y + b + \sum c_i b_i`.

    The methods are those of :class:`SolutionSpace`, with such pairs in place of vectors. The basis is in
    echelon form with respect to `c`, so the pairs with `c = 0` come last.

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem
        sage: R.<x> = QQ[]
        sage: LinearDifferentialSystem([[0]]).parametrized_solutions([[1/x], [(x + 1)/x^2]]).basis()
        [((1/x), (1, -1)), ((1), (0, 0))]
    """

    _format = ("parametrized solutions", 1)

    def __init__(self, equation: Equation, count: int, basis: Sequence[Vector], particular: Vector | None) -> None:
        super().__init__(equation, "rational", basis, particular)
        self._count = int(count)

    def _state(self) -> tuple[Any, ...]:
        return self._equation, self._count, self._basis, self._particular

    def _public(self, entries: Vector) -> Any:
        values = [functions.constant_value(f) for f in entries[: self._count]]
        constants = vector(entries[0].parent().base_ring(), values)
        constants.set_immutable()
        return frozen_vector(entries[self._count :], self._equation.charts), constants

    def _line(self, style: Style, entries: Sequence[str]) -> str:
        constants = style.bracket(style.listed(entries[: self._count]))
        return f"Y = {style.column(entries[self._count :])}" + style.words(" for ") + f"c = {constants}"

    def _plain_line(self, entries: Vector) -> str:
        return PLAIN.show(f"Y = {frozen_vector(entries[self._count :])} for c = {self._public(entries)[1]}")
