r"""
The recurrence for the series `Z(t)` in the regular solutions `Z(t) t^C` of a 0-simple system.

Order `k` reads `D_0 Z_k (C + k) - N_0 Z_k = \sum_{j > 0} N_j Z_{k-j} - D_j Z_{k-j} (C + k - j)`. For
polynomial `D` and `N` the sum has bounded length, so `\nu` terms cost `\nu` steps.

A class of exponents starts at its lowest member. When `k` reaches another member, that one's
columns begin, and what the older columns cannot solve there becomes an entry of `C` below the
diagonal: a logarithm. All the eigenvalues of `C` in a class are the lowest ones.

For `q`-differences the solutions are `Z(t) e_C` with `\sigma e_C = e_C C`, and `q^k C` takes the place of `C + k`.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from math import inf
from typing import TypeAlias

from ..algebra import matrices
from ..algebra.fields import ground_of, swells
from ..algebra.matrices import Matrix, linear
from ..algebra.matrices.sylvester import solve_stein
from ..algebra.series import MatrixSeries
from ..support import progress
from . import rational_steps
from .exponents import ExponentClass, Exponents, StepSolver
from .local_system import ThetaSystem

_MANY_TERMS = 100
"""How many terms must be asked for at once before it pays to solve the recurrence for all orders."""
_STEPS_WITHOUT_GCD = 16

Products: TypeAlias = list[tuple[Matrix, Matrix]]


class Recurrence(MatrixSeries):
    """The series `Z` for one class of exponents, with columns for its members in order."""

    def __init__(self, system: ThetaSystem, exponents: Exponents, group: ExponentClass) -> None:
        super().__init__(system.field, system.size, group.size, 0, inf)
        self._system, self._solve, self.span = system, StepSolver(exponents, group), group.span
        self.bandwidth = max(system.d.end, system.n.end)
        self._factor, self._resonances = group.factor, {member.offset for member in group.relatives}
        # The frame divides by the differences of the exponents. In several parameters these inflate every step.
        self._avoids_frame = group.factor.degree() == 1 and swells(ground_of(self.field))
        frame = exponents.frame
        finite, infinite = range(frame.finite.nrows), range(frame.finite.nrows, system.size)
        self._to_finite, self._from_finite = frame.left.rows(finite), frame.right.columns(finite)
        self._to_infinite, self._from_infinite = -frame.left.rows(infinite), frame.right.columns(infinite)
        self._nilpotent = frame.nilpotent
        self._d, self._n = system.d, system.n
        if (active := system.active) is not None:
            self._d, self._n = (side.map(lambda term: term.rows(active)) for side in (system.d, system.n))
            self._to_finite, self._to_infinite = self._to_finite.columns(active), self._to_infinite.columns(active)
        self._no_forcing = matrices.zero(self.field, self._n.nrows, self.ncols)
        self._arrivals: dict[int, tuple[range, int]] = {}
        for member, column in zip(
            group.members, accumulate((len(m.rows) for m in group.members), initial=0), strict=False
        ):
            self._arrivals[member.offset] = member.rows, column
        blocks = [system.derivation.advanced(m.component.restriction, -m.offset) for m in group.members]
        # Both are keyed by the step, so that a step which is interrupted and repeated overwrites its own traces.
        self._exponent_matrices = {-1: matrices.block_diagonal(system.field, blocks)}
        self._slopes: dict[int, Matrix] = {}
        self._steps: rational_steps.RationalSteps | None = None
        self._last_general = inf

    def exponent_matrix(self) -> Matrix:
        """Return `C`, running the recurrence through all resonances."""
        self[self.span]
        return self._exponent_matrices[self.span]

    def rescale(self, scale: Matrix, c: Matrix) -> None:
        """Become the series `Z S` for an invertible ``scale``, whose exponent matrix ``c`` is `S^{-1} C S`."""
        self[self.span]
        self._terms = [term if term is self.zero else (term * scale).reduced() for term in self._terms]
        self._slopes.clear()
        self._exponent_matrices[self.span] = c

    def terminates_by(self, k: int) -> bool:
        """Return whether the terms up to ``k``, at least the span, prove that `Z` is a polynomial."""
        return k - self.bandwidth >= self.span and not any(self[k - j] for j in range(int(self.bandwidth)))

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return [(self._d, k), (self._n, k)]

    def _indices(self, missing: range) -> Iterable[int]:
        is_long = len(missing) > _MANY_TERMS and not self._system.derivation.is_twisted
        if is_long and rational_steps.is_small(self._system, self.ncols):
            self._last_general = min(self._last_general, max(missing.start, self.bandwidth, *self._resonances))
        return progress.track(missing, "series terms") if len(missing) > 1 else missing

    def _latest_exponents(self) -> Matrix:
        return self._exponent_matrices[min(len(self._terms) - 1, self.span)]

    def _slope(self, k: int) -> Matrix:
        """Return `-Z_k (C + k)`. What `C` gains after step `k` meets only columns of `Z_k` that are zero."""
        if k not in self._slopes:
            self._slopes[k] = self._terms[k] * -self._system.derivation.advanced(self._latest_exponents(), k)
        return self._slopes[k]

    def _products(self, k: int) -> Products:
        """Return the pairs whose products add up to the right-hand side of order ``k``."""
        return self._products_with(self._d, self._n, k)

    def _products_with(self, d: MatrixSeries, n: MatrixSeries, k: int) -> Products:
        factors = []
        for j in range(1, int(min(k, max(d.end, n.end))) + 1):
            earlier = self._terms[k - j]
            if earlier is not self.zero:
                if n[j] is not n.zero:
                    factors.append((n[j], earlier))
                if d[j] is not d.zero:
                    factors.append((d[j], self._slope(k - j)))
        return factors

    def _right_side(self, k: int) -> Matrix:
        products = self._products(k)
        return self.zero.sum_of_products(products) if products else self._no_forcing

    def _arrive(self, k: int, right: Matrix) -> tuple[Matrix, Matrix]:
        """Return the start of the columns that begin at step ``k``, and their rows of `C` left of the diagonal."""
        rows, first = self._arrivals[k]
        ones = {(row, column): self.field.one() for column, row in enumerate(rows, first)}
        start = matrices.from_dict(self.field, right.nrows, self.ncols, ones)
        return start, self._system.derivation.weighted(start.transpose() * right, -k).reduced()

    def _by_frame(self, right: Matrix, c: Matrix, k: int) -> tuple[Matrix, Matrix]:
        """Return `Z_k` and the new `C`, from the Weierstrass form of the pencil."""
        # The finite part of the pencil: a Sylvester equation, with new columns and logarithms at a resonance.
        finite_right = self._to_finite * right
        finite = self._solve(finite_right, c, k)
        if k in self._arrivals:
            start, coupling = self._arrive(k, finite_right)
            finite, c = finite + start, c + coupling
        term = self._from_finite * finite
        # The infinite part: a finite sum, since it is nilpotent.
        if self._nilpotent.nrows:
            shifted = self._system.derivation.advanced(c, k)
            term += self._from_infinite * solve_stein(self._nilpotent, shifted, self._to_infinite * right)
        return term, c

    def _by_resolvent(self, right: Matrix, c: Matrix, k: int) -> Matrix:
        r"""Return `Z_k` at a step without resonance, where `C` is `\rho` plus a nilpotent matrix."""
        system, exponent = self._system, -self._factor[0]
        resolvent = linear.inverse(system.d[0].scale(system.derivation.exponent(exponent, k)) - system.n[0])
        total = term = (resolvent if system.active is None else resolvent.columns(system.active)) * right
        nilpotent = -system.derivation.weighted(matrices.plus_scalar(c, -exponent), k)
        while term := term * nilpotent:
            term = resolvent * (system.d[0] * term)
            total += term
        return total

    def _step(self, c: Matrix, k: int) -> tuple[Matrix, Matrix]:
        """Return `Z_k` and the new `C`."""
        right = self._right_side(k)
        if right and self._avoids_frame and k not in self._resonances:
            return self._by_resolvent(right, c, k), c
        return self._by_frame(right, c, k) if right or k in self._arrivals else (self.zero, c)

    def _compute(self, k: int) -> Matrix:
        c = self._exponent_matrices[min(k - 1, self.span)]
        if k > self._last_general:
            self._accumulates = not k % _STEPS_WITHOUT_GCD
            self._steps = self._steps or rational_steps.RationalSteps(self._system, c)
            return self._steps.term(k, self._terms, self.zero)
        term, c = self._step(c, k)
        if k <= self.span:
            self._exponent_matrices[k] = c
        return term
