"""How a scenario is to be estimated and searched.

Frozen values, so that they serve as cache keys.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bedcore.arrays import Position
from bedcore.errors import InputError, choice, number, quoted, whole
from bedcore.estimators import REFEREE, REGISTRY, require_able
from bedcore.estimators.base import Estimator
from bedcore.estimators.refining import REFINING
from bedcore.problems import lists
from bedcore.table import MAX_SAMPLES, MIN_SAMPLES

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

MAX_RECEIVERS = 50
"""New ones. A search for that many takes minutes."""
MIN_EFFORT, MAX_EFFORT = 0.05, 32
"""Less leaves too few surveys for a standard error, and more gains under 0.002 nats."""
MAX_SEED = 2**32 - 1
"""The most that every library's generator takes."""


@dataclass(frozen=True)
class Method:
    """Which estimator to use, and how."""

    estimator: str = REFEREE
    samples: int | None = None
    """Prior samples in all; None is auto: the estimator's default."""
    seed: int = 0
    effort: float = 1.0
    """Multiplies training steps, and the simulated data sets of `quadrature`."""
    components: int = 8
    width: int = 64

    def __post_init__(self) -> None:
        choice("estimator", self.estimator, REGISTRY)
        limits = {"seed": (0, MAX_SEED), "components": (1, 32), "width": (4, 256)}
        if self.samples is not None:
            limits["samples"] = (MIN_SAMPLES, MAX_SAMPLES)
        for name, (low, high) in limits.items():
            object.__setattr__(self, name, whole(name, getattr(self, name), low, high))
        object.__setattr__(self, "effort", number("effort", self.effort, MIN_EFFORT, MAX_EFFORT))

    def estimator_for(self, scenario: Scenario) -> Estimator:
        """The estimator, or a refusal that names what it needs of this scenario."""
        problem = scenario.problem
        require_able(self.estimator, problem)
        if self.estimator == REFEREE and (self.refines or problem.question.is_about_several):
            return REFINING
        return REGISTRY[self.estimator]

    @property
    def refines(self) -> bool:
        """Whether particles take over when weighting the prior fails.

        A chosen count is kept to, even then.
        """
        return self.estimator == REFEREE and self.samples is None

    def samples_for(self, scenario: Scenario) -> int:
        """The count to use, with auto settled."""
        available = scenario.make_prior().size
        if available and self.samples and self.samples > available:
            raise InputError(
                f"The table holds {available:,} samples, fewer than the {self.samples:,} asked for."
            )
        return self.samples or available or REGISTRY[self.estimator].default_samples


class Referee(Method):
    """If its estimator is `quadrature`, it refines whatever its sample count."""

    refines = True


def stretch_entries(text: str) -> list[str]:
    """The text of each stretch in a list."""
    found = lists.entries(text, lambda entry: parse_stretches([entry.split(":")]))
    return [entry for entry in found if entry]


def parse_stretches(stretches: Any) -> tuple[tuple[float, float], ...]:
    """From pairs of numbers, or from text such as `500:900, 2000:2500`."""
    if isinstance(stretches, str):
        stretches = [part.split(":") for part in stretch_entries(stretches)]
    if not np.iterable(stretches):
        raise InputError(
            f"Excluded stretches must be a list of (from, to) pairs, not {quoted(stretches)}."
        )
    pairs = []
    for stretch in stretches:
        if not isinstance(stretch, list | tuple | np.ndarray) or len(stretch) != 2:
            raise InputError(
                f"An excluded stretch needs two ends, written FROM:TO, not {quoted(stretch)}."
            )
        start, end = sorted(number("The end of an excluded stretch", value) for value in stretch)
        pairs.append((start, end))
    return tuple(pairs)


@dataclass(frozen=True)
class Constraints:
    """What a search must keep to."""

    existing: tuple[Position, ...] = ()
    exclude: tuple[tuple[float, float], ...] = ()
    """Stretches, in metres, where no new receiver may go."""
    spacing: float = 0.0
    """The least distance, in metres, from a new receiver to any other."""

    @classmethod
    def of(
        cls, scenario: Scenario, existing: Any = (), exclude: Any = (), spacing: Any = 0.0
    ) -> Self:
        """From a user's values, checked."""
        stretches = parse_stretches(exclude)
        if stretches:
            scenario.make_space().within(stretches)  # A space that has no stretches refuses them.
        return cls(
            scenario.make_space().positions(existing), stretches, number("spacing", spacing, 0)
        )


@dataclass(frozen=True)
class Plan:
    """Everything that decides a design. A scenario file stores one."""

    scenario: Scenario
    method: Method = Method()
    receivers: int = 2
    """New ones, besides those that exist."""
    optimiser: str = "construction"
    constraints: Constraints = Constraints()
    own_design: tuple[Position, ...] = ()
    """Receivers that the user placed by hand."""

    def __post_init__(self) -> None:
        receivers = whole("receivers", self.receivers, self.scenario.least_receivers, MAX_RECEIVERS)
        object.__setattr__(self, "receivers", receivers)

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """With the scenario's own default estimator, count of receivers and optimiser."""
        return cls(scenario, Method(scenario.referee), scenario.usual_receivers, scenario.optimiser)

    @property
    def refining(self) -> Self:
        """The plan with a quadrature search that too few samples cannot mislead."""
        method = self.method
        if method.estimator != REFEREE or method.refines:
            return self
        samples = max(method.samples or 0, REGISTRY[REFEREE].default_samples)
        return replace(self, method=replace(Referee(**vars(method)), samples=samples))

    @property
    def by_referee(self) -> Self:
        """The same, whichever estimator the plan names."""
        return replace(self, method=replace(self.method, estimator=self.scenario.referee)).refining

    def with_estimator(self, name: str) -> Self:
        """The plan for a step-by-step search with this estimator."""
        return replace(self, method=replace(self.method, estimator=name), optimiser="construction")

    @property
    def existing(self) -> tuple[Position, ...]:
        """The scenario's own receivers, and then those of the constraints."""
        return (*self.scenario.existing, *self.constraints.existing)
