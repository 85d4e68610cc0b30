"""Lists of points and of directions that can draw themselves."""

from __future__ import annotations

from cmath import rect
from typing import Any

from sage.misc.latex import latex
from sage.plot.circle import circle
from sage.plot.line import line2d
from sage.plot.point import point2d
from sage.plot.text import text
from sage.rings.infinity import Infinity
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from .... import storage
from ....algebra import fields
from ....algebra.types import Expression, Field, Polynomial
from ....io.symbolic import to_complex
from ....results import generic
from ....results.bases import Printed
from ....results.products import sum_text, symbolic_terms
from ....results.spelling import Spelling
from ....results.style import Style
from ....support.interrupts import protected


def _pair(number: complex) -> tuple[float, float]:
    return number.real, number.imag


@storage.reader("singularities", 1)
@protected
class Singularities(Printed, list[Any]):
    """
    A list of monic irreducible polynomials, perhaps followed by ``oo``.

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.hypergeometric().singularities()
        [x, x - 1, +Infinity]
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("singularities", 1, list(self))

    def __repr__(self) -> str:
        return self._repr_()

    def _finite(self) -> list[Polynomial]:
        return [f for f in self if f is not Infinity]

    def _ground(self) -> Field:
        return next((f.base_ring() for f in self._finite()), QQ)

    def _conditions(self) -> list[Expression]:
        apart = generic.nonzero_factors(generic.separations(self._finite()))
        return generic.merged(apart, generic.denominators(c for f in self._finite() for c in f))

    def _textbook(self, style: Style) -> str:
        spelling = Spelling.readable(self._ground())
        points = [text for f in self._finite() for text in spelling.root_texts(style, f)]
        if Infinity in self[-1:]:
            points.append(r"\infty" if style.typeset else "oo")
        return style.words("Singular points: ") + style.listed(points) if points else style.words("No singularities")

    def _text(self, style: Style) -> str:
        return style.show(list(self))

    def plot(self, **options: Any) -> Any:
        """
        Draw the roots in the complex plane; the ``options`` go to Sage's ``point2d``.

        INPUT:

        - ``options`` -- keyword arguments for the drawing, such as ``color``

        EXAMPLES::

            sage: from sage_odesys import LinearDifferentialSystem
            sage: R.<x> = QQ[]
            sage: LinearDifferentialSystem([[1/(x^3 - 1)]]).singularities().plot()
            Graphics object consisting of 1 graphics primitive
        """
        points: list[complex] = []
        for polynomial in self._finite():
            [plain] = fields.over_fewest_constants([polynomial])
            if fields.has_parameters(plain.base_ring()):
                raise ValueError(f"the roots of {polynomial} depend on a parameter, so they cannot be drawn")
            points += map(complex, QQbar["x"]([to_complex(c) for c in plain]).roots(multiplicities=False))
        size = 1.25 * max(map(abs, points), default=1) or 1
        title = "Singular points" + (r", and $\infty$" if Infinity in self[-1:] else "" if points else ": none")
        frame = {
            "aspect_ratio": 1,
            "title": title,
            "frame": True,
            "xmin": -size,
            "xmax": size,
            "ymin": -size,
            "ymax": size,
        }
        if not points:
            return text("no finite singular point", (0, size / 2), color="black", **frame)
        return point2d([*map(_pair, points)], **{"size": 60, "color": "firebrick", "zorder": 5, **frame, **options})


@storage.reader("directions", 1)
@protected
class Directions(Printed, list[Any]):
    r"""
    An increasing list of exact angles in `[0, 2\pi)`.

    EXAMPLES::

        sage: from sage_odesys import examples
        sage: examples.airy().at(oo).stokes_directions()
        [1/3*pi, pi, 5/3*pi]
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.stored("directions", 1, list(self))

    def _textbook(self, style: Style) -> str:
        angles = [sum_text(style, symbolic_terms(style, SR(angle))) for angle in self]
        return style.words("Directions: ") + style.listed(angles) if angles else style.words("No directions")

    def _text(self, style: Style) -> str:
        return style.show(list(self))

    def plot(self, **options: Any) -> Any:
        """
        Draw the rays; the ``options`` go to Sage's ``line2d``.

        INPUT:

        - ``options`` -- keyword arguments for the drawing, such as ``color``

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.airy().at(oo).stokes_directions().plot()
            Graphics object consisting of 7 graphics primitives
        """
        picture = circle(
            (0, 0), 1, color="lightgray", aspect_ratio=1, axes=False, xmin=-1.3, xmax=1.3, ymin=-1.3, ymax=1.3
        )
        for angle in self:
            value = float(angle.n())
            label = f"${latex(angle)}$" if len(str(angle)) <= 12 else f"{value:.3f}"
            picture += line2d([(0, 0), _pair(rect(1, value))], **{"color": "firebrick", "thickness": 2, **options})
            picture += text(label, _pair(rect(1.16, value)), color="black", fontsize=13)
        return picture
