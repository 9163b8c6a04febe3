"""When the cheap estimator misleads."""

import pages.components.loaded  # noqa: F401

from functools import partial

import streamlit as st

from bedcore.estimators import REFEREE, REGISTRY
from bedcore.report.charts.axis import INK
from bedcore.report.charts.figure import Figure
from bedcore.report.shortcut import PLAIN_NAMES, against_shortcut
from bedcore.results import rivals
from bedcore.results.result import Result
from bedcore.scenarios import DnFailure
from pages.components.charts import among_random, sweep, two_clusters
from pages.components.compute import results
from pages.components.following import Frame
from pages.components.frame.controls import Slider
from pages.components.page import Page
from pages.components.scenario_view import WIDTHS, ScenarioView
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
plan = view.plan
if not is_heavy(plan):
    page.begin(rivals.by_shortcut, plan)
sidebar(page, first=["separation"])

view.solve()
name = REFEREE if plan.method.estimator == "dn" else plan.method.estimator
its, other = names = PLAIN_NAMES if page.presenting else ("D_N", name)


def both(frame: Frame) -> tuple[Result, Result]:
    """D_N's result, and the careful estimator's."""
    plan = frame.plan
    if plan.method.estimator == "dn":
        return frame.result, frame.compute(results.outcome, plan.with_estimator(name))
    is_slow = is_heavy(plan.with_estimator("dn"))
    return frame.compute(rivals.by_shortcut, plan, heavy=is_slow), frame.result


def rival_of(frame: Frame) -> Result:
    """Whichever of the two is not the page's own."""
    return next(each for each in both(frame) if each is not frame.result)


def rival_curve(frame: Frame) -> dict[str, tuple[float, ...]]:
    """D_N has no curve for a narrower question."""
    estimator = name if plan.method.estimator == "dn" else "dn"
    return {estimator: rival_of(frame).design} if plan.scenario.kind == "all" else {}


def section(frame: Frame) -> Figure:
    cheap, careful = both(frame)
    description = frame.plan.scenario.describe()
    figure = description.background((), None, 225)
    description.mark(figure, other, REGISTRY[name].colour, careful.design)
    description.mark(figure, its, REGISTRY["dn"].colour, cheap.design)
    figure.rules("", INK, page["at"], size=1)
    return figure


def cause(frame: Frame) -> tuple[Figure, Figure]:
    scenario = frame.plan.scenario
    return frame.compute(two_clusters.pictures, scenario, page["at"], plan.method.seed, its)


tell = partial(against_shortcut, names=names)
if plan.method.estimator != "dn":
    view.rival = sweep.Rival(rivals.by_shortcut, tell, its, REGISTRY["dn"].colour)
view.answer(lambda frame, shown: tell(shown, rival_of(frame)))
view.controls()

left, right = st.columns(WIDTHS)
with left:
    view.curve(220, rival_curve)
    view.picture(section)
with right:
    view.picture(lambda frame: cause(frame)[1].at_height(260))
    page.draw("at")


def arrivals() -> None:
    with st.columns(2)[0]:
        view.show(cause(view.frame)[0])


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
    cheap, rival = both(view.frame)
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


view.tabs("dn_failure", {"survey": one_survey, "random": at_random}, arrivals)
