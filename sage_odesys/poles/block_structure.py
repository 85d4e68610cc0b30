"""
Large block triangular systems with parameters, which is what physics has.

A reduction of the whole system mixes the blocks, and its coefficients swell. Only the small diagonal blocks need one:
the poles of the entries that couple them go away by mere powers of the pole.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..algebra import matrices
from ..algebra.fields import divide, has_parameters, is_extension
from ..algebra.matrices import Matrix, graphs
from ..algebra.matrices.eigenvalues import integer_eigenvalues
from ..local.simple import SimpleForm, simple_form
from .cleared_system import ClearedSystem
from .lazy_residues import LazyResidues
from .places import all_points, local_system, place_of

LARGE_SIZE = 8
"""Up to this size a system is reduced as a whole, which gives transformations of lower degree."""
SWOLLEN_DEGREE = 24


def goes_by_blocks(system: ClearedSystem) -> bool:
    """Return whether a system should be reduced block by block."""
    return system.size > LARGE_SIZE and has_parameters(system.constants) and len(system.diagonal_blocks) > 1


def is_swollen(shear: Matrix) -> bool:
    """Return whether a matrix with parameters has an entry of a high degree in them."""
    if isinstance(shear.field, LazyResidues):
        return False
    if is_extension(shear.field):
        return any(map(is_swollen, matrices.slices_of(shear)))
    return any(entry.numerator().degree() > SWOLLEN_DEGREE for entry in shear.nonzero_entries().values())


def ordered_blocks(system: ClearedSystem) -> list[list[int]]:
    """Return the diagonal blocks, each after those that its rows involve."""
    return graphs.ordered_blocks(system.size, [(i, j) for i, row in enumerate(system.rows) for j in row])


def couplings(system: ClearedSystem, block: Sequence[int], pole: int) -> Iterator[tuple[int, int]]:
    """Yield the column and the order at a pole, zero if it has none, of each entry beside a diagonal block."""
    for i in block:
        for j, numerator in system.rows[i].items():
            if j not in block:
                order = system.orders[i][pole]
                while order and not (division := divide(numerator, system.poles.factors[pole]))[1]:
                    numerator, order = division[0], order - 1
                yield j, order


def _integer_exponents(system: ClearedSystem, pole: int | None) -> tuple[list[int], SimpleForm]:
    form = simple_form(local_system(system, place_of(system, pole), 0), 0)
    return integer_eigenvalues(form.system.d[0], form.system.n[0]), form


def possible_support(system: ClearedSystem) -> list[int]:
    """
    Return the unknowns that can be nonzero in a rational solution.

    A block vanishes if all blocks that it involves do, and at some point it has no integer exponent.
    """
    support: set[int] = set()
    for block in ordered_blocks(system):
        if not any(j in support for i in block for j in system.rows[i]):
            piece = system.block(block)
            points = (pole for pole in all_points(piece) if pole is None or piece.pole_order(pole))
            if not all(_integer_exponents(piece, pole)[0] for pole in points):
                continue
        support.update(block)
    return sorted(support)


def least_valuation(system: ClearedSystem, pole: int) -> int | None:
    """
    Return a lower bound for the valuation at a pole of the Laurent series solutions; ``None`` if there are none.

    A block starts at one of its own exponents, or with the terms that force it. Each pass of its reduction can move
    these down by one.
    """
    bounds: dict[int, int] = {}
    for block in ordered_blocks(system):
        exponents, form = _integer_exponents(system.block(block), pole)
        forced = [
            bounds[j] + 1 - order - len(form.row_steps) for j, order in couplings(system, block, pole) if j in bounds
        ]
        if exponents or forced:
            bounds.update(dict.fromkeys(block, min(exponents + forced)))
    return min(bounds.values(), default=None)


def balancing_powers(system: ClearedSystem, pole: int) -> list[int]:
    """Return the least `m_i` such that, with `y_i = f^{m_i} z_i`, no entry beside the blocks has a multiple pole."""
    powers = [0] * system.size
    for block in reversed(ordered_blocks(system)):
        own = max(powers[i] for i in block)
        for i in block:
            powers[i] = own
        for j, order in couplings(system, block, pole):
            powers[j] = max(powers[j], own + order - 1)
    return powers
