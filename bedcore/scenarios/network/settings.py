"""All that a user can set of a network. docs/networks.md says what each setting means."""

from dataclasses import dataclass

import numpy as np

from bedcore.physics.magnitude import MagnitudeScale
from bedcore.scenarios.base import Composed
from bedcore.scenarios.network.velocities import DELAYS, PERCENTAGE
from bedcore.scenarios.settings import option, optional, setting, stepped

_STANDARD = MagnitudeScale()


@dataclass(frozen=True)
class NetworkSettings(Composed):
    """Stored studies know them in this order, so a new one goes last."""

    noise: float = 0.02
    phases: str = option(("ps", "p"), "Phases", "S arrivals tell the distance, and so make up for the origin time.")
    s_factor: float = stepped(2, 100, (1, 1.5, 2, 3, 4, 5), "S noise over P noise", "S is harder to pick.", 0.1)
    model_error: float | str = optional(
        0,
        0.5,
        (0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1),
        "Model error",
        "What is not known of the velocities, as a share of each travel time. It replaces the choice of velocities.",
        "not used",
    )
    correlation: float = stepped(
        0,
        1e7,
        (0, 250, 500, 1000, 2000, 3000, 5000, 10_000, 20_000),
        "Its correlation length (m)",
        "Stations closer than this share much of their model error. With 0 they share none.",
    )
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
        "The ground's own motion, in nanometres of horizontal displacement, Wood-Anderson filtered at gain 1. A listed "
        "station keeps its ratio to the median.",
        1e-6,
    )
    snr: float = stepped(3, 1000, (1, 2, 3, 5, 10), "Signal over background", "What a pick needs.", 0.01)
    spreading: float = setting(_STANDARD.spreading, 0.1, 3, 0.01, "Magnitude: spreading", "Times log₁₀ R (km).")
    attenuation: float = stepped(
        _STANDARD.attenuation, 0.1, (0, 0.001, 0.003, 0.005, 0.01, 0.02), "Magnitude: attenuation", "Times R (km)."
    )
    offset: float = setting(
        _STANDARD.offset, -6, 3, 0.01, "Magnitude: offset", "With the amplitude as for the background."
    )
    area: str = ""
    step: float = stepped(
        0,
        1e6,
        (0, 50, 100, 200, 250, 400, 500, 1000, 2000, 5000),
        "Grid step (m)",
        "Between the places that are tried. With 0, there are about 2,500.",
    )
    slope: float = setting(90, 0, 90, 1, "Steepest ground (°)", "No new station stands on a steeper slope.")
    ground: str = option(("anywhere", "land", "seabed"), "Ground", "Land is what the terrain has above sea level.")
    without: str = ""
    """Existing stations to leave out: their names with ; between, or all."""
    velocities: str = option(
        (*DELAYS, PERCENTAGE),
        "How well are the velocities known?",
        "Flat layers are wrong by a delay at each station. Corrections from well-located events remove most of it.",
    )
    velocity_error: float | str = optional(
        0,
        5,
        (0, 0.01, 0.025, 0.05, 0.08, 0.13, 0.2, 0.3),
        "Velocity error (√s)",
        "The delay of a P wave that has travelled for 1 s. It grows as the root of the travel time.",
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
        0, 0.99, (0, 0.5, 0.7, 0.9), "Correlation of P and S", "How closely S delays follow P delays.", "as usual"
    )
    scatter: float = stepped(
        0.46,
        5,
        (0, 0.1, 0.2, 0.3, 0.46, 0.6, 0.8),
        "Scatter of detection",
        "In magnitude units. With 0, a station picks every event above its threshold and none below.",
    )
    uptime: float = setting(0.93, 0.01, 1, 0.01, "Uptime", "The share of even large events that a station picks.")
    s_share: float = setting(1, 0, 1, 0.01, "S picks for each P pick", "It counts only if there is a magnitude.")
    backgrounds: str = option(
        ("usual", "scaled"),
        "Unlisted backgrounds",
        "A station with no background of its own has the usual one, or one that is scaled by its pick noise.",
    )
    names: str = ""
    """Of the new sites, in order, with ; between."""

    # The requirement.

    within: float | str = optional(
        1,
        1e6,
        (20, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000, 5000),
        "Located within (m)",
        "The most by which an epicentre may miss.",
        "any",
    )
    share: float | str = optional(
        0.01,
        0.999,
        (0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99),
        "Required share of events",
        "Of the zone's events, those that must be located that closely.",
        "none",
    )
    zone: str = ""
    """X,Y,RADIUS, or corners with ; between."""
    zone_depths: str = ""
    """TOP,BOTTOM."""
    one_down: str = option(("no", "yes"), "With any one station down", "The share must hold whichever one fails.")
    minimise: str = option(("stations", "cost"), "Meet it with the least", "Listed sites may have costs of their own.")
    station_cost: float = stepped(
        0, 1e12, (0, 1, 10, 100, 1000, 5000, 10_000, 50_000), "Cost of a station", "Besides that of its site."
    )
    most_stations: float = stepped(
        20, 50, (4, 6, 8, 10, 15, 20, 30, 40, 50), "Most new stations", "For a requirement.", low=1
    )
