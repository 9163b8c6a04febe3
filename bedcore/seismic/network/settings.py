"""All that a user can set of a network. docs/networks.md says what each setting means."""

from dataclasses import dataclass

import numpy as np

from bedcore.scenarios.base import Composed
from bedcore.scenarios.settings import option, optional, setting, stepped
from bedcore.seismic.network.velocities import DELAYS, PERCENTAGE
from bedcore.seismic.physics.magnitude import MagnitudeScale

_STANDARD = MagnitudeScale()


@dataclass(frozen=True)
class NetworkSettings(Composed):
    """Stored studies know them in this order, so a new one goes last."""

    noise: float = 0.02
    phases: str = option(
        ("ps", "p", "none"),
        "Phases",
        "S arrivals tell the distance, and so make up for the origin time. Tremor has none, and is located by its "
        "amplitudes and by arrays.",
    )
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

    # Amplitudes.

    amplitudes: str = option(
        ("no", "yes"),
        "Amplitudes",
        "Each station also reads how strongly the ground shakes, which falls with distance.",
    )
    amplitude_error: float = stepped(
        0.3, 1e3, (0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1), "Amplitude error", "Of ln A. So 0.3 is about 30%.", low=1e-3
    )
    frequency: float = stepped(2, 1e4, (0.5, 1, 2, 5, 10, 20), "Frequency (Hz)", "Of the amplitudes.", low=0.01)
    quality: float = stepped(
        50, 1e5, (10, 20, 30, 50, 100, 200, 500), "Quality factor Q", "The lower it is, the faster waves fade.", low=1
    )

    # Arrays.

    arrays: float = stepped(0, 50, range(7), "Arrays among them", "An array also tells from where a wave comes.")
    slowness_error: float = stepped(
        0.02,
        1e3,
        (0.005, 0.01, 0.02, 0.03, 0.05, 0.1),
        "An array's slowness error (s/km)",
        "At a slowness of 0.2 s/km, 0.02 is about 6° of bearing.",
        low=1e-4,
    )
    array_slope: float = setting(10, 0, 90, 1, "Steepest ground for an array (°)", "An array needs a flat field.")

    # Fibre.

    channel_spacing: float = stepped(
        500,
        1e6,
        (25, 50, 100, 150, 200, 250, 500, 750, 1000, 2000),
        "Channel spacing (m)",
        "Between the places along a fibre that each give a pick.",
        low=0.1,
    )
    fibre_noise: float = stepped(
        1, 100, (1, 1.5, 2, 3, 5), "Fibre's pick noise", "As a multiple of a seismometer's.", low=0.1
    )
    fibre_background: float = stepped(
        1, 1e6, (0.5, 1, 2, 3, 5, 10, 30), "Fibre's background", "As a multiple of a seismometer's.", low=1e-3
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
    cable_legs: float = stepped(4, 12, range(1, 9), "Its straight legs", "The most that it may have.", low=1)
    new_routes: float = stepped(0, 50, range(4), "Listed fibres to add", "The search chooses among the listed routes.")

    # A budget.

    budget: float | str = optional(
        0,
        1e15,
        (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20),
        "Budget",
        "The search then chooses the kinds and their numbers too. A seismometer costs 1, unless you give it a price.",
        "none",
    )
    array_cost: float | str = optional(
        1e-6, 1e12, (1.5, 2, 3, 4, 5, 10), "Cost of an array", "Besides that of its site.", "3 stations"
    )
    fibre_cost: float | str = optional(
        1e-6, 1e12, (0.1, 0.2, 0.4, 0.6, 1, 2, 5), "Cost of 1 km of fibre", "With its trench.", "0.6 stations"
    )
    interrogator_cost: float = stepped(
        0, 1e12, (0, 1, 2, 3, 5, 10, 20), "Cost of an interrogator", "The laser unit that each new fibre needs."
    )
    fitted: str = ""
    """The record of a `Fit`, if the errors' figures came from the network's own picks."""
