r"""The vectors `\exp(\int u) z` with the integral done: as text, as LaTeX and as symbolic expressions."""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields.function_fields import RationalFunctions
from ..algebra.types import Expression, Function, Scalar
from . import generic
from .antiderivatives import RootSum, antiderivative, order_at
from .products import ONE, Product, expanded, exponential, factored, front_power, sum_text
from .spelling import Spelling
from .style import Style


class Hyperexponential:
    r"""The function `\exp(\int \sum u_i dx_i)`, for the coefficients ``form`` in ``space``."""

    def __init__(self, space: RationalFunctions, form: Sequence[Function]) -> None:
        self._space, self._integral = space, antiderivative(space, form)

    def _merged(self, f: Function) -> tuple[Function, list[tuple[Function, Scalar]]]:
        """Return a nonzero function without its factors at the poles of `u`, and these with their whole exponents."""
        powers = []
        for logarithm in self._integral.logarithms:
            order = order_at(self._space, f, logarithm.pole)
            f = f / logarithm.argument**order if order >= 0 else f * logarithm.argument**-order
            powers.append((logarithm.argument, logarithm.residue + order))
        return f, powers

    def conditions(self) -> list[Expression]:
        """Return the polynomials in the parameters that the integral needs to be nonzero."""
        integral, names = self._integral, self._space.names
        values = [*integral.rational, *(term.residue for term in integral.logarithms)]
        values += [term.residue for term in integral.root_sums]
        discriminants = [c for term in integral.root_sums for c in generic.discriminants(term.root.parent())]
        return generic.merged(generic.denominators(values, names), generic.nonzero_factors(discriminants, names))

    def symbolic(self, f: Function, spelling: Spelling) -> Expression:
        """Return the product with a rational function."""
        if not f:
            return SR.zero()
        rest, powers = self._merged(f)
        factors = [spelling(base) ** spelling(exponent) for base, exponent in powers]
        for term in self._integral.root_sums:
            extension = term.root.parent()
            for root in spelling.all_roots(fields.modulus_of(extension)):
                own = spelling.with_root(extension, root)
                factors.append((SR.var(term.variable) - own(term.root)) ** own(term.residue))
        return spelling(rest) * SR.prod(factors) * SR.sum(map(spelling, self._integral.rational)).exp()

    def text(self, style: Style, f: Function, spelling: Spelling) -> str:
        """Return the product with a rational function."""
        if not f:
            return "0"
        rest, powers = self._merged(f)
        product = factored(style, rest, spelling)
        for base, exponent in powers:
            product *= front_power(style, sum_text(style, expanded(style, spelling(base))), exponent, spelling)
        for term in self._integral.root_sums:
            product *= _root_product(style, term, spelling)
        product *= exponential(style, [factored(style, g, spelling) for g in self._integral.rational])
        return product.text(style)


def _root_product(style: Style, term: RootSum, spelling: Spelling) -> Product:
    """Return the exponential of a sum over roots: factor by factor, or else with a product sign."""
    extension, product = term.root.parent(), ONE
    conjugates, words = spelling.conjugates(style, extension, fields.base_of(extension))
    for own in conjugates:
        base = sum_text(style, expanded(style, SR.var(term.variable) - own(term.root)))
        product *= front_power(style, base, term.residue, own)
    if not words:
        return product
    if style.typeset:
        text = rf"\prod_{{{spelling.polynomial_text(style, extension)} = 0}} {product.text(style)}"
        return Product(QQ.one(), after=(style.bracket(text),))
    return Product(QQ.one(), after=(f"prod({product.text(style)} for {words[0]})",))
