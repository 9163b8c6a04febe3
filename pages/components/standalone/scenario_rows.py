"""The sliders and frames of any scenario but a network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np

from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.results.accuracy import Verdict
from bedcore.scenarios import Co2, DnFailure
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from pages.components import scenes
from pages.components.charts import comparison, curves, sweep, two_clusters
from pages.components.charts.axis import Axis
from pages.components.charts.error_series import error_series
from pages.components.charts.figure import Figure
from pages.components.compute import results
from pages.components.compute.calls import directly
from pages.components.frame import describing, words
from pages.components.settings import plan_controls
from pages.components.share.assumptions import assumptions
from pages.components.standalone.document import Stops
from pages.components.standalone.pictures import picture
from pages.components.standalone.rows import (
    HEIGHT,
    MAP_HEIGHT,
    SEPARATE_PLANS,
    Row,
    by_count,
    cautions,
    with_quick_method,
)

FINE, COARSE = (4, 6), (2, 5)
"""Stops of the noise each way from its start, and the most receivers. The second is for problems of unknown cost."""
CLEARLY = 1.03
"""An error this many times another shows as larger in a table."""
PATCHES = " This assumes that the CO₂ lies in patches. If it is evenly mixed, expect larger errors."
SHORTCUT, FULL = "the shortcut", "the full method"


@dataclass(frozen=True)
class _Frame:
    plan: Plan
    outcome: results.Outcome
    shortcut: Verdict | None
    """D_N's design, where the page is about that."""
    even: results.Even
    by_hand: Verdict | None


def sliders(plan: Plan) -> list[Stops]:
    """The noise, and last the count of receivers. It raises InputError if the plan itself has no design."""
    describing.require_showable(plan.scenario)
    directly(results.outcome, replace(plan, own_design=()))
    scenario, controls = plan.scenario, {each.key: each for each in plan_controls(plan.scenario)}
    is_quick = scenario.make_sensor().is_plain and not isinstance(scenario, OwnProblem)
    reach, most = FINE if is_quick else COARSE
    noises = sweep.values_of(controls["noise"], scenario.noise)
    # The sweep has the noise rounded to three digits too, which is no other stop.
    noises = {noise: name for noise, name in noises.items() if not 0 < abs(noise / scenario.noise - 1) < 0.01}
    here = list(noises).index(scenario.noise)
    kept = [noise for at, noise in enumerate(noises) if abs(at - here) in range(0, 2 * reach + 1, 2)]
    counts = sorted({*range(1, most + 1), plan.receivers})
    noise_help = "How inexact each measurement is."
    noise_help += " At 1 it is as expected, and at 2 twice that." * words.noise_is_a_factor(scenario)
    return [
        Stops("noise", controls["noise"].label, noise_help, {each: noises[each] for each in kept}, scenario.noise),
        Stops(
            "receivers",
            controls["receivers"].label,
            f"{controls['receivers'].help} {SEPARATE_PLANS}",
            {count: str(count) for count in counts},
            plan.receivers,
        ),
    ]


def _frame(start: Plan, values: Mapping[str, Any], count: int) -> _Frame | str:
    """The design of `count` receivers at these `values`, or else the text of the refusal."""
    try:
        plan = replace(start, scenario=start.scenario.but(**values), receivers=count, own_design=())
        plan = plan if plan == replace(start, own_design=()) else with_quick_method(plan)
        shortcut = None
        if isinstance(plan.scenario, DnFailure):
            shortcut = directly(results.by_shortcut, plan)
            plan = results.with_estimator(plan, plan.scenario.referee) if plan.method.estimator == "dn" else plan
        by_hand = directly(results.judge, plan, start.own_design) if start.own_design else None
        return _Frame(plan, directly(results.outcome, plan), shortcut, directly(results.even, plan), by_hand)
    except InputError as error:
        return str(error)


def _answer(frame: _Frame | str) -> str:
    if isinstance(frame, str):
        return words.answer("No design at these values.", frame)
    scenario, best = frame.plan.scenario, frame.outcome.best
    if frame.shortcut:
        return words.answer(*two_clusters.verdict(scenario, frame.shortcut, best, (SHORTCUT, FULL)))
    where = words.where(scenario, best.design) + PATCHES * isinstance(scenario, Co2)
    return words.answer(words.what_it_does(frame.plan, frame.outcome.before, best), where)


def _why_not_even(scenario: Scenario, best: Verdict, even: Verdict) -> str:
    """HTML, if a reader of the table would wonder."""
    errors = zip(scenario.asked, words.quoted_errors(best.accuracy), words.quoted_errors(even.accuracy), strict=False)
    smaller = [each.name for each, ours, theirs in errors if ours > CLEARLY * theirs]
    if not smaller or best.accuracy.chance is not None:
        return ""
    return (
        f'<p class="detail">Here even spacing leaves a smaller error in the {escape(words.listed(smaller))}. This '
        "design is made to rule out as much as it can, over all that is unknown and over all surveys. That need not "
        "make each error the smallest.</p>"
    )


def _details(frame: _Frame | str) -> str:
    if isinstance(frame, str):
        return ""
    plan, outcome, scenario = frame.plan, frame.outcome, frame.plan.scenario
    verdicts = {"This design": outcome.best}
    if frame.shortcut:
        verdicts = {f"By {FULL}": outcome.best, f"By {SHORTCUT}": frame.shortcut}
    verdicts[frame.even.named("Evenly spaced")] = frame.even.verdict
    if frame.by_hand:
        verdicts["Placed by hand"] = frame.by_hand
    rows = [comparison.row(scenario, name, verdict, with_nats=False) for name, verdict in verdicts.items()]
    rows.append({"Design": f"No new {words.noun(scenario)}"} | words.columns(scenario, outcome.before))
    gain = words.nats(outcome.found.eig, outcome.found.stderr)
    return (
        words.table(rows)
        + _why_not_even(scenario, outcome.best, frame.even.verdict)
        + cautions([*outcome.found.warnings, *outcome.best.accuracy.warnings, *outcome.last_curve.warnings])
        + f"<details><summary>For specialists</summary><p>The expected information gain is {escape(gain)}, as "
        f"{escape(scenario.referee)} estimates it. One nat narrows the possibilities 2.7 times. The design was found "
        f"by {escape(plan.optimiser)} with {escape(plan.method.estimator)}.</p></details>"
    )


def _height(plan: Plan) -> int:
    return HEIGHT if plan.scenario.make_space().dimensions == 1 else MAP_HEIGHT


def _scene(start: Plan, frame: _Frame | str) -> Figure:
    if isinstance(frame, str):
        return scenes.scene(start, (), (), None, _height(start))
    scenario, design = frame.plan.scenario, frame.outcome.best.design
    figure = scenes.scene(start, () if frame.shortcut else design, (), None, _height(start))
    if frame.shortcut:
        scenes.mark_receivers(figure, scenario, FULL, REGISTRY[scenario.referee].colour, design)
        scenes.mark_receivers(figure, scenario, SHORTCUT, REGISTRY["dn"].colour, frame.shortcut.design)
    return figure


def _curve(frame: _Frame) -> Figure:
    """Each frame's fills the chart. On one scale for all counts, most would look flat."""
    plan, design, scores = frame.plan, frame.outcome.best.design, frame.outcome.last_curve
    eig = scores.eig.round(curves.DECIMALS)
    scaled = replace(scores, eig=(eig - eig.min()) / (np.ptp(eig) or 1), stderr=0 * eig, ceiling=None)
    figure = curves.last_curve(plan, design, scaled, plain=True).at_height(_height(plan))
    figure.title = f"Where the last {words.noun(plan.scenario)} helps most"
    if plan.scenario.make_space().dimensions == 1:
        figure.y = Axis("Least to most useful →", (-0.05, 1.1), hidden=True)
    return figure


def _errors(scenario: Scenario, frames: Sequence[_Frame], marked: int) -> Figure:
    before = frames[0].outcome.before
    accuracies = [before, *(each.outcome.best.accuracy for each in frames)]
    counts, x_title = [0, *(each.plan.receivers for each in frames)], f"New {words.nouns(scenario)}"
    if scenario.kind == "yes-no":
        chances = {"": [100 * (each.chance or 0) for each in accuracies]}
        return by_count("What more would buy", x_title, Axis("Right answers (%)", (50, 100)), counts, chances, marked)
    y_title, series = error_series(scenario, [before] * len(accuracies), accuracies)
    return by_count("What more would buy", x_title, Axis(y_title, zero=True), counts, series, marked)


def _captions(scenario: Scenario) -> tuple[str, str, str]:
    """Of the scene, the curve and the errors."""
    noun, nouns, on_map = words.noun(scenario), words.nouns(scenario), scenario.make_space().dimensions == 2
    scene = f"Grey shows what might be measured. The {nouns} go where that is most uncertain, against the noise."
    if isinstance(scenario, Location):
        scene = f"A slice through the ground, with the {nouns} on top of it."
    elif on_map:
        scene = f"The {nouns}, seen from above."
    better = "Higher" if scenario.kind == "yes-no" else "Lower"
    return (
        scene,
        f"With the others in place: the {'darker the map' if on_map else 'higher the line'}, the more a {noun} there "
        "would tell us.",
        f"{better} is better. Where it levels off, more {nouns} add little.",
    )


def row(start: Plan, values: Mapping[str, Any], counts: Sequence[int]) -> Row:
    """For the plan with these `values` of its settings."""
    frames = [_frame(start, values, count) for count in counts]
    answers, details = list(map(_answer, frames)), list(map(_details, frames))
    if not (found := [each for each in frames if not isinstance(each, str)]):
        return Row(answers, details, ["", "", ""], [])
    here = replace(start, scenario=found[0].plan.scenario)
    curve_frames = [_curve(found[0]).blank() if isinstance(each, str) else _curve(each) for each in frames]
    scene_frames = [_scene(here, each) for each in frames]
    error_frames = [_errors(here.scenario, found, count).at_height(_height(here)) for count in counts]
    pictures = map(picture, (scene_frames, curve_frames, error_frames), _captions(here.scenario))
    return Row(answers, details, list(pictures), assumptions(here))
