"""What users do with formal solutions."""

import pytest
from sage.all import (
    CC,
    QQ,
    SR,
    NumberField,
    QQbar,
    QuadraticField,
    airy_ai,
    bessel_J,
    factorial,
    gamma,
    latex,
    matrix,
    oo,
    pi,
    polygen,
    sqrt,
)

from sage_odesys import DifferentialOperatorRing, LimitError, LinearDifferentialSystem, examples, limits
from tests.oracles import R, x

X, a, b, nu = SR.var("x, a, b, nu")
AIRY = LinearDifferentialSystem([[0, 1], [x, 0]])
FOURTH = LinearDifferentialSystem([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-(a**2), 0, 2 * a, 0]], variable=X)

SYMBOLIC = {
    "airy": ([[0, 1], [X, 0]], oo, 40),
    "airy-negative": ([[0, 1], [-2 * X, 0]], oo, 40),
    "cubic": ([[0, 1, 0], [0, 0, 1], [3 * X, 0, 0]], oo, 40),
    "bessel": ([[0, 1], [nu**2 / X**2 - 1, -1 / X]], 0, QQ(1) / 50),
    "bessel-at-infinity": ([[0, 1], [nu**2 / X**2 - 1, -1 / X]], oo, 50),
    "logarithm": ([[0, 1], [4 / X**2 - 1, -1 / X]], 0, QQ(1) / 50),
    "logarithm-at-infinity": ([[1 / X, 1 / X + 1 / X**2], [1 / X**2, 1 / X]], oo, 50),
    "ramified-logarithm": ([[0, 1, 1 / X, 0], [1 / X, 0, 0, 1 / X], [0, 0, 0, 1], [0, 0, 1 / X, 0]], oo, 4000),
    "algebraic-exponents": ([[0, 1 / (X - 1)], [2 / (X - 1) + 1, 0]], 1, QQ(51) / 50),
    "algebraic-point": ([[1 / (X**2 - 2) ** 2, 1], [1, 0]], -sqrt(2), -sqrt(2) + QQ(1) / 1000),
    "quintic": ([[int(j == i + 1) + (i == 4 and j < 2) for j in range(5)] for i in range(5)], oo, 2),
    "parameter-root": ([[0, 1], [a + 1 / X, 0]], oo, 200),
    "parameter-ramified": ([[0, 1], [a * X + b, 0]], oo, 60),
    "radical": ([[0, 1], [sqrt(a), 0]], oo, 3),
}


@pytest.mark.parametrize("name", SYMBOLIC)
def test_symbolic_solutions_solve_the_system_numerically(name):
    rows, point, sample = SYMBOLIC[name]
    solutions = LinearDifferentialSystem(rows, variable=X).at(point).formal_solutions(8)
    values = {X: sample, a: QQ(3) / 2, b: QQ(1) / 3, nu: QQ(1) / 3}
    y = solutions.symbolic()
    numeric, slope, coefficient = (
        m.apply_map(lambda e: CC(e.subs(values).n(200))) for m in (y, y.derivative(X), matrix(SR, rows))
    )
    for column, residual in zip(numeric.columns(), (slope - coefficient * numeric).columns(), strict=True):
        assert residual.norm() < 1e-6 * column.norm()
    assert abs(matrix([column / column.norm() for column in numeric.columns()]).det()) > 1e-8
    assert latex(solutions).count("pmatrix") >= 2


@pytest.mark.parametrize("name", SYMBOLIC)
def test_each_member_of_the_basis_is_a_solution(name):
    rows, point, _ = SYMBOLIC[name]
    system = LinearDifferentialSystem(rows, variable=X).at(point)
    basis = system.formal_solutions(6).basis()
    assert len(basis) == len(rows)
    if name == "quintic":
        assert len({CC(y.exponential_part()[-1]) for y in basis}) == 5
        return
    assert all(y != other for i, y in enumerate(basis) for other in basis[:i])
    for y in basis:
        (c, s), logs = y.substitution(), y.series()
        t = logs[0].base_ring().gen()

        def value(polynomial, y=y, t=t, s=s):
            return sum(y.field()(coefficient) * t ** (s * k) for k, coefficient in enumerate(polynomial))

        theta_matrix = matrix(
            [[t**s * value(f.numerator()) / value(f.denominator()) for f in row] for row in system.matrix()]
        )
        growth = y.exponent() + sum(k * v * t**k for k, v in y.exponential_part().dict().items()) / y.field()(s)
        assert c == 1
        for k, phi in enumerate(logs):
            residual = (
                phi.apply_map(lambda f, t=t, s=s: (t * f.derivative() / s).add_bigoh(f.prec()))
                + growth * phi
                - theta_matrix * phi
            )
            assert not any(residual + (k + 1) * logs[k + 1] if k + 1 < len(logs) else residual)


def test_airy_function():
    y = AIRY.at(oo).formal_solutions(8).symbolic()[0, 0]
    assert abs((y.subs({X: 12}) / (2 * sqrt(pi)) / airy_ai(12)).n() - 1) < 1e-7


def test_repeated_roots_of_a_parameter():
    solutions = FOURTH.at(oo).formal_solutions()
    [block] = solutions
    assert (block.conjugates(), block.multiplicity()) == (2, 2)
    assert block.exponential_part()[-1] ** 2 == block.field()(FOURTH.constant_field().gen())
    assert not solutions.has_logarithms()
    assert solutions.verify()
    for y in solutions.symbolic()[0]:
        assert (y.diff(X, 4) - 2 * a * y.diff(X, 2) + a**2 * y).expand().is_zero()


def test_constants_that_extend_a_parameter_field():
    ground = QQ["a"].fraction_field()
    field = ground.extension(polygen(ground) ** 2 - ground.gen(), "r")
    z = polygen(field, "x")
    splits = LinearDifferentialSystem([[0, 1], [field(ground.gen()), 1 / z]]).at(oo).formal_solutions(2)
    assert [block.field() for block in splits] == [field, field]
    assert splits.verify()
    tower = LinearDifferentialSystem([[0, 1], [field.gen(), 1 / z]]).at(oo).formal_solutions(2)
    assert [block.conjugates() for block in tower] == [2]
    assert tower[0].exponential_part()[-1] ** 4 == ground.gen()
    assert tower.verify()


def test_the_constants_coerce_into_the_field_of_a_block():
    field = QuadraticField(2, "r")
    [block] = LinearDifferentialSystem([[0, 1], [field.gen(), 0]]).at(oo).formal_solutions()
    assert block.exponential_part()[-1] ** 2 == field.gen()
    assert block.field().absolute_degree() == 4


def test_an_embedding_is_respected():
    field = NumberField(R([-2, 0, 0, 1]), "r", embedding=CC(-0.6, -1.1))
    solutions = LinearDifferentialSystem([[field.gen() / R.gen()]]).formal_solutions()
    assert solutions.basis()[0].exponent() == QQbar(field.gen())
    assert abs(CC(solutions.symbolic()[0, 0].subs({X: 2})) - 2 ** CC(field.gen())) < 1e-10


def test_a_splitting_field_has_a_limit():
    solutions = LinearDifferentialSystem([[0, 1, 0], [0, 0, 1], [a, 1, 0]], variable=X).at(oo).formal_solutions(1)
    with limits(splitting_degree=4), pytest.raises(LimitError, match="splitting_degree"):
        solutions.basis()


def test_euler_series():
    solutions = LinearDifferentialSystem([[-1 / x**2]], [1 / x]).formal_solutions(5)
    [y] = solutions.particular(30)
    assert (y.valuation(), y.prec(), y.list()) == (1, 31, [(-1) ** k * factorial(k) for k in range(30)])
    assert solutions.verify()


@pytest.mark.parametrize(
    ("rows", "rhs", "logarithms"),
    [
        ([[0]], [1 / x], 1),
        ([[2 / x]], [x], 1),
        ([[2 / x]], [x**2], 0),
        ([[2 / x]], [x**-7], 0),
        ([[1]], [x**40], 0),
        ([[0, 1 / x], [0, 0]], [0, 1 / x], 2),
        ([[0, 1 / x], [0, 0]], [1 / x, 0], 0),
        ([[0, 1], [x**-5, -2 / x]], [1, 1 / (x + 1)], 0),
        ([[0, 1], [-1, -1 / x]], [0, 1 / x**2], 2),
        ([[10**12 / x]], [1], 0),
    ],
)
def test_particular_solutions(rows, rhs, logarithms):
    solutions = LinearDifferentialSystem(rows, rhs).regular_solutions(10)
    assert solutions.verify()
    y = solutions.symbolic_particular()
    assert max(entry.subs({X.log(): a}).expand().degree(a) for entry in y) == logarithms
    residual = y.derivative(X) - matrix(SR, rows) * y - matrix(SR, [rhs])[0]
    assert all(abs(entry.subs({X: QQ(1) / 10**6}).n(300)) < 1e-12 for entry in residual)


def test_a_homogeneous_system_has_the_particular_solution_zero():
    assert AIRY.formal_solutions().particular() == 0


def test_printing_uses_the_variable_and_the_point():
    assert repr(AIRY.at(oo).formal_solutions(2)) == (
        "2 formal solutions at x = oo:\n"
        "exp(-2/3*x^(3/2)) * x^(1/4) * (\n"
        "    x^(-1/2) - 5/48*x^(-2) + O(x^(-5/2)),\n"
        "    -1 - 7/48*x^(-3/2) + O(x^(-5/2)))\n"
        "  for both values of x^(1/2)"
    )
    t = polygen(QQ, "t")
    solutions = LinearDifferentialSystem([[1 / (t - 3) ** 2 + 1 / (2 * t - 6)]]).at(1).at(2).formal_solutions(1)
    assert repr(solutions) == "1 formal solution at t = 3:\nexp(-(t - 3)^(-1)) * (t - 3)^(1/2) * (\n    1 + O(t - 3))"
    assert solutions[0].series().base_ring().variable_name() != "t"
    assert r"e^{-\frac{2}{3} \, x^{3/2}}" in latex(AIRY.at(oo).formal_solutions(2))


def test_zero_and_scalar_systems():
    for size in (1, 3):
        solutions = LinearDifferentialSystem(matrix(QQ, size)).at(oo).formal_solutions()
        assert solutions.symbolic() == 1
        assert solutions.verify()
    operator = DifferentialOperatorRing(R).euler_derivation() - 5
    assert operator.formal_solutions().symbolic() == matrix([[X**5]])


@pytest.mark.parametrize(
    ("order", "error"), [(0, ValueError), (-3, ValueError), (2.5, TypeError), ("4", TypeError), (oo, TypeError)]
)
def test_bad_orders(order, error):
    with pytest.raises(error, match="order"):
        AIRY.formal_solutions(order)


def test_numerical_values():
    nu = SR.var("nu")
    for order, parameters in ((QQ(1) / 3, {}), (nu, {"nu": QQ(1) / 3})):
        basis = examples.bessel(order).formal_solutions(order=50).basis()
        for y in basis:
            series = y.series()[0][0]
            s, c = (
                SR(str(value)).subs(nu=QQ(1) / 3) for value in (y.exponent() + series.valuation(), series.list()[0])
            )
            assert abs(y(2, prec=120, **parameters)[0] - (c * bessel_J(s, 2) * 2**s * gamma(s + 1)).n(120)) < 1e-30
    with pytest.raises(ValueError, match="nu needs a numerical value"):
        basis[0](2)
    with pytest.raises(ValueError, match="no parameter mu"):
        basis[0](2, nu=1, mu=1)
