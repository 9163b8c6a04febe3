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


def simulated(plan: Plan, design: tuple[float, ...], truth: tuple[float, ...]) -> Posterior:
    return posterior.posterior(plan.scenario, [*plan.existing, *design], truth, posterior.SAMPLES, plan.method.seed)


def survey(plan: Plan, design: tuple[float, ...], truth: tuple[float, ...], height: int) -> Survey:
    scenario, result = plan.scenario, simulated(plan, design, truth)
    if isinstance(scenario, Location):
        figure = event_map(scenario, np.array([*plan.existing, *design]), result, height)
    else:
        figure = histograms(scenario, result, height)
    estimates = (
        f"{each.name} {words.estimate(result.mean[each.column], result.sd[each.column], each.unit)}"
        for each in scenario.quantities
    )
    sentence = f"This survey finds {words.listed(estimates)}{words.UNRELIABLE * bool(result.warnings)}."
    if scenario.threshold is not None:
        sentence += (
            f" The chance that it is above {scenario.threshold:,g} is "
            f"{words.percent(float(result.weights @ scenario.target(result.samples)[:, 0]))}."
        )
    return Survey(figure, sentence, result.warnings)
