"""Print the series of Bessel's equation, and formal solutions of two systems from the lectures of Barkatou (2017)."""

from sage.all import QQ, SR, function, matrix, oo

from sage_odesys import LinearDifferentialSystem, desolve_series

x = SR.var("x")
y = function("y")(x)
bessel = x * y.diff(x, 2) + y.diff(x) + x * y == 0
print("Bessel's equation", "=" * 17, bessel, "", desolve_series(bessel, y), "", sep="\n")

x = QQ["x"].gen()
airy = LinearDifferentialSystem([[0, 1], [x, 0]])
ramified = LinearDifferentialSystem(
    matrix(
        [
            [-5 * x, 5 * x, -1, 4 * x],
            [0, 1 - 4 * x, -x, -2 * x],
            [2 * x + 1, 1 - 5 * x, 2 - 3 * x, 1 - 4 * x],
            [0, 4 * x, x, 1 + x],
        ]
    )
    / x**3
)

for title, system, point, order in (("Airy's system", airy, oo, 4), ("A ramified 4 x 4 system", ramified, 0, 2)):
    solutions = system.at(point).formal_solutions(order)
    print(title, "=" * len(title), system, "", solutions, "", f"verified: {solutions.verify()}", "", sep="\n")
