"""The integral of a closed rational form, by Hermite's reduction in one variable after the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..algebra import fields
from ..algebra.fields.evaluation import Evaluation
from ..algebra.fields.extensions import adjoin_root
from ..algebra.fields.function_fields import RationalFunctions
from ..algebra.fields.hermite import hermite_reduction, value_modulo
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


def antiderivative(space: RationalFunctions, form: Sequence[Function]) -> Antiderivative:
    """Return an integral of the closed form with the given coefficients, one for each variable of ``space``."""
    result, rest, inclusion = Antiderivative(), list(form), Evaluation(space.field)
    for i, name in enumerate(space.names):
        if not rest[i]:
            continue
        rational, residues = hermite_reduction(_function_of(space, rest[i], i))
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
                    rest[j] -= inclusion(value_modulo(residue * _function_of(space, slope, i), pole)) / argument
    return result
