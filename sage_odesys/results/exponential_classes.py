"""Exponential solutions, as users see them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from .. import storage
from ..algebra import fields, matrices
from ..algebra.fields import defining_polynomial
from ..algebra.fields.subfields import coordinates_over
from ..algebra.matrices import function_matrices, linear
from ..algebra.types import Field, Function, SageVector
from ..errors import VerificationError
from ..support.interrupts import protected
from .bases import Value
from .solved_equations import FirstOrderEquation, Vector
from .spaces import counted, frozen_vector


@storage.reader("exponential class", 1)
@protected
class ExponentialClass(Value):
    r"""
    The solutions `\exp(\int u) z` with one `u` and any `z` in the span of :meth:`basis`, and their conjugates.

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem
        sage: R.<x> = QQ[]
        sage: [waves] = LinearDifferentialSystem([[0, 1], [-1, 0]]).exponential_solutions(); waves
        exp(int(a)) * (1, a)
          for each root a of a^2 + 1
        sage: waves.logarithmic_derivative(), waves.basis(), waves.dimension(), waves.conjugates()
        (a, [(1, a)], 2, 2)
        sage: waves.field()
        Number Field in a with defining polynomial a^2 + 1
        sage: waves.verify()
        True
    """

    _format = ("exponential class", 1)

    def __init__(self, equation: FirstOrderEquation, u: Function, basis: Sequence[Vector]) -> None:
        self._equation, self._u, self._basis = equation, u, tuple(map(tuple, basis))

    def _state(self) -> tuple[Any, ...]:
        return self._equation, self._u, self._basis

    def __hash__(self) -> int:
        return hash((len(self._basis), self._u.denominator().degree()))

    @property
    def _constants(self) -> Field:
        return self._equation.rhs[0].parent().base_ring()

    def field(self) -> Field:
        """Return the smallest field over which `u` can be chosen: the constants, or a simple extension of them."""
        return self._u.parent().base_ring()

    def logarithmic_derivative(self) -> Function:
        """
        Return `u`. The rational solutions have `u = 0`.

        The integer part of each residue is moved into `z`, unless it exceeds 100 and the residue is no integer.
        """
        return self._u

    def basis(self) -> list[SageVector]:
        """Return a basis of the rational vectors `z`."""
        return [frozen_vector(entries) for entries in self._basis]

    def conjugates(self) -> int:
        """Return the number of conjugates of `u`, which is the degree of :meth:`field` over the constants."""
        return ZZ(fields.degree_over(self.field(), self._constants))

    def dimension(self) -> int:
        """Return the number of independent solutions, conjugates included."""
        return len(self._basis) * self.conjugates()

    def verify(self) -> bool:
        """Substitute, and check independence, conjugates included; return ``True`` or raise ``VerificationError``."""
        for i, entries in enumerate(self._basis):
            scaled = function_matrices.product([[-self._u]], [entries])[0]
            if list(self._equation.image(entries)) != list(scaled):
                raise VerificationError(f"basis vector {i} for u = {self._u} does not solve the system")
        _check_independent([self], self._equation)
        return True

    def _text(self, typeset: bool) -> str:
        show, field, x = latex if typeset else str, self.field(), self._u.parent().gen()
        factor = (
            rf"\exp\left(\int \left({latex(self._u)}\right) d{latex(x)}\right) "
            if typeset
            else f"exp(int({self._u})) * "
        )
        text = (r", \quad " if typeset else "\n").join((factor if self._u else "") + str(show(z)) for z in self.basis())
        if field is self._constants:
            return text
        words = r" \quad \text{{for each root }} {} \text{{ of }} {}" if typeset else "\n  for each root {} of {}"
        return text + words.format(show(field.gen()), show(defining_polynomial(field)))

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)


def _check_independent(classes: Sequence[ExponentialClass], equation: FirstOrderEquation) -> None:
    """
    Check the values at an ordinary point, which determine the solutions.

    The conjugates of a vector span the same space as its coordinates over the constants.
    """
    constants = equation.rhs[0].parent().base_ring()
    entries = [f for row in equation.rows for f in row] + [f for c in classes for z in c._basis for f in (c._u, *z)]
    point = 0
    while not all(f.denominator()(f.parent().base_ring()(point)) for f in entries):
        point += 1
    rows = []
    for group in classes:
        there = group.field()(point)
        for z in group._basis:
            values = [coordinates_over(f.numerator()(there) / f.denominator()(there), constants) for f in z]
            rows += list(zip(*values, strict=True))
    if rows and linear.rank(matrices.from_rows(constants, rows)) < len(rows):
        raise VerificationError("the solutions and their conjugates are linearly dependent")


@storage.reader("exponential solutions", 1)
@protected
class ExponentialSolutions(Value):
    """
    A sequence of :class:`ExponentialClass`, one for each conjugacy class.

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem
        sage: R.<x> = QQ[]
        sage: solutions = LinearDifferentialSystem([[0, 1], [-2/x, 1 + 2/x]]).exponential_solutions(); solutions
        2 exponential solutions:
        (x^2 + 2*x + 2, 2*x + 2)
        exp(int(1)) * (1, 1)
        sage: len(solutions), solutions.dimension(), solutions.verify()
        (2, 2, True)
    """

    _format = ("exponential solutions", 1)

    def __init__(self, equation: FirstOrderEquation, classes: Sequence[ExponentialClass]) -> None:
        self._equation, self._classes = equation, tuple(classes)

    def _state(self) -> tuple[Any, ...]:
        return self._equation, self._classes

    def __hash__(self) -> int:
        return hash(self._classes)

    def __len__(self) -> int:
        return len(self._classes)

    def __iter__(self) -> Iterator[ExponentialClass]:
        return iter(self._classes)

    def __getitem__(self, index: Any) -> Any:
        return self._classes[index]

    def dimension(self) -> int:
        """Return the dimension of the span of all exponential solutions over the algebraic closure."""
        return ZZ(sum(group.dimension() for group in self))

    def verify(self) -> bool:
        """
        Substitute, and check that all solutions are independent; return ``True`` or raise ``VerificationError``.

        That no solution is missing has no short certificate, and is not checked.
        """
        for group in self:
            group.verify()
        _check_independent(self._classes, self._equation)
        return True

    def _repr_(self) -> str:
        return "\n".join([counted(self.dimension(), "exponential solution") + ":" * bool(self), *map(repr, self)])

    def _latex_(self) -> str:
        if not self:
            return r"\text{No exponential solutions}"
        return r"\begin{array}{l} " + r" \\ ".join(map(latex, self)) + r" \end{array}"
