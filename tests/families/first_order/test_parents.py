"""The objects behave as Sage expects."""

import pytest
from sage.all import QQ, SR, LaurentSeriesRing, LazyLaurentSeriesRing, QuadraticField, dumps, latex, loads, oo, polygen
from sage.all import TestSuite as Suite

from sage_odesys import DifferentialOperatorRing, LinearDifferentialSystem, LinearDifferentialSystems
from tests.oracles import R, x

GROUND = QQ["a"].fraction_field()
RINGS = [
    R,
    QuadraticField(-1, "i")["x"],
    QQ["a,b"].fraction_field()["x"],
    GROUND.extension(polygen(GROUND) ** 2 - GROUND.gen(), "r")["x"],
    LaurentSeriesRing(QQ, "x"),
    LazyLaurentSeriesRing(QQ, "x"),
]


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_suites(ring):
    for parent in (LinearDifferentialSystems(ring, 2), DifferentialOperatorRing(ring)):
        Suite(parent).run(raise_on_failure=True)
        element = parent.an_element()
        assert loads(dumps(parent)) is parent
        assert hash(loads(dumps(element))) == hash(element)
        assert "x" in latex(parent)
        assert "x" in latex(element)


@pytest.mark.parametrize("entry", [x, SR("a*x^2 + 1/x"), QuadraticField(2).gen() + R.gen()])
def test_results(entry):
    system = LinearDifferentialSystem([[0, 1], [entry, 0]], [1, 0], variable="x").at(oo)
    solutions = system.formal_solutions(2)
    for result in (
        system,
        system.newton_polygon(),
        system.exponential_parts()[0],
        solutions,
        solutions[0],
        solutions.basis()[0],
    ):
        Suite(result).run(raise_on_failure=True)
        copy = loads(dumps(result))
        assert (repr(copy), latex(copy), hash(copy)) == (repr(result), latex(result), hash(result))
    copy = loads(dumps(solutions))
    assert copy[0].series(5) == solutions[0].series(5)
    assert copy.verify()


def test_coercion_along_field_extensions():
    airy = LinearDifferentialSystem([[0, 1], [x, 0]])
    images = [LinearDifferentialSystems(ring, 2).coerce(airy) for ring in RINGS]
    assert all(image == airy and hash(image) == hash(airy) for image in images)
    assert images[1] == images[2]
    assert len({airy, images[1], airy.dual()}) == 2
    assert not airy.parent().has_coerce_map_from(images[1].parent())
    assert airy != LinearDifferentialSystem([[x]])
    assert airy != LinearDifferentialSystem(airy, [0, 1])
    assert airy != LinearDifferentialSystem([[0, 1], [polygen(QQ, "t"), 0]])
    assert airy != 0
    assert airy in airy.parent()
    assert isinstance(airy, LinearDifferentialSystem)


def test_systems_are_immutable():
    rows = [[0, 1], [x, 0]]
    system = LinearDifferentialSystem(rows)
    rows[0][0] = 5
    with pytest.raises(ValueError, match="immutable"):
        system.matrix()[0, 0] = 1
    system.exponential_parts().clear()
    assert system.matrix()[0, 0] == 0
    assert len(system.exponential_parts()) == 1
