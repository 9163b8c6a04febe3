"""A design has one chance of a right answer, in every view."""

import numpy as np
import pytest

import bedcore
from bedcore.estimate import referee
from bedcore.plan import Method
from bedcore.report import amounts
from bedcore.results.accuracy import Accuracy
from bedcore.results.tradeoffs.pairing import Doubts, changed, ratio_of_means
from tests.linear import Linear


@pytest.mark.parametrize(
    ("view", "own"),
    [
        ("count", {}),
        ("adaptive", {}),
        ("mishaps", {}),
        ("questions", {"other": "second"}),
        ("budget", {"sensors": [("same", Linear().noise, 1)], "budget": 2}),
    ],
)
def test_every_view_gives_a_fixed_design_the_referees_figures(view, own):
    scenario, options = Linear(question="above:1", count=6), {"existing": [1000]}
    rows = bedcore.tradeoff(scenario, view, **options, **own)
    guess = bedcore.accuracy(scenario, []).chance
    assert all(row["chance"] >= guess and 0 <= row["chance_stderr"] < 0.02 for row in rows)
    row = rows[0] if view in ("adaptive", "mishaps") else rows[-1]
    alone = bedcore.accuracy(scenario, row["design"], **options)
    assert (row["chance"], row["chance_stderr"]) == pytest.approx(
        (alone.chance, alone.chance_stderr), abs=1e-6
    )
    assert tuple(row["errors"].values()) == pytest.approx(alone.errors, rel=1e-5)
    assert row["eig"] == pytest.approx(
        referee(scenario, Method(), [1000, *row["design"]]).eig, abs=1e-5
    )


def test_a_ratios_standard_error_is_its_scatter():
    before = np.random.default_rng(0).exponential(size=(400, 256))
    after = before * np.random.default_rng(1).uniform(0, 1, before.shape)
    ratios, stderrs = np.array(list(map(ratio_of_means, after, before))).T
    assert (ratios.mean(), stderrs.mean()) == pytest.approx((0.5, ratios.std()), rel=0.1)


def test_a_strategy_is_never_worse_than_guessing_and_survives_certainty():
    prior, fixed = (
        Accuracy((1.0,), 0.9, chance_stderr=0),
        Accuracy((0.9,), 0.91, chance_stderr=0.002),
    )
    some, none = Doubts(np.ones((1, 8)), np.full(8, 0.1)), Doubts(np.zeros((1, 8)), np.zeros(8))
    worse = changed(fixed, prior, some, Doubts(2 * some.variances, 2 * some.wrong))
    assert (worse.errors, worse.chance) == ((1.0,), 0.9)
    assert changed(fixed, prior, none, none) == fixed


@pytest.mark.parametrize(
    ("chance", "stderr", "in_a_sentence", "in_a_table"),
    [
        (0.9, 0, "90%", "90%"),
        (0.9228, 0.002, "92%", "92.3 ± 0.2%"),
        (0.8, 0.021, "80%", "80 ± 2%"),
        (0.9932, 0.001, "99.3%", "99.3 ± 0.1%"),
        (0.9962, 0.004, "about 99%", "99.6 ± 0.4%"),
        (0.9998, 0.0001, "over 99.9%", "over 99.9%"),
    ],
)
def test_a_chance_has_the_digits_that_its_standard_error_supports(
    chance, stderr, in_a_sentence, in_a_table
):
    accuracy = Accuracy((), chance, chance_stderr=stderr)
    assert amounts.chance(accuracy) == in_a_sentence
    assert amounts.chance(accuracy, with_stderr=True).replace("\xa0", " ") == in_a_table
