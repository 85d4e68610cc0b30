"""A system at a point, as plain data, with the computations that its results share."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from .... import storage
from ....algebra.fields import functions, has_parameters
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Function, SageMatrix, Scalar
from ....errors import VerificationError
from ....local import invariants, precision
from ....local.expansion import Expansion
from ....local.exponential_tree import Part
from ....local.germ import Germ, completion, germ_of, pole_order
from ....local.particular import particular
from ....poles.block_structure import LARGE_SIZE
from ....poles.cleared_system import diagonal_part
from ....results import inhomogeneous, residuals, verification
from ....results.chart import Chart
from ....results.local_problem import LocalProblem
from ....support.settings import limits
from .borel_sums import BorelSums


@storage.reader("problem", 1)
class SystemProblem(LocalProblem):
    """The system with the matrix ``rows`` and the right-hand side ``rhs``, in the coordinate of ``chart``."""

    _format = ("problem", 1)
    has_free_values = True

    def __init__(self, rows: Rows, rhs: Any, chart: Chart) -> None:
        self.rows, self.rhs, self.chart = tuple(map(tuple, rows)), tuple(rhs), chart
        self.unknowns = len(self.rows)
        self._expansions: list[Expansion] = []

    def _state(self) -> tuple[Any, ...]:
        return self.rows, self.rhs, self.chart

    def is_homogeneous(self) -> bool:
        return all(map(functions.is_zero, self.rhs))

    @cached_property
    def germ(self) -> Germ:
        return germ_of(self.rows)

    @cached_property
    def parts(self) -> list[Part]:
        if functions.is_rational(self.field) and has_parameters(self.field.base_ring()) and self.unknowns > LARGE_SIZE:
            # The entries beside the diagonal blocks change no exponential part, but make the reduction swell.
            return invariants.exponential_parts(germ_of(diagonal_part(self.rows)))
        return invariants.exponential_parts(self.germ)

    @cached_property
    def augmented(self) -> SystemProblem:
        """The homogeneous system for `(Y, 1)`."""
        zeros = [self.field.zero()] * (len(self.rows) + 1)
        return SystemProblem(
            [*((*row, b) for row, b in zip(self.rows, self.rhs, strict=True)), zeros], zeros, self.chart
        )

    @cached_property
    def integral_expansion(self) -> Expansion:
        """The regular solutions with integer exponents."""
        return Expansion(self.germ, Part(self.germ.constants.one()), integral=True)

    def expansion(self, part: Part) -> Expansion:
        for known in self._expansions:
            if known.part.field is part.field and known.part == part:
                return known
        self._expansions.append(Expansion(self.germ, part))
        return self._expansions[-1]

    def exponential_parts(self, regular: bool) -> list[Part]:
        return invariants.regular_parts(self.germ) if regular else self.parts

    def require_precision(self, part: Part, order: int) -> None:
        expansion = self.expansion(part)
        for family in expansion.families:
            wanted = {j: low + order * part.s for j, low in enumerate(family.valuations)}
            precision.require_series(self.germ, expansion, family, wanted, f"the series to order {order}")

    def particular_series(self, order: int, check_precision: bool = True) -> Rows:
        if self.is_homogeneous():
            return inhomogeneous.zero_solution(self.field, self.unknowns)
        start = min(inhomogeneous.known_valuations(self.rhs).values())
        limits.check("exponent_gap", start, "the valuation of the right-hand side")
        expansion = self.augmented.integral_expansion
        family, solution = particular(expansion)
        require = partial(precision.require_series, self.augmented.germ, expansion, family)
        return inhomogeneous.written_out(solution, self.field, order, require if check_precision else None)

    def borel_sums(self, forced: bool) -> BorelSums:
        if forced:
            return BorelSums(self, self.augmented, self.augmented.rows)
        homogeneous = SystemProblem(self.rows, [self.field.zero()] * self.unknowns, self.chart)
        return BorelSums(homogeneous, homogeneous, self.rows)

    def dimension(self) -> int:
        return self.unknowns

    def completed(self) -> SystemProblem:
        rows = completion(self.rows)
        return SystemProblem(rows, [rows[0][0].parent().zero()] * len(rows), self.chart)

    def with_constant(self) -> SystemProblem:
        return self.augmented

    def margin(self, slope: int) -> int:
        # The Poincaré rank lets every equation reach every term. Without parameters one term more costs little.
        return max(pole_order(self.rows), 1) - (1 if has_parameters(self.field.base_ring()) else 0)

    def regular_margins(self) -> list[int]:
        if functions.is_rational(self.field) and has_parameters(self.field.base_ring()):
            return residuals.needed_margins(self.rows, self.margin(0))
        return super().regular_margins()

    def check_substitution(self, c: Scalar, s: int, q: Function, exponents: SageMatrix, series: Rows) -> None:
        verification.check_substitution(self.rows, c, s, q, exponents, series)

    def check_rank(self, exponents: SageMatrix, series: Callable[[int], Rows]) -> None:
        verification.check_rank(exponents, series, self.unknowns * max(pole_order(self.rows), 1))

    def check_inconsistency(self) -> None:
        raise VerificationError("the particular solution is missing")
