"""Several cores share out the strategies of the first branch, and lose none."""

import pytest

import certify
from certify.kernel.errors import Limits
from certify.kernel.statement import Statement
from certify.prover.decision import decide_alone
from certify.runtime import guard
from certify.runtime.budget import Budget, Cores
from certify.search.schedule import Options, on_core
from certify.search.table import STRATEGIES, Core, Stage

QUARTIC = "x^4 + y^4 - x*y + x + 3 >= 0"


def steps():
    yield from (1, 2, 3)
    return "proof"


@pytest.mark.parametrize("count", [2, 3, 8])
def test_each_search_goes_on_with_exactly_one_core(count):
    for place in range(20):
        owners = []
        for own in range(count):
            search = on_core(steps(), cores := Cores(count, bool), place)
            assert next(search) == 1
            cores.own = own
            owners += [own] * (list(search) == [2, 3])
        assert len(owners) == 1 and (owners == [0]) == (place == 0)


@pytest.mark.parametrize(
    ("given", "claim"),
    [
        ((), QUARTIC),
        (("x >= 1", "x <= 3", "y >= 1", "y <= 3"), "x^3*y + y^3 - 2*x*y + 1 >= 0"),
    ],
)
def test_the_dense_relaxations_stay_with_the_first_core(given, claim, monkeypatch):
    for stage in (Stage.WRITTEN, Stage.PRUNED):
        kept = [strategy for strategy in STRATEGIES[stage] if strategy.core is not Core.OTHER]
        monkeypatch.setitem(STRATEGIES, stage, kept)

    def decided(own):
        budget = Budget(60, cores=Cores(2, bool, own))
        return decide_alone(Statement(given, claim), Options(), Limits(), budget)

    assert decided(0) and not decided(1)


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        (QUARTIC, "proved"),
        ("abs(x - y) + abs(y) >= abs(x)", "proved"),
        ("exp(x) >= 1 + x", "proved"),
        ("x^4 + y^4 + 1.999 >= 4*x*y", "refuted"),
        ("theorem t (x : ℝ) (h : 0 < x) : x + 1 / x ≥ 2", "proved"),
    ],
)
def test_answers_with_two_jobs(claim, status, monkeypatch):
    monkeypatch.setattr(guard, "_PATIENCE", -1)
    result = certify.prove(claim, jobs=2)
    assert result.status == status
    assert result.certificate is None or certify.check(result.certificate)


@pytest.mark.parametrize("jobs", [0, -1, 1.5, True, None])
def test_bad_jobs(jobs):
    with pytest.raises(certify.InputError, match="jobs"):
        certify.prove(QUARTIC, jobs=jobs)
