"""Values for parameters."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import functions
from ..algebra.fields.evaluation import Evaluation
from ..algebra.fields.function_fields import Flattening
from ..algebra.types import Field, Function, Scalar
from . import entries, shapes
from .analytic import expression_of
from .constant_names import as_typed, meaning, name_of, symbol
from .expressions import is_kernel
from .scan import as_element, scanned
from .symbolic import symbolic_roots


def _key(key: Any) -> str:
    if isinstance(key, Expression) and is_kernel(key):
        return name_of(key)
    if not str(key).isidentifier():
        raise ValueError(f"only a parameter can get a value, not {key}")
    return str(key)


def read_assignments(arguments: Sequence[Any], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values by name, from keywords and from dictionaries, equations ``n == 3`` or lists of them."""
    pairs = list(keywords.items())
    pending = list(arguments)
    for argument in pending:
        if isinstance(argument, Mapping):
            pairs += argument.items()
        elif isinstance(argument, (list, tuple)):
            pending += argument
        elif isinstance(argument, Expression) and argument.operator() is operator.eq:
            pairs.append((argument.lhs(), argument.rhs()))
        elif argument is not None:
            raise TypeError(f"values are given as n=3, n == 3 or {{n: 3}}, not as {argument!r}")
    assignments = {_key(key): as_element(value, f"the value of {key}") for key, value in pairs}
    if len(assignments) < len(pairs):
        raise ValueError("a parameter is given two values")
    return assignments


def parameters_of(constants: Field) -> list[str]:
    """Return the names that can get a value: the parameters, and the symbols in constants such as ``cos(theta)``."""
    names = fields.names_in(fields.ground_of(constants)) if fields.has_parameters(constants) else []
    own = [name for name in names if name in fields.ground_of(constants).variable_names()]
    return list(dict.fromkeys([*own, *(str(s) for name in own for s in symbol(name).variables())]))


def require_known(assignments: Mapping[str, Any], known: Sequence[str]) -> None:
    """Raise unless all that gets a value is among the ``known`` names."""
    for name in assignments:
        if name not in known:
            names = ", ".join(own for own in dict.fromkeys(known) if meaning(own) is None)
            raise ValueError(
                f"there is no parameter {as_typed(name)}; " + (f"there are {names}" if names else "there are none")
            )


def _words(assignments: Mapping[str, Any]) -> str:
    return ", ".join(f"{as_typed(name)} = {value}" for name, value in assignments.items())


def in_expression(expression: Expression, assignments: Mapping[str, Any]) -> Expression:
    """Return a symbolic expression with the values put in."""
    try:
        result = expression.subs({symbol(name): expression_of(value) for name, value in assignments.items()})
    except (ZeroDivisionError, ValueError, RuntimeError):
        result = None
    if result is None or result.is_infinity():
        raise ValueError(f"{expression} is not defined for {_words(assignments)}: a denominator vanishes")
    return result


def _generator_images(constants: Field, assignments: Mapping[str, Any]) -> dict[str, Any]:
    """Return what each generator of a field becomes, by name. A root becomes the principal one of its new radicand."""
    if constants is QQ:
        return {}
    if fields.is_number_field(constants):
        return {constants.variable_name(): constants.gen()}
    if fields.is_extension(constants):
        own = {constants.variable_name(): in_expression(symbolic_roots(constants)[0], assignments)}
        return {**_generator_images(fields.base_of(constants), assignments), **own}
    images = _generator_images(constants.base_ring(), assignments)
    for name in constants.variable_names():
        if name in assignments:
            images[name] = assignments[name]
        else:
            images[name] = QQ[name].gen() if meaning(name) is None else in_expression(symbol(name), assignments)
    return images


class Substitution:
    """
    The map that puts ``assignments`` into functions over ``constants``, with values in ``field``.

    ``read`` makes a field from labelled values, and returns it with their images. The ``variables`` get values too.
    """

    def __init__(
        self,
        constants: Field,
        assignments: Mapping[str, Any],
        read: Callable[[Mapping[str, Any]], tuple[Field, list[Function]]],
        variables: Sequence[str] = (),
    ) -> None:
        self._assignments = assignments
        values = {**{name: assignments[name] for name in variables}, **_generator_images(constants, assignments)}
        self.field, images = read({f"the value of {as_typed(name)}": value for name, value in values.items()})
        self.images = dict(zip(values, images, strict=True))
        self._evaluation = Evaluation(self.field, self.images)

    def __call__(self, f: Scalar) -> Scalar:
        try:
            return self._evaluation(f)
        except ZeroDivisionError:
            raise ValueError(
                f"the denominator of {as_typed(str(f))} vanishes for {_words(self._assignments)}"
            ) from None


def in_functions(
    field: Field, values: Sequence[Function], assignments: Mapping[str, Any]
) -> tuple[Field, list[Function]]:
    """Return a coefficient field, and some elements of ``field`` in it with constants put for parameters."""
    name, constants = field.variable_name(), field.base_ring()
    for key, value in assignments.items():
        if name in scanned({key: value}).symbols and expression_of(value).has(SR.var(name)):
            raise ValueError(f"the value of {key} must be free of the variable {name}, but it is {value}")
    if functions.is_analytic(field):
        return entries.convert(
            shapes.labelled([in_expression(f.expression, assignments) for f in values], "entry"), name
        )

    source = Flattening(functions.rational_functions(constants, name), as_constants=True)
    targets: list[Flattening] = []

    def read(labelled: Mapping[str, Any]) -> tuple[Field, list[Function]]:
        line, images = entries.convert(labelled, name)
        targets.append(Flattening(line, as_constants=True))
        return targets[0].field, [targets[0].element(f) for f in images]

    substitution = Substitution(constants, assignments, read)
    [target] = targets

    def image(f: Function) -> Function:
        return target.function(substitution(source.element(f)))

    if functions.is_rational(field):
        return target.functions, [image(f) for f in values]
    if functions.is_truncated(field):
        ring = LaurentSeriesRing(target.functions.base_ring(), name)
        known = [functions.expand(image(functions.known_part(f)), ring, 0) for f in values]
        return ring, [functions.with_precision(g, functions.precision(f)) for f, g in zip(values, known, strict=True)]
    ring = LazyLaurentSeriesRing(target.functions.base_ring(), name)

    def lazy_image(f: Function) -> Function:
        low = int(functions.valuation_below(f, 0))
        return ring(lambda k: functions.constant_value(image(source.functions(f[k]))), valuation=low)

    return ring, [ring.zero() if functions.is_zero(f) else lazy_image(f) for f in values]
