"""The plans that the same request made in earlier releases. A stored study goes on with the one that it began with."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.scenarios.base import Scenario
from bedcore.seismic.network.scenario import SHARP_DETECTION, USUAL_SLOPE, Network
from bedcore.seismic.network.velocities import FIGURES, PERCENTAGE
from bedcore.seismic.site import Site


def _with_former_readings(scenario: Scenario) -> Iterator[Scenario]:
    """The scenario itself, and then the same settings on its files as each earlier release read them."""
    yield scenario
    if not isinstance(scenario, Network | Site) or scenario.readings is None:
        return
    readings = scenario.readings()
    today = next(readings, scenario).settings
    for former in readings:
        # Some defaults follow the files. A setting that equals today's may be such a default, or have been given.
        choices = {
            name: dict.fromkeys([former.settings[name], value]) if value == today[name] else [value]
            for name, value in scenario.settings.items()
        }
        for values in itertools.product(*choices.values()):
            with contextlib.suppress(InputError):
                yield replace(former, **dict(zip(choices, values, strict=True)))


def _with_former_defaults(scenario: Scenario) -> Iterator[Scenario]:
    """The scenario itself, and a network with the defaults of formats 1 to 3. The slope may have been given or not."""
    yield scenario
    if not isinstance(scenario, Network):
        return
    usual = {name: getattr(Network, name) for name in (*SHARP_DETECTION, *FIGURES)}
    if not usual.items() <= scenario.settings.items() or scenario.velocities not in (Network.velocities, PERCENTAGE):
        return
    former = scenario.with_former_defaults.but(**SHARP_DETECTION)
    yield former.but(slope=scenario.slope)
    if scenario.slope == USUAL_SLOPE:
        yield former.but(slope=90)


def plans_by_release(plan: Plan) -> Iterator[Plan]:
    """The `plan` first. Files are read again only when the next one is asked for."""
    for reading in _with_former_readings(plan.scenario):
        for scenario in _with_former_defaults(reading):
            yield replace(plan, scenario=scenario)


_MARKS = {
    "unused delay": "The traces' delay of {:g} is not used until the reading option dz is set.",
    "buried at ground level": (
        "Buried sensors have the same elevation as the ground. As the format says, it is taken as the "
        "sensor's. If it is the ground's, set the reading option elevation_of."
    ),
    "guessed step": "The file gives no {}, so {:g} m is a guess. Set the reading option {}.",
    "z as depth": "The column z is taken as depth, positive down. If it is not, set the reading option vertical.",
    "fitted profile": "The fitted profile may not start where your other files have x = 0. Set the profile.",
    "off the profile": (
        "The {} lie {:,.0f} m off the profile (rms), and at most {:,.0f} m. "
        "With events {:,.0f} m deep, a section is a poor stand-in for this site."
    ),
    "no events": "No events were given, so they are expected in one made-up cloud in the middle of the model.",
    "events outside": "{:.0%} of the expected events lie outside the model, and are cut.",
}
"""The warnings that were hashed into a section's digest, as they were then worded. Nobody reads them."""


def former_warnings(site: Site) -> tuple[str, ...]:
    """Those that its `marks` stand for."""
    sentences = ((mark.file, _MARKS[mark.event].format(*mark.values)) for mark in site.ground.marks)
    return tuple(f"{file}: {sentence}" if file else sentence for file, sentence in sentences)
