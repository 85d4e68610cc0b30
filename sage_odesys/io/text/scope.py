"""What the names in a text stand for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.rings.rational_field import QQ

from .dialects import MAPLE, MAPLE_KEYWORDS, MATHEMATICA, MAXIMA
from .formulas import Formulas
from .names import identity, indexed_name, looks_like_constant, sage_name

_NEVER_WRITTEN = {"Pi", "pi", "E", "Infinity", "infinity", "Null"}


class Scope:
    """
    The symbols of one text.

    ``definitions`` has the values that earlier statements assign, and ``obstacles`` says why a name cannot be used.
    ``substitutes`` has the caller's values, each as a function from a position to a row; ``substituted`` collects
    those that were used. The names ``literal`` are taken as they stand. A text that ``is_plain`` has format 1, which
    wrote symbols such as ``gamma`` as they were.
    """

    def __init__(self, formulas: Formulas, literal: Sequence[str] = (), is_plain: bool = False) -> None:
        self.formulas, self.literal, self._is_plain = formulas, frozenset(literal), is_plain
        self.definitions: dict[str, Any] = {}
        self.obstacles: dict[str, str] = {}
        self.substitutes: dict[str, Callable[[int], int]] = {}
        self.substituted: dict[str, int] = {}
        self.has_logarithms = False
        self._spellings: dict[str, str] = {}

    def name(self, spelling: str, position: int) -> str:
        """Return the name in Sage for a spelling."""
        if spelling in self.literal:
            return spelling
        bare = spelling.strip("`").rpartition("`")[2]
        try:
            name = sage_name(bare)
        except ValueError as error:
            raise self.formulas.source.error(position, str(error)) from None
        if not name.startswith("%") and not (name.isidentifier() and name[0].isalpha()):
            raise self.formulas.source.error(position, f"{spelling} cannot be the name of a symbol in Sage; rename it")
        if not self._is_plain and looks_like_constant(name):
            name = "_".join(filter(None, name.split("_")))
        return name

    def value(self, spelling: str, position: int) -> Any:
        """Return the row, or the list, that a spelling stands for."""
        name = self.name(spelling, position)
        if spelling not in self.literal and name not in self.substitutes and name not in self.definitions:
            constant = self._constant(name, spelling, position)
            if constant is not None:
                return constant
        return self._symbol(name, spelling.strip("`"), position)

    def indexed(self, head: str, indices: Sequence[str], spelling: str, position: int) -> Any:
        """Return what a symbol with indices stands for."""
        if head in self.definitions:
            raise self.formulas.source.error(position, f"{head} has a value, and its parts cannot be taken")
        return self._symbol(indexed_name(head, indices), spelling, position)

    def _constant(self, name: str, spelling: str, position: int) -> int | None:
        formulas, dialect = self.formulas, self.formulas.source.dialect
        if name == dialect.imaginary_unit:
            return formulas.imaginary_unit(position)
        if self._is_plain and name not in _NEVER_WRITTEN and not name.startswith("%"):
            return None
        if (dialect is MATHEMATICA and name == "GoldenRatio") or (dialect is MAXIMA and name == "%phi"):
            root = formulas.square_root(formulas.number(5, position), position)
            twice = formulas.sum([formulas.number(1, position), root], position)
            return formulas.product([formulas.number(QQ(1) / 2, position), twice], position)
        if name in dialect.constants:
            cause = f"{spelling} is a constant of {dialect.name} and not an algebraic number; use a parameter for it"
        elif name == "I":
            cause = f"I is a symbol in {dialect.name}, but the imaginary unit in Sage; rename it"
        elif name.startswith("%"):
            cause = f"{spelling} is a label of {dialect.name} that the text does not define"
        elif dialect is MAPLE and spelling in MAPLE_KEYWORDS:
            cause = f"{spelling} is a keyword of Maple, and only formulas are read"
        else:
            return None
        raise formulas.source.error(position, cause)

    def _symbol(self, name: str, spelling: str, position: int) -> Any:
        first = self._spellings.setdefault(name, spelling)
        if identity(first) != identity(spelling):
            raise self.formulas.source.error(
                position, f"{spelling} and {first} would both be called {name}; rename one"
            )
        if name in self.substitutes:
            if name not in self.substituted:
                self.substituted[name] = self.substitutes[name](position)
            return self.substituted[name]
        if name in self.obstacles:
            raise self.formulas.source.error(position, self.obstacles[name])
        return self.definitions[name] if name in self.definitions else self.formulas.symbol(name, position)
