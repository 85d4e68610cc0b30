r"""
Square operators `D \partial - N` over a differential field: pencils whose variable does not commute.

The Wong sequence of :mod:`.pencils` carries over, with `N v - D v'` in place of `N v`. That map is
not linear, but it is linear modulo the images of the earlier spaces of the sequence. So it is
enough to apply it to a basis that is adapted to the sequence.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from . import Matrix, linear, pencils
from .linear import Subspace


@dataclass(frozen=True)
class WongLimit:
    """
    The limit ``space`` of the sequence, an adapted ``basis`` `W`, the ``images`` `N W - D W'` and their span.

    `D` maps each column of `W` into the span of the images of the earlier ones. The operator has
    full rank exactly when the images are independent, and then its order is the codimension of the limit.
    """

    space: Subspace
    basis: Matrix
    images: Matrix
    target: Subspace


def wong_limit(d: Matrix, n: Matrix, derivative: Callable[[Matrix], Matrix]) -> WongLimit:
    """Return the limit of the Wong sequence."""
    space = linear.kernel(d)
    basis = space.basis
    images = n * basis - d * derivative(basis)
    while True:
        target = linear.image(images)
        larger = linear.kernel(target.annihilator() * d)
        if larger.dimension == space.dimension:
            return WongLimit(space, basis, images, target)
        new = larger.basis.columns([j for j, pivot in enumerate(larger.pivots) if pivot not in space.pivots])
        space, basis, images = larger, basis.augment(new), images.augment(n * new - d * derivative(new))


def shrunk_subspace(d: Matrix, n: Matrix, derivative: Callable[[Matrix], Matrix]) -> tuple[Subspace, Subspace] | None:
    """Return a space that contains the kernel of `D` and its smaller image, or ``None`` if the rank is full."""
    if whole := pencils.dependent_rows(d, n):
        return whole
    limit = wong_limit(d, n, derivative)
    return (limit.space, limit.target) if limit.target.dimension < limit.space.dimension else None
