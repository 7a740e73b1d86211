"""Remove a min, max or abs that the givens bound from its easy side, without any cases."""

from __future__ import annotations

from flint import fmpq

from certify.algebra.polynomials import coefficients, variables
from certify.kernel.statement import Atom, Fact, Or, is_auxiliary
from certify.proof.lemmas import Product
from certify.search.branch import Branch
from certify.search.products import contradiction, of
from certify.search.rewrites.elimination import age


def drop_extrema(branch: Branch) -> None:
    """From min(p, q) >= r, keep p >= r and q >= r. They say as much."""
    for fact in reversed(list(branch.ors)):
        if not (gaps := _gaps(branch, fact)):
            continue
        name = max(filter(is_auxiliary, gaps[0].polynomial.variables()), key=age, default="")
        uses = [a for a in branch.atoms if name in a.polynomial.variables() and a not in gaps]
        slopes = [_slope(atom, name) for atom in uses]
        side = _slope(gaps[0], name)
        if not uses or branch.goal in uses:
            continue
        if any(_slope(gap, name) != side for gap in gaps) or any(s * side >= 0 for s in slopes):
            continue
        # Each further extremum in the same fact would double the facts again.
        names = filter(is_auxiliary, variables(atom.polynomial for atom in uses))
        if any(_mentions(other, x) for x in names for other in branch.ors if other is not fact):
            continue
        for atom, slope in zip(uses, slopes, strict=True):
            for gap in gaps:
                part = Product(-slope / side, (gap,))
                new = Atom(atom.polynomial + part.value(), atom.relation)
                branch.derive(new, contradiction([of(atom), part, of(new.negation())]))
        for atom in (*uses, *gaps):
            branch.retire(atom)
        branch.ors.remove(fact)


def _gaps(branch: Branch, fact: Or) -> list[Atom]:
    """The nonnegative polynomials, if the `or` says that one of them is zero."""
    equations = [case[0] for case in fact.cases if len(case) == 1 and isinstance(case[0], Atom)]
    gaps = [Atom(p, ">=") for p, relation in equations if relation == "="]
    return gaps if len(gaps) == len(fact.cases) and all(g in branch.atoms for g in gaps) else []


def _slope(atom: Atom, name: str) -> fmpq:
    """The coefficient of the variable in an inequality, or 0 unless that is a constant."""
    parts = coefficients(atom.polynomial, name)
    is_linear = ">" in atom.relation and len(parts) == 2 and not parts[1].degree()
    return parts[1].constant_term() if is_linear else fmpq(0)


def _mentions(fact: Fact, name: str) -> bool:
    if isinstance(fact, Atom):
        return name in fact.polynomial.variables()
    return any(_mentions(part, name) for case in fact.cases for part in case)
