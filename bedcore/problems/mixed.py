"""Instruments of several kinds in one survey, as one sensor.

Each `Part` is a sensor of its own, and records at the places of some kinds. The mixture has all
their channels. A place never records the channels that it lacks, so to an estimator they are data
that happen to be silent.

Channels of the same name are the same datum. So a fibre's P picks share their origin time and their
model error with those of the seismometers. Parts that have a model error must come first, and must
agree on it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.sensor import ModelError, Sensor
from bedcore.problems.space import Places


class Part(NamedTuple):
    """A `sensor`, and the `Places.kinds` at which it records. It must give exact derivatives."""

    sensor: Sensor
    kinds: tuple[int, ...]


@dataclass(frozen=True)
class Mixed(Sensor):
    """Make one with `mixed`."""

    parts: tuple[Part, ...]
    kinds: frozenset[int]
    """Those that its places may have."""

    @cached_property
    def channels(self) -> tuple[str, ...]:
        """Each name once, in the order of the parts."""
        return tuple(
            dict.fromkeys(channel for part in self.parts for channel in part.sensor.channels)
        )

    @cached_property
    def offsets(self) -> tuple[tuple[str, ...], ...]:
        """Each group once."""
        return tuple(dict.fromkeys(group for part in self.parts for group in part.sensor.offsets))

    def _at(self, places: Places) -> Iterator[tuple[Sensor, slice, Array | slice]]:
        """Each part's sensor, with its channels and its rows among the `places`."""
        assert places.kinds is not None
        for sensor, kinds in self.parts:
            first = self.channels.index(sensor.channels[0])
            rows = np.flatnonzero((places.kinds[:, None] == kinds).any(axis=1))
            if len(rows):
                # A slice is filled several times faster.
                is_run = rows[-1] - rows[0] == len(rows) - 1
                yield (
                    sensor,
                    slice(first, first + len(sensor.channels)),
                    slice(rows[0], rows[-1] + 1) if is_run else rows,
                )

    def forward(self, parameters: Array, places: Places) -> Array:
        """Zero for the channels that a place lacks."""
        data = np.zeros((len(parameters), len(self.channels), len(places)))
        for sensor, channels, rows in self._at(places):
            data[:, channels, rows] = sensor.forward(parameters, places[rows])
        return data

    @property
    def linearise(self) -> Callable[[Array, Places], tuple[Array, Array]]:
        """The parts' own."""

        def linearised(parameters: Array, places: Places) -> tuple[Array, Array]:
            data = np.zeros((len(parameters), len(self.channels), len(places)))
            jacobian = np.zeros((*data.shape[:2], parameters.shape[1], len(places)))
            for sensor, channels, rows in self._at(places):
                assert sensor.linearise
                data[:, channels, rows], jacobian[:, channels, :, rows] = sensor.linearise(
                    parameters, places[rows]
                )
            return data, jacobian

        return linearised

    def noise(self, places: Places) -> Array:
        """One for the channels that a place lacks."""
        noise = np.ones((len(self.channels), len(places)))
        for sensor, channels, rows in self._at(places):
            noise[channels, rows] = sensor.noise(places[rows])
        return noise

    @cached_property
    def model_error(self) -> ModelError | None:
        """The first part's, which only that part's channels have."""
        error = self.parts[0].sensor.model_error
        count = len(self.parts[0].sensor.channels)
        if error is None or count == len(self.channels):
            return error

        def sd(parameters: Array, data: Array, places: Places) -> Array:
            sds = np.zeros(data.shape)
            sds[:, :count] = error.sd(parameters, data[:, :count], places)
            return sds

        between = None
        if error.between_channels is not None:
            between = np.eye(len(self.channels))
            between[:count, :count] = error.between_channels
        return replace(error, sd=sd, between_channels=between, channels=count)

    @cached_property
    def _has_gaps(self) -> bool:
        """Whether some kind lacks some channel."""
        held = {
            (kind, channel)
            for sensor, kinds in self.parts
            for kind in kinds
            for channel in sensor.channels
        }
        return any((kind, channel) not in held for kind in self.kinds for channel in self.channels)

    @property
    def detection(self) -> Callable[[Array, Places], Array] | None:
        """The parts' own, and no chance at all for the channels that a place lacks."""
        if not (self._has_gaps or any(part.sensor.detection for part in self.parts)):
            return None

        def chances(parameters: Array, places: Places) -> Array:
            found = np.zeros((len(parameters), len(self.channels), len(places)))
            for sensor, channels, rows in self._at(places):
                found[:, channels, rows] = (
                    sensor.detection(parameters, places[rows]) if sensor.detection else 1
                )
            return found

        return chances

    def channels_apart(self, places: Places) -> Array | None:
        """Those of any part."""
        apart = np.zeros(len(places), bool)
        for sensor, _, rows in self._at(places):
            if (own := sensor.channels_apart(places[rows])) is not None:
                apart[rows] |= own
        return apart if apart.any() else None

    @property
    def silence_is_evidence(self) -> bool:
        """If it is for any part. That a place lacks a channel says nothing."""
        return any(part.sensor.silence_is_evidence for part in self.parts)

    def fewest_receivers(self, parameters: int) -> int:
        """As many as of the first part alone. Fewer may do, but that is not relied on."""
        return self.parts[0].sensor.fewest_receivers(parameters)

    def is_unambiguous(self, places: Places) -> bool | None:
        """If the first part would be so at all the places, or if any part is so at its own."""
        own = (sensor.is_unambiguous(places[rows]) for sensor, _, rows in self._at(places))
        return self.parts[0].sensor.is_unambiguous(places) or any(own)

    def doubts(self, places: Places) -> tuple[str, ...]:
        """Each part's, about its own places."""
        return tuple(
            doubt for sensor, _, rows in self._at(places) for doubt in sensor.doubts(places[rows])
        )

    @property
    def can_be_read_in_turn(self) -> bool:
        """Never, since its receivers differ."""
        return False


def mixed(parts: list[Part], kinds: set[int]) -> Sensor:
    """The simplest sensor for places of these `kinds`: without idle parts, and no mixture if one
    part does all.
    """
    needed = tuple(part for part in parts if kinds & set(part.kinds)) or (parts[0],)
    if len(needed) == 1 and kinds <= set(needed[0].kinds):
        return needed[0].sensor
    return Mixed(needed, frozenset(kinds))
