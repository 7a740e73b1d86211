"""Enclosures, exact optima and minimisers, as a user gets them."""

import json
import pickle
import random
from fractions import Fraction

import pytest
import sympy

import certify
from certify.cli import main
from certify.optimize import density_bound
from certify.optimize.decimals import decimal

DISC = ["x^2 + y^2 <= 1"]


def at(term, point):
    return sympy.simplify(sympy.sympify(term, rational=True).subs(point))


def places(best):
    return sorted(tuple(point.values()) for point in best.minimizers)


@pytest.mark.parametrize(
    ("objective", "given", "minimum", "minimizers"),
    [
        ("x + y", ["x >= 0", "x^2 + y^2 = 1"], -1, [(0, -1)]),
        ("(x - 3)^2", ["x*(x - 4) >= 0"], 1, [(4,)]),
        ("x^2 + x*y + y^2 + x + 9", [], Fraction(26, 3), [(Fraction(-2, 3), Fraction(1, 3))]),
        ("x + 1/x", ["x > 0"], 2, [(1,)]),
        ("x^2", ["x <= -2 or x >= 3"], 4, [(-2,)]),
        ("x + y", ["(x - 1)^2 + (y + 3)^2 <= 2 or x^2 + y^2 <= 1 or x^2 < 0"], -4, [(0, -4)]),
        ("max(x, y, 1 - x - y)", [], Fraction(1, 3), [(Fraction(1, 3),) * 2]),
        ("sqrt(x^2 + y^2)", ["3*x + 4*y >= 25"], 5, [(3, 4)]),
        ("(x - y)^4 + (y - 2)^4 - 1", [], -1, [(2, 2)]),
        ("7/2", [], Fraction(7, 2), [()]),
    ],
)
def test_a_rational_minimum_is_exact(objective, given, minimum, minimizers):
    best = certify.minimize(objective, given)
    assert (best.status, best.exact, best.attained) == ("bounded", True, True)
    assert best.lower_bound == minimum == best.upper_bound
    assert places(best) == minimizers
    certify.check(best.certificate, claim=f"{objective} >= {minimum}", given=given)


def test_a_vertex_with_long_coordinates_is_exact():
    best = certify.minimize("-x - y", ["10007*x + 313*y <= 7919", "211*x + 9973*y <= 6007"])
    x, y = sympy.Matrix([[10007, 313], [211, 9973]]).solve(sympy.Matrix([7919, 6007]))
    assert best.lower_bound == best.upper_bound == Fraction(str(-x - y))


def test_a_rational_minimum_at_irrational_points():
    best = certify.minimize("x^2*y^2*(x^2 + y^2 - 1)")
    assert best.lower_bound == best.upper_bound == Fraction(-1, 27)
    assert [(3 * p["x"] ** 2, 3 * p["y"] ** 2) for p in best.minimizers] == [(1, 1)] * 4


def test_the_cubic_on_the_disc_is_rounded_outwards():
    best, minimum = certify.minimize("x*y^2", DISC), -2 * sympy.sqrt(3) / 9
    assert best.lower_bound < minimum < best.upper_bound < best.lower_bound + Fraction(1, 10**8)
    assert not best.exact and len(best.minimizers) == 2
    for point in best.minimizers:
        assert at("x^2 + y^2", point) <= 1 and at("x*y^2", point) <= best.upper_bound
    low, _, _, _, high = str(best).splitlines()[2].split()
    assert Fraction(low) <= best.lower_bound and best.upper_bound <= Fraction(high)


def test_a_tolerance_below_what_floats_see():
    best = certify.minimize("x^4 - x", tolerance=1e-30)
    assert best.lower_bound < -3 * sympy.cbrt(2) / 8 < best.upper_bound
    assert best.upper_bound - best.lower_bound < Fraction(1, 10**30)


def test_three_minimisers_come_from_a_flat_extension():
    given = ["(x - 1)^2 <= 1", "(x - y)^2 <= 1", "(y - 3)^2 <= 1"]
    best = certify.minimize("-(x - 1)^2 - (x - y)^2 - (y - 3)^2", given)
    assert [(step.order, step.bound) for step in best.orders] == [(1, -3), (2, -2)]
    assert places(best) == [(1, 2), (2, 2), (2, 3)]
    moments = best.moments
    assert moments.ranks == (1, 3, 3) and moments.flat
    extracted = sorted((round(p["x"], 4), round(p["y"], 4)) for p in moments.points)
    assert extracted == places(best)


def test_moment_matrices_are_in_the_users_variables():
    best = certify.minimize("(x - 7)^2", ["1 <= x <= 9", "x^2 >= 4"], relaxation="putinar")
    assert best.moments.ranks == (1, 1)
    assert best.moments.matrix.basis == ("1", "x")
    assert best.moments.matrix.values.ravel() == pytest.approx([1, 7, 7, 49], rel=1e-4)
    localising = {matrix.weight: matrix.values[0, 0] for matrix in best.moments.localising}
    assert localising == pytest.approx({"x - 1": 6, "-x + 9": 2, "x^2 - 4": 45}, rel=1e-4)


def test_a_stalled_hierarchy_is_passed_by_a_denominator():
    robinson = "x^6 + y^6 + 1 - x^4*y^2 - x^2*y^4 - x^4 - y^4 - x^2 - y^2 + 3*x^2*y^2"
    best = certify.minimize(robinson)
    assert best.orders[0].estimate == pytest.approx(-3825 / 4096, abs=1e-5)
    assert best.lower_bound == best.upper_bound == 0 and len(best.minimizers) == 8


def test_least_squares_need_no_relaxation():
    residuals = [f"3*(x{k}^5 - x{(k + 1) % 12}^2*x{(k + 5) % 12}^3)^2" for k in range(12)]
    assert certify.minimize(" + ".join(residuals) + " - 4").lower_bound == -4


def test_maximize_mirrors_minimize():
    x, y = sympy.symbols("x y")
    best = certify.maximize(x * y, [x**2 + y**2 <= 1, x >= 0])
    assert best.lower_bound == best.upper_bound == Fraction(1, 2)
    assert best.maximizers == [{"x": sympy.sqrt(2) / 2, "y": sympy.sqrt(2) / 2}]
    assert best.certificate.statement.prove == "x*y <= 1/2"
    loose = certify.maximize("x + y", DISC)
    assert loose.lower_bound < sympy.sqrt(2) < loose.upper_bound == loose.orders[0].bound


def test_a_stopped_search_keeps_its_best_enclosure():
    def hang(line):
        if "order 2" in line:
            raise MemoryError

    given = ["(x - 1)^2 <= 1", "(x - y)^2 <= 1", "(y - 3)^2 <= 1"]
    objective = "-(x - 1)^2 - (x - y)^2 - (y - 3)^2"
    best = certify.minimize(objective, given, relaxation="putinar", progress=hang)
    assert (best.status, best.lower_bound, best.upper_bound) == ("bounded", -3, -2)
    assert "memory" in best.reason


def test_a_result_pickles_and_renders():
    best = certify.minimize("x_1*y^2", ["x_1^2 + y^2 <= 1"])
    copy = pickle.loads(pickle.dumps(best))
    assert (str(copy), copy.as_dict()) == (str(best), best.as_dict())
    assert copy.certificate == best.certificate
    assert (copy.moments.matrix.values == best.moments.matrix.values).all()
    latex = best._repr_latex_()
    assert r"\le \text{ minimum } \le" in latex and latex.count("{") == latex.count("}")


def test_decimals_are_rounded_to_the_safe_side():
    generator = random.Random(0)
    for _ in range(300):
        value = Fraction(generator.randint(-(10**12), 10**12), generator.choice([1, 7, 10**12]))
        value *= Fraction(10) ** generator.randint(-20, 20)
        low, high = Fraction(decimal(value, -1)), Fraction(decimal(value, 1))
        assert low <= value <= high <= low + abs(value) / 10**9
    assert decimal(Fraction(10**12 - 1, 10**12), 1) == "1"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"order": 0}, "positive integer"),
        ({"order": 1}, "order of 2 or more"),
        ({"tolerance": 0}, "tolerance"),
        ({"time_limit": -1}, "time limit"),
        ({"relaxation": "lasserre"}, "one of putinar"),
        ({"relaxation": "shor"}, "lift"),
        ({"relaxation": "socp", "order": 2}, "has order 1"),
        ({"rlt": True}, "shor and socp"),
        ({"engine": "mosek"}, "one of clarabel"),
        ({"relaxation": "jacobian", "given": ["sqrt(x) <= 1"]}, "polynomial givens"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(certify.InputError, match=cause):
        certify.minimize("x^4 - x", **options)


@pytest.mark.parametrize(
    ("words", "code", "fields"),
    [
        (["minimize", "-x^2", "--given", "0 <= x <= 3/2"], 0, {"lower_bound": "-9/4"}),
        (["maximize", "x - x^2"], 0, {"upper_bound": "1/4", "maximizers": [{"x": "1/2"}]}),
        (["minimize", "x", "--given", "x^2 < 0"], 1, {"status": "infeasible"}),
        (["maximize", "x"], 1, {"status": "unbounded"}),
        (["minimize", "x >= 0"], 2, {"status": "error"}),
        (["minimize", "x*y", "--given", "x, y in [0, 1]", "--relaxation", "shor"], 3, {}),
    ],
)
def test_the_commands(words, code, fields, tmp_path, capsys):
    assert main([*words, "--json", "-o", str(tmp_path / "c.json")]) == code
    answer = json.loads(capsys.readouterr().out)
    assert {key: answer[key] for key in fields} == fields
    if answer["status"] in ("bounded", "infeasible"):
        certify.check(tmp_path / "c.json")
    else:
        assert not (tmp_path / "c.json").exists()


def test_a_density_passes_over_a_given_that_always_holds():
    plain = density_bound("x", ["0 <= x <= 1"], 2)
    bound, root, domain = density_bound("x", ["0 <= x <= 1", "1 > 0"], 2)
    assert (bound, root, domain) == plain
    assert float(bound) == pytest.approx(0.5 - 12**-0.5)
    with pytest.raises(certify.InputError, match="always false"):
        density_bound("x", ["0 <= x <= 1", "0 > 1"], 2)
