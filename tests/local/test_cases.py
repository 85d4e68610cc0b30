"""The worked examples of the papers."""

import pytest
from sage.all import QQ, SR

from tests.oracles import PARTS, assert_solves, case_point, case_system, cases, class_polynomial, class_polynomials

CASES = cases("first-order", "system")
each_case = pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])


def expected_classes(parts):
    t, u = SR.var("t, u")
    result = []
    for part in parts:
        z = SR(part["x"])
        s = int(z.degree(t))
        c, q = z.coefficient(t, s), SR(part["q"]).subs({t: 1 / u}).expand()
        result.append(
            (class_polynomial(part.get("minpoly", "a"), PARTS(str(c)), s, PARTS(str(q))), part["multiplicity"])
        )
    return sorted(result)


@each_case
def test_invariants(case):
    system, expect = case_system(case).at(case_point(case)), case["expect"]
    assert system.katz_invariant() == QQ(expect["katz_invariant"])
    assert system.is_regular() is expect["is_regular"]
    assert system.true_poincare_rank() == expect.get("true_poincare_rank", 0)
    assert system.moser_invariant() == QQ(expect.get("moser_invariant", 1))
    assert system.moser_form().moser_rank() == system.moser_invariant()
    parts = system.exponential_parts()
    if system.constant_field() is QQ:
        assert class_polynomials(parts) == expected_classes(expect["exponential_parts"])
    else:
        assert expect.get("exponential_parts") in (None, [{"q": "0", "x": "t", "multiplicity": system.dimension()}])
        assert [(part.exponential_part(), part.multiplicity()) for part in parts] == [(0, system.dimension())]


@each_case
def test_solutions(case):
    system = case_system(case).at(case_point(case))
    solutions = system.formal_solutions(order=10)
    assert_solves(system, solutions)
    assert solutions.verify() is True
    regular = system.regular_solutions()
    assert regular.verify() is True
    assert regular.dimension() == system.indicial_polynomial().degree()


@pytest.mark.parametrize(
    ("name", "degrees"),
    [("minimal-extension-2x2", [1]), ("rational-exponential-part", [2]), ("tropical-system-3x3", [1])],
)
def test_fields_are_minimal(name, degrees):
    [case] = [case for case in CASES if case["id"] == name]
    assert [part.field().absolute_degree() for part in case_system(case).exponential_parts()] == degrees
