"""Joint exponential parts, as users see them."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing

from .... import storage
from ....algebra.fields.functions import terms_of
from ....algebra.types import Expression, Field, Function, Scalar
from ....io.symbolic import principal
from ....local.exponential_tree import Part
from ....results import generic
from ....results.bases import ConjugacyClass
from ....results.chart import Chart
from ....results.products import sum_text
from ....results.style import Style
from ....results.textbook import Conjugate, written_out
from ....support.interrupts import accessor, protected
from ..algorithms.formal_solver import JointPart
from .problem import PfaffianProblem
from .single_solution import exponential_summands, exponential_terms, exponential_text, notation_of


@storage.reader("pfaffian exponential part", 1)
@protected
class PfaffianExponentialPart(ConjugacyClass):
    r"""
    A conjugacy class of factors `\exp(q_1(t_1) + \dots + q_m(t_m))` of solutions, where `z_i = c_i t_i^{s_i}`.

    Here the `z_i` are the local coordinates. The conjugates come from the embeddings of :meth:`field`
    and from the `s_i` values of each `t_i`.

    EXAMPLES::

        sage: from sage_odesys import PfaffianSystem
        sage: R.<x, y> = QQ[]
        sage: S = PfaffianSystem([[[0, 1], [1/x^3, 0]], [[1/y^2, 0], [0, 1/y^2]]], [x, y])
        sage: [part] = S.exponential_parts(); part
        exp(-2*x^(-1/2) - y^(-1)) for both values of x^(1/2)
    """

    _format = ("pfaffian exponential part", 1)

    def __init__(
        self,
        constants: Field,
        charts: Sequence[Chart],
        substitution: Sequence[tuple[Scalar, int]],
        q: Sequence[Function],
        multiplicity: int,
    ) -> None:
        self._constants, self._charts, self._q = constants, tuple(charts), tuple(q)
        self._substitution, self._multiplicity = tuple((c, int(s)) for c, s in substitution), int(multiplicity)
        self._coefficient_field, self._branches = q[0].base_ring(), prod(s for _, s in self._substitution)

    def _state(self) -> tuple[Any, ...]:
        return self._constants, self._charts, self._substitution, self._q, self._multiplicity

    def __hash__(self) -> int:
        return hash((self._multiplicity, tuple(tuple(q.exponents()) for q in self._q)))

    def _part(self) -> JointPart:
        parts = (
            Part(c, s, {-k: a for k, a in terms_of(q)}, self._multiplicity)
            for (c, s), q in zip(self._substitution, self._q, strict=True)
        )
        return JointPart(tuple(parts), self._multiplicity)

    @accessor
    def substitution(self) -> tuple[tuple[Scalar, int], ...]:
        """
        Return for each variable the pair `(c_i, s_i)` such that its local coordinate is `c_i t_i^{s_i}`.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[0, 1], [-1/x^3, 0]], zero_matrix(2)], [x, y])
            sage: S.exponential_parts()[0].substitution()
            ((-1, 2), (1, 1))
        """
        return tuple((c, ZZ(s)) for c, s in self._substitution)

    @accessor
    def exponential_part(self) -> tuple[Function, ...]:
        """
        Return the `q_i`, each a Laurent polynomial in `t_i` with negative powers only.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: PfaffianSystem([[[1/x^2]], [[2/y^3]]], [x, y]).exponential_parts()[0].exponential_part()
            (-t1^-1, -t2^-2)
        """
        return self._q

    def symbolic_parts(self) -> list[tuple[Expression, ...]]:
        r"""
        Return `(q_1, \dots, q_m)` for each conjugate, over the symbolic ring and in the user's variables.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: J = matrix(R, [[0, 2], [1, 0]])
            sage: PfaffianSystem([J/x^2, -J/y^2], [x, y]).exponential_parts()[0].symbolic_parts()
            [(-sqrt(2)/x, sqrt(2)/y), (sqrt(2)/x, -sqrt(2)/y)]
        """
        parts = self._part().parts
        notation, terms = notation_of(self._charts, parts), exponential_terms(parts)
        choices = notation.conjugations(self.field(), self._constants)
        return [tuple(principal(notation.symbolic(q, *choice)) for q in terms) for choice in choices]

    def _conditions(self) -> list[Expression]:
        return growth_conditions([self])

    def _exponential_text(self, conjugate: Conjugate) -> str:
        style, summands = conjugate.style, exponential_summands(conjugate, self._part().parts)
        return self._annotated(style, style.call("exp", sum_text(style, summands)))

    def _textbook(self, style: Style) -> str:
        notation = notation_of(self._charts, self._part().parts)
        return style.stacked(written_out(style, notation, self.field(), self._constants, self._exponential_text))

    def _text(self, style: Style) -> str:
        parts = self._part().parts
        notation = notation_of(self._charts, parts)
        conjugates = notation.conjugates(style, self.field(), self._constants)
        return self._annotated(style, exponential_text(style, notation, parts), conjugates)


def growth_conditions(parts: Sequence[PfaffianExponentialPart]) -> list[Expression]:
    """Return the polynomials in the parameters that keep some parts, at least one, apart in each variable."""
    own = [[(c, s, q) for (c, s), q in zip(part._substitution, part._q, strict=True)] for part in parts]
    return generic.merged(*(generic.of_growths(growths, parts[0]._constants) for growths in zip(*own, strict=True)))


def exponential_part(problem: PfaffianProblem, joint: JointPart) -> PfaffianExponentialPart:
    """Return the public form of a part of ``problem``."""
    q = [
        LaurentPolynomialRing(joint.field, name)({-j: c for j, c in part.q.items()})
        for name, part in zip(problem.local_names, joint.parts, strict=True)
    ]
    substitution = [(part.c, part.s) for part in joint.parts]
    return PfaffianExponentialPart(problem.space.constants, problem.charts, substitution, q, joint.multiplicity)
