"""A certificate in memory, and its file."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING

from certify.files import read_text, write_atomically
from certify.kernel import document
from certify.kernel.check import ELEMENTARY_FORMAT, FORMAT, Verified, format_of, refute, verify
from certify.kernel.errors import Limits
from certify.kernel.statement import Problem, Statement
from certify.kernel.steps import Proof
from certify.kernel.syntax import parse
from certify.proof.writer import encode, layout
from certify.runtime.budget import Budget, require_time_limit
from certify.terms.trees import is_algebraic

if TYPE_CHECKING:
    from certify.render.blocks import Block

_WIDTH = 100


class Certificate:
    """A statement with its proof. Get one from `prove` or from `Certificate.load`."""

    def __init__(self, statement: Statement, proof: object, limits: Limits) -> None:
        self._statement, self._proof, self._limits = statement, proof, limits
        self._accepted: Verified | None = None
        self.source: str | None = None  # the Lean theorem that it was read from; never saved

    @classmethod
    def from_proof(cls, problem: Problem, proof: Proof) -> Certificate:
        """Raises InvalidCertificate unless the kernel accepts the proof, as it will be saved."""
        certificate = cls(problem.statement, encode(proof, problem.facts), problem.limits)
        certificate._accepted = refute(problem, certificate._proof)
        return certificate

    @classmethod
    def load(cls, path: str | PathLike[str], limits: Limits | None = None) -> Certificate:
        """Read a certificate file, and check it."""
        limits = limits or Limits()
        data = read(path, limits)
        accepted = verify(data, limits)
        proof = document.record(document.load(data), "format statement proof")["proof"]
        certificate = cls(accepted.problem.statement, proof, limits)
        certificate._accepted = accepted
        return certificate

    @property
    def statement(self) -> Statement:
        """The givens and the claim, in canonical syntax."""
        return self._statement

    def save(self, path: str | PathLike[str]) -> None:
        """Write the file atomically."""
        write_atomically(path, self.to_json())

    def export(self, to: str, path: str | PathLike[str] | None = None) -> str:
        """The proof for coq, lean, latex, sympy, python or matrices; also written to `path`."""
        from certify.render import formats

        formats.require_target(to, path)
        return formats.write(self._verified(), to, path, self.source)

    def shorten(self, time_limit: float = 3) -> Certificate:
        """A certificate of the same statement whose text is no longer, checked like any other."""
        from certify.runtime.guard import Stopped, guarded

        seconds = require_time_limit(time_limit)
        try:
            proof = guarded(self._shortest_proof, seconds)
        except Stopped as stop:
            proof = stop.offered
        if proof is None:
            return self
        short = Certificate(self.statement, proof, self._limits)
        short.source = self.source
        return short

    def _shortest_proof(self, budget: Budget) -> object:
        from certify.shortening.contest import shortest

        budget.tick(heavy=True)  # neither printing nor lattice reduction watches the clock
        return shortest(self._verified(), budget)

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The blocks of all the identities, in the order of the proof."""
        from certify.render.blocks import blocks

        return blocks(self._verified())

    def summary(self) -> str:
        """The proof if it is short, and otherwise what it consists of."""
        from certify.render.prose import text

        return text.summary(self._verified())

    def __str__(self) -> str:
        from certify.render.prose import text

        return text.render(self._verified())

    def __repr__(self) -> str:
        claim = self.statement.prove
        return f"<Certificate of {claim if len(claim) <= _WIDTH else claim[:_WIDTH] + '...'}>"

    def _repr_latex_(self) -> str:
        from certify.render.prose import notebook

        return notebook.render(self._verified())

    def to_json(self) -> str:
        """The text of the file."""
        statement = {"given": list(self.statement.given), "prove": self.statement.prove}
        return (
            layout({"format": self._format(), "statement": statement, "proof": self._proof}) + "\n"
        )

    def _format(self) -> str:
        if self._accepted:
            return format_of(self._accepted.problem)
        trees = (
            parse(text, self._limits) for text in (*self.statement.given, self.statement.prove)
        )
        return FORMAT if all(map(is_algebraic, trees)) else ELEMENTARY_FORMAT

    def _verified(self) -> Verified:
        """The steps as the kernel read them. Whatever shows or exports a proof starts here."""
        if self._accepted is None:
            self._accepted = verify(self.to_json().encode(), self._limits)
        return self._accepted

    def __reduce__(self) -> tuple[object, ...]:
        return Certificate, (self.statement, self._proof, self._limits), {"source": self.source}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Certificate):
            return NotImplemented
        return (self.statement, self._proof) == (other.statement, other._proof)

    def __hash__(self) -> int:
        return hash(self.statement)


def read(path: str | PathLike[str], limits: Limits) -> bytes:
    """The file in UTF-8, however it was saved."""
    return read_text(path, limits).encode()
