"""Every public call and command reads and searches inside its limits, and names its doubts.

A search can be killed once it is handed over. So each entry point gets an input that would take
minutes, and must ask for the hand-over before the caller's process has done much work.
"""

import inspect
import pickle
import random
import time
from functools import cache
from importlib import import_module
from itertools import combinations_with_replacement

import numpy as np
import pytest
import sympy

import certify
from certify import InputError, ReadingWarning, calls, optimize, programs, smtlib
from certify.cli import COMMANDS, main
from certify.runtime import guard, portable
from certify.runtime.budget import Budget

GENEROUS = 4  # seconds of the caller's own CPU, where a quarter of a second is the aim
NAMES = [f"x{k}" for k in range(14)]
POWER = f"({' + '.join(NAMES[:8])} + 1)^12"  # a short text with a long expansion
CUBE = [f"0 <= {x} <= 1" for x in NAMES[:8]]
DOUBTFUL = "dx^2 + x^2"


@cache
def dense():
    terms = combinations_with_replacement(NAMES, 6)
    return " + ".join(f"{k % 7 + 1}*{'*'.join(term)}" for k, term in enumerate(terms))


def ring(size):
    rate = "-x{0} - x{0}^3 + 3*x{1}*x{2}"
    return {f"x{k}": rate.format(k, (k + 1) % size, (k + 2) % size) for k in range(size)}


def matrix(size):
    halves = np.random.default_rng(0).normal(size=(size, size))
    return halves + halves.T + 9 * np.eye(size)


def script():
    declared = "".join(f"(declare-const {x} Real)" for x in NAMES)
    nested = "(+ " + " ".join(NAMES[:8]) + " 1)"
    return f"{declared}(assert (< (* {' '.join([nested] * 12)}) (* x0 x1 x2)))(check-sat)"


def sdpa(size=150, count=20):
    rng = random.Random(0)
    cells = [(i, j) for i in range(1, size + 1) for j in range(i, size + 1)]
    lines = [f"{k} 1 {i} {j} {rng.random()}" for k in range(count) for i, j in cells]
    return "\n".join([str(count - 1), "1", str(size), "1 " * (count - 1), *lines])


def program():
    made = programs.Program()
    unknown = made.scalar("t")
    made.require(f"{' + '.join(f'{x}^8' for x in NAMES)} + x0*x1*x2 >= t", given=CUBE)
    return made, unknown


def measures():
    problem = programs.MomentProblem()
    measure = problem.measure(NAMES, given=CUBE)
    problem.require(measure.integral("1") == 1)
    return problem, measure.integral("x0^4*x1^3*x13")


def written(path, text):
    path.write_text(text)
    return path


def method(name, build, *, aim=True):
    def inputs(folder):
        owner, objective = build()
        return getattr(owner, name), *[objective] * aim

    return inputs


def sdp(folder):
    return (programs.SDP([1] * 30, [-np.eye(70), *(matrix(70) for _ in range(30))]).solve,)


# By name: from a folder to the function and its arguments.
CALLS = {
    "prove": lambda _: (certify.prove, "sum_sym(a^3*b^2*c*d*e*f*g*h) >= 0"),
    "prove, long": lambda _: (certify.prove, f"{dense()} >= 0"),
    "minimize": lambda _: (certify.minimize, POWER, CUBE),
    "maximize": lambda _: (certify.maximize, dense(), CUBE),
    "density_bound": lambda _: (optimize.density_bound, POWER, CUBE, 4),
    "is_sos": lambda _: (certify.is_sos, dense()),
    "is_sos_convex": lambda _: (programs.is_sos_convex, POWER),
    "copositive": lambda _: (certify.copositive, matrix(400)),
    "lyapunov": lambda _: (certify.lyapunov, ring(100)),
    "lyapunov, high": lambda _: (certify.lyapunov, ring(5), 24),
    "region_of_attraction": lambda _: (programs.region_of_attraction, ring(30)),
    "hankel": lambda _: (programs.hankel, [matrix(150)] * 9),
    "toeplitz": lambda _: (programs.toeplitz, [matrix(150)] * 9),
    "on_set": lambda _: (programs.on_set, [1, *[0.5] * 900], ["(x^2 + x + 1)^400 <= 1"]),
    "outer_approximation": lambda _: (programs.outer_approximation, [f"{POWER} <= 1"]),
    "epigraph": lambda _: (programs.epigraph, POWER, CUBE),
    "solve": lambda _: (smtlib.solve, script()),
    "solve_file": lambda folder: (smtlib.solve_file, written(folder / "a.smt2", script())),
    "Program.solve": method("solve", program, aim=False),
    "Program.minimize": method("minimize", program),
    "Program.maximize": method("maximize", program),
    "MomentProblem.minimize": method("minimize", measures),
    "MomentProblem.maximize": method("maximize", measures),
    "SDP.solve": sdp,
    "Certificate.shorten": lambda _: (certify.prove("x^2 + 1 >= x").certificate.shorten,),
}
FILES = {
    "prove": ("a.txt", lambda: f"prove {dense()} >= 0"),
    "minimize": ("a.txt", lambda: f"minimize {dense()}"),
    "maximize": ("a.txt", lambda: f"maximize {POWER}"),
    "copositive": ("a.csv", lambda: "\n".join(",".join(map(str, row)) for row in matrix(400))),
    "lyapunov": ("a.ode", lambda: "\n".join(f"{x}' = {f}" for x, f in ring(100).items())),
    "sdp": ("a.dat-s", sdpa),
}
# These run the calls above, row by row or goal by goal, and have their own tests.
ELSEWHERE = {"run", "batch", "lean"}
DOUBTS = {
    certify.prove: (f"{DOUBTFUL} >= 0",),
    certify.minimize: (DOUBTFUL,),
    certify.maximize: (f"-({DOUBTFUL})",),
    certify.is_sos: (DOUBTFUL,),
    programs.is_sos_convex: (DOUBTFUL,),
    programs.outer_approximation: ([f"{DOUBTFUL} <= 1"], 3),
    programs.epigraph: (DOUBTFUL, [], 1),
    optimize.density_bound: ("x", [f"{DOUBTFUL} <= 1"], 2),
    certify.lyapunov: ({"x": sympy.Symbol("x") * (-1 / 3)},),
    programs.region_of_attraction: ({"x": sympy.Symbol("x") * (-1 / 3)}, 2),
}


@pytest.fixture
def handed_over(monkeypatch):
    """Stop at the hand-over, as if the child had run out of time."""
    tasks = []

    def hand_over(self):
        tasks.append(self.task)
        raise guard.Stopped(guard.TIMED_OUT)

    monkeypatch.setattr(guard._Guard, "hand_over", hand_over)
    yield
    assert tasks, "the input was not large enough"
    assert portable.pickled(tasks[0]), "a notebook's fresh interpreter could not take this over"


@pytest.mark.parametrize("name", CALLS)
def test_a_call_hands_over_before_any_long_work(name, tmp_path, request):
    function, *arguments = CALLS[name](tmp_path)
    request.getfixturevalue("handed_over")
    start = time.process_time()
    try:
        said = str(function(*arguments, time_limit=600))
    except TimeoutError as error:
        said = str(error)
    assert time.process_time() - start < GENEROUS
    assert (
        "time" in said or "unknown" in said or name == "Certificate.shorten"
    )  # it keeps its proof


@pytest.mark.parametrize("command", FILES)
def test_a_command_hands_over_before_any_long_work(command, tmp_path, handed_over):
    name, text = FILES[command]
    path, start = written(tmp_path / name, text()), time.process_time()
    assert main([command, str(path), "--time-limit", "inf"]) == 3
    assert time.process_time() - start < GENEROUS


@pytest.mark.parametrize("function", DOUBTS, ids=lambda function: function.__name__)
def test_a_doubt_is_named_or_refused(function):
    with pytest.warns(ReadingWarning) as caught:
        result = function(*DOUBTS[function])
    assert str(caught[0].message) in result.warnings
    assert f"warning: {caught[0].message}" in str(result)
    with pytest.raises(InputError, match="strict"):
        function(*DOUBTS[function], strict=True)


def test_a_program_keeps_the_doubts_of_its_constraints():
    made = programs.Program()
    made.scalar("t")
    with pytest.warns(ReadingWarning) as caught:
        made.require(f"{DOUBTFUL} >= t")
    assert str(caught[0].message) in made.maximize("t").warnings
    with pytest.raises(InputError, match="strict"):
        programs.Program(strict=True).require(f"{DOUBTFUL} >= 0")


def test_every_search_and_its_result_travel_as_pickles(monkeypatch):
    def guarded(task, time_limit, progress, noted):
        while isinstance(result := task(Budget(time_limit)), guard.Phase):
            task, note = pickle.loads(portable.pickled(result))
            noted(note)
        return pickle.loads(pickle.dumps(result))

    monkeypatch.setattr(calls, "guarded", guarded)
    made = programs.Program()
    made.require(made.scalar("t") >= "x", given="x^2 <= 1")
    assert made.minimize("t")["t"] == 1
    assert certify.prove("cos(x) > 0", "0 <= x <= pi/2").counterexample == {"x": sympy.pi / 2}
    assert certify.minimize("x^2").exact and smtlib.solve("(check-sat)").answer == "sat"
    assert str(optimize.density_bound("x", "0 < x < 1", 0)).startswith("infimum <= 0.5")
    assert certify.lyapunov({"x": "-x/(2 + x)"}, region="x^2 <= 1").level
    assert certify.lyapunov({"x": "-x/(2 + x)"}).counterexample == {"x": -2}
    assert programs.region_of_attraction({"x": "-x + x^3"}, 2, rounds=0).level
    assert certify.is_sos("x^2 + 1") and certify.copositive([[1]])
    assert programs.hankel([1, 0, 2]) and programs.toeplitz([2, 1j])
    assert programs.SDP([1], [[[1]], [[1]]]).solve().optimal


def public_functions():
    for suffix in ("", ".batch", ".export", ".optimize", ".plot", ".programs", ".smtlib"):
        module = import_module(f"certify{suffix}")
        for name in module.__all__:
            value = getattr(module, name)
            members = vars(value).items() if inspect.isclass(value) else ()
            yield from [
                (name, value),
                *((f"{name}.{key}", v) for key, v in members if key[0] != "_"),
            ]


def test_no_entry_point_is_left_out():
    functions = {name: f for name, f in public_functions() if inspect.isfunction(f)}
    timed = {
        name for name, f in functions.items() if "time_limit" in inspect.signature(f).parameters
    }
    assert timed - ELSEWHERE <= CALLS.keys()
    sources = {name: inspect.getsource(import_module(f"certify.cli.{name}")) for name in COMMANDS}
    assert {
        name for name, text in sources.items() if "time_limit" in text
    } - ELSEWHERE <= FILES.keys()
