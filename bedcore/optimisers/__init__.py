"""The optimisers by name, and the search for a plan's design. A module in this folder joins by listing `OPTIMISERS`."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Position, frame
from bedcore.caveats import distinct
from bedcore.errors import InputError, choice, whole
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.search import Optimiser, Search, Trace
from bedcore.plan import MAX_RECEIVERS, Plan
from bedcore.problems.space import Space
from bedcore.runtime import clock

if TYPE_CHECKING:
    from pandas import DataFrame


def _discover() -> dict[str, Optimiser]:
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    found: list[Optimiser] = [entry for module in modules for entry in getattr(module, "OPTIMISERS", ())]
    found.sort(key=lambda entry: (entry.name not in ("construction", "exchange"), entry.name))
    return {entry.name: entry for entry in found}


OPTIMISERS = _discover()
"""By name: the two defaults, and then the rest in alphabetical order."""


@dataclass(frozen=True)
class Design:
    """Where the new receivers go. `eig` is the referee's, in nats, with the existing receivers included."""

    design: tuple[Position, ...]
    eig: float
    stderr: float
    warnings: tuple[str, ...]
    seconds: float
    evaluations: int
    """Runs of the physics that the search and the referee needed: one prior sample at one position."""
    stations: tuple[str, ...]
    """The name of the station at each position, or an empty string."""
    _trace: Trace = field(default=Trace(), repr=False, compare=False)
    sites: tuple[dict[str, Any], ...] = field(default=(), repr=False, compare=False)
    """Each position's name, coordinates and elevation, where it is a real place."""
    _heading: str = field(default=Space.heading, repr=False, compare=False)
    met: bool | None = field(default=None, repr=False)
    """Whether it meets a network's requirement. None if there is none."""
    limited_by: tuple[str, ...] = field(default=(), repr=False)
    """If it does not: any of "ground", "background", "velocities" and "picks"."""
    _limit: str = field(default="", repr=False)
    """The same as a sentence, with which its first warning ends."""

    def to_frame(self) -> "DataFrame":
        """One row for each new receiver."""
        score = {"design_eig_nats": self.eig, "stderr_nats": self.stderr}
        starts = [each[:2] if isinstance(each, tuple) else each for each in self.design]
        places: dict[str, Any] = estimate.position_columns(np.array(starts), self._heading)
        if any("type" in site for site in self.sites):
            places["type"] = [site["type"] for site in self.sites]
        return frame(places | {"station": self.stations} | score)


class Found(NamedTuple):
    """A search's design before the referee has seen it. `Design` describes the fields."""

    design: tuple[Position, ...] = ()
    seconds: float = 0.0
    evaluations: int = 0
    warnings: tuple[str, ...] = ()
    trace: Trace = Trace()

    def followed_by(self, other: "Found") -> "Found":
        """Both designs together, with the work of both."""
        work = self.seconds + other.seconds, self.evaluations + other.evaluations
        return Found(self.design + other.design, *work, self.warnings + other.warnings, other.trace)


def found_by(search: Search, design: tuple[Position, ...], seconds: float) -> Found:
    """With the work that the `search` has done."""
    evaluations = search.table_evaluations + search.evaluations_beyond_table
    return Found(design, seconds, evaluations, tuple(search.warnings), replace(search.trace, scored=search.scored))


def optimised(plan: Plan, feasible: Callable[[Plan], FeasibleSet] = FeasibleSet) -> Found:
    """Runs the plan's optimiser with its estimator."""
    optimiser = OPTIMISERS[choice("optimiser", plan.optimiser, OPTIMISERS)]
    plan.method.estimator_for(plan.scenario)
    if reason := optimiser.refusal(plan):
        raise InputError(reason)
    estimate.require_scorable(len(plan.existing) + whole("receivers", plan.receivers, 1, MAX_RECEIVERS))
    with progress.span(0, 0.05):
        search = Search(optimiser.prepare(plan), feasible(plan))
        for module in optimiser.imports:
            importlib.import_module(module)
        search.estimator.load()
    with progress.span(0.05, 1), clock.stopwatch() as seconds, progress.timed():
        design = search.feasible.design(optimiser.run(search))
    return found_by(search, design, seconds())


def find_design(plan: Plan) -> Design:
    """Runs the plan's optimiser with its estimator, and has the referee score what it finds."""
    with progress.span(0, 0.95):
        found = optimised(plan)
    with progress.span(0.95, 1):
        return refereed(plan, found)


def refereed(plan: Plan, found: Found) -> Design:
    """With the referee's score."""
    design, space = found.design, plan.scenario.make_space()
    with progress.span(0, 1, "Scoring the design on fresh samples"):
        score = estimate.referee(plan.scenario, plan.method, [*plan.existing, *design])
    in_vain = ["These receivers learn nothing about the question, so their places are arbitrary."] * (not score.eig)
    return Design(
        design,
        score.eig,
        score.stderr,
        distinct([*score.warnings, *found.warnings, *in_vain, *space.at_its_edge(design)]),
        found.seconds,
        found.evaluations + score.evaluations,
        stations=tuple(map(space.station, design)),
        _trace=found.trace,
        _heading=space.heading,
    )
