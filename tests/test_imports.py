"""Imports point one way, and checking a certificate loads no solver."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import certify

PACKAGE = Path(certify.__file__).parent
# A module belongs to the longest name here that it starts with, and imports from the rows above.
LAYERS = [
    ["kernel"],
    ["answers"],
    ["files", "runtime", "algebra"],
    ["terms"],
    ["language"],
    ["calls", "proof"],
    ["language.lean"],
    ["render"],
    ["sdp.engines", "points"],
    ["sdp.build"],
    ["sdp.exact", "sdp.tiny"],
    ["search"],
    ["elementary", "shortening"],
    ["certificate"],
    ["export", "results"],
    ["prover"],
    ["optimize"],
    ["programs.modelling"],
    [
        "programs.cones",
        "programs.measures",
        "programs.lyapunov",
        "programs.moments",
        "programs.sdp",
    ],
    ["programs"],
    ["smtlib", "plot", "tactic"],
    ["saving"],
    ["batch"],
    [""],
    ["cli"],
    ["__main__"],
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
SOLVERS = {"clarabel", "mpmath", "numpy", "scipy", "sympy"}
OPTIONAL = {"dask", "distributed", "matplotlib", "z3"}


def module_of(path):
    return (
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        .removesuffix("__init__")
        .strip(".")
    )


SOURCES = {module_of(path): path for path in sorted(PACKAGE.rglob("*.py"))}


def imports(module):
    """Each imported name, those inside functions and those for mypy alone included."""
    for node in ast.walk(ast.parse(SOURCES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def longest(name, known):
    while name and name not in known:
        name = name.rpartition(".")[0]
    return name


GRAPH = {
    module: {
        longest(name.partition(".")[2], SOURCES)
        for name in imports(module)
        if name.partition(".")[0] == "certify"
    }
    for module in SOURCES
}


def test_every_module_has_a_layer():
    assert [module for module in SOURCES if not longest(module, LEVEL)] == ["", "sdp"]


def test_imports_point_to_the_layers_above():
    wrong = []
    for module, targets in GRAPH.items():
        for target in targets:
            own, other = longest(module, LEVEL), longest(target, LEVEL)
            if own != other and LEVEL[other] >= LEVEL[own]:
                wrong.append(f"{module} imports {target}")
    assert wrong == []


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(SOURCES)


@pytest.mark.parametrize("layer", ["kernel", "answers"])
def test_trusted_code_stands_alone(layer):
    modules = [module for module in SOURCES if longest(module, LEVEL) == layer]
    outside = {name.split(".")[0] for module in modules for name in imports(module)}
    assert outside - sys.stdlib_module_names <= {"certify", "flint"}


def loaded_by(*arguments):
    code = "import sys; from certify.cli import main; assert not main(); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize("flags", [[], ["--claim", "x*y + 1 > 0", "--given", "x^2 + y^2 <= 1"]])
def test_check_loads_no_solver(tmp_path, flags):
    certify.prove("x*y + 1 > 0", ["x^2 + y^2 <= 1"]).certificate.save(tmp_path / "disc.json")
    loaded = loaded_by("check", tmp_path / "disc.json", *flags)
    assert "certify.kernel.check" in loaded
    assert not loaded & (SOLVERS | OPTIONAL | {"certify.prover"})


def test_a_small_proof_loads_nothing_slow():
    loaded = loaded_by("prove", "x*y + 1 > 0", "--given", "x^2 + y^2 <= 1")
    assert "certify.prover" in loaded
    assert not loaded & (OPTIONAL | {"sympy", "scipy.optimize"})
