"""What an optimiser declares, is given and returns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, as_design, generator
from bedcore.estimators.base import Scores
from bedcore.optimisers.room import Room
from bedcore.plan import MAX_EFFORT, Method, Plan

SHORTLIST = 32


@dataclass(frozen=True, eq=False)
class Trace:
    """How a search went, for those who want to draw it. Positions are metres."""

    surface: Array | None = None
    """The EIG of every pair of candidates; NaN where the constraints forbid it."""
    paths: Array | None = None
    """(starts, records, receivers)."""
    steps: Array | None = None
    """The training step of each record."""
    scored: int = 0
    """Designs whose EIG was estimated. A curve counts once for each candidate."""


class Search:
    """An estimator's view of one plan. Designs are lists of indices into the candidates."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.method = plan, plan.method
        self.estimator = plan.method.estimator_for(plan.scenario)
        self.room = Room(plan)
        self.positions = plan.scenario.candidates
        self.rng = generator(plan.method.seed, "search")
        samples = plan.method.samples_for(plan.scenario)
        self.table = plan.scenario.table([self.positions, plan.existing], samples, plan.method.seed)
        self.evaluations = self.table.data.size
        """Runs of the physics, one sample at one position, besides the table's `extra_evaluations`."""
        self.warnings: list[str] = []
        self.trace, self.scored = Trace(), 0
        self._existing = list(range(len(self.positions), len(self.table.data)))

    @property
    def restarts(self) -> int:
        """Random designs that an exchange also starts from."""
        count = self.plan.receivers
        return min(24 // count, 6) if self.estimator.quick and 1 < count < 8 else 0

    @property
    def polish(self) -> tuple[int, float]:
        """The sweeps, and the care, with which the best design is refined."""
        return 3, 4

    @property
    def sparse(self) -> bool:
        """Whether the design is too small for the estimator's `gains`, so that only its curves will do."""
        return False

    def _settings(self, care: float) -> Method:
        """More or fewer simulated data sets. A network's training is never cut or stretched."""
        effort = float(np.clip(care * self.method.effort, 0.05, MAX_EFFORT))
        return self.method if self.estimator.trains else replace(self.method, effort=effort)

    def curve(self, chosen: Sequence[int]) -> Scores:
        """The whole curve, which the pages draw too, so it is cached."""
        fixed = [*self.plan.existing, *as_design(self.positions[list(chosen)])]
        result = estimate.scores(self.plan.scenario, self.method, fixed, self.positions)
        self.warnings += result.warnings
        self.evaluations += result.extra_evaluations
        self.scored += len(self.positions)
        return result

    def merit(self, chosen: Sequence[int], among: Array | None = None, care: float = 1) -> Array:
        """The EIG with each candidate added, up to a constant. Minus infinity outside `among`."""
        among = np.flatnonzero(self.room.free(chosen)) if among is None else among
        merit = np.full(len(self.positions), -np.inf)
        fixed, settings = [*self._existing, *chosen], self._settings(care)
        self.scored += 0 if self.estimator.trains else len(among)
        if self.estimator.gains:
            merit[among] = self.estimator.gains(self.table, fixed, among, settings)
        elif self.estimator.trains:
            merit[among] = self.curve(chosen).eig[among]
        else:
            merit[among] = self.estimator.curve(self.table, fixed, among, settings).eig
        return merit

    def some_free(self, chosen: Sequence[int], also: int) -> Array | None:
        """Candidates enough for one random move. None is all."""
        return None

    def merit_of_leaders(self, chosen: Sequence[int], care: float = 1, also: Sequence[int] = ()) -> Array:
        """As `merit`, from a rough look at all free candidates and a close one at the best and at `also`."""
        rough = self.merit(chosen, care=0.125)
        if not self.estimator.gains:
            return rough
        leaders = np.unique([*np.argsort(-rough)[:SHORTLIST], *also])
        merit = rough - 1e3  # The rest keep their order, in case the leaders leave no room.
        leaders = leaders[np.isfinite(rough[leaders])]
        merit[leaders] = self.merit(chosen, leaders, care)[leaders]
        return merit

    def value(self, chosen: Sequence[int], care: float = 1) -> float:
        *others, last = sorted(chosen)
        fixed = [*self._existing, *others]
        self.scored += 1
        return float(self.estimator.curve(self.table, fixed, np.array([last]), self._settings(care)).eig[0])

    def rough_value(self, chosen: Sequence[int]) -> float:
        """For searches that score hundreds of whole designs."""
        return self.value(chosen, min(1.5 / len(chosen), 1))

    def best_of(self, designs: Iterable[Sequence[int]]) -> list[int]:
        """Scored with care, since the luckiest of many rough scores is seldom the best design."""
        distinct = list(dict.fromkeys(tuple(sorted(design)) for design in designs))
        if len(distinct) == 1:
            return list(distinct[0])
        care = 32 / self.plan.receivers
        values = [self.value(design, care) for design in progress.each(distinct, "Comparing the best designs")]
        return list(distinct[int(np.argmax(values))])


@dataclass(frozen=True)
class Optimiser:
    name: str
    summary: str
    run: Callable[[Search], list[int]]
    refusal: Callable[[Plan], str | None] = lambda plan: None
    """Why it cannot serve a plan, if so."""
    load: Callable[[], object] = lambda: None
    """Imports, done before the clock starts."""


def too_many_trainings(plan: Plan) -> str | None:
    if not plan.method.estimator_for(plan.scenario).trains:
        return None
    return (
        f"{plan.optimiser} would train {plan.method.estimator} hundreds of times. "
        "Use construction or exchange with it, or an estimator that does not train."
    )
