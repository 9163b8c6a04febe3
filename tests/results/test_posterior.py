import numpy as np
import pytest
from scipy import special

import bedcore
from bedcore.plan import Method
from bedcore.results.accuracy import expected_errors
from benchmarks.calibration import CASES, calibration
from tests.linear import SD, Linear


def test_posterior_and_expected_error_match_the_closed_form():
    scenario, design = Linear(), [100, 800]
    result, covariance = (
        bedcore.survey(scenario, design, truth=(1, -0.5)),
        scenario.covariance(design),
    )
    assert result.mean == pytest.approx(
        covariance @ scenario.slopes(design).T @ result.observed / 0.25, abs=0.01
    )
    assert result.sd == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.02)
    assert expected_errors(scenario, Method(), design).errors == pytest.approx(
        np.sqrt(covariance.diagonal()), rel=0.02
    )
    assert expected_errors(scenario, Method(), []).errors == pytest.approx(SD, rel=0.01)
    correlation = np.sqrt(1 - covariance[0, 0] / SD[0] ** 2)
    chance = expected_errors(Linear(question="above:0"), Method(), design).chance
    assert chance == pytest.approx(0.5 + np.arcsin(correlation) / np.pi, abs=0.005)


@pytest.mark.parametrize("samples", [None, 16])
def test_a_sharp_posterior_matches_the_closed_form_whatever_the_samples(samples):
    scenario, design = Linear(noise=0.001), [100, 800]
    result, covariance = (
        bedcore.survey(scenario, design, (1, -0.5), samples=samples),
        scenario.covariance(design),
    )
    sd = np.sqrt(covariance.diagonal())
    assert np.all(
        np.abs(result.mean - covariance @ scenario.slopes(design).T @ result.observed / 1e-6)
        < 0.1 * sd
    )
    assert result.sd == pytest.approx(sd, rel=0.05) and not result.warnings


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=str)
def test_calibration(case):
    surveys = 250
    for each in calibration(*case, surveys):
        assert each.covered == pytest.approx(0.9, abs=3.3 * np.sqrt(0.09 / surveys))
        assert each.stated == pytest.approx(
            each.missed, abs=0.05 * each.stated + 3 * each.missed_stderr
        )


def test_a_truth_far_outside_the_prior():
    grid, design = np.linspace(1000, 9000, 400_001)[:, None], np.array([1020.0, 1143.0])
    for noise, missed in ((0.005, False), (0.05, True)):
        scenario = bedcore.scenario("avo", noise=noise)
        result = bedcore.survey(scenario, design, 7000)
        misfit = ((scenario.forward(grid, design).T - result.observed) ** 2).sum(axis=1) / noise**2
        exact = special.softmax(-0.5 * (misfit + ((grid[:, 0] - 3750) / 300) ** 2)) @ grid
        assert result.mean == pytest.approx(exact, abs=0.2 * result.sd[0])
        assert not missed or "hardly expects" in result.warnings[0]
