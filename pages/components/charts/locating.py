"""One event, as a network would locate it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bedcore import posterior
from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.scenarios.network.scenario import Network
from pages.components.charts import maps
from pages.components.charts.figure import INK, Axis, Figure
from pages.components.frame import words

DOTS = 400


@dataclass(frozen=True, eq=False)
class Located:
    truth: Array
    dots: Array
    """Equally likely places, (any, 3) in flat metres."""
    sentence: str
    warnings: tuple[str, ...]


def usual_event(scenario: Network) -> tuple[float, float, float]:
    """A likely one that lies well off the middle, as X, Y and depth."""
    events = scenario.region.clouds.typical[:2048]
    scores = (events - np.median(events, axis=0)) / events.std(axis=0)
    likely = scenario.region.clouds.log_density(events)
    event = events[np.argmax(likely - 3 * ((scores - (0, 0.9, 0)) ** 2).sum(axis=1))]
    return (*maps.own_positions(scenario, event[None, :2])[0], float(np.ceil(event[2])))  # type: ignore[return-value]


def _split(dots: Array) -> float:
    """Metres between two separate heaps of epicentres, or 0."""
    plan = dots[:, :2] - dots[:, :2].mean(axis=0)
    along = plan @ np.linalg.svd(plan, full_matrices=False)[2][0]
    low, high = np.quantile(along, [0.03, 0.97])
    if low == high:
        return 0.0
    valleys = np.histogram(along, np.linspace(low, high, 8))[0]
    at = low + (high - low) * (1.5 + np.argmin(valleys[1:-1])) / 7
    apart = np.median(along[along > at]) - np.median(along[along <= at])
    return float(apart) if valleys[1:-1].min() < 0.01 * len(along) else 0.0


def locate(plan: Plan, design: tuple[Position, ...], event: tuple[float, ...]) -> Located:
    scenario, stations = maps.network_of(plan), [*plan.existing, *design]
    found = posterior.posterior(scenario, stations, event, 4096, plan.method.seed)
    dots, picks = found.resampled(DOTS), int(np.isfinite(found.observed[0]).sum())
    sentence = (
        f"This event is picked by {picks} of {len(stations)} stations: "
        f"{words.amount(np.hypot(*found.sd[:2]), 'm')} in epicentre, {words.amount(found.sd[2], 'm')} in depth."
    )
    if picks > 1 and (apart := _split(dots)):
        sentence += f" Two mirror images, {words.figure(apart)} m apart, fit its picks."
    if scenario.threshold is not None:
        chance = float(found.weights @ scenario.target(found.samples)[:, 0])
        sentence += (
            f" The chance that it is shallower than {scenario.threshold:,g} m is {words.percent(min(chance, 1))}."
        )
    return Located(found.truth, dots, sentence, found.warnings)


def mark_event(figure: Figure, found: Located, axes: tuple[int, int], colour: str, labelled: bool = False) -> None:
    (x, y), (east, down) = found.truth[list(axes)] / maps.KM, found.dots[::2, axes].T / maps.KM
    figure.points("chosen event" * labelled, colour, x, y, "cross", 90)
    figure.dots("where it could be" * labelled, colour, east, down, size=12, opacity=0.5)


def close_up(title: str, cases: Mapping[str, tuple[str, Located]], axes: tuple[int, int], height: int) -> Figure:
    """In metres from the true event. `cases` gives each label's colour and result."""
    offsets = {label: (found.dots - found.truth)[:, axes] for label, (_, found) in cases.items()}
    ends = np.vstack([[0, 0], *(np.quantile(each, [0.005, 0.995], axis=0) for each in offsets.values())])
    margin, names = 0.1 * np.ptp(ends, axis=0).max() + 0.01, ("East", "North", "Deeper")
    x, y = (
        Axis(f"{names[axis]} (m)", (low - margin, high + margin), down=axis == 2)
        for axis, low, high in zip(axes, ends.min(axis=0), ends.max(axis=0), strict=True)
    )
    figure = Figure(title, x, y, height, equal=True)
    for label, (colour, _) in cases.items():
        figure.dots(label, colour, offsets[label][:, 0], offsets[label][:, 1], size=9, opacity=0.5)
    figure.points("", INK, 0, 0, "cross", 60, "The true event")
    return figure
