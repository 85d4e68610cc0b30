"""The exponents of the unknown of a scalar operator, which its companion system gives only up to integers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TypeAlias

from ....algebra import fields
from ....algebra.fields.factorization import factor
from ....algebra.types import Polynomial, Scalar
from ....local.exponential_tree import Part
from ....poles import residues
from ....poles.cleared_operator import OperatorAtPole, suits_operator
from ....poles.cleared_system import ClearedSystem
from ....poles.lowering import is_apparent
from ....poles.place_invariants import PlaceInvariants, invariants_at
from ....poles.places import Place, place_of, value_at

Expansion: TypeAlias = dict[int, Polynomial]
"""A Laurent polynomial in `t`, whose coefficients are polynomials in the exponent."""


def _in_t(f: Polynomial, point: Place, part: Part) -> dict[int, Scalar]:
    """Return the terms of a polynomial in `x`, where the local coordinate is `c t^s`."""
    ring = fields.polynomials_over(point.field)
    local = ring([point.field(c) for c in f.list()])
    if point.root is not None:
        local = local(ring.gen() + point.root)
    sign = -1 if point.root is None else 1
    return {sign * k * part.s: part.field(c) * fields.power(part.c, sign * k) for k, c in local.dict().items()}


def _derivative(f: Expansion, exponent: Polynomial, point: Place, part: Part) -> Expansion:
    r"""Return `g` such that `g \, z^\lambda e^q` is the derivative of `f z^\lambda e^q` with respect to `x`."""
    # With d/dx = z^-1 theta at a finite point and -z theta at infinity, where theta = z d/dz = (t d/dt)/s.
    shift, scale = (part.s, -part.c) if point.root is None else (-part.s, fields.inverse(part.c))
    result: Expansion = {}
    for k, c in f.items():
        terms = {k: c * (part.s * exponent + k), **{k - j: c * (-j * q) for j, q in part.q.items()}}
        for power, term in terms.items():
            result[power + shift] = result.get(power + shift, 0) + term * (scale / part.s)
    return result


def scalar_exponents(operator: Sequence[Polynomial], point: Place, part: Part) -> list[Polynomial]:
    r"""
    Return the minimal polynomials, repeated, of the `\lambda` in the solutions `z^\lambda e^q (1 + \dots)`.

    The ``operator`` is given by the polynomial coefficients of `1, D, D^2, \dots`. Its indicial polynomial for the
    exponential ``part`` is the lowest term in the image of `z^\lambda e^q`.
    """
    ring = fields.polynomials_over(part.field)
    derivative: Expansion = {0: ring.one()}
    image: Expansion = {}
    for coefficient in operator:
        for j, a in _in_t(coefficient, point, part).items():
            for k, c in derivative.items():
                image[j + k] = image.get(j + k, 0) + c * a
        derivative = _derivative(derivative, ring.gen(), point, part)
    indicial = image[min(k for k, c in image.items() if c)]
    return [f for f, power in factor(indicial) for _ in range(power)]


def operator_invariants(system: ClearedSystem, operator: Sequence[Polynomial], pole: int | None) -> PlaceInvariants:
    """Return the invariants of the companion ``system`` of an operator, with the exponents of the operator."""
    if pole is not None and suits_operator(system, pole):
        local = OperatorAtPole(operator, system.poles.factors[pole])
        if local.is_regular:
            point = place_of(system, pole)
            ring, indicial = fields.polynomials_over(point.field), local.indicial_coefficients()
            if len(roots := residues.rational_roots(indicial)) == system.size:
                exponents = [ring([-root, 1]) for root in roots]
            else:
                exponents = [
                    f for f, power in factor(ring([value_at(c, point) for c in indicial])) for _ in range(power)
                ]
            part = Part(point.field.one(), multiplicity=system.size)
            return PlaceInvariants(point, is_apparent(system, point), [(part, exponents)])
    return invariants_at(system, pole, partial(scalar_exponents, operator))
