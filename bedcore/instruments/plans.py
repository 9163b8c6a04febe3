"""The plans of the searches that make up a mixed design, and quick scores for comparing their results."""

from collections.abc import Sequence
from dataclasses import replace

from bedcore import estimate, progress
from bedcore.arrays import Position
from bedcore.estimators import laplace
from bedcore.plan import Method, Plan
from bedcore.scenarios.network.instruments import Kind, fibres_in, stations_in
from bedcore.scenarios.network.scenario import Network

FEW_CHANNELS = 20
"""With which a search stands in for all the fibres. They trace the shapes of a few legs."""
EVENTS = 512
"""Over which finalists are compared. All share them, so their differences are good to about 0.01 nats."""


def network_of(plan: Plan) -> Network:
    """Its scenario, which must be one."""
    assert isinstance(plan.scenario, Network)
    return plan.scenario


def beside(plan: Plan, design: Sequence[Position]) -> Plan:
    """With these instruments taken to exist."""
    return replace(plan, constraints=replace(plan.constraints, existing=(*plan.constraints.existing, *design)))


def of_stations(plan: Plan, count: int, arrays: int) -> Plan:
    """For just `count` stations, with these `arrays` among them."""
    scenario = plan.scenario.but(arrays=arrays, cable_length=0, new_routes=0, budget=None)
    return replace(plan, scenario=scenario, receivers=max(count, 1))


def like(plan: Plan, design: Sequence[Position]) -> Plan:
    """For other layouts of the same stations and arrays. The design's fibres stay where they are."""
    stations, space = stations_in(design), network_of(plan).make_space()
    arrays = int((space.kinds(stations) == Kind.ARRAY).sum())
    return beside(of_stations(plan, len(stations), arrays), fibres_in(design))


def coarsened(plan: Plan, more: float = 0) -> Plan:
    """With about `FEW_CHANNELS` along its fibres and `more` metres, each as precise as all those that it stands for."""
    scenario = network_of(plan)
    length = more + sum(scenario.make_space().route(each).length for each in fibres_in(plan.existing))
    if (merged := length / FEW_CHANNELS / scenario.channel_spacing) <= 1:
        return plan
    noise = max(scenario.fibre_noise / merged**0.5, scenario.about_settings["fibre_noise"]["low"])
    return replace(plan, scenario=scenario.but(channel_spacing=length / FEW_CHANNELS, fibre_noise=noise))


def quick_eig(plan: Plan, design: Sequence[Position]) -> float:
    """Nats, with the existing instruments and all channels, on samples that the referee does not use.

    It is linearised. Where that cannot be trusted, the sampler's correction is added, as found with few channels.
    """
    scenario, whole, seed = network_of(plan), [*plan.existing, *design], plan.method.seed

    def linearised(each: Network) -> tuple[float, bool]:
        experiment = each.experiment([whole], 4 * EVENTS, seed)
        eig = laplace.SCREENING.eig(experiment, experiment.rows, EVENTS / laplace.SCREENING_SAMPLES / 2)
        return float(eig), laplace.holds(experiment, experiment.rows)

    coarse = network_of(coarsened(beside(plan, design)))
    with progress.span(0, 0.3):
        eig = linearised(scenario)[0] - linearised(coarse)[0] if coarse != scenario else 0.0
    with progress.span(0.3, 1):
        return eig + estimate.score(coarse, Method(coarse.referee, seed=seed), whole).eig
