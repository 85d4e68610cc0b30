"""What is written is read back exactly, in this release and in later ones."""

import re
from random import Random

import pytest
from sage.all import (
    CC,
    QQ,
    SR,
    I,
    LaurentSeriesRing,
    NumberField,
    O,
    cos,
    e,
    euler_gamma,
    function,
    gamma,
    log,
    pi,
    polygen,
    sin,
    sqrt,
)

from sage_odesys import LimitError, LinearDifferentialSystem, ParseError, PfaffianSystem, parse_system, read_system
from sage_odesys.io.symbolic import to_symbolic
from tests.oracles import planted_system, x

X, a, b = SR.var("x, a, b")
Y = polygen(QQ, "y")
CUBIC = NumberField(Y**3 - Y - 1, "c", embedding=CC(-0.7, -0.6))
ABSTRACT = NumberField(2 * Y**2 + 3, "r")
TOWER = ABSTRACT.extension(polygen(ABSTRACT, "z") ** 2 - ABSTRACT.gen(), "s")
RESERVED = [
    *("Catalan", "EulerGamma", "undefined", "gamma", "mod", "end", "od", "to", "by", "D", "Digits", "Order", "Pi"),
    *("Degree", "GoldenRatio", "N", "C", "E", "sqrt", "a_1", "m__2", "epsilon", "\N{GREEK SMALL LETTER LAMDA}"),
    "\N{GREEK SMALL LETTER EPSILON}",
]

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
    "cube-root-of-parameter": LinearDifferentialSystem([[(a + 1) ** (QQ(2) / 3) / X]], variable=X),
    "point-with-parameter": LinearDifferentialSystem([[1 / X]]).at(X**3 + X + a),
    "reserved": LinearDifferentialSystem(
        [[sum(k * g for k, g in enumerate(QQ[(*RESERVED, "x")].gens(), 1))]], variable="x"
    ),
    "reserved-variable": LinearDifferentialSystem([[SR.symbol("N").sqrt() / SR.symbol("D")]], variable="D"),
    "constants": LinearDifferentialSystem([[pi / X, log(2) * cos(a)], [sin(a) + e, b]], variable=X),
    "underscore": LinearDifferentialSystem([[SR.var("_C") / X + cos(SR.var("_K1"))]], variable=X),
    "euler": LinearDifferentialSystem([[euler_gamma / X]]),
    "power": LinearDifferentialSystem([[a**b / X]], variable=X),
    "root-of-a-constant": LinearDifferentialSystem([[sqrt(pi) / X + I * gamma(a)]], variable=X),
}

ROOT = "Root[{#^3 - # - 1 &, -0.6623589786223730129804544 - 0.5622795120623012438991821*I}]"
FORMAT_TWO = {
    ("embedded", ".m"): "(* odesys: format 2 *)\n(* odesys: variables x *)\n"
    "(* odesys: constant c is root 3 in y of y^3 - y - 1 *)\n"
    f"(* odesys: symbol c is written as {ROOT} *)\n{{{{{ROOT}^2/x}}}}\n",
    ("abstract", ".mpl"): "# odesys: format 2\n# odesys: variables x\n"
    "# odesys: constant r is a root in y of 2*y^2 + 3\n# odesys: symbol r is written as RootOf(_Z^2 + 3/2)\n"
    "Matrix([[x + RootOf(_Z^2 + 3/2)]]);\n",
    ("reserved-variable", ".m"): "(* odesys: format 2 *)\n(* odesys: variables D *)\n"
    "(* odesys: constant sqrtN is a root in sqrtN of sqrtN^2 - N with parameters N *)\n"
    "(* odesys: symbol D is written as D$ *)\n(* odesys: symbol N is written as N$ *)\n"
    "(* odesys: symbol sqrtN is written as Sqrt[N$] *)\n{{Sqrt[N$]/(D$)}}\n",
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
    assert (tmp_path / f"a{suffix}").read_text() == FORMAT_TWO.get((name, suffix), text)


@pytest.mark.parametrize(("name", "suffix"), FORMAT_TWO)
def test_format_version_two(name, suffix, tmp_path):
    assert parse_system(FORMAT_TWO[name, suffix]) == SYSTEMS[name]
    SYSTEMS[name].write(tmp_path / f"a{suffix}")
    assert (tmp_path / f"a{suffix}").read_text() == FORMAT_TWO[name, suffix]
    with pytest.raises(ParseError, match="format 3; upgrade"):
        parse_system(FORMAT_TWO[name, suffix].replace("format 2", "format 3"))


def test_format_one_wrote_reserved_names_as_they_were():
    gamma_, degree, mod = QQ["gamma, Degree, mod"].gens()
    expected = LinearDifferentialSystem([[gamma_ * degree + mod]], variable=X)
    assert parse_system("# odesys: variables x\nMatrix([[Degree*gamma + mod]]);") == expected
    assert parse_system("(* odesys: variables x *)\n{{Degree*gamma + mod}}") == expected


def without_comments(system, path):
    system.write(path)
    return "".join(line for line in path.read_text().splitlines() if "odesys:" not in line)


@pytest.mark.parametrize("suffix", [".m", ".mpl"])
def test_the_other_program_needs_no_comment(suffix, tmp_path):
    path = tmp_path / f"a{suffix}"
    for name in ("embedded", "parameter-root", "cube-root-of-parameter"):
        assert parse_system(without_comments(SYSTEMS[name], path)) == SYSTEMS[name]
    root = parse_system(without_comments(SYSTEMS["abstract"], path)).matrix()[0, 0].numerator()[0]
    assert 2 * root**2 + 3 == 0
    words = set(re.findall(r"[\w$]+", without_comments(SYSTEMS["reserved"], path)))
    taken = (
        "Catalan EulerGamma Degree GoldenRatio N C D E Pi"
        if suffix == ".m"
        else "gamma mod end od to by D Digits Order"
    )
    assert words.isdisjoint(taken.split())


def test_constants_have_their_meaning_in_the_other_program(tmp_path):
    system, point = SYSTEMS["constants"], {X: 2, a: 3, b: 5}
    text = without_comments(system, tmp_path / "a.m")
    rows = pytest.importorskip("sympy.parsing.mathematica").parse_mathematica(text)
    values = {"x": 2, "a": 3, "b": 5, "E": float(e)}
    expected = [complex(to_symbolic(f).subs(point)) for f in system.matrix().list()]
    assert [complex(f.subs(values)) for row in rows for f in row] == pytest.approx(expected)
    maple = without_comments(system, tmp_path / "a.mpl")
    assert all(word in maple for word in ("Pi/x", "log(2)", "cos(a)", "sin(a)", "exp(1)"))
    assert without_comments(SYSTEMS["euler"], tmp_path / "a.mpl") == "Matrix([[gamma/x]]);"
    assert "GAMMA(a)" in without_comments(SYSTEMS["root-of-a-constant"], tmp_path / "a.mpl")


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
    with pytest.raises(ValueError, match="I cannot be the name"):
        LinearDifferentialSystem([[QQ["I"].gen()]], variable="x").write(path)
    with pytest.raises(ValueError, match="would both be called"):
        LinearDifferentialSystem([[SR.symbol("N") + SR.symbol("N_")]], variable="x").write(path)
    with pytest.raises(ValueError, match="undefined function"):
        LinearDifferentialSystem([[function("u")(a)]], variable="x").write(path)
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
