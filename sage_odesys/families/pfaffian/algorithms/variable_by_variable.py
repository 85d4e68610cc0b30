r"""
Rational and exponential solutions, one variable at a time (Barkatou, Cluzeau, El Bacha and Weil 2012).

The solutions of the first equation, over the field of the other variables, form a space with a basis `W`. By
integrability the other equations act on it: `A_j W - \partial_j W = W B_j`, with `B_j` free of the first variable. The
`B_j` are an integrable system in one variable fewer, and its solutions `Z` give all solutions `W Z`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from sage.arith.misc import nth_prime
from sage.rings.rational_field import QQ

from ....algebra import fields, matrices
from ....algebra.fields import functions
from ....algebra.fields.extensions import Embedding, adjoin_root, composed
from ....algebra.fields.factorization import factor
from ....algebra.fields.function_fields import RationalFunctions
from ....algebra.fields.polynomial_terms import integer_points, value_at
from ....algebra.fields.subfields import coordinates_over
from ....algebra.matrices import Matrix, linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Field, Function, Scalar
from ....closed_form import exponential_solver, rational_solver
from ....io import shapes
from ....structure import homomorphisms
from .connection import Connection


def _as_columns(space: RationalFunctions, vectors: Rows, size: int) -> Matrix:
    """Return the matrix of some vectors in the first variable over the field of the others."""
    rows = [[space.from_univariate(f, 0) for f in vector] for vector in vectors]
    return matrices.from_rows(space.field, rows, size).transpose()


def _remaining(space: RationalFunctions, basis: Matrix, residuals: Sequence[Matrix]) -> Connection:
    """Return the system of the `B_j`, given `W` and the products `W B_j`."""
    components = []
    for residual in residuals:
        action = linear.solve(basis, residual)
        assert action is not None
        components.append(matrices.mapped(action, lambda f: space.dropped(f, 0), space.others[0].field))
    return Connection(space.others[0], components)


def _completed(space: RationalFunctions, basis: Matrix, residual: Callable[[Matrix, int], Matrix]) -> Matrix:
    """Return a basis of the rational solutions of all equations, given one for the first."""
    if len(space.names) == 1 or not basis.ncols:
        return basis
    rest = rational_basis(_remaining(space, basis, [residual(basis, j) for j in range(1, len(space.names))]))
    return basis * space.lifted_matrix(rest, 0)


def rational_basis(connection: Connection) -> Matrix:
    """Return a matrix whose columns are a basis of the rational solutions."""
    first = rational_solver.solutions(connection.over_the_others(0), [])
    return _completed(connection.space, _as_columns(connection.space, first, connection.size), connection.residual)


def augmented(connection: Connection, sides: Rows) -> Connection:
    """Return the homogeneous system for `(1, Y)`, given a right-hand side for each variable."""
    field = connection.space.field
    top = matrices.zero(field, 1, connection.size + 1)
    return Connection(
        connection.space,
        [
            top.stack(matrices.from_rows(field, [b]).transpose().augment(a))
            for a, b in zip(connection.components, sides, strict=True)
        ],
    )


def affine_solutions(system: Connection) -> tuple[Rows, Sequence[Function] | None]:
    """
    Return a basis of the `Y` with `(0, Y)` solving an :func:`augmented` system, and one with `(1, Y)` or
    ``None``.
    """
    basis = rational_basis(system)
    homogeneous = basis * linear.kernel(basis.rows([0])).basis
    weights = linear.solve(basis.rows([0]), matrices.identity(basis.field, 1))
    particular = None if weights is None else (basis * weights).transpose().entries()[0][1:]
    return [vector[1:] for vector in homogeneous.transpose().entries()], particular


def _special_line(connection: Connection) -> Rows | None:
    """
    Return the first equation with rational numbers for the other variables and the parameters, if that is possible.

    Its eigenring is at least as large as that of the system: a basis can be chosen that stays one at these values.
    """
    space = connection.space
    if space.below:
        return None
    symbols = [symbol for symbol in space.field.ring().gens() if symbol != space.gens[0]]
    values = {symbol: QQ(1 + k) / nth_prime(10 + k) for k, symbol in enumerate(symbols)}
    ring = functions.rational_functions(space.field.base_ring(), space.names[0]).ring()
    point = [ring(values[symbol]) if symbol in values else ring.gen() for symbol in space.field.ring().gens()]
    try:
        return [
            [ring(f.numerator()(*point)) / ring(f.denominator()(*point)) for f in row]
            for row in connection.components[0].entries()
        ]
    except ZeroDivisionError:
        return None


def eigenring(connection: Connection) -> list[Rows]:
    r"""Return a basis of the rational `T` with `\partial_i T = A_i T - T A_i` that starts with the identity."""
    space, size = connection.space, connection.size
    identity = matrices.identity(space.field, size).entries()
    if len(space.names) > 1 and (line := _special_line(connection)) and len(homomorphisms.eigenring(line)) == 1:
        return [identity]

    def flat(rows: Rows) -> list[Function]:
        return [f for row in rows for f in row]

    def residual(columns: Matrix, j: int) -> Matrix:
        elements = (matrices.from_rows(space.field, shapes.as_rows(v, size)) for v in columns.transpose().entries())
        images = [flat((connection.residual(t, j) - t * connection.components[j]).entries()) for t in elements]
        return matrices.from_rows(space.field, images).transpose()

    first = [flat(t) for t in homomorphisms.eigenring(connection.over_the_others(0))]
    basis = _completed(space, _as_columns(space, first, size**2), residual).transpose().entries()
    vectors = [flat(identity), *basis]
    return [shapes.as_rows(vectors[k], size) for k in space.coefficients(vectors).echelon()[1]]


@dataclass(frozen=True)
class Exponentials:
    r"""
    The solutions `\exp(\int \sum u_i dx_i) z`, for `z` in the span of ``basis``, over the target of
    ``embedding``.
    """

    embedding: Embedding
    u: Sequence[Function]
    basis: Matrix


def _as_constant_extension(
    field: Field, space: RationalFunctions, constants: Field, reserved: Sequence[str]
) -> tuple[Embedding, Callable[[Scalar], Function]] | None:
    """
    Identify ``field``, a simple extension of ``space``, with the functions over larger constants, if it is that.

    The result is the embedding of the constants, into a simple extension of ``constants``, and the isomorphism.
    The candidate comes from the value of the defining polynomial at a point where its roots stay apart.
    """
    if field is space.field:
        return Embedding(space.constants, space.constants), lambda value: value
    modulus = fields.modulus_of(field).list()
    numerators, denominator = space.cleared(modulus)
    ring = fields.polynomials_over(space.constants)
    points = (point for point in integer_points(len(space.names)) if value_at(denominator, point))
    values = (ring([value_at(terms, point) for terms in numerators]) for point in points)
    (irreducible, _), *rest = factor(next(f for f in values if f.gcd(f.derivative()).is_constant()))
    if rest:
        return None
    embedding, _ = adjoin_root(irreducible, constants, reserved)
    larger = RationalFunctions(embedding.target, space.names)
    line, _ = factor(fields.polynomials_over(larger.field)([space.extended(c, larger, embedding) for c in modulus]))[0]
    if line.degree() > 1:
        return None

    def isomorphism(value: Scalar) -> Function:
        images = (space.extended(c, larger, embedding) for c in coordinates_over(value, space.field))
        return fields.tidy(larger.field.sum(c * (-line[0]) ** k for k, c in enumerate(images)))

    return embedding, isomorphism


def _closed_form(space: RationalFunctions, u: Function) -> list[Function] | None:
    r"""
    Return a closed rational form that starts with `u \, dx_1`, or ``None`` if there is none.

    The other coefficients are the integrals of the `\partial_j u` that have no constant term at `x_1 = \infty`.
    """
    form, line = [u], space.univariate_field(0)
    for j in range(1, len(space.names)):
        _, integral = rational_solver.affine_solutions(
            [[line.zero()]], [space.to_univariate(space.derivative(u, j), 0)]
        )
        if integral is None:
            return None
        constant = (integral[0].numerator() // integral[0].denominator())[0]
        form.append(fields.tidy(space.from_univariate(integral[0], 0) - space.lifted(constant, 0)))
    return form


def _first_classes(connection: Connection, constants: Field, reserved: Sequence[str]) -> Iterator[Exponentials]:
    """Yield the classes of exponential solutions of the first equation that are exponential in all variables."""
    for group in exponential_solver.exponential_solutions(connection.over_the_others(0)):
        found = _as_constant_extension(group.u.parent().base_ring(), connection.space.others[0], constants, reserved)
        if found is None:
            continue
        embedding, isomorphism = found
        space = RationalFunctions(embedding.target, connection.space.names)
        ring = space.univariate_field(0).ring()
        [[u], *vectors] = (
            [
                functions.fraction(*(ring([*map(isomorphism, p.list())]) for p in (f.numerator(), f.denominator())))
                for f in v
            ]
            for v in ([group.u], *group.basis)
        )
        if (form := _closed_form(space, space.from_univariate(u, 0))) is not None:
            yield Exponentials(embedding, form, _as_columns(space, vectors, connection.size))


def exponential_classes(connection: Connection, constants: Field, reserved: Sequence[str]) -> Iterator[Exponentials]:
    """Yield one class from each set of conjugates, over a simple extension of ``constants`` that avoids some names."""
    names = connection.space.names
    for first in _first_classes(connection, constants, reserved):
        if len(names) == 1:
            yield first
            continue
        space = RationalFunctions(first.embedding.target, names)
        shifted = connection.extended(space, first.embedding).shifted(first.u)
        remaining = _remaining(space, first.basis, [shifted.residual(first.basis, j) for j in range(1, len(names))])
        for rest in exponential_classes(remaining, constants, reserved):
            larger = RationalFunctions(rest.embedding.target, names)
            u = [space.extended(f, larger, rest.embedding) for f in first.u]
            u[1:] = [fields.tidy(f + larger.lifted(g, 0)) for f, g in zip(u[1:], rest.u, strict=True)]
            basis = space.extended_matrix(first.basis, larger, rest.embedding) * larger.lifted_matrix(rest.basis, 0)
            yield Exponentials(composed(first.embedding, rest.embedding, constants), u, basis)
