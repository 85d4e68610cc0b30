"""Exponential solutions, as users see them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.matrix.constructor import matrix
from sage.symbolic.ring import SR

from .. import storage
from ..algebra import fields, matrices
from ..algebra.fields.polynomial_terms import Terms, integer_points, to_terms, value_at
from ..algebra.fields.subfields import coordinates_over
from ..algebra.matrices import function_matrices, linear
from ..algebra.types import Expression, Field, Function, SageMatrix, SageVector, Scalar
from ..errors import VerificationError
from ..io.symbolic import principal, symbolic_roots
from ..support.interrupts import accessor, protected
from . import generic
from .bases import ClassSequence, ConjugacyClass, Value
from .hyperexponential import Hyperexponential
from .local_coordinates import UserVariables, meanings
from .solved_equations import Equation, FirstOrderEquation, Vector
from .spaces import frozen_vector
from .spelling import Spelling
from .style import Style, counted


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
    _equation: Equation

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
        return [frozen_vector(entries, self._equation.charts) for entries in self._basis]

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
        return vectors, [to_terms(f.denominator()) for f in (self._u, *self._equation.coefficients())]

    def _form(self) -> Sequence[Function]:
        """Return the coefficient of the differential of each variable."""
        return [self._u]

    @cached_property
    def _integrated(self) -> tuple[UserVariables, Hyperexponential]:
        variables = UserVariables(self.field(), self._equation.charts)
        return variables, Hyperexponential(variables.space, variables.form(self._form()))

    def _columns(self) -> list[list[Expression]]:
        variables, factor = self._integrated
        spellings = [Spelling.exact(self._constants)]
        if self.field() is not self._constants:
            spellings = [spellings[0].with_root(self.field(), root) for root in symbolic_roots(self.field())]
        return [
            [principal(variables.with_roots(factor.symbolic(variables(f), spelling))) for f in z]
            for spelling in spellings
            for z in self._basis
        ]

    def symbolic(self) -> SageMatrix:
        """
        Return the solutions and their conjugates as the columns of a symbolic matrix, in the user's variables.

        The integral is done. Algebraic constants become radicals where these are simple, and else elements of
        ``QQbar``. With parameters, ``ValueError`` is raised if no radicals are found.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: [waves] = LinearDifferentialSystem([[0, 1], [-1, 0]]).exponential_solutions()
            sage: waves.symbolic()
            [    e^(I*x)    e^(-I*x)]
            [  I*e^(I*x) -I*e^(-I*x)]
        """
        return matrix(SR, self._columns()).transpose()

    def _conditions(self) -> list[Expression]:
        equation = self._equation
        functions = [*self._form(), *(f for z in self._basis for f in z), *equation.coefficients()]
        return generic.merged(equation.denominators(functions), self._integrated[1].conditions(), _independence([self]))

    def _meanings(self, style: Style, is_textbook: bool) -> list[str]:
        return meanings(style, self._integrated[0].ramified if is_textbook else self._equation.charts)

    def _textbook(self, style: Style) -> str:
        variables, factor = self._integrated
        spellings, choices = Spelling.readable(self._constants).conjugates(style, self.field(), self._constants)
        columns = [
            style.column([factor.text(style, variables(f), spelling) for f in z])
            for spelling in spellings
            for z in self._basis
        ]
        return style.remarked(style.stacked(columns), style.for_all(choices))

    def _integrand_text(self, style: Style) -> str:
        """Return what stands under the integral, or nothing for the rational solutions."""
        return style.show(self._u) if self._u else ""

    def _text(self, style: Style) -> str:
        integrand = self._integrand_text(style)
        factor = f"exp(int({integrand})) * " if integrand else ""
        text = style.lines([factor + style.show(frozen_vector(z)) for z in self._basis])
        choices = [] if self.field() is self._constants else [style.each_root(self.field())]
        return style.remarked(text, style.for_all(choices))


def _values(classes: Sequence[ExponentialClass]) -> list[Sequence[Scalar]]:
    """
    Return rows over the constants with the span of the values at an ordinary point, which determine the solutions.

    The conjugates of a vector span the same space as its coordinates over the constants.
    """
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
    return rows


def _check_independent(classes: Sequence[ExponentialClass]) -> None:
    rows = _values(classes) if classes else []
    if rows and linear.rank(matrices.from_rows(classes[0]._constants, rows)) < len(rows):
        raise VerificationError("the solutions and their conjugates are linearly dependent")


def _independence(classes: Sequence[ExponentialClass]) -> list[Expression]:
    """Return the polynomials in the parameters that keep the solutions of some classes, at least one, independent."""
    constants = classes[0]._constants
    space = UserVariables(constants, classes[0]._equation.charts).space
    rows, nonzero = [], []
    for group in classes:
        nonzero += generic.discriminants(group.field())
        for numerators, _ in group._fractions()[0]:
            for k in range(group.conjugates()):
                parts = [{i: coordinates_over(c, constants)[k] for i, c in terms.items()} for terms in numerators]
                rows.append([space.polynomial(terms) for terms in parts])
    cleared = matrices.from_rows(space.field, rows)
    minor = cleared.transpose().rows(cleared.echelon()[1]).to_sage().det()
    return generic.merged(generic.nonzero_factors(nonzero), generic.nonzero_factors([minor], space.names))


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

    def symbolic(self) -> SageMatrix:
        """
        Return all solutions as the columns of a symbolic matrix; see :meth:`ExponentialClass.symbolic`.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.bessel(1/2).exponential_solutions().symbolic()[0]
            (e^(I*x)/sqrt(x), e^(-I*x)/sqrt(x))
        """
        columns = [column for group in self for column in group._columns()]
        return matrix(SR, len(columns), self._solved().unknowns(), columns).transpose()

    def _solved(self) -> Equation:
        """Return the homogeneous equations."""
        assert isinstance(self._equation, Equation)
        return self._equation

    def _ground(self) -> Field:
        return self._solved().constants()

    def _conditions(self) -> list[Expression]:
        equation = self._solved()
        independence = _independence(self._members) if len(self) > 1 else []
        return generic.merged(super()._conditions(), equation.denominators(equation.coefficients()), independence)

    def _is_partial(self) -> bool:
        return self.dimension() < self._solved().largest_dimension()

    def _meanings(self, style: Style, is_textbook: bool) -> list[str]:
        return self[0]._meanings(style, is_textbook) if self else []

    def _title(self, style: Style) -> str:
        return style.words(counted(self.dimension(), "exponential solution"))

    def _textbook(self, style: Style) -> str:
        return style.titled(self._title(style), [group._textbook(style) for group in self])

    def _text(self, style: Style) -> str:
        return style.titled(self._title(style), [group._text(style) for group in self])
