"""The optimisers by name, and the search for a plan's design."""

import importlib
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from bedcore import estimate, progress
from bedcore.arrays import frame
from bedcore.errors import InputError, choice, one_of_each
from bedcore.estimators import REFEREE
from bedcore.optimisers import exchange, grid, sequential
from bedcore.optimisers.search import Optimiser, Search, Trace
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


_GRADIENT = Optimiser(
    "gradient",
    "The paper's one-step method: positions and a posterior network learn together.",
    # Imported when first used, as it needs torch.
    lambda search: importlib.import_module("bedcore.optimisers.gradient").gradient(search),
    _gradient_refusal,
    lambda: importlib.import_module("bedcore.optimisers.gradient"),
)
OPTIMISERS = {each.name: each for each in (*sequential.OPTIMISERS, *exchange.OPTIMISERS, *grid.OPTIMISERS, _GRADIENT)}


@dataclass(frozen=True)
class Design:
    """Where the new receivers go. `eig` is the referee's, in nats, with the existing receivers included."""

    design: tuple[float, ...]
    eig: float
    stderr: float
    warnings: tuple[str, ...]
    seconds: float
    evaluations: int
    """Runs of the physics that the search needed: one prior sample at one position."""
    stations: tuple[str, ...]
    """The name of the station at each position, or an empty string."""
    _trace: Trace = field(default=Trace(), repr=False, compare=False)

    def to_frame(self) -> "DataFrame":
        """One row for each new receiver."""
        score = {"design_eig_nats": self.eig, "stderr_nats": self.stderr}
        return frame({"position_m": self.design, "station": self.stations} | score)


def find_design(plan: Plan) -> Design:
    optimiser = OPTIMISERS[choice("optimiser", plan.optimiser, OPTIMISERS)]
    plan.method.estimator_for(plan.scenario)
    if reason := optimiser.refusal(plan):
        raise InputError(reason)
    estimate.require_scorable(len(plan.existing) + plan.receivers)
    searched = plan
    if optimiser is _GRADIENT:  # Its starts are compared by quadrature, on as many samples as a network needs.
        searched = replace(plan, method=replace(plan.method, estimator=REFEREE, samples=plan.method.samples or 16_384))
    with progress.span(0, 0.05):
        search = Search(searched)
        optimiser.load()
        search.estimator.load()
    with progress.span(0.05, 0.95), clock.stopwatch() as seconds:
        design = tuple(search.positions[optimiser.run(search)].tolist())
    with progress.span(0.95, 1, "Scoring the design on fresh samples"):
        score = estimate.referee(plan.scenario, plan.method, [*plan.existing, *design])
    warnings = one_of_each([*score.warnings, *search.warnings])
    names = tuple(map(plan.scenario.station, design))
    evaluations = search.evaluations + search.table.extra_evaluations
    return Design(design, score.eig, score.stderr, warnings, seconds(), evaluations, names, search.trace)
