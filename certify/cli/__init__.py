"""The `certify` command. Each command is a module with `configure(parser)` and `run(arguments)`."""

from __future__ import annotations

import argparse
import gc
import io
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NoReturn

from certify.kernel.errors import InputError, InvalidCertificate
from certify.runtime import garbage

# What each command does, and an example. Only the module of the chosen one is loaded.
COMMANDS = {
    "prove": (
        "prove or refute an inequality",
        "'x*y + 1 > 0' --given 'x^2 + y^2 <= 1' -o disc.json",
    ),
    "minimize": ("enclose a global minimum", "'x + y' --given 'x^2 + y^2 <= 2'"),
    "maximize": ("enclose a global maximum", "'x*y' --given 'x^2 + y^2 <= 1'"),
    "check": (
        "verify certificates and answer files",
        "disc.json --claim 'x*y + 1 > 0' --given 'x^2 + y^2 <= 1'",
    ),
    "show": ("explain a certificate or an answer file", "disc.json"),
    "export": ("translate a certificate for another tool", "disc.json --to coq -o Disc.v"),
    "batch": ("prove many claims, in parallel", "rows.jsonl -o results --jobs 4"),
    "lyapunov": ("find a Lyapunov function", "'x = -x + y' 'y = -x - y^3'"),
    "copositive": ("decide whether a matrix is copositive", "horn.csv"),
    "sdp": ("enclose the optimum of a semidefinite program", "problem.dat-s"),
    "lean": ("write the Lake package that has the Lean tactic", "certify-lean"),
}
_STATUSES = """exit status:
  0  proved, valid or bounded
  1  refuted, invalid, infeasible or unbounded
  2  bad input, input past a limit, or bad usage
  3  unknown"""
_ESCAPE = "\0"  # no argument can hold it


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. Without `argv`, the process is the command."""
    if argv is not None:
        return _flushed(list(argv))
    garbage.collect_seldom()
    status = _flushed(sys.argv[1:])
    gc.freeze()  # or else the exit walks through all that was imported, several times
    return status


def _flushed(words: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(words)
        print(end="", flush=True)
        return status
    except KeyboardInterrupt:
        print("certify: interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        # Python flushes once more on exit, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 141
        place = error.filename or "standard output"
        print(f"certify: cannot write {place}: {error.strerror or error}", file=sys.stderr)
        return 2


def _run(words: list[str]) -> int:
    try:
        if words[:1] == ["help"]:
            words = [*words[1:2], "--help"]
        if not words or words[0] not in COMMANDS:
            return _without_command(words)
        return _command(words[0], words[1:])
    except SystemExit as stop:  # how argparse ends after --help
        return int(stop.code or 0)
    except InputError as error:
        return _failure(words, "error", str(error), 2)
    except InvalidCertificate as error:
        return _failure(words, "invalid", f"invalid certificate: {error}", 1)
    except MemoryError:
        return _failure(words, "error", "the input needs more memory than there is", 2)
    except OSError:
        raise
    except Exception as error:
        # Python's own status for this is 1, which would read as "refuted".
        if "-v" in words or "--verbose" in words:
            sys.excepthook(type(error), error, error.__traceback__)
        return _failure(words, "unknown", f"internal error (-v shows where): {error!r}", 3)


def _failure(words: list[str], status: str, reason: str, code: int) -> int:
    print(f"certify: {reason}", file=sys.stderr)
    if "--json" in words:
        print(json.dumps({"status": status, "reason": reason}))
    return code


def _without_command(words: list[str]) -> int:
    if words[:1] == ["--version"]:
        from importlib.metadata import version

        print(f"certify {version('certify')}")
        return 0
    if words and words[0] not in ("-h", "--help"):
        from difflib import get_close_matches

        close = get_close_matches(words[0].lower(), COMMANDS, 1)
        hint = f"did you mean `{close[0]}`?" if close else f"choose from {', '.join(COMMANDS)}"
        raise InputError(f"{words[0][:40]!r} is not a command: {hint}")
    commands = "\n".join(f"  {name:<12}{summary}" for name, (summary, _) in COMMANDS.items())
    print(
        "usage: certify COMMAND ...   (certify COMMAND --help, certify --version)\n\n"
        "Exact, independently checkable proofs of polynomial inequalities.\n\n"
        f"commands:\n{commands}\n\nexample:\n  certify prove {COMMANDS['prove'][1]}\n"
        f"  certify check disc.json\n\n{_STATUSES}",
        file=sys.stdout if words else sys.stderr,
    )
    return 0 if words else 2


def _command(name: str, words: list[str]) -> int:
    module = import_module(f"certify.cli.{name}")
    summary, example = COMMANDS[name]
    parser = _CommandParser(
        prog=f"certify {name}",
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=f"example:\n  certify {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    module.configure(parser)
    parser.epilog = f"{parser.epilog}\n\n{_STATUSES}"
    return _carry_out(module.run, parser.read(words))


def _carry_out(run: Callable[[argparse.Namespace], int], arguments: argparse.Namespace) -> int:
    """Whatever reads input for a command, its doubts end in `arguments.doubts`, and are shown."""
    from certify.cli import options
    from certify.language import doubts

    options.require_save(arguments)
    with doubts.collect(getattr(arguments, "strict", False)) as arguments.doubts:
        try:
            return run(arguments)
        finally:
            for line in arguments.doubts:
                print(f"warning: {line}", file=sys.stderr)


class _CommandParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized") and " --" not in message:
            message += "; put quotes around each formula, and --given before each given"
        elif unknown := re.match("unrecognized.*? (--[-a-z]+)", message):
            from difflib import get_close_matches

            for close in get_close_matches(unknown[1], self._option_string_actions, 1):
                message += f"; did you mean {close}?"
        raise InputError(f"{message.replace(_ESCAPE, '')}\nSee `{self.prog} --help`.")

    def read(self, words: list[str]) -> argparse.Namespace:
        """A word such as -x^2 is a value, though it starts as an option does."""
        end = words.index("--") if "--" in words else len(words)
        escaped = [word if self.is_option(word) else _escaped(word) for word in words[:end]]
        arguments = self.parse_intermixed_args([*escaped, *map(_escaped, words[end + 1 :])])
        return argparse.Namespace(**{k: _unescaped(v) for k, v in vars(arguments).items()})

    def is_option(self, word: str) -> bool:
        pattern = r"--[a-z][-a-z]+(=.*)?|-[0-9]*\.?[0-9]+"  # argparse knows negative numbers
        return word in self._option_string_actions or bool(re.fullmatch(pattern, word, re.DOTALL))


def _escaped(word: str) -> str:
    return _ESCAPE + word if word.startswith("-") and word != "-" else word


def _unescaped(value: object) -> object:
    if isinstance(value, list):
        return list(map(_unescaped, value))
    return value.removeprefix(_ESCAPE) if isinstance(value, str) else value
