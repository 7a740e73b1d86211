"""From what users give, as text, files or objects, to canonical text."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from certify import files
from certify.kernel.errors import InputError, Limits, ParseError, bounded_stack
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.syntax import NAME, OPERATIONS, RESERVED, parse
from certify.language.layout import declaration, declared_names, layout, starts_with_keyword
from certify.language.names import Names
from certify.language.objects import Objects
from certify.language.source import Source, brief, visible
from certify.language.tokens import Token, scan
from certify.terms import trees

_NAME = re.compile(NAME)
_FACTOR = rf"(?:(?:0|[1-9][0-9]*)(?:\.[0-9]+)?|{NAME})(?:\^[1-9][0-9]{{0,3}})?"
_SUM = rf"-?{_FACTOR}(?: ?[-+*/] ?{_FACTOR})*"
_EXPANDED = re.compile(rf"{_SUM}(?: ?(?:[<>]=?|!?=) ?{_SUM})?")
_FORMULA = re.compile(r"[<>=]|(?<!\w)false(?!\w)")
_TIGHT_COMMA = re.compile("[0-9],[0-9]")


class Canonical(str):
    """Text that has been read. Its names are settled, so reading it again changes nothing."""

    __slots__ = ()


class Task(NamedTuple):
    """A problem in canonical syntax. `goal` is "prove", "minimize" or "maximize"."""

    goal: str
    text: str  # the claim, or the objective
    given: tuple[str, ...]


def statement(
    claim: object, given: object = (), limits: Limits | None = None, known: Iterable[str] = ()
) -> Statement:
    """The claim and its givens in canonical syntax."""
    if isinstance(claim, Statement):
        given = [*map(Canonical, claim.given), *_listed(given)]
        claim = Canonical(claim.prove)
    found = task("prove", claim, given, limits, known)
    return Statement(found.given, found.text)


def task(
    goal: str,
    target: object,
    given: object = (),
    limits: Limits | None = None,
    known: Iterable[str] = (),
) -> Task:
    """A claim or an objective with its givens. A path, or text with keywords, is a problem file."""
    limits = limits or Limits()
    if isinstance(target, os.PathLike):
        return read_problem(target, limits, given, goal)
    if isinstance(target, str) and not isinstance(target, Canonical):
        limits.require("size", len(target))
        if starts_with_keyword(text := visible(target)):
            return _laid_out(text, "the problem", goal, given, limits)
    role = "claim" if goal == "prove" else "objective"
    (text,), givens = _read(role, [target], _listed(given), [], limits, known)
    return Task(goal, text, givens)


def read_problem(
    path: files.FilePath, limits: Limits | None = None, given: object = (), goal: str = ""
) -> Task:
    """A problem file, with further givens. A `goal` is the only one that the file may state."""
    limits = limits or Limits()
    return _laid_out(visible(files.read_text(path, limits)), files.shown(path), goal, given, limits)


def terms(
    values: Iterable[object],
    given: object = (),
    limits: Limits | None = None,
    known: Iterable[str] = (),
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Terms and givens that share their variables, each in canonical syntax.

    The givens end with the signs of SymPy symbols. The `known` names are variables beyond doubt.
    """
    return _read("term", list(values), _listed(given), [], limits or Limits(), known)


def term(value: object, limits: Limits | None = None) -> str:
    return terms([value], (), limits)[0][0]


def givens(given: object, limits: Limits | None = None) -> tuple[str, ...]:
    return terms([], given, limits)[1]


def polynomial(value: object, limits: Limits | None = None) -> Polynomial:
    """A term, expanded. It must be a polynomial with rational coefficients."""
    if isinstance(value, Polynomial):
        return value
    limits = limits or Limits()
    text = term(value, limits)
    problem = Problem(Statement((), f"{text} >= 0"), limits)
    for auxiliary in problem.auxiliaries.values():
        verb = {"inverse": "divides by", "root": "takes a root of"}.get(auxiliary.op, "holds")
        raise InputError(
            f"{brief(text)} is not a polynomial with rational coefficients: "
            f"it {verb} {brief(trees.unparse(auxiliary.source))}"
        )
    (negation,) = problem.negated_claim
    assert isinstance(negation, Atom)
    return -negation.polynomial


def _laid_out(text: str, origin: str, goal: str, given: object, limits: Limits) -> Task:
    found = layout(text, origin)
    if goal and found.goal and goal != found.goal:
        raise InputError(f"{origin} says `{found.goal}`, not `{goal}`: use certify {found.goal}")
    goal = found.goal or goal or "prove"
    role = "claim" if goal == "prove" else "objective"
    entries = [*found.given, *_listed(given)]
    (text,), givens = _read(role, [found.target], entries, found.variables, limits)
    return Task(goal, text, givens)


def _listed(given: object) -> list[object]:
    if given is None:
        return []
    if isinstance(given, Mapping):
        raise InputError('the givens must be formulas, not a mapping: write ["x = 1"]')
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return list(given) if is_list and isinstance(given, Iterable) else [given]


def _read(
    role: str,
    targets: Sequence[object],
    given: Sequence[object],
    variables: list[Source],
    limits: Limits,
    known: Iterable[str] = (),
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Read the texts of one problem together, since each can make a name of another ambiguous."""
    with bounded_stack():
        objects = Objects(limits)
        entries = [_Entry(role, f"the {role}", value, objects) for value in targets]
        for number, value in enumerate(given, 1):
            origin = f"given {number}" if len(given) > 1 else "the given"
            if isinstance(value, str) and (line := declaration(Source(value, origin))):
                variables = [*variables, line]
            else:
                entries.append(_Entry("given", origin, value, objects))
        scope = Names([name for line in variables for name in declared_names(line, limits)])
        scope.add_names(known)
        for entry in entries:
            scope.add_names(entry.names)
            if entry.tokens:
                scope.add_tokens(entry.source, entry.tokens)
        texts = [text for entry in entries for text in entry.texts(scope)]
        assumed = [Canonical(text) for text in objects.assumptions() if text not in texts]
    return tuple(texts[: len(targets)]), (*texts[len(targets) :], *assumed)


class _Entry:
    """One text or object. Canonical text is kept as typed, and is scanned only if it must be."""

    def __init__(self, role: str, origin: str, value: object, objects: Objects) -> None:
        self.role, self.limits = role, objects.limits
        self.tokens: list[Token] = []
        self.names: set[str] = set()
        if not isinstance(value, str | Source):
            value = Canonical(trees.unparse(objects.tree(value, origin)))
        self.is_settled = isinstance(value, Canonical)
        self.source = value if isinstance(value, Source) else Source(visible(value), origin)
        self.limits.require("size", len(self.source.text))
        self.text = self.source.text[self.source.start :].strip()
        self.is_formula = bool(_FORMULA.search(self.text))
        if self.is_settled or self.is_canonical():
            self.names = set(_NAME.findall(self.text)).difference(RESERVED)
        else:
            self.tokens = scan(self.source, self.limits)

    def is_canonical(self) -> bool:
        # A long sum, as a program prints it, needs no parser at all.
        text = self.text.replace("**", "^")
        text = text if text.isprintable() else " ".join(text.split())
        if _EXPANDED.fullmatch(text) and not any(word in text for word in RESERVED):
            self.text = text
            return True
        if "," in self.text and _TIGHT_COMMA.search(self.text):
            return False
        try:
            self.is_formula = parse(self.text, self.limits).op not in OPERATIONS
        except ParseError:
            return False
        return True

    def texts(self, scope: Names) -> list[Canonical]:
        texts = [self.text]
        if self.tokens or not (self.is_settled or all(map(scope.is_plain, self.names))):
            from certify.language.formulas import Parser, givens_of  # `check` must start fast

            tokens = scope.resolve(self.source, self.tokens or scan(self.source, self.limits))
            node = Parser(self.source, tokens, scope.cycle, self.limits).whole()
            self.is_formula = node.op not in OPERATIONS
            texts = list(map(trees.unparse, givens_of(node) if self.role == "given" else [node]))
        if self.role == "claim":
            return [Canonical(texts[0] if self.is_formula else f"{texts[0]} >= 0")]
        if self.is_formula != (self.role == "given"):
            start = len(self.source.text) - len(self.source.text[self.source.start :].lstrip())
            cause, fix = "a given must be a formula", f"Write for instance {brief(self.text)} >= 0."
            if self.is_formula:
                cause, fix = "a term is needed, not a formula", "State conditions as givens."
            raise self.source.error(start, start + len(self.text), cause, fix)
        return list(map(Canonical, texts))
