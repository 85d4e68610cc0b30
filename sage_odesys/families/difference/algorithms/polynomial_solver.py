r"""
Polynomial solutions (Abramov and Barkatou 1998; Barkatou 1999).

The shears of a simple form at infinity have polynomial inverses, so a polynomial solution comes from one of the simple
system. That is expanded in polynomials `\varphi_e` of degree `e` that are eigenfunctions of the operator, with
`x \varphi_e = \varphi_{e+1} + \nu_e \varphi_e`: the powers of `x` for `q`-differences, where `\nu_e = 0`, and
`x (x + 1) \cdots (x + e - 1)` for the shift, where `\nu_e = -e`. In this basis each step has a bounded cost.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sage.rings.rational_field import QQ

from ....algebra import fields, matrices
from ....algebra.matrices import Matrix, linear
from ....algebra.matrices.eigenvalues import integer_eigenvalues
from ....algebra.matrices.powers import power_eigenvalues
from ....algebra.series import MatrixSeries, conversion
from ....algebra.types import Field, Polynomial, Scalar
from ....closed_form.polynomial_solver import Terms, echelon_rows
from ....local.automorphisms import Dilation
from ....local.local_system import ThetaSystem
from ....local.simple import simple_form
from ....support import progress
from ....support.settings import limits
from .modules import PolynomialSystem

Vectors = list[list[Polynomial]]

_LARGE_SIZE = 16
_STEPS_WITHOUT_GCD = 16


def integer_exponents(system: ThetaSystem) -> list[int]:
    """Return the increasing `k` for which a Laurent series solution of a simple system may start at `t^k`."""
    if isinstance(system.derivation, Dilation):
        return power_eigenvalues(system.d[0], system.n[0], system.derivation.q)
    return integer_eigenvalues(system.d[0], system.n[0])


def _times(terms: Mapping[int, Matrix], matrix: Matrix) -> Terms:
    return {k: product for k, term in terms.items() if (product := term * matrix)}


def _kernel(matrix: Matrix) -> Matrix:
    """Return a basis of the kernel. A large matrix has a much smaller echelon form, which suits a modular method."""
    if matrix.field is QQ and min(matrix.nrows, matrix.ncols) > _LARGE_SIZE:
        matrix = matrices.from_rows(QQ, echelon_rows(matrix), matrix.ncols)
    return linear.kernel(matrix).basis


def _coefficients(system: ThetaSystem, degrees: Sequence[int]) -> Terms:
    r"""
    Return the `Z_e` of columns `\sum Z_e \varphi_e` that span the polynomial solutions of a simple system.

    Let `L` be the operator, times the power of `x` that makes it a polynomial of degree `m`. It takes the terms from
    `Z_e \varphi_e` on to `H_e \varphi_e`, where `H_e = (x - \nu_e) H_{e+1} + L(Z_e \varphi_e) / \varphi_e`. Step `e`
    chooses `Z_e` so that the degree of `H_e` stays below `m`, and the solutions are the columns with `H_0 = 0`.
    The ``residual`` holds the coefficients of `H_e`, one above the other by falling degree, and then zeros.
    """
    field, size, is_shift = system.field, system.size, system.derivation.euler
    origin = field.zero() if is_shift else field.one()
    length = int(max(system.d.end, system.n.end, 1)) + 1
    lower_d, lower_n = (matrices.stacked([side[j] for j in range(1, length + 1)]) for side in (system.d, system.n))
    raised = [*range(size, length * size), *range((length - 1) * size, length * size)]
    terms: Terms = {}
    residual = matrices.zero(field, length * size, 0)
    for e in progress.track(range(max(degrees), -1, -1), "series terms"):
        if not residual and e not in degrees:
            continue
        eigenvalue, width = system.derivation.exponent(origin, -e), residual.ncols
        term = residual.rows(range(size))
        if term or e in degrees:
            columns = _kernel((system.n[0] - system.d[0].scale(eigenvalue)).augment(term))
            term = columns.rows(range(size))
        if e in degrees:
            # New columns begin, and the combinations of the old ones that would need a logarithm are dropped.
            change = columns.rows(range(size, size + width))
            terms, residual = _times(terms, change), residual * change
        times_x = residual.rows(raised)
        residual = times_x + residual.scale(e) if is_shift else times_x
        if term := term.reduced():
            terms[e] = term
            residual += residual.sum_of_products([(lower_n, term), (lower_d, term.scale(-eigenvalue))])
        if e and e % _STEPS_WITHOUT_GCD == 0:
            residual = residual.reduced()
    return _times(terms, _kernel(residual)) if residual else terms


def _from_factorials(
    ring: Field, tables: Sequence[Sequence[Scalar]], first: int
) -> tuple[list[Polynomial], Polynomial]:
    r"""Return the entries of `\sum_e c_e (x + first) \cdots (x + first + e - 1)`, and the next such product."""
    if len(tables) == 1:
        return [ring(c) for c in tables[0]], ring([first, 1])
    half = len(tables) // 2
    low, step = _from_factorials(ring, tables[:half], first)
    high, later = _from_factorials(ring, tables[half:], first + half)
    return [step * g + f for f, g in zip(low, high, strict=True)], step * later


def _polynomials(system: PolynomialSystem, terms: Terms) -> Vectors:
    """Return the columns with the given coefficients."""
    zero, ring = next(iter(terms.values())).scale(0), system.ring
    tables = [[c for row in terms.get(e, zero).entries() for c in row] for e in range(max(terms) + 1)]
    values = _from_factorials(ring, tables, 0)[0] if system.step.q is None else map(list, zip(*tables, strict=True))
    entries = [ring(f) for f in values]
    return [entries[j :: zero.ncols] for j in range(zero.ncols)]


def _unsheared(ring: Field, transformation: MatrixSeries, vectors: Vectors) -> Vectors:
    """Return the products of a polynomial in `1/x` with some vectors, times `x` to its degree."""
    degree = int(transformation.end)
    rows = [[ring(values[::-1]) for values in row] for row in conversion.coefficient_lists(transformation, 0, degree)]
    return [[ring.sum(f * y for f, y in zip(row, vector, strict=True) if f) for row in rows] for vector in vectors]


def _echelon_multiples(ring: Field, vectors: Vectors, power: int) -> Vectors:
    """Return the combinations that `x^{power}` divides, divided by it: in echelon form, by entry and falling degree."""
    length = int(max(power, *(f.degree() for vector in vectors for f in vector))) + 1
    # With the low terms in front, the rows of an echelon form that start with zeros are those combinations.
    low = [(i, k) for i in range(len(vectors[0])) for k in range(power)]
    high = [(i, k) for i in range(len(vectors[0])) for k in reversed(range(power, length))]
    table = matrices.from_rows(ring.base_ring(), [[vector[i][k] for i, k in (*low, *high)] for vector in vectors])
    starts = range(len(low), table.ncols, length - power)
    return [
        [fields.tidied(ring(row[start : start + length - power][::-1])) for start in starts]
        for row in echelon_rows(table)
        if not any(row[: len(low)])
    ]


def polynomial_basis(system: PolynomialSystem) -> Vectors:
    """Return the echelon basis of the polynomial solutions."""
    form = simple_form(system.in_theta() if system.step.q is None else system.in_sigma(True), 0)
    degrees = [-k for k in integer_exponents(form.system) if k <= 0]
    if not degrees:
        return []
    limits.check("solution_degree", max(degrees), "the degree bound for a polynomial solution")
    if not (terms := _coefficients(form.system, degrees)):
        return []
    candidates = _polynomials(system, terms)
    if form.column_steps:
        candidates = _unsheared(system.ring, form.transformation, candidates)
    return _echelon_multiples(system.ring, candidates, int(form.transformation.end))
