"""Which events a station picks at all."""

from dataclasses import dataclass

import numpy as np

from bedcore.scenarios.settings import NONE, option, optional, setting, stepped
from bedcore.seismic.physics.magnitude import MagnitudeScale
from bedcore.seismic.sensors.seismometer import Picking

_STANDARD = MagnitudeScale()


@dataclass(frozen=True)
class DetectionSettings:
    """An event is picked if its magnitude lifts it above the background."""

    magnitude: float | str = optional(
        -6,
        9,
        np.arange(-3, 4.01, 0.25).tolist(),
        "Magnitude",
        "The smaller an event, the fewer stations pick it. At the far right, every station picks.",
        "all pick",
    )
    background: float = stepped(
        10,
        1e9,
        (0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000),
        "Background (nm)",
        "The ground's own motion, in nanometres of horizontal displacement, Wood-Anderson filtered "
        "at gain 1. A listed station keeps its ratio to the median.",
        1e-6,
    )
    backgrounds: str = option(
        ("usual", "scaled"),
        "Unlisted backgrounds",
        "A station with no background of its own has the usual one, or one that is scaled by its "
        "pick noise.",
    )
    snr: float = stepped(
        3, 1000, (1, 2, 3, 5, 10), "Signal over background", "What a pick needs.", 0.01
    )
    spreading: float = setting(
        _STANDARD.spreading, 0.1, 3, 0.01, "Magnitude: spreading", "Times log₁₀ R (km)."
    )
    attenuation: float = stepped(
        _STANDARD.attenuation,
        0.1,
        (0, 0.001, 0.003, 0.005, 0.01, 0.02),
        "Magnitude: attenuation",
        "Times R (km).",
    )
    offset: float = setting(
        _STANDARD.offset,
        -6,
        3,
        0.01,
        "Magnitude: offset",
        "With the amplitude as for the background.",
    )
    scatter: float = stepped(
        0.46,
        5,
        (0, 0.1, 0.2, 0.3, 0.46, 0.6, 0.8),
        "Scatter of detection",
        "In magnitude units. With 0, a station picks every event above its threshold and none "
        "below.",
    )
    uptime: float = setting(
        0.93, 0.01, 1, 0.01, "Uptime", "The share of even large events that a station picks."
    )
    s_share: float = setting(
        1, 0, 1, 0.01, "S picks for each P pick", "It counts only if there is a magnitude."
    )

    @property
    def picking(self) -> Picking:
        """How surely a station picks what it can hear."""
        return Picking(self.scatter, self.uptime, self.s_share)

    @property
    def magnitude_scale(self) -> MagnitudeScale:
        """From a magnitude and a distance to the ground's motion."""
        return MagnitudeScale(self.spreading, self.attenuation, self.offset)

    @property
    def events_in_words(self) -> str:
        """Such as "magnitude 0.5 events"."""
        return "events" if self.magnitude == NONE else f"magnitude {self.magnitude:g} events"
