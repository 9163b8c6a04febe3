"""Points on a map, projected onto a straight profile."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyproj

from bedcore.arrays import Array
from bedcore.errors import InputError, number, quoted
from bedcore.seismic.readers.points import Points


@dataclass(frozen=True, eq=False)
class Profile:
    """A straight line on the map, and where some sets of points lie beside it."""

    along: list[Array]
    """For each set of points, metres from the profile's start."""
    off: list[Array]
    """Metres to the left of it."""
    description: str
    degrees: Callable[[Array], Array] | None
    """From metres along it to longitude and latitude, if the points came so."""


def _ends(text: str, geographic: bool) -> Array:
    """(2, 2) as east and north."""
    parts = text.replace(";", ",").split(",")
    if len(parts) != 4:
        raise InputError(
            f"profile needs four numbers, the start's two and the end's, not {quoted(text)}."
        )
    limits = (90, 360, 90, 360) if geographic else (1e8,) * 4
    ends = np.array(
        [
            number("Each number of profile", part, -limit, limit)
            for part, limit in zip(parts, limits, strict=True)
        ]
    )
    return ends.reshape(2, 2)[:, ::-1] if geographic else ends.reshape(2, 2)


def _best_fit(maps: list[Array]) -> Array:
    """The ends (2, 2) of the line along the points' first principal axis, just long enough to span
    them.
    """
    centre = np.mean([plan.mean(axis=0) for plan in maps], axis=0)
    scatter = np.sum([(plan - centre).T @ (plan - centre) / len(plan) for plan in maps], axis=0)
    direction = np.linalg.eigh(scatter).eigenvectors[:, -1]
    direction *= np.sign(direction[np.argmax(np.abs(direction))])  # Eastwards, or northwards.
    reach = (np.vstack(maps) - centre) @ direction
    return centre + np.outer([reach.min(), max(reach.max(), reach.min() + 1)], direction)


def project(sets: list[Points], chosen: str | None) -> Profile:
    """Onto the `chosen` profile, or else the line that fits all sets best, each set counting
    equally.
    """
    geographic = sets[0].geographic
    if any(points.geographic != geographic for points in sets):
        raise InputError(
            "One file has latitude and longitude and the other metres on a map. Give both the same "
            "way."
        )
    maps = [points.plan for points in sets]
    ends = _ends(chosen, geographic) if chosen else None
    if geographic:
        # Centred on the points, so that distances are true and the date line does no harm.
        longitude = np.degrees(np.angle(np.exp(1j * np.radians(maps[0][:, 0])).mean()))
        flatten = pyproj.Proj(
            proj="aeqd", lon_0=longitude, lat_0=maps[0][:, 1].mean(), ellps="WGS84"
        )
        maps = [np.column_stack(flatten(*plan.T.tolist())) for plan in maps]
        ends = None if ends is None else np.column_stack(flatten(*ends.T.tolist()))
    if ends is None:
        ends = _best_fit(maps)
    length = np.linalg.norm(ends[1] - ends[0])
    if length < 1e-3:
        raise InputError("The profile's start and end are the same point.")
    east, north = (ends[1] - ends[0]) / length
    shown = (
        np.column_stack(flatten(ends[:, 0], ends[:, 1], inverse=True))[:, ::-1]
        if geographic
        else ends
    )
    text = ",".join(f"{value:.{5 if geographic else 0}f}" for value in shown.ravel())
    start = ends[0]

    def degrees(along: Array) -> Array:
        x, y = (start + np.outer(along, (east, north))).T.tolist()
        return np.column_stack(flatten(x, y, inverse=True))

    return Profile(
        [(plan - ends[0]) @ (east, north) for plan in maps],
        [(plan - ends[0]) @ (-north, east) for plan in maps],
        f"Points are projected onto the {'chosen' if chosen else 'best-fitting'} profile, {text}. "
        "Its start is x = 0.",
        degrees if geographic else None,
    )
