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
from ..algebra.fields.subfields import coordinates_over, mean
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


def _power(part: Part, j: int, coefficient: Scalar) -> tuple[Fraction, Scalar]:
    """Return `p/r` and `a^r`, where ``coefficient`` times `t^{-j}` is `a z^{-p/r}`."""
    degree = Fraction(j, part.s)
    return degree, fields.tidy(coefficient**degree.denominator * part.c**degree.numerator)


def _even_power_polynomial(degree: Fraction, power: Scalar, constants: Field) -> Polynomial:
    """Return the minimal polynomial of ``power``, which is `a^r`, or of its square if `r` is odd."""
    return _minimal_polynomial(power**2 if degree.denominator % 2 else power, constants)


def leading_differences(
    first: Part, second: Part, constants: Field, names: Sequence[str]
) -> Iterator[tuple[Fraction, Polynomial]]:
    r"""
    Yield pairs `(p/r, F)`: the nonzero differences of the conjugates of two parts begin with the `a z^{-p/r}` for
    which `F(a^m) = 0`, where `m` is the least even multiple of `r`.

    Each `F` is monic and irreducible over ``constants``; new generators avoid ``names``.
    """
    for left, right in _pairs(first, second, constants, names):
        zero = left.field.zero()
        terms = {j: left.q.get(j, zero) - right.q.get(j, zero) for j in {*left.q, *right.q}}
        if top := max((j for j, value in terms.items() if value), default=0):
            degree, power = _power(left, top, terms[top])
            yield degree, _even_power_polynomial(degree, power, constants)


def leading_deviation(part: Part, constants: Field) -> tuple[Fraction, Polynomial] | None:
    """
    Return the like pair for the difference of a part from the mean of its conjugates, or ``None`` if that is zero.

    Its leading term is the mean of some leading differences, and is found without a larger field.
    """
    for j in sorted(part.q, reverse=True):
        degree, power = _power(part, j, part.q[j])
        if degree.denominator == 1:
            power -= part.field(mean(power, constants))
        if power:
            return degree, _even_power_polynomial(degree, power, constants)
    return None
