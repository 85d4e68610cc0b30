"""One formal solution, with its logarithms written out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .. import storage
from ..algebra.fields.functions import is_zero, terms_of
from ..algebra.fields.polynomial_terms import Index
from ..algebra.types import Expression, Field, Function, SageVector, Scalar
from ..io.symbolic import principal, to_symbolic
from ..support.interrupts import accessor, protected
from . import generic
from .bases import Printed, Value
from .chart import Chart
from .notation import Notation, in_one_variable
from .products import Conversion, rational_value
from .spelling import Spelling
from .style import Style, scaled_column, signed_sum
from .textbook import Conjugate, lowest_power, solution_entries

Values: TypeAlias = Mapping[Expression, Expression]


@storage.reader("solution", 1)
@protected
class FormalSolution(Printed, Value):
    r"""
    The solution `\exp(q(t)) \, z^\lambda \sum_k \phi_k(t) \log(z)^k`, where `z = c t^s` is the local coordinate.

    These are the members of :meth:`FormalSolutions.basis`, for which `c = 1`.

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem
        sage: R.<x> = QQ[]
        sage: S = LinearDifferentialSystem([[1/(2*x), 1/x], [0, 1/(2*x)]])
        sage: y = S.formal_solutions(order=2).basis()[1]; y
        x^(1/2) * (
            O(x^2) + (1 + O(x^2))*log(x),
            1 + O(x^2) + (O(x^2))*log(x))
        sage: y.exponent(), y.exponential_part(), y.substitution(), y.field()
        (1/2, 0, (1, 1), Algebraic Field)
        sage: y.series()
        [(O(t^2), 1 + O(t^2)), (1 + O(t^2), O(t^2))]
        sage: y.symbolic()
        (sqrt(x)*log(x), sqrt(x))
    """

    _format = ("solution", 1)

    def __init__(
        self, chart: Chart, c: Scalar, s: int, q: Function, exponent: Scalar, logs: Sequence[Sequence[Function]]
    ) -> None:
        self._chart, self._c, self._s, self._q, self._exponent = chart, c, int(s), q, exponent
        self._logs = tuple(map(tuple, logs))

    def _state(self) -> tuple[Any, ...]:
        return self._chart, self._c, self._s, self._q, self._exponent, self._logs

    def __hash__(self) -> int:
        return hash((self._s, len(self._logs), tuple(self._q.exponents())))

    def field(self) -> Field:
        """
        Return the field of the coefficients.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: y = examples.airy().at(oo).formal_solutions(order=2).basis()[0]
            sage: y.field()
            Algebraic Field
        """
        return self._c.parent()

    @accessor
    def substitution(self) -> tuple[Scalar, int]:
        """
        Return `(c, s)`.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: y = examples.airy().at(oo).formal_solutions(order=2).basis()[0]
            sage: y.substitution()
            (1, 2)
        """
        return self._c, ZZ(self._s)

    @accessor
    def exponential_part(self) -> Function:
        """
        Return `q`, a polynomial in `1/t`.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: y = examples.airy().at(oo).formal_solutions(order=2).basis()[0]
            sage: y.exponential_part()
            -2/3*t^-3
        """
        return self._q

    @accessor
    def exponent(self) -> Scalar:
        r"""
        Return `\lambda`.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: y = examples.airy().at(oo).formal_solutions(order=2).basis()[0]
            sage: y.exponent()
            -1/4
        """
        return self._exponent

    def series(self) -> list[SageVector]:
        r"""
        Return the vectors `\phi_0, \phi_1, \dots` of Laurent series in `t`.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: y = examples.airy().at(oo).formal_solutions(order=2).basis()[0]
            sage: y.series()
            [(t - 5/48*t^4 + O(t^5), -1 - 7/48*t^3 + O(t^5))]
        """
        if self.field() is QQbar:
            # Until then, even a rational number prints as a decimal.
            for c in (c for entries in self._logs for f in entries for c in f.coefficients()):
                c.exactify()
        return [vector(entries[0].parent(), entries) for entries in self._logs]

    def symbolic(self) -> SageVector:
        """
        Return the known terms as a vector over the symbolic ring, in the user's variable.

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: y = examples.airy().at(oo).formal_solutions(order=2).basis()[0]
            sage: y.symbolic()[0]
            x^(1/4)*(1/sqrt(x) - 5/48/x^2)*e^(-2/3*x^(3/2))
        """
        return vector(self._expressions)

    def __call__(self, value: Any, prec: int = 53, **parameters: Any) -> SageVector:
        """
        Return the sum of the known terms at a number, in floating point with ``prec`` bits.

        Roots and logarithms take their principal values. Each parameter needs a value. There is no error bound:
        the series may diverge. At the point of the expansion the result is the limit, and ``ValueError`` is raised
        if the solution is singular there.

        INPUT:

        - ``value`` -- a number, the value of the user's variable
        - ``prec`` -- (default: ``53``) the number of bits
        - ``parameters`` -- a number for each parameter, by its name

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: y = examples.bessel(0).formal_solutions(order=30).basis()[0]
            sage: abs(y(1)[0] - bessel_J(0, 1.0)) < 1e-15
            True
            sage: y(0)
            (1.00000000000000, 0.000000000000000)
        """
        if unknown := sorted(parameters.keys() - set(map(str, self._parameters()))):
            raise ValueError(f"the solution has no parameter {unknown[0]}")
        values = {SR.var(key): SR(given) for key, given in parameters.items()}
        point = {SR.var(self._chart.coordinate.parent().variable_name()): SR(value)}
        if self._is_centre(SR(value), values):
            entries = [self._limit(entry, values) for entry in zip(*self._logs, strict=True)]
        else:
            entries = [principal(entry.subs(values)).subs(point) for entry in self._expressions]
        return vector([_numerical(entry).n(prec) for entry in entries])

    def _is_centre(self, value: Expression, values: Values) -> bool:
        if self._chart.is_infinite() or value.is_infinity():
            return self._chart.is_infinite() and value.is_infinity()
        return bool((to_symbolic(self._chart.centre()).subs(values) - value).expand().is_trivial_zero())

    def _limit(self, entry: Sequence[Function], values: Values) -> Expression:
        """Return the value of one entry at the point of the expansion, where only a constant term counts."""
        exponent, limit = to_symbolic(self._exponent).subs(values), SR.zero()
        for logarithms, f in enumerate(entry):
            for k, c in terms_of(f):
                power, coefficient = _numerical(exponent + QQ(k) / self._s), to_symbolic(c).subs(values)
                if coefficient.is_trivial_zero() or (not self._q and power.real() > 0):
                    continue
                if self._q or logarithms or not power.is_zero():
                    raise ValueError(f"the solution is singular at {self._chart.point_text()}")
                limit = coefficient
        return limit

    @cached_property
    def _notation(self) -> Notation:
        return Notation.at(self._chart, self._c, self._s)

    @cached_property
    def _expressions(self) -> list[Expression]:
        return self._symbolic(to_symbolic, (0,))

    def _symbolic(self, convert: Conversion, branch: Index) -> list[Expression]:
        """Return the entries, with constants mapped by ``convert``, for one of the `s` values of `t`."""
        return [principal(entry) for entry in self._with_powers(convert, branch)]

    def _with_powers(self, convert: Conversion, branch: Index) -> list[Expression]:
        """Return :meth:`_symbolic` with every power written as one, whichever value Sage gives it."""
        [place] = self._notation.places
        base = to_symbolic(place.base)

        def expression(f: Function) -> Expression:
            return self._notation.symbolic(in_one_variable(f), convert, branch)

        growth, logarithm, result = expression(self._q).exp(), place.z_power * base.log(), []
        for entry in zip(*self._logs, strict=True):
            shift = self._cancelled_pole(entry)
            series = sum(expression(f.shift(-shift)) * logarithm**k for k, f in enumerate(entry))
            front = growth * base ** convert((self._exponent + shift) * place.z_power)
            result.append(_kept_apart(front, SR(series)) if self.field() is QQbar else front * series)
        return result

    def _cancelled_pole(self, entry: Sequence[Function]) -> int:
        """Return the order of a pole in front that the series cancels; ``subs`` at the point would fail on it."""
        exponent = rational_value(self._exponent)
        if exponent is None or exponent.denominator() > 1 or self._s > 1 or self._c != 1 or self._chart.is_infinite():
            return 0
        return -int(exponent) if 0 < -exponent <= lowest_power(entry) else 0

    def _normalised(self) -> FormalSolution:
        """
        Return a constant multiple whose first entry with known terms starts at `t^0`, and with the coefficient one.

        The coefficient stays if dividing by it would exclude further values of the parameters.
        """
        entry = next((entry for entry in zip(*self._logs, strict=True) if any(entry)), None)
        if entry is None:
            return self
        low, highest = lowest_power(entry), next(f for f in reversed(entry) if f)
        scale = ~highest[highest.valuation()]
        if generic.denominators([scale]):
            scale = self.field().one()
        logs = [[f if is_zero(f) else f.shift(-low) * scale for f in entries] for entries in self._logs]
        return FormalSolution(self._chart, self._c, self._s, self._q, self._exponent + QQ(low) / self._s, logs)

    def _ground(self) -> Field:
        return self.field()

    def _conditions(self) -> list[Expression]:
        return generic.of_solutions([self], self.field())

    def _column(self, conjugate: Conjugate) -> str:
        return conjugate.style.column(solution_entries(self, conjugate.convert, conjugate.branches, conjugate.style))

    def _textbook(self, style: Style) -> str:
        return self._column(Conjugate(style, self._notation, Spelling.readable(self.field()), (0,)))

    def _mapped(self, convert: Callable[[Scalar], Scalar], scale: Scalar) -> FormalSolution:
        """Return the conjugate with constants mapped by ``convert`` and ``scale * t`` for `t`, which makes `c = 1`."""
        field = scale.parent()
        polynomials, series = self._q.parent().change_ring(field), self._logs[0][0].parent().change_ring(field)
        powers = {0: field.one()}

        def moved(k: int, c: Scalar) -> Scalar:
            if k not in powers:
                powers[k] = scale**k
            return convert(c) * powers[k] if c else field.zero()

        def image(f: Function) -> Function:
            low = int(f.valuation()) if f else 0
            return series([moved(k, c) for k, c in enumerate(f.list(), low)]).shift(low).add_bigoh(f.prec())

        q = polynomials({k: moved(k, c) for k, c in terms_of(self._q)})
        return FormalSolution(
            self._chart, field.one(), self._s, q, convert(self._exponent), [[*map(image, v)] for v in self._logs]
        )

    def _text(self, style: Style) -> str:
        notation, factors = self._notation, []
        [place] = notation.places
        if self._q:
            factors.append(style.call("exp", notation.series(style, self._q)))
        if self._exponent:
            factors.append(place.power_text(style, self._exponent * place.z_power))
        entries = []
        for entry in zip(*self._logs, strict=True):
            summands = [notation.series(style, entry[0])]
            for k, f in enumerate(entry[1:], 1):
                coefficient = style.bracket(notation.series(style, f * f.base_ring()(place.z_power**k)))
                summands.append(style.times([coefficient, place.logarithm_text(style, k)]))
            entries.append(signed_sum(summands))
        return scaled_column(factors, entries)


def _kept_apart(front: Expression, series: Expression) -> Expression:
    """Return a product in which Sage does not move a common denominator out of the series."""
    if series.operator() is not add_vararg or not front.variables():
        return front * series
    return series.mul(*(front.operands() if front.operator() is mul_vararg else [front]), hold=True)


def _numerical(expression: Expression) -> Expression:
    """Return ``expression`` after checking that it is a number."""
    if missing := sorted(map(str, expression.variables())):
        raise ValueError(f"{missing[0]} needs a numerical value")
    return expression
