"""Both checkers read each frozen certificate, in every encoding that the format allows."""

import json

import pytest
import reference
from proof_json import FROZEN

from certify.kernel.check import verify
from certify.kernel.errors import Limits


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_frozen_certificates_are_accepted(path, encoding):
    text = path.read_text(encoding="utf-8")
    data = text.replace("\n", "\r\n").encode(encoding)
    given, claim = verify(data, Limits()).problem.statement
    assert {"given": list(given), "prove": claim} == json.loads(text)["statement"]
    assert reference.accepts(data)
