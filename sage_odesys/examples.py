r"""
Named classical systems, each with its source.

A scalar equation comes as the system for `(y, y', \dots)`. A parameter that is not given is symbolic.

EXAMPLES::

    sage: from sage_odesys import examples
    sage: examples.bessel().indicial_polynomial().degree(), examples.bessel(0).formal_solutions().has_logarithms()
    (2, True)
"""

from __future__ import annotations

from typing import Any

from sage.matrix.constructor import matrix
from sage.symbolic.ring import SR

from .families.first_order.element import LinearDifferentialSystem
from .families.perturbed.element import PerturbedSystem

__all__ = [
    "airy",
    "airy_squared",
    "apparent_point",
    "bessel",
    "euler",
    "hypergeometric",
    "modified_bessel",
    "ramified",
    "regular_double_pole",
    "weber",
]

_x = SR.var("x")


def _system(rows: Any, rhs: Any = None) -> LinearDifferentialSystem:
    constructor: Any = LinearDifferentialSystem
    return constructor(rows, rhs, _x)


def _parameter(value: Any, name: str) -> Any:
    return SR.var(name) if value is None else SR(value)


def airy() -> LinearDifferentialSystem:
    """
    Return Airy's equation `y'' = x y` (Barkatou 2017).

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.airy().scalar_operator()
        D^2 - x
    """
    return _system([[0, 1], [_x, 0]])


def airy_squared() -> LinearDifferentialSystem:
    """
    Return the equation `y''' = 4 x y' + 2 y` for the products of two Airy functions (Barkatou 2017).

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.airy_squared().is_equivalent(examples.airy().symmetric_power(2))
        True
    """
    return _system([[0, 1, 0], [0, 0, 1], [2, 4 * _x, 0]])


def bessel(nu: Any = None) -> LinearDifferentialSystem:
    r"""
    Return Bessel's equation `x^2 y'' + x y' + (x^2 - \nu^2) y = 0`: :func:`modified_bessel` with `i x` for `x`.

    INPUT:

    - ``nu`` -- a number or a symbolic expression; by default the symbol ``nu``

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.bessel(1/2).exponential_solutions().dimension()
        2
    """
    return _system([[0, 1], [_parameter(nu, "nu") ** 2 / _x**2 - 1, -1 / _x]])


def modified_bessel(nu: Any = None) -> LinearDifferentialSystem:
    r"""
    Return the equation `x^2 y'' + x y' = (x^2 + \nu^2) y` (Maddah 2015, example 1.2).

    INPUT:

    - ``nu`` -- a number or a symbolic expression; by default the symbol ``nu``

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.modified_bessel().at(oo).exponential_parts()
        [exp(x), exp(-x)]
    """
    return _system([[0, 1], [_parameter(nu, "nu") ** 2 / _x**2 + 1, -1 / _x]])


def euler() -> LinearDifferentialSystem:
    """
    Return Euler's equation `x^2 y' + y = x`, whose power series solution diverges (Barkatou 2017).

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.euler().formal_solutions(order=4).particular()
        (x - x^2 + 2*x^3 - 6*x^4 + O(x^5))
    """
    return _system([[-1 / _x**2]], [1 / _x])


def hypergeometric(a: Any = None, b: Any = None, c: Any = None) -> LinearDifferentialSystem:
    """
    Return Gauss's equation `x (1 - x) y'' + (c - (a + b + 1) x) y' = a b y` (NIST DLMF, section 15.10).

    INPUT:

    - ``a`` -- a number or a symbolic expression; by default the symbol ``a``
    - ``b`` -- a number or a symbolic expression; by default the symbol ``b``
    - ``c`` -- a number or a symbolic expression; by default the symbol ``c``

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.hypergeometric().scalar_operator().indicial_polynomial().factor()
        r * (r + c - 1)
    """
    a, b, c = _parameter(a, "a"), _parameter(b, "b"), _parameter(c, "c")
    return _system([[0, 1], [a * b / (_x * (1 - _x)), ((a + b + 1) * _x - c) / (_x * (1 - _x))]])


def regular_double_pole() -> LinearDifferentialSystem:
    """
    Return a system with a double pole and only rational solutions (Barkatou 2017, on Moser's algorithm).

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: S = examples.regular_double_pole()
        sage: S.poincare_rank(), S.is_regular(), S.rational_solutions().dimension()
        (1, True, 2)
    """
    return _system([[4 / _x, -4], [2 / _x**2, -3 / _x]])


def ramified() -> LinearDifferentialSystem:
    """
    Return a system of dimension 4 whose exponential parts at 0 form one ramified class (Barkatou 2017).

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: [part.conjugates() for part in examples.ramified().exponential_parts()]
        [4]
    """
    x = _x
    rows = [
        [-5 * x, 5 * x, -1, 4 * x],
        [0, 1 - 4 * x, -x, -2 * x],
        [2 * x + 1, 1 - 5 * x, 2 - 3 * x, 1 - 4 * x],
        [0, 4 * x, x, 1 + x],
    ]
    return _system(matrix(rows) / x**3)


def apparent_point() -> LinearDifferentialSystem:
    """
    Return the equation `x y'' = (x + 2) y' - 2 y`, whose singularity at 0 is apparent (Maddah 2015, chapter 3).

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.apparent_point().apparent_singularities()
        [x]
    """
    return _system([[0, 1], [-2 / _x, 1 + 2 / _x]])


def weber() -> PerturbedSystem:
    r"""
    Return Weber's equation `\varepsilon^2 y'' = x^2 y` for `(y, \varepsilon y')` (Maddah 2015, example 5.3).

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.weber().stretching_exponents()
        [1/2]
    """
    eps = SR.var("eps")
    constructor: Any = PerturbedSystem
    return constructor([[0, 1 / eps], [_x**2 / eps, 0]], _x, eps)
