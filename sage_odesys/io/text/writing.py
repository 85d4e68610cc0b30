"""
Formulas and matrices in the syntax of Mathematica or Maple.

Algebraic numbers are written by radicals where that is exact. Any other generator stays a symbol,
and a comment defines it, as another one names the variables; the reader understands both.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.operators import add_vararg, mul_vararg

from ...algebra import fields
from ...algebra.fields.polynomial_terms import exponent_tuple
from ...algebra.matrices.function_matrices import Rows
from ...algebra.types import Expression, Field, Scalar
from ..symbolic import by_square_roots, complex_roots, ordered_roots, symbolic_roots

FORMATS = {".m": "mathematica", ".wl": "mathematica", ".mpl": "maple", ".mtx": "matrixmarket"}
_RESERVED = {"I", "Pi", "pi", "sqrt", "Sqrt", "Matrix", "matrix", "Vector", "vector", "Infinity", "infinity", "Null"}


def _has_only_radicals(expression: Expression) -> bool:
    if expression.is_numeric():
        return expression.pyobject().parent() not in (QQbar, AA)
    return expression.operator() in (add_vararg, mul_vararg, operator.pow) and all(
        map(_has_only_radicals, expression.operands())
    )


def _sum(terms: Sequence[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _factor(text: str) -> str:
    """Return ``text`` in parentheses unless it is a product."""
    depth = 0
    for character in text:
        depth += {"(": 1, "[": 1, ")": -1, "]": -1}.get(character, 0)
        if character == " " and not depth:
            return f"({text})"
    return text


def _atom(text: str) -> str:
    return text if text.isalnum() else f"({text})"


class Writer:
    """Text for Mathematica, or else for Maple. ``definitions`` collects the generators that have stayed symbols."""

    def __init__(self, mathematica: bool) -> None:
        self.mathematica = mathematica
        self.definitions: list[str] = []
        self._generators: dict[Field, str] = {}

    def name(self, name: str) -> str:
        """Return the spelling of a symbol."""
        if name == "lambda_":
            return r"\[Lambda]" if self.mathematica else "lambda"
        if name in _RESERVED or (self.mathematica and (name == "E" or "_" in name)):
            raise ValueError(
                f"{name} cannot be the name of a symbol in {'Mathematica' if self.mathematica else 'Maple'}; rename it"
            )
        return name

    def _generator(self, field: Field) -> str:
        if field not in self._generators:
            if fields.is_embedded(field) and _has_only_radicals(radical := symbolic_roots(field)[0]):
                self._generators[field] = _atom(self.expression(radical))
                return self._generators[field]
            modulus, name = fields.modulus_of(field), field.variable_names()[0]
            modulus = field.relative_polynomial() if fields.is_number_field(field) else modulus
            unknown = modulus.variable_name() if fields.is_number_field(field) else name
            which = (
                f"root {ordered_roots(modulus).index(complex_roots(field)[0]) + 1}"
                if fields.is_embedded(field)
                else "a root"
            )
            while name in self._generators.values():
                name += "1"
            polynomial, ground = self.element(modulus.change_variable_name(unknown)), fields.ground_of(field)
            definition = f"constant {name} is {which} in {self.name(unknown)} of {polynomial}"
            if ground is not QQ:
                definition += " with parameters " + ", ".join(map(self.name, ground.variable_names()))
            self.definitions.append(definition)
            self._generators[field] = self.name(name)
        return self._generators[field]

    def _polynomial(self, terms: Sequence[tuple[tuple[int, ...], Scalar]], names: Sequence[str]) -> str:
        summands = []
        for exponents, c in sorted(terms, key=lambda term: term[0], reverse=True):
            monomial = "*".join(
                name if k == 1 else f"{name}^{_atom(str(k))}" for name, k in zip(names, exponents, strict=True) if k
            )
            text = self.element(c)
            summands.append(
                text if not monomial else text[:-1] + monomial if text in ("1", "-1") else f"{_factor(text)}*{monomial}"
            )
        return _sum(summands)

    def element(self, value: Scalar) -> str:
        """Return a constant, a polynomial or a rational function."""
        ring = value.parent()
        if ring is QQ:
            return str(value)
        if fields.is_extension(ring) and (combination := by_square_roots(value)) is not None:
            return self.expression(combination)
        if fields.is_extension(ring):
            terms = [((k,), c) for k, c in enumerate(fields.coordinates(value)) if c]
            return self._polynomial(terms, [self._generator(ring)])
        if ring.is_field():
            top, bottom = self.element(value.numerator()), self.element(value.denominator())
            return top if bottom == "1" else f"{_factor(top)}/{_atom(bottom)}"
        return self._polynomial(
            [(exponent_tuple(e), c) for e, c in value.dict().items()], [*map(self.name, ring.variable_names())]
        )

    def _call(self, function: str, argument: str) -> str:
        return f"{function.capitalize()}[{argument}]" if self.mathematica else f"{function}({argument})"

    def _algebraic(self, value: Scalar) -> str:
        """Return a root of a polynomial, singled out by an approximation."""
        polynomial, approximation = value.minpoly(), value.n(digits=30)
        near = f"{approximation.real().str(no_sci=2)} + ({approximation.imag().str(no_sci=2)})*I"
        text = self._polynomial([((k,), c) for k, c in polynomial.dict().items()], ["#" if self.mathematica else "_Z"])
        return f"Root[{{{text} &, {near}}}]" if self.mathematica else f"RootOf({text}, {near})"

    def expression(self, expression: Expression) -> str:
        """Return a symbolic expression."""
        operation, operands = expression.operator(), expression.operands()
        if expression.is_numeric():
            if expression.pyobject().parent() in (ZZ, QQ):
                return str(expression)
            value = QQbar(expression.pyobject())
            if expression.pyobject().parent() in (QQbar, AA):
                return str(QQ(value)) if value in QQ else self._algebraic(value)
            return self._polynomial([((k,), QQ(c)) for k, c in enumerate((value.real(), value.imag())) if c], [str(I)])
        if operation is None:
            return self.name(str(expression)) if expression.is_symbol() else str(expression).capitalize()
        texts = [self.expression(operand) for operand in operands]
        if operation is add_vararg:
            return _sum(texts)
        if operation is mul_vararg:
            texts = texts[-1:] + texts[:-1] if operands[-1].is_numeric() else texts
            return "*".join(text if i == 0 and " " not in text else _factor(text) for i, text in enumerate(texts))
        if operation is operator.pow:
            return self._call("sqrt", texts[0]) if texts[1] == "1/2" else f"{_atom(texts[0])}^{_atom(texts[1])}"
        return self._call(str(operation), ", ".join(texts))

    def list(self, items: Sequence[str], separator: str = ", ") -> str:
        """Return a list."""
        return ("{%s}" if self.mathematica else "[%s]") % separator.join(items)

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        """Return a matrix, one row on each line."""
        text = self.list([self.list(row) for row in rows], ",\n ")
        return text if self.mathematica else f"Matrix({text})"

    def comment(self, text: str) -> str:
        """Return a comment."""
        return f"(* {text} *)" if self.mathematica else f"# {text}"

    def statement(self, comments: Sequence[str], expression: str) -> str:
        """Return an expression, complete for the other program, after some comments."""
        return "\n".join([*map(self.comment, comments), expression if self.mathematica else f"{expression};"])


def _matrix_market_text(rows: Sequence[Sequence[str]], rhs: Sequence[str] | None, notes: Sequence[str]) -> str:
    """Return a matrix in the array format, which lists it by columns; a right-hand side is one more column."""
    columns: list[Sequence[str]] = list(zip(*rows, strict=True))
    if rhs is not None:
        columns.append(rhs)
        notes = [*notes, "odesys: right-hand side last"]
    lines = ["%%MatrixMarket matrix array Maple[symbolic] general"]
    lines += [f"% {note}" for note in notes]
    lines.append(f"{len(rows)} {len(columns)}")
    lines += [entry for column in columns for entry in column]
    return "\n".join(lines) + "\n"


def system_text(
    format: str, matrices: Sequence[Rows], variables: Sequence[str], rhs: Sequence[Scalar] | None, is_family: bool
) -> str:
    """Return the text of one matrix, with a right-hand side or ``None``, or of a family of matrices."""
    if format not in FORMATS.values():
        raise ValueError(f"the format must be mathematica, maple or matrixmarket, not {format!r}")
    writer = Writer(format == "mathematica")
    texts = [[[writer.element(f) for f in row] for row in rows] for rows in matrices]
    column = None if rhs is None else [writer.element(f) for f in rhs]
    notes = [f"odesys: {note}" for note in ("variables " + ", ".join(map(writer.name, variables)), *writer.definitions)]
    if format == "matrixmarket":
        if is_family:
            raise ValueError("a MatrixMarket file holds only one matrix; use .m or .mpl")
        return _matrix_market_text(texts[0], column, notes)
    parts = [writer.matrix(rows) for rows in texts]
    if column is not None:
        parts.append(writer.list(column))
    body = writer.list(parts, ",\n") if is_family or column is not None else parts[0]
    return writer.statement(notes, body) + "\n"


def write(path: Any, format: str | None, *system: Any) -> None:
    """Write :func:`system_text` to a file whose suffix tells the format, unless that is given."""
    path = Path(path)
    if format is None and path.suffix.lower() not in FORMATS:
        raise ValueError(f"the name {path.name} does not tell the format; end it in .m, .mpl or .mtx, or pass format=")
    text = system_text(format or FORMATS[path.suffix.lower()], *system)
    path.write_text(text, encoding="utf-8")
