"""Eigenvalues of constant matrices and pencils, found with as little work over large fields as possible."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count, product

from sage.arith.misc import next_prime
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .. import matrices
from ..fields import base_of, coordinates, has_parameters, is_extension, names_in, polynomials_over
from ..fields.factorization import factor, integer_shift, lies_below
from ..fields.large_number_fields import has_high_degree, rational_divisor
from ..types import Field, Polynomial, Rational
from . import Matrix, linear, pencils, stacked
from .graphs import triangular_blocks
from .spectral import primary_component

Pencil = tuple[Matrix, Matrix]


def restricted(matrix: Matrix) -> Matrix:
    """Return the matrix, over the field below, of the same linear map."""
    columns = [matrix]
    for _ in matrices.slices_of(matrix)[1:]:
        columns.append(columns[-1].scale(matrix.field.gen()))
    return matrices.side_by_side([stacked(list(matrices.slices_of(column))) for column in columns])


def _specialized(matrix: Matrix, attempt: int) -> Matrix:
    """Return the matrix with fractions of unrelated denominators in place of the parameters."""
    field, below = matrix.field, matrix.field.base_ring()
    primes = [next_prime(100 * (attempt + 1) * (len(names_in(below)) + i + 1) ** 2) for i in range(field.ngens())]
    point = [below(QQ(prime // 3 + 7 * attempt) / prime) for prime in primes]
    return matrices.mapped(matrix, lambda f: f.numerator()(*point) / f.denominator()(*point), below)


def rational_images(pairs: Sequence[Pencil], first: int, finite: bool = False) -> list[Matrix]:
    """
    Return for each regular pencil a matrix over ``QQ`` with the conjugates of its eigenvalues, all specialised alike.

    With ``finite``, each `D` is invertible and stays so: no eigenvalue is lost at infinity.
    """
    field = pairs[0][0].field
    if field is QQ:
        return [pencils.finite_part(d, n)[1] for d, n in pairs]
    if is_extension(field):
        if any(any(matrices.slices_of(side)[1:]) for pair in pairs for side in pair):
            return rational_images([(restricted(d), restricted(n)) for d, n in pairs], first, finite)
        return rational_images([(matrices.slices_of(d)[0], matrices.slices_of(n)[0]) for d, n in pairs], first, finite)
    for attempt in count(first):
        try:
            images = [(_specialized(d, attempt), _specialized(n, attempt)) for d, n in pairs]
        except ZeroDivisionError:
            continue
        if all(linear.rank(d) == d.nrows if finite else pencils.is_regular(d, n) for d, n in images):
            return rational_images(images, first, finite)
    raise AssertionError("almost every specialisation of a regular pencil is regular")


def _common(find: Callable[[int], set[int]], field: Field) -> list[int]:
    """Return the integers found for two specialisations of the parameters, or for the one there is without any."""
    found = find(0)
    return sorted(found & find(10) if found and has_parameters(field) else found)


def integer_eigenvalues(d: Matrix, n: Matrix) -> list[int]:
    r"""
    Return the integers `\lambda`, in increasing order, at which the regular pencil `\lambda D - N` is singular.

    With parameters they are those common to two specialisations, so a further integer is conceivable:
    use the result as a bound.

    EXAMPLES::

        sage: from sage_odesys.algebra import matrices
        sage: from sage_odesys.algebra.matrices import eigenvalues
        sage: K = QQ['a'].fraction_field(); a = K.gen()
        sage: eigenvalues.integer_eigenvalues(matrices.identity(K, 2), matrices.from_rows(K, [[a, a], [1, 1]]))
        [0]
    """
    blocks = [] if d.field is QQ else triangular_blocks(d.nrows, d.support() | n.support())
    if len(blocks) > 1:
        return sorted({root for block in blocks for root in integer_eigenvalues(d.block(block), n.block(block))})

    if has_high_degree(d.field):
        divisor = rational_divisor(c.list() for c in linear.charpoly(pencils.finite_part(d, n)[1]).list())
        return sorted(int(root) for root in divisor.roots(multiplicities=False) if root in ZZ)

    def roots(attempt: int) -> set[int]:
        [image] = rational_images([(d, n)], attempt)
        return {int(root) for root in linear.charpoly(image).roots(multiplicities=False) if root in ZZ}

    return _common(roots, d.field)


def integer_differences(lower: Pencil, upper: Pencil) -> list[int]:
    """
    Return the integers that take an eigenvalue of one pencil to one of another; both `D` are invertible.

    With parameters there can be further integers: use the result as a bound.
    """

    def shifts(first: Matrix, second: Matrix) -> set[int]:
        pairs = product(eigenvalue_factors(first), eigenvalue_factors(second))
        return {shift for (f, _), (g, _) in pairs if (shift := integer_shift(f, g)) is not None}

    if not has_parameters(field := lower[0].field):
        return sorted(shifts(*(linear.inverse(d) * n for d, n in (lower, upper))))
    return _common(lambda attempt: shifts(*rational_images([lower, upper], attempt, finite=True)), field)


def rational_eigenvalues(d: Matrix, n: Matrix) -> list[Rational] | None:
    """
    Return the distinct eigenvalues of a pencil with an invertible diagonal `D` if they are all rational, else ``None``.

    A specialisation suggests them, and the proof needs no division in the field.
    """
    [image] = rational_images([(d, n)], 0, finite=True)
    factors = eigenvalue_factors(image)
    if any(f.degree() > 1 for f, _ in factors):
        return None
    field, diagonal = d.field, [row[i] for i, row in enumerate(d.entries())]
    distinct = [value for i, value in enumerate(diagonal) if value not in diagonal[:i]]
    scaling = matrices.diagonal(field, [field.prod(v for v in distinct if v != value) for value in diagonal])
    d, n, rest = scaling * d, scaling * n, matrices.identity(field, d.nrows)
    for f, power in factors:
        for _ in range(primary_component(image, f, power).index):
            rest *= n + d.scale(field(f[0]))
    return None if rest else [-f[0] for f, _ in factors]


def _split_below(polynomial: Polynomial) -> list[Polynomial]:
    """Return factors with the given product: those over the field below, if it holds the coefficients."""
    field = polynomial.base_ring()
    if polynomial.degree() < 2 or not is_extension(field) or not lies_below(polynomial):
        return [polynomial]
    below = polynomials_over(base_of(field))([coordinates(c)[0] for c in polynomial])
    return [polynomial.parent()([field(c) for c in f]) for f, power in factor(below) for _ in range(power)]


def eigenvalue_factors(matrix: Matrix) -> list[tuple[Polynomial, int]]:
    """Return the monic irreducible factors of the characteristic polynomial, with multiplicities."""
    return factor(*(piece for f in linear.charpoly_factors(matrix) for piece in _split_below(f)))
