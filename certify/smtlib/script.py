"""The commands of an SMT-LIB script. Each `check-sat` becomes a query."""

from __future__ import annotations

import re
from typing import Any, Literal, NamedTuple

from certify.kernel.errors import InputError, Limits, bounded_stack
from certify.language.doubts import doubt
from certify.runtime.budget import Budget
from certify.smtlib.reader import (
    Bracket,
    Expression,
    Word,
    commands,
    error,
    items,
    keyword,
    symbol,
    written,
)
from certify.smtlib.signature import Signature
from certify.smtlib.terms import Graph, Sort

Command = Literal[
    "assert",
    "check-sat",
    "check-sat-assuming",
    "check-sat-using",
    "declare-const",
    "declare-fun",
    "define-const",
    "define-fun",
    "define-sort",
    "get-value",
    "maximize",
    "minimize",
    "pop",
    "push",
    "reset",
    "reset-assertions",
]
_ARGUMENTS: dict[Command, str] = {
    "assert": "FORMULA",
    "check-sat": "",
    "check-sat-assuming": "FORMULAS",
    "check-sat-using": "TACTIC",
    "declare-const": "NAME SORT",
    "declare-fun": "NAME () SORT",
    "define-const": "NAME SORT TERM",
    "define-fun": "NAME PARAMETERS SORT TERM",
    "define-sort": "NAME () SORT",
    "get-value": "TERMS",
    "maximize": "TERM",
    "minimize": "TERM",
    "pop": "LEVELS",
    "push": "LEVELS",
    "reset": "",
    "reset-assertions": "",
}
_COMMANDS: dict[str, Command] = {name: name for name in _ARGUMENTS}
_IGNORED = re.compile(r"set-(logic|info|option)|get-[a-z-]+|echo")


class Optimand(NamedTuple):
    """The term of a `minimize` or a `maximize`."""

    goal: Literal["minimize", "maximize"]
    text: str
    node: int


class Query(NamedTuple):
    """What is in force at one `check-sat`."""

    graph: Graph
    variables: dict[str, int]  # in the order of their declarations
    assertions: list[int]
    objective: Optimand | None
    requests: list[dict[str, int] | str]  # for each `get-value`, its terms or its error


class _Pushed(NamedTuple):
    """What a `pop` goes back to. One entry stands for all the levels of one `push`."""

    levels: int
    assertions: int
    objective: Optimand | None
    sizes: tuple[int, ...]  # of the signature's dictionaries


def read_script(text: str, limits: Limits, budget: Budget) -> list[Query]:
    """The queries of a script. One that has no `check-sat` is taken to end with it."""
    limits.require("size", len(text))
    session = _Session(Graph(limits, budget))
    with bounded_stack():
        for command in commands(text):
            if command.items and keyword(command.items[0]) == "exit":
                break
            session.command(command)
    if not session.queries and not session.assertions:
        raise error(Word("", 1), "the script has neither an assert nor a check-sat")
    if not session.queries:
        session.check([])
    elif session.unchecked:
        doubt(
            f"the assertion on line {session.unchecked} is left out, as no check-sat follows it",
            "end the script with (check-sat)",
        )
    return session.queries


class _Session:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.queries: list[Query] = []
        self.unchecked = 0  # the line of an assertion since the last query
        self.reset()

    def reset(self) -> None:
        self.signature = Signature(self.graph)
        self.assertions: list[int] = []
        self.objective: Optimand | None = None
        self.stack: list[_Pushed] = []
        self.global_declarations = False

    def command(self, command: Bracket) -> None:
        name, parts = keyword(command.items[0]) if command.items else "", command.items[1:]
        if not name:
            raise error(command, "expected a command, such as (assert ...)")
        if name in ("push", "pop") and not parts:
            parts = [Word("1", command.line)]
        if name == "set-option" and parts[1:] and keyword(parts[0]) == ":global-declarations":
            self.global_declarations = keyword(parts[1]) == "true"
        if (known := _COMMANDS.get(name)) and len(parts) == len(_ARGUMENTS[known].split()):
            self.run(known, command, parts)
        elif not _IGNORED.fullmatch(name):
            if known:
                raise error(command, f"expected ({f'{known} {_ARGUMENTS[known]}'.rstrip()})")
            raise error(command, f"the command {name[:40]} is not supported")

    def run(self, name: Command, command: Bracket, parts: list[Expression]) -> None:
        signature = self.signature
        match name:
            case "assert":
                self.assertions.append(signature.read(parts[0], Sort.BOOL))
                self.unchecked = self.unchecked or command.line
            case "check-sat" | "check-sat-using":
                self.check([])
            case "check-sat-assuming":
                self.check([signature.read(part, Sort.BOOL) for part in items(parts[0])])
            case "declare-const":
                signature.declare(*parts)
            case "declare-fun":
                _require_no_arguments(name, parts[1], "functions")
                signature.declare(parts[0], parts[2])
            case "define-const":
                signature.define(parts[0], signature.macro(Bracket([], command.line), *parts[1:]))
            case "define-fun":
                signature.define(parts[0], signature.macro(*parts[1:]))
            case "define-sort":
                _require_no_arguments(name, parts[1], "sorts")
                signature.sorts[symbol(parts[0])] = signature.sort(parts[2])
            case "get-value":
                self.request(parts[0])
            case "minimize" | "maximize":
                if self.objective:
                    raise error(command, "a second objective is not supported")
                node = signature.read(parts[0], Sort.REAL)
                self.objective = Optimand(name, written(parts[0]), node)
            case "push":
                sizes = tuple(map(len, self.scopes()))
                self.stack.append(
                    _Pushed(_levels(parts[0]), len(self.assertions), self.objective, sizes)
                )
            case "pop":
                self.pop(parts[0])
            case "reset":
                self.reset()
            case "reset-assertions":
                self.stack = []
                self.restore(_Pushed(0, 0, None, (0, 0, 0)))

    def check(self, assumptions: list[int]) -> None:
        variables, assertions = dict(self.signature.variables), self.assertions + assumptions
        self.graph.spend(len(variables) + len(assertions))
        self.queries.append(Query(self.graph, variables, assertions, self.objective, []))
        self.unchecked = 0

    def request(self, terms: Expression) -> None:
        """A `get-value` that fails costs only itself, as in other solvers."""
        if not self.queries:
            return
        query = self.queries[-1]
        try:
            if self.signature.variables != query.variables:
                raise error(terms, "the declarations have changed since check-sat")
            nodes = {written(term): self.signature.read(term, None) for term in items(terms)}
            query.requests.append(nodes)
        except InputError as failure:
            query.requests.append(str(failure))

    def scopes(self) -> tuple[dict[str, Any], ...]:
        return self.signature.variables, self.signature.functions, self.signature.sorts

    def pop(self, word: Expression) -> None:
        levels = _levels(word)
        while levels > 0:
            if not self.stack:
                raise error(word, "pop takes off more levels than were pushed")
            top = self.stack.pop()
            self.restore(top)
            if top.levels > levels:
                self.stack.append(top._replace(levels=top.levels - levels))
            levels -= top.levels

    def restore(self, level: _Pushed) -> None:
        del self.assertions[level.assertions :]
        self.objective = level.objective
        if not self.global_declarations:
            for scope, size in zip(self.scopes(), level.sizes, strict=True):
                while len(scope) > size:
                    scope.popitem()


def _levels(word: Expression) -> int:
    if not re.fullmatch("[0-9]{1,9}", keyword(word)):
        raise error(word, "expected a number of levels, such as 1")
    return int(keyword(word))


def _require_no_arguments(command: str, arguments: Expression, kind: str) -> None:
    if items(arguments):
        raise error(
            arguments, f"{command} with arguments is not supported: QF_NRA has no such {kind}"
        )
