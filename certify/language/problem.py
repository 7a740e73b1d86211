"""The texts and objects of one problem, read together, since each can settle a name of another."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from certify.kernel.errors import Limits, bounded_stack
from certify.kernel.syntax import Node, parse
from certify.language import doubts, euler, runs
from certify.language.entries import Canonical, Entry, Role, variables_in
from certify.language.layout import declaration, declared_names
from certify.language.names import ProblemNames
from certify.language.objects import Objects
from certify.language.source import Source, typed
from certify.terms import trees

Texts = tuple[str, ...]


@bounded_stack()
def read(
    goal: str,
    targets: Sequence[object],
    given: Sequence[object],
    variables: Sequence[Source],
    limits: Limits,
    known: Iterable[str] = (),
) -> tuple[Texts, Texts]:
    """The targets and the givens in canonical syntax. Without a `goal`, the targets are terms."""
    problem = _JointReading(goal, limits, set(known))
    role: Role = "term" if not goal else "claim" if goal == "prove" else "objective"
    for value in targets:
        problem.add(role, f"the {role}", value)
    variables = list(variables)
    for number, value in enumerate(given, 1):
        origin = f"given {number}" if len(given) > 1 else "the given"
        if isinstance(value, str) and (line := declaration(Source(value, origin))):
            variables.append(line)
        else:
            problem.add("given", origin, value)
    return problem.read([name for line in variables for name in declared_names(line, limits)])


class _JointReading:
    def __init__(self, goal: str, limits: Limits, known: set[str]) -> None:
        self.goal, self.limits, self.known = goal, limits, known
        self.objects = Objects(limits)
        self.entries: list[Entry] = []
        self.evaluated: list[str] = []  # the givens that SymPy has turned into `true`
        self.has_typed_target = False

    def add(self, role: Role, origin: str, value: object) -> None:
        if isinstance(value, str | Source):
            self.has_typed_target |= role != "given"
        else:
            node = self.objects.tree(value, origin, role)
            self.evaluated += [origin] * (role == "given" and type(value).__name__ == "BooleanTrue")
            value = Canonical(trees.unparse(node))
        source = value if isinstance(value, Source) else Source(typed(value), origin)
        self.entries.append(Entry(role, source, isinstance(value, Canonical)))

    def read(self, declared: list[str]) -> tuple[Texts, Texts]:
        for entry in self.entries:
            entry.try_canonical(self.limits, declared)
        self.known.update(name for e in self.entries if e.is_settled for name in e.names)
        fixed = {*self.known, *declared}
        names = ProblemNames(declared, self.known)
        names.add_names(name for entry in self.entries for name in entry.names)
        if not all(entry.stays_as_typed(names) for entry in self.entries):
            from certify.language import lenient  # canonical text must start fast

            lenient.rewrite(self.entries, self.goal, names, self.objects.spelling, self.limits)
        targets = [entry.target() for entry in self.entries if entry.role != "given"]
        given = [text for entry in self.entries for text in entry.givens()]
        variables = variables_in(" ; ".join([*targets, *given]))
        if "e" in variables and not declared and "e" not in (*fixed, *names.introduced):
            targets, given = self.with_euler(targets, given, variables, names.in_words)
        if not declared:
            loose = [name for name in variables if name not in fixed]
            has_powers = any("^" in text for text in (*targets, *given))
            runs.doubt_names(loose, {*variables, *fixed}, has_powers)
            runs.doubt_spellings(variables, {*loose, *self.objects.symbols})
        self.doubt_evaluated(variables, bool(targets))
        given += [text for text in self.objects.assumptions() if text not in given]
        return tuple(map(Canonical, targets)), tuple(map(Canonical, given))

    def with_euler(
        self, targets: list[str], given: list[str], variables: list[str], in_words: bool
    ) -> tuple[list[str], list[str]]:
        def tree(text: str) -> Node:
            return parse(text, self.limits)

        def rewritten(text: str) -> str:
            has_e = "e" in variables_in(text)
            return trees.unparse(euler.with_constant(tree(text))) if has_e else text

        if euler.is_constant([*map(tree, targets)], [*map(tree, given)], variables, in_words):
            return list(map(rewritten, targets)), list(map(rewritten, given))
        return targets, given

    def doubt_evaluated(self, variables: list[str], has_target: bool) -> None:
        """Where every variable comes as a symbol, its sign comes with it, and nothing is lost."""
        has_symbols = has_target and not self.has_typed_target
        if self.evaluated and not (has_symbols and self.objects.symbols.keys() >= set(variables)):
            doubts.doubt(
                f"{self.evaluated[0]} is read as `true`, to which SymPy evaluates x > 0 at once "
                "for a positive symbol x",
                'write it as text, such as "x > 0", to keep the condition',
            )
