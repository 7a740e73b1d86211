"""The words and symbols of a lenient text."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from certify.kernel.errors import InputError, Limits
from certify.kernel.syntax import LETTERS, LONGEST_NAME, NAME
from certify.language import pace
from certify.language.source import Source, brief
from certify.language.symbols import (
    GREEK,
    INFINITIES,
    KINDS,
    NAMED_FUNCTIONS,
    REFUSALS,
    SUBSCRIPTS,
    SUPERSCRIPTS,
    UNKNOWN_FUNCTIONS,
    plain,
)

INDEX = (
    rf"(?:_\{{\ *[{LETTERS}0-9]+(?:\ *,\ *[{LETTERS}0-9]+)*\ *\}}"
    rf"|\[\ *(?:[0-9]+|[i-n])(?:\ *,\ *(?:[0-9]+|[i-n]))*\ *\]|[₀-₉]+)"
)
SHIFT = r"_\{\ *[a-z0-9]{1,9}(?:\ *[-+]\ *[a-z0-9]{1,9}){1,4}\ *\}"  # an index such as i + 1
OPENERS, CLOSERS = ("(", "[", "{"), (")", "]", "}")
_FONT = r"\\(?:text|textrm|textit|textbf|emph|mathrm|mathit|mathbb|mbox|operatorname)"
_SIZE = r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])"
_LIMIT = r"(?:\{[^{}]{0,80}\}|\([^()]{0,80}\)|[0-9]+|[A-Za-z])"
# Compiled on first use, as canonical text never needs it.
_SCANNER = rf"""(?x)
    (?P<gap>\$|\\[][()\\]|\\q?quad(?![A-Za-z])|\[/?(?:tex|math)\]
      |\\(?:begin|end|label|tag|hspace)\*?\{{[^{{}}]{{0,80}}\}})
  | (?P<bar>{_SIZE}\ *(?:\||\\[lr]?vert(?![A-Za-z])))
  | (?P<space>\s+|\\[ ,;:!]|(?:{_SIZE}(?:\ *\.)?)
      |\\(?:displaystyle|textstyle|nonumber|notag|noindent)(?![A-Za-z]))
  | (?P<dots>\.{{2,}}|\.\ \.\ \.|\*\*\*)
  | (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
  | (?P<orbit>
      (?:(?:\\?sum|\\?prod|[∑∏ΣΠ])(?:\\(?:no)?limits)?\ ?_?\ ?(?P<brace>\{{)?\ ?
        (?:(?P<font>{_FONT}\ ?\{{)|\\rm\ )?|(?=(?:cyc|sym)[(\[]))
      (?:cyc(?:lic|l)?|sym(?:metric|m)?)(?![A-Za-z0-9_])\.?(?(font)\}})
      (?:\ ?(?(brace)[(\[]|\[)(?P<cycle>[^][()]*,[^][()]*)[])])?(?(brace)\ ?\}})
      (?:\^\{{\}})?)
  | (?P<series>
      (?:\\(?:sum|prod)(?![A-Za-z])|[∑∏]|(?:sum|prod|[ΣΠ])(?=_[{{(][^}})]*[=<]))
      (?:\\(?:no)?limits)?(?:\ ?\^(?P<above>{_LIMIT}))?
      (?:\ ?_(?P<lower>{_LIMIT}))?(?:\ ?\^(?P<upper>{_LIMIT}))?)
  | (?P<degree>\^\\circ|\^\{{\\circ\}})
  | (?P<logarithm>\\log\ ?_|log_(?=[{{(]))
  | (?P<word>(?i:and|or|not|in|min|max|abs|sqrt|true|false|pi)(?![{LETTERS}0-9_]))
  | (?P<text>{_FONT}\ ?\{{(?P<content>[^{{}}]{{0,400}})\}}{INDEX}*)
  | (?P<name>[{LETTERS}](?:[{LETTERS}0-9]|_(?!\{{))*(?:{SHIFT}|{INDEX}*))
  | (?P<greek>\\(?:var)?(?P<letter>{"|".join(GREEK)}|ell)(?![A-Za-z])
      (?P<index>_[0-9]+|_[A-Za-z]|{SHIFT}|{INDEX})?)
  | (?P<power>[⁺⁻]?[⁰¹²³⁴-⁹]+)
  | (?P<fraction>[¼-¾⅐-⅞])
  | (?P<symbol>\\not\ ?=|\\[A-Za-z]+|\\[{{}}|]|<(?:==?|-)>|==>|--?>|\*\*|[<>=!:\u0338]=|<>
      |=[<>]|&&|(?<=\ )\|\|(?=\ )|\{{,\}}|.)
"""
_ZERO = r"\ *(?:\\left)?\\?\{\ *0\ *(?:\\right)?\\?\}"
_SIGN = r"(?:\+\+?|-|\*|\\ast|0|(?:[<>]=?|[≥≤≠]|\\[gln]e(?:q|qslant)?|\\[gl]t)\ *0)"
# The real numbers, or a part of them. It is looked for only where a set may stand.
_REALS = rf"""(?x)
    (?:\{{?\\(?:mathbb|Bbb|mathbf|mathrm)\ ?(?:\{{\ ?R\ ?\}}|(?P<open>\{{)?R)(?:\}}(?=[_^]))?
      |(?:\\R|RR?|Reals)(?![A-Za-z0-9]))
    (?P<marks>(?:[_^](?:\{{\ *(?:{_SIGN}\ *)+\}}|{_SIGN})|[⁺⁻₊₋₀+*]|[>≥]=?0)*
      (?:\ *(?:\\setminus|\\backslash|[-∖\\]){_ZERO})?(?(open)\}}))
"""
_BEFORE_SETS = ("to", "on", "from", "over")
_LATEX = re.compile(r"[\\$]|[_^]\{")
_LAST_STOP = re.compile(r"[.?][$\\\]) \n]*\Z")


class Token(NamedTuple):
    """`kind` is a value of `KINDS`, or one of "number", "name", "function", "orbit", "series",
    "set", "power", "fraction" and "end". In a problem in words, it may be "word".

    `gap` is what lies before it: nothing, " ", a line break, or "$" where no product can span it.
    """

    kind: str
    text: str
    start: int
    end: int
    gap: str = ""
    latex: bool = False  # a run of letters in LaTeX, which is their product


def scan(source: Source, limits: Limits) -> list[Token]:
    limits.require("terms", len(source.text) // 8)  # tokens take far more memory than text
    text = plain(source.text).rstrip()
    limits.require("terms", text.count("+") + text.count("-"))
    is_latex = bool(_LATEX.search(text, source.start))
    if is_latex:
        text = re.sub("~|(?<!&)&(?!&)", " ", text)  # a tie, and a mark of alignment
    scanner = _Scanner(source, text, limits)
    scanner.read(source.start, len(text), is_latex)
    tokens = scanner.tokens
    while tokens and tokens[-1].kind in (",", ";"):
        tokens.pop()
    return ended(tokens, len(text))


def ended(tokens: list[Token], place: int = 0) -> list[Token]:
    """The tokens as a parser takes them."""
    end = tokens[-1].end if tokens else place
    return [*tokens, Token("end", "", end, end)]


class _Scanner:
    def __init__(self, source: Source, text: str, limits: Limits) -> None:
        self.source, self.text, self.limits = source, text, limits
        self.tokens: list[Token] = []
        self.gap, self.depth, self.prefixes = "", 0, 0

    def read(self, place: int, end: int, is_latex: bool) -> None:
        pattern = re.compile(_SCANNER)
        while match := self.reals(place, end) or pattern.match(self.text, place, end):
            group, spelling, place = match.lastgroup, match[0], match.end()
            if group == "gap" or (group == "space" and self.gap == "$"):
                self.gap = "$"
            elif group == "space":
                self.gap = "\n" if "\n" in spelling + self.gap else " "
            elif group == "text" and not _is_one_word(match):
                self.gap = "$"
                self.read(*match.span("content"), is_latex=False)
                self.gap = "$"
            elif spelling in (".", "?") and _LAST_STOP.match(self.text, match.start()):
                return  # the end of the sentence that the formula was copied from
            else:
                self.add(match, is_latex and group == "name")

    def reals(self, place: int, end: int) -> re.Match[str] | None:
        if self.tokens and (self.tokens[-1].kind == "in" or self.tokens[-1].text in _BEFORE_SETS):
            return re.compile(_REALS).match(self.text, place, end)
        return None

    def add(self, match: re.Match[str], is_run: bool) -> None:
        kind, spelling = _classify(match, self.source)
        self.depth += (kind in OPENERS) - (kind in CLOSERS)
        self.prefixes = self.prefixes + 1 if kind in ("+", "-", "not", "|", "radical") else 0
        if kind != "name":
            self.limits.require("nesting", max(self.depth, self.prefixes // 2))
        elif len(spelling) > LONGEST_NAME:
            cause = f"this name has over {LONGEST_NAME} characters"
            raise self.source.error(*match.span(), cause, "Choose a shorter one.")
        self.tokens.append(Token(kind, spelling, *match.span(), self.gap, is_run))
        self.gap = ""
        if len(self.tokens) % 1024 == 0:
            pace.check()


def _is_one_word(match: re.Match[str]) -> bool:
    r"""Whether \text{...} holds a name or an operator, and no prose."""
    word = match["content"].strip()
    is_name = word == match["content"] and re.fullmatch(f"{NAME}{INDEX}*", word)
    is_prose = match[0].startswith((r"\text", r"\mbox", r"\emph")) or " " in word or "." in word
    return bool(is_name or word.lower() in KINDS or not is_prose)


def name_of(spelling: str) -> str:
    """The canonical name for x[1], x₁, x_{1} and their like. It may still be no name."""
    if re.fullmatch(NAME, spelling):
        return spelling
    if re.search(f"{SHIFT}$", spelling):
        return spelling.replace(" ", "")
    spelling = re.sub("[₀-₉]+", lambda digits: "_" + digits[0].translate(SUBSCRIPTS), spelling)
    return re.sub(f"[^{LETTERS}0-9]+", "_", spelling).rstrip("_")


def _classify(match: re.Match[str], source: Source) -> tuple[str, str]:
    group, spelling = match.lastgroup or "", match[0]
    if group == "symbol" and spelling in KINDS:
        return KINDS[spelling], spelling
    if group in ("number", "fraction", "dots", "degree"):
        return group, spelling
    if group == "logarithm":
        return "function", "log_"
    if group == "symbol" and spelling[0] == "\\" and spelling[1:] in NAMED_FUNCTIONS:
        return "function", NAMED_FUNCTIONS[spelling[1:]]
    if group == "marks":
        return "set", match["marks"].replace(" ", "")
    if group == "series":
        # For instance "+;i=1;4": the operation and the limits.
        limits = (match["lower"] or "", match["upper"] or match["above"] or "")
        return group, ";".join([_operation(spelling), *(limit.strip("{}()") for limit in limits)])
    if group == "name":
        return group, name_of(spelling)
    if group == "word":
        return spelling.lower(), spelling.lower()
    if group == "power":
        return group, spelling.translate(SUPERSCRIPTS)
    if group == "greek":
        return "name", name_of(GREEK.get(match["letter"], "l") + (match["index"] or ""))
    if group == "bar":
        size = spelling.split("|")[0].split("\\")[1].strip()
        side = "left" if size.endswith(("left", "l")) else "right" if size[-1] in "tr" else ""
        return side + "|", "|"
    if group == "orbit":
        # For instance "+ cyc a b c": the operation, the permutations, and the names if listed.
        head = spelling[: match.start("cycle") - match.start()] if match["cycle"] else spelling
        listed = (match["cycle"] or "").replace(",", " ").split()
        names = [name_of(GREEK.get(name[1:], name) if name[0] == "\\" else name) for name in listed]
        return group, " ".join([_operation(head), "cyc" if "cyc" in head else "sym", *names])
    if group == "text":
        word = spelling.partition("{")[2].replace("}", "", 1).strip()
        if word.lower() in KINDS:
            return KINDS[word.lower()], word.lower()
        if re.fullmatch(f"{NAME}{INDEX}*", word):
            return "name", name_of(word)
        raise source.error(*match.span(), "words cannot be read", "Keep only the formula.")
    if spelling.replace(" ", "") in KINDS:
        return KINDS[spelling.replace(" ", "")], spelling
    if spelling == "?" and re.compile(r"\s*(?:[A-Z][a-z]|\([a-z])").match(
        match.string, match.end()
    ):
        return ".", spelling  # it ends a question
    raise _refusal(match, source)


def _operation(spelling: str) -> str:
    return "*" if re.match(r"\\?prod|[∏Π]", spelling) else "+"


def _refusal(match: re.Match[str], source: Source) -> InputError:
    spelling = match[0]
    if known := REFUSALS.get(spelling) or REFUSALS.get(spelling.lower()):
        cause, fix = known
    elif spelling[1:] in UNKNOWN_FUNCTIONS:
        cause, fix = unknown_function(spelling[1:])
    elif spelling.startswith("\\"):
        cause = f"the LaTeX command {brief(spelling)} is not understood"
        fix = r"Use \frac, \sqrt, \cdot, \min, \max, \ln, \sin, |x|, relations, and Greek letters."
    elif spelling in "\a\b":
        cause = "a control character stands in the text"
        fix = "In Python, write LaTeX as a raw string: r'...'."
    else:
        name = unicodedata.name(spelling, f"U+{ord(spelling):04X}")
        cause = f"the character {name} is not part of the language"
        fix = "Type it again, or leave it out. Names use Latin and Greek letters, digits and _."
    return source.error(*match.span(), cause, fix)


def unknown_function(name: str) -> tuple[str, str]:
    return (
        f"the function {name} is not supported",
        f"Put a new variable in place of {name}(...), and state its bounds as givens.",
    )


def is_special(name: str) -> bool:
    """Whether a name that the kernel takes for a variable reads as something else."""
    lower = name.lower()
    is_sum = name[0] in "ΣΠ" and name[1:2].isalpha()
    return is_sum or lower in KINDS or lower in INFINITIES or lower == "nan"
