"""Variables, as users name them: by generators, symbols, names or positions."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

from sage.structure.element import Element, Matrix, RingElement
from sage.symbolic.expression import Expression

from ..algebra import fields
from . import shapes


def variable_name(variable: Any) -> str:
    """Return the name of a generator, a symbolic variable or a name."""
    name = variable if isinstance(variable, str) else str(variable)
    if isinstance(variable, Element) and not isinstance(variable, Expression):
        ring = variable.parent()
        is_generator = name in getattr(ring, "_names", ()) and not fields.is_extension(ring)
    else:
        is_generator = isinstance(variable, str) or (isinstance(variable, Expression) and variable.is_symbol())
    if not (is_generator and name.isidentifier()):
        raise ValueError(f"the variable must be a generator or a name, not {variable!r}")
    return name


def _name(variable: Any) -> str:
    """Return the name of a variable, which may also be a generator of a ring below its own."""
    if isinstance(variable, RingElement) and not isinstance(variable, Expression) and str(variable).isidentifier():
        return str(variable)
    return variable_name(variable)


def variable_names(variables: Any) -> tuple[str, ...]:
    """Return the names of a list of generators or names, or those in a text such as ``"x, y"``."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    names = tuple(map(_name, variables if shapes.is_vector(variables) else [variables]))
    if not names:
        raise ValueError("there must be at least one variable")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"the variable {name} is given twice")
    return names


def position(variable: Any, names: Sequence[str]) -> int:
    """Return the position of a variable that is given as a generator, a name, or a position from 0 on."""
    if isinstance(variable, Expression) or not hasattr(variable, "__index__"):
        name = _name(variable)
        if name not in names:
            raise ValueError(f"{name} is not one of the variables {', '.join(names)}")
        return names.index(name)
    if not 0 <= operator.index(variable) < len(names):
        raise ValueError(f"the variables have the positions 0 to {len(names) - 1}, not {variable}")
    return operator.index(variable)


def one_for_each(items: Any, names: Sequence[str], what: str) -> list[Any]:
    """Return a list with an item for each variable; ``what`` names the items, in the plural."""
    if isinstance(items, Matrix) or not shapes.is_vector(items):
        raise TypeError(f"the {what} must be a list with one for each variable, not {type(items).__name__}")
    if len(items) != len(names):
        raise ValueError(f"the number of {what} is {len(items)}, but the variables are {', '.join(names)}")
    return list(items)
