"""A theorem that was read from Lean, under its own name and in its own words.

The certificate proves its translation. The step back is the one place where an export searches:
each hypothesis and the claim are matched with their translations by `grind`.
"""

from __future__ import annotations

from collections.abc import Iterable

from certify.language.lean.commands import commands
from certify.language.lean.translation import Translation
from certify.render.exports.notation import indented, prelude

_NAMESPACES = ("Real", "NNReal", "Set", "Finset", "Nat")  # any other may be the user's own
_INTERVALS = ("Icc", "Ico", "Ioc", "Ioo", "Ici", "Ioi", "Iic", "Iio")
_CASTS = ["← NNReal.coe_le_coe", "← NNReal.coe_lt_coe", "← NNReal.coe_inj"]
_LEMMAS = {  # that unfold a notation, by a part of its text
    **{kind: [f"Set.mem_{kind}"] for kind in _INTERVALS},
    "∑": ["Finset.sum_range_succ", "Finset.sum_range_zero", "Fin.sum_univ_succ"],
    "∏": ["Finset.prod_range_succ", "Finset.prod_range_zero", "Fin.prod_univ_succ"],
    "ℝ≥0": _CASTS,
    "NNReal": _CASTS,
}


def restated(translation: Translation, variables: Iterable[str], hypotheses: int) -> str:
    """The theorem, from `Certify.claim`, which has these variables and so many hypotheses."""
    *context, theorem = commands(translation.source)
    opens = [name for name in dict.fromkeys(translation.opens) if name in _NAMESPACES]
    lines = [f"open {' '.join(opens)}"] if opens else []
    for command in context:
        if command.words[0].text in ("variable", "include", "omit"):
            lines.append(command.text(translation.source))
    values = [_argument(translation.values[name]) for name in variables]
    proof = [f"intro {' '.join(translation.intros)}"] if translation.intros else []
    proof += _unfolding(translation.source)
    proof.append(" ".join(["have translated := Certify.claim", *values]))
    proof += indented([" ".join(["(by restate)"] * hypotheses)] if hypotheses else [])
    lines += [f"{theorem.text(translation.source)} := by", *indented([*proof, "restate"])]
    return "\n".join([prelude("restate.lean"), *lines, ""])


def _unfolding(source: str) -> list[str]:
    lemmas = dict.fromkeys(name for part in _LEMMAS if part in source for name in _LEMMAS[part])
    return [f"try simp only [{', '.join(lemmas)}] at *"] if lemmas else []


def _argument(term: str) -> str:
    return term if term.isidentifier() else f"({term})"
