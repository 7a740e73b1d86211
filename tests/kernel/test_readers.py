"""Quick seeded runs of what fuzz/readers.py tries at length."""

import random

import forged_answers
import pytest
import random_claims
import targets


@pytest.mark.filterwarnings("ignore::certify.ReadingWarning")
@pytest.mark.parametrize("target", targets.SEEDS, ids=lambda target: target.__name__)
def test_damaged_input_ends_in_a_result_or_our_own_error(target):
    rng, seeds, read = random.Random(0), targets.SEEDS[target], []
    assert all(map(target, seeds))
    for _ in range(300):
        data, other = rng.choice(seeds), rng.choice(seeds)
        cut, source = rng.randrange(len(data)), rng.randrange(len(other))
        piece = rng.choice([other[source : source + rng.randrange(6)], rng.randbytes(1)])
        read.append(target(data[:cut] + piece + data[cut + rng.randrange(4) :]))
    assert any(read) and not all(read)


def test_forged_answers_end_cleanly_and_accepted_points_are_counterexamples():
    outcomes = forged_answers.run(150, 0)
    assert outcomes["point, accepted"] > 10 and outcomes["damage, rejected"] > 100


def test_the_lenient_and_the_strict_parser_read_alike():
    rng, garbled = random.Random(0), 0
    for _ in range(250):
        text = random_claims.text(random_claims.claim(rng)[1])
        assert targets.read_alike(text)
        garbled += sum(targets.read_alike(random_claims.garbled(rng, text)) for _ in range(3))
    assert garbled > 30
