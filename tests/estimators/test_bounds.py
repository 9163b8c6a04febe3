"""Bounds keep to their side where a fitted prior, a copied run or a lucky candidate could flatter
them.
"""

import numpy as np
import pytest
import torch
from scipy import stats

import bedcore
from bedcore.estimators.neural.cells import Cells
from bedcore.estimators.neural.density import mixture_outputs
from bedcore.estimators.neural.encoder import Inputs
from bedcore.estimators.neural.split import luck_of_peak
from bedcore.own.tabulated import Tabulated
from tests.problems.gauges import Gauge, Gauges

NORMAL = stats.norm(0, 1)
Z, NOISE = np.random.default_rng(0).normal(size=(2, 3000, 5))
RUNS = np.repeat(Z[:100], 30, axis=0)
CLEAN = RUNS[:, 1:] + 0.3 * RUNS[:, :1]
SHUFFLE = np.random.default_rng(1).permutation(3000)
CLASSES = SHUFFLE % 12


def assert_below(result, truth, within):
    assert max(truth - within, 0) <= result.eig < truth + 2.5 * result.stderr


@pytest.mark.parametrize("name", ["var-posterior", "flow"])
def test_the_misfit_of_a_fitted_prior_is_no_information(name):
    """The second target follows the first along a curve that a mixture cannot, and the data let q
    follow it.
    """
    targets = np.column_stack([Z[:, 0], np.sin(3 * Z[:, 0]) + 0.01 * Z[:, 1]])
    result = bedcore.eig_from_pairs(
        targets, Z[:, 0] + 0.1 * NOISE[:, 0], estimator=name, effort=0.3
    )
    assert_below(result, 0.5 * np.log(101), within=0.5)


def test_var_posterior_on_weak_co2_data():
    result = bedcore.eig("co2", [884], estimator="var-posterior", effort=0.3)
    assert_below(result, bedcore.eig("co2", [884]).eig, within=0.04)


def test_vnmc_and_ace_keep_their_sides_with_many_parameters():
    summed = bedcore.problem(
        lambda x, a, b, c, d, e: x * (a + b + c + d + e),
        dict.fromkeys("abcde", NORMAL),
        bedcore.Line(0, 1),
        0.05,
    )
    truth = 0.5 * np.log1p(5 / 0.05**2)
    assert_below(bedcore.eig(summed, [1], estimator="ace", effort=0.1), truth, within=0.15)
    upper = bedcore.eig(summed, [1], estimator="vnmc", effort=0.1)
    assert truth - 2.5 * upper.stderr < upper.eig < truth + 0.15


def test_cells_propose_each_sample_with_the_chance_that_they_state():
    rng, count = np.random.default_rng(0), 60
    cells = Cells(rng.normal(size=(2, count)), np.array([1.0, 0.7]))
    outputs = torch.tensor(
        0.4 * rng.normal(size=(1, mixture_outputs(2, 3), 1)), dtype=torch.float32
    )
    sharpen = torch.tensor([[1.5, 0], [0.8, 1.2]])[..., None]
    inputs = Inputs(torch.empty(0), torch.full((2, count), 0.3), sharpen, torch.empty(0))
    drawn, log_weights = cells.propose(
        outputs.repeat(1, 1, count), inputs, 2000, np.arange(count), rng
    )
    stated = np.exp(-log_weights[0].numpy()) / count
    assert stated.sum() == pytest.approx(1, abs=1e-4)
    assert np.bincount(drawn.ravel(), minlength=count) / drawn.size == pytest.approx(
        stated, abs=0.003
    )
    assert log_weights[1:].numpy() == pytest.approx(log_weights[0].numpy()[drawn], abs=1e-4)


@pytest.mark.parametrize("name", ["var-marginal", "vnmc"])
def test_an_upper_bound_counts_what_silence_says(name):
    """The readings are drowned in noise, but their presence gives the sign of the first
    parameter.
    """

    class OneSided(Gauge):
        @property
        def detection(self):
            return lambda parameters, places: np.tile(
                parameters[:, :1, None] > 0, len(places)
            ).astype(float)

    class Silences(Gauges):
        def make_sensor(self):
            return OneSided(1000, 1, False, 0, 0.5)

    upper = bedcore.eig(Silences(), [100, 800], estimator=name, samples=4000, effort=0.1)
    assert np.log(2) - 2.5 * upper.stderr < upper.eig < np.log(2) + 0.1


def test_copies_of_a_run_are_not_scored_on_what_they_taught():
    result = bedcore.eig_from_pairs(RUNS[:, 0], CLEAN + 0.05 * NOISE[:, :4], effort=0.2)
    assert_below(result, 0.5 * np.log1p(4 * 0.09 / 1.0025), within=0.2)


@pytest.mark.parametrize(
    ("targets", "data", "runs"),
    [
        (RUNS[SHUFFLE, 0], (CLEAN + NOISE[:, :4])[SHUFFLE], 100),
        (RUNS[SHUFFLE, 0] + 1e-5 * NOISE[:, 4], (CLEAN + NOISE[:, :4])[SHUFFLE], 100),
        (RUNS[SHUFFLE, 0] > 0, (CLEAN + 0.05 * NOISE[:, :4])[SHUFFLE], 100),
        (RUNS[:, 0] > 0, CLEAN + 0.5 * NOISE[:, :4], 33),
        (Z[:, 0], Z[:, 0] + 1e-4 * NOISE[:, 0], 3000),
        (Z[:, 0].round(1), Z + NOISE, 3000),
        (np.exp(4 * Z[:, 0]), 10 ** (3 * Z), 3000),
        (Z[Z[:, 1].argsort(), 0], np.sort(Z[:, 1]), 3000),
        (CLASSES, CLASSES + 0.01 * NOISE[:, 0], 3000),
        (CLASSES, (CLASSES[:, None] + NOISE[:, :2]).round(), 3000),
    ],
    ids=[
        "equal",
        "nearly",
        "clumps",
        "in turn",
        "sharp",
        "rounded",
        "decades",
        "sorted",
        "classes",
        "counts",
    ],
)
def test_runs_are_found_only_where_there_are_some(targets, data, runs):
    samples = Tabulated.of_pairs(targets, data).parameters(3000, 0)
    assert len(np.unique(samples[:, -1])) == pytest.approx(runs, rel=0.1)


@pytest.mark.parametrize("name", ["dn", "var-marginal"])
def test_copying_rows_does_not_shrink_a_standard_error(name):
    options = {"design": [0, 1, 2], "estimator": name, "effort": 0.1}
    once = bedcore.eig(bedcore.from_arrays(Z[:200], 0.1), **options)
    copied = bedcore.eig(bedcore.from_arrays(np.repeat(Z[:200], 50, axis=0), 0.1), **options)
    assert copied.stderr > 0.4 * once.stderr


def test_data_over_many_decades():
    result = bedcore.eig_from_pairs(Z[:, 0], 10 ** (2 * Z[:, 0] + 0.3 * NOISE[:, 0]), effort=0.1)
    assert_below(result, 0.5 * np.log1p(4 / 0.09), within=0.15)


@pytest.mark.parametrize("name", ["var-posterior", "nwj", "marginal-likelihood"])
def test_a_gain_lies_between_zero_and_the_entropy_of_the_answer(name):
    yes = Z[:400, 0] > 1.5
    table = bedcore.from_arrays(np.column_stack([100 * yes, Z[:400, 1]]), 1, target=yes)
    for seed in range(3):
        curve = bedcore.curve(table, estimator=name, effort=0.2, seed=seed)
        assert 0 <= curve.eig[1] < curve.eig[0] <= stats.bernoulli(yes.mean()).entropy() + 1e-9


def test_the_luck_of_a_peak_is_that_of_the_best_of_equals():
    rng = np.random.default_rng(0)
    tries = [(rng.normal(size=50), rng.normal(size=(50, 400)) / 20) for _ in range(40)]
    assert np.mean([luck_of_peak(*each, rng) for each in tries]) == pytest.approx(2.249, abs=0.2)
    assert luck_of_peak(20 * np.arange(50.0), tries[0][1], rng) == 0
