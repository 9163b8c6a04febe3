"""How well the velocities are known. docs/validation.md says where these figures come from."""

from bedcore.seismic.sensors.seismometer import Delays

DELAYS = {
    "regional": Delays(size=0.13, length=20_000.0, between_phases=0.9),
    "corrected": Delays(size=0.025, length=0.0, between_phases=0.0),
    "exact": Delays(size=0.0, length=0.0, between_phases=0.0),
}
"""For a published 1-D model; for one with station corrections; and for the best that geometry
allows.
"""
PERCENTAGE = "percentage"
"""The value of `velocities` with which the error is `model_error`, a share of each travel time."""
USUAL_MODEL_ERROR = 0.02
"""Where `PERCENTAGE` starts."""
FIGURES = {
    "velocity_error": "size",
    "velocity_length": "length",
    "ps_correlation": "between_phases",
}
"""The settings that replace one figure of the `DELAYS` each."""


def sharing(length: float) -> str:
    """In words, for delays whose correlation length is this many metres."""
    return f"shared over {length:,g} m" if length else "independent at each station"
