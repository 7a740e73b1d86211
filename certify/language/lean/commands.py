"""A Lean file as its theorems, each with the commands that bear on its meaning."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from certify.kernel.errors import InputError, Limits
from certify.language.lean.lexer import Lexeme, lexemes
from certify.language.source import visible

Role = Literal["theorem", "context", "definition", "begin", "end", "modifier", "other"]

NOTATIONS = (
    *("notation", "notation3", "infix", "infixl", "infixr", "prefix", "postfix"),
    *("macro", "macro_rules", "syntax", "elab", "elab_rules", "instance"),
)
_WORDS: dict[Role, tuple[str, ...]] = {
    "theorem": ("theorem", "lemma", "example"),
    "context": ("open", "variable", "include", "omit", "set_option", *NOTATIONS),
    "definition": ("def", "abbrev", "axiom", "opaque", "structure", "inductive", "class"),
    "begin": ("section", "namespace"),
    "end": ("end",),
    "modifier": ("@[", "private", "protected", "noncomputable", "local", "scoped", "nonrec"),
    "other": ("import", "module", "public", "universe", "attribute", "#check", "#eval"),
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words}
_ROLES |= {"#print": "other", "#align": "other"}
_KEYWORD = re.compile(r"\b(?:theorem|lemma|example)\b")
_OPENING, _CLOSING = tuple("([{⦃⟨"), tuple(")]}⦄⟩")


class Declaration(NamedTuple):
    """One theorem, without its proof. `source` can be read alone: its context comes first."""

    name: str  # empty for an example
    source: str
    line: int  # of the theorem in its file


class Command(NamedTuple):
    role: Role
    words: list[Lexeme]

    def text(self, whole: str) -> str:
        return whole[self.words[0].start : self.words[-1].end]


def is_theorem(text: str) -> bool:
    """Whether the text is Lean, and not a formula or a problem in words."""
    if ":" not in text or not _KEYWORD.search(text):
        return False
    with suppress(InputError):
        text = visible(text)
        first = next(lexemes(text), None)
        return bool(first and first.text in _ROLES) and any(map(_is_declaration, commands(text)))
    return True  # only Lean has the comment that was left open


def _is_declaration(command: Command) -> bool:
    keyword, *rest = command.words
    if command.role != "theorem" or not any(word.text == ":" for word in rest):
        return False
    return rest[0].text in (*_OPENING, ":") if keyword.text == "example" else rest[0].kind == "name"


def commands(text: str) -> Iterator[Command]:
    """Keywords are reserved in Lean, so no proof hides one. A theorem ends before its proof."""
    command, depth, in_proof = None, 0, False
    for word in lexemes(text):
        if word.text in _ROLES:
            if command:
                yield command
            command, depth, in_proof = Command(_ROLES[word.text], [word]), 0, False
        elif command and not in_proof:
            depth += (word.text in _OPENING) - (word.text in _CLOSING)
            ends = word.text in (":=", "by", "where") and depth <= 0
            in_proof = ends and command.role in ("theorem", "definition")
            if not in_proof:
                command.words.append(word)
    if command:
        yield command


def declarations(text: str, limits: Limits) -> list[Declaration]:
    """The theorems of a file, in order. Their statements are not read yet."""
    limits.require("size", len(text))
    text, context = visible(text), _FileScope()
    found, line, counted, size = [], 1, 0, 0
    for command in commands(text):
        if command.role == "theorem":
            start = command.words[0].start
            line, counted = line + text.count("\n", counted, start), start
            named = command.words[0].text != "example" and len(command.words) > 1
            source = "\n".join([*context.lines(command), command.text(text)])
            limits.require("size", size := size + len(source))
            found.append(Declaration(command.words[1].text if named else "", source, line))
        context.follow(command, text)
    if not found:
        raise InputError("the Lean text has no theorem, lemma or example")
    return found


class _FileScope:
    """The commands in force, by section, and the names that the file has defined."""

    def __init__(self) -> None:
        self.sections: list[list[str]] = [[]]
        self.once: list[str] = []  # `open Real in`
        self.defined: set[str] = set()

    def lines(self, theorem: Command) -> list[str]:
        used = dict.fromkeys(word.text for word in theorem.words[1:] if word.text in self.defined)
        scoped = [line for section in self.sections for line in section]
        return [*(f"def {name}" for name in used), *scoped, *self.once]

    def follow(self, command: Command, text: str) -> None:
        words = [word.text for word in command.words]
        match command.role:
            case "context":
                self.note(command, words, text)
            case "definition":
                self.defined.update(words[1:2])
                self.once = []
            case "begin":
                is_namespace = words[0] == "namespace"
                self.sections.append([f"open {name}" for name in words[1:2] if is_namespace])
            case "end":
                self.sections = self.sections[:-1] or self.sections
            case "theorem" | "other":
                self.once = []
            case "modifier":
                pass

    def note(self, command: Command, words: list[str], text: str) -> None:
        if words[0] == "set_option" and words[1:2] != ["autoImplicit"]:
            return
        if words[0] == "instance" and {"ℝ", "Real"}.isdisjoint(words):
            return
        if words[-1] == "in":
            self.once.append(command._replace(words=command.words[:-1]).text(text))
        elif "in" not in words or words[0] not in ("open", "set_option"):  # else inside a proof
            self.sections[-1].append(command.text(text))
