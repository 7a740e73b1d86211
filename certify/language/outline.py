"""The logical shape of a problem in words: some assumptions, one claim, more assumptions.

Whatever has another shape, such as a quantifier inside an assumption, is refused.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum, auto

from certify.kernel.errors import InputError
from certify.language import descriptions, doubts
from certify.language.clauses import Clause
from certify.language.items import Item, Items, is_constant, is_name
from certify.language.source import brief
from certify.language.tokens import Token

CONDITIONS = ("if", "for", "for all")
REWRITE = "Write: Let <what is assumed>. Prove that <the claim>."


class Stance(Enum):
    OPEN = auto()  # no word says yet
    ASSUMED = auto()
    CLAIMED = auto()


@dataclass(eq=False)
class Unit:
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


class ProseOutline:
    """The clauses of a text, each with its stance."""

    def __init__(self, items: Items, goal: str) -> None:
        self.items, self.goal = items, goal
        self.units: list[Unit] = []

    def claimed(self) -> list[Unit]:
        return [unit for unit in self.units if unit.stance is Stance.CLAIMED]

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
            raise self.items.error(self.items.ahead(-1), "the text states no claim", REWRITE)
        passage = ([unit for unit in starts if unit.is_inequality()] or starts)[-1].passage
        first = [unit for unit in starts if unit.passage == passage][-1]
        for unit in self.units[self.units.index(first) :]:
            if unit.passage == passage:
                unit.stance = Stance.CLAIMED
        self.check_choice(first)

    def candidates(self, opening: list[Unit], starts: list[Unit]) -> list[Unit]:
        if strong := [unit for unit in starts if unit.joint != ","]:
            return strong[-1:]
        later = [unit for unit in starts if unit not in opening and not unit.is_bound()]
        if opening and (not later or any(unit.is_inequality() for unit in opening)):
            return opening[:1]
        return starts

    def check_choice(self, first: Unit) -> None:
        """Another formula that could have been the claim raises a doubt, or is refused."""
        before = self.units[: self.units.index(first)]
        names = [name[0].text for name in first.clause.subject]
        is_new = before and not any(x in unit.names() for unit in before for x in names)
        if self.goal == "prove" and first.is_bound() and is_new:
            raise self.items.error(first.item, "the text states no claim", REWRITE)
        for unit in before:
            if unit.is_inequality() and (
                unit.joint in (",", ":", ".") or unit.stance is Stance.OPEN
            ):
                if unit.passage != first.passage and first.keyword in (*CONDITIONS, ""):
                    cause = "it is unclear whether this is assumed or claimed"
                    raise self.items.error(unit.item, cause, REWRITE)
                self.doubt_assumed(unit)

    def doubt_assumed(self, unit: Unit) -> None:
        doubts.doubt(
            f"{self.written(unit)} is read as assumed",
            "put `prove that` before the claim, and join its parts with `and`",
        )

    def written(self, unit: Unit) -> str:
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

    def check_assumed(self, unit: Unit, before: Unit | None, is_late: bool) -> None:
        clause = unit.clause
        if not clause.assertions and not (unit.is_bound() and (unit.keyword or not is_late)):
            raise self.compared_with_nothing(unit)
        is_size = re.fullmatch("[k-nN] *= *[0-9]+", self.written(unit))
        if is_late and unit.stance is Stance.OPEN and not is_size:
            cause = "it is unclear whether this is assumed or claimed"
            raise self.items.error(unit.item, cause, REWRITE)
        if unit.joint == "," and unit.is_inequality() and before:
            if before.keyword == "for" and not before.clause.assertions:
                cause = "it is unclear whether the names before this formula belong to it"
                raise self.items.error(unit.item, cause, "Put `with` before it, or each apart.")
            if is_late and unit.keyword in CONDITIONS:
                self.doubt_assumed(unit)

    def compared_with_nothing(self, unit: Unit) -> InputError:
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

    def check_grouping(self, before: Unit, unit: Unit) -> None:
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
