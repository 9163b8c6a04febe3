import numpy as np
import pytest

import bedcore
from bedcore.plan import Method
from bedcore.verdicts import accuracy
from tests.linear import SD, Linear


def test_posterior_and_expected_error_match_the_closed_form():
    scenario, design = Linear(), [100, 800]
    result, covariance = bedcore.survey(scenario, design, truth=(1, -0.5)), scenario.covariance(design)
    assert result.mean == pytest.approx(covariance @ scenario.slopes(design).T @ result.observed / 0.25, abs=0.01)
    assert result.sd == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.02)
    assert accuracy(scenario, Method(), design).errors == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.02)
    assert accuracy(scenario, Method(), []).errors == pytest.approx(SD, rel=0.01)
    correlation = np.sqrt(1 - covariance[0, 0] / SD[0] ** 2)
    chance = accuracy(Linear(question="above:0"), Method(), design).chance
    assert chance == pytest.approx(0.5 + np.arcsin(correlation) / np.pi, abs=0.005)
