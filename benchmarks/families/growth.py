"""Many poles, a pole of degree 40, and operators of order 8."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from operator import methodcaller
from typing import Any

import operator_collections
import stored
from harness import Workload
from sage.all import QQ, QuadraticField, matrix

from sage_odesys import DifferentialOperatorRing, LinearDifferentialSystem

F = stored.FUNCTIONS
x = F.gen()
POLE = sum((3 ** (80 + j) % (2**127 - 1)) * x**j for j in range(41))


def _hidden(rows: Any) -> Any:
    return LinearDifferentialSystem(matrix(F, rows)).gauge_transform([[1, x], [2, 2 * x + 1]])


def _many_poles(corner: int, hide: bool) -> Any:
    u = sum(1 / (x - j) for j in range(40))
    return (_hidden if hide else LinearDifferentialSystem)([[u / 2, corner], [0, u / 3]])


def _operator() -> Any:
    d = DifferentialOperatorRing(F).gen()
    return POLE * d**2 - POLE.derivative() * d + x * POLE


def _both_operators() -> Any:
    coefficients = [f.numerator() for f in _operator()]
    return _operator(), stored.OreAlgebra and stored.OreAlgebra(stored.POLYNOMIALS, "Dx")(coefficients)


def _system() -> Any:
    return _hidden([[POLE.derivative() / POLE / 2, 0], [0, -POLE.derivative() / POLE]])


def _apparent() -> Any:
    return _hidden([[POLE.derivative() / POLE, 0], [0, 1]])


def _double_pole() -> Any:
    return _hidden([[0, 1], [x * (POLE.derivative() / POLE) ** 2, 0]])


def _conjugates() -> Any:
    return _hidden([[0, 2 / POLE**2], [1 / POLE**2, 0]])


def _wide(constants: Any, kind: str) -> Any:
    """Return a system whose pole of degree 40 depends on the generator of the constants."""
    z, c = constants["x"].fraction_field().gen(), constants.gen()
    low, high = (z.parent()(part) for part in (POLE.numerator().truncate(20), POLE.numerator().shift(-20)))
    low += c * z + c
    f = low + z**20 * high
    slope = f.derivative() / f
    if kind == "companion":
        return LinearDifferentialSystem(matrix([[0, 1], [-z, slope]]))
    if kind == "double":
        return LinearDifferentialSystem(matrix([[0, 1], [z * slope**2, 0]])).gauge_transform([[1, z], [2, 2 * z + 1]])
    if kind == "irregular":
        rows = [[(1 / f).derivative() + slope / 3, 0], [0, (z + c) * slope / f]]
        return LinearDifferentialSystem(matrix(rows)).gauge_transform([[1, z], [2, 2 * z + 1]])
    return LinearDifferentialSystem(matrix([[c / z, 1], [0, 2 / z]])).gauge_transform(
        ~matrix([[z**20, -low], [1, high]])
    )


def _wide_cases() -> Iterator[tuple[Any, ...]]:
    rational, exponential, eigenring, table, apparent = map(
        methodcaller,
        ("rational_solutions", "exponential_solutions", "eigenring", "local_data", "apparent_singularities"),
    )
    moser, desingularize = (methodcaller(name, transformation=True) for name in ("global_moser_form", "desingularize"))
    cases = [
        ("companion", "eigenring", eigenring, partial(_eigenring, 1)),
        ("apparent", "table", table, partial(_kinds, ["regular", "apparent", "regular"])),
        ("apparent", "poles", apparent, lambda _, poles: [f.degree() for f in poles] == [40]),
        ("apparent", "removable", methodcaller("removable_singularities"), lambda _, poles: poles[-1].degree() == 40),
        ("apparent", "desingularize", desingularize, partial(_form, lambda s: len(s.singularities()) == 2)),
        ("double", "rational", rational, partial(_dimension, 0)),
        ("double", "exponential", exponential, partial(_dimension, 0)),
        ("double", "eigenring", eigenring, partial(_eigenring, 1)),
        ("double", "table", table, partial(_kinds, ["regular", "irregular"])),
        ("double", "moser", moser, lambda _, result: result[0].is_globally_moser_irreducible()),
        ("irregular", "exponential", exponential, partial(_dimension, 2)),
        ("irregular", "eigenring", eigenring, partial(_eigenring, 2)),
    ]
    for name, constants in (("gaussian", QuadraticField(-1, "i")), ("parameter", QQ["a"].fraction_field())):
        for kind, task, method, holds in cases:
            yield f"degree-40-{name}-{kind}-{task}", partial(_wide, constants, kind), method, holds


def _lclm() -> Any:
    d = DifferentialOperatorRing(F).gen()
    theta = x * d
    quintic = theta**4 - 5 * x * (5 * theta + 1) * (5 * theta + 2) * (5 * theta + 3) * (5 * theta + 4)
    return quintic.lclm(theta**4 - 16 * x * (theta + QQ(1) / 2) ** 4).companion_system()


def _example(module: str, name: str, as_system: bool = True) -> Any:
    operator = operator_collections.converted(getattr(import_module(f"ore_algebra.{module}"), name))
    return operator.companion_system() if as_system else operator


def _dimension(expected: int, _: Any, solutions: Any) -> bool:
    return solutions.verify() and solutions.dimension() == expected


def _kinds(expected: list[str], _: Any, table: Any) -> bool:
    return [row.kind() for row in table] == expected


def _eigenring(expected: int, system: Any, basis: Any) -> bool:
    a = system.matrix()
    return len(basis) == expected and all(t.derivative() == a * t - t * a for t in basis)


def _form(holds: Callable[[Any], bool], system: Any, result: Any) -> bool:
    return system.gauge_transform(result[1]) == result[0] and holds(result[0])


def _workload(name: str, prepare: Callable[[], Any], method: Callable[[Any], Any], holds: Any) -> Workload:
    def check(pair: Any) -> None:
        if not holds(*pair):
            raise AssertionError("the result is not the known one")

    return Workload(name, prepare, lambda data: (data, method(data)), check, budget=10)


def _is_fuchsian(form: Any) -> bool:
    return all(f.denominator().is_squarefree() for f in form.matrix().list())


def workloads() -> Iterator[Workload]:
    exponential, eigenring, table = map(methodcaller, ("exponential_solutions", "eigenring", "local_data"))
    triangular, moser, desingularize = (
        methodcaller(name, transformation=True) for name in ("triangular_form", "global_moser_form", "desingularize")
    )
    is_split = partial(_form, lambda form: len(form.diagonal_blocks()) == 2)
    cases = [
        ("poles-40-diagonal", partial(_many_poles, 0, False), exponential, partial(_dimension, 2)),
        ("poles-40-hidden", partial(_many_poles, 0, True), exponential, partial(_dimension, 2)),
        ("poles-40-hidden-coupled", partial(_many_poles, 1, True), exponential, partial(_dimension, 1)),
        ("poles-40-triangular", partial(_many_poles, 1, True), triangular, is_split),
        ("degree-40-operator-table", _operator, table, partial(_kinds, ["regular", "irregular"])),
        ("degree-40-operator-exponential", _operator, exponential, partial(_dimension, 0)),
        ("degree-40-rational", _system, methodcaller("rational_solutions"), partial(_dimension, 1)),
        ("degree-40-exponential", _system, exponential, partial(_dimension, 2)),
        ("degree-40-conjugates", _conjugates, exponential, partial(_dimension, 2)),
        ("degree-40-table", _system, table, partial(_kinds, ["regular", "regular"])),
        ("degree-40-eigenring", _system, eigenring, partial(_eigenring, 2)),
        ("degree-40-triangular", _system, triangular, is_split),
        ("degree-40-desingularize", _apparent, desingularize, partial(_form, lambda s: len(s.singularities()) == 1)),
        ("degree-40-moser", _double_pole, moser, partial(_form, _is_fuchsian)),
        ("eigenring-lclm-8", _lclm, eigenring, partial(_eigenring, 2)),
        *_wide_cases(),
    ]
    if stored.OreAlgebra:
        facto = partial(_example, "analytic.examples.facto")
        periods = partial(_example, "examples.periods", "lairez_sertoz", False)
        kinds = ["regular", "regular", "regular", "apparent", "regular"]
        cases += [
            ("eigenring-chebychev-8", partial(facto, "chebychev_dop"), eigenring, partial(_eigenring, 1)),
            ("eigenring-qpp-6", partial(facto, "QPP"), eigenring, partial(_eigenring, 1)),
            ("lairez-sertoz-table", periods, table, partial(_kinds, kinds)),
            ("lairez-sertoz-exponential", periods, exponential, partial(_dimension, 0)),
        ]
    yield from (_workload(*case) for case in cases)
    yield Workload(
        "degree-40-operator-rational",
        _both_operators,
        lambda pair: pair[0].rational_solutions(),
        _check_none,
        stored.OreAlgebra and (lambda pair: pair[1].rational_solutions()),
    )


def _check_none(space: Any) -> None:
    if not _dimension(0, None, space):
        raise AssertionError("an operator with an irregular, ramified infinity has no rational solution")
