"""The bases of the results: immutable values, classes of conjugates, and sequences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Generic, TypeVar, overload

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from .. import storage
from ..algebra import fields
from ..algebra.types import Expression, Field
from ..io.stored_expressions import storable
from ..support.interrupts import accessor, protected
from . import generic
from .display import Display, elided
from .spelling import Spelling, missing_definitions
from .style import LATEX, PLAIN, Style

Member = TypeVar("Member")
Class = TypeVar("Class", bound="ConjugacyClass")


def _with_remarks(style: Style, text: str, remarks: Sequence[str]) -> str:
    """Return a formula with those remarks that are not empty: below it, unless it has just one line."""
    phrases = [text, *filter(None, remarks)]
    return style.stacked(phrases) if "\n" in text or r"\\" in text else style.spaced(phrases)


@protected
class Printed:
    """
    A result that prints.

    ``repr`` is :meth:`_text`. :meth:`display` and LaTeX are :meth:`_textbook`, which by default is the same formula.
    To both, this class adds the definitions of the generators of :meth:`_ground`.
    """

    def _text(self, style: Style) -> str:
        raise AssertionError("every printed object has a text")

    def _textbook(self, style: Style) -> str:
        return self._text(style)

    def _ground(self) -> Field:
        """Return the constants of the problem."""
        return QQ

    def _parameters(self) -> list[Expression]:
        return generic.parameters(self._ground())

    def _conditions(self) -> list[Expression]:
        """Return :meth:`assumptions`, for a result that has parameters."""
        return []

    def _meanings(self, style: Style, is_textbook: bool) -> list[str]:
        """Return the words on each variable that stands for a local coordinate, in either form of printing."""
        return []

    def _is_partial(self) -> bool:
        """Return whether special values of the parameters may give more solutions, so that ``repr`` has to say so."""
        return False

    def _generic_text(self, style: Style) -> str:
        names = [style.show(parameter) for parameter in self._parameters()]
        return style.words("for generic ") + style.listed(names) if names else ""

    def _displayed(self, style: Style) -> str:
        definitions = [*self._meanings(style, True), *Spelling.readable(self._ground()).definitions(style)]
        remarks = [style.where(definitions), self._generic_text(style)]
        return _with_remarks(style, self._textbook(style), remarks)

    def display(self, full: bool = False) -> Display:
        """
        Return this result as a textbook prints it, as text and as LaTeX.

        Common powers are pulled out, coefficients factored, and conjugates written out by square roots. Formal
        solutions are scaled, so that they may differ from ``symbolic()`` by a constant factor each.

        INPUT:

        - ``full`` -- (default: ``False``) whether to print all of a result that is longer than a screenful or two

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.bessel(1/2).exponential_solutions().display()
            2 exponential solutions:
            (x^(-1/2)*e^(I*x), (2*I*x - 1)/2*x^(-3/2)*e^(I*x))
            (x^(-1/2)*e^(-I*x), -(2*I*x + 1)/2*x^(-3/2)*e^(-I*x))
        """
        return Display.of(self._displayed, full)

    def assumptions(self) -> list[Expression]:
        """
        Return the irreducible polynomials in the parameters that this result needs to be nonzero.

        Where one vanishes, substitute first and solve again. The list covers the terms that were computed: further
        terms may add to it. Special values, such as integers, can also have more closed-form solutions.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.bessel(var('nu')).formal_solutions(order=3).assumptions()
            [nu, nu + 1, nu - 1]
        """
        return self._conditions() if self._parameters() else []

    def _repr_(self) -> str:
        text = self._text(PLAIN)
        definitions = self._meanings(PLAIN, False)
        definitions += missing_definitions(PLAIN, " ".join([text, *definitions]), self._ground())
        remarks = [PLAIN.where(definitions), self._generic_text(PLAIN) if self._is_partial() else ""]
        return _with_remarks(PLAIN, text, remarks)

    def _latex_(self) -> str:
        return elided(self._displayed(LATEX), LATEX)


class Value(SageObject):
    """An object that is compared and pickled through :meth:`_state`, under the kind and version ``_format``."""

    _format: ClassVar[tuple[str, int]]

    def _state(self) -> tuple[Any, ...]:
        """Return the arguments from which the registered reader rebuilds this object."""
        raise AssertionError("every value has a state")

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored(*self._format, *storable(self._state()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and self._format == other._format and self._state() == other._state()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._format)


@protected
class ConjugacyClass(Printed, Value):
    """
    One formula that stands for all its conjugates over ``_constants``.

    These come from the embeddings of ``_coefficient_field`` and, for each, from ``_branches`` values of roots of the
    variables.
    """

    _constants: Field
    _coefficient_field: Field
    _multiplicity: int
    _branches: int = 1

    @accessor
    def field(self) -> Field:
        """
        Return the smallest field over which this formula can be written.

        It is the field of constants, or a simple extension into which that field coerces. For a perturbed system,
        K(x) takes the place of the constants.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: [part] = LinearDifferentialSystem([[0, 1], [2, 0]]).at(oo).exponential_parts()
            sage: part.field()
            Number Field in a with defining polynomial a^2 - 2
        """
        return self._coefficient_field

    @accessor
    def multiplicity(self) -> int:
        """
        Return the number of independent solutions, or of eigenvalues, that each single conjugate has.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: [part.multiplicity() for part in examples.bessel().exponential_parts()]
            [2]
        """
        return ZZ(self._multiplicity)

    def conjugates(self) -> int:
        """
        Return the number of conjugates: the degree of :meth:`field`, times the number of values of the roots.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: [part] = examples.airy().at(oo).exponential_parts(); part
            exp(-2/3*x^(3/2)) for both values of x^(1/2)
            sage: part.conjugates()
            2
        """
        return ZZ(self._branches * fields.degree_over(self._coefficient_field, self._constants))

    def _ground(self) -> Field:
        return self._constants

    def _annotated(self, style: Style, formula: str, conjugates: str = "") -> str:
        """Return a formula, followed by the words on its conjugates and its multiplicity."""
        words = [formula, conjugates]
        if self._multiplicity > 1:
            words.append(style.words(f"(multiplicity {self._multiplicity})"))
        return style.spaced(words)


class ResultSequence(Printed, Value, Generic[Member]):
    """A result that is a sequence of ``_members``."""

    _members: tuple[Member, ...]

    def __hash__(self) -> int:
        return hash(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Member]:
        return iter(self._members)

    @overload
    def __getitem__(self, index: int) -> Member: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Member, ...]: ...

    def __getitem__(self, index: int | slice) -> Member | tuple[Member, ...]:
        return self._members[index]


@protected
class ClassSequence(ResultSequence[Class]):
    """A sequence with one member for each class of conjugates."""

    def _conditions(self) -> list[Expression]:
        return generic.merged(*(member._conditions() for member in self))

    def dimension(self) -> int:
        """
        Return the number of independent solutions of the homogeneous equations, or of eigenvalues, with conjugates.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: solutions = examples.airy().at(oo).formal_solutions()
            sage: len(solutions), solutions.dimension()
            (1, 2)
        """
        return ZZ(sum(member.multiplicity() * member.conjugates() for member in self))
