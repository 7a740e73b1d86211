"""Lyapunov functions. What each certificate must state is worked out again with SymPy."""

import random

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import certify
from certify import InputError
from certify.programs import region_of_attraction

VAN_DER_POL = {"x": "-y", "y": "x + (x^2 - 1)*y"}


def audit(found, field, equilibrium=None):
    """The certificates are valid, and say what stability needs."""
    assert found, found
    V = sympy.sympify(str(found.function))
    rates = {sympy.Symbol(name): sympy.sympify(rate) for name, rate in field.items()}
    centre = dict(zip(rates, equilibrium or [0] * len(rates), strict=True))
    theorems = map(certify.check, found.certificates)
    stated = {name: t.statement for name, t in zip(found.conditions, theorems, strict=True)}
    elsewhere = " or ".join(f"{name} != {value}" for name, value in centre.items())
    change = sum(V.diff(name) * rate for name, rate in rates.items())
    assert V.subs(centre) == 0
    for name, term, ending in (("positive", V, " > 0"), ("decreasing", change, " < 0")):
        assert stated[name].given == (*found.region, elsewhere)
        assert stated[name].prove.endswith(ending)
        assert sympy.cancel(sympy.sympify(stated[name].prove.removesuffix(ending)) - term) == 0
    if found.region:
        assert stated["bounded"].given == stated["inside-region"].given
        assert stated["bounded"].given[0] == f"{found.function} <= {found.level}"
        assert all(text in stated["inside-region"].prove for text in found.region)
    else:
        assert stated["radially-unbounded"].given == ()
    return stated


@pytest.mark.parametrize(
    "field",
    [
        {"x": "-x^3"},
        {"x": "-x + y", "y": "-x - y^3"},
        {"x": "-x^3 + y^3", "y": "-x^3 - y^3"},
        {"x": "y", "y": "-x - y - x^3"},
        {"x": "-x + y^2", "y": "-y"},
        {"x": "-x/(1 + y^2) + y", "y": "-x - y/(-2 - x^2)^2"},
        {"α": "-α/1000", "β": "α - 1000*β"},
    ],
)
def test_globally_stable(field):
    audit(certify.lyapunov(field), field)


def test_a_degenerate_system_in_six_variables_needs_a_quartic():
    field = {
        "a": "-a^3 + 2*b^3 - c*d",
        "b": "-a - b + e^3",
        "c": "a*d - c + d*f",
        "d": "a*c + c*f - d^3",
        "e": "-b^3 - e + f",
        "f": "-c*d - e^3 - f",
    }
    assert not certify.lyapunov(field, degree=2)
    found = certify.lyapunov(field, degree=4)
    audit(found, field)
    assert sympy.total_degree(found.function.to_sympy()) == 4


def test_another_equilibrium_and_nested_denominators():
    field = {"x": "-(x - 1)/(x - 3)^2 + (y + 2)/(x - 3)", "y": "-(y + 2)/(1 + 1/(1 + x))"}
    region = "(x - 1)^2 + (y + 2)^2 <= 1"
    found = certify.lyapunov(field, equilibrium={"y": -2, "x": 1}, region=region)
    stated = audit(found, field, [1, -2])
    denominators = {s.prove for name, s in stated.items() if name.startswith("denominator")}
    assert {"x - 3 != 0", "1 + x != 0", "1 + 1/(1 + x) != 0"} <= denominators


@pytest.mark.parametrize("size", [sympy.Rational(1, 1000), 1000])
def test_the_units_of_the_variables_do_not_matter(size):
    field = {"x": "-y", "y": f"(x - 5) + ((x - 5)^2/({size})^2 - 1)*y"}
    found = certify.lyapunov(
        field, 4, equilibrium=[5, 0], region=f"(x - 5)^2 + y^2 <= 2*({size})^2"
    )
    audit(found, field, [5, 0])
    assert size**2 < found.radius_squared < 3 * size**2


def test_a_pole_in_the_region_is_found():
    found = certify.lyapunov({"x": "-x/(1 + x)"}, region="x^2 <= 4")
    assert (found.status, found.counterexample, found.function) == ("refuted", {"x": -1}, None)


@pytest.mark.parametrize("grow", [False, True])
def test_van_der_pol_flows_home_from_the_edge_of_its_region(grow):
    if grow:
        found = region_of_attraction(VAN_DER_POL, rounds=2)
    else:
        found = certify.lyapunov(VAN_DER_POL, degree=4, region=["x in [-1, 1]", "y^2 < 2"])
    audit(found, VAN_DER_POL)
    V = sympy.lambdify(sympy.symbols("x y"), found.function.to_sympy())
    radii = np.linspace(0, 4, 400)
    for angle in np.linspace(0, np.pi, 7):
        ray = np.outer([np.cos(angle), np.sin(angle)], radii)
        edge = ray[:, V(*ray) <= float(found.level)][:, -1]
        assert 0.5 < edge @ edge <= found.radius_squared
        path = solve_ivp(lambda _, p: [-p[1], p[0] + (p[0] ** 2 - 1) * p[1]], (0, 40), edge)
        assert np.abs(path.y[:, -1]).max() < 1e-3


@pytest.mark.parametrize(
    ("field", "region"),
    [
        ({"x": "x^3"}, "x^2 <= 1/100"),
        ({"x": "-x^2"}, "x^2 <= 1/100"),
        ({"x": "0"}, ()),
        ({"x": "y", "y": "-x"}, ()),
        ({"x": "y + x^3", "y": "-x + y^3"}, "x^2 + y^2 <= 1/100"),
        ({"x": "-x", "y": "0"}, ()),
        ({"x": "-x + x^3"}, ()),
        ({"x": "-x + x^3"}, "x^2 <= 1"),
        ({"x": "x/10^20 + y", "y": "-x"}, ()),
        (VAN_DER_POL, ()),
    ],
)
def test_what_is_not_attracted_gets_no_function(field, region):
    found = certify.lyapunov(field, degree=4, region=region)
    assert not found and found.function is None and not found.certificates and found.reason


@pytest.mark.parametrize("seed", range(12))
def test_linear_systems_agree_with_their_eigenvalues(seed):
    rng = random.Random(seed)
    matrix = sympy.Matrix(3, 3, lambda i, j: rng.randint(-3, 3) - 2 * (i == j))
    names = sympy.Matrix(sympy.symbols("x y z"))
    field = dict(zip(names, matrix * names, strict=True))
    stable = np.linalg.eigvals(np.array(matrix, float)).real.max() < -1e-9
    found = certify.lyapunov(field, degree=2)
    assert bool(found) == stable
    if stable:
        audit(found, {str(name): str(rate) for name, rate in field.items()})


def test_a_function_that_the_user_brings():
    field = {"x": "-x + y", "y": "-x - y^3"}
    audit(certify.lyapunov(field, function="x^2 + y^2"), field)
    x, y = (certify.lyapunov(field, function="x^2 + 9y^2").counterexample[v] for v in "xy")
    assert (x, y) != (0, 0) and 2 * x * (y - x) + 18 * y * (-x - y**3) >= 0
    for wrong in ("x^2 + y^2 + 1", "x^2", "-x^2 - y^2", "0"):
        assert certify.lyapunov(field, function=wrong).status == "refuted"


def test_a_function_with_no_diagonal_margin():
    field = {"x": "-x - y^2", "y": "-y"}
    audit(certify.lyapunov(field, function="(x - y^2)^2 + y^2"), field)


def test_a_level_that_the_user_brings():
    field = {"x": "-x + x^3"}
    found = certify.lyapunov(field, function="x^2", region="x^2 < 1", level="0.99")
    audit(found, field)
    assert certify.lyapunov(field, function="x^2", region="x^2 < 1", level=1).status == "refuted"


def test_an_unbounded_sublevel_set_is_no_region_of_attraction():
    found = certify.lyapunov({"x": "-x"}, function="x^2 - x^4", region="x^2 <= 1/4")
    assert found and found.level is None and "bounded" not in found.conditions


@pytest.mark.parametrize(
    ("field", "options", "cause"),
    [
        ({"x": "1 - x"}, {}, "x = 0 is not an equilibrium"),
        ({"x": "-x"}, {"equilibrium": [1]}, "not an equilibrium"),
        ({"x": "-x"}, {"equilibrium": [0, 0]}, "a value for each"),
        ({"x": "-x^2/x"}, {}, "undefined"),
        ({"x": "-k*x"}, {}, "k occurs in the rate of x"),
        ({"x": "-x*abs(x)"}, {}, "no quotient of polynomials"),
        ({"x": "-x"}, {"region": "x >= 0"}, "strictly inside"),
        ({"x": "-x"}, {"region": "x < 1 or x > 2"}, "inequalities"),
        ({"x": "-x"}, {"degree": 1}, "2 or more"),
        ({"x": "-x"}, {"function": "y^2"}, "y occurs in the function"),
        ({"x": "-x"}, {"level": 1}, "needs a function"),
        ({"x + 1": "-x"}, {}, "expected a variable"),
        (["-x"], {}, "must map"),
    ],
)
def test_bad_input_names_its_cause(field, options, cause):
    with pytest.raises(InputError, match=cause):
        certify.lyapunov(field, **options)
