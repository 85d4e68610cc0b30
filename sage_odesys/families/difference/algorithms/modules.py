"""A homogeneous difference system as the algorithms hold it: with its denominators cleared, and with its inverse."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ....algebra import fields
from ....algebra.matrices import function_matrices, linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.series import conversion
from ....algebra.types import Field, Polynomial, Scalar
from ....local.automorphisms import Dilation, Shift
from ....local.local_system import Derivation, ThetaSystem
from ....poles.cleared_system import ClearedSystem, Orders, Poles, Row, add_multiple, cleared, factored
from ....structure.homomorphisms import value_at
from .orbits import Orbit, Powers, orbits_of
from .steps import Step

_TRIAL_POINTS = (7, 101)


def lifted(f: Polynomial, ring: Field) -> Polynomial:
    """Return a polynomial in ``ring``, whose constants are its own or a simple extension of them."""
    return f if f.parent() is ring else ring([ring.base_ring()(c) for c in f.list()])


@dataclass(frozen=True)
class PolynomialSystem:
    r"""The system `d_i \, \sigma y_i = \sum_j N_{ij} y_j`, with the polynomials ``denominators`` and ``rows``."""

    step: Step
    denominators: Sequence[Polynomial]
    rows: Sequence[Row]

    @staticmethod
    def of(step: Step, system: ClearedSystem) -> PolynomialSystem:
        """Return the system with the matrix of a cleared one."""
        return PolynomialSystem(step, [system.denominator(i) for i in range(system.size)], system.rows)

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def ring(self) -> Field:
        return self.denominators[0].parent()

    def over(self, constants: Field) -> PolynomialSystem:
        """Return the system over its constants or a simple extension of them."""
        if constants is self.ring.base_ring():
            return self
        ring = self.ring.change_ring(constants)
        rows = [{j: lifted(f, ring) for j, f in row.items()} for row in self.rows]
        return PolynomialSystem(self.step.over(constants), [lifted(d, ring) for d in self.denominators], rows)

    def divided(self, constant: Scalar, powers: Powers) -> PolynomialSystem:
        """Return the system whose matrix is divided by a constant times a product."""
        exponents: dict[Polynomial, int] = {}
        for f, power in powers:
            exponents[f] = exponents.get(f, 0) + power
        above = self.ring.prod(f**power for f, power in exponents.items() if power > 0) * constant
        below = [f for f, power in exponents.items() for _ in range(-power)]
        sides: dict[Polynomial, tuple[Polynomial, Polynomial]] = {}
        for denominator in dict.fromkeys(self.denominators):
            left, right = denominator, self.ring.one()
            for f in below:
                quotient, remainder = fields.divide(left, f)
                left, right = (left, right * f) if remainder else (quotient, right)
            sides[denominator] = fields.tidied(left * above), right
        rows: list[Row] = [{} for _ in self.rows]
        for row, own, denominator in zip(rows, self.rows, self.denominators, strict=True):
            add_multiple(row, own, sides[denominator][1])
        return PolynomialSystem(self.step, [sides[denominator][0] for denominator in self.denominators], rows)

    def tensor_product(self, other: PolynomialSystem) -> PolynomialSystem:
        """Return the system for the products `y_i z_j`, in lexicographic order."""
        rows = [
            {k * other.size + l: fields.tidied(f * g) for k, f in left.items() for l, g in right.items()}
            for left in self.rows
            for right in other.rows
        ]
        return PolynomialSystem(self.step, [d * e for d in self.denominators for e in other.denominators], rows)

    def pole_order(self, at_infinity: bool) -> int:
        """Return the order of the pole of the matrix at a point; it is negative at a zero."""
        pairs = zip(self.denominators, self.rows, strict=True)
        return max(_order(d, at_infinity) - _order(f, at_infinity) for d, row in pairs for f in row.values())

    def in_sigma(self, at_infinity: bool, k: int = 0) -> ThetaSystem:
        r"""Return the local system `D t^k \sigma Y = N Y` with a diagonal `D`, where `t` is `1/x` or `x`."""
        q = self.step.q
        derivation = Shift() if q is None else Dilation(root=fields.inverse(q) if at_infinity else q)
        return self._local(self.rows, at_infinity, k, 0, derivation)

    def in_theta(self, k: int = 0) -> ThetaSystem:
        r"""Return the local system `D t^k \theta Y = N Y` at infinity, where `\sigma = 1 - t \theta` is the shift."""
        rows: list[Row] = [{i: d} for i, d in enumerate(self.denominators)]
        for row, own in zip(rows, self.rows, strict=True):
            add_multiple(row, own, -self.ring.one())
        return self._local(rows, True, k, 1, Shift(euler=True))

    def _local(self, rows: Sequence[Row], at_infinity: bool, k: int, power: int, derivation: Derivation) -> ThetaSystem:
        """Return the system with the diagonal `d_i t^{power - k}` and with ``rows``, each scaled to valuation zero."""

        def in_t(f: Polynomial, valuation: int) -> Polynomial:
            return f.reverse().shift(valuation) if at_infinity else f.shift(valuation - f.valuation())

        left, right, defect = {}, {}, 0
        for i, (d, row) in enumerate(zip(self.denominators, rows, strict=True)):
            own = _order(d, at_infinity) + power - k
            least = min([own, *(_order(f, at_infinity) for f in row.values())])
            left[i, i] = in_t(d, own - least)
            right.update({(i, j): in_t(f, _order(f, at_infinity) - least) for j, f in row.items()})
            defect += own - least
        constants, shape = self.ring.base_ring(), (self.size, self.size)
        sides = [conversion.of_polynomials(constants, shape, entries) for entries in (left, right)]
        return ThetaSystem(sides[0], sides[1], k, defect, derivation=derivation)


def _order(f: Polynomial, at_infinity: bool) -> int:
    return -int(f.degree()) if at_infinity else int(f.valuation())


def _pole_powers(poles: Poles, orders: Sequence[Orders]) -> Powers:
    return list(zip(poles.factors, poles.common(orders), strict=True))


class Module:
    r"""The system `\sigma Y = A Y` with an invertible matrix ``rows`` over K(x), and what is computed once for it."""

    def __init__(self, step: Step, rows: Rows) -> None:
        self.step, self.rows = step, rows
        self.field: Field = rows[0][0].parent()
        self.constants = self.field.base_ring()
        self._passages: dict[int, tuple[Rows, Rows]] = {}

    @cached_property
    def _inverse(self) -> function_matrices.Inverse:
        return function_matrices.Inverse(self.rows)

    @property
    def inverse(self) -> Rows:
        """The inverse matrix."""
        return self._inverse.rows

    @cached_property
    def _cleared(self) -> ClearedSystem:
        return cleared(self.rows)

    @property
    def forward(self) -> Powers:
        """The irreducible factors of the common denominator of the matrix, with their orders."""
        return _pole_powers(self._cleared.poles, self._cleared.orders)

    @cached_property
    def backward(self) -> Powers:
        """The same for the inverse matrix."""
        return _pole_powers(*factored(self.field.ring(), self._inverse.denominators()))

    @cached_property
    def system(self) -> PolynomialSystem:
        """The system without denominators."""
        return PolynomialSystem.of(self.step, self._cleared)

    @cached_property
    def orbits(self) -> list[Orbit]:
        """The orbits of the poles of the matrix and of its inverse."""
        return orbits_of(self.step, self.forward, self.backward)

    def passage(self, steps: int) -> tuple[Rows, Rows]:
        r"""Return the matrix that takes `Y` to `\sigma^{steps} Y`, for a positive number of steps, and its inverse."""
        if steps == 1:
            return self.rows, self.inverse
        if steps not in self._passages:
            half = steps // 2
            early, late = self.passage(half), [self.step.rows(rows, half) for rows in self.passage(steps - half)]
            product = function_matrices.product
            self._passages[steps] = product(late[0], early[0]), product(early[1], late[1])
        return self._passages[steps]

    def with_constants(self, right_sides: Rows) -> Module:
        r"""Return the system for `(c, Y)`, where `\sigma Y = A Y + \sum c_i b_i` and `c` is constant."""
        if not right_sides:
            return self
        units = function_matrices.identity(self.field, len(right_sides) + len(self.rows))[: len(right_sides)]
        return Module(self.step, [*units, *([*(b[i] for b in right_sides), *row] for i, row in enumerate(self.rows))])


def is_invertible(rows: Rows) -> bool:
    """Return whether a matrix over K(x) is invertible. Its value at a point most often shows that it is."""
    constants = rows[0][0].parent().base_ring()
    for point in map(constants, _TRIAL_POINTS):
        if all(f.denominator()(point) for row in rows for f in row):
            value = value_at(rows, point)
            if value.has_full_rank_at_a_point() or linear.rank(value) == len(rows):
                return True
    return function_matrices.solve(rows, [row[:1] for row in rows], "A") is not None
