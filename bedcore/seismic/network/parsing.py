"""A user's position on a network's map, from text or from a tuple. `instruments` has the forms."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bedcore.arrays import Position
from bedcore.errors import InputError, number, quoted
from bedcore.problems.space import parts_of
from bedcore.seismic.network.instruments import ARRAY, CABLE, FORMS, ROUTE, Kind, cable_through

if TYPE_CHECKING:
    from bedcore.seismic.network.space import RegionMap


def _cable(space: "RegionMap", numbers: list[Any], value: Any) -> Position:
    if len(numbers) < 4 or len(numbers) % 2:
        raise InputError(
            f"A cable is X,Y,fibre,X,Y,... with two or more corners, not {quoted(value)}."
        )
    cable = cable_through([space.point(numbers[at : at + 2]) for at in range(0, len(numbers), 2)])
    if space.route(cable).length < 1:
        raise InputError(
            f"The cable {quoted(value)} has no length. A borehole's fibre comes from a file."
        )
    return cable


def _route(space: "RegionMap", parts: list[Any], value: Any) -> Position:
    position = (*space.point(parts[:2]), ROUTE, round(number("A route's number", parts[3])))
    if position not in space.region.routes:
        raise InputError(f"This place has no listed route {quoted(value)}. Give its file again.")
    return position


def position_of(space: "RegionMap", value: Any) -> Position:
    """It may also be the name of a listed station or route.

    "NAME,array" is an array at that site.
    """
    routes = {route.name: position for position, route in space.region.routes.items()}
    if isinstance(value, str) and value in routes:
        return routes[value]
    parts = (
        [value]
        if isinstance(value, str) and value in space.region.listed.names
        else parts_of(value)
    )
    words = [str(part).strip().lower().replace("fiber", CABLE) for part in parts]
    if words[1:] == [ARRAY] or words[2:] == [ARRAY]:
        point = space.point(parts[0] if len(parts) == 2 else parts[:2])
        return space.design(np.array([(*point, Kind.ARRAY)]))[0]
    if words[2:3] == [CABLE]:
        return _cable(space, [*parts[:2], *parts[3:]], value)
    if words[2:3] == [ROUTE] and len(parts) == 4:
        return _route(space, parts, value)
    if len(parts) > 2:
        raise InputError(f"A position on a map is {FORMS}, with ; between, not {quoted(value)}.")
    return space.point(value if isinstance(value, str) else parts or value)
