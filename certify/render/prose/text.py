"""A proof in plain text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from certify.kernel.check import Verified
from certify.kernel.elementary import Application, Law
from certify.kernel.errors import bounded_stack
from certify.kernel.steps import Block, Cases, Identity, Quotient, Root, Split, Step
from certify.kernel.syntax import Node
from certify.proof.conditions import side_conditions, stated
from certify.proof.walk import all_steps
from certify.render.prose import laws
from certify.render.prose.narrative import Line, Narrator
from certify.render.prose.sums import plain
from certify.render.prose.wrapping import WIDTH, wrapped
from certify.terms.trees import joined

_DEEPEST = 12
_SHORT_LINES, _SHORT_TERMS, _SHORT_STEPS = 30, 400, 400
_NOUNS = {
    "identity": ("identity", "identities"),
    "lemma": ("lemma", "lemmas"),
    "case": ("case", "cases"),
    "definition": ("definition", "definitions"),
    "block": ("block of squares", "blocks of squares"),
}


@bounded_stack()
def render(verified: Verified, full: bool = False) -> str:
    """The statement and the proof."""
    theorem = stated(verified.problem.statement, side_conditions(verified.problem))
    return f"{theorem}\n\n{typeset(Narrator(verified).tell(full))}"


@bounded_stack()
def summary(verified: Verified) -> str:
    lines = short_proof(verified)
    return typeset(lines) if lines else f"{outline(verified)}\n`certify show` prints it."


def short_proof(verified: Verified) -> list[Line] | None:
    """None for a proof that does not fit a screen. A large one is not even written out."""
    steps = list(all_steps(verified.proof))
    blocks = [block for step in steps if isinstance(step, Identity) for block in step.blocks]
    if len(steps) > _SHORT_STEPS or sum(map(_terms, blocks)) > _SHORT_TERMS:
        return None
    if verified.problem.characters > _SHORT_LINES * WIDTH:
        return None
    lines = Narrator(verified).tell()
    text = typeset(lines)
    return lines if text.count("\n") < _SHORT_LINES and len(text) < _SHORT_LINES * WIDTH else None


def outline(verified: Verified) -> str:
    """What the proof consists of, and which laws it uses."""
    steps = list(all_steps(verified.proof))
    blocks = [block for step in steps if isinstance(step, Identity) for block in step.blocks]
    counts = Counter(noun for step in steps for noun in _nouns(step)) + Counter(block=len(blocks))
    parts = [
        f"{counts[key]} {nouns[counts[key] > 1]}" for key, nouns in _NOUNS.items() if counts[key]
    ]
    size = max((len(block.basis) for block in blocks), default=0)
    text = f"The proof has {', '.join(parts)}{f' (the largest of size {size})' * bool(size)}."
    titles = dict.fromkeys(laws.title(step.name) for step in steps if isinstance(step, Law))
    return f"{text} It uses {'; '.join(titles)}." if titles else text


def _nouns(step: Step) -> list[str]:
    match step:
        case Identity():
            return ["identity"]
        case Split():
            return ["lemma"]
        case Cases():
            return ["case"] * len(step.branches)
        case Root() | Quotient() | Application():
            return ["definition"]
        case Law():
            return []


def _terms(block: Block) -> int:
    width = sum(len(element.terms) for element in block.basis)
    return width if block.rows is None and block.remainder is None else width * len(block.basis)


def sides(display: Node) -> tuple[Node, list[Node], str]:
    """The left side, the terms on the right, and the relation to 0 that ends a display, if any."""
    equation, relation = (display, "") if display.op == "=" else (display.args[0], display.op)
    left, right = equation.args
    return left, list(right.args) if right.op == "+" else [right], relation


def typeset(lines: list[Line]) -> str:
    return "\n".join(row for line in lines for row in _rows(line))


def _rows(line: Line) -> Iterator[str]:
    margin, first = "  " * min(line.depth, _DEEPEST), line.parts[0]
    if not (line.displayed and isinstance(first, Node)):
        words = "".join(part if isinstance(part, str) else plain(part) for part in line.parts)
        yield from wrapped(words, margin)
        return
    left, terms, relation = sides(first)
    head, margin = plain(left), margin + "    "
    rest = f"= {plain(joined('+', terms))}" + f" {relation} 0" * bool(relation)
    if len(head) > WIDTH // 8 and len(f"{margin}{head} {rest}") > WIDTH:
        yield from (*wrapped(head, margin), *wrapped(rest, margin))
    else:
        yield from wrapped(f"{head} {rest}", margin)
