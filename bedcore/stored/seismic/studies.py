"""The plans that the same request made in earlier releases.

A stored study goes on with the one that it began with.
"""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.settings import NONE
from bedcore.seismic.network.instruments import fibres_in
from bedcore.seismic.network.scenario import SHARP_DETECTION, USUAL_SLOPE, Network
from bedcore.seismic.network.velocities import FIGURES, PERCENTAGE
from bedcore.seismic.site import Site
from bedcore.seismic.sites.build import build
from bedcore.seismic.sites.inputs import Inputs
from bedcore.stored.former_digests import hashed, listed
from bedcore.stored.seismic.readings import as_formerly_read, with_former_defaults


def _readings(read_again: Callable[[], Inputs]) -> Iterator[Any]:
    """The scenario of these inputs, and then what each earlier release made of them, as far as they
    can be read.
    """
    with contextlib.suppress(InputError):
        inputs = read_again()
        yield build(inputs).site
        for former in as_formerly_read(inputs):
            with contextlib.suppress(InputError):
                yield build(former).site


def _with_former_readings(scenario: Network | Site) -> Iterator[Scenario]:
    """The scenario itself, and then the same settings on its files as each earlier release read
    them.
    """
    yield scenario
    if scenario.read_again is None:
        return
    readings = _readings(scenario.read_again)
    today = next(readings, scenario).settings
    for former in readings:
        # Some defaults follow the files. A setting that equals today's may be such a default, or
        # have been given.
        choices = {
            name: dict.fromkeys([former.settings[name], value]) if value == today[name] else [value]
            for name, value in scenario.settings.items()
        }
        for values in itertools.product(*choices.values()):
            with contextlib.suppress(InputError):
                yield replace(former, **dict(zip(choices, values, strict=True)))


def _as_formerly_set(scenario: Scenario) -> Iterator[Scenario]:
    """The scenario itself, and a network with the defaults of formats 1 to 3.

    The slope may have been given or not.
    """
    yield scenario
    if not isinstance(scenario, Network):
        return
    usual = {name: getattr(Network, name) for name in (*SHARP_DETECTION, *FIGURES)}
    if not usual.items() <= scenario.settings.items() or scenario.velocities not in (
        Network.velocities,
        PERCENTAGE,
    ):
        return
    former = with_former_defaults(scenario).but(**SHARP_DETECTION)
    yield former.but(slope=scenario.slope)
    if scenario.slope == USUAL_SLOPE:
        yield former.but(slope=90)


_MARKS = {
    "unused delay": "The traces' delay of {:g} is not used until the reading option dz is set.",
    "buried at ground level": (
        "Buried sensors have the same elevation as the ground. As the format says, it is taken as "
        "the sensor's. If it is the ground's, set the reading option elevation_of."
    ),
    "guessed step": "The file gives no {}, so {:g} m is a guess. Set the reading option {}.",
    "z as depth": (
        "The column z is taken as depth, positive down. If it is not, set the reading option "
        "vertical."
    ),
    "fitted profile": (
        "The fitted profile may not start where your other files have x = 0. Set the profile."
    ),
    "off the profile": (
        "The {} lie {:,.0f} m off the profile (rms), and at most {:,.0f} m. "
        "With events {:,.0f} m deep, a section is a poor stand-in for this site."
    ),
    "no events": (
        "No events were given, so they are expected in one made-up cloud in the middle of the "
        "model."
    ),
    "events outside": "{:.0%} of the expected events lie outside the model, and are cut.",
}
"""The warnings that were hashed into a section's digest, as they were then worded.

Nobody reads them.
"""


def _former_warnings(site: Site) -> tuple[str, ...]:
    """Those that its `marks` stand for."""
    sentences = ((mark.file, _MARKS[mark.event].format(*mark.values)) for mark in site.ground.marks)
    return tuple(f"{file}: {sentence}" if file else sentence for file, sentence in sentences)


_ADDED_TO_NETWORK = SHARP_DETECTION | {
    "velocities": PERCENTAGE,
    **dict.fromkeys((*FIGURES, "within", "share"), NONE),
    **dict.fromkeys(("zone", "zone_depths", "names"), ""),
    "s_share": 1,
    "one_down": "no",
    "minimise": "stations",
    "station_cost": 0,
    "most_stations": 20,
    "amplitudes": "no",
    "amplitude_error": 0.3,
    "frequency": 2,
    "quality": 50,
    "arrays": 0,
    "slowness_error": 0.02,
    "array_slope": 10,
    "fibre_noise": 1,
    "fibre_background": 1,
    "cable_length": 0,
    "cable_start": "",
    "cable_legs": 4,
    "new_routes": 0,
    **dict.fromkeys(("budget", "array_cost", "fibre_cost"), NONE),
    "interrogator_cost": 0,
}
"""The settings that networks have gained, each with the value that gives what was there
before it.
"""


_NETWORK_ORDER = [
    "noise",
    "question",
    "noise_shape",
    "phases",
    "s_factor",
    "model_error",
    "correlation",
    "magnitude",
    "background",
    "snr",
    "spreading",
    "attenuation",
    "offset",
    "area",
    "step",
    "slope",
    "ground",
    "without",
    "velocities",
    "velocity_error",
    "velocity_length",
    "ps_correlation",
    "scatter",
    "uptime",
    "s_share",
    "backgrounds",
    "names",
    "within",
    "share",
    "zone",
    "zone_depths",
    "one_down",
    "minimise",
    "station_cost",
    "most_stations",
    "amplitudes",
    "amplitude_error",
    "frequency",
    "quality",
    "arrays",
    "slowness_error",
    "array_slope",
    "channel_spacing",
    "fibre_noise",
    "fibre_background",
    "cable_length",
    "cable_start",
    "cable_legs",
    "new_routes",
    "budget",
    "array_cost",
    "fibre_cost",
    "interrogator_cost",
]
"""In which a former digest's text has a network's settings."""


def _spelt(plan: Plan) -> str:
    """The scenario, as the text of a former digest has it."""
    scenario, data = plan.scenario, plan.scenario.data_digest
    if isinstance(scenario, Site):
        return (
            f"Site({listed(scenario.settings)}, "
            f"ground=Ground(warnings={_former_warnings(scenario)!r}, digest={data!r}))"
        )
    idle = ["fitted"] if fibres_in(plan.existing) else ["fitted", "channel_spacing"]
    in_order = dict.fromkeys(_NETWORK_ORDER) | scenario.settings
    said = {
        name: value
        for name, value in in_order.items()
        if name not in idle and (name, value) not in _ADDED_TO_NETWORK.items()
    }
    return f"Network({listed(said)}, region=Region(digest={data!r}))"


def former_studies(plan: Plan) -> Iterator[tuple[str, Scenario]]:
    """The `plan`'s own scenario first. Files are read again only when the next one is asked for."""
    assert isinstance(plan.scenario, Network | Site)
    for reading in _with_former_readings(plan.scenario):
        for scenario in _as_formerly_set(reading):
            former = replace(plan, scenario=scenario)
            yield hashed(former, _spelt(former)), scenario
