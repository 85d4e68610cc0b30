"""Poles of high degree, whose residue field is worked in without reducing."""

from random import Random

import pytest
from sage.all import QQ, QuadraticField, diagonal_matrix, matrix

from sage_odesys import DifferentialOperatorRing, LinearDifferentialSystem
from sage_odesys.algebra.fields import as_rational, polynomials_over, wide_storeys
from sage_odesys.algebra.fields.factorization import factor
from sage_odesys.poles import holomorphy, lowering, places
from sage_odesys.poles.cleared_system import cleared
from sage_odesys.poles.lazy_residues import LazyResidues
from sage_odesys.poles.places import place_of
from tests import oracles

CONSTANTS = {"rational": QQ, "gaussian": QuadraticField(-1, "i"), "parameter": QQ["a"].fraction_field()}


@pytest.fixture(params=CONSTANTS)
def setting(request):
    constants = CONSTANTS[request.param]
    x, c = constants["x"].fraction_field().gen(), constants.gen()
    return x, c, x**17 + 1000 * x**5 - 7 * x**2 + c * x + 3


def hidden(x, rows):
    return LinearDifferentialSystem(matrix(x.parent(), rows)).gauge_transform([[1, x], [2, 2 * x + 1]])


def test_quotients(setting):
    x, c, f = (value.numerator() if k != 1 else value for k, value in enumerate(setting))
    common = (x + 2) ** 20 + c
    top, bottom = wide_storeys.shortened(common * (x + c) + f * x, common * (x - 5), f)
    assert (top, bottom) == (x + c, x - 5)
    assert not wide_storeys.shortened(common * f, common, f)[0]
    for top, bottom in ((x**18 + c, x**12 - 3), (x**0, f.derivative())):
        quotient = wide_storeys.quotient(top, bottom, f)
        assert quotient.degree() < 17
        assert not (quotient * bottom - top).quo_rem(f)[1]


def test_an_apparent_pole(setting):
    x, c, f = setting
    gauge = diagonal_matrix([x**17 / f, 1]) * matrix([[1, x], [2, 2 * x + 1]])
    system = LinearDifferentialSystem(matrix([[c / x, 1], [1, 0]])).gauge_transform(gauge)
    assert system.apparent_singularities() == [f]
    assert system.local_data()[1].kind() == "apparent"
    form, t = system.desingularize(transformation=True)
    assert system.gauge_transform(t) == form
    assert f not in form.singularities()


def test_a_logarithm_is_not_apparent(setting):
    x, _, f = setting
    system = hidden(x, [[f.derivative() / f, 1], [0, 0]])
    assert system.apparent_singularities() == []
    assert system.local_data()[0].exponents() in ([0, 1], [1, 0])


def test_a_regular_double_pole(setting):
    x, _, f = setting
    # Before the gauge, the solutions are (2 f^2, f) and (0, 1/f).
    slope = f.derivative() / f
    system = hidden(x, [[2 * slope, 0], [slope / f, -slope]])
    for solutions in (system.rational_solutions(), system.exponential_solutions()):
        assert solutions.verify()
        assert solutions.dimension() == 2
    a = system.matrix()
    assert [t.derivative() == a * t - t * a for t in system.eigenring()] == [True] * 4
    row = system.local_data()[0]
    assert row.kind() == "regular"
    assert all(exponent in range(-2, 3) for exponent in row.exponents())
    form, t = system.global_moser_form(transformation=True)
    assert system.gauge_transform(t) == form
    assert all(entry.denominator().is_squarefree() for entry in form.matrix().list())


def test_exponents_that_depend_on_the_root(setting):
    x, _, f = setting
    system = hidden(x, [[0, 1], [x * (f.derivative() / f) ** 2, 0]])
    assert system.rational_solutions().dimension() == 0
    assert len(system.eigenring()) == 1


@pytest.mark.parametrize("seed", range(12))
def test_holomorphy_agrees_with_the_local_solutions(seed):
    rng, x = Random(seed), oracles.x
    f = x**2 + 1
    a = diagonal_matrix([rng.randint(low, 2) * 2 * x / f for low in (1, 0, -1)])
    a[0, 1] = f ** rng.randint(-1, 2)
    gauge = oracles.random_gauge(rng, 3) if seed % 2 else matrix(oracles.F, [[1, 0, x], [1, 1, x], [0, 1, 1]])
    system = cleared(oracles.gauge(a, gauge).rows())
    pole = system.poles.factors.index(f.numerator())
    order = holomorphy.wronskian_order(system, pole)
    answer = bool(order) and holomorphy.is_holomorphic(system, pole, order)
    assert answer == lowering.is_apparent(system, place_of(system, pole))


@pytest.mark.parametrize("seed", range(3))
def test_lazy_arithmetic_agrees_with_remainders(setting, seed):
    x, c, f = (value.numerator() if k != 1 else value for k, value in enumerate(setting))
    rng, field = Random(seed), LazyResidues(f)
    pairs = [(field(g), g % f) for g in (x + c, f.derivative(), x * f + 2, f, x**20 - c)]
    for _ in range(12):
        (a, u), (b, v) = rng.sample(pairs, 2)
        pairs.append(rng.choice([(a + b, u + v), (a - b, u - v), (a * b, u * v % f)]))
    for a, u in pairs:
        assert a.lift() == u and bool(a) == bool(u)
        assert not u or (a * field(x + 1)) / a == field(x + 1)
    assert as_rational(field(3 * x + f) / field(2 * x)) == QQ(3) / 2
    assert as_rational(field(x)) is None


def test_lazy_arithmetic_at_an_unlucky_prime():
    x = oracles.x.numerator()
    field = LazyResidues(x**17 + x + 3)
    prime = field.modular_pole.base_ring().order()
    multiple, fraction = field(prime * x), field(x / prime)
    assert multiple and fraction and multiple != fraction
    assert (multiple * fraction).lift() == x**2
    assert (~multiple * multiple).is_one() and not fraction * prime - field(x)


def test_lazy_factors(setting):
    x, c, f = (value.numerator() if k != 1 else value for k, value in enumerate(setting))
    field = LazyResidues(f)
    y, slope = polynomials_over(field).gen(), field(f.derivative())
    pieces = [
        (y, 2),
        (y - field(x + c) / slope**2, 1),
        (y - field(x**2) / slope**2, 2),
        (y**2 - field(x) / slope**4, 1),
    ]
    found = factor(y.parent().prod(g**power for g, power in pieces))
    assert len(found) == 4 and all(piece in found for piece in pieces)


@pytest.mark.parametrize("offsets", [(0, 0), (0, 3), (0, 0, -2, 5), (0, QQ(1) / 3)])
def test_lazy_factors_with_long_roots(setting, offsets):
    x, c, f = (value.numerator() if k != 1 else value for k, value in enumerate(setting))
    field = LazyResidues(f)
    y, root = polynomials_over(field).gen(), field(x**12 + c * x**7 - 5)
    planted = y.parent().prod(y - root - offset for offset in offsets)
    found = factor(y.parent()([field(value.lift()) for value in planted.list()]))
    assert sorted(as_rational(-g[0] - root) for g, power in found for _ in range(power)) == sorted(offsets)


def test_lazy_factors_that_exist_only_modulo_the_pole():
    x = oracles.x.numerator()
    f = x**17 + x + 3
    field = LazyResidues(f)
    y, root = polynomials_over(field).gen(), x**13 + 5 * x**9 - x**4 + 2
    found = factor(y**2 - field(root**2 % f))
    assert sorted(g[0].lift() for g, _ in found) == sorted([root, -root])


def test_exponential_solutions_at_an_irregular_pole(setting):
    x, c, f = setting
    planted = [(1 / f).derivative() + f.derivative() / f / 3, (x + c) / f**2]
    solutions = hidden(x, diagonal_matrix(planted)).exponential_solutions()
    assert solutions.verify() and solutions.dimension() == 2
    assert {group.logarithmic_derivative() for group in solutions} == set(planted)
    coupled = hidden(x, [[planted[1], 1], [0, planted[0]]]).exponential_solutions()
    assert coupled.verify() and [group.logarithmic_derivative() for group in coupled] == [planted[1]]


def test_types_that_differ_by_an_integer_exponent(setting):
    x, _, f = setting
    u = x / f**2
    system = hidden(x, diagonal_matrix([u + 2 * f.derivative() / f, u - f.derivative() / f]))
    [group] = solutions = system.exponential_solutions()
    assert solutions.verify() and (group.logarithmic_derivative(), group.multiplicity()) == (u, 2)
    assert len(system.eigenring()) == 4


def test_the_table_at_an_irregular_pole(setting):
    x, _, f = setting
    row = hidden(x, diagonal_matrix([(1 / f).derivative() + f.derivative() / f / 3, x])).local_data()[0]
    zero, part = row.exponential_parts()
    assert not zero.exponential_part() and row.exponents(part)[0] - QQ(1) / 3 in range(-3, 4)
    assert part.exponential_part()[-1] * f.numerator().derivative()(row.root()) == 1


def test_a_ramified_pole(setting):
    x, _, f = setting
    system = hidden(x, [[0, 1], [1 / f**3, 0]])
    row = system.local_data()[0]
    [part] = row.exponential_parts()
    # With x - a = c t^2, the exponential part is -2 (f'(a)^3 c)^(-1/2) / t.
    scale, ramification = part.substitution()
    assert ramification == 2 and (2 * (row.exponents()[0] - QQ(3) / 4)) in range(-9, 10)
    assert part.exponential_part()[-1] ** 2 * scale * f.numerator().derivative()(row.root()) ** 3 == 4
    assert len(system.eigenring()) == 1 and system.is_equivalent(LinearDifferentialSystem([[0, 1], [1 / f**3, 0]]))


def test_an_operator_at_an_irregular_pole(setting):
    x, _, f = setting
    d = DifferentialOperatorRing(x.parent()).gen()
    row = ((d - x) * (d - (1 / f).derivative() - f.derivative() / f / 3)).local_data()[0]
    assert row.exponents() == [2, QQ(1) / 3]


def test_parts_that_need_a_larger_field():
    x = oracles.x
    system = hidden(x, [[0, 2 / (x**17 + x + 3) ** 2], [1 / (x**17 + x + 3) ** 2, 0]])
    solutions = system.exponential_solutions()
    assert solutions.verify() and solutions.dimension() == 2
    [part] = system.local_data()[0].exponential_parts()
    assert part.conjugates() == 2 and len(system.eigenring()) == 2


@pytest.mark.parametrize("powers", [(-2, 1), (1, 0), (-1, -1)])
def test_a_removable_pole(setting, powers):
    x, c, f = setting
    gauge = matrix([[1, x], [2, 2 * x + 1]]) * diagonal_matrix([f**-power for power in powers])
    system = LinearDifferentialSystem(matrix([[c, 1], [x, 0]])).gauge_transform(gauge)
    assert system.removable_singularities() == [f]
    form, t = system.desingularize(transformation=True, removable=True)
    assert system.gauge_transform(t) == form and len(form.singularities()) == 1
    assert max(entry.denominator().degree() for entry in t.list()) == 17 * max(0, -min(powers))


def test_poles_that_are_not_removable(setting):
    x, _, f = setting
    slope = f.derivative() / f
    for rows in ([[-slope, 0], [0, slope / 2]], [[0, slope], [0, 0]], [[1 / f**2, 0], [0, 0]]):
        assert hidden(x, rows).removable_singularities() == []


@pytest.mark.parametrize("seed", range(4))
def test_lazy_fields_agree_with_reduced_ones(seed, monkeypatch):
    rng, x = Random(seed), oracles.x
    f = x**3 - x - 1
    a = diagonal_matrix([rng.choice([0, 1, x]) / f ** rng.randint(1, 3) + f.derivative() / f / 2 for _ in range(3)])
    a[0, 1], a[1, 0] = 1, rng.choice([0, 0, 1 / f**3])
    rows = oracles.gauge(a, oracles.random_gauge(rng, 3))

    def answers():
        system = LinearDifferentialSystem(rows)
        row = system.local_data()[system.singularities().index(f.numerator())]
        parts = sorted((str(part), str(row.exponents(part))) for part in row.exponential_parts())
        return parts, str(system.exponential_solutions()), system.removable_singularities(), len(system.eigenring())

    expected = answers()
    monkeypatch.setattr(places, "WIDE_DEGREE", 3)
    assert answers() == expected


@pytest.mark.parametrize("power", [1, 2])
def test_solutions_over_a_quadratic_extension(setting, power):
    x, _, f = setting
    solutions = hidden(x, [[0, 3 * x / f**power], [x / f**power, 0]]).exponential_solutions()
    [group] = solutions
    assert solutions.verify() and solutions.dimension() == 2
    u = group.logarithmic_derivative()
    assert u**2 * u.parent()(f) ** (2 * power) == 3 * u.parent().gen() ** 2


def test_a_second_extension_at_another_point():
    x, one = oracles.x, matrix.identity(2)
    wide, other = matrix([[0, 2], [1, 0]]) / (x**17 + x + 3), matrix([[0, 3], [1, 0]])
    rows = wide.tensor_product(one) + one.tensor_product(other)
    solutions = LinearDifferentialSystem(rows).exponential_solutions()
    assert solutions.verify() and solutions.dimension() == 4 and len(list(solutions)) == 1
