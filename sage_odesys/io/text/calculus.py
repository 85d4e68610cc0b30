"""Derivatives and linear forms, within the table of formulas."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from .formulas import Formulas, Row


def _polynomial_derivative(formulas: Formulas, row: Row, variable: str) -> int:
    terms = {}
    for monomial, c in row.value.items():
        if k := dict(monomial).get(variable, 0):
            terms[tuple((name, e - 1 if name == variable else e) for name, e in monomial)] = k * c
    if not terms:
        return formulas.number(0, row.position)
    return formulas.polynomial(terms, row.symbols, row.degree, int(row.digits) + 1, row.position)


def derivatives(formulas: Formulas, indices: Sequence[int], variable: str) -> list[int]:
    """Return the rows of the derivatives of some rows."""
    found: dict[int, int] = {}
    for index in formulas.needed(indices):
        row = formulas.rows[index]
        operands, position = row.operands, row.position
        if variable not in row.symbols:
            continue
        if row.kind == "symbol":
            found[index] = formulas.number(1, position)
        elif row.kind == "polynomial":
            found[index] = _polynomial_derivative(formulas, row, variable)
        elif row.kind == "sum":
            found[index] = formulas.sum([found[i] for i in operands if i in found], position)
        elif row.kind == "product":
            terms = [[*operands[:k], found[i], *operands[k + 1 :]] for k, i in enumerate(operands) if i in found]
            found[index] = formulas.sum([formulas.product(term, position) for term in terms], position)
        elif row.kind == "log":
            found[index] = formulas.product([found[operands[0]], formulas.power(operands[0], -1, position)], position)
        else:
            lowered = formulas.power(operands[0], row.value - 1, position)
            found[index] = formulas.product(
                [formulas.number(row.value, position), lowered, found[operands[0]]], position
            )
    zero = formulas.number(0, 0)
    return [found.get(index, zero) for index in indices]


def linear_form(formulas: Formulas, index: int, unknowns: Collection[str]) -> dict[str, int]:
    """Return the coefficients of a row that is linear in some symbols; the term without any has the key ``""``."""
    forms: dict[int, dict[str, int]] = {}
    for i in formulas.needed([index]):
        row = formulas.rows[i]
        varying = [operand for operand in row.operands if operand in forms]
        if row.symbols.isdisjoint(unknowns):
            continue
        if row.kind == "symbol":
            forms[i] = {row.value: formulas.number(1, row.position)}
        elif row.kind == "sum":
            terms: dict[str, list[int]] = {}
            for operand in row.operands:
                for name, c in forms.get(operand, {"": operand}).items():
                    terms.setdefault(name, []).append(c)
            forms[i] = {name: formulas.sum(parts, row.position) for name, parts in terms.items()}
        elif row.kind == "product" and len(varying) == 1:
            others = [operand for operand in row.operands if operand not in forms]
            forms[i] = {name: formulas.product([*others, c], row.position) for name, c in forms[varying[0]].items()}
        else:
            raise formulas.source.error(row.position, "this is not linear in the unknown functions")
    return forms.get(index, {"": index})
