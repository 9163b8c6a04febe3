"""Delays, detection by chance and errors by the picks alone, against references and the formulas
written out.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats

import bedcore
from bedcore.estimators import laplace
from bedcore.problems.detection import draws, log_chance
from bedcore.seismic import by_picks, coverage
from benchmarks.networks import calibrated, in_gradient

REFERENCES = json.loads(Path(__file__).with_name("real-references.json").read_text())
"""From an independent tempered sampler, good to about 0.06 nats and 4%."""
HEXAGON, CLOUD = np.array(REFERENCES[0]["stations"], float), REFERENCES[0]["clouds"]


def uniform(folder, stations, clouds, **settings):
    return in_gradient(folder, stations, 5000, 0, gaussians=clouds, **settings)


@pytest.fixture(scope="module")
def hexagon(tmp_path_factory):
    return uniform(tmp_path_factory.mktemp("hexagon"), HEXAGON.tolist(), CLOUD)


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["name"])
def test_the_references(case, tmp_path):
    scenario = uniform(tmp_path, case["stations"], case["clouds"], **case["settings"])
    found = bedcore.accuracy(scenario, [], within=case.get("within"))
    assert bedcore.eig(scenario, []).eig == pytest.approx(case["eig"], abs=0.12)
    assert found.errors == pytest.approx(case["errors"], rel=0.08) and found.reliable
    if "by_picks" not in case:
        assert (found.by_picks, found.located, found.share) == (None, 0, None)
        return
    assert found.by_picks == pytest.approx(case["by_picks"], rel=0.08)
    located = case["located"] if "magnitude" in case["settings"] else None
    assert (found.located, found.share) == pytest.approx((located, case["share"]), abs=0.03)


def chances_of_p(events, magnitude):
    kilometres = np.linalg.norm(events[:, None] - HEXAGON, axis=2) / 1000
    thresholds = np.log10(3 * 10) + 1.11 * np.log10(kilometres) + 0.00189 * kilometres - 2.09
    return 0.93 * special.ndtr((magnitude - thresholds) / 0.46)


def covariance_by_hand(event, picked):
    """`picked` is (P and S, stations)."""
    rays = event - HEXAGON
    lengths, ratios = np.linalg.norm(rays, axis=1), np.repeat([1, 3**0.5], 7)
    sds, apart = (
        0.13 * np.tile(np.sqrt(lengths / 5000), 2) * ratios,
        np.linalg.norm(HEXAGON[:, None] - HEXAGON, axis=2),
    )
    errors = np.outer(sds, sds) * np.kron([[1, 0.9], [0.9, 1]], np.exp(-apart / 20_000))
    errors += np.diag(np.repeat([0.02, 0.04], 7) ** 2)
    kept = picked.ravel()
    jacobian = (np.tile(rays / lengths[:, None], (2, 1)) * ratios[:, None] / 5000)[kept]
    weights = np.linalg.inv(errors[np.ix_(kept, kept)])
    weights -= np.outer(weights.sum(axis=0), weights.sum(axis=0)) / weights.sum()
    return np.linalg.inv(jacobian.T @ weights @ jacobian + np.eye(3) / 1e8)


def test_each_events_covariance_and_picks_are_the_formulas(hexagon):
    scenario = hexagon.but(magnitude=0.9, s_share=0.5)
    experiment = scenario.experiment([scenario.existing], 4096, 0)
    events, recorded = (
        experiment.parameters,
        experiment.recorded(experiment.parameters, experiment.rows),
    )
    expected = chances_of_p(events, 0.9).mean()
    assert recorded.mean(axis=(0, 2)) == pytest.approx([expected, expected / 2], abs=0.01)
    assert not (recorded[:, 1] & ~recorded[:, 0]).any()
    found = by_picks.located_by(experiment, experiment.rows, events[:20])
    for index in np.flatnonzero(found.located):
        by_hand = covariance_by_hand(events[index], recorded[index])
        assert np.abs(found.covariances[index] - by_hand).max() < 0.01 * by_hand.max()


def test_adding_a_candidate_gives_what_listing_it_would(hexagon):
    experiment = hexagon.experiment([hexagon.existing], 16, 0)
    events, prior = experiment.parameters, by_picks.VAGUE_PRIOR
    [five] = laplace.posteriors(experiment, [0, 1, 2, 3, 4], events, prior)
    added, chance = five.covariances_with([5, 6], columns=2)
    for index, row in enumerate([5, 6]):
        [six] = laplace.posteriors(experiment, [0, 1, 2, 3, 4, row], events, prior)
        assert added[..., index] == pytest.approx(six.covariances[:, :2, :2], rel=1e-5)
    assert (chance == 1).all()


@pytest.mark.parametrize(("long", "short"), [(300, 300), (900, 200), (400, 1), (50, 20)])
def test_the_chance_of_a_near_miss(long, short):
    def across(x):
        return stats.norm.pdf(x, scale=long) * (
            2 * stats.norm.cdf(np.sqrt(500**2 - x**2), scale=short) - 1
        )

    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    (east, both), (_, north) = turn @ np.diag([long**2, short**2]) @ turn.T
    [found] = by_picks.chance_within(
        *np.array([[east], [north], [both]]), 500.0, by_picks.DIRECTIONS
    )
    assert found == pytest.approx(integrate.quad(across, -500, 500)[0], abs=0.003)


def test_draws_are_uniform_independent_and_keep_to_their_receiver():
    events, places = (
        np.random.default_rng(0).normal(size=(5000, 3)),
        np.array([(0.0, 0), (0, 1), (1, 0), (0, 0)]),
    )
    luck = draws(events, places, 0)[:, 0]
    assert stats.kstest(luck.ravel(), "uniform").pvalue > 0.001
    assert (
        np.abs(np.corrcoef(np.hstack([luck, draws(events, places, 1)[:, 0]]).T) - np.eye(8)).max()
        < 0.05
    )
    assert np.array_equal(draws(events[7:9], places[[2, 1]], 0)[:, 0], luck[7:9, [2, 1]])
    outcomes = np.array([[1, 1], [1, 0], [0, 0]], bool)[..., None]
    assert np.exp(log_chance(np.array([[0.8], [0.2]]), outcomes)) == pytest.approx([0.2, 0.6, 0.2])


def test_losing_a_station_never_helps_any_event(hexagon):
    scenario = hexagon.but(magnitude=0.7)
    whole, fewer = (
        by_picks.locations(scenario, each, 0) for each in (scenario.existing, scenario.existing[1:])
    )
    assert (fewer.picks <= whole.picks).all() and (
        fewer.variances >= whole.variances * (1 - 1e-9)
    ).all()
    assert fewer.located.mean() < whole.located.mean() - 0.05


def test_silence_alone_moves_the_posterior_and_nested_sampling_counts_it(tmp_path):
    silence = REFERENCES[-1]
    scenario = uniform(tmp_path, silence["stations"], silence["clouds"], **silence["settings"])
    assert bedcore.eig(
        scenario, [], estimator="nmc-reuse", samples=2048, noise=0.1
    ).eig == pytest.approx(bedcore.eig(scenario, [], noise=0.1).eig, abs=0.12)
    found = bedcore.survey(scenario.but(without="S1;S2", magnitude=0.5), [], (-9000, 0, 5000))
    assert (
        np.isnan(found.observed).all() and found.mean[0] < -1500 and "silence" in found.warnings[0]
    )


@pytest.mark.slow
@pytest.mark.parametrize("example", [False, True])
def test_surveys_of_small_events_are_calibrated(hexagon, example):
    scenario = bedcore.network(magnitude=0.25) if example else hexagon.but(magnitude=0.4)
    design = [(0, -2000), (1200, 1200), (5000, -3000), (3000, 4000)] * example
    covered, (east, north, depth) = zip(*calibrated(scenario, design, 400), strict=True)
    # Three standard errors of 400 surveys.
    assert covered == pytest.approx([0.9] * 3, abs=0.045)
    assert bedcore.accuracy(scenario, design).errors == pytest.approx(
        [np.hypot(east, north), depth], rel=0.12
    )


def test_the_map_of_errors_is_over_the_expected_depths(hexagon):
    lattice = np.stack(np.meshgrid(*[np.linspace(-200, 200, 9)] * 2, indexing="ij"), axis=-1)
    mapped = coverage.coverage(hexagon.but(magnitude=0.8), hexagon.existing, lattice, 0)
    events = np.column_stack(
        [np.zeros((200, 2)), stats.norm.ppf((np.arange(200) + 0.5) / 200, 6000, 1500)]
    )
    located = stats.poisson_binom(chances_of_p(events, 0.8)).sf(3).mean()
    assert mapped.located.mean() == pytest.approx(located, abs=0.04)
    variances = np.mean(
        [covariance_by_hand(each, np.ones((2, 7), bool)).diagonal() for each in events], axis=0
    )
    errors = [
        each[4, 4] for each in coverage.coverage(hexagon, hexagon.existing, lattice, 0).errors
    ]
    assert errors == pytest.approx(np.sqrt([variances[:2].sum(), variances[2]]), rel=0.03)


def test_the_latest_word_on_the_velocities_holds(hexagon):
    assert (hexagon.velocities, hexagon.delays[:3]) == ("regional", (0.13, 20_000, 0.9))
    assert (
        hexagon.but(model_error=0).delays.size
        == hexagon.but(velocities="corrected", model_error=0).delays.size
        == 0
    )
    assert hexagon.but(model_error=0.02).but(velocities="corrected").delays[:3] == (0.025, 0, 0)
    assert hexagon.but(velocity_length=5000).delays[:3] == (0.13, 5000, 0.9)
    volcano = bedcore.network()
    assert volcano.delays == (0.02, 3000, 0, 1) and volcano.make_sensor().picking == (0, 1, 1)
    for each in (
        hexagon,
        volcano,
        volcano.but(velocity_error=0.1),
        hexagon.but(velocities="percentage"),
    ):
        assert each.but(**each.settings) == each


def test_twice_the_noise_loses_events_and_a_picks_noise_alone_does_not(hexagon, tmp_path):
    small = hexagon.but(magnitude=0.8)
    usual, loud = (
        by_picks.performance(each, small.existing, 0).located for each in (small, small.noisier(2))
    )
    assert loud < usual - 0.2
    rows = "".join(f"S{n},{x},{y},0,{0.02 * (1 + n)}\n" for n, (x, y, _) in enumerate(HEXAGON))
    (tmp_path / "noisy.csv").write_text(f"name,x_m,y_m,depth_m,noise_s\n{rows}")
    noisy = bedcore.network(stations=tmp_path / "noisy.csv", gaussians=CLOUD, magnitude=0.8)
    assert bedcore.accuracy(noisy, []).located == pytest.approx(usual, abs=0.02)
