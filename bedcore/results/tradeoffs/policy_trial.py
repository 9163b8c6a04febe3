"""A trained policy beside the fixed and the greedy designs: what it gains, and how long each
decision takes.
"""

from __future__ import annotations

import statistics
from dataclasses import dataclass
from time import perf_counter
from typing import TYPE_CHECKING

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.results import posterior
from bedcore.results.tradeoffs import adaptive

if TYPE_CHECKING:
    from bedcore.results.tradeoffs.policy import Policy
    from bedcore.scenarios.base import Scenario

TIMED = 5
"""Surveys whose last decision is timed."""


@dataclass(frozen=True)
class Trial:
    """What the policy gains, and what it costs.

    Times are for one decision, but for the training's.
    """

    comparison: adaptive.Comparison
    training_seconds: float
    decision_seconds: float
    greedy_seconds: float
    """From the data so far to the next place."""


def _decision_seconds(plan: Plan, policy: Policy) -> tuple[float, float]:
    """The policy's and the greedy choice's, on the same data."""
    scenario = plan.scenario
    seed = plan.method.seed
    first = len(plan.existing)
    clean = scenario.table(
        [policy.feasible.positions, plan.existing], adaptive.SURVEYS, seed, True
    ).data[:, :TIMED]
    errors = policy.table.noise_shape.sample(
        generator(seed, "timed"), (first + plan.receivers, TIMED)
    )
    rows, observed = (each[:-1].T for each in policy.surveys(clean, errors))
    own, greedy = [], []
    for design, data, truth in zip(
        rows[:, first:], observed, scenario.parameters(adaptive.SURVEYS, seed, True), strict=False
    ):
        start = perf_counter()
        placed = policy.feasible.design(design)
        policy.choose([design.tolist()], data[:, None])
        own.append((middle := perf_counter()) - start)
        so_far = posterior.given(
            scenario, [*plan.existing, *placed], truth, data, adaptive.SAMPLES, seed
        )
        adaptive.next_position(plan, placed, adaptive.next_curve(plan, placed, so_far))
        greedy.append(perf_counter() - middle)
    return statistics.median(own), statistics.median(greedy)


def refusal(scenario: Scenario) -> str | None:
    """Why no policy can be trained for this scenario, or None if one can."""
    if scenario.make_space().dimensions > 1:
        return (
            "The policy describes a place by its distance along a line, so it cannot learn a map."
        )
    if not adaptive.has_quadrature(scenario):
        return (
            "The policy needs one independent datum at each place, and a question about one number "
            "or about all."
        )
    return None


def trial(plan: Plan) -> Trial:
    """Trains a policy for the plan, and tries it on the surveys that the greedy choice was tried
    on.
    """
    if reason := refusal(plan.scenario):
        raise InputError(reason)
    # It needs torch, which the other trade-offs start without.
    from bedcore.results.tradeoffs.policy import train

    with progress.span(0, 0.8):
        start = perf_counter()
        policy = train(plan)
        seconds = perf_counter() - start

    def designs(clean: Array, errors: Array) -> list[list[int]]:
        return policy.surveys(clean, errors)[0][len(plan.existing) :].T.tolist()

    with progress.span(0.8, 1):
        return Trial(adaptive.compare(plan, designs), seconds, *_decision_seconds(plan, policy))
