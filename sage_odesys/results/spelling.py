"""How algebraic generators are written: by radicals where these are simple, and else as letters with a definition."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.types import Expression, Field, Polynomial, Scalar
from ..io.constant_names import meaning
from ..io.expressions import algebraic_value
from ..io.symbolic import complex_roots, has_simple_generator, ordered_roots, radicals, symbolic_roots, to_symbolic
from .products import expanded, exponent_text, factored_text, storeys, sum_text
from .style import Style

WRITTEN_OUT = 4
"""The largest number of roots of one polynomial, or of values of one root, that are written out one by one."""
_SELF_EXPLAINING = re.compile(r"I|sqrtm?\d+")


def _name(extension: Field) -> str:
    return extension.variable_names()[0]


def _extensions(ring: Field) -> list[Field]:
    return [storey for storey in storeys(ring) if fields.is_extension(storey)]


@dataclass(frozen=True)
class Spelling:
    """
    The map to the symbolic ring with ``roots`` for some generators, by their names.

    The generators of the fields ``letters`` stay symbols.
    """

    roots: Mapping[str, Expression] = field(default_factory=dict)
    letters: tuple[Field, ...] = ()

    @staticmethod
    def exact(constants: Field) -> Spelling:
        """Return the map that ``to_symbolic`` is on ``constants``, for any field that has generators of these names."""
        return Spelling({_name(e): symbolic_roots(e)[0] for e in _extensions(constants) if fields.is_storey(e)})

    @staticmethod
    def readable(constants: Field) -> Spelling:
        """Return :meth:`exact`, with letters from the first generator on that has no simple radical."""
        spelling = Spelling()
        for extension in _extensions(constants):
            if spelling.letters or not has_simple_generator(extension):
                spelling = spelling.with_letter(extension)
            elif fields.is_storey(extension):
                spelling = spelling.with_root(extension, symbolic_roots(extension)[0])
        return spelling

    def __call__(self, value: Scalar) -> Expression:
        chosen = [e for e in _extensions(value.parent()) if _name(e) in self.roots] if self.roots else []
        return to_symbolic(value, {e: self.roots[_name(e)] for e in chosen})

    def with_root(self, extension: Field, root: Expression) -> Spelling:
        """Return the map that also sends the generator of ``extension`` to ``root``."""
        return Spelling({**self.roots, _name(extension): root}, self.letters)

    def with_letter(self, extension: Field) -> Spelling:
        """Return the map that also keeps the generator of ``extension``."""
        return Spelling({**self.roots, _name(extension): SR.var(_name(extension))}, (*self.letters, extension))

    def simple_roots(self, polynomial: Polynomial) -> list[Expression]:
        """Return the roots of a monic irreducible polynomial if they are few and simple radicals, and else nothing."""
        if polynomial.degree() > WRITTEN_OUT:
            return []
        return radicals([self(c) for c in polynomial.list()]) or []

    def all_roots(self, polynomial: Polynomial) -> list[Expression]:
        """Return the roots of a monic irreducible polynomial, as radicals or as algebraic numbers."""
        coefficients = [self(c) for c in polynomial.list()]
        if roots := radicals(coefficients):
            return roots
        if not all(c.is_numeric() or algebraic_value(c) is not None for c in coefficients):
            raise ValueError(f"the symbolic ring has no expression for the roots of {polynomial}")
        return [SR(root) for root in ordered_roots(QQbar["y"]([QQbar(c) for c in coefficients]))]

    def polynomial_text(self, style: Style, extension: Field) -> str:
        """Return the minimal polynomial of the generator of ``extension``, written in that generator."""
        return self._polynomial_text(style, fields.defining_polynomial(extension))

    def _polynomial_text(self, style: Style, polynomial: Polynomial) -> str:
        letter = SR.var(polynomial.variable_name())
        return style.show(SR.sum(self(c) * letter**k for k, c in enumerate(polynomial.list())))

    def root_texts(self, style: Style, polynomial: Polynomial) -> list[str]:
        """Return each root of a monic irreducible polynomial, or else words that stand for all."""
        if polynomial.degree() == 1:
            return [exponent_text(style, -polynomial[0], self)]
        roots = [sum_text(style, expanded(style, root)) for root in self.simple_roots(polynomial)]
        return roots or [style.words("roots of ") + self._polynomial_text(style, polynomial)]

    def conjugates(self, style: Style, extension: Field, constants: Field) -> tuple[list[Spelling], list[str]]:
        """Return a map for each conjugate of ``extension`` and no words; or one map, and the words for all of them."""
        if extension is constants:
            return [self], []
        if roots := self.simple_roots(fields.modulus_of(extension)):
            return [self.with_root(extension, root) for root in roots], []
        letter, polynomial = style.show(SR.var(_name(extension))), self.polynomial_text(style, extension)
        return [self.with_letter(extension)], [style.words("each root ") + letter + style.words(" of ") + polynomial]

    def definitions(self, style: Style) -> list[str]:
        """Return the words that define each of the letters."""
        return [_root_words(style, extension, self.polynomial_text(style, extension)) for extension in self.letters]


def _root_words(style: Style, extension: Field, polynomial: str) -> str:
    letter = style.show(SR.var(_name(extension)))
    if not fields.is_embedded(extension):
        return letter + style.words(" is a root of ") + polynomial
    near = style.show(ComplexField(24)(complex_roots(extension)[0]))
    return letter + style.words(" is the root of ") + polynomial + style.words(" near ") + near


def missing_definitions(style: Style, text: str, constants: Field) -> list[str]:
    """Return the words that define each generator of ``constants`` that ``text`` uses and does not explain."""
    result: list[str] = []
    for extension in reversed(_extensions(constants)):
        name, polynomial = _name(extension), style.show(fields.defining_polynomial(extension))
        is_used = re.search(rf"\b{name}\b(?! [a-z])", " ".join([text, *result]))
        is_explained = _SELF_EXPLAINING.fullmatch(name) or meaning(name) is not None or f"{polynomial} = 0" in text
        if is_explained or not is_used:
            continue
        is_definite = fields.is_embedded(extension) or fields.has_parameters(extension)
        if is_definite and not Spelling.readable(extension).letters:
            result.append(f"{name} = {factored_text(style, extension.gen(), to_symbolic)}")
        else:
            result.append(_root_words(style, extension, polynomial))
    return result
