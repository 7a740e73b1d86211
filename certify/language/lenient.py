"""The texts of one problem that are not canonical, read together."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import product

from certify.kernel.errors import Limits
from certify.kernel.syntax import OPERATIONS, Node
from certify.language import beside, descriptions, functions, items, pasting, prose, psd
from certify.language.clauses import Assertion
from certify.language.cursor import Surroundings
from certify.language.entries import Entry, variables_in
from certify.language.formulas import Parser, conjunction, givens_of
from certify.language.indices import Indices
from certify.language.names import ProblemNames, family
from certify.language.tokens import Token, ended, scan
from certify.terms import trees

_USUAL_CYCLES = ("x y z t", "x y z w", "x y z u", "α β γ δ")


@dataclass
class _Draft:
    """What one text says: first as tokens, then as trees."""

    entry: Entry
    words: prose.Prose
    in_words: bool
    has_list: bool = False  # whether a comma joins two parts of its claim
    given: list[Node] = field(default_factory=list)
    target: list[Node] = field(default_factory=list)

    def assertions(self) -> list[Assertion]:
        return [*self.words.given, *self.words.target]


def rewrite(
    entries: list[Entry],
    goal: str,
    names: ProblemNames,
    spelling: Callable[[str], str],
    limits: Limits,
) -> None:
    """Give canonical text to each entry that lacks it, or whose names are not plain."""
    first = [_draft(entry, goal, names.settled, limits) for entry in entries if entry.text is None]
    names.in_words = any(draft.in_words for draft in first)
    drafts, glyphs = _Drafts(names, limits), pasting.Glyphs()
    for draft in first:
        drafts.add(draft)
    for entry in [entry for entry in entries if entry.text is not None]:
        if entry.stays_as_typed(names):
            drafts.variables.update(entry.names)
        else:
            drafts.add(_draft(entry, goal, names.settled, limits))
    for name in drafts.variables:
        glyphs.add(name, spelling(name))
    drafts.read(glyphs)
    for draft in drafts.drafts:
        draft.entry.assumed = list(map(trees.unparse, draft.given))
    for draft in drafts.drafts:
        if draft.entry.role != "given":
            draft.entry.text = trees.unparse(_target(draft, entries))


def _target(draft: _Draft, entries: list[Entry]) -> Node:
    """Conditions that stand beside a claim join the givens."""
    entry, parts = draft.entry, draft.target
    if len(parts) != 1 and (entry.role != "claim" or any(p.op in OPERATIONS for p in parts)):
        raise entry.source.error(0, len(entry.source.text), "one target is needed", "State one.")
    if entry.role == "claim" and draft.has_list:
        given = " ; ".join(text for other in entries for text in other.givens())
        flat = [part for node in parts for part in givens_of(node)]
        claimed, assumed = beside.separated(flat, variables_in(given))
        entry.assumed = [*entry.givens(), *map(trees.unparse, assumed)]
        parts = claimed if assumed else parts
    return parts[0] if len(parts) == 1 else conjunction(parts)


def _draft(entry: Entry, goal: str, variables: Collection[str], limits: Limits) -> _Draft:
    source = entry.source
    tokens = functions.marked(scan(source, limits), variables)
    if entry.role != "term" and items.has_words(tokens, variables, entry.role == "claim"):
        if source.start:  # the keyword of its line is the first word of the sentence
            tokens = functions.marked(scan(source._replace(start=0), limits), variables)
        words = prose.read(source, tokens, "" if entry.role == "given" else goal, variables)
        for found in (words.given, words.target):
            found[:] = [one._replace(tokens=ended(one.tokens)) for one in found]
        return _Draft(entry, words, in_words=True)
    whole = [Assertion(tokens)]
    given, target = (whole, []) if entry.role == "given" else ([], whole)
    is_print = any(token.kind in ("dots", "series") for token in tokens)
    return _Draft(entry, prose.Prose(given, target, False, [], []), in_words=is_print)


class _Drafts:
    """Each text can settle a name, an index or a cycle of another."""

    def __init__(self, names: ProblemNames, limits: Limits) -> None:
        self.names, self.limits = names, limits
        self.drafts: list[_Draft] = []
        self.indices = Indices()
        self.variables: set[str] = set()

    def add(self, draft: _Draft) -> None:
        self.drafts.append(draft)
        for found in draft.assertions():
            found.tokens[:] = functions.unglued(
                found.tokens, self.names.settled, self.names.in_words
            )
            self.names.add_tokens(draft.entry.source, found.tokens)
        self.names.introduced.update(token.text for names in draft.words.lists for token in names)

    def read(self, glyphs: pasting.Glyphs) -> None:
        """Give each draft its trees."""
        for draft in self.drafts:
            self.resolve(draft, glyphs)
        for draft in self.drafts:
            for found in (draft.words.given, draft.words.target[1:] and draft.words.target):
                found[:] = [one for one in found if not self.indices.is_size(one.tokens)]
        matrices = psd.MatrixTranslation({*self.variables, *self.names.settled})
        for draft in self.drafts:
            draft.target = [n for one in draft.words.target for n in self.trees(draft, one)]
            draft.given = self.givens(draft)
            draft.has_list |= draft.words.has_list
            draft.given = [matrices.formula(node, assumed=True) for node in draft.given]
            draft.target = [matrices.formula(node, assumed=False) for node in draft.target]

    def resolve(self, draft: _Draft, glyphs: pasting.Glyphs) -> None:
        source = draft.entry.source
        for found in draft.assertions():
            found.tokens[:] = self.names.resolve(source, found.tokens)
            glyphs.add_tokens(source, [token for token in found.tokens if token.end > token.start])
            self.indices.add_tokens(found.tokens)
            for token in found.tokens:
                if token.kind == "orbit":
                    self.variables.update(token.text.split()[2:])
                elif token.kind == "name":
                    self.variables.add(token.text)
        for stated in draft.words.ranges:
            self.indices.add_range(*stated)

    def givens(self, draft: _Draft) -> list[Node]:
        found: list[Node] = []
        for one in draft.words.given:
            nodes = self.trees(draft, one)
            if any(node.op in OPERATIONS for node in nodes):
                raise draft.entry.misplaced(is_formula=False)
            for node in nodes:
                if one.meaning in (descriptions.no_two_zero, descriptions.not_all_zero):
                    found += descriptions.simplest(node, found, draft.target)
                else:
                    found += givens_of(node)
        return found

    def trees(self, draft: _Draft, found: Assertion) -> list[Node]:
        """An assertion with a free index holds for each value of it."""
        source = draft.entry.source
        nodes: list[Node] = []
        context = Surroundings(self.limits, self.cycle, self.indices, self.names.in_words)
        ranges = self.free_indices(draft, found.tokens)
        for values in product(*ranges.values()):
            parser = Parser(source, found.tokens, context, dict(zip(ranges, values, strict=True)))
            parser.repeat(len(nodes) * len(found.tokens))
            nodes += parser.whole_list() if found.meaning else [parser.whole()]
            draft.has_list |= parser.has_list and found in draft.words.target
        self.check_indices(draft, found.tokens, nodes)
        pasting.doubt_label(source, found.tokens)
        pasting.doubt_damage(source, found.tokens, self.variables)
        try:
            return found.meaning(nodes) if found.meaning else nodes
        except descriptions.Misfit as cause:
            span = found.tokens[0].start, found.tokens[-1].end
            raise source.error(*span, str(cause), "Correct the list.") from None

    def free_indices(self, draft: _Draft, tokens: list[Token]) -> dict[str, range]:
        lowers = [token.text.split(";")[1] for token in tokens if token.kind == "series"]
        if "" in lowers or (draft.entry.role in ("objective", "term") and not draft.words.given):
            return {}
        letters = self.indices.free(token.text for token in tokens if token.kind == "name")
        free = [x for x in letters if not any(x in _letters(lower) for lower in lowers)]
        return {x: values for x in free if (values := self.indices.values(x))}

    def check_indices(self, draft: _Draft, tokens: list[Token], nodes: list[Node]) -> None:
        if not self.indices.in_use:
            return
        left = {part.name for node in nodes for part in trees.walk(node)}
        letters = set(self.indices.free(self.variables)).difference("mn")
        for token in (token for token in tokens if token.kind == "name" and token.text in left):
            if letters.intersection([token.text, *self.indices.free([token.text])]):
                cause = "this index has no range here"
                fix = "Put brackets around all that a sum covers, or add `for i = 1, ..., 4`."
                raise draft.entry.source.error(token.start, token.end, cause, fix)

    def cycle(self) -> list[str]:
        """The variables of a cyclic sum that lists none, or [] unless they are plainly a family."""
        if declared := list(self.names.declared):
            return declared if len(declared) > 1 and family(declared) else []
        lists = {tuple(t.text for t in names) for d in self.drafts for names in d.words.lists}
        if any("..." in names or not all(map(str.isidentifier, names)) for names in lists):
            return []
        if found := family(self.variables):
            return found if len(found) > 2 or tuple(found) in lists else []
        lists = {names for names in lists if len(names) > 2}
        names = list(lists.pop()) if len(lists) == 1 else []
        return names if family(names) or " ".join(names) in _USUAL_CYCLES else []


def _letters(limit: str) -> str:
    for command in ("leqslant", "leq", "le", "lt", "neq", "ne", "not"):
        limit = limit.replace(f"\\{command}", " ")
    return limit.partition("=")[0] if "<" not in limit and "!" not in limit else limit
