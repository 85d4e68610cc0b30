"""
The eigenvalues of a matrix `M(x)` near a point.

Each function takes a square matrix or list of rows over the rings that :class:`LinearDifferentialSystem`
accepts, with ``variable`` if there are several symbols. It acts at ``point``, which is 0 by default, in the local
coordinate `x - p`, or `1/x` at infinity.
"""

from __future__ import annotations

from math import inf
from typing import Any, Literal, overload

from sage.rings.rational_field import QQ

from ....algebra import fields, matrices
from ....algebra.fields import functions
from ....algebra.fields.extensions import adjoin_root
from ....algebra.fields.factorization import factor
from ....algebra.matrices import function_matrices, linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Polynomial, Rational, SageMatrix, Scalar
from ....errors import PrecisionError, VerificationError
from ....io import entries, shapes
from ....io.points import read_point
from ....io.shapes import checked_order
from ....results.chart import Chart
from ....support.interrupts import deferred
from ..algorithms import spectrum, tropical_lidskii
from ..results.eigenvalue_expansions import EigenvalueExpansion, EigenvalueExpansions


def _local_matrix(M: Any, variable: Any, point: Any) -> tuple[Rows, Chart]:
    """Return the matrix in the local coordinate."""
    size, values = shapes.square_entries(M, "M")
    field, flat = entries.convert(values, variable)
    p = read_point(point, field.base_ring(), field.variable_name())
    chart = Chart.identity(field.base_ring(), field.variable_name())
    if p.constants is not field.base_ring():
        field, (_, *flat) = entries.convert({"the point": p.value, **shapes.labelled(flat, "entry")}, within=field)
    if p.is_origin:
        return shapes.as_rows(flat, size), chart
    if functions.is_lazy(field) or functions.has_unknown_terms(flat):
        raise TypeError(
            f"series in {field.gen()} describe the matrix at the origin only; {point} needs rational entries"
        )
    if functions.is_truncated(field):
        flat = [functions.known_part(f) for f in flat]
    return shapes.as_rows([functions.compose(f, p.substitution) if f else f for f in flat], size), chart.moved(p)


@deferred
def leading_exponents(M: Any, variable: Any = None, point: Any = 0) -> list[Rational]:
    """
    Return the valuations of the eigenvalues of ``M``, sorted and with repetition; ``oo`` for an eigenvalue zero.

    INPUT:

    - ``M`` -- a square matrix or list of rows
    - ``variable`` -- a generator or a name, needed when there are several symbols
    - ``point`` -- (default: ``0``) a constant, an algebraic number, ``oo``, or an irreducible polynomial, one
      root of which is adjoined

    ALGORITHM:

    The Newton polygon of the characteristic polynomial.

    EXAMPLES::

        sage: from sage_odesys import leading_exponents
        sage: R.<x> = QQ[]
        sage: leading_exponents([[0, 1, 0], [0, 0, x], [x, 0, 0]])
        [2/3, 2/3, 2/3]
        sage: leading_exponents([[x, 1], [0, 0]], point=oo)
        [-1, +Infinity]
    """
    return spectrum.determined(_local_matrix(M, variable, point)[0], spectrum.leading_exponents)


@deferred
def eigenvalue_expansions(M: Any, order: int = 6, variable: Any = None, point: Any = 0) -> EigenvalueExpansions:
    r"""
    Return the Puiseux expansions of the eigenvalues of ``M``, one for each conjugacy class, over the smallest fields.

    An eigenvalue with the leading exponent `v` is given up to `O(x^{v + order})`, and further if it takes
    more terms to tell it from another one. For a matrix of series, where it cannot be decided whether two eigenvalues
    are equal, the multiplicity counts those that share all the terms given.

    INPUT:

    - ``M`` -- a square matrix or list of rows
    - ``order`` -- (default: ``6``) a positive integer, the number of terms
    - ``variable`` -- a generator or a name, needed when there are several symbols
    - ``point`` -- (default: ``0``) a constant, an algebraic number, ``oo``, or an irreducible polynomial, one
      root of which is adjoined

    ALGORITHM:

    The formal reduction of a differential system, with similarities in place of gauge transformations
    (Maddah 2015, section 2.2). Lidskii's conditions are not needed.

    EXAMPLES::

        sage: from sage_odesys import eigenvalue_expansions
        sage: R.<x> = QQ[]
        sage: eigenvalue_expansions([[0, 1, 0], [0, x, x], [x, 0, 0]], 1)
        3 eigenvalues at x = 0:
        x^(2/3) + 1/3*x + 1/9*x^(4/3) + O(x^(5/3)) for all 3 values of x^(1/3)
        sage: eigenvalue_expansions([[x, x^5], [2*x^5, x]], 2)
        2 eigenvalues at x = 0:
        x + a*x^5 + O(x^6) for each root a of a^2 - 2
    """
    order = checked_order(order)
    local, chart = _local_matrix(M, variable, point)

    def compute(rows: Rows) -> EigenvalueExpansions:
        result = EigenvalueExpansions(
            EigenvalueExpansion(rows, chart, part.c, part.s, series, part.multiplicity)
            for part, series in spectrum.expansions(rows, order)
        )
        if functions.is_truncated(rows[0][0].parent()):
            try:
                result.verify()
            except VerificationError:
                raise PrecisionError(f"the known terms do not determine the eigenvalues to order {order}") from None
        return result

    return spectrum.determined(local, compute)


def _tropical_exponents(rows: Rows) -> list[Rational]:
    positions = [((i, j), f) for i, row in enumerate(rows) for j, f in enumerate(row) if not functions.is_zero(f)]
    known = {position: int(functions.valuation_below(f, inf)) for position, f in positions if f}
    bounds = {position: int(functions.precision(f)) for position, f in positions if not f}
    roots = tropical_lidskii.tropical_roots(known, len(rows))
    if bounds and tropical_lidskii.tropical_roots({**known, **bounds}, len(rows)) != roots:
        raise PrecisionError("the tropical exponents depend on the valuation of an entry of which no term is known")
    return roots


@deferred
def tropical_exponents(M: Any, variable: Any = None, point: Any = 0) -> list[Rational]:
    """
    Return the sorted roots of the min-plus characteristic polynomial of the valuations of the entries.

    The sum of the first `k` is at most that of the first `k` leading exponents, with equality if the leading
    coefficients of the entries are generic. A similarity can change them.

    INPUT:

    - ``M`` -- a square matrix or list of rows
    - ``variable`` -- a generator or a name, needed when there are several symbols
    - ``point`` -- (default: ``0``) a constant, an algebraic number, ``oo``, or an irreducible polynomial, one
      root of which is adjoined

    ALGORITHM:

    One optimal assignment for each vertex and each edge of the polygon (Maddah 2015, section 2.1).

    EXAMPLES::

        sage: from sage_odesys import leading_exponents, tropical_exponents
        sage: R.<x> = QQ[]
        sage: M = [[1, 1], [1, 1 + x]]
        sage: tropical_exponents(M), leading_exponents(M)
        ([0, 0], [0, 1])
    """
    return spectrum.determined(_local_matrix(M, variable, point)[0], _tropical_exponents)


def _first_terms(rows: Rows) -> list[matrices.Matrix]:
    """Return the first two coefficients of a matrix that is not zero."""
    low = spectrum.least_valuation(rows)
    if (known := min(functions.precision(f) for row in rows for f in row)) < low + 2 or not any(map(any, rows)):
        if known == inf:
            raise ValueError("the matrix is zero, so it has no leading term")
        raise PrecisionError("the known terms do not determine the first two terms of the matrix")
    terms = [[functions.terms_below(f, low + 2) for f in row] for row in rows]
    constants = rows[0][0].parent().base_ring()
    return [
        matrices.from_rows(constants, [[f.get(k, constants.zero()) for f in row] for row in terms])
        for k in (low, low + 1)
    ]


@deferred
def lidskii_terms(
    M: Any, variable: Any = None, point: Any = 0, eigenvalue: Any = None
) -> list[tuple[Scalar, Rational, Polynomial]]:
    r"""
    Return the first terms of the eigenvalues of `M = x^v (M_0 + M_1 x + \dots)` by Lidskii's theorem.

    INPUT:

    - ``M`` -- a square matrix or list of rows
    - ``variable`` -- a generator or a name, needed when there are several symbols
    - ``point`` -- (default: ``0``) a constant, an algebraic number, ``oo``, or an irreducible polynomial, one
      root of which is adjoined
    - ``eigenvalue`` -- an eigenvalue of `M_0`; by default all

    OUTPUT: a triple `(\lambda, 1/m, P)` for each eigenvalue `\lambda` of `M_0`, up to conjugacy, and each size `m`
    of its Jordan blocks. For each root `\mu` of `P`, one eigenvalue is `x^v (\lambda + \mu x^{1/m} + o(x^{1/m}))`.

    The theorem needs all of Lidskii's determinants `\Delta_j` to be nonzero (Maddah 2015, Theorem 2.3). If one
    vanishes, a ``ValueError`` says which. With ``eigenvalue``, only that eigenvalue of `M_0` is considered.

    EXAMPLES::

        sage: from sage_odesys import lidskii_terms
        sage: R.<x> = QQ[]
        sage: lidskii_terms([[0, 1, 0], [2*x, 0, x], [x, 0, x]])
        [(0, 1/2, X^2 - 2), (0, 1, X - 1/2)]
        sage: lidskii_terms([[0, 1, 0], [0, 0, x], [x, 0, 0]])
        Traceback (most recent call last):
        ...
        ValueError: Lidskii's conditions fail at the eigenvalue 0 of the leading matrix: the determinant Delta_1
        for the Jordan blocks of size 2 and more is zero; eigenvalue_expansions() needs no such condition
    """
    rows = _local_matrix(M, variable, point)[0]
    field = rows[0][0].parent()
    leading, second = spectrum.determined(rows, _first_terms)
    names = [field.variable_name(), *fields.names_in(leading.field)]
    if eigenvalue is None:
        factors = [f for f, _ in factor(*linear.charpoly_factors(leading))]
        roots = [adjoin_root(f, leading.field, names) for f in factors]
        cases = [(embedding.matrix(leading), embedding.matrix(second), root) for embedding, root in roots]
    else:
        cases = [_with_eigenvalue(leading, second, eigenvalue, field.variable_name())]
    result = []
    for m0, m1, root in cases:
        for j, (size, polynomial) in enumerate(tropical_lidskii.lidskii_polynomials(m0, m1, root), 1):
            if not polynomial[0]:
                raise ValueError(
                    f"Lidskii's conditions fail at the eigenvalue {root} of the leading matrix: the determinant "
                    f"Delta_{j} for the Jordan blocks of size {size} and more is zero; "
                    "eigenvalue_expansions() needs no such condition"
                )
            result.append((root, 1 / QQ(size), polynomial))
    return result


def _with_eigenvalue(
    leading: matrices.Matrix, second: matrices.Matrix, eigenvalue: Any, name: str
) -> tuple[matrices.Matrix, matrices.Matrix, Scalar]:
    """Return two constant matrices and an eigenvalue of the first over one field."""
    size, values = leading.nrows, [f for matrix in (leading, second) for row in matrix.entries() for f in row]
    field, images = entries.convert({"the eigenvalue": eigenvalue, **shapes.labelled(values, "entry")}, name)
    if functions.is_rational(field) and not images[0].derivative():
        root, *flat = (functions.constant_value(f) for f in images)
        m0, m1 = (matrices.from_rows(field.base_ring(), shapes.as_rows(part, size)) for part in (flat, flat[size**2 :]))
        if linear.rank(matrices.plus_scalar(m0, -root)) < size:
            return m0, m1, root
    raise ValueError(f"{eigenvalue} is not an eigenvalue of the leading matrix")


@overload
def similarity_reduced_form(
    M: Any, variable: Any = ..., point: Any = ..., transformation: Literal[False] = ...
) -> SageMatrix: ...


@overload
def similarity_reduced_form(
    M: Any, variable: Any = ..., point: Any = ..., *, transformation: Literal[True]
) -> tuple[SageMatrix, SageMatrix]: ...


@deferred
def similarity_reduced_form(M: Any, variable: Any = None, point: Any = 0, transformation: bool = False) -> Any:
    r"""
    Return a matrix `T^{-1} M T` of the largest valuation `v`, whose leading matrix then has the least rank `r`.

    With ``transformation`` the result is the pair ``(form, T)``, both in the local coordinate; `T` is a polynomial.
    For the form, `x^r \det(\lambda - M_0/x - M_1)` at `x = 0` is a nonzero polynomial, and each of its roots
    `\mu` gives an eigenvalue `\mu x^{v+1} + o(x^{v+1})`. A nonzero nilpotent matrix has no such form.

    INPUT:

    - ``M`` -- a square matrix or list of rows
    - ``variable`` -- a generator or a name, needed when there are several symbols
    - ``point`` -- (default: ``0``) a constant, an algebraic number, ``oo``, or an irreducible polynomial, one
      root of which is adjoined
    - ``transformation`` -- (default: ``False``) whether to return `T` too

    ALGORITHM:

    Moser's reduction without the derivative of `T` (Maddah 2015, section 2.2.1).

    EXAMPLES::

        sage: from sage_odesys import similarity_reduced_form
        sage: R.<x> = QQ[]
        sage: similarity_reduced_form([[0, 1], [x^3, x^2]], transformation=True)
        (
        [  0   x]  [1 0]
        [x^2 x^2], [0 x]
        )
    """
    local = _local_matrix(M, variable, point)[0]
    size = len(local)

    def similar(rows: Rows, T: Rows) -> Rows:
        inverse = function_matrices.solve(T, function_matrices.identity(T[0][0].parent(), size), "T")
        assert inverse is not None
        left, right = (
            [[functions.expand(f, rows[0][0].parent(), inf) for f in row] for row in X] for X in (inverse, T)
        )
        return function_matrices.product(left, function_matrices.product(rows, right))

    def compute(rows: Rows) -> Rows:
        T = spectrum.reducing_transformation(rows)
        if functions.is_truncated(rows[0][0].parent()):
            form = similar(rows, T)
            if min(functions.precision(f) for row in form for f in row) <= spectrum.least_valuation(form):
                raise PrecisionError("the known terms do not determine the leading term of a reduced form")
        return T

    T = spectrum.determined(local, compute)
    form = function_matrices.to_sage(similar(local, T))
    return (form, function_matrices.to_sage(T)) if transformation else form
