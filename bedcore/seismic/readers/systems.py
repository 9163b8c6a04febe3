"""Coordinate systems, as users and files name them."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

import pyproj

from bedcore.errors import InputError, quoted
from bedcore.files.reading import Notes

LOCAL = "local"
"""Stands for the same metres as the stations', whatever those are."""
LOOKS_LIKE_DEGREES = (
    "It states no coordinate system, and looks like degrees.",
    "If it is not, set the reading option crs.",
)
"""The finding and the advice of the warning about such a file."""


class VerticalAxis(NamedTuple):
    """How a coordinate system counts its heights. The `unit` is "m" or "ft"."""

    unit: str
    counts_down: bool


@lru_cache(64)
def _with_heights(text: str) -> pyproj.CRS:
    unknown = InputError(
        f"{quoted(text)} is no map's coordinate system. Give a code such as EPSG:32610."
    )
    # GDAL adds it to Web Mercator.
    text = re.sub(r',\s*EXTENSION\["PROJ4","[^"]*\+nadgrids=@null[^"]*"\]', "", text)
    # PROJ would open the files that these name.
    if len(text) > 20_000 or re.search(r"(?i)grids\s*=|init\s*=|file\s*=|parameterfile", text):
        raise unknown
    try:
        found = pyproj.CRS.from_user_input(text.strip())
        pyproj.Transformer.from_crs(found.to_2d(), "EPSG:4326")
    except (pyproj.exceptions.ProjError, ValueError):
        raise unknown from None
    if not (found.is_geographic or found.is_projected):
        raise unknown
    return found


def system(text: str) -> pyproj.CRS:
    """From a code, WKT or a PROJ string. Its heights are left out."""
    return _with_heights(text).to_2d()


def _axes(text: str) -> list[Any]:
    """Empty if the text names no system."""
    try:
        return list(_with_heights(text).axis_info)
    except InputError:
        return []


def _is_foot(axis: Any) -> bool:
    # The US survey foot is 2 millionths longer.
    return bool(abs(axis.unit_conversion_factor - 0.3048) < 1e-3)


def vertical_axis(text: str) -> VerticalAxis | None:
    """That of the system which the `text` names, if it has one."""
    axes = (axis for axis in _axes(text) if axis.direction in ("up", "down"))
    return next(
        (VerticalAxis("ft" if _is_foot(axis) else "m", axis.direction == "down") for axis in axes),
        None,
    )


def in_feet(text: str) -> bool:
    """Whether the eastings and northings of the system which the `text` names are feet."""
    return any(map(_is_foot, _axes(text)[:1]))


def named(text: str | None) -> str | None:
    """A coordinate system's name, checked, and as short as it can be written.

    None and `LOCAL` pass through.
    """
    if text is None:
        return None
    return LOCAL if text.strip().lower() == LOCAL else system(text).to_string()


def of_file(text: str | None, notes: Notes) -> str | None:
    """As `named`, but a file whose system is not understood is asked about."""
    try:
        return named(text)
    except InputError as error:
        raise notes.ask(str(error), "crs", hint="its code") from None


def in_degrees(crs: str | None) -> bool:
    """Whether its coordinates are longitude and latitude.

    An unknown or `LOCAL` system is in metres.
    """
    return crs not in (None, LOCAL) and system(str(crs)).is_geographic


def title(crs: str) -> str:
    """Its code, or its name if it has only a long definition."""
    return crs if len(crs) < 100 else system(crs).name
