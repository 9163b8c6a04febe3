"""Coordinate systems, as users and files name them."""

import re

import pyproj

from bedcore.errors import InputError, quoted

LOCAL = "local"
"""Stands for the same metres as the stations', whatever those are."""


def system(text: str) -> pyproj.CRS:
    """From a code, WKT or a PROJ string. Its heights are left out."""
    unknown = InputError(f"{quoted(text)} is no map's coordinate system. Give a code such as EPSG:32610.")
    # PROJ would open the files that these name.
    if len(text) > 20_000 or re.search(r"(?i)grids\s*=|init\s*=|file\s*=|parameterfile", text):
        raise unknown
    try:
        found = pyproj.CRS.from_user_input(text.strip()).to_2d()
        pyproj.Transformer.from_crs(found, "EPSG:4326")
    except (pyproj.exceptions.ProjError, ValueError):
        raise unknown from None
    if not (found.is_geographic or found.is_projected):
        raise unknown
    return found


def named(text: str | None) -> str | None:
    """A coordinate system's name, checked, and as short as it can be written. None and `LOCAL` pass through."""
    if text is None:
        return None
    return LOCAL if text.strip().lower() == LOCAL else system(text).to_string()


def in_degrees(crs: str | None) -> bool:
    """Whether its coordinates are longitude and latitude. An unknown or `LOCAL` system is in metres."""
    return crs not in (None, LOCAL) and system(str(crs)).is_geographic
