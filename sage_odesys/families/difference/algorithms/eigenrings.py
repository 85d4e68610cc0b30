"""What the algorithms for eigenrings, equivalence and decomposition need to know of difference systems."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....algebra import fields, matrices
from ....algebra.fields import functions
from ....algebra.fields.extensions import Embedding
from ....algebra.matrices import Matrix, linear
from ....algebra.matrices.function_matrices import Rows
from ....algebra.series import MatrixSeries, conversion
from ....algebra.types import Scalar
from ....io import entries
from ....structure import homomorphisms as homs
from ....structure.zero_divisors import Eigenring, rows_over
from . import rational_solver
from .formal_series import expansions
from .modules import Module
from .steps import Step


class Homomorphisms:
    """The homomorphisms among some systems, and a ``point`` at which their values determine them."""

    def __init__(self, *modules: Module) -> None:
        self._modules = {id(module.rows): module for module in modules}
        poles = [f for module in modules for f, _ in (*module.forward, *module.backward)]
        self.point: Scalar = modules[0].step.ordinary_point(modules[0].constants, poles)

    def __call__(self, source: Rows, target: Rows) -> list[Rows]:
        return rational_solver.homomorphisms(self._modules[id(source)], self._modules[id(target)])


def isomorphism(source: Module, target: Module) -> Rows | None:
    """Return an invertible homomorphism, or ``None`` if it is proved that there is none."""
    maps = Homomorphisms(source, target)
    return homs.isomorphism(source.rows, target.rows, maps, maps.point)


class DifferenceEigenring(Eigenring):
    """The eigenring of the system with the matrix ``rows``, whose constants may be larger than those of ``step``."""

    def __init__(self, step: Step, rows: Rows, basis: Sequence[Rows] | None = None) -> None:
        if step.q is not None:
            step = Step(functions.constant_value(entries.into(rows[0][0].parent(), {"q": step.q})[0]))
        self._module = Module(step, rows)
        maps = Homomorphisms(self._module)
        super().__init__(rows, basis or homs.eigenring(rows, maps, maps.point), maps.point)

    def transformed(self, rows: Rows, rhs: Rows, t: Rows) -> tuple[Rows, Rows] | None:
        return self._module.step.transformed(rows, rhs, t)

    def _polynomials_at_infinity(self) -> list[MatrixSeries]:
        """Return the basis times one common factor, as polynomials in `1/x`."""
        size = len(self.rows)
        numerators, _ = fields.clear_denominators([f for element in self.basis for row in element for f in row])
        degree, values = max(f.degree() for f in numerators), iter(numerators)
        tables = [{divmod(k, size): next(values).reverse(degree) for k in range(size * size)} for _ in self.basis]
        return [conversion.of_polynomials(self.constants, (size, size), table) for table in tables]

    def _local_annihilators(self, only_rational: bool = False) -> Iterator[Matrix]:
        """Yield elements that annihilate many terms of a formal solution at infinity."""
        polynomials = self._polynomials_at_infinity()
        degree = int(max(polynomial.end for polynomial in polynomials))
        names = [self._module.field.variable_name(), *fields.names_in(self.constants)]
        constants, found = expansions(self._module.system, True, names)
        for expansion in found:
            s, column = expansion.front.s, expansion.columns[0]
            lifts = Embedding(self.constants, constants), Embedding(constants, expansion.front.c.parent())
            moved = [t.map(lifts[0].matrix).map(lifts[1].matrix).substitute(1, s) for t in polynomials]
            images = [t * column.parts[0] for t in moved]
            length = column.start + s * (degree + len(self.rows))
            terms = [matrices.side_by_side([image[k] for image in images]) for k in range(length + 1)]
            yield from self._elements(linear.kernel(rows_over(self.constants, matrices.stacked(terms))).basis)
