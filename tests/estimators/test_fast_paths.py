"""Each fast path against its plain form."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import interpolate, special, stats

import bedcore
from bedcore.estimators import REGISTRY, algebra, kernels, laplace
from bedcore.estimators.kernels import LANES
from bedcore.plan import Method
from tests.problems.gauges import Gauges


def normal(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape, np.float32)


@pytest.mark.parametrize("freedom", [0, 4])
def test_posterior_weights(freedom):
    data, observed = normal(3, 500), normal(3, LANES, seed=1)
    noise = stats.t(freedom, scale=np.sqrt(1 - 2 / freedom)) if freedom else stats.norm()
    logs = noise.logpdf(data[:, :, None] - observed[:, None]).sum(axis=0)
    weights = kernels.posterior_weights(data, observed, float(freedom))
    assert weights == pytest.approx(np.exp(logs - logs.max(axis=0)), rel=2e-3, abs=1e-6)
    assert kernels.inverse_ess(weights) == pytest.approx(
        (weights**2).sum(axis=0) / weights.sum(axis=0) ** 2, rel=1e-4
    )


def test_blurred_entropies():
    bins, weights, taps = (
        np.abs(9 * normal(2, 300)),
        np.abs(normal(300, LANES, seed=1)),
        np.float32([0.2, 0.5, 0.3]),
    )

    def entropy(row, lane):
        spline = interpolate.BSpline.basis_element([0, 1, 2, 3], extrapolate=False)
        shares = np.nan_to_num(spline(np.arange(60) + 1 - row[:, None]))
        return stats.entropy(np.convolve(lane @ shares, taps))

    expected = [[entropy(row, lane) for lane in weights.T] for row in bins]
    assert kernels.blurred_entropies(bins, weights, taps) == pytest.approx(
        np.array(expected), abs=1e-3
    )


def test_thinning_light_samples_changes_no_entropy():
    data, taps = 5 * normal(1, 8192), np.float32([0.2, 0.6, 0.2])
    bins, weights = (
        2 * (data - data.min()),
        kernels.posterior_weights(data, normal(1, LANES, seed=1), 0.0),
    )
    chances_to_stay = np.minimum(
        (weights / weights.sum(axis=0)).sum(axis=1) * 8192 / kernels.LIGHT, 1
    )
    assert len(kernels._thinned(weights)[0]) == pytest.approx(chances_to_stay.sum(), abs=1)
    assert np.mean(chances_to_stay < 1) > 0.25
    spline = interpolate.BSpline.basis_element([0, 1, 2, 3], extrapolate=False)
    shares = np.nan_to_num(spline(np.arange(99) + 1 - bins[0, :, None]))
    expected = [stats.entropy(np.convolve(lane @ shares, taps)) for lane in weights.T]
    assert kernels.blurred_entropies(bins, weights, taps)[0] == pytest.approx(expected, abs=3e-3)


def test_log_mean_likelihoods_and_shares():
    data, observed, log_weights = (
        normal(3, 200),
        normal(3, 7, seed=1),
        -np.abs(normal(7, 200, seed=2)),
    )
    terms = log_weights - 0.5 * (observed[:, :, None] - data[:, None]) ** 2
    expected = special.logsumexp(terms, axis=2) - np.log(200)
    assert kernels.log_mean_likelihoods(data, observed, log_weights) == pytest.approx(
        expected, abs=1e-4
    )
    shares = data.copy()
    assert kernels.to_shares(shares) == pytest.approx(special.logsumexp(data, axis=0), abs=1e-4)
    assert shares == pytest.approx(special.softmax(data, axis=0), rel=1e-3)


def test_least_squares_and_the_gaussians_that_it_gives():
    rng = np.random.default_rng(0)
    jacobian, residuals, preferred = (
        rng.normal(size=(1, 3, 5)),
        rng.normal(size=(1, 5)),
        rng.normal(size=(1, 3)),
    )
    moves, roots, _ = algebra.least_squares(jacobian, residuals, np.array([0.7]), preferred)
    precision = 0.49 * np.eye(3) + jacobian[0] @ jacobian[0].T
    assert roots[0].T @ roots[0] == pytest.approx(precision)
    assert moves[0] == pytest.approx(
        np.linalg.solve(precision, jacobian[0] @ residuals[0] + 0.49 * preferred[0])
    )
    assert algebra.times_inverses(precision, roots)[0] == pytest.approx(roots[0].T)
    points = (draws := rng.normal(size=(3, 1, 6))).copy()
    algebra.move_to_gaussians(points, 0, moves[None], roots[None])
    assert points[:, 0] == pytest.approx(moves.T + np.linalg.solve(roots[0], draws[:, 0]))
    assert algebra.squared_distances(points, moves[None], roots[None])[0] == pytest.approx(
        (draws**2).sum(axis=0)
    )


@pytest.mark.parametrize("name", ["nmc", "nmc-reuse", "max-entropy", "dn", "laplace"])
def test_a_table_changes_no_result(name):
    experiment = bedcore.scenario("avo").experiment([[971, 500, 1193, 2000]], 1000, 0)
    with_table, without = (
        REGISTRY[name].curve(each, [0, 1], np.array([2, 3]), Method()).eig
        for each in (experiment, replace(experiment, table=None))
    )
    assert with_table == pytest.approx(without, abs=2e-3)


@pytest.mark.parametrize("question", ["all", "one"])
@pytest.mark.parametrize("kind", ["gauges", "network"])
def test_adding_a_candidate_to_a_linear_posterior_is_as_if_it_had_been_there(kind, question):
    if kind == "gauges":
        scenario, one = Gauges(dimensions=2, channels=3, offset=True, shared=0.6), "second"
    else:
        scenario, one = bedcore.network(magnitude=0.3, step=4000), "depth"
    scenario = scenario.but(question=one if question == "one" else "all")
    experiment = scenario.experiment([scenario.candidates[::3]], 16, 0)
    fixed, candidates = experiment.rows[:4], experiment.rows[4:]
    [known] = laplace.posteriors(experiment, fixed, experiment.parameters)
    plain = [
        laplace.at_each(experiment, [*fixed, row], experiment.parameters) for row in candidates
    ]
    assert (
        pytest.approx(np.array(plain), abs=1e-6) == 0.5 * np.log(known.narrowing_with(candidates)).T
    )
