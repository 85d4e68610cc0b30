"""The field of constants of a text, and the values of its formulas."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from math import lcm, prod
from typing import Any

from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import functions
from ...algebra.fields.extensions import simple_extension
from ...algebra.fields.factorization import factor
from ...algebra.matrices.kernels import power_basis
from ...algebra.types import Expression, Field, Function, Polynomial, Scalar
from ...support.settings import limits
from ..convert import Converter
from ..scan import Scan
from ..symbolic import ordered_roots
from .dialects import MAPLE
from .formulas import Formulas, Row
from .grammar import Parser
from .nodes import Formula
from .notes import notes, spellings
from .quotients import Quotients
from .scope import Scope
from .source import Source

_ROOTS = ("root", "algebraic")
_ROOT = re.compile(r"(\w+) is (?:a root|root ([1-9][0-9]{0,5})) in (\w+) of (.*?)(?: with parameters (.*))?", re.DOTALL)


def generators(source: Source) -> dict[str, Scalar]:
    """Return the generators of the extensions that the comments define, by name."""
    result: dict[str, Scalar] = {}
    for note in notes(source, "constant"):
        if not (match := _ROOT.fullmatch(note)):
            raise source.error(0, f"cannot read the comment on the constant {note[:40]!r}")
        name, number, unknown, text, parameters = match.groups()
        formulas = Formulas(Source(text, MAPLE))
        scope = Scope(formulas, list(spellings(source).values()), is_plain=True)
        formula = Parser(scope).parse(0, len(formulas.source.text))
        if not isinstance(formula, Formula):
            raise source.error(0, f"the constant {name} is not defined by a polynomial")
        names = [scope.name(parameter, 0) for parameter in (parameters or "").replace(",", " ").split()]
        converter, [value] = evaluate(formulas, [formula.row], [unknown], result, names)
        modulus = converter.flat.function(value).numerator()
        if (
            modulus.degree() < 1
            or [power for _, power in factor(modulus)] != [1]
            or int(number or 1) > modulus.degree()
        ):
            raise source.error(0, f"the constant {name} is not a root of an irreducible polynomial")
        result[name] = _extension(modulus, name, number).gen()
    return result


def _extension(modulus: Polynomial, name: str, number: str | None) -> Field:
    if not fields.is_number_field(modulus.base_ring()):
        return simple_extension(modulus.monic(), name)
    if number is None or modulus.base_ring() is not QQ:
        return modulus.base_ring().extension(modulus, name)
    root = ordered_roots(modulus)[int(number) - 1]
    return NumberField(modulus, name, embedding=AA(root) if root in AA else QQbar(root))


def _check_degree(formulas: Formulas, roots: list[int]) -> None:
    """Bound the degree of the field of some roots, since building a large one takes very long."""
    square_classes = [QQ.one()]
    orders: dict[Any, int] = {}
    conjugates: Counter[Polynomial] = Counter()
    for index in roots:
        row = formulas.rows[index]
        if row.kind == "algebraic":
            polynomial = row.value[0]
            orders[index] = max(int(polynomial.degree()) - conjugates[polynomial], 1)
            conjugates[polynomial] += 1
        else:
            radicand, order = formulas.rational(row.operands[0]), int(row.value.denominator())
            if radicand is None or order > 2:
                orders[row.operands] = lcm(orders.get(row.operands, 1), order)
            elif not any((radicand * other).is_square() for other in square_classes):
                square_classes += [radicand * other for other in square_classes]
        if (degree := len(square_classes) * prod(orders.values())) > limits.splitting_degree:
            raise formulas.source.past_limit(
                row.position, "splitting_degree", f"the roots so far may need a field of degree {degree}"
            )


def _roots(formulas: Formulas, indices: Sequence[int], excluded: set[str]) -> list[int]:
    """Return the outermost roots in some rows, none of which may depend on the symbols ``excluded``."""
    rows = formulas.rows
    if is_rational(formulas, indices):
        return []
    roots = [i for i in formulas.needed(indices, ["root"]) if rows[i].kind in _ROOTS]
    for index in roots:
        if names := rows[index].symbols & excluded:
            cause = f"a root of an expression in {min(names)} is not a rational function"
            raise formulas.source.error(rows[index].position, cause)
    _check_degree(formulas, [i for i in formulas.needed(roots) if rows[i].kind in _ROOTS])
    return roots


def _converter(formulas: Formulas, scan: Scan, roots: dict[int, Expression], variable: str) -> Converter:
    """Return the converter for a scan and some roots. What it has against a root is reported at that root."""
    try:
        for index, root in roots.items():
            scan.add(root, f"<{index}>")
        return Converter(scan, variable)
    except (TypeError, ValueError) as error:
        label = re.search(r"<(\d+)>", str(error))
        index = int(label[1]) if label else next(iter(roots), 0)
        raise formulas.source.error(formulas.rows[index].position, re.sub(r"<\d+>", "this", str(error))) from None


def evaluate(
    formulas: Formulas,
    indices: Sequence[int],
    variables: Sequence[str],
    known: dict[str, Scalar],
    parameters: Sequence[str] = (),
) -> tuple[Converter, list[Scalar]]:
    """
    Return a converter for the first variable, and the values of some rows in its flattened field.

    ``known`` gives values to symbols.
    """
    rows, scan = formulas.rows, Scan()
    for name, value in known.items():
        scan.add(value, name)
    scan.ordered += parameters
    scan.symbols += sorted({*parameters, *formulas.symbols(indices)} - set(known))
    roots = {i: formulas.symbolic(i) for i in _roots(formulas, indices, {*variables, *known})}
    converter = _converter(formulas, scan, roots, variables[0])
    field, expressions = converter.flat.field, {id(rows[i]): root for i, root in roots.items()}

    def leaf(row: Row) -> Scalar:
        if row.kind == "number":
            return field(row.value)
        if row.kind == "symbol" and row.value not in known:
            return field(converter.symbol(row.value))
        value = known[row.value] if row.kind == "symbol" else expressions[id(row)]
        try:
            return converter.flat.element(converter.function(value, "this"))
        except (ValueError, ZeroDivisionError):
            raise formulas.division_error(row) from None

    def constant(row: Row) -> Polynomial:
        value = leaf(row)
        return value.numerator() * ~value.denominator().lc()

    numbers = field.ring().base_ring()
    is_numeric = not any(rows[i].symbols for i in roots) and fields.is_number_field(numbers) and numbers.is_absolute()
    if is_numeric:
        return converter, Quotients(formulas, field, constant).evaluate(indices)
    return converter, formulas.evaluate(indices, leaf, ["root"])


def _coefficients(polynomial: Polynomial, ring: Any) -> list[Polynomial]:
    """Return the coefficients in the second variable of a polynomial in two, as elements of ``ring``."""
    height, width = polynomial.degrees()
    table: list[list[Any]] = [[] for _ in range(width + 1)]
    for (i, j), c in zip(polynomial.exponents(as_ETuples=False), polynomial.coefficients(), strict=True):
        table[j] = table[j] or [QQ.zero()] * (height + 1)
        table[j][i] = c
    return [ring(row) for row in table]


def as_function(converter: Converter, value: Scalar) -> Function:
    """Return an element of the flattened field in K(x); over one parameter, as in most files, by a shorter way."""
    constants = converter.constants
    has_one_parameter = fields.is_parameter_field(constants) and constants.ngens() == 1 and constants.base_ring() is QQ
    if not (has_one_parameter and value):
        return converter.flat.function(value)
    top, bottom = (_coefficients(part, constants.ring()) for part in (value.numerator(), value.denominator()))
    ring = converter.rational.ring()
    return functions.fraction(ring([c / bottom[-1] for c in top]), ring([c / bottom[-1] for c in bottom]))


def is_rational(formulas: Formulas, indices: Sequence[int]) -> bool:
    """Return whether some rows are free of roots."""
    rows = formulas.rows
    return not any(row.kind in _ROOTS for row in rows) or not any(
        rows[i].kind in _ROOTS for i in formulas.needed(indices)
    )


def without_needless_roots(values: list[Scalar]) -> list[Scalar] | None:
    """Return fractions over a number field as fractions over ``QQ``, if the roots cancel in all of them."""
    field = values[0].parent()
    if not power_basis.is_stacked(field):
        return None
    lowered = []
    for value in values:
        first, *rest = power_basis.coordinates(value)
        if any(rest):
            return None
        lowered.append(first)
    return lowered
