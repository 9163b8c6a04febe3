"""The user's own fibres on the map."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.seismic.network.mapping import Chart, Relief
from bedcore.seismic.network.region import TOO_WIDE
from bedcore.seismic.network.routes import ON_THE_GROUND, Route, is_borehole
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.routes import Corners
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.sites.contents import Contents
from bedcore.seismic.sites.networks.listing import OFF_THE_GROUND
from bedcore.seismic.sites.networks.placing import TWO_SYSTEMS, flat_points
from bedcore.seismic.sites.record import Record

SHORTEST = 1.0
"""Metres."""
LEVELS = 16
"""The depths along a buried fibre at which travel times are tabulated."""


def gathered(contents: Contents, chart: Chart) -> list[Corners]:
    """The existing routes and then the candidates, in flat metres."""
    routes = [*contents.fibre, *contents.routes]
    of_metres = contents.crs or (contents.terrain and contents.terrain.crs)
    for route in routes:
        if route.geographic and not chart.crs:
            raise InputError(TWO_SYSTEMS)
        if (
            chart.geographic
            and not route.geographic
            and (not of_metres or systems.in_degrees(of_metres))
        ):
            raise InputError(TWO_SYSTEMS)
    return [replace(route, plan=flat_points(route, chart, contents)) for route in routes]


def _has_borehole(plan: Array, depths: Array) -> bool:
    legs = itertools.pairwise(np.column_stack([plan, depths]))
    return any(is_borehole(start, end) for start, end in legs)


def at_the_surface(route: Corners) -> Stations:
    """The corners that may say where the ground is. Of a borehole, only its head does."""
    if _has_borehole(route.plan, route.depth):
        return route.only([int(np.nanargmin(route.depth))])
    return route


def _laid(corners: Corners, relief: Relief, middle: Array, record: Record) -> Route:
    name = quoted(corners.names[0])
    ground = relief.depth(corners.plan)
    if not (away := np.linalg.norm(corners.plan - middle, axis=1).max()) <= TOO_WIDE:
        raise InputError(
            f"The route {name} reaches {min(away, 1e8) / 1000:,.0f} km from the events, beyond "
            "what a flat Earth can hold. Check the coordinates."
        )
    depths = np.where(np.isnan(corners.depth), ground + corners.burial, corners.depth)
    has_borehole = _has_borehole(corners.plan, depths)
    height = (ground - depths).max()
    if has_borehole and height > OFF_THE_GROUND:
        raise InputError(
            f"The route {name} rises {height:,.0f} m above the ground. If its heights count the "
            "other way, set the reading option vertical."
        )
    route = Route.through(corners.plan, relief, depths)
    if route.length < SHORTEST:
        raise InputError(
            f"The route {name} has no length. For a borehole, give each corner a depth below the "
            "ground."
        )
    if height > OFF_THE_GROUND:
        record.warn(
            f"The route {name} is up to {height:,.0f} m above the ground, and is put on it.",
            "Check its heights.",
        )
    if has_borehole and (head := (depths - ground).min()) > ON_THE_GROUND:
        # A head at exactly sea level, under ground that is not, is the zero of the well's own
        # depths.
        part = "fibre" if corners.existing[0] or "routes" not in record.files else "routes"
        tell = (
            record.notes_on(part).doubt
            if corners.datum_is_guessed and depths.min() == 0
            else record.warn
        )
        tell(
            f"The borehole {name} starts {head:,.0f} m below the ground.",
            "If its depths count from the ground, and not from sea level, set the reading option "
            "depth_from.",
        )
    if not relief.covers(route.path).all():
        record.warn(f"The route {name} leaves the terrain. The ground there continues as it ends.")
    burial = (route.path[:, 2] - relief.depth(route.path)).max()
    where = (
        f"down to {burial:,.0f} m below the ground"
        if burial > ON_THE_GROUND
        else "along the ground"
    )
    record.assume(f"The route {name} is {route.length:,.0f} m long, and runs {where}.")
    return replace(route, existing=bool(corners.existing[0]), cost=float(corners.cost[0]))


def laid(
    routes: Sequence[Corners], taken: Sequence[str], relief: Relief, middle: Array, record: Record
) -> tuple[Route, ...]:
    """As a region holds them.

    A name that is `taken`, by a station or an earlier route, gets a number.
    """
    found: dict[str, Route] = {}
    for corners in routes:
        # Lists of names have ; between.
        plain = " ".join(corners.names[0].replace(";", " ").split())
        offered = itertools.chain([plain], (f"{plain} {number}" for number in itertools.count(2)))
        name = next(each for each in offered if each not in found and each not in taken)
        found[name] = replace(_laid(corners, relief, middle, record), name=name)
    return tuple(found.values())


def buried_depths(routes: Sequence[Route], relief: Relief) -> Array:
    """Depths at which the table of times needs a level of its own, since the fibres run below the
    ground there.
    """
    depths = [np.empty(0)]
    for route in routes:
        if (route.corners[:, 2] > relief.depth(route.corners)).any():
            depths.append(np.linspace(route.path[:, 2].min(), route.path[:, 2].max(), LEVELS))
    return np.concatenate(depths)
