"""Puiseux expansions of eigenvalues, as users see them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .... import storage
from ....algebra.matrices.function_matrices import Rows, frozen
from ....algebra.types import Expression, Field, Function, Rational, Scalar
from ....errors import VerificationError
from ....io.symbolic import principal
from ....results import generic
from ....results.bases import ClassSequence, ConjugacyClass
from ....results.chart import Chart
from ....results.notation import Notation, in_one_variable
from ....results.products import sum_text
from ....results.spelling import Spelling
from ....results.style import Style, counted
from ....results.textbook import Conjugate, point_text, written_out
from ....support.interrupts import accessor, protected
from ..algorithms import characteristic


@storage.reader("eigenvalue expansion", 1)
@protected
class EigenvalueExpansion(ConjugacyClass):
    r"""
    A conjugacy class of eigenvalues: a series in `t`, where the local coordinate is `c t^s`.

    The conjugates come from the embeddings of :meth:`field` and from the `s` values of `t`.

    EXAMPLES::

        sage: from sage_odesys import eigenvalue_expansions
        sage: R.<x> = QQ[]
        sage: [value] = eigenvalue_expansions([[0, 1], [-x, x]], 2); value
        -(-x)^(1/2) + 1/2*x - 1/8*(-x)^(3/2) + O(x^(5/2)) for both values of (-x)^(1/2)
        sage: value.field(), value.substitution(), value.series()
        (Rational Field, (-1, 2), -t - 1/2*t^2 - 1/8*t^3 + O(t^5))
        sage: value.leading_exponent(), value.multiplicity(), value.conjugates()
        (1/2, 1, 2)
        sage: value.symbolic()
        [-1/8*(-x)^(3/2) + 1/2*x - sqrt(-x), 1/8*(-x)^(3/2) + 1/2*x + sqrt(-x)]
        sage: value.verify()
        True
    """

    _format = ("eigenvalue expansion", 1)

    def __init__(self, rows: Rows, chart: Chart, c: Scalar, s: int, series: Function, multiplicity: int) -> None:
        self._rows, self._chart, self._constants = frozen(rows), chart, rows[0][0].parent().base_ring()
        self._c, self._s, self._series, self._multiplicity = c, int(s), series, int(multiplicity)
        self._coefficient_field, self._branches = series.base_ring(), self._s

    def _state(self) -> tuple[Any, ...]:
        return self._rows, self._chart, self._c, self._s, self._series, self._multiplicity

    def __eq__(self, other: object) -> bool:
        alike = isinstance(other, EigenvalueExpansion) and self._series.prec() == other._series.prec()
        return alike and super().__eq__(other)

    def __hash__(self) -> int:
        return hash((self._s, self._multiplicity, tuple(self._series.exponents())))

    @accessor
    def substitution(self) -> tuple[Scalar, int]:
        """
        Return `(c, s)` such that the local coordinate is `c t^s`.

        EXAMPLES::

            sage: from sage_odesys import eigenvalue_expansions
            sage: R.<x> = QQ[]
            sage: [value] = eigenvalue_expansions([[x, 1], [x, 0]], order=2)
            sage: value.substitution()
            (1, 2)
        """
        return self._c, ZZ(self._s)

    @accessor
    def series(self) -> Function:
        """
        Return the Laurent series in `t`, with its O-term; the eigenvalue zero has none.

        EXAMPLES::

            sage: from sage_odesys import eigenvalue_expansions
            sage: R.<x> = QQ[]
            sage: [value] = eigenvalue_expansions([[x, 1], [x, 0]], order=2)
            sage: value.series()
            t + 1/2*t^2 + 1/8*t^3 + O(t^5)
        """
        return self._series

    def leading_exponent(self) -> Rational:
        """
        Return the valuation in the local coordinate, which is ``oo`` for the eigenvalue zero.

        EXAMPLES::

            sage: from sage_odesys import eigenvalue_expansions
            sage: R.<x> = QQ[]
            sage: [value] = eigenvalue_expansions([[x, 1], [x, 0]], order=2)
            sage: value.leading_exponent()
            1/2
        """
        return QQ(self._series.valuation()) / self._s if self._series else Infinity

    def symbolic(self) -> list[Expression]:
        """
        Return all conjugates in the symbolic ring, in the user's variable and without O-terms.

        EXAMPLES::

            sage: from sage_odesys import eigenvalue_expansions
            sage: R.<x> = QQ[]
            sage: [value] = eigenvalue_expansions([[x, 1], [x, 0]], order=2)
            sage: value.symbolic()
            [1/8*x^(3/2) + 1/2*x + sqrt(x), -1/8*x^(3/2) + 1/2*x - sqrt(x)]
        """
        notation, terms = Notation.at(self._chart, self._c, self._s), in_one_variable(self._series)
        return [
            principal(notation.symbolic(terms, *choice))
            for choice in notation.conjugations(self.field(), self._constants)
        ]

    def verify(self) -> bool:
        """
        Check on the characteristic polynomial that as many eigenvalues as stated have this expansion.

        EXAMPLES::

            sage: from sage_odesys import eigenvalue_expansions
            sage: R.<x> = QQ[]
            sage: [value] = eigenvalue_expansions([[x, 1], [x, 0]], order=2)
            sage: value.verify()
            True
        """
        check_classes(self._rows, [self])
        return True

    def _conditions(self) -> list[Expression]:
        return generic.of_growths([(self._c, self._s, self._series)], self._constants)

    def _series_text(self, conjugate: Conjugate) -> str:
        return self._annotated(conjugate.style, sum_text(conjugate.style, conjugate.series(self._series)))

    def _textbook(self, style: Style) -> str:
        notation = Notation.at(self._chart, self._c, self._s)
        return style.stacked(written_out(style, notation, self.field(), self._constants, self._series_text))

    def _text(self, style: Style) -> str:
        notation = Notation.at(self._chart, self._c, self._s)
        conjugates = notation.conjugates(style, self.field(), self._constants)
        return self._annotated(style, notation.series(style, self._series), conjugates)


def check_classes(rows: Rows, classes: Sequence[EigenvalueExpansion]) -> None:
    """Raise unless each class has the stated number of eigenvalues, and no two expansions share one."""
    data = [(value._c, value._s, value._series) for value in classes]
    for value, count in zip(classes, characteristic.eigenvalues_near(rows, data), strict=True):
        if count != value._multiplicity:
            found = "the known terms do not tell how many" if count is None else count
            raise VerificationError(f"{found} eigenvalues agree with {value}")
    polynomials = [characteristic.class_polynomial(rows[0][0].parent().base_ring(), *datum) for datum in data]
    for value, datum in zip(classes, data, strict=True):
        if sum(characteristic.roots_near(polynomial, *datum) or 0 for polynomial in polynomials) != 1:
            raise VerificationError(f"another expansion agrees with {value}")


@storage.reader("eigenvalue expansions", 1)
@protected
class EigenvalueExpansions(ClassSequence[EigenvalueExpansion]):
    """
    A sequence with one :class:`EigenvalueExpansion` for each conjugacy class, by increasing leading exponent.

    EXAMPLES::

        sage: from sage_odesys import eigenvalue_expansions
        sage: R.<x> = QQ[]
        sage: values = eigenvalue_expansions([[1, x], [x, 0]], 3); values
        2 eigenvalues at x = 0:
        1 + x^2 + O(x^3)
        -x^2 + x^4 + O(x^5)
        sage: len(values), values.dimension(), values.symbolic(), values.verify()
        (2, 2, [x^2 + 1, x^4 - x^2], True)
    """

    _format = ("eigenvalue expansions", 1)

    def __init__(self, classes: Iterable[EigenvalueExpansion]) -> None:
        self._members = tuple(classes)

    def _state(self) -> tuple[Any, ...]:
        return (self._members,)

    def symbolic(self) -> list[Expression]:
        """
        Return all eigenvalues in the symbolic ring, with repetition and without O-terms.

        EXAMPLES::

            sage: from sage_odesys import eigenvalue_expansions
            sage: R.<x> = QQ[]
            sage: values = eigenvalue_expansions([[1, x], [x, 0]], order=3)
            sage: values.symbolic()
            [x^2 + 1, x^4 - x^2]
        """
        return [f for value in self._members for f in value.symbolic() for _ in range(value.multiplicity())]

    def verify(self) -> bool:
        """
        Check each class on the characteristic polynomial, that the classes are disjoint, and the count.

        EXAMPLES::

            sage: from sage_odesys import eigenvalue_expansions
            sage: R.<x> = QQ[]
            sage: values = eigenvalue_expansions([[1, x], [x, 0]], order=3)
            sage: values.verify()
            True
        """
        rows = self._members[0]._rows
        if self.dimension() != len(rows):
            raise VerificationError(f"there are {self.dimension()} eigenvalues, not {len(rows)}")
        check_classes(rows, self._members)
        return True

    def _ground(self) -> Field:
        return self[0]._constants

    def _conditions(self) -> list[Expression]:
        return generic.of_growths([(value._c, value._s, value._series) for value in self], self._ground())

    def _title(self, style: Style, point: str) -> str:
        return style.words(f"{counted(self.dimension(), 'eigenvalue')} at ") + point

    def _textbook(self, style: Style) -> str:
        point = point_text(style, [self[0]._chart], Spelling.readable(self._ground()))
        return style.titled(self._title(style, point), [value._textbook(style) for value in self])

    def _text(self, style: Style) -> str:
        point = self[0]._chart.point_text(style)
        return style.titled(self._title(style, point), [value._text(style) for value in self])
