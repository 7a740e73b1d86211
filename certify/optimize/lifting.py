"""Any problem as a quadratic one, in more variables."""

from __future__ import annotations

from itertools import combinations_with_replacement, count
from math import inf
from typing import Any, NamedTuple

from certify import language
from certify.algebra.polynomials import monomial
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Auxiliary, Fact
from certify.language.reader import Canonical
from certify.optimize.objective import Objective
from certify.runtime.budget import Budget

_MOST_RELATED = 100  # variables whose products are compared


class Lifted(NamedTuple):
    """A quadratic problem with the same values. `variables` says what each new one stands for."""

    objective: str
    given: tuple[str, ...]
    variables: dict[str, str]


def lift(objective: Any, given: Any = (), *, limits: Limits | None = None) -> Lifted:
    """Give names to monomials until the objective and the givens have degree two at most.

    The new givens define these names, and equate any two products that are the same monomial,
    which makes Shor's relaxation stronger.
    """
    limits = limits or Limits()
    (text,), givens = language.terms([objective], given, limits)
    original = Objective(language.Task("minimize", text, givens), limits, Budget(inf))
    problem = original.problem
    fresh = (name for k in count(1) if (name := f"w{k}") not in problem.variables)
    names: dict[Monomial, str] = {(name,): name for name in problem.variables}
    meanings, definitions = {}, []
    for term in problem.auxiliaries.values():
        names[term.name,] = next(fresh)
        meanings[names[term.name,]] = _meaning(term)
    plain = dict(names)

    def named(whole: Monomial) -> str:
        if whole not in names:
            product = quadratic(whole)
            names[whole] = next(fresh)
            meanings[names[whole]] = str(monomial(plain[x,] for x in whole))
            definitions.append(Polynomial.variable(names[whole]) - product)
        return names[whole]

    def quadratic(whole: Monomial) -> Polynomial:
        return monomial(named(half) for half in (whole[::2], whole[1::2]) if half)

    def lifted(polynomial: Polynomial) -> Polynomial:
        return Polynomial.sum(quadratic(m) * value for m, value in polynomial.terms.items())

    def formula(fact: Fact) -> str:
        if isinstance(fact, Atom):
            return f"{lifted(fact.polynomial)} {fact.relation} 0"
        cases = (" and ".join(f"({formula(f)})" for f in case) or "0 = 0" for case in fact.cases)
        return " or ".join(cases)

    target, facts = lifted(original.polynomial), list(map(formula, original.facts))
    if len(names) <= _MOST_RELATED:
        first = {whole: Polynomial.variable(new) for whole, new in names.items()}
        for a, b in combinations_with_replacement(names, 2):
            product = monomial((names[a], names[b]))
            definitions.append(first.setdefault(tuple(sorted(a + b)), product) - product)
    facts += [f"{equation} = 0" for equation in dict.fromkeys(definitions) if equation]
    return Lifted(Canonical(target), tuple(map(Canonical, facts)), meanings)


def _meaning(term: Auxiliary) -> str:
    source = language.unparse(term.source)
    match term.op:
        case "inverse":
            return f"1/({source})"
        case "root":
            return f"({source})^(1/{term.order})"
        case "min" | "max":
            return source
        case "exp" | "log" | "sin" | "cos" | "asin" | "acos" | "atan" | "pi":
            raise InputError(f"no quadratic problem has the same values as one with {term.op}")
