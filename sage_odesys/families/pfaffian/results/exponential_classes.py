"""Rational and exponential solutions of a Pfaffian system, as users see them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from .... import storage
from ....algebra import matrices
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.fields.polynomial_terms import Terms
from ....algebra.matrices import linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Expression, Field, Function
from ....errors import VerificationError
from ....results import generic
from ....results.exponential_classes import ExponentialClass, ExponentialSolutions
from ....results.solved_equations import Equation, Vector
from ....results.style import Style
from ....support.interrupts import accessor, protected
from .problem import PfaffianProblem


@storage.reader("pfaffian equation", 1)
class PfaffianEquation(Equation):
    r"""The equations `\partial_i Y - A_i Y = b_i`, one below the other."""

    _format = ("pfaffian equation", 1)

    def __init__(self, problem: PfaffianProblem, sides: Rows) -> None:
        self.problem, self.sides = problem, tuple(map(tuple, sides))
        self.charts = problem.charts

    def _state(self) -> tuple[Any, ...]:
        return self.problem, self.sides

    def constants(self) -> Field:
        return self.problem.space.constants

    def unknowns(self) -> int:
        return self.problem.connection.size

    def denominators(self, values: Iterable[Function]) -> list[Expression]:
        return generic.denominators(values, self.problem.space.names)

    def coefficients(self) -> Vector:
        return [*self.problem.connection.entries(), *self.right_side()]

    def right_side(self) -> Vector:
        return [f for b in self.sides for f in b]

    def image(self, vector: Vector) -> Vector:
        connection = self.problem.connection
        column = matrices.from_rows(connection.space.field, [[f] for f in vector])
        return [-f for i in range(len(self.sides)) for [f] in connection.residual(column, i).entries()]

    def rank(self, vectors: Sequence[Vector]) -> int:
        return linear.rank(self.problem.space.coefficients(vectors))


def _homogeneous(problem: PfaffianProblem) -> PfaffianEquation:
    return PfaffianEquation(problem, [[problem.space.field.zero()] * problem.connection.size] * len(problem.charts))


@storage.reader("pfaffian exponential class", 1)
@protected
class PfaffianExponentialClass(ExponentialClass):
    r"""
    The solutions `\exp(\int \sum u_i dx_i) z` with one closed form and any `z` in the span of :meth:`basis`.

    The methods are those of :class:`ExponentialClass`, with the tuple of the `u_i` in place of `u`.

    EXAMPLES::

        sage: from sage_odesys import PfaffianSystem
        sage: R.<x, y> = QQ[]
        sage: J = matrix(R, [[0, -1], [1, 0]])
        sage: [solutions] = PfaffianSystem([y*J, x*J], [x, y]).exponential_solutions(); solutions
        exp(int((a*y)*dx + (a*x)*dy)) * (1, (-a))
          for each root a of a^2 + 1
        sage: solutions.logarithmic_derivative(), solutions.basis(), solutions.conjugates()
        ((a*y, a*x), [(1, (-a))], 2)
        sage: solutions.field()
        Number Field in a with defining polynomial a^2 + 1
        sage: solutions.verify()
        True
    """

    _format = ("pfaffian exponential class", 1)

    def __init__(self, problem: PfaffianProblem, field: Field, u: Sequence[Function], basis: Sequence[Vector]) -> None:
        self._problem, self._space = problem, RationalFunctions(field, problem.space.names)
        self._equation = _homogeneous(problem)
        self._u, self._basis = tuple(u), tuple(map(tuple, basis))
        self._constants, self._coefficient_field, self._multiplicity = problem.space.constants, field, len(basis)

    def _state(self) -> tuple[Any, ...]:
        return self._problem, self.field(), self._u, self._basis

    def __hash__(self) -> int:
        return hash((len(self._basis), tuple(map(bool, self._u))))

    @accessor
    def logarithmic_derivative(self) -> tuple[Function, ...]:
        """
        Return the `u_i`, one for each variable. They are zero for the rational solutions.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: [solutions] = PfaffianSystem([[[y]], [[x]]], [x, y]).exponential_solutions()
            sage: solutions.logarithmic_derivative()
            (y, x)
        """
        return self._u

    def _check_substitution(self) -> None:
        space, u = self._space, self._u
        if any(space.derivative(u[i], j) != space.derivative(u[j], i) for i in range(len(u)) for j in range(i)):
            raise VerificationError(f"u = {u} is not a closed form")
        shifted = self._problem.connection.extended(space, space.constants).shifted(u)
        columns = matrices.from_rows(space.field, self._basis).transpose()
        for i, name in enumerate(space.names):
            if shifted.residual(columns, i):
                raise VerificationError(f"a basis vector for u = {u} does not solve the equation in {name}")

    def _fractions(self) -> tuple[list[tuple[list[Terms], Terms]], list[Terms]]:
        equations = self._problem.space.cleared(self._problem.connection.entries())
        return [self._space.cleared(z) for z in self._basis], [equations[1], self._space.cleared(self._u)[1]]

    def _form(self) -> Sequence[Function]:
        return self._u

    def _integrand_text(self, style: Style) -> str:
        pairs = zip(self._u, self._space.gens, strict=True)
        return " + ".join(f"({style.show(u)})*d{x}" for u, x in pairs if u)


@storage.reader("pfaffian exponential solutions", 1)
@protected
class PfaffianExponentialSolutions(ExponentialSolutions):
    """
    A sequence of :class:`PfaffianExponentialClass`, one for each conjugacy class.

    The methods are those of :class:`ExponentialSolutions`.

    EXAMPLES::

        sage: from sage_odesys import PfaffianSystem
        sage: R.<x, y> = QQ[]
        sage: solutions = PfaffianSystem([[[y, y], [0, 0]], [[x, x], [0, 0]]], [x, y]).exponential_solutions()
        sage: solutions
        2 exponential solutions:
        (1, -1)
        exp(int((y)*dx + (x)*dy)) * (1, 0)
        sage: len(solutions), solutions.dimension(), solutions.verify()
        (2, 2, True)
    """

    _format = ("pfaffian exponential solutions", 1)
    _equation: PfaffianProblem

    def _solved(self) -> Equation:
        return _homogeneous(self._equation)

    def _is_partial(self) -> bool:
        # Papers doctest this ``repr`` with parameters, so only ``display()`` says that they are generic.
        return False
