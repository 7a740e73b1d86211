"""`prove`, and `decide` for callers that have read their statement and hold a budget."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from certify import language
from certify.calls import Job, run
from certify.kernel.errors import InputError, Limits
from certify.kernel.statement import Statement
from certify.language import lean
from certify.prover.decision import decide, decide_alone, stopped
from certify.results import Result, Status
from certify.runtime.budget import Budget, Cores
from certify.search.schedule import Options

__all__ = ["RELAXATIONS", "decide", "prove"]

RELAXATIONS = ("putinar", "schmudgen", "dsos", "sdsos")
_MOST_JOBS = 8  # more would find no strategy to run


def prove(
    claim: Any,
    given: Any = (),
    *,
    time_limit: float = 60,
    degree: int | None = None,
    relaxation: str | None = None,
    engine: str | None = None,
    limits: Limits | None = None,
    progress: Callable[[str], object] | None = None,
    strict: bool = False,
    jobs: int = 1,
) -> Result:
    """Prove or refute that the claim holds for all real values that satisfy the givens.

    The claim and the givens are text or SymPy objects, or the claim is a Lean theorem, which is
    read in Lean's meaning. No option is needed. `degree` fixes the degree of the identity,
    `relaxation` its kind ("putinar", "schmudgen", "dsos" or "sdsos"), and `engine` the solver
    ("clarabel", "interior" or "projection"). `progress` is called with a line of text for each
    attempt. Up to `jobs` processes share the search for a hard claim. Raises `InputError` for bad
    input, and with `strict` for input that has a second plausible reading.
    """
    if degree is not None and (type(degree) is not int or degree < 0):
        raise InputError(f"the degree must be a natural number, not {degree!r}")
    if type(jobs) is not int or jobs < 1:
        raise InputError(f"jobs must be a positive whole number, not {jobs!r}")
    if relaxation is not None:
        _require_choice("relaxation", relaxation, RELAXATIONS)
    if engine is not None:
        from certify.sdp.engines.choice import ENGINES

        _require_choice("engine", engine, ENGINES)
    read = partial(_read, claim, given, Options(degree, relaxation, engine), limits or Limits())
    cores = Cores(min(jobs, _MOST_JOBS), _is_settled) if jobs > 1 else None
    return run(read, partial(stopped, Statement((), "")), time_limit, progress, strict, cores)


def _is_settled(result: Result) -> bool:
    return result.status is not Status.UNKNOWN


def _require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"the {name} must be one of {', '.join(choices)}, not {value!r}")


def _read(claim: Any, given: Any, options: Options, limits: Limits, budget: Budget) -> Job[Result]:
    if lean.is_lean(claim):
        if given not in (None, (), []):
            raise InputError("a Lean theorem takes no givens: write them as its hypotheses")
        from certify.prover.repairs import settle

        theorem = lean.read(claim, limits)
        return Job(partial(settle, theorem, options, limits), partial(stopped, theorem.statement))
    statement = language.statement(claim, given, limits)
    return Job(partial(decide_alone, statement, options, limits), partial(stopped, statement))
