"""Prove a goal of Lean's: first where every term is regular, then the cases which that leaves."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from certify.calls import Job, run
from certify.kernel.errors import LimitError, Limits, bounded_stack
from certify.kernel.steps import Cases, Proof
from certify.proof.walk import needs
from certify.prover import decide
from certify.render.exports.notation import wrapped
from certify.results import Result, Status, exact_text
from certify.runtime.budget import Budget
from certify.runtime.guard import Stopped
from certify.tactic.goal import Goal, Request
from certify.terms.trees import FALSE

_SHARE = 0.2  # of the time that is left, to show that a term is never degenerate


def answer(request: Request, time_limit: float, limits: Limits) -> dict[str, Any]:
    """What the tactic reads: a status, with a proof, a counterexample or a reason."""
    clock = Budget(time_limit)
    try:
        found = run(partial(_read, request, limits), _stopped, time_limit)
    except LimitError as error:
        reason = re.sub(r"--limit (\w+=N).*", r'`set_option certify.limits "\1" in`', str(error))
        return {"status": "error", "reason": f"{reason}."}
    if found["status"] == "unknown" and clock.remaining() <= 0:
        advice = "Allow more with `set_option certify.timeLimit SECONDS in`"
        found["reason"] = f"time ran out after {time_limit:g} s. {advice}."
    return found


def _read(request: Request, limits: Limits, budget: Budget) -> Job[dict[str, Any]]:
    return Job(partial(_answer, request, limits), _stopped)


def _stopped(stop: Stopped) -> dict[str, Any]:
    return {"status": "unknown", "reason": f"{stop}."}


@bounded_stack()
def _answer(request: Request, limits: Limits, budget: Budget) -> dict[str, Any]:
    goal = Goal(request, limits)
    try:
        proof = _Prover(goal, budget).proof((), ())
    except _Unproved as failure:
        result = failure.result
        if result.status is Status.UNKNOWN:
            return {"status": "unknown", "reason": "found no proof and no counterexample."}
        values = result.counterexample or {}
        point = {x: exact_text(values[x]) for x in request.variables if x in values}
        return {"status": "refuted", "counterexample": point}
    return {"status": "proved", "proof": wrapped(goal.certificate(proof))}


class _Unproved(Exception):
    def __init__(self, result: Result) -> None:
        self.result = result


class _Prover:
    """`degenerate` and `regular` name the partial terms whose case is known on a branch."""

    def __init__(self, goal: Goal, budget: Budget) -> None:
        self.goal, self.budget = goal, budget

    def proof(self, degenerate: tuple[str, ...], regular: tuple[str, ...]) -> Proof:
        result = decide(self.goal.statement(degenerate), self.budget, limits=self.goal.limits)
        if not (proof := self.adopted(result, degenerate)):
            raise _Unproved(result)
        used, others = needs(proof), []
        for name, term in self.goal.partials.items():
            if name not in (*degenerate, *regular) and not used.isdisjoint(term.either.cases[1]):
                others.append((term.either, self.exception((*degenerate, name), regular)))
                regular += (name,)
        for either, exception in reversed(others):
            proof = (Cases(either, (exception, proof)),)
        return proof

    def exception(self, degenerate: tuple[str, ...], regular: tuple[str, ...]) -> Proof:
        """The hypotheses mostly rule the case out, and that is quicker to show than the claim."""
        unknown = [name for name in self.goal.partials if name not in (*degenerate, *regular)]
        statement = self.goal.statement(degenerate, unknown, FALSE)
        result = decide(statement, self.budget.share(_SHARE), limits=self.goal.limits)
        return self.adopted(result, (*degenerate, *unknown)) or self.proof(degenerate, regular)

    def adopted(self, result: Result, plain: tuple[str, ...]) -> Proof | None:
        if result.certificate is None:
            return None
        verified = result.certificate._verified()
        return self.goal.adopted(verified.proof, verified.problem, plain)
