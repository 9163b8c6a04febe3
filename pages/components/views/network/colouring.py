"""What the map can be coloured by."""

from dataclasses import dataclass
from html import escape

import numpy as np

from bedcore import coverage
from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.scenarios.network.region import Area
from pages.components.charts import maps
from pages.components.charts.relief import CLASSES, Field

COLOURINGS = {
    "relief": "Relief",
    "gain": "Gain",
    "epicentre": "Epicentre error",
    "depth": "Depth error",
    "limit": "Detection",
}
SIDE = 56


@dataclass(frozen=True, eq=False)
class Colouring:
    field: Field | None
    title: str
    unit: str = ""

    @property
    def legend(self) -> str:
        """HTML: the colours, with the value at which each gives way to the next."""
        edges = [*(f"{edge:z,.10g}" for edge in self.field.edges), self.unit] if self.field else []
        swatches = (
            f'<i style="color:rgb{tuple(colour)}">██</i> {escape(edge)} '
            for colour, edge in zip(CLASSES.tolist(), edges, strict=False)
        )
        return f'<div class="heading"><b>{escape(self.title)}</b><span>{"".join(swatches)}</span></div>'


def _edges(values: Array, by_ratio: bool) -> Array:
    """Round numbers, which leave some of the values in each class."""
    low, high = np.quantile(values, [0.01, 0.97])
    if by_ratio and high > 2 * low:
        return np.unique([float(f"{edge:.2g}") for edge in np.geomspace(low, high, len(CLASSES) + 1)[1:-1]])
    decimals = int(-np.floor(np.log10(max(high - low, 1e-3) / len(CLASSES))))
    return np.unique(np.linspace(low, high, len(CLASSES) + 1)[1:-1].round(decimals))


def colouring(plan: Plan, design: tuple[Position, ...], name: str, after: bool, box: Area, depth: float) -> Colouring:
    """Errors and limits are of events at this `depth`, in metres. Before and after share their colours."""
    scenario, flat = maps.network_of(plan), maps.widened(box).lattice(SIDE, SIDE)
    networks = [plan.existing, (*plan.existing, *design)]
    in_view = (np.abs(flat - flat.mean(axis=0)) <= (box.east - box.west) / 2).all(axis=1)
    if name == "gain":
        gains = coverage.gains_at(scenario, networks[after], scenario.region.chart.own(flat), plan.method.seed)
        return Colouring(
            Field(gains.reshape(SIDE, SIDE), _edges(gains[in_view], False), True), "Gain of one more station", "nats"
        )
    events = np.column_stack([flat, np.maximum(depth, scenario.region.relief.depth(flat))])
    if name == "limit":
        title, unit = "Least magnitude detected", ""
        both = [coverage.limits_at(scenario, each, events) for each in networks]
    else:
        title, unit = f"Linearised {name} error", "m"
        both = [coverage.errors_at(scenario, each, events)[int(name == "depth")] for each in networks]
    if (values := both[after]) is None:
        return Colouring(
            None, f"It takes {coverage.TO_DETECT} stations to detect an event, so there is no limit to map."
        )
    edges = _edges(np.concatenate([each[in_view] for each in both if each is not None]), name != "limit")
    return Colouring(Field(values.reshape(SIDE, SIDE), edges), f"{title}, at depth {depth:,.0f} m", unit)
