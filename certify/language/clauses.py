"""One clause of a problem in words: a formula, or some terms with what is said of them."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

from certify.kernel.syntax import COMPARISONS
from certify.language import descriptions, doubts, phrases
from certify.language.descriptions import Meaning
from certify.language.items import FORMULA, PREDICATE, TERM, Item, Items, is_constant, is_name
from certify.language.tokens import Token

Terms = list[list[Token]]
_JOINT = "(?:, and|,|and)"


class Assertion(NamedTuple):
    """A formula, or with a `meaning` a list of terms that it describes."""

    tokens: list[Token]
    meaning: Meaning | None = None


class Clause(NamedTuple):
    assertions: list[Assertion]
    subject: Terms  # the terms that it describes, or the names that it bounds
    formula: Item | None = None  # its last one
    introduces: bool = False  # it starts with its description, as "all reals a, b" does


class _Description(NamedTuple):
    meanings: list[Meaning]
    is_triangle: bool = False


class ClauseReader:
    def __init__(self, items: Items) -> None:
        self.items = items
        self.sides: Terms = []
        self.angles: Terms = []
        self.triangle: re.Match[str] | None = None  # one whose sides have no names yet
        self.subjects: list[Terms] = []

    def clause(self, lists_names: bool) -> Clause:
        """After "for", `lists_names`: a list of names ends before a formula."""
        clause = self.about_triangle() or self.description_first(lists_names) or self.terms_first()
        if len(clause.subject) > 1 and clause.subject not in self.subjects:
            self.subjects.append(clause.subject)
        while found := self.modifier(clause.subject):
            clause.assertions.extend(found)
        return clause

    def about_triangle(self) -> Clause | None:
        """In a triangle with sides a, b, c; the sides a, b, c of a triangle; their sum is 1."""
        items, start = self.items, self.items.place
        if items.sees("their|its") and len(self.subjects) == 1:
            found = self.total(self.subjects[0])
            return Clause(found, []) if found else None
        match = None if items.sees("triangle side[a-z]*") else items.accept(phrases.IN_TRIANGLE)
        self.triangle = match or self.triangle
        parts = f"(?:{phrases.SIDES}|(?P<angles>{phrases.ANGLES}))(?: {phrases.VERB})?(?= [§¶])"
        named = items.accept(f"(?:{phrases.WITH} |(?:, )?(?=the ))?{parts}")
        if not named:
            return Clause([], [], introduces=True) if match else None
        clause = self.names(is_described=True)
        match = items.accept(phrases.OF_TRIANGLE) or self.triangle
        if not match:
            items.place = start
            raise items.unexpected()
        meaning = partial(descriptions.triangle, match["shape"], bool(named["angles"]))
        clause.assertions.extend(self.described(clause.subject, _Description([meaning], True)))
        return clause._replace(introduces=True)

    def description_first(self, lists_names: bool) -> Clause | None:
        description = self.description()
        if not description and not (lists_names and self.items.item.is_name()):
            return None
        if not self.items.sees("[§¶]"):
            if description and not description.meanings and self.items.sees("[,.:$]"):
                return Clause([], [], introduces=True)  # over the reals
            raise self.items.unexpected()
        clause = self.names(is_described=bool(description and description.meanings))
        if description:
            clause.assertions.extend(self.described(clause.subject, description))
        return clause._replace(introduces=True)

    def names(self, is_described: bool) -> Clause:
        """A list of names, of which the last may start a formula: a, b, c > 0."""
        items, start = self.items, self.items.place
        names: Terms = []
        joint = None
        while items.item.is_name() and items.item.tokens[0].text not in _texts(names):
            names.append(items.take().tokens)
            end = items.place
            if not (joint := items.accept(_JOINT)):
                return Clause([], names)
        if names and not self.continues_names(names, joint, is_described):
            items.place = end
            return Clause([], names)
        items.place = start
        clause = self.formulas()
        if not clause.subject:
            items.place = start
            raise items.unexpected()
        return clause

    def continues_names(self, names: Terms, joint: re.Match[str] | None, described: bool) -> bool:
        item = self.items.item
        first, *others = item.sides()
        if item.text != FORMULA or not is_name(first) or first[0].text in _texts(names):
            return False
        is_bound = all(map(is_constant, others)) or item.has("in")
        if described and not is_bound:
            cause = f"it is unclear whether {first[0].text} belongs to the list before it"
            raise self.items.error(item, cause, "Put `with` or `then` before the formula.")
        if described and joint and "and" in joint[0]:
            doubts.doubt(
                f"{first[0].text} is read as no part of the list before it",
                "put a comma in place of `and` if it is",
            )
            return False
        return True

    def terms_first(self) -> Clause:
        if not self.items.sees("[§¶]"):
            raise self.items.unexpected()
        return self.formulas()

    def formulas(self) -> Clause:
        """Terms, up to the formula that they share: a, b > 0, or 0 < a, b, or 0 < a, b < 1."""
        items = self.items
        group = [items.take()]
        while group[-1].text == TERM and items.sees(f"{_JOINT} [§¶]"):
            items.accept(_JOINT)
            group.append(items.take())
        if group[-1].text == TERM:
            return Clause([], [item.tokens for item in group])
        formula = group[-1]
        group += self.rest_of_list(formula)
        subject = [side for item in group for side in item.sides() if is_name(side)]
        if not all(item.is_name() for item in group if item.text == TERM):
            subject = []
        return Clause([Assertion(self.listed([item.tokens for item in group]))], subject, formula)

    def rest_of_list(self, formula: Item) -> list[Item]:
        """What follows 0 < a in 0 < a, b and in 0 < a, b < 1."""
        items = self.items
        rest: list[Item] = []
        sides = formula.sides()
        if not is_name(sides[-1]) or formula.has("=", "!=", "in", "or", "iff"):
            return []
        seen = _texts(sides)
        while items.sees(", [§¶]"):
            item = items.ahead()
            first = item.sides()[0]
            if not is_name(first) or first[0].text in seen or item.has("or", "iff"):
                break
            if item.text == FORMULA and not rest and _direction(item) != _direction(formula):
                break
            items.take()
            rest.append(items.take())
            if item.text == FORMULA:
                return rest
        if rest and items.sees(f"{phrases.VERB}|{'|'.join(descriptions.ADJECTIVES)}"):
            cause = "it is unclear whether this name has the bound before it"
            raise items.error(rest[0], cause, "Put `and` before it, or state its bound apart.")
        return rest

    def listed(self, terms: Terms) -> list[Token]:
        tokens = list(terms[0])
        for term in terms[1:]:
            tokens += [Token(",", ",", term[0].start, term[0].start + 1, " "), *term]
        return tokens

    def description(self) -> _Description | None:
        """Adjectives and nouns, such as "three distinct positive real numbers"."""
        items, start = self.items, self.items.place
        meanings: list[Meaning] = []
        while True:
            if triangle := self.parts_of_triangle():
                return _Description([*meanings, triangle], True)
            pattern = next((p for p in descriptions.ADJECTIVES if items.accept(p)), None)
            if pattern is None:
                return _Description(meanings) if items.place > start else None
            if descriptions.ADJECTIVES[pattern] is not descriptions.nothing:
                meanings.append(descriptions.ADJECTIVES[pattern])
                adjective = f"{phrases.DISTINCT}|{'|'.join(phrases.SIGNS.values())}|real"
                if items.sees(f"{_JOINT} (?:{adjective})"):
                    items.accept(_JOINT)

    def parts_of_triangle(self) -> Meaning | None:
        for pattern, of_angles in (
            (f"{phrases.SIDES} {phrases.OF_TRIANGLE}", False),
            (f"{phrases.TRIANGLE} {phrases.SIDES}", False),
            (phrases.FORM_TRIANGLE, False),
            (f"{phrases.ANGLES} {phrases.OF_TRIANGLE}", True),
        ):
            if match := self.items.accept(pattern):
                return partial(descriptions.triangle, match["shape"], of_angles)
        return None

    def described(self, subject: Terms, description: _Description) -> list[Assertion]:
        if description.is_triangle:
            last = description.meanings[-1]
            of_angles = isinstance(last, partial) and last.args[1]
            if self.angles if not of_angles else self.sides:
                cause = "both the sides and the angles of a triangle have names"
                raise self.items.error(self.items.ahead(-1), cause, "State how they are related.")
            self.angles, self.sides = (subject, []) if of_angles else ([], subject)
        tokens = self.listed(subject)
        return [Assertion(tokens, m) for m in description.meanings or [descriptions.nothing]]

    def modifier(self, subject: Terms) -> list[Assertion]:
        """One more thing that is said of the subject, or nothing if something else follows."""
        items, start = self.items, self.items.place
        if subject and not items.sees(phrases.FILLER):
            joint = items.accept(f"{_JOINT}|\\(")
            found = self.total(subject) or self.predicate(subject, bool(joint))
            if found and (not joint or joint[0] != "(" or items.accept("\\)")):
                return found
        items.place = start
        return []

    def predicate(self, subject: Terms, after_joint: bool) -> list[Assertion]:
        items = self.items
        if items.accept(f"(?:such that|with|where)(?= (?:{phrases.NO_TWO_ZERO}|not all|not both))"):
            after_joint = False
        if items.accept("(?:such that |where )?they(?= are)"):
            after_joint = False
        verb = items.accept(phrases.VERB)
        if self.sides and (match := items.accept(f"(?:the|its) (?P<name>{phrases.MEASURES})")):
            items.accept("(?:of (?:the|this) triangle)(?: corners)?")
            meaning = partial(descriptions.measure, match["name"])
            return [Assertion(self.listed([*self.sides, *subject]), meaning)]
        if items.item.text == PREDICATE and items.item.tokens[0].kind != "iff":
            return [Assertion([*self.listed(subject), *items.take().tokens])]
        if found := self.between(subject):
            return found
        description = self.description()
        if description and not (after_joint and not verb and items.sees("[§¶]|following")):
            return self.described(subject, description)
        if verb and not description and items.sees("such|so that|subject to"):
            return self.described(subject, _Description([]))
        return []

    def between(self, subject: Terms) -> list[Assertion]:
        start = self.items.place
        if not (match := self.items.accept(phrases.BETWEEN)):
            return []
        ends = [i.tokens for i in self.items.items[start : self.items.place] if i.text == TERM]
        if not (match["strictly"] or match["closed"]):
            doubts.doubt("`between` is read with its ends", "write `strictly between` without")
        meaning = partial(descriptions.between, bool(match["strictly"]))
        return [Assertion(self.listed([*subject, *ends]), meaning)]

    def total(self, subject: Terms) -> list[Assertion]:
        """With sum 1; whose product is at most 1; of area S."""
        items = self.items
        kinds = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in phrases.TOTALS.items())
        head = f"{phrases.OWNER}(?:{kinds}|(?P<measure>{phrases.MEASURES}))(?: is| of)?"
        if not (match := items.accept(f"{head}(?= [¶»])")):
            return []
        item = items.take()
        sign, value = "=", item.tokens
        if item.text == PREDICATE:
            sign, value = item.tokens[0].kind, item.tokens[1:]
        if sign not in COMPARISONS or not value or (match["measure"] and sign != "="):
            raise items.error(item, "this is not understood here", "Say it with a formula.")
        if not match["measure"]:
            meaning = partial(descriptions.total, str(match.lastgroup), COMPARISONS[sign])
            return [Assertion(self.listed([*subject, value]), meaning)]
        if not self.sides:
            cause = f"the {match['measure']} needs a triangle whose sides have names"
            raise items.error(item, cause, "Start with: let a, b, c be the sides of a triangle.")
        meaning = partial(descriptions.measure, match["measure"])
        return [Assertion(self.listed([*self.sides, value]), meaning)]


def _texts(terms: Terms) -> set[str]:
    return {token.text for term in terms for token in term if token.kind == "name"}


def _direction(item: Item) -> set[str]:
    return {token.kind[0] for token in item.tokens if token.kind in COMPARISONS}
