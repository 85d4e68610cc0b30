"""From users' values to a frame and elements of its field; and the other arguments of a perturbed system."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from math import lcm
from numbers import Integral
from typing import Any

from sage.rings.infinity import InfinityElement
from sage.rings.rational import Rational as SageRational
from sage.rings.rational_field import QQ
from sage.structure.element import RingElement
from sage.symbolic.expression import Expression

from ....algebra import fields
from ....algebra.fields.flattening import Flattening
from ....algebra.types import Field, Rational, Scalar
from ....io import entries
from ....io.scan import Scan, as_element
from ....io.towers import as_field
from ....io.variables import variable_name
from ....support.settings import limits
from ...first_order.element import LinearDifferentialSystem
from ..algorithms.eps_fields import Frame, without


def plain_system(A: Any, variable: str) -> LinearDifferentialSystem:
    """Return the system without a small parameter that the public constructor makes of ``A``."""
    constructor: Any = LinearDifferentialSystem
    return constructor(A, variable=variable)


def names_of(variable: Any, parameter: Any) -> tuple[str, str]:
    """Return the names of the variable and of the small parameter."""
    name = variable_name(variable)
    try:
        small = variable_name(parameter)
    except ValueError:
        raise ValueError(f"the parameter must be a generator or a name, not {parameter!r}") from None
    if name == small:
        raise ValueError(f"the parameter must differ from the variable, but both are {name}")
    return name, small


def _scanned(value: Any, label: str, variable: str, parameter: str) -> Scan:
    """Return the scan of a value that is rational in the variable and in the parameter."""
    scan = Scan()
    scan.add(value, label)
    needed = f"a perturbed system needs rational functions of {variable} and {parameter}"
    if scan.series or scan.truncated or scan.lazy:
        raise TypeError(f"{label} is a series; {needed}")
    for base, _, _ in scan.radicals.values():
        if {variable, parameter} & set(map(str, base.variables())):
            raise TypeError(f"{label} contains a root of {base}; {needed}")
    for field in (*scan.number_fields, *scan.extensions):
        while fields.is_extension(field):
            if (name := field.variable_names()[0]) in (variable, parameter):
                raise ValueError(f"{name} is also the name of a constant, in {field}")
            field = fields.base_of(field)
    return scan


def read(values: Mapping[str, Any], variable: str, parameter: str) -> tuple[Frame, list[Scalar]]:
    """Return the smallest frame that holds the labelled values, and their images in its field."""
    elements = {label: as_element(value, label) for label, value in values.items()}
    scans = {label: _scanned(value, label, variable, parameter) for label, value in elements.items()}
    towers = {label: as_field(ring) for label, scan in scans.items() for ring in scan.extensions}
    symbols = {name for scan in scans.values() for name in scan.symbols}
    symbols.update(name for tower in towers.values() for name in fields.names_in(tower))
    roots = {name: int(m[1]) for name in symbols if (m := re.fullmatch(rf"{parameter}_root([1-9]\d*)", name))}
    limits.check("degree", root := lcm(*roots.values()), f"the order of the root of {parameter}")
    plain = {label: value for label, value in elements.items() if label not in towers}
    field, converted = entries.convert(plain, variable)
    elements.update(zip(plain, map(Flattening(field), converted), strict=True))
    largest = max(towers, key=lambda label: len(fields.names_in(towers[label])), default=None)
    try:
        constants = without(field.base_ring() if largest is None else towers[largest], [variable, parameter, *roots])
    except TypeError:
        raise TypeError(f"{largest} is algebraic, not rational, in {variable} and {parameter}") from None
    frame = Frame(constants, variable, parameter, root)
    evaluation, images = frame.evaluation(), []
    for label, value in elements.items():
        try:
            images.append(evaluation(value))
        except TypeError as error:
            raise TypeError(f"{label} and {largest} have no common field of constants: {error}") from None
    return frame, images


def point_of(frame: Frame, point: Any) -> tuple[Field, Scalar | None]:
    """Return constants that contain a point, and the point, or ``None`` for infinity."""
    small = {frame.parameter, frame.in_t.functions.variable_name()}
    if small & set(re.findall(r"\w+", str(point))):
        raise ValueError(f"the point must not depend on {frame.parameter}, but it is {point}; use change_variable()")
    if isinstance(point, RingElement) and not isinstance(point, (Expression, InfinityElement)):
        scan = Scan()
        scan.add(point, "the point")
        if small & {*scan.symbols, *(name for ring in scan.extensions for name in fields.names_in(ring))}:
            # The ring of the point has the parameter, which must not become a constant.
            frame, [_, value] = read({"x": frame.x, "the point": point}, frame.variable, frame.parameter)
            point = frame.in_x.function(frame.in_t.function(value).numerator()[0])
    moved = plain_system([[frame.in_x.functions.gen()]], frame.variable).at(point)
    return moved.constant_field(), None if moved._chart.is_infinite() else moved.point()


def positive_rational(value: Any, what: str) -> Rational:
    """Return an argument as a positive rational number."""
    number = value.pyobject() if isinstance(value, Expression) and value.is_numeric() else value
    if not isinstance(number, (Integral, Fraction, SageRational)):
        raise TypeError(f"{what} must be a positive rational number, such as QQ(1)/3, not {value!r}")
    result = QQ(as_element(number, what))
    if result <= 0:
        raise ValueError(f"{what} must be a positive rational number, not {value}")
    return result
