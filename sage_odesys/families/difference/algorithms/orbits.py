r"""
The poles of `A` and of its inverse, grouped into orbits, and the bounds that they set on solutions.

Write `v_k` for the valuation at `\sigma^k p`. From `\sigma Y = A Y` follow `v_{k-1}(Y) \ge v_k(A) + v_k(Y)` and
`v_k(Y) \ge v_k(A^{-1}) + v_{k-1}(Y)`. A rational `Y` has the valuation zero far out on either side, so that
`v_k(Y)` is at least both `\sum_{j > k} v_j(A)` and `\sum_{j \le k} v_j(A^{-1})` (Abramov and Barkatou 1998).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ....algebra.types import Polynomial
from ....support.settings import limits
from .steps import Step

Powers = Sequence[tuple[Polynomial, int]]
"""A product of monic polynomials with exponents of either sign."""


@dataclass(frozen=True)
class Orbit:
    r"""Lower bounds for the valuations of `A` and `A^{-1}` at `\sigma^j` of a squarefree ``polynomial``, by `j`."""

    polynomial: Polynomial
    forward: Mapping[int, int]
    backward: Mapping[int, int]

    @property
    def offsets(self) -> list[int]:
        return sorted({*self.forward, *self.backward})

    def divided(self, piece: Polynomial, power: int) -> Orbit:
        """Return the orbit of a factor ``piece`` of the polynomial, once `A` is divided by a power of that."""
        forward = {**self.forward, 0: self.forward.get(0, 0) - power}
        return Orbit(piece, forward, {**self.backward, 0: self.backward.get(0, 0) + power})

    def bounds(self) -> Iterator[tuple[range, int]]:
        """Yield the stretches of offsets at which the bound on the valuation of a solution is not zero, with it."""
        ahead, behind = sum(self.forward.values()), 0
        for j, following in pairwise(self.offsets):
            ahead -= self.forward.get(j, 0)
            behind += self.backward.get(j, 0)
            if bound := max(ahead, behind):
                yield range(j, following), bound


def orbits_of(step: Step, forward: Powers, backward: Powers) -> list[Orbit]:
    """Return the orbits, given the irreducible factors of the denominators of `A` and `A^{-1}` with their orders."""
    poles = [(f, order, side) for side, own in enumerate((forward, backward)) for f, order in own]
    if step.q is not None:
        poles = [pole for pole in poles if pole[0][0]]
    orbits = []
    for members in step.classes([f for f, _, _ in poles]):
        valuations: tuple[Counter[int], Counter[int]] = Counter(), Counter()
        for offset, index in members:
            _, order, side = poles[index]
            valuations[side][offset] -= order
        orbits.append(Orbit(poles[members[0][1]][0], *map(dict, valuations)))
    return orbits


class UniversalFactor:
    """A rational function `W` such that, but for powers of `x`, every rational solution is `W` times polynomials."""

    def __init__(self, step: Step, orbits: Sequence[Orbit]) -> None:
        self._step = step
        self._stretches = [(orbit.polynomial, *stretch) for orbit in orbits for stretch in orbit.bounds()]
        for f, offsets, _ in self._stretches:
            if (dispersion := offsets.stop - offsets.start) > limits.dispersion:
                raise limits.exceeded("dispersion", f"the dispersion of the poles in the orbit of {f} is {dispersion}")
        self.degree = sum(int(f.degree()) * len(offsets) * bound for f, offsets, bound in self._stretches)

    def ratio(self) -> Powers:
        r"""Return `\sigma W / W` without its leading coefficient."""
        ends = [(f, (offsets.stop, bound), (offsets.start, -bound)) for f, offsets, bound in self._stretches]
        return [(self._step.monic(f, j), power) for f, *own in ends for j, power in own]

    def powers(self) -> Powers:
        """Return `W`."""
        size = sum(int(f.degree()) * len(offsets) * abs(bound) for f, offsets, bound in self._stretches)
        limits.check("solution_degree", size, "the degree bound for the denominator of a solution")
        return [(self._step.monic(f, j), bound) for f, offsets, bound in self._stretches for j in offsets]
