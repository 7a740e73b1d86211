"""A problem in words, cut into words, punctuation and stretches of mathematics."""

from __future__ import annotations

import re
from collections.abc import Container
from itertools import accumulate, takewhile
from typing import NamedTuple

from certify.kernel.errors import InputError
from certify.kernel.syntax import COMPARISONS
from certify.language import pace, phrases, runs
from certify.language.source import Source, brief
from certify.language.symbols import INFINITIES, UNKNOWN_FUNCTIONS
from certify.language.tokens import CLOSERS, OPENERS, Token

OPERAND_ENDS = ("name", "number", "pi", "set", "power", "degree", ")", "]", "}", "|", "right|")
OPERAND_STARTS = (
    *("name", "number", "pi", "fraction", "function", "orbit", "series", "radical", "not"),
    *("sqrt", "abs", "min", "max", "\\sqrt", "\\frac", "(", "[", "{", "|", "left|"),
)
_OPERATORS = ("+", "-", "*", "/", "^", *COMPARISONS)
_WINDOW = 24  # tokens of the longest phrase
_VALUE = "(?:[0-9]+|[k-nN](?: [-+] [0-9]+)?)"
_LIST = rf"(?P<values>[0-9]+(?: , [0-9]+)*)(?:(?: ,)? dots(?: ,)? (?P<last>{_VALUE}))?"
_RANGES = [
    rf"(?P<open>\( )?(?:(?:for|forall|where|with) )?(?:{phrases.UNIVERSAL} )?{body}(?(open) \))"
    for body in (
        f"(?P<index>[i-l]) = {_LIST}",
        rf"(?P<index>[i-l]) in \{{ {_LIST} \}}",
        f"(?P<values>[0-9]+) <= (?P<index>[i-l]) <= (?P<last>{_VALUE})",
    )
]
_LABEL = (
    rf"(?:\^ )?(?:{phrases.LABELS})(?: [0-9.]+)*(?: [.:)])?(?: \^)?(?: [.:])?"
    r"|(?:\( )?(?:[a-z]|[ivx]+|[0-9.]+) \)(?= [a-z]{2})|[0-9]+\.(?: ?[0-9.]+)?(?= [a-z]{2})"
)


class IndexRange(NamedTuple):
    letter: str
    first: str
    last: str


def refusal(source: Source, token: Token) -> InputError:
    """For a word that is unknown, or out of place."""
    word = brief(source.text[token.start : token.end])
    cause, fix = phrases.REFUSED.get(word.lower()) or (
        f"{'the word ' * word.isalpha()}`{word}` is not understood here",
        "Say it with a formula, or leave it out if the claim does not depend on it.",
    )
    return source.error(token.start, token.end, cause, fix)


def is_word(tokens: list[Token], place: int, variables: Container[str]) -> bool:
    """Whether a name is a word that is understood, as `by` is not in ax + by."""
    before, token, after = tokens[place - 1], tokens[place], tokens[place + 1]
    word = token.text.lower()
    if token.kind != "name" or word not in phrases.VOCABULARY or token.text in variables:
        return False
    if before.kind in (*_OPERATORS, "{") and token.gap != "$" and word not in phrases.NUMBERS:
        return False
    if after.kind in ("*", "/", "^", "power", "}") and after.gap != "$":
        return False
    if len(word) > 2 or word == "if":
        return bool(token.gap) or before.kind not in OPERAND_ENDS
    if after.kind in _OPERATORS and after.gap != "$":
        is_sign = after.kind == "-" and after.gap and not tokens[place + 2].gap
        return bool(is_sign) or (word in ("be", "is") and before.kind in ("name", "word"))
    is_apart = after.gap or after.kind in (",", ".", ":", "end")
    return bool(is_apart and (token.gap or before.kind in ("end", ",", ".", "(")))


def _spelt(token: Token) -> str:
    return token.text.lower() if token.kind in ("word", "name", "number") else token.kind


def _match(pattern: str, tokens: list[Token], place: int) -> tuple[re.Match[str] | None, int]:
    """A phrase that starts here, and the place after it."""
    line = "".join(f"{_spelt(token)} " for token in tokens[place : place + _WINDOW])
    match = re.match(f"(?:{pattern})(?= )", line)
    return match, place + (match[0].count(" ") + 1 if match else 0)


class Lexer:
    """Tells words from names, and turns each phrase that is a symbol into that symbol."""

    def __init__(self, source: Source, tokens: list[Token], variables: Container[str]) -> None:
        self.source, self.variables = source, variables
        self.ranges: list[IndexRange] = []
        self.tokens = tokens[_match(_LABEL, tokens, 0)[1] :]
        self.split_stops()
        self.join_compounds()
        self.open_binders()
        self.take_ranges()
        self.mark_words()
        self.mark_short_words()
        self.replace_symbols()
        self.refuse_unknown_words()

    def split_stops(self) -> None:
        """The point of `abc = 1. Prove` ends a sentence."""
        found = []
        for token in self.tokens:
            if token.kind == "number" and token.text.endswith("."):
                found.append(token._replace(text=token.text[:-1], end=token.end - 1))
                token = Token(".", ".", token.end - 1, token.end)
            found.append(token)
        self.tokens = found

    def join_compounds(self) -> None:
        found, place = [], 0
        while place < len(self.tokens):
            token, end = self.tokens[place], place
            if token.kind == "name" and token.text.isalpha():
                match, end = _match(rf"{phrases.COMPOUNDS}|s \. t(?: \.)?", self.tokens, place)
                if match:
                    word = re.sub("[^a-z]", "", match[0])
                    token = Token("word", word, token.start, self.tokens[end - 1].end, token.gap)
            found.append(token)
            place = max(end, place + 1)
        self.tokens = found

    def open_binders(self) -> None:
        """A leading `∀ a b : ℝ,` as Lean has it, or `∀x (...)` as logic has."""
        tokens = self.tokens
        names = list(takewhile(lambda token: token.kind == "name", tokens[1:]))
        if tokens[0].kind != "forall" or not names:
            return
        joint, *rest = tokens[len(names) + 1 :]
        listed = [tokens[0], names[0]]
        for name in names[1:]:
            listed += [joint._replace(kind=",", text=","), name]
        if joint.kind == ":" and rest[0].text in list("RNZQC") and rest[1].kind == ",":
            domain = rest[0]._replace(kind="set", text="") if rest[0].text == "R" else rest[0]
            self.tokens = [*listed, joint._replace(kind="in", text="in"), domain, *rest[1:]]
        elif joint.kind == "(" and joint.gap and len(names) == 1 and _closes_last(rest):
            self.tokens = [*listed, joint._replace(kind=":", text=":"), *rest[:-2], rest[-1]]

    def take_ranges(self) -> None:
        """Take out each `for i = 1, ..., 4` and `for all i`."""
        subscripts = "".join(t.text.partition("_")[2] for t in self.tokens if t.kind == "name")
        if not re.search("[i-l]", subscripts):
            return
        found, place = [], 0
        while place < len(self.tokens):
            end = self.range_end(place, subscripts)
            found += [self.tokens[place]] * (end == place)
            place = max(end, place + 1)
        self.tokens = found

    def range_end(self, place: int, subscripts: str) -> int:
        pace.check()
        for pattern in _RANGES:
            match, end = _match(pattern, self.tokens, place)
            if match and match["index"] in subscripts:
                values = [int(value[:9]) for value in match["values"].split(" , ")]
                if values == list(range(values[0], values[0] + len(values))):
                    last = (match["last"] or str(values[-1])).replace(" ", "")
                    self.ranges.append(IndexRange(match["index"], str(values[0]), last))
                    return end
        bare = f"(?:for {phrases.UNIVERSAL}|forall) (?P<index>[i-l])(?= [a-z]{{2}}| [,.:)])"
        match, end = _match(bare, self.tokens, place)
        return end if match and match["index"] in subscripts else place

    def mark_words(self) -> None:
        tokens = self.tokens
        for place, token in enumerate(tokens[:-1]):
            is_extremum = token.kind in ("min", "max") and tokens[place + 1].text == "of"
            if is_word(tokens, place, self.variables) or is_extremum or token.kind == "true":
                tokens[place] = token._replace(kind="word", text=token.text.lower())
            elif token.kind in ("forall", "triangle"):
                is_repeated = tokens[place - 1].text == token.kind == "triangle"
                tokens[place] = token._replace(kind="word", text="" if is_repeated else token.kind)
        self.tokens = [token for token in tokens if token.text or token.kind != "word"]

    def mark_short_words(self) -> None:
        """Those that are also symbols or names: or, not, in, a, I, a count, and ABC."""
        tokens = self.tokens
        for place in reversed(range(len(tokens) - 1)):
            token = tokens[place]
            if word := self.short_word(place):
                tokens[place] = token._replace(kind="word", text=word)

    def short_word(self, place: int) -> str:
        before, token, after = self.tokens[place - 1], *self.tokens[place : place + 2]
        text = token.text
        if token.kind == "name" and re.fullmatch("[A-Z]{3}", text):
            is_named = _match(f"(?:be|is) {phrases.TRIANGLE}", self.tokens, place + 1)[0]
            return "corners" if before.text == "triangle" or is_named else ""
        if text == "0" and after.kind in ("word", ",", ".", ")", "end"):
            return "zero" if before.text in ("is", "are", "all", "both", "simultaneously") else ""
        if after.kind != "word" and not (token.kind == "in" and after.text == "a"):
            return "i" if text == "I" and before.text in ("can", "do", "would") else ""
        if token.kind in ("or", "not", "in"):
            return token.kind
        if token.kind == "number" and before.text in ("be", "are") and text in list("23456789"):
            return phrases.NUMBERS[int(text)]
        if text == "I" and after.text in ("want", "need", "have", "would", "am", "prove", "show"):
            return "i"
        return "a" if text in ("a", "A") and self.is_article(place) else ""

    def is_article(self, place: int) -> bool:
        """As in `let a be a real` and `for a positive x`, but not in `for a positive`."""
        if self.tokens[place + 1].gap == "$" and self.tokens[place + 1].text != "triangle":
            return False
        adjective = f"(?:{'|'.join(phrases.SIGNS.values())}|real|given|fixed)"
        noun = f"number|constant|parameter|variable|{phrases.MEASURES}|sum|product"
        if _match(f"(?:{adjective} )*(?:{noun})|{phrases.TRIANGLE}", self.tokens, place + 1)[0]:
            return True
        match, end = _match(f"{adjective}(?: {adjective})*", self.tokens, place + 1)
        follows_verb = self.tokens[place - 1].text in ("be", "is")
        return bool(match) and (follows_verb or self.tokens[end].kind == "name")

    def replace_symbols(self) -> None:
        found: list[Token] = []
        place = 0
        while place < len(self.tokens):
            token, end = self.tokens[place], place
            if token.kind == "word":
                pace.check()
                symbol, end = self.symbol(place, found[-2:])
                found += self.only_variable(token, found) if symbol.kind == "in" else []
                token = symbol
            found.append(token)
            place = max(end, place + 1)
        self.tokens = found

    def only_variable(self, word: Token, before: list[Token]) -> list[Token]:
        """The `for x` that is understood in `x^2 <= x on [0, 1]`."""
        stretch = takewhile(lambda token: token.kind not in ("word", ",", "and"), reversed(before))
        if word.text != "on" or all(token.kind not in COMPARISONS for token in stretch):
            return []
        names = {token.text for token in self.tokens if token.kind == "name"} - {"e", "oo"}
        if len(names) != 1:
            cause = "it is unclear which variables lie in this set"
            raise self.source.error(word.start, word.end, cause, "Write: for x in [0, 1].")
        return [word._replace(text="for"), Token("name", names.pop(), word.start, word.start, " ")]

    def symbol(self, place: int, before: list[Token]) -> tuple[Token, int]:
        token = self.tokens[place]
        for kind, pattern in phrases.SYMBOLS.items():
            match, end = _match(pattern, self.tokens, place)
            if match:
                return Token(kind, kind, token.start, self.tokens[end - 1].end, " "), end
        earlier = " ".join(map(_spelt, before))
        is_value = re.search(
            "(?:[<>=]| to|(?:sum|product|perimeter|squares)(?: is| of)?)$", earlier
        )
        if is_value and token.text in phrases.NUMBERS and self.tokens[place + 1].text != "of":
            return token._replace(kind="number", text=str(phrases.NUMBERS.index(token.text))), place
        return token, place

    def refuse_unknown_words(self) -> None:
        """A long name is a variable only where an operator, or its other uses, show it."""
        tokens = self.tokens
        operands = {
            token.text
            for place, token in enumerate(tokens[:-1])
            if token.kind == "name" and _is_operand(tokens[place - 1], token, tokens[place + 1])
        }
        letters = {token.text for token in tokens if token.kind == "name" and not token.text[1:]}
        for token in tokens:
            name = token.text
            if token.kind == "word" and name in phrases.NOT_REAL:
                raise refusal(self.source, token)
            if token.kind != "name" or runs.is_letter(name) or name in self.variables:
                continue
            is_symbol = name.lower() in INFINITIES or name in UNKNOWN_FUNCTIONS or runs.glued(name)
            is_product = letters.issuperset(name) or not name.isalpha() or not name.isascii()
            if not (name in operands or runs.is_word(name) or is_product or is_symbol):
                raise refusal(self.source, token)


def _closes_last(tokens: list[Token]) -> bool:
    """Whether the bracket before these tokens closes at their end."""
    levels = list(accumulate((t.kind in OPENERS) - (t.kind in CLOSERS) for t in tokens[:-1]))
    return -1 in levels and levels.index(-1) == len(levels) - 1


def _is_operand(before: Token, token: Token, after: Token) -> bool:
    """Whether a name touches an operator, a bracket or a number. A sign may follow any word."""
    if before.kind in (*_OPERATORS, "function", "orbit", "series") and token.gap != "$":
        return True
    if not token.gap and before.kind in (*OPERAND_ENDS, "{", "radical"):
        return True
    if after.kind == "(" or after.kind == "|":
        return not after.gap
    return after.kind in (*_OPERATORS, "power", "}") and after.gap != "$"
