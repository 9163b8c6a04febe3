"""A user's prior by itself: its values, its density, and what is made of a table of samples."""

import numpy as np
import pytest
from scipy import stats

from bedcore.own.priors import prior_of


def test_discrete_parameters_count_with_their_probabilities():
    rock = stats.rv_discrete(values=([0.5, 2.25, 7, 9], [0.2, 0.3, 0, 0.5]))
    prior = prior_of({"size": stats.norm(1, 2), "rock": rock, "faults": stats.poisson(3, loc=1)})
    assert list(prior.discrete) == [1, 2]
    assert np.array(prior.discrete[1]) == pytest.approx(np.array([[0.5, 2.25, 9], [0.2, 0.3, 0.5]]))
    points = np.array([[0, 2.25, 3], [0, 7, 3], [0, 2.25, 3.5], [0, 2.25, 99]])
    expected = stats.norm(1, 2).logpdf(0) + np.log(0.3) + stats.poisson(3).logpmf(2)
    assert prior.log_density(points) == pytest.approx([expected, -np.inf, -np.inf, -np.inf], abs=1e-5)
    assert np.isfinite(prior.log_density(prior.sample(512, np.random.default_rng(0)))).all()
