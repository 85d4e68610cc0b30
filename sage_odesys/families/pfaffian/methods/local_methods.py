"""The invariants, the normal forms and the solutions of a Pfaffian system at the origin."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal, TypeVar, overload

from sage.rings.integer_ring import ZZ

from ....algebra.fields import functions
from ....algebra.matrices import Matrix, linear
from ....algebra.types import Rational, SageMatrix
from ....io import entries
from ....io.shapes import checked_order
from ....io.variables import position
from ....results.chart import Chart
from ....support.interrupts import protected
from ...first_order.element import system_at
from ..algorithms import rank_reduction, splitting
from ..algorithms.connection import Connection
from ..algorithms.least_minors import column_reduction
from ..results.blocks import solve_block
from ..results.exponential_parts import PfaffianExponentialPart, exponential_part
from ..results.problem import PfaffianProblem
from ..results.solutions import PfaffianFormalSolutions
from .data import PfaffianData, public_matrix

S = TypeVar("S", bound="PfaffianLocalMethods")


@protected
class PfaffianLocalMethods(PfaffianData):
    r"""
    Methods for `A_i = x_i^{-p_i-1} (A_{i,0} + A_{i,1} x_i + \dots)` at the origin, which need normal crossings.

    An argument ``i`` is a variable: its generator, its name, or its position from 0 on.
    """

    def _crossing(self) -> Connection:
        self._exact().require_normal_crossings()
        return self._connection

    def _local(self) -> Connection:
        self._integrable()
        return self._crossing()

    @cached_property
    def _problem(self) -> PfaffianProblem:
        return PfaffianProblem(self._local(), self._charts)

    @cached_property
    def _associated(self) -> list[Any]:
        connection, result = self._local(), []
        for i, (name, chart) in enumerate(zip(self._names, self._charts, strict=True)):
            line = functions.rational_functions(self._space.constants, name)
            [coordinate] = entries.into(line, {"the coordinate": chart.coordinate})
            result.append(system_at(Chart(coordinate), connection.associated(i), [line.zero()] * connection.size))
        return result

    def _form(self, form: Connection, T: Matrix, transformation: bool) -> Any:
        system = self._new(form)
        return (system, public_matrix(T)) if transformation else system

    def associated_system(self, i: Any) -> Any:
        """
        Return the ordinary system `dY/dx_i = A_i Y`, with the other variables set to zero.

        It has the same exponential parts in `x_i` as this system (Maddah 2015, theorem 7.3).

        INPUT:

        - ``i`` -- a variable: its generator, its name, or its position from 0 on

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: PfaffianSystem([[[1/x^2 + y]], [[x + 2/y]]], [x, y]).associated_system(y)
            Linear differential system dY/dy = A*Y with A =
            [2/y]
        """
        return self._associated[position(i, self._names)]

    def poincare_rank(self) -> tuple[int, ...]:
        """
        Return the `p_i`: the order of the pole of `A_i` in `x_i` minus one, and 0 without a pole.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: PfaffianSystem([[[0, y/x^3], [0, 0]], [[1/y, 0], [0, 0]]], [x, y]).poincare_rank()
            (2, 0)
        """
        return tuple(map(ZZ, (self._connection if self._precision else self._crossing()).ranks))

    def leading_matrix(self, i: Any) -> SageMatrix:
        """
        Return `A_{i,0}`, the value of `x_i^{p_i+1} A_i` at `x_i = 0`, for a variable ``i``.

        INPUT:

        - ``i`` -- a variable: its generator, its name, or its position from 0 on

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: PfaffianSystem([[[0, y/x^3], [0, 0]], [[1/y, 0], [0, 0]]], [x, y]).leading_matrix(x)
            [0 y]
            [0 0]
        """
        connection, i = self._crossing(), position(i, self._names)
        return public_matrix(self._space.lifted_matrix(connection.leading_matrix(i), i))

    def true_poincare_rank(self) -> tuple[int, ...]:
        """
        Return the least Poincaré ranks of an equivalent system; :meth:`rank_reduced_form` attains all at once.

        ALGORITHM:

        They are those of the associated systems (Maddah 2015, corollary 7.2).

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: PfaffianSystem([[[0, y/x^3], [0, 0]], [[1/y, 0], [0, 0]]], [x, y]).true_poincare_rank()
            (0, 0)
        """
        return tuple(system.true_poincare_rank() for system in self._associated)

    def katz_invariant(self) -> tuple[Rational, ...]:
        """
        Return for each variable the largest degree in `1/x_i` of an exponential part.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: PfaffianSystem([[[0, 1], [1/x^3, 0]], [[1/y^3, 0], [0, 1/y^3]]], [x, y]).katz_invariant()
            (1/2, 2)
        """
        return tuple(system.katz_invariant() for system in self._associated)

    def is_regular(self) -> bool:
        """
        Return whether the origin is an ordinary point or a regular singularity: all exponential parts vanish.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[1/x]], [[1]]], [x, y])
            sage: S.is_regular(), S.at([0, oo]).is_regular()
            (True, False)
        """
        return all(system.is_regular() for system in self._associated)

    def is_compatible(self, T: Any, weakly: bool = False) -> bool:
        """
        Return whether the transformation `Y = T Z` keeps the normal crossings and raises no Poincaré rank.

        With ``weakly=True``, only the normal crossings count (Maddah 2015, definitions 7.1 and 7.2).

        INPUT:

        - ``T`` -- an invertible square matrix or list of rows
        - ``weakly`` -- (default: ``False``) whether only the normal crossings count

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[0, 1/x], [0, 0]], zero_matrix(2)], [x, y])
            sage: shears = [diagonal_matrix([f, 1]) for f in (1/x, x, y)]
            sage: [(S.is_compatible(T), S.is_compatible(T, weakly=True)) for T in shears]
            [(True, True), (False, True), (False, False)]
        """
        ranks, image = self.poincare_rank(), self.gauge_transform(T)
        if not image.has_normal_crossings():
            return False
        return weakly or all(new <= old for new, old in zip(image.poincare_rank(), ranks, strict=True))

    @overload
    def split_form(self: S, order: int = ..., transformation: Literal[False] = ...) -> S: ...

    @overload
    def split_form(self: S, order: int = ..., *, transformation: Literal[True]) -> tuple[S, SageMatrix]: ...

    def split_form(self, order: int = 6, transformation: bool = False) -> Any:
        r"""
        Return a block diagonal system that is equivalent under an invertible power series `T`.

        Two eigenvalues of the constant term of `x_i^{p_i+1} A_i` go to different blocks if they are not conjugate
        and, when `p_i = 0`, do not differ by an integer. All variables are used together.

        INPUT:

        - ``order`` -- `T` and the matrices `x_i^{p_i+1} B_i` of the form are cut below this total degree; there
          `x_i^{p_i+1} (A_i T - \partial_i T - T B_i)` vanishes
        - ``transformation`` -- whether to return ``(form, T)``

        Unless these polynomials happen to be exact, the form has a finite :meth:`precision`, and refuses the
        methods that need more than its known terms.

        ALGORITHM:

        Theorem 7.2 of Maddah (2015), with the condition for `p_i = 0` that is missing there.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[1/x^2, 1], [0, 0]], zero_matrix(2)], [x, y]).gauge_transform([[1, y], [0, 1]])
            sage: form, T = S.split_form(4, transformation=True)
            sage: form
            Pfaffian system dY/dx = A_x*Y, dY/dy = A_y*Y known below total degree 4 past the poles, with
            A_x =
            [1/x^2     0]
            [    0     0]
            A_y =
            [0 0]
            [0 0]
            sage: T
            [               1 -2*x^3 - x^2 - y]
            [               0                1]
        """
        return self._form(*splitting.split(self._local(), checked_order(order)), transformation)

    def is_split(self) -> bool:
        """
        Return whether the system is block diagonal, up to the order of the unknowns, as finely as :meth:`split_form`.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[1/x^2, 1], [0, 0]], zero_matrix(2)], [x, y])
            sage: S.is_split(), S.split_form(3).is_split()
            (False, True)
        """
        return splitting.is_split(self._connection if self._precision else self._local())

    @overload
    def column_reduced_form(self: S, i: Any, transformation: Literal[False] = ...) -> S: ...

    @overload
    def column_reduced_form(self: S, i: Any, transformation: Literal[True]) -> tuple[S, SageMatrix]: ...

    def column_reduced_form(self, i: Any, transformation: bool = False) -> Any:
        """
        Return an equivalent system in which the last columns of `A_{i,0}` vanish and the others are independent.

        The transformation is free of `x_i` and invertible at the origin. It exists exactly when the columns of
        `A_{i,0}` generate a free module over the power series, as they always do in two variables (Maddah 2015,
        section 8.3); otherwise ``ValueError`` is raised.

        INPUT:

        - ``i`` -- a variable: its generator, its name, or its position from 0 on
        - ``transformation`` -- (default: ``False``) whether to return `T` too

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[1/x^2, 0], [0, 0]], zero_matrix(2)], [x, y]).gauge_transform([[1, y], [0, 1]])
            sage: form, U = S.column_reduced_form(x, transformation=True)
            sage: S.leading_matrix(x), U, form.leading_matrix(x)
            (
            [1 y]  [ 1 -y]  [1 0]
            [0 0], [ 0  1], [0 0]
            )
        """
        connection, i = self._local(), position(i, self._names)
        if (U := column_reduction(self._space.others[i], connection.leading_matrix(i))) is None:
            raise ValueError(
                f"the columns of the leading matrix in {self._names[i]} generate a module that is not free, "
                "so no transformation that is invertible at the origin reduces them"
            )
        U = self._space.lifted_matrix(U, i)
        return self._form(connection.transformed(U), U, transformation)

    def is_column_reduced(self, i: Any) -> bool:
        """
        Return whether the nonzero columns of `A_{i,0}` come first and are independent, for a variable ``i``.

        INPUT:

        - ``i`` -- a variable: its generator, its name, or its position from 0 on

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[0, 1/x^2], [0, 0]], zero_matrix(2)], [x, y])
            sage: S.is_column_reduced(x), S.column_reduced_form(x).is_column_reduced(x)
            (False, True)
        """
        leading = self._crossing().leading_matrix(position(i, self._names))
        rank = linear.rank(leading)
        return all(j < rank for _, j in leading.support())

    @overload
    def rank_reduced_form(self: S, transformation: Literal[False] = ...) -> S: ...

    @overload
    def rank_reduced_form(self: S, transformation: Literal[True]) -> tuple[S, SageMatrix]: ...

    def rank_reduced_form(self, transformation: bool = False) -> Any:
        """
        Return an equivalent system with normal crossings whose Poincaré ranks are the true ones.

        With ``transformation=True``, return ``(form, T)`` with an exact, compatible `T`. In two variables, the
        ranks of the leading matrices are minimal too, wherever `p_i > 0`.

        INPUT:

        - ``transformation`` -- (default: ``False``) whether to return `T` too

        ALGORITHM:

        Moser's reduction in each variable, with column reductions over the power series in the others (Maddah 2015,
        algorithm 8). Where a module is not free, `T` is a basis of the one that the formal solutions span.

        EXAMPLES:

        The columns of the leading matrix in `x` generate a module that is not free::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y, z> = QQ[]
            sage: A = matrix([[0, y, z], [0, 0, 0], [0, 0, 0]]) / x^2
            sage: S = PfaffianSystem([A, diagonal_matrix([0, -1/y, 0]), diagonal_matrix([0, 0, -1/z])], [x, y, z])
            sage: form, T = S.rank_reduced_form(transformation=True)
            sage: S.poincare_rank(), form.poincare_rank(), T.diagonal(), S.gauge_transform(T) == form
            ((1, 0, 0), (0, 0, 0), [x, -x, -x], True)
        """
        return self._form(*rank_reduction.rank_reduction(self._local(), self.true_poincare_rank()), transformation)

    def is_rank_reduced(self) -> bool:
        """
        Return whether the Poincaré ranks are the true ones.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: S = PfaffianSystem([[[0, y/x^3], [0, 0]], [[1/y, 0], [0, 0]]], [x, y])
            sage: S.is_rank_reduced(), S.rank_reduced_form().is_rank_reduced()
            (False, True)
        """
        return self.poincare_rank() == self.true_poincare_rank()

    def exponential_parts(self) -> list[PfaffianExponentialPart]:
        """
        Return one :class:`PfaffianExponentialPart` for each conjugacy class, zero included.

        Each holds the parts in all variables that belong to one solution. The parts in a single variable are
        ``associated_system(i).exponential_parts()``.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: D = diagonal_matrix(R, [1, -1])
            sage: PfaffianSystem([D/x^2, -D/y^2], [x, y]).gauge_transform([[1, y], [x, 1]]).exponential_parts()
            [exp(x^(-1) - y^(-1)), exp(-x^(-1) + y^(-1))]
        """
        return [exponential_part(self._problem, part) for part in self._problem.parts]

    def formal_solutions(self, order: int = 6) -> PfaffianFormalSolutions:
        r"""
        Return a fundamental system of formal solutions.

        INPUT:

        - ``order`` -- each series is computed for this many total degrees, from that of its first term on

        OUTPUT: :class:`PfaffianFormalSolutions`, with one block `\Phi(t) \prod_i t_i^{C_i} \exp(q_i(t_i))` for each
        class in :meth:`exponential_parts`

        ALGORITHM:

        The first equation is solved as a perturbation of its associated system, by a power series in the other
        variables. That leaves a Pfaffian system with normal crossings in these, and so on. Unlike algorithm 7 of
        Maddah (2015), this needs no rank reduction, and works for any number of variables.

        EXAMPLES::

            sage: from sage_odesys import PfaffianSystem
            sage: R.<x, y> = QQ[]
            sage: A = matrix([[-y, x - y^2], [1, y]]) / x^2
            sage: solutions = PfaffianSystem([A, [[-1/y^2, -1], [0, -1/y^2]]], [x, y]).formal_solutions(order=2)
            sage: solutions
            2 formal solutions at x = 0, y = 0:
            exp(-2*x^(-1/2) + y^(-1)) * x^(-1/4) * (
                x^(1/2) - y - 1/16*x - 3/16*x^(1/2)*y + 9/512*x^(3/2) + 15/512*x*y + O(x^(1/2), y)^4,
                1 + 3/16*x^(1/2) - 15/512*x + 105/8192*x^(3/2) + O(x^(1/2), y)^4)
              for both values of x^(1/2)
            sage: solutions.verify()
            True
        """
        order = checked_order(order)
        blocks = [solve_block(self._problem, part, order) for part in self.exponential_parts()]
        return PfaffianFormalSolutions(self._problem, blocks)
