"""
Rational solutions (Abramov and Barkatou 1998).

The orbits of the poles give a universal denominator, and the numerators are polynomial solutions. For `q`-differences
the origin is an orbit by itself, at which the exponents of a simple form bound the pole.
"""

from __future__ import annotations

from collections.abc import Sequence

from ....algebra import fields
from ....algebra.fields import functions
from ....algebra.matrices import function_matrices
from ....algebra.matrices.function_matrices import Rows
from ....algebra.types import Function
from ....closed_form.rational_solver import Vectors
from ....local.simple import simple_form
from ....poles.cleared_system import cleared, quotients
from ....support.settings import limits
from .modules import Module, PolynomialSystem
from .orbits import Orbit, UniversalFactor, orbits_of
from .polynomial_solver import integer_exponents, polynomial_basis


def rational_basis(system: PolynomialSystem, orbits: Sequence[Orbit]) -> Vectors:
    """Return an echelon basis of the rational solutions, given the orbits of the poles."""
    ring, q = system.ring, system.step.q
    universal = UniversalFactor(system.step, orbits)
    valuation, constant = 0, ring.base_ring().one()
    if q is not None:
        if not (exponents := integer_exponents(simple_form(system.in_sigma(False), 0).system)):
            return []
        valuation = exponents[0]
        limits.check("degree", abs(valuation), "the bound for the order of a solution at the origin")
        constant = fields.power(q, universal.degree + valuation)
    if not (basis := polynomial_basis(system.divided(constant, universal.ratio()))):
        return []
    powers = [*universal.powers(), (ring.gen(), valuation)]
    above = ring.prod([f**power for f, power in powers if power > 0])
    below = ring.prod([f**-power for f, power in powers if power < 0])
    return [quotients([above * f for f in vector], below) for vector in basis]


def affine_solutions(
    module: Module, rhs: Sequence[Function], right_sides: Rows = (), polynomial: bool = False
) -> tuple[Vectors, list[Function] | None]:
    r"""
    Return an echelon basis of the `(c, Y)` with `\sigma Y = A Y + \sum c_i b_i`, where the `c_i` are constant.

    Also return one such vector for the system with ``rhs`` added, or ``None``.
    """
    larger = module.with_constants([rhs, *right_sides] if any(rhs) else right_sides)
    if polynomial:
        one = larger.system.ring.one()
        basis = [[functions.fraction(f, one) for f in vector] for vector in polynomial_basis(larger.system)]
    else:
        basis = rational_basis(larger.system, larger.orbits)
    if not any(rhs):
        return basis, [rhs[0]] * len(larger.rows)
    particular = basis.pop(0)[1:] if basis and basis[0][0] else None
    return [vector[1:] for vector in basis], particular


def homomorphisms(source: Module, target: Module) -> list[Rows]:
    r"""Return a basis of the rational `T` with `\sigma(T) A = B T`, where `A` is ``source`` and `B` is ``target``."""
    height, width, step = len(target.rows), len(source.rows), source.step
    limits.check("dimension", height * width, "the dimension of the system for the homomorphisms")
    dual = PolynomialSystem.of(step, cleared(function_matrices.transpose(source.inverse)))
    forward, backward = [*target.forward, *source.backward], [*target.backward, *source.forward]
    basis = rational_basis(target.system.tensor_product(dual), orbits_of(step, forward, backward))
    return [[vector[i * width : (i + 1) * width] for i in range(height)] for vector in basis]
