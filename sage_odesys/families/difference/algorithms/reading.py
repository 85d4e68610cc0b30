"""The multiplier `q`, symbolic recurrences and the operators of other libraries, as users give them."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage.rings.polynomial.ore_polynomial_element import OrePolynomial
from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from ....algebra import fields
from ....algebra.fields import functions
from ....algebra.matrices.powers import is_root_of_unity, power_index
from ....algebra.types import Field, Function
from ....io import entries, shapes
from ....io.analytic import expression_of
from ....io.equations import linear_row, vanishing_expressions
from ....io.expressions import function_kernels, parts, rational_value
from ....io.scan import as_element, scanned
from ....io.symbolic import to_symbolic
from ....io.variables import variable_name
from .relations import Relation
from .steps import Step


def checked_step(q: Function | None) -> Step:
    """Return the step for a multiplier in K(x), which must be a constant and no root of unity."""
    if q is None:
        return Step()
    if not (q.numerator().is_constant() and q.denominator().is_constant()):
        raise ValueError(f"q must be free of the variable {q.parent().gen()}, but it is {q}")
    if not q:
        raise ValueError("q must not be zero")
    value = functions.constant_value(q)
    if is_root_of_unity(value):
        raise ValueError(f"q must not be a root of unity, but it is {to_symbolic(value)}")
    return Step(value)


def require_rational(field: Field, values: Mapping[str, Any]) -> None:
    """Raise unless the coefficient field of some labelled values is K(x)."""
    if not functions.is_rational(field):
        name = field.variable_name()
        label = next(k for k, f in values.items() if not functions.is_rational(entries.convert({k: f}, name)[0]))
        raise TypeError(f"a difference system needs rational functions of {name}, but {label} is {values[label]}")


def read(values: Mapping[str, Any], variable: Any, q: Any) -> tuple[Step, list[Function]]:
    """Return the step and some labelled values over one field K(x). The symbols in ``q`` are parameters."""
    if q is not None:
        if variable is None:
            scan = scanned({label: as_element(value, label) for label, value in values.items()})
            taken = _symbols(q)
            names = [name for name in scan.candidates if name not in (*taken, *scan.parameters)]
            if not names and "x" in taken and "x" in scan.candidates:
                names = ["x"]
            if len(names) <= 1:
                variable = names[0] if names else fields.fresh_name("xz", [*taken, *scan.symbols])
        values = {**values, "q": q}
    field, flat = entries.convert(values, variable)
    require_rational(field, values)
    return checked_step(None if q is None else flat.pop()), flat


def _symbols(value: Any) -> list[str]:
    """Return the names of the symbols on which a value depends."""
    element = as_element(value, "q")
    return [str(symbol) for symbol in expression_of(element).variables()] if scanned({"q": element}).symbols else []


def foreign_operator(candidate: Any) -> tuple[list[Any], Any, Any] | None:
    r"""
    Take apart an Ore polynomial of Sage or an operator of ore_algebra; for anything else return ``None``.

    The result is the coefficients of the powers of `\sigma`, the variable, and `q` or ``None``.
    """
    if isinstance(candidate, OrePolynomial):
        algebra = candidate.parent()
        sigma, delta = algebra.twisting_morphism(), algebra.twisting_derivation()
    elif type(candidate).__module__.startswith("ore_algebra") and hasattr(candidate, "order"):
        algebra = candidate.parent()
        sigma, delta = (algebra.sigma(), algebra.delta()) if algebra.ngens() == 1 else (None, None)
    else:
        return None
    moving = [] if sigma is None else [x for x in algebra.base_ring().gens() if sigma(x) != x]
    if len(moving) != 1:
        raise TypeError(f"{candidate} is not a difference operator in one variable")
    [x], values = moving, list(candidate.list())
    q = None if sigma(x) == x + 1 else sigma(x) / x
    if q is not None and sigma(q.numerator()) * q.denominator() != q.numerator() * sigma(q.denominator()):
        raise TypeError(f"{candidate} moves {x} to {sigma(x)}, which is neither {x} + 1 nor a multiple of {x}")
    if delta is None or not delta(x):
        return values, x, q
    # The generator is a multiple of sigma - 1.
    step, [scale, *flat] = read(shapes.labelled([delta(x) / (sigma(x) - x), *values], "coefficient"), x, q)
    return _in_powers_of_sigma(step, scale, flat), x, step.q


def _in_powers_of_sigma(step: Step, scale: Function, coefficients: Sequence[Function]) -> list[Function]:
    r"""Return the coefficients of a polynomial in ``scale`` times `\sigma - 1`."""
    zero = scale.parent().zero()
    total, power = [zero] * len(coefficients), [scale**0]
    for c in coefficients:
        for k, f in enumerate(power):
            total[k] += c * f
        power = [scale * (step.function(f) - g) for f, g in zip([zero, *power], [*power, zero], strict=True)]
    return total


@dataclass(frozen=True)
class Recurrences:
    """Linear ``relations`` over ``field`` among the shifts of the functions with the given ``names``."""

    step: Step
    field: Field
    names: Sequence[str]
    relations: Sequence[Relation]


def _is_call(part: Expression) -> bool:
    return isinstance(part.operator(), (SymbolicFunction, FDerivativeOperator))


def is_recurrence(value: Any) -> bool:
    """Return whether a value is an expression with an unknown function, or a list that starts with one."""
    first = value[0] if isinstance(value, (list, tuple)) and value else value
    return isinstance(first, Expression) and bool(list(parts(first, _is_call)))


def _unknowns(calls: Sequence[Expression], unknowns: Any) -> tuple[list[str], list[Expression]]:
    """Return the names of the unknown functions, and the arguments with which the user has named them."""
    for call in calls:
        if isinstance(call.operator(), FDerivativeOperator):
            raise TypeError(f"a recurrence has no derivatives, but this one has {call}")
    if unknowns is None:
        names, arguments = sorted({str(call.operator()) for call in calls}), []
    else:
        given = list(unknowns) if shapes.is_vector(unknowns) else [unknowns]
        for y in given:
            if not isinstance(y.operator() if isinstance(y, Expression) else y, SymbolicFunction):
                raise TypeError(f"the unknown {y} must be a function of one variable, such as function('u')(n)")
        names = [str(y.operator() if isinstance(y, Expression) else y) for y in given]
        arguments = [y.operands()[0] for y in given if isinstance(y, Expression)]
    if not names or len(set(names)) < len(names):
        raise ValueError("there must be at least one unknown, such as function('u')(n), and none twice")
    return names, arguments


def _variable(arguments: Sequence[Expression], q: Any) -> Expression:
    """Return the symbol that is an argument itself, or else the only one that they all contain."""
    everything = {str(v) for argument in arguments for v in argument.variables()}
    shared = set.intersection(
        *({str(v) for v in argument.variables()} for argument in arguments if argument.variables()), everything
    )
    shared -= set() if q is None else set(_symbols(q))
    names = sorted({str(argument) for argument in arguments} & shared or shared)
    if len(names) != 1:
        raise ValueError("the arguments of the unknowns do not tell the variable; choose it with variable=")
    return SR.var(names[0])


def _indices(multipliers: Sequence[Expression], x: Expression, q: Any) -> list[int | None]:
    """Return the exponents of some constants as powers of ``q``."""
    step, flat = read(shapes.labelled(multipliers, "multiplier"), x, q)
    assert step.q is not None
    return [power_index(functions.constant_value(f), step.q) for f in flat]


def _q_shifts(calls: Sequence[Expression], x: Expression, q: Any) -> tuple[list[int], Any]:
    """Return the `k` of the arguments `q^k x`, and `q`: if it is not given, the plainest multiplier that serves."""
    multipliers = [(call.operands()[0] / x).normalize() for call in calls]
    for call, multiplier in zip(calls, multipliers, strict=True):
        if multiplier.has(x) or multiplier.is_trivial_zero():
            raise ValueError(f"in {call}, the argument must be {x} + k, or q^k*{x} throughout, with an integer k")
    others = sorted((m for m in multipliers if not (m - 1).is_trivial_zero()), key=lambda m: (len(str(m)), str(m)))
    for candidate in others if q is None else [q]:
        indices = _indices(multipliers, x, candidate)
        if None not in indices:
            return [k for k in indices if k is not None], candidate
    raise ValueError(f"the multipliers {others} of {x} are not powers of " + ("one of them" if q is None else f"{q}"))


def _powers_of(f: Expression, n: Expression) -> list[Expression]:
    """Return the powers in an expression that have `n` in the exponent."""
    return list(parts(f, lambda part: part.operator() is operator.pow and part.operands()[1].has(n)))


def _in_powers(row: Sequence[Expression], n: Expression, x: Expression, q: Any) -> list[Expression]:
    """Return the coefficients of a recurrence in `n` as functions of `x = q^n`."""
    result = []
    for f in row:
        images = {}
        for power in _powers_of(f, n):
            base, exponent = power.operands()
            slope = rational_value(exponent.derivative(n))
            if slope is not None and not base.has(n) and (k := _indices([base**slope], x, q)[0]) is not None:
                images[power] = x**k * base ** exponent.subs({n: 0})
        result.append(f.subs(images))
        if result[-1].has(n):
            raise TypeError(f"with q = {q}, the coefficient {f} must be a rational function of {SR(q) ** n}")
    return result


def recurrences(equations: Any, unknowns: Any, variable: Any, q: Any) -> Recurrences:
    """Take apart symbolic recurrences, or expressions that are to vanish."""
    expressions = vanishing_expressions(equations)
    calls = list({str(call): call for e in expressions for call in parts(e, _is_call)}.values())
    names, named_arguments = _unknowns(calls, unknowns)
    calls = [call for call in calls if str(call.operator()) in names]
    for name in names:
        own = [call for call in calls if str(call.operator()) == name]
        if not own or any(len(call.operands()) != 1 for call in own):
            raise ValueError(f"the unknown {name} must occur in the equations, and with one argument")
    arguments = [call.operands()[0] for call in calls]
    x = _variable(named_arguments or arguments, q) if variable is None else SR.var(variable_name(variable))
    rows = [linear_row(i, e, {call: SR.symbol() for call in calls}) for i, e in enumerate(expressions)]

    offsets = [rational_value((argument - x).expand()) for argument in arguments]
    shifts = [int(k) for k in offsets if k is not None and k.denominator() == 1]
    if len(shifts) < len(calls):
        shifts, q = _q_shifts(calls, x, q)
    elif q is not None and any(shifts):
        taken = [*_symbols(q), *(str(v) for e in expressions for v in e.variables())]
        n, x = x, SR.var(fields.fresh_name("xz", taken))
        rows = [_in_powers(row, n, x, q) for row in rows]

    labels = [*(f"the coefficient of {call} in" for call in calls), "the right-hand side of"]
    values = {f"{k} equation {i}": f for i, row in enumerate(rows) for k, f in zip(labels, row, strict=True)}
    for label, f in values.items():
        if function_kernels(f, x):
            hint = f"; for a recurrence in q^{x}, give q=" if q is None and _powers_of(f, x) else ""
            if label.startswith(labels[-1]):
                hint += "; or make it a further unknown, with a recurrence of its own, as h(n + 1) == 2*h(n) for 2^n"
            raise TypeError(f"a difference system needs rational functions of {x}, but {label} is {f}{hint}")
    step, flat = read(values, x, q)
    terms = [(k, names.index(str(call.operator()))) for k, call in zip(shifts, calls, strict=True)]
    relations = []
    for first in range(0, len(flat), len(labels)):
        total: dict[tuple[int, int], Function] = {}
        for term, f in zip(terms, flat[first:], strict=False):
            total[term] = total[term] + f if term in total else f
        relations.append(({term: f for term, f in total.items() if f}, flat[first + len(terms)]))
    return Recurrences(step, flat[0].parent(), names, relations)
