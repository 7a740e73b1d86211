"""Exact, independently checkable proofs of polynomial inequalities."""

from importlib import import_module
from typing import TYPE_CHECKING

from certify.kernel.errors import InputError, InvalidCertificate, Limits

if TYPE_CHECKING:
    from certify.certificate import Certificate, CheckedAnswer, Theorem, check
    from certify.language.doubts import ReadingWarning
    from certify.optimize import maximize, minimize
    from certify.programs.cones.copositivity import copositive
    from certify.programs.cones.squares import is_sos
    from certify.programs.lyapunov.stability import lyapunov
    from certify.prover import prove
    from certify.results import Result, Status
    from certify.saving import save

__all__ = [
    "Certificate",
    "CheckedAnswer",
    "InputError",
    "InvalidCertificate",
    "Limits",
    "ReadingWarning",
    "Result",
    "Status",
    "Theorem",
    "check",
    "copositive",
    "is_sos",
    "lyapunov",
    "maximize",
    "minimize",
    "prove",
    "save",
]

# Loaded on first use, so that checking a certificate imports no solver.
_HOMES = {
    "Certificate": "certificate",
    "CheckedAnswer": "certificate",
    "ReadingWarning": "language.doubts",
    "Result": "results",
    "Status": "results",
    "Theorem": "certificate",
    "check": "certificate",
    "copositive": "programs.cones.copositivity",
    "is_sos": "programs.cones.squares",
    "lyapunov": "programs.lyapunov.stability",
    "maximize": "optimize",
    "minimize": "optimize",
    "prove": "prover",
    "save": "saving",
}


def __getattr__(name: str) -> object:
    if name in ("batch", "export", "optimize", "plot", "programs", "smtlib"):
        return import_module(f"certify.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'certify' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"certify.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
