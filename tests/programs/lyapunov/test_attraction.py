"""Levels of a given V, regions with equations, many variables, and what is saved."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from test_lyapunov import VAN_DER_POL, audit

import certify
from certify.cli import main
from certify.programs import region_of_attraction

PENDULUM = {"s": "c*w", "c": "-s*w", "w": "-s - w"}  # the sine and the cosine of the angle
CIRCLE = "s^2 + c^2 = 1"


def test_the_largest_level_of_a_given_function():
    V = "1.5*x^2 - x*y + y^2"
    found = region_of_attraction(VAN_DER_POL, function=V)
    audit(found, VAN_DER_POL)
    assert found.level == Fraction("2.3044")
    assert certify.lyapunov(VAN_DER_POL, function=V, level="2.3").level == Fraction("2.3")
    assert certify.lyapunov(VAN_DER_POL, function=V, level="2.3045").status == "refuted"
    assert "region_of_attraction" in certify.lyapunov(VAN_DER_POL, function=V).reason


def test_a_function_that_works_at_every_level_or_at_none():
    field = {"x": "-x + y", "y": "-x - y^3"}
    assert "radially-unbounded" in region_of_attraction(field, function="x^2 + y^2").conditions
    assert region_of_attraction(VAN_DER_POL, function="x^2 + 9*y^2").status == "unknown"


def test_a_region_of_attraction_stays_within_the_given_region():
    found = region_of_attraction({"x": "-x + x^3"}, function="x^2", region="x <= 1/2")
    assert Fraction("0.2499") <= found.level < Fraction("0.25")


def test_a_pole_beside_a_stable_equilibrium_refutes_nothing():
    field = {"x": "-x/(1 + x/(1 + x))"}
    found = region_of_attraction(field, 2)
    audit(found, field)
    assert found.function.to_sympy().subs("x", Fraction(-1, 2)) > found.level


def test_a_pendulum_on_its_circle():
    found = certify.lyapunov(PENDULUM, equilibrium=[0, 1, 0], region=[CIRCLE, "c >= 0"])
    assert "invariant-1" in audit(found, PENDULUM, [0, 1, 0])
    grown = region_of_attraction(PENDULUM, 2, equilibrium=[0, 1, 0], region=CIRCLE, rounds=1)
    V = grown.function.to_sympy()
    assert V.subs({"s": 1, "c": 0, "w": 0}) < grown.level < V.subs({"s": 0, "c": -1, "w": 0})
    assert "unstable" in certify.lyapunov(PENDULUM, equilibrium=[0, -1, 0], region=CIRCLE).reason


def test_only_the_directions_along_the_equations_decide_stability():
    assert certify.lyapunov({"x": "-x/(-1 - x^2)^2", "y": "y/(-1 - x^2)"}, region="y = 0")
    assert certify.lyapunov({"x": "-x", "y": "y"}, region="y = 0")
    assert not certify.lyapunov({"x": "-x", "y": "y"}, region="x = 0")
    with pytest.raises(certify.InputError, match="must satisfy the equations"):
        certify.lyapunov({"x": "-x"}, region="x^2 = 1")


@pytest.mark.parametrize("equation", ["y = 0", "y^2 = 0"])
def test_an_equation_that_the_flow_leaves_proves_nothing(equation):
    found = certify.lyapunov({"x": "-x", "y": "x"}, region=equation)
    assert found.status == "unknown" and "not shown to keep" in found.reason


def test_many_variables_get_a_likely_function_verified():
    ring = {f"x{k}": f"-x{k} - x{k}^3 + x{(k + 1) % 30}*x{(k + 2) % 30}/2" for k in range(30)}
    assert certify.lyapunov(ring).function.to_sympy() == sum(x**2 for x in sympy.symbols("x:30"))
    chain = {f"x{k}": f"-x{k} + 3/2*x{k + 1}" for k in range(7)} | {"x7": "-x7"}
    audit(certify.lyapunov(chain), chain)


def test_states_are_names_beyond_doubt():
    assert certify.lyapunov({"x": "dx", "dx": "-x - dx"}, strict=True).warnings == ()


def test_the_sign_of_a_sympy_symbol_is_part_of_the_region():
    x = sympy.Symbol("x", positive=True)
    found = certify.lyapunov({x: x * (1 - x)}, 2, equilibrium=[1], region=[x < 2])
    assert found and "x > 0" in found.region


def test_a_reused_folder_holds_one_system_and_loses_none(tmp_path):
    def run(*words):
        main(["lyapunov", *words, "-o", str(tmp_path)])
        listed = json.loads((tmp_path / "result.json").read_text())["certificates"]
        assert {path.name for path in tmp_path.glob("*.json")} == {*listed, "result.json", "a.json"}
        return {name: (tmp_path / name).read_text() for name in listed}

    (tmp_path / "a.json").write_text("{}")
    first = run("x = -x + x^3", "--region", "x^2 <= 1/4")
    assert run("x = -x + x^3", "--region", "x^2 <= 1/4") == first
    assert not (tmp_path / "earlier-1").exists()
    second = run("y = -y")
    assert run("x = x") == {}
    for folder, texts in (("earlier-1", first), ("earlier-2", second)):
        assert {name: (tmp_path / folder / name).read_text() for name in texts} == texts
        assert main(["check", *map(str, (tmp_path / folder).glob("*.json"))]) == 0


@pytest.mark.parametrize(
    ("field", "options", "said"),
    [
        (VAN_DER_POL, {"degree": 4, "region": "x^2 + y^2 <= 2"}, "every point where V <="),
        ({"x": "-x/(1 + x^2)", "y": "y/(-1 - x^2)"}, {"region": "x = y"}, "among the solutions on"),
        ({"x": "-x/(1 + x/(1 + x))"}, {}, "which fails at x = -1"),
        ({"x": "-x/(2 - x^2)"}, {}, "is a root of"),
        ({"x": "-x"}, {"function": "x^2 + 1"}, "V is not zero"),
        ({"x": "-x"}, {"function": "-x^2"}, "V is not positive"),
        ({"x": "-x"}, {"function": "x^2", "region": "x < 1", "level": 4}, "leaves the region"),
        ({"x": "x"}, {}, "nothing is asserted"),
    ],
)
def test_each_answer_is_saved_and_checked(tmp_path, field, options, said):
    found = certify.lyapunov(field, **options)
    certify.save(found, tmp_path / "answer.json")
    checked = certify.check(tmp_path / "answer.json")
    assert (checked.kind, checked.status) == ("lyapunov", found.status)
    assert said in str(checked)


def test_the_damped_pendulum(tmp_path):
    found = region_of_attraction({"x": "y", "y": "-sin(x) - y"}, 2, rounds=0)
    V = sympy.lambdify(sympy.symbols("x y"), found.function.to_sympy())
    assert V(1.5, 0) < found.level < V(np.pi, 0)
    certify.save(found, tmp_path / "answer.json")
    assert "dy/dt = -sin(x) - y" in str(certify.check(tmp_path / "answer.json"))
    upright = certify.lyapunov({"x": "y", "y": "-sin(x + pi) - y"}, region="x^2 + y^2 <= 1")
    assert "unstable" in upright.reason


@pytest.mark.parametrize(
    "field",
    [
        {"x": "y", "y": "-atan(x) - y"},
        {"u": "r1", "r1": "1 - exp(u) - sin(r1)"},  # names that the method uses too
        {"x": "y", "y": "-x + 1 - exp(x + y)"},
        {"x": "y", "y": "-x/sqrt(1 + x^2) - y"},
    ],
)
def test_any_function_of_one_argument(field, tmp_path):
    found = certify.lyapunov(field, region=" + ".join(f"{x}^2" for x in field) + " <= 1/4")
    certify.save(found, tmp_path / "answer.json")
    assert certify.check(tmp_path / "answer.json").status == "proved" and found.level > 0


def test_a_fit_stays_on_its_range():
    """The spring pushes outwards from x = log(4) on."""
    field, function = {"x": "y", "y": "x*(exp(x) - 4)/3 - y"}, "3*x^2 + 2*x*y + 2*y^2"
    assert certify.lyapunov(field, function=function, region="x^2 + y^2 <= 1/4")
    assert certify.lyapunov(field, function=function, region="x^2 + y^2 <= 4").status == "refuted"


def test_a_taylor_model_proves_nothing():
    """Up to degree 7 this field is -x, but it has other equilibria."""
    field = {"x": "-x + 100*(x - sin(x))^3"}
    assert certify.lyapunov(field, function="x^2").status == "refuted"
    assert not certify.lyapunov(field, degree=2)


def test_a_logarithm_needs_its_domain():
    field = {"x": "-log(1 + x)"}
    assert "domain-1" in certify.lyapunov(field, region="x^2 <= 1/4").conditions
    assert certify.lyapunov(field, region="x^2 <= 4").status == "refuted"


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("cos(x)", "the rate of x is 1 there"),
        ("sin(x + 1)", "about 0.841471"),
        ("-sqrt(x)", "not smooth"),
        ("x*log(x)", "undefined"),
        ("sin(x + 1)^2 + cos(x + 1)^2 - 1", "not plainly zero"),
    ],
)
def test_an_elementary_field_needs_its_equilibrium(rate, cause):
    with pytest.raises(certify.InputError, match=cause):
        certify.lyapunov({"x": rate})
