"""The sets after `in`: intervals, finite sets, parts of the real line, and their unions."""

from __future__ import annotations

import re

from certify.kernel.syntax import COMPARISONS, Comparison, Node
from certify.language import doubts
from certify.language.sums import SumParser
from certify.language.symbols import KINDS
from certify.language.tokens import Token
from certify.terms import trees

# Alternatives, each of which lists the relations in which a member stands to some bounds.
Domain = list[list[tuple[Comparison, Node]]]

_FIX = "Write x in [0, 1], x in (0, oo), x in {0, 1}, x in R or x in R^+."
_MARKS = str.maketrans({"⁺": "^+", "⁻": "^-", "₊": "_+", "₋": "_-", "₀": "_0", "{": "", "}": ""})
_SIGNS: dict[str, Comparison] = {
    **dict.fromkeys(("+", "++", "*+"), ">"),
    **dict.fromkeys(("-", "*-"), "<"),
    "+0": ">=",
    "-0": "<=",
    "*": "!=",
}


class SetParser(SumParser):
    def domain(self, depth: int) -> Domain:
        self.limits.require("nesting", depth)
        cases = self.one_set(depth)
        while self.token.kind == "union":
            self.take()
            cases += self.one_set(depth)
        return cases

    def point(self) -> list[Node]:
        """The names of (x, y) in (x, y) in R^2, if that is what follows."""
        if self.token.kind != "(":
            return []
        end = self.place + 1
        while self.tokens[end].kind == "name" and self.tokens[end + 1].kind == ",":
            end += 2
        rest = [token.kind for token in self.tokens[end : end + 3]]
        if end == self.place + 1 or rest != ["name", ")", "in"]:
            return []
        names = self.tokens[self.place + 1 : end + 1 : 2]
        self.place, self.token = end + 2, self.tokens[end + 2]
        return list(map(self.leaf, names))

    def power_of_domain(self, depth: int, dimension: int) -> Domain:
        first, cases, exponent = self.token, self.one_set(depth), ""
        while self.token.kind in ("^", "{", "number", "}", "power"):
            exponent += self.take().text
        if exponent.strip("^{}") != str(dimension):
            cause = f"a point with {dimension} coordinates needs a power of a set"
            raise self.error(first, cause, f"Write for instance [0, 1]^{dimension}.")
        return cases

    def one_set(self, depth: int) -> Domain:
        opener = self.take()
        if opener.kind == "set":
            return [self.part_of_line(opener)]
        if opener.text == "reals":
            return [[]]
        if opener.kind not in ("(", "[", "{"):
            raise self.error(opener, "this set is not understood; all variables are real", _FIX)
        ends = self.members(opener, depth)
        finite = [end for end in ends if end is not None]
        if opener.kind == "{" and finite == ends:
            self.close(opener)
            return [[("=", end)] for end in self.filled(finite)]
        if len(ends) != 2 or opener.kind == "{" or self.token.kind not in (")", "]"):
            raise self.error(opener, "an interval has two ends, between brackets", _FIX)
        relations: list[Comparison] = [
            ">=" if opener.kind == "[" else ">",
            "<=" if self.take().kind == "]" else "<",
        ]
        return [[(op, end) for op, end in zip(relations, ends, strict=True) if end is not None]]

    def part_of_line(self, token: Token) -> list[tuple[Comparison, Node]]:
        """What the marks on R say."""
        marks = re.sub(r"\\(?:left|right)", "", token.text.translate(_MARKS)).replace(r"\ast", "*")
        marks = re.sub(r"(?:\\setminus|\\backslash|[-∖\\])\\?0\\$|(?<![_^])[-∖\\]0$", "*", marks)
        signs = re.sub("[_^]", "", marks)
        relation = COMPARISONS.get(KINDS.get(signs[:-1], "")) or _SIGNS.get("".join(sorted(signs)))
        if signs and not relation:
            raise self.error(token, "this set is not understood", _FIX)
        if marks in ("_+", "_-"):
            doubts.doubt(f"R{marks} is read without 0", f"write x {relation}= 0 to include it")
        return [(relation, trees.number(0))] if relation else []

    def members(self, opener: Token, depth: int) -> list[Node | None]:
        ends, commas = [self.end_of_set(depth, "-")], []
        while self.token.kind in (",", ";"):
            commas.append(self.place)
            self.take()
            ends.append(self.end_of_set(depth, "+"))
        separators = {(self.tokens[k].kind, bool(self.tokens[k + 1].gap)) for k in commas}
        if len(separators) > 1 or (opener.kind != "{" and len(ends) > 2):
            for comma in commas:
                self.check_comma(comma)
        return ends

    def end_of_set(self, depth: int, sign: str) -> Node | None:
        """A member or an end, or None for the infinity of this sign."""
        kinds = self.kinds(2)
        if kinds == [sign, "infinity"]:
            self.take()
        elif (sign, kinds[0]) != ("+", "infinity"):
            token = self.token
            return self.as_term(self.term(depth), token)
        self.take()
        return None
