"""The rules in which the programs differ, and how a text shows which program it is for."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace


def words(text: str) -> frozenset[str]:
    """Return the set of the words of a text."""
    return frozenset(text.split())


_NOT_NUMBERS = words("Pi pi EulerGamma Catalan Infinity infinity ComplexInfinity Indeterminate undefined Null")
MAPLE_KEYWORDS = words(
    "and assuming break by catch description do done elif else end error export fi finally for from global if implies "
    "in intersect local minus mod module next not od option options or proc quit read return save stop subset then to "
    "try union until use uses while xor"
)


@dataclass(frozen=True)
class Dialect:
    """
    The syntax of one program.

    ``comment`` matches its comments, other than ``(* *)``. ``assignment`` and ``terminator`` match what follows the
    target and the end of a statement. ``constants`` are names that are no parameters and no algebraic numbers.
    """

    name: str
    comment: str
    constants: frozenset[str]
    imaginary_unit: str = "I"
    assignment: str = ":?=(?!=)"
    terminator: str = ";|:(?<!::)(?![=>:-])"
    lines_end_statements: bool = False
    chains_powers: bool = False


MATHEMATICA = Dialect(
    "Mathematica",
    comment="(?!)",
    constants=_NOT_NUMBERS | words("E Degree GoldenAngle Glaisher Khinchin MachinePrecision Undefined True False"),
    lines_end_statements=True,
    chains_powers=True,
)
MAPLE = Dialect("Maple", comment=r"#[^\n]*", constants=_NOT_NUMBERS | words("gamma true false FAIL NULL Digits Order"))
MAXIMA = Dialect(
    "Maxima",
    comment=r"/\*[\s\S]*?\*/",
    constants=_NOT_NUMBERS | words("%pi %e %gamma inf minf und ind true false"),
    imaginary_unit="%i",
    assignment=":(?![=:])",
    terminator="[;$]",
    chains_powers=True,
)
MACAULAY2 = Dialect(
    "Macaulay2",
    comment=r"--[^\n]*|-\*[\s\S]*?\*-",
    constants=_NOT_NUMBERS | words("EulerConstant true false null"),
    imaginary_unit="ii",
    lines_end_statements=True,
)
MATRIX_MARKET = replace(MAPLE, name="MatrixMarket", comment=r"#[^\n]*|^[ \t]*%[^\n]*", constants=_NOT_NUMBERS)
MAPLE_MATRIX_MARKET = replace(MATRIX_MARKET, constants=MAPLE.constants)
UNKNOWN = replace(MAPLE, name="an unknown program", comment=r"#[^\n]*|/\*[\s\S]*?\*/|^[ \t]*(?:%(?!\w)|-- )[^\n]*")
"""It has the comments of all programs, so that what is left of a text can show its dialect."""

_SIGNS = (
    (MACAULAY2, r"matrix\s*(?:\(\s*)?\{"),
    (MAXIMA, r"matrix\s*\(\s*\[(?!\s*\[)"),
    (MAPLE, r"(?:atrix|rray|ector|rtable)\s*\("),
    (MATHEMATICA, r"\{\s*\{|<\||\\\[Left|(?:SparseArray|List|Association|Matrix)\s*\[|=="),
    (MAPLE, r"\[\s*\[|<"),
    (MATHEMATICA, r"\{"),
)


def dialect_of(code: str, first_comment: str) -> Dialect:
    """Return the dialect of a text without its comments; the way in which it writes a matrix decides."""
    header = first_comment.lower()
    if header.startswith("%%matrixmarket"):
        return MAPLE_MATRIX_MARKET if "maple" in header else MATRIX_MARKET
    return next((dialect for dialect, sign in _SIGNS if re.search(sign, code)), MAPLE)
