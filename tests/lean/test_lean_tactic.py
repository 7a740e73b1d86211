"""The tactics, in a Lake project of a user's."""

import re
from pathlib import Path

import pytest

HERE = Path(__file__).parent
SQUARE = "example (x : Rat) : x ^ 2 ≥ 0 := by certify"
FAILURES = {
    "false at zero": (
        "example (x : Rat) (h : x ≥ 0) : x + 1 / x ≥ 2 := by certify",
        "certify: the goal is false at x = 0.",
    ),
    "not understood": (
        "example (x : Rat) (f : Rat → Rat) (h : ∀ y, f y > 0) : (f x - 1) ^ 2 > 0 := by certify",
        "false at f x = 1.\nTaken for any number: f x\nPassed over: ∀ (y : Rat), f y > 0",
    ),
    "irrational": (
        "example (x : Rat) (h : x > 0) : x ^ 2 ≠ 2 := by certify",
        "x = sqrt(2).\nThe point is real, and may not lie in Rat.",
    ),
    "no field": ("example (n : Nat) : n ^ 2 ≥ n := by certify", "compares terms of an ordered"),
    "missing": (
        f'set_option certify.command "absent" in\n{SQUARE}',
        "cannot run the command `absent`. Install",
    ),
    "broken": (f'set_option certify.command "broken" in\n{SQUARE}', "status 7:\nno flint"),
    "lying": (f'set_option certify.command "lying" in\n{SQUARE}', "does not accept"),
    "past a limit": (
        'set_option certify.limits "work=1e7 degree=3" in\n' + SQUARE.replace("2", "4"),
        'on degree (3); raise it with `set_option certify.limits "degree=N" in`.',
    ),
    "no time": (f"set_option certify.timeLimit 0 in\n{SQUARE}", "a positive number of seconds"),
}


@pytest.mark.parametrize("file", ["Goals.lean", "Reals.lean"])
def test_the_tactic_closes_each_goal(project, file):
    text = (HERE / file).read_text(encoding="utf-8")
    names = re.findall(r"(?m)^theorem (\w+)", text)
    output = project.run(text + "".join(f"#print axioms {name}\n" for name in names))
    assert "error" not in output and "sorry" not in output
    if file == "Goals.lean":
        axioms = "depends on axioms: [propext, Classical.choice, Quot.sound]"
        assert output.count(axioms) == len(names)


@pytest.fixture(scope="module")
def errors(project):
    project.script("broken", "echo no flint >&2; exit 7")
    project.script("lying", """echo '{"status": "proved", "proof": ".identity 1 [] []"}'""")
    return project.errors("import Certify", {name: text for name, (text, _) in FAILURES.items()})


@pytest.mark.parametrize("name", FAILURES)
def test_a_failure_says_why(errors, name):
    assert FAILURES[name][1] in errors[name]


def test_the_replacement_needs_no_command_and_fits_its_own_goal_alone(project):
    head = "import Certify\nexample (a b : Rat) (h : a > b) : a - b + 1 / (a - b) ≥ 2 := by\n  "
    replacement = project.run(head + "certify?").partition("[apply] ")[2]
    assert replacement.startswith("certify_by")
    assert project.run(head + replacement, command=False) == ""
    assert "does not accept" in project.run(head.replace("≥ 2", "≥ 3") + replacement, command=False)


def test_the_example_of_the_manual_compiles(project):
    page = (HERE.parents[1] / "docs" / "lean.md").read_text(encoding="utf-8")
    (required,) = re.findall(r"(?s)```toml\n(.*?)```", page)
    assert required in (project.folder / "lakefile.toml").read_text()
    (example,) = re.findall(r"(?s)```lean\n(.*?)```", page)
    assert project.run(example) == ""
