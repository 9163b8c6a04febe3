from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import integrate, stats

import bedcore
from bedcore import estimate
from bedcore.estimators import REGISTRY
from bedcore.estimators.laplace import linear_criteria
from bedcore.plan import Method
from tests.linear import SD, Linear

LOWER_BOUNDS = [
    name for name, entry in REGISTRY.items() if entry.kind == "lower bound" and not entry.needs
]


def brief(name):
    """Settings for tests of behaviour, not of accuracy."""
    return {"estimator": name, "samples": 1000, "effort": 0.1}


@pytest.mark.parametrize("name", REGISTRY)
def test_linear_gaussian_curve(name):
    scenario, entry = Linear(), REGISTRY[name]
    curve = bedcore.curve(scenario, [100], estimator=name)
    error = curve.eig - [scenario.exact([100, x]) for x in curve.positions]
    # Plain nmc has only 40 inner samples, and is biased by about exp(EIG) / 40.
    assert np.abs(error).max() < (0.35 if name == "nmc" else 0.03 + 3 * curve.stderr.max())
    if entry.kind.endswith("bound"):
        wrong_side = error if entry.kind == "lower bound" else -error
        assert np.all(wrong_side < 3 * curve.stderr + 1e-3)


def test_nmc_converges_on_the_closed_form():
    scenario = Linear(noise=1.5)
    assert bedcore.eig(scenario, [0, 700], estimator="nmc", samples=10**6).eig == pytest.approx(
        scenario.exact([0, 700]), abs=0.03
    )


@pytest.mark.parametrize(
    "name", [name for name, entry in REGISTRY.items() if "continuous" in entry.answers]
)
def test_linear_gaussian_question(name):
    scenario = Linear(question="second")
    result = bedcore.eig(scenario, [100, 800], estimator=name, effort=0.5)
    assert result.eig == pytest.approx(scenario.exact([100, 800]), abs=0.02 + 3 * result.stderr)


@pytest.mark.parametrize("name", ["quadrature", "marginal-likelihood", *LOWER_BOUNDS])
def test_yes_no_question_against_an_integral(name):
    scenario = Linear(question="above:0")
    left = np.sqrt(scenario.covariance([0])[0, 0])
    spread = np.sqrt(SD[0] ** 2 - left**2)
    doubt = integrate.quad(
        lambda u: stats.norm.pdf(u) * stats.bernoulli(stats.norm.cdf(u * spread / left)).entropy(),
        -8,
        8,
    )[0]
    result = bedcore.eig(scenario, [0], estimator=name, effort=0.3)
    assert result.eig == pytest.approx(np.log(2) - doubt, abs=0.01 + 3 * result.stderr)


@pytest.mark.parametrize(
    "name", [name for name in REGISTRY if name not in ("laplace", "importance")]
)
def test_a_constant_datum_gives_zero(name):
    scenario = bedcore.from_arrays(
        np.ones((3000, 2)), 0.1, parameters=np.random.default_rng(0).normal(size=3000)
    )
    result = bedcore.eig(scenario, [0, 1], estimator=name, effort=0.3)
    assert result.eig == pytest.approx(0, abs=0.03 + 3 * result.stderr)


@pytest.mark.parametrize("name", REGISTRY)
def test_the_same_seed_gives_the_same_result_from_any_thread(name):
    def run(seed):
        method = Method(**brief(name), seed=seed)
        experiment = bedcore.scenario("avo").experiment([np.linspace(500, 1500, 9)], 1000, seed)
        return estimate.run(REGISTRY[name], experiment, [0], np.arange(1, 9), method).eig

    with ThreadPoolExecutor(3) as pool:
        first, other, again = pool.map(run, (1, 2, 1))
    assert np.array_equal(first, again) and np.array_equal(first, run(1))
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("name", ["quadrature", "nmc-reuse", "max-entropy", "nmc", "dn", "laplace"])
def test_the_standard_error_is_the_spread_over_seeds(name):
    results = [
        bedcore.eig("avo", [950, 1150], estimator=name, samples=2048, seed=seed)
        for seed in range(24)
    ]
    assert (
        0.45
        < np.std([each.eig for each in results], ddof=1)
        / np.mean([each.stderr for each in results])
        < 2.2
    )


@pytest.mark.parametrize("name", ["quadrature", "nmc", "nmc-reuse", "max-entropy", "infonce"])
def test_tiny_noise_brings_a_warning(name):
    warnings = bedcore.eig("avo", [950, 1150], noise=1e-5, estimator=name, samples=2000).warnings
    assert any("carry the weight" in warning or "ceiling" in warning for warning in warnings)


def test_the_defaults_bring_no_warning():
    assert bedcore.design("avo").warnings == ()


def test_a_refusal_names_the_estimators_that_can():
    with pytest.raises(bedcore.InputError, match=r"dn cannot answer.*quadrature.*var-posterior"):
        bedcore.eig("co2", [2000], question="saturation", estimator="dn")
    with pytest.raises(bedcore.InputError, match=r"laplace assumes Gaussian noise.*dn"):
        bedcore.eig("avo", [1000], noise_shape="heavy-tailed", estimator="laplace")


def test_heavy_tailed_noise_against_a_convolution():
    grid, signal_sd = np.linspace(-60, 60, 12_001), 0.6 * SD[0]
    noise = stats.t(4, scale=0.5 / np.sqrt(2))
    evidence = np.convolve(stats.norm.pdf(grid, scale=signal_sd), noise.pdf(grid), "same") * 0.01
    scenario = Linear(noise_shape="heavy-tailed")
    assert bedcore.eig(scenario, [0]).eig == pytest.approx(
        -0.01 * evidence @ np.log(evidence) - noise.entropy(), abs=0.01
    )
    gaussian_evidence = stats.norm(scale=np.hypot(signal_sd, 0.5)).entropy()
    assert bedcore.eig(scenario, [0], estimator="dn").eig == pytest.approx(
        gaussian_evidence - noise.entropy(), abs=0.01
    )


def test_a_repeated_position_is_an_independent_measurement():
    assert bedcore.eig("avo", [1033.3] * 4).eig == pytest.approx(
        bedcore.eig("avo", [1033.3], noise=0.025).eig, abs=0.02
    )


def test_noise_question_and_estimator_never_run_the_physics_again(monkeypatch):
    bedcore.curve("co2", samples=777)
    monkeypatch.setattr(type(bedcore.scenario("co2")), "forward", None)
    assert bedcore.curve("co2", samples=777, noise=0.1, question="saturation").eig.max() > 0
    assert bedcore.curve("co2", samples=777, estimator="dn").eig.max() > 0


def test_linear_criteria_match_the_closed_form():
    scenario = Linear()
    criteria = linear_criteria(scenario.experiment([[100, 800]], 4096, 0), [0], np.array([1]))
    relative = np.linalg.eigvalsh(scenario.covariance([100, 800]) / np.outer(SD, SD))
    expected = [
        -0.5 * np.log(value) for value in (relative.prod(), relative.mean(), relative.max())
    ]
    assert [criteria[name][0] for name in "DAE"] == pytest.approx(expected, abs=0.01)
