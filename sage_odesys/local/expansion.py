r"""
The series `\Phi(t)` and the matrix `C` of the solutions with one exponential part.

Substitute `z = c t^s`, remove the exponential, take a 0-simple form, and run its recurrence.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import inf
from typing import Protocol

from ..algebra import matrices
from ..algebra.fields import ground_of, inverse, swells
from ..algebra.matrices import Matrix, function_matrices, graphs
from ..algebra.matrices.function_matrices import Rows
from ..algebra.series import MatrixSeries, conversion
from ..algebra.types import Field, Function, Scalar
from ..support import progress
from ..support.settings import limits
from . import substitution
from .exponential_tree import Part
from .exponents import ExponentClass, Exponents
from .germ import Germ
from .recurrence import Recurrence
from .simple import SimpleForm, simple_form

_TRIAL_STEPS = 64
"""How far a series is followed in the hope that it ends before an enormous gap."""


class _TopRows:
    """For each term of a series, the first nonzero row of each nonzero column."""

    def __init__(self, series: MatrixSeries) -> None:
        self._series = series
        self._rows: dict[int, dict[int, int]] = {}

    def _of_term(self, k: int) -> dict[int, int]:
        if k not in self._rows:
            self._rows[k] = {j: i for i, j in sorted(self._series[k].support(), reverse=True)}
        return self._rows[k]

    def valuation(self, column: int, start: int) -> int:
        """Return the valuation of a nonzero column, which is at least ``start``."""
        return next(k for k in count(start) if column in self._of_term(k))

    def first_early_entry(self, column: int, valuation: int, longest_delay: int) -> tuple[int, Scalar]:
        """Return the delay past ``valuation`` and the leading coefficient of the topmost entry that starts early."""
        early = [self._of_term(valuation + delay) for delay in range(longest_delay + 1)]
        row, delay = min((rows[column], delay) for delay, rows in enumerate(early) if column in rows)
        [[coefficient]] = self._series[valuation + delay].rows([row]).columns([column]).entries()
        return delay, coefficient


class Family:
    r"""
    The solutions ``series`` `\cdot \, t^C` with one class of exponents, where `C` is ``exponent_matrix``.

    Column `j` has the valuation ``valuations[j]``. Its first entry that starts early, which is `y` for
    a scalar equation, starts ``delays[j]`` terms later and has the leading coefficient one.
    """

    def __init__(self, form: SimpleForm, recurrence: Recurrence, group: ExponentClass) -> None:
        self.group, self.recurrence = group, recurrence
        c = self.recurrence.exponent_matrix()
        self.offsets = [member.offset for member in group.members for _ in member.rows]

        # Undo the shears of the simple form. They delay an entry by no more than their degree.
        raw = form.transformation * self.recurrence if form.column_steps else self.recurrence
        top = _TopRows(raw)
        self.valuations = [top.valuation(j, offset) for j, offset in enumerate(self.offsets)]
        longest_delay = int(form.transformation.end)
        pivots = [top.first_early_entry(j, low, longest_delay) for j, low in enumerate(self.valuations)]
        self.delays = [delay for delay, _ in pivots]

        # Normalise each column by that entry, and conjugate C to match.
        leading = [coefficient for _, coefficient in pivots]
        scale = matrices.diagonal(raw.field, [inverse(value) for value in leading])
        self.exponent_matrix = (matrices.diagonal(raw.field, leading) * c * scale).reduced()
        if all(value == 1 for value in leading):
            self.series: MatrixSeries = raw
        elif swells(ground_of(raw.field)):
            # In several parameters the scale cancels factors that all later terms would carry. Elsewhere it inflates.
            self.recurrence.rescale(scale, self.exponent_matrix)
            self.series = form.transformation * self.recurrence if form.column_steps else self.recurrence
        else:
            self.series = conversion.ScaledColumns(raw, scale)


def _simple_form(germ: Germ, part: Part) -> SimpleForm:
    system = part.applied_to(germ.system)
    form = simple_form(system, 0)
    # If the system was simple already, its own form says which rows are active.
    return form if system.k or form.row_steps else SimpleForm(system)


class Expansion:
    """
    All solutions of a germ with the exponential part ``part``, as a list of ``families``.

    With ``integral``, only those whose exponents are integers.
    """

    def __init__(self, germ: Germ, part: Part, integral: bool = False) -> None:
        self.part = part
        self.is_exact = germ.unknown is None
        self._explicit = substitution.ExplicitForm(germ) if substitution.suits(germ, part) else None
        self.form = _simple_form(germ, part) if self._explicit is None else self._explicit.form
        self.families: list[Family] = []
        if not self.form.finite_part[0].dimension:
            return
        self.exponents = Exponents(self.form)
        classes = [group for group in self.exponents.classes if not integral or group.integer_exponent is not None]
        pieces = [piece for group in classes for piece in group.cut(limits.exponent_gap)]
        for piece in pieces:
            self._check_decoupled(piece)
        tracked = progress.track(pieces, "classes of exponents")
        self.families = [Family(self.form, self._recurrence(piece), piece) for piece in tracked]

    def _recurrence(self, piece: ExponentClass) -> Recurrence:
        if self._explicit is not None:
            return substitution.ForwardRecurrence(self._explicit, self.exponents, piece)
        return Recurrence(self.form.system, self.exponents, piece)

    def _check_decoupled(self, piece: ExponentClass) -> None:
        """Raise unless it is cheap to see that no logarithm joins ``piece`` to the exponents far above it."""
        far = [member for member in piece.relatives if member.offset > piece.span]
        if not far:
            return
        form = self.form if self._explicit is None else self._explicit.banded
        exponents = self.exponents if form is self.form else Exponents(form)
        system, frame = form.system, exponents.frame
        recurrence = Recurrence(system, exponents, piece)
        if recurrence.bandwidth < inf:
            terms = [term for side in (system.d, system.n) for _, term in side.terms()]
            pattern = set().union(*((frame.left * term * frame.right).support() for term in terms))
            reached = graphs.reachable(system.size, pattern, (i for member in piece.members for i in member.rows))
            if not any(i in reached for member in far for i in member.rows):
                return
            if recurrence.terminates_by(min(piece.span + int(recurrence.bandwidth) + _TRIAL_STEPS, far[0].offset - 1)):
                return
        what = f"two exponents are {far[0].offset} apart, and as many terms are needed to decide on a logarithm"
        raise limits.exceeded("exponent_gap", what)

    def exponent_matrix(self) -> Matrix:
        """Return `C` for the families side by side, each divided by its lowest power of `t`."""
        field = self.part.field
        blocks = [matrices.plus_scalar(f.exponent_matrix, min(f.valuations)) for f in self.families]
        return matrices.block_diagonal(field, blocks)


class Columns(Protocol):
    """Some columns of a block; see :class:`Family`."""

    @property
    def series(self) -> MatrixSeries: ...

    @property
    def valuations(self) -> Sequence[int]: ...

    @property
    def delays(self) -> Sequence[int]: ...


class BlockExpansion(Protocol):
    """The solutions with one exponential part; see :class:`Expansion`."""

    @property
    def part(self) -> Part: ...

    @property
    def is_exact(self) -> bool: ...

    @property
    def families(self) -> Sequence[Columns]: ...

    def exponent_matrix(self) -> Matrix: ...


def laurent_columns(expansion: BlockExpansion, ring: Field, order: int, rows: Sequence[int] | None = None) -> Rows:
    r"""
    Return `\Phi` or some ``rows`` of it, each column with ``order`` terms in `z` past its valuation, whatever the
    precision of the input.
    """
    length = order * expansion.part.s
    limits.check("series_terms", length, "the number of terms")
    columns: list[Sequence[Function]] = []
    for family in expansion.families:
        # Where terms are free, the first entry of each column gets the full number too.
        stops = [
            low + length + (delay if expansion.is_exact else 0)
            for low, delay in zip(family.valuations, family.delays, strict=True)
        ]
        series = family.series if rows is None else family.series.rows(rows)
        columns += conversion.series_columns(series, min(family.valuations), stops, ring)
    return function_matrices.transpose(columns)
