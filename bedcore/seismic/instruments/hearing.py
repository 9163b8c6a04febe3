"""What a fibre hears along its length, and what its channel spacing is worth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.seismic import by_picks
from bedcore.seismic.network.instruments import fibres_in
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.space import MAX_CHANNELS

POINTS = 240
"""Along a cable, for a smooth picture."""
DEAF = 0.1
"""A response below this costs more than a whole unit of magnitude.

For P, the ray is then within 18° of broadside.
"""


class Hearing(NamedTuple):
    """Of one fibre, at points along it.

    The last two are (phases, points), averaged over the events.
    """

    distances: Array
    """Metres from its start."""
    places: Array
    """(points, 3), in flat metres."""
    response: Array
    """The share of each wave's amplitude that it feels."""
    chances: Array
    """Of a pick."""

    @property
    def is_deaf(self) -> Array:
        """A mask of the points at which it hardly feels P."""
        return self.response[0] < DEAF


def hearing(scenario: Network, fibre: Position, events: Array) -> Hearing:
    """For `events` (any, 3) in flat metres."""
    space = scenario.make_space()
    sensor = scenario.fibre
    distances = (np.arange(POINTS) + 0.5) / POINTS * space.route(fibre).length
    places = space.channels(fibre, distances)
    response = sensor.response(events, places)
    chances = sensor.detection(events, places) if sensor.detection else np.ones(response.shape)
    return Hearing(distances, places.coordinates, response.mean(axis=0), chances.mean(axis=0))


def response_at(scenario: Network, design: Sequence[Position], events: Array) -> Array:
    """(events,): the share of each one's P amplitude that the design's channels feel, on
    average.
    """
    channels = scenario.make_space().places(fibres_in(design))
    return scenario.fibre.response(events, channels)[:, 0].mean(axis=1)


class Spacing(NamedTuple):
    """A design's figures at one channel spacing."""

    metres: float
    channels: int
    performance: by_picks.Performance
    flatters: bool
    """Whether its channels are too close to count as separate."""


def spacings(scenario: Network, design: Sequence[Position], seed: int) -> list[Spacing]:
    """At the scenario's own spacing, at twice that, and about the finest that can be trusted.

    The coarsest is first.
    """
    fibres = fibres_in(design)
    own = scenario.channel_spacing
    finest = scenario.fibre.finest_spacing(scenario.make_space().places(fibres))
    found = []
    for metres in sorted({2 * own, own, finest, finest / 2}, reverse=True):
        spaced = scenario.but(channel_spacing=metres)
        channels = sum(spaced.make_space().sizes(fibres))
        if metres == own or channels <= MAX_CHANNELS // 2:
            found.append(
                Spacing(
                    metres, channels, by_picks.performance(spaced, design, seed), metres < finest
                )
            )
    return found
