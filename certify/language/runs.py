"""Names of several letters: which are ordinary, and which may be meant as something else."""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Iterable

from certify.kernel.syntax import LETTERS
from certify.language import doubts
from certify.language.source import brief
from certify.language.symbols import GREEK, NAMED_FUNCTIONS
from certify.language.tokens import INDEX, SHIFT

_PIECE = rf"[{LETTERS}](?:{SHIFT}|{INDEX}+|_?[0-9]+|_[{LETTERS}])?"
_LETTER = re.compile(r".(?:_?[0-9]+(?:_[0-9]+)*|_.|_\{.*)?")
_GLUED = (
    rf"({'|'.join(sorted(NAMED_FUNCTIONS, key=len)[::-1])}|sqrt|abs)([0-9]*)([{LETTERS}]{{0,3}})"
)
# Names of quantities. A word that is missing here is still ordinary if it can be pronounced.
_WORDS = """
acc age amp ang arc area avg bar base bias buy cap cash cnt col cost costs cur dark day days deg den
dev dia diam diff dim dist dot drag dry end eps err exp expo far fee flow foo freq fuel gain gap gas
head heat high id idx jerk lam lat left len lhs lift load log logs lon long loss low mag mass max
mean mid min net new norm num obj off old omicron out pay pct per pitch pos pow power price prob qty
rad rank rate ratio ray ref rel res rhs risk rms roll rot row rpm run scale sd sec secs sigma sine
sink size slope speed src std step sum tank tax temp term thr time tmp tol top tot total val var vel
vol wage way width work yaw year
"""
_ORDINARY = frozenset((*_WORDS.split(), *NAMED_FUNCTIONS))
_DIFFERENCES = re.compile("d[r-z]|[Δδ].")


def is_letter(name: str) -> bool:
    """Whether it is one letter, with an index or without."""
    return len(name) == 1 or bool(_LETTER.fullmatch(name))


def is_word(name: str) -> bool:
    """Whether it is a common name of a quantity or of a Greek letter, perhaps with an index."""
    stem = re.sub("(?:_.*|[0-9]+)$", "", name)
    return stem in GREEK or stem.lower() in _ORDINARY or stem.removeprefix("var") in GREEK


def letters_of(spelling: str) -> list[str]:
    """The letters of a run, each with its index, or [] if it has other parts."""
    pieces = re.findall(_PIECE, spelling)
    return pieces if sum(map(len, pieces)) == len(spelling) else []


def glued(name: str) -> tuple[str, str, str] | None:
    """The function, the digits and the letters of a name such as sqrtx or sin2x."""
    match = re.fullmatch(_GLUED, name)
    if not match or not (match[2] or match[3]) or name.lower() in _ORDINARY:
        return None
    is_argument = len(match[3]) < 2 or set(match[3]) <= set("abcxyz")
    return (match[1], match[2], match[3]) if is_argument else None


def may_be_product(name: str, alone: Container[str]) -> bool:
    """Whether a reader could well take the name for a product, beside those that occur `alone`."""
    if is_letter(name) or is_word(name) or not (pieces := letters_of(name)):
        return False
    missing = sum(piece not in alone for piece in pieces)
    if re.search(f"_[{LETTERS}]{{2}}", name):  # x_max, but also a_ib_i
        return pieces[0] in alone or all(re.fullmatch("._[i-n]", piece) for piece in pieces)
    if len(pieces) == 2:
        is_difference = _DIFFERENCES.match(name) and (missing == 2 or name[0] != "d")
        return not is_difference or name[0] in alone
    if any(len(piece) > 1 for piece in pieces[:-1]):
        return True
    letters = sorted(piece[0] for piece in pieces)
    is_range = ord(letters[-1]) - ord(letters[0]) == len(set(letters)) - 1
    is_usual = set(letters) <= set("abcdkxyz")
    is_short = len(set(letters)) == len(letters) <= 4
    is_mute = set(letters).isdisjoint("aeiouAEIOU")
    return is_range or is_usual or (is_short and (is_mute or missing <= 1))


def doubt_names(typed: Collection[str], variables: Collection[str], has_powers: bool) -> None:
    """Name the other readings of the `typed` names, which are among the `variables`."""
    products = []
    for name in typed:
        if parts := len(name) > 2 and glued(name):
            doubts.doubt(
                f"{name} is read as one variable",
                f"write {parts[0]}({parts[1]}{parts[2]}) for the function, {_declare([name])}",
            )
        elif may_be_product(name, variables):
            products.append(name)
    if products:
        doubts.doubt(
            f"{_listed(products)} read as one variable",
            f"write {'*'.join(letters_of(products[0]))} for a product, {_declare(products)}",
        )
    if not has_powers and (powers := _lost_powers(typed, variables)):
        doubts.doubt(
            f"{_listed(powers)} read as one variable",
            f"write {powers[0][0]}^{powers[0][1]} for a power, {_declare(powers)}",
        )


def doubt_spellings(variables: Iterable[str], open_names: Container[str]) -> None:
    """x1 and x_1, or alpha and α, are probably meant as one."""
    spellings: dict[str, str] = {}
    for name in variables:
        other = spellings.setdefault(GREEK.get(name, name).replace("_", ""), name)
        if other != name and (name in open_names or other in open_names):
            doubts.doubt(
                f"{other} and {name} are two different variables",
                f"spell them alike if they are one, {_declare([other, name])}",
            )


def _lost_powers(typed: Iterable[str], variables: Collection[str]) -> list[str]:
    """Names such as a2, where the numbers do not count a family of variables."""
    numbered = [name for name in typed if re.fullmatch(".[0-9]+", name)]
    if not all(re.fullmatch(".[2-9]", name) for name in numbered):
        return []
    stems = {name[0] for name in numbered}
    letters = "".join(name for name in variables if name.isalpha() and not is_word(name))
    return numbered if len(stems) > 1 or not stems.isdisjoint(letters) else []


def _listed(names: list[str]) -> str:
    if len(names) == 1:
        return f"{names[0]} is"
    return f"{brief(', '.join(names[:-1]))} and {names[-1]} are each"


def _declare(names: list[str]) -> str:
    return f"or declare the names with `variables {brief(' '.join(names))} ...`"
