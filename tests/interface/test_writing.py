"""What is written is read back exactly, in this release and in later ones."""

import re
from random import Random

import pytest
from sage.all import CC, QQ, SR, I, LaurentSeriesRing, NumberField, O, polygen, sqrt

from sage_odesys import LimitError, LinearDifferentialSystem, ParseError, PfaffianSystem, parse_system, read_system
from sage_odesys.io.symbolic import to_symbolic
from tests.oracles import planted_system, x

X, a, b = SR.var("x, a, b")
Y = polygen(QQ, "y")
CUBIC = NumberField(Y**3 - Y - 1, "c", embedding=CC(-0.7, -0.6))
ABSTRACT = NumberField(2 * Y**2 + 3, "r")
TOWER = ABSTRACT.extension(polygen(ABSTRACT, "z") ** 2 - ABSTRACT.gen(), "s")

SYSTEMS = {
    "planted": LinearDifferentialSystem(planted_system(Random(1), 4)[1]),
    "zero": LinearDifferentialSystem([[0]]),
    "inhomogeneous": LinearDifferentialSystem([[0, 1], [x, -1 / (2 * x)]], [1 / x, -3]),
    "scalar-inhomogeneous": LinearDifferentialSystem([[x]], [1]),
    "constant": LinearDifferentialSystem([[a, 1], [0, -a / b]], variable="t"),
    "parameters": LinearDifferentialSystem(
        [[(a - X) / (2 * b * X**2 - a), -1 / (a * b)], [SR.var("lambda_") / X, 0]], variable=X
    ),
    "square-roots": LinearDifferentialSystem(
        [[I * a / (X - sqrt(7)), (1 - sqrt(-3)) / 2], [-I, sqrt(21) / X]], variable=X
    ),
    "quadratic": LinearDifferentialSystem([[(1 - sqrt(5)) / (2 * X)]]),
    "cube-root": LinearDifferentialSystem([[2 ** (QQ(2) / 3) / X]]),
    "embedded": LinearDifferentialSystem([[CUBIC.gen() ** 2 / polygen(CUBIC)]]),
    "abstract": LinearDifferentialSystem([[ABSTRACT.gen() + polygen(ABSTRACT)]]),
    "tower": LinearDifferentialSystem([[TOWER.gen() + ABSTRACT.gen() / polygen(TOWER)]]),
    "parameter-root": LinearDifferentialSystem([[sqrt(a + 1) / X + a]], variable=X),
    "algebraic-point": LinearDifferentialSystem([[a / (X**2 + 1)]], variable=X).at(X**2 + 1),
}


@pytest.mark.parametrize("suffix", [".m", ".mpl", ".mtx"])
@pytest.mark.parametrize("name", SYSTEMS)
def test_round_trip(name, suffix, tmp_path):
    path = tmp_path / f"system{suffix}"
    SYSTEMS[name].write(path)
    assert read_system(path) == SYSTEMS[name]
    assert read_system(path, SYSTEMS[name].variable()) == SYSTEMS[name]


@pytest.mark.parametrize(
    ("name", "suffix", "text"),
    [
        ("inhomogeneous", ".m", "(* odesys: variables x *)\n{{{0, 1},\n {x, -1/2/x}},\n{1/x, -3}}\n"),
        ("quadratic", ".mpl", "# odesys: variables x\nMatrix([[(-1/2*(sqrt(5)) + 1/2)/x]]);\n"),
        (
            "embedded",
            ".m",
            "(* odesys: variables x *)\n(* odesys: constant c is root 3 in y of y^3 - y - 1 *)\n{{c^2/x}}\n",
        ),
        (
            "abstract",
            ".mpl",
            "# odesys: variables x\n# odesys: constant r is a root in y of 2*y^2 + 3\nMatrix([[x + r]]);\n",
        ),
        (
            "inhomogeneous",
            ".mtx",
            "%%MatrixMarket matrix array Maple[symbolic] general\n"
            "% odesys: variables x\n% odesys: right-hand side last\n"
            "2 3\n0\nx\n1\n-1/2/x\n1/x\n-3\n",
        ),
    ],
)
def test_format_version_one(name, suffix, text, tmp_path):
    assert parse_system(text) == SYSTEMS[name]
    SYSTEMS[name].write(tmp_path / f"a{suffix}")
    assert (tmp_path / f"a{suffix}").read_text() == text


@pytest.mark.parametrize("suffix", [".m", ".mpl"])
@pytest.mark.parametrize("constant", [1, a, I * a, sqrt(a)], ids=str)
def test_pfaffian_round_trip(constant, suffix, tmp_path):
    s, t = SR.var("s, t")
    system = PfaffianSystem([[[constant / t, s], [0, constant / t]], [[2 / s, t], [0, 2 / s]]], [t, s])
    system.write(tmp_path / f"a{suffix}")
    assert read_system(tmp_path / f"a{suffix}") == system
    with pytest.raises(ValueError, match="only one matrix"):
        system.write(tmp_path / "a.mtx")


def test_a_refusal_leaves_the_file_alone(tmp_path):
    path = tmp_path / "a.m"
    path.write_text("precious")
    with pytest.raises(TypeError, match="rational entries"):
        LinearDifferentialSystem([[1 + O(LaurentSeriesRing(QQ, "x").gen())]]).write(path)
    with pytest.raises(ValueError, match="a_1 cannot be the name"):
        LinearDifferentialSystem([[SR.var("a_1")]], variable="x").write(path)
    with pytest.raises(ValueError, match="format"):
        SYSTEMS["zero"].write(path, format="csv")
    with pytest.raises(ValueError, match="does not tell the format"):
        SYSTEMS["zero"].write(tmp_path / "a.txt")
    assert path.read_text() == "precious"


@pytest.mark.parametrize("name", ["planted", "parameters", "square-roots", "quadratic", "cube-root"])
def test_other_readers_agree_on_what_is_written(name, tmp_path):
    """SymPy reads Mathematica's syntax; Maple's formulas are also those of Sage's own parser."""
    system, point = SYSTEMS[name], {X: 2, a: 3, b: 5, SR.var("lambda_"): 7}
    expected = [CC(to_symbolic(f).subs(point).n()) for f in system.matrix().list()]
    system.write(tmp_path / "A.m")
    text = (tmp_path / "A.m").read_text().split("*)")[-1].replace(r"\[Lambda]", "7").replace("\n", " ")
    rows = pytest.importorskip("sympy.parsing.mathematica").parse_mathematica(text)
    by_sympy = [complex(f.subs({"x": 2, "a": 3, "b": 5})) for row in rows for f in row]
    system.write(tmp_path / "A.mpl")
    body = (tmp_path / "A.mpl").read_text().split("Matrix([[")[1].removesuffix("]]);\n").replace("lambda", "7")
    by_sage = [SR(f).subs(point).n() for f in re.split(r"\],\s*\[|, ", body)]
    for values in (by_sympy, by_sage):
        assert [complex(value) for value in values] == pytest.approx([complex(value) for value in expected])


def test_the_form_in_which_maple_saves_a_matrix():
    text = "A := Matrix(2,2,{(1, 2) = 1, (2, 1) = x, (2, 2) = -1/x},datatype = anything,storage = rectangular,"
    assert parse_system(text + "order = Fortran_order,shape = []);") == LinearDifferentialSystem([[0, 1], [x, -1 / x]])
    for entries, cause in [("(3, 1) = x", "within the matrix"), ("(1, 1) = x, (1, 1) = 1", "a new row")]:
        with pytest.raises(ParseError, match=cause):
            parse_system(f"Matrix(2, 2, {{{entries}}})")
    with pytest.raises(LimitError):
        parse_system("Matrix(99999, 99999, {(1, 1) = x})")
