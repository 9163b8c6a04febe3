"""A network's map and depth section. Their axes are kilometres."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from bedcore.arrays import Array, Position, as_design
from bedcore.plan import Plan
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import (
    EXISTING,
    GLYPHS,
    ON_GROUND,
    ROCK_COLOURS,
    STAR,
    Figure,
    png,
    ramp,
)
from bedcore.runtime.memo import Memo
from bedcore.seismic.network.instruments import Kind, fibres_in, is_fibre
from bedcore.seismic.network.region import Area
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.report import relief
from bedcore.seismic.report.graticule import graticule
from bedcore.seismic.sites.networks.examples import EXAMPLES

KM = 1000
NEW, EVENTS = "#0072B2", "#8F4A00"
GRATICULE, ZONE, CANDIDATE = "#4A5A70", "#6A1B9A", "#7B3FA0"
NAME_ROOM = (0.08, 0.025)
"""What a station's name takes, as shares of the map's width and height."""
MOST_RINGS = 50
"""Of a zone's outline. The browser pays for each."""
MARGIN = 1.4
"""The picture is this much wider than the part that must show, since the chart's shape is not
known.
"""
_pictures = Memo(megabytes=32)


def square(centre: Array, half: float) -> Area:
    return Area(centre[0] - half, centre[0] + half, centre[1] - half, centre[1] + half)


def widened(box: Area) -> Area:
    return square(
        np.array([box.west + box.east, box.south + box.north]) / 2,
        MARGIN * (box.east - box.west) / 2,
    )


def frame(scenario: Network, everything: bool = False, design: Sequence[Position] = ()) -> Area:
    """A square in flat metres: the events, candidates, zone and new cables, and near stations or
    else `everything`.
    """
    region, listed = scenario.region, scenario.region.listed
    own = scenario.bounds.outline() if scenario.continuous else listed.positions[~listed.existing]
    flat = np.vstack(
        [
            scenario.make_space().coordinates(own),
            np.quantile(region.clouds.typical[:, :2], [0.03, 0.97], axis=0),
        ]
    )
    if (shape := scenario.required_zone.shape) is not None:
        flat = np.vstack([flat, np.reshape(shape.bounds, (2, 2))])
    flat = np.vstack(
        [flat, *(scenario.make_space().route(each).corners[:, :2] for each in fibres_in(design))]
    )
    corners = (route.corners[:, :2] for route in region.routes.values())
    stations = np.vstack(
        [scenario.make_space().coordinates(listed.positions[listed.existing]), *corners]
    )
    middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
    near = np.abs(stations - middle).max(axis=1) < 0.7 * np.ptp(flat, axis=0).max()
    flat = np.vstack([flat, stations[near | everything]])
    return square((flat.min(axis=0) + flat.max(axis=0)) / 2, 0.56 * np.ptp(flat, axis=0).max())


def holding(box: Area, places: Array) -> Area:
    """The square `box`, made larger for any of these flat `places` that lie just outside it."""
    middle = np.array([box.west + box.east, box.south + box.north]) / 2
    half = (box.east - box.west) / 2
    away = np.abs(places - middle).max(axis=1)
    just_outside = away[(away > half) & (away < 1.5 * half)]
    return square(middle, 1.05 * just_outside.max()) if len(just_outside) else box


def _within(figure: Figure, x: Array, y: Array) -> Array:
    assert figure.x.limits and figure.y.limits
    return (x == x.clip(*figure.x.limits)) & (y == y.clip(*figure.y.limits))


def mark_stations(
    figure: Figure,
    scenario: Network,
    label: str,
    colour: str,
    design: Sequence[Position],
    shape: str = "triangle-down",
    axes: tuple[int, int] = (0, 1),
    by_kind: bool = True,
) -> None:
    """Seismometers have this `shape`, and arrays a star.

    A fibre is a line, with a dot at its start.

    With `by_kind`, the legend names each kind after the `label`.
    """
    space = scenario.make_space()
    size = 170 if axes == (0, 1) else 80
    kinds = space.kinds(design)
    routes = [space.route(each) for each in fibres_in(design)]
    starts = [
        space.route(each).path[0] if is_fibre(each) else scenario.places([each])[0]
        for each in design
    ]
    x, y = np.reshape(starts, (-1, 3))[:, axes].T / KM
    shown = _within(figure, x, y)
    tips = np.array([scenario.make_space().label(each) for each in design], object)
    for route in routes:
        figure.line("", colour, route.path[:, axes[0]] / KM, route.path[:, axes[1]] / KM, size=5)
    shapes = np.array([shape, STAR, "circle"], object)
    sizes = size * np.array([1, 1.3, 0.6])
    columns = {"x": x, "y": y, "shape": shapes[kinds], "size": sizes[kinds], "tip": tips}
    figure.add(
        "point",
        colour=colour,
        opacity=1,
        lift=0,
        **{key: each[shown] for key, each in columns.items()},
    )
    for kind in map(Kind, np.unique(kinds) if label else ()):
        name = (
            label
            if kind == Kind.SEISMOMETER or not by_kind
            else f"{label.replace('yours', 'your')} {kind.word}"
        )
        hidden = np.count_nonzero(~shown & (kinds == kind) & (kinds != Kind.FIBRE))
        text = f"{name} ({hidden} off the map)" if hidden else name
        figure.key(text, "●━" if kind == Kind.FIBRE else GLYPHS[shapes[kind]], colour)


def _name_places(scenario: Network, design: Sequence[Position]) -> Array:
    """In flat metres. A fibre is named at its far end, since several may share a start."""
    places = scenario.make_space().coordinates(design).copy()
    for row in (row for row, position in enumerate(design) if is_fibre(position)):
        places[row] = scenario.make_space().route(design[row]).path[-1, :2]
    return places


def name_stations(figure: Figure, scenario: Network, design: Sequence[Position]) -> None:
    """As they are exported."""
    x, y = _name_places(scenario, design).T / KM
    names = [site["name"] for site in scenario.named_sites(design)]
    shown = _within(figure, x, y)
    for mark in ("halo", "text"):  # New sites often stand among the events' dots.
        figure.add(
            mark, x=x[shown], y=y[shown], text=np.array(names, object)[shown], colour=ON_GROUND
        )


def name_existing(figure: Figure, scenario: Network, stations: Sequence[Position]) -> None:
    """In small type.

    A name that would cover an earlier one is left to the tooltip, and shows on zooming in.
    """
    assert figure.x.limits
    room = np.ptp(figure.x.limits) * np.array(NAME_ROOM)
    taken = np.empty((0, 2))
    for station, place in zip(stations, _name_places(scenario, stations) / KM, strict=True):
        if (
            (name := scenario.make_space().station(station))
            and _within(figure, place[0], place[1])
            and not (np.abs(taken - place) < room).all(axis=1).any()
        ):
            figure.add("note", x=place[0], y=place[1], text=name[:12], colour=ON_GROUND)
            taken = np.vstack([taken, place])


def zoomed(box: Area, zoom: Sequence[float]) -> Area:
    """`zoom` is east and north in flat metres, and a factor.

    If it is empty, the box stays as it is.
    """
    return square(np.array(zoom[:2]), (box.east - box.west) / 2 / zoom[2]) if zoom else box


def _blank_map(scenario: Network, box: Area, height: int) -> Figure:
    """Its axes are in the user's own coordinates.

    If those are metres, any degrees are written on the map itself.
    """
    region = scenario.region
    axes = [
        Axis("East (km)", (box.west / KM, box.east / KM)),
        Axis("North (km)", (box.south / KM, box.north / KM)),
    ]
    lines = graticule(region.chart, box, MARGIN)
    edges = (box.south, box.west)
    if region.chart.geographic and all(lines):
        for axis, title in enumerate(("Longitude", "Latitude")):
            ticks = tuple(
                (round(line.crossing(axis, edges[axis]) / KM, 4), line.label)
                for line in lines[axis]
            )
            axes[axis] = replace(axes[axis], title=title, ticks=ticks)
    figure = Figure(
        EXAMPLES[region.example].title if region.example else "Your place",
        axes[0],
        axes[1],
        height,
        True,
    )
    for line in (*lines[0], *lines[1]):
        figure.line(
            "", GRATICULE, line.points[:, 0] / KM, line.points[:, 1] / KM, size=0.6, opacity=0.35
        )
    if not region.chart.geographic:
        for line in lines[0][::2]:  # On a small map there is no room for all.
            if box.west < (east := line.crossing(0, box.north)) < box.east:
                # Further out, the plot's edge may cut the label.
                figure.add("top_note", x=east / KM, text=line.label, colour=ON_GROUND)
        for line in lines[1]:
            if (
                box.south
                < (north := line.crossing(1, box.west))
                < box.north - 0.08 * (box.north - box.south)
            ):
                figure.add("left_note", y=north / KM, text=line.label, colour=ON_GROUND)
    return figure


def _outline_zone(figure: Figure, scenario: Network) -> None:
    if (shape := scenario.required_zone.shape) is not None:
        simple = shapely.simplify(shape, shape.length / 2000)
        for ring in shapely.get_rings(shapely.get_parts(simple))[:MOST_RINGS]:
            figure.line("zone", ZONE, *(shapely.get_coordinates(ring).T / KM))


def _scale_bar(figure: Figure, box: Area) -> None:
    width = (box.east - box.west) / KM
    lengths = 10 ** np.floor(np.log10(width / 5)) * np.array([1, 2, 5])
    length = lengths[lengths <= width / 5][-1]
    left = box.west / KM + 0.04 * width
    low = box.south / KM + 0.04 * width
    figure.line("", ON_GROUND, [left, left + length], [low, low], size=4)
    text = f"{length:g} km" if length >= 1 else f"{KM * length:g} m"
    figure.add("text", x=left + length / 2, y=low, text=text, colour=ON_GROUND)


def _north_arrow(figure: Figure, box: Area) -> None:
    width = (box.east - box.west) / KM
    right = box.east / KM - 0.05 * width
    low = box.south / KM + 0.04 * width
    across, up = width * np.array([[0, 0, -0.012, 0, 0.012], [0, 0.08, 0.055, 0.08, 0.055]])
    figure.line("", ON_GROUND, right + across, low + up)
    figure.add("text", x=right, y=low + 0.075 * width, text="N", colour=ON_GROUND)


def _area_outline(scenario: Network) -> Array:
    """In flat metres. An area that holds a pole has only one edge: its parallel."""
    outline = scenario.bounds.outline()
    area = scenario.bounds
    if (
        scenario.region.chart.geographic
        and area.east - area.west >= 360
        and 90 in (-area.south, area.north)
    ):
        outline = outline[outline[:, 1] == min(area.south, area.north, key=abs)]
    return scenario.make_space().coordinates(outline)


def ground_map(
    scenario: Network, box: Area, height: int, field: relief.Field | None = None
) -> Figure:
    """The ground, the expected events and where stations may go, but no station."""
    region = scenario.region
    wide = widened(box)
    figure = _blank_map(scenario, box, height)
    key = (region.digest, scenario.slope, scenario.ground, scenario.continuous, wide)
    ground = _pictures.get(key, lambda: relief.ground(scenario, wide))
    url = (
        relief.picture(ground, field)
        if field
        else _pictures.get((key, "plain"), lambda: relief.picture(ground, None))
    )
    figure.image(url, wide.west / KM, wide.east / KM, wide.north / KM, wide.south / KM)
    events = scenario.parameters(256, 0) / KM
    figure.dots("expected events", EVENTS, events[:, 0], events[:, 1], size=7, opacity=0.55)
    if scenario.continuous:
        outline = _area_outline(scenario) / KM
        figure.line("area", "#6B7480", outline[:, 0], outline[:, 1], size=1, dashed=True)
    else:
        sites = region.listed.positions[~region.listed.existing]
        sites = scenario.make_space().coordinates(sites[:: 1 + len(sites) // 600]) / KM
        figure.add(
            "dots",
            "candidate sites",
            "■",
            x=sites[:, 0],
            y=sites[:, 1],
            colour=CANDIDATE,
            shape="square",
            size=45 if len(sites) < 150 else 12,
            opacity=0.9,
        )
    for route in (route for route in region.own_routes if not route.existing):
        figure.line(
            "candidate routes", CANDIDATE, route.path[:, 0] / KM, route.path[:, 1] / KM, dashed=True
        )
    for label, colour in ground.hatched.items():
        figure.key(label, "▨", f"rgb{colour}")
    for name, (east, north) in EXAMPLES[region.example].landmarks.items() if region.example else ():
        if box.holds(np.array([(east, north)]), geographic=False)[0]:
            figure.add("text", x=east / KM, y=north / KM, text=name, colour=ON_GROUND)
    _outline_zone(figure, scenario)
    _scale_bar(figure, box)
    if not (region.chart.geographic and scenario.bounds.is_near_a_pole):
        # Near a pole, north has no one direction.
        _north_arrow(figure, box)
    return figure


def network_map(plan: Plan, design: Sequence[Position], height: int) -> Figure:
    scenario = network_of(plan)
    figure = ground_map(scenario, frame(scenario, design=design), height)
    mark_stations(figure, scenario, "existing", EXISTING, plan.existing)
    mark_stations(figure, scenario, "new", NEW, design)
    name_existing(figure, scenario, plan.existing)
    return figure


def ground_section(scenario: Network, box: Area, axis: int, through: Array, height: int) -> Figure:
    """Along `axis`, 0 for east and 1 for north, through a point in flat metres.

    Events are projected onto it.
    """
    region, column = scenario.region, scenario.region.column
    along = np.linspace(box[2 * axis], box[2 * axis + 1], 240)
    line = np.tile(through[:2], (240, 1))
    line[:, axis] = along
    ground = region.relief.depth(line)
    deepest = max(np.quantile(region.clouds.typical[:, 2], 0.995), through[2])
    deepest = max(deepest, *(scenario.required_zone.depths or ()), -np.inf)
    deepest = max([deepest, *(route.corners[:, 2].max() for route in region.routes.values())])
    top = min(ground.min(), column.station_depths[0])
    top, bottom = top - 0.06 * (deepest - top), deepest + 0.15 * (deepest - top)
    depths = np.linspace(top, bottom, 160)
    speed = 1 / column.slowness_at(depths)[0]
    rock = ramp((speed - speed.min()) / max(np.ptp(speed), 1), ROCK_COLOURS)
    pixels = np.dstack([rock[:, None].repeat(240, axis=1), 255 * (depths[:, None] >= ground)])
    pixels[(depths[:, None] < ground) & (depths[:, None] >= 0) & region.relief.surveyed] = (
        *relief.SEA[1],
        255,
    )
    figure = Figure(
        "Depth section",
        Axis(f"{('East', 'North')[axis]} (km)", (along[0] / KM, along[-1] / KM)),
        Axis("Depth (km)", (top / KM, bottom / KM), down=True),
        height,
    )
    figure.image(png(pixels), along[0] / KM, along[-1] / KM, top / KM, bottom / KM)
    figure.shades(f"Vp {speed.min() / KM:.1f} to {speed.max() / KM:.1f} km/s", ROCK_COLOURS)
    for name, (upper, lower) in EXAMPLES[region.example].strata.items() if region.example else ():
        figure.add(
            "box",
            name,
            x=along[0] / KM,
            x2=along[-1] / KM,
            y=upper / KM,
            y2=lower / KM,
            colour="#5B6675",
            opacity=0.4,
        )
    events = scenario.parameters(256, 0) / KM
    figure.dots("", EVENTS, events[:, axis], events[:, 2], size=6, opacity=0.5)
    if depths_of_zone := scenario.required_zone.depths:
        levels = np.array(depths_of_zone)[:, None] / KM
        figure.line("the zone's depths", ZONE, along[[0, -1]] / KM, levels, size=1, dashed=True)
    if scenario.threshold is not None:
        figure.line(
            "threshold",
            "#B3204F",
            along[[0, -1]] / KM,
            [scenario.threshold / KM] * 2,
            size=1.5,
            dashed=True,
        )
    return figure


def add_cells(
    figure: Figure, across: int, up: int, tips: Sequence[str] | str, beyond: int = 0
) -> None:
    """Makes the figure clickable. A click gives an index into `cell_middles`."""
    assert figure.x.limits and figure.y.limits
    x, y = cell_middles(figure, across, up, beyond).T / KM
    wide = np.ptp(figure.x.limits) / across / 2
    high = np.ptp(figure.y.limits) / up / 2
    figure.add(
        "cells", x=x - wide, x2=x + wide, y=y - high, y2=y + high, tip=tips, value=np.arange(len(x))
    )


def cell_middles(figure: Figure, across: int, up: int, beyond: int = 0) -> Array:
    """In metres. There are so many more columns `beyond` each side."""
    assert figure.x.limits and figure.y.limits
    west, east = figure.x.limits
    margin = beyond * (east - west) / across
    across += 2 * beyond
    edges = Area(west - margin, east + margin, *figure.y.limits).lattice(2 * across + 1, 2 * up + 1)
    return KM * edges.reshape(2 * across + 1, -1, 2)[1::2, 1::2].reshape(-1, 2)


def own_positions(scenario: Network, flat: Array) -> tuple[Position, ...]:
    """To about a metre."""
    chart = scenario.region.chart
    return as_design(chart.own(flat).round(5 if chart.geographic else 0) + 0)
