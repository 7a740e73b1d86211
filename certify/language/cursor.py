"""A parser's place in its tokens, and what it knows of the rest of the problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from certify.kernel.errors import InputError, Limits
from certify.kernel.syntax import OPERATIONS, Node
from certify.language import dots, pace
from certify.language.indices import Indices, substituted
from certify.language.source import Source, brief
from certify.language.tokens import Token
from certify.terms import trees

CLOSERS = {"(": ")", "[": "]", "{": "}", "left|": "right|", "|": "|"}
_HEAVY = 20_000  # tokens; copying and printing more of them takes a noticeable time


class Surroundings(NamedTuple):
    """What the texts of one problem share."""

    limits: Limits
    cycle: Callable[[], list[str]]  # the variables of a cyclic sum that lists none
    indices: Indices
    in_words: bool


class Cursor:
    def __init__(
        self, source: Source, tokens: list[Token], context: Surroundings, bound: Mapping[str, int]
    ) -> None:
        self.source, self.tokens, self.context = source, tokens, context
        self.limits = context.limits
        self.bound = {**context.indices.sizes, **bound}  # the value of each index
        self.place, self.token = 0, tokens[0]
        self.leaves: dict[str, Node] = {}
        self.open_dots: list[Token] = []  # those that are not filled in yet
        self.repeated = 0  # tokens that sums, lists and dots have added

    def take(self) -> Token:
        token = self.token
        if token.kind != "end":
            self.place += 1
            self.token = self.tokens[self.place]
            if self.place % 1024 == 0:
                pace.check()
        return token

    def kinds(self, count: int) -> list[str]:
        """Those of the next tokens."""
        return [token.kind for token in self.tokens[self.place : self.place + count]]

    def error(self, token: Token, cause: str, fix: str) -> InputError:
        return self.source.error(token.start, token.end, cause, fix)

    def spelling(self, first: int, last: int) -> str:
        """The text of tokens[first:last]."""
        return brief(self.source.text[self.tokens[first].start : self.tokens[last - 1].end])

    def as_term(self, node: Node, token: Token) -> Node:
        if node.op not in OPERATIONS:
            fix = "Join formulas with `and` or `or`, and check the brackets."
            raise self.error(token, "a formula stands where a term must", fix)
        return node

    def repeat(self, tokens: int) -> None:
        self.repeated += tokens
        self.limits.require("terms", self.repeated)
        pace.check(heavy=self.repeated > _HEAVY)

    def leaf(self, token: Token) -> Node:
        text = token.text
        if token.kind == "name" and (self.bound or "{" in text):
            if text in self.bound:
                return trees.number(self.bound[text])
            text = substituted(text, self.bound)
            if "{" in text:
                fix = "Write the index as a number, or state its range, as in i = 1, ..., 4."
                raise self.error(token, "this index is no natural number", fix)
        if text not in self.leaves:
            is_name = token.kind == "name"
            self.leaves[text] = (
                Node("variable", name=text) if is_name else trees.decimal(text, self.limits)
            )
        return self.leaves[text]

    def filled(self, parts: list[Node]) -> list[Node]:
        """The parts of a sum, a product or a list, with those that dots leave out."""
        if not self.open_dots or len(parts) == 1:
            return parts
        found: list[Node] = []
        for place, part in enumerate(parts):
            if not dots.is_dots(part):
                found.append(part)
                continue
            try:
                found += dots.between(found, part, parts[place + 1 :], self.repeat)
            except dots.NoPattern as reason:
                raise self.dots_error(str(reason)) from None
            self.open_dots.pop()
        return found

    def dots_error(self, reason: str) -> InputError:
        cause = f"the dots leave the terms open: {reason}"
        return self.error(self.open_dots[-1], cause, "Write all the terms out.")

    def close(self, opener: Token) -> None:
        closer = CLOSERS[opener.kind]
        if self.token.kind == "end":
            hint = " Write nested bars as abs(...)." * ("|" in closer)
            fix = f"Add the closing {closer[-1]}.{hint}"
            raise self.error(opener, f"this {opener.kind[-1]} is never closed", fix)
        if self.token.kind != closer:
            cause = f"{closer[-1]} was expected here, to close {opener.kind[-1]}"
            raise self.error(self.token, cause, "Check the brackets.")
        self.take()

    def check_comma(self, place: int) -> None:
        require_plain_comma(self.source, *self.tokens[place - 1 : place + 2])

    def outermost(self, start: int) -> list[Token]:
        """The tokens from `start` up to here that no bracket encloses."""
        found, level = [], 0
        for token in self.tokens[start : self.place]:
            level -= token.kind in (")", "]", "}")
            if not level:
                found.append(token)
            level += token.kind in ("(", "[", "{")
        return found


def require_plain_comma(source: Source, before: Token, comma: Token, after: Token) -> None:
    if before.kind == after.kind == "number" and not comma.gap and not after.gap:
        a, b = brief(before.text), brief(after.text)
        thousands = f", {a}{b} for a whole number" if len(b) == 3 and a != "0" else ""
        fix = f"Write {a}.{b} for a decimal{thousands}, or a space after a comma in a list."
        cause = f"the comma in {a},{b} could be part of a number"
        raise source.error(comma.start, comma.end, cause, fix)
