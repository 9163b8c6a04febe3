"""A user's prior by itself: its values, its density, and what is made of a table of samples."""

import numpy as np
import pytest
from scipy import stats

from bedcore import InputError
from bedcore.own.priors import prior_of
from bedcore.own.samples import Samples


def test_discrete_parameters_count_with_their_probabilities():
    rock = stats.rv_discrete(values=([0.5, 2.25, 7, 9], [0.2, 0.3, 0, 0.5]))
    prior = prior_of({"size": stats.norm(1, 2), "rock": rock, "faults": stats.poisson(3, loc=1)})
    assert list(prior.discrete) == [1, 2]
    assert np.array(prior.discrete[1]) == pytest.approx(np.array([[0.5, 2.25, 9], [0.2, 0.3, 0.5]]))
    points = np.array([[0, 2.25, 3], [0, 7, 3], [0, 2.25, 3.5], [0, 2.25, 99]])
    expected = stats.norm(1, 2).logpdf(0) + np.log(0.3) + stats.poisson(3).logpmf(2)
    assert prior.log_density(points) == pytest.approx(
        [expected, -np.inf, -np.inf, -np.inf], abs=1e-5
    )
    assert np.isfinite(prior.log_density(prior.sample(512, np.random.default_rng(0)))).all()


ENTROPY = stats.norm().entropy()
RNG = np.random.default_rng(0)
A, B = RNG.normal(size=(2, 2000))
COIN = RNG.integers(2, size=2000)


def drawn(prior, count=4096):
    return prior.sample(count, np.random.default_rng(0))


def metropolis(count):
    """A chain through a standard normal distribution in two dimensions, which repeats most of its
    rows.
    """
    rng = np.random.default_rng(0)
    rows = np.zeros((count, 2))
    for index, (step, chance) in enumerate(
        zip(rng.normal(0, 2, (count - 1, 2)), rng.random(count - 1), strict=True)
    ):
        old, new = rows[index], rows[index] + step
        rows[index + 1] = new if chance < np.exp((old @ old - new @ new) / 2) else old
    return rows.T


@pytest.mark.parametrize(
    ("columns", "entropy"),
    [
        pytest.param([np.round(A * 5) / 5], ENTROPY, id="rounded"),
        pytest.param([A, B.round(1)], 2 * ENTROPY, id="one rounded"),
        pytest.param([np.exp(3 * A), B], 2 * ENTROPY + np.log(3) + 3 * A.mean(), id="skewed"),
        pytest.param([A + 20 * np.sort(COIN), B], 2 * ENTROPY + np.log(2), id="bimodal"),
        pytest.param([A, A**2 + 0.2 * B], 2 * ENTROPY + np.log(0.2), id="banana"),
        pytest.param([A, A + 0.01 * B], 2 * ENTROPY + np.log(0.01), id="thin"),
        pytest.param([A + COIN, COIN], ENTROPY + np.log(2), id="classes"),
        pytest.param(metropolis(8000), 2 * ENTROPY, id="chain"),
    ],
)
def test_a_tables_fit_has_the_entropy_of_its_source(columns, entropy):
    prior = prior_of(dict(zip("ab", columns, strict=False)))
    assert -prior.log_density(drawn(prior)).mean() == pytest.approx(entropy, abs=0.1)


def test_nothing_is_drawn_or_evaluated_beyond_an_edge_or_in_a_gap():
    upper, lower = np.sort(np.random.default_rng(0).uniform(500, 3000, (500, 2)), axis=1).T
    prior = prior_of({"upper": upper, "lower": lower, "dip": A[:500] + np.sign(A[:500])})
    anywhere = np.random.default_rng(1).uniform(prior.low, prior.high, (4096, 3))
    for points in (drawn(prior), prior.within(anywhere)):
        assert (points[:, 0] < points[:, 1]).all() and (np.abs(points[:, 2]) > 1).all()


def test_shares_keep_their_sum():
    prior = prior_of(
        dict(zip("abc", np.random.default_rng(0).dirichlet([1, 1, 1], 500).T, strict=True))
    )
    points = prior.within(drawn(prior))
    assert points.sum(axis=1) == pytest.approx(1, abs=1e-9) and points.min() > 0
    assert points.std(axis=0) == pytest.approx(18**-0.5, rel=0.08)


def test_a_spike_stays_exact_and_the_rest_is_smooth():
    prior = prior_of({"leak": np.abs(A) * COIN})
    leaks = prior.within(drawn(prior))[:, 0]
    assert np.mean(leaks == 0) == pytest.approx(np.mean(COIN == 0), abs=0.005)
    assert len(np.unique(leaks)) > 2000


def test_rare_classes_keep_their_effect():
    faults = np.random.default_rng(0).poisson(1.5, 300)
    prior = prior_of({"slip": A[:300] + 10 * faults, "faults": faults})
    slip, drawn_faults = drawn(prior).T
    assert set(drawn_faults) == set(faults) and np.abs(slip - 10 * drawn_faults).max() < 5
    assert np.isfinite(prior.log_density(drawn(prior))).all()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"a": A[:300], "c": np.sin(5 * A[:300] / 3)}, "c follows a so closely"),
        (
            {"n": np.round(20 + 4 * A)},
            r"n takes only \d+ different values.*classes=\['n'\].*classes=\[\]",
        ),
        ({"a": A[:15]}, "has 15 rows.*at least 20"),
    ],
)
def test_a_table_that_leaves_a_doubt_is_refused_unless_it_is_settled(table, message):
    with pytest.raises(InputError, match=message):
        prior_of(table)
    cases = drawn(prior_of(Samples(table, classes="all")))
    assert np.isin(cases[:, 0], next(iter(table.values()))).all()


def test_whole_numbers_can_be_declared_smooth():
    prior = prior_of(Samples({"n": np.round(20 + 4 * A)}, classes=[]))
    assert -prior.log_density(drawn(prior)).mean() == pytest.approx(ENTROPY + np.log(4), abs=0.05)


def test_quantiles_without_a_formula_are_found_for_few_values_only(monkeypatch):
    direction = stats.vonmises(4, loc=3)
    exact, asked = direction.ppf, []
    monkeypatch.setattr(
        direction, "ppf", lambda quantiles: (asked.append(np.size(quantiles)), exact(quantiles))[1]
    )
    prior = prior_of({"azimuth": direction})
    uniform = drawn(prior_of({"share": stats.uniform()}))
    assert direction.cdf(drawn(prior)) == pytest.approx(uniform, abs=2e-6)
    assert sum(asked) < 50
    assert prior.at(np.array([[0.3]])) == exact(0.3)  # Stored studies depend on these.
