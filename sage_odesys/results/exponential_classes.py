"""Exponential solutions, as users see them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.misc.latex import latex

from .. import storage
from ..algebra import fields, matrices
from ..algebra.fields import defining_polynomial
from ..algebra.fields.polynomial_terms import Terms, integer_points, to_terms, value_at
from ..algebra.fields.subfields import coordinates_over
from ..algebra.matrices import function_matrices, linear
from ..algebra.types import Function, SageVector, Scalar
from ..errors import VerificationError
from ..support.interrupts import accessor, protected
from .bases import ClassSequence, ConjugacyClass, Value
from .solved_equations import FirstOrderEquation, Vector
from .spaces import frozen_vector
from .style import Style, counted, heading


@storage.reader("exponential class", 1)
@protected
class ExponentialClass(ConjugacyClass):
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
    _u: Any
    """A function, or for several variables a tuple of them."""

    def __init__(self, equation: FirstOrderEquation, u: Function, basis: Sequence[Vector]) -> None:
        self._equation, self._u, self._basis = equation, u, tuple(map(tuple, basis))
        self._constants, self._coefficient_field = equation.rhs[0].parent().base_ring(), u.parent().base_ring()
        self._multiplicity = len(basis)

    def _state(self) -> tuple[Any, ...]:
        return self._equation, self._u, self._basis

    def __hash__(self) -> int:
        return hash((len(self._basis), self._u.denominator().degree()))

    @accessor
    def logarithmic_derivative(self) -> Any:
        """
        Return `u`. The rational solutions have `u = 0`.

        The integer part of each residue is moved into `z`, unless it exceeds 100 and the residue is no integer.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: [waves] = LinearDifferentialSystem([[0, 1], [-1, 0]]).exponential_solutions()
            sage: u = waves.logarithmic_derivative(); u, u^2
            (a, -1)
        """
        return self._u

    def basis(self) -> list[SageVector]:
        """
        Return a basis of the rational vectors `z`.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: [waves] = LinearDifferentialSystem([[0, 1], [-1, 0]]).exponential_solutions()
            sage: waves.basis()
            [(1, a)]
        """
        return [frozen_vector(entries) for entries in self._basis]

    def dimension(self) -> int:
        """
        Return the number of independent solutions, conjugates included.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: [waves] = LinearDifferentialSystem([[0, 1], [-1, 0]]).exponential_solutions()
            sage: waves.dimension(), len(waves.basis())
            (2, 1)
        """
        return len(self._basis) * self.conjugates()

    def verify(self) -> bool:
        """
        Substitute, and check independence, conjugates included; return ``True`` or raise ``VerificationError``.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: [waves] = LinearDifferentialSystem([[0, 1], [-1, 0]]).exponential_solutions()
            sage: waves.verify()
            True
        """
        self._check_substitution()
        _check_independent([self])
        return True

    def _check_substitution(self) -> None:
        for i, entries in enumerate(self._basis):
            scaled = function_matrices.product([[-self._u]], [entries])[0]
            if list(self._equation.image(entries)) != list(scaled):
                raise VerificationError(f"basis vector {i} for u = {self._u} does not solve the system")

    def _fractions(self) -> tuple[list[tuple[list[Terms], Terms]], list[Terms]]:
        """Return the numerators and the denominator of each vector, and the denominators of `u` and the equations."""
        cleared = [fields.clear_denominators(z) for z in self._basis]
        vectors = [(list(map(to_terms, numerators)), to_terms(common)) for numerators, common in cleared]
        return vectors, [to_terms(f.denominator()) for row in ([self._u], *self._equation.rows) for f in row]

    def _integrand_text(self, style: Style) -> str:
        """Return what stands under the integral, or nothing for the rational solutions."""
        if not self._u:
            return ""
        return rf"\left({latex(self._u)}\right) d{latex(self._u.parent().gen())}" if style.typeset else str(self._u)

    def _text(self, style: Style) -> str:
        factor, field = self._integrand_text(style), self.field()
        if factor:
            factor = rf"\exp\left(\int {factor}\right) " if style.typeset else f"exp(int({factor})) * "
        text = (r", \quad " if style.typeset else "\n").join(factor + style.show(z) for z in self.basis())
        if field is self._constants:
            return text
        words = r"\text{{for each root }} {} \text{{ of }} {}" if style.typeset else "for each root {} of {}"
        return style.remarked(text, words.format(style.show(field.gen()), style.show(defining_polynomial(field))))


def _check_independent(classes: Sequence[ExponentialClass]) -> None:
    """
    Check the values at an ordinary point, which determine the solutions.

    The conjugates of a vector span the same space as its coordinates over the constants.
    """
    if not classes:
        return
    constants, vectors, denominators = classes[0]._constants, [], []
    for group in classes:
        own, others = group._fractions()
        vectors += own
        denominators += [*others, *(denominator for _, denominator in own)]
    variables = len(next(iter(denominators[0])))
    point = next(p for p in integer_points(variables) if all(value_at(terms, p) for terms in denominators))
    rows: list[Sequence[Scalar]] = []
    for numerators, denominator in vectors:
        values = [value_at(terms, point) / value_at(denominator, point) for terms in numerators]
        rows += zip(*(coordinates_over(value, constants) for value in values), strict=True)
    if rows and linear.rank(matrices.from_rows(constants, rows)) < len(rows):
        raise VerificationError("the solutions and their conjugates are linearly dependent")


@storage.reader("exponential solutions", 1)
@protected
class ExponentialSolutions(ClassSequence[ExponentialClass]):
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

    def __init__(self, equation: Value, classes: Sequence[ExponentialClass]) -> None:
        self._equation, self._members = equation, tuple(classes)

    def _state(self) -> tuple[Any, ...]:
        return self._equation, self._members

    def verify(self) -> bool:
        """
        Substitute, and check that all solutions are independent; return ``True`` or raise ``VerificationError``.

        That no solution is missing has no short certificate, and is not checked.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.bessel(1/2).exponential_solutions().verify()
            True
        """
        for group in self:
            group._check_substitution()
        _check_independent(self._members)
        return True

    def _text(self, style: Style) -> str:
        count, lines = counted(self.dimension(), "exponential solution"), [group._text(style) for group in self]
        if style.typeset:
            return style.lines(lines) if lines else style.words(count)
        return style.lines([heading(count, lines), *lines])
