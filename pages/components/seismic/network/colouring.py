"""What the map can be coloured by."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.report.charts.figure import Key
from bedcore.runtime.memo import Memo
from bedcore.scenarios.settings import NONE
from bedcore.seismic import by_picks, coverage
from bedcore.seismic.instruments import hearing
from bedcore.seismic.network.instruments import Kind, fibres_in
from bedcore.seismic.network.region import Area
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.report import maps
from bedcore.seismic.report.relief import CLASSES, NO_DATA, Field

COLOURINGS = {
    "relief": "Colour: relief",
    "gain": "Gain of one more",
    "located": "Share located",
    "epicentre": "Epicentre error",
    "depth": "Depth error",
    "limit": "Detection limit",
    "gap": "Azimuthal gap",
    "pass": "Pass or fail",
    "fibre": "What fibre feels",
}
SIDE, SIMULATED_SIDE = 56, 40
"""Of the lattice; and of a coarser one, where events are simulated at every point."""
SELDOM = 0.25
"""Where a smaller share of the events is located, their errors are not drawn."""
FAIL_AND_PASS = np.array([[240, 170, 150], [250, 240, 200], [150, 205, 225]])
"""Red, and blue beyond a pale band, which colour-blind readers can tell apart."""
GAPS, SHARES = np.array([90, 135, 180, 225, 270]), np.array([25, 50, 75, 90, 98])
"""The edges of their classes, in degrees and in percent."""
FELT = np.array([3, 10, 20, 40, 70])
"""Likewise in percent, of a wave's amplitude."""
_coverages = Memo(megabytes=8)


def _swatch(colour: Sequence[int], text: str) -> str:
    return f'<i style="color:rgb{tuple(colour)}">██</i> {escape(text)} '


@dataclass(frozen=True, eq=False)
class Colouring:
    field: Field | None
    title: str
    unit: str = ""
    """Or any remark that follows the colours."""
    classes: tuple[str, ...] = ()
    """Their names, if they are not known by their edges."""

    @property
    def key(self) -> dict[str, Key]:
        """Named classes, as entries of a figure's own legend, which is all that a report shows."""
        colours = self.field.colours.tolist() if self.field else []
        return {
            name: Key("██", (f"rgb{tuple(colour)}",))
            for name, colour in zip(self.classes, colours, strict=False)
        }

    @property
    def legend(self) -> str:
        """HTML: the colours, with the value at which each gives way to the next."""
        swatches = ""
        if field := self.field:
            texts = self.classes or (*(f"{edge:z,.10g}" for edge in field.edges), "")
            swatches = (
                "".join(map(_swatch, field.colours.tolist(), texts)) + f"{escape(self.unit)} "
            )
            if field.blank is not None and field.blank.any():
                swatches += _swatch(NO_DATA, "seldom located")
        return f'<div class="heading"><b>{escape(self.title)}</b><span>{swatches}</span></div>'


def _edges(values: Array, by_ratio: bool) -> Array:
    """Round numbers, which leave some of the values in each class."""
    low, high = np.quantile(values, [0.01, 0.97])
    if by_ratio and high > 2 * low:
        return np.unique(
            [float(f"{edge:.2g}") for edge in np.geomspace(low, high, len(CLASSES) + 1)[1:-1]]
        )
    decimals = int(-np.floor(np.log10(max(high - low, 1e-3) / len(CLASSES))))
    return np.unique(np.linspace(low, high, len(CLASSES) + 1)[1:-1].round(decimals))


@dataclass(frozen=True)
class _Painter:
    """Makes each colouring of one map. Before and after share their colours."""

    plan: Plan
    design: tuple[Position, ...]
    after: bool
    box: Area
    kind: Kind
    """Of the station whose gain is mapped."""

    @property
    def scenario(self) -> Network:
        return network_of(self.plan)

    @property
    def networks(self) -> list[tuple[Position, ...]]:
        return [self.plan.existing, (*self.plan.existing, *self.design)]

    @property
    def depths(self) -> str:
        if (depths := self.scenario.required_zone.depths) is None:
            return "over the expected depths"
        return "at depths of {:,.0f} to {:,.0f} m".format(*depths)

    def lattice(self, side: int = SIDE) -> tuple[Array, Array]:
        """(east, north, 2) in flat metres, and a mask of the points that are sure to show."""
        flat = maps.widened(self.box).lattice(side, side).reshape(side, side, 2)
        return flat, (
            np.abs(flat - flat.mean(axis=(0, 1))) <= (self.box.east - self.box.west) / 2
        ).all(axis=2)

    def coverage(self, stations: tuple[Position, ...]) -> coverage.Coverage:
        scenario = self.scenario
        seed = self.plan.method.seed
        flat, _ = self.lattice(SIMULATED_SIDE)
        key = (scenario, stations, self.box, seed)
        return _coverages.get(key, lambda: coverage.coverage(scenario, stations, flat, seed))

    def gain(self) -> Colouring:
        flat, in_view = self.lattice()
        positions = np.insert(
            self.scenario.region.chart.own(flat.reshape(-1, 2)), 2, self.kind, axis=1
        )
        gains = coverage.gains_at(
            self.scenario, self.networks[self.after], positions, self.plan.method.seed
        )
        gains = gains.reshape(in_view.shape)
        return Colouring(
            Field(gains, _edges(gains[in_view], False), True),
            f"Gain of one more {'array' if self.kind else 'station'}",
            "nats",
        )

    def gap(self) -> Colouring:
        flat, in_view = self.lattice()
        gaps = coverage.gaps_at(self.scenario, self.networks[self.after], flat.reshape(-1, 2))
        return Colouring(
            Field(gaps.reshape(in_view.shape), GAPS), "Azimuthal gap of all stations", "degrees"
        )

    def limit(self) -> Colouring:
        flat, in_view = self.lattice()
        epicentres = flat.reshape(-1, 2)
        depths = self.scenario.required_zone.depths_at(epicentres, np.full(len(epicentres), 0.5))
        both = [
            coverage.limits_at(self.scenario, each, np.column_stack([epicentres, depths]))
            for each in self.networks
        ]
        if (limits := both[self.after]) is None:
            return Colouring(
                None,
                f"It takes {by_picks.TO_LOCATE} stations to detect an event, so there is no limit.",
            )
        edges = _edges(
            np.concatenate([each[in_view.ravel()] for each in both if each is not None]), False
        )
        title = (
            "Least magnitude to reach four stations, at the median depth of "
            f"{np.median(depths):,.0f} m"
        )
        return Colouring(Field(limits.reshape(in_view.shape), edges), title)

    def fibre(self) -> Colouring:
        flat, in_view = self.lattice()
        design = self.networks[self.after]
        if not fibres_in(design):
            return Colouring(None, "Add a fibre, and the map shows from where it hears.")
        epicentres = flat.reshape(-1, 2)
        depths = self.scenario.required_zone.depths_at(epicentres, np.full(len(epicentres), 0.5))
        felt = 100 * hearing.response_at(
            self.scenario, design, np.column_stack([epicentres, depths])
        )
        title = (
            "Share of an event's P wave that the fibre feels, at the median depth of "
            f"{np.median(depths):,.0f} m"
        )
        return Colouring(
            Field(felt.reshape(in_view.shape), FELT, colours=CLASSES[::-1]), title, "%"
        )

    def located(self) -> Colouring:
        if self.scenario.magnitude == NONE:
            return Colouring(
                None, "Set a magnitude, and the map shows where such events are located."
            )
        title = f"Share of {self.scenario.events_in_words} located, {self.depths}"
        located = 100 * self.coverage(self.networks[self.after]).located
        # Pale is good, as for errors.
        return Colouring(Field(located, SHARES, colours=CLASSES[::-1]), title, "%")

    def error(self, name: str) -> Colouring:
        _, in_view = self.lattice(SIMULATED_SIDE)
        both = [self.coverage(each) for each in self.networks]
        shown = both[self.after]
        axis = int(name == "depth")
        values = np.concatenate(
            [each.errors[axis][in_view & (each.located >= SELDOM)] for each in both]
        )
        if not (len(values) and (shown.located >= SELDOM).any()):
            return Colouring(None, "Hardly any event is located, so there is no error to map.")
        field = Field(shown.errors[axis], _edges(values, True), blank=shown.located < SELDOM)
        return Colouring(
            field,
            f"{name.capitalize()} error by the {self.scenario.evidence} alone, {self.depths}",
            "m",
        )

    def passing(self) -> Colouring:
        scenario = self.scenario
        stations = self.networks[self.after]
        down = ""
        if not scenario.has_requirement:
            return Colouring(None, "Set a requirement, and the map shows where it is met.")
        if scenario.one_down == "yes" and stations:
            _, lost = by_picks.worst_loss(scenario, stations, self.plan.method.seed)
            stations = tuple(each for each in stations if each != lost)
            down = ", with the most useful station down"
        required = float(scenario.share)
        events = scenario.events_in_words
        title = (
            f"Where {100 * required:g}% of {events} are located within {float(scenario.within):,g} "
            f"m, {self.depths}"
        )
        # One standard error of a share, from the 300 or so events that the blur gathers for a small
        # network.
        too_close_to_tell = 0.06 * np.sqrt(required * (1 - required)) * np.array([-1, 1])
        field = Field(
            self.coverage(stations).share, required + too_close_to_tell, colours=FAIL_AND_PASS
        )
        return Colouring(
            field,
            title + down,
            "(the verdict is on all events together)",
            ("fails", "marginal", "passes"),
        )


def colouring(
    plan: Plan, design: tuple[Position, ...], name: str, after: bool, box: Area, kind: Kind
) -> Colouring:
    """By the `name` of one of the `COLOURINGS`, other than the relief."""
    painter = _Painter(plan, design, after, box, kind)
    if name in ("epicentre", "depth"):
        return painter.error(name)
    paint = {
        "gain": painter.gain,
        "located": painter.located,
        "limit": painter.limit,
        "gap": painter.gap,
    }
    return (paint | {"fibre": painter.fibre, "pass": painter.passing})[name]()
