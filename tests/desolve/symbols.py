"""The letters of textbooks, and comparisons of symbolic expressions that use no part of the package."""

from sage.all import QQ, SR, ComplexField, function

x, a, b, c, k, ell, m, n, q, nu, mu, eta = SR.var("x a b c k ell m n q nu mu eta")
y, u, v = (function(name)(x) for name in "yuv")
y1, y2, y3, y4 = (y.diff(x, i) for i in range(1, 5))
half = QQ(1) / 2

CC200 = ComplexField(200)


def at_sample(expression, seed, **given):
    """Return the value at a point in which every letter is a positive fraction."""
    expression = SR(expression).subs(**given)
    values = {s: QQ(3 + seed + sum(map(ord, str(s))) % 23) / (17 + 2 * seed) for s in expression.variables()}
    return CC200(expression.subs({s: CC200(value) for s, value in values.items()}).n(200))


def same(first, second):
    return all(abs(at_sample(first - second, seed)) < 1e-40 * (1 + abs(at_sample(first, seed))) for seed in range(3))


def same_set(found, expected):
    return len(found) == len(expected) and all(any(same(f, g) for f in found) for g in expected)
