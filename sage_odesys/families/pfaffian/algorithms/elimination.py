r"""
Solving the equation in the first variable, with the others as small parameters.

Fix an exponential part `q` of the associated ordinary system, in `t` with `x_1 = c t^s`, and write `y`
for the other variables. The solutions of the first equation with this part are `W t^{C(y)} \exp(q)`,
where `W` and `C` are power series in `y`, and `W` has Laurent series in `t` as coefficients.

- At `y = 0` they are solutions of the associated system. We bring it to a 0-simple form in which no two
  exponents differ by a nonzero integer.
- The coefficient of each further monomial in `y` solves the same ordinary system with a right-hand side. Its
  recurrence is singular at `t^0` only, and there the coefficient of `C` takes up the obstruction.
- By integrability, `Y = W \exp(q) Z` turns the other equations into ones for `Z` that commute with
  `t \partial / \partial t - C`. As the exponents are not resonant, they are free of `t`.

So one variable is gone, and the normal crossings are kept. All linear algebra is over the constants: no
module over a ring of series has to be free, which is what stops the reduction of Maddah (2015) at three variables.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from math import inf

from ....algebra import matrices, series
from ....algebra.fields.factorization import shift_classes
from ....algebra.fields.polynomial_terms import Index
from ....algebra.matrices import Matrix, linear, pencils
from ....algebra.matrices.spectral import minimal_polynomial, primary_components
from ....algebra.matrices.sylvester import ShiftedSylvester, solve_stein
from ....algebra.series import MatrixSeries
from ....algebra.series.multivariate import MultiSeries, convolution, divisors, minus, tightened
from ....local.exponential_tree import Part
from ....local.local_system import ThetaSystem
from ....local.simple import SimpleForm, simple_form
from ....support.settings import limits
from .components import Component


def _stored(source: MatrixSeries) -> MatrixSeries:
    return source.expanded() if source.end < inf else source


def _without_resonance(form: SimpleForm) -> SimpleForm:
    """Continue a 0-simple form by shears, each of which lowers by one the exponents above the lowest of their class."""
    while True:
        finite, exponents = form.finite_part
        components = primary_components(exponents)
        classes = shift_classes([component.factor for component in components])
        gap = max(members[-1][0] for members in classes)
        if not gap:
            return form
        limits.check("exponent_gap", gap, "the difference of two exponents")
        d, n = form.system.d, form.system.n
        lowest = [finite.basis * components[members[0][1]].space.basis for members in classes]
        kept = linear.image(matrices.side_by_side([*lowest, pencils.wong_limit(d[0], n[0])[0].basis]))
        form = form.sheared(kept, linear.image((d[0] * kept.basis).augment(n[0] * kept.basis)))
        form = replace(form, system=replace(form.system, d=_stored(form.system.d), n=_stored(form.system.n)))


def _slice_system(component: Component, index: Index, part: Part) -> ThetaSystem:
    """Return one slice of an equation, in `t` and without the exponential part; both steps are linear."""
    field, size = component.numerator.field, component.numerator.size
    zero = series.constant(matrices.zero(field, size, size))
    if component.denominator is None:
        d = None if any(index) else series.constant(matrices.identity(field, size))
    else:
        d = component.denominator.slice(index)
    return part.applied_to(ThetaSystem(d or zero, component.numerator.slice(index) or zero, component.rank))


def associated_form(components: Sequence[Component], i: int, variables: int, part: Part) -> SimpleForm:
    """Return a 0-simple form for the solutions with ``part`` of equation ``i``, which is in the first variable."""
    return simple_form(_slice_system(components[i], (0,) * (variables - 1), part), 0)


class _Pencil:
    r"""A 0-simple system with `D_0 = \operatorname{diag}(1, M)` and `N_0 = \operatorname{diag}(J, 1)`."""

    def __init__(self, d: MatrixSeries, n: MatrixSeries, form: pencils.WeierstrassForm) -> None:
        self.d, self.n, self.exponents, self._nilpotent = d, n, form.finite, form.nilpotent
        self.finite, self._infinite = range(form.finite.nrows), range(form.finite.nrows, d.nrows)
        annihilator = minimal_polynomial(primary_components(form.finite))
        self._sylvester = ShiftedSylvester(form.finite, form.finite, annihilator)

    def solve(self, k: int, right: Matrix) -> Matrix:
        """Return `X` with `D_0 X (J + k) - N_0 X` equal to ``right``; for `k = 0`, in the infinite rows only."""
        top = self._sylvester(k, right.rows(self.finite)) if k else matrices.zero(right.field, right.ncols, right.ncols)
        if not self._infinite:
            return top
        return top.stack(
            solve_stein(self._nilpotent, matrices.plus_scalar(self.exponents, k), -right.rows(self._infinite))
        )


class _Coefficient(MatrixSeries):
    r"""
    The coefficient `Z_\mu(t)` of one monomial in the solution of `D G = N Z`, where `G = \theta Z + Z C`.

    It solves `D_0(t) G_\mu - N_0(t) Z_\mu = F`, with `G_\mu = \theta Z_\mu + Z_\mu J + Z_0 C_\mu + H`. The series
    `F` and `H` come from lower monomials; ``first`` is `Z_0`, or ``None`` if this is it. The finite rows of
    `Z_\mu` have no constant term. The coefficients of `G_\mu` go to ``flow``, and `C_\mu` to ``exponents``.
    """

    def __init__(self, pencil: _Pencil, first: MatrixSeries | None, f: MatrixSeries, h: MatrixSeries) -> None:
        super().__init__(f.field, f.nrows, f.ncols, min(f.start, h.start, 0), inf)
        self._pencil, self._first, self._f, self._h = pencil, first, f, h
        self.flow: dict[int, Matrix] = {}
        self.exponents = pencil.exponents

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        sources = [(self._f, k), (self._h, k), (self._pencil.d, k - self.start), (self._pencil.n, k - self.start)]
        return sources if self._first is None else [*sources, (self._first, k)]

    def _from_lower_orders(self, k: int) -> Matrix:
        """Return the forcing of order ``k``, with what the earlier terms add to it."""
        right = self._f[k]
        for i, term in self._pencil.d.terms(k - self.start):
            if i and self.flow[k - i] is not self.zero:
                right -= term * self.flow[k - i]
        for i, term in self._pencil.n.terms(k - self.start):
            if i and self[k - i] is not self.zero:
                right += term * self[k - i]
        return right

    def _compute(self, k: int) -> Matrix:
        pencil, known = self._pencil, self._h[k]
        if self._first is not None and k > 0 and self.exponents:
            known += self._first[k] * self.exponents
        right = self._from_lower_orders(k)
        if known:
            right -= pencil.d[0] * known
        result = pencil.solve(k, right) if right else self.zero

        # The recurrence is singular at t^0: there Z_0 starts, and for a later monomial C takes up the obstruction.
        if k == 0 and self._first is None:
            result = matrices.identity(self.field, self.nrows).columns(pencil.finite)
        elif k == 0 and self._first is not None:
            self.exponents = right.rows(pencil.finite)
            known += self._first[0] * self.exponents
        flow = known + result * matrices.plus_scalar(pencil.exponents, k) if result else known
        self.flow[k] = flow if flow else self.zero
        return result


class _Flow(MatrixSeries):
    r"""The series `G_\mu` of a :class:`_Coefficient`."""

    def __init__(self, source: _Coefficient) -> None:
        super().__init__(source.field, source.nrows, source.ncols, source.start, inf)
        self._source = source

    def _sources(self, k: int) -> Iterable[tuple[MatrixSeries, int]]:
        return [(self._source, k)]

    def _compute(self, k: int) -> Matrix:
        return self._source.flow[k]


class Elimination:
    """
    The solutions with the exponential part ``part`` of equation ``i``, and the system that remains.

    The series in ``components`` have ``variables`` variables, of which `x_i` is the first; ``form`` is the
    :func:`associated_form`. An equation in an earlier variable is one of rank zero, whose matrix is its `C`.
    """

    def __init__(self, components: Sequence[Component], i: int, variables: int, part: Part, form: SimpleForm) -> None:
        self.part, self._components, self._i = part, components, i
        # Step 1: the associated system, with no resonance, in the coordinates of its Weierstrass form.
        form = _without_resonance(form)
        d, n = form.system.d, form.system.n
        frame = pencils.weierstrass_form(d[0], n[0], form.finite_part[0].basis, form.finite_part[1])
        d, n = (_stored(side.map(lambda a: frame.left * a * frame.right)) for side in (d, n))
        self._pencil = _Pencil(d, n, frame)
        self.size = frame.finite.nrows
        self._left = form.row_transformation.map(lambda a: frame.left * a).expanded()
        self._right = form.transformation.map(lambda a: a * frame.right).expanded()

        # Step 2: W and C, one monomial in the other variables at a time.
        self._origin = (0,) * (variables - 1)
        self._sides = cache(self._simple_slice)
        self._flows: dict[Index, MatrixSeries | None] = {}
        self._exponents: dict[Index, MatrixSeries] = {}
        self._z = MultiSeries(part.field, d.nrows, self._coefficient, recursive=True)
        self.solution = self._z.map(lambda piece: self._right * piece, part.field)

        # Step 3: the other equations, in coordinates on the columns of W.
        # The constant term of this row matrix times W is the identity, whatever the other variables are.
        coordinates = series.constant(linear.inverse(frame.right).rows(self._pencil.finite))
        coordinates = (coordinates * form.inverse_transformation).expanded()
        self._rows = [
            component.expanded.map(lambda piece: coordinates * piece.substitute(part.c, part.s), part.field)
            for component in components
        ]

    def _simple_slice(self, index: Index) -> tuple[MatrixSeries | None, MatrixSeries | None]:
        """Return a slice of `-D` and of `N` after the transformations that made the associated system simple."""
        system = _slice_system(self._components[self._i], index, self.part).lowered(0)
        d, n = _stored(system.d), _stored(system.n)
        if d.start > d.end:
            return None, None if n.start > n.end else tightened(self._left * (n * self._right))
        d = series.combination([(-1, 0, d)])
        n = series.sum_of_products([(n, self._right), (d, self._right.theta())])
        return tightened(self._left * (d * self._right)), tightened(self._left * n)

    def _coefficient(self, index: Index) -> MatrixSeries | None:
        r"""Return `Z_\mu`, and record `G_\mu` and `C_\mu`."""
        zero = series.constant(matrices.zero(self.part.field, self._z.size, self.size))
        forcing = convolution(lambda k: self._sides(k)[0], self._flows.get, index)
        forcing += convolution(lambda k: self._sides(k)[1], self._z.slice, index)
        drift = convolution(lambda k: None if k == index else self._z.slice(k), self._exponents.get, index)
        if any(index) and not forcing and not drift:
            return None
        f, h = (series.sum_of_products(pairs) if pairs else zero for pairs in (forcing, drift))
        result = _Coefficient(self._pencil, self._z.slice(self._origin) if any(index) else None, f, h)
        result[0]
        self._flows[index] = tightened(_Flow(result))
        if result.exponents:
            self._exponents[index] = series.constant(result.exponents)
        return tightened(result)

    def coefficient(self, j: int, index: Index) -> Matrix:
        """Return the coefficient of a monomial in the other variables, in the matrix of equation ``j`` for `Z`."""
        total = matrices.zero(self.part.field, self.size, self.size)
        if j == self._i:
            self._z.slice(index)
            return self._exponents[index][0] if index in self._exponents else total
        for lower in divisors(index):
            row = self._rows[j].slice(lower)
            if row is not None and (piece := self.solution.slice(minus(index, lower))) is not None:
                for k, term in row.terms(-piece.start):
                    if piece[-k] is not piece.zero:
                        total += term * piece[-k]
        return total

    def remaining(self) -> list[Component]:
        """Return the equations for `Z`, as series in the other variables."""
        field, size = self.part.field, self.size

        def piece(j: int, index: Index) -> MatrixSeries:
            return series.generated(field, (size, size), 0, inf, lambda k: self.coefficient(j, (k, *index)))

        return [
            Component(0 if j == self._i else component.rank, MultiSeries(field, size, partial(piece, j)))
            for j, component in enumerate(self._components)
        ]
