import numpy as np
import pytest

import bedcore
from bedcore.optimisers.baselines import even_design, random_scores
from bedcore.plan import Plan
from benchmarks.reference import DESIGNS, VALUES


def _need_model(options, request):
    if "model" in options:
        request.getfixturevalue("marmousi")


@pytest.mark.parametrize(("name", "options", "design", "expected"), VALUES)
def test_checked_value(name, options, design, expected, request):
    _need_model(options, request)
    tolerance = 0.01 if options.get("question", "").startswith("above") else 0.03
    assert bedcore.eig(name, design, **options).eig == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(("name", "options", "listed"), DESIGNS)
def test_construction_matches_the_listed_design(name, options, listed, request):
    _need_model(options, request)
    found = bedcore.design(name, len(listed), **options).design
    # Both are scored on the same samples, by the criterion that chose them.
    ours, theirs = (
        bedcore.eig(name, each, **options, samples=16_384, seed=9).eig for each in (found, listed)
    )
    assert ours > theirs - 0.02


def test_dn_picks_a_design_that_a_third_of_random_ones_beat():
    plan = Plan(bedcore.scenario("dn-failure"))
    scores = random_scores(plan)
    assert len(scores) == 1000
    assert (scores.mean(), scores.std()) == pytest.approx((1.25, 0.17), abs=0.03)
    assert np.mean(scores > 1.359) == pytest.approx(0.36, abs=0.05)
    assert bedcore.design("dn-failure", estimator="dn").eig == pytest.approx(1.359, abs=0.02)
    assert even_design(plan) == pytest.approx((4990, 10025), abs=1)


def test_the_failure_goes_when_the_clusters_merge():
    exact, cheap = (
        bedcore.design("dn-failure", estimator=name, separation=0) for name in ("quadrature", "dn")
    )
    assert cheap.eig == pytest.approx(exact.eig, abs=0.02)


def test_median_of_random_pairs_on_marmousi(marmousi):
    assert np.median(random_scores(Plan(marmousi))) == pytest.approx(2.75, abs=0.03)
