"""The worked examples, as printed and behind a gauge that is invertible at the origin."""

from random import Random

import pytest
from sage.all import QQ, SR

from sage_odesys import NotIntegrableError

from .planting import CASES, assert_solves, case_system, hidden


def same_multiset(found, expected):
    def key(item):
        return [str(SR(q).expand()) for q in item]

    return sorted(map(key, found)) == sorted(map(key, expected))


@pytest.mark.parametrize("seed", [None, 1, 2])
@pytest.mark.parametrize("name", CASES)
def test_case(name, seed):
    expect, system = CASES[name]["expect"], case_system(name, check=False)
    if seed:
        system = hidden(Random(seed), system, denominators=seed == 2 and system.dimension() < 4)
    assert system.is_integrable() == expect["is_integrable"]
    assert system.has_normal_crossings() == expect["has_normal_crossings"]
    if "true_poincare_rank" not in expect:
        error, words = (ValueError, r"A_x1\[\d, \d\]") if expect["is_integrable"] else (NotIntegrableError, "x1 and x2")
        for method in ("formal_solutions", "exponential_parts", "katz_invariant", "split_form", "rank_reduced_form"):
            with pytest.raises(error, match=words):
                getattr(system, method)()
        return
    assert system.true_poincare_rank() == tuple(expect["true_poincare_rank"])
    assert system.katz_invariant() == tuple(map(QQ, expect["katz_invariant"]))
    assert system.is_regular() == (not any(expect["true_poincare_rank"]))
    joint = [q for part in system.exponential_parts() for q in part.symbolic_parts() * part.multiplicity()]
    assert same_multiset(joint, expect["joint_exponential_parts"])
    for i, variable in enumerate(CASES[name]["variables"]):
        assert same_multiset([[q[i]] for q in joint], [[q] for q in expect["exponential_parts"][variable]])
    solutions = system.formal_solutions(4)
    assert solutions.has_logarithms() == expect["has_logarithms"]
    assert solutions.verify()
    assert_solves(system, solutions)
    form, T = system.rank_reduced_form(transformation=True)
    assert form.poincare_rank() == tuple(expect["true_poincare_rank"])
    assert system.gauge_transform(T) == form and system.is_compatible(T)
