"""Exponential parts, as users see them."""

from __future__ import annotations

from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing

from .. import storage
from ..algebra import fields
from ..algebra.fields.functions import terms_of
from ..algebra.types import Field, Function, Scalar
from ..local.exponential_tree import Part
from .bases import Value
from .chart import Chart
from .local_problem import LocalProblem
from .notation import Notation


@storage.reader("exponential part", 1)
class ExponentialPart(Value):
    r"""
    A conjugacy class of exponential parts: the factor `\exp(q(t))` of some solutions, where `z = c t^s`.

    Here `z` is the local coordinate. The conjugates come from the embeddings of :meth:`field` and
    from the `s` values of `t`.

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem
        sage: R.<x> = QQ[]
        sage: S = LinearDifferentialSystem([[0, 1], [-1/x^3, 0]])
        sage: [part] = S.exponential_parts(); part
        exp(-2*(-x)^(-1/2)) for both values of (-x)^(1/2)
        sage: part.field(), part.substitution(), part.exponential_part()
        (Rational Field, (-1, 2), -2*t^-1)
        sage: part.multiplicity(), part.conjugates()
        (1, 2)
    """

    _format = ("exponential part", 1)

    def __init__(self, constants: Field, chart: Chart, c: Scalar, s: int, q: Function, multiplicity: int) -> None:
        self._constants, self._chart = constants, chart
        self._c, self._s, self._q, self._multiplicity = c, int(s), q, int(multiplicity)

    def _state(self) -> tuple[Any, ...]:
        return self._constants, self._chart, self._c, self._s, self._q, self._multiplicity

    def __hash__(self) -> int:
        return hash((self._s, self._multiplicity, tuple(self._q.exponents())))

    def _part(self) -> Part:
        return Part(self._c, self._s, {-k: c for k, c in terms_of(self._q)}, self._multiplicity)

    def field(self) -> Field:
        """
        Return the smallest field over which `c` and `q` can be written.

        It is the field of constants, or a simple extension into which that field coerces.
        """
        return self._q.base_ring()

    def substitution(self) -> tuple[Scalar, int]:
        """Return `(c, s)` such that the local coordinate is `c t^s`."""
        return self._c, ZZ(self._s)

    def exponential_part(self) -> Function:
        """Return `q`, a Laurent polynomial in `t` with negative powers only."""
        return self._q

    def multiplicity(self) -> int:
        """Return the number of independent solutions that each single conjugate has."""
        return ZZ(self._multiplicity)

    def conjugates(self) -> int:
        """Return the number of exponential parts in this class."""
        return ZZ(self._s * fields.degree_over(self.field(), self._constants))

    def _text(self, typeset: bool) -> str:
        notation = Notation(self._chart, self._c, self._s, typeset)
        words = [notation.call("exp", notation.series(self._q)), notation.conjugates(self.field(), self._constants)]
        if self._multiplicity > 1:
            words.append(
                rf"\text{{(multiplicity {self._multiplicity})}}" if typeset else f"(multiplicity {self._multiplicity})"
            )
        return (r"\quad " if typeset else " ").join(filter(None, words))

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)


def exponential_part(problem: LocalProblem, part: Part) -> ExponentialPart:
    """Return the public form of a part of ``problem``."""
    ring = LaurentPolynomialRing(part.field, fields.fresh_name("tuvw", problem.names))
    q = ring({-j: c for j, c in part.q.items()})
    return ExponentialPart(problem.field.base_ring(), problem.chart, part.c, part.s, q, part.multiplicity)
