r"""
The recurrence of a large regular system with a parameter, solved by forward substitution.

The systems of physics are sparse and block triangular, and so is the matrix `B` of their 0-simple form, written as
`\theta Z = B Z`. The matrices `D` and `N` of that form are fuller, and its Weierstrass frame is fuller still, with
denominators that cancel only at the end of a step. So order `k` is taken as

.. MATH:: Z_k (C + k) - B_0 Z_k = \sum_{j > 0} B_j Z_{k-j}

and solved for the diagonal blocks of `B_0` in turn. Off the resonances it has one solution, so the series is the same.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache, partial
from math import inf

from ..algebra import matrices, series
from ..algebra.fields import ground_of, is_parameter_field, swells
from ..algebra.matrices import Matrix, graphs, linear
from ..algebra.matrices.resolvents import BlockResolvent
from ..algebra.series import MatrixSeries
from ..algebra.types import Scalar
from .exponential_tree import Part
from .exponents import ExponentClass, Exponents
from .germ import Germ, explicit_system
from .local_system import ThetaSystem
from .recurrence import Products, Recurrence
from .simple import SimpleForm, simple_form

_LARGE_SIZE = 8
"""Up to this size the frame costs little."""
_LARGEST_BLOCK = 4
"""Past this size of a diagonal block, its resolvent costs more than the frame."""
_EARLY_STEPS = 8
"""So many steps do not repay a second reduction, however short its recurrence is."""


def suits(germ: Germ, part: Part) -> bool:
    """Return whether a germ is large and rational in one parameter, and whether ``part`` shows it to be regular."""
    ground, size = ground_of(germ.constants), germ.system.size
    if germ.rows is None or size <= _LARGE_SIZE or not is_parameter_field(ground) or swells(ground):
        return False
    return part.field is germ.constants and not part.q and part.multiplicity == size


def _without_d(system: ThetaSystem) -> SimpleForm:
    r"""Return the 0-simple form with `B = V^{-1} (t^{-k} N V - \theta V)`, for a regular system whose `D` is one."""
    reduced = simple_form(system, 0)
    matrix, v, inverse = system.n.shift(-system.k), reduced.transformation, reduced.inverse_transformation
    if reduced.column_steps:
        moved = series.combination([(1, 0, (matrix * v).uncancelled()), (-1, 0, v.theta())]).uncancelled()
        matrix = series.sum_of_products([(inverse, moved)], floor=0)
    return SimpleForm(ThetaSystem(system.d, matrix, 0), (inverse.shift(-system.k),), reduced.column_steps)


class Level:
    """Some diagonal ``blocks`` of `B_0` whose rows involve, beside their own block, only the rows ``solved``."""

    def __init__(self, leading: Matrix, blocks: Sequence[Sequence[int]], solved: Sequence[int]) -> None:
        self.rows = [i for block in blocks for i in block]
        self.coupling = leading.rows(self.rows).columns(solved)
        self.resolvent = BlockResolvent([leading.block(block) for block in blocks])


class ExplicitForm:
    r"""
    The 0-simple ``form`` `\theta Z = B Z` of a germ that it :func:`suits`.

    ``levels`` holds the diagonal blocks of `B_0`, or is empty if they are too large. Row `i` is solved in the place
    ``places[i]``.
    """

    def __init__(self, germ: Germ) -> None:
        assert germ.rows is not None
        self._system = system = germ.system
        self.bandwidth = max(system.d.end, system.n.end)
        # A germ with many denominators has no last term, and no D either.
        self.form = _without_d(system if self.bandwidth == inf else explicit_system(germ.rows, system.k))
        leading = self.form.system.n[0]
        levels = graphs.levels(system.size, leading.support())
        self.levels, solved = list[Level](), list[int]()
        if all(len(block) <= _LARGEST_BLOCK for blocks in levels for block in blocks):
            for blocks in levels:
                self.levels.append(Level(leading, blocks, solved))
                solved += self.levels[-1].rows
        self.places = sorted(range(len(solved)), key=solved.__getitem__)

    @cached_property
    def banded(self) -> SimpleForm:
        """The form of the germ's own `D` and `N`. It has the same `V`: an invertible `D` changes no pass."""
        return simple_form(self._system, 0)

    @cached_property
    def leading_inverse(self) -> Matrix:
        """The inverse of `D_0` in :attr:`banded`."""
        return linear.inverse(self.banded.system.d[0])


def _nilpotent_part(exponent: Scalar, c: Matrix) -> tuple[Matrix, int]:
    r"""Return `\rho - C` for the only eigenvalue `\rho` of `C`, and the number of its nonzero powers."""
    nilpotent = matrices.plus_scalar(-c, exponent).reduced()
    return nilpotent, len(list(linear.orbit(nilpotent, nilpotent)))


class ForwardRecurrence(Recurrence):
    """The recurrence of an explicit form."""

    def __init__(self, form: ExplicitForm, exponents: Exponents, group: ExponentClass) -> None:
        super().__init__(form.form.system, exponents, group)
        self._form = form
        self._nilpotent_part = lru_cache(maxsize=1)(partial(_nilpotent_part, -group.factor[0]))

    def _is_late(self, k: int) -> bool:
        """Return whether step ``k`` has fewer products with `D` and `N` than with `B`, which has no last term."""
        return k > max(2 * self._form.bandwidth, _EARLY_STEPS)

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return () if self._is_late(k) else super()._sources(k)

    def _products(self, k: int) -> Products:
        if not self._is_late(k):
            return super()._products(k)
        system = self._form.banded.system
        products = self._products_with(system.d, system.n, k)
        return [(self._form.leading_inverse, self.zero.sum_of_products(products))] if products else []

    def _step(self, c: Matrix, k: int) -> tuple[Matrix, Matrix]:
        if k in self._resonances or self._factor.degree() > 1 or not self._form.levels:
            return super()._step(c, k)
        products = self._products(k)
        return self._by_substitution(products, c, k) if products else self.zero, c

    def _by_substitution(self, products: Products, c: Matrix, k: int) -> Matrix:
        r"""
        Return `Z_k` at a step without resonance, where `C` is `\rho` plus a nilpotent matrix.

        On a level with the right-hand side `R` and the resolvent `G`, it is `\sum G^{m+1} R (\rho - C)^m`.
        """
        (nilpotent, powers), value = self._nilpotent_part(c), k - self._factor[0]
        solved = matrices.zero(self.field, 0, self.ncols)
        for level in self._form.levels:
            pairs = [(level.coupling, solved), *((left.rows(level.rows), term) for left, term in products)]
            total = term = self.zero.sum_of_products(pairs)
            if term:
                resolvent = level.resolvent(value)
                total = term = resolvent * term
                for _ in range(powers):
                    term = resolvent * (term * nilpotent)
                    total += term
            solved = solved.stack(total.reduced())
        return solved.rows(self._form.places)
