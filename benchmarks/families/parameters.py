"""Small systems with several parameters."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from harness import Workload
from sage.all import SR, I, Infinity, function, matrix, sqrt

from sage_odesys import LinearDifferentialSystem

a, b, c, d, e, f, t = SR.var("a b c d e f t")
TWO_SYMBOLS = [[0, a, b, 3], [a, 0, 3, -2], [b, -3, 0, 1], [3, 2, -1, 0]]
LORENTZ = [[0, a, b, c], [a, 0, f, -e], [b, -f, 0, d], [c, e, -d, 0]]
COMPARTMENTS = [[-a, b, 0], [a, -b - c, 1], [0, c, -2]]


def _parts(rows: Any) -> Any:
    system = LinearDifferentialSystem(rows, variable=t)
    return system, system.at(Infinity).exponential_parts()


def _check_parts(result: Any) -> None:
    system, [part] = result
    polynomial = system.matrix().change_ring(system.constant_field()).charpoly()
    if part.conjugates() != 4 or polynomial(part.exponential_part().coefficients()[0]):
        raise AssertionError("the exponential parts are not the eigenvalues")


def _exponential(rows: Any) -> Any:
    return LinearDifferentialSystem(rows, variable=t).exponential_solutions()


def _check_exponential(solutions: Any) -> None:
    if not solutions.verify() or solutions.dimension() != 4:
        raise AssertionError("a solution is missing")


def _basis(rows: Any) -> Any:
    system = LinearDifferentialSystem(rows, variable=t)
    return system, system.at(Infinity).formal_solutions(1).basis()


def _check_basis(result: Any) -> None:
    system, basis = result
    constant = system.matrix().change_ring(system.constant_field())
    rates = [solution.exponential_part().coefficients()[0] for solution in basis]
    for rate, solution in zip(rates, basis, strict=True):
        v = matrix(solution.field(), 3, 1, [entry[0] for entry in solution.series()[0]])
        if not v or constant.change_ring(solution.field()) * v != rate * v:
            raise AssertionError("a solution is no eigenvector")
    if len(set(rates)) != 3:
        raise AssertionError("an eigenvalue is missing")


def _teukolsky(order: int) -> Any:
    """Solve the radial equation of Teukolsky (1973) at the outer horizon."""
    r, mass, omega, s, lam, m = SR.var("r M omega s lam m")
    u, delta, k = function("u")(r), r**2 - 2 * mass * r + a**2, (r**2 + a**2) * omega - a * m
    potential = (k**2 - 2 * I * s * (r - mass) * k) / delta + 4 * I * s * omega * r - lam
    equation = delta * u.diff(r, 2) + 2 * (s + 1) * (r - mass) * u.diff(r) + potential * u == 0
    return LinearDifferentialSystem.from_equations(equation, u).at(mass + sqrt(mass**2 - a**2)).formal_solutions(order)


def _verify(solutions: Any) -> Any:
    return solutions.verify()


def workloads() -> Iterator[Workload]:
    yield Workload("constant-4-parts", lambda: TWO_SYMBOLS, _parts, _check_parts)
    yield Workload("constant-4-exponential", lambda: LORENTZ, _exponential, _check_exponential)
    yield Workload("constant-3-basis", lambda: COMPARTMENTS, _basis, _check_basis)
    yield Workload("teukolsky-2", lambda: 2, _teukolsky, _verify)
    yield Workload("teukolsky-2-verify", partial(_teukolsky, 2), _verify, bool)
    yield Workload("teukolsky-6", lambda: 6, _teukolsky, _verify)
    yield Workload("teukolsky-6-verify", partial(_teukolsky, 6), _verify, bool)
