"""
Transcendental constants as parameters, with the relations among them respected.

Exponentials, powers, and circular and hyperbolic functions are written through one generator for each *direction* of
their arguments, logarithms of rational numbers through those of the primes. A sine and its cosine make a quadratic
extension. What remains is independent: by the theorem of Ax where symbols occur, and by Schanuel's conjecture
for numbers. Any other constant must have its symbols to itself, or be the only transcendental number.
"""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, cast

from sage.arith.misc import gcd
from sage.functions.hyperbolic import cosh, sinh
from sage.functions.log import exp, log
from sage.functions.orthogonal_polys import chebyshev_T, chebyshev_U
from sage.functions.other import imag_part, real_part
from sage.functions.trig import cos, sin
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, mul_vararg
from sage.symbolic.ring import SR

from ..algebra.types import Expression, Rational, Scalar
from ..support.settings import limits
from .constant_names import meaning, name_of
from .expressions import is_arithmetic, is_kernel, is_root, linear_terms, parts, rational_value, replaced

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
_HYPERBOLIC = tuple(f"{name}h" for name in _CIRCULAR)
_PIECEWISE = (
    "abs",
    "sgn",
    "floor",
    "ceil",
    "frac",
    "arg",
    "max",
    "min",
    "real_part",
    "imag_part",
    "heaviside",
    "unit_step",
)

Argument: TypeAlias = dict[Expression, Rational]
"""A rational combination of monomials."""


def function_name(kernel: Expression) -> str:
    """Return the name of Sage's function that an expression applies, or nothing."""
    operation = kernel.operator()
    return operation.name() if hasattr(operation, "name") and not isinstance(operation, SymbolicFunction) else ""


def from_sine_and_cosine(name: str, sine: Scalar, cosine: Scalar) -> Scalar:
    """Return the circular or hyperbolic function with the given name."""
    quotients = {"sin": (sine, 1), "cos": (cosine, 1), "tan": (sine, cosine), "cot": (cosine, sine), "sec": (1, cosine)}
    top, bottom = quotients.get(name.removesuffix("h"), (1, sine))
    return cast(Scalar, top) / bottom


def _prime_logarithms(value: Rational) -> Expression:
    return SR.sum(power * log(SR(prime)) for prime, power in value.factor())


def _rational_logarithm(kernel: Expression) -> Rational | None:
    """Return the positive rational number whose logarithm a kernel is."""
    value = rational_value(kernel.operands()[0]) if function_name(kernel) == "log" else None
    return value if value is not None and value > 0 else None


def _exponent(kernel: Expression) -> Expression | None:
    """Return the `A` for which a kernel is a rational function of `exp(A)`."""
    name = function_name(kernel)
    if kernel.operator() is operator.pow:
        base, power = kernel.operands()
        exponent = power * log(base)
    elif name == "exp" or name in _HYPERBOLIC or name in _CIRCULAR:
        exponent = kernel.operands()[0] * (I if name in _CIRCULAR else 1)
    else:
        return None
    return replaced(exponent, lambda part: None if (q := _rational_logarithm(part)) is None else _prime_logarithms(q))


def _real_and_imaginary(exponent: Expression) -> tuple[Argument, Argument]:
    terms = linear_terms(exponent)
    real, imaginary = ({m: QQ(part(c)) for m, c in terms.items() if part(c)} for part in (real_part, imag_part))
    return real, imaginary


def _is_generic(kernel: Expression) -> bool:
    """
    Return whether a kernel is the value of a function of the user's, or of a derivative of one, at plain arguments.
    """
    is_own = isinstance(kernel.operator(), (SymbolicFunction, FDerivativeOperator))
    return is_own and all(a.is_symbol() or rational_value(a) is not None for a in kernel.operands())


def _is_independent(kernel: Expression) -> bool:
    """Return whether a kernel satisfies no relation with the symbols and with the others of its kind."""
    if kernel.is_symbol() or kernel.is_trivially_equal(SR(pi)) or _is_generic(kernel):
        return True
    if (value := _rational_logarithm(kernel)) is not None:
        return value in ZZ and ZZ(value).is_prime()
    return function_name(kernel) in ("log", "conjugate") and kernel.operands()[0].is_symbol()


def _factors(monomial: Expression) -> list[Expression]:
    return list(monomial.operands()) if monomial.operator() is mul_vararg else [monomial]


def _is_plain(monomial: Expression) -> bool:
    """Return whether a monomial is a product of integer powers of independent things."""
    bases = (
        f.operands()[0] if is_arithmetic(f) and f.operator() is operator.pow and not is_root(f) else f
        for f in _factors(monomial)
    )
    return all(base.is_numeric() or _is_independent(base) for base in bases)


def _refusal(*constants: Expression) -> ValueError:
    if len(constants) == 1:
        return ValueError(
            f"{constants[0]} may depend algebraically on other constants; simplify it, or use a parameter"
        )
    return ValueError(
        f"the constants {' and '.join(map(str, constants))} may be algebraically dependent; "
        "express one by the other, or use parameters"
    )


@dataclass(frozen=True)
class _Direction:
    """The exponentials of the rational multiples of ``argument``, or of `i` times these."""

    argument: Expression
    is_imaginary: bool


class Constants:
    """
    The generators for some ``kernels``, given the names of those that fields of the input have already.

    ``parameters`` are the known names that are transcendental there. After :meth:`rewritten` has seen all the input,
    :meth:`relations` gives the generators that are algebraic.
    """

    def __init__(self, kernels: Sequence[Expression], known: Sequence[str], parameters: Sequence[str]) -> None:
        meanings = [constant for name in known if (constant := meaning(name)) is not None]
        self._known = [kernel for constant in meanings for kernel in parts(constant, is_kernel)]
        self._parameters = parameters
        self._kernels = list(dict.fromkeys([*self._known, *kernels]))
        self._generators: dict[str, Expression] = {}
        self._doubtful: dict[str, Expression] = {}
        self._pairs: dict[tuple[str, str], int] = {}

        exponents = {k: _real_and_imaginary(a) for k in self._kernels if (a := _exponent(k)) is not None}
        self._multiples = {kernel: self._directions(pair, exponents.values()) for kernel, pair in exponents.items()}
        for kernel in self._known:
            if not self.rewritten(kernel).is_trivially_equal(SR.var(name_of(kernel))):
                raise _refusal(kernel, *(k for k in self._kernels if self._are_related(k, kernel)))

    def _are_related(self, other: Expression, kernel: Expression) -> bool:
        shared = set(other.variables()) & set(kernel.variables())
        return other is not kernel and bool(shared or not (other.variables() or kernel.variables()))

    @staticmethod
    def _directions(own: Sequence[Argument], everything: Iterable[Sequence[Argument]]) -> dict[_Direction, Rational]:
        """Return an exponent as a combination of directions. A sum stays whole if no other sum has one of its terms."""

        def primitive(argument: Argument) -> tuple[Expression, Rational]:
            scale = argument[min(argument, key=str)]
            return SR.sum(c / scale * m for m, c in argument.items()), scale

        result = {}
        for side, argument in enumerate(own):
            if argument:
                whole, scale = primitive(argument)
                overlapping = [pair[side] for pair in everything if pair[side].keys() & argument.keys()]
                stays_whole = all(primitive(other)[0].is_trivially_equal(whole) for other in overlapping)
                terms = {whole: scale} if stays_whole else argument
                result.update({_Direction(monomial, side == 1): c for monomial, c in terms.items()})
        return result

    def _named(self, constant: Expression, is_sure: bool) -> Expression:
        """Return the symbol for a generator. A value such as ``cos(pi/3)`` needs none."""
        if not is_kernel(constant):
            return self.rewritten(constant)
        name = name_of(constant)
        if (read := meaning(name)) is None or not read.is_trivially_equal(constant):
            raise TypeError(f"{constant} cannot serve as a constant; use a parameter for it")
        self._generators[name] = constant
        if not is_sure:
            self._doubtful[name] = constant
        return SR.var(name)

    def _unit(self, direction: _Direction) -> tuple[Rational, Expression, bool]:
        """Return the multiple of a direction that generates all others, that argument, and whether it is plain."""
        unit = gcd([own[direction] for own in self._multiples.values() if direction in own])
        unit, monomials = abs(unit), linear_terms(direction.argument)
        for monomial in monomials:
            # The exponential of a logarithm or of an inverse function can be algebraic, unless it has a symbolic
            # factor.
            inner = [k for k in parts(monomial, is_kernel) if not _is_independent(k)]
            if inner and not (
                len(inner) == 1 and function_name(inner[0]) == "log" and (monomial / inner[0]).variables()
            ):
                raise _refusal(exp(monomial))
        return unit, unit * direction.argument, all(map(_is_plain, monomials))

    def _is_paired(self, direction: _Direction) -> bool:
        """Return whether the generators of a direction are a sine and a cosine, and not an exponential."""
        users = [kernel for kernel, own in self._multiples.items() if direction in own]
        known = [kernel for kernel in users if any(kernel is k for k in self._known)]
        is_pair = [function_name(kernel) in (*_CIRCULAR, *_HYPERBOLIC) for kernel in known or users]
        return any(is_pair) if direction.is_imaginary else all(is_pair)

    def _sine_and_cosine(self, direction: _Direction, multiple: Rational) -> tuple[Expression, Expression]:
        """
        Return the circular functions of a multiple of an imaginary direction, or the hyperbolic ones of a real one.
        """
        unit, argument, is_plain = self._unit(direction)
        sine, cosine = (
            self._named(f(argument), is_plain) for f in ((sin, cos) if direction.is_imaginary else (sinh, cosh))
        )
        if sine.is_symbol() and cosine.is_symbol():
            self._pairs[str(sine), str(cosine)] = -1 if direction.is_imaginary else 1
        n = ZZ(multiple / unit)
        limits.check("solution_degree", abs(n), f"the multiple of the argument {argument}")
        return n.sign() * sine * chebyshev_U(abs(n) - 1, cosine), SR(chebyshev_T(abs(n), cosine))

    def _exponential(self, direction: _Direction, multiple: Rational) -> Expression:
        if self._is_paired(direction):
            sine, cosine = self._sine_and_cosine(direction, multiple)
            return cosine + (I * sine if direction.is_imaginary else sine)
        unit, argument, is_plain = self._unit(direction)
        argument *= I if direction.is_imaginary else 1
        logarithms = [f for f in _factors(argument) if function_name(f) == "log"]
        generator = logarithms[0].operands()[0] ** (argument / logarithms[0]) if logarithms else exp(argument)
        return self._named(generator, is_plain) ** ZZ(multiple / unit)

    def _of_exponentials(self, kernel: Expression) -> Expression:
        name, multiples = function_name(kernel), self._multiples[kernel]
        is_circular = name in _CIRCULAR
        if name not in _HYPERBOLIC and not is_circular:
            return SR.prod(self._exponential(*term) for term in multiples.items())
        if all(d.is_imaginary == is_circular and self._is_paired(d) for d in multiples):
            # The addition theorems.
            sine, cosine = SR.zero(), SR.one()
            for s, c in (self._sine_and_cosine(*term) for term in multiples.items()):
                sine, cosine = sine * c + cosine * s, cosine * c + (-sine * s if is_circular else sine * s)
        else:
            e = SR.prod(self._exponential(*term) for term in multiples.items())
            sine, cosine = (e - 1 / e) / (2 * I if is_circular else 2), (e + 1 / e) / 2
        return from_sine_and_cosine(name, sine, cosine)

    def _of_kernel(self, kernel: Expression) -> Expression:
        if kernel in self._multiples:
            return self._of_exponentials(kernel)
        if (value := _rational_logarithm(kernel)) is not None:
            places = [own if (exponent := _exponent(own)) is None else exponent for own in self._kernels]
            if len([k for place in places for k in parts(place, _is_rational_logarithm)]) == 1:
                return self._named(kernel, True)
            return SR.sum(power * self._named(log(SR(prime)), True) for prime, power in value.factor())
        inner = [k for operand in kernel.operands() for k in parts(operand, is_kernel)] if kernel.operator() else []
        if function_name(kernel) in _PIECEWISE or not all(map(_is_independent, inner)):
            raise _refusal(kernel)
        return self._named(kernel, _is_independent(kernel))

    def rewritten(self, expression: Expression) -> Expression:
        """Return an expression with the symbols of the generators in place of its kernels."""
        return replaced(expression, lambda part: self._of_kernel(part) if is_kernel(part) else None)

    def relations(self, used: Collection[str]) -> dict[str, Expression]:
        """
        Return the square of each generator that is algebraic over the other ``used`` ones, after checking the rest.
        """
        squares = {}
        for (sine, cosine), sign in self._pairs.items():
            if sine in self._parameters and cosine in self._parameters:
                raise _refusal(self._generators[sine], self._generators[cosine])
            if sine in used and cosine in used and sine in self._parameters:
                squares[cosine] = 1 + sign * SR.var(sine) ** 2
            elif sine in used and cosine in used:
                squares[sine] = sign * (SR.var(cosine) ** 2 - 1)
        for name in self._doubtful.keys() & set(used):
            for other in sorted(self._generators.keys() & set(used) - {name}):
                constant, partners = self._generators[other], [(name, other), (other, name)]
                is_harmless = _is_generic(constant) or any(pair in self._pairs for pair in partners)
                if not is_harmless and self._are_related(constant, self._doubtful[name]):
                    raise _refusal(self._doubtful[name], constant)
        return squares


def _is_rational_logarithm(part: Expression) -> bool:
    return _rational_logarithm(part) is not None


def with_positive_roots(expression: Expression) -> Expression:
    """Return an expression in which each root of a product of positive factors is the product of their roots."""

    def split(part: Expression) -> Expression | None:
        if not (is_root(part) and part.variables()):
            return None
        base, exponent = part.operands()
        factors = base.factor_list()
        if not all(f.is_positive() or bool(f > 0) for f, _ in factors):
            return None
        return SR.prod(f ** (power * exponent) for f, power in factors)

    return replaced(expression, split)
