"""From text, problem files, matrices and SymPy objects to canonical syntax."""

from importlib import import_module
from typing import TYPE_CHECKING

from certify.terms.trees import unparse as unparse

if TYPE_CHECKING:
    from certify.language.matrices import matrix as matrix
    from certify.language.matrices import read_matrix as read_matrix
    from certify.language.reader import Task as Task
    from certify.language.reader import givens as givens
    from certify.language.reader import polynomial as polynomial
    from certify.language.reader import read_problem as read_problem
    from certify.language.reader import statement as statement
    from certify.language.reader import task as task
    from certify.language.reader import term as term
    from certify.language.reader import terms as terms
    from certify.language.reader import variable as variable
    from certify.language.sympy_forms import to_sympy as to_sympy
else:
    # Loaded on first use, so that checking a certificate loads no reader.
    _HOMES = {
        "matrices": ("matrix", "read_matrix"),
        "sympy_forms": ("to_sympy",),
        "reader": (
            *("Task", "givens", "polynomial", "read_problem"),
            *("statement", "task", "term", "terms", "variable"),
        ),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
