"""Traces and subfields of the simple extensions of a constant field."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count

from sage.rings.rational_field import QQ

from .. import matrices
from ..types import Field, Rational, Scalar
from . import base_of, coordinates, degree_over, horner, is_extension, polynomials_over, tidy
from .extensions import adjoin_plain_root
from .symmetric_functions import trace_map


def coordinates_over(value: Scalar, base: Field) -> list[Scalar]:
    """Return the coordinates of an element of ``base`` or of a simple extension of it."""
    return [value] if value.parent() is base else coordinates(value)


def mean(value: Scalar, base: Field) -> Scalar:
    """Return the mean of the conjugates of an element of ``base`` or of a simple extension of it."""
    values = coordinates_over(value, base)
    if not any(values[1:]):
        return values[0]
    return tidy(trace_map(value.parent(), base)(value) / len(values))


def _constant_term(value: Scalar) -> Scalar:
    """Return the constant term of the expansion at infinity in one parameter after the other."""
    field = value.parent()
    below, names = field.base_ring(), field.variable_names()
    if len(names) == 1:
        ring = below[names[0]]
        return (ring(value.numerator()) // ring(value.denominator()))[0]
    last, others = field.ring().gens()[-1], below[names[:-1]].fraction_field()
    top, bottom = (f.polynomial(last).change_ring(others) for f in (value.numerator(), value.denominator()))
    return _constant_term((top // bottom)[0])


def rational_part(value: Scalar) -> Rational:
    """
    Return the image under a projection onto ``QQ`` that is linear and the same for all conjugates.

    EXAMPLES::

        sage: from sage_odesys.algebra.fields.subfields import rational_part
        sage: K.<i> = QuadraticField(-1)
        sage: a, b = K['a,b'].fraction_field().gens()
        sage: rational_part(1/2 + i + a + 1/b)
        1/2
    """
    while (field := value.parent()) is not QQ:
        value = mean(value, base_of(field)) if is_extension(field) else _constant_term(value)
    return QQ(value)


def generated_subfield(values: Sequence[Scalar], base: Field, reserved: Iterable[str]) -> tuple[Field, list[Scalar]]:
    """Return the simple extension of ``base`` that some elements of a larger one generate, and the elements in it."""
    field = values[0].parent()
    degree = degree_over(field, base)
    if not any(any(coordinates_over(value, base)[1:]) for value in values):
        return base, [coordinates_over(value, base)[0] for value in values]
    for k in count():
        generator = values[k] if k < len(values) else sum((k - len(values) + 1) ** i * v for i, v in enumerate(values))
        powers = [field.one()]
        for _ in range(degree):
            powers.append(powers[-1] * generator)
        columns = matrices.from_rows(base, [coordinates(value) for value in (*powers, *values)]).transpose()
        reduced, pivots = columns.echelon()
        if pivots[-1] < degree:
            relations = reduced.transpose().entries()
            minimal = polynomials_over(base)([-c for c in relations[len(pivots)]] + [1])
            embedding, root = adjoin_plain_root(minimal, base, reserved)
            images = [horner(row, root) for row in relations[degree + 1 :]]
            return embedding.target, [tidy(image) for image in images]
    raise AssertionError("only finitely many combinations fail")
