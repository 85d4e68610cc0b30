"""Joint exponential parts, as users see them."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing

from .... import storage
from ....algebra import fields
from ....algebra.fields.functions import terms_of
from ....algebra.types import Expression, Field, Function, Scalar
from ....local.exponential_tree import Part
from ....results.bases import Value
from ....results.chart import Chart
from ....support.interrupts import protected
from ..algorithms.formal_solver import JointPart
from .notation import JointNotation, conjugations
from .problem import PfaffianProblem


@storage.reader("pfaffian exponential part", 1)
@protected
class PfaffianExponentialPart(Value):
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

    def field(self) -> Field:
        """
        Return the smallest field over which all `c_i` and `q_i` can be written.

        It is the field of constants, or a simple extension into which that field coerces.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: J = matrix(R, [[0, 2], [1, 0]])
            sage: PfaffianSystem([J/x^2, J/y^2], [x, y]).exponential_parts()[0].field()
            Number Field in a with defining polynomial a^2 - 2
        """
        return self._q[0].base_ring()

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

    def multiplicity(self) -> int:
        """
        Return the number of independent solutions that each single conjugate has.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: PfaffianSystem([identity_matrix(3)] * 2, "x, y").exponential_parts()[0].multiplicity()
            3
        """
        return ZZ(self._multiplicity)

    def conjugates(self) -> int:
        """
        Return the number of joint exponential parts in this class.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: J = matrix(R, [[0, 2], [1, 0]])
            sage: PfaffianSystem([J/x^2, J/y^2], [x, y]).exponential_parts()[0].conjugates()
            2
        """
        return ZZ(prod(s for _, s in self._substitution) * fields.degree_over(self.field(), self._constants))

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
        notation = JointNotation(self._charts, parts)
        return [notation.symbolic_parts(*choice) for choice in conjugations(parts, self._constants)]

    def _text(self, typeset: bool) -> str:
        notation = JointNotation(self._charts, self._part().parts, typeset)
        words = [notation.exponential(), notation.conjugates(self._constants)]
        if self._multiplicity > 1:
            words.append(notation.common.words(f"(multiplicity {self._multiplicity})"))
        return (r"\quad " if typeset else " ").join(filter(None, words))

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)


def exponential_part(problem: PfaffianProblem, joint: JointPart) -> PfaffianExponentialPart:
    """Return the public form of a part of ``problem``."""
    q = [
        LaurentPolynomialRing(joint.field, name)({-j: c for j, c in part.q.items()})
        for name, part in zip(problem.local_names, joint.parts, strict=True)
    ]
    substitution = [(part.c, part.s) for part in joint.parts]
    return PfaffianExponentialPart(problem.space.constants, problem.charts, substitution, q, joint.multiplicity)
