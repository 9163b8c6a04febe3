"""A channel of an optical fibre, as used for distributed acoustic sensing (DAS).

It picks arrivals as a seismometer does, but it feels only the stretching of the cable along its
length. With ψ the angle between the ray and the cable, that is cos²ψ of a P wave's amplitude, and
|sin 2ψ| of an S wave's. So it is deaf to a wave that arrives broadside. Its places need `axes`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.caveats import Caveat
from bedcore.problems.space import Places
from bedcore.seismic.sensors.seismometer import Seismometer

GAUGE = 2.0
"""Metres of cable over which the ray's direction is taken."""
FAINTEST = 1e-12
"""Stands in for a response of zero, which has no logarithm."""
PERIOD = 10
"""Of the signal, in units of a P pick's noise. A good pick is within about a tenth of a period."""
EVERY_CHANNEL = Caveat(
    "With no magnitude, every channel of the fibre is taken to pick every event, even broadside, "
    "where it is deaf. That flatters it.",
    "Set a magnitude.",
)


@dataclass(frozen=True)
class Fibre(Seismometer):
    """Its fields are those of the seismometers that it is compared with, with its own noise and
    background.
    """

    spacing: float
    """Metres between its channels."""
    noisier: float
    """The factor by which its picks are noisier than a seismometer's."""

    def noise(self, places: Places) -> Array:
        """Of the picks, in seconds."""
        return self.noisier * super().noise(places)

    def response(self, events: Array, places: Places) -> Array:
        """(events, phases, places): the share of each wave's amplitude that the cable feels.

        The wave sweeps along the cable with the rock's slowness times cos ψ. So this follows the
        bent ray.
        """
        assert places.axes is not None
        times = self.travel_times()
        phases = len(self.channels)
        along = times.slowness_along(events, places.coordinates, places.axes, GAUGE / 2, phases)
        of_rock = times.column.slowness_at(places.coordinates[:, 2])[:phases]
        response = np.minimum((along / of_rock) ** 2, 1)  # cos²ψ, which is P's.
        # |sin 2ψ| = 2 |cos ψ sin ψ|.
        response[:, 1:] = 2 * np.sqrt(response[:, 1:] * (1 - response[:, 1:]))
        return response

    def thresholds_by_phase(self, events: Array, places: Places) -> Array:
        """(events, phases, places). A tenth of the response takes one more unit of magnitude."""
        return super().thresholds(events, places)[:, None] - np.log10(
            self.response(events, places) + FAINTEST
        )

    def thresholds(self, events: Array, places: Places) -> Array:
        """For a P pick."""
        return self.thresholds_by_phase(events, places)[:, 0]

    @property
    def detection(self) -> Callable[[Array, Places], Array] | None:
        """Each phase by its own response.

        So unlike a seismometer, it may pick S where it misses P.
        """
        magnitude, picking = self.magnitude, self.picking
        if magnitude is None:
            return None
        shares = np.array([[1], [picking.s_share]])[: len(self.channels)]
        return lambda events, places: (
            shares * picking.chance_of_p(magnitude - self.thresholds_by_phase(events, places))
        )

    def channels_apart(self, places: Places) -> Array | None:
        """All.

        With one draw, a P pick without an S pick would prove that P is the stronger, as no real one
        does.
        """
        return np.ones(len(places), bool) if len(self.channels) > 1 else None

    def finest_spacing(self, places: Places) -> float:
        """A quarter of the P wavelength, to two digits of metres.

        Closer channels record much the same wiggle.
        """
        slowness = np.median(self.travel_times().column.slowness_at(places.coordinates[:, 2])[0])
        return float(f"{PERIOD * self.pick_noise[0] / slowness / 4:.2g}")

    def doubts(self, places: Places) -> tuple[str, ...]:
        """If it hears everything, or if its channels are too close to count as separate."""
        doubts = [EVERY_CHANNEL] if self.magnitude is None else []
        if len(places) > 1 and self.spacing < (finest := self.finest_spacing(places)):
            finding = (
                f"Channels {self.spacing:,g} m apart flatter the fibre. Within a quarter of a "
                f"wavelength, about {finest:,g} m here, they share their noise, but the model "
                "gives each its own."
            )
            advice = f"Trust the figures at a channel spacing of {finest:,g} m."
            doubts.append(Caveat(finding, advice, topic="channel spacing"))
        return tuple(doubts)
