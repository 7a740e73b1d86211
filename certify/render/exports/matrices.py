"""Matrices: a folder of rational files for each block, and a manifest of how they add up."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from certify.algebra.polynomials import rename
from certify.kernel.check import Verified
from certify.kernel.elementary import Application, Law
from certify.kernel.errors import InputError
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Fact, Or
from certify.kernel.steps import Block, Cases, Identity, Proof, Quotient, Root, Split, Step
from certify.kernel.syntax import Node
from certify.proof.conditions import side_conditions
from certify.proof.walk import subproofs
from certify.proof.writer import layout
from certify.render import trees
from certify.render.blocks import factors
from certify.render.exports.notation import Names
from certify.terms.trees import renamed, unparse

MANIFEST = "manifest.json"
_FORMAT = "certify-matrices/1"
_OWN = re.compile(r"block-\d+(/((basis|multiplier)\.txt|(gram|permutation|L|D)\.csv))?")
_EXPLANATION = {
    "identity": "strict + sum(multiplier * basis' * gram * basis over its blocks)"
    " + sum(multiplier * equation over its multiples) = 0",
    "block": "gram[permutation[i], permutation[j]] = (L * D * L')[i, j], counting from 0",
    "contradiction": "strict > 0, each block's multiplier >= 0 and each equation = 0",
}


class _Folder:
    def __init__(self, verified: Verified) -> None:
        self.problem, self.proof = verified.problem, verified.proof
        self.names = Names(self.problem.variables, "E E1 I N O Q S")  # constants in SymPy
        self.files: dict[str, str] = {}
        self.definitions: dict[str, str] = {}
        self.identities: list[object] = []
        self.count = 0

    def folder(self) -> dict[str, str]:
        statement = self.problem.statement
        variables = {short: name for name, short in self.names.of.items()}
        for name, term in trees.written(self.problem).items():
            self.define(name, term)
        proof = self.branch(self.proof)
        manifest = {
            "format": _FORMAT,
            "statement": {"given": list(statement.given), "prove": statement.prove},
            "side_conditions": side_conditions(self.problem),
            "explanation": _EXPLANATION,
            "variables": variables,
            "definitions": self.definitions,
            "proof": proof,
            "identities": self.identities,
        }
        return {MANIFEST: layout(manifest) + "\n", **self.files}

    def define(self, name: str, term: Node) -> str:
        text = unparse(renamed(term, self.names.of))
        self.definitions[self.names.define(name)] = text
        return self.names.of[name]

    def branch(self, proof: Proof) -> list[object]:
        return list(map(self.step, proof))

    def step(self, step: Step) -> object:
        match step:
            case Identity():
                self.identities.append(self.identity(step))
                return {"identity": len(self.identities) - 1}
            case Split():
                return {"lemma": self.fact(step.atom), "otherwise": self.branch(step.otherwise)}
            case Cases():
                cases = [
                    {"suppose": list(map(self.fact, case)), "proof": self.branch(inner)}
                    for case, inner in subproofs(step)
                ]
                return {"cases": cases}
            case Law():
                return {"law": step.name, "gives": list(map(self.fact, step.facts))}
            case Root() | Quotient() | Application():
                return {"define": self.define(step.name, trees.definition(step, {}))}

    def fact(self, fact: Fact) -> str:
        if isinstance(fact, Or):
            cases = (" and ".join(map(self.fact, case)) or "not false" for case in fact.cases)
            return f"({' or '.join(cases)})"
        return f"{self.text(fact.polynomial)} {fact.relation} 0"

    def identity(self, step: Identity) -> object:
        strict = [f"({self.text(a.polynomial)}){'^2' * (a.relation == '!=')}" for a in step.strict]
        atoms = [*step.strict, *(a for b in step.blocks for a in b.facts)]
        atoms += [equation for _, equation in step.multiples]
        return {
            "facts": list(map(self.fact, dict.fromkeys(atoms))),
            "strict": "*".join([str(step.weight), *strict]),
            "blocks": [self.block(block) for block in step.blocks if block.basis],
            "multiples": [
                {"multiplier": self.text(multiplier), "equation": self.text(equation.polynomial)}
                for multiplier, equation in step.multiples
            ],
        }

    def block(self, block: Block) -> str:
        self.count += 1
        name, (permutation, lower, diagonal) = f"block-{self.count}", factors(block)
        size = range(len(diagonal))
        product = "*".join(f"({self.text(atom.polynomial)})" for atom in block.facts)
        tables: dict[str, Iterable[Iterable[object]]] = {
            "basis.txt": ([self.text(element)] for element in block.basis),
            "multiplier.txt": [[product or "1"]],
            "gram.csv": block.gram().tolist(),
            "permutation.csv": [permutation],
            "L.csv": lower.tolist(),
            "D.csv": ([diagonal[i] if i == j else 0 for j in size] for i in size),
        }
        for file, rows in tables.items():
            self.files[f"{name}/{file}"] = "".join(",".join(map(str, row)) + "\n" for row in rows)
        return name

    def text(self, polynomial: Polynomial) -> str:
        return str(rename(polynomial, self.names.of))


def render(verified: Verified) -> dict[str, str]:
    """The text of each file, by its path in the folder."""
    return _Folder(verified).folder()


def require_replaceable(path: str | os.PathLike[str]) -> Path:
    """The folder must be new, empty, or hold an earlier export and nothing else."""
    name = os.fspath(path)
    if name in ("", "-") or "\0" in name:
        raise InputError("the matrices are a folder of files: name the folder with -o or path=")
    target = Path(os.path.realpath(name))
    try:
        if not target.parent.is_dir():
            raise InputError(f"cannot write {name}: no such folder as {target.parent}")
        if target.exists() and not target.is_dir():
            raise InputError(f"cannot write the folder {name}: a file has that name")
        if target.exists() and any(target.iterdir()) and not _is_export(target):
            raise InputError(f"the folder {name} holds other files: name a new or empty folder")
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror}") from None
    return target


def _is_export(folder: Path) -> bool:
    manifest = folder / MANIFEST
    if not manifest.is_file() or _FORMAT.encode() not in manifest.read_bytes()[:100]:
        return False
    others = (entry for entry in folder.rglob("*") if entry != manifest)
    return all(_OWN.fullmatch(entry.relative_to(folder).as_posix()) for entry in others)


def write(files: dict[str, str], path: str | os.PathLike[str]) -> None:
    """Build the folder beside its place and move it there, so that a failure loses nothing."""
    target = require_replaceable(path)
    try:
        work = Path(tempfile.mkdtemp(prefix=".certify-", dir=target.parent))
        new, old = work / "new", work / "old"
        try:
            for name, text in files.items():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                (new / name).write_bytes(text.encode())
            if target.exists():
                target.rename(old)
            new.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
            shutil.rmtree(work, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}") from None
