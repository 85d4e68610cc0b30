r"""
The splitting lemma, one summand at a time.

A summand of `D t^k \theta Y = N Y` is a pair of power series with `D (t^k \theta X + X B) = N X`:
then `Y = X Z` solves the system when `t^k \theta Z = B Z`. It exists for every part of the spectrum
of a regular pencil (Pflügel 2000); for `k = 0` the part must be closed under integer shifts. The
first `\nu` terms cost `\nu^2` matrix products, so this finds structure and makes no long series.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from ..algebra import matrices, series
from ..algebra.fields.factorization import shift_classes
from ..algebra.matrices import Matrix, linear, pencils
from ..algebra.matrices.linear import Subspace
from ..algebra.matrices.spectral import PrimaryComponent, minimal_polynomial, primary_components
from ..algebra.matrices.sylvester import ShiftedSylvester, solve_stein
from ..algebra.series import MatrixSeries
from ..algebra.types import Polynomial
from .local_system import ThetaSystem


class SummandSeries(MatrixSeries):
    r"""
    The series `B` in `D G = N X`, where `G = t^k \theta X + X B`.

    A subclass solves for the terms of one order, and records those of `X` in ``_x`` and those of `G` in ``_flow``.
    """

    def __init__(self, system: ThetaSystem, size: int) -> None:
        super().__init__(system.field, size, size, 0, inf)
        self._system = system
        self._x: dict[int, Matrix] = {}
        self._flow: dict[int, Matrix] = {}

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return [(self._system.d, k), (self._system.n, k)]

    def _known_flow(self, k: int) -> Matrix:
        """Return the part of `G_k` that the terms of `X` and `B` strictly between the orders 0 and ``k`` give."""
        rank, x = self._system.k, self._x
        known = matrices.zero(self.field, self._system.size, self.ncols)
        if 0 < rank <= k:
            known = self._system.derivation(x[k - rank], k - rank)
        for i in range(1, k):
            if x[i] and self[k - i]:
                known += x[i] * self[k - i]
        return known

    def _right_side(self, k: int, known_flow: Matrix) -> Matrix:
        """Return what the lower orders give to the coefficient ``k`` of `N X - D G`."""
        d, n = self._system.d, self._system.n
        right = -(d[0] * known_flow)
        for i in range(1, k + 1):
            if n[i] and self._x[k - i]:
                right += n[i] * self._x[k - i]
            if d[i]:
                right -= d[i] * self._flow[k - i]
        return right

    def basis(self) -> MatrixSeries:
        """Return `X`."""

        def coefficient(k: int) -> Matrix:
            self[k]
            return self._x[k]

        return series.generated(self.field, (self._system.size, self.ncols), 0, inf, coefficient)


class Summand(SummandSeries):
    """
    The series `B` of the summand on which `X_0` is the basis of ``space``.

    ``annihilator`` is a polynomial that vanishes at `B_0`, and needs an invertible `D_0`. Without
    it, `B_0` must be nilpotent and `k` positive. Past `X_0`, the pivot rows of `X` are zero.
    The leading part of the system must be a pencil.
    """

    def __init__(self, system: ThetaSystem, space: Subspace, annihilator: Polynomial | None = None) -> None:
        super().__init__(system, space.dimension)
        d0, n0 = system.d[0], system.n[0]
        one = matrices.identity(system.field, system.size)

        # The pencil on the space: B_0, in coordinates on the image of D_0 X_0.
        target = linear.image(d0 * space.basis)
        self._coordinates = linear.inverse((d0 * space.basis).rows(target.pivots)) * one.rows(target.pivots)
        self._leading = self._coordinates * (n0 * space.basis)
        self._x[0], self._flow[0] = space.basis, space.basis * self._leading

        # The pencil on the quotient, divided by the side that is invertible there.
        self._complement = one.columns(space.others)
        quotient = target.annihilator()
        invertible, other = (n0, d0) if annihilator is None else (d0, n0)
        self._quotient = linear.inverse(quotient * invertible.columns(space.others)) * quotient
        self._rest = self._quotient * other.columns(space.others)
        self._sylvester = None if annihilator is None else ShiftedSylvester(self._rest, self._leading, annihilator)

    def _solve(self, right: Matrix, shift: int) -> Matrix:
        """Return `X` with `D_0 X (B_0 + shift) - N_0 X` equal to ``right``, modulo `D_0 X_0`."""
        right = self._quotient * right
        if not right:
            return matrices.zero(self.field, self._system.size, self.ncols)
        if self._sylvester is None:
            return self._complement * solve_stein(self._rest, self._leading, -right)
        return self._complement * self._sylvester(shift, right)

    def _compute(self, k: int) -> Matrix:
        if k == 0:
            return self._leading
        system, x = self._system, self._x
        known = self._known_flow(k)
        right = self._right_side(k, known)

        # The off-diagonal block: a Sylvester equation for X_k. At a simple pole the derivative shifts it.
        shift = k if system.derivation.euler and not system.k else 0
        x[k] = self._solve(right, shift)

        # The diagonal block: B_k takes up what remains.
        moved = x[k] * matrices.plus_scalar(self._leading, shift)
        term = self._coordinates * (right - system.d[0] * moved + system.n[0] * x[k])
        self._flow[k] = known + moved + x[0] * term
        return term


def nilpotent_summand(system: ThetaSystem) -> ThetaSystem:
    """Return the summand of a `k`-simple system, `k > 0`, that has the slopes below `k`."""
    space, _ = pencils.wong_limit(system.n[0], system.d[0])
    if space.dimension == system.size:
        return system
    one = series.constant(matrices.identity(system.field, space.dimension))
    return ThetaSystem(one, Summand(system, space), system.k, derivation=system.derivation)


def separable_groups(system: ThetaSystem) -> list[list[PrimaryComponent]]:
    """Group the primary components of the leading matrix of a system with `D_0 = 1` as finely as splitting allows."""
    components = primary_components(system.n[0])
    if system.k or not system.derivation.euler:
        groups = [[component] for component in components]
    else:
        groups = [[components[i] for _, i in members] for members in shift_classes([c.factor for c in components])]
    return sorted(groups, key=lambda group: min(min(component.space.pivots) for component in group))


def split(system: ThetaSystem) -> tuple[MatrixSeries, list[MatrixSeries]]:
    """Return the transformation and the series `B` of the diagonal blocks, for a system with `D_0 = 1`."""
    summands = []
    for group in separable_groups(system):
        space = linear.image(matrices.side_by_side([component.space.basis for component in group]))
        summands.append(Summand(system, space, minimal_polynomial(group)))
    bases = [summand.basis() for summand in summands]

    def coefficient(k: int) -> Matrix:
        return matrices.side_by_side([basis[k] for basis in bases])

    return series.generated(system.field, (system.size, system.size), 0, inf, coefficient), list(summands)
