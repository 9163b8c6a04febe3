"""What an optimiser declares, and the `Search` that it is given.

An optimiser sees candidates as indices, and a design as a list of them. It asks the search for one
of two things:

- `objective`: with some receivers chosen, how good is each candidate as one more?
- `eig`: how good is this whole design?

Both take an `effort`: a factor on the number of things that the estimator averages over, such as
simulated surveys. So a search can look roughly at many designs, and closely at the few that lead.
What it returns is then scored by the referee, the scenario's most trusted estimator, on samples
that the search has not seen.

If each place gives one independent datum, the noise-free data of all samples and candidates are
kept in a `Table`, and the estimator itself is fast enough for all of that. Without a table, the
search ranks by the estimator's `Screening`, a cheap stand-in such as the linearised EIG, and asks
the estimator only to settle close calls.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, generator
from bedcore.estimators.base import Scores
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import MAX_EFFORT, MIN_EFFORT, Method, Plan

ROUGH = 0.125
"""The effort of a first look. It finds the right peak, though not the top of it."""
SHORTLIST = 32
"""The best candidates of a rough look at them all, which get a close one.

They span the top of a few peaks.
"""
SCOUTED, LEADERS = 400, 6
"""In a large space: the random candidates in a rough look; and the best of them, whose surroundings
come next.
"""
FINALISTS, CLOSE = 4, 0.3
"""The most designs that a screening passes on to the estimator; and the nats by which it may
misjudge them.
"""
UNRANKED = 1e3
"""More nats than any design gains.

A rough objective is lowered by it, and so sorts below every close one.
"""
FINALISTS_EFFORT = 32
"""For one receiver, where a table makes surveys cheap.

A survey costs in proportion to its receivers, who share it.
"""


@dataclass(frozen=True, eq=False)
class Trace:
    """How a search went, for those who want to draw it."""

    surface: Array | None = None
    """The EIG of every pair of candidates; NaN where the constraints forbid it."""
    paths: Array | None = None
    """Positions, (starts, records, receivers), with a last axis of two on a map."""
    steps: Array | None = None
    """The training step of each record."""
    scored: int = 0
    """Designs whose EIG was estimated. A curve counts once for each candidate."""


class Search:
    """One plan, as an optimiser sees it.

    The plan's existing receivers are part of every design that it scores.
    """

    def __init__(self, plan: Plan, feasible: FeasibleSet | None = None) -> None:
        """`feasible` may narrow the designs further than the plan does."""
        scenario, method = plan.scenario, plan.method
        self.plan, self.method = plan, method
        self.estimator = method.estimator_for(scenario)
        self.feasible = feasible or FeasibleSet(plan)
        self.positions = self.feasible.positions
        self.rng = generator(method.seed, "search")
        # The experiment's first rows are the candidates, so a candidate's index is its row.
        self.experiment = scenario.experiment(
            [self.positions, plan.existing], method.samples_for(scenario), method.seed
        )
        self.existing = self.experiment.rows[len(self.positions) :]
        self.screening = None if self.experiment.table else self.estimator.screening
        self._gains = self.screening.gains if self.screening else self.estimator.gains
        self.table_evaluations = self.experiment.table.data.size if self.experiment.table else 0
        self.extra_evaluations = 0
        """Runs of the physics that did not go through the `experiment`.

        One run is one sample at one position.
        """
        self.warnings: list[str] = []
        self.trace = Trace()
        self.scored = 0

    @property
    def has_gains(self) -> bool:
        """Whether `objective` is what each candidate adds.

        If not, it is the whole EIG, and costs a full curve.
        """
        return self._gains is not None

    @property
    def is_quick(self) -> bool:
        """Whether hundreds of calls of `objective` can be afforded."""
        return self.screening is not None or self.estimator.quick

    @property
    def is_large(self) -> bool:
        """Whether to look at only some of the candidates. That relies on neighbours being alike.

        Listed sites need not be. So with a table, which makes it cheap, all of those are looked at.
        """
        return len(self.positions) > SCOUTED and (
            self.feasible.space.continuous or not self.experiment.table
        )

    @property
    def has_no_spare_receiver(self) -> bool:
        """Whether the design has at most the receivers that it takes to pin down the parameters.

        It then tends to leave mirror images, which a screening cannot see. So the estimator itself
        has the last word.
        """
        receivers = len(self.existing) + self.plan.receivers
        if self.screening is None:
            return False
        return receivers <= self.screening.fewest_receivers(self.experiment)

    @property
    def evaluations_beyond_table(self) -> int:
        """The runs of the physics so far.

        With a table, any at all mean that sharp posteriors have needed particles.
        """
        return self.extra_evaluations + self.experiment.extra_evaluations

    def is_overrated(self, design: Sequence[int]) -> bool:
        """Whether the screening that chose this design is known to have been misled, as by a mirror
        image.
        """
        return self.screening is not None and self.screening.misleads(
            self.experiment, [*self.existing, *sorted(design)]
        )

    def _method_with(self, effort: float) -> Method:
        if self.estimator.trains:  # A network's training is never cut or stretched.
            return self.method
        return replace(
            self.method, effort=float(np.clip(effort * self.method.effort, MIN_EFFORT, MAX_EFFORT))
        )

    # One more receiver.

    def curve(self, chosen: Sequence[int]) -> Scores:
        """The estimator's own EIG with each candidate added.

        It is cached, since the dashboard draws it too.
        """
        fixed = [*self.plan.existing, *self.feasible.design(chosen)]
        result = estimate.scores(self.plan.scenario, self.method, fixed, self.positions)
        self.warnings += result.warnings
        self.extra_evaluations += result.extra_evaluations
        if self.experiment.table:  # The fixed receivers get a table of their own.
            self.table_evaluations += len(fixed) * self.experiment.samples
        self.scored += len(self.positions)
        return result

    def objective(
        self, chosen: Sequence[int], among: Array | None = None, effort: float = 1
    ) -> Array:
        """(candidates,): the EIG with each one added to those `chosen`, up to a constant.

        Only those `among` are scored, by default all that are free. The rest get minus infinity.
        """
        among = np.flatnonzero(self.feasible.free(chosen)) if among is None else among
        objective = np.full(len(self.positions), -np.inf)
        if self.estimator.trains:  # One training serves all the candidates.
            objective[among] = self.curve(chosen).eig[among]
            return objective
        request = (self.experiment, [*self.existing, *chosen], among, self._method_with(effort))
        objective[among] = (
            self._gains(*request) if self._gains else self.estimator.scores(*request).eig
        )
        self.scored += len(among)
        return objective

    def objective_alone(self) -> Array:
        """The `objective` of a first receiver, from the cached curve where that is as cheap."""
        return self.objective([]) if self.screening else self.curve([]).eig

    def objective_near_best(
        self, chosen: Sequence[int], effort: float = 1, also: Sequence[int] = ()
    ) -> Array:
        """An `objective` that is only good for picking the best: a rough look first, and a close
        one at its leaders.

        The candidates in `also` count as leaders too, so that a receiver's present place is fairly
        compared.
        """
        free = np.flatnonzero(self.feasible.free(chosen))
        if not self.has_gains:
            return self.objective(chosen, free, ROUGH)
        if self.is_large and len(free) > SCOUTED:
            rough = self.objective(chosen, self.rng.choice(free, SCOUTED, replace=False), 2 * ROUGH)
            leaders = self._surroundings([*np.argsort(-rough)[:LEADERS], *also], free)
        elif self.screening:  # It is cheap enough to do without the rough look.
            return self.objective(chosen, free, effort)
        else:
            rough = self.objective(chosen, free, ROUGH)
            leaders = np.intersect1d([*np.argsort(-rough)[:SHORTLIST], *also], free)
        close = self.objective(chosen, leaders, effort)
        is_leader = np.isfinite(close)
        # The rest keep their order, in case none of the leaders leaves room for later receivers.
        below_the_leaders = rough - UNRANKED
        return np.where(is_leader, close, below_the_leaders)

    def _surroundings(self, centres: list[int], free: Array) -> Array:
        """The centres, and the free candidates around each: its eight neighbours and those that
        scouting skipped.
        """
        count = min(8 + len(free) // SCOUTED, 64)
        distances = (
            self.feasible.distances(self.feasible.points[centre])[free] for centre in centres
        )
        nearest = np.concatenate([np.argpartition(each, count)[:count] for each in distances])
        return np.union1d(free[nearest], np.array(centres, int))

    # Whole designs.

    def eig(self, design: Sequence[int], effort: float = 1) -> float:
        """By the estimator itself, in nats."""
        *others, last = sorted(design)
        fixed = [*self.existing, *others]
        self.scored += 1
        return float(
            self.estimator.curve(
                self.experiment, fixed, np.array([last]), self._method_with(effort)
            ).eig[0]
        )

    def rough_eig(self, design: Sequence[int]) -> float:
        """For searches that score hundreds of whole designs.

        The same design always scores the same.
        """
        if self.has_no_spare_receiver:
            return self.eig(design, ROUGH)
        if self.screening:
            self.scored += 1
            return self.screening.eig(self.experiment, [*self.existing, *design], 1)
        # A survey costs in proportion to its receivers.
        return self.eig(design, min(1.5 / len(design), 1))

    def best_of(self, designs: Iterable[Sequence[int]]) -> list[int]:
        """Scored closely, since the luckiest of many rough scores is seldom the best design."""
        finalists = list(dict.fromkeys(tuple(sorted(design)) for design in designs))
        if self.screening and len(finalists) > 1 and not self.has_no_spare_receiver:
            finalists = self._screened(finalists)
        if len(finalists) == 1:
            return list(finalists[0])
        effort = FINALISTS_EFFORT / self.plan.receivers if self.experiment.table else 1
        eigs = [
            self.eig(design, effort)
            for design in progress.each(finalists, "Comparing the best designs")
        ]
        return list(finalists[int(np.argmax(eigs))])

    def _screened(self, designs: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
        """Those that may be the best.

        Where the screening holds, it tells them apart more finely than the estimator.
        """
        assert self.screening
        eigs = {
            each: self.screening.eig(self.experiment, [*self.existing, *each], 4)
            for each in designs
        }
        ranked = sorted(designs, key=lambda each: -eigs[each])
        close = [each for each in ranked[:FINALISTS] if eigs[each] > eigs[ranked[0]] - CLOSE]
        if all(self.screening.holds(self.experiment, [*self.existing, *each]) for each in close):
            return close[:1]
        return close


@dataclass(frozen=True)
class Optimiser:
    """A way to search. A module in this folder lists its own in `OPTIMISERS`."""

    name: str
    summary: str
    run: Callable[[Search], list[int]]
    """Gives the indices of the new receivers."""
    refusal: Callable[[Plan], str | None] = lambda plan: None
    """Why it cannot serve a plan, if so."""
    imports: tuple[str, ...] = ()
    """Slow modules that `run` imports for itself. They are loaded before the clock starts."""
    prepare: Callable[[Plan], Plan] = lambda plan: plan
    """The plan that its search is made from, if it needs another estimator or more samples."""


def too_many_trainings(plan: Plan) -> str | None:
    """The refusal of an optimiser that scores hundreds of designs, if each score would train a
    network.
    """
    if not plan.method.estimator_for(plan.scenario).trains:
        return None
    return (
        f"{plan.optimiser} would train {plan.method.estimator} hundreds of times. "
        "Use construction or exchange with it, or an estimator that does not train."
    )
