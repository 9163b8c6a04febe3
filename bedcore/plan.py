"""How a scenario is to be estimated and searched. Frozen values, so that they serve as cache keys."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bedcore.arrays import Position
from bedcore.errors import InputError, choice, number, quoted, whole
from bedcore.estimators import REFEREE, REGISTRY, require_able
from bedcore.estimators.base import Estimator
from bedcore.estimators.refining import REFINING
from bedcore.noise import NOISE_SHAPES
from bedcore.scenarios.base import Scenario
from bedcore.table import MAX_SAMPLES, MIN_SAMPLES

MAX_RECEIVERS = 50
MAX_EFFORT = 32
MAX_SEED = 2**32 - 1


def _for_arrivals(name: str, scenario: Scenario) -> Estimator:
    from bedcore.estimators.arrivals import FOR_ARRIVALS, able_on_map  # The other scenarios start without it.

    if name not in (able := able_on_map(scenario.kind)):
        cause = "answer this question" if name in FOR_ARRIVALS else "score picks with an unknown origin time"
        raise InputError(f"{name} cannot {cause} for a network. These can: {', '.join(able)}.")
    return FOR_ARRIVALS[name]


@dataclass(frozen=True)
class Method:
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
        object.__setattr__(self, "effort", number("effort", self.effort, 0.05, MAX_EFFORT))

    def estimator_for(self, scenario: Scenario) -> Estimator:
        if scenario.on_map:
            return _for_arrivals(self.estimator, scenario)
        require_able(self.estimator, scenario.kind, NOISE_SHAPES[scenario.noise_shape])
        return REFINING if self.refines else REGISTRY[self.estimator]

    @property
    def refines(self) -> bool:
        """Whether particles take over when weighting the prior fails. A chosen count is kept to, even then."""
        return self.estimator == REFEREE and self.samples is None

    def samples_for(self, scenario: Scenario) -> int:
        available = scenario.available_samples
        if available and self.samples and self.samples > available:
            raise InputError(f"The table holds {available:,} samples, fewer than the {self.samples:,} asked for.")
        return self.samples or available or REGISTRY[self.estimator].default_samples


class Referee(Method):
    """It refines whatever its sample count."""

    refines = True


def parse_stretches(stretches: Any) -> tuple[tuple[float, float], ...]:
    """From pairs of numbers, or from text such as `500:900, 2000:2500`."""
    if isinstance(stretches, str):
        stretches = [part.strip().split(":") for part in stretches.split(",") if part.strip()]
    if not np.iterable(stretches):
        raise InputError(f"Excluded stretches must be a list of (from, to) pairs, not {quoted(stretches)}.")
    pairs = []
    for stretch in stretches:
        if not isinstance(stretch, list | tuple | np.ndarray) or len(stretch) != 2:
            raise InputError(f"An excluded stretch needs two ends, written FROM:TO, not {quoted(stretch)}.")
        start, end = sorted(number("The end of an excluded stretch", value) for value in stretch)
        pairs.append((start, end))
    return tuple(pairs)


@dataclass(frozen=True)
class Constraints:
    existing: tuple[Position, ...] = ()
    exclude: tuple[tuple[float, float], ...] = ()
    """Stretches, in metres, where no new receiver may go."""
    spacing: float = 0.0
    """The least distance, in metres, from a new receiver to any other."""

    @classmethod
    def of(cls, scenario: Scenario, existing: Any = (), exclude: Any = (), spacing: Any = 0.0) -> Self:
        if (stretches := parse_stretches(exclude)) and scenario.on_map:
            raise InputError("A map has no stretches to exclude. Give forbidden polygons instead.")
        return cls(scenario.positions(existing), stretches, number("spacing", spacing, 0))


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
        object.__setattr__(self, "receivers", whole("receivers", self.receivers, 1, MAX_RECEIVERS))

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """With the scenario's own default estimator and optimiser."""
        return cls(scenario, Method(scenario.referee), optimiser=scenario.optimiser)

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

    @property
    def existing(self) -> tuple[Position, ...]:
        return (*self.scenario.existing, *self.constraints.existing)
