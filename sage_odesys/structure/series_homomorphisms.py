r"""
Homomorphisms over a number field, from the two systems themselves and not from their product of dimension `m n`.

Every solution of `T' = B T - T A` is `Y C Z^t`, for fundamental matrices `Y` of `B` and `Z` of the dual of `A`. So the
sums of their exponents bound the poles of `T`, and their series at an ordinary point show for which constant `C` it is
rational. A prime counts these; most often it leaves none, or only the identity.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import count, product

import numpy as np

from ..algebra import matrices
from ..algebra.matrices import Matrix, function_matrices, linear
from ..algebra.types import Polynomial
from ..closed_form.modular_series import LARGE_PRIME, ModularSystem, as_matrix, reductions
from ..closed_form.polynomial_solver import echelon_basis
from ..closed_form.rational_solver import Vectors, least_valuation, rational_basis, with_powers, without_powers
from ..poles.cleared_system import ClearedSystem, Poles
from ..poles.places import (
    all_points,
    is_wide,
    matrix_polynomial,
    poincare_rank,
)
from ..support import progress
from .product_bounds import irregular_bound, is_regular, regular_bound

_LARGEST_DEGREE = 2000
"""Past this degree bound, the recurrence at infinity is better: it skips the terms that vanish."""
_SMALL_PRODUCT = 16
"""Up to this dimension of the product, so is it for the few homomorphisms that a prime leaves."""
_LARGE_PRODUCT, _LOW_RANK = 36, 3
_SURPLUS = 3


def _modular_conditions(first: ClearedSystem, dual: ClearedSystem, degree: int) -> tuple[int, int]:
    r"""
    Return a lower bound for the rank of the conditions on `C` that make `Y C Z^t` a polynomial of this degree.

    Also return how many terms past the degree it took to reach that rank.
    """
    m, n, length = first.size, dual.size, degree + first.size + dual.size + 2 * _SURPLUS
    for reduction in reductions(first.constants, LARGE_PRIME):
        with suppress(ZeroDivisionError):
            images = [ModularSystem(system, reduction) for system in (first, dual)]
            prime = images[0].prime
            y, z = (image.terms(prime * 5 // 13, length).reshape(length, -1) for image in images)
            conditions, last = as_matrix(reduction.target, np.zeros((0, m * n), np.int64)), degree
            for k in range(degree + 1, length):
                # The term k of entry (i, j) has the coefficient sum of Y[i, a] Z[j, b] at C[a, b].
                term = (y[: k + 1].T @ z[k::-1] % prime).reshape(m, m, n, n).transpose(0, 2, 1, 3).reshape(m * n, -1)
                larger = conditions.stack(as_matrix(reduction.target, term)).echelon_form()
                if larger.rank() > conditions.nrows():
                    conditions, last = larger[: larger.rank()], k
                if k == last + _SURPLUS:
                    break
            return int(conditions.nrows()), last - degree
    raise AssertionError("only finitely many primes are unlucky")


def _fundamental(system: ClearedSystem, centre: int, length: int) -> list[list[Polynomial]]:
    """Return the first terms of the fundamental series, in `x` minus an ordinary ``centre``, that starts at `I`."""
    ring, size, constants = system.ring, system.size, system.constants
    moved = ring([centre, 1])
    scales = [~system.denominator(i)(centre) for i in range(size)]
    d = matrix_polynomial(constants, size, {(i, i): system.denominator(i)(moved) * scales[i] for i in range(size)})
    entries = {(i, j): f(moved) * scales[i] for i, row in enumerate(system.rows) for j, f in row.items()}
    n = matrix_polynomial(constants, size, entries)
    terms, slopes = [matrices.identity(constants, size)], list[Matrix]()
    for k in progress.track(range(length - 1), "series terms"):
        slope = sum((term * terms[k - j] for j, term in n.terms(k)), n.zero)
        slopes.append(sum((-(term * slopes[k - j]) for j, term in d.terms(k) if j), slope).reduced())
        terms.append(slopes[k].scale(~constants(k + 1)))
    flat = terms[0].polynomials(terms[1:], ring)
    return [flat[i * size : (i + 1) * size] for i in range(size)]


def _solves(system: ClearedSystem, vector: Sequence[Polynomial]) -> bool:
    return all(
        system.denominator(i) * vector[i].derivative() == system.ring.sum(f * vector[j] for j, f in row.items())
        for i, row in enumerate(system.rows)
    )


def _polynomial_products(
    first: ClearedSystem, dual: ClearedSystem, degree: int, surplus: int
) -> list[list[Polynomial]] | None:
    r"""Return the echelon basis of the polynomials `Y C Z^t`; or ``None`` if ``surplus`` terms are too few."""
    ring, constants, m, n = first.ring, first.constants, first.size, dual.size
    centre = next(k for size in count() for k in (size, -size) if all(f(k) for f in first.poles.factors))
    y, z = (_fundamental(system, centre, degree + surplus + 1) for system in (first, dual))
    left, right = (
        matrices.from_rows(constants, [f.padded_list(degree + surplus + 1) for row in series for f in row])
        for series in (y, z)
    )
    rows, pairs = [], list(product(range(m), range(n)))
    for k in range(degree + 1, degree + surplus + 1):
        term = (left.columns(range(k + 1)) * right.columns(range(k, -1, -1)).transpose()).entries()
        rows += [[term[i * m + a][j * n + b] for a, b in pairs] for i, j in pairs]
    vectors = []
    for c in linear.kernel(matrices.from_rows(constants, rows, m * n)).basis.transpose().entries():
        half = [[ring.sum(row[a] * c[a * n + b] for a in range(m)) for b in range(n)] for row in y]
        local = [
            ring.sum(f.multiplication_trunc(g, degree + 1) for f, g in zip(half[i], z[j], strict=True))
            for i, j in pairs
        ]
        vectors.append([f(ring([-centre, 1])) for f in local])
    whole = first.tensor_product(dual)
    if not all(_solves(whole, vector) for vector in vectors):
        return None
    terms = {
        k: matrices.from_rows(constants, [[f[k] for f in v] for v in vectors], m * n).transpose()
        for k in range(degree + 1)
    }
    return echelon_basis(whole, terms) if vectors else []


def _bounds(first: ClearedSystem, dual: ClearedSystem) -> tuple[dict[int | None, int], list[int]] | None:
    """Return bounds for the valuations of the product, and the poles where they may not be :func:`least_valuation`."""
    bounds, rough = {}, []
    for pole in progress.track(all_points(first), "bounds at the poles"):
        if is_regular(first, pole) and is_regular(dual, pole):
            bound = regular_bound(first, dual, pole)
        elif is_wide(first, pole):
            bound = irregular_bound(first, dual, pole)
        elif pole is None or first.poles.factors[pole].degree() == 1:
            bound = irregular_bound(first, dual, pole)
            rough += [] if pole is None else [pole]
        else:
            # The exponential parts could need a large field.
            bound = least_valuation(first.tensor_product(dual), pole)
        if bound is None:
            return None
        bounds[pole] = bound
    return bounds, rough


def _degree(poles: Poles, bounds: Mapping[int | None, int]) -> int:
    """Return the degree bound for a product that is divided by its powers of the poles."""
    return -sum(m * (1 if pole is None else int(poles.factors[pole].degree())) for pole, m in bounds.items())


def product_solutions(first: ClearedSystem, dual: ClearedSystem, is_eigenring: bool) -> Vectors:
    """Return the basis of :func:`rational_basis` for the tensor product of two systems that share their poles."""
    poles, size = first.poles, first.size * dual.size
    if (found := _bounds(first, dual)) is None or (degree := _degree(poles, found[0])) < 0:
        return []
    (bounds, rough), finite, surplus = found, range(len(poles.factors)), None
    if degree <= _LARGEST_DEGREE:
        rank, surplus = _modular_conditions(without_powers(first, [bounds[k] for k in finite]), dual, degree)
        if rank == size:
            return []
        if rank == size - 1 and is_eigenring:
            return [[f for row in function_matrices.identity(poles.ring.fraction_field(), first.size) for f in row]]

    # The echelon form depends on the denominator, which is that of the product unless reducing that would stall.
    whole = first.tensor_product(dual)
    for pole in (k for k in rough if size <= _LARGE_PRODUCT or poincare_rank(first, k) <= _LOW_RANK):
        if (bound := least_valuation(whole, pole)) is None:
            return []
        bounds[pole] = bound
    if surplus is not None and size > _SMALL_PRODUCT and (degree := _degree(poles, bounds)) >= 0:
        valuations = [bounds[k] for k in finite]
        if (basis := _polynomial_products(without_powers(first, valuations), dual, degree, surplus)) is not None:
            return with_powers(basis, poles, valuations)
    return rational_basis(whole, bounds.get)
