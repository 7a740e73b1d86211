"""The errors that users see, and the limits on input."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class InputError(ValueError):
    """The input is malformed, unsupported, or past a limit."""


class LimitError(InputError):
    """The input is past one of the `Limits`."""


class ParseError(InputError):
    """A text is not in canonical syntax."""


class InvalidCertificate(ValueError):
    """The certificate does not prove its statement."""


class Limits(NamedTuple):
    """Bounds on the input, so that a tiny text cannot ask for unbounded time or memory."""

    size: int = 100_000_000  # bytes of one file
    nesting: int = 200  # brackets in a formula, or branches in a proof
    degree: int = 10_000
    digits: int = 100_000  # of one numerator or denominator
    terms: int = 1_000_000  # of one expanded polynomial, or entries of one Gram triangle
    work: int = 1_500_000  # operations on terms, beyond a fixed number for each character read

    def require(self, name: str, needed: int) -> None:
        allowed: int = getattr(self, name)
        if needed > allowed:
            raise LimitError(
                f"the input is past the limit on {name} ({allowed}); "
                f"raise it with --limit {name}=N or limits=certify.Limits({name}=N)"
            )


@contextmanager
def bounded_stack() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError(
            "the input is past the limit on nesting that Python's stack sets"
        ) from None
