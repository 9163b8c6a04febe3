"""When the cheap estimator misleads."""

import pages.components.loaded  # noqa: F401

from functools import partial

import streamlit as st

from bedcore.estimators import REFEREE, REGISTRY
from bedcore.report.shortcut import against_shortcut
from bedcore.results import rivals, solving
from bedcore.scenarios import DnFailure
from pages.components.charts import among_random, sweep, two_clusters
from pages.components.compute import results
from pages.components.frame.controls import Slider
from pages.components.page import Page
from pages.components.scenario_view import ScenarioView
from pages.components.settings import is_heavy, sidebar

QUESTION = DnFailure().describe().question
page = Page(
    "dn_failure",
    lambda texts: (
        QUESTION
        if texts.get("present") == "1"
        else QUESTION.replace("a cheap shortcut", "the cheap D_N estimator")
    ),
)
view = ScenarioView(page, DnFailure(), {"survey": "One survey", "random": "Among random designs"})
view.needs = lambda plan: [(results.outcome, plan), (rivals.by_shortcut, plan)]
page.add(
    Slider(
        "at",
        "Look at the receiver at (m)",
        "Where the true data are set against the bell that is assumed.",
        9400.0,
        30,
        14_985,
        5,
    )
)
page.ready()
sidebar(page, first=["separation"])

plan = view.plan
with page.starting(rivals.by_shortcut, () if is_heavy(plan) else (plan,)):
    best = view.solve()
    cheap = page.compute(rivals.by_shortcut, plan, heavy=is_heavy(plan.with_estimator("dn")))
rival = best
name = plan.method.estimator
if name == "dn":
    rival = page.compute(results.outcome, plan.with_estimator(REFEREE))
    name = REFEREE
its, other = names = ("the shortcut", "the full method") if page.presenting else ("D_N", name)
bands, evidence = page.compute(
    two_clusters.pictures, plan.scenario, page["at"], plan.method.seed, its
)
overlays = ("dn", name) if plan.scenario.kind == "all" else ()
if overlays and not is_heavy(plan):  # Before anything is drawn.
    page.compute(solving.curve, plan.with_estimator("dn"), view.placed)
tell = partial(against_shortcut, names=names)
if plan.method.estimator != "dn":
    view.rival = sweep.Rival(rivals.by_shortcut, tell, its, REGISTRY["dn"].colour)
view.answer(lambda shown: tell(shown, rival if plan.method.estimator == "dn" else cheap))
view.controls()

left, right = st.columns(2)
with left:
    view.curve(195, overlays)
    section = plan.scenario.describe().background((), None, 225)
    plan.scenario.describe().mark(section, other, REGISTRY[name].colour, rival.design)
    plan.scenario.describe().mark(section, its, REGISTRY["dn"].colour, cheap.design)
    view.show(section)
with right:
    view.show(bands)
    view.show(evidence)
    page.draw("at")


def one_survey() -> None:
    left, right = st.columns(2)
    with left:
        view.scene(260)
        page.draw("question")
    with right:
        view.survey(200)
        view.truth_sliders()


def at_random() -> None:
    if not (random := among_random.at_random(page, plan)):
        return
    _, beat_cheap = among_random.shares(random, cheap.score)
    _, beat_rival = among_random.shares(random, rival.score)
    st.text(
        f"{beat_cheap} of random designs clearly beat {its}'s, and {beat_rival} beat {other}'s."
    )
    marked = {
        its: (REGISTRY["dn"].colour, cheap.score),
        other: (REGISTRY[name].colour, rival.score),
    }
    among_random.show(page, random, marked)


view.tabs("dn_failure", {"survey": one_survey, "random": at_random})
