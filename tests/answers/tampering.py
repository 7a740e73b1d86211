"""What every kind of answer must withstand. It loads the trusted code alone.

The files in frozen/ are written by `certify.save`, and named KIND.anything.json.
"""

import copy
import json
from pathlib import Path

import pytest

from certify.answers.check import verify
from certify.kernel.errors import InvalidCertificate, Limits

FROZEN = Path(__file__).with_name("frozen")
GONE = object()


def stored(name):
    return json.loads((FROZEN / f"{name}.json").read_text(encoding="utf-8"))


def stored_names(*kinds):
    names = sorted(path.stem for path in FROZEN.glob("*.json"))
    return [name for name in names if not kinds or name.split(".")[0] in kinds]


def envelope(kind, problem, answer, evidence=None):
    parts = {"problem": problem, "answer": answer, "evidence": evidence or {}}
    return {"format": "certify-answer/1", "kind": kind, **parts}


def accepted(document, limits=None):
    return verify(json.dumps(document).encode(), limits or Limits())


def words(document):
    finding = accepted(document).finding
    return [*finding.problem, *finding.answer]


def rejected(document, cause=""):
    with pytest.raises(InvalidCertificate) as failure:
        accepted(document)
    assert cause in str(failure.value)


def edited(document, path, value):
    """A copy with another value, or GONE, at a path such as "answer.points.0"."""
    changed = holder = copy.deepcopy(document)
    *steps, last = path.split(".") if isinstance(path, str) else path
    for step in steps:
        holder = holder[int(step) if isinstance(holder, list) else step]
    key = int(last) if isinstance(holder, list) else last
    if value is GONE:
        del holder[key]
    else:
        holder[key] = value
    return changed


def paths(value, path=()):
    """Of each piece of a JSON value. A proof is one piece, since the kernel has its own tests."""
    if isinstance(value, list) and not any(isinstance(v, dict) and "rule" in v for v in value):
        value = dict(enumerate(value))
    for key, item in value.items() if isinstance(value, dict) else ():
        yield (*path, key)
        yield from paths(item, (*path, key))
