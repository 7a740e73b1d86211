"""Give a name to each sum that the claim repeats or raises to a power, and forget what it was."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Mapping
from itertools import count

import numpy as np
from flint import fmpq

from certify.algebra.polynomials import substitute
from certify.algebra.rationals import recognised
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Problem, Relation, Statement
from certify.kernel.syntax import Node
from certify.proof.transport import transported
from certify.search.branch import Branch, Move
from certify.search.schedule import Search
from certify.search.site import Site
from certify.search.sums.argument import SIGN_SECONDS, Argument
from certify.search.sums.summands import Sum
from certify.terms.trees import is_constant, unparse, walk


def by_subterms(site: Site) -> Search:
    problem, claim = site.context.problem, site.sum
    assert problem is not None
    if not claim or not (names := _names(problem)):
        return None
    yield 0.01
    texts = (unparse(_replaced(node, names, problem)) for node in (*problem.given, problem.claim))
    *givens, text = texts
    short = Problem(Statement(tuple(givens), text), problem.limits)
    (goal,) = short.negated_claim
    assert isinstance(goal, Atom)
    images = _images(short, problem, {name: value for value, name in names.items()})
    if 2 * len(goal.polynomial.terms) > len(claim.total.terms) or not images:
        return None
    argument = Argument(claim, site.branch, site.context)
    signs = yield from _signs(argument, names)
    branch = Branch([*short.facts, *signs], goal)
    branch.used = (Move.CASES,)
    if branch.ors or not Sum(branch, goal).samples:
        return None  # the names have lost too much
    site.context.budget.report("naming the repeated subterms")
    proof = yield from site.context.refute(branch, site.context)
    moved = proof and transported(proof, lambda p: substitute(p, images), {})
    return argument.branch.close(moved and argument.branch.fitted(moved))


def _names(problem: Problem) -> dict[Polynomial, str]:
    """The outermost such sums, if they leave no more variables than there were."""
    uses: Counter[Polynomial] = Counter()
    for node in walk(problem.claim):
        for part in node.args:
            if (
                part.op == "+"
                and not is_constant(part)
                and node.op in ("^", "*", "inverse", "sqrt")
            ):
                uses[problem.term(part)] += 1 + (node.op == "^" and abs(node.number) > 2)
    fresh = (name for k in count(1) if (name := f"s{k}") not in problem.variables)
    names = {value: next(fresh) for value, number in uses.items() if number > 1}
    present = {node.name for node in walk(_replaced(problem.claim, names, problem)) if node.name}
    names = {value: name for value, name in names.items() if name in present}
    return names if len(present) <= len(problem.variables) else {}


def _replaced(node: Node, names: Mapping[Polynomial, str], problem: Problem) -> Node:
    if node.op == "+" and (name := names.get(problem.term(node))):
        return Node("variable", name=name)
    return node._replace(args=tuple(_replaced(part, names, problem) for part in node.args))


def _images(
    short: Problem, problem: Problem, images: dict[str, Polynomial]
) -> dict[str, Polynomial] | None:
    """What the names and the auxiliaries of the short problem are in the user's."""
    for auxiliary in short.auxiliaries.values():
        args = tuple(substitute(argument, images) for argument in auxiliary.args)
        if not (own := problem.auxiliaries.get((auxiliary.op, args, auxiliary.order))):
            return None
        images[auxiliary.name] = Polynomial.variable(own.name)
    return images


def _signs(
    argument: Argument, names: Mapping[Polynomial, str]
) -> Generator[float, None, list[Atom]]:
    """All that is kept of each subterm: its sign, and a lower bound if it has a simple one."""
    claim, signs = argument.claim, []
    if claim.samples is None:
        return []
    yield from argument.learn_signs()
    for value, name in names.items():
        for bound, relation in _bounds(claim, value):
            if (yield from argument.prove(Atom(value - bound, relation), SIGN_SECONDS)):
                signs.append(Atom(Polynomial.variable(name) - bound, relation))
                break
    return signs


def _bounds(claim: Sum, value: Polynomial) -> list[tuple[fmpq, Relation]]:
    assert claim.samples is not None
    with np.errstate(all="ignore"):
        rows = claim.sampler.lowest(lambda points: points.value(value), claim.samples.rows, 4)
        least = recognised(float(claim.sampler.at(rows).value(value).min()), 1e-6)
    bounds: list[tuple[fmpq, Relation]] = [(least, ">=")] if least else []
    return [*bounds, (fmpq(0), ">"), (fmpq(0), ">=")] if claim.sign(value) > 0 else bounds
