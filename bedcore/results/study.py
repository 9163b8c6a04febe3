"""Estimators compared over sample budgets and seeds: what each reads, what design it picks, and how
long that takes.
"""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from bedcore import estimate, progress
from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY, able
from bedcore.optimisers import optimised
from bedcore.plan import Method, Plan
from bedcore.problems.experiment import require_table_fits

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

MAX_RUNS = 10_000
"""More would take days, and is surely a slip."""
TRUTH_SAMPLES = 16_384
"""Twice the usual referee's, so that its error is below the differences between estimators."""


@dataclass(frozen=True)
class Row:
    """One run: an estimator with one budget and one seed. Information is in nats."""

    scenario: str
    question: str
    receivers: int
    estimator: str
    samples: int
    seed: int
    design: str
    """The one that this estimator picks, as a JSON list of positions."""
    true_eig: float
    """Of that design, by the referee."""
    eig: float
    """What this estimator reads at the reference design, which the referee's estimator picked."""
    stderr: float
    reference_eig: float
    seconds: float
    """To pick the design."""
    settings: str = ""
    """A digest of everything else, so that a file is never resumed with other settings."""


def usual_estimators(scenario: Scenario) -> list[str]:
    """Those that can serve the scenario, and pick a design in seconds: without training, by a table
    or a screening.
    """
    entries = map(REGISTRY.__getitem__, able(scenario.problem))
    has_table = scenario.make_sensor().is_plain
    return [entry.name for entry in entries if not entry.trains and (has_table or entry.screening)]


def truth(scenario: Scenario, design: Sequence[Position]) -> estimate.Estimate:
    """One referee for every row, whatever its seed, so that rows differ by their designs alone."""
    return estimate.referee(scenario, Method(scenario.referee, TRUTH_SAMPLES), design)


def reference_design(plan: Plan) -> list[Position]:
    """Where every estimator is read. The existing receivers are included."""
    greedy = replace(plan, method=Method(plan.scenario.referee), optimiser="construction")
    return [*plan.existing, *optimised(greedy).design]


def run_one(plan: Plan) -> Row:
    """The plan's own estimator, budget and seed."""
    scenario = plan.scenario
    method = plan.method
    reference = reference_design(plan)
    with progress.span(0, 0.7):
        found = optimised(plan)
    with progress.span(0.7, 1):
        reading = estimate.score(scenario, method, reference)
    return Row(
        scenario.name,
        scenario.question,
        plan.receivers,
        method.estimator,
        method.samples_for(scenario),
        method.seed,
        design=json.dumps([scenario.make_space().rounded(each) for each in found.design]),
        true_eig=round(truth(scenario, [*plan.existing, *found.design]).eig, 5),
        eig=round(reading.eig, 5),
        stderr=round(reading.stderr, 5),
        reference_eig=round(truth(scenario, reference).eig, 5),
        seconds=round(found.seconds, 5),
    )


def plans_of(
    plan: Plan, estimators: Iterable[str], budgets: Iterable[int], seeds: Iterable[int]
) -> dict[tuple[str, int | None, int], Plan]:
    """One for each run, by its estimator, samples and seed.

    Any that would be refused is so now, not after an hour.
    """
    grid = list(itertools.islice(itertools.product(estimators, budgets, seeds), MAX_RUNS + 1))
    if not 0 < len(grid) <= MAX_RUNS:
        raise InputError(
            f"A study needs from 1 to {MAX_RUNS:,} runs: estimators times budgets times seeds."
        )
    methods = [
        replace(plan.method, estimator=name, samples=budget, seed=seed)
        for name, budget, seed in grid
    ]
    for method in methods:
        method.estimator_for(plan.scenario)
        samples = method.samples_for(plan.scenario)
        if plan.scenario.make_sensor().is_plain:
            require_table_fits(samples, len(plan.scenario.candidates))
    return {
        (each.estimator, each.samples, each.seed): replace(plan, method=each) for each in methods
    }
