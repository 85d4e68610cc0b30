"""Reading systems from files and from text."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from ..families.first_order.element import LinearDifferentialSystem
from ..families.pfaffian import PfaffianSystem
from ..io import shapes
from ..io.text import reading
from ..io.text.formulas import Formulas
from ..io.text.layouts import Layout, layout_of
from ..io.text.names import sage_name
from ..io.text.source import Source, decode
from ..io.variables import variable_name
from ..support.interrupts import deferred
from ..support.settings import limits


def _names(variable: Any) -> list[str]:
    if isinstance(variable, str):
        return [variable_name(sage_name(name)) for name in re.split(r"[,\s]+", variable.strip())]
    return (
        [name for item in variable for name in _names(item)]
        if shapes.is_vector(variable)
        else [variable_name(variable)]
    )


def _variables(source: Source, layout: Layout, symbols: list[str], variable: Any) -> list[str]:
    """Return the variables: those that the text names, or else the given ones, or else the evident ones."""
    recorded = layout.keys or [name for note in reading.notes(source, "variables") for name in _names(note)]
    given, count = [] if variable is None else _names(variable), len(layout.matrices)
    if layout.keys and not set(given) <= set(layout.keys):
        raise ValueError(f"the text has matrices for {', '.join(layout.keys)}, not for {', '.join(given)}")
    names = recorded if layout.keys or (len(given) < count and set(given) <= set(recorded)) else given
    if not names or (count > 1 and len(names) == 1):
        names = symbols if len(symbols) == count > 1 else ["x"]
    found = ", ".join(symbols)
    if len(names) != count:
        raise ValueError(
            f"the text holds {count} matrices, in the symbols {found}; name one variable for each, with variable="
        )
    if symbols and names != recorded and not set(names) & set(symbols):
        raise ValueError(f"the variable {', '.join(names)} does not occur; choose one of {found} with variable=")
    return names


@deferred
def parse_system(text: str, variable: Any = None) -> Any:
    r"""
    Return the system that a text describes: a Mathematica list, a Maple matrix or symbolic MatrixMarket.

    The text is parsed, never evaluated. :class:`ParseError` gives the line, column and cause of a fault.

    INPUT:

    - ``text`` -- one matrix; a matrix and a right-hand side in a list; or a list or association with one
      matrix for each variable, which gives a :class:`PfaffianSystem`
    - ``variable`` -- the name of the variable, or a list of names; by default ``x``, unless the text names them

    EXAMPLES::

        sage: from sage_odesys import parse_system
        sage: parse_system(r"M = {{\[Epsilon]/x, 0}, {-1/x^2, 2 \[Epsilon]/(x + 1)}};").matrix()
        [        epsilon/x                 0]
        [           -1/x^2 2*epsilon/(x + 1)]
        sage: parse_system("Matrix([[0, 1], [sqrt(2)*z, 0]]);", "z").matrix()
        [      0       1]
        [sqrt2*z       0]
        sage: parse_system("{{0, 1},\n {Sin[x], 0}}")
        Traceback (most recent call last):
        ...
        sage_odesys.errors.ParseError: line 2, column 3: Sin is applied as a function, but entries must be rational;
        write * for a product
    """
    if not isinstance(text, str):
        raise TypeError(f"expected text, not {type(text).__name__}; read_system takes a file")
    source = Source(text)
    formulas = Formulas(source)
    layout, known = layout_of(formulas), reading.generators(source)
    indices = [*(index for matrix in layout.matrices for index in matrix), *(layout.rhs or ())]
    symbols = sorted({name for index in indices for name in formulas.rows[index].symbols} - set(known))
    names = _variables(source, layout, symbols, variable)
    converter, values = reading.evaluate(formulas, indices, names[0], known)
    area, lowered = layout.size**2, None if known else reading.without_needless_roots(values)
    values = lowered or values
    constructor: Any = PfaffianSystem if layout.is_family else LinearDifferentialSystem
    if layout.is_family:
        return constructor([shapes.as_rows(values[k * area :], layout.size) for k in range(len(names))], names)
    flat = lowered or [converter.flat.function(value) for value in values]
    return constructor(shapes.as_rows(flat, layout.size), flat[area:] or None, names[0])


@deferred
def read_system(path: Any, variable: Any = None) -> Any:
    """
    Return the system in a file; see :func:`parse_system`.

    The content tells the format. The encoding is UTF-8, UTF-16 or UTF-32, with any line endings.

    INPUT:

    - ``path`` -- the name of a file
    - ``variable`` -- the name of the variable, or a list of names; by default ``x``, unless the file names them

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem, read_system
        sage: R.<x> = QQ[]
        sage: airy = LinearDifferentialSystem([[0, 1], [x, 0]])
        sage: path = tmp_filename(ext=".m")
        sage: airy.write(path)
        sage: read_system(path) == airy
        True
    """
    with Path(path).open("rb") as file:
        limits.check("file_size", Path(path).stat().st_size, f"the size in bytes of {path}")
        data = file.read(limits.file_size + 1)
    limits.check("file_size", len(data), f"the number of bytes read from {path}")
    return parse_system(decode(data), variable)
