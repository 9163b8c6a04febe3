"""Pictures of a scenario: its section, or its amplitudes against offset."""

from collections.abc import Sequence

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators import REGISTRY
from bedcore.physics.grid import Grid, cell_edges
from bedcore.plan import Plan
from bedcore.runtime.memo import Memo
from bedcore.scenarios import Avo, Co2, SourceLocation
from bedcore.scenarios.avo import critical_offset
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from bedcore.scenarios.network.scenario import Network
from bedcore.scenarios.source_location import PRIORS, WELLHEAD
from pages.components.charts.figure import OWN, POSTERIOR, PRIOR, Axis, Figure, png, ramp
from pages.components.charts.maps import ON_GROUND, ROCK_COLOURS, mark_stations, network_map

_images = Memo(megabytes=8)


def line_axis(scenario: Scenario) -> Axis:
    if isinstance(scenario, Location):
        box = scenario.section.vp.box
        return Axis("Position along the line (m)", (box.left, box.right))
    return Axis("Offset from the source (m)", (0, scenario.candidates[-1]))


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


def critical_range(scenario: Avo | Co2) -> Array:
    """The offsets, in metres, by which 5%, half and 95% of the rocks have reached the critical angle."""
    upper, lower, depth = scenario.layers(scenario.parameters(512, 0))
    critical = np.minimum(critical_offset(upper.vp, np.asarray(lower.vp), depth), 2 * scenario.candidates[-1])
    return np.quantile(critical, [0.05, 0.5, 0.95])


def add_rocks(figure: Figure, scenario: Scenario, label: str, colour: str) -> Array:
    """The band that holds 90% of the prior's amplitudes. Gives them all."""
    data = scenario.table([scenario.candidates], 512, 0).data
    low, high = np.quantile(data, [0.05, 0.95], axis=1)
    figure.band(label, colour, scenario.candidates, low, high, opacity=0.3)
    return data


def amplitudes(scenario: Avo | Co2, height: int) -> Figure:
    figure = Figure("Reflection across the prior", line_axis(scenario), Axis("Amplitude", (0, 1.08)), height)
    offsets, (start, _, end) = scenario.candidates, critical_range(scenario)
    for rock in add_rocks(figure, scenario, "90% of rocks", PRIOR)[:, :3].T:
        figure.line("", PRIOR, offsets, rock, size=1, opacity=0.8)
    if start < offsets[-1]:
        figure.add("stretch", "critical range", x=start, x2=end, colour="#C9A66B", opacity=0.22)
    return figure


def mark_receivers(
    figure: Figure, scenario: Scenario, label: str, colour: str, design: Sequence[float], shape: str = "triangle-down"
) -> None:
    if isinstance(scenario, Network):
        mark_stations(figure, scenario, label, colour, design, shape)
        return
    positions = np.array(design, float)
    heights = scenario.coordinates(positions)[:, 1] if isinstance(scenario, Location) else 1.08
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


def add_strips(figure: Figure, scenario: Scenario) -> None:
    """Makes each candidate a thing to hover over and click."""
    x, edges = scenario.candidates, cell_edges(scenario.candidates)
    tips = [scenario.label(each) for each in x] if not scenario.continuous else [f"{each:,.0f} m" for each in x]
    pad = 0 if scenario.continuous else np.inf
    assert figure.x.limits
    edges[[0, -1]] = np.clip(edges[[0, -1]] + [-pad, pad], *figure.x.limits)
    figure.add("strips", x=edges[:-1], x2=edges[1:], tip=tips, value=np.arange(len(x)))


def scene(
    plan: Plan, design: tuple[float, ...], own: tuple[float, ...], truth: tuple[float, ...] | None, height: int
) -> Figure:
    """The scenario with its receivers, and the true model if one is chosen."""
    scenario, colour = plan.scenario, REGISTRY[plan.method.estimator].colour
    if scenario.on_map:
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
    else:
        assert isinstance(scenario, Avo | Co2)
        figure = amplitudes(scenario, height)
        if truth:
            figure.line(
                "true rock",
                POSTERIOR,
                scenario.candidates,
                scenario.simulate(scenario.true_model(truth)[None], scenario.candidates)[:, 0],
                size=1.5,
            )
        figure.rules("", colour, design, size=1, opacity=0.6)
    for start, end in plan.constraints.exclude:
        figure.add("stretch", "excluded", x=start, x2=end, colour=PRIOR, opacity=0.35)
    mark_receivers(figure, scenario, "existing", "#5B6675", plan.existing)
    mark_receivers(figure, scenario, "receivers", colour, design)
    mark_receivers(figure, scenario, "yours", OWN, own, "diamond")
    return figure


def geometry(plan: Plan, design: tuple[float, ...], height: int) -> Figure:
    """The reflection's path, for the AVO scenarios."""
    scenario, colour = plan.scenario, REGISTRY[plan.method.estimator].colour
    assert isinstance(scenario, Avo | Co2)
    depth, far = scenario.depth, scenario.candidates[-1]
    figure = Figure("Geometry", Axis("Offset (m)", (0, far)), Axis("Depth (m)", (0, 1.45 * depth), down=True), height)
    figure.add("box", x=0, x2=far, y=[0, depth], y2=[depth, 1.45 * depth], colour=["#FAF3E2", "#D6BE96"], opacity=1)
    figure.add("label", x=0.58 * far, y=[0.8 * depth, 1.22 * depth], text=["known", "uncertain"], colour=ON_GROUND)
    offsets = np.array([*plan.existing, *design])[:, None]
    figure.line("", colour, offsets * [0, 0.5, 1], [0, depth, 0], size=1.2)
    figure.points("source", PRIOR, 0, 0, "square", 80)
    figure.points("receivers", colour, offsets[:, 0], 0, "triangle-down", 130)
    return figure
