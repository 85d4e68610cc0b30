"""Where the turning points are, and how the poles in `x` of a formal reduction grow near one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import comb

from sage.matrix.constructor import matrix as sage_matrix
from sage.rings.rational_field import QQ

from ....algebra.fields import clear_denominators, degree_over
from ....algebra.fields.factorization import factor
from ....algebra.fields.function_fields import Flattening
from ....algebra.fields.symmetric_functions import from_power_sums, power_sums, trace_map
from ....algebra.matrices import Matrix, linear
from ....algebra.types import Field, Polynomial, Rational, SageMatrix, Scalar
from ....local.newton import Edge


def squared_differences(factors: Sequence[tuple[Polynomial, int]], base: Field) -> list[Scalar]:
    """
    Return the coefficients over ``base`` of the monic polynomial for the squares of the nonzero differences of roots.

    The roots are those of a factorisation, with their multiplicities, on all branches of its coefficients.
    """
    polynomial = factors[0][0].parent().prod([f**m for f, m in factors])
    pairs = (polynomial.degree() ** 2 - sum(f.degree() * m**2 for f, m in factors)) // 2
    count, trace = pairs * degree_over(polynomial.base_ring(), base), trace_map(polynomial.base_ring(), base)
    p = power_sums(polynomial, 2 * count + 1)
    squares = [
        trace(polynomial.base_ring().sum((-1) ** j * comb(k, j) * p[j] * p[k - j] for j in range(k + 1))) / 2
        for k in range(2, 2 * count + 1, 2)
    ]
    return from_power_sums(squares, base.one())


def leading_terms(edges: Sequence[Edge]) -> Iterator[tuple[Fraction, Polynomial]]:
    """Yield each positive slope with its polynomial, which gets the root zero for each integrand of a lower edge."""
    for i, edge in enumerate(edges):
        if edge.polynomial is not None:
            yield edge.slope, edge.polynomial.shift(sum(lower.length for lower in edges[i + 1 :]))


def _meetings(polynomial: Polynomial, in_x: Flattening) -> Iterator[Polynomial]:
    """
    Yield polynomials in `x` that vanish where two distinct roots meet, on some branch of the coefficients.

    There the reciprocal of a difference of roots has a pole, and so has a coefficient of its minimal polynomial.
    """
    constant, *rest = squared_differences([(f, 1) for f, _ in factor(polynomial)], in_x.field)
    return (in_x.function(c / constant).denominator() for c in rest)


def _irreducible_factors(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    return [f for f, _ in factor(*(f for f in polynomials if f.degree() > 0))]


def coalescences(nodes: Iterable[list[Edge]], in_x: Flattening) -> list[Polynomial]:
    """Return the zeros of the leading coefficients of the differences of the integrands, given their tree."""
    return _irreducible_factors(f for edges in nodes for _, p in leading_terms(edges) for f in _meetings(p, in_x))


def _cleared(matrix: Matrix, in_x: Flattening) -> tuple[Polynomial, SageMatrix]:
    numerators, common = clear_denominators([in_x.function(value) for row in matrix.entries() for value in row])
    return common, sage_matrix(common.parent(), matrix.nrows, numerators)


def jordan_changes(leading: Matrix, in_x: Flattening) -> list[Polynomial]:
    """Return the points, other than poles, at which eigenvalues meet or the sizes of Jordan blocks change."""
    characteristic = linear.charpoly(leading)
    found = list(_meetings(characteristic, in_x))
    for irreducible, multiplicity in factor(characteristic):
        power = value = linear.evaluate(irreducible, leading)
        for _ in range(multiplicity - 1):
            found += _cleared(power, in_x)[1].elementary_divisors()
            power = power * value
    poles = _cleared(leading, in_x)[0]
    return [f for f in _irreducible_factors(found) if poles % f]


def restraining_index(
    terms: Mapping[Rational, list[Scalar]], base: Field, valuation: Callable[[Scalar], Rational], weight: int
) -> Rational:
    r"""
    Return the least slope from the first term of a block to a later one, or zero.

    ``terms`` maps the exponents of the parameter to the nonzero entries, which lie over ``base``. A block with a pole
    starts with a scalar matrix. Without a pole, the first term counts as having a simple pole at least, that is the
    valuation ``-weight``: no smaller term has an effect on the solutions.
    """
    first = min([QQ.zero(), *terms])
    later = [(exponent - first, value) for exponent, values in terms.items() if exponent > first for value in values]
    if not first:
        level = min([QQ(-weight), *map(valuation, terms.get(first, []))])
        return min([QQ.zero(), *((valuation(value) - level) / distance for distance, value in later)])
    inverse = ~terms[first][0]
    trace, degree = trace_map(inverse.parent(), base), degree_over(inverse.parent(), base)
    # The least valuation of a conjugate is the least valuation of a k-th power sum, divided by k.
    sums = [(trace((value * inverse) ** k), k * distance) for distance, value in later for k in range(1, degree + 1)]
    return min([QQ.zero(), *(valuation(total) / distance for total, distance in sums if total)])
