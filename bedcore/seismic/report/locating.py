"""One event, as a network would locate it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.report import amounts
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import Figure
from bedcore.results import posterior
from bedcore.seismic.network.instruments import Kind
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.report import maps

DOTS, MIRROR = 400, "#F9C6DA"
STRAIGHT = 0.005
"""Stations that spread across a line by less than this share of their spread along it leave a
mirror image.
"""


@dataclass(frozen=True, eq=False)
class Located:
    truth: Array
    mirror: Array | None
    dots: Array
    """Equally likely places, (any, 3) in flat metres."""
    sentence: str
    warnings: tuple[str, ...]
    ring_axis: Array | None = None
    """The direction of the fibre, if that is straight and nothing else picks the event."""


def usual_event(scenario: Network, north: float = 0.9) -> tuple[float, float, float]:
    """A likely one that lies about `north` standard deviations from the middle, as X, Y and
    depth.
    """
    events = scenario.region.clouds.typical[:2048]
    scores = (events - np.median(events, axis=0)) / events.std(axis=0)
    likely = scenario.region.clouds.log_density(events)
    event = events[np.argmax(likely - 3 * ((scores - (0, north, 0)) ** 2).sum(axis=1))]
    return (*maps.own_positions(scenario, event[None, :2])[0], float(np.ceil(event[2])))  # type: ignore[return-value]


def _mirrored(stations: Array, truth: Array) -> Array | None:
    """The event's image across the `stations` (any, 2), if they stand in one line."""
    if len(stations) < 2:
        return None
    _, (along, across), (_, normal) = np.linalg.svd(
        stations - stations.mean(axis=0), full_matrices=False
    )
    if along < 1 or across > STRAIGHT * along:
        return None
    return truth - np.append(2 * normal * ((truth[:2] - stations.mean(axis=0)) @ normal), 0)


def _line_of(places: Array) -> Array | None:
    """The direction of the line on which the `places` (any, 3) lie, if there is one."""
    if len(places) < 3:
        return None
    _, (along, across, _), axes = np.linalg.svd(places - places.mean(axis=0), full_matrices=False)
    return axes[0] if across < STRAIGHT * along else None


def _who_picks(scenario: Network, is_channel: Array, recorded: Array) -> str:
    """A sentence. `recorded` is a mask (data, places), with P first."""
    picked = np.asarray(recorded.any(axis=0))
    counts = {"stations": picked[~is_channel], "channels": picked[is_channel]}
    parts = [f"{each.sum()} of {len(each)} {noun}" for noun, each in counts.items() if len(each)]
    who = " and ".join(parts) or "0 of 0 stations"
    verb = "pick" if scenario.has_picks else "record"
    if only_s := np.count_nonzero(is_channel & picked & ~recorded[0]):
        return f"{who} {verb} this event, though {only_s} of those channels only its S."
    return f"{who} {verb} this event."


def locate(plan: Plan, design: tuple[Position, ...], event: tuple[float, ...]) -> Located:
    scenario = network_of(plan)
    stations = [*plan.existing, *design]
    found = posterior.posterior(scenario, stations, event, 4096, plan.method.seed)
    dots = found.resampled(DOTS)
    places = scenario.make_space().places(stations)
    recorded = np.isfinite(found.observed)
    picked = np.asarray(recorded.any(axis=0))
    kinds = np.asarray(places.kinds)
    sentence = (
        f"{_who_picks(scenario, kinds == Kind.FIBRE, recorded)} The dots spread "
        f"{amounts.amount(np.hypot(*found.sd[:2]), 'm')} across and "
        f"{amounts.amount(found.sd[2], 'm')} in depth, and their middle is "
        f"{amounts.figure(float(np.linalg.norm(found.mean - found.truth)))} m from it."
    )
    density = scenario.log_prior()
    if density(found.truth[None])[0] < np.quantile(density(scenario.parameters(2048, 0)), 0.002):
        sentence += " It lies where hardly any are expected, which pulls the dots away."
    mirror = (
        None
        if Kind.ARRAY in kinds[picked]
        else _mirrored(places.coordinates[picked, :2], found.truth)
    )
    ring_axis = (
        _line_of(places.coordinates[picked]) if (kinds[picked] == Kind.FIBRE).all() else None
    )
    if ring_axis is not None:
        mirror = None
        sentence += (
            " The fibre is straight, so every event on a ring about it gives much the same picks."
        )
    elif mirror is not None:
        apart = amounts.figure(float(np.linalg.norm(mirror - found.truth)))
        sentence += (
            f" The receivers lie in a line, so its mirror image, {apart} m away, gives the same "
            "picks."
        )
    if scenario.threshold is not None:
        chance = float(found.weights @ scenario.target(found.samples)[:, 0])
        sentence += (
            f" The chance that it is shallower than {scenario.threshold:,g} m is "
            f"{amounts.percent(min(chance, 1))}."
        )
    return Located(found.truth, mirror, dots, sentence, found.warnings, ring_axis)


def mark_event(
    figure: Figure, found: Located, axes: tuple[int, int], colour: str, labelled: bool = False
) -> None:
    x, y = found.truth[list(axes)] / maps.KM
    east, down = found.dots[::2, axes].T / maps.KM
    figure.points("chosen event" if labelled else "", colour, x, y, "cross", 90)
    if found.mirror is not None and axes == (0, 1):
        figure.points(
            "mirror image",
            MIRROR,
            found.mirror[0] / maps.KM,
            found.mirror[1] / maps.KM,
            "cross",
            90,
        )
    figure.dots("where it could be" if labelled else "", colour, east, down, size=12, opacity=0.5)


def close_up(
    title: str, cases: Mapping[str, tuple[str, Located]], axes: tuple[int, int], height: int
) -> Figure:
    """In metres from the true event. `cases` gives each label's colour and result."""
    offsets = {label: (found.dots - found.truth)[:, axes] for label, (_, found) in cases.items()}
    mirrors = [
        (found.mirror - found.truth)[list(axes)]
        for _, found in cases.values()
        if found.mirror is not None
    ]
    if axes != (0, 1):  # They are marked only from above.
        mirrors = []
    ends = np.vstack(
        [
            [0, 0],
            *mirrors,
            *(np.quantile(each, [0.005, 0.995], axis=0) for each in offsets.values()),
        ]
    )
    margin = 0.1 * np.ptp(ends, axis=0).max() + 0.01
    names = ("East", "North", "Deeper")
    x, y = (
        Axis(f"{names[axis]} (m)", (low - margin, high + margin), down=axis == 2)
        for axis, low, high in zip(axes, ends.min(axis=0), ends.max(axis=0), strict=True)
    )
    figure = Figure(title, x, y, height, equal=True)
    for label, (colour, _) in cases.items():
        figure.dots(label, colour, offsets[label][:, 0], offsets[label][:, 1], size=9, opacity=0.5)
    for _, found in cases.values():
        if found.mirror is not None and axes == (0, 1):
            east, north = (found.mirror - found.truth)[:2]
            figure.points(
                "mirror image" if len(cases) > 1 else "",
                MIRROR,
                east,
                north,
                "cross",
                60,
                "Its mirror image",
            )
    figure.points("true event" if len(cases) > 1 else "", INK, 0, 0, "cross", 60, "The true event")
    return figure
