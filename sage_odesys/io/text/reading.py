"""The values of the formulas of a text, and the notes that :mod:`.writing` leaves in its comments."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import lcm, prod

from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...algebra import fields
from ...algebra.fields.extensions import simple_extension
from ...algebra.fields.factorization import factor
from ...algebra.matrices.kernels import power_basis
from ...algebra.types import Field, Polynomial, Scalar
from ...support.settings import limits
from ..convert import Converter
from ..scan import Scan
from ..symbolic import ordered_roots
from .formulas import Formulas
from .grammar import Formula, parse
from .names import sage_name
from .source import Source

_ROOT = re.compile(r"(\w+) is (?:a root|root ([1-9][0-9]{0,5})) in (\w+) of (.*?)(?: with parameters (.*))?", re.DOTALL)


def notes(source: Source, start: str) -> list[str]:
    """Return the rest of each comment that reads ``odesys:`` and then ``start``."""
    texts = (comment.lstrip("#% ") for comment in source.comments)
    return [text.removeprefix(f"odesys: {start}").strip() for text in texts if text.startswith(f"odesys: {start}")]


def generators(source: Source) -> dict[str, Scalar]:
    """Return the generators of the extensions that the comments define, by name."""
    result: dict[str, Scalar] = {}
    for note in notes(source, "constant"):
        if not (match := _ROOT.fullmatch(note)):
            raise source.error(0, f"cannot read the comment on the constant {note[:40]!r}")
        name, number, unknown, text, parameters = match.groups()
        formulas = Formulas(Source(text))
        formula = parse(formulas, 0, len(formulas.source.text), is_maple=True)
        if not isinstance(formula, Formula):
            raise source.error(0, f"the constant {name} is not defined by a polynomial")
        converter, [value] = evaluate(
            formulas,
            [formula.index],
            unknown,
            result,
            [sage_name(p) for p in (parameters or "").replace(",", " ").split()],
        )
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
    orders: dict[tuple[int, ...], int] = {}
    for index in roots:
        row = formulas.rows[index]
        radicand, order = formulas.rational(row.operands[0]), int(row.value.denominator())
        if radicand is None or order > 2:
            orders[row.operands] = lcm(orders.get(row.operands, 1), order)
        elif not any((radicand * other).is_square() for other in square_classes):
            square_classes += [radicand * other for other in square_classes]
        if (degree := len(square_classes) * prod(orders.values())) > limits.splitting_degree:
            raise formulas.source.past_limit(
                row.position, "splitting_degree", f"the roots so far may need a field of degree {degree}"
            )


def evaluate(
    formulas: Formulas, indices: Sequence[int], variable: str, known: dict[str, Scalar], parameters: Sequence[str] = ()
) -> tuple[Converter, list[Scalar]]:
    """Return a converter and the values of some rows in its flattened field; ``known`` gives values to symbols."""
    rows, scan = formulas.rows, Scan()
    for name, value in known.items():
        scan.add(value, name)
    needed = formulas.needed(indices, skipping="root")
    scan.ordered += parameters
    scan.symbols += sorted({*parameters, *(name for i in indices for name in rows[i].symbols)} - set(known))
    roots = {}
    for index in (i for i in needed if rows[i].kind == "root"):
        row = rows[index]
        if variable in row.symbols or row.symbols & set(known):
            raise formulas.source.error(
                row.position,
                f"a root of an expression in {min(row.symbols & {variable, *known})} is not a rational function",
            )
        [roots[index]] = formulas.evaluate(
            [index], lambda i: SR(rows[i].value) if rows[i].kind == "number" else SR.var(rows[i].value), False
        )
        scan.add(roots[index], str(formulas.source.error(row.position, "this root")))
    _check_degree(formulas, list(roots))
    converter = Converter(scan, variable)

    def leaf(index: int) -> Scalar:
        row = rows[index]
        if row.kind == "number":
            return converter.flat.field(row.value)
        if row.kind == "root" or row.value in known:
            return converter.flat.element(
                converter.function(roots[index] if row.kind == "root" else known[row.value], "a root")
            )
        return converter.flat.field(converter.symbol(row.value))

    return converter, formulas.evaluate(list(indices), leaf, True)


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
