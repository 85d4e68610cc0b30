"""CANONICA writes a system in one variable as a list of one matrix."""

import pytest
from sage.all import dumps, loads, oo

from sage_odesys import parse_system

MATRIX = "{{eps/x, 0}, {-1/x^2, eps/(x + 1)}}"


@pytest.mark.parametrize("text", [f"{{{MATRIX}}}", f"<|x -> {MATRIX}|>"])
def test_a_list_of_one_matrix_has_the_methods_of_both_kinds(text):
    system, ordinary = parse_system(text), parse_system(MATRIX)
    assert repr(system.local_data()) == repr(ordinary.local_data())
    assert system.global_moser_form() == ordinary.global_moser_form()
    assert loads(dumps(system)).at(oo).matrix() == ordinary.at(oo).matrix()
    assert (len(system.matrices()), system.poincare_rank()) == (1, (1,))
    assert not hasattr(parse_system("{{{y}}, {{x}}}"), "local_data")
