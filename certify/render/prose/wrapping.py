"""Break a line of plain text between terms, as far outside the brackets as it can."""

from __future__ import annotations

import re

WIDTH = 100
_BREAK = re.compile(r"[()]| (?=[-+=<>!])|(?<![-+=<>]) ")


def wrapped(text: str, margin: str) -> list[str]:
    """A sign stays with the term after it, and no number is broken."""
    breaks, depth = [], 0
    for match in _BREAK.finditer(text):
        depth += {"(": 1, ")": -1}.get(match[0], 0)
        if match[0] == " " and match.start():
            breaks.append((match.start(), depth))
    rows, start, first, indent = [], 0, 0, margin
    while len(indent) + len(text) - start > WIDTH and first < len(breaks):
        room, last = WIDTH - len(indent), first
        while last + 1 < len(breaks) and breaks[last + 1][0] - start <= room:
            last += 1
        late = [k for k in range(first, last + 1) if breaks[k][0] - start >= room // 2] or [last]
        chosen = min(late, key=lambda k: (breaks[k][1], -k))
        rows.append(indent + text[start : breaks[chosen][0]])
        start, first, indent = breaks[chosen][0] + 1, chosen + 1, margin + "  "
    return [*rows, indent + text[start:]]
