"""The controls that a network has besides the other scenarios', or in their place."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bedcore.errors import whole
from bedcore.plan import MAX_RECEIVERS
from bedcore.scenarios.settings import NONE, checked
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.velocities import FIGURES
from bedcore.seismic.network.zone import usual_depths
from bedcore.seismic.report.network_words import VELOCITIES
from bedcore.seismic.sites.networks.examples import EXAMPLES
from pages.components.frame.controls import Control, Points, Text
from pages.components.frame.state import State

REQUIREMENT_KEYS = (
    "within",
    "share",
    "zone",
    "zone_depths",
    "one_down",
    "minimise",
    "station_cost",
    "most_stations",
)
PURCHASE_KEYS = ("cable_length", "new_routes", "budget")
"""What asks a search for more than a count of stations."""
PRICE_KEYS = ("station_cost", "array_cost", "fibre_cost", "interrogator_cost")
INSTRUMENT_KEYS = (
    "amplitudes",
    "arrays",
    "new_routes",
    "cable_length",
    "cable_start",
    "cable_legs",
    "channel_spacing",
)
MODEL_KEYS = (
    *("amplitude_error", "frequency", "quality"),
    *("slowness_error", "array_slope", "fibre_noise", "fibre_background"),
)
PERCENT = {share / 1000: f"{share / 10:g}%" for share in range(1001)}


@dataclass(frozen=True)
class _Money(Text):
    """Typed, since prices may be in any currency. It is empty if it is not set."""

    def encode(self, value: Any) -> str:
        return "" if value == NONE else super().encode(value)


def _money(base: Network, key: str) -> Control:
    about, default = base.about_settings[key], base.settings[key]

    def read(text: str) -> Any:
        return checked(key, about, text.strip() or default)

    return _Money(key, about["label"], about["help"], default, about.get("unset", ""), read=read)


def threshold_range(base: Network) -> tuple[float, float, float, float]:
    """The slider's default, ends and step, in metres."""
    low, middle, high = np.quantile(base.region.clouds.typical[:, 2], [0.002, 0.5, 0.998])
    step = float(10 ** np.floor(np.log10((high - low) / 20)))
    low, middle, high = (step * round(each / step) for each in (low, middle, high))
    return EXAMPLES[name].threshold if (name := base.region.example) else middle, low, high, step


def _own_controls(base: Network) -> list[Control]:
    def reader(name: str) -> Any:
        return lambda text: getattr(base.but(**{name: text}), name)

    units = "degrees" if base.region.chart.geographic else "metres"
    x, y = (
        base.region.chart.own(base.region.middle[None, :2])[0].round(
            3 if base.region.chart.geographic else -2
        )
        + 0
    )
    top, bottom = usual_depths(base.region)
    pair = "longitude,latitude" if base.region.chart.geographic else "east,north"
    otherwise = "your zone's file" if base.region.zone is not None else "the expected events"
    return [
        Text(
            "zone",
            "Zone",
            f"A circle as {pair},radius in metres; or corners as {pair} with ; between. If empty, "
            f"it is {otherwise}.",
            "",
            f"such as {x:.10g},{y:.10g},3000",
            read=reader("zone"),
        ),
        Text(
            "zone_depths",
            "The zone's depths (m)",
            "Its top and bottom, below sea level. If empty, they follow the expected events.",
            "",
            f"such as {top:.0f},{bottom:.0f}",
            read=reader("zone_depths"),
        ),
        Text(
            "names",
            "Names of the new sites",
            "In order, with ; between.",
            "",
            "N01;N02",
            read=reader("names"),
        ),
        Text(
            "area",
            f"Area ({units})",
            "West, east, south and north of the grid. Where candidate sites are listed, leave it "
            "empty to use them.",
            base.area,
            str(base.region.area),
            read=reader("area"),
        ),
        Text(
            "cable_start",
            "The cable's start",
            f"As {pair}, or a station's name. If it is empty, the search chooses.",
            "",
            "anywhere",
            read=reader("cable_start"),
        ),
        Text("fitted", "The record of a fit", "", "", read=reader("fitted")),
        Text(
            "without",
            "Existing stations left out",
            "Names with ; between, or all.",
            "",
            read=reader("without"),
        ),
    ]


def usual_distance(scenario: Network, errors: tuple[float, float] | None) -> float:
    """One that a network with these `errors` can about meet: a round Gaussian has 92% within 1.6
    times its rms.
    """
    distances = [each for each in scenario.about_settings["within"]["levels"] if each != NONE]
    return min(
        distances, key=lambda each: abs(np.log(each / (1.6 * (errors[0] if errors else 500))))
    )


def drop_share_without_distance(page: State) -> None:
    """Half a requirement makes no scenario."""
    if page["share"] != NONE and page["within"] == NONE:
        page.problems.append("A required share needs a distance too, so it is left out.")
        page.values["share"] = NONE


def show_what_holds(page: State, scenario: Network) -> None:
    """The choice of velocities and the model error each settle the other, so widgets follow the
    scenario.
    """
    page.values |= {"velocities": scenario.velocities, "model_error": scenario.model_error}
    page.values |= {"receivers": max(page["receivers"], scenario.least_receivers)}
    if not scenario.has_picks:
        page.values["amplitudes"] = "yes"


def adapted(controls: list[Control], base: Network) -> list[Control]:
    """The controls of a plan, in a network's words."""
    changes: dict[str, dict[str, Any]] = {
        "noise": {"label": "Pick noise (s)", "help": "The standard deviation of a P pick."},
        "question": {"buttons": False},
        "threshold": {
            "label": "Shallower than (m)",
            "help": "A depth below sea level, such as a caprock's base.",
        },
        "phases": {"options": {"ps": "P and S", "p": "P only", "none": "Tremor"}, "buttons": True},
        "velocities": {"options": VELOCITIES, "clears": ("model_error", *FIGURES)},
        "model_error": {"names": PERCENT | {NONE: "not used"}},
        "share": {"names": PERCENT | {NONE: "none"}},
        "minimise": {"options": {"stations": "Stations", "cost": "Cost"}},
        "step": {"names": {0: "auto"}},
        "amplitudes": {"buttons": True},
        "cable_length": {
            "names": {0: "none"},
            "read": lambda text: base.but(cable_length=text).cable_length,
        },
        "arrays": {"read": lambda text: base.but(arrays=text).arrays},
        "cable_legs": {"read": lambda text: base.but(cable_legs=text).cable_legs},
        "new_routes": {
            "levels": range(min(len(base.candidate_routes), 5) + 1),
            "read": partial(whole, "new_routes", low=0, high=len(base.candidate_routes)),
        },
        "receivers": {
            "label": "New stations",
            "help": "How many to place, with any arrays. Beside a new fibre it may be none.",
            "default": 4,
            "levels": range(21),
            "read": partial(whole, "receivers", low=0, high=MAX_RECEIVERS),
        },
    }
    own = {
        control.key: replace(control, **changes.get(control.key, {}))
        for control in (*controls, *_own_controls(base))
    }
    pair = "longitude,latitude" if base.region.chart.geographic else "east,north in metres"
    space = base.make_space()
    for key, label in (("existing", "Further existing stations"), ("own", "Your stations")):
        how = (
            f"Each as {pair}, with ; between. An array is X,Y,array. A cable is X,Y,fibre and then "
            "its other corners."
        )
        own[key] = Points(key, label, how, (), "X,Y;X,Y", read=space.positions, split=space.entries)
    own |= {key: _money(base, key) for key in ("budget", *PRICE_KEYS)}
    return list(own.values())
