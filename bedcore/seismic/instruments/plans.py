"""The plans of the searches that make up a mixed design."""

from collections.abc import Sequence
from dataclasses import replace

from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.seismic.network.instruments import Kind, fibres_in, stations_in
from bedcore.seismic.network.scenario import network_of

FEW_CHANNELS = 20
"""With which a search stands in for all the fibres. They trace the shapes of a few legs."""


def beside(plan: Plan, design: Sequence[Position]) -> Plan:
    """With these instruments taken to exist."""
    return replace(
        plan, constraints=replace(plan.constraints, existing=(*plan.constraints.existing, *design))
    )


def of_stations(plan: Plan, count: int, arrays: int) -> Plan:
    """For just `count` stations, with these `arrays` among them."""
    scenario = plan.scenario.but(arrays=arrays, cable_length=0, new_routes=0, budget=None)
    return replace(plan, scenario=scenario, receivers=max(count, 1))


def like(plan: Plan, design: Sequence[Position]) -> Plan:
    """For other layouts of the same stations and arrays.

    The design's fibres stay where they are.
    """
    stations = stations_in(design)
    space = network_of(plan).make_space()
    arrays = int((space.kinds(stations) == Kind.ARRAY).sum())
    return beside(of_stations(plan, len(stations), arrays), fibres_in(design))


def coarsened(plan: Plan, more: float = 0) -> Plan:
    """With about `FEW_CHANNELS` along its fibres and `more` metres, each as precise as all those
    that it stands for.
    """
    scenario = network_of(plan)
    length = more + sum(
        scenario.make_space().route(each).length for each in fibres_in(plan.existing)
    )
    if (merged := length / FEW_CHANNELS / scenario.channel_spacing) <= 1:
        return plan
    noise = max(scenario.fibre_noise / merged**0.5, scenario.about_settings["fibre_noise"]["low"])
    return replace(
        plan, scenario=scenario.but(channel_spacing=length / FEW_CHANNELS, fibre_noise=noise)
    )
