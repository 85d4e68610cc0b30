"""Scalar differential operators as ring elements."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any, TypeVar

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.structure.element import RingElement, get_coercion_model
from sage.structure.richcmp import op_EQ, op_NE
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from .... import storage
from ....algebra import ore
from ....algebra.fields import functions
from ....algebra.types import Field, Function
from ....io import entries, shapes
from ....io.analytic import expression_of
from ....io.substitution import in_functions, parameters_of
from ....results.bases import Printed
from ....results.style import Style, signed_sum
from ....support.interrupts import accessor, protected
from ...parameters import WithParameters

L = TypeVar("L", bound="OperatorArithmetic")


@protected
class OperatorArithmetic(Printed, WithParameters, RingElement):
    r"""The operator `\sum a_i D^i`, with `D f = f D + f'`."""

    def __init__(self, parent: Any, coefficients: Iterable[Function]) -> None:
        RingElement.__init__(self, parent)
        self._coefficients = ore.normalized(coefficients)

    def _new(self: L, coefficients: Iterable[Function]) -> L:
        result: L = self.parent().element_class(self.parent(), coefficients)
        return result

    def _over(self: L, field: Field, coefficients: Iterable[Function]) -> L:
        ring = self.parent().change_ring(field)
        result: L = ring.element_class(ring, coefficients)
        return result

    def _parameter_names(self) -> list[str]:
        return parameters_of(self.base_ring().base_ring())

    def _substituted(self: L, assignments: Mapping[str, Any]) -> L:
        return self._over(*in_functions(self.base_ring(), self._coefficients, assignments))

    def _extended(self: L, constant: Any) -> L:
        values = {"the constants": constant, **shapes.labelled(self._coefficients, "coefficient")}
        field, (_, *coefficients) = entries.convert(values, within=self.base_ring())
        return self._over(field, coefficients)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("operator", 1, self.parent(), self._coefficients)

    def _richcmp_(self, other: OperatorArithmetic, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        mine, theirs = self._coefficients, other._coefficients
        return (len(mine) == len(theirs) and all(map(functions.identical, mine, theirs))) == (op == op_EQ)

    def __hash__(self) -> int:
        if len(self._coefficients) > 1 or functions.is_lazy(self.base_ring()):
            return hash(tuple(map(functions.fingerprint, self._coefficients)))
        # An operator of order zero is equal to its coefficient.
        return hash(functions.known_part(self[0]) if functions.is_truncated(self.base_ring()) else self[0])

    def __bool__(self) -> bool:
        return bool(self._coefficients)

    def _text(self, style: Style) -> str:
        name = self.parent().latex_variable_names()[0] if style.typeset else self.parent().variable_name()
        summands = []
        for i, f in reversed(list(enumerate(self._coefficients))):
            if functions.is_zero(f):
                continue
            text, power = style.show(f), style.power(name, i, atomic=True)
            if style.typeset and i and text not in ("1", "-1"):
                summands.append(f"{style.factor(text)} {power}")
            else:
                summands.append(style.product(text, power))
        return signed_sum(summands)

    def _add_(self: L, other: L) -> L:
        return self._new(ore.add(self._coefficients, other._coefficients))

    def _neg_(self: L) -> L:
        return self._new(ore.negate(self._coefficients))

    def _sub_(self: L, other: L) -> L:
        return self._add_(other._neg_())

    def _mul_(self: L, other: L) -> L:
        return self._new(ore.multiply(self._coefficients, other._coefficients))

    def _div_(self: L, other: L) -> L:
        quotient, remainder = self.right_quo_rem(other)
        if remainder:
            raise ArithmeticError(f"{other} is not a right factor of {self}; use right_quo_rem or left_quo_rem")
        return quotient

    def __invert__(self: L) -> L:
        result: L = self.parent().one()._div_(self)
        return result

    def _floordiv_(self: L, other: L) -> L:
        return self.right_quo_rem(other)[0]

    def _mod_(self: L, other: L) -> L:
        return self.right_quo_rem(other)[1]

    def __getitem__(self, i: int) -> Function:
        return self._coefficients[i] if 0 <= i < len(self._coefficients) else self.base_ring().zero()

    def __iter__(self) -> Any:
        return iter(self._coefficients)

    def __call__(self, f: Any = None, **values: Any) -> Any:
        """
        Apply the operator to a rational function, a series or a symbolic expression.

        INPUT:

        - ``f`` -- a rational function, a series or a symbolic expression; without it, the result is :meth:`subs`
        - ``values`` -- values for parameters, which are put in first

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D^2 + 1)(1/x), (D^2 + 1)(sin(SR(x)))
            ((x^2 + 2)/x^3, 0)
        """
        if f is None or values:
            return self.subs(**values) if f is None else self.subs(**values)(f)
        if isinstance(f, Expression):
            if not (functions.is_rational(self.base_ring()) or functions.is_analytic(self.base_ring())):
                raise TypeError("an operator with series coefficients cannot be applied to a symbolic expression")
            x = SR.var(self.base_ring().variable_name())
            return sum((expression_of(a) * f.derivative(x, i) for i, a in enumerate(self._coefficients)), SR.zero())
        labelled = {"the argument": f, **shapes.labelled(self._coefficients, "coefficient")}
        field, (g, *coefficients) = entries.convert(labelled, within=self.base_ring())
        summands = []
        for a in coefficients:
            summands.append(functions.times(a, g))
            g = functions.derivative(g)
        return functions.total(field, summands)

    def order(self) -> int:
        """
        Return the highest power of `D`, which is -1 for the zero operator.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D^2 - x).order()
            2
        """
        return ZZ(ore.order(self._coefficients))

    degree = order

    @accessor
    def list(self) -> Any:
        """
        Return the coefficients of `1, D, D^2, ...`, which stand on the left.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D * x).list()
            [1, x]
        """
        return [*self._coefficients]

    def leading_coefficient(self) -> Function:
        """
        Return the coefficient of the highest power of `D`.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (x*D + 1).leading_coefficient()
            x
        """
        return self[self.order()]

    def is_unit(self) -> bool:
        """
        Return whether the operator is invertible, that is, of order zero.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: DifferentialOperatorRing(QQ['x']).gen().is_unit()
            False
        """
        return bool(self.order() == 0)

    def monic(self: L) -> L:
        """
        Return the operator divided on the left by its leading coefficient.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (x*D + 1).monic()
            D + 1/x
        """
        return self._new(ore.monic(self._coefficients))

    def adjoint(self: L) -> L:
        r"""
        Return `\sum (-D)^i a_i`.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (x*D^2).adjoint()
            x*D^2 + 2*D
        """
        return self._new(ore.adjoint(self._coefficients))

    def _binary(self: L, other: Any) -> tuple[L, ore.Operator, ore.Operator]:
        left, right = get_coercion_model().canonical_coercion(self, other)
        return left, left._coefficients, right._coefficients

    def right_quo_rem(self: L, other: Any) -> tuple[L, L]:
        """
        Return `Q` and `R` of lower order than ``other`` with ``self == Q * other + R``.

        The operators ``//`` and ``%`` give the two separately, and ``/`` gives `Q` if `R = 0`.

        INPUT:

        - ``other`` -- an operator or a function

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D^2).right_quo_rem(D - x)
            (D + x, x^2 + 1)
        """
        common, *pair = self._binary(other)
        quotient, remainder = ore.right_divide(*pair)
        return common._new(quotient), common._new(remainder)

    quo_rem = right_quo_rem

    def left_quo_rem(self: L, other: Any) -> tuple[L, L]:
        """
        Return `Q` and `R` of lower order than ``other`` with ``self == other * Q + R``.

        INPUT:

        - ``other`` -- an operator or a function

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D^2).left_quo_rem(D - x)
            (D + x, x^2 - 1)
        """
        common, *pair = self._binary(other)
        quotient, remainder = ore.left_divide(*pair)
        return common._new(quotient), common._new(remainder)

    def gcrd(self: L, other: Any) -> L:
        """
        Return the monic greatest common right divisor, whose solutions are the common ones.

        INPUT:

        - ``other`` -- an operator or a function

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D^2).gcrd(x^2*D^2 - 2*x*D + 2)
            D - 1/x
        """
        common, *pair = self._binary(other)
        return common._new(ore.gcrd(*pair))

    def lclm(self: L, other: Any) -> L:
        """
        Return the monic least common left multiple, whose solutions are the sums of those of both operators.

        INPUT:

        - ``other`` -- an operator or a function

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: D.lclm(x*D - 1)
            D^2
        """
        common, *pair = self._binary(other)
        return common._new(ore.lclm(*pair))

    def ore_algebra_operator(self) -> Any:
        """
        Return the operator as one of the package ore_algebra, which must be installed.

        The way back is the ring's conversion, as in ``L.parent()(L.ore_algebra_operator())``.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D^2 - x).ore_algebra_operator()  # optional - ore_algebra
            Dx^2 - x
        """
        field = self.base_ring()
        if not functions.is_rational(field):
            raise TypeError("ore_algebra does not take series as coefficients")
        base = field.ring() if all(f.denominator().is_one() for f in self._coefficients) else field
        algebra = import_module("ore_algebra").OreAlgebra(base, f"D{field.variable_name()}")
        return algebra([base(f) for f in self._coefficients])

    def ore_polynomial(self) -> Any:
        """
        Return the operator as one of Sage's Ore polynomials; the coefficients must be rational.

        EXAMPLES::

            sage: from sage_odesys import DifferentialOperatorRing
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: (D^2 - x).ore_polynomial().parent()
            Ore Polynomial Ring in D over Fraction Field of Univariate Polynomial Ring in x
            over Rational Field twisted by d/dx
        """
        field = self.base_ring()
        if not functions.is_rational(field):
            raise TypeError("Sage's Ore polynomials do not take series as coefficients")
        return OrePolynomialRing(field, field.derivation(field.gen()), self.parent().variable_name())(self.list())
