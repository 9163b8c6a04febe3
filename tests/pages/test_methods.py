"""Choosing among the methods, and the views that compare them."""

import re

import numpy as np
import pytest

import bedcore
from bedcore.estimators import REGISTRY
from bedcore.plan import Plan
from bedcore.report.charts import study_charts
from bedcore.stored import studies
from tests.pages.test_pages import charts, errors, press, rows_of, run, run_snippet, text, visit


def test_the_papers_estimators_come_first_and_the_others_on_request():
    app = visit("avo?receivers=1")
    first = app.selectbox(key="avo-estimator").options
    assert (
        len(first) == 7 and first[0].startswith("Quadrature") and "Variational posterior" in first
    )
    app.checkbox(key="more-estimators").check()
    every = run(app).selectbox(key="avo-estimator").options
    assert every[:7] == first and len(set(every)) == len(REGISTRY)
    app.session_state["avo-group-Seed and overlays"] = True
    assert len(run(app).multiselect(key="avo-overlay").options) == len(REGISTRY) + 3


def test_a_link_reaches_an_estimator_that_is_not_listed():
    app = visit("avo?receivers=1&estimator=laplace&overlay=max-entropy&samples=256")
    assert not errors(app) and app.selectbox(key="avo-estimator").value == "laplace"
    app.session_state["avo-group-Seed and overlays"] = True
    assert run(app).multiselect(key="avo-overlay").value == ["max-entropy"]


def test_every_reading_is_on_the_chart():
    frame = study_charts.frame_of(
        studies.run_study(Plan(bedcore.scenario("avo")), ["quadrature", "nmc"], [64], [0, 1])
    )
    low, high = study_charts.readings(frame).y.limits
    assert frame["error"].max() > 2 and low < frame["error"].min() and frame["error"].max() < high


@pytest.mark.slow
def test_the_optimisers_are_compared_on_what_the_api_finds(downloads, tmp_path):
    app = visit("estimators?view=optimisers&receivers=3&searches=construction,bayesian,grid")
    assert "bayesian" in text(app) and "exactly 2" in app.warning[0].value
    app.session_state["optimisers-share"] = True
    run(app)
    built, guessed = rows_of(downloads["Optimisers (CSV)"])
    assert (
        int(built["eig_evaluations"])
        >= 3 * len(bedcore.scenario("avo").candidates)
        > int(guessed["eig_evaluations"])
    )
    design = bedcore.design("avo", 3, optimiser="bayesian").design
    assert float(guessed["true_eig"]) == pytest.approx(
        bedcore.eig("avo", design, samples=32_768).eig, abs=0.02
    )
    assert run_snippet(downloads, tmp_path)["name"] == "bayesian"
    assert visit("estimators?view=optimisers&receivers=3&searches=grid").info


@pytest.mark.slow
def test_the_bounds_close_in_or_say_why_they_cannot(downloads):
    app = visit("estimators?view=bounds&scenario=source-location&question=depth&effort=0.25")
    assert "need the likelihood" in app.info[0].value
    before, after = re.search(
        r"from (\S+) nats to (\S+) nats", text(press(app, "Ask about"))
    ).groups()
    assert float(after) < 0.01 < float(before)
    app.session_state["bounds-share"] = True
    assert "view=bounds" in run(app).code[0].value
    assert (
        len(downloads["Bounds (CSV)"].splitlines()) == 1 + 2 * 2 * 9
        and "gap between" in downloads["Report"]()
    )


@pytest.mark.slow
def test_one_gaussian_is_d_n_when_asked_about_everything():
    app = visit("co2?tab=gaussian&receivers=1")
    true, shortcut = bedcore.curve("co2").eig, bedcore.curve("co2", estimator="dn").eig
    claimed = float(re.search(r"(\d\.\d+) nats too high", text(app))[1])
    assert claimed == pytest.approx(shortcut.max() - true[np.argmax(shortcut)], abs=0.03)
    assert len(re.findall("nats too", text(app))) == 3


@pytest.mark.slow
def test_a_policy_is_trained_on_request_and_for_those_settings_alone():
    app = visit("tradeoffs?view=adaptive&scenario=avo&effort=0.1")
    assert "trained policy" not in text(app)
    assert re.search(
        r"trained policy would cut .* decides in [\d.]+ ms", text(press(app, "Train a policy"))
    )
    app.select_slider(key="tradeoffs-noise").set_value(0.1)
    assert "trained policy" not in text(run(app))


@pytest.mark.slow
def test_removing_an_estimator_from_a_finished_study_removes_only_that_one():
    app = visit("estimators?receivers=1&compare=quadrature,dn,laplace&largest=256&seeds=6")
    press(app, "Run this larger study").multiselect(key="estimators-compare").unselect("dn")
    assert not [each for each in run(app).button if each.label.startswith("Run this")]
    assert set(charts(app)[0]["line"].colour) == {
        REGISTRY[each].colour for each in ("quadrature", "laplace")
    }
