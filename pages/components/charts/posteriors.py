"""One simulated survey: the truth that the user chooses, and what the survey finds."""

from dataclasses import dataclass

import numpy as np

from bedcore import posterior
from bedcore.plan import Plan
from bedcore.posterior import Posterior
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from pages.components.charts.figure import Figure
from pages.components.charts.zoom import event_map, histograms
from pages.components.frame import words
from pages.components.frame.controls import Control, Slider

TRUTH_KEYS = ("true", "true_depth")
ORDINARY = 0.03
"""A miss as common as this happens to somebody in every class."""


@dataclass(frozen=True)
class Survey:
    figure: Figure
    sentence: str
    warnings: tuple[str, ...]


def truth_controls(scenario: Scenario) -> list[Control]:
    """A slider for each quantity. It starts at a typical prior sample."""
    samples = scenario.parameters(160, 0)[:, : len(scenario.quantities)]
    typical = samples[np.argmin((((samples - samples.mean(axis=0)) / samples.std(axis=0) - 0.4) ** 2).sum(axis=1))]
    controls: list[Control] = []
    for key, quantity, value, (low, high) in zip(
        TRUTH_KEYS, scenario.quantities, typical, scenario.truth_limits(), strict=False
    ):
        step = min(10.0, 10 ** np.floor(np.log10((high - low) / 100)))
        label = f"True {quantity.name}" + (f" ({quantity.unit})" if quantity.unit else "")
        default = float(np.clip(round(round(value / step) * step, 6), low, high))
        controls.append(Slider(key, label, "The truth at which one survey is simulated.", default, low, high, step))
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


def survey(plan: Plan, design: tuple[float, ...], truth: tuple[float, ...], height: int, repeat: int = 0) -> Survey:
    scenario, result = plan.scenario, simulated(plan, design, truth, repeat)
    if isinstance(scenario, Location):
        figure = event_map(scenario, np.array([*plan.existing, *design]), result, height)
    else:
        figure = histograms(scenario, result, height)
    estimates = (
        f"{each.name} {words.estimate(result.mean[each.column], result.sd[each.column], each.unit)}"
        for each in scenario.quantities
    )
    sentence = f"This survey finds {words.listed(estimates)}{words.UNRELIABLE * bool(result.warnings)}."
    sentence += _miss(scenario, result)
    if scenario.threshold is not None:
        chance = min(float(result.weights @ scenario.target(result.samples)[:, 0]), 1)
        sentence += f" The chance that the truth is above {scenario.threshold:,g} is {words.percent(chance)}"
        wrong = (chance > 0.5) != (result.truth[0] > scenario.threshold)
        sentence += ", so it answers wrongly." if wrong else "."
    return Survey(figure, sentence, result.warnings)
