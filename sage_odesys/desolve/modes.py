"""One definite conjugate of a formal solution."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .. import storage
from ..algebra import fields
from ..algebra.fields.polynomial_terms import Index
from ..algebra.types import Expression, Field, Scalar
from ..io.symbolic import complex_roots, has_simple_generator, root_of_unity, symbolic_roots, to_symbolic
from ..results.bases import Value
from ..results.notation import Coordinates
from ..results.products import Conversion
from ..results.single_solution import FormalSolution
from ..results.spelling import Spelling
from ..results.style import Style
from ..results.textbook import solution_entries
from . import germs


@storage.reader("mode", 1)
class Mode(Value):
    """The conjugate over ``constants`` of ``solution`` that has the position ``number`` among all of them."""

    _format = ("mode", 1)

    def __init__(self, solution: FormalSolution, constants: Field, number: int = 0) -> None:
        self.solution, self.constants, self.number = solution, constants, int(number)

    def _state(self) -> tuple[Any, ...]:
        return self.solution, self.constants, self.number

    def __hash__(self) -> int:
        return hash((self.solution, self.number))

    @staticmethod
    def conjugates(solution: FormalSolution, constants: Field) -> list[Mode]:
        """Return all conjugates of a solution."""
        count = fields.degree_over(solution.field(), constants) * solution._s
        return [Mode(solution, constants, number) for number in range(count)]

    def like(self, solution: FormalSolution) -> Mode:
        """Return the same conjugate of another solution over the same field."""
        return Mode(solution, self.constants, self.number)

    def _letter(self, root: int) -> Expression:
        return SR.var(f"{self.solution.field().variable_names()[0]}_{root + 1}")

    def _is_simple(self) -> bool:
        """Return whether radicals make the conjugates readable."""
        field = self.solution.field()
        return field is self.constants or (
            has_simple_generator(field) and not Spelling.readable(self.constants).letters
        )

    @cached_property
    def choice(self) -> tuple[Conversion, Index]:
        """The map of the constants to the symbolic ring, and the value of `t`. A root without a formula is a letter."""
        field, (root, branch) = self.solution.field(), divmod(self.number, self.solution._s)
        try:
            roots = {} if field is self.constants else {field: symbolic_roots(field)[root]}
        except ValueError:
            roots = {field: self._letter(root)}
        return partial(to_symbolic, roots=roots), (branch,)

    @property
    def convert(self) -> Conversion:
        """The map of the constants to the symbolic ring."""
        return self.choice[0]

    @property
    def coordinates(self) -> Coordinates:
        return self.solution._notation.places[0]

    def monomial_factor(self, k: int) -> Expression:
        """Return the constant by which `t^k` differs from a power of the base."""
        place, [branch] = self.coordinates, self.choice[1]
        return root_of_unity(branch * k, place.s) * self.convert(place.scale) ** (k * place.t_power)

    def power_of_base(self, k: int) -> Scalar:
        """Return the exponent of the base, which is `x - p` or at infinity `x`, in the term `t^k` of the series."""
        field, place = self.solution.field(), self.coordinates
        return fields.tidy(self.solution._exponent * field(place.z_power) + field(k * place.t_power))

    def exponent(self) -> Scalar:
        """Return the exponent of the base in the dominant term: a rational number, or else a symbolic expression."""
        exponent = self.power_of_base(germs.leading_place(self.solution).power)
        number = fields.as_rational(exponent)
        return self.convert(exponent) if number is None else QQ(number)

    def symbolic(self) -> list[Expression]:
        """Return the known terms of each unknown."""
        # With a single fractional power, the choice of its value only changes a constant factor.
        has_one_root = self.coordinates.t_power.denominator() == 1
        return (self.solution._with_powers if has_one_root else self.solution._symbolic)(*self.choice)

    def texts(self, style: Style) -> list[str]:
        """Return the formula for each unknown, with letters for the roots that :meth:`definitions` explains."""
        field, (root, branch) = self.solution.field(), divmod(self.number, self.solution._s)
        spelling = Spelling.readable(self.constants)
        if field is not self.constants:
            spelling = spelling.with_root(
                field, symbolic_roots(field)[root] if self._is_simple() else self._letter(root)
            )
        return solution_entries(self.solution, spelling, (branch,), style)

    def definitions(self, style: Style) -> list[str]:
        """Return the words that define the letters in :meth:`texts`."""
        field, spelling = self.solution.field(), Spelling.readable(self.constants)
        if self._is_simple():
            return spelling.definitions(style)
        letters = [style.show(self._letter(root)) for root in range(fields.modulus_of(field).degree())]
        words = style.listed(letters) + style.words(" are the roots of ") + spelling.polynomial_text(style, field)
        if not fields.has_parameters(field):
            words += style.words(", near ") + style.listed(
                [style.show(ComplexField(24)(r)) for r in complex_roots(field)]
            )
        return [*spelling.definitions(style), words]
