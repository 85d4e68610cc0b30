r"""
`k`-simple forms: the one reduction behind Moser's form, super-reduction, the Newton polygon and the series.

The system `D t^k \theta Y = N Y` is `k`-simple when the pencil `\lambda D_0 - N_0` is regular. Then,
with `s_i` the slopes of the Newton polygon, the pencil has one finite eigenvalue for each
`s_i \le k`, a nonzero one (for `k > 0`) where `s_i = k`, and `\det D` has the valuation
`\sum \max(s_i - k, 0)`.

The reduction is the direct algorithm of El Bacha (2011, chapter 4). Each of her passes finds
constant bases in which a block of the pencil vanishes, and shears. We take the largest such block
at once: a singular pencil maps some space `V` into a smaller space `W`. Multiply the unknowns
outside `V` by `t` and divide the equations outside `W` by `t`. No pole appears, and the valuation of
`\det D` falls by `\dim V - \dim W`. As `V` contains the kernel of `D_0`, a pass
keeps the system simple for every larger `k`.

For the derivation `d/dx` and `k = 0`, the derivative of a shear is as large as `N_0`. All of the
above then holds for the operator `D_0 \, d/dx - N_0` in place of the pencil.

With an automorphism `\sigma`, a shear `S` multiplies `D` by `\sigma(S)`. That has the constant term of `S`, so
the same passes reduce difference and `q`-difference systems (Barkatou, Cluzeau and El Hajj 2019).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from ..algebra import matrices, series
from ..algebra.matrices import Matrix, differential_pencils, pencils
from ..algebra.matrices.linear import Subspace
from ..algebra.series import MatrixSeries
from .local_system import ThetaSystem


def _shear(space: Subspace) -> MatrixSeries:
    """Return the polynomial matrix whose columns span ``space`` and all multiples of `t`."""
    projector = space.projector()
    return series.polynomial({0: projector, 1: matrices.mask(projector.field, projector.nrows, space.others)})


def _inverse_shear(space: Subspace) -> MatrixSeries:
    projector = space.projector()
    field, size = projector.field, projector.nrows
    return series.polynomial(
        {-1: matrices.identity(field, size) - projector, 0: matrices.mask(field, size, space.pivots)}
    )


@dataclass(frozen=True)
class SimpleForm:
    r"""
    A `k`-simple ``system``, with the shears that led to it.

    As an operator, the system is `U L V`, where `L` is the original one, `V` is the product of
    ``column_steps`` and `U` that of ``row_steps``, last first; for the shift, times a scalar unit.
    """

    system: ThetaSystem
    row_steps: tuple[MatrixSeries, ...] = ()
    column_steps: tuple[MatrixSeries, ...] = ()

    @cached_property
    def finite_part(self) -> tuple[Subspace, Matrix]:
        """The space of the finite eigenvalues of the pencil, and the matrix that has them."""
        return pencils.finite_part(self.system.d[0], self.system.n[0])

    @property
    def finite_dimension(self) -> int:
        """The number of slopes that do not exceed `k`."""
        system = self.system
        if system.has_pencil:
            return self.finite_part[0].dimension
        return (
            system.size - differential_pencils.wong_limit(system.d[0], system.n[0], system.derivation).space.dimension
        )

    def _product(self, factors: tuple[MatrixSeries, ...]) -> MatrixSeries:
        result = series.constant(matrices.identity(self.system.field, self.system.size))
        for factor in factors:
            result = (result * factor).expanded()
        return result

    @cached_property
    def transformation(self) -> MatrixSeries:
        """The matrix polynomial `V` that takes solutions of this system to solutions of the original."""
        return self._product(self.column_steps)

    @cached_property
    def inverse_transformation(self) -> MatrixSeries:
        """The matrix `V^{-1}`, a polynomial in `1/t`."""
        one = matrices.identity(self.system.field, self.system.size)
        return self._product(tuple(series.polynomial({-1: one - s[0], 0: one - s[1]}) for s in self.column_steps[::-1]))

    @cached_property
    def row_transformation(self) -> MatrixSeries:
        """The matrix `U`, a polynomial in `1/t`."""
        return self._product(self.row_steps[::-1])

    def sheared(self, source: Subspace, target: Subspace) -> SimpleForm:
        """Return the form after one pass, for a space ``source`` that the leading part maps into ``target``."""
        system, column_steps = self.system, self.column_steps
        d, n = system.d, system.n
        if source.dimension < system.size:
            right = _shear(source)
            moved, fixed, slope = system.derivation.shear_images(right, system.k)
            d, n = d * moved, series.sum_of_products([(n, fixed), (d, slope)])
            column_steps += (right,)
        left = _inverse_shear(target)
        d, n = (series.sum_of_products([(left, side)], floor=0) for side in (d, n))
        defect = system.defect - source.dimension + target.dimension
        return SimpleForm(replace(system, d=d, n=n, defect=defect, active=None), (*self.row_steps, left), column_steps)

    def lowered(self, k: int) -> SimpleForm:
        """Continue the reduction to a smaller `k`."""
        form = simple_form(self.system, k)
        return SimpleForm(form.system, self.row_steps + form.row_steps, self.column_steps + form.column_steps)

    def mapped(self, system: ThetaSystem, image: Callable[[MatrixSeries], MatrixSeries]) -> SimpleForm:
        """Return the form of ``system``, which is this one over a larger field or in a root of `t`."""
        return SimpleForm(system, tuple(map(image, self.row_steps)), tuple(map(image, self.column_steps)))


def _shrunk_subspace(system: ThetaSystem) -> tuple[Subspace, Subspace] | None:
    if system.has_pencil:
        return pencils.shrunk_subspace(system.d[0], system.n[0])
    return differential_pencils.shrunk_subspace(system.d[0], system.n[0], system.derivation)


def simple_form(system: ThetaSystem, k: int) -> SimpleForm:
    """Return a `k`-simple form of ``system``, for ``0 <= k <= system.k``."""
    form = SimpleForm(system.lowered(k))
    while form.system.defect and (shrunk := _shrunk_subspace(form.system)):
        form = form.sheared(*shrunk)
    return form
