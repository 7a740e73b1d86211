"""Satisfiability of SMT-LIB scripts in QF_NRA, with a certificate for `unsat`."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Answer", "solve", "solve_file"]

SUFFIXES = (".smt2", ".smt")

if TYPE_CHECKING:
    from certify.smtlib.solver import Answer, solve, solve_file
else:
    # Loaded on first use, so that checking a certificate against a script loads no solver.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.solver"), name)
