"""The forms that each program writes, read by that program's rules."""

from random import Random

import pytest
from sage.all import QQ, SR, I, QQbar, matrix, sqrt

from sage_odesys import (
    LimitError,
    LinearDifferentialSystem,
    NotIntegrableError,
    OdesysError,
    ParseError,
    PfaffianSystem,
    limits,
    parse_system,
)

x, y, eps, a, e = SR.var("x, y, eps, a, e")
EXPECTED = LinearDifferentialSystem([[0, 1], [x, eps / x]], variable=x)
OPTIONS = "datatype = anything,storage = rectangular,order = Fortran_order"
MARKET = "%%MatrixMarket matrix "


def system(rows, rhs=None):
    return LinearDifferentialSystem(rows, rhs, variable=x)


FORMS = [
    f"A := Matrix(2,2,{{(1, 2) = 1, (2, 1) = x, (2, 2) = ep\\\ns/x}},{OPTIONS},\nshape = []);",
    "Matrix(2,2,[0,1,x,eps/x])",
    "Matrix(2, [[0, 1], [x, eps/x]])",
    "<0,x|1,eps/x>",
    "<<0,x>|<1,eps/x>>",
    "<<0|1>,<x|eps/x>>",
    "<0,1;x,eps/x>;",
    "> A := Matrix([<0, x>,\n> Vector([1, eps/x])]);",
    "<Vector[row]([0, 1]), <x | eps/x>>",
    r"\[ScriptCapitalM] =" + "\n\n{{0, 1}, {x*(x + 1)^2*(1 + x)^-2, eps/x}}",
    "array(1 .. 2, 1 .. 2,[(1, 1)=0,(2, 1)=x,(1, 2)=1,(2, 2)=eps/x])",
    "array(sparse, 1..2, 1..2, [(2, 1)=x,(1, 2)=1,(2, 2)=eps/x])",
    "Array(1..2, 1..2, [[0, 1], [x, eps/x]])",
    "matrix(2, 2, [0, 1, x, eps/x])",
    'restart: with(LinearAlgebra):\nA := matrix([[0, 1], [x, `eps`/x]]): # {x}\nsave A, "a.txt";',
    "Matrix([[0, 1], [x, %2]])\n%1 := 1/x\n%2 := eps*%1",
    "Matrix([[0, 1], [x, 0]]) + eps/x*Matrix(2, 2, {(2, 2) = 1})",
    'Print["a \\"list\\" (* of {x, \\\n\\[Epsilon]"];\n{{0, 1}, {x, eps/x}}',
    "SparseArray[{{1, 2} -> 1, {2, 1} -> x, {2, 2} -> eps/x, {1, 2} -> 7}, {2, 2}]",
    "SparseArray[{{1, 1}, {2, 1}, {2, 2}} -> {0, x, eps/x}, Automatic, 1]",
    "SparseArray[Automatic, {2, 2}, 0, {1, {{0, 1, 3}, {{2}, {1}, {2}}}, {1, x, eps/x}}]",
    "{{0, 1}, {Global`x, Global`eps/x}}",
    "List[List[0, Rational[2, 2]], List[Plus[x, Complex[0, 0]], Times[eps, Power[x, -1]]]]",
    "{{0, 1*^3/1000}, {10*^-1 x, eps/x}} // Normal // MatrixForm",
    "MatrixForm[{{0, 1}, {x, eps/x}}]",
    "eps*{{0, 0}, {0, 1}}/x +\n {{0, 1}, {0, 0}} - {{0, 0}, {-1, 0}} x",
    "{f1'[x] == f2[x], f2'[x] == x f1[x] + eps/x f2[x]}",
    "{D[f[1][x], x] == f[2][x], x f[2]'[x] - x^2 f[1][x] == eps f[2][x]}",
    "{Derivative[1][f][x] == g[x], Derivative[1][g][x] == x*f[x] + (eps*g[x])/x}",
    "u = eps/x\nM = {{0, 1}, {x, u}};\nM // MatrixForm",
    "/* Maxima */ A : matrix([0, 1], [x, -%i^2*eps/x])$",
    "-- Macaulay2\nA = matrix {{0, 1}, {x, eps/x}}",
    MARKET + "coordinate symbolic general\n2 2 3\n1 2 1\n2 1 x\n2 2 eps/x",
]


@pytest.mark.parametrize("text", FORMS)
def test_forms(text):
    assert parse_system(text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (MARKET + "array complex general\n1 1\n2 -3", [[2 - 3 * I]]),
        (MARKET + "array integer symmetric\n2 2\n1\n2\n3", [[1, 2], [2, 3]]),
        (MARKET + "array Maple[symbolic] skew-symmetric\n2 2\nx", [[0, -x], [x, 0]]),
        (MARKET + "coordinate complex hermitian\n2 2 1\n2 1 1 1", [[0, 1 - I], [1 + I, 0]]),
        (MARKET + "coordinate pattern general\n2 2 1\n1 2", [[0, 1], [0, 0]]),
        ("Matrix(2, 2, {(1, 2) = x}, storage = triangular[upper], shape = [symmetric])", [[0, x], [x, 0]]),
        ("Matrix(2, 2, {(1, 2) = x}, shape = antisymmetric)", [[0, x], [-x, 0]]),
        ("Matrix(2, 2, {}, storage = empty, shape = [identity])", [[1, 0], [0, 1]]),
        (f"Matrix(2,2,{{}},{OPTIONS},shape = [])", [[0, 0], [0, 0]]),
        ("{{(2e+1)/x}}", [[(2 * e + 1) / x]]),
        ("{{GoldenRatio x}}", [[(1 + sqrt(5)) / 2 * x]]),
        ("{{gamma x}}", [[QQ["gamma, x"]("gamma*x")]]),
        ("{{Subscript[m, 1]^2 + s[1, 2] x}}", [[SR.var("m_1") ** 2 + SR.var("s_1_2") * x]]),
        ("[[a[1]*x + m[t] + gamma__1]]", [[SR.var("a_1") * x + SR.var("m_t") + SR.var("gamma_1")]]),
        ("[[RootOf(_Z^2-2)*x]]", [[sqrt(2) * x]]),
        ("[[RootOf(_Z^2-2, -1.4)*x]]", [[-sqrt(2) * x]]),
        ("[[RootOf(_Z^3-1, index = 2)*x]]", [[(sqrt(-3) - 1) / 2 * x]]),
        ("[[RootOf(_Z^4-1, index = 4)*x]]", [[-I * x]]),
        ("[[RootOf(_Z^2-a)*x]]", [[sqrt(a) * x]]),
        ("{{Root[-2 + #1^2 &, 1, 0] x}}", [[-sqrt(2) * x]]),
        ("{{Root[#^3 - 1 &, 2] x}}", [[(-sqrt(-3) - 1) / 2 * x]]),
        ("{{Root[Function[Plus[-2, Power[Slot[1], 3]]], 1] x}}", [[QQbar(2) ** (QQ(1) / 3) * x]]),
        ("{{x^-2 + x, 1/-x*2 + 1}, {a/2*x - 3, 2^2*x + x/2^2}}", [[x**-2 + x, 1 - 2 / x], [a * x / 2 - 3, 17 * x / 4]]),
        ("{{(-5*a^3*x)/2 - (-x)/3 + 1/2*x*x - x/4/2}}", [[-5 * a**3 * x / 2 + x / 3 + x**2 / 2 - x / 8]]),
    ],
)
def test_values(text, rows):
    assert parse_system(text) == system(rows)


def test_right_hand_sides():
    expected = system([[a]], [1 / x])
    assert parse_system("f'[x] == a (f[x] + 1/(a x))") == expected
    assert parse_system(f"[Matrix([[a]]), Vector[column](1,{{1 = 1/x}},{OPTIONS},shape = [])]") == expected


ASSOCIATIONS = [
    r"\[LeftAssociation]x \[Rule] {{eps y}}," + "\n" + r"y \[Rule] {{eps x}}\[RightAssociation]",
    "Association[Rule[x, {{eps y}}], y -> SparseArray[{{1, 1} -> eps x}]]",
]


@pytest.mark.parametrize("text", ASSOCIATIONS)
def test_associations(text):
    assert parse_system(text) == PfaffianSystem([[[eps * y]], [[eps * x]]], [x, y])


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("{{(\u03f5 - \u03b5)/x}}", 1, 8, "both be called epsilon"),
        ("{{(\u03d5 - \u03c6)/x}}", 1, 8, "both be called phi"),
        ("{{(\\[Epsilon] - \u03b5)/x}}", 1, 17, "both be called epsilon"),
        ("{{A`m x + B`m}}", 1, 11, "both be called m"),
        ("{{m[1] x + Subscript[m, 1]}}", 1, 12, "both be called m_1"),
        ("Matrix([[x*\n%1 +\n1]])", 2, 1, "label"),
        ("Matrix([[a (x+1)]])", 1, 10, "applied as a function"),
        ("Matrix([[2(x+1)]])", 1, 10, "applied as a function"),
        ("Matrix([[(x-1)(x+1)]])", 1, 10, "applied as a function"),
        ("[<1, x>, <0, 1>]", 1, 1, "list of columns"),
        ("{{x\N{SUPERSCRIPT TWO} + x}}", 1, 3, "superscript"),
        (r"{{\!\(x\^2\)}}", 1, 3, "typeset box"),
        ("Matrix([[x^2^3]])", 1, 13, "no plain power"),
        ("Matrix([[x mod 3]])", 1, 12, "keyword"),
        ("Matrix([[gamma*x]])", 1, 10, "constant of Maple"),
        ("{{Degree x}}", 1, 3, "constant of Mathematica"),
        ("{{Zeta[3] x}}", 1, 3, "Zeta is applied as a function"),
        ("{{x + psi[1][x]}}", 1, 7, r"psi\[1\] is applied as a function"),
        ("{{x # + 1\n}}", 1, 5, "unexpected character"),
        ("{{Sqrt[m^2]/x}}", 1, 3, r"this contains a root of m\^2 whose branch is ambiguous"),
        ("{{eps Log[x]}}", 1, 7, "dlog=True"),
        ("{{1}} + x", 1, 1, "same shape"),
        ("{{1, 0} {0, x}}", 1, 9, "comma"),
        ("{{x}} // Transpose", 1, 10, "form of display"),
        ("M = {{1}}/x\n + {{2}}", 2, 2, "has ended"),
        ("M = {{x}}; M[[1, 1]] = 2; M", 1, 12, "changes a part of M"),
        ("M = {{a/x}}; a = 2; M", 1, 7, "gets a value later"),
        ("a = 2; Clear[a]; M = {{a/x}}", 1, 8, "nothing is run"),
        ('Run["touch here"]; {{x}}', 1, 20, "unexpected"),
        ("SparseArray[{{3, 1} -> x}, {2, 2}]", 1, 24, "within the matrix"),
        ("SparseArray[Automatic, {1, 1}, 0, {1, {{0, 2}, {{1}}}, {x}}]", 1, 35, "do not fit"),
        ("array(1..2, 1..2, [(1, 1) = x])", 1, 1, "without a value"),
        ("Matrix([[1, x], [2, 1]], shape = symmetric)", 1, 13, "does not fit the shape"),
        ("[[RootOf(_Z^2-1)*x]]", 1, 3, "needs an index"),
        ("[[RootOf(_Z^2-0.5)*x]]", 1, 15, "floating-point"),
        ("[[RootOf(_Z^2-2, 0.0)*x]]", 1, 18, "single out"),
        ("[[RootOf(_Z^2-x)]]", 1, 3, "not a rational function"),
        ("{f'[x] == f[x]^2}", 1, 15, "not linear"),
        ("{f'[x] == g[x]}", 1, 2, r"no equation for g\[x\]"),
        ("{f'[x] == x f}", 1, 2, "lacks its argument"),
        ("{f''[x] == f[x]}", 1, 4, "first order"),
        ("matrix([I*x])", 1, 9, "symbol in Maxima"),
        ("matrix {{1/2x}}", 1, 13, "Macaulay2"),
        (MARKET + "array real general\n1 1\n2 -3", 3, 1, "one number"),
        (MARKET + "coordinate integer symmetric\n2 2 1\n1 2 1", 3, 1, "lower triangle"),
    ],
)
def test_refusals(text, line, column, cause):
    with pytest.raises(ParseError, match=rf"^line {line}, column {column}: .*{cause}"):
        parse_system(text)


@pytest.mark.parametrize(
    "text",
    [
        "c = 2; A = {{c/x}};\nB[1] = 3 A + {{1}}\nfloats = {0.5, Sin[x]}",
        "c := 2: A := Matrix([[c/x]]): B[1] := 3*A + Matrix([[1]]); floats := {0.5, sin(x)};",
    ],
)
def test_assignments(text):
    assert parse_system(text, name="A") == system([[2 / x]])
    assert parse_system(text, name="B[1]") == system([[6 / x + 1]])
    assert parse_system(text, name="A", substitute={"c": 5}) == system([[5 / x]])
    with pytest.raises(ParseError, match=r"assigns c, A, B\[1\], floats; choose one with name="):
        parse_system(text)
    with pytest.raises(ParseError, match="does not assign C; it assigns c, A"):
        parse_system(text, name="C")


def test_values_for_parameters():
    assert parse_system("{{(d^2 + d*x)/x}}", substitute={"d": "4-2*eps"}) == system(
        [[(4 - 2 * eps) * (4 - 2 * eps + x) / x]]
    )
    assert parse_system("{{a/x + e}}", substitute={a: e, e: sqrt(2) * a}) == system([[e / x + sqrt(2) * a]])
    assert parse_system("{{s[1, 2] Sqrt[m^2]/x}}", substitute={"s[1,2]": QQ(1) / 2, "m": 4}) == system([[2 / x]])
    assert parse_system("[[gamma*x]]", substitute={"gamma": "a"}) == system([[a * x]])
    for values, cause in [({"b": 1}, "does not occur"), ({"x": 1}, "is a variable"), ({"a": 0}, "division by zero")]:
        with pytest.raises(ValueError, match=cause):
            parse_system("{{x/a}}", substitute=values)


def test_dlog_forms():
    text = "{{eps Log[x], 0}, {eps Log[(1 - x)^2/(x + y)] + Log[2], x^2 y}}"
    rows = [[eps / x, 0], [eps * (2 / (x - 1) - 1 / (x + y)), 2 * x * y]]
    assert parse_system(text, dlog=True) == system(rows)
    form = parse_system("Matrix([[eps*ln(x*y - 1)]])", "x, y", dlog=True)
    assert form == PfaffianSystem([[[eps * y / (x * y - 1)]], [[eps * x / (x * y - 1)]]], [x, y])
    with pytest.raises(ParseError, match=r"column 5: this logarithm is still there"):
        parse_system("{{x Log[x]}}", dlog=True)


@pytest.mark.parametrize("name", ["eps", "ep", "epsilon", "d"])
def test_regulators_are_never_guessed_to_be_variables(name):
    with pytest.raises(ValueError, match="name one variable for each"):
        parse_system(f"{{{{{{{name}/x}}}}, {{{{0}}}}}}")


def test_a_long_text_asks_for_its_variable_before_it_is_parsed():
    text = "{{" + "eps/z + " * 10000 + "1/0}}"
    with pytest.raises(ValueError, match="choose one of eps, z"):
        parse_system(text)
    with pytest.raises(ParseError, match="division by zero"):
        parse_system(text, "z")


def test_integrability_of_a_large_system():
    u, v, _ = variables = QQ["x, y, eps"].fraction_field().gens()
    gauge = matrix([[1, (1 + sum(variables)) ** 8 / (u - v)], [0, u + v]])
    matrices = [gauge.derivative(z) * ~gauge for z in (u, v)]
    text = str([[list(row) for row in m] for m in matrices])
    assert parse_system(text, "x, y") == PfaffianSystem(matrices, "x, y")
    damaged = text.replace("[0, ", "[y/10^50, ", 1)
    with pytest.raises(NotIntegrableError, match="x and y"):
        parse_system(damaged, "x, y")
    assert not parse_system(damaged, "x, y", check=False).is_integrable()


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("SparseArray[{{1, 1} -> x}, {10^9, 10^9}]", "dimension"),
        ("SparseArray[{{10^9, 10^9} -> x}]", "dimension"),
        ("SparseArray[{}, {2000, 2000, 2000}]", "expansion"),
        ("SparseArray[Automatic, {10^9, 10^9}, 0, {1, {{0}, {}}, {}}]", "dimension"),
        ("array(1..10^9, 1..10^9)", "dimension"),
        ("{{Power[x, Power[10, 10]]}}", "degree"),
        ("{{Power[Plus[a, b, c, d, x], 5000]}}", "expansion"),
        ("{{2*^999999999 x}}", "degree"),
        ("{{1 + " + "*".join(["x^9999"] * 11) + "}}", "degree"),
        ("{{Root[#^999 - 2 &, 1] x}}", "splitting_degree"),
        ("[[RootOf(_Z^9 - 2) + RootOf(_Z^9 - 3)*x]]", "splitting_degree"),
        ("{{" + "Plus[" * 2000 + "x" + "]" * 2000 + "}}", "nesting"),
        ("<" * 2000 + "x" + ">" * 2000, "nesting"),
        ("a = x^1000; b = a^1000; {{b}}", "degree"),
    ],
    ids=lambda value: value[:24],
)
def test_limits(text, setting):
    with pytest.raises(LimitError, match=rf"line 1, column \d+.*limits\.{setting}"):
        parse_system(text)


def test_deep_calls_need_no_recursion():
    assert parse_system("{{" + "Plus[1, " * 450 + "x" + "]" * 450 + "}}") == system([[x + 450]])


def random_formula(rng, depth):
    """Return a text with brackets only where they are needed, its value, and how tightly it binds."""
    if depth == 0:
        name = rng.choice(["x", "x", "eps", "2", "3"])
        return name, QQ["eps, x"].fraction_field()(name), 3
    left, right = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))

    def bound(part, level):
        return part[0] if part[2] >= level else f"({part[0]})"

    space = rng.choice(["", " ", "\n  "])
    choices = [
        (f"{left[0]} +{space}{right[0]}", left[1] + right[1], 0),
        (f"{left[0]}-{space}{bound(right, 1)}", left[1] - right[1], 0),
        (f"{bound(left, 1)}*{space}{bound(right, 1)}", left[1] * right[1], 1),
        (f"-{bound(left, 1)}", -left[1], 1),
        (f"{bound(left, 1)}*({right[0]})^2", left[1] * right[1] ** 2, 1),
        (f"{bound(left, 3)}^2", left[1] ** 2, 2),
        (f"Times[{left[0]}, Plus[{right[0]}, 1]]", left[1] * (right[1] + 1), 3),
    ]
    if right[1]:
        choices += [(f"{bound(left, 1)}/{space}{bound(right, 2)}", left[1] / right[1], 1)] * 2
        choices.append((f"{bound(right, 3)}^-2", right[1] ** -2, 2))
    return rng.choice(choices)


@pytest.mark.parametrize("seed", range(8))
def test_random_formulas_are_read_in_lowest_terms(seed):
    rng = Random(seed)
    parts = [[random_formula(rng, 5) for _ in range(6)] for _ in range(6)]
    text = ", ".join("{" + ", ".join(part[0] for part in row) + "}" for row in parts)
    [found] = parse_system("{{" + text + "}}").matrices()
    for f, (_, value, _) in zip(found.list(), (part for row in parts for part in row), strict=True):
        assert f == value
        assert f.numerator().gcd(f.denominator()) == f.denominator().lc() == 1


@pytest.mark.parametrize("seed", range(8))
def test_damaged_forms_give_a_system_or_a_clear_error(seed):
    rng = Random(seed)
    roots = ["[[RootOf(_Z^2-2, index = 1)*x + RootOf(_Z^2-a)]]", "{{Root[{#^2 - 2 &, 1.4}] Subscript[m, 1]/x}}"]
    pieces = ["", "", *"{}[]()<|>,;:=+-*/^\\#%.\"'`&$ \n0129xI_", "->", "..", "==", "//", "{}", "[]", "{x}", "x -> 1"]
    for _ in range(250):
        text = list(rng.choice(FORMS + ASSOCIATIONS + roots))
        for _ in range(rng.randint(1, 2)):
            i = rng.randrange(len(text))
            text[i : i + rng.randint(0, 3)] = rng.choice(pieces)
        try:
            with limits(dimension=30):
                assert parse_system("".join(text), dlog=seed == 0).dimension() >= 1
        except (OdesysError, ValueError) as error:
            assert any(words in str(error) for words in ("line ", "variable", "not integrable")), "".join(text)
