"""Systems from symbolic equations and from ore_algebra."""

import pytest
from sage.all import QQ, SR, sin
from sage.symbolic.function_factory import function

from sage_odesys import DifferentialOperatorRing, LinearDifferentialSystem, MatrixDifferentialOperator
from tests.oracles import R, x

t, k = SR.var("t, k")
u, v = function("u")(t), function("v")(t)
build = LinearDifferentialSystem.from_equations


def test_first_and_higher_order():
    assert build([u.diff(t) == v, v.diff(t) - t * u], [u, v]) == LinearDifferentialSystem([[0, 1], [t, 0]])
    assert build(u.diff(t, 2) == t * u, function("u"), "t") == LinearDifferentialSystem([[0, 1], [t, 0]])
    system = build([(t * u.diff(t)).diff(t) + v.diff(t) == k * (u + 1), v.diff(t) == u.diff(t) / t], [v, u])
    assert system == LinearDifferentialSystem(
        [[0, 0, 1 / t], [0, 0, 1], [0, k / t, -1 / t - 1 / t**2]], [0, 0, k / t], t
    )


@pytest.mark.parametrize(
    ("equations", "unknowns", "error", "message"),
    [
        ([u.diff(t) == u**2], [u], ValueError, "not linear"),
        ([u.diff(t) == sin(u)], [u], ValueError, "not linear"),
        ([u.diff(t) == abs(t) * u], [u], TypeError, r"coefficient of u\(t\) in equation 0 contains abs"),
        ([u.diff(t) == v], [u], TypeError, r"contains v\(t\)"),
        ([u.diff(t) == function("u")(t - 1)], [u], TypeError, r"contains u\(t - 1\)"),
        ([u.diff(t) == v], [u, v], ValueError, "1 equations for 2 unknowns"),
        ([u.diff(t) == v, u == v], [u, v], ValueError, "no derivative of v"),
        ([u.diff(t) == v.diff(t), u.diff(t) - v.diff(t) == u], [u, v], ValueError, "MatrixDifferentialOperator"),
        ([u.diff(t) < 0], [u], TypeError, "symbolic equation"),
        ([u.diff(t)], [t], TypeError, "function of one variable"),
        ([u.diff(t), u], [u, u], ValueError, "twice"),
    ],
)
def test_errors(equations, unknowns, error, message):
    with pytest.raises(error, match=message):
        build(equations, unknowns)


def test_operator_from_equations_applies_like_the_equations():
    equations = [u.diff(t, 3) + k * v == t, (t * v).diff(t) == u / (t + 1), u + v.diff(t, 2) - 1]
    operator, rhs = MatrixDifferentialOperator.from_equations(equations, [u, v])
    assert operator.parent().dimensions() == (3, 2)
    f, g = t**5 + 1 / t, t**3 / (t - 2)
    expected = [f.diff(t, 3) + k * g - t, (t * g).diff(t) - f / (t + 1), f + g.diff(t, 2) - 1]
    assert list(operator([f, g]) - rhs) == [
        rhs.base_ring()(LinearDifferentialSystem([[e]], variable=t).matrix()[0, 0]) for e in expected
    ]
    with pytest.raises(ValueError, match="at least one equation"):
        MatrixDifferentialOperator.from_equations([], [u])


def test_ore_algebra():
    ore_algebra = pytest.importorskip("ore_algebra")
    ring = DifferentialOperatorRing(R)
    operator = (x + 1) * ring.gen() ** 2 - 1 / x
    theirs = operator.ore_algebra_operator()
    assert theirs(x**3) == operator(x**3)
    assert ring(theirs) == operator
    theta = ore_algebra.OreAlgebra(R, "Tx").gen()
    assert LinearDifferentialSystem(theta**2 - QQ(1) / 4) == LinearDifferentialSystem(
        ring.euler_derivation() ** 2 - QQ(1) / 4
    )
    with pytest.raises(TypeError, match="not a differential operator"):
        LinearDifferentialSystem(ore_algebra.OreAlgebra(R, "Sx").gen())
