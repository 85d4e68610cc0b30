"""The invariants and the solutions of a system at the origin."""

from __future__ import annotations

from fractions import Fraction

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ....algebra import fields
from ....algebra.types import Polynomial, Rational
from ....io.shapes import checked_order
from ....local import forms, invariants
from ....results import formal_solutions
from ....results.exponential_parts import ExponentialPart, exponential_part
from ....results.formal_solutions import FormalSolutions
from ....results.polygons import NewtonPolygon
from ....support.interrupts import immediate, protected
from ..algorithms.stokes import stokes_directions
from ..results.plottable_lists import Directions
from .data import SystemData


def _rational(value: Fraction) -> Rational:
    return QQ(value.numerator) / value.denominator


@protected
class LocalInvariants(SystemData):
    r"""Methods for `A = x^{-p-1} (A_0 + A_1 x + \dots)` at the origin. All but the solvers ignore `b`."""

    def poincare_rank(self) -> int:
        """
        Return the Poincaré rank `p`: the order of the pole of `A` minus one, and 0 without a pole.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[4/x, -4], [2/x^2, -3/x]]).poincare_rank()
            1
        """
        return ZZ(invariants.poincare_rank(self._problem.germ))

    def true_poincare_rank(self) -> int:
        """
        Return the least Poincaré rank of an equivalent system, which is 0 at a regular point.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[4/x, -4], [2/x^2, -3/x]]).true_poincare_rank()
            0
        """
        return ZZ(invariants.true_poincare_rank(self._problem.germ))

    def moser_rank(self) -> Rational:
        r"""
        Return `p + \operatorname{rank}(A_0)/n` if `p > 0`, and else 1.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [x, 0]]).at(oo).moser_rank()
            5/2
        """
        return _rational(invariants.moser_rank(self._problem.germ))

    def moser_invariant(self) -> Rational:
        """
        Return the least Moser rank of an equivalent system, which is 1 at a regular point.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: S = LinearDifferentialSystem([[0, 1], [1/x^5, -2/x]])
            sage: S.moser_rank(), S.moser_invariant()
            (9/2, 5/2)
        """
        return _rational(forms.moser_invariant(invariants.moser_reduction(self._problem.germ)))

    def is_regular(self) -> bool:
        """
        Return whether the origin is an ordinary point or a regular singularity.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: bessel = LinearDifferentialSystem([[0, 1], [1/x^2 - 1, -1/x]])
            sage: bessel.is_regular(), bessel.at(oo).is_regular()
            (True, False)
        """
        return invariants.is_regular(self._problem.germ)

    def katz_invariant(self) -> Rational:
        """
        Return the largest degree in `1/x` of an exponential part.

        ALGORITHM:

        The first edge of :meth:`newton_polygon`.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [x, 0]]).at(oo).katz_invariant()
            3/2
        """
        return _rational(invariants.katz_invariant(self._problem.germ))

    def newton_polygon(self) -> NewtonPolygon:
        """
        Return the Newton polygon, which is that of any equivalent scalar equation.

        ALGORITHM:

        Each edge is read off a `k`-simple form (El Bacha 2011, chapter 4), after a ramification if
        its slope is not an integer.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [1/x^3, -1/x - 1/x^2]]).newton_polygon()
            Newton polygon with slopes 0 (length 1), 1 (length 1)
        """
        return NewtonPolygon((_rational(e.slope), e.length, e.polynomial) for e in invariants.edges(self._problem.germ))

    def exponential_parts(self) -> list[ExponentialPart]:
        """
        Return one :class:`ExponentialPart` for each conjugacy class, zero included. No series is computed.

        ALGORITHM:

        The formal reduction of Barkatou (1997), with the substitution `x = c t^s` that adjoins no
        needless root.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: S = LinearDifferentialSystem(matrix([[2*x, x], [x - 1, x^2]]) / x^3)
            sage: [part] = S.exponential_parts()
            sage: part.field(), part.substitution(), part.exponential_part()
            (Rational Field, (-1, 2), 2/3*t^-3 + t^-2 + 2*t^-1)
        """
        problem, _ = self._ramified
        return [exponential_part(problem, part) for part in problem.parts]

    def stokes_directions(self, anti: bool = False) -> Directions:
        r"""
        Return the exact directions in which two formal solutions exchange dominance.

        They are the angles in `[0, 2\pi)` at which the leading term of the difference of two exponential
        parts is imaginary; with ``anti``, those at which it is real, also called singular directions.
        An angle is the argument of `x - p`, or of `x` at infinity. The list has a method ``plot``.
        With parameters, the directions must not depend on them; otherwise ``ValueError`` is raised.

        INPUT:

        - ``anti`` -- (default: ``False``) whether to return the singular directions instead

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: airy = examples.airy().at(oo)
            sage: airy.stokes_directions(), airy.stokes_directions(anti=True)
            ([1/3*pi, pi, 5/3*pi], [0, 2/3*pi, 4/3*pi])
        """
        sign = -1 if self._chart.is_infinite() else 1
        parts = self.exponential_parts()
        # Comparing algebraic numbers can take PARI very long.
        with immediate(sum(part.conjugates() for part in parts) > 4):
            return Directions(stokes_directions(parts, self.constant_field(), anti, sign))

    def indicial_polynomial(self, name: str | None = None) -> Polynomial:
        r"""
        Return the monic indicial polynomial, whose degree is the number of regular solutions.

        For a simple system (see :meth:`is_simple`) it is the determinant of the pencil, and the
        exponent of each regular solution is a root. Otherwise it is that of :meth:`simple_form`, and the
        roots are the exponents modulo the integers.

        INPUT:

        - ``name`` -- the name of the variable of the result

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[1/(2*x), 1], [1, 1/x^2]]).indicial_polynomial()
            r - 1/2
        """
        germ = self._problem.germ
        return invariants.indicial_polynomial(germ).change_variable_name(name or fields.fresh_name("rmn", germ.names))

    def formal_solutions(self, order: int = 6) -> FormalSolutions:
        r"""
        Return a fundamental system of formal solutions, and a particular solution if `b \ne 0`.

        INPUT:

        - ``order`` -- each series is computed this many powers of the variable past its first term

        OUTPUT: :class:`FormalSolutions`, with one block `\Phi(t) t^C \exp(q(t))` for each conjugacy class

        ALGORITHM:

        For each class in :meth:`exponential_parts`, substitute `x = c t^s`, remove the exponential,
        and run the recurrence of a simple form. For rational entries, each further term costs a
        bounded number of matrix products.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: x, nu = var('x, nu')
            sage: bessel = LinearDifferentialSystem([[0, 1], [nu^2/x^2 - 1, -1/x]], variable=x)
            sage: bessel.formal_solutions(order=4)
            2 formal solutions at x = 0:
            x^(nu - 1) * (
                x - 1/4/(nu + 1)*x^3 + O(x^5),
                nu + (-1/4*nu - 1/2)/(nu + 1)*x^2 + (1/32*nu + 1/8)/(nu^2 + 3*nu + 2)*x^4 + O(x^5))
            x^(-nu - 1) * (
                x + 1/4/(nu - 1)*x^3 + O(x^5),
                -nu + (-1/4*nu + 1/2)/(nu - 1)*x^2 + (-1/32*nu + 1/8)/(nu^2 - 3*nu + 2)*x^4 + O(x^5))
            sage: bessel.at(oo).formal_solutions(order=2)
            2 formal solutions at x = oo:
            exp(-a*x) * x^(-1/2) * (
                1 + (-1/2*nu^2 + 1/8)*a*x^(-1) + O(x^(-2)),
                -a + (-1/2*nu^2 - 3/8)*x^(-1) + O(x^(-2)))
              for each root a of a^2 + 1
        """
        problem, root = self._ramified
        return formal_solutions.solve(problem, checked_order(order) * root, regular=False)

    def regular_solutions(self, order: int = 6) -> FormalSolutions:
        """
        Return the formal solutions without an exponential part: one block, or none.

        INPUT:

        - ``order`` -- (default: ``6``) a positive integer, the number of terms

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [1/x^3, -1/x - 1/x^2]]).regular_solutions(order=4)
            1 regular solution at x = 0:
            (
                x - x^2 + 2*x^3 - 6*x^4 + O(x^5),
                1 - 2*x + 6*x^2 - 24*x^3 + 120*x^4 + O(x^5))
            sage: LinearDifferentialSystem([[1/x^2]]).regular_solutions()
            No regular solutions at x = 0
        """
        problem, root = self._ramified
        return formal_solutions.solve(problem, checked_order(order) * root, regular=True)
