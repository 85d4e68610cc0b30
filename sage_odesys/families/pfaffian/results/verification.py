"""
The certificate of the formal solutions of a Pfaffian system.

It substitutes the series, monomial by monomial, and shares only the arithmetic of matrices with the solver.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, combinations, product
from math import inf, prod
from typing import TypeAlias

from ....algebra import matrices
from ....algebra.fields.factorization import factor, shift_classes
from ....algebra.fields.functions import terms_of
from ....algebra.fields.polynomial_terms import Index, Terms
from ....algebra.matrices import Matrix, linear
from ....algebra.types import Factor, Field, Scalar
from ....errors import VerificationError
from ....results.residuals import related_columns
from ..algorithms.connection import Connection
from .exponential_parts import PfaffianExponentialPart
from .single_solution import Column

Coefficients: TypeAlias = dict[Index, Matrix]
"""A polynomial in the `t_i` whose coefficients are matrices."""


def check_exponents(exponents: Sequence[Matrix]) -> None:
    """Check that the `C_i` commute, and that no two eigenvalues of one are a nonzero integer apart."""
    if any(a * b - b * a for a, b in combinations(exponents, 2)):
        raise VerificationError("two exponent matrices do not commute")
    for c in exponents:
        if any(len(members) > 1 for members in shift_classes([f for f, _ in factor(*linear.charpoly_factors(c))])):
            raise VerificationError("two eigenvalues of an exponent matrix differ by an integer")


def _order(terms: Iterable[Index]) -> int:
    return min(map(sum, terms), default=0)


def _moved(index: Index, i: int, amount: int) -> Index:
    return (*index[:i], index[i] + amount, *index[i + 1 :])


def _by_monomials(field: Field, shape: tuple[int, int], entries: Mapping[tuple[int, int], Terms]) -> Coefficients:
    """Return a matrix of polynomials as a polynomial whose coefficients are matrices."""
    found: dict[Index, dict[tuple[int, int], Scalar]] = {}
    for position, terms in entries.items():
        for index, c in terms.items():
            found.setdefault(tuple(index), {})[position] = c
    return {index: matrices.from_dict(field, *shape, term) for index, term in found.items()}


class _Equations:
    r"""
    The equations in one variable, written in the `t_i` as `L G + R \Phi = 0` with polynomials and a diagonal `L`.

    Here `G = t^p (\theta \Phi + \Phi (C + \theta q))`, where `p` is the order of the pole of `q`.
    """

    def __init__(self, connection: Connection, rational: Connection, part: PfaffianExponentialPart, i: int) -> None:
        self.i, self._field, self._substitution = i, part.field(), part.substitution()
        self._q, (c, s) = terms_of(part.exponential_part()[i]), self._substitution[i]
        self._pole = max((-k for k, _ in self._q), default=0)
        self._unknown = connection.unknown_order(i, [s for _, s in self._substitution]) + s + self._pole
        left, right, self._orders, self._reaches = {}, {}, [], []
        for r, row in enumerate(rational.components[i].entries()):
            numerators, denominator = connection.space.cleared(row)
            left[r, r] = self._in_t(denominator, 1, 0)
            right.update({(r, k): self._in_t(terms, -s * c, s + self._pole) for k, terms in enumerate(numerators)})
            self._orders.append(_order(left[r, r]))
            self._reaches.append(_order(chain(left[r, r], *(right[r, k] for k in range(len(row))))))
        shape = connection.size, connection.size
        self._left, self._right = (_by_monomials(self._field, shape, side) for side in (left, right))

    def _in_t(self, terms: Terms, scale: Factor, power: int) -> Terms:
        """Return a polynomial in the `z_i`, times a constant and a power of this `t`."""
        result = {}
        for index, a in terms.items():
            pairs = list(zip(index, self._substitution, strict=True))
            image = _moved(tuple(int(k * s) for k, (_, s) in pairs), self.i, int(power))
            result[image] = self._field(a) * prod((c**k for k, (c, _) in pairs if c != 1), start=scale)
        return result

    def _flow(self, phi: Coefficients, exponents: Matrix) -> Coefficients:
        """Return `G`."""
        flow: Coefficients = {}
        for index, term in phi.items():
            summands = [(0, term * matrices.plus_scalar(exponents, index[self.i]))]
            for k, summand in [*summands, *((k, term.scale(k * a)) for k, a in self._q)]:
                key = _moved(index, self.i, k + self._pole)
                flow[key] = flow[key] + summand if key in flow else summand
        return flow

    def _bounds(self, exponents: Matrix, columns: Sequence[Column]) -> list[list[float]]:
        """Return, for each entry of the residual, the total degree below which the known terms determine it."""
        bounds, couplings = [list[float]() for _ in self._orders], exponents.support()
        for j, (known, entries) in enumerate(columns):
            coupled = min((columns[k][0] for k, own in couplings if own == j), default=inf) + self._pole
            trusted = self._unknown + _order(chain(*entries))
            for row, order, reach in zip(bounds, self._orders, self._reaches, strict=True):
                row.append(min(known + reach, order + coupled, order + trusted))
        return bounds

    def failure(self, exponents: Matrix, columns: Sequence[Column], phi: Coefficients) -> tuple[int, int] | None:
        """Return an equation and a column that does not solve it, if there is one."""
        bounds = self._bounds(exponents, columns)
        stops, products = [max(row) for row in bounds], dict[Index, list[tuple[Matrix, Matrix]]]()
        last = max(stops)
        for weights, values in ((self._left, self._flow(phi, exponents)), (self._right, phi)):
            for (first, weight), (second, value) in product(weights.items(), values.items()):
                if sum(first) + sum(second) < last:
                    products.setdefault(tuple(map(operator.add, first, second)), []).append((weight, value))
        for index, pairs in sorted(products.items()):
            rows = [r for r, stop in enumerate(stops) if sum(index) < stop]
            residual = exponents.sum_of_products([(weight.rows(rows), value) for weight, value in pairs])
            for r, j in sorted(residual.support()):
                if sum(index) < bounds[rows[r]][j]:
                    return rows[r], j
        return None


def check_substitution(
    connection: Connection, part: PfaffianExponentialPart, exponents: Sequence[Matrix], columns: Sequence[Column]
) -> None:
    r"""Check `\theta_i \Phi + \Phi (C_i + \theta_i q_i) = s_i z_i A_i \Phi`, as far as the terms of `\Phi` reach."""
    rational = connection.up_to(max(known for known, _ in columns))
    equations = [_Equations(connection, rational, part, i) for i in range(len(exponents))]
    for indices in related_columns(exponents):
        own = [columns[j] for j in indices]
        entries = {(r, j): terms for j, (_, column) in enumerate(own) for r, terms in enumerate(column)}
        phi = _by_monomials(part.field(), (connection.size, len(own)), entries)
        for equation, c in zip(equations, exponents, strict=True):
            if wrong := equation.failure(c.block(indices), own, phi):
                name = connection.space.names[equation.i]
                raise VerificationError(f"column {indices[wrong[1]]} of a series fails equation {wrong[0]} in {name}")


def check_rank(exponents: Sequence[Matrix], columns: Sequence[Column]) -> None:
    r"""
    Check that `\Phi` has full column rank.

    Without resonance, its kernel has a constant basis, and the `C_i` preserve it. The rows that the known terms
    give, and their products with the `C_i`, vanish on such a space; so do the unit rows of the columns already cleared.
    """
    field, size = exponents[0].field, len(columns)
    rows = matrices.zero(field, 0, size)
    for precision in sorted({known for known, _ in columns}):
        open_columns = [j for j in range(size) if columns[j][0] >= precision]
        units = matrices.identity(field, size).rows(linear.complement(open_columns, size))
        if linear.rank(rows.stack(units)) > rows.nrows:
            break
        positions: dict[tuple[int, tuple[int, ...]], int] = {}
        entries = {
            (positions.setdefault((i, index), len(positions)), j): c
            for j in open_columns
            for i, terms in enumerate(columns[j][1])
            for index, c in terms.items()
            if sum(index) < precision
        }
        rows, known = rows.stack(matrices.from_dict(field, len(positions), size, entries)).echelon()[0], -1
        while rows.nrows > known:
            known = rows.nrows
            for c in exponents:
                rows = rows.stack(rows * c).echelon()[0]
    if rows.nrows < size:
        raise VerificationError("the columns of a series are not independent")
