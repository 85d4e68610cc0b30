"""The integral of a closed rational form, by Hermite's reduction in one variable after the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..algebra import fields
from ..algebra.fields.evaluation import Evaluation
from ..algebra.fields.extensions import adjoin_root
from ..algebra.fields.factorization import factor
from ..algebra.fields.function_fields import RationalFunctions
from ..algebra.fields.polynomial_terms import Index, Terms, without
from ..algebra.types import Function, Polynomial, Scalar


@dataclass(frozen=True)
class Logarithm:
    """The term ``residue * log(argument)``; the argument is a multiple of ``pole``, a polynomial in one variable."""

    residue: Scalar
    argument: Function
    pole: Polynomial


@dataclass(frozen=True)
class RootSum:
    """The sum of ``residue * log(variable - root)`` over the conjugates of the field of ``root`` and ``residue``."""

    residue: Scalar
    variable: str
    root: Scalar


@dataclass
class Antiderivative:
    """A sum of ``rational`` functions, which are monomials and partial fractions, and of logarithms."""

    rational: list[Function] = field(default_factory=list)
    logarithms: list[Logarithm] = field(default_factory=list)
    root_sums: list[RootSum] = field(default_factory=list)


def _polynomial_in(space: RationalFunctions, terms: Terms, i: int) -> Polynomial:
    groups: dict[int, dict[Index, Scalar]] = {}
    for index, c in terms.items():
        groups.setdefault(index[i], {})[without(index, i)] = c
    others = space.others[i]
    return others.field[space.names[i]]({k: others.polynomial(group) for k, group in groups.items()})


def _function_of(space: RationalFunctions, f: Function, i: int) -> Function:
    """Return ``f`` as a rational function of the variable ``i``, over the functions of the others."""
    numerator, denominator = (_polynomial_in(space, terms, i) for terms in space.fraction(f))
    return numerator / denominator


def order_at(space: RationalFunctions, f: Function, pole: Polynomial) -> int:
    """Return the order to which a nonzero function vanishes at the roots of an irreducible polynomial."""
    own = _function_of(space, f, space.names.index(pole.variable_name()))
    return int(own.numerator().valuation(pole) - own.denominator().valuation(pole))


def _value_modulo(f: Function, pole: Polynomial) -> Polynomial:
    return f.numerator() * fields.inverse_modulo(f.denominator() % pole, pole) % pole


def _hermite(f: Function) -> tuple[list[Function], list[tuple[Polynomial, Polynomial]]]:
    """Return the summands of the rational part of the integral, and each pole with its residue, modulo the pole."""
    fractions, residues = [], []
    for pole, order in factor(f.denominator()):
        for m in range(order - 1, 0, -1):
            step = _value_modulo(f * pole ** (m + 1) / (-m * pole.derivative()), pole) / pole**m
            fractions.append(step)
            f -= step.derivative()
        residues.append((pole, _value_modulo(f * pole / pole.derivative(), pole)))
    monomials = (f.numerator() // f.denominator()).dict().items()
    x = f.parent().gen()
    powers = [c * x ** (k + 1) / (k + 1) for k, c in sorted(monomials, reverse=True)]
    return [*powers, *filter(None, fractions)], [(pole, residue) for pole, residue in residues if residue]


def antiderivative(space: RationalFunctions, form: Sequence[Function]) -> Antiderivative:
    """Return an integral of the closed form with the given coefficients, one for each variable of ``space``."""
    result, rest, inclusion = Antiderivative(), list(form), Evaluation(space.field)
    for i, name in enumerate(space.names):
        if not rest[i]:
            continue
        rational, residues = _hermite(_function_of(space, rest[i], i))
        later = range(i + 1, len(rest))
        for f in map(inclusion, rational):
            result.rational.append(f)
            for j in later:
                rest[j] -= space.derivative(f, j)
        for pole, residue in residues:
            argument = inclusion(pole)
            if residue.degree() == 0:
                argument = space.polynomial(space.fraction(argument)[0]) if later else argument
                result.logarithms.append(Logarithm(inclusion(residue), argument, pole))
            else:
                embedding, root = adjoin_root(pole, pole.base_ring(), space.names)
                value = fields.horner([embedding(c) for c in residue.list()], root)
                result.root_sums.append(RootSum(fields.tidy(value), name, root))
            for j in later:
                slope = space.derivative(argument, j)
                if residue.degree() == 0:
                    rest[j] -= inclusion(residue) * slope / argument
                else:
                    rest[j] -= inclusion(_value_modulo(residue * _function_of(space, slope, i), pole)) / argument
    return result
