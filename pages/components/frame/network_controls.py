"""The controls that a network has besides the other scenarios', or in their place."""

from dataclasses import replace
from typing import Any

import numpy as np

from bedcore.scenarios.network.scenario import NONE, Network
from bedcore.sites.networks.examples import EXAMPLES
from pages.components.frame.controls import Control, Levels, Points, Text

MAGNITUDES = (*np.arange(-3, 4.01, 0.25).tolist(), NONE)
PERCENT = {share / 1000: f"{share / 10:g}%" for share in range(501)}


def threshold_range(base: Network) -> tuple[float, float, float, float]:
    """The slider's default, ends and step, in metres."""
    low, middle, high = np.quantile(base.region.clouds.typical[:, 2], [0.002, 0.5, 0.998])
    step = float(10 ** np.floor(np.log10((high - low) / 20)))
    low, middle, high = (step * round(each / step) for each in (low, middle, high))
    return EXAMPLES[name].threshold if (name := base.region.example) else middle, low, high, step


def own_controls(base: Network) -> list[Control]:
    def reader(name: str) -> Any:
        return lambda text: getattr(base.but(**{name: text}), name)

    units = "degrees" if base.region.chart.geographic else "metres"
    heard = "Only stations near enough pick an event of this magnitude. At the far right, every station picks."
    return [
        Levels(
            "magnitude", "Magnitude", heard, base.magnitude, MAGNITUDES, {NONE: "all pick"}, read=reader("magnitude")
        ),
        Text(
            "area",
            f"Area ({units})",
            "West, east, south and north of the grid. Where candidate sites are listed, leave it empty to use them.",
            base.area,
            str(base.region.area),
            read=reader("area"),
        ),
        Text("without", "Existing stations left out", "Names with ; between, or all.", "", read=reader("without")),
    ]


def adapted(controls: list[Control], base: Network) -> list[Control]:
    """The controls of a plan, in a network's words."""
    changes: dict[str, dict[str, Any]] = {
        "noise": {"label": "Pick noise (s)", "help": "The standard deviation of a P pick."},
        "question": {"buttons": False},
        "threshold": {"label": "Shallower than (m)", "help": "A depth below sea level, such as a caprock's base."},
        "phases": {"options": {"ps": "P and S", "p": "P only"}, "buttons": True},
        "model_error": {"names": PERCENT},
        "step": {"names": {0: "auto"}},
        "receivers": {"label": "New stations", "help": "How many to place.", "default": 4, "levels": range(1, 21)},
    }
    own = {control.key: replace(control, **changes.get(control.key, {})) for control in controls}
    pair = "longitude,latitude" if base.region.chart.geographic else "east,north in metres"
    for key, label in (("existing", "Further existing stations"), ("own", "Your stations")):
        own[key] = Points(key, label, f"Each as {pair}, with ; between.", (), "X,Y;X,Y", read=base.positions)
    return list(own.values())
