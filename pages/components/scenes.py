"""Pictures of a scenario: its section, or else the data that its prior predicts along the line or on the map."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import streamlit as st

from bedcore.arrays import Array, Position
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.plan import Plan
from bedcore.runtime.memo import Memo
from bedcore.scenarios import SourceLocation
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from bedcore.scenarios.physics.grid import Grid, cell_edges
from bedcore.scenarios.source_location import PRIORS, WELLHEAD
from bedcore.seismic.network.scenario import Network
from pages.components.charts import plain_map, predicted, reflections
from pages.components.charts.axis import Axis
from pages.components.charts.figure import OWN, POSTERIOR, PRIOR, Figure, png, ramp
from pages.components.charts.maps import ROCK_COLOURS, mark_stations, network_map
from pages.components.charts.predicted import line_axis
from pages.components.compute.calls import quietly
from pages.components.frame import words
from pages.components.page import Page

_images = Memo(megabytes=8)


def _velocity_image(grid: Grid) -> str:
    stride = 1 + max(grid.speed.shape) // 700
    speed = grid.speed[::stride, ::stride]
    shade = np.round(40 * (speed - speed.min()) / max(np.ptp(speed), 1)) / 40  # Below 1 m/s, it is round-off.
    return png(ramp(shade, ROCK_COLOURS))


def section(scenario: Location, height: int) -> Figure:
    grid = scenario.section.vp
    box = grid.box
    figure = Figure("The ground", line_axis(scenario), Axis("Depth (m)", (box.top, box.bottom), down=True), height)
    figure.image(_images.get(grid.digest, lambda: _velocity_image(grid)), *box)
    figure.shades(f"Vp {grid.speed.min():,.0f} to {grid.speed.max():,.0f} m/s", ROCK_COLOURS)
    if isinstance(scenario, SourceLocation):
        figure.title = "Synthetic basin" if scenario.model == "synthetic" else "Marmousi2"
        if scenario.prior == "wells":
            # Schematic: each well leaves one wellhead and bends towards its cluster.
            ends, share = np.array(PRIORS["wells"])[:, :2], np.linspace(0, 1, 12)
            figure.line(
                "wells",
                "#6B4A2B",
                WELLHEAD + (ends[:, :1] - WELLHEAD) * share**3,
                box.top + (ends[:, 1:] - box.top) * share,
            )
    if scenario.continuous and np.ptp(noise := scenario.noise_at(scenario.candidates)):
        ground = scenario.coordinates(scenario.candidates)[:, 1]
        heights = 0.2 * (box.bottom - box.top) * (noise - noise.min()) / np.ptp(noise)
        label = f"noisy ground, {noise.min():.2g} to {noise.max():.2g} s"
        figure.band(label, "#D55E00", scenario.candidates, ground, ground + heights, 0.55)
    x, z = likely_events(scenario).T
    figure.dots("possible events", "#4A5568", x, z, size=7, opacity=0.55)
    if not scenario.continuous:
        places = scenario.coordinates(scenario.candidates)
        figure.points(
            "candidates",
            "#B9C0C9",
            places[:, 0],
            places[:, 1],
            "triangle-down",
            40,
            [scenario.label(x) for x in places[:, 0]],
        )
    return figure


def likely_events(scenario: Location) -> Array:
    return scenario.parameters(160, 0)


def mark_receivers(
    figure: Figure,
    scenario: Scenario,
    label: str,
    colour: str,
    design: Sequence[Position],
    shape: str = "triangle-down",
) -> None:
    if isinstance(scenario, Network):
        kinds = set(scenario.make_space().kinds(design))
        mark_stations(figure, scenario, label, colour, design, shape, by_kind=len(kinds) > 1)
        return
    if scenario.make_space().dimensions == 2:
        plain_map.mark(figure, scenario, label, colour, design, shape)
        return
    positions = np.array(design, float)
    least, most = figure.y.limits or (0, 0)
    top = least if figure.y.down else most
    heights = scenario.coordinates(positions)[:, 1] if isinstance(scenario, Location) else top
    figure.points(
        label,
        colour,
        positions,
        heights,
        shape,
        150 if shape == "triangle-down" else 100,
        [scenario.label(x) for x in positions],
        figure.stack(positions),
    )


def make_clickable(figure: Figure, scenario: Scenario) -> None:
    """Makes each candidate a thing to hover over and click: a strip of a line, or a cell of a map."""
    if scenario.make_space().dimensions == 2:
        plain_map.add_cells(figure, scenario)
        return
    x, edges = scenario.candidates, cell_edges(scenario.candidates)
    space = scenario.make_space()
    tips = list(map(space.amount if space.continuous else space.label, x))
    pad = 0 if scenario.continuous else np.inf
    assert figure.x.limits
    edges[[0, -1]] = np.clip(edges[[0, -1]] + [-pad, pad], *figure.x.limits)
    figure.add("strips", x=edges[:-1], x2=edges[1:], tip=tips, value=np.arange(len(x)))


def scene(
    plan: Plan, design: tuple[float, ...], own: tuple[float, ...], truth: tuple[float, ...] | None, height: int
) -> Figure:
    """The scenario with its receivers, and the true model if one is chosen."""
    scenario, colour = plan.scenario, REGISTRY[plan.method.estimator].colour
    if isinstance(scenario, Network):
        return network_map(plan, design, height + 110)
    if isinstance(scenario, Location):
        figure = section(scenario, height)
        if truth:
            for position in (*plan.existing, *(design or own))[:12]:
                [ray] = scenario.rays(np.array([truth]), position)
                x, z = np.vstack([ray[::3], ray[-1:]]).T
                figure.line("rays", "#B3204F", x, z, size=1.2)
            events = likely_events(scenario)
            figure.add(
                "targets", x=events[:, 0], y=events[:, 1], tip="Make this the true event", value=np.arange(len(events))
            )
            figure.points("true event", POSTERIOR, truth[0], truth[1], "cross", 130)
    elif scenario.make_space().dimensions == 2:
        figure = predicted.on_map(scenario, predicted.comparable_channels(scenario), truth, height)
        colour = POSTERIOR  # The estimators' blues would not show.
    else:
        figure = predicted.along_line(scenario, predicted.comparable_channels(scenario), truth, height)
        figure.rules("", colour, design, size=1, opacity=0.6)
    for start, end in plan.constraints.exclude:
        figure.add("stretch", "excluded", x=start, x2=end, colour=PRIOR, opacity=0.35)
    mark_receivers(figure, scenario, "existing", "#5B6675", plan.existing)
    mark_receivers(figure, scenario, words.nouns(scenario), colour, design)
    mark_receivers(figure, scenario, "yours", OWN, own, "diamond")
    return figure


def show_meanwhile(page: Page, plan: Plan) -> None:
    """Has the scene with no design stand in for the page's first picture, if that is slow to come."""

    def draw() -> None:
        with suppress(InputError):  # The page's own computation will report it.
            figure = quietly(scene, plan, (), (), None, 260)
            st.html(words.answer("Working it out…", "This takes a while. Meanwhile, here is what is known beforehand."))
            figure.show(page.presenting)

    page.meanwhile(draw)


def geometry(plan: Plan, design: tuple[float, ...], height: int) -> Figure:
    """Where the receivers stand: on the reflection's path if the scenario has one, and else on a bare line."""
    scenario, colour = plan.scenario, REGISTRY[plan.method.estimator].colour
    whole = (*plan.existing, *design)
    if isinstance(scenario, reflections.Reflection):
        return reflections.rays(scenario, whole, colour, height)
    figure = Figure("Geometry", line_axis(scenario), Axis("", (-1, 1), hidden=True), height)
    figure.line("", PRIOR, scenario.candidates[[0, -1]], 0)
    figure.points("receivers", colour, whole, 0, "triangle-down", 130)
    return figure
