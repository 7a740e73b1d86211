"""Refute the facts of a curve on one piece of it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from flint import arb

from certify.algebra.polynomials import ZERO, coefficients, divide, monomial
from certify.elementary import identities
from certify.elementary.curve import Balls, Binomial, Parametrisation
from certify.elementary.evidence import Rewrite, contradiction, given, total
from certify.elementary.expansions import Expansion
from certify.elementary.interval import Loose
from certify.elementary.local import Ramified
from certify.kernel.elementary import Application
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Cases, Proof
from certify.proof.lemmas import Product, rescaled

Draft = Callable[[], Proof]  # a proof that is known to exist, and is written out when called


def refute(
    curve: Parametrisation, local: Expansion, middle: arb, known: Balls | None = None
) -> Draft:
    """Raises `Loose`. Only those facts are tried that fail in the middle of the piece."""
    balls, failure = curve.at(middle, known), Loose()
    for atom in curve.suspects(balls)[:3]:
        try:
            ending = _refute_atom(local, atom)
            return lambda: local.steps.close(ending())
        except Loose as loose:
            failure = loose if isinstance(loose, Ramified) else failure
    if (either := curve.next_or) is None:
        raise failure
    drafts = [refute(case, local.case(case.definitions), middle, balls) for case in curve.cases()]
    return lambda: local.steps.close((Cases(either, tuple(draft() for draft in drafts)),))


def _refute_atom(local: Expansion, atom: Atom) -> Draft:
    atom = _with_one_logarithm(local, _without_growth(local, _cleared(local, atom)))
    polynomial = atom.polynomial
    match atom.relation:
        case ">=" | ">":
            holds = local.show(atom.negation())
            return lambda: contradiction(given(atom) + holds)
        case "!=":
            above, below = (local.show(Atom(polynomial * side, ">=")) for side in (1, -1))
            return lambda: contradiction(given(atom) + above * below)
        case "=":
            side = 1 if local.germ(polynomial).lead > 0 else -1
            holds = local.show(Atom(polynomial * side, ">"))
            return lambda: contradiction(holds + given(atom).times(-side))


def _cleared(local: Expansion, atom: Atom) -> Atom:
    """With no quotient left: a product needs no series, and has no pole."""
    for definition in reversed(list(local.definitions.values())):
        is_linear = isinstance(definition, Binomial) and definition.order == 1
        if is_linear and definition.name in atom.polynomial.variables():
            assert isinstance(definition, Binomial)
            atom = _eliminated(local, atom, definition)
    return atom


def _eliminated(local: Expansion, atom: Atom, definition: Binomial) -> Atom:
    parts = coefficients(atom.polynomial, definition.name)
    degree, (_, _, above, below, equation, _) = len(parts) - 1, definition
    if below.degree():
        side = 1 if local.germ(below).lead > 0 else -1
        (sign,) = local.show(Atom(below * side, ">")).products
        factor = Product(facts=sign.facts * degree)
    else:
        side = 1 if below.constant_term() > 0 else -1
        factor = Product(abs(below.constant_term()) ** degree)
    terms = (part * above**k * below ** (degree - k) for k, part in enumerate(parts))
    new = Atom(Polynomial.sum(terms) * side**degree, atom.relation)

    def otherwise() -> Proof:
        gap = factor.value() * atom.polynomial - new.polynomial
        return rescaled(
            atom, factor, new, Product(), [(divide(gap, equation.polynomial)[0], equation)]
        )

    return local.steps.derive(new, otherwise)


def _without_growth(local: Expansion, atom: Atom) -> Atom:
    """Divided by the exponential that outgrows the others, so that the rest decay."""
    terms = [local.steps.terms.get(name) for name in sorted(atom.polynomial.variables())]
    wild = {
        term.name: term.argument
        for term in terms
        if local.symbolic and term and term.function == "exp" and local.enclose(term.argument).shift
    }
    if not wild:
        return atom
    groups: dict[Monomial, Polynomial] = {}
    for m, value in atom.polynomial.terms.items():
        key = tuple(x for x in m if x in wild)
        groups[key] = groups.get(key, ZERO) + monomial(x for x in m if x not in wild) * value
    largest, *others = (Polynomial.sum(wild[x] for x in key) for key in groups)
    for exponent in others:
        largest = exponent if _outgrows(local, exponent - largest) else largest
    divisor = [-largest] if largest else []
    products = {
        key: identities.exp_product(local.steps, [*(wild[x] for x in key), *divisor])
        for key in groups
    }
    new = Atom(Polynomial.sum(groups[key] * products[key][0] for key in groups), atom.relation)
    factor = Product(facts=tuple(local.steps.apply("exp", q).facts()[0] for q in divisor))
    zero = total(products[key][1].times(groups[key]) for key in groups)
    if new == atom:
        return atom
    return local.steps.derive(new, partial(rescaled, atom, factor, new, Product(), zero.multiples))


def _with_one_logarithm(local: Expansion, atom: Atom) -> Atom:
    """Where several logarithms diverge, each is a multiple of log(h) plus one that does not."""
    terms = [local.steps.terms.get(name) for name in sorted(atom.polynomial.variables())]
    logs = [term for term in terms if term and term.function == "log"]
    if not (local.symbolic and local.interval.width and logs[1:]):
        return atom
    powers = {term: power for term in logs if (power := local.germ(term.argument).power)}
    for term, power in powers.items() if len(powers) > 1 else ():
        equation = _split_logarithm(local, term, power)
        rest = term.value() - equation.polynomial
        atom = _eliminated(local, atom, Binomial(term.name, 1, rest, ONE, equation))
    return atom


def _split_logarithm(local: Expansion, term: Application, power: int) -> Atom:
    """log(p) = log(u) + power * log(h), where p = u h^power."""
    steps, interval = local.steps, local.interval
    top, bottom = (
        term.argument * interval.monomial(max(0, -power)),
        interval.monomial(max(0, power)),
    )
    positive = steps.lemma(Atom(bottom, ">"), partial(interval.term, max(0, power)))
    unit, equation = steps.quotient(top, positive)
    (name,) = unit.variables()
    local.definitions[name] = Binomial(name, 1, top, bottom, equation)
    local.show(Atom(unit, ">"))
    own, shared = steps.apply("log", unit), [steps.apply("log", interval.monomial(1))] * abs(power)
    sides = ([term], [own, *shared]) if power > 0 else ([term, *shared], [own])
    relation = identities.log_relation(
        steps, sides, [Rewrite(equation, min((bottom * unit).terms))]
    )
    assert relation is not None
    return relation


def _outgrows(local: Expansion, exponent: Polynomial) -> bool:
    with suppress(Loose):
        power, lead, _ = local.germ(exponent)
        return power < 0 < lead
    return False
