"""One theorem, from its text to a statement of ours that holds exactly when it does."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from certify.kernel.errors import Limits, bounded_stack
from certify.kernel.statement import Statement
from certify.kernel.syntax import Node
from certify.language.doubts import doubt
from certify.language.lean.commands import NOTATIONS, Command, Declaration, commands
from certify.language.lean.conventions import Total
from certify.language.lean.discrete import Collapse
from certify.language.lean.elaboration import Elaborator, Environment, is_type
from certify.language.lean.lexer import Lexeme
from certify.language.lean.meaning import Meaning, Variable
from certify.language.lean.parser import Binder, Syntax, SyntaxParser
from certify.language.lean.printing import LeanText
from certify.language.lean.typed import Numbers, Quantified
from certify.language.source import Source, brief


class Insertions(NamedTuple):
    """The places in a theorem's source at which a hypothesis can be added."""

    colon: int
    conclusion: Syntax  # after the leading ∀ and →


class Translation(NamedTuple):
    """`statement` has no open side condition. `given` and `claim` are in Lean's meaning."""

    name: str  # empty for an example
    source: str  # the commands that bear on the theorem, and the theorem up to its `:=`
    signature: str  # its binders, its colon and its type, without comments
    opens: tuple[str, ...]
    hypotheses: tuple[str, ...]  # the binders that are hypotheses
    intros: tuple[str, ...]  # of the leading ∀ and →, with "_" for a hypothesis
    statement: Statement
    values: dict[str, str]  # for each variable of the statement, the real Lean term that it is
    notes: tuple[str, ...]  # where the statement does not look like the theorem
    given: tuple[Node, ...]
    claim: Node
    variables: dict[str, Variable]
    conditions: tuple[Node, ...]  # where these hold, no convention is needed
    collapses: tuple[Collapse, ...]
    insertions: Insertions

    def printer(self) -> LeanText:
        return LeanText({name: variable.real() for name, variable in self.variables.items()})


@bounded_stack()
def translate(declaration: Declaration, limits: Limits) -> Translation:
    *context, theorem = commands(declaration.source)
    above = declaration.source.count("\n", 0, theorem.words[0].start)
    origin = f"{theorem.words[0].text} {declaration.name}".strip()
    source = Source(declaration.source, origin, max(declaration.line - above, 0))
    words = theorem.words[1 + bool(declaration.name) :]
    parser = SyntaxParser(source, words, limits)
    binders, colon = parser.binders(), parser.word.start
    parser.expect(":")
    body = parser.expression()
    parser.expect("")
    inherited = _section_variables(context, theorem, source, limits)
    elaborator = Elaborator(source, _environment(context, source))
    with elaborator.bound([*inherited, *binders]) as bound:
        typed = elaborator.proposition(body)
    meaning = Meaning(source, limits, {word.text for word in words})
    whole = Quantified(True, body, (*elaborator.unbound.values(), *bound), typed)
    given, claim = meaning.theorem(whole)
    total = Total(given, meaning.taken | meaning.variables.keys(), limits)
    statement = total.statement(given, claim)
    values = {name: variable.real() for name, variable in meaning.variables.items()}
    printer = LeanText(dict(values))
    values |= {name: printer.real(term).text for name, term in total.stands_for.items()}
    intros, conclusion = _introductions(body)
    return Translation(
        name=declaration.name,
        source=declaration.source,
        signature=_without_comments(words, source.text),
        opens=elaborator.environment.opens,
        hypotheses=tuple(each.name.text for each in binders if _is_hypothesis(each)),
        intros=intros,
        statement=statement,
        values=values,
        notes=_notes(meaning.variables, values, total),
        given=tuple(given),
        claim=claim,
        variables=meaning.variables,
        conditions=tuple(total.open),
        collapses=tuple(meaning.integers.collapses.values()),
        insertions=Insertions(colon, conclusion),
    )


def _environment(context: list[Command], source: Source) -> Environment:
    opens, defined, auto_implicit = list[str](), set[str](), True
    for command in context:
        keyword, *rest = (word.text for word in command.words)
        if keyword == "open":
            opens += [word.text for word in command.words[1:] if word.kind == "name"]
        elif keyword == "def":
            defined.update(rest)
        elif keyword == "set_option":
            auto_implicit = rest[-1] != "false"
        elif keyword in NOTATIONS:
            taken = f"`{brief(command.text(source.text), 60)}` is not applied to the theorems"
            doubt(taken, "if it changes their notation, write them in Mathlib's")
    return Environment(tuple(opens), frozenset(defined), auto_implicit)


def _section_variables(
    context: list[Command], theorem: Command, source: Source, limits: Limits
) -> list[Binder]:
    """Lean gives a theorem those that it mentions or that are included, and an example all."""
    groups: list[list[Lexeme]] = []
    included: set[str] = set()
    for command in context:
        keyword, *rest = (word.text for word in command.words)
        if keyword == "variable":
            groups += _groups(command.words[1:])
        elif keyword in ("include", "omit"):
            included = included.union(rest) if keyword == "include" else included.difference(rest)
    mentioned, is_example = (
        {word.text for word in theorem.words},
        theorem.words[0].text == "example",
    )
    binders: list[Binder] = []
    for group in reversed(groups):
        texts = [word.text for word in group]
        if texts[0] != "[" and (is_example or not (mentioned | included).isdisjoint(_names(texts))):
            parser = SyntaxParser(source, group, limits)
            binders[:0] = [
                each
                for each in parser.binders()
                if is_example or each.name.text in included or not _is_hypothesis(each)
            ]
            parser.expect("")
            mentioned.update(texts)
    return binders


def _names(group: list[str]) -> list[str]:
    return group[1 : group.index(":") if ":" in group else -1]


def _groups(words: list[Lexeme]) -> list[list[Lexeme]]:
    groups: list[list[Lexeme]] = []
    depth = 0
    for word in words:
        if not depth:
            groups.append([])
        groups[-1].append(word)
        depth += (word.text in tuple("({[⦃")) - (word.text in tuple(")}]⦄"))
    return groups


def _is_hypothesis(binder: Binder) -> bool:
    return binder.type is not None and not is_type(binder.type)


def _introductions(body: Syntax) -> tuple[tuple[str, ...], Syntax]:
    names = []
    while body.form in ("∀", "→"):
        for binder in body.binders:
            names += [binder.name.text, "_"] if binder.predicate else [binder.name.text]
        names += ["_"] * (body.form == "→")
        body = body.args[-1]
    return tuple(names), body


def _without_comments(words: list[Lexeme], text: str) -> str:
    gaps = (" " * (left.end < right.start) for left, right in pairwise([words[0], *words]))
    return "".join(gap + text[word.start : word.end] for gap, word in zip(gaps, words, strict=True))


def _notes(variables: dict[str, Variable], values: dict[str, str], total: Total) -> tuple[str, ...]:
    renamed = [f"{name} is {each.lean}" for name, each in variables.items() if name != each.lean]
    notes = [brief(", ".join(renamed), 200)] if renamed else []
    if added := [f"{name} is {text}" for name, text in values.items() if name not in variables]:
        notes.append(f"{brief(', '.join(added), 200)}, with Lean's value at every point")
    if any(condition.op == ">=" for condition in total.open):
        notes.append("max, min and abs give Lean's value outside a function's domain")
    if any(variable.kind is Numbers.RATIONAL for variable in variables.values()):
        notes.append("the variables in ℚ are taken as real, which claims more")
    return tuple(notes)
