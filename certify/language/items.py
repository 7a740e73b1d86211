"""The items that the grammar of words reads, and the test of whether a text needs it."""

from __future__ import annotations

import re
from collections.abc import Container
from itertools import accumulate
from typing import NamedTuple

from certify.kernel.errors import InputError
from certify.kernel.syntax import COMPARISONS
from certify.language import doubts, pace, runs
from certify.language.cursor import require_plain_comma
from certify.language.source import Source
from certify.language.tokens import CLOSERS, OPENERS, Token
from certify.language.words import OPERAND_ENDS, OPERAND_STARTS, is_word, refusal

FORMULA, TERM, PREDICATE = "§", "¶", "»"
RELATIONS = (*COMPARISONS, "in")
_MARKS = {",": ",", ";": ",", ".": ".", ":": ":", "and": "and", "implies": "=>"}


class Item(NamedTuple):
    """A word, a mark of punctuation, or mathematics with no comma or `and` outside brackets."""

    text: str
    tokens: list[Token]

    def is_name(self) -> bool:
        return self.text == TERM and is_name(self.tokens)

    def sides(self) -> list[list[Token]]:
        """What stands between the relations."""
        found: list[list[Token]] = [[]]
        for token, depth in zip(self.tokens, depths(self.tokens), strict=True):
            if token.kind in RELATIONS and not depth:
                found.append([])
            else:
                found[-1].append(token)
        return found

    def has(self, *kinds: str) -> bool:
        """Whether one of these stands outside all brackets."""
        pairs = zip(self.tokens, depths(self.tokens), strict=True)
        return any(token.kind in kinds and not depth for token, depth in pairs)


def is_name(tokens: list[Token]) -> bool:
    """Whether the tokens are one variable, or the dots in a list of them."""
    if len(tokens) != 1 or tokens[0].kind not in ("name", "dots"):
        return False
    return tokens[0].kind == "dots" or not runs.may_be_product(tokens[0].text, ())


def is_constant(tokens: list[Token]) -> bool:
    return all(token.kind != "name" or token.text in ("oo", "inf") for token in tokens)


def depths(tokens: list[Token]) -> list[int]:
    """How many brackets enclose each token. A bracket does not enclose itself."""
    levels = accumulate((token.kind in OPENERS) - (token.kind in CLOSERS) for token in tokens)
    return [level - (t.kind in OPENERS) for level, t in zip(levels, tokens, strict=True)]


def has_words(tokens: list[Token], variables: Container[str], is_claim: bool) -> bool:
    """Whether the text is more than a formula: only what a formula cannot hold shows that."""
    kinds = {token.kind for token in tokens}
    if kinds & {".", ":", "forall", "triangle"}:
        return True
    for place, token in enumerate(tokens[:-1]):
        if token.kind == "name" and (
            len(token.text) > 2 or token.text.lower() in ("if", "is", "on")
        ):
            before, after = tokens[place - 1], tokens[place + 1]
            beside = (token.gap and before.kind in OPERAND_ENDS) or after.kind in OPERAND_STARTS
            is_apart = after.gap or after.kind not in ("(", "|")
            if beside and is_apart and is_word(tokens, place, variables):
                return True
    if kinds.isdisjoint(RELATIONS):
        return False
    levels = depths(tokens)
    outer = {token.kind for token, level in zip(tokens, levels, strict=True) if not level}
    if (is_claim and "implies" in outer) or ("," in outer and kinds & {"dots", "series"}):
        return True
    after_term = [k for k in range(len(tokens)) if tokens[k - 1].kind in OPERAND_ENDS]
    return any(not levels[k] and _starts_remark(tokens, k) for k in after_term)


def _starts_remark(tokens: list[Token], place: int) -> bool:
    r"""Whether a second formula follows a term, in brackets or after a gap such as \quad."""
    if tokens[place].kind in ("(", "[") and _aside(tokens, place):
        return True
    if tokens[place].gap != "$" or tokens[place].kind not in OPERAND_STARTS:
        return False
    return all(any(t.kind in RELATIONS for t in part) for part in (tokens[:place], tokens[place:]))


def _aside(tokens: list[Token], place: int) -> int:
    """Where the bracket closes, if it holds a remark such as (x > 0), or else 0."""
    level, kinds = 0, set()
    for end in range(place, len(tokens)):
        kinds.add(tokens[end].kind)
        level += (tokens[end].kind in OPENERS) - (tokens[end].kind in CLOSERS)
        if not level:
            is_part = "implies" in kinds or tokens[end + 1].kind in ("or", "implies", "iff")
            return end if kinds & {*RELATIONS, "word"} and not is_part else 0
    return 0


class Items:
    """The items of a text, and the place of the grammar in them."""

    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source = source
        self.items = [*_Cutter(source, tokens).items, Item("$", tokens[-1:])]
        self.line = "".join(f"{item.text} " for item in self.items)
        self.offsets = [0, *accumulate(len(item.text) + 1 for item in self.items)]
        self.place = 0

    @property
    def item(self) -> Item:
        return self.items[self.place]

    def ahead(self, count: int = 1) -> Item:
        return self.items[min(self.place + count, len(self.items) - 1)]

    def before(self, item: Item) -> Item:
        return self.items[self.items.index(item) - 1]

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(f"(?:{pattern})(?= )").match(self.line, self.offsets[self.place])

    def accept(self, pattern: str) -> re.Match[str] | None:
        if match := self.sees(pattern):
            self.place += match[0].count(" ") + 1
        return match

    def take(self) -> Item:
        pace.check()
        self.place += 1
        return self.items[self.place - 1]

    def error(self, item: Item, cause: str, fix: str) -> InputError:
        return self.source.error(item.tokens[0].start, item.tokens[-1].end, cause, fix)

    def unexpected(self) -> InputError:
        item = self.item
        if item.text in (FORMULA, TERM, PREDICATE):
            cause = "it is unclear how this belongs to the sentence"
            return self.error(item, cause, "Put a comma, `and`, `with` or `then` before it.")
        if item.text == "$":
            return self.error(item, "the sentence is not complete", "Complete it.")
        return refusal(self.source, item.tokens[0])


class _Cutter:
    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source, self.tokens = source, tokens
        self.items: list[Item] = []
        self.stretch: list[Token] = []
        self.has_relation = False
        self.cut(0, len(tokens) - 1)

    def cut(self, place: int, end: int) -> None:
        level = 0
        while place < end:
            token = self.tokens[place]
            if not level and token.kind in ("(", "[") and (after := self.bracket(place)):
                place = after
                continue
            if token.kind == "word" and level:
                raise refusal(self.source, token)
            if not level and (token.kind == "word" or token.kind in _MARKS):
                if token.kind == "," and place:
                    require_plain_comma(self.source, *self.tokens[place - 1 : place + 2])
                self.add(_MARKS.get(token.kind, token.text), token)
            else:
                if not level and self.starts_anew(place):
                    self.add(",", Token(",", ",", token.start, token.start + 1, "$"))
                self.stretch.append(token)
                self.has_relation |= token.kind in RELATIONS or token.text in ("psd", "false")
            level += (token.kind in OPENERS) - (token.kind in CLOSERS)
            place += 1
        self.close()

    def bracket(self, place: int) -> int:
        """The place after a remark, a label or an equation's number that starts here, or 0."""
        before, token = self.tokens[place - 1], self.tokens[place]
        kinds = [other.kind for other in self.tokens[place + 1 : place + 4]]
        is_tag = token.gap == "$" and kinds[:2] in (["number", ")"], ["*", ")"])
        if self.has_relation and is_tag and kinds[2] in ("end", ".", ",", "word"):
            return place + 3
        is_label = not self.stretch and kinds[:2] in (["name", ")"], ["number", ")"])
        if is_label and kinds[2] in OPERAND_STARTS and self.tokens[place + 3].gap:
            label = self.source.text[token.start : self.tokens[place + 2].end]
            doubts.doubt(f"{label} is read as a label", "write * after it if it is a factor")
            return place + 3
        end = _aside(self.tokens, place)
        has_word = any(other.kind == "word" for other in self.tokens[place:end])
        follows = before.kind in (*OPERAND_ENDS, ".") or (has_word and before.kind in (",", "word"))
        is_quantifier = self.tokens[place + 1].text == "forall" and before.kind in ("end", ")")
        if not (end and (follows or is_quantifier)):
            return 0
        self.add("(", token)
        self.cut(place + 1, end)
        self.add(")", self.tokens[end])
        return end + 1

    def starts_anew(self, place: int) -> bool:
        """Whether only a gap or a line break parts two formulas here."""
        token = self.tokens[place]
        if not self.stretch or (before := self.stretch[-1]).kind not in OPERAND_ENDS:
            return False
        if token.kind == "-":
            between = self.source.text[before.end : token.start]
            return self.has_relation and ("$" in between or "quad" in between)
        if token.kind not in OPERAND_STARTS:
            return False
        if token.gap == "\n" and self.has_relation:
            line = self.source.text[token.start :].partition("\n")[0]
            return bool(re.search(r"[<>=≤≥≠∈]|\\[gln]e", line))
        return token.gap == "$" or before.kind == "set"

    def add(self, text: str, token: Token) -> None:
        self.close()
        self.items.append(Item(text, [token]))

    def close(self) -> None:
        if self.stretch:
            is_open = self.stretch[0].kind in (*RELATIONS, "iff")
            kind = PREDICATE if is_open else FORMULA if self.has_relation else TERM
            self.items.append(Item(kind, self.stretch))
        self.stretch, self.has_relation = [], False
