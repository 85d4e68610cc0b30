"""
A system over K(x) with the denominator of each row cleared and factored.

The global algorithms work on this form, where they need no gcd of polynomials: with parameters or
algebraic numbers among the constants, that is the one slow operation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sage.rings.rational_field import QQ

from ..algebra.fields import divide, functions, tidied
from ..algebra.fields.factorization import factor, sort_key
from ..algebra.fields.function_fields import Flattening
from ..algebra.fields.polynomial_terms import numbered
from ..algebra.fields.wide_storeys import is_wide_modulus, may_divide
from ..algebra.matrices import graphs
from ..algebra.matrices.function_matrices import Rows
from ..algebra.types import Field, Function, Polynomial
from ..support.settings import limits
from .lazy_residues import LazyResidues

Orders = tuple[int, ...]
"""One exponent for each pole."""
Row = dict[int, Polynomial]
"""The nonzero entries of a row, by column."""


def add_multiple(row: Row, other: Mapping[int, Polynomial], multiplier: Polynomial) -> None:
    """Add ``multiplier`` times ``other`` to ``row`` in place."""
    for j, entry in other.items():
        term = entry if multiplier.is_one() else multiplier * entry
        if total := row[j] + term if j in row else term:
            row[j] = tidied(total)
        else:
            row.pop(j, None)


def quotients(numerators: Iterable[Polynomial], denominator: Polynomial) -> list[Function]:
    """Return the quotients in lowest terms, with monic denominators."""
    field = denominator.parent().fraction_field()
    if denominator.is_constant():
        return [functions.fraction(numerator, denominator) for numerator in numerators]
    if denominator.base_ring() is QQ:
        pairs = ((top, top.gcd(denominator)) for top in numerators)
        return [functions.fraction(top // common, denominator // common) for top, common in pairs]
    flattening = Flattening(field)
    bottom = flattening.element(field(denominator))
    values = [
        flattening.function(flattening.element(field(top)) / bottom) if top else field.zero() for top in numerators
    ]
    return [functions.fraction(value.numerator(), value.denominator()) for value in values]


class Poles:
    """Monic, squarefree and pairwise coprime polynomials, which are irreducible until the constants are extended."""

    def __init__(self, ring: Field, factors: Sequence[Polynomial]) -> None:
        self.ring, self.factors = ring, factors
        self._products: dict[Orders, Polynomial] = {}
        self._fields: dict[int, LazyResidues] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_fields": {}}

    def residue_field(self, pole: int) -> LazyResidues:
        """Return the working field for a pole of high degree."""
        if pole not in self._fields:
            self._fields[pole] = LazyResidues(self.factors[pole])
        return self._fields[pole]

    def product(self, orders: Iterable[int]) -> Polynomial:
        """Return the product of the powers with positive exponents."""
        key = tuple(max(order, 0) for order in orders)
        if key not in self._products:
            self._products[key] = self.ring.prod(f**order for f, order in zip(self.factors, key, strict=True) if order)
        return self._products[key]

    def cofactor(self, multiple: Orders, divisor: Orders) -> Polynomial:
        """Return the quotient of two products."""
        return self.product(a - b for a, b in zip(multiple, divisor, strict=True))

    def power(self, pole: int, order: int) -> Orders:
        """Return the orders of a power of one pole."""
        return tuple(order if k == pole else 0 for k in range(len(self.factors)))

    def common(self, orders: Iterable[Orders]) -> Orders:
        """Return the orders of the least common multiple."""
        return tuple(map(max, zip([0] * len(self.factors), *orders, strict=True)))

    def check_degrees(self, valuations: Sequence[int]) -> None:
        """Raise ``LimitError`` if a solution with these valuations at the poles is too large to write down."""
        for sign, what in ((1, "numerator"), (-1, "denominator")):
            degree = sum(max(sign * m, 0) * f.degree() for f, m in zip(self.factors, valuations, strict=True))
            limits.check("solution_degree", degree, f"the degree bound for the {what} of a solution")

    def cancelled(self, row: Row, orders: Orders, only: Sequence[int] | None = None) -> tuple[Row, Orders]:
        """Return a row of numerators and its denominator without their common factors, or ``only`` some."""
        reduced = list(orders)
        for k in range(len(orders)) if only is None else only:
            while reduced[k] and (divided := _divided(row, self.factors[k])) is not None:
                row, reduced[k] = divided, reduced[k] - 1
        return row, tuple(reduced)

    def fraction(self, numerator: Polynomial, orders: Orders) -> Function:
        """Return ``numerator`` over a product of irreducible poles, in lowest terms."""
        row, orders = self.cancelled({0: numerator}, orders)
        return functions.fraction(row[0], self.product(orders))


def _divided(row: Row, divisor: Polynomial) -> Row | None:
    if is_wide_modulus(divisor) and not all(may_divide(divisor, entry) for entry in row.values()):
        return None
    result = {}
    for j, entry in row.items():
        result[j], remainder = divide(entry, divisor)
        if remainder:
            return None
    return result


@dataclass(frozen=True)
class ClearedSystem:
    r"""The system `d_i y_i' = \sum_j N_{ij} y_j`, where `d_i` is the product of the poles to ``orders[i]``."""

    poles: Poles
    orders: Sequence[Orders]
    rows: Sequence[Row]

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def ring(self) -> Field:
        return self.poles.ring

    @property
    def constants(self) -> Field:
        return self.ring.base_ring()

    def denominator(self, i: int) -> Polynomial:
        """Return `d_i`."""
        return self.poles.product(self.orders[i])

    def pole_order(self, pole: int) -> int:
        """Return the largest order of a pole in a denominator."""
        return max(orders[pole] for orders in self.orders)

    def matrix(self) -> Rows:
        """Return the matrix `A` of `Y' = A Y`."""
        zero = self.ring.fraction_field().zero()
        return [
            [self.poles.fraction(row[j], orders) if j in row else zero for j in range(self.size)]
            for row, orders in zip(self.rows, self.orders, strict=True)
        ]

    def block(self, indices: Sequence[int]) -> ClearedSystem:
        """Return the system of a principal submatrix."""
        position = {i: k for k, i in enumerate(indices)}
        rows = [{position[j]: f for j, f in self.rows[i].items() if j in position} for i in indices]
        pairs = [self.poles.cancelled(row, self.orders[i]) for row, i in zip(rows, indices, strict=True)]
        return ClearedSystem(self.poles, [orders for _, orders in pairs], [row for row, _ in pairs])

    @cached_property
    def diagonal_blocks(self) -> list[tuple[list[int], ClearedSystem]]:
        """The index sets and the systems of the diagonal blocks of the finest block triangular form."""
        blocks = graphs.triangular_blocks(self.size, ((i, j) for i, row in enumerate(self.rows) for j in row))
        return [(block, self.block(block)) for block in blocks]

    def mapped(self, ring: Field, image: Callable[[Polynomial], Polynomial]) -> ClearedSystem:
        """Return the image under a homomorphism to another ring of polynomials."""
        rows = [{j: value for j, f in row.items() if (value := image(f))} for row in self.rows]
        return ClearedSystem(Poles(ring, [image(f) for f in self.poles.factors]), self.orders, rows)

    def shifted(self, numerator: Polynomial, orders: Orders) -> ClearedSystem:
        """Return the system with the matrix `A - u I`, where `u` is ``numerator`` over a product of poles."""
        if not numerator:
            return self
        common = [self.poles.common([own, orders]) for own in self.orders]
        rows: list[Row] = [{} for _ in self.rows]
        for i, row in enumerate(rows):
            add_multiple(row, self.rows[i], self.poles.cofactor(common[i], self.orders[i]))
            add_multiple(row, {i: -numerator}, self.poles.cofactor(common[i], orders))
        return replace(self, orders=common, rows=rows)

    def tensor_product(self, other: ClearedSystem) -> ClearedSystem:
        """Return the system for the products `y_i z_j`, in lexicographic order; the two share their ``poles``."""
        orders, rows, width = [], [], other.size
        for i, left in enumerate(self.rows):
            for j, right in enumerate(other.rows):
                common, row = self.poles.common([self.orders[i], other.orders[j]]), Row()
                add_multiple(
                    row, {k * width + j: f for k, f in left.items()}, self.poles.cofactor(common, self.orders[i])
                )
                add_multiple(
                    row, {i * width + k: f for k, f in right.items()}, self.poles.cofactor(common, other.orders[j])
                )
                orders.append(common)
                rows.append(row)
        return ClearedSystem(self.poles, orders, rows)


def factored(ring: Field, denominators: Iterable[Polynomial]) -> tuple[Poles, list[Orders]]:
    """Return the factors of some denominators, and the orders in each. Known factors are divided out first."""
    distinct, numbers = numbered(denominators)
    known: list[Polynomial] = []
    powers: dict[int, list[int]] = {}
    for number, rest in sorted(enumerate(distinct), key=lambda pair: pair[1].degree()):
        orders = [0] * len(known)
        for k, f in enumerate(known):
            while rest.degree() >= f.degree() and not (division := divide(rest, f))[1]:
                rest, orders[k] = division[0], orders[k] + 1
        new = factor(rest) if rest.degree() else []
        known += [f for f, _ in new]
        powers[number] = orders + [power for _, power in new]
    ranking = sorted(range(len(known)), key=lambda k: sort_key(known[k]))
    table = {i: tuple(orders[k] if k < len(orders) else 0 for k in ranking) for i, orders in powers.items()}
    return Poles(ring, [known[k] for k in ranking]), [table[number] for number in numbers]


def diagonal_part(matrix: Rows) -> Rows:
    """Return a matrix with zeros outside the diagonal blocks of its finest block triangular form."""
    pattern = ((i, j) for i, row in enumerate(matrix) for j, f in enumerate(row) if f)
    owner = {i: k for k, block in enumerate(graphs.triangular_blocks(len(matrix), pattern)) for i in block}
    zero = matrix[0][0].parent().zero()
    return [[f if owner[i] == owner[j] else zero for j, f in enumerate(row)] for i, row in enumerate(matrix)]


def poles_of(matrix: Rows) -> Poles:
    """Return the poles of :func:`cleared` alone."""
    return factored(matrix[0][0].parent().ring(), (f.denominator() for row in matrix for f in row if f))[0]


def cleared(matrix: Rows) -> ClearedSystem:
    """Return the cleared form of `Y' = A Y`, with the poles in the order of ``singularities()``."""
    entries = [{j: (f.numerator(), f.denominator()) for j, f in enumerate(row) if f} for row in matrix]
    poles, table = factored(matrix[0][0].parent().ring(), (bottom for row in entries for _, bottom in row.values()))
    orders, rows, unread = [], [], iter(table)
    for row in entries:
        own = {j: next(unread) for j in row}
        orders.append(poles.common(own.values()))
        monic = {
            j: top if bottom.is_monic() else top * ~bottom.leading_coefficient() for j, (top, bottom) in row.items()
        }
        rows.append(
            {j: top if own[j] == orders[-1] else top * poles.cofactor(orders[-1], own[j]) for j, top in monic.items()}
        )
    return ClearedSystem(poles, orders, rows)
