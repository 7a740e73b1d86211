"""When a Lean theorem is false only by a convention, say so, and prove a repair.

A repair is Lean text. It is read and proved like any other theorem, so nothing here is trusted.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import count

from certify.kernel.errors import InputError, Limits
from certify.kernel.syntax import Node
from certify.language import doubts, lean
from certify.language.lean.translation import Translation
from certify.language.source import brief
from certify.prover.decision import CONTRADICTORY
from certify.prover.theorems import Verdict, at_point, checked_for_vacuity, verdict
from certify.results import Result, Status, point_text
from certify.runtime.budget import Budget, OutOfTime
from certify.search.schedule import Options
from certify.terms import trees

_SHARE = 0.3  # of the time that is left, for the repair
_ROUNDS = 8


def settle(theorem: Translation, options: Options, limits: Limits, budget: Budget) -> Result:
    found = verdict(theorem, options, limits, budget)
    result = found.result
    if result.status is Status.PROVED:
        budget.offer(result)
        return checked_for_vacuity(result, limits, budget)
    if result.status is Status.UNKNOWN or not (found.failing or theorem.collapses):
        return result
    unrepaired = _warned(result, f"the counterexample uses {_causes(theorem, found)}")
    budget.offer(unrepaired)
    with suppress(OutOfTime, InputError), doubts.collect():
        better = _repaired(theorem, found, limits, budget.share(_SHARE))
        return unrepaired if better is None else better
    return unrepaired


def _repaired(
    theorem: Translation, first: Verdict, limits: Limits, budget: Budget
) -> Result | None:
    """Give real types, and then add the side conditions that each counterexample breaks."""
    budget.report("looking for a repair")
    current, found, changes = theorem, first, list[str]()
    for _ in range(_ROUNDS):
        if current.collapses:
            source, made = _with_real_types(current)
        elif found.failing:
            source, made = _with_hypotheses(current, found.failing)
        else:
            break
        changes += made
        current = lean.translate(lean.Declaration(theorem.name, source, 1), limits)
        found = verdict(current, Options(), limits, budget)
    point, repair = found.result._point, brief(" and ".join(changes), 300)
    if found.result.status is Status.PROVED:
        if CONTRADICTORY in checked_for_vacuity(found.result, limits, budget).warnings:
            return None
        line = f"false only by {_causes(theorem, first)}; it holds with {repair}"
        return replace(_warned(first.result, line), repair=found.result)
    if point is None or found.failing:
        return None
    if theorem.collapses:
        where = point_text(point.exact())
        return _warned(first.result, f"with {repair} it is false too, at {where}")
    better = at_point(theorem, point, limits, budget)
    return better.result if better else None


def _warned(result: Result, line: str) -> Result:
    return replace(result, warnings=(*result.warnings, line))


def _causes(theorem: Translation, found: Verdict) -> str:
    printer = theorem.printer()
    causes = [collapse.text for collapse in theorem.collapses]
    for condition, (term, value) in found.failing.items():
        where = f"{printer.real(condition.args[0]).text} {'=' if condition.op == '!=' else '<'} 0"
        outcome = "is 0" if value == trees.number(0) else "has a value by definition"
        causes.append(f"{printer.real(term).text} {outcome} where {where}")
    causes = list(dict.fromkeys(causes))
    return f"Lean's conventions: {', and '.join(brief(cause, 120) for cause in causes[:3])}"


def _with_real_types(theorem: Translation) -> tuple[str, list[str]]:
    source, changes, done = theorem.source, list[str](), len(theorem.source)
    for start, end, _ in sorted(theorem.collapses, reverse=True):
        if end <= done:  # one that holds another waits for the next round
            typed = f"({source[start:end]} : ℝ)"
            is_bracketed = source[start - 1] + source[end : end + 1] == "()"
            source = source[: start - is_bracketed] + typed + source[end + is_bracketed :]
            changes, done = [typed, *changes], start - is_bracketed
    return source, list(dict.fromkeys(changes))


def _with_hypotheses(theorem: Translation, conditions: Iterable[Node]) -> tuple[str, list[str]]:
    source, (colon, conclusion) = theorem.source, theorem.insertions
    texts = list(dict.fromkeys(_hypothesis(theorem, condition) for condition in conditions))
    if not theorem.intros:
        names = (name for k in count(1) if (name := f"hr{k}") not in source)
        binders = "".join(f"({name} : {text}) " for text, name in zip(texts, names, strict=False))
        return f"{source[:colon].rstrip()} {binders}{source[colon:]}", texts
    claim = source[conclusion.start : conclusion.end]
    arrows = " → ".join([*texts, f"({claim})" if conclusion.form == "↔" else claim])
    return source[: conclusion.start] + arrows + source[conclusion.end :], texts


def _hypothesis(theorem: Translation, condition: Node) -> str:
    """The condition as a person would write it: 0 < c where 0 ≤ c is known."""
    term, zero = condition.args
    if condition.op == ">=":
        return f"0 ≤ {theorem.printer().real(term).text}"
    while term.op == "abs" or (term.op == "^" and term.number.q == 1 and term.number > 0):
        term = term.args[0]
    is_positive = not {Node(">=", (term, zero)), Node("<=", (zero, term))}.isdisjoint(theorem.given)
    text = theorem.printer().real(term.args[0] if term.op == "sqrt" else term).text
    return f"0 < {text}" if is_positive or term.op == "sqrt" else f"{text} ≠ 0"
