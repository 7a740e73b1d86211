"""Which clauses of a problem in words are assumed, and which are claimed.

A problem is some assumptions, one claim, and some more assumptions. Whatever has another logical
shape, such as a quantifier inside an assumption, is refused.
"""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from certify.kernel.errors import InputError
from certify.language import descriptions, doubts, phrases
from certify.language.clauses import Assertion, Clause, ClauseReader
from certify.language.formulas import arrow_between_terms
from certify.language.items import FORMULA, TERM, Item, Items, is_constant, is_name
from certify.language.source import Source, brief
from certify.language.tokens import Token
from certify.language.words import IndexRange, Lexer

_CONDITIONS = ("if", "for", "for all")
_MISSING = "missing"  # the joint after a bracket, until a mark follows
_REWRITE = "Write: Let <what is assumed>. Prove that <the claim>."


class Stance(Enum):
    OPEN = auto()  # no word says yet
    ASSUMED = auto()
    CLAIMED = auto()


class Prose(NamedTuple):
    given: list[Assertion]
    target: list[Assertion]  # the parts of the claim, or the objective
    has_list: bool  # whether a comma joins two parts of the claim
    lists: list[list[Token]]  # the lists of names that it introduces
    ranges: list[IndexRange]


@dataclass(eq=False)
class _Unit:
    """A clause in its place."""

    clause: Clause
    item: Item  # its first
    stance: Stance
    joint: str  # the mark before it, or "" after a word
    keyword: str  # the last word that set the stance
    passage: int  # counts those words, and sentences
    sentence: int

    def is_bound(self) -> bool:
        """Whether it only introduces names, or compares them with numbers and each other."""
        formula = self.clause.formula
        if formula is None or self.clause.introduces:
            return self.clause.introduces or all(map(is_name, self.clause.subject))
        sides = formula.sides()[: 1 if formula.has("in") else None]
        return bool(self.clause.subject) and all(is_name(s) or is_constant(s) for s in sides)

    def is_inequality(self) -> bool:
        return not self.is_bound() and not (self.clause.formula and self.clause.formula.has("="))

    def is_described(self) -> bool:
        meanings = (found.meaning for found in self.clause.assertions)
        return any(meaning not in (None, descriptions.nothing) for meaning in meanings)

    def listed_names(self) -> list[Token]:
        """The names that it introduces together. x > e introduces neither."""
        formula, subject = self.clause.formula, self.clause.subject
        sides = formula.sides()[: 1 if formula.has("in") else None] if formula else []
        is_list = sum(not is_constant(side) for side in sides) <= 1 and all(map(is_name, subject))
        return [name[0] for name in subject] if is_list else []

    def names(self) -> str:
        tokens = (token for found in self.clause.assertions for token in found.tokens)
        return " ".join(token.text for token in tokens if token.kind == "name")


def read(source: Source, tokens: list[Token], goal: str, variables: Container[str]) -> Prose:
    """`goal` is "prove", "minimize", "maximize", or "" for a given."""
    lexer = Lexer(source, tokens, variables)
    sentences = _Sentences(Items(source, lexer.tokens), goal)
    sentences.read()
    units = sentences.units
    if goal and not sentences.claimed():
        sentences.choose_claim()
    sentences.check_shape()
    claimed = sentences.claimed()
    given = [a for unit in units if unit not in claimed for a in unit.clause.assertions]
    given[:0] = sentences.unnamed_triangle()
    target = [found for unit in claimed for found in sentences.assertions(unit)]
    has_list = any(unit.joint == "," for unit in claimed[1:])
    lists = [unit.listed_names() for unit in units if unit not in claimed]
    return Prose(given, target, has_list, lists, lexer.ranges)


class _Sentences:
    def __init__(self, items: Items, goal: str) -> None:
        self.items, self.goal = items, goal
        self.clauses = ClauseReader(items)
        self.units: list[_Unit] = []
        self.stance, self.joint, self.keyword = Stance.OPEN, "", ""
        self.passage = self.sentence = 0
        self.has_arrow = False
        self.awaits_verb = False  # as after "prove that all positive x"

    def claimed(self) -> list[_Unit]:
        return [unit for unit in self.units if unit.stance is Stance.CLAIMED]

    def read(self, end: str = "$") -> None:
        while self.items.item.text != end:
            if not (self.mark() or self.equality() or self.keywords(end == ")")):
                self.add_clause()

    def turn(self, stance: Stance, keyword: str) -> None:
        self.stance, self.joint, self.keyword = stance, "", keyword
        self.passage += 1

    def mark(self) -> bool:
        items, item = self.items, self.items.item
        if items.accept(r"\."):
            self.sentence += 1
            self.turn(Stance.OPEN, "")
            self.joint = "."
        elif items.accept("(?:, )?and(?: that)?|,|:"):
            is_first = not self.units or self.units[-1].passage != self.passage
            joint = "and" if items.ahead(-1).text in ("and", "that") else item.text
            self.joint = self.joint if is_first and self.joint != _MISSING else joint
        elif item.text == "=>":
            self.arrow()
        elif items.accept(r"\("):
            self.aside()
        else:
            return False
        return True

    def aside(self) -> None:
        """What stands in brackets is assumed, as in (x > 0) after a formula or (∀x) before it."""
        stance, keyword, first = self.stance, self.keyword, len(self.units)
        is_quantifier = all(unit.clause.introduces or unit.is_bound() for unit in self.units)
        is_quantifier &= self.items.item.text == "forall"
        self.turn(Stance.ASSUMED, "(")
        self.read(")")
        closer = self.items.take()
        keywords = {unit.keyword for unit in self.units[first:]}
        if "(" in keywords and not keywords.isdisjoint(_CONDITIONS):
            cause = "it is unclear what the condition in these brackets covers"
            raise self.items.error(closer, cause, _REWRITE)
        self.turn(stance if stance is not Stance.CLAIMED else Stance.OPEN, keyword)
        self.joint = ":" if is_quantifier else _MISSING

    def arrow(self) -> None:
        items = self.items
        arrow = items.take()
        if (last := self.units[-1].clause if self.units else None) is None or not last.assertions:
            raise items.error(arrow, *arrow_between_terms(arrow.tokens[0]))
        if items.sees(r"¶ [$.,]") and not items.sees("¶ , [§¶]"):
            raise items.error(arrow, *arrow_between_terms(arrow.tokens[0]))
        if self.has_arrow or any(unit.sentence < self.sentence for unit in self.claimed()):
            raise items.error(arrow, "it is unclear which arrow binds first", "Add brackets.")
        for unit in self.units:
            unit.stance = Stance.ASSUMED
        self.has_arrow = True
        self.claim(arrow, "=>")

    def equality(self) -> bool:
        """A remark on the case of equality is no part of the inequality."""
        items, first = self.items, self.items.item
        stated = phrases.EQUALITY_STATED.replace("(?:iff|if|when|at|for) §", "")
        if not items.accept(f"{phrases.EQUALITY_ASKED}|{phrases.EQUALITY_STATED}|{stated}»"):
            return False
        written = items.source.text[first.tokens[0].start : items.ahead(-1).tokens[-1].end]
        if not items.sees("[.$]"):
            raise items.unexpected()
        doubts.doubt(
            f"`{brief(written)}` is left unanswered, and only the inequality is read",
            "state the case of equality as a claim of its own",
        )
        return True

    def keywords(self, in_aside: bool) -> bool:
        items, item = self.items, self.items.item
        if items.accept(phrases.FILLER):
            return True
        for goal, pattern in {"prove": phrases.PROVE, **phrases.GOALS}.items():
            if items.accept(pattern):
                if self.goal and goal != self.goal:
                    raise items.error(item, f"this asks to {goal}", f"Use certify {goal}.")
                self.claim(item, goal, in_aside)
                return True
        if (self.awaits_verb and items.accept(phrases.SATISFY)) or items.accept(phrases.THEN):
            self.claim(item, "then", in_aside)
            return True
        for keyword, pattern in (
            ("with", f"{phrases.ASSUME}|{phrases.SATISFY}"),
            ("for", phrases.FOR),
            ("if", phrases.CONDITION),
            ("let", phrases.INTRODUCE),
        ):
            if match := items.accept(pattern):
                is_universal = keyword == "for" and match[0] not in ("for", "over")
                self.assume(item, "for all" if is_universal else keyword)
                return True
        return False

    def claim(self, item: Item, keyword: str, in_aside: bool = False) -> None:
        if not self.goal or in_aside:
            cause = "a claim stands where only assumptions may"
            raise self.items.error(item, cause, "Write an implication as (A => B), in brackets.")
        if self.claimed():
            cause = "a second claim starts here, and a text holds one problem"
            raise self.items.error(item, cause, "Join the claims with `and`, or prove each apart.")
        self.awaits_verb = False
        self.turn(Stance.CLAIMED, keyword)

    def assume(self, item: Item, keyword: str) -> None:
        if self.units and keyword in _CONDITIONS:
            self.check_condition(item, keyword, self.units[-1])
        self.turn(Stance.ASSUMED, keyword)

    def check_condition(self, item: Item, keyword: str, last: _Unit) -> None:
        """A condition must cover the whole claim, as it does not in "A if x > 0 and B if x < 0"."""
        items = self.items
        is_new = self.joint == "." or items.before(item).tokens[0].kind == ";"
        is_new |= self.joint == "and" and last.stance is Stance.CLAIMED
        is_alike = last.keyword == keyword or (last.keyword in _CONDITIONS and not last.is_bound())
        is_second = is_alike and last.joint in ("and", ",") and not self.joint
        first = self.units[0]
        opens_with_claim = first.stance is Stance.OPEN and last.keyword in _CONDITIONS
        if (self.claimed() or (opens_with_claim and first.is_inequality())) and (
            is_new or is_second
        ):
            raise items.error(item, "it is unclear which formulas this condition covers", _REWRITE)
        is_inner = last.stance is Stance.ASSUMED or not self.goal
        is_attached = last.passage == self.passage and not self.joint and last.clause.formula
        if keyword == "if" and is_inner and is_attached and not items.sees("[^.]* then"):
            cause = "this condition could cover only the assumption before it"
            raise items.error(item, cause, "Write (A => B) if it does, or else `and`.")

    def add_clause(self) -> None:
        items, item = self.items, self.items.item
        follows = self.units and self.units[-1].passage == self.passage and not self.joint
        if (follows or self.joint == _MISSING) and item.text in (FORMULA, TERM):
            raise items.unexpected()
        clause = self.clauses.clause(self.keyword.startswith("for") and not self.joint)
        if items.item is item:
            raise items.unexpected()
        if clause.introduces:
            self.awaits_verb |= self.stance is Stance.CLAIMED
            if self.stance is not Stance.ASSUMED:
                self.turn(Stance.ASSUMED, "let")
        place = self.joint, self.keyword, self.passage, self.sentence
        self.units.append(_Unit(clause, item, self.stance, *place))
        self.joint = ""

    def choose_claim(self) -> None:
        """No word marks the claim: it opens the text, or follows a comma, a colon or a stop."""
        units = [unit for unit in self.units if not unit.clause.introduces]
        starts = [unit for unit in units if unit.joint in (",", ":", ".")]
        opening = [unit for unit in units if unit.stance is Stance.OPEN and not unit.passage]
        if self.goal != "prove":
            starts = [unit for unit in [*opening, *starts] if not unit.clause.assertions][-1:]
        else:
            starts = self.candidates(opening, starts)
        if not starts:
            raise self.items.error(self.items.ahead(-1), "the text states no claim", _REWRITE)
        passage = ([unit for unit in starts if unit.is_inequality()] or starts)[-1].passage
        first = [unit for unit in starts if unit.passage == passage][-1]
        for unit in self.units[self.units.index(first) :]:
            if unit.passage == passage:
                unit.stance = Stance.CLAIMED
        self.check_choice(first)

    def candidates(self, opening: list[_Unit], starts: list[_Unit]) -> list[_Unit]:
        if strong := [unit for unit in starts if unit.joint != ","]:
            return strong[-1:]
        later = [unit for unit in starts if unit not in opening and not unit.is_bound()]
        if opening and (not later or any(unit.is_inequality() for unit in opening)):
            return opening[:1]
        return starts

    def check_choice(self, first: _Unit) -> None:
        """Another formula that could have been the claim raises a doubt, or is refused."""
        before = self.units[: self.units.index(first)]
        names = [name[0].text for name in first.clause.subject]
        is_new = before and not any(x in unit.names() for unit in before for x in names)
        if self.goal == "prove" and first.is_bound() and is_new:
            raise self.items.error(first.item, "the text states no claim", _REWRITE)
        for unit in before:
            if unit.is_inequality() and (
                unit.joint in (",", ":", ".") or unit.stance is Stance.OPEN
            ):
                if unit.passage != first.passage and first.keyword in (*_CONDITIONS, ""):
                    cause = "it is unclear whether this is assumed or claimed"
                    raise self.items.error(unit.item, cause, _REWRITE)
                self.doubt_assumed(unit)

    def doubt_assumed(self, unit: _Unit) -> None:
        doubts.doubt(
            f"{self.written(unit)} is read as assumed",
            "put `prove that` before the claim, and join its parts with `and`",
        )

    def written(self, unit: _Unit) -> str:
        end = (unit.clause.formula or unit.item).tokens[-1].end
        return brief(self.items.source.text[unit.item.tokens[0].start : end])

    def check_shape(self) -> None:
        claimed = self.claimed()
        claim = " ".join(unit.names() or self.written(unit) for unit in claimed)
        after = self.units.index(claimed[-1]) if claimed else len(self.units)
        for place, unit in enumerate(self.units):
            before = self.units[place - 1] if place else None
            if unit.stance is not Stance.CLAIMED:
                self.check_assumed(unit, before, place > after)
            if unit.keyword.startswith("for") and not unit.joint:
                self.check_quantifier(place, claim, place > after)
            if before and unit.joint in (",", "and") and before.stance is unit.stance:
                self.check_grouping(before, unit)

    def check_assumed(self, unit: _Unit, before: _Unit | None, is_late: bool) -> None:
        clause = unit.clause
        if not clause.assertions and not (unit.is_bound() and (unit.keyword or not is_late)):
            raise self.compared_with_nothing(unit)
        is_size = re.fullmatch("[k-nN] *= *[0-9]+", self.written(unit))
        if is_late and unit.stance is Stance.OPEN and not is_size:
            cause = "it is unclear whether this is assumed or claimed"
            raise self.items.error(unit.item, cause, _REWRITE)
        if unit.joint == "," and unit.is_inequality() and before:
            if before.keyword == "for" and not before.clause.assertions:
                cause = "it is unclear whether the names before this formula belong to it"
                raise self.items.error(unit.item, cause, "Put `with` before it, or each apart.")
            if is_late and unit.keyword in _CONDITIONS:
                self.doubt_assumed(unit)

    def compared_with_nothing(self, unit: _Unit) -> InputError:
        fix = "Write a list with its comparison, as in a, b, c > 0."
        return self.items.error(unit.item, "this term is compared with nothing", fix)

    def check_quantifier(self, place: int, claim: str, is_late: bool) -> None:
        """In "let p(x) > 0 for all x", the x is bound inside the assumption."""
        unit = self.units[place]
        bound = [term[0].text for term in unit.clause.subject]
        for other in self.units[:place]:
            is_formula = other.clause.formula and not other.is_bound()
            if other.stance is Stance.CLAIMED or other.sentence != unit.sentence or not is_formula:
                continue
            is_universal = unit.keyword == "for all" and not is_late
            if any(x in other.names() and (is_universal or x not in claim) for x in bound):
                cause = f"this quantifier belongs to the assumption {self.written(other)}"
                fix = "Only the whole claim can be for all values. State the assumption without it."
                raise self.items.error(unit.item, cause, fix)

    def check_grouping(self, before: _Unit, unit: _Unit) -> None:
        if before.clause.formula and unit.clause.formula and before.is_bound() and unit.is_bound():
            shares = unit.is_described() != before.is_described()
            other = before if unit.is_described() else unit
            is_reached = other is before or before.clause.introduces
            if (
                shares
                and is_reached
                and set(unit.names().split()).isdisjoint(before.names().split())
            ):
                doubts.doubt(
                    f"the description beside {self.written(other)} is read as not covering it",
                    "repeat the description if it does",
                )
        for one in (before, unit):
            if one.clause.formula and one.clause.formula.has("or", "iff"):
                if unit.joint == "and":
                    cause = "it is unclear whether the `and` beside this binds first"
                    raise self.items.error(one.item, cause, "Add brackets.")
                doubts.doubt(
                    f"{self.written(one)} is read as ending at the comma",
                    "add brackets for another grouping",
                )

    def assertions(self, unit: _Unit) -> list[Assertion]:
        """Those of a claimed clause. An objective is a term, which may be given a name."""
        clause = unit.clause
        if self.goal == "prove":
            if all(found.meaning is descriptions.nothing for found in clause.assertions):
                raise self.compared_with_nothing(unit)
            if clause.formula and clause.assertions[1:]:
                cause = "it is unclear whether the words after this are assumed or claimed"
                raise self.items.error(clause.formula, cause, _REWRITE)
            return clause.assertions
        if not clause.assertions and len(clause.subject) == 1:
            return [Assertion(clause.subject[0])]
        name, *rest = unit.item.sides()
        others = (t for item in self.items.items for t in item.tokens if t is not name[0])
        is_named = len(rest) == len(clause.assertions) == 1 and unit.item.has("=") and is_name(name)
        if is_named and all(t.kind != "name" or name[0].text not in t.text for t in others):
            return [Assertion(rest[0])]
        raise self.items.error(unit.item, "a term is needed here", "State conditions with `for`.")

    def unnamed_triangle(self) -> list[Assertion]:
        """In a triangle, a, b, c are the sides and A, B, C the angles, unless it says otherwise."""
        clauses = self.clauses
        letters = set("".join(unit.names() for unit in self.units))
        if not (clauses.triangle or clauses.sides):
            return []
        if clauses.sides or clauses.angles:
            named = {token.text for u in self.units for token in _introduced(u)}
            for letter in sorted(letters.intersection("ABCRrSsphmΔ") - set("".join(named))):
                doubts.doubt(
                    f"{letter} is read as any real number, unrelated to the triangle",
                    "say what it is, as in `with area S` or by an equation",
                )
            return []
        names = [found for found in ("abc", "ABC") if letters.intersection(found)]
        if len(names) != 1 or letters - {" ", *names[0]} or not clauses.triangle:
            cause = "it is unclear which variables are the sides or the angles of the triangle"
            raise self.items.error(
                self.units[0].item, cause, "Write: a triangle with sides a, b, c."
            )
        of_angles = names[0] == "ABC"
        doubts.doubt(
            f"{', '.join(names[0])} are read as the {'angles' if of_angles else 'sides'} "
            "of the triangle",
            "name them, as in `a triangle with sides a, b, c`",
        )
        first = self.units[0].item.tokens[0]
        tokens = clauses.listed([[Token("name", x, first.start, first.start)] for x in names[0]])
        meaning = partial(descriptions.triangle, clauses.triangle["shape"], of_angles)
        return [Assertion(tokens, meaning)]


def _introduced(unit: _Unit) -> list[Token]:
    """The names of which an assumption says something."""
    if unit.stance is Stance.CLAIMED:
        return []
    return [token for found in unit.clause.assertions for token in found.tokens]
