"""The data that the prior predicts, along a line or on a map."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.report import amounts, words
from bedcore.report.charts import plain_map
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.errors import MORE_COLOURS
from bedcore.report.charts.figure import POSTERIOR, PRIOR, Figure
from bedcore.runtime.memo import Memo

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

SAMPLES = 512
MOST_CHANNELS = 12
"""That get a picture each."""
Truth = tuple[float, ...] | None
_predictions = Memo(megabytes=8)


class Prediction(NamedTuple):
    """Of the prior's noise-free data, each as (channels, candidates)."""

    low: Array
    high: Array
    """90% of the data lie between these two."""
    spread: Array
    examples: Array
    """With a last axis, of three samples."""


def _data_of(scenario: Scenario, parameters: Array) -> Array:
    """Noise-free data, (channels, candidates, samples). They leave out any unknown offset."""
    places = scenario.make_space().places(scenario.candidates)
    return np.moveaxis(scenario.make_sensor().forward(parameters, places), 0, -1)


def _true_data(scenario: Scenario, truth: tuple[float, ...]) -> Array:
    return _data_of(scenario, scenario.true_model(truth)[None])[..., 0]


def _predict(scenario: Scenario) -> Prediction:
    if scenario.make_sensor().is_plain:  # Its table may be there already.
        count = min(SAMPLES, scenario.make_prior().size or SAMPLES)
        data = scenario.table([scenario.candidates], count, 0).data[None]
    else:
        data = _data_of(scenario, scenario.parameters(SAMPLES, 0))
    low, high = np.quantile(data, [0.05, 0.95], axis=2)
    return Prediction(low, high, data.std(axis=2), data[..., :3].copy())


def _prediction(scenario: Scenario) -> Prediction:
    return _predictions.get(scenario.physics_key, lambda: _predict(scenario))


def add_prior_band(
    figure: Figure, scenario: Scenario, label: str, colour: str, channel: int = 0
) -> None:
    """The band that holds 90% of the data that the prior predicts."""
    found = _prediction(scenario)
    figure.band(
        label, colour, scenario.candidates, found.low[channel], found.high[channel], opacity=0.3
    )


def comparable_channels(scenario: Scenario) -> list[int]:
    """The first, and the others that are in its unit."""
    units = [words.channel_unit(scenario, name) for name in scenario.make_sensor().channels]
    return [index for index, unit in enumerate(units) if unit == units[0]]


def _names(scenario: Scenario, channels: Sequence[int]) -> list[str]:
    return [
        words.channel_title(scenario, scenario.make_sensor().channels[index]) for index in channels
    ]


def _unit(scenario: Scenario, channels: Sequence[int]) -> str:
    return words.channel_unit(scenario, scenario.make_sensor().channels[channels[0]])


def _limits(*shown: Array) -> tuple[float, float]:
    """They hold these values, with room above for the receivers."""
    values = np.concatenate([each.ravel() for each in shown])
    span = np.ptp(values) or abs(values[0]) or 1
    return float(values.min() - 0.04 * span), float(values.max() + 0.1 * span)


def along_line(scenario: Scenario, channels: Sequence[int], truth: Truth, height: int) -> Figure:
    """The prior's band, three of its samples, and the data of the true model if one is given."""
    terms = scenario.vocabulary
    positions = scenario.candidates
    sensor = scenario.make_sensor()
    found = _prediction(scenario)
    names = _names(scenario, channels)
    is_single = len(channels) == 1
    examples = found.examples[channels[0]].T
    if not is_single:  # They would be a tangle.
        examples = examples[:0]
    true = _true_data(scenario, truth)[channels] if truth else examples[:0]
    limits = terms.datum_limits or _limits(
        found.low[channels], found.high[channels], examples, true
    )
    title = "Data, less the unknown offset" if sensor.offsets else terms.picture
    datum = names[0] if is_single and len(sensor.channels) > 1 else terms.datum
    y = Axis(words.with_unit(words.capitalised(datum), _unit(scenario, channels)), limits)
    figure = Figure(title, scenario.describe().line_axis(), y, height)
    if is_single:
        add_prior_band(figure, scenario, f"90% of {terms.model}s", PRIOR, channels[0])
    else:
        for index, name, colour in zip(channels, names, cycle(MORE_COLOURS), strict=False):
            add_prior_band(figure, scenario, name, colour, index)
    for example in examples:
        figure.line("", PRIOR, positions, example, size=1, opacity=0.8)
    for data, colour in zip(true, [POSTERIOR] if is_single else cycle(MORE_COLOURS), strict=False):
        figure.line(f"true {terms.model}", colour, positions, data, size=1.5)
    return figure


def mark_on_line(
    figure: Figure,
    scenario: Scenario,
    label: str,
    colour: str,
    design: Sequence[Position],
    shape: str,
    heights: Array | float,
) -> None:
    """Receivers at these `heights` of the figure. Any that would hide each other are stacked."""
    positions = np.array(design, float)
    size = 150 if shape == "triangle-down" else 100
    tips = [scenario.make_space().label(x) for x in positions]
    figure.points(label, colour, positions, heights, shape, size, tips, figure.stack(positions))


def on_map(scenario: Scenario, channels: Sequence[int], truth: Truth, height: int) -> Figure:
    """The true model's data, or else their spread over the prior.

    Channels add up as a vector's parts do.
    """
    data = (_true_data(scenario, truth) if truth else _prediction(scenario).spread)[channels]
    values = data[0] if len(channels) == 1 else np.linalg.norm(data, axis=0)
    title = "True data" if truth else "Spread of the data"
    count = len(scenario.make_sensor().channels)
    if count > 1:
        title += (
            ", all channels"
            if len(channels) == count
            else f", {words.listed(_names(scenario, channels))}"
        )
    figure = plain_map.blank(scenario, title, height)
    plain_map.shade(
        figure,
        scenario,
        values,
        f"{amounts.span(values.min(), values.max())} {_unit(scenario, channels)}",
    )
    return figure


def by_channel(scenario: Scenario, truth: Truth) -> tuple[Figure, ...]:
    """A picture of each channel.

    On a map there are two: the prior's spread, and the true model's data.
    """
    channels = range(min(len(scenario.make_sensor().channels), MOST_CHANNELS))
    if scenario.make_space().dimensions == 1:
        return tuple(along_line(scenario, [each], truth, 210) for each in channels)
    return tuple(
        on_map(scenario, [each], shown, 250) for shown in (None, truth) for each in channels
    )
