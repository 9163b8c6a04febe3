"""The optimisers by name, and the search for a plan's design."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Position, as_design, frame
from bedcore.errors import InputError, choice, one_of_each
from bedcore.estimators import REFEREE
from bedcore.optimisers import exchange, grid, sequential
from bedcore.optimisers.search import Optimiser, Search, Trace, too_many_trainings
from bedcore.plan import Plan

if TYPE_CHECKING:
    from pandas import DataFrame
from bedcore.runtime import clock


def _gradient_refusal(plan: Plan) -> str | None:
    if not plan.scenario.continuous:
        return "gradient slides receivers along a line, so it cannot choose among fixed stations. Use exchange."
    if plan.method.estimator not in (REFEREE, "var-posterior"):
        return (
            f"gradient learns a variational posterior of its own, so it cannot use {plan.method.estimator}. "
            f"Choose var-posterior or {REFEREE}."
        )
    return None


def _when_used(name: str, summary: str, refusal: Callable[[Plan], str | None]) -> Optimiser:
    """One whose library takes a while to import."""
    load = partial(importlib.import_module, f"bedcore.optimisers.{name}")
    return Optimiser(name, summary, lambda search: getattr(load(), name)(search), refusal, load)


_GRADIENT = _when_used(
    "gradient", "The paper's one-step method: positions and a posterior network learn together.", _gradient_refusal
)
OPTIMISERS = {
    each.name: each
    for each in (
        *sequential.OPTIMISERS,
        *exchange.OPTIMISERS,
        *grid.OPTIMISERS,
        _GRADIENT,
        _when_used("genetic", "Breeds a population of designs, keeping the fittest.", too_many_trainings),
        _when_used(
            "bayesian", "Guesses the EIG of untried designs, and scores only the promising.", too_many_trainings
        ),
    )
}
ON_MAPS = ("exchange", "construction", "annealing", "genetic")


@dataclass(frozen=True)
class Design:
    """Where the new receivers go. `eig` is the referee's, in nats, with the existing receivers included."""

    design: tuple[Position, ...]
    eig: float
    stderr: float
    warnings: tuple[str, ...]
    seconds: float
    evaluations: int
    """Runs of the physics that the search needed: one prior sample at one position."""
    stations: tuple[str, ...]
    """The name of the station at each position, or an empty string."""
    _trace: Trace = field(default=Trace(), repr=False, compare=False)
    sites: tuple[dict[str, Any], ...] = field(default=(), repr=False, compare=False)
    """Each position's name, coordinates and elevation, where it is a real place."""

    def to_frame(self) -> "DataFrame":
        """One row for each new receiver."""
        score = {"design_eig_nats": self.eig, "stderr_nats": self.stderr}
        return frame(estimate.position_columns(np.array(self.design)) | {"station": self.stations} | score)


def search_for(plan: Plan) -> Search:
    if not plan.scenario.on_map:
        return Search(plan)
    from bedcore.optimisers.on_map import MapSearch  # The other scenarios start without it.

    return MapSearch(plan)


def find_design(plan: Plan) -> Design:
    optimiser = OPTIMISERS[choice("optimiser", plan.optimiser, OPTIMISERS)]
    plan.method.estimator_for(plan.scenario)
    if plan.scenario.on_map and optimiser.name not in ON_MAPS:
        raise InputError(f"{optimiser.name} searches along a line, not on a map. These can: {', '.join(ON_MAPS)}.")
    if reason := optimiser.refusal(plan):
        raise InputError(reason)
    estimate.require_scorable(len(plan.existing) + plan.receivers)
    searched = plan
    if optimiser is _GRADIENT:  # Its starts are compared by quadrature, on as many samples as a network needs.
        searched = replace(plan, method=replace(plan.method, estimator=REFEREE, samples=plan.method.samples or 16_384))
    with progress.span(0, 0.05):
        search = search_for(searched)
        optimiser.load()
        search.estimator.load()
    with progress.span(0.05, 0.95), clock.stopwatch() as seconds:
        design = as_design(search.positions[optimiser.run(search)])
    with progress.span(0.95, 1, "Scoring the design on fresh samples"):
        score = estimate.referee(plan.scenario, plan.method, [*plan.existing, *design])
    if plan.scenario.on_map and not score.eig:
        search.warnings.append("These stations learn nothing about the question, so their places are arbitrary.")
    warnings = one_of_each([*score.warnings, *search.warnings])
    names = tuple(map(plan.scenario.station, design))
    evaluations = search.evaluations + search.table.extra_evaluations
    trace = replace(search.trace, scored=search.scored)
    return Design(design, score.eig, score.stderr, warnings, seconds(), evaluations, names, trace)
