"""The optimisers by name, and the search for a plan's design.

A module in this folder joins by listing `OPTIMISERS`.
"""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bedcore import estimate, progress
from bedcore.arrays import Position
from bedcore.errors import InputError, choice, whole
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.search import Optimiser, Search, Trace
from bedcore.plan import MAX_RECEIVERS, Plan
from bedcore.runtime import clock


def _discover() -> dict[str, Optimiser]:
    modules = [
        importlib.import_module(f"{__name__}.{module.name}")
        for module in pkgutil.iter_modules(__path__)
    ]
    found: list[Optimiser] = [
        entry for module in modules for entry in getattr(module, "OPTIMISERS", ())
    ]
    found.sort(key=lambda entry: (entry.name not in ("construction", "exchange"), entry.name))
    return {entry.name: entry for entry in found}


OPTIMISERS = _discover()
"""By name: the two defaults, and then the rest in alphabetical order."""


class Found(NamedTuple):
    """A search's design and its work, before the referee has seen it."""

    design: tuple[Position, ...] = ()
    seconds: float = 0.0
    evaluations: int = 0
    """Runs of the physics: one prior sample at one position."""
    warnings: tuple[str, ...] = ()
    trace: Trace = Trace()
    facts: Mapping[str, Any] = {}
    """What a scenario's own search adds, by the names that a `Design` gives them."""

    def followed_by(self, other: "Found") -> "Found":
        """Both designs together, with the work of both."""
        return Found(
            self.design + other.design,
            self.seconds + other.seconds,
            self.evaluations + other.evaluations,
            self.warnings + other.warnings,
            other.trace,
            {**self.facts, **other.facts},
        )


def found_by(search: Search, design: tuple[Position, ...], seconds: float) -> Found:
    """With the work that the `search` has done."""
    evaluations = search.table_evaluations + search.evaluations_beyond_table
    return Found(
        design,
        seconds,
        evaluations,
        tuple(search.warnings),
        replace(search.trace, scored=search.scored),
    )


def optimised(plan: Plan, feasible: Callable[[Plan], FeasibleSet] = FeasibleSet) -> Found:
    """Runs the plan's optimiser with its estimator."""
    optimiser = OPTIMISERS[choice("optimiser", plan.optimiser, OPTIMISERS)]
    plan.method.estimator_for(plan.scenario)
    if reason := optimiser.refusal(plan):
        raise InputError(reason)
    estimate.require_scorable(
        len(plan.existing) + whole("receivers", plan.receivers, 1, MAX_RECEIVERS)
    )
    with progress.span(0, 0.05):
        search = Search(optimiser.prepare(plan), feasible(plan))
        for module in optimiser.imports:
            importlib.import_module(module)
        search.estimator.load()
    with progress.span(0.05, 1), clock.stopwatch() as seconds, progress.timed():
        design = search.feasible.design(optimiser.run(search))
    return found_by(search, design, seconds())
