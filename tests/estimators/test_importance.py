"""Sharp posteriors, against closed forms and brute force."""

import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from scipy import special, stats

import bedcore
from bedcore.estimators import importance
from bedcore.scenarios import Avo
from bedcore.scenarios.base import Quantity, Scenario
from bedcore.scenarios.published import AVO_TEN
from benchmarks.reference import SHARP
from tests.linear import Linear


@dataclass(frozen=True)
class Gaussian(Scenario):
    """Linear, with a correlated prior that it can only sample, as a user's own scenario would."""

    name = "gaussian"
    quantities = (Quantity("first", "", 0),)
    questions: ClassVar = {"first": 0}
    dimensions: int = 2

    @property
    def candidates(self):
        return np.arange(8.0)

    @property
    def prior(self):
        scales = 3.0 ** np.arange(self.dimensions)
        return np.outer(scales, scales) * (0.4 + 0.6 * np.eye(self.dimensions))

    def slopes(self, positions):
        return np.cos(
            np.outer(np.add(positions, 0.5), np.arange(self.dimensions)) * np.pi / 7
        ) / 3.0 ** np.arange(self.dimensions)

    def sample_prior(self, count, rng):
        return rng.multivariate_normal(np.full(self.dimensions, 10), self.prior, count)

    def forward(self, parameters, positions):
        return self.slopes(positions) @ parameters.T

    def exact(self, design):
        """The EIG, and the error of the first parameter."""
        root = np.linalg.cholesky(self.prior)
        _, singular, axes = np.linalg.svd(self.slopes(design) @ root / self.noise)
        shrinking = 1 + np.pad(singular, (0, self.dimensions - len(singular))) ** 2
        error = np.sqrt(((axes @ root[0]) ** 2 / shrinking).sum())
        return 0.5 * np.log(shrinking).sum() if self.question == "all" else np.log(
            root[0, 0] / error
        ), error

    def worth(self, nats, design):
        noises = np.geomspace(1e-9, 100, 200)
        return min(
            (self.but(noise=noise) for noise in noises),
            key=lambda each: abs(each.exact(design)[0] - nats),
        )


@pytest.mark.parametrize(
    ("dimensions", "question", "nats"),
    list(itertools.product((1, 3, 5), ("all", "first"), (2, 9, 20))),
)
def test_linear_gaussian(dimensions, question, nats):
    design = range(7)
    scenario = Gaussian(question=question, dimensions=dimensions).worth(nats, design)
    eig, error = scenario.exact(design)
    assert eig == pytest.approx(nats, abs=0.7)
    for options in ({}, {"estimator": "importance"}):
        result = bedcore.eig(scenario, design, **options)
        assert result.eig == pytest.approx(eig, abs=0.06) and not result.warnings
    assert bedcore.accuracy(scenario, design, samples=16).errors[0] == pytest.approx(
        error, rel=0.05
    )


def test_one_datum_that_says_twenty_nats_of_five_parameters():
    scenario = Gaussian(dimensions=5).worth(20, [2])
    assert bedcore.eig(scenario, [2]).eig == pytest.approx(scenario.exact([2])[0], abs=0.06)


@pytest.mark.parametrize("question", ["all", "second"])
@pytest.mark.parametrize(
    ("noise", "fixed"), [(0.02, [100]), (0.003, [100, 800]), (1e-5, [100]), (1e-5, [])]
)
def test_the_default_curve_has_no_ceiling(noise, fixed, question):
    scenario = Linear(noise=noise, question=question)
    curve = bedcore.curve(scenario, fixed)
    error = curve.eig - [scenario.exact([*fixed, x]) for x in curve.positions]
    assert (
        np.all(np.abs(error) < 0.04 + 3 * curve.stderr)
        and curve.stderr.max() < 0.08
        and not curve.warnings
    )


@dataclass(frozen=True)
class Mirror(Linear):
    """The data see only the size of the first parameter, which lies near 3 or, with chance `rare`,
    near -3.
    """

    rare: float = 0.5

    def sample_prior(self, count, rng):
        normal = rng.standard_normal((count, 2))
        return np.column_stack(
            [
                (3 + 0.5 * normal[:, 0]) * np.where(rng.random(count) < self.rare, -1, 1),
                normal[:, 1],
            ]
        )

    def forward(self, parameters, positions):
        return self.slopes(positions) @ np.abs(parameters - [0, -9]).T


@pytest.mark.parametrize("rare", [0.5, 0.1])
def test_two_mirror_modes(rare):
    scenario, design = Mirror(noise=0.001, rare=rare), [100, 800]
    slopes = scenario.slopes(design) / scenario.noise
    after = np.linalg.inv(np.diag([4.0, 1.0]) + slopes.T @ slopes)
    assert bedcore.eig(scenario, design).eig == pytest.approx(
        -0.5 * np.log(4 * np.linalg.det(after)), abs=0.06
    )
    assert bedcore.eig(scenario, design, question="first").eig == pytest.approx(
        np.log(0.5 / after[0, 0] ** 0.5), abs=0.06
    )
    errors = np.sqrt([4 * rare * (1 - rare) * 9.25, after[1, 1]])
    assert bedcore.accuracy(scenario, design).errors == pytest.approx(errors, rel=0.05)
    assert bedcore.accuracy(scenario, design, question="above:0").chance == pytest.approx(
        1 - rare, abs=0.04
    )
    survey = bedcore.survey(scenario, design, truth=(3.2, 0))
    assert survey.weights @ (survey.samples[:, 0] < 0) == pytest.approx(rare, abs=0.05)


@dataclass(frozen=True)
class Ring(Linear):
    """The datum is the distance from the middle of a standard normal prior."""

    def sample_prior(self, count, rng):
        return rng.standard_normal((count, 2))

    def forward(self, parameters, positions):
        return np.tile(np.hypot(*parameters.T), (len(positions), 1))


@pytest.mark.slow
def test_a_ring():
    scenario = Ring(noise=0.002)
    exact = stats.rayleigh.entropy() - stats.norm(scale=0.002).entropy()
    assert bedcore.eig(scenario, [0], estimator="importance").eig == pytest.approx(exact, abs=0.06)
    assert bedcore.accuracy(scenario, [0]).errors == pytest.approx((1, 1), rel=0.05)


@dataclass(frozen=True)
class Boxed(Linear):
    """Hard edges, a skewed parameter, and one that never varies."""

    def sample_prior(self, count, rng):
        return np.column_stack(
            [rng.uniform(0, 2, count), rng.lognormal(0, 0.5, count), np.ones(count)]
        )

    def forward(self, parameters, positions):
        return self.slopes(positions) @ parameters[:, :2].T


def test_a_prior_that_is_not_gaussian():
    scenario, design = Boxed(noise=1e-4), [100, 800]
    before = np.log(2) + stats.lognorm(0.5).entropy()
    after = stats.multivariate_normal(cov=scenario.covariance(design)).entropy()
    assert bedcore.eig(scenario, design).eig == pytest.approx(before - after, abs=0.06)


def test_a_subclass_that_samples_differently_does_not_inherit_the_density():
    @dataclass(frozen=True)
    class Wider(Avo):
        def sample_prior(self, count, rng):
            return rng.normal(3750, 400, (count, 1))

    design = [900, 1000, 1100]
    assert bedcore.eig(Wider(), design, estimator="importance").eig == pytest.approx(
        bedcore.eig("avo", design, lower_vp_sd=400).eig, abs=0.04
    )


@dataclass(frozen=True)
class Stepped(Linear):
    def sample_prior(self, count, rng):
        return np.column_stack([rng.integers(3, size=count), rng.normal(size=count)])


def test_a_prior_with_no_density_is_scored_in_data_space_and_its_errors_are_refused():
    scenario, design = Stepped(noise=1e-5), [100, 800]
    along_second = np.linalg.norm(scenario.slopes(design)[:, 1])
    assert bedcore.eig(scenario, design).eig == pytest.approx(
        np.log(3 * along_second / 1e-5), abs=0.06
    )
    with pytest.raises(bedcore.InputError, match="Use quadrature"):
        bedcore.eig(scenario, design, estimator="importance")
    with pytest.raises(bedcore.InputError, match=r"too narrow.*log_prior"):
        bedcore.accuracy(scenario, design)


@pytest.mark.slow
def test_noise_below_the_precision_of_the_physics_is_refused():
    for function in (bedcore.accuracy, bedcore.eig):
        with pytest.raises(bedcore.InputError, match="precision of the physics"):
            function("dn-failure", [3000, 8400, 14000], noise=1e-9)
    with pytest.raises(bedcore.InputError, match="precision of the physics"):
        bedcore.curve("dn-failure", [3000, 8400], noise=1e-9)


@pytest.mark.parametrize(("name", "options", "design", "eig", "errors"), SHARP)
def test_brute_force_values(name, options, design, eig, errors):
    result, accuracy = (
        bedcore.eig(name, design, **options),
        bedcore.accuracy(name, design, **options),
    )
    assert result.eig == pytest.approx(eig, abs=0.06) and not result.warnings
    assert accuracy.errors == pytest.approx(errors, rel=0.05) and accuracy.reliable


def test_a_constant_datum_gives_zero():
    @dataclass(frozen=True)
    class Deaf(Linear):
        def forward(self, parameters, positions):
            return np.ones((len(positions), len(parameters)))

    assert bedcore.curve(Deaf(), [0], estimator="importance").eig == pytest.approx(0, abs=0.03)


def test_an_error_that_rare_surveys_make_against_an_integral():
    """Far below the expected velocity these offsets say little.

    One survey in a thousand holds most of the error.
    """
    scenario, design = (
        bedcore.scenario("avo", noise=0.005),
        np.array(AVO_TEN["The paper's best"], float),
    )
    grid = np.linspace(2250, 5250, 12_001)
    prior, data = (
        stats.norm.pdf(grid, 3750, 300),
        scenario.forward(grid[:, None], design).T / scenario.noise,
    )
    observed, variances = data[::4] + np.random.default_rng(0).normal(size=data[::4].shape), []
    for each in observed:
        weights = prior * special.softmax(-0.5 * ((each - data) ** 2).sum(axis=1))
        variances.append(np.cov(grid, aweights=weights, ddof=0))
    exact = np.sqrt(np.average(variances, weights=prior[::4]))
    assert bedcore.accuracy(scenario, design).errors[0] == pytest.approx(exact, rel=0.1)


def test_a_sharp_yes_or_no():
    scenario, design = Linear(noise=0.01, question="above:0"), [100, 800]
    left = np.sqrt(scenario.covariance(design)[0, 0])
    assert bedcore.accuracy(scenario, design).chance == pytest.approx(
        1 - np.arcsin(left / 1.5) / np.pi, abs=0.002
    )
    means = np.sqrt(1.5**2 - left**2) * special.ndtri((np.arange(10**5) + 0.5) / 10**5)
    doubt = stats.bernoulli(special.ndtr(means / left)).entropy().mean()
    assert bedcore.eig(scenario, design).eig == pytest.approx(np.log(2) - doubt, abs=0.005)
    assert bedcore.accuracy(
        "co2", SHARP[3][2], noise=0.005, question="above:0.5"
    ).chance == pytest.approx(0.967, abs=0.01)


def test_a_chosen_count_shows_its_failure_while_the_referee_stays_right():
    name, options, design, eig, _ = SHARP[1]
    chosen = bedcore.eig(name, design, samples=4096, **options)
    assert chosen.eig < eig - 0.5 and "carry the weight" in chosen.warnings[0]
    found = bedcore.design(name, 1, existing=design[:-1], samples=64, **options)
    assert found.eig == pytest.approx(
        bedcore.eig(name, [*design[:-1], *found.design], **options).eig, abs=0.04
    )
    assert found.warnings and not any("exceed" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    "options", [{}, {"noise": 0.001}, {"estimator": "dn", "samples": 64}, {"estimator": "laplace"}]
)
def test_a_design_counts_every_run_of_the_physics(options):
    sizes = []

    def forward(x, slope, wave):
        sizes.append(np.broadcast(x, slope).size)
        return slope * x + np.sin(wave * x)

    problem = bedcore.problem(
        forward, {"slope": stats.norm(), "wave": stats.norm()}, bedcore.Line(0, 1, 11), 0.1
    )
    in_trials = sum(sizes)
    assert bedcore.design(problem, 2, **options).evaluations == pytest.approx(
        sum(sizes) - in_trials, abs=10
    )


def test_coarse_classes_bring_a_warning_however_many_samples_there_are():
    [warning] = bedcore.eig(
        "co2", [2200, 2330], noise=0.005, question="saturation", samples=65_536
    ).warnings
    assert "classes" in warning


@pytest.mark.parametrize("name", ["source-location", "avo", "co2", "dn-failure"])
def test_nothing_is_refined_while_weighting_will_do(name, monkeypatch):
    monkeypatch.setattr(importance, "curve", None)
    monkeypatch.setattr(bedcore.results.accuracy, "assess", None)
    assert bedcore.accuracy(name, bedcore.design(name, seed=3).design, seed=3).reliable


@pytest.mark.slow
@pytest.mark.parametrize(("name", "options", "design"), [SHARP[index][:3] for index in (0, 3, 4)])
def test_the_standard_error_is_the_spread_over_seeds(name, options, design):
    results = [bedcore.eig(name, design, **options, effort=0.5, seed=seed) for seed in range(24)]
    assert (
        0.6
        < np.std([each.eig for each in results], ddof=1)
        / np.mean([each.stderr for each in results])
        < 1.6
    )
