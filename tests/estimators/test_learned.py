import numpy as np
import pytest

import bedcore
from bedcore import progress
from tests.estimators.test_estimators import LOWER_BOUNDS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", LOWER_BOUNDS)
def test_likelihood_free_pairs(name):
    rng = np.random.default_rng(1)
    target = np.sort(rng.normal(size=8000))
    data = np.exp(target + 0.5 * rng.normal(size=8000))  # An invertible map keeps the information.
    result = bedcore.eig_from_pairs(np.sinh(target), data, estimator=name, effort=0.5)
    assert -0.1 < result.eig - 0.5 * np.log(5) < 3 * result.stderr


def test_pairs_refuse_what_they_cannot_use():
    with pytest.raises(bedcore.InputError, match="needs a likelihood"):
        bedcore.eig_from_pairs(range(99), range(99), estimator="var-marginal")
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


@pytest.mark.parametrize("name", ["infonce", "flo"])
def test_contrastive_designs(name):
    assert bedcore.design("avo", estimator=name).eig > bedcore.design("avo").eig - 0.06


def test_var_posterior_tells_depth_from_epicentre(marmousi):
    for question, best in (("depth", 0.308), ("epicentre", 2.186)):
        assert (
            bedcore.design(marmousi, 1, prior="broad", question=question, estimator="var-posterior").eig > best - 0.03
        )


@pytest.mark.parametrize(("question", "best"), [("saturation", 0.714), ("above:0.1", 0.139), ("above:0.9", 0.112)])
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
