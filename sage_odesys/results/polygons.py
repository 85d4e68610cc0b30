"""Newton polygons, as users see them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from sage.plot.line import line2d
from sage.plot.point import point2d
from sage.plot.polygon import polygon2d
from sage.plot.text import text
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .. import storage
from ..algebra.types import Expression, Polynomial, Rational
from ..support.interrupts import accessor, protected
from . import generic
from .bases import Printed, Value
from .style import Style


def plot_polygon(vertices: Sequence[tuple[Rational, Rational]], **options: Any) -> Any:
    """Draw a lower convex hull, given its vertices from left to right."""
    (left, _), (right, _) = vertices[0], vertices[-1]
    low, high = min(y for _, y in vertices), max(y for _, y in vertices)
    margin = max(high - low, 1) / QQ(4)
    frame = {"frame": True, "axes": False, "gridlines": True, "aspect_ratio": "automatic", "ymin": low - margin / 2}
    picture = polygon2d(
        [*vertices, (right, high + margin), (left, high + margin)], color="steelblue", alpha=0.15, **frame
    )
    picture += line2d(vertices, **{"color": "steelblue", "thickness": 2, **options})
    picture += point2d(vertices, color="black", size=40, zorder=5)
    for (x0, y0), (x1, y1) in pairwise(vertices):
        place = (x0 + x1) / 2, (y0 + y1) / 2 + margin / 4
        side = "right" if y1 > y0 else "left" if y1 < y0 else "center"
        picture += text(f"slope {(y1 - y0) / (x1 - x0)}", place, color="black", fontsize=12, horizontal_alignment=side)
    return picture


@storage.reader("polygon", 1)
@protected
class NewtonPolygon(Printed, Value):
    r"""
    The Newton polygon of a system or an operator at a point.

    An edge of slope `\kappa` and length `\ell` stands for `\ell` solutions whose exponential part
    has degree `\kappa` in `1/z`. The first vertex is put at the origin.

    EXAMPLES::

        sage: from sage_odesys import LinearDifferentialSystem
        sage: R.<x> = QQ[]
        sage: S = LinearDifferentialSystem([[0, 1, 0], [0, 0, 1], [2, 4*x, 0]])
        sage: S.at(oo).newton_polygon()
        Newton polygon with slopes 0 (length 1), 3/2 (length 2)
    """

    _format = ("polygon", 1)
    _name = "Newton polygon"

    def __init__(self, edges: Iterable[tuple[Rational, int, Polynomial | None]]) -> None:
        triples = [(QQ(slope), ZZ(length), polynomial) for slope, length, polynomial in edges]
        self._edges = tuple(sorted(triples, key=lambda edge: edge[0]))

    def _state(self) -> tuple[Any, ...]:
        return (self._edges,)

    def __hash__(self) -> int:
        return hash(tuple(self.vertices()))

    def slopes(self, repetition: bool = False) -> list[Rational]:
        """
        Return the slopes in increasing order; with ``repetition``, each as often as its edge is long.

        INPUT:

        - ``repetition`` -- (default: ``False``) whether to repeat each slope

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: polygon = LinearDifferentialSystem([[0, 1], [x, 0]]).at(oo).newton_polygon()
            sage: polygon.slopes(), polygon.slopes(repetition=True)
            ([3/2], [3/2, 3/2])
        """
        return [slope for slope, length, _ in self._edges for _ in range(length if repetition else 1)]

    @accessor
    def lengths(self) -> list[int]:
        """
        Return the horizontal lengths of the edges, by increasing slope.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [0, 1/x^2]]).newton_polygon().lengths()
            [1, 1]
        """
        return [length for _, length, _ in self._edges]

    def vertices(self) -> list[tuple[Rational, Rational]]:
        """
        Return the vertices from left to right.

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [0, 1/x^2]]).newton_polygon().vertices()
            [(0, 0), (1, 0), (2, 1)]
        """
        points = [(QQ.zero(), QQ.zero())]
        for slope, length, _ in self._edges:
            points.append((points[-1][0] + length, points[-1][1] + slope * length))
        return points

    def polynomial(self, slope: Rational) -> Polynomial:
        r"""
        Return the monic Newton polynomial of the edge with a positive slope `\kappa`.

        Its roots are the `X` with `z \, dq/dz = X z^{-\kappa} + \dots` for an exponential part `q`.

        INPUT:

        - ``slope`` -- a rational number, one of :meth:`slopes`

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[0, 1], [x, 0]]).at(oo).newton_polygon().polynomial(3/2)
            X^2 - 1
        """
        for known, _, polynomial in self._edges:
            if known == slope:
                if polynomial is None:
                    raise ValueError("the edge of slope 0 has no invariant polynomial; see indicial_polynomial()")
                return polynomial
        raise ValueError(f"there is no edge of slope {slope}; the slopes are {self.slopes()}")

    def plot(self, **options: Any) -> Any:
        """
        Draw the polygon, with the slope on each edge; the ``options`` go to Sage's ``line2d``.

        INPUT:

        - ``options`` -- keyword arguments for the drawing, such as ``color``

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.airy().at(oo).newton_polygon().plot()
            Graphics object consisting of 4 graphics primitives
        """
        return plot_polygon(self.vertices(), **options)

    def _polynomials(self) -> list[Polynomial]:
        return [polynomial for _, _, polynomial in self._edges if polynomial is not None]

    def _variables(self) -> Sequence[str]:
        """Return the generators of the coefficients of the polynomials that are no parameters."""
        return ()

    def _parameters(self) -> list[Expression]:
        return [x for f in self._polynomials()[:1] for x in generic.parameters(f.base_ring(), self._variables())]

    def _conditions(self) -> list[Expression]:
        polynomials, variables = self._polynomials(), self._variables()
        ends = generic.nonzero_factors((f[f.valuation()] for f in polynomials), variables)
        return generic.merged(ends, generic.denominators((c for f in polynomials for c in f), variables))

    def _textbook(self, style: Style) -> str:
        vertices = style.listed(style.bracket(style.listed(map(style.show, vertex))) for vertex in self.vertices())
        edges = [
            style.words("slope ") + style.show(slope) + style.words(", length ") + style.show(length)
            for slope, length, _ in self._edges
        ]
        return style.titled(style.words(f"{self._name} with vertices ") + vertices, edges)

    def _text(self, style: Style) -> str:
        edges = ", ".join(f"{slope} (length {length})" for slope, length, _ in self._edges)
        return f"{self._name} with slopes {edges}"
