import numpy as np
import pytest
import torch

import bedcore
from bedcore import progress
from bedcore.estimators import REGISTRY
from bedcore.estimators.neural.density import mixture_log_density, mixture_outputs, mixture_samples
from bedcore.estimators.neural.proposal import closing_in
from bedcore.plan import Method
from tests.estimators.test_estimators import LOWER_BOUNDS
from tests.linear import Linear
from tests.problems.gauges import Gauges

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", LOWER_BOUNDS)
def test_likelihood_free_pairs(name):
    rng = np.random.default_rng(1)
    target = np.sort(rng.normal(size=8000))
    data = np.exp(target + 0.5 * rng.normal(size=8000))  # An invertible map keeps the information.
    result = bedcore.eig_from_pairs(np.sinh(target), data, estimator=name, effort=0.5)
    assert -0.1 < result.eig - 0.5 * np.log(5) < 3 * result.stderr


def test_pairs_refuse_what_they_cannot_use():
    for name in ("var-marginal", "ace", "marginal-likelihood"):
        with pytest.raises(bedcore.InputError, match="needs a likelihood"):
            bedcore.eig_from_pairs(range(99), range(99), estimator=name)
    with pytest.raises(bedcore.InputError, match="NaN"):
        bedcore.eig_from_pairs([np.nan] * 99, range(99))


@pytest.mark.parametrize("scenario", ["source-location", "avo", "co2", "dn-failure"])
@pytest.mark.parametrize("name", ["var-marginal", "var-posterior"])
def test_variational_designs_and_readings(scenario, name):
    found = bedcore.design(scenario, estimator=name)
    assert found.eig > bedcore.design(scenario).eig - 0.03
    reading = bedcore.curve(scenario, found.design[:1], estimator=name)
    index = np.searchsorted(reading.positions, found.design[1])
    error = reading.eig[index] - found.eig
    assert abs(error) < 0.1
    assert (error if name == "var-posterior" else -error) < 3 * reading.stderr[index]


@pytest.mark.parametrize("name", ["infonce", "flo", "nwj", "jsd"])
def test_a_critic_chooses_a_good_second_receiver(name):
    reading, truth = bedcore.curve("avo", [971], estimator=name), bedcore.curve("avo", [971])
    assert truth.eig[reading.eig.argmax()] > truth.eig.max() - 0.06


@pytest.mark.parametrize(("scenario", "design"), [("avo", [971, 1180]), ("co2", [1500, 2200])])
def test_vnmc_and_ace_close_in_from_both_sides(scenario, design):
    """AVO's proposals call the physics, and CO2's are samples of the prior."""
    truth = bedcore.eig(scenario, design, samples=32_768, seed=9).eig
    experiment = bedcore.scenario(scenario).experiment([design], 20_000, 0)
    bounds = closing_in(experiment, [1, 8, 128], Method(effort=0.1))
    upper, lower = bounds["vnmc"], bounds["ace"]
    assert np.all(np.diff(upper.eig) < 0) and np.all(np.diff(lower.eig) > 0)
    assert np.all(upper.eig > truth - 3 * upper.stderr) and np.all(
        lower.eig < truth + 3 * lower.stderr
    )
    assert upper.eig[-1] - lower.eig[-1] < 0.05 < upper.eig[0] - lower.eig[0]


@pytest.mark.parametrize("density", [True, False])
def test_vnmc_and_ace_keep_their_sides_when_the_posterior_is_sharp(density):
    """Without the prior's density only its samples can be proposed, and none lies near enough."""
    scenario, design = (Gauges if density else Linear)(noise=0.003), [100, 800]
    bounds = closing_in(scenario.experiment([design], 2000, 0), [1, 64], Method(effort=0.3))
    upper, lower, truth = bounds["vnmc"], bounds["ace"], scenario.exact(design)
    assert np.all(upper.eig > truth - 3 * upper.stderr) and np.all(
        lower.eig < truth + 3 * lower.stderr
    )
    gap = upper.eig[-1] - lower.eig[-1]
    assert gap < 0.1 if density else gap > 1


@pytest.mark.parametrize("name", ["var-marginal", "var-posterior", "infonce", "vnmc"])
def test_the_standard_error_is_the_spread_over_seeds(name):
    """One of each family. The bounds are the 1% and 99% points of that ratio for ten seeds."""
    options = {"estimator": name, "samples": 4000, "effort": 0.15}
    if name != "var-marginal":
        options["width"] = 16
    results = [bedcore.eig(Linear(), [100, 800], seed=seed, **options) for seed in range(10)]
    assert (
        0.48
        < np.std([each.eig for each in results], ddof=1)
        / np.mean([each.stderr for each in results])
        < 1.55
    )


def test_marginal_likelihood_with_one_gaussian_is_dn_for_a_question():
    scenario, design = bedcore.scenario("co2", question="above:0.5"), [1500, 2200]
    table = scenario.table([design], 50_000, 5)
    data, yes = table.data / table.noise[:, None], table.target[:, 0] > 0.5
    entropies = [
        0.5 * np.linalg.slogdet(np.cov(part) + np.eye(2))[1]
        for part in (data, data[:, yes], data[:, ~yes])
    ]
    result = bedcore.eig(scenario, design, estimator="marginal-likelihood", components=1)
    expected = np.dot(entropies, [1, -yes.mean(), yes.mean() - 1])
    assert result.eig == pytest.approx(expected, abs=3 * result.stderr)


def test_marginal_likelihood_answers_the_saturation_question():
    options = {"design": [1500, 2200], "question": "saturation"}
    reading = bedcore.eig("co2", **options, estimator="marginal-likelihood")
    assert reading.eig == pytest.approx(bedcore.eig("co2", **options).eig, abs=0.1)


def test_the_flow_neither_reads_nor_moves_the_global_seed():
    def run(global_seed, effort):
        before = torch.manual_seed(global_seed).get_state()
        experiment = bedcore.scenario("avo").experiment([[971, 1180]], 1000, 0)
        result = REGISTRY["flow"].curve(experiment, [0], np.array([1]), Method(effort=effort)).eig
        assert torch.equal(torch.get_rng_state(), before)
        return result

    assert run(1, 0.1) == run(2, 0.1) != run(2, 0.2)


def test_the_compiled_mixture_is_a_density_with_true_slopes_and_draws():
    rng = np.random.default_rng(0)
    outputs = torch.tensor(
        0.4 * rng.normal(size=(1, mixture_outputs(2, 3), 1)), dtype=torch.float32
    )
    grid = torch.cartesian_prod(*[torch.arange(-12, 12, 0.1)] * 2).T
    mass = 0.01 * mixture_log_density(outputs, grid[None])[0].exp()
    assert float(mass.sum()) == pytest.approx(1, abs=1e-3)

    draws = mixture_samples(outputs, rng.random((100_000, 1)), rng.normal(size=(100_000, 2, 1)))[
        ..., 0
    ]
    assert draws.T @ draws / len(draws) == pytest.approx((grid * mass @ grid.T).numpy(), abs=0.04)

    point, nudges = torch.tensor([[[0.7], [-0.4]]]), 0.01 * torch.eye(outputs.shape[1])[..., None]
    differences = (
        mixture_log_density(outputs + nudges, point) - mixture_log_density(outputs - nudges, point)
    ) / 0.02
    mixture_log_density(outputs.requires_grad_(), point).sum().backward()
    assert outputs.grad.flatten().numpy() == pytest.approx(differences.flatten().numpy(), abs=2e-3)


def test_var_posterior_tells_depth_from_epicentre(marmousi):
    for question, best in (("depth", 0.308), ("epicentre", 2.186)):
        assert (
            bedcore.design(
                marmousi, 1, prior="broad", question=question, estimator="var-posterior"
            ).eig
            > best - 0.03
        )


@pytest.mark.parametrize(
    ("question", "best"), [("saturation", 0.714), ("above:0.1", 0.139), ("above:0.9", 0.112)]
)
def test_var_posterior_finds_the_co2_designs(question, best):
    found = bedcore.design("co2", question=question, estimator="var-posterior")
    assert found.eig > best - (0.03 if question == "saturation" else 0.01)


def test_training_shows_its_curve_and_stops_when_told():
    class StopError(Exception):
        pass

    def listener(update):
        if update.preview is not None:
            raise StopError(update.preview)

    with pytest.raises(StopError) as stopped, progress.listening(listener):
        bedcore.curve("avo", estimator="var-posterior", seed=77)
    assert len(stopped.value.args[0].eig) == 200 and len(stopped.value.args[0].losses) == 1
