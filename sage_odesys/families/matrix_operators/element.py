"""The element :class:`MatrixDifferentialOperator` and its parent."""

from __future__ import annotations

import operator
from typing import Any

from sage.categories.action import Action
from sage.categories.commutative_additive_groups import CommutativeAdditiveGroups
from sage.categories.rings import Rings
from sage.matrix.matrix_space import MatrixSpace
from sage.misc.inherit_comparison import InheritComparisonClasscallMetaclass
from sage.misc.latex import latex
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.structure.parent import Parent

from ... import storage
from ...algebra.types import Field, SageVector
from ...io import entries as io_entries
from ...io import shapes
from ...io.equations import linear_equations
from ...io.shapes import choice
from ...io.variables import variable_name
from ...results.spaces import SolutionSpace
from ...support.interrupts import accessor, deferred, protected
from ..first_order.element import DifferentialOperatorRing
from ..parent import ParentOverFunctions, coefficient_field
from .algorithms import arithmetic
from .methods import arguments
from .methods.data import OperatorData, is_euler
from .methods.local_methods import OperatorLocalMethods
from .results import decoupled, solution_spaces
from .results.decoupled import Decoupling


@protected
class MatrixDifferentialOperator(OperatorLocalMethods, metaclass=InheritComparisonClasscallMetaclass):
    r"""
    The operator `L = \sum_i A_i D^i`, which stands for the equations `L y = f`, of any shape and rank.

    INPUT:

    - ``coefficients`` -- the list ``[A0, A1, ...]`` of matrices, with entries as for
      :class:`LinearDifferentialSystem`; or a matrix whose entries are scalar operators and functions
    - ``derivation`` -- ``'d'`` for `D = d/dx`, or ``'theta'`` for `x \, d/dx`
    - ``variable`` -- a generator or a name, needed when there are several symbols

    Operators add and multiply with each other, with matrices and with scalars, and apply to vectors.
    Local methods act at the origin; :meth:`at` moves another point there.

    EXAMPLES::

        sage: from sage_odesys import *
        sage: R.<x> = QQ[]
        sage: L = MatrixDifferentialOperator([[[x, 0], [0, 1]], [[0, 1], [1, 0]]], derivation='theta'); L
        [    x theta]
        [theta     1]
        sage: D = DifferentialOperatorRing(R).gen()
        sage: L == MatrixDifferentialOperator([[x, x*D], [x*D, 1]])
        True
        sage: L * L - x * L
        [        theta^2           theta]
        [      theta + x theta^2 - x + 1]
        sage: L.solution_dimension(), L.regular_solutions().has_logarithms()
        (2, True)
    """

    @staticmethod
    @deferred
    def __classcall_private__(cls: Any, coefficients: Any, derivation: str = "d", variable: Any = None) -> Any:
        euler = is_euler(derivation)
        if isinstance(coefficients, OperatorData):
            if variable is not None:
                coefficients._require_variable(variable_name(variable))
            parent = coefficients.parent()
            return parent.element_class(parent, coefficients._in(euler), euler, coefficients._chart)
        raw = arguments.read(coefficients)
        field, entries = raw.converted(variable)
        parent = MatrixDifferentialOperators(field, len(entries), len(entries[0]))
        return parent.element_class(
            parent, arithmetic.rewritten(field, entries, True) if euler and raw.is_in_d else entries, euler
        )

    @classmethod
    def from_equations(cls, equations: Any, unknowns: Any, variable: Any = None) -> tuple[Any, SageVector]:
        """
        Return `(L, f)` for any number of symbolic linear equations, given as for ``desolve_system``.

        INPUT:

        - ``equations`` -- a symbolic equation, or a list of them; an expression stands for its vanishing
        - ``unknowns`` -- a function such as ``function('y')(x)``, or a list of them
        - ``variable`` -- the independent variable; by default the argument of the unknowns

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperator
            sage: t = var('t')
            sage: u, v = function('u')(t), function('v')(t)
            sage: L, f = MatrixDifferentialOperator.from_equations([diff(u, t, 2) == v, u + t*v == t^3], [u, v]); L
            [D^2  -1]
            [  1   t]
            sage: f
            (0, t^3)
        """
        parsed = linear_equations(equations, unknowns, variable)
        field, flat = io_entries.convert(parsed.labelled(), parsed.variable)
        values = iter(flat)
        matrices = [[[next(values) for _ in row] for row in rows] for rows in parsed.coefficients]
        constructor: Any = cls
        return constructor(matrices, variable=parsed.variable), vector(field, list(values))

    def decouple(self, rhs: Any = None, algorithm: str = "reduction") -> Decoupling:
        """
        Split `L y = f` into a first-order system, algebraic relations, free functions and compatibility conditions.

        INPUT:

        - ``rhs`` -- the vector `f`; by default zero
        - ``algorithm`` -- ``'reduction'``, or ``'hsw'`` for an operator of order at most one

        OUTPUT: a :class:`Decoupling`

        ALGORITHM:

        Simultaneous row and column reduction (Barkatou, El Bacha, Labahn and Pflügel 2013), or the method of
        Harris, Sibuya and Weinberg as given by El Bacha (2011, section 5.2).

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: L = MatrixDifferentialOperator([[D, x*D, 1], [1, x, 0], [0, 0, D], [D, x*D + 1, 0]])
            sage: L.decouple()
            Decoupling into a first-order system of size 1, no free functions and 1 compatibility condition
            sage: L.decouple([0, 1, 0, 1], algorithm='hsw')
            Decoupling into a first-order system of size 1, no free functions and 1 compatibility condition;
            there is no solution for this right-hand side
        """
        by_harris = choice("algorithm", algorithm, ("reduction", "hsw")) == "hsw"
        if by_harris and max(map(arithmetic.order, self._entries)) > 1:
            raise ValueError("the algorithm 'hsw' needs an operator of order at most 1; use 'reduction'")
        common, values = self._with_rhs(rhs)
        return decoupled.decouple(*common._exact(values), by_harris)

    def _solution_space(self, kind: str, rhs: Any) -> SolutionSpace:
        common, values = self._with_rhs(rhs)
        return solution_spaces.solution_space(
            decoupled.decouple(*common._rational_with(f"{kind}_solutions()", values), False), kind
        )

    def polynomial_solutions(self, rhs: Any = None) -> SolutionSpace:
        """
        Return the solutions of `L y = f` whose entries are polynomials, as a :class:`SolutionSpace`.

        ``rhs`` is the vector `f`, by default zero. There must be no free function.

        INPUT:

        - ``rhs`` -- the vector `f`; by default zero

        ALGORITHM:

        Solve the system of :meth:`decouple`, and keep what maps back to polynomials.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D^2, 0], [1, -x]]).polynomial_solutions()
            1 polynomial solution:
            (x, 1)
        """
        return self._solution_space("polynomial", rhs)

    def rational_solutions(self, rhs: Any = None) -> SolutionSpace:
        """
        Return the solutions of `L y = f` whose entries are rational functions, as a :class:`SolutionSpace`.

        ``rhs`` is the vector `f`, by default zero. There must be no free function.

        INPUT:

        - ``rhs`` -- the vector `f`; by default zero

        ALGORITHM:

        Solve the system of :meth:`decouple`, and map its solutions back.

        EXAMPLES::

            sage: from sage_odesys import *
            sage: R.<x> = QQ[]
            sage: D = DifferentialOperatorRing(R).gen()
            sage: MatrixDifferentialOperator([[D^2, 0], [1, -x]]).rational_solutions([2, 0])
            Particular rational solution:
            (x^2, x)
            2 rational solutions of the homogeneous system:
            (1, 1/x)
            (x, 1)
            sage: MatrixDifferentialOperator([[D], [D^2]]).rational_solutions([x, 0]).particular() is None
            True
        """
        return self._solution_space("rational", rhs)


@protected
class _LeftProduct(Action):
    """The product of a matrix or a scalar with an operator on its right."""

    def _act_(self, factor: Any, element: OperatorData) -> OperatorData:
        return element._times(factor, on_left=True)


@protected
class MatrixDifferentialOperators(ParentOverFunctions):
    """
    The additive group of the operators with ``nrows`` rows and ``ncols`` columns over ``F``, which is K(x) or K((x)).

    Operators coerce along extensions of K, and from K(x) to K((x)). Matrices of the same shape coerce to
    operators, and so do scalars if it is square.

    INPUT:

    - ``F`` -- K(x) or K((x)); polynomials and power series stand for their field of fractions
    - ``nrows`` -- a positive integer
    - ``ncols`` -- a positive integer; by default ``nrows``
    - ``variable`` -- the generator that is `x`, if ``F`` has several

    EXAMPLES::

        sage: from sage_odesys import MatrixDifferentialOperators
        sage: operators = MatrixDifferentialOperators(QQ['x'], 1, 2); operators
        1 x 2 matrix differential operators over Fraction Field of Univariate Polynomial Ring in x over Rational Field
        sage: operators([[[1, 0]], [[0, 1]]])
        [1 D]
        sage: operators.dimensions(), operators.constant_field()
        ((1, 2), Rational Field)
        sage: larger = operators.change_ring(QuadraticField(2)['x'])
        sage: all(larger(L) == L for L in operators.some_elements())
        True
        sage: functor, field = operators.construction(); functor(field) is operators
        True
    """

    Element = MatrixDifferentialOperator
    _format = ("matrix operators", 1)

    @staticmethod
    @deferred
    def __classcall_private__(cls: Any, F: Any, nrows: int, ncols: int | None = None, variable: Any = None) -> Any:
        shape = operator.index(nrows), operator.index(nrows if ncols is None else ncols)
        if min(shape) < 1:
            raise ValueError(f"the numbers of rows and columns must be positive, not {shape[0]} and {shape[1]}")
        return cls.__classcall__(cls, coefficient_field(F, variable), *shape)

    def __init__(self, field: Field, nrows: int, ncols: int) -> None:
        super().__init__(field, (nrows, ncols), category=CommutativeAdditiveGroups())

    def _sibling(self, field: Field, shape: Any) -> Any:
        return self if field is self.base_ring() and shape == self._shape else self._class()(field, *shape)

    def _state(self) -> tuple[Any, ...]:
        return self.base_ring(), *self._shape

    def _repr_(self) -> str:
        return "{} x {} matrix differential operators over {}".format(*self._shape, self.base_ring())

    def _latex_(self) -> str:
        return r"{}\langle D \rangle^{{{} \times {}}}".format(latex(self.base_ring()), *self._shape)

    @accessor
    def dimensions(self) -> tuple[int, int]:
        """
        Return the numbers of rows and of columns.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperators
            sage: P = MatrixDifferentialOperators(QQ['x'], 1, 3)
            sage: P.dimensions()
            (1, 3)
        """
        return ZZ(self._shape[0]), ZZ(self._shape[1])

    def _coerce_map_from_(self, other: Any) -> bool:
        if isinstance(other, MatrixDifferentialOperators):
            return super()._coerce_map_from_(other)
        is_matrix = isinstance(other, MatrixSpace)
        fits = other.dims() == self._shape if is_matrix else self._shape[0] == self._shape[1]
        scalars: Any = DifferentialOperatorRing
        return fits and scalars(self.base_ring()).has_coerce_map_from(other.base_ring() if is_matrix else other)

    def _get_action_(self, other: Any, op: Any, self_on_left: bool) -> Action | None:
        is_factor = isinstance(other, Parent) and (isinstance(other, MatrixSpace) or other in Rings())
        return _LeftProduct(other, self, True, op) if op is operator.mul and is_factor and not self_on_left else None

    def _element_constructor_(self, value: Any = 0, derivation: str | None = None) -> MatrixDifferentialOperator:
        field, (m, n) = self.base_ring(), self._shape
        if not (isinstance(value, OperatorData) or shapes.is_vector(value)):
            if m != n and value != 0:
                raise TypeError(f"a scalar gives a square operator, not a {m} x {n} one")
            value = [[value if i == j else 0 for j in range(n)] for i in range(m)]
        derivation = derivation or (value.derivation() if isinstance(value, OperatorData) else "d")
        constructor: Any = MatrixDifferentialOperator
        given = constructor(value, derivation, field.variable_name())
        if given.dimensions() != self._shape:
            raise ValueError(f"the operator is {given._shape_text()}, not {m} x {n}")
        return given._refilled(field, io_entries.into(field, given._labelled()))

    def some_elements(self) -> list[MatrixDifferentialOperator]:
        """
        Return a few operators.

        EXAMPLES::

            sage: from sage_odesys import MatrixDifferentialOperators
            sage: P = MatrixDifferentialOperators(QQ['x'], 1, 3)
            sage: P.some_elements()[0]
            [      0       x x*D + x]
        """
        m, n = self._shape
        return [
            self.element_class(self, [[(f,) * ((i + j + k) % 3) for j in range(n)] for i in range(m)], k == 1)
            for k, f in enumerate(self._some_functions())
        ]


storage.reader("matrix operators", 1)(MatrixDifferentialOperators)


@storage.reader("matrix operator", 1)
def _restore(parent: MatrixDifferentialOperators, *state: Any) -> Any:
    return parent.element_class(parent, *state)
