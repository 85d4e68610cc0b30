"""A cleared system at one of its points: a root of a pole, in its residue field, or infinity."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import comb, factorial
from typing import Any, TypeVar

from sage.rings.rational_field import QQ

from ..algebra import matrices, series
from ..algebra.fields import RootNeeded, from_coordinates, horner, polynomials_over
from ..algebra.fields.extensions import Embedding, adjoin_plain_root
from ..algebra.fields.factorization import sort_key
from ..algebra.fields.large_number_fields import WIDE_DEGREE, has_high_degree
from ..algebra.matrices import Matrix
from ..algebra.series import MatrixSeries
from ..algebra.series.conversion import of_polynomials
from ..algebra.types import Field, Polynomial, Scalar
from ..local.germ import Germ
from ..local.local_system import ThetaSystem
from ..support.settings import limits
from .cleared_system import ClearedSystem
from .lazy_residues import LazyResidues

T = TypeVar("T")
Entries = Mapping[tuple[int, int], Polynomial]


@dataclass(frozen=True)
class Place:
    """The ``root`` in ``field`` of the pole with the number ``pole``; at infinity both are ``None``."""

    field: Field
    pole: int | None = None
    root: Any = None


def place_of(system: ClearedSystem, pole: int | None) -> Place:
    """Return a root of an irreducible pole, or infinity for ``None``."""
    if pole is None:
        return Place(system.constants)
    embedding, root = adjoin_plain_root(system.poles.factors[pole], system.constants, [system.ring.variable_name()])
    return Place(embedding.target, pole, root)


def is_wide(system: ClearedSystem, pole: int | None) -> bool:
    """Return whether the residue field of a pole is slow, since it has a high degree."""
    return pole is not None and system.poles.factors[pole].degree() >= WIDE_DEGREE


def working_place(system: ClearedSystem, pole: int | None) -> Place:
    """Return a place whose field is fast. At a wide pole that is a lazy one, which has no extensions."""
    if pole is None or not is_wide(system, pole):
        return place_of(system, pole)
    field = system.poles.residue_field(pole)
    return Place(field, pole, field(system.ring.gen()))


def in_fastest_field(system: ClearedSystem, pole: int | None, task: Callable[[Place], T]) -> T:
    """Return the result of ``task`` at the :func:`working_place`, unless it adjoins a root to a lazy field."""
    try:
        return task(working_place(system, pole))
    except RootNeeded:
        return task(place_of(system, pole))


def reduced(value: Scalar) -> Scalar:
    """Return an element of the field of a :func:`working_place` as one of that of :func:`place_of`."""
    field = value.parent()
    return field.reduced(value) if isinstance(field, LazyResidues) else value


def reduced_factors(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """Return some polynomials with :func:`reduced` coefficients. Those over a lazy field get their order only now."""
    if not any(isinstance(f.base_ring(), LazyResidues) for f in polynomials):
        return list(polynomials)
    lists = [[reduced(c) for c in f.list()] for f in polynomials]
    return sorted((polynomials_over(values[0].parent())(values) for values in lists), key=sort_key)


def all_points(system: ClearedSystem) -> list[int | None]:
    """Return ``None`` for infinity and the numbers of the poles, the smallest residue fields first."""
    return [None, *range(len(system.poles.factors))]


def matrix_polynomial(constants: Field, size: int, entries: Entries) -> MatrixSeries:
    """Return a square matrix of polynomials as a polynomial whose coefficients are matrices."""
    return of_polynomials(constants, (size, size), entries)


def value_at(f: Polynomial, point: Place) -> Scalar:
    """Return the value of a polynomial over the constants at a finite point."""
    field = point.field
    if f.base_ring() is QQ and has_high_degree(field):
        modulus = f.parent()(field.polynomial().list())
        return from_coordinates(field, (f(f.parent()(point.root.list())) % modulus).list())
    if isinstance(field, LazyResidues):
        return field(f.list())
    return horner(f.list(), point.root)


def _taylor_coefficients(f: Polynomial, point: Place) -> Callable[[int], Scalar]:
    """Return the function that gives the Taylor coefficients of a nonzero polynomial at a finite point."""
    if isinstance(point.field, LazyResidues):
        return point.field.taylor_coefficients(f)
    return lambda k: value_at(f.derivative(k) / factorial(k), point)


def _expanded_by_remainders(polynomial: MatrixSeries, point: Place, shift: int) -> MatrixSeries:
    """Return :func:`expanded` entry by entry, which suits a residue field with many coordinates."""
    degree, height, width = int(polynomial.end), polynomial.nrows, polynomial.ncols
    ring = polynomials_over(polynomial.field)
    entries = polynomial[0].polynomials([polynomial[k] for k in range(1, degree + 1)], ring)

    expansions = {divmod(i, width): _taylor_coefficients(f, point) for i, f in enumerate(entries) if f}

    def taylor(k: int) -> Matrix:
        return matrices.from_dict(point.field, height, width, {key: f(k - shift) for key, f in expansions.items()})

    return series.generated(point.field, (height, width), max(shift, 0), degree + shift, taylor)


def expanded(polynomial: MatrixSeries, point: Place, shift: int) -> MatrixSeries:
    """Return `t^{shift}` times a matrix polynomial in `x`, which must be a power series in the local coordinate `t`."""
    degree, shape = int(polynomial.end), (polynomial.nrows, polynomial.ncols)
    if point.root is None:
        return series.generated(point.field, shape, max(shift - degree, 0), shift, lambda k: polynomial[shift - k])
    if isinstance(point.field, LazyResidues) or (has_high_degree(point.field) and polynomial.field is QQ):
        return _expanded_by_remainders(polynomial, point, shift)
    root, embedding = point.root, Embedding(polynomial.field, point.field)

    def taylor(k: int) -> Matrix:
        order = k - shift
        total, power = embedding.matrix(polynomial[order]), root
        for j in range(order + 1, degree + 1) if root else ():
            if polynomial[j] is not polynomial.zero:
                total += embedding.matrix(polynomial[j]).scale(comb(j, order) * power)
            power *= root
        return total

    return series.generated(point.field, shape, max(shift, 0), degree + shift, taylor)


def _row_ranks(system: ClearedSystem, pole: int | None) -> list[int]:
    """Return for each row the order of its pole in the local coordinate, minus one."""
    if pole is not None:
        return [orders[pole] - 1 for orders in system.orders]
    degrees = [max((int(f.degree()) for f in row.values()), default=None) for row in system.rows]
    return [-1 if d is None else d + 1 - int(system.denominator(i).degree()) for i, d in enumerate(degrees)]


def is_singular(system: ClearedSystem, pole: int | None) -> bool:
    """Return whether the matrix has a pole in the local coordinate."""
    return max(_row_ranks(system, pole)) >= 0


def poincare_rank(system: ClearedSystem, pole: int | None) -> int:
    """Return the order of the pole in the local coordinate minus one, or zero."""
    return max(0, *_row_ranks(system, pole))


def local_system(system: ClearedSystem, point: Place, k: int) -> ThetaSystem:
    r"""Return the system as `D t^k \theta Y = N Y`, with `D` diagonal and each row divided by its power of `t`."""
    ranks = _row_ranks(system, point.pole)
    left: dict[int, dict[tuple[int, int], Polynomial]] = {}
    right: dict[int, dict[tuple[int, int], Polynomial]] = {}
    for i, (row, rank) in enumerate(zip(system.rows, ranks, strict=True)):
        denominator, excess = system.denominator(i), max(rank - k, 0)
        if point.pole is None:
            shift = int(denominator.degree()) + excess
            left.setdefault(shift, {})[i, i] = -denominator
            right.setdefault(shift + k, {}).update({(i, j): f.shift(1) for j, f in row.items()})
        else:
            shift = excess - rank - 1
            left.setdefault(shift, {})[i, i] = denominator
            right.setdefault(shift + k + 1, {}).update({(i, j): f for j, f in row.items()})

    def total(groups: Mapping[int, Entries]) -> MatrixSeries:
        pieces = [expanded(matrix_polynomial(system.constants, system.size, g), point, s) for s, g in groups.items()]
        return pieces[0] if len(pieces) == 1 else series.combination([(1, 0, piece) for piece in pieces])

    return ThetaSystem(total(left), total(right), k, sum(max(rank - k, 0) for rank in ranks))


def germ_at(system: ClearedSystem, point: Place) -> Germ:
    """Return the input of the local algorithms."""
    rank = poincare_rank(system, point.pole)
    limits.check("pole_order", rank, "the Poincaré rank")
    return Germ(local_system(system, point, rank), None, system.ring.variable_name())
