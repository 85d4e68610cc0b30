"""Every kind of input gives the same system, or an error that names the entry and the cause."""

from fractions import Fraction

import numpy as np
import pytest
from sage.all import (
    AA,
    CC,
    GF,
    QQ,
    RR,
    SR,
    ZZ,
    FunctionField,
    I,
    LaurentPolynomialRing,
    LaurentSeriesRing,
    LazyLaurentSeriesRing,
    NumberField,
    O,
    OrePolynomialRing,
    PolynomialRing,
    PowerSeriesRing,
    Qp,
    QQbar,
    QuadraticField,
    cos,
    matrix,
    oo,
    pi,
    polygen,
    sin,
    sqrt,
    vector,
)

from sage_odesys import LimitError, LinearDifferentialSystem
from sage_odesys.support.compatibility import LAZY_POWER_SERIES_RINGS
from tests.oracles import F, R, x

X, a, b = SR.var("x, a, b")


@pytest.mark.parametrize(
    "ring",
    [
        ZZ["x"],
        R,
        F,
        ZZ["x"].fraction_field(),
        PolynomialRing(QQ, 1, "x"),
        LaurentPolynomialRing(ZZ, "x"),
        LaurentPolynomialRing(QQ, 1, "x"),
        FunctionField(QQ, "x"),
        PowerSeriesRing(ZZ, "x"),
        LaurentSeriesRing(QQ, "x"),
        LazyLaurentSeriesRing(ZZ if LAZY_POWER_SERIES_RINGS else QQ, "x"),
        *(kind(QQ, "x") for kind in LAZY_POWER_SERIES_RINGS),
        QQbar["x"],
        AA["x"],
        SR,
    ],
    ids=str,
)
def test_rings_of_entries(ring):
    z = X if ring is SR else ring.gen()
    expected = LinearDifferentialSystem([[0, 1], [x**2 + 3, 2 * x]], [x, 0])
    for system in (
        LinearDifferentialSystem([[0, 1], [z**2 + 3, 2 * z]], [z, 0]),
        LinearDifferentialSystem(matrix(ring, [[0, 1], [z**2 + 3, 2 * z]]), vector(ring, [z, 0])),
    ):
        assert system == expected
        assert hash(system) == hash(expected)
        assert system.constant_field() is QQ
        assert system.formal_solutions()[0].series() == expected.formal_solutions()[0].series()


def test_containers_and_python_numbers():
    expected = LinearDifferentialSystem(matrix(QQ, [[1, 2], [3, 4]]), matrix([[1], [0]]))
    for rows in (((1, 2), (3, 4)), np.array([[1, 2], [3, 4]]), [vector([1, 2]), [Fraction(6, 2), SR(4)]]):
        assert LinearDifferentialSystem(rows, (1, 0)) == expected
    assert LinearDifferentialSystem(matrix(F, [[x, 0], [0, 1]], sparse=True)).matrix()[0, 0] == x
    assert str(expected.variable()) == "x"
    assert str(LinearDifferentialSystem([[1]], variable="s").variable()) == "s"


def test_parameters_in_every_arrangement():
    expected = LinearDifferentialSystem([[(a * X + b) / (2 * X**2 - a)]], variable=X)
    assert expected.constant_field() is QQ["a,b"].fraction_field()
    rings = [
        QQ["a,b,x"],
        ZZ["a,x,b"],
        QQ["a,b"]["x"],
        QQ["a"]["b"]["x"],
        QQ["x"]["a,b"],
        QQ["a,b"].fraction_field()["x"],
    ]
    for ring in [*rings, QQ["a"].fraction_field()["x,b"], QQ["x"].fraction_field()["a,b"]]:
        names = ring.gens_dict_recursive()
        entry = (ring(names["a"]) * ring(names["x"]) + ring(names["b"])) / (
            2 * ring(names["x"]) ** 2 - ring(names["a"])
        )
        system = LinearDifferentialSystem([[entry]], variable="x")
        assert system == expected
        assert hash(system) == hash(expected)
    laurent = LaurentPolynomialRing(QQ, "a,x")
    assert LinearDifferentialSystem(
        [[laurent.gen(0) * laurent.gen(1) ** -2]], variable=laurent.gen(1)
    ) == LinearDifferentialSystem([[a / X**2]], variable="x")


def test_the_outer_generator_is_the_variable():
    ring = QQ["nu"]["z"]
    system = LinearDifferentialSystem([[ring.base_ring().gen(), 1], [ring.gen(), 0]])
    assert (str(system.variable()), system.constant_field()) == ("z", QQ["nu"].fraction_field())


@pytest.mark.parametrize(
    "value",
    [sqrt(2), -sqrt(8) / 3 + 1, I, (1 - sqrt(-3)) / 2, 2 ** (QQ(1) / 3), cos(pi / 7), sqrt(2) + I * sqrt(3)],
    ids=str,
)
def test_algebraic_numbers_keep_their_values(value):
    for entry in (value, QQbar(value)):
        system = LinearDifferentialSystem([[entry, sqrt(2) * X], [0, 0]])
        assert QQbar(system.matrix()[0, 0].numerator()[0]) == QQbar(value)
        assert QQbar(system.matrix()[0, 1].numerator()[1]) == QQbar(sqrt(2))
    local = LinearDifferentialSystem([[1 / (X - value)]]).at(value)
    assert local.matrix()[0, 0] * local.variable() == 1
    assert QQbar(local.point()) == QQbar(value)


def test_number_fields_are_joined():
    two, three = QuadraticField(2, "r"), QuadraticField(-3, "s")
    assert LinearDifferentialSystem([[two.gen() * R.gen()]]).constant_field() is two
    assert LinearDifferentialSystem([[two.gen() * R.gen()]]).at(QQbar(2).sqrt()).constant_field() is two
    joined = LinearDifferentialSystem([[two.gen(), three.gen()], [x, 0]])
    assert [QQbar(f.numerator()[0]) for f in joined.matrix()[0]] == [QQbar(two.gen()), QQbar(three.gen())]
    mixed = LinearDifferentialSystem([[I * a / X]], variable=X).at(sqrt(2))
    assert mixed.constant_field().base_ring().degree() == 4
    with pytest.raises(TypeError, match="no embedding"):
        LinearDifferentialSystem([[NumberField(R([-2, 0, 0, 1]), "c").gen(), I], [0, 0]])


def test_extensions_of_parameter_fields():
    ground = QQ["a"].fraction_field()
    first = ground.extension(polygen(ground) ** 2 - ground.gen(), "r")
    second = first.extension(polygen(first) ** 2 - first.gen(), "s")
    functions = FunctionField(QQ, "a")
    curve = functions.extension(polygen(functions) ** 2 - functions.gen(), "r")
    for root, blocks in (
        (first.gen(), 1),
        (second.gen() ** 2, 2),
        (curve.gen(), 1),
        (sqrt(a), 1),
        (a ** (QQ(3) / 2), 1),
    ):
        solutions = LinearDifferentialSystem([[0, 1], [root, 1 / x]], variable="x").at(oo).formal_solutions(2)
        assert len(solutions) == blocks
        assert solutions.verify()
    with pytest.raises(ValueError, match="not a field"):
        LinearDifferentialSystem([[R.quotient(R([-1, 0, 1]), "c").gen()]])


def test_a_root_that_the_field_has_already():
    system = LinearDifferentialSystem([[1 / (X - sqrt(a))]], variable=X)
    local = system.at(sqrt(a))
    assert local.constant_field() is system.constant_field()
    assert local.matrix()[0, 0] * local.variable() == 1


def test_o_terms_are_kept():
    z = LaurentSeriesRing(QQ, "x").gen()
    expected = LinearDifferentialSystem([[1 / z + 1 + z + O(z**2)]])
    assert LinearDifferentialSystem([[(1 / (X - X**2)).series(X, 2)]]) == expected
    assert LinearDifferentialSystem([[(1 / (1 - X)).series(X, 3) / X]]) == expected
    assert LinearDifferentialSystem([[1 / X + 1 + X + (X**2).Order()]]) == expected
    assert expected != LinearDifferentialSystem([[1 / z + 1 + z + O(z**3)]])
    t = PowerSeriesRing(QQ, "x").gen()
    mixed = LinearDifferentialSystem([[1 + O(t**50), 1 / (1 - x)], [O(t**3), 1 / x]]).matrix()
    assert [mixed[0, 0].prec(), mixed[1, 0].prec(), mixed[1, 1].prec()] == [50, 3, oo]
    assert mixed[0, 1].prec() > 50
    with pytest.raises(ValueError, match="origin"):
        LinearDifferentialSystem([[(1 / X).series(X == 1, 3)]])


def test_ore_polynomials():
    expected = LinearDifferentialSystem([[0, 1], [x, 0]])
    for ring in (R, F):
        d = OrePolynomialRing(ring, ring.derivation(), "d").gen()
        assert LinearDifferentialSystem(d**2 - ring.gen()) == expected
    theta = OrePolynomialRing(F, x * F.derivation(), "T").gen()
    assert LinearDifferentialSystem(theta**2 - theta - x**3, x**2) == LinearDifferentialSystem(expected, [0, 1])
    ring = QQ["a,x"]
    d = OrePolynomialRing(ring, ring.derivation(ring.gen(1)), "d").gen()
    assert LinearDifferentialSystem(d - ring.gen(0)) == LinearDifferentialSystem([[a]], variable="x")
    with pytest.raises(TypeError, match="not a differential operator"):
        LinearDifferentialSystem(OrePolynomialRing(R, R.hom([R.gen() + 1]), "S").gen())


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([[1, 2]],), ValueError, "not square"),
        (([[1, 2], [3]],), ValueError, "row 1 has 1 entries"),
        ((matrix(2, 3),), ValueError, "not square"),
        (([],), ValueError, "empty"),
        ((x,), TypeError, "matrix or a list"),
        (([x],), TypeError, "row 0"),
        (([[0, 0.5], [x, 0]],), TypeError, r"A\[0, 1\].*floating-point"),
        (([[RR(1) * X]],), TypeError, "floating-point"),
        (([[X + 0.5]],), TypeError, "floating-point"),
        (([[X**0.5]],), TypeError, r"A\[0, 0\]"),
        (([[polygen(CC)]],), TypeError, "floating-point"),
        (([[Qp(3)(1)]],), TypeError, r"A\[0, 0\]"),
        (([[0, 1], [abs(X), 0]],), TypeError, r"A\[1, 0\] contains abs\(x\)"),
        (([[sqrt(abs(X))]],), TypeError, "not known to be analytic"),
        (([[sin(0.5 * X)]],), TypeError, "floating-point"),
        (([[pi * X + 0.5]],), TypeError, "floating-point"),
        (([[oo]],), TypeError, r"A\[0, 0\]"),
        (([[SR(oo)]],), TypeError, r"A\[0, 0\]"),
        (([[None]],), TypeError, "NoneType"),
        (([["x"]],), TypeError, "never evaluated"),
        (([[polygen(GF(5))]],), ValueError, "characteristic"),
        (([[a * X]],), ValueError, "ambiguous"),
        (([[QQ["a,x"].gen()]],), ValueError, "ambiguous"),
        (([[x, polygen(QQ, "y")], [0, 0]],), ValueError, "ambiguous"),
        (([[x]], None, x + 1), ValueError, "generator or a name"),
        (([[x]], None, "x + 1"), ValueError, "generator or a name"),
        (([[x]], [1, 2]), ValueError, "2 entries"),
        (([[x]], [1.0]), TypeError, r"b\[0\]"),
        (([[PowerSeriesRing(QQ, "t").gen()]], None, "x"), ValueError, "series in t"),
        (([[PowerSeriesRing(QQ, "s,t").gen()]], None, "s"), TypeError, r"A\[0, 0\]"),
        (([[1 / ((X + 1) ** 2 - X**2 - 2 * X - 1)]],), ValueError, "divides by"),
        (([[X ** (10**10)]],), LimitError, r"limits\.degree"),
        (([[LaurentPolynomialRing(QQ, "x").gen() ** -(10**9)]],), LimitError, r"limits\.degree"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        LinearDifferentialSystem(*arguments)
