import pytest
from sage.all import SR

from tests.closed_form.support import (
    assert_desingularizes,
    assert_exponential,
    assert_moser_reduces,
    decomposed,
    derivative,
)
from tests.oracles import R, case_system, cases

CASES = [case for case in cases("first-order", "system") if "rational_dimension" in case["expect"]]


def having(key):
    selected = [case for case in CASES if key in case["expect"]]
    assert selected
    return pytest.mark.parametrize("case", selected, ids=[case["id"] for case in selected])


@having("rational_dimension")
def test_polynomial_and_rational_solutions(case):
    system, expect = case_system(case), case["expect"]
    for kind in ("polynomial", "rational"):
        space = getattr(system, f"{kind}_solutions")()
        assert space.dimension() == expect[f"{kind}_dimension"]
        assert space.verify()
    if "rational_particular" in expect:
        found, expected = space.particular(), expect["rational_particular"]
        assert (found and list(map(SR, found))) == (expected and list(map(SR, expected)))


@having("exponential_dimension")
def test_exponential_solutions(case):
    system = case_system(case)
    solutions = system.exponential_solutions()
    assert solutions.dimension() == case["expect"]["exponential_dimension"]
    assert_exponential(system, solutions)


@having("eigenring_dimension")
def test_eigenring(case):
    system = case_system(case)
    a, basis = system.matrix(), system.eigenring()
    assert len(basis) == case["expect"]["eigenring_dimension"]
    assert basis[0] == 1
    assert all(derivative(t) == a * t - t * a for t in basis)


@having("block_sizes")
def test_decomposition(case):
    assert decomposed(case_system(case)) == sorted(case["expect"]["block_sizes"])


@having("apparent_singularities")
def test_apparent_singularities(case):
    system = case_system(case).homogeneous_part()
    expected = [R(f) for f in case["expect"]["apparent_singularities"]]
    assert sorted(system.apparent_singularities()) == sorted(expected)
    assert_desingularizes(system, expected)
    assert sorted(row.point() for row in system.local_data() if row.kind() == "apparent") == sorted(expected)


@having("rational_dimension")
def test_global_moser_form(case):
    assert_moser_reduces(case_system(case))
