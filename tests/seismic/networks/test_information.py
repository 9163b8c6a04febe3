"""A network's nats, errors and posteriors, against references and against the model written out by
brute force.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import bedcore
from bedcore.seismic import coverage
from benchmarks.networks import calibrated, in_gradient

REFERENCES = json.loads(Path(__file__).with_name("references.json").read_text())
"""From an independent tempered sampler, good to about 0.04 nats and 4%."""
CLOUD = [(0, 0, 3000, 2000, 1000)]
SCATTERED = np.array(
    [(4000, 500, 0), (3000, 1500, 0), (-2500, 3000, 0), (-500, -4000, 0), (0, 0, 1500)]
)
VAGUE = {
    "noise": 0.1,
    "model_error": 0.1,
    "correlation": 4000,
    "magnitude": 0.3,
    "scatter": 0,
    "uptime": 1,
}


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["name"])
def test_the_references(case, tmp_path):
    scenario = in_gradient(
        tmp_path, case["stations"], gaussians=case["clouds"], velocities="exact", **case["settings"]
    )
    found = bedcore.accuracy(scenario, [])
    assert bedcore.eig(scenario, []).eig == pytest.approx(case["eig"], abs=0.1)
    assert found.errors == pytest.approx(case["errors"], rel=0.08) and found.reliable


def times(events):
    """(events, P then S), by the gradient's closed form."""
    squares = ((events[:, None] - SCATTERED) ** 2).sum(axis=2)
    p = 2 * np.arccosh(
        1 + squares / 8 / np.outer(3000 + events[:, 2] / 2, 3000 + SCATTERED[:, 2] / 2)
    )
    return np.hstack([p, 3**0.5 * p])


def errors_of(event):
    """Which picks there are, and their covariance."""
    kilometres = np.linalg.norm(event - SCATTERED, axis=1) / 1000
    heard = np.tile(
        np.log10(3 * 10) + 1.11 * np.log10(kilometres) + 0.00189 * kilometres - 2.09 <= 0.3, 2
    )
    shared = np.kron(
        np.eye(2), np.exp(-np.linalg.norm(SCATTERED[:, None] - SCATTERED, axis=2) / 4000)
    )
    [own] = times(event[None])
    return heard, (np.diag(np.repeat([0.1, 0.2], 5) ** 2) + 0.01 * np.outer(own, own) * shared)[
        np.ix_(heard, heard)
    ]


@pytest.fixture(scope="module")
def lattice():
    """Events on a grid, their prior weights and their times."""
    axes = [np.linspace(-8000, 8000, 41)] * 2 + [np.arange(125, 7000, 250)]
    events = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    prior = stats.norm.pdf(events, (0, 0, 3000), (2000, 2000, 1000)).prod(axis=-1)
    return events, prior / prior.sum(), times(events.reshape(-1, 3))


def brute_posterior(lattice, event, observed):
    (_, prior, table), (heard, covariance) = lattice, errors_of(event)
    if not heard.any():
        return prior
    inverse, residuals = np.linalg.inv(covariance), observed - table[:, heard]
    pulled = residuals @ inverse
    misfit = np.einsum("ni,ni->n", pulled, residuals) - pulled.sum(axis=1) ** 2 / inverse.sum()
    weights = prior * np.exp(-0.5 * np.minimum(misfit - misfit.min(), 600)).reshape(prior.shape)
    return weights / weights.sum()


@pytest.fixture(scope="module")
def vague(tmp_path_factory):
    return in_gradient(
        tmp_path_factory.mktemp("vague"), SCATTERED.tolist(), 3000, 0.5, gaussians=CLOUD, **VAGUE
    )


def test_one_event_has_the_picks_and_the_posterior_of_the_model(vague, lattice):
    event = np.array([1800.0, 1200, 3300])
    heard, covariance = errors_of(event)
    found = bedcore.survey(vague, [], event)
    assert 0 < heard.sum() < 10 and np.array_equal(np.isfinite(found.observed).ravel(), heard)
    weights, events = (
        brute_posterior(lattice, event, found.observed.ravel()[heard]).ravel(),
        lattice[0].reshape(-1, 3),
    )
    sd = np.sqrt(weights @ (events - weights @ events) ** 2)
    assert np.abs(
        found.mean - weights @ events
    ).max() < 0.15 * sd.min() and found.sd == pytest.approx(sd, rel=0.1)
    assert covariance[0, 1] > 0.3 * covariance[0, 0], (
        "the errors are shared enough for that to matter"
    )


@pytest.mark.slow
def test_every_question_with_detection_and_shared_errors(vague, lattice):
    (events, prior, _), rng, found = lattice, np.random.default_rng(0), []
    unit = stats.qmc.Sobol(3, rng=rng).random(1024)
    for event in stats.truncnorm.ppf(unit, (-9, -9, -3), 9, (0, 0, 3000), (2000, 2000, 1000)):
        heard, covariance = errors_of(event)
        noise = np.linalg.cholesky(covariance) @ rng.standard_normal(heard.sum())
        after = brute_posterior(lattice, event, times(event[None])[0, heard] + noise)
        nats = [
            special.rel_entr(after.sum(axis=rest), prior.sum(axis=rest)).sum()
            for rest in ((), 2, (0, 1))
        ]
        flat, weights, yes = events.reshape(-1, 3), after.ravel(), after[:, :, :10].sum()
        variances = (weights @ flat - event) ** 2
        found.append([*nats, variances[:2].sum(), variances[2], max(yes, 1 - yes)])
    *nats, epicentre, depth, chance = np.mean(found, axis=0)
    for question, expected in zip(("all", "epicentre", "depth"), nats, strict=True):
        assert bedcore.eig(vague, [], question=question).eig == pytest.approx(expected, abs=0.1), (
            question
        )
    assert bedcore.accuracy(vague, []).errors == pytest.approx(
        np.sqrt([epicentre, depth]), rel=0.08
    )
    assert bedcore.accuracy(vague, [], question="above:2500").chance == pytest.approx(
        chance, abs=0.02
    )


@pytest.mark.parametrize("question", ["all", "epicentre", "depth"])
def test_linearising_agrees_with_particles_when_posteriors_are_sharp(vague, question):
    sharp = vague.but(noise=0.003, model_error=0.003, magnitude="none", question=question)
    whole = bedcore.eig(sharp, [(-3000, -1000)]).eig
    assert bedcore.eig(
        sharp, [(-3000, -1000)], estimator="laplace", samples=4096
    ).eig == pytest.approx(whole, abs=0.1)


@pytest.mark.parametrize("name", ["nmc", "nmc-reuse", "var-marginal", "var-posterior", "infonce"])
def test_the_papers_estimators_agree_with_particles(vague, name):
    """Under 2 nats, where plain nmc's 63 inner samples leave a bias of about 0.05."""
    scenario, options = (
        vague.but(magnitude="none", noise=0.4),
        {"samples": 256_000} if name == "nmc" else {"effort": 0.3},
    )
    result, truth = bedcore.eig(scenario, [], estimator=name, **options), bedcore.eig(scenario, [])
    assert result.eig == pytest.approx(
        truth.eig, abs=0.05 + 3 * np.hypot(result.stderr, truth.stderr)
    )
    assert 1 < truth.eig < 2


def test_dn_is_exact_for_a_small_cloud_and_reads_high_for_a_wide_one(vague, tmp_path):
    settings = {"noise": 0.002, "model_error": 0.002, "correlation": 4000}
    small = in_gradient(
        tmp_path, SCATTERED.tolist(), 3000, 0.5, gaussians=[(500, 0, 3000, 30, 30)], **settings
    )
    exact = bedcore.eig(small, [], estimator="dn")
    assert exact.eig == pytest.approx(bedcore.eig(small, []).eig, abs=0.05) and not exact.warnings
    wide = vague.but(magnitude="none", **settings)
    high = bedcore.eig(wide, [], estimator="dn")
    assert high.eig > bedcore.eig(wide, []).eig + 1 and "reads high" in high.warnings[0]


def test_too_few_picks_leave_the_prior(vague):
    prior = [2000 * 2**0.5, 1000 * stats.truncnorm(-3, 9).std()]
    for silent, design in (
        (vague.but(magnitude=-5), []),
        (vague.but(without="all", phases="p"), [(0, 0)]),
    ):
        assert bedcore.eig(silent, design).eig == 0
        assert bedcore.accuracy(silent, design).errors == pytest.approx(prior, rel=0.01)
        assert "Too few data" in bedcore.survey(silent, design).warnings[0]


def test_three_stations_in_a_line_leave_a_mirror_image(tmp_path):
    line = in_gradient(
        tmp_path,
        [(x, 0, 0) for x in (-5000, 0, 5000)],
        3000,
        0.5,
        gaussians=CLOUD,
        noise=0.005,
        model_error=0,
    )
    found = bedcore.survey(line, [], (500, 2500, 3000))
    assert found.weights @ (found.samples[:, 1] < 0) == pytest.approx(0.5, abs=0.08)
    assert found.weights @ (np.abs(found.samples[:, 1]) < 1000) < 0.01
    off = bedcore.survey(line, [(0, 5000)], (500, 2500, 3000))
    assert off.weights @ (off.samples[:, 1] < 0) < 1e-6


def test_a_map_below_three_stations_follows_the_particles(tmp_path):
    scenario = in_gradient(
        tmp_path, [(3000, 0, 0)], 3000, 0.5, gaussians=CLOUD, step=2000, model_error=0
    )
    curve = bedcore.curve(scenario)
    for index in range(3, len(curve.eig), 24):
        assert curve.eig[index] == pytest.approx(
            bedcore.eig(scenario, [curve.positions[index]]).eig, abs=0.2
        )


def test_the_detection_limit_is_what_the_fourth_station_needs(tmp_path):
    stations = [(1000 * each, 0, 0) for each in (0, 1, 2, 8, 30)]
    scenario = in_gradient(
        tmp_path, stations, 3000, 0.5, gaussians=[(0, 0, 6000, 1, 1)], background=20
    )
    # At 10 km.
    assert coverage.detection_limit(scenario, scenario.existing) == pytest.approx(0.817, abs=0.001)
    assert coverage.detection_limit(scenario, scenario.existing[:3]) is None
    assert coverage.azimuthal_gap(scenario, [(0, 9000), (9000, 0), (0, -9000)]) == pytest.approx(
        180, abs=0.1
    )


@pytest.mark.slow
def test_calibration_with_detection_and_correlation():
    scenario = bedcore.network()
    design = bedcore.design(scenario, 4).design
    covered, (east, north, depth) = zip(*calibrated(scenario, design, 400), strict=True)
    # Three standard errors of 400 surveys.
    assert covered == pytest.approx([0.9] * 3, abs=0.045)
    assert bedcore.accuracy(scenario, design).errors == pytest.approx(
        [np.hypot(east, north), depth], rel=0.12
    )
