"""The bases of the results: immutable values, classes of conjugates, and sequences."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar, Generic, TypeVar, overload

from sage.rings.integer_ring import ZZ
from sage.structure.sage_object import SageObject

from .. import storage
from ..algebra import fields
from ..algebra.types import Field
from ..support.interrupts import accessor, protected
from .style import LATEX, PLAIN, Style

Member = TypeVar("Member")
Class = TypeVar("Class", bound="ConjugacyClass")


@protected
class Printed:
    """An object whose text and LaTeX come from one method."""

    def _text(self, style: Style) -> str:
        raise AssertionError("every printed object has a text")

    def _repr_(self) -> str:
        return self._text(PLAIN)

    def _latex_(self) -> str:
        return self._text(LATEX)


class Value(SageObject):
    """An object that is compared and pickled through :meth:`_state`, under the kind and version ``_format``."""

    _format: ClassVar[tuple[str, int]]

    def _state(self) -> tuple[Any, ...]:
        """Return the arguments from which the registered reader rebuilds this object."""
        raise AssertionError("every value has a state")

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored(*self._format, *self._state())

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

    def _annotated(self, style: Style, formula: str, conjugates: str) -> str:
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
