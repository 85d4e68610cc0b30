"""Simple forms and formal solutions of an operator at the origin."""

from __future__ import annotations

from typing import Any, Literal, TypeVar, overload

from ....algebra import fields
from ....algebra.fields import functions
from ....algebra.types import Field, Function, Polynomial, SageMatrix
from ....errors import PrecisionError
from ....io.shapes import checked_integer, checked_order, choice
from ....results import formal_solutions
from ....results.formal_solutions import FormalSolutions
from ....support.interrupts import protected
from ....support.settings import limits
from ..algorithms import arithmetic, polynomial_matrices, series_solver, simple_operators, theta_operator
from ..results.problem import OperatorProblem
from .reduced_forms import ReducedForms

L = TypeVar("L", bound="OperatorLocalMethods")


def _checked_k(k: Any) -> int:
    result = checked_integer(k, "k", 0)
    limits.check("pole_order", result, "k")
    return result


@protected
class OperatorLocalMethods(ReducedForms):
    """The methods that act at the origin."""

    def _polynomial_ring(self, name: str | None) -> Field:
        constants = self.constant_field()
        return constants[name or fields.fresh_name("rmn", [self._field.variable_name(), *fields.names_in(constants)])]

    def indicial_matrix(self, name: str | None = None, k: int = 0) -> SageMatrix:
        r"""
        Return the polynomial matrix `L_0` in `L = \sum_j x^j L_j(\theta)`, once each row has the valuation zero.

        With ``k``, the operator is written in `x^k \theta`. ``name`` is that of the variable of the result.

        INPUT:

        - ``name`` -- the name of the variable of the result
        - ``k`` -- (default: ``0``) a nonnegative integer

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D^2, 1/x^2], [x, x*D + 1]]).indicial_matrix()
            [r^2 - r       1]
            [      0   r + 1]
        """
        return simple_operators.indicial_matrix(self._in(True), self._polynomial_ring(name), _checked_k(k))

    def is_simple(self, k: int = 0) -> bool:
        """
        Return whether :meth:`indicial_matrix` is square with a nonzero determinant.

        INPUT:

        - ``k`` -- (default: ``0``) a nonnegative integer

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: theta = DifferentialOperatorRing(R).euler_derivation()
            sage: [MatrixDifferentialOperator([[theta^2, theta], [theta, a]]).is_simple() for a in (1 + x, 2)]
            [False, True]
        """
        return polynomial_matrices.is_regular(polynomial_matrices.coefficients_of(self.indicial_matrix(k=k)))

    def indicial_polynomial(self, name: str | None = None, k: int = 0) -> Polynomial:
        r"""
        Return the monic determinant of :meth:`indicial_matrix`; the operator must be simple.

        Its degree is the number of regular solutions, and its roots are their exponents. For `k > 0`, a nonzero
        root `\lambda` belongs to solutions `\exp(\int \lambda / x^{k+1} + \dots)`.

        INPUT:

        - ``name`` -- the name of the variable of the result
        - ``k`` -- (default: ``0``) a nonnegative integer

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: theta = DifferentialOperatorRing(R).euler_derivation()
            sage: MatrixDifferentialOperator([[theta^2, 1], [2, theta + x]]).indicial_polynomial()
            r^3 - 2
        """
        self._require_square("an indicial polynomial")
        if not (determinant := self.indicial_matrix(name, k).det()):
            raise ValueError("the operator is not simple: its indicial matrix is singular; see simple_form()")
        return determinant.parent()([fields.tidy(c) for c in determinant.monic().list()])

    def _of_full_rank(self: L, what: str) -> L:
        """Return the operator, over K(x) if possible, after checking that it has a simple form."""
        self._require_square(what)
        field, entries = arithmetic.completion(self._field, self._entries)
        known = self._new(entries, field)
        if not known.is_simple() and known.rank() < self.nrows():
            if self.rank() == self.nrows():
                raise PrecisionError("the known terms of the coefficients do not determine the rank")
            raise ValueError(f"{what} needs an operator of full rank {self.nrows()}, not of rank {self.rank()}")
        return self._exact()[0]

    def has_linear_substitution(self) -> bool:
        """
        Return whether `L T` is simple for some invertible matrix `T` of functions, with the rows scaled as for `L`.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: theta = DifferentialOperatorRing(R).euler_derivation()
            sage: MatrixDifferentialOperator([[theta^2, theta], [theta, x*theta^2 + 1]]).has_linear_substitution()
            False
        """
        exact = self._of_full_rank("a linear substitution")
        return simple_operators.linear_substitution(exact._field, exact._in(True)) is not None

    @overload
    def simple_form(self: L, algorithm: str = ..., transformation: Literal[False] = ...) -> L: ...

    @overload
    def simple_form(self: L, algorithm: str = ..., *, transformation: Literal[True]) -> tuple[L, L]: ...

    def simple_form(self, algorithm: str = "substitution", transformation: bool = False) -> Any:
        r"""
        Return a simple operator whose solutions give those of this square one of full rank.

        INPUT:

        - ``algorithm`` -- ``'substitution'`` gives `L T`, with `T` over `K[1/x]` and `y = T z`, or raises
          ``ValueError`` if there is no such `T`. ``'eg'`` gives `P L` for an operator `P`, and always succeeds;
          unless `P` is unimodular, the form has more solutions than `L`.
        - ``transformation`` -- whether to return ``(form, T)`` or ``(form, P)``; both multipliers are operators

        ALGORITHM:

        LinSubs and EG_DV of El Bacha (2011, sections 3.5 and 3.6).

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: L = MatrixDifferentialOperator([[[0, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, x]]], 'theta')
            sage: form, P = L.simple_form('eg', transformation=True); form
            [          theta^2             theta]
            [                0 theta^3 + theta^2]
            sage: P * L == form, form.solution_dimension(), L.solution_dimension()
            (True, 5, 4)
            sage: L.simple_form()
            Traceback (most recent call last):
            ...
            ValueError: no linear substitution makes this operator simple; 'eg' works on every operator of full rank
        """
        choice("algorithm", algorithm, ("substitution", "eg"))
        exact = self._of_full_rank("a simple form")
        if exact.is_simple():
            form, multiplier = exact, exact**0
        elif algorithm == "eg":
            multiplier = exact._new_from(
                simple_operators.eg_reduction(exact._field, exact._in(True), True)[0].left, True
            )
            form = multiplier * exact
        elif substitution := simple_operators.linear_substitution(exact._field, exact._in(True)):
            multiplier = exact._new(substitution.right)
            form = exact * multiplier
        else:
            raise simple_operators.no_substitution()
        _confirm_simple(form, 0)
        return (form, multiplier) if transformation else form

    @overload
    def two_sided_simple_form(self: L, k: int = ..., transformation: Literal[False] = ...) -> L: ...

    @overload
    def two_sided_simple_form(self: L, k: int = ..., *, transformation: Literal[True]) -> tuple[L, L, L]: ...

    def two_sided_simple_form(self, k: int = 0, transformation: bool = False) -> Any:
        """
        Return a `k`-simple `U L V` for a square operator of full rank and of order at most one.

        `U` and `V` are invertible matrices of functions, so no solution is added. For higher orders they
        need not exist. With ``transformation``, return ``(form, U, V)``.

        INPUT:

        - ``k`` -- (default: ``0``) a nonnegative integer
        - ``transformation`` -- (default: ``False``) whether to return the multipliers too

        ALGORITHM:

        SimpleForm of El Bacha (2011, chapter 4). The leading coefficient may be singular.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: L = MatrixDifferentialOperator([[[1, 1], [1, 1 + x]], [[x^2, 0], [0, x^3]]], 'theta')
            sage: L.is_simple(1), L.two_sided_simple_form(1).is_simple(1)
            (False, True)
        """
        k = _checked_k(k)
        if max(map(arithmetic.order, self._entries)) > 1:
            raise ValueError("a two-sided simple form needs an operator of order at most 1; see simple_form()")
        exact = self._of_full_rank("a simple form")
        left, right = map(exact._new, theta_operator.two_sided_multipliers(exact._field, exact._in(True), k))
        form = left * exact * right
        _confirm_simple(form, k)
        return (form, left, right) if transformation else form

    def _localised(self: L, rhs: Any, point: Any) -> tuple[L, list[Function], int]:
        """Return the operator and a right-hand side in the root of the local coordinate they need, and its order."""
        common, values = self._with_rhs(rhs)
        common, values = (common, values) if point is None else common._moved(point, values)
        common, values, root = common._unbranched(values)
        return *common._exact(values), root

    def _solve(self, order: Any, rhs: Any, point: Any, regular: bool, *method: Any) -> FormalSolutions:
        common, values, root = self._localised(rhs, point)
        problem = OperatorProblem(common._entries, common._euler, values, common._chart, *method)
        return formal_solutions.solve(problem, checked_order(order) * root, regular)

    def regular_solutions(
        self, order: int = 6, algorithm: str = "poole", rhs: Any = None, point: Any = None, reduction: str | None = None
    ) -> FormalSolutions:
        r"""
        Return the solutions of `L y = 0` without an exponential part, as :class:`FormalSolutions`.

        The operator may have any shape, but no free functions. Every algorithm and every reduction
        returns the same series. No solution goes missing, however small ``order`` is.

        INPUT:

        - ``order`` -- the number of terms of each series
        - ``algorithm`` -- ``'poole'`` (undetermined coefficients, BCE), ``'frobenius'`` (derivatives along
          Jordan chains) or ``'pfluegel'`` (Barkatou and Pflügel, one power of the logarithm at a time)
        - ``rhs`` -- a vector `f`; the result then holds a particular solution of `L y = f`, or says that there is none
        - ``point`` -- where to solve, as for :meth:`at`; it moves ``rhs`` too
        - ``reduction`` -- for an operator that is not simple: ``'substitution'`` or ``'eg'`` as in
          :meth:`simple_form`, with spurious solutions removed, or ``'pencil'``, which shears the companion
          pencil. The default chooses among them.

        ALGORITHM:

        El Bacha (2011), chapters 2 and 3. No leading matrix is inverted.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: theta = DifferentialOperatorRing(R).euler_derivation()
            sage: L = MatrixDifferentialOperator([[theta^2, x], [1, 2*theta - 1]])
            sage: L.regular_solutions(order=2)
            3 regular solutions at x = 0:
            (
                1 - x + O(x^2),
                1 + x + O(x^2))
            (
                O(x^2) + (-1/2 + 1/2*x + O(x^2))*log(x),
                -1 + x + O(x^2) + (-1/2 - 1/2*x + O(x^2))*log(x))
            x^(1/2) * (
                -4/9*x + O(x^2),
                1 + 2/9*x + O(x^2))
            sage: L.regular_solutions(algorithm='frobenius') == L.regular_solutions()
            True
            sage: L.regular_solutions(order=2, rhs=[1/x, 0]).particular()
            ((-1/6 + O(x))*log_x^2 + (2/3 + O(x))*log_x + x^-1 + O(x), (-1/6 + O(x))*log_x^2 + 1/3*x^-1 + O(x))
        """
        choice("algorithm", algorithm, series_solver.ALGORITHMS)
        if reduction is not None:
            choice("reduction", reduction, series_solver.REDUCTIONS)
        return self._solve(order, rhs, point, True, algorithm, reduction)

    def formal_solutions(self, order: int = 6, rhs: Any = None, point: Any = None) -> FormalSolutions:
        """
        Return all formal solutions of `L y = 0`, as :class:`FormalSolutions` in the unknowns `y`.

        The arguments are those of :meth:`regular_solutions`.

        INPUT:

        - ``order`` -- (default: ``6``) a positive integer, the number of terms
        - ``rhs`` -- a vector `f`; the result then holds a particular solution of `L y = f`, or says that there is
          none
        - ``point`` -- where to solve, as for :meth:`at`; it moves ``rhs`` too

        ALGORITHM:

        The irregular solutions are those of the system of :meth:`decouple`, mapped back. With series as
        coefficients, that system only gives the exponential parts, and the companion pencil gives the series.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D^2, -1], [x, -1]]).at(oo).formal_solutions(order=2)
            2 formal solutions at x = oo:
            exp(-2/3*x^(3/2)) * x^(3/4) * (
                x^(-1) + O(x^(-2)),
                1 - 5/48*x^(-3/2) + O(x^(-2)))
              for both values of x^(1/2)
            sage: MatrixDifferentialOperator([[D, 1]]).formal_solutions()
            Traceback (most recent call last):
            ...
            ValueError: the system is underdetermined: its solutions contain 1 free function;
            use decouple() to describe them
        """
        return self._solve(order, rhs, point, regular=False)


def _confirm_simple(form: OperatorLocalMethods, k: int) -> None:
    """Raise unless a form of a truncated operator is simple whatever the unknown terms are."""
    if functions.is_truncated(form._field) and not form.is_simple(k):
        raise PrecisionError("the known terms of the coefficients do not determine a simple form")
