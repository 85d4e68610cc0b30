"""The indicial polynomial of a scalar operator."""

from __future__ import annotations

from ...errors import PrecisionError
from .. import ore
from ..fields import functions
from ..types import Field, Polynomial


def indicial_polynomial(operator: ore.Operator, ring: Field) -> Polynomial:
    r"""Return, monic and in ``ring``, the coefficient of the lowest power of `x` in `x^{-r} L(x^r)`."""
    order = ore.order(operator)
    if order < 0:
        raise ValueError("the zero operator has no indicial polynomial")
    bound = (functions.known_valuation(operator[-1]) or 0) - order
    level = int(min(functions.valuation_below(f, bound + i) - i for i, f in enumerate(operator)))
    result, falling = ring.zero(), ring.one()
    for i, f in enumerate(operator):
        if functions.precision(f) <= level + i:
            raise PrecisionError(
                f"the coefficient {f} does not determine the indicial polynomial; "
                f"it needs terms up to degree {level + i}"
            )
        result += functions.terms_below(f, level + i + 1).get(level + i, 0) * falling
        falling *= ring.gen() - i
    return result.monic()
