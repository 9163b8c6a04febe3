"""What a seismometer reads of an event, and how well."""

from dataclasses import dataclass

from bedcore.scenarios.settings import NONE, option, optional, stepped
from bedcore.seismic.network.velocities import DELAYS, FIGURES, PERCENTAGE
from bedcore.seismic.sensors.seismometer import Delays


@dataclass(frozen=True)
class DataSettings:
    """Picks and amplitudes, with the errors that the velocities put into them."""

    phases: str = option(
        ("ps", "p", "none"),
        "Phases",
        "S arrivals tell the distance, and so make up for the origin time. Tremor has none, and is "
        "located by its amplitudes and by arrays.",
    )
    s_factor: float = stepped(
        2, 100, (1, 1.5, 2, 3, 4, 5), "S noise over P noise", "S is harder to pick.", 0.1
    )
    velocities: str = option(
        (*DELAYS, PERCENTAGE),
        "How well are the velocities known?",
        "Flat layers are wrong by a delay at each station. Corrections from well-located events "
        "remove most of it.",
    )
    model_error: float | str = optional(
        0,
        0.5,
        (0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1),
        "Model error",
        "What is not known of the velocities, as a share of each travel time. It replaces the "
        "choice of velocities.",
        "not used",
    )
    correlation: float = stepped(
        0,
        1e7,
        (0, 250, 500, 1000, 2000, 3000, 5000, 10_000, 20_000),
        "Its correlation length (m)",
        "Stations closer than this share much of their model error. With 0 they share none.",
    )
    velocity_error: float | str = optional(
        0,
        5,
        (0, 0.01, 0.025, 0.05, 0.08, 0.13, 0.2, 0.3),
        "Velocity error (√s)",
        "The delay of a P wave that has travelled for 1 s. It grows as the root of the travel "
        "time.",
        "as usual",
    )
    velocity_length: float | str = optional(
        0,
        1e7,
        (0, 1000, 2000, 5000, 10_000, 20_000, 50_000),
        "Its length (m)",
        "Stations closer than this share much of their delay. With 0 they share none.",
        "as usual",
    )
    ps_correlation: float | str = optional(
        0,
        0.99,
        (0, 0.5, 0.7, 0.9),
        "Correlation of P and S",
        "How closely S delays follow P delays.",
        "as usual",
    )
    fitted: str = ""
    """The record of a `Fit`, if the errors' figures came from the network's own picks."""
    amplitudes: str = option(
        ("no", "yes"),
        "Amplitudes",
        "Each station also reads how strongly the ground shakes, which falls with distance.",
    )
    amplitude_error: float = stepped(
        0.3,
        1e3,
        (0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1),
        "Amplitude error",
        "Of ln A. So 0.3 is about 30%.",
        low=1e-3,
    )
    frequency: float = stepped(
        2, 1e4, (0.5, 1, 2, 5, 10, 20), "Frequency (Hz)", "Of the amplitudes.", low=0.01
    )
    quality: float = stepped(
        50,
        1e5,
        (10, 20, 30, 50, 100, 200, 500),
        "Quality factor Q",
        "The lower it is, the faster waves fade.",
        low=1,
    )

    @property
    def delays(self) -> Delays:
        """The `model_error`, or else those of the `velocities`, with any figures that the user has
        set.
        """
        if self.velocities == PERCENTAGE:
            return Delays(float(self.model_error), self.correlation, between_phases=0, power=1)
        own = {
            figure: value
            for name, figure in FIGURES.items()
            if (value := getattr(self, name)) != NONE
        }
        return DELAYS[self.velocities]._replace(**own)

    @property
    def gains_by_corrections(self) -> bool:
        """Whether corrections have anything to remove.

        They have not if they are in use, or if all is exact.
        """
        return self.has_picks and self.velocities != "corrected" and self.delays.size > 0

    @property
    def has_picks(self) -> bool:
        """Tremor has none."""
        return self.phases != "none"

    @property
    def has_amplitudes(self) -> bool:
        """Without picks, they are all that a seismometer has."""
        return self.amplitudes == "yes" or not self.has_picks

    @property
    def datum_in_words(self) -> str:
        """What four stations must have for an event to count as located."""
        return "P picks" if self.has_picks else "amplitudes"

    @property
    def evidence(self) -> str:
        """What errors are "by" if they use no prior."""
        return "picks" if self.has_picks else "data"
