"""Jordan chains, partial multiplicities and minimal bases of polynomial matrices."""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix as sage_matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational_field import QQ

from ....algebra import fields
from ....algebra.fields import functions
from ....algebra.fields.extensions import generic_root
from ....algebra.matrices import Matrix
from ....algebra.types import Field, SageMatrix, SageVector
from ....io import entries, shapes
from ....io.points import read_point
from ....io.shapes import choice
from ....support.interrupts import deferred
from ..algorithms import polynomial_matrices


def _polynomials(P: Any, variable: Any, within: Field | None = None) -> SageMatrix:
    """Return the argument ``P`` as a matrix over `K[x]`."""
    rows = shapes.rows_of(P, "P")
    values = {f"P[{i}, {j}]": f for i, row in enumerate(rows) for j, f in enumerate(row)}
    field, images = entries.convert(values, variable, within)
    for label, f in zip(values, images, strict=True):
        if not functions.is_rational(field) or not f.denominator().is_constant():
            raise TypeError(f"{label} is not a polynomial: {values[label]}")
    return sage_matrix(field.ring(), len(rows), len(rows[0]), [f.numerator() * ~f.denominator()[0] for f in images])


def _as_generator(eigenvalue: Any, ring: Field) -> Any:
    """Replace an irreducible polynomial over ``QQ`` by the generator of the field that it defines."""
    if isinstance(eigenvalue, Polynomial) and eigenvalue.parent() is ring and ring.base_ring() is QQ:
        modulus = eigenvalue.monic() if eigenvalue.degree() > 1 else None
        if modulus is not None and modulus.is_irreducible():
            return generic_root(modulus, ring.variable_names())
    return eigenvalue


def _taylor(P: Any, eigenvalue: Any, variable: Any) -> list[Matrix]:
    """Return the Taylor coefficients at an eigenvalue; at infinity, those of the reversed matrix at zero."""
    polynomials = _polynomials(P, variable)
    ring = polynomials.base_ring()
    point = read_point(_as_generator(eigenvalue, ring), ring.base_ring(), ring.variable_name())
    if point.value is None:
        return polynomial_matrices.coefficients_of(polynomials)[::-1]
    polynomials = _polynomials(polynomials, None, point.field)
    return polynomial_matrices.taylor(polynomial_matrices.coefficients_of(polynomials), point.value)


@deferred
def jordan_chains(P: Any, eigenvalue: Any, variable: Any = None) -> list[list[SageVector]]:
    r"""
    Return a canonical set of Jordan chains of a regular polynomial matrix, longest first.

    A chain `v_0, \dots, v_{\kappa-1}` at `\lambda_0` makes `P(\lambda) \sum v_j (\lambda - \lambda_0)^j` divisible
    by `(\lambda - \lambda_0)^\kappa`. The heads `v_0` are independent, and the lengths are the partial multiplicities.

    INPUT:

    - ``P`` -- a square matrix of polynomials whose determinant is not zero
    - ``eigenvalue`` -- a constant, an algebraic number, ``oo``, or an irreducible polynomial, one root of which
      is then adjoined
    - ``variable`` -- a generator or a name, needed when there are several symbols

    ALGORITHM:

    CanonicalSet_JC of El Bacha (2011, section 1.6), without random choices.

    EXAMPLES::

        sage: from sage_odesys import jordan_chains
        sage: R.<r> = QQ[]
        sage: jordan_chains([[r^2, r], [0, r]], 0)
        [[(1, 0), (0, 0)], [(0, 1)]]
        sage: jordan_chains([[r, 2], [1, r]], r^2 - 2)
        [[(-a, 1)]]
    """
    terms = _taylor(P, eigenvalue, variable)
    if not polynomial_matrices.is_regular(terms):
        raise ValueError("Jordan chains need a regular matrix: square, with a nonzero determinant")
    chains = polynomial_matrices.jordan_chains(terms)
    return [[vector(v.field, v.transpose().entries()[0]) for v in chain] for chain in chains]


@deferred
def partial_multiplicities(P: Any, eigenvalue: Any, variable: Any = None) -> list[int]:
    """
    Return the nonzero valuations at ``eigenvalue`` of the invariant factors of a polynomial matrix, sorted.

    The arguments are those of :func:`jordan_chains`, but ``P`` may have any shape and rank.

    INPUT:

    - ``P`` -- a matrix of polynomials, of any shape
    - ``eigenvalue`` -- a constant, an algebraic number, ``oo``, or an irreducible polynomial, one root of which
      is adjoined
    - ``variable`` -- a generator or a name, needed when there are several symbols

    ALGORITHM:

    The lengths of the Jordan chains of a regular matrix, and else Sage's Smith form.

    EXAMPLES::

        sage: from sage_odesys import partial_multiplicities
        sage: R.<r> = QQ[]
        sage: P = matrix([[r^2, r], [0, r]])
        sage: partial_multiplicities(P, 0), partial_multiplicities(P, 1), partial_multiplicities(P[:1], 0)
        ([1, 2], [], [1])
    """
    terms = _taylor(P, eigenvalue, variable)
    if polynomial_matrices.is_regular(terms):
        return sorted(ZZ(len(chain)) for chain in polynomial_matrices.jordan_chains(terms))
    ring = fields.polynomials_over(terms[0].field)
    shifted = sage_matrix(ring, terms[0].nrows, terms[0].ncols, terms[0].polynomials(terms[1:], ring))
    return sorted(ZZ(f.valuation()) for f in shifted.elementary_divisors() if f and not f[0])


@deferred
def minimal_basis(P: Any, side: str = "right", variable: Any = None) -> SageMatrix:
    """
    Return a polynomial basis of least degrees of the kernel of a polynomial matrix, by increasing degree.

    Its vectors are the columns of `B` with `P B = 0` for the ``side`` ``'right'``, and the rows of `B` with
    `B P = 0` for ``'left'``.

    INPUT:

    - ``P`` -- a matrix of polynomials, of any shape
    - ``side`` -- (default: ``'right'``) ``'right'`` or ``'left'``
    - ``variable`` -- a generator or a name, needed when there are several symbols

    ALGORITHM:

    Sage's ``minimal_kernel_basis``.

    EXAMPLES::

        sage: from sage_odesys import minimal_basis
        sage: R.<r> = QQ[]
        sage: minimal_basis([[r^2, r], [r, 1]])
        [-1]
        [ r]
    """
    on_right = choice("side", side, ("right", "left")) == "right"
    polynomials = _polynomials(P, variable).transpose() if on_right else _polynomials(P, variable)
    rows = polynomial_matrices.left_minimal_basis(polynomials)
    basis = sage_matrix(polynomials.base_ring(), len(rows), polynomials.nrows(), rows)
    return basis.transpose() if on_right else basis


@deferred
def minimal_indices(P: Any, side: str = "right", variable: Any = None) -> list[int]:
    """
    Return the degrees of the vectors of :func:`minimal_basis`, sorted. They do not depend on the basis.

    INPUT:

    - ``P`` -- a matrix of polynomials, of any shape
    - ``side`` -- (default: ``'right'``) ``'right'`` or ``'left'``
    - ``variable`` -- a generator or a name, needed when there are several symbols

    EXAMPLES::

        sage: from sage_odesys import minimal_indices
        sage: R.<r> = QQ[]
        sage: P = matrix([[r^2, r, 0], [r, 1, 0]])
        sage: minimal_indices(P, 'right'), minimal_indices(P, 'left')
        ([0, 1], [1])
    """
    basis = minimal_basis(P, side, variable)
    return [ZZ(polynomial_matrices.degree(v)) for v in (basis.columns() if side == "right" else basis.rows())]
