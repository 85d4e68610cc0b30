"""Rational and exponential solutions of a Pfaffian system, as users see them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.misc.latex import latex

from .... import storage
from ....algebra import matrices
from ....algebra.fields import defining_polynomial
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.fields.polynomial_terms import integer_points, value_at
from ....algebra.fields.subfields import coordinates_over
from ....algebra.matrices import linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Field, Function
from ....errors import VerificationError
from ....results.exponential_classes import ExponentialClass, ExponentialSolutions
from ....results.solved_equations import Equation, Vector
from ....support.interrupts import protected
from .problem import PfaffianProblem


@storage.reader("pfaffian equation", 1)
class PfaffianEquation(Equation):
    r"""The equations `\partial_i Y - A_i Y = b_i`, one below the other."""

    _format = ("pfaffian equation", 1)

    def __init__(self, problem: PfaffianProblem, sides: Rows) -> None:
        self.problem, self.sides = problem, tuple(map(tuple, sides))

    def _state(self) -> tuple[Any, ...]:
        return self.problem, self.sides

    def right_side(self) -> Vector:
        return [f for b in self.sides for f in b]

    def image(self, vector: Vector) -> Vector:
        connection = self.problem.connection
        column = matrices.from_rows(connection.space.field, [[f] for f in vector])
        return [-f for i in range(len(self.sides)) for [f] in connection.residual(column, i).entries()]

    def rank(self, vectors: Sequence[Vector]) -> int:
        return linear.rank(self.problem.space.coefficients(vectors))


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
        self._u, self._basis = tuple(u), tuple(map(tuple, basis))

    def _state(self) -> tuple[Any, ...]:
        return self._problem, self.field(), self._u, self._basis

    def __hash__(self) -> int:
        return hash((len(self._basis), tuple(map(bool, self._u))))

    @property
    def _constants(self) -> Field:
        return self._problem.space.constants

    def field(self) -> Field:
        """Return the smallest field over which the `u_i` can be chosen: the constants, or a simple extension."""
        return self._space.constants

    def logarithmic_derivative(self) -> tuple[Function, ...]:
        """Return the `u_i`, one for each variable. They are zero for the rational solutions."""
        return self._u

    def verify(self) -> bool:
        """Substitute, and check independence, conjugates included; return ``True`` or raise ``VerificationError``."""
        space, u = self._space, self._u
        if any(space.derivative(u[i], j) != space.derivative(u[j], i) for i in range(len(u)) for j in range(i)):
            raise VerificationError(f"u = {u} is not a closed form")
        shifted = self._problem.connection.extended(space, space.constants).shifted(u)
        columns = matrices.from_rows(space.field, self._basis).transpose()
        for i, name in enumerate(space.names):
            if shifted.residual(columns, i):
                raise VerificationError(f"a basis vector for u = {u} does not solve the equation in {name}")
        _check_independent([self], self._problem)
        return True

    def _text(self, typeset: bool) -> str:
        show, field = latex if typeset else str, self.field()
        terms = [(u, x) for u, x in zip(self._u, self._space.gens, strict=True) if u]
        if typeset:
            form = " + ".join(rf"\left({latex(u)}\right) d{latex(x)}" for u, x in terms)
            factor = rf"\exp\left(\int {form}\right) "
        else:
            factor = f"exp(int({' + '.join(f'({u})*d{x}' for u, x in terms)})) * "
        text = (r", \quad " if typeset else "\n").join(factor * bool(terms) + str(show(z)) for z in self.basis())
        if field is self._constants:
            return text
        words = r" \quad \text{{for each root }} {} \text{{ of }} {}" if typeset else "\n  for each root {} of {}"
        return text + words.format(show(field.gen()), show(defining_polynomial(field)))


def _check_independent(classes: Sequence[PfaffianExponentialClass], problem: PfaffianProblem) -> None:
    """
    Check the values at an ordinary point, which determine the solutions.

    The conjugates of a vector span the same space as its coordinates over the constants.
    """
    space = problem.space
    vectors = [group._space.cleared(z) for group in classes for z in group._basis]
    denominators = [space.cleared(problem.connection.entries())[1], *(denominator for _, denominator in vectors)]
    denominators += [group._space.cleared(group._u)[1] for group in classes]
    point = next(p for p in integer_points(len(space.names)) if all(value_at(terms, p) for terms in denominators))
    rows = []
    for numerators, denominator in vectors:
        values = [value_at(terms, point) / value_at(denominator, point) for terms in numerators]
        rows += list(zip(*(coordinates_over(value, space.constants) for value in values), strict=True))
    if rows and linear.rank(matrices.from_rows(space.constants, rows)) < len(rows):
        raise VerificationError("the solutions and their conjugates are linearly dependent")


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

    def __init__(self, problem: PfaffianProblem, classes: Sequence[PfaffianExponentialClass]) -> None:
        self._problem, self._members = problem, tuple(classes)
        self._classes = self._members

    def _state(self) -> tuple[Any, ...]:
        return self._problem, self._members

    __hash__ = ExponentialSolutions.__hash__

    def verify(self) -> bool:
        """
        Substitute, and check that all solutions are independent; return ``True`` or raise ``VerificationError``.

        That no solution is missing has no short certificate, and is not checked.
        """
        for group in self:
            group.verify()
        _check_independent(self._members, self._problem)
        return True
