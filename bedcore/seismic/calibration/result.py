"""What a calibration found, as settings, as sentences, and as the points of its pictures."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bedcore.arrays import Array
from bedcore.seismic.network.fit import FITTED, Fit, check_of
from bedcore.seismic.network.velocities import sharing


class Evidence(NamedTuple):
    """For pictures.

    The first five are some of the P picks, and the rest for each event with a magnitude.
    """

    travel_times: Array
    distances: Array
    residuals: Array
    """Seconds, with only the origin time fitted."""
    corrected: Array
    """What is left after each station's delay and a new location."""
    good: Array
    magnitudes: Array
    picks: Array
    """How many stations picked P."""
    fitted_picks: Array
    """How many the fit expects. Empty if detection could not be fitted."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """A network's settings, fitted to its own picks. docs/networks.md describes each."""

    noise: float
    s_factor: float
    velocity_error: float
    velocity_length: float
    ps_correlation: float
    phases: str
    fixed_share: float
    """Of the variance of the P residuals, the share that station corrections would remove."""
    detection: dict[str, float] | None
    """`background`, `scatter`, `uptime` and `s_share`. None if the picks do not show them."""
    picks: int
    """Those that were used."""
    bad_picks: int
    events: int
    stations: int
    warnings: tuple[str, ...]
    seconds: float
    _too_slow: float = field(repr=False)
    _evidence: Evidence = field(repr=False)
    _scale: dict[str, float] = field(repr=False)
    """The settings of the magnitude scale that were not the usual ones.

    The background holds only with them.
    """

    @property
    def settings(self) -> dict[str, Any]:
        """For `bedcore.network`, or for any other function."""
        settings: dict[str, Any] = {"velocities": "regional", "phases": self.phases}
        settings |= {name: getattr(self, name) for name in FITTED}
        if self.detection:
            settings |= self.detection | self._scale
        record = Fit(self.picks, self.events, self._too_slow, check_of(settings))
        return settings | {"fitted": str(record)}

    @property
    def sentences(self) -> list[str]:
        """The same in words."""
        shared = sharing(self.velocity_length)
        lines = [
            f"From {self.picks:,} picks of {self.events:,} events at {self.stations} stations; "
            f"{self.bad_picks:,} bad picks were left out.",
            f"A P pick's noise is {self.noise:g} s.",
            f"The velocity error is {self.velocity_error:g} √s: a P wave that has travelled for 1 "
            f"s is off by that many seconds. It is {shared}. Station corrections would remove "
            f"{self.fixed_share:.0%} of the residuals' variance."
            if self.velocity_error
            else "The picks show no error of the velocities.",
        ]
        if self.detection:
            text = (
                "Picks fade as with a background of {background:g} nm, with a scatter of "
                "{scatter:g} in magnitude. A station picks {uptime:.0%} of even large events, and "
                "S with {s_share:.0%} of its P picks."
            )
            lines.append(text.format(**self.detection))
        return lines
