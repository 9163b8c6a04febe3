"""Arrays and fibres."""

from dataclasses import dataclass

from bedcore.scenarios.settings import setting, stepped


@dataclass(frozen=True)
class InstrumentSettings:
    """How good each is, and how many a search adds."""

    arrays: float = stepped(
        0, 50, range(7), "Arrays among them", "An array also tells from where a wave comes."
    )
    slowness_error: float = stepped(
        0.02,
        1e3,
        (0.005, 0.01, 0.02, 0.03, 0.05, 0.1),
        "An array's slowness error (s/km)",
        "At a slowness of 0.2 s/km, 0.02 is about 6° of bearing.",
        low=1e-4,
    )
    array_slope: float = setting(
        10, 0, 90, 1, "Steepest ground for an array (°)", "An array needs a flat field."
    )

    channel_spacing: float = stepped(
        500,
        1e6,
        (25, 50, 100, 150, 200, 250, 500, 750, 1000, 2000),
        "Channel spacing (m)",
        "Between the places along a fibre that each give a pick.",
        low=0.1,
    )
    fibre_noise: float = stepped(
        1,
        100,
        (1, 1.5, 2, 3, 5),
        "Fibre's pick noise",
        "As a multiple of a seismometer's.",
        low=0.1,
    )
    fibre_background: float = stepped(
        1,
        1e6,
        (0.5, 1, 2, 3, 5, 10, 30),
        "Fibre's background",
        "As a multiple of a seismometer's.",
        low=1e-3,
    )
    cable_length: float = stepped(
        0,
        500_000,
        (0, 1000, 2000, 3000, 5000, 7500, 10_000, 15_000, 20_000),
        "New cable (m)",
        "The search lays this much fibre along the ground.",
    )
    cable_start: str = ""
    """X,Y. If it is empty, the search chooses."""
    cable_legs: float = stepped(
        4, 12, range(1, 9), "Its straight legs", "The most that it may have.", low=1
    )
    new_routes: float = stepped(
        0, 50, range(4), "Listed fibres to add", "The search chooses among the listed routes."
    )

    @property
    def lays_fibre(self) -> bool:
        """Whether a search is asked for a new cable, or for a listed route."""
        return bool(self.cable_length or self.new_routes)
