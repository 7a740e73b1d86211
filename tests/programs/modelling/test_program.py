"""The modelling layer."""

import pickle
import random
from fractions import Fraction

import pytest
import sympy

import certify
from certify import InputError
from certify.programs import Program

x, y = sympy.symbols("x y")


def checked(solution):
    assert solution.status == "solved", solution
    return [certify.check(certificate).statement for certificate in solution.certificates]


def test_each_constraint_is_certified_with_the_values_put_in():
    program = Program()
    t = program.scalar("t")
    first = program.require(t * x**2 + 1 >= 2 * x, given="x >= 0")
    second = program.require("t <= 3")
    solution = program.minimize(t)
    statements = checked(solution)
    assert (solution[t], solution["2*t + 1"], solution.objective, solution.slack) == (1, 3, 1, 0)
    assert statements[first] == (("x >= 0",), "x^2 - 2*x + 1 >= 0")
    assert statements[second] == ((), "2 >= 0")


def test_an_irrational_optimum_is_given_up_slightly_and_by_the_stated_amount():
    program = Program()
    t = program.scalar("t")
    program.psd([[t, 1], [1, t - 1]])
    for tolerance in (1e-3, 1e-7):
        solution = program.minimize(t, tolerance=tolerance)
        checked(solution)
        excess = float(solution[t] - (1 + sympy.sqrt(5)) / 2)
        assert 0 < excess < 3 * tolerance
        assert solution.slack == pytest.approx(excess, abs=1e-8)


def test_weaker_cones_give_weaker_bounds():
    bounds = []
    for relaxation in ("dsos", "sdsos", None):
        program = Program()
        t = program.scalar("t")
        program.sos("x^4 + y^4 + (x + y + 1)^2 + x^2" - t, relaxation=relaxation)
        solution = program.maximize(t)
        checked(solution)
        bounds.append(solution[t])
    dsos, sdsos, sos = bounds
    assert dsos < sdsos < sos


def test_dsos_uses_squares_of_at_most_two_terms():
    program = Program()
    t = program.scalar("t")
    program.sos(t * (x**2 + y**2 + 1) + 2 * (x * y + x + y), relaxation="dsos")
    solution = program.minimize(t)
    assert solution[t] == 2  # 1 with any squares
    squares = [p for block in solution.certificates[0].blocks for _, p in block.squares]
    assert max(len(sympy.Add.make_args(sympy.sympify(p))) for p in squares) == 2


def test_linear_equations_alone():
    program = Program()
    p = program.polynomial("p", "x", 2)
    program.require(p.subs({"x": "x + 1"}) - p == "x")
    program.require(p.integrate("x", 0, 1) == 0)
    solution = program.solve()
    checked(solution)
    assert solution[p] == sympy.bernoulli(2, x) / 2


def test_an_equation_on_a_set():
    program = Program()
    p = program.polynomial("p", "x", 2)
    program.require(p == y**2, given="x^2 + y^2 = 1")
    solution = program.solve()
    checked(solution)
    assert solution[p] == 1 - x**2
    assert solution[p]._repr_latex_() == "$-x^{2} + 1$"


def test_calculus_agrees_with_sympy():
    program = Program()
    p = program.polynomial("p", [x, y], 3)
    known = x**3 - 2 * x * y**2 + y / 3 + 5
    program.require(p == known)
    solution = program.solve()
    assert solution[p.diff(x, y)] == known.diff(x, y)
    assert solution[p.subs({x: y, y: x + 1})] == known.subs({x: y, y: x + 1}, simultaneous=True)
    assert solution[p.integrate(y, -x, x**2)] == sympy.integrate(known, (y, -x, x**2))
    assert solution[p.coefficient("x*y^2")] == -2
    assert sympy.sympify(solution[p]) == known


def test_unions_and_roots_in_the_givens():
    program = Program()
    t = program.scalar("t")
    program.psd([[t, "x"], ["x", 1]], given="x^2 <= 2 or abs(x - 1) <= 1")
    solution = program.minimize(t)
    checked(solution)
    assert solution[t] == 4


def test_the_degree_rises_by_itself_unless_it_is_fixed():
    def solve(degree):
        program = Program()
        program.require("x*y*z + 1 >= 0", ["x^2 <= 1", "y^2 <= 1", "z^2 <= 1"], degree=degree)
        program.require("x*y >= 0", ["0 <= x <= 1", "0 <= y <= 1"], relaxation="schmudgen")
        program.require("x*y + 1/100 >= 0", ["0 <= x <= 1", "0 <= y <= 1"], degree=degree)
        return program.solve()

    checked(solve(None))
    assert solve(2).status == "infeasible"


def test_a_strict_inequality_excludes_its_optimum():
    program = Program()
    t = program.scalar("t")
    program.require(x**2 + t > 1)
    solution = program.minimize(t)
    assert checked(solution)[0].prove.endswith("> 0")
    assert 1 < solution[t] < 1.0001
    program.require(t <= 1)
    assert program.solve().status == "infeasible"


def test_the_other_endings():
    program = Program()
    t = program.scalar("t")
    program.sos(x**2 + t)
    assert program.maximize(t).status == "unbounded"
    assert program.minimize(program.scalar("unused")).status == "unbounded"
    assert program.maximize(7).objective == 7
    program.sos(-t - 1)
    solution = program.solve()
    assert not solution and solution.status == "infeasible"
    with pytest.raises(InputError, match="no values"):
        solution[t]
    assert Program().solve()


def test_an_optimum_that_is_not_attained():
    program = Program()
    s, t = program.scalar("s"), program.scalar("t")
    program.psd([[s, 1], [1, t]])
    solution = program.minimize(s)
    checked(solution)
    assert 0 < solution.objective < 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_of_a_shifted_sum_of_squares_is_the_shift(seed):
    rng = random.Random(seed)
    a, b, shift = (Fraction(rng.randint(-9, 9), rng.randint(1, 4)) for _ in range(3))
    u, v = x - a, y - b
    mixed = rng.randint(-3, 3) * u * v + rng.randint(-3, 3) * u + v**2
    program = Program()
    t = program.scalar("t")
    program.sos(u**4 + u**2 + v**2 + mixed**2 + shift - t)
    solution = program.maximize(t)
    checked(solution)
    assert solution[t] == shift


def test_badly_scaled_variables():
    program = Program()
    t = program.scalar("t")
    program.require(x * y <= t, given="x^2/10^10 + 10^6*y^2 = 2")
    solution = program.minimize(t)
    checked(solution)
    assert solution[t] == 100


def test_a_product_of_unknowns_names_both():
    program = Program()
    V, s = program.polynomial("V", "x", 2), program.sos_polynomial("mult", "x", 2)
    products = [
        lambda: V.diff("x") * s,
        lambda: program.sos("V*mult"),
        lambda: program.require(sympy.Symbol("V") * sympy.Symbol("mult") >= 0),
        lambda: V.subs({"x": s}),
        lambda: V * "mult",
    ]
    for product in products:
        with pytest.raises(InputError, match="V and mult"):
            product()


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda p, t: p.scalar("t"), "declared twice"),
        (lambda p, t: (p.sos("u^2"), p.scalar("u")), "already a variable"),
        (lambda p, t: p.polynomial("q", "t", 2), "is an unknown"),
        (lambda p, t: p.polynomial("q", "x"), "degree"),
        (lambda p, t: p.polynomial("q", "x", -1), "natural number"),
        (lambda p, t: p.polynomial("q", "x x", 1), "twice"),
        (lambda p, t: p.polynomial("q", "a b c d e f", 900), "limit on terms"),
        (lambda p, t: p.require("x >= 0", given="t >= x"), "occurs in a given"),
        (lambda p, t: p.require("t != 0"), "is not one of"),
        (lambda p, t: p.require("sqrt(x) >= t"), "polynomials"),
        (lambda p, t: p.require(0 <= t <= 1), "one comparison"),
        (lambda p, t: p.psd([[t, 1], [2, t]]), "row 1, column 2"),
        (lambda p, t: p.psd([[t, 1]]), "square"),
        (lambda p, t: p.sos(t, relaxation="sos2"), "relaxation"),
        (lambda p, t: p.minimize(t * x), "depends on the variable x"),
        (lambda p, t: p.minimize(t, tolerance=0), "tolerance"),
        (lambda p, t: p.solve(time_limit=-1), "time limit"),
        (lambda p, t: Program().sos(t), "another program"),
        (lambda p, t: t / x, "divide"),
        (lambda p, t: t**2, "t and t"),
        (lambda p, t: t.to_sympy(), "is unknown"),
    ],
)
def test_bad_input_names_its_cause(mistake, cause):
    program = Program()
    with pytest.raises(InputError, match=cause):
        mistake(program, program.scalar("t"))


def test_a_solution_pickles():
    program = Program()
    program.sos(program.scalar("t") - 2)
    solution = pickle.loads(pickle.dumps(program.minimize("t")))
    assert solution["t"] == 2 and str(solution) == "solved: objective 2\n  t = 2"


def test_running_out_of_time_is_unknown():
    program = Program()
    program.sos(program.polynomial("p", "a b c d e f", 6) - "a^6")
    solution = program.solve(time_limit=0.001)
    assert solution.status == "unknown" and "time" in solution.reason
