"""One simulated survey: the truth that the user chooses, and what the survey finds."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from bedcore.own.scenario import OwnProblem
from bedcore.own.units import editable_unit
from bedcore.plan import Plan
from bedcore.results import posterior
from bedcore.results.posterior import Posterior
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from pages.components.charts.figure import Figure
from pages.components.charts.zoom import event_map, histograms
from pages.components.frame import words
from pages.components.frame.controls import Control, Slider, on_step, round_step

ORDINARY = 0.03
"""A miss as common as this happens to somebody in every class."""


@dataclass(frozen=True)
class Survey:
    figures: tuple[Figure, ...]
    """A map of a location, or else a histogram for each quantity, and last for any that the question derives."""
    sentence: str
    warnings: tuple[str, ...]
    unasked: tuple[Figure, ...] = ()
    """Those of the figures that the question is not about."""

    @property
    def figure(self) -> Figure:
        """The first of them."""
        return self.figures[0]


def truth_keys(scenario: Scenario) -> tuple[str, ...]:
    """Each quantity's key in the address: `true` for the first, and such as `true_depth` for the others."""
    if isinstance(scenario, OwnProblem):  # A new title then breaks no link.
        names = list(scenario.definition.parameters)
    else:
        names = [re.sub(r"\W+", "_", each.name) for each in scenario.quantities]
    return ("true", *(f"true_{name}" for name in names[1:]))


def _truth_slider(scenario: Scenario, low: float, high: float) -> tuple[float, float, float]:
    """Its ends and step, for a truth that makes sense from `low` to `high`."""
    step = round_step((high - low) or abs(high) or 1, 100)
    if isinstance(scenario, Location):  # A click on the section may choose any event in it.
        return low, high, min(10.0, step)
    return on_step(low, step, math.ceil), on_step(high, step, math.floor), step


def truth_controls(scenario: Scenario) -> list[Control]:
    """A slider for each quantity. It starts at a typical prior sample."""
    samples = scenario.parameters(160, 0)[:, [each.column for each in scenario.quantities]]
    scores = (samples - samples.mean(axis=0)) / np.maximum(samples.std(axis=0), 1e-300)
    typical = samples[np.argmin(((scores - 0.4) ** 2).sum(axis=1))]
    controls: list[Control] = []
    for key, quantity, value, values, limits in zip(
        truth_keys(scenario), scenario.quantities, typical, samples.T, scenario.truth_limits(), strict=True
    ):
        # A slider needs ends, so the prior's samples supply any that is infinite.
        low, high, step = _truth_slider(scenario, *np.nan_to_num(limits, neginf=values.min(), posinf=values.max()))
        label = words.with_unit(f"True {quantity.name}", quantity.unit)
        default = float(np.clip(on_step(value, step), low, high))
        meaning = "The truth at which one survey is simulated."
        unit = editable_unit(scenario, quantity.unit)
        controls.append(Slider(key, label, meaning, default, low, high, step, unit=unit))
    return controls


def simulated(plan: Plan, design: tuple[float, ...], truth: tuple[float, ...], repeat: int = 0) -> Posterior:
    """Each `repeat` has other noise."""
    scenario, whole, seed = plan.scenario, [*plan.existing, *design], plan.method.seed
    data = posterior.simulated(scenario, whole, truth, seed + repeat)
    return posterior.given(scenario, whole, *data, posterior.SAMPLES, seed)


def _miss(scenario: Scenario, result: Posterior) -> str:
    """If the truth lies outside an error bar: how often the posterior itself expects a miss as large."""
    columns = [each.column for each in scenario.quantities]
    scale = np.maximum(result.sd[columns], 1e-300)
    miss, misses = (
        np.abs((each - result.mean)[..., columns] / scale).max(axis=-1) for each in (result.truth, result.samples)
    )
    if miss <= 1 or result.warnings:
        return ""
    share = float(result.weights @ (misses >= miss))
    miss_text = f" It misses by {miss:.1f} error bars"
    if share < ORDINARY:
        return f"{miss_text}, which is rare: bad luck, or a truth that the prior hardly expects."
    return f"{miss_text}, which is ordinary: this posterior gives a larger miss a chance of {words.percent(share)}."


def _yes_or_no(scenario: Scenario, result: Posterior) -> str:
    """What this survey answers."""
    chance = min(float(result.weights @ scenario.target(result.samples)[:, 0]), 1)
    is_wrong = (chance > 0.5) != scenario.target(result.truth[None])[0, 0]
    if scenario.threshold is None:
        opening = f"{words.yes_or_no(scenario)} The chance of a yes"
    else:
        subject = "truth" if len(scenario.quantities) == 1 else words.thresholded(scenario).name
        opening = f"The chance that the {subject} is above {scenario.threshold:,g}"
    return f" {opening} is {words.percent(chance)}{', so it answers wrongly' if is_wrong else ''}."


def survey(plan: Plan, design: tuple[float, ...], truth: tuple[float, ...], height: int, repeat: int = 0) -> Survey:
    scenario, result = plan.scenario, simulated(plan, design, truth, repeat)
    problem = scenario.problem
    quantities = dict.fromkeys([*scenario.quantities, *problem.asked])
    found = replace(result, samples=problem.values(result.samples), truth=problem.values(result.truth))
    if isinstance(scenario, Location):
        figures = [event_map(scenario, np.array([*plan.existing, *design]), result, height)]
    else:
        figures = [histograms(scenario, each, found, height) for each in quantities]
    estimates = (
        f"{each.name} {words.estimate(found.mean[each.column], found.sd[each.column], each.unit)}"
        for each in quantities
    )
    sentence = f"This survey finds {words.listed(estimates)}{words.UNRELIABLE * bool(result.warnings)}."
    sentence += _miss(scenario, result)
    if scenario.kind == "yes-no":
        sentence += _yes_or_no(scenario, result)
    pairs = zip(figures, quantities, strict=False)
    unasked = tuple(figure for figure, each in pairs if each not in problem.asked and len(figures) > 1)
    return Survey(tuple(figures), sentence, result.warnings, unasked)
