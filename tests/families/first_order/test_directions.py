"""Stokes directions with parameters, and in other local coordinates."""

import pytest
from sage.all import QQ, SR, I, block_diagonal_matrix, diagonal_matrix, matrix, oo, pi, sqrt

from sage_odesys import LinearDifferentialSystem
from sage_odesys.io.constant_names import name_of
from sage_odesys.results.chart import Chart
from sage_odesys.transforms.gauge import pulled_back

x, t, a = SR.var("x t a")


def at_infinity(rows):
    return LinearDifferentialSystem(matrix(SR, rows), variable=x).at(oo)


def at_minus_infinity(rows):
    """Return the system in the coordinate -1/x."""
    system = LinearDifferentialSystem(matrix(SR, rows), variable=x)
    coordinate = -1 / system.variable()
    return system._from_entries(pulled_back(system._functions(), coordinate, coordinate.parent()), Chart(coordinate))


def angles(system):
    return [round(float(angle.n()), 9) for angle in system.stokes_directions()]


def test_lower_terms_do_not_matter():
    system = at_infinity([[x**2 + t, a], [a, -(x**2) - t]])
    assert system.stokes_directions() == [k * pi / 6 for k in (1, 3, 5, 7, 9, 11)]
    assert system.stokes_directions(anti=True) == [k * pi / 3 for k in range(6)]


INDEPENDENT = {
    "one part": [[t * x]],
    "a common leading term": diagonal_matrix([t * x, t * x + 1 + I]),
    "ramified": [[t * x**2, 1], [x + a, t * x**2]],
    "conjugate leading terms": [[0, 1], [-3 * (x + t) ** 2, 0]],
    "cubic": [[0, 1, 0], [0, 0, 1], [1, 1, t / x]],
    "two ramifications": block_diagonal_matrix(
        [matrix([[0, 1], [I * x + t, 0]]), matrix([[0, 1, 0], [0, 0, 1], [x, 0, t / x]])], subdivide=False
    ),
    "two fields": block_diagonal_matrix([matrix([[t, 1], [2, t]]), matrix([[t, 1], [-1, t + a / x]])], subdivide=False),
    "a root of a parameter": [[I * x + sqrt(t), 1], [0, -x]],
}


@pytest.mark.parametrize("rows", INDEPENDENT.values(), ids=INDEPENDENT)
def test_directions_are_those_of_special_values(rows):
    special = at_infinity(matrix(SR, rows).subs({t: 4, a: QQ(-2) / 3}))
    assert angles(at_infinity(rows)) == angles(special)


@pytest.mark.parametrize(
    "rows",
    [
        diagonal_matrix([x + t, x, -x]),
        [[0, 1], [t * x, 0]],
        [[x**2, 1], [t, x**2]],
        diagonal_matrix([sqrt(t), 0]),
        [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, t, a, 0]],
    ],
)
def test_directions_that_move_are_refused(rows):
    with pytest.raises(ValueError, match="depend on the parameters"):
        at_infinity(rows).stokes_directions()


def test_a_positive_factor_does_not_matter():
    k = SR.var(name_of(SR(pi)))
    assert at_infinity([[0, 1], [-(k**2), 0]]).stokes_directions() == [0, pi]
    assert at_infinity([[0, 1], [k * x, 0]]).stokes_directions() == [pi / 3, pi, 5 * pi / 3]
    for rows in (diagonal_matrix([k, I]), [[0, 1], [k * t, 0]]):
        with pytest.raises(ValueError, match="depend on the parameters"):
            at_infinity(rows).stokes_directions()


def test_an_algebraic_point_with_parameters():
    generic, special = (
        LinearDifferentialSystem([[0, 1], [x / (x**2 + 2) ** 3, value]], variable=x).at(QQ["x"]([2, 0, 1]))
        for value in (t, 1)
    )
    assert angles(generic) == angles(special)


@pytest.mark.parametrize(
    "rows", [[[0, 1], [x, 0]], [[0, 1], [(2 + I) * x, 0]], INDEPENDENT["ramified"], [[0, 1, 0], [0, 0, 1], [x, 0, 0]]]
)
def test_directions_at_minus_infinity_are_arguments_of_x(rows):
    assert angles(at_minus_infinity(rows)) == angles(at_infinity(rows))


@pytest.mark.parametrize("point", [SR.one(), 1 + I, t])
def test_directions_do_not_depend_on_the_way_to_a_point(point):
    system = LinearDifferentialSystem([[0, 1], [1 / (x - point) ** 3, 0]], variable=x)
    assert angles(system.at(oo).at(1 / point)) == angles(system.at(point))
