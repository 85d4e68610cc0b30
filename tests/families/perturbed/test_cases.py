"""Every key of the worked examples, as printed and behind a random gauge in x and eps."""

from random import Random

import pytest
from sage.all import QQ, SR

from .oracles import CASES, F, assert_solves, case_system, gauge, integrand_classes, random_gauge, system

each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
each_disguise = pytest.mark.parametrize("hidden", [False, True], ids=["plain", "gauged"])


def disguised(case, hidden):
    S = case_system(case)
    return system(gauge(S.matrix(), random_gauge(Random(case["id"]), S.dimension()))) if hidden else S


def check_polygon(S, expect):
    polygon = S.eps_polygon()
    assert S.eps_exponential_order() == QQ(expect["eps_exponential_order"])
    assert polygon.slopes() == [QQ(slope) for slope in expect["eps_polygon_slopes"]]
    assert polygon.lengths() == expect["eps_polygon_lengths"]
    for slope, text in expect["eps_polynomials"].items():
        polynomial = polygon.polynomial(QQ(slope))
        assert polynomial.list() == [polynomial.base_ring()(c) for c in SR(text).list(SR.var("X"))]
    found, expected = integrand_classes(S.exponential_integrands(), expect["exponential_integrands"])
    assert found == expected


@each_case
@each_disguise
def test_invariants(case, hidden):
    S, expect = disguised(case, hidden), case["expect"]
    check_polygon(S, expect)
    assert S.true_eps_rank() == expect["true_eps_rank"]
    assert S.eps_moser_invariant() == QQ(expect.get("eps_moser_invariant", 0))
    if "is_eps_irreducible" in expect and not hidden:
        assert S.is_eps_irreducible() == expect["is_eps_irreducible"]
    if "turning_point_slopes" in expect:
        assert S.stretching_exponents(0) == [QQ(rho) for rho in expect["turning_point_slopes"]]
        assert S.turning_point_polygon(0).vertices() == [tuple(map(QQ, v)) for v in expect["x_eps_polygon_vertices"]]
    for inner in expect.get("inner", []):
        check_polygon(S.stretch(QQ(inner["rho"])), inner)
    assert S.turning_points() == case_system(case).turning_points()


@each_case
@each_disguise
def test_rank_reduction(case, hidden):
    S, expect = disguised(case, hidden), case["expect"]
    for algorithm in ("lattice", "moser"):
        form, T = S.eps_reduced_form(algorithm, transformation=True)
        assert S.matrix() * T - T.apply_map(lambda f: f.derivative(F.gen(0))) == T * form.matrix()
        assert T(3, 5).det()
        assert form.eps_rank() == expect["true_eps_rank"]
    assert form.eps_moser_rank() == QQ(expect.get("eps_moser_invariant", 0))
    assert form.is_eps_irreducible()


def outer_and_inner(S, case, order):
    return [S.outer_solutions(order), *(S.inner_solutions(QQ(i["rho"]), 1) for i in case["expect"].get("inner", []))]


@each_case
def test_solutions(case):
    S = case_system(case)
    for solutions in outer_and_inner(S, case, 1 if S.dimension() > 3 else 2):
        assert solutions.verify()
        assert_solves(solutions)


@pytest.mark.parametrize("case", [case for case in CASES if case["kind"] == "system"], ids=lambda case: case["id"])
def test_solutions_behind_a_gauge(case):
    for solutions in outer_and_inner(disguised(case, True), case, 1):
        assert solutions.verify()
        assert_solves(solutions)
