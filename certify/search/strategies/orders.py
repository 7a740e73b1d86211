"""Split by the order of symmetric variables, and search one chamber of each orbit."""

from __future__ import annotations

from functools import partial
from itertools import permutations
from math import factorial

from certify.algebra.polynomials import rename
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Proof
from certify.proof.lemmas import either
from certify.proof.transport import transported
from certify.sdp.build.symmetry import Renaming
from certify.search.branch import Branch, Move
from certify.search.schedule import Search, checking_seconds
from certify.search.site import Site

Order = tuple[str, ...]  # from the largest variable down

_MOST_CHAMBERS = 6


def _at_least(larger: str, smaller: str) -> Atom:
    return Atom(Polynomial.variable(larger) - Polynomial.variable(smaller), ">=")


def by_order(site: Site) -> Search:
    branch, context, group = site.branch, site.context, site.hierarchy.group
    orbits = [group.orbit(x, lambda name, g: g[name]) for x in group.names if not is_auxiliary(x)]
    names = max(map(sorted, orbits), key=len, default=[])
    if not 2 <= len(names) <= 5 or factorial(len(names)) > _MOST_CHAMBERS * len(group):
        return None
    invariant = branch.mapped(lambda polynomial: polynomial, Move.ORDER)
    for atom in list(invariant.atoms):
        images = [rename(atom.polynomial, g) for g in group.renamings]
        if not all(branch.find(image, atom.relation) for image in images):
            invariant = _without(invariant, atom)
    proofs: dict[Order, tuple[Proof, Renaming]] = {}
    for order in permutations(names):
        if order not in proofs:
            context.budget.report(f"assuming {' >= '.join(order)}")
            chamber = invariant.child(*map(_at_least, order, order[1:]))
            proof = yield from context.refute(chamber, context)
            if proof is None:
                return None
            for g in group.renamings:
                proofs.setdefault(tuple(g[name] for name in order), (proof, g))
    yield sum(checking_seconds(proof) for proof, _ in proofs.values())

    def sort(here: Branch, order: Order, waiting: list[str], position: int) -> Proof:
        """Insertion sort as a tree of splits. It compares all neighbours of the final order."""
        if not waiting:
            proof, g = proofs[order]
            fitted = here.fitted(transported(proof, partial(rename, names=g), {}))
            assert fitted is not None
            return fitted
        inserted = (*order[:position], waiting[0], *order[position:])
        if position == len(order):
            return sort(here, inserted, waiting[1:], 0)
        atom = _at_least(waiting[0], order[position])
        holds = sort(here.child(atom), inserted, waiting[1:], 0)
        return either(atom, holds, sort(here.child(atom.negation()), order, waiting, position + 1))

    return sort(branch, (), names, 0)


def _without(branch: Branch, atom: Atom) -> Branch:
    branch.retire(atom)
    branch.known = {key: known for key, known in branch.known.items() if known != atom}
    return branch
