"""Every strategy: when it applies, how long it waits, and where it is left out."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from importlib import import_module
from typing import NamedTuple

from certify.kernel.steps import Proof
from certify.search import guards
from certify.search.branch import Move
from certify.search.schedule import Search
from certify.search.site import Site
from certify.search.strategies import cases, complete, recentring, relaxations


class Stage(Enum):
    """How far the facts have been rewritten when a strategy sees them."""

    WRITTEN = auto()  # each quotient and each root is still a variable
    CLEARED = auto()  # simplified, with no denominators
    PRUNED = auto()  # and with the redundant facts marked


class Turn(Enum):
    """The ways to stay out of the race. Among such rows, the earlier goes first."""

    ALONE = auto()  # its answer is final
    FIRST = auto()  # the others start once it has failed


class Core(Enum):
    """Which of several cores runs a strategy on the first branch."""

    FIRST = auto()  # as does every strategy that has a `Turn`, unless it says ALL
    OTHER = auto()
    ALL = auto()  # it only rewrites the branch, and the cores share the search of the new one


class Strategy(NamedTuple):
    name: str
    search: Callable[[Site], Search | list[Search]]
    delay: float | Turn  # the forecast seconds that each rival may use before it starts
    guard: Callable[[Site], bool] = lambda site: True
    unless: tuple[Move, ...] = ()  # it is left out of a branch that one of these led to
    core: Core = Core.OTHER


def _later(name: str) -> Callable[[Site], Search]:
    """A function of `strategies` that is imported at its first step. A small claim needs few."""
    module, function = name.split(".")

    def search(site: Site) -> Search:
        start = getattr(import_module(f"certify.search.strategies.{module}"), function)
        proof: Proof | None = yield from start(site)
        return proof

    return search


_SIGN = (Move.SIGN,)
_MOVED = (Move.SIGN, Move.BALANCE, Move.MINIMISER)
_DERIVED = tuple(move for move in Move if move not in (Move.CASES, Move.GOAL))
_AVERAGED = (*_DERIVED, Move.GOAL)

# The strategies of one stage race each other and all later stages.
STRATEGIES: dict[Stage, list[Strategy]] = {
    Stage.WRITTEN: [
        Strategy("cases", cases.by_cases, Turn.ALONE, cases.has_or),
        Strategy(
            "matrix multipliers",
            _later("matrices.by_multipliers"),
            Turn.ALONE,
            guards.has_matrices,
            (Move.MATRICES,),
        ),
        Strategy(
            "tangent lines",
            _later("termwise.by_tangent_lines"),
            Turn.FIRST,
            guards.is_long_sum,
            (Move.TERMWISE,),
        ),
        Strategy("shifted power", recentring.by_standard, Turn.ALONE, guards.is_shifted_power),
        Strategy("means", _later("means.by_means"), Turn.FIRST, guards.is_lacunary),
        Strategy(
            "lines by cases", _later("separable.by_lines"), 0.1, guards.may_separate, _DERIVED
        ),
        Strategy(
            "unit product", _later("unit_product.by_shapes"), 0.1, guards.may_separate, _DERIVED
        ),
        Strategy("subterms", _later("subterms.by_subterms"), 0.03, guards.expands_far, _DERIVED),
        Strategy("power sums", _later("power_sums.by_power_sums"), 0.03, guards.is_wide, _DERIVED),
        Strategy(
            "average", _later("averaging.by_average"), 0.1, guards.has_alternatives, _AVERAGED
        ),
        Strategy("pairs", _later("pairs.by_pairs"), 0.1, guards.has_terms, _DERIVED),
        Strategy("fudging", _later("fudging.by_fudging"), 0.1, guards.has_terms, _DERIVED),
        Strategy("Hölder", _later("holder.by_holder"), 0.1, guards.has_terms, _DERIVED),
    ],
    Stage.CLEARED: [
        Strategy("components", cases.by_components, Turn.ALONE, cases.falls_apart),
        Strategy("sides", cases.by_sides, Turn.ALONE, cases.claims_equation),
        Strategy("few factors", cases.by_factors, Turn.ALONE, cases.has_few_products),
        Strategy("fixed relaxation", relaxations.as_fixed, Turn.ALONE, guards.is_fixed),
        Strategy("one quadratic", complete.by_quadratic, Turn.ALONE, complete.is_quadratic),
        Strategy("cleared means", _later("means.by_means"), Turn.FIRST, guards.is_lacunary),
        Strategy("one variable", complete.by_univariate, Turn.ALONE, complete.is_univariate),
    ],
    Stage.PRUNED: [
        Strategy("support", _later("sparse.by_support"), Turn.FIRST, guards.is_vast),
        Strategy(
            "coordinates",
            recentring.by_standard,
            Turn.ALONE,
            recentring.is_nonstandard,
            core=Core.ALL,
        ),
        Strategy("lone zero", recentring.at_minimiser, Turn.ALONE, recentring.is_off_centre),
        Strategy("relaxations", relaxations.by_degrees, 0, core=Core.FIRST),
        Strategy("term sparsity", _later("sparse.by_terms"), 0, guards.is_sparse),
        Strategy("correlative sparsity", _later("sparse.by_variables"), 0, guards.is_sparse),
        Strategy("balance", recentring.by_balance, 0.01, unless=_MOVED),
        Strategy("minimiser", recentring.at_minimiser, 0.05, recentring.may_move, _MOVED),
        Strategy("refinement", relaxations.by_refinement, 0, unless=_SIGN, core=Core.FIRST),
        Strategy("substitution", _later("substitution.by_substitution"), 0.03, unless=_SIGN),
        Strategy("squaring", _later("conjugates.by_squaring"), 0.05, unless=_SIGN),
        Strategy("sign of a factor", cases.by_signs, 0.1, cases.claims_product, _SIGN),
        Strategy("slack", _later("stronger.by_dropping_slack"), 0.1, unless=_SIGN),
        Strategy("ratios", _later("substitution.by_ratios"), 0.05, unless=_SIGN),
        Strategy(
            "goal",
            _later("stronger.by_goal"),
            0.2,
            guards.lacks_goal,
            (Move.SIGN, Move.ZEROS, Move.GOAL),
        ),
        Strategy("factors", cases.by_factors, 0.02, cases.has_product),
        Strategy("order", _later("orders.by_order"), 0.05, unless=(Move.SIGN, Move.ORDER)),
    ],
}
