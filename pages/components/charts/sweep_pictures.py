"""A sweep's charts. Each holds every frame, and assets/sweep.js chooses the one that shows."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

from bedcore.arrays import Array
from bedcore.report import amounts, words
from bedcore.report.charts import plain_map
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.errors import QUANTITY_COLOURS, error_series
from bedcore.report.charts.figure import (
    POSTERIOR,
    PRIOR,
    SHADES,
    Figure,
    Values,
    outline,
    png,
    ramp,
)
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario

HEIGHT, COLUMNS = 300, 400
Frames = Mapping[int, Result]
"""By row. A value that was refused has none."""


def _eig(result: Result) -> Array:
    assert result.curve
    return result.curve.eig


def _line(figure: Figure, row: int, x: Values, y: Values, colour: str) -> None:
    figure.add(
        "frame_line", x=x, y=y, path=row, frame=f"frame {row}", colour=colour, size=2.2, opacity=1
    )


def _rows(figure: Figure) -> None:
    """The line that marks each frame's row, and what a drag moves over."""
    assert figure.x.limits
    for row in range(len(figure.y.names)):
        _line(figure, row, figure.x.limits, row, POSTERIOR)
        figure.add("frame_row", y=row - 0.5, y2=row + 0.5, frame=f"row {row}")


def _markers(figure: Figure, row: int, x: Values, y: Values, colour: str, label: str = "") -> None:
    look = {"colour": colour, "shape": "triangle-down"}
    figure.add(
        "frame_point", label, "▼", x=x, y=y, **look, size=150, opacity=1, frame=f"frame {row}"
    )


def add_path(
    figure: Figure, label: str, colour: str, designs: Mapping[int, Sequence[float]]
) -> None:
    """Lines join the receivers only if each row has as many."""
    if len(set(map(len, designs.values()))) == 1:
        figure.line("", colour, np.sort(list(designs.values())).T, list(designs), size=1.2)
    for row, design in designs.items():
        figure.dots(label, colour, design, row, size=28, opacity=1)
        _markers(figure, row, design, row, colour)


def surface(scenario: Scenario, y: Axis, frames: Frames, plain: bool) -> Figure:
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
    add_path(figure, "the design", POSTERIOR, {row: each.design for row, each in frames.items()})
    _rows(figure)
    return figure


def design_map(scenario: Scenario, frames: Frames) -> Figure:
    """Each frame's design, over the places that any frame chooses."""
    figure = plain_map.blank(scenario, "The design", HEIGHT)
    space = scenario.make_space()
    for row, each in frames.items():
        east, north = space.flat(each.design).T
        figure.dots("at other values", PRIOR, east, north, size=28)
        _markers(figure, row, east, north, POSTERIOR, "at this value")
    return figure


def errors(scenario: Scenario, y: Axis, frames: Frames) -> Figure:
    accuracies = [each.accuracy for each in frames.values()]
    before = [(each.before or each).accuracy for each in frames.values()]
    title, series = error_series(scenario, before, accuracies)
    top = 100 if scenario.kind == "yes-no" else 1.05 * max(map(max, series.values()))
    x = Axis(title, (50 if scenario.kind == "yes-no" else 0, top))
    figure = Figure("Accuracy", x, Axis("", y.limits, hidden=True, names=y.names), HEIGHT)
    for colour, (name, values) in zip(cycle(QUANTITY_COLOURS), series.items(), strict=False):
        figure.line(name if len(series) > 1 else "", colour, values, list(frames))
        figure.dots("", colour, values, list(frames), size=22, opacity=1)
    _rows(figure)
    return figure


def curves(scenario: Scenario, frames: Frames, plain: bool) -> Figure:
    """Each fills the chart, as on the page. On one scale for all, most would look flat."""
    x = scenario.describe().line_axis()
    y = Axis("Information, least to most", (-0.1, 1.17), hidden=True)
    figure = Figure("The curve", x, y, HEIGHT)
    positions = scenario.candidates
    assert x.limits
    for row, each in frames.items():
        eig = _eig(each)
        design = each.design
        shape = (eig - eig.min()) / (np.ptp(eig) or 1)
        kept = outline(x.along(positions), eig)
        _line(figure, row, positions[kept], shape[kept], QUANTITY_COLOURS[0])
        _markers(
            figure,
            row,
            design,
            float(np.interp(design[-1], positions, shape)),
            POSTERIOR,
            "the design",
        )
        if not plain:
            ends = [f"least: {amounts.nats(eig.min())}", f"most: {amounts.nats(eig.max())}"]
            figure.add(
                "frame_label",
                x=x.limits[0],
                y=[-0.06, 1.12],
                text=ends,
                colour=INK,
                frame=f"frame {row}",
            )
    return figure
