"""Of all the proofs that are found in time, keep the one with the shortest text."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from certify.kernel.check import Verified, refute
from certify.kernel.errors import InvalidCertificate, LimitError
from certify.kernel.steps import Proof
from certify.proof.writer import encode
from certify.render.prose import text
from certify.runtime.budget import Budget
from certify.shortening.proofs import Shortener


def shortest(verified: Verified, budget: Budget) -> object:
    """The best proof as JSON, which the kernel has accepted, or None. Each is offered in turn."""
    budget.tick(heavy=True)  # neither printing nor lattice reduction watches the clock
    problem, best, least = verified.problem, None, len(text.render(verified))
    for proof in _candidates(verified, budget):
        with suppress(
            InvalidCertificate, LimitError
        ):  # it may exceed a limit that the original keeps
            data = encode(proof, problem.facts)
            if (length := len(text.render(refute(problem, data)))) < least:
                best, least = data, length
                budget.offer(best)
    return best


def _candidates(verified: Verified, budget: Budget) -> Iterator[Proof]:
    yield Shortener(verified, budget.share(0.85)).proof(verified.proof, verified.problem.facts)
