"""Lowering the order of the finite poles, and removing the apparent ones, without leaving K."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from dataclasses import replace

from ..algebra import matrices
from ..algebra.fields import as_rational, inverse
from ..algebra.matrices import Matrix, linear
from ..algebra.matrices.linear import Subspace
from ..algebra.series import MatrixSeries
from ..local.expansion import Expansion
from ..local.exponential_tree import Part
from ..local.local_system import ThetaSystem
from ..local.simple import SimpleForm, simple_form
from ..support import progress
from ..support.settings import limits
from . import block_structure, holomorphy
from .cleared_operator import apparent_without_field
from .cleared_system import ClearedSystem
from .places import Place, germ_at, is_wide, local_system, poincare_rank, working_place
from .shears import Shearing

_FEW_SHEARS = 4
"""Up to this many shears are cheaper than the eigenvectors that a series needs."""


def _moser_steps(system: ClearedSystem, point: Place) -> tuple[MatrixSeries, ...]:
    """Return the local shears of one round of Moser's reduction; there are none if the system is irreducible."""
    rank = poincare_rank(system, point.pole)
    limits.check("pole_order", rank, "the Poincaré rank")
    return simple_form(local_system(system, point, rank - 1), rank - 1).column_steps if rank else ()


def is_moser_irreducible(system: ClearedSystem) -> bool:
    """Return whether the Moser rank is least at every finite pole."""
    poles = [pole for pole in range(len(system.poles.factors)) if poincare_rank(system, pole)]
    return not any(_moser_steps(system, working_place(system, pole)) for pole in poles)


def lower_pole(shearing: Shearing, point: Place) -> None:
    """Shear until the Moser rank at one finite point is least."""
    while steps := _moser_steps(shearing.system, point):
        for step in steps if point.field is shearing.system.constants else steps[:1]:
            shearing.shear(point, linear.image(step[0]))


def _reduce_by_blocks(shearing: Shearing, point: Place) -> None:
    """If the point is regular, leave at most a simple pole there; in any case reduce the diagonal blocks."""
    assert point.pole is not None
    size, is_regular = shearing.system.size, True
    for block in block_structure.ordered_blocks(shearing.system):
        while steps := _moser_steps(piece := shearing.system.block(block), point):
            one = matrices.identity(point.field, size)
            inside = one.columns(block) * steps[0][0]
            shearing.shear(point, linear.image(inside.augment(one.columns(linear.complement(block, size)))))
        is_regular = is_regular and not poincare_rank(piece, point.pole)
    if is_regular:
        shearing.scale(point.pole, block_structure.balancing_powers(shearing.system, point.pole))


def moser_reduction(system: ClearedSystem) -> Shearing:
    """
    Return a system with the least Moser rank at every finite pole.

    Reducing the whole system gives the lowest degrees in `x`. If its shears swell, that pole starts anew by blocks.
    """
    shearing = Shearing(system)
    for pole, f in progress.track([*enumerate(system.poles.factors)], "poles"):
        if poincare_rank(system, pole):
            point = working_place(system, pole)
            fallback = copy(shearing) if block_structure.goes_by_blocks(system) else None
            while steps := _moser_steps(shearing.system, point):
                if fallback and any(block_structure.is_swollen(step[0]) for step in steps):
                    shearing, fallback = fallback, None
                    _reduce_by_blocks(shearing, point)
                    continue
                # A lifted shear has the local one's image but another basis, unless the point lies in K.
                for step in steps if f.degree() == 1 else steps[:1]:
                    shearing.shear(point, linear.image(step[0]))
    return shearing


def _image_under(d: Matrix, space: Subspace) -> Subspace:
    """Return the image of a space under an invertible matrix. A diagonal one keeps the pivots."""
    entries = d.nonzero_entries()
    if any(i != j for i, j in entries):
        return linear.image(d * space.basis)
    # Only the rows outside the pivots change.
    basis = space.basis.nonzero_entries()
    columns = {j for i, j in basis if i != space.pivots[j]}
    inverses = {j: inverse(entries[space.pivots[j], space.pivots[j]]) for j in columns}
    moved = {(i, j): c if i == space.pivots[j] else entries[i, i] * c * inverses[j] for (i, j), c in basis.items()}
    return Subspace(matrices.from_dict(d.field, d.nrows, space.dimension, moved), space.pivots)


def _is_sheared_away(system: ThetaSystem, wronskian_order: int) -> bool:
    """Return whether the shears of :func:`desingularization` remove the pole while the Wronskian still vanishes."""
    while system.k or system.n[0]:
        if not system.n[0]:
            system = replace(system, n=system.n.shift(-1), k=system.k - 1)
            continue
        kernel = linear.kernel(system.n[0])
        wronskian_order -= system.size - kernel.dimension
        if wronskian_order < 0:
            return False
        system = SimpleForm(system).sheared(kernel, _image_under(system.d[0], kernel)).system
    return True


def _has_holomorphic_basis(system: ClearedSystem, point: Place) -> bool:
    """Return whether all solutions are power series: `C` is diagonal, and each column has a valuation of at least 0."""
    assert point.pole is not None
    if not system.pole_order(point.pole):
        return True
    if not (order := holomorphy.wronskian_order(system, point.pole)):
        return False
    if is_wide(system, point.pole):
        return holomorphy.is_holomorphic(system, point.pole, order)
    if order <= _FEW_SHEARS:
        return _is_sheared_away(germ_at(system, point).system, order)
    expansion = Expansion(germ_at(system, point), Part(point.field.one()), integral=True)
    exponents = expansion.exponent_matrix()
    rows = exponents.entries()
    return exponents.nrows == system.size and all(
        i == j and (as_rational(rows[i][j]) or 0) > 0 for i, j in exponents.support()
    )


def is_apparent(system: ClearedSystem, point: Place) -> bool:
    """Return whether all solutions are holomorphic at a finite point. The small diagonal blocks must pass first."""
    if (answer := apparent_without_field(system, point.pole)) is not None:
        return answer
    pieces = [piece for block, piece in system.diagonal_blocks if 2 * len(block) <= system.size]
    return all(_has_holomorphic_basis(piece, point) for piece in (*pieces, system))


def apparent_poles(system: ClearedSystem) -> list[int]:
    """Return the numbers of the apparent poles."""
    answers = {pole: apparent_without_field(system, pole) for pole in range(len(system.poles.factors))}
    return [
        k for k, known in answers.items() if (is_apparent(system, working_place(system, k)) if known is None else known)
    ]


def desingularization(system: ClearedSystem, poles: Iterable[int]) -> Shearing:
    """
    Return a system without the given apparent poles.

    If `Y` and `Y' = A Y` are holomorphic, the leading matrix of `A` annihilates the value of `Y`. So a shear
    along its kernel keeps all solutions holomorphic, and it lowers the order of the Wronskian.
    """
    shearing = Shearing(system)
    for pole in progress.track([*poles], "apparent singularities"):
        point = working_place(system, pole)
        degree = (holomorphy.wronskian_order(system, pole) or 0) * system.poles.factors[pole].degree()
        limits.check("solution_degree", degree, "the degree of the determinant of the transformation")
        while order := shearing.system.pole_order(pole):
            shearing.shear(point, linear.kernel(local_system(shearing.system, point, order - 1).n[0]))
    return shearing
