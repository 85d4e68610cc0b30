"""Users' files, as they come."""

import codecs
from random import Random

import pytest
from sage.all import QQ, SR, I, matrix, sqrt

from sage_odesys import (
    LimitError,
    LinearDifferentialSystem,
    NotIntegrableError,
    OdesysError,
    ParseError,
    PfaffianSystem,
    limits,
    parse_system,
    read_system,
)

x, e, eps, lam = SR.var("x, epsilon, eps, lambda_")
CLEAN = "{{epsilon/x, 0}, {-1/x^2, 12*Sqrt[2]*epsilon/(x + 1)}}"
EXPECTED = LinearDifferentialSystem([[e / x, 0], [-1 / x**2, 12 * sqrt(2) * e / (x + 1)]], variable=x)
ARRAY = "%%MatrixMarket matrix array Maple[symbolic] general\n"

SPELLINGS = [
    CLEAN,
    f"M = {CLEAN};\n",
    f"matrix[1] :=\n  {CLEAN}",
    f"(* a (* nested *) comment, with {{ and # *)\n{CLEAN} (* more *)",
    CLEAN.replace(" ", "\n\t"),
    CLEAN.replace("12", "1\\\n  2").replace("epsilon/x", "eps\\\nilon/x"),
    CLEAN.replace("epsilon", r"\[Epsilon]"),
    CLEAN.replace("epsilon", r"\:03b5"),
    CLEAN.replace("epsilon", "\N{GREEK SMALL LETTER EPSILON}"),
    CLEAN.replace("epsilon", "\N{GREEK LUNATE EPSILON SYMBOL}").replace("-", "\N{MINUS SIGN}"),
    CLEAN.replace("Sqrt[2]", "sqrt(2)"),
    CLEAN.replace("Sqrt[2]", "(2)^(1/2)"),
    CLEAN.replace("12*Sqrt[2]", "Sqrt[288]"),
    CLEAN.replace("12*Sqrt[2]", "24*2^(-1/2)"),
    CLEAN.replace("^", "**"),
    CLEAN.replace("*", " "),
    CLEAN.replace("*", "\N{NO-BREAK SPACE}"),
    "{{epsilon x^-1, 0}, {-x^(-2), 12Sqrt[2]epsilon(1 + x)^-1}}",
    "{{+epsilon/x, 1 - 1}, {1/-x/x, -(-12) epsilon/(x + 1) Sqrt[2]}}",
    "# from Maple\nA := Matrix([[epsilon/x, 0], [-1/x^2, 12*2^(1/2)*epsilon/(x+1)]]):",
    "Matrix(2, 2, [[epsilon/x, 0], [-1/x**2, 12*sqrt(2)*epsilon/(x+1)]], datatype = anything, shape = []);",
    "[[epsilon/x, 0],\n [-1/x^2, 12*sqrt(2)*epsilon/(x+1)]]",
    ARRAY + "% by columns\n2 2\nepsilon/x\n-1/x^2\n\n0\n12*sqrt(2)*\\\nepsilon/(x+1)\n",
    ARRAY.replace("array", "coordinate") + "2 2 3\n1 1 epsilon/x\n2 2 12*sqrt(2)*epsilon/(x+1)\n2 1 -1/x^2",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    assert parse_system(text) == EXPECTED
    assert parse_system("\N{BYTE ORDER MARK}" + text.replace("\n", "\r\n")) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(encoding, newline, tmp_path):
    for text in (SPELLINGS[8], SPELLINGS[19], SPELLINGS[22]):
        (tmp_path / "any.txt").write_bytes(text.replace("\n", newline).encode(encoding))
        assert read_system(tmp_path / "any.txt") == EXPECTED


def test_a_legacy_encoding_matters_only_outside_comments(tmp_path):
    path = tmp_path / "a.m"
    path.write_bytes(f"(* Pfl\N{LATIN SMALL LETTER U WITH DIAERESIS}gel *) {CLEAN}".encode("latin-1"))
    assert read_system(str(path)) == EXPECTED
    path.write_bytes(SPELLINGS[8].encode("cp1253"))
    with pytest.raises(ParseError, match=r"line 1, column 3.*UTF-8"):
        read_system(path)
    path.write_bytes(b"{{x,\0 1}, {0, 1}}")
    with pytest.raises(ParseError, match=r"column 5: unexpected character '\\x00'"):
        read_system(path)
    path.write_bytes(codecs.BOM_UTF8)
    with pytest.raises(ParseError, match="no matrix"):
        read_system(path)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -(x**2)),
        ("2^3^2 x", 512 * x),
        ("1/2x", x / 2),
        ("x/2/3", x / 6),
        ("x - 1 - 2", x - 3),
        ("x -1", x - 1),
        ("x^-2 x", 1 / x),
        ("x^2 3", 3 * x**2),
        ("eps x", eps * x),
        ("x(1 - x)", x * (1 - x)),
        ("I x + Sqrt[-4]", I * x + 2 * I),
        ("x Sqrt[1 + Sqrt[2]]", x * sqrt(1 + sqrt(2))),
        ("x Sqrt[eps]^3", x * eps ** (QQ(3) / 2)),
        (r"\[Lambda] x", lam * x),
        ("007 x", 7 * x),
        ("9" * 5000 + " x", (10**5000 - 1) * x),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_values(text, value):
    assert parse_system("{{" + text + "}}") == LinearDifferentialSystem([[value]], variable=x)


def test_one_matrix_for_each_variable():
    y = SR.var("y")
    expected = PfaffianSystem([[[eps * y]], [[eps * x + 1 / y]]], [x, y])
    for text in ("<|x -> {{eps y}}, y -> {{eps x + 1/y}}|>", '{"x" -> {{eps y}}, "y" -> {{eps x + 1/y}}};'):
        assert parse_system(text) == parse_system(text, "x") == expected
    for text in ("{{{eps y}}, {{eps x + 1/y}}}", "[Matrix([[eps*y]]), Matrix([[eps*x + 1/y]])]"):
        assert parse_system(text, "x, y") == parse_system(text, [x, y]) == expected
        with pytest.raises(ValueError, match="2 matrices, in the symbols eps, x, y"):
            parse_system(text)
    assert parse_system("{{{y}}, {{x}}}") == PfaffianSystem([[[y]], [[x]]], [x, y])
    with pytest.raises(NotIntegrableError):
        parse_system("{{{y}}, {{2 x}}}")
    with pytest.raises(ParseError, match="size of the first"):
        parse_system("{{{y}}, {{x, 0}, {0, x}}}")


def test_roots_that_cancel_leave_no_field():
    system = parse_system("{{eps/(x - Sqrt[7]) + eps/(x + Sqrt[7]) + I/(x + I) - I/(x - I)}}")
    assert system.constant_field() is QQ["eps"].fraction_field()
    assert system == LinearDifferentialSystem([[2 * eps * x / (x**2 - 7) + 2 / (x**2 + 1)]], variable=x)


def test_the_variable():
    assert str(parse_system("{{a/z}}", "z").variable()) == "z"
    assert parse_system(r"{{\[Tau] x}}", "\N{GREEK SMALL LETTER TAU}") == parse_system("{{tau x}}", SR.var("tau"))
    assert parse_system("{{1}}") == LinearDifferentialSystem([[1]])
    with pytest.raises(ValueError, match="x does not occur; choose one of a, z"):
        parse_system("{{a/z}}")


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("", 1, 1, "no matrix"),
        ("x + 1", 1, 1, "expected a matrix"),
        ("{}", 1, 1, "empty"),
        ("{1, x}", 1, 2, "row 1 in brackets"),
        ("{{1, x},\n {2}}", 2, 2, "row 2 has 1 entries"),
        ("{{1, x}, {2, 3}", 1, 16, "ends too early"),
        ("{{1, x}}}", 1, 9, "unexpected"),
        ("{{x +}}", 1, 6, "unexpected"),
        ("{{x}};\n{{x}}", 2, 1, "unexpected"),
        ("(* one\ntwo *) {{x\\\n + $}}", 3, 4, "unexpected character"),
        ("{{x}} (* open", 1, 7, "never closed"),
        ("{{0.5 x}}", 1, 3, "floating-point"),
        ("[[1e5*x]]", 1, 3, "floating-point"),
        ("[[1e-5*x]]", 1, 3, "floating-point"),
        ("{{x + 1 000}}", 1, 9, "two numbers"),
        ("{{Log[x]}}", 1, 3, "function"),
        ("{{2 sin(x)}}", 1, 5, "function"),
        ("[[f(x)]]", 1, 3, "function"),
        ("{{Pi x}}", 1, 3, "not an algebraic number"),
        ("{{E^x}}", 1, 3, "not an algebraic number"),
        ("{{x^x}}", 1, 5, "exponent"),
        ("{{1 + Sqrt[x]}}", 1, 7, "not a rational function"),
        ("{{x/0}}", 1, 4, "division by zero"),
        ("{{1/(x - x)}}", 1, 4, "zero"),
        ("{{x/(Sqrt[2]^2 - 2)}}", 1, 4, "zero"),
        (r"{{mu + \[Mu] x}}", 1, 8, "both be called"),
        (r"{{\[Aleph] x}}", 1, 3, "Latin or Greek"),
        ("{{__import__('os').getcwd()}}", 1, 3, "unexpected"),
        ("Matrix(3, 3, [[x]])", 1, 8, "size"),
        ("Matrix([[x]], scan = columns)", 1, 15, "not supported"),
        (ARRAY + "2 2\nx\n1\n2\n", 5, 2, "expected 4 entries"),
        (ARRAY + "1 1\nx\n1\n", 4, 1, "expected 1 entries"),
        (ARRAY + "1 2\nx\n1\n", 2, 1, "not square"),
        (ARRAY + "1 1\nx +* 1\n", 3, 4, "unexpected"),
        (ARRAY.replace("general", "banded") + "1 1\nx\n", 1, 1, "general"),
    ],
)
def test_errors_have_a_position_and_a_cause(text, line, column, cause):
    with pytest.raises(ParseError, match=rf"^line {line}, column {column}: .*{cause}") as error:
        parse_system(text)
    assert (error.value.line, error.value.column) == (line, column)
    assert isinstance(error.value, ValueError)


@pytest.mark.parametrize(
    ("entry", "setting"),
    [
        ("x^(10^10)", "degree"),
        ("x^9^9^9", "degree"),
        ("((x^1000)^1000)^1000", "degree"),
        ("x (9^99999)^99999", "expansion"),
        ("(a + b + c + d + x)^5000", "expansion"),
        ("(1 + x)^90000", "expansion"),
        ("x 2^(1/9999)", "splitting_degree"),
        ("x + " + " + ".join(f"Sqrt[{p}]" for p in (2, 3, 5, 7, 11, 13, 17, 19)), "splitting_degree"),
        ("(" * 2000 + "x" + ")" * 2000, "nesting"),
    ],
    ids=lambda value: value[:24],
)
def test_limits(entry, setting):
    with pytest.raises(LimitError, match=rf"line 1, column \d+.*limits\.{setting}"):
        parse_system("{{" + entry + "}}")


def test_size_limit_and_large_texts(tmp_path):
    (tmp_path / "a.m").write_text(CLEAN)
    with limits(file_size=20), pytest.raises(LimitError, match="file_size"):
        read_system(tmp_path / "a.m")
    assert parse_system("{{" + "(" * 450 + "x" + " + 1)" * 450 + "}}").matrix()[0, 0].numerator()[0] == 450
    assert parse_system("{{" + "-" * 3000 + " + ".join(["x"] * 5000) + "}}").matrix()[0, 0].numerator()[1] == 5000


def random_formula(rng, depth):
    """Return a text and its value."""
    if depth == 0:
        return rng.choice([("x", x), ("eps", eps), ("3", SR(3)), ("10", SR(10))])
    (left, a), (right, b) = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    space = rng.choice(["", " ", "\n", " (* } *) ", "\\\n"])
    choices = [
        (f"{left}{space}+{right}", a + b),
        (f"{left}-{space}({right})", a - b),
        (f"({left}){rng.choice(['*', ' ', ''])}{space}({right})", a * b),
        (f"-({left}){rng.choice(['^', '**'])}{space}2", -(a**2)),
    ]
    return rng.choice(choices + ([] if b.is_zero() else [(f"({left})/{space}({right})", a / b)]))


@pytest.mark.parametrize("seed", range(30))
def test_random_formulas(seed):
    rng = Random(seed)
    texts, values = zip(*(random_formula(rng, 4) for _ in range(4)), strict=True)
    system = parse_system("{{%s + x - x, %s}, {%s, %s}}" % texts)  # noqa: UP031
    assert system == LinearDifferentialSystem(matrix(SR, 2, 2, values), variable=x)


@pytest.mark.parametrize("seed", range(20))
def test_damaged_texts_give_a_system_or_a_clear_error(seed):
    rng = Random(seed)
    for _ in range(100):
        text = list(rng.choice(SPELLINGS))
        for _ in range(rng.randint(1, 3)):
            i = rng.randrange(len(text))
            text[i : i + rng.randint(0, 2)] = rng.choice(
                ["", *"{}[]()<|>,;:=+-*/^\\#%.\"' \n019xIE_", "->", "(*", "\0", "\N{SUPERSCRIPT TWO}"]
            )
        try:
            assert parse_system("".join(text)).dimension() >= 1
        except (OdesysError, ValueError) as error:
            assert "line " in str(error) or "variable" in str(error)
