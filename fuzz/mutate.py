"""Mutation testing of the trusted code: python fuzz/mutate.py [kernel | answers.points[:LINE] ...]

Each mutant exists only in the memory of a forked process, which runs the tests that reach its
function until one fails. A survivor must be listed in equivalent/PACKAGE.MODULE.txt, below a
comment that says why it behaves as the original does. The exit status is 1 if one is not.
"""

import argparse
import ast
import gc
import importlib
import inspect
import itertools
import os
import pickle
import re
import resource
import signal
import sys
import time
import types
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

from mutants import label, places, variants

ROOT = Path(__file__).resolve().parents[1]
# The tests of each package that need no search.
TESTS = {
    "kernel": "test_(?!prover_properties|readers).*",
    "answers": "test_answer_.*",
}
SWEEP = "test_answer_check"  # tampers with every stored answer, which takes a while
COMMON = 150  # cases that reach a function, past which it must do without those of the sweep
SLOW = "random_statements|tampered|long_case|nesting_up_to|plain_certificates"


def forked(job):
    """What a job returns in a process of its own, or None if that dies."""
    reading, writing = os.pipe()
    if process := os.fork():
        os.close(writing)
        with open(reading, "rb") as stream:
            data = stream.read()
        os.waitpid(process, 0)
        return pickle.loads(data) if data else None
    try:
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        gc.disable()
        data = pickle.dumps(job())
        with open(writing, "wb") as stream:
            stream.write(data)
    finally:
        os._exit(0)


def arguments(mark):
    names, rows = mark.args
    names = re.findall(r"\w+", names) if isinstance(names, str) else names
    for row in rows:
        values = row.values if hasattr(row, "marks") else [row] if len(names) == 1 else row
        yield list(zip(names, values, strict=True))


class Suite:
    """Each case of each test that takes no fixture, and the functions that it reaches."""

    def __init__(self, package, quick):
        self.package, self.quick, folder = package, quick, ROOT / "tests" / package
        sys.path[:0] = [str(ROOT), str(folder)]
        self.helpers = {path.stem for path in folder.glob("*.py")}
        self.cases = self.collect()
        self.seconds, self.reaching = [], defaultdict(list)
        for index, (seconds, functions) in enumerate(forked(self.traced)):
            self.seconds.append(seconds)
            if seconds is None:
                print(f"{self.cases[index].func.__name__} fails without any mutation: left out")
            for function in () if seconds is None else (*functions, None):
                self.reaching[function].append(index)
        for function, indices in self.reaching.items():
            if function and len(indices) > COMMON and not function[0].endswith("check.py"):
                indices[:] = [k for k in indices if self.cases[k].func.__module__ != SWEEP]
            indices.sort(key=self.seconds.__getitem__)

    def collect(self):
        cases = []
        for name in sorted(filter(partial(re.fullmatch, TESTS[self.package]), self.helpers)):
            for title, test in vars(importlib.import_module(name)).items():
                if title.startswith("test_") and not (self.quick and re.search(SLOW, title)):
                    marks = [m for m in getattr(test, "pytestmark", []) if m.name == "parametrize"]
                    for parts in itertools.product(*map(arguments, marks)):
                        values = dict(itertools.chain(*parts))
                        if values.keys() == inspect.signature(test).parameters.keys():
                            cases.append(partial(test, **values))
        return cases

    def traced(self):
        outcomes = []
        for case in self.cases:
            reached, start = set(), time.process_time()
            sys.settrace(lambda frame, *_, reached=reached: reached.add(frame.f_code))
            passes = self.passes(case, 600)
            sys.settrace(None)
            seconds = time.process_time() - start if passes else None
            outcomes.append(
                (seconds, {(code.co_filename, code.co_firstlineno) for code in reached})
            )
        return outcomes

    @staticmethod
    def passes(case, seconds):
        signal.setitimer(signal.ITIMER_PROF, seconds)
        try:
            case()
        except BaseException:  # pytest's own failures are no Exceptions
            return False
        return True

    def survives(self, install, function):
        """The case that kills a mutant moves to the front, as it is likely to kill the next one."""
        order = self.reaching[function]

        def first_failure():
            signal.setitimer(signal.ITIMER_PROF, 10)
            install()
            failing = (
                k for k in order if not self.passes(self.cases[k], 0.5 + 3 * self.seconds[k])
            )
            return next(failing, "none")

        killer = forked(first_failure)
        if killer in order:
            order.insert(0, order.pop(order.index(killer)))
        return killer == "none"

    def reload(self, name, code):
        """For a mutant outside any function: the package and its tests are loaded again."""
        for loaded in list(sys.modules):
            if loaded.startswith(f"certify.{self.package}") or loaded in self.helpers:
                del sys.modules[loaded]
        module = sys.modules[f"certify.{name}"] = types.ModuleType(f"certify.{name}")
        exec(code(), vars(module))
        self.cases = self.collect()


def compiled(statements, path):
    tree = ast.fix_missing_locations(ast.Module(statements, []))
    return compile(tree, str(path), "exec")


def first_line(function):
    return min(node.lineno for node in (function, *function.decorator_list))


def patch(live, tree, function, path):
    """Give a loaded function the code that the tree now has for it."""
    top = next(node for node in tree.body if node.end_lineno >= function.lineno)
    waiting = [compiled([top], path)]
    while (code := waiting.pop()).co_qualname != live[0].__code__.co_qualname:
        waiting += filter(inspect.iscode, code.co_consts)
    for loaded in live:
        loaded.__code__ = code


def outcomes(name, line, suite):
    """The line and the label of each mutant of a module, and whether it survives."""
    path = Path(importlib.import_module(f"certify.{name}").__file__)
    tree, live = ast.parse(text := path.read_text("utf-8")), defaultdict(list)
    for loaded in filter(inspect.isfunction, gc.get_objects()):
        live[loaded.__code__.co_filename, loaded.__code__.co_firstlineno].append(loaded)
    for node, (holder, key), function in list(places(tree)):
        for variant in variants(node) if line in ("", str(getattr(node, "lineno", 0))) else ():
            place = function and (str(path), first_line(function))
            install = partial(patch, live[place], tree, function, path)
            if function is None:
                install = partial(suite.reload, name, partial(compiled, tree.body, path))
            holder[key] = node
            if not getattr(function or tree, "is_patched", False):
                assert forked(partial(_works, install)), f"line {node.lineno} cannot be mutated"
                (function or tree).is_patched = True
            holder[key] = ast.copy_location(variant, node)
            yield (
                node.lineno,
                label(node, variant, text.splitlines()),
                suite.survives(install, place),
            )
        holder[key] = node


def _works(install):
    """A mutant that could not even be put in place would count as killed."""
    install()
    return True


def mutate(name, line, suite):
    """Print the survivors that nothing explains, and the explanations of none. Count them all."""
    listed = ROOT / "fuzz" / "equivalent" / f"{name}.txt"
    lines = listed.read_text("utf-8").splitlines() if listed.exists() else []
    explained, counts = Counter(line for line in lines if line[:1] not in ("", "#")), Counter()
    for number, mutant, survives in outcomes(name, line, suite):
        outcome = "killed" if not survives else "explained" if explained[mutant] else "unexplained"
        counts[outcome] += 1
        explained[mutant] -= outcome == "explained"
        if outcome == "unexplained":
            print(f"{name}:{number}: {mutant}", flush=True)
    for mutant in () if line else explained.elements():
        print(f"{listed.name} explains no survivor by: {mutant}")
    return counts


def summary(counts):
    parts = (f"{counts[outcome]} {outcome}" for outcome in ("killed", "explained", "unexplained"))
    return f"{counts.total()} mutants: {', '.join(parts)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(TESTS))
    parser.add_argument("--quick", action="store_true", help="leave out the slowest tests")
    options, total, suites = parser.parse_args(), Counter(), {}
    for target in options.targets:
        package, module, line = re.fullmatch(r"(\w*)\.?(\w*):?(.*)", target).groups()
        paths = sorted((ROOT / "certify" / package).glob(f"{module or '[a-z]*'}.py"))
        if package not in TESTS or not paths:
            parser.error(f"{target} is no trusted module, such as kernel.check or answers")
        suite = suites[package] = suites.get(package) or Suite(package, options.quick)
        for path in paths:
            counts = mutate(f"{package}.{path.stem}", line, suite)
            print(f"{package}.{path.stem}: {summary(counts)}", file=sys.stderr)
            total += counts
    print(summary(total))
    return int(total["unexplained"] > 0 or any(None in suite.seconds for suite in suites.values()))


if __name__ == "__main__":
    sys.exit(main())
