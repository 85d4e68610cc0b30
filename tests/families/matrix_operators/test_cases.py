"""Every key of the worked examples of El Bacha (2011)."""

from collections import Counter
from functools import cached_property

import pytest
from sage.all import QQ, SR, PolynomialRing, floor, matrix, prod, vector

from sage_odesys import jordan_chains, minimal_indices, partial_multiplicities
from tests.families.matrix_operators.support import assert_solves, case_operator
from tests.oracles import cases, jordan_sizes

LAM = PolynomialRing(QQ, "lam")


def polynomial(value):
    return LAM([QQ(c) for c in value.list()]) if hasattr(value, "monic") else LAM(SR(value))


def keyed_by_polynomials(expected):
    return {polynomial(key): value for key, value in expected.items()}


PARSERS = {
    "determinant": polynomial,
    "indicial_polynomial": polynomial,
    "substituted_indicial_polynomial": polynomial,
    "invariant_factors": lambda factors: [polynomial(f) for f in factors],
    "partial_multiplicities": keyed_by_polynomials,
    "exponent_classes": keyed_by_polynomials,
    "k_simple_polynomials": lambda expected: {k: polynomial(f) for k, f in expected.items()},
}


class OfMatrix:
    def __init__(self, P):
        self.P = P

    def right_minimal_indices(self):
        return minimal_indices(self.P, "right")

    def left_minimal_indices(self):
        return minimal_indices(self.P, "left")

    def rank(self):
        return self.P.ncols() - len(self.right_minimal_indices())

    def is_regular(self):
        return not (self.right_minimal_indices() or self.left_minimal_indices())

    def partial_multiplicities(self):
        found = {}
        for f, _ in prod(d for d in self.P.elementary_divisors() if d).factor():
            found[polynomial(f.monic())] = partial_multiplicities(self.P, f)
        return found

    def invariant_factors(self):
        factors = [LAM(1)] * self.rank()
        for f, lengths in self.partial_multiplicities().items():
            for i, length in enumerate(reversed(lengths), 1):
                factors[-i] *= f**length
        return factors

    def determinant(self):
        factors = [f ** sum(map(len, jordan_chains(self.P, f))) for f, _ in self.P.det().factor()]
        return self.P.det().leading_coefficient() * prod(factors)


class OfOperator(OfMatrix):
    def __init__(self, case):
        self.L, self.expect = case_operator(case), case["expect"]
        super().__init__(self.L.indicial_matrix("lam"))
        for name in ("rank", "is_row_reduced", "is_column_reduced", "solution_dimension", "is_simple"):
            setattr(self, name, getattr(self.L, name))
        self.has_linear_substitution = self.L.has_linear_substitution

    @cached_property
    def regular(self):
        solutions = self.L.regular_solutions(4)
        assert solutions.verify()
        assert_solves(self.L, solutions)
        return solutions

    @cached_property
    def exponents(self):
        return self.regular[0].exponent_matrix() if self.regular else matrix(QQ, 0)

    @cached_property
    def system(self):
        return self.L.decouple().system()

    def row_orders(self):
        return sorted(k for k in self.L.row_reduced_form().row_orders() if k >= 0)

    def column_orders(self):
        return sorted(k for k in self.L.column_reduced_form().column_orders() if k >= 0)

    def regular_dimension(self):
        return self.regular.dimension()

    def exponent_classes(self):
        found = Counter()
        for f, power in polynomial(self.exponents.charpoly()).factor():
            found[f(LAM.gen() + floor(-f[f.degree() - 1] / f.degree()))] += power
        return dict(found)

    def max_log_power(self):
        return max(jordan_sizes(self.exponents), default=1) - 1

    def log_free_dimension(self):
        return sum(f.degree() and f(self.exponents).right_nullity() for f, _ in self.exponents.charpoly().factor())

    def slopes(self):
        solutions, found = self.L.formal_solutions(3), Counter()
        assert solutions.verify()
        assert_solves(self.L, solutions)
        for block in solutions:
            slope = QQ(-min(block.exponential_part().exponents(), default=0)) / block.substitution()[1]
            found[str(slope)] += block.multiplicity() * block.conjugates()
        return dict(found)

    def is_regular_singular(self):
        return self.system.is_regular()

    def indicial_polynomial(self):
        return polynomial(self.L.indicial_polynomial())

    def substituted_indicial_polynomial(self):
        form, T = self.L.simple_form("substitution", transformation=True)
        assert form == self.L * T and T.order() == 0 and T.is_unimodular()
        return polynomial(form.indicial_polynomial())

    def solution_span(self):
        """Return the expected span if it is that of the solutions, all of which are exact."""
        x, log = SR.var("x"), SR.var("l")
        ours = self.L.regular_solutions(8).symbolic().columns()
        theirs = [vector(SR, y) for y in self.expect["solution_span"]]

        def rank(solutions):
            flat = [[QQ["x,l"]((f.subs({x.log(): log}) * x**3).expand()) for f in y] for y in solutions]
            monomials = sorted({m for y in flat for f in y for m in f.monomials()})
            return matrix([[f.monomial_coefficient(m) for f in y for m in monomials] for y in flat]).rank()

        return rank(ours) == rank(theirs) == rank(ours + theirs) == len(ours) and self.expect["solution_span"]

    def is_k_simple(self):
        return {k: self.L.is_simple(int(k)) for k in self.expect["is_k_simple"]}

    def k_simple_polynomials(self):
        found = {}
        for k in self.expect["k_simple_polynomials"]:
            form, U, V = self.L.two_sided_simple_form(int(k), transformation=True)
            assert form == U * self.L * V and U.order() == V.order() == 0 and U.is_unimodular() and V.is_unimodular()
            found[k] = polynomial(form.indicial_polynomial(k=int(k)))
        return found

    def minimal_poincare_rank(self):
        return self.system.true_poincare_rank()

    def is_super_reduced(self):
        return self.system.is_super_reduced()

    def _decoupled(self, count):
        results = [self.L.decouple(algorithm=algorithm) for algorithm in ("reduction", "hsw")]
        assert all(result.verify() for result in results)
        [value] = set(map(count, results))
        return value

    def ode_size(self):
        return self._decoupled(lambda result: result.system().dimension())

    def free_functions(self):
        return self._decoupled(lambda result: len(result.free_functions()))

    def compatibility_conditions(self):
        return self._decoupled(lambda result: len(result.compatibility_conditions()))


def assert_reproduces(subject, case):
    for key, expected in case["expect"].items():
        assert getattr(subject, key)() == PARSERS.get(key, lambda value: value)(expected), key


@pytest.mark.parametrize("case", cases("higher-order", "matrix_polynomial"), ids=lambda case: case["id"])
def test_matrix_polynomial(case):
    assert_reproduces(OfMatrix(matrix(LAM, [[polynomial(f) for f in row] for row in case["matrix"]])), case)


@pytest.mark.parametrize("case", cases("higher-order", "operator"), ids=lambda case: case["id"])
def test_operator(case):
    assert_reproduces(OfOperator(case), case)


@pytest.mark.parametrize(
    "case", [c for c in cases("higher-order", "operator") if "slopes" in c["expect"]], ids=lambda case: case["id"]
)
def test_all_routes_give_the_same_series(case):
    L = case_operator(case)
    expected = L.regular_solutions(3)
    reductions = [None] if L.is_simple() else ["eg", "pencil", *["substitution"] * L.has_linear_substitution()]
    for algorithm in ("poole", "frobenius", "pfluegel"):
        for reduction in reductions:
            assert L.regular_solutions(3, algorithm, reduction=reduction) == expected, (algorithm, reduction)
