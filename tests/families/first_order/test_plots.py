"""Stokes directions, pictures and progress."""

from random import Random

import pytest
from sage.all import CC, QQ, SR, I, diagonal_matrix, dumps, loads, oo, pi

from sage_odesys import LinearDifferentialSystem, examples
from tests.oracles import planted_system, x

X = SR.var("x")


@pytest.mark.parametrize(
    ("system", "stokes", "anti"),
    [
        (examples.airy().at(oo), [1, 3, 5], [0, 2, 4]),
        (examples.bessel(0).at(oo), [0, 3], [QQ(3) / 2, QQ(9) / 2]),
        (examples.bessel(), [], []),
        (LinearDifferentialSystem([[1 / x**2]]), [], []),
        (
            LinearDifferentialSystem(diagonal_matrix([0, (1 + I) / X**2])),
            [QQ(9) / 4, QQ(21) / 4],
            [QQ(3) / 4, QQ(15) / 4],
        ),
        (
            LinearDifferentialSystem(diagonal_matrix([0, 1 + I]), variable=X).at(oo),
            [QQ(3) / 4, QQ(15) / 4],
            [QQ(9) / 4, QQ(21) / 4],
        ),
    ],
)
def test_directions_in_thirds_of_pi(system, stokes, anti):
    assert system.stokes_directions() == [k * pi / 3 for k in stokes]
    assert system.stokes_directions(anti=True) == [k * pi / 3 for k in anti]


def test_equal_irrational_directions_appear_once():
    directions = LinearDifferentialSystem(diagonal_matrix([0, 1, 2]) * (2 + I) / X**2).stokes_directions(anti=True)
    assert [round(float(angle.n()), 9) for angle in directions] == [0.463647609, 3.605240263]
    assert directions[0] == SR(QQ(1) / 2).arctan()
    assert loads(dumps(directions)) == directions


@pytest.mark.parametrize("seed", range(8))
def test_dominance_changes_exactly_at_the_directions(seed):
    system = LinearDifferentialSystem(planted_system(Random(seed), 2 + seed % 3)[1])
    parts = [
        {QQ(k) / y.substitution()[1]: CC(c) for k, c in y.exponential_part().dict().items()}
        for y in system.formal_solutions(1).basis()
    ]

    def signs(angle):
        result = []
        for first in parts:
            for second in parts:
                terms = [(k, first.get(k, 0) - second.get(k, 0)) for k in sorted({*first, *second})]
                result += [(c * CC(0, k * angle).exp()).real() > 0 for k, c in terms if abs(c) > 1e-9][:1]
        return result

    angles = [float(angle.n()) for angle in system.stokes_directions()]
    assert all(signs(angle - 1e-6) != signs(angle + 1e-6) for angle in angles)
    for low, high in zip([0, *angles], [*angles, 6.2831853], strict=True):
        assert high - low < 1e-9 or signs(low + 1e-6) == signs((low + high) / 2) == signs(high - 1e-6)


def test_pictures_show_the_data(tmp_path):
    system = LinearDifferentialSystem([[SR("a") / (X**3 + X), 1], [0, 0]], variable=X)
    [points] = system.plot()
    assert sorted((round(u, 9), round(v, 9)) for u, v in zip(points.xdata, points.ydata, strict=True)) == [
        (0, -1),
        (0, 0),
        (0, 1),
    ]
    polygon = examples.airy_squared().at(oo).newton_polygon()
    assert list(polygon.plot()[1]) == [(0, 0), (1, 0), (3, 3)]
    for k, picture in enumerate(
        [system.plot(), polygon.plot(), examples.ramified().stokes_directions().plot(), examples.airy().plot()]
    ):
        picture.save(str(tmp_path / f"{k}.png"))
        assert (tmp_path / f"{k}.png").read_bytes().startswith(b"\x89PNG")


def test_parameters_are_refused():
    with pytest.raises(ValueError, match="parameter"):
        LinearDifferentialSystem([[1 / (X - SR("a"))]], variable=X).plot()
    with pytest.raises(ValueError, match="parameter"):
        LinearDifferentialSystem([[0, 1], [SR("a"), 0]], variable=X).at(oo).stokes_directions()
