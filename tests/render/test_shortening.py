import re
from types import SimpleNamespace

import pytest
from handmade import BUILDERS, certificate
from reading_back import displays_that_hold

import certify
from certify.algebra.polynomials import multiply
from certify.cli import main
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem
from certify.language import statement
from certify.render.prose.wording import summands
from certify.runtime.budget import Budget
from certify.search.branch import Branch
from certify.search.refutation import refute
from certify.search.schedule import Context, Options, run
from certify.search.site import Site
from certify.search.strategies.orders import by_order
from certify.shortening.contest import shortest
from certify.shortening.squares import Sparsifier

THREE, FOUR = "a, b, c >= 0", "a, b, c, d >= 0"
CLASSICS = {
    "Schur": ("sum_cyc(a*(a-b)*(a-c)) >= 0", THREE),
    "Nesbitt": ("sum_cyc(a/(b+c)) >= 3/2", "a, b, c > 0"),
    "Cauchy-Schwarz": ("(a^2+b^2+c^2)*(x^2+y^2+z^2) >= (a*x+b*y+c*z)^2", []),
    "cubes": ("a^3 + b^3 + c^3 >= 3*a*b*c", THREE),
    "fourth powers": ("a^4 + b^4 + c^4 + d^4 >= 4*a*b*c*d", FOUR),
    "cube root": ("(a+b+c)/3 >= (a*b*c)^(1/3)", THREE),
    "fourth root": ("(a+b+c+d)/4 >= (a*b*c*d)^(1/4)", FOUR),
}


@pytest.mark.parametrize("name", CLASSICS)
def test_the_classics_take_a_few_lines_with_small_numbers(name):
    found = certify.prove(*CLASSICS[name]).certificate
    short = found.shorten(30)
    assert certify.check(short).statement == found.statement
    proof = str(short).partition("\n\n")[2]
    assert len(proof.splitlines()) <= 8 and "Suppose" not in proof
    assert max(map(int, re.findall(r"\d+", proof))) <= 100
    assert displays_that_hold(short) >= 1


def test_a_proof_with_an_absurd_lemma_is_shortened():
    short = certify.prove(*CLASSICS["Schur"]).certificate.shorten(30)
    assert "\n    = sum_cyc(1/2*(b - c)^2*(a - b - c)^2 + a*b*(a - b)^2) >= 0" in str(short)


def test_a_proof_by_cases_gives_way_to_one_identity():
    problem = Problem(statement(*CLASSICS["cubes"]), Limits())
    context = Context(Budget(30), Options(), Limits(), refute, problem)
    site = Site(Branch(problem.facts, problem.negated_claim[0]), context)
    proof = site.branch.close(run(by_order(site), context.budget))
    by_cases = certify.Certificate.from_proof(problem, proof)
    assert "Lemma" in str(by_cases)
    assert len(str(by_cases.shorten(30)).partition("\n\n")[2].splitlines()) <= 2


def test_a_proposed_identity_adds_up_though_its_columns_are_replaced():
    class Forgetful(Sparsifier):
        def solutions(self, budget):
            yield from super().solutions(budget)
            self.columns[1:] = self.columns[:0:-1]

    proof = certify.prove(*CLASSICS["fourth powers"]).certificate._verified().proof
    found = Forgetful(proof[-1], [], set()).identities(Budget(60), 1000)
    assert found
    for identity in found:
        parts = summands(identity)
        factors = ([*(f.polynomial for f in t.facts), t.base**t.exponent * t.weight] for t in parts)
        assert not Polynomial.sum(map(multiply, factors))


def test_an_equation_may_enter_the_identity():
    found = certify.prove("sum_cyc(1/(a^2 - 4*a + 9)) <= 7/18", [THREE, "a + b + c = 1"])
    short = found.certificate.shorten(30)
    assert displays_that_hold(short, solved={"c": "1 - a - b"}) >= 1


@pytest.mark.parametrize("name", BUILDERS)
def test_every_kind_of_step_survives(name):
    old = certificate(name)
    new = old.shorten(0.5)
    assert certify.check(new).statement == old.statement and len(str(new)) <= len(str(old))


def test_a_proof_with_laws_survives():
    old = certify.prove("exp(x) + exp(-x) >= 2").certificate
    new = old.shorten(1)
    assert "certify/2" in new.to_json() and certify.check(new).statement == old.statement


def test_without_time_the_proof_stays():
    old = certify.prove(*CLASSICS["fourth powers"]).certificate
    assert old.shorten(1e-9) is old
    with pytest.raises(certify.InputError, match="positive number"):
        old.shorten(0)


def test_all_that_is_offered_for_a_sudden_stop_is_a_shorter_proof():
    offers = []
    monitor = SimpleNamespace(tick=lambda heavy: None, report=len, offer=offers.append)
    old = certify.prove("sum_cyc(a/sqrt(a^2 + 8*b*c)) >= 1", "a, b, c > 0").certificate
    best = shortest(old._verified(), Budget(30, monitor))
    assert offers[-1] == best
    for proof in offers:
        assert len(str(certify.Certificate(old.statement, proof, Limits()))) < len(str(old))


def test_the_commands_shorten(tmp_path, capsys):
    claim, long, short = CLASSICS["fourth powers"][0], tmp_path / "a.json", tmp_path / "b.json"
    assert main(["prove", claim, "-o", str(long)]) == 0
    assert main(["prove", claim, "--short", "-o", str(short)]) == 0
    before, after = (str(certify.Certificate.load(path)) for path in (long, short))
    assert len(after) < len(before)
    capsys.readouterr()
    assert main(["show", str(long), "--short"]) == 0
    assert len(capsys.readouterr().out.partition("\nEquality")[0]) < len(before)
    assert main(["prove", "x >= 1", "--short"]) == 1
