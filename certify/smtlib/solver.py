"""From a script to its answers."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from os import PathLike
from typing import Any, Literal

from certify import files
from certify.algebra.numbers import Point
from certify.calls import Job, run
from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Statement
from certify.language.reader import Canonical
from certify.prover import decide
from certify.results import Result, Status, exact_text
from certify.runtime.budget import Budget, OutOfTime
from certify.runtime.guard import TIMED_OUT, Stopped
from certify.runtime.stages import stage
from certify.smtlib.model import ScriptModel, numeral
from certify.smtlib.script import Optimand, Query, read_script
from certify.smtlib.search.rivals import rivals
from certify.smtlib.translation import Encoding, translate
from certify.terms.evaluation import Undecided

_LONG = 20_000  # characters or terms that may take a while


@dataclass(frozen=True)
class Answer:
    """The answer to the last `check-sat`.

    `result` is about the translation, whose claim is `false`: proved means `unsat`.
    """

    result: Result
    model: dict[str, Any] | None = None  # bools, Fractions and real SymPy algebraic numbers
    _output: str = field(default="", repr=False)  # what is printed after "sat"
    earlier: tuple[Answer, ...] = ()  # one for each earlier `check-sat`
    optimum: Any = None  # what `minimize` or `maximize` answers, if the script has an objective
    warnings: tuple[str, ...] = ()

    @property
    def answer(self) -> Literal["unsat", "sat", "unknown"]:
        """One of "unsat", "sat" and "unknown"."""
        match self.result.status:
            case Status.PROVED:
                return "unsat"
            case Status.REFUTED:
                return "sat"
            case Status.UNKNOWN:
                return "unknown"

    def __str__(self) -> str:
        return "\n".join([*map(str, self.earlier), self.answer, self._output]).rstrip()

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        fields = {**self.result.as_dict(), "answer": self.answer}
        if self.model is not None:
            model = self.model.items()
            fields["model"] = {x: v if isinstance(v, bool) else exact_text(v) for x, v in model}
        optional = {
            "optimum": self.optimum is not None and self.optimum.as_dict(),
            "earlier": [answer.as_dict() for answer in self.earlier],
            "warnings": [*self.warnings, *self.result.warnings],
        }
        return fields | {key: value for key, value in optional.items() if value}


def solve(
    text: str,
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Answer:
    """Decide the assertions of an SMT-LIB script."""
    if not isinstance(text, str):
        raise InputError(f"a script is a str, not a {type(text).__name__}; solve_file takes a path")
    read = partial(_read, text, limits or Limits())
    return run(read, partial(_stopped, [_FALSE]), time_limit, progress, strict)


def solve_file(
    path: str | PathLike[str],
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Answer:
    """Decide the assertions of an SMT-LIB file."""
    text = files.read_text(path, limits or Limits())
    return solve(text, time_limit=time_limit, limits=limits, progress=progress, strict=strict)


_FALSE = Statement((), "false")


def _read(text: str, limits: Limits, budget: Budget) -> Job[Answer]:
    budget.report("reading the script")
    budget.check(heavy=len(text) > _LONG)
    queries = read_script(text, limits, budget)
    encodings = list(map(translate, queries))
    queries[0].graph.budget = Budget(math.inf)  # a running budget cannot leave its process
    statements = [encoding.statement for encoding in encodings]
    return Job(partial(_search, queries, encodings), partial(_stopped, statements))


def _stopped(statements: list[Statement], stop: Stopped) -> Answer:
    known = stop.offered or {}
    return _joined([known.get(k) or _unknown(each, str(stop)) for k, each in enumerate(statements)])


def _search(queries: list[Query], encodings: list[Encoding], budget: Budget) -> Answer:
    """The queries share the time. What is left of it goes to those that stayed open."""
    answers: dict[int, Answer] = {}
    waiting = list(range(len(queries)))
    for _ in range(min(2, len(queries))):
        for turn, k in enumerate(waiting):
            try:
                answers[k] = _answer(queries[k], encodings[k], budget, 1 / (len(waiting) - turn))
            except OutOfTime:
                answers.setdefault(k, _unknown(encodings[k].statement, TIMED_OUT))
            if len(queries) < 100 or turn % 100 == 0:  # an offer is copied whole
                budget.offer(dict(answers))
        waiting = [k for k in waiting if answers[k].result.status is Status.UNKNOWN]
    return _joined(list(answers.values()))


def _answer(query: Query, encoding: Encoding, budget: Budget, share: float) -> Answer:
    turn = budget.share(share)
    first = turn.share(0.5) if query.objective else turn
    result = decide(encoding.statement, first, limits=query.graph.limits, rivals=rivals)
    if result._point is None:
        return Answer(result)
    if query.objective is None:
        return _with_model(query, encoding, result, budget)
    from certify import optimize

    search = optimize.minimize if query.objective.goal == "minimize" else optimize.maximize
    objective, *given = map(Canonical, (encoding.objective, *encoding.statement.given))
    seconds = max(0.9 * turn.remaining(), 1e-3)
    optimum = search(objective, given, time_limit=seconds, limits=query.graph.limits)
    for point in optimum._points[:1]:
        result = replace(result, counterexample=point.exact(), _point=point)
    answer = _with_model(query, encoding, result, budget)
    output = f"{_objectives(query.objective, optimum.lower_bound, optimum.upper_bound)}\n"
    return replace(answer, optimum=optimum, _output=output + answer._output)


def _with_model(query: Query, encoding: Encoding, result: Result, budget: Budget) -> Answer:
    budget.report("evaluating a model")
    point = result._point or Point.rational({})
    if point.field.degree > 1 or len(query.graph.nodes) > _LONG:
        budget.check(heavy=True)
    try:
        with stage("check"):
            model = ScriptModel(query, encoding.names, point)
    except Undecided:
        return _unknown(result.statement, "a sign could not be settled at the solution found")
    if not model.satisfies_script():
        reason = "a solution of the translation fails the script; please report this"
        return _unknown(result.statement, reason)
    values = list(map(model.reply, query.requests))  # first, as they may add to the table of x/0
    result = replace(result, warnings=(*result.warnings, *model.warnings()))
    return Answer(result, model.assignment(), "\n".join([str(model), *values]))


def _objectives(objective: Optimand, lower: Fraction | None, upper: Fraction | None) -> str:
    """As Z3 prints them. `oo` stands for a side on which no bound is known."""
    low, high = (
        "(- oo)" if lower is None else numeral(lower),
        "oo" if upper is None else numeral(upper),
    )
    value = low if low == high else f"(interval {low} {high})"
    return f"(objectives\n  ({objective.text} {value})\n)"


def _joined(answers: list[Answer]) -> Answer:
    return replace(answers[-1], earlier=tuple(answers[:-1]))


def _unknown(statement: Statement, reason: str) -> Answer:
    return Answer(Result(Status.UNKNOWN, statement, reason=reason))
