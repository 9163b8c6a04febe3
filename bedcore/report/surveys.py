"""What one simulated survey finds."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from bedcore.arrays import Position
from bedcore.report import amounts, sentences, words
from bedcore.report.report import Report
from bedcore.results.posterior import Posterior

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

RARE = 0.02
"""The chance of a miss, below which it needs an explanation."""


def _miss(scenario: Scenario, result: Posterior) -> str:
    """If the truth lies outside an error bar: how often the posterior itself expects a miss as
    large.
    """
    columns = [column for each in scenario.quantities for column in each.columns]
    scale = np.maximum(result.sd[columns], 1e-300)
    miss, misses = (
        np.abs((each - result.mean)[..., columns] / scale).max(axis=-1)
        for each in (result.truth, result.samples)
    )
    if miss <= 1 or result.warnings:
        return ""
    share = float(result.weights @ (misses >= miss))
    said = f" It misses by {miss:.1f} error bars"
    if share < RARE:
        return f"{said}, which is rare: bad luck, or a truth that the prior hardly expects."
    return f"{said}. A larger miss has a chance of {amounts.percent(share)}."


def _yes_or_no(scenario: Scenario, result: Posterior) -> str:
    """What this survey answers."""
    chance = min(float(result.weights @ scenario.target(result.samples)[:, 0]), 1)
    is_wrong = (chance > 0.5) != scenario.target(result.truth[None])[0, 0]
    if scenario.threshold is None:
        opening = f"{words.yes_or_no(scenario)} The chance of a yes"
    else:
        subject = "truth" if len(scenario.quantities) == 1 else scenario.asked[0].name
        opening = (
            f"The chance that the {subject} is {scenario.vocabulary.above.lower()} "
            f"{scenario.threshold:,g}"
        )
    return (
        f" {opening} is {amounts.percent(chance)}{', so it answers wrongly' if is_wrong else ''}."
    )


def survey_report(
    scenario: Scenario, receivers: Sequence[Position], posterior: Posterior, height: int = 220
) -> Report:
    """Of the `posterior` that these `receivers` gave.

    The `height` is that of its figures, in pixels.
    """
    description = scenario.describe()
    values = posterior.of_values(scenario.problem)
    estimates = (
        f"{each.name} "
        f"{amounts.estimate(values.mean[each.column], values.sd[each.column], each.unit)}"
        for each in description.surveyed()
    )
    doubt = sentences.UNRELIABLE if posterior.warnings else ""
    sentence = f"This survey finds {words.listed(estimates)}{doubt}.{_miss(scenario, posterior)}"
    if scenario.kind == "yes-no":
        sentence += _yes_or_no(scenario, posterior)
    figures = description.posterior_figures(receivers, posterior, height)
    return Report(
        "What would one survey find?",
        escape(sentence, quote=False),
        (),
        posterior.warnings,
        figures=figures,
    )
