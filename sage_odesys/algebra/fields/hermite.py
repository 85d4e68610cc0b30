"""Hermite's reduction: the rational part of the integral of a rational function, and its residues."""

from __future__ import annotations

from .. import fields
from ..types import Function, Polynomial
from .factorization import factor


def value_modulo(f: Function, pole: Polynomial) -> Polynomial:
    """Return a rational function modulo an irreducible polynomial that is no pole of it."""
    return f.numerator() * fields.inverse_modulo(f.denominator() % pole, pole) % pole


def hermite_reduction(f: Function) -> tuple[list[Function], list[tuple[Polynomial, Polynomial]]]:
    """Return the summands of the rational part of the integral, and each pole with its residue, modulo the pole."""
    fractions, residues = [], []
    for pole, order in factor(f.denominator()):
        for m in range(order - 1, 0, -1):
            step = value_modulo(f * pole ** (m + 1) / (-m * pole.derivative()), pole) / pole**m
            fractions.append(step)
            f -= step.derivative()
        residues.append((pole, value_modulo(f * pole / pole.derivative(), pole)))
    monomials = (f.numerator() // f.denominator()).dict().items()
    x = f.parent().gen()
    powers = [c * x ** (k + 1) / (k + 1) for k, c in sorted(monomials, reverse=True)]
    return [*powers, *filter(None, fractions)], [(pole, residue) for pole, residue in residues if residue]
