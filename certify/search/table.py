"""Every strategy: when it applies, how long it waits, and where it is left out."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from certify.search.branch import Move
from certify.search.schedule import Search
from certify.search.site import Site
from certify.search.strategies import (
    cases,
    complete,
    conjugates,
    fudging,
    holder,
    matrices,
    means,
    orders,
    pairs,
    power_sums,
    recentring,
    relaxations,
    separable,
    sparse,
    stronger,
    substitution,
    subterms,
    termwise,
    unit_product,
)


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


_SIGN = (Move.SIGN,)
_MOVED = (Move.SIGN, Move.BALANCE, Move.MINIMISER)
_DERIVED = tuple(move for move in Move if move not in (Move.CASES, Move.GOAL))

# The strategies of one stage race each other and all later stages.
STRATEGIES: dict[Stage, list[Strategy]] = {
    Stage.WRITTEN: [
        Strategy("cases", cases.by_cases, Turn.ALONE, cases.has_or),
        Strategy(
            "matrix multipliers",
            matrices.by_multipliers,
            Turn.ALONE,
            matrices.applies,
            (Move.MATRICES,),
        ),
        Strategy(
            "tangent lines",
            termwise.by_tangent_lines,
            Turn.FIRST,
            termwise.is_long_sum,
            (Move.TERMWISE,),
        ),
        Strategy("shifted power", recentring.by_standard, Turn.ALONE, means.is_shifted_power),
        Strategy("means", means.by_means, Turn.FIRST, means.is_lacunary),
        Strategy("lines by cases", separable.by_lines, 0.1, separable.may_separate, _DERIVED),
        Strategy("unit product", unit_product.by_shapes, 0.1, separable.may_separate, _DERIVED),
        Strategy("subterms", subterms.by_subterms, 0.03, subterms.is_long, _DERIVED),
        Strategy("power sums", power_sums.by_power_sums, 0.03, power_sums.is_wide, _DERIVED),
        Strategy("pairs", pairs.by_pairs, 0.1, termwise.has_terms, _DERIVED),
        Strategy("fudging", fudging.by_fudging, 0.1, termwise.has_terms, _DERIVED),
        Strategy("Hölder", holder.by_holder, 0.1, termwise.has_terms, _DERIVED),
    ],
    Stage.CLEARED: [
        Strategy("components", cases.by_components, Turn.ALONE, cases.falls_apart),
        Strategy("sides", cases.by_sides, Turn.ALONE, cases.claims_equation),
        Strategy("few factors", cases.by_factors, Turn.ALONE, cases.has_few_products),
        Strategy("fixed relaxation", relaxations.as_fixed, Turn.ALONE, relaxations.is_fixed),
        Strategy("one quadratic", complete.by_quadratic, Turn.ALONE, complete.is_quadratic),
        Strategy("cleared means", means.by_means, Turn.FIRST, means.is_lacunary),
        Strategy("one variable", complete.by_univariate, Turn.ALONE, complete.is_univariate),
    ],
    Stage.PRUNED: [
        Strategy("support", sparse.by_support, Turn.FIRST, sparse.is_long),
        Strategy(
            "coordinates",
            recentring.by_standard,
            Turn.ALONE,
            recentring.is_nonstandard,
            core=Core.ALL,
        ),
        Strategy("lone zero", recentring.at_minimiser, Turn.ALONE, recentring.is_off_centre),
        Strategy("relaxations", relaxations.by_degrees, 0, core=Core.FIRST),
        Strategy("term sparsity", sparse.by_terms, 0, sparse.is_sparse),
        Strategy("correlative sparsity", sparse.by_variables, 0, sparse.is_sparse),
        Strategy("balance", recentring.by_balance, 0.01, unless=_MOVED),
        Strategy("minimiser", recentring.at_minimiser, 0.05, recentring.may_move, _MOVED),
        Strategy("refinement", relaxations.by_refinement, 0, unless=_SIGN, core=Core.FIRST),
        Strategy("substitution", substitution.by_substitution, 0.03, unless=_SIGN),
        Strategy("squaring", conjugates.by_squaring, 0.05, unless=_SIGN),
        Strategy("sign of a factor", cases.by_signs, 0.1, cases.claims_product, _SIGN),
        Strategy("slack", stronger.by_dropping_slack, 0.1, unless=_SIGN),
        Strategy("ratios", substitution.by_ratios, 0.05, unless=_SIGN),
        Strategy(
            "goal", stronger.by_goal, 0.2, stronger.lacks_goal, (Move.SIGN, Move.ZEROS, Move.GOAL)
        ),
        Strategy("factors", cases.by_factors, 0.02, cases.has_product),
        Strategy("order", orders.by_order, 0.05, unless=(Move.SIGN, Move.ORDER)),
    ],
}
