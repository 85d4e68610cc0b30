"""The two polygons of a perturbed system, as users see them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from sage.rings.rational_field import QQ

from .... import storage
from ....algebra import fields
from ....algebra.types import Polynomial, Rational
from ....results.polygons import NewtonPolygon
from ....results.style import Style
from ....support.interrupts import accessor, protected


class _PolygonOverFunctions(NewtonPolygon):
    """A polygon whose polynomials lie over K(x), in which the variable is the last generator."""

    def _variables(self) -> Sequence[str]:
        return [fields.ground_of(f.base_ring()).variable_names()[-1] for f in self._polynomials()[:1]]


@storage.reader("eps polygon", 1)
@protected
class EpsPolygon(_PolygonOverFunctions):
    r"""
    The `\varepsilon`-polygon of a perturbed system.

    An edge of slope `s` and length `\ell` stands for `\ell` solutions whose exponential integrand
    has degree `s` in `1/\varepsilon`. The first vertex is put at the origin.

    EXAMPLES::

        sage: from sage_odesys import PerturbedSystem
        sage: R.<x, eps> = QQ[]
        sage: PerturbedSystem([[0, 1, 0], [0, 0, 1], [-x/eps, 1/eps, 0]], x, eps).eps_polygon()
        eps-polygon with slopes 0 (length 1), 1/2 (length 2)
    """

    _format = ("eps polygon", 1)
    _name = "eps-polygon"

    def polynomial(self, slope: Rational) -> Polynomial:
        r"""
        Return the monic polynomial over K(x) of the edge with a positive slope `s`.

        Its roots are the `X` for which an exponential integrand starts with `X \varepsilon^{-s}`.

        INPUT:

        - ``slope`` -- a rational number, one of :meth:`slopes`

        EXAMPLES::

            sage: from sage_odesys import PerturbedSystem
            sage: R.<x, eps> = QQ[]
            sage: PerturbedSystem([[0, 1], [x/eps^2, 0]], x, eps).eps_polygon().polynomial(1)
            X^2 - x
        """
        if slope == 0 and 0 in self.slopes():
            raise ValueError("the edge of slope 0 has no invariant polynomial")
        return super().polynomial(slope)


@storage.reader("turning point polygon", 1)
@protected
class TurningPointPolygon(_PolygonOverFunctions):
    r"""
    The `(x, \varepsilon)`-polygon of Iwano and Sibuya.

    An edge of slope `-1/\rho` stands for the stretching `x = \varepsilon^\rho \tau`. Between two such
    exponents, the vertex `(u, v)` gives the stretched system the exponential order `\omega - u - (v + 1) \rho`,
    where `\omega` is the order for `\rho = 0`, all after removing the trace.

    EXAMPLES::

        sage: from sage_odesys import PerturbedSystem
        sage: R.<x, eps> = QQ[]
        sage: S = PerturbedSystem([[0, 1], [(x^3 - eps)/eps^2, 0]], x, eps)
        sage: polygon = S.turning_point_polygon(0); polygon
        (x, eps)-polygon with vertices (0, 3/2), (1/2, 0), (1, -1)
        sage: polygon.slopes(), polygon.lengths(), polygon.stretching_exponents()
        ([-3, -2], [1/2, 1/2], [1/3, 1/2])
        sage: polygon.polynomial(-3)
        X^2 - x^3 + 1
    """

    _format = ("turning point polygon", 1)
    _name = "(x, eps)-polygon"

    def __init__(self, vertices: Iterable[tuple[Rational, Rational]], polynomials: Iterable[Polynomial | None]) -> None:
        self._vertices = tuple((QQ(u), QQ(v)) for u, v in vertices)
        self._edges = tuple(
            ((b[1] - a[1]) / (b[0] - a[0]), b[0] - a[0], polynomial)
            for (a, b), polynomial in zip(pairwise(self._vertices), polynomials, strict=True)
        )

    def _state(self) -> tuple[Any, ...]:
        return self._vertices, tuple(polynomial for _, _, polynomial in self._edges)

    def slopes(self, repetition: bool = False) -> list[Rational]:
        """
        Return the slopes in increasing order. The lengths are fractions, so there is no ``repetition``.

        INPUT:

        - ``repetition`` -- (default: ``False``) must be false

        EXAMPLES::

            sage: from sage_odesys import PerturbedSystem
            sage: R.<x, eps> = QQ[]
            sage: PerturbedSystem([[0, 1], [x/eps^2, 0]], x, eps).turning_point_polygon(0).slopes()
            [-3/2]
        """
        if repetition:
            raise ValueError("the lengths of this polygon count no solutions, so its slopes have no repetition")
        return super().slopes()

    @accessor
    def vertices(self) -> list[tuple[Rational, Rational]]:
        """
        Return the vertices, from the one on the vertical axis on.

        EXAMPLES::

            sage: from sage_odesys import PerturbedSystem
            sage: R.<x, eps> = QQ[]
            sage: PerturbedSystem([[0, 1], [x/eps^2, 0]], x, eps).turning_point_polygon(0).vertices()
            [(0, 1/2), (1, -1)]
        """
        return list(self._vertices)

    def stretching_exponents(self) -> list[Rational]:
        r"""
        Return the `\rho` of the edges, in increasing order.

        EXAMPLES::

            sage: from sage_odesys import PerturbedSystem
            sage: R.<x, eps> = QQ[]
            sage: PerturbedSystem([[0, 1], [x/eps^2, 0]], x, eps).turning_point_polygon(0).stretching_exponents()
            [2/3]
        """
        return [-1 / slope for slope in self.slopes()]

    def polynomial(self, slope: Rational) -> Polynomial:
        r"""
        Return the polynomial of the steepest edge of the `\varepsilon`-polygon after the stretching of an edge.

        It belongs to the system without its trace, and needs a positive exponential order.

        INPUT:

        - ``slope`` -- a rational number, one of :meth:`slopes`

        EXAMPLES::

            sage: from sage_odesys import PerturbedSystem
            sage: R.<x, eps> = QQ[]
            sage: PerturbedSystem([[0, 1], [(x^2 + eps)/eps^4, 0]], x, eps).turning_point_polygon(0).polynomial(-2)
            X^2 - x^2 - 1
        """
        if any(known == slope and polynomial is None for known, _, polynomial in self._edges):
            raise ValueError(f"the edge of slope {slope} has no polynomial: its stretching leaves the order 0")
        return super().polynomial(slope)

    def _text(self, style: Style) -> str:
        return f"{self._name} with vertices " + ", ".join(map(str, self._vertices))
