"""What released programs rely on. surface.txt only grows.

A line that has gained options is added again in its new form, and the old form must still work.
"""

import argparse
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from certify.cli import COMMANDS

MODULES = ["", ".batch", ".export", ".optimize", ".plot", ".programs", ".smtlib"]
# Users get these from calls and read their fields, but never import them.
RESULTS = {
    "render.blocks": ["Block", "SymbolicBlock"],
    "kernel.statement": ["Statement"],
    "optimize.curves": ["Curve"],
    "optimize.density": ["Density"],
    "optimize.enclosure": ["Conditional", "Order", "Outcome"],
    "optimize.lifting": ["Lifted"],
    "optimize.moments": ["Matrix", "Moments"],
    "programs.cones.copositivity": ["Copositivity"],
    "programs.sdp.enclosure": ["Enclosure", "SdpStatus"],
    "programs.measures.enclosure": ["MeasureEnclosure", "MeasureStatus"],
    "programs.measures.integrals": ["UnknownMeasure"],
    "programs.modelling.solution": ["ProgramStatus"],
    "programs.moments.sequences": ["Measure"],
    "programs.cones.outer": ["HalfSpace", "Polyhedron"],
    "programs.cones.squares": ["Squares"],
    "programs.lyapunov.stability": ["Lyapunov"],
}
CONSTRUCTED = {"Limits", "Program", "SDP"}
INTERNAL = {"Certificate.from_proof", "Limits.require"}


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("certify")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(name for name in names if not name.startswith("_")):
        value, label = getattr(kind, name, None), f"{kind.__name__}.{name}"
        if label not in INTERNAL:
            called = inspect.isfunction(value) or inspect.ismethod(value)
            yield label + (signature(value) if called else "")


def python_surface():
    for suffix in MODULES:
        module = import_module(f"certify{suffix}")
        for name in module.__all__:
            value = getattr(module, name)
            called = inspect.isfunction(value) or name in CONSTRUCTED
            yield f"{module.__name__}.{name}" + (signature(value) if called else "")
            if inspect.isclass(value):
                yield from (f"  {member}" for member in members(value))
    for home, names in RESULTS.items():
        for name in names:
            yield from members(getattr(import_module(f"certify.{home}"), name))


def command_surface():
    for command in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"certify.cli.{command}").configure(parser)
        for action in parser._actions:
            choices = "|".join(action.choices or ())
            name = " ".join(action.option_strings) or action.metavar
            yield f"certify {command} {name} {choices}".rstrip()


def surface():
    return [line.strip() for line in (*python_surface(), *command_surface())]


TEXT = Path(__file__).with_name("surface.txt").read_text(encoding="utf-8")
PINNED = [line.strip() for line in TEXT.splitlines()]


def parameters(line):
    """The positional ones and the keywords. A limit may rise, so its default does not count."""
    listed = line.partition("(")[2].removesuffix(")")
    listed = re.sub(r"=\d+", "=", listed) if line.startswith("certify.Limits(") else listed
    positional, _, keywords = listed.partition("*, ")
    return [part for part in positional.split(", ") if part], set(keywords.split(", ")) - {""}


def still_works(old, new):
    if old.startswith("certify ") and "|" in old:
        (option, _, choices), (other, _, more) = old.rpartition(" "), new.rpartition(" ")
        return option == other and set(choices.split("|")) <= set(more.split("|"))
    if "(" not in old or old.partition("(")[0] != new.partition("(")[0]:
        return old == new
    (first, keywords), (second, more) = parameters(old), parameters(new)
    added = [*second[len(first) :], *(more - keywords)]
    return first == second[: len(first)] and keywords <= more and all("=" in p for p in added)


def test_all_that_is_public_is_pinned():
    assert [line for line in surface() if line not in PINNED] == []


def test_all_that_was_pinned_still_works():
    current = surface()
    assert [old for old in PINNED if not any(still_works(old, new) for new in current)] == []


@pytest.mark.parametrize(
    "new", ["f(b, a=1, *, c=2)", "f(a, b=1)", "f(a, b=2, *, c=2)", "f(a, b=1, *, c=2, d)", "g(a)"]
)
def test_a_broken_signature_is_noticed(new):
    assert still_works("f(a, b=1, *, c=2)", "f(a, b=1, e=0, *, d=3, c=2)")
    assert not still_works("f(a, b=1, *, c=2)", new)


def test_the_reference_has_every_public_name():
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    names = [name for suffix in MODULES for name in import_module(f"certify{suffix}").__all__]
    assert [name for name in names if f"`{name}`" not in page and f"`{name}(" not in page] == []
