"""A problem in words: the phrases that say which clauses are assumed, and which are claimed."""

from __future__ import annotations

from collections.abc import Container
from functools import partial
from typing import NamedTuple

from certify.language import descriptions, doubts, phrases
from certify.language.clauses import Assertion, ClauseReader
from certify.language.formulas import arrow_between_terms
from certify.language.items import FORMULA, TERM, Item, Items, is_name
from certify.language.outline import CONDITIONS, REWRITE, ProseOutline, Stance, Unit
from certify.language.source import Source, brief
from certify.language.tokens import Token
from certify.language.words import IndexRange, Lexer

_MISSING = "missing"  # the joint after a bracket, until a mark follows


class Prose(NamedTuple):
    given: list[Assertion]
    target: list[Assertion]  # the parts of the claim, or the objective
    has_list: bool  # whether a comma joins two parts of the claim
    lists: list[list[Token]]  # the lists of names that it introduces
    ranges: list[IndexRange]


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


class _Sentences(ProseOutline):
    def __init__(self, items: Items, goal: str) -> None:
        super().__init__(items, goal)
        self.clauses = ClauseReader(items)
        self.stance, self.joint, self.keyword = Stance.OPEN, "", ""
        self.passage = self.sentence = 0
        self.has_arrow = False
        self.awaits_verb = False  # as after "prove that all positive x"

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
        if "(" in keywords and not keywords.isdisjoint(CONDITIONS):
            cause = "it is unclear what the condition in these brackets covers"
            raise self.items.error(closer, cause, REWRITE)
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
        if self.units and keyword in CONDITIONS:
            self.check_condition(item, keyword, self.units[-1])
        self.turn(Stance.ASSUMED, keyword)

    def check_condition(self, item: Item, keyword: str, last: Unit) -> None:
        """A condition must cover the whole claim, as it does not in "A if x > 0 and B if x < 0"."""
        items = self.items
        is_new = self.joint == "." or items.before(item).tokens[0].kind == ";"
        is_new |= self.joint == "and" and last.stance is Stance.CLAIMED
        is_alike = last.keyword == keyword or (last.keyword in CONDITIONS and not last.is_bound())
        is_second = is_alike and last.joint in ("and", ",") and not self.joint
        first = self.units[0]
        opens_with_claim = first.stance is Stance.OPEN and last.keyword in CONDITIONS
        if (self.claimed() or (opens_with_claim and first.is_inequality())) and (
            is_new or is_second
        ):
            raise items.error(item, "it is unclear which formulas this condition covers", REWRITE)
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
        self.units.append(Unit(clause, item, self.stance, *place))
        self.joint = ""

    def assertions(self, unit: Unit) -> list[Assertion]:
        """Those of a claimed clause. An objective is a term, which may be given a name."""
        clause = unit.clause
        if self.goal == "prove":
            if all(found.meaning is descriptions.nothing for found in clause.assertions):
                raise self.compared_with_nothing(unit)
            if clause.formula and clause.assertions[1:]:
                cause = "it is unclear whether the words after this are assumed or claimed"
                raise self.items.error(clause.formula, cause, REWRITE)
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


def _introduced(unit: Unit) -> list[Token]:
    """The names of which an assumption says something."""
    if unit.stance is Stance.CLAIMED:
        return []
    return [token for found in unit.clause.assertions for token in found.tokens]
