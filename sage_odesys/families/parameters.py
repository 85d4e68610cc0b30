"""What the elements of all families share: values for their parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn, TypeVar

from ..io.substitution import read_assignments, require_known
from ..support.interrupts import protected
from .parent import checked_ring

E = TypeVar("E", bound="WithParameters")


@protected
class WithParameters:
    """The methods that Sage's ``Element`` defines for numbers, and that would otherwise silently do nothing."""

    def _parameter_names(self) -> list[str]:
        """Return the names that can get a value."""
        raise AssertionError("every family lists its parameters")

    def _substituted(self, assignments: Mapping[str, Any]) -> Any:
        """Return the element with values for some of these names."""
        raise AssertionError("every family takes values")

    def _extended(self: E, constant: Any) -> E:
        """Return the element over constants that hold one more."""
        raise AssertionError("every family can extend its constants")

    def subs(self, *assignments: Any, **values: Any) -> Any:
        """
        Return the result of putting values for parameters, as a call such as ``S(n=3)`` does.

        A value is a number, an algebraic number, or an expression in any parameters. A denominator that vanishes is an
        error. A Pfaffian system also takes values for its variables, and is an ordinary system once only one is left.
        With a value for its small parameter, so is a perturbed system.

        INPUT:

        - ``assignments`` -- dictionaries, equations such as ``n == 3``, or lists of them
        - ``values`` -- values by the names of the parameters

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: k = var('k')
            sage: examples.bessel().subs(nu=k + 1/2).matrix()[1, 0]
            (-x^2 + k^2 + k + 1/4)/x^2
            sage: examples.bessel()(nu=1/2) == examples.bessel(1/2)
            True
        """
        given = read_assignments(assignments, values)
        require_known(given, self._parameter_names())
        return self._substituted(given) if given else self

    substitute = subs

    def __call__(self, *assignments: Any, **values: Any) -> Any:
        """
        Return :meth:`subs`.

        INPUT:

        - ``assignments``, ``values`` -- as for :meth:`subs`

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.hypergeometric()(a=-2, b=1, c=1).polynomial_solutions().dimension()
            1
        """
        return self.subs(*assignments, **values)

    def base_extend(self: E, R: Any) -> E:
        """
        Return the same equations over constants that contain a further field.

        INPUT:

        - ``R`` -- a number field or a field of parameters

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.airy().base_extend(QuadraticField(2)).constant_field().polynomial()
            x^2 - 2
        """
        return self._extended(checked_ring(R, "constants", "QuadraticField(2)").an_element())

    def numerical_approx(self, prec: Any = None, digits: Any = None, algorithm: Any = None) -> NoReturn:
        """
        Raise ``TypeError``: equations are exact. Their solutions have numerical values.

        INPUT:

        - ``prec``, ``digits``, ``algorithm`` -- as for Sage's numbers

        EXAMPLES::

            sage: from sage_odesys import examples
            sage: examples.airy().n()
            Traceback (most recent call last):
            ...
            TypeError: equations are exact and have no numerical value; evaluate their solutions
        """
        raise TypeError("equations are exact and have no numerical value; evaluate their solutions")
