"""The picture of a map that is only its candidates, in its space's unit.

A network has its own, in `maps`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array, Position
from bedcore.report import words
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import SHADES, Figure, png, ramp

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

PIXELS = 240
"""Along each side of a coloured map."""
MOST_NAMES = 40
"""Sites whose names are written on the map."""
MOST_CELLS = 50
"""That can be clicked, along each side. The browser pays for each."""


def _points(scenario: Scenario) -> Array:
    return scenario.make_space().flat(scenario.candidates)


def _spacing(points: Array) -> float:
    """The usual distance from a point to its nearest neighbour."""
    if len(points) < 2:
        return 1.0
    return float(np.median(KDTree(points).query(points, 2)[0][:, 1])) or 1.0


def _lattice(figure: Figure, side: int) -> Array:
    """(side², 2): the middles of equal cells that cover the figure, row by row from the north."""
    assert figure.x.limits and figure.y.limits
    shares = (np.arange(side) + 0.5) / side
    east, north = np.meshgrid(
        *(np.interp(shares, [0, 1], ends) for ends in (figure.x.limits, figure.y.limits[::-1]))
    )
    return np.column_stack([east.ravel(), north.ravel()])


def blank(scenario: Scenario, title: str, height: int) -> Figure:
    """Axes that hold every candidate."""
    points = _points(scenario)
    margin = _spacing(points) / 2
    west, south = points.min(axis=0) - margin
    east, north = points.max(axis=0) + margin
    x, y = (
        words.with_unit(words.capitalised(name), scenario.make_space().unit)
        for name in scenario.vocabulary.axes
    )
    return Figure(title, Axis(x, (west, east)), Axis(y, (south, north)), height, equal=True)


def shade(figure: Figure, scenario: Scenario, values: Array, legend: str) -> None:
    """Colours the map by a value at each candidate: all the ground near it, or only a dot if it is
    a listed site.
    """
    assert figure.x.limits and figure.y.limits
    points = _points(scenario)
    colours = ramp((values - values.min()) / (np.ptp(values) or 1), SHADES).round()
    figure.shades(legend, SHADES)
    if not scenario.continuous:
        names = [f"rgb{tuple(colour)}" for colour in colours.astype(int).tolist()]
        east, north = points.T
        space = scenario.make_space()
        tips = [space.label(each) for each in space.candidates]
        figure.add(
            "point",
            x=east,
            y=north,
            colour=names,
            shape="circle",
            size=260,
            opacity=1,
            tip=tips,
            lift=0,
        )
        if len(points) <= MOST_NAMES:
            figure.add(
                "text",
                x=east,
                y=north,
                text=[space.station(each) for each in space.candidates],
                colour=INK,
            )
        return
    distances, nearest = KDTree(points).query(_lattice(figure, PIXELS))
    pixels = np.column_stack([colours[nearest], 255 * (distances <= _spacing(points))])
    figure.image(png(pixels.reshape(PIXELS, PIXELS, 4)), *figure.x.limits, *figure.y.limits[::-1])


def mark(
    figure: Figure,
    scenario: Scenario,
    label: str,
    colour: str,
    design: Sequence[Position],
    shape: str,
) -> None:
    east, north = scenario.make_space().flat(design).T
    figure.points(
        label,
        colour,
        east,
        north,
        shape,
        150,
        [scenario.make_space().label(each) for each in design],
    )


def add_cells(figure: Figure, scenario: Scenario) -> None:
    """Makes the candidates, or as many as the browser can bear, things to click.

    A click gives the index of one.
    """
    points = _points(scenario)
    kept = np.arange(len(scenario.candidates))
    if len(points) > MOST_CELLS**2:
        kept = np.unique(KDTree(points).query(_lattice(figure, MOST_CELLS))[1])
    east, north = points[kept].T
    half = _spacing(points[kept]) / 2
    space = scenario.make_space()
    tips = [space.label(each) for each in space.candidates[kept]]
    figure.add(
        "cells",
        x=east - half,
        x2=east + half,
        y=north - half,
        y2=north + half,
        tip=tips,
        value=kept,
    )
