"""Which variables a run of letters stands for, given all the texts of one problem."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile

from certify.language import doubts, pace, psd, runs
from certify.language.source import Source, brief
from certify.language.symbols import (
    GREEK,
    INFINITIES,
    NAMED_FUNCTIONS,
    SUM,
    UNKNOWN_FUNCTIONS,
    plain,
)
from certify.language.tokens import Token, is_special, name_of, unknown_function

_LETTER = re.compile(".(?:[0-9]*|_.*)")  # with an index or without
_PROSE = re.compile(
    "(?i)all|any|are|be|each|every|exists|for|forall|given|holds|if|iff|implies|is|let|over"
    "|positive|prove|real|reals|show|such|that|the|then|when|where|with"
)
_OPERAND_ENDS = ("name", "number", ")", "]", "}", "power")
_LONGEST_FACTOR = 40


class ProblemNames:
    """The names of a problem. `declared` are those of its `variables` line, in order.

    The `settled` ones are variables beyond doubt. A problem `in_words` is read as print is, where
    letters side by side are a product.
    """

    def __init__(self, declared: Sequence[str], settled: Iterable[str]) -> None:
        self.declared = dict.fromkeys(declared)
        self.settled = {*declared, *settled}
        self.in_words = False
        self.introduced: set[str] = set()  # by words such as "let a, b, c be"
        self.names = set(self.settled)
        self.values = set(self.settled)  # names that occur without a bracket after them
        self.letters = defaultdict[str, int](int)  # in how many different LaTeX runs each occurs
        self.runs: set[str] = set()

    def add_names(self, names: Iterable[str]) -> None:
        for name in names:
            self.names.add(name)
            self.values.add(name)

    def add_tokens(self, source: Source, tokens: list[Token]) -> None:
        for before, (token, after) in zip([tokens[-1], *tokens], pairwise(tokens), strict=False):
            if token.kind == "orbit":
                self.add_names(token.text.split()[2:])
            if token.kind != "name" or before.kind == "in" or is_special(token.text):
                continue
            pieces = [piece.text for piece in self.latex_pieces(source, token)]
            if len(pieces) > 1 and token.text not in self.runs:
                self.runs.add(token.text)
                for piece in set(pieces):
                    self.letters[piece] += 1
            self.names.update(pieces)
            self.values.update(pieces[:-1] if after.kind == "(" else pieces)
            if len(pieces) == 1:
                self.letters[token.text] += 2

    def is_plain(self, name: str) -> bool:
        """Whether the name is read as one variable."""
        if name in self.settled or psd.factor_of(name) or psd.is_direction(name):
            return True
        if self.declared or is_special(name):
            return False
        is_product = self.in_words and runs.may_be_product(name, self.names)
        return runs.is_letter(name) or not (is_product or self.factorisations(name))

    def factorisations(self, name: str) -> list[list[str]]:
        """Up to two ways to write the name as a product of other names."""
        if not self.declared and runs.is_word(name) and len(name) > 3:
            return []
        known = self.declared or self.names
        starts: dict[int, list[int]] = {0: [0]}  # where the last factor starts, for each way there
        for start in range(len(name)):
            if start in starts:
                for end in range(start + 1, min(len(name), start + _LONGEST_FACTOR) + 1):
                    if name[start:end] in known and end - start < len(name):
                        starts[end] = [*starts.get(end, []), *[start] * len(starts[start])][:2]
        ways = []
        for choice in range(len(starts.get(len(name), []))):
            end, factors = len(name), []
            while end:
                start = starts[end][-choice]
                factors.append(name[start:end])
                end = start
            ways.append(factors[::-1])
        return ways

    def resolve(self, source: Source, tokens: list[Token]) -> list[Token]:
        """The tokens with one variable in each name."""
        resolved: list[Token] = []
        single: set[str] = set()
        for place, token in enumerate(tokens):
            if place % 1024 == 1023:
                pace.check()
            before = tokens[place - 1]
            if token.kind == "number":
                self.check_exponent(source, token, before)
            elif token.kind == "name" and token.text[0] in "ΣΠ" and token.text not in self.declared:
                self.check_sigma(source, token, tokens[place + 1])
            elif token.kind == "[" and before.kind == "name" and not token.gap:
                self.check_index(source, token, tokens[place + 1 : place + 6])
            if token.kind != "name" or before.kind == "in":
                resolved.append(token)
            elif token.text in self.declared or (len(token.text) == 1 and not self.declared):
                resolved.append(token)
                self.check_call(source, before, token, tokens[place + 1 : place + 4])
            elif token.text.lower() in INFINITIES:
                resolved.append(token._replace(kind="infinity"))
            else:
                self.check_word(source, token)
                is_known = token.text in single and not token.latex
                pieces = [token] if is_known else self.variables(source, token)
                if len(pieces) == 1:
                    single.add(token.text)
                    self.check_spacing(source, before, token, tokens[place + 1])
                    self.check_call(source, before, token, tokens[place + 1 : place + 4])
                resolved += pieces
        return resolved

    def latex_pieces(self, source: Source, token: Token) -> list[Token]:
        """In LaTeX every letter is a variable of its own."""
        name = token.text
        if not token.latex or len(name) == 1 or self.declared or _PROSE.fullmatch(name):
            return [token]
        if name in NAMED_FUNCTIONS or name in UNKNOWN_FUNCTIONS or (name in GREEK and name[2:]):
            return [token]
        return _letters(source, token)

    def variables(self, source: Source, token: Token) -> list[Token]:
        name, pieces = token.text, self.latex_pieces(source, token)
        if len(pieces) > 3 and any(self.letters[piece.text] < 2 for piece in pieces):
            cause = f"{brief(name)} could be one variable or a product of letters"
            fix = rf"Write \cdot between them, or \mathrm{{{name}}}."
            raise source.error(token.start, token.end, cause, fix)
        if len(pieces) > 1 or self.is_plain(name):
            return pieces
        if self.declared:
            return self.declared_factors(source, token)
        pieces = _letters(source, token)
        letters = [piece.text for piece in pieces]
        are_alone = len(letters) > 1 and self.names.issuperset(letters)
        if are_alone or (self.in_words and runs.may_be_product(name, self.names)):
            is_clear = are_alone or all(len(letter) > 1 for letter in letters)
            if not is_clear or runs.is_word(name) or len(set(letters)) < len(letters):
                doubts.doubt(
                    f"{name} is read as {'*'.join(letters)}",
                    f"if it is one variable, declare it with `variables {name} ...`",
                )
            return pieces
        for way in self.factorisations(name):
            factors = brief(" ".join(dict.fromkeys(way)))
            cause = f"{brief(name)} could be one variable or a product, as {factors} also occur"
            fix = (
                f"Write {brief('*'.join(way))}, or declare `variables {factors} ...`. "
                "If it is one variable, rename or declare it."
            )
            raise source.error(token.start, token.end, cause, fix)
        return [token]

    def declared_factors(self, source: Source, token: Token) -> list[Token]:
        name, span = token.text, (token.start, token.end)
        ways = self.factorisations(name)
        if len(ways) == 1:
            gaps = [token.gap] + [""] * len(ways[0])
            return [Token("name", x, *span, gap) for x, gap in zip(ways[0], gaps, strict=False)]
        if ways:
            first, second = (brief("*".join(way)) for way in ways)
            cause = f"{brief(name)} could be {first} or {second}"
            raise source.error(*span, cause, "Write * between the factors.")
        cause = f"{brief(name)} is not among the variables {brief(' '.join(self.declared))}"
        raise source.error(*span, cause, "Correct it, or add it to the `variables` line.")

    def check_word(self, source: Source, token: Token) -> None:
        name, span = token.text, (token.start, token.end)
        if name.lower() in UNKNOWN_FUNCTIONS:
            raise source.error(*span, *unknown_function(name))
        if name.lower() == "nan":
            raise source.error(*span, f"{name} is not a number", "Write a real number.")
        if _PROSE.fullmatch(name) and token.gap and not self.factorisations(name):
            cause = f"the word `{name}` cannot stand in a formula"
            fix = "Keep only the formula here, and state conditions as givens."
            raise source.error(*span, cause, fix)

    def check_spacing(self, source: Source, before: Token, token: Token, after: Token) -> None:
        """A word that stands beside a term is more likely prose than a factor."""
        beside = (token.gap and before.kind in _OPERAND_ENDS) or after.kind in ("name", "number")
        if beside and not _LETTER.fullmatch(token.text) and token.text not in GREEK:
            cause = f"the word `{brief(token.text)}` stands beside a term with no operator"
            fix = "Write * if it is a factor. Otherwise leave it out."
            raise source.error(token.start, token.end, cause, fix)

    def check_call(
        self, source: Source, before: Token, token: Token, following: list[Token]
    ) -> None:
        """a(b + c) is a product, but f(x) is not."""
        name, kinds = token.text, [after.kind for after in following]
        if kinds[0] != "(" or name in self.values or before.text == "log_":
            return
        if name in ("f", "g", "h") or not _LETTER.fullmatch(name) or kinds[2:] in ([")"], [","]):
            cause = f"{brief(name)}(...) looks like a function, and none has this name"
            fix = f"Write the function out, or write {brief(name)}*(...) for a product."
            raise source.error(token.start, token.end, cause, fix)

    def check_sigma(self, source: Source, token: Token, after: Token) -> None:
        """The letters Σ and Π before a term are meant as a sum and a product."""
        if is_special(token.text) or after.kind in ("name", "number", "(", "[", "|", "\\frac"):
            raise source.error(token.start, token.start + 1, *SUM)

    def check_index(self, source: Source, bracket: Token, following: list[Token]) -> None:
        """a[b + c] is a product, but x[-1] and x[i + 1] are not."""
        inside = list(takewhile(lambda token: token.kind != "]", following))
        names = {token.text for token in inside if token.kind == "name"}
        if len(inside) == 1 or (len(inside) < len(following) and names <= set("ijklmn")):
            cause = "this could be an index or a factor"
            fix = "Write an index as a natural number, as in x[1], or write * before the bracket."
            raise source.error(bracket.start, bracket.end, cause, fix)

    def check_exponent(self, source: Source, token: Token, before: Token) -> None:
        """2e-3 is a number, unless e is a variable."""
        match = re.fullmatch("(.*)([eE])([-+]?)(.*)", token.text)
        if not match:
            return
        name = match[2] if match[3] else match[2] + match[4]
        if name in self.names or before.kind == "^":
            cause = f"{brief(token.text)} could be a number, or hold the variable {name}"
            number, product = (
                f"{match[1]}*10^{match[3].strip('+')}{match[4]}",
                match.expand(r"\1*\2\3\4"),
            )
            raise source.error(token.start, token.end, cause, f"Write {number} or {product}.")


def _letters(source: Source, token: Token) -> list[Token]:
    """A token for each letter of a run, with its index."""
    pieces: list[Token] = []
    start = token.start
    for letter in runs.letters_of(plain(source.text[token.start : token.end])):
        gap = "" if pieces else token.gap
        pieces.append(Token("name", name_of(letter), start, start := start + len(letter), gap))
    return pieces if len(pieces) > 1 else [token]


def family(names: Iterable[str]) -> list[str]:
    """The names in order if they are consecutive, as a b c d and x1 x2 x3 are, or else []."""
    ordered = sorted(names, key=lambda name: (len(name), name))
    if all(len(name) == 1 for name in ordered):
        stems, places = {""}, [ord(name) for name in ordered]
    else:
        stems = {name.rstrip("0123456789") for name in ordered}
        places = [int(name[len(name.rstrip("0123456789")) :][:9] or -9) for name in ordered]
    return ordered if len(stems) == 1 and all(b == a + 1 for a, b in pairwise(places)) else []
