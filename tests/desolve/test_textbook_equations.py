"""Equations as DLMF and textbooks print them, against the series that are printed there."""

import pytest
from sage.all import (
    QQ,
    I,
    airy_ai,
    arcsin,
    arctan,
    bessel_J,
    chebyshev_T,
    cos,
    cosh,
    exp,
    factorial,
    gen_laguerre,
    harmonic_number,
    hermite,
    legendre_P,
    log,
    oo,
    pi,
    prod,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)

from sage_odesys import desolve_series
from tests.desolve.symbols import a, b, c, ell, eta, half, k, m, mu, n, nu, q, same, u, v, x, y, y1, y2, y3, y4


def rising(value, count):
    return prod(value + i for i in range(count))


def pfq(above, below, argument, terms):
    """Return the first terms of a hypergeometric series."""
    ratios = (
        prod(rising(p, j) for p in above) / prod(rising(p, j) for p in below) / factorial(j) for j in range(terms)
    )
    return sum(ratio * argument**j for j, ratio in enumerate(ratios))


def taylor(f, degree):
    return f.series(x, degree + 1).truncate()


def monic(polynomial):
    polynomial = polynomial.expand()
    return polynomial / polynomial.trailing_coefficient(x)


one = QQ(1)
BESSEL = x**2 * y2 + x * y1 + (x**2 - nu**2) * y == 0
GAUSS = x * (1 - x) * y2 + (c - (a + b + 1) * x) * y1 - a * b * y == 0
KUMMER = x * y2 + (b - x) * y1 - a * y == 0
LEGENDRE = (1 - x**2) * y2 - 2 * x * y1 + nu * (nu + 1) * y == 0
WHITTAKER = y2 + (-one / 4 + k / x + (one / 4 - mu**2) / x**2) * y == 0
COULOMB = y2 + (1 - 2 * eta / x - ell * (ell + 1) / x**2) * y == 0
HEUN = y2 + (c / x + mu / (x - 1) + (m + n + 1 - c - mu) / (x - a)) * y1 + (m * n * x - q) / (x * (x - 1) * (x - a)) * y
# Regge and Wheeler (1957), for 2M = 1 and the frequency k.
F = 1 - 1 / x
REGGE_WHEELER = F * (F * y1).diff(x) + (k**2 - F * (ell * (ell + 1) / x**2 - 3 / x**3)) * y == 0
HEUN_FIRST = q / (a * c)
HEUN_SECOND = ((c * (1 + a) + a * mu + m + n + 1 - c - mu + q) * HEUN_FIRST - m * n) / (2 * a * (1 + c))

#: The equation, the arguments, and a member of the basis.
MEMBERS = {
    "Bessel, DLMF 10.2.2": (BESSEL, {}, x**nu * pfq([], [nu + 1], -(x**2) / 4, 3)),
    "Hankel, DLMF 10.17.5": (
        BESSEL,
        {"at": oo, "order": 4},
        exp(I * x) / sqrt(x) * pfq([half - nu, half + nu], [], 1 / (2 * I * x), 4),
    ),
    "Neumann, DLMF 10.8.2": (
        BESSEL.subs(nu=0),
        {},
        sum((log(x) - harmonic_number(QQ(j))) * (-(x**2) / 4) ** j / factorial(j) ** 2 for j in range(3)),
    ),
    "Macdonald, DLMF 10.40.2": (
        x**2 * y2 + x * y1 - (x**2 + nu**2) * y == 0,
        {"at": oo, "order": 4},
        exp(-x) / sqrt(x) * pfq([half - nu, half + nu], [], -1 / (2 * x), 4),
    ),
    "spherical Bessel, DLMF 10.53.1": (
        x**2 * y2 + 2 * x * y1 + (x**2 - n * (n + 1)) * y == 0,
        {},
        x**n * pfq([], [n + 3 * half], -(x**2) / 4, 3),
    ),
    "Kelvin, DLMF 10.65.1": (
        x**4 * y4 + 2 * x**3 * y3 - (x**2 * y2 - x * y1) + x**4 * y == 0,
        {"order": 9},
        1 - (x**2 / 4) ** 2 / factorial(2) ** 2 + (x**2 / 4) ** 4 / factorial(4) ** 2,
    ),
    "Airy, DLMF 9.4.1": (y2 == x * y, {"order": 7}, x + 2 * x**4 / factorial(4) + 2 * 5 * x**7 / factorial(7)),
    "Airy, DLMF 9.7.5": (
        y2 == x * y,
        {"at": oo, "order": 4},
        exp(-2 * x ** (3 * half) / 3)
        * x ** (-one / 4)
        * pfq([one / 6, 5 * one / 6], [], -3 / (4 * x ** (3 * half)), 3),
    ),
    "Gauss, DLMF 15.2.1": (GAUSS, {}, pfq([a, b], [c], x, 6)),
    "Gauss, DLMF 15.10.2": (GAUSS, {"order": 4}, x ** (1 - c) * pfq([a - c + 1, b - c + 1], [2 - c], x, 4)),
    "Gauss, DLMF 15.10.4": (GAUSS, {"at": 1, "order": 4}, pfq([a, b], [a + b + 1 - c], 1 - x, 4)),
    "Gauss, DLMF 15.10.6": (GAUSS, {"at": oo, "order": 4}, x**-a * pfq([a, a - c + 1], [a - b + 1], 1 / x, 4)),
    "Kummer, DLMF 13.2.2": (KUMMER, {}, pfq([a], [b], x, 6)),
    "Tricomi, DLMF 13.7.3": (KUMMER, {"at": oo, "order": 4}, x**-a * pfq([a, a - b + 1], [], -1 / x, 4)),
    "Whittaker, DLMF 13.14.2": (
        WHITTAKER,
        {"order": 4},
        x ** (half + mu) * taylor(exp(-x / 2) * pfq([half + mu - k], [1 + 2 * mu], x, 4), 3),
    ),
    "Whittaker, DLMF 13.19.3": (
        WHITTAKER,
        {"at": oo, "order": 4},
        exp(-x / 2) * x**k * pfq([half + mu - k, half - mu - k], [], -1 / x, 4),
    ),
    "Legendre, DLMF 14.3.1": (LEGENDRE, {"at": 1, "order": 4}, pfq([nu + 1, -nu], [1], (1 - x) / 2, 4)),
    "Legendre, DLMF 14.3.7": (
        LEGENDRE,
        {"at": oo},
        x ** (-nu - 1) * pfq([nu / 2 + 1, nu / 2 + half], [nu + 3 * half], 1 / x**2, 3),
    ),
    "Legendre polynomial": (LEGENDRE.subs(nu=4), {}, monic(legendre_P(4, x))),
    "Chebyshev": ((1 - x**2) * y2 - x * y1 + 25 * y == 0, {}, monic(chebyshev_T(5, x))),
    "Hermite, self-adjoint": ((exp(-(x**2)) * y1).diff(x) + 8 * exp(-(x**2)) * y == 0, {}, monic(hermite(4, x))),
    "Laguerre": (x * y2 + (a + 1 - x) * y1 + 3 * y == 0, {}, monic(gen_laguerre(3, a, x))),
    "Jacobi, DLMF 18.5.7": (
        (1 - x**2) * y2 + (b - a - (a + b + 2) * x) * y1 + n * (n + a + b + 1) * y == 0,
        {"at": 1, "order": 3},
        pfq([-n, n + a + b + 1], [a + 1], (1 - x) / 2, 3),
    ),
    "Weber, DLMF 12.4.3": (
        y2 - (x**2 / 4 + a) * y == 0,
        {},
        taylor(exp(-(x**2) / 4) * pfq([a / 2 + one / 4], [half], x**2 / 2, 3), 5),
    ),
    "Weber, DLMF 12.9.1": (
        y2 - (x**2 / 4 + a) * y == 0,
        {"at": oo},
        exp(-(x**2) / 4)
        * x ** (-a - half)
        * sum((-1) ** j * rising(half + a, 2 * j) / factorial(j) / (2 * x**2) ** j for j in range(3)),
    ),
    "Coulomb, DLMF 33.6.1": (
        COULOMB,
        {"order": 3},
        x ** (ell + 1) * (1 + eta / (ell + 1) * x + (2 * eta**2 / (ell + 1) - 1) / (2 * (2 * ell + 3)) * x**2),
    ),
    "Coulomb, DLMF 33.11.1": (
        COULOMB,
        {"at": oo, "order": 3},
        exp(I * x) * x ** (-I * eta) * pfq([1 + ell + I * eta, -ell + I * eta], [], 1 / (2 * I * x), 3),
    ),
    "hydrogen": (
        y2 + 2 / x * y1 + (2 / x - one / 4 - 2 / x**2) * y == 0,
        {},
        x * taylor(exp(-x / 2), 5),
    ),
    "Heun, DLMF 31.3.1": (HEUN, {"order": 3}, 1 + HEUN_FIRST * x + HEUN_SECOND * x**2),
    "confluent Heun, DLMF 31.12.1": (
        y2 + (c / x + b / (x - 1) + k) * y1 + (a * x - q) / (x * (x - 1)) * y == 0,
        {"order": 2},
        1 - q / c * x,
    ),
    "Mathieu, DLMF 28.2.1": (
        y2 + (a - 2 * q * cos(2 * x)) * y == 0,
        {},
        1 + (2 * q - a) / 2 * x**2 + ((a - 2 * q) ** 2 - 8 * q) / 24 * x**4,
    ),
    "Poeschl and Teller": (y2 + (2 / cosh(x) ** 2 - 1) * y == 0, {}, taylor(1 / cosh(x), 5)),
    "Legendre in the angle": (
        (sin(x) * y1).diff(x) / sin(x) + (6 - 4 / sin(x) ** 2) * y == 0,
        {},
        taylor(sin(x) ** 2, 7),
    ),
    "Morse": (y2 + (2 * exp(-x) - exp(-2 * x) - one / 4) * y == 0, {"order": 3}, 1 - 3 * x**2 / 8),
    "Regge and Wheeler, at infinity": (
        REGGE_WHEELER,
        {"at": oo, "order": 2},
        exp(I * k * x) * x ** (I * k) * (1 + (I * ell * (ell + 1) / (2 * k) - I * k) / x),
    ),
    "Regge and Wheeler, at the horizon": (REGGE_WHEELER, {"at": 1, "order": 1}, (x - 1) ** (-I * k)),
    "Clausen": (
        x**2 * (1 - x) * y3
        + x * (m + n + 1 - (a + b + c + 3) * x) * y2
        + (m * n - (a * b + b * c + c * a + a + b + c + 1) * x) * y1
        - a * b * c * y,
        {"order": 3},
        pfq([a, b, c], [m, n], x, 3),
    ),
    "elliptic integral, DLMF 19.5.1": (
        x * (1 - x**2) * y2 + (1 - 3 * x**2) * y1 - x * y == 0,
        {},
        pfq([half, half], [1], x**2, 3),
    ),
    "Euler": (x**2 * y2 - 3 * x * y1 + 4 * y == 0, {}, x**2 * log(x)),
    "Boyce and DiPrima": (
        2 * x**2 * y2 - x * y1 + (1 + x) * y == 0,
        {"order": 4},
        sqrt(x) * sum((-x) ** j / factorial(j) / prod(range(1, 2 * j, 2)) for j in range(4)),
    ),
}

#: The equation, the arguments, and the solution.
PARTICULAR = {
    "Lane and Emden, index 1": ((x**2 * y1).diff(x) / x**2 + y == 0, {"ics": [0, 1, 0]}, taylor(sin(x) / x, 5)),
    "Lane and Emden, index 0": ((x**2 * y1).diff(x) / x**2 + 1 == 0, {"ics": [0, 1, 0]}, 1 - x**2 / 6),
    "Dawson, DLMF 7.2.5": (y1 + 2 * x * y == 1, {"ics": [0, 0]}, x * pfq([1], [3 * half], -(x**2), 3)),
    "Struve, DLMF 11.2.1": (
        x**2 * y2 + x * y1 + x**2 * y == 2 * x / pi,
        {},
        2 * x / pi * pfq([1], [3 * half, 3 * half], -(x**2) / 4, 3),
    ),
    "Lommel, DLMF 11.9.3": (
        y2 + y1 / x + (1 - nu**2 / x**2) * y == x ** (mu - 1),
        {"order": 3},
        x ** (mu + 1) / ((mu + 1) ** 2 - nu**2) * (1 - x**2 / ((mu + 3) ** 2 - nu**2)),
    ),
    "Scorer, DLMF 9.12.25": (y2 - x * y == -1 / pi, {"at": oo, "order": 7}, (1 + 2 / x**3 + 40 / x**6) / (pi * x)),
    "exponential integral, DLMF 6.12.1": (
        y1 == -exp(-x) / x,
        {"ics": [oo, 0]},
        exp(-x) / x * pfq([1, 1], [], -1 / x, 6),
    ),
    "Euler's divergent series": (x**2 * y1 + y == x, {}, x * pfq([1, 1], [], -x, 6)),
    "square of the arcsine": ((1 - x**2) * y2 - x * y1 == 2, {"ics": [0, 0, 0]}, taylor(arcsin(x) ** 2, 7)),
    "arctangent": ((1 + x**2) * y2 + 2 * x * y1 == 0, {"ics": [0, 0, 1]}, taylor(arctan(x), 6)),
    "resonance": (y2 + y == cos(x), {"ics": [0, 0, 0]}, taylor(x * sin(x) / 2, 7)),
    "variation of parameters": (y1 + tan(x) * y == 1 / cos(x), {"ics": [0, 1]}, taylor(sin(x) + cos(x), 5)),
    "beam": (y4 == k**4 * y, {"ics": [0, 0, 0, 1, 0]}, taylor((cosh(k * x) - cos(k * x)) / (2 * k**2), 7)),
    "falling with drag": (y1 + 2 * tanh(x) * y == 0, {"ics": [0, 1]}, taylor(1 - sinh(x) ** 2 / cosh(x) ** 2, 5)),
    "Bessel with a value": (BESSEL.subs(nu=1), {"ics": [0, 0, half]}, bessel_J(1, x).taylor(x, 0, 6)),
    "Airy with values": (y2 == x * y, {"ics": [0, airy_ai(0), 0], "order": 4}, airy_ai(0) * (1 + x**3 / 6)),
}


@pytest.mark.parametrize("name", MEMBERS)
def test_the_basis_has_the_printed_series(name):
    equation, arguments, expected = MEMBERS[name]
    solution = desolve_series(equation, y, **arguments)
    assert any(same(member, expected) for member in solution.basis())
    assert solution.is_complete()
    assert solution.verify()


@pytest.mark.parametrize("name", PARTICULAR)
def test_the_solution_is_the_printed_series(name):
    equation, arguments, expected = PARTICULAR[name]
    solution = desolve_series(equation, y, **arguments)
    assert same(solution.particular(), expected)
    assert solution.verify()


def test_the_radial_dirac_equation_has_the_exponents_of_the_fine_structure():
    dirac = [u.diff(x) == -k / x * u + (m + q + a / x) * v, v.diff(x) == k / x * v + (m - q - a / x) * u]
    solution = desolve_series(dirac, [u, v], order=2)
    assert sorted(bool(same(e, sqrt(k**2 - a**2))) for e in solution.exponents()) == [False, True]
    for exponent, (large, small) in zip(solution.exponents(), solution.basis(), strict=True):
        assert same(exponent**2, k**2 - a**2)
        ratio = (small / x**exponent).expand().subs(x=0) / (large / x**exponent).expand().subs(x=0)
        assert same(ratio, (exponent + k) / a)
    assert solution.verify()
