"""The algebra among a statement's terms: exponentials multiply, logarithms add, angles expand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from math import lcm

from flint import fmpq, fmpq_mat

from certify.algebra.polynomials import factor, leading, monomial
from certify.elementary import identities
from certify.elementary.derivation import Derivation, all_atoms, atoms_of
from certify.elementary.evidence import Evidence, Rewrite, contradiction, given, rewritten
from certify.elementary.identities import HALF
from certify.kernel.elementary import LAWS, Application
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Or, Problem
from certify.kernel.steps import Cases, Proof
from certify.search.branch import Branch

_MOST_FACTORS = 16  # in one expansion
_LARGEST_FACTORED = 10**12


def lattice(vectors: Sequence[Polynomial]) -> list[Counter[Polynomial]]:
    """Each polynomial as a whole combination of a common basis, which is taken from the first."""
    names = sorted({m for vector in vectors for m in vector.terms})
    entries = [vector.terms.get(m, 0) for m in names for vector in vectors]
    echelon, rank = fmpq_mat(len(names), len(vectors), entries).rref()
    found: list[Counter[Polynomial]] = [Counter() for _ in vectors]
    for row in echelon.tolist()[:rank]:
        denominator = lcm(*(int(value.q) for value in row))
        unit = next(v for v, value in zip(vectors, row, strict=True) if value) * fmpq(
            1, denominator
        )
        for combination, value in zip(found, row, strict=True):
            if value:
                combination[unit] = int(value * denominator)
    return found


def _is_short(combination: Counter[Polynomial]) -> bool:
    return sum(map(abs, combination.values())) <= _MOST_FACTORS


class Relations:
    """`atoms` are true of the terms, beyond the facts of the problem, and so are the `signs`
    of sines and cosines.

    `exponents` are the arguments of exp that matter, and the logarithms.
    """

    def __init__(self, problem: Problem, steps: Derivation) -> None:
        self.problem, self.steps = problem, steps
        self.atoms: list[Atom] = []
        self.signs: list[Atom] = []
        self.known = atoms_of(problem.facts)
        self.linear = self._linear_rules()
        for term in self.terms("asin", "acos", "atan"):
            pair, pi = steps.pair(term.value()), steps.apply("pi")
            self.atoms += steps.atoms(LAWS[term.function], term, *pair, pi)
        self._logarithms()
        self.exponents = self._exponentials()
        self.angles = self._angles()

    def terms(self, *functions: str) -> list[Application]:
        return [term for term in self.steps.terms.values() if term.function in functions]

    def _linear_rules(self) -> list[Rewrite]:
        """From givens such as a + b + c = pi."""
        rules: list[Rewrite] = []
        for atom in atoms_of(self.problem.hypotheses):
            rest, zero = rewritten(atom.polynomial, rules)
            names = sorted(rest.variables() & self.problem.variables.keys())
            if atom.relation == "=" and rest.degree() == 1 and names:
                equation = (
                    self.steps.equation(rest, given(atom) + zero.times(-1)) if rules else atom
                )
                rules.append(Rewrite(equation, (names[-1],)))
        return rules

    def holds(self, atom: Atom) -> bool:
        """Whether the givens quickly show the atom, which is then a lemma."""
        goal, hypotheses = atom.negation(), set(self.problem.negated_claim)
        facts = [fact for fact in (*self.known, *self.atoms) if fact not in hypotheses]
        if atom.polynomial.degree() == 1:
            facts = [fact for fact in facts if fact.polynomial.degree() == 1]
        proof = self.steps.context.try_briefly(Branch([*facts, goal], goal), 0.01)
        return bool(proof and self.steps.derive(atom, proof))

    def _logarithms(self) -> None:
        """log(a b^2) = log(a) + 2 log(b), where the factors occur in other logarithms too."""
        powers = {term: self._powers(term.argument) for term in self.terms("log")}
        uses = Counter(base for found in powers.values() for base in found)
        for term, found in powers.items():
            is_shared = any(uses[base] > 1 for base in found)
            if is_shared and found != {term.argument: 1} and _is_short(found):
                self._split_logarithm(term, found)

    def _powers(self, polynomial: Polynomial) -> Counter[Polynomial]:
        """As a product of powers of irreducible polynomials and primes, up to the sign."""
        unit, factors = factor(polynomial)
        powers: Counter[Polynomial] = Counter()
        for number, sign in ((abs(unit.p), 1), (unit.q, -1)):
            primes = number.factor() if 0 < number < _LARGEST_FACTORED else [(number, 1)]
            powers.update({ONE * fmpq(prime): sign * int(count) for prime, count in primes})
        inverses = {
            monomial([a.name]): a for a in self.problem.auxiliaries.values() if a.op == "inverse"
        }
        for base, count in factors:
            inner = self._powers(inverses[base].args[0]) if base in inverses else {base: -1}
            powers.update({part: -count * k for part, k in inner.items()})
        return Counter({base: count for base, count in powers.items() if count})

    def _split_logarithm(self, term: Application, powers: Counter[Polynomial]) -> None:
        steps, sides = self.steps, ([term], list[Application]())
        for base, count in powers.items():
            choices = [(base, count), (-base, count), *[(base**2, count // 2)] * (count % 2 == 0)]
            chosen = next((pair for pair in choices if self.holds(Atom(pair[0], ">"))), None)
            if chosen is None:
                return
            sides[chosen[1] > 0].extend([steps.apply("log", chosen[0])] * abs(chosen[1]))
        inverses = [a for a in self.problem.auxiliaries.values() if a.op == "inverse"]
        equations = [atoms_of(auxiliary.meaning())[0] for auxiliary in reversed(inverses)]
        rules = [Rewrite(equation, leading(equation.polynomial)) for equation in equations]
        if equation := identities.log_relation(steps, sides, rules):
            self.atoms.append(equation)

    def _exponentials(self) -> list[Polynomial]:
        steps, logs = self.steps, self.terms("log")
        own = [term.argument for term in self.problem.applications if term.function == "exp"]
        self.atoms += [identities.exp_of_log(steps, log).equation for log in logs]
        exponents = [*(log.value() for log in logs), *sorted(own, key=lambda p: len(p.terms))]
        exponents = list(dict.fromkeys(exponents))
        normal = [rewritten(exponent, self.linear) for exponent in exponents]
        for exponent, (plain, zero), counts in zip(
            exponents, normal, lattice([plain for plain, _ in normal]), strict=True
        ):
            if counts != {exponent: 1} and _is_short(counts):
                self._multiplied(exponent, plain, zero, counts)
        merged = list(self._merged())
        return list(dict.fromkeys([*merged, *(log.value() for log in logs)]))

    def _multiplied(
        self, exponent: Polynomial, plain: Polynomial, zero: Evidence, counts: Counter[Polynomial]
    ) -> None:
        steps = self.steps
        own, other = steps.apply("exp", exponent), steps.apply("exp", plain)
        below, above = list((-counts).elements()), list(counts.elements())
        left = identities.exp_product(steps, [plain, *below])[1]
        right = identities.exp_product(steps, above)[1]
        factors = [
            monomial(steps.apply("exp", unit).name for unit in side) for side in (below, above)
        ]
        why = (
            left + right.times(-1) + identities.congruent(steps, own, other, zero).times(factors[0])
        )
        self.atoms.append(steps.equation(own.value() * factors[0] - factors[1], why))
        self.atoms += [steps.apply("exp", unit).facts()[0] for unit in counts]

    def _merged(self) -> Iterator[Polynomial]:
        """The exponent of each product of exponentials that the statement has."""
        arguments = {t.name: t.argument for t in self.problem.applications if t.function == "exp"}
        polynomials = [
            atom.polynomial
            for atom in all_atoms([*self.problem.hypotheses, *self.problem.negated_claim])
        ]
        polynomials += [arg for term in self.problem.auxiliaries.values() for arg in term.args]
        groups = (tuple(x for x in m if x in arguments) for p in polynomials for m in p.terms)
        for names in filter(None, dict.fromkeys(groups)):
            value, zero = identities.exp_product(self.steps, [arguments[x] for x in names])
            if len(names) > 1:
                self.atoms.append(self.steps.equation(monomial(names) - value, zero))
            yield Polynomial.sum(arguments[x] for x in names)

    def _angles(self) -> list[Polynomial]:
        """Express each sine and cosine by those of a basis of the angles, which is returned."""
        angles = list(dict.fromkeys(term.argument for term in self.terms("sin", "cos")))
        if not angles:
            return []
        pi, parts = self.steps.apply("pi"), []
        for angle in sorted(
            angles, key=lambda p: (len(rewritten(p, self.linear)[0].terms), p.degree())
        ):
            plain, zero = rewritten(angle, self.linear)
            turns = int((2 * plain.terms.get((pi.name,), fmpq(0))).floor())
            parts.append((angle, zero, turns, plain - pi.value() * (HALF * turns)))
        basis: dict[Polynomial, None] = {}
        for (angle, zero, turns, _), counts in zip(
            parts, lattice([p[3] for p in parts]), strict=True
        ):
            is_expanded = counts != {angle: 1} and _is_short(counts)
            basis |= dict.fromkeys(counts if is_expanded else [angle])
            if is_expanded:
                self._expanded(angle, zero, turns, counts)
        self.atoms += [identities.pythagoras(self.steps, angle).equation for angle in basis]
        for angle in dict.fromkeys([*basis, *angles]):
            self._signs(angle, pi)
        return list(basis)

    def _expanded(
        self, angle: Polynomial, zero: Evidence, turns: int, counts: Counter[Polynomial]
    ) -> None:
        steps = self.steps
        parts = [unit * (1 if n > 0 else -1) for unit, n in counts.items() for _ in range(abs(n))]
        rules = [rule for unit in -counts for rule in identities.reflected(steps, unit)]
        if turns or not parts:
            parts.append(steps.apply("pi").value() * (HALF * turns))
            rules += map(
                identities.rule, identities.quarter_turns(steps, turns), steps.pair(parts[-1])
            )
        total, *others = parts
        for part in others:
            rules[:0] = identities.angle_sum(steps, total, part)
            total += part
        for own, other in zip(steps.pair(angle), steps.pair(total), strict=True):
            value, more = rewritten(other.value(), rules)
            why = identities.congruent(steps, own, other, zero) + more
            self.atoms.append(steps.equation(own.value() - value, why))

    def _signs(self, angle: Polynomial, pi: Application) -> None:
        """The sine is positive on (0, pi), and the cosine on (-pi/2, pi/2)."""
        self.known += [fact for fact in pi.facts() if fact not in self.known]
        for term in self.steps.pair(angle):
            (either,) = self.steps.law("positive", term, pi).facts
            assert isinstance(either, Or)
            low, high, sign = (atoms_of(case)[0] for case in either.cases)
            if self.holds(low.negation()) and self.holds(high.negation()):
                self.signs.append(self.steps.derive(sign, partial(_between, either)))


def _between(either: Or) -> Proof:
    atoms = [atoms_of(case)[0] for case in either.cases]
    return (Cases(either, tuple(contradiction(given(a) + given(a.negation())) for a in atoms)),)
