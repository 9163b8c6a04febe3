"""Any sensor in any space, against the closed form of a linear-Gaussian problem."""

import itertools

import numpy as np
import pytest
from scipy import stats

import bedcore
from bedcore.estimators import REGISTRY, able
from bedcore.optimisers import OPTIMISERS
from tests.problems.gauges import SD, Gauge, Gauges

EVERYTHING = Gauges(dimensions=2, channels=3, offset=True, shared=0.6)
CASES = {
    "plain on a map": Gauges(dimensions=2),
    "three channels on a map": Gauges(dimensions=2, channels=3),
    "an offset on a line": Gauges(offset=True),
    "shared errors and an offset on a map": EVERYTHING,
    "sometimes silent on a line": Gauges(channels=2, shared=0.3, chance=0.7),
}
each_case = pytest.mark.parametrize("scenario", CASES.values(), ids=CASES)


def three_places(scenario):
    return [100, 450, 800] if scenario.dimensions == 1 else [(100, 0), (450, 300), (800, 900)]


@each_case
@pytest.mark.parametrize("name", ["importance", "laplace", "nmc-reuse"])
def test_the_eig(scenario, name):
    design = three_places(scenario)
    result = bedcore.eig(scenario, design, estimator=name, samples=4096)
    assert (
        result.eig == pytest.approx(scenario.exact(design), abs=0.01 + 3 * result.stderr)
        and result.stderr < 0.04
    )


@each_case
def test_a_narrower_question_and_the_errors(scenario):
    design, second = three_places(scenario), scenario.but(question="second")
    assert bedcore.eig(second, design).eig == pytest.approx(second.exact(design), abs=0.04)
    assert bedcore.accuracy(scenario, design).errors == pytest.approx(
        scenario.errors(design), rel=0.04
    )


@each_case
def test_the_default_curve(scenario):
    fixed = three_places(scenario)[:2]
    curve = bedcore.curve(scenario, fixed)
    assert curve.eig == pytest.approx(
        [scenario.exact([*fixed, place]) for place in curve.positions], abs=0.08
    )


@each_case
def test_one_surveys_posterior(scenario):
    design = three_places(scenario)
    survey = bedcore.survey(scenario, design, truth=(0.5, -0.3))
    recorded = np.isfinite(survey.observed).reshape(-1, 3).any(axis=0)
    sd = np.sqrt(scenario.covariance([*itertools.compress(design, recorded)]).diagonal())
    assert survey.sd == pytest.approx(sd, rel=0.03) and np.all(
        np.abs(survey.mean - survey.truth) < 4 * sd
    )


def test_dn_is_exact_when_the_data_are_gaussian():
    for scenario in (case for case in CASES.values() if case.chance == 1):
        design = three_places(scenario)
        assert bedcore.eig(scenario, design, estimator="dn").eig == pytest.approx(
            scenario.exact(design), abs=0.01
        )


@pytest.mark.parametrize("name", ["var-marginal", "var-posterior", "infonce", "vnmc"])
def test_a_learned_estimator_serves_any_sensor(name):
    design = three_places(EVERYTHING)
    result = bedcore.eig(EVERYTHING, design, estimator=name, effort=0.2, samples=8000)
    assert result.eig == pytest.approx(EVERYTHING.exact(design), abs=0.02 + 3 * result.stderr)


@pytest.mark.parametrize("name", ["var-marginal", "var-posterior"])
def test_a_bound_keeps_its_side_and_warns_when_receivers_are_silent(name):
    scenario = CASES["sometimes silent on a line"]
    result = bedcore.eig(scenario, three_places(scenario), estimator=name, effort=0.2, samples=8000)
    error = result.eig - scenario.exact(three_places(scenario))
    assert (error if name == "var-posterior" else -error) < 3 * result.stderr and abs(error) < 0.5
    assert any("silent receivers" in warning for warning in result.warnings)


@pytest.mark.parametrize("is_evidence", [False, True])
def test_a_question_about_one_parameter_when_only_some_truths_are_detected(is_evidence):
    """A detection leaves the usual Gaussian, where the prior is low.

    A silence that counts cuts off its tail.
    """

    class Picky(Gauge):
        silence_is_evidence = is_evidence

        @property
        def detection(self):
            return lambda parameters, places: parameters[:, None, [0] * len(places)] > SD[0]

    class Large(Gauges):
        def make_sensor(self):
            return Picky(self.noise, 2, False, 0, 1)

    scenario, design = Large(noise=0.02, channels=2, question="first"), [100, 450, 800]
    share, mean_square = stats.norm.sf(1), stats.truncnorm(1, np.inf).moment(2)
    expected = share * (scenario.exact(design) + (mean_square - 1) / 2) - is_evidence * (
        1 - share
    ) * np.log1p(-share)
    assert bedcore.eig(scenario, design).eig == pytest.approx(expected, abs=0.03)


def test_a_slow_estimator_interpolates_a_large_map_and_says_so():
    scenario, fixed = Gauges(dimensions=2, side=15, channels=2, noise=1.5), [(0, 0)]
    curve = bedcore.curve(scenario, fixed, estimator="nmc-reuse", samples=1024)
    error = curve.eig - [scenario.exact([*fixed, place]) for place in curve.positions]
    assert np.all(np.abs(error) < 0.01 + 3 * curve.stderr) and np.ptp(error) < np.ptp(curve.eig) / 3
    assert "64 of the 225 candidates" in curve.warnings[-1]


def test_the_needs_follow_the_sensor_and_not_the_space():
    assert able(Gauges(dimensions=2).problem) == able(Gauges().problem) == list(REGISTRY)
    assert set(REGISTRY) - set(able(Gauges(offset=True).problem)) == {"quadrature"}
    with pytest.raises(
        bedcore.InputError, match=r"quadrature needs one independent datum.*These can: importance"
    ):
        bedcore.eig(Gauges(offset=True), [0, 500], estimator="quadrature")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("optimiser", "plain"),
    [
        *((name, False) for name in OPTIMISERS),
        ("exchange", True),
        ("grid", True),
        ("gradient", True),
    ],
)
def test_every_optimiser_on_a_map_against_exhaustive_search(optimiser, plain):
    scenario = (Gauges(dimensions=2) if plain else EVERYTHING).but(side=4)
    count, options = (
        2 if optimiser == "grid" else 3,
        {"effort": 0.3} if optimiser == "gradient" else {},
    )
    best = max(map(scenario.exact, itertools.combinations(scenario.candidates, count)))
    found = bedcore.design(scenario, count, optimiser=optimiser, **options)
    # As on a line, the searches that never reconsider a choice may fall a little short.
    allowed = 0.1 if optimiser in ("construction", "destruction", "gradient") else 0.03
    assert scenario.exact(found.design) > best - allowed


@pytest.mark.slow
def test_a_plain_sensor_on_a_map_can_adapt():
    """If the physics is linear, no datum changes what the next would add.

    So adapting is greedy construction.
    """
    scenario = Gauges(dimensions=2, side=4)
    first = max(scenario.candidates, key=lambda place: scenario.exact([place]))
    greedy = max(
        scenario.exact([first, place]) for place in scenario.candidates if any(place != first)
    )
    adapted = bedcore.tradeoff(scenario, "adaptive")[1]
    assert adapted["eig"] == pytest.approx(greedy, abs=3 * adapted["stderr"])
