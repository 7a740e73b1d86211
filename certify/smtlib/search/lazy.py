"""Refute facts with many `or`s, and split only those that a linear model of the rest breaks.

Each monomial is an unknown of linear arithmetic. Where the model is wrong about a product, it
gets products of facts that rule it out. Only a case that survives all that meets an SDP. A case
that fails tells which facts it used: a split that it did not need is dropped, and its proof
serves again wherever those facts recur.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from math import prod

from flint import fmpq

from certify.algebra.numbers import signs_of
from certify.algebra.polynomials import leading, monomial
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom, Fact, Or
from certify.kernel.steps import Cases, Proof
from certify.points.region import atoms_of
from certify.proof.lemmas import Lemma, Product, absurd, assemble, clash, either, squeezed
from certify.proof.walk import needs
from certify.search.branch import Branch
from certify.search.schedule import Context, Search
from certify.smtlib.search.intervals import Box, halves, with_factors
from certify.smtlib.search.simplex import Bounds, Multiple, Premise, Simplex, premise_of

_ZERO = fmpq(0), fmpq(0)
_REFINEMENTS = 12  # rounds of products at one node
_DEPTH = 120  # of splits, which the kernel's limit on nesting bounds too
_CORE = 20  # facts, past which a refutation is unlikely to serve again


class _OpenCase:
    """The facts of one case. `stated` are those atoms that are no lemmas."""

    def __init__(self, box: Box) -> None:
        self.box, self.bounds, self.depth = box, Bounds(), 0
        self.facts: frozenset[Fact] = frozenset()
        self.stated: list[Atom] = []
        self.equations: list[Atom] = []
        self.ors: list[Or] = []
        self.lemmas: list[Lemma] = []  # of this node alone

    def child(self, facts: Sequence[Fact], split: Or | None) -> _OpenCase:
        node = copy(self)
        node.box, node.bounds = Box(self.box.budget, self.box.ends), dict(self.bounds)
        node.stated, node.equations = list(self.stated), list(self.equations)
        node.depth, node.lemmas = self.depth + 1, []
        node.ors = [x for x in (*facts, *self.ors) if isinstance(x, Or) and x is not split]
        return node

    def inferred(self, fact: Or, atoms: list[Atom], proofs: list[Proof | None]) -> list[Atom]:
        """Take the one case with no refutation as lemmas, which do not nest as cases do."""
        fresh = [atom for atom in dict.fromkeys(atoms) if atom not in self.facts]
        for atom in fresh:
            pair = (atom, atom.negation())[:: 1 if atom.relation in (">", "!=") else -1]
            own = clash(*pair) if atom.polynomial.degree() else absurd(atom.negation())
            assert own is not None  # the case is live
            self.lemmas.append(Lemma(atom, (Cases(fact, tuple(x or own for x in proofs)),)))
        self.facts, self.ors = self.facts.union(fresh), [x for x in self.ors if x is not fact]
        return fresh


def refute(facts: Sequence[Fact], context: Context) -> Search:
    """Facts with no `or` are left to the caller's own SDPs, if the linear model stands."""
    return _LazyProver(facts, context).case(_OpenCase(Box(context.budget, {})), facts)


class _LazyProver:
    def __init__(self, facts: Sequence[Fact], context: Context) -> None:
        self.context, self.simplex = context, Simplex(context.budget)
        self.nonlinear = with_factors(m for a in atoms_of(facts) for m in a.polynomial.terms)
        self.has_ors = any(isinstance(fact, Or) for fact in facts)
        self.cores: list[tuple[set[Fact], Proof]] = []
        self.activity: Counter[Or] = Counter()

    def case(self, parent: _OpenCase, facts: Sequence[Fact], split: Or | None = None) -> Search:
        node = parent.child(facts, split)
        node.facts = node.facts.union(facts)
        if known := next((proof for core, proof in self.cores if core <= node.facts), None):
            return known
        yield self.spent(10 * len(node.stated))
        proof = self.assume(node, [fact for fact in facts if isinstance(fact, Atom)])
        if proof is None and node.depth < _DEPTH:
            proof = yield from self.close(node)
        if proof is None:
            return None
        proof = assemble(node.lemmas, proof)
        if len(core := needs(proof)) <= _CORE:
            self.cores.append((core, proof))
        return proof

    def spent(self, more: int) -> float:
        """The forecast is the work since the last one, as the next step's is not known."""
        work, self.simplex.work = self.simplex.work, 0
        return 1e-4 + 2e-6 * (work + more)

    def assume(self, node: _OpenCase, atoms: list[Atom]) -> Proof | None:
        for atom in atoms:
            if not atom.polynomial.degree() and (proof := absurd(atom)):
                return proof
        node.stated += atoms
        fresh = list(filter(_is_bound, atoms))
        for atom in fresh:
            self.simplex.add(node.bounds, premise_of(atom))
        node.box.propagate(list(filter(_is_bound, node.stated)), fresh, self.nonlinear)
        lemmas, node.box.lemmas = [x for x in node.box.lemmas if x.atom not in node.facts], []
        node.lemmas += lemmas
        derived = [lemma.atom for lemma in lemmas]
        for atom in derived:
            self.simplex.add(node.bounds, premise_of(atom))
        node.facts = node.facts.union(derived)
        node.equations += [atom for atom in fresh + derived if atom.relation == "="]
        return self.simplex.conflict(node.bounds)

    def close(self, node: _OpenCase) -> Search:
        while fact := self.unit(node):
            live = [case for case in fact.cases if self.is_live(node, case)]
            atoms = [part for case in live for part in case if isinstance(part, Atom)]
            if not atoms or len(atoms) < len(live[0]):
                return (yield from self.by_cases(node, fact))
            proofs: list[Proof | None] = []
            for case in fact.cases:
                proof = None if case is live[0] else (yield from self.case(node, case, fact))
                if case is not live[0] and (proof is None or needs(proof) <= node.facts):
                    return proof
                proofs.append(proof)
            if proof := self.assume(node, node.inferred(fact, atoms, proofs)):
                return proof
        return (yield from self.split(node))

    def unit(self, node: _OpenCase) -> Or | None:
        """An `or` with at most one case left. Those that hold are dropped, and the rest sorted."""
        live = {fact: self.live_cases(node, fact) for fact in node.ors}
        counts = {fact: count for fact, count in live.items() if count is not None}
        node.ors = sorted(counts, key=lambda x: (counts[x] > 1, -self.activity[x], counts[x]))
        return node.ors[0] if node.ors and counts[node.ors[0]] <= 1 else None

    def split(self, node: _OpenCase) -> Search:
        for _ in range(_REFINEMENTS):
            yield self.spent(20 * len(self.simplex.unknowns))
            if not self.simplex.is_solved or not (premises := list(self.corrections(node))):
                break
            for premise in premises:
                self.simplex.add(node.bounds, premise)
            if proof := self.simplex.conflict(node.bounds):
                return proof
        for atom in node.stated:
            if atom.relation == "!=" and self.simplex.is_solved and not self.holds(atom):
                return (yield from self.by_sides(node, atom))
        if broken := next((fact for fact in node.ors if not self.holds(fact)), None):
            return (yield from self.by_cases(node, broken))
        if self.simplex.is_solved and (positive := self.undecided_sign(node)):
            return (yield from self.by_sign(node, positive))
        if node.ors:
            return (yield from self.by_cases(node, node.ors[0]))
        if not self.has_ors:
            return None
        return (yield from self.context.refute(Branch(node.stated), self.context))

    def by_cases(self, node: _OpenCase, fact: Or) -> Search:
        proofs: dict[int, Proof] = {}
        order = sorted(
            range(len(fact.cases)), key=lambda k: not all(map(self.holds, fact.cases[k]))
        )
        for k in order:
            proof = yield from self.case(node, fact.cases[k], fact)
            if proof is None or needs(proof) <= node.facts:
                return proof
            proofs[k] = proof
        self.activity[fact] += 1
        return (Cases(fact, tuple(proofs[k] for k in sorted(proofs))),)

    def by_sign(self, node: _OpenCase, atom: Atom) -> Search:
        holds = yield from self.case(node, [atom])
        if holds is None or atom not in needs(holds):
            return holds
        fails = yield from self.case(node, [atom.negation()])
        return fails and either(atom, holds, fails)

    def by_sides(self, node: _OpenCase, nonzero: Atom) -> Search:
        lemmas = []
        for side in (Atom(nonzero.polynomial, ">"), Atom(-nonzero.polynomial, ">")):
            proof = yield from self.case(node, [side])
            if proof is None or needs(proof) <= node.facts:
                return proof
            lemmas.append(Lemma(side.negation(), proof))
        return assemble(lemmas, squeezed(nonzero, lemmas[0].atom, lemmas[1].atom))

    def holds(self, fact: Fact) -> bool:
        """In the linear model."""
        if isinstance(fact, Or):
            return any(all(map(self.holds, case)) for case in fact.cases)
        return self.sign(fact.polynomial) in signs_of(fact.relation)

    def live_cases(self, node: _OpenCase, fact: Or) -> int | None:
        """How many cases the bounds leave, or None if they make one true."""
        count = 0
        for case in fact.cases:
            verdicts = [self.verdict(node, part) for part in case]
            if all(verdicts):
                return None
            count += False not in verdicts
        return count

    def is_live(self, node: _OpenCase, case: Sequence[Fact]) -> bool:
        return all(self.verdict(node, part) is not False for part in case)

    def verdict(self, node: _OpenCase, fact: Fact) -> bool | None:
        if fact in node.facts and isinstance(fact, Atom):
            return True
        if isinstance(fact, Or):
            count = self.live_cases(node, fact)
            return True if count is None else None if count else False
        if not fact.polynomial.degree():
            return absurd(fact) is None
        if fact.negation() in node.facts:
            return False
        low, high = node.box.range(fact.polynomial)
        possible = {s for s, may in ((-1, low < 0), (0, low <= 0 <= high), (1, high > 0)) if may}
        wanted = possible.intersection(signs_of(fact.relation))
        return True if wanted == possible else None if wanted else False

    def products(self, node: _OpenCase) -> list[Monomial]:
        return with_factors(m for m in self.simplex.unknowns if isinstance(m, tuple))

    def corrections(self, node: _OpenCase) -> Iterator[Premise]:
        """Consequences of the facts that the linear model breaks."""
        by_variable: dict[str, list[tuple[Monomial, Atom]]] = {}
        for equation in node.equations:
            if len(equation.polynomial.terms) <= 3:
                head = leading(equation.polynomial)
                by_variable.setdefault(head[0], []).append((head, equation))
        for names in self.products(node):
            premises: list[Premise] = [*node.box.envelope(names)]
            root, other = halves(names)
            if root == other:
                premises.append(Product(square=monomial(root)))
            for name in dict.fromkeys(names):
                for head, equation in by_variable.get(name, ()):
                    rest = Counter(names) - Counter(head)
                    if 0 < rest.total() == len(names) - len(head):
                        premises.append(Multiple(monomial(rest.elements()), equation))
            yield from (premise for premise in premises if self.breaks(premise))

    def breaks(self, premise: Premise) -> bool:
        value = self.simplex.value(self.simplex.polynomial(premise))
        if isinstance(premise, Multiple):
            return value != _ZERO
        return value <= _ZERO if premise.is_positive() else value < _ZERO

    def undecided_sign(self, node: _OpenCase) -> Atom | None:
        """A sign to split on, where the model breaks the rule of signs."""
        used = with_factors(m for atom in node.stated for m in atom.polynomial.terms)
        for names in used:
            parts = list(map(monomial, halves(names)))
            if prod(map(self.sign, parts)) != self.sign(monomial(names)):
                for part in parts:
                    if atom := self.next_sign(node, part):
                        return atom
        return None

    def sign(self, polynomial: Polynomial) -> int:
        value = self.simplex.value(polynomial)
        return (value > _ZERO) - (value < _ZERO)

    def next_sign(self, node: _OpenCase, polynomial: Polynomial) -> Atom | None:
        """p > 0 or -p > 0, unless the facts have settled it."""
        sides = Atom(polynomial, ">"), Atom(-polynomial, ">")
        verdicts = [self.verdict(node, atom) for atom in sides]
        return None if True in verdicts or None not in verdicts else sides[verdicts.index(None)]


def _is_bound(atom: Atom) -> bool:
    return atom.relation != "!=" and atom.polynomial.degree() > 0
