"""The evenly spaced and the random designs that pages hold a design against."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import bedcore
from bedcore import estimate
from bedcore.optimisers.baselines import RandomDesigns, even_design, random_designs
from bedcore.plan import Plan
from bedcore.report.comparison import NAMES
from bedcore.report.outlets import html
from bedcore.results import rivals
from pages.components.charts import among_random
from pages.components.compute import catalogue
from pages.components.standalone import frames
from tests.pages.test_pages import text, visit

RISING = """import bedcore
from scipy.stats import norm

line = bedcore.Line(0.01, 100, 41, log=True)
problem = bedcore.problem(lambda x, m: m * x, {"m": norm(0, 1)}, line, noise=10)
"""


def plan_of(forward, space, noise, receivers=1):
    problem = bedcore.problem(forward, {"m": norm(0, 1)}, space, noise)
    return replace(Plan.of(problem), receivers=receivers)


@pytest.mark.parametrize(
    ("power", "spacing", "place"), [(1, "equal steps", 50), (-1, "equal ratios", 1)]
)
def test_a_logarithmic_line_is_spaced_in_the_better_way(power, spacing, place):
    plan = plan_of(lambda x, m: m * x**power, bedcore.Line(0.01, 100, 41, log=True), 1)
    assert even_design(plan) == pytest.approx((place,), rel=0.01)
    role, even = rivals.evenly_spaced(plan)
    assert NAMES[role] == f"Evenly spaced ({spacing})"
    assert even.score.eig == pytest.approx(0.5 * np.log(1 + place ** (2 * power)), abs=0.02)


def test_a_plain_line_has_only_one_even_spacing():
    role, even = rivals.evenly_spaced(
        plan_of(lambda x, m: m / x, bedcore.Line(1, 7, 7), 1, receivers=2)
    )
    assert even.design == (3, 5)
    assert NAMES[role] == "Evenly spaced"


def test_the_page_the_report_and_the_export_name_the_spacing(monkeypatch, tmp_path, downloads):
    (path := tmp_path / "rising.py").write_text(RISING)
    monkeypatch.setattr(catalogue, "_SERVED", [catalogue.ProblemFile(path)])
    assert "Evenly spaced (equal steps)" in text(
        visit("scenario?scenario=rising&receivers=1&tab=own")
    )
    visit("scenario?scenario=rising&receivers=1&tab=share")
    assert "Compared with evenly spaced receivers (equal steps)" in downloads["Report"]()
    plan = replace(Plan.of(catalogue.scenarios()["rising"]()), receivers=1)
    assert "Evenly spaced (equal steps)" in html.section(
        frames.Frames(plan).row({}, [1]).reports[0].tables[0]
    )


@pytest.mark.parametrize(
    "forward",
    [lambda x, m: m * x, lambda x, m: {"a": m * x, "b": m}],
    ids=["quadrature", "particles"],
)
def test_random_designs_get_the_very_scores_that_the_referee_gives(forward):
    plan = plan_of(forward, bedcore.Line(1, 3, 3), 1)
    own = [estimate.referee(plan.scenario, plan.method, [x]).eig for x in (1.0, 2.0, 3.0)]
    assert np.unique(random_designs(plan, 6).eig.round(5)) == pytest.approx(own, abs=1e-4)


def test_scatter_makes_no_design_better_or_worse():
    scatter = np.random.default_rng(0).normal(0, 0.02, 1000)
    score = estimate.Estimate(0.5, 0.02, (), 0)
    assert set(among_random.shares(RandomDesigns(0.5 + scatter, np.full(1000, 0.02)), score)) == {
        "0%"
    }
    assert among_random.shares(RandomDesigns(0.7 + scatter, np.full(1000, 0.02)), score) == (
        "0%",
        "100%",
    )
