"""Answers that are classes, priors that are partly discrete, and errors under a long tail."""

import numpy as np
import pytest
from scipy import special, stats

import bedcore

NORMAL, LINE = stats.norm(), bedcore.Line(0, 1)


def test_classes_that_the_data_settle_gain_their_entropy_and_no_more():
    problem = bedcore.problem(lambda x, m: m * x, {"m": stats.uniform(0, 1e4)}, LINE, 1e-3)
    assert bedcore.eig(problem, [1], question=lambda m: np.floor(m)).eig == pytest.approx(
        np.log(1e4), abs=0.04
    )
    with pytest.raises(bedcore.InputError, match="too many separate answers"):
        bedcore.eig(problem, [1], noise=1e-7, question=lambda m: np.floor(1e3 * m))


def test_a_network_that_hears_nothing_answers_as_the_prior_does():
    network = bedcore.network(example="storage", question="above:1500", noise=100)
    design = [(0, 0)]
    before, after = (bedcore.accuracy(network.but(magnitude=None), each) for each in ([], design))
    assert after.chance == pytest.approx(before.chance, abs=0.004)
    assert bedcore.eig(network.but(magnitude=None), design).eig < 0.002


@pytest.mark.parametrize(
    "classes", [stats.bernoulli(0.5), stats.poisson(3)], ids=["binary", "counts"]
)
def test_a_smooth_and_a_discrete_parameter_seen_sharply(classes):
    problem = bedcore.problem(
        lambda x, a, k: np.where(x > 0.5, a, k), {"a": NORMAL, "k": classes}, LINE, 1e-4
    )
    for question, truth in (
        ("all", np.log(1e4) + classes.entropy()),
        ("a", np.log(1e4)),
        ("k", classes.entropy()),
    ):
        assert bedcore.eig(problem, [0, 1], question=question).eig == pytest.approx(truth, abs=0.04)
    found = bedcore.accuracy(problem, [0, 1])
    assert found.reliable and found.errors == pytest.approx((1e-4, 0), rel=0.05, abs=1e-9)


def test_many_separate_values_get_more_samples_and_too_many_are_refused():
    def problem(count):
        return bedcore.problem(lambda x, k: k * x, {"k": stats.randint(0, count)}, LINE, 0.01)

    assert bedcore.eig(problem(300), [1]).eig == pytest.approx(np.log(300), abs=0.02)
    assert bedcore.accuracy(problem(300), [1]).errors[0] < 0.01
    for function in (bedcore.eig, bedcore.accuracy):
        with pytest.raises(bedcore.InputError, match="continuous distributions"):
            function(problem(10**6), [1])


def test_an_error_does_not_hang_on_the_tail_that_was_sampled():
    """The logarithm has a Gaussian posterior.

    The prior ends a millionth from each end, which cuts its moments.
    """
    problem = bedcore.problem(
        lambda x, k: np.log(k) * x, {"k": stats.lognorm(3)}, LINE, 0.5 / 2**0.5, offset=True
    )
    end, after = 3 * special.ndtri(1 - 1e-6), (1 / 9 + 4) ** -0.5
    means = np.linspace(-20, 20, 8001)

    def moment(power):
        inside = special.ndtr((np.array([[-end], [end]]) - means - power * after**2) / after)
        return np.exp(power * means + (power * after) ** 2 / 2) * np.maximum(
            inside[1] - inside[0], 1e-30
        )

    evidence = stats.norm.pdf(means, scale=(9 - after**2) ** 0.5) * moment(0)
    rms = np.sqrt(
        np.average(moment(2) / moment(0) - (moment(1) / moment(0)) ** 2, weights=evidence)
    )
    rng = np.random.default_rng(0)
    centres = rng.normal(0, (9 - after**2) ** 0.5, 10**5)
    median_miss = np.median(
        np.abs(np.exp(centres + after * rng.normal(size=10**5)) - np.exp(centres))
    )
    for seed in range(2):
        found = bedcore.accuracy(problem, [0, 1], seed=seed)
        assert found.errors[0] == pytest.approx(rms, rel=0.12)
        assert found.typical_errors[0] == pytest.approx(median_miss, rel=0.12)
    assert bedcore.accuracy("avo", [1000]).typical_errors is None
