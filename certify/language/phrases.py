"""The stock phrases of contests and textbooks, as patterns over words in lower case.

In a pattern § is a formula, ¶ a term, and » a relation that lacks its left side. A word that
stands in no pattern is not understood.
"""

from __future__ import annotations

import re

from certify.language.symbols import EXISTENCE

# Phrases that are a symbol of the formula language. The first that fits is taken.
_MORE, _LESS = "(?:greater|larger|bigger|more) than", "(?:less|smaller|lower) than"
SYMBOLS = {
    ">=": f"{_MORE} or equal(?: to)?|at least(?! (?:one|two) of)|(?:not|no|never) {_LESS}",
    "<=": f"{_LESS} or equal(?: to)?|at most(?! (?:one|two) of)|(?:not|no|never) {_MORE}"
    "|(?:does not|do not|cannot|never) exceeds?|not exceeding",
    ">": f"(?:strictly )?(?:{_MORE}|exceeds?|exceeding)",
    "<": f"(?:strictly )?{_LESS}",
    "!=": "(?:not equal|unequal) to|(?:different|distinct) from|other than",
    "=": "equals|equal to",
    "in": "(?:(?:belongs?|belonging) to|(?:lies?|lying) (?:in|on)|in|from|on)"
    r"(?: the)?(?: closed| open)?(?: interval| segment| range| set)?(?= [([{] | set )",
    "iff": "if and only if|iff|(?:exactly|precisely) when|is equivalent to",
    "implies": "(?:implies|imply)(?: that)?",
}
NUMBERS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
COMPOUNDS = (
    "non (?:- )?(?:negatives?|positive|zero|degenerate)|side - lengths?|semi - perimeter"
    "|(?:right|acute|obtuse) (?:- )?angled"
)
LABELS = "problem|exercise|question|example|theorem|lemma|claim|proposition|corollary|task"

# What a sentence does with the formulas that follow.
_NOUN = (
    "(?:conditions?|constraints?|relations?|equations?|equality|inequality|inequalities|property)"
)
_THAT = (
    "(?: further| also| in addition)?(?: ,)?(?: that)?"
    f"(?: (?:the )?(?:following )?{_NOUN}(?: that)?| the following)?"
)
UNIVERSAL = "(?:all|every|each|any)"
FOR = f"(?:for|over)(?: {UNIVERSAL})?|forall"
CONDITION = f"(?:if|when|whenever|provided|as long as){_THAT}"
INTRODUCE = (
    f"(?:(?:we are|you are|it is) given|it is known|we know|let|given|consider|fix|take){_THAT}"
)
SATISFY = f"(?:satisfy|satisfies|fulfil|fulfill|obey){_THAT}"
ASSUME = (
    "(?:(?:(?:we|let us) )?(?:suppose|assume)|assuming|supposing|knowing|where|here|with|having"
    "|such|so that|st|subject to|(?:for|in) which|satisfying|verifying|fulfilling"
    "|(?:that|which) (?:satisfy|satisfies)|(?:under|on) the (?:assumptions?|hypothesis)"
    f"|(?:under|on)(?= the {_NOUN})){_THAT}"
)
_ASK = (
    "(?:(?:how (?:to|(?:can|do|would) (?:i|we|you|one))|(?:can|could) (?:you|someone|anyone)"
    "|(?:i|we) (?:want|need|have|wish|would like|am trying|are trying) to"
    "|please|help me|let us|to) )?"
)
_STATEMENT = "(?:the |this )?(?:following )?(?:inequality|inequalities|identity|estimate|statement)"
PROVE = (
    f"{_ASK}(?:prove or disprove|prove|show|verify|establish|demonstrate|check|deduce)"
    f"(?: {_STATEMENT}| the following| this| it)?(?: ,)?(?: that)?"
    "|is it (?:always )?true that|(?:decide|determine) whether|we claim that"
)
THEN = (
    "then|(?:we|one) (?:always )?(?:have|has|get|gets|obtain)(?: that)?|it (?:follows|holds) that"
    f"|there holds|it is true that|{_STATEMENT}|the following"
)
FILLER = (
    "(?:always )?holds?(?: true)?|(?:is|are) (?:always )?(?:true|valid|satisfied)"
    "|also|further|furthermore|moreover|in addition|now|either"
)
GOALS = {
    goal: f"{verbs}|(?:(?:find|determine|compute|calculate|what is) )?(?:the )?(?:{nouns})"
    "(?: possible)?(?: value)? of(?: the (?:expression|function|sum|product))?"
    for goal, verbs, nouns in (
        ("minimize", "minimize|minimise", "minimum|minimal|min|least|smallest|infimum"),
        ("maximize", "maximize|maximise", "maximum|maximal|max|greatest|largest|supremum"),
    )
}
EQUALITY_ASKED = (
    "(?:(?:determine|find|decide)(?: out)? )?(?:when|where) (?:does )?(?:the )?equality"
    " (?:holds?|occurs?)|(?:determine|find) (?:all |the )?(?:cases? of equality|equality cases?)"
)
EQUALITY_STATED = (
    "(?:with |the )?equality(?: holds| holding| occurs)?(?: only)? (?:iff|if|when|at|for) §"
)

# What is said of some terms.
VERB = "(?:(?:which|that) )?(?:(?:must )?be|are|is|being|denotes?)"
PLAIN = (
    f"{UNIVERSAL}|both|always|arbitrary|fixed|an?|the|(?:any )?reals?|numbers?|values?(?: of)?"
    "|variables?|constants?|parameters?|quantities"
)
SIGNS = {
    ">=": "nonnegatives?|(?:not|never) negative|positive or zero",
    "<=": "nonpositive|(?:not|never) positive|negative or zero",
    "!=": "nonzero|(?:not|never) zero|none of (?:which|them) (?:is|are) zero",
    ">": "(?:strictly )?positives?",
    "<": "(?:strictly )?negative",
    "=": "zero",
}
DISTINCT = (
    "(?:pairwise |mutually )?(?:distinct|different|unequal)|no two of (?:which|them) are equal"
)
_ZERO = "(?:(?:simultaneously|both) )?zero(?: simultaneously| at the same time)?"
NOT_ALL_ZERO = f"not (?:all|both)(?: of (?:which|them))?(?: are)? {_ZERO}|not simultaneously zero"
NO_TWO_ZERO = f"(?:no two|at most one)(?: of (?:which|them))?(?: are| is| being)? {_ZERO}"
NOT_ALL_EQUAL = "not all equal"
BETWEEN = "(?:(?:lies?|lying) )?(?P<strictly>strictly )?between ¶ and ¶(?P<closed> inclusive)?"
TOTALS = {
    "squares": "sum of (?:(?:the|their) )?squares|squares (?:sum|add)(?: up)? to",
    "sum": "(?:sums?|summing|adds?|adding)(?: up)? to|sum",
    "product": "product",
}
MEASURES = "perimeter|semiperimeter|area|circumradius|inradius"
OWNER = (
    "(?:(?:with|of|having|have|has|(?:such )?that(?: their| its)?|which|whose|their|its)"
    "(?: an?| the)? )?"
)
_SHAPES = "acute|obtuse|right|equilateral|isosceles"
TRIANGLE = (
    f"(?:(?:an?|the|some|{UNIVERSAL}) )?(?:(?:nondegenerate|arbitrary|given) )?"
    f"(?:(?P<shape>{_SHAPES})(?:angled)? )?triangle(?: corners)?"
)
SIDES = (
    "(?:the )?(?:three )?(?:(?:lengths|measures) of (?:the )?(?:three )?)?"
    "(?:sides?(?: of)? lengths?|sides|sidelengths|lengths(?= of (?:an?|the) triangle))"
)
ANGLES = "(?:the )?(?:three )?(?:measures of the )?(?:interior )?angles"
FORM_TRIANGLE = f"(?:(?:that|which|can) )?(?:form|forming) (?:{SIDES} of )?{TRIANGLE}"
OF_TRIANGLE = f"(?:of|in) {TRIANGLE}"
IN_TRIANGLE = f"(?:in |corners (?:be|is) )?{TRIANGLE}"
WITH = "(?:, )?(?:with|of|having|has|whose)"

_NOT_REAL = "integer natural rational irrational complex prime even odd whole"
_ONLY_REALS = "Every variable ranges over all reals. If the claim holds for those, say `real`."
NOT_REAL = [stem + plural for stem in _NOT_REAL.split() for plural in ("", "s")]
REFUSED = {
    word: (f"`{word}` changes the claim, and only real numbers are understood", _ONLY_REALS)
    for word in NOT_REAL
}
for _word in ("there", "exists", "exist", "some"):
    REFUSED[_word] = f"`{_word}` is not understood: {EXISTENCE[0]}", EXISTENCE[1]

_PATTERNS = [
    *(*SYMBOLS.values(), *NUMBERS, FOR, CONDITION, INTRODUCE, SATISFY, ASSUME, PROVE, THEN, FILLER),
    *(*GOALS.values(), EQUALITY_ASKED, EQUALITY_STATED, VERB, PLAIN, *SIGNS.values(), DISTINCT),
    *(NOT_ALL_ZERO, NO_TWO_ZERO, BETWEEN, *TOTALS.values(), MEASURES, OWNER, SIDES, ANGLES),
    *(FORM_TRIANGLE, IN_TRIANGLE, WITH, LABELS, *REFUSED),
]
VOCABULARY = frozenset(
    word
    for found in re.findall(r"(?<![<a-z])[a-z]{2,}\??", " ".join(_PATTERNS))
    for word in ([found[:-1], found[:-2]] if found[-1] == "?" else [found])
    if len(word) > 1
) - {"angled", "corners", "st"}
