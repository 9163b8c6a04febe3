"""A sweep's charts, each at any of its rows."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle

import numpy as np

from bedcore.arrays import Array
from bedcore.report import words
from bedcore.report.charts import plain_map
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.curves import DECIMALS, EIG_AXIS
from bedcore.report.charts.errors import QUANTITY_COLOURS, error_series
from bedcore.report.charts.figure import (
    POSTERIOR,
    PRIOR,
    SHADES,
    Figure,
    png,
    ramp,
)
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario

HEIGHT, COLUMNS = 300, 400
Frames = Mapping[int, Result]
"""By row. A value that was refused has none."""
Chart = Callable[[int], Figure]
"""Its figure, with one row marked."""
Paths = Mapping[tuple[str, str], Mapping[int, Sequence[float]]]
"""By label and colour: a design for each row."""


def _eig(result: Result) -> Array:
    assert result.curve
    return result.curve.eig


def _with_row(figure: Figure, row: int) -> Figure:
    """A copy, with a line along this row, and with all the rows for a drag to move over."""
    assert figure.x.limits
    marked = figure.copy()
    marked.line("", POSTERIOR, figure.x.limits, row, size=2.2)
    rows = np.arange(len(figure.y.names))
    marked.add("rows", y=rows - 0.5, y2=rows + 0.5, row=rows)
    return marked


def _add_path(
    figure: Figure, label: str, colour: str, designs: Mapping[int, Sequence[float]]
) -> None:
    """Lines join the receivers only if each row has as many."""
    if len(set(map(len, designs.values()))) == 1:
        figure.line("", colour, np.sort(list(designs.values())).T, list(designs), size=1.2)
    for row, design in designs.items():
        figure.dots(label, colour, design, row, size=28, opacity=1)


def surface(scenario: Scenario, y: Axis, frames: Frames, rivals: Paths, plain: bool) -> Chart:
    figure = Figure(f"Last {words.noun(scenario)} here", scenario.describe().line_axis(), y, HEIGHT)
    x = scenario.candidates
    eig = np.array([_eig(each) for each in frames.values()])
    along = figure.x.along(x)
    nearest = np.abs(np.linspace(along[0], along[-1], COLUMNS)[:, None] - along).argmin(axis=1)
    pixels = np.zeros((len(y.names), COLUMNS, 4))
    pixels[list(frames), :, :3] = ramp((eig[:, nearest] - eig.min()) / (np.ptp(eig) or 1), SHADES)
    pixels[list(frames), :, 3] = 255
    figure.image(png(pixels[::-1].repeat(16, axis=0), 1), x[0], x[-1], len(y.names) - 0.5, -0.5)
    figure.shades(
        "less to more information" if plain else f"{eig.min():.1f} to {eig.max():.1f} nats", SHADES
    )
    own = {row: each.design for row, each in frames.items()}
    paths = {("the design", POSTERIOR): own, **rivals}
    for (label, colour), designs in paths.items():
        _add_path(figure, label, colour, designs)

    def at(row: int) -> Figure:
        marked = _with_row(figure, row)
        for (label, colour), designs in paths.items():
            marked.points("", colour, designs.get(row, ()), row, "triangle-down", 150, label)
        return marked

    return at


def design_map(scenario: Scenario, frames: Frames) -> Chart:
    """Each frame's design, over the places that any frame chooses."""
    figure = plain_map.blank(scenario, "The design", HEIGHT)
    places = {row: scenario.make_space().flat(each.design).T for row, each in frames.items()}
    for east, north in places.values():
        figure.dots("at other values", PRIOR, east, north, size=28)

    def at(row: int) -> Figure:
        marked = figure.copy()
        east, north = places.get(row, ((), ()))
        marked.points("at this value", POSTERIOR, east, north, "triangle-down", 150)
        return marked

    return at


def errors(scenario: Scenario, y: Axis, frames: Frames) -> Chart:
    accuracies = [each.accuracy for each in frames.values()]
    before = [(each.before or each).accuracy for each in frames.values()]
    title, series = error_series(scenario, before, accuracies)
    top = 100 if scenario.kind == "yes-no" else 1.05 * max(map(max, series.values()))
    x = Axis(title, (50 if scenario.kind == "yes-no" else 0, top))
    figure = Figure("Accuracy", x, y, HEIGHT)
    for colour, (name, values) in zip(cycle(QUANTITY_COLOURS), series.items(), strict=False):
        figure.line(name if len(series) > 1 else "", colour, values, list(frames))
        figure.dots("", colour, values, list(frames), size=22, opacity=1)
    return partial(_with_row, figure)


def curve(scenario: Scenario, frames: Frames, row: int) -> Figure:
    """Each row's fills the chart, as on the page. On one scale for all, most would look flat."""
    figure = Figure("The curve", scenario.describe().line_axis(), EIG_AXIS, HEIGHT)
    if result := frames.get(row):
        positions = scenario.candidates
        eig = _eig(result).round(DECIMALS)
        figure.line("", QUANTITY_COLOURS[0], positions, eig, size=2.2)
        top = np.interp(result.design[-1], positions, eig)
        figure.points("the design", POSTERIOR, result.design, top, "triangle-down", 150)
    return figure
