"""One simulated survey: the truth that the user chooses, and what the survey finds."""

import math
import re

import numpy as np

from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.report import Report
from bedcore.report.surveys import survey_report
from bedcore.results import posterior
from bedcore.results.posterior import Posterior
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from bedcore.stored.units import editable_unit
from pages.components.frame.controls import Control, Slider, on_step, round_step


def truth_keys(scenario: Scenario) -> tuple[str, ...]:
    """Each quantity's key in the address: `true` for the first, and such as `true_depth` for the
    others.
    """
    names = scenario.vocabulary.parameters or [
        re.sub(r"\W+", "_", each.name) for each in scenario.quantities
    ]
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
        truth_keys(scenario),
        scenario.quantities,
        typical,
        samples.T,
        scenario.truth_limits(),
        strict=True,
    ):
        # A slider needs ends, so the prior's samples supply any that is infinite.
        low, high, step = _truth_slider(
            scenario, *np.nan_to_num(limits, neginf=values.min(), posinf=values.max())
        )
        label = words.with_unit(f"True {quantity.name}", quantity.unit)
        default = float(np.clip(on_step(value, step), low, high))
        meaning = "The truth at which one survey is simulated."
        unit = editable_unit(scenario, quantity.unit)
        controls.append(Slider(key, label, meaning, default, low, high, step, unit=unit))
    return controls


def simulated(
    plan: Plan, design: tuple[float, ...], truth: tuple[float, ...], repeat: int = 0
) -> Posterior:
    """Each `repeat` has other noise."""
    scenario = plan.scenario
    whole = [*plan.existing, *design]
    seed = plan.method.seed
    data = posterior.simulated(scenario, whole, truth, seed + repeat)
    return posterior.given(scenario, whole, *data, posterior.SAMPLES, seed)


def survey(
    plan: Plan, design: tuple[float, ...], truth: tuple[float, ...], height: int, repeat: int = 0
) -> Report:
    return survey_report(
        plan.scenario, [*plan.existing, *design], simulated(plan, design, truth, repeat), height
    )
