"""What a network achieves: the posterior's errors, as for any scenario, and its figures by the
picks alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from bedcore.arrays import Position
from bedcore.caveats import Caveat, distinct
from bedcore.plan import Method, Plan
from bedcore.results.accuracy import Accuracy, expected_errors
from bedcore.results.result import UNSCORED, Result
from bedcore.seismic import coverage
from bedcore.seismic.by_picks import Performance, performance, worst_loss
from bedcore.seismic.instruments.alternatives import alternatives
from bedcore.seismic.network.scenario import Network, network_of

IN_A_LINE = Caveat(
    "The receivers lie nearly in a line. The figures by the picks alone do not count the mirror "
    "image of that, or the whole ring of events that a straight line cannot tell apart."
)


@dataclass(frozen=True, kw_only=True)
class NetworkAccuracy(Accuracy):
    """The `errors` use the expected events as a prior.

    The `performance` does not, as an agency locates.
    """

    performance: Performance
    alternatives: Mapping[str, Performance] = field(default_factory=dict, compare=False)
    """Of a plain ring, and of the same sites with station corrections."""
    detection_limit: float | None = field(default=None, compare=False)
    """The magnitude at which the median event reaches four stations."""
    most_missed: Position | None = field(default=None, compare=False)
    """With `one_down`, the station whose loss costs most."""

    @property
    def facts(self) -> dict[str, Any]:
        """The figures of its `performance`."""
        return self.performance._asdict()

    def in_context(self, plan: Plan, design: tuple[Position, ...]) -> Self:
        """With its last three fields."""
        scenario = network_of(plan)
        receivers = [*plan.existing, *design]
        is_one_down = scenario.has_distance and scenario.one_down == "yes"
        return replace(
            self,
            alternatives=alternatives(replace(plan, receivers=1), design),
            detection_limit=coverage.detection_limit(scenario, receivers),
            most_missed=worst_loss(scenario, receivers, plan.method.seed)[1]
            if is_one_down
            else None,
        )

    def as_json(self, plan: Plan, design: tuple[Position, ...]) -> dict[str, Any]:
        """Its `errors` are those of the epicentre and the depth, whatever the question is."""
        scenario = network_of(plan)
        own = self.performance
        of_both = expected_errors(
            scenario.but(question="all"), plan.method, [*plan.existing, *design]
        )
        keys = super().as_json(plan, design)
        keys |= {"errors": of_both.errors, "by_picks": own.by_picks, "located": own.located}
        keys |= {name: each._asdict() for name, each in self.alternatives.items()}
        if scenario.has_distance:
            keys["share"] = own.share
        if scenario.has_requirement:
            keys["met"] = scenario.is_met_by(own.share)
        if scenario.counts_cost:
            keys["cost"] = scenario.cost_of(design)
        return keys


def performance_of(accuracy: Accuracy) -> Performance:
    """Of an accuracy that a network has assessed."""
    assert isinstance(accuracy, NetworkAccuracy)
    return accuracy.performance


def doubts(
    scenario: Network, receivers: Sequence[Position], found: Performance
) -> tuple[Caveat, ...]:
    """All the warnings about the figures by the picks alone."""
    sensor = scenario.sensor_at([receivers])
    places = scenario.make_space().places(sorted(receivers))
    warnings = [*scenario.notes, *sensor.doubts(places)]
    if found.by_picks and not sensor.is_unambiguous(places):
        warnings.append(IN_A_LINE)
    return distinct(warnings)


def assess(scenario: Network, method: Method, receivers: Sequence[Position]) -> NetworkAccuracy:
    """Of all these `receivers` together."""
    with_prior = expected_errors(scenario, method, receivers)
    found = performance(scenario, receivers, method.seed)
    warnings = distinct([*with_prior.warnings, *doubts(scenario, receivers, found)])
    return NetworkAccuracy(**vars(replace(with_prior, warnings=warnings)), performance=found)


def by_picks_alone(plan: Plan, design: tuple[Position, ...]) -> Result:
    """With no score and no errors from the posterior.

    It takes a tenth of the time, for a page of many designs.
    """
    scenario = network_of(plan)
    receivers = [*plan.existing, *design]
    found = performance(scenario, receivers, plan.method.seed)
    accuracy = NetworkAccuracy((), None, doubts(scenario, receivers, found), performance=found)
    return Result(plan, design, UNSCORED, accuracy)
