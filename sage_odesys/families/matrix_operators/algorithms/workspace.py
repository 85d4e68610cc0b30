"""Elementary operations on the rows and columns of a matrix of operators, with their multipliers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce

from ....algebra import ore
from ....algebra.fields import functions
from ....algebra.ore import Operator
from ....algebra.ore.calculus import Calculus, Entries
from ....algebra.types import Function
from . import arithmetic


@dataclass(frozen=True)
class Reduction:
    """The matrix ``form``, equal to ``left * L * right``. Multipliers that were not asked for have empty lines."""

    form: Entries
    left: Entries
    right: Entries


class Workspace:
    """
    A matrix `U L V` under elementary operations; `U` and `V` are kept if ``track``.

    Operations act on ``lines``. These are the rows, which are multiplied on the left; inside
    ``with workspace.columns()`` they are the columns, which are multiplied on the right. Leading
    coefficients commute, so one algorithm serves both sides.
    """

    def __init__(self, calculus: Calculus, entries: Entries, track: bool) -> None:
        self.calculus, self.field = calculus, calculus.field
        self.lines = [list(row) for row in calculus.into(entries)]

        def identity(size: int) -> list[list[Operator]]:
            return arithmetic.diagonal((self.field.one(),), size) if track else [[] for _ in range(size)]

        self._multiplier, self._other = identity(len(entries)), identity(len(entries[0]))
        self._on_columns = False

    def _flip(self) -> None:
        self.lines, self._on_columns = arithmetic.transpose(self.lines), not self._on_columns
        self._multiplier, self._other = self._other, self._multiplier

    @contextmanager
    def columns(self) -> Iterator[None]:
        """Exchange the parts of rows and columns for one block."""
        self._flip()
        yield
        self._flip()

    def result(self) -> Reduction:
        """Return the present state over the original field."""
        matrices = self.lines, self._multiplier, arithmetic.transpose(self._other)
        return Reduction(*map(self.calculus.back, matrices))

    def orders(self) -> list[int]:
        """Return the orders of the lines, with -1 for a zero line."""
        return [arithmetic.order(line) for line in self.lines]

    def monomial(self, coefficient: Function, power: int = 0) -> Operator:
        """Return ``coefficient`` times a power of the derivation."""
        return ore.normalized([*[self.field.zero()] * power, coefficient])

    def permute(self, indices: Sequence[int]) -> None:
        """Put the lines in the given order."""
        self.lines, self._multiplier = ([matrix[i] for i in indices] for matrix in (self.lines, self._multiplier))

    def sort(self) -> None:
        """Sort the lines by decreasing order, which puts the zero ones last."""
        orders = self.orders()
        self.permute(sorted(range(len(orders)), key=lambda i: -orders[i]))

    def _times(self, weight: Operator, entry: Operator) -> Operator:
        return self.calculus.multiply(entry, weight) if self._on_columns else self.calculus.multiply(weight, entry)

    def combine(self, target: int, weights: Mapping[int, Operator]) -> None:
        """Replace one line by a combination of lines."""
        for matrix in (self.lines, self._multiplier):
            matrix[target] = [
                reduce(ore.add, (self._times(weight, matrix[i][j]) for i, weight in weights.items()))
                for j in range(len(matrix[target]))
            ]

    def scale(self, target: int, factor: Function) -> None:
        """Multiply a line by a nonzero function."""
        if not (self.calculus.is_rational and factor == 1):
            self.combine(target, {target: (factor,)})

    def remove_content(self, target: int) -> None:
        """Make a line with rational coefficients primitive; for a zero line, its multiplier."""
        if self.calculus.is_rational:
            line = self.lines[target] if any(self.lines[target]) else self._multiplier[target]
            line = [self.calculus.adjoint(entry) for entry in line] if self._on_columns else line
            self.scale(target, self.calculus.primitive_factor(f for entry in line for f in entry))

    def lower(
        self, target: int, weights: Mapping[int, tuple[Function, int]], positions: Iterable[int], top: int
    ) -> None:
        """
        Combine lines with monomials ``(coefficient, power)`` that cancel the terms of order ``top`` at ``positions``.

        These terms are dropped: with series, arithmetic alone would not prove them to be zero.
        """
        factor = self.calculus.primitive_factor(f for f, _ in weights.values())
        self.combine(target, {i: self.monomial(functions.times(factor, f), k) for i, (f, k) in weights.items()})
        for j in positions:
            self.lines[target][j] = ore.normalized(self.lines[target][j][:top])
        self.remove_content(target)

    def cancel(self, target: int, source: int, position: int) -> None:
        """Cancel the leading term of one entry with that of the entry of ``source`` in the same position."""
        entry, pivot = self.lines[target][position], self.lines[source][position]
        own, other = self.calculus.cofactors(entry[-1], pivot[-1])
        self.lower(target, {target: (own, 0), source: (other, len(entry) - len(pivot))}, [position], len(entry) - 1)

    def clear(self, source: int, position: int, targets: Iterable[int] | None = None) -> None:
        """Reduce the entries in one position, by default in all other lines, below the order of that of ``source``."""
        for target in range(len(self.lines)) if targets is None else targets:
            while target != source and len(self.lines[target][position]) >= len(self.lines[source][position]):
                self.cancel(target, source, position)

    def pivot(self, lines: Iterable[int], positions: Sequence[int], power: int) -> tuple[int, int] | None:
        """Return the place of a nonzero coefficient of ``power``, which no entry of this submatrix exceeds."""
        places = [(i, j) for i in lines for j in positions if len(self.lines[i][j]) > power]
        index = self.calculus.pivot([self.lines[i][j][power] for i, j in places])
        return None if index is None else places[index]
