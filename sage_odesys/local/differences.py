"""The leading terms of the differences of exponential parts, over any field of constants."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import lcm

from ..algebra import fields, matrices
from ..algebra.fields.extensions import Embedding, adjoin_plain_root
from ..algebra.fields.factorization import factor
from ..algebra.fields.subfields import coordinates_over
from ..algebra.types import Factor, Field, Polynomial, Scalar
from .exponential_tree import Part


def _roots(
    field: Field, coefficients: Sequence[Factor], constants: Field, names: Sequence[str]
) -> Iterator[tuple[Embedding, Scalar]]:
    """Yield one root of each irreducible factor of a polynomial, after the embedding into its field."""
    for irreducible, _ in factor(fields.polynomials_over(field)([field(c) for c in coefficients])):
        yield adjoin_plain_root(irreducible, constants, names)


def _at(root: Scalar, constants: Field, value: Scalar) -> Scalar:
    return fields.tidy(fields.horner(coordinates_over(value, constants), root))


def _pairs(first: Part, second: Part, constants: Field, names: Sequence[str]) -> Iterator[tuple[Part, Part]]:
    """Yield the pairs of conjugates of two parts, up to conjugacy, over one field and in one variable `t`."""
    modulus = [0, 1] if second.field is constants else fields.modulus_of(second.field).list()
    common = lcm(first.s, second.s)
    for embedding, root in _roots(first.field, modulus, constants, names):
        image = partial(_at, root, constants)
        left = first.extended(embedding).substituted(root.parent().one(), common // first.s)
        right = replace(second, c=image(second.c), q={j: image(value) for j, value in second.q.items()})
        # Each scale with right.c * scale^s = left.c gives one branch of the second part.
        for larger, scale in _roots(left.field, [-left.c, *[0] * (right.s - 1), right.c], constants, names):
            yield left.extended(larger), right.extended(larger).substituted(scale, common // right.s)


def _minimal_polynomial(value: Scalar, constants: Field) -> Polynomial:
    degree = fields.degree_over(value.parent(), constants)
    powers = [value.parent().one()]
    for _ in range(degree):
        powers.append(fields.tidy(powers[-1] * value))
    columns = matrices.from_rows(constants, [coordinates_over(power, constants) for power in powers]).transpose()
    reduced, pivots = columns.echelon()
    relation = reduced.transpose().entries()[len(pivots)]
    return fields.polynomials_over(constants)([*(-c for c in relation), 1])


def leading_differences(
    first: Part, second: Part, constants: Field, names: Sequence[str]
) -> Iterator[tuple[Fraction, Polynomial]]:
    r"""
    Yield pairs `(p/r, F)`: the nonzero differences of the conjugates of two parts begin with the `a z^{-p/r}` for
    which `F(a^r) = 0`. Each `F` is monic and irreducible over ``constants``; new generators avoid ``names``.
    """
    for left, right in _pairs(first, second, constants, names):
        zero = left.field.zero()
        terms = {j: left.q.get(j, zero) - right.q.get(j, zero) for j in {*left.q, *right.q}}
        if top := max((j for j, value in terms.items() if value), default=0):
            degree = Fraction(top, left.s)
            power = terms[top] ** degree.denominator * left.c**degree.numerator
            yield degree, _minimal_polynomial(fields.tidy(power), constants)
