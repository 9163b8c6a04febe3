"""A design as named sites, in the files that are taken to the field."""

import datetime
import itertools
import json
import re
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.files.writing import name_with_burial, to_csv
from bedcore.scenarios.base import Scenario

Sites = Sequence[dict[str, Any]]
"""Each has a name, and as far as they are known: x, y, elevation and burial in metres, latitude and
longitude.

Unless all are seismometers, each has a `type` too. A fibre's `corners` are sites of their own, with
no name.
"""


def named(
    scenario: Scenario,
    design: Sequence[Position],
    places: Iterable[dict[str, Any]],
    names: Sequence[str] = (),
) -> tuple[dict[str, Any], ...]:
    """The `places` of a design as `Sites`.

    New ones take the `names`, and after those N01, N02 and so on.
    """
    taken = {scenario.make_space().station(position) for position in (*scenario.existing, *design)}
    numbered = (f"N{number:02}" for number in itertools.count(1))
    offered = itertools.chain(names, (name for name in numbered if name not in names))
    free_names = (name for name in offered if name not in taken)
    return tuple(
        {"name": scenario.make_space().station(position) or next(free_names)} | place
        for position, place in zip(design, places, strict=True)
    )


def points_of(site: dict[str, Any]) -> list[dict[str, Any]]:
    """The site itself; or for a fibre each of its corners, with its name and type."""
    return [
        {"name": site["name"], "type": site["type"]} | each for each in site.get("corners", ())
    ] or [site]


def _ground(site: dict[str, Any]) -> float:
    """The elevation of the ground, in metres. A site's own `elevation` is its sensor's."""
    return round(site["elevation"] + site.get("burial", 0), 1)


def _csv(sites: Sites) -> bytes:
    sites = [point for site in sites for point in points_of(site)]
    any_buried = any(site.get("burial") for site in sites)

    def row(site: dict[str, Any]) -> dict[str, Any]:
        in_metres = ["elevation", "burial"]
        if site["x"] != site.get("longitude"):  # Otherwise x and y only repeat the degrees.
            in_metres += ["x", "y"]
        plain = {key: site[key] for key in ("name", "type", "latitude", "longitude") if key in site}
        ground = {"ground_elevation_m": _ground(site)} if any_buried else {}
        return plain | {f"{key}_m": site[key] for key in in_metres if key in site} | ground

    return to_csv([row(site) for site in sites])


def _feature(site: dict[str, Any]) -> dict[str, Any]:
    points = [[each["longitude"], each["latitude"], each["elevation"]] for each in points_of(site)]
    kind, coordinates = ("LineString", points) if "corners" in site else ("Point", points[0])
    properties = {key: value for key, value in site.items() if key != "corners"}
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def _geojson(sites: Sites) -> bytes:
    features = list(map(_feature, sites))
    return json.dumps(
        {"type": "FeatureCollection", "features": features}, ensure_ascii=False, indent=1
    ).encode()


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _remark(site: dict[str, Any]) -> str:
    remarks = [site["type"].capitalize()] if "type" in site else []
    remarks += [f"Sensor {site['burial']:g} m below ground"] if site.get("burial") else []
    return f"<description>{'. '.join(remarks)}</description>" if remarks else ""


def _shape(site: dict[str, Any]) -> str:
    """A fibre follows the ground, unless it is buried."""
    points = points_of(site)
    numbers = " ".join(
        f"{each['longitude']:.7f},{each['latitude']:.7f},{each['elevation']}" for each in points
    )
    if "corners" not in site:
        return f"<Point><coordinates>{numbers}</coordinates></Point>"
    is_buried = any(each["burial"] for each in points)
    height = "<altitudeMode>absolute</altitudeMode>" if is_buried else "<tessellate>1</tessellate>"
    return f"<LineString>{height}<coordinates>{numbers}</coordinates></LineString>"


def _kml(sites: Sites) -> bytes:
    marks = "".join(
        f"<Placemark><name>{escape(_printable(site['name']))}</name>{_remark(site)}{_shape(site)}</Placemark>\n"
        for site in sites
    )
    opening = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml '
        'xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    )
    return f"{opening}{marks}</Document></kml>\n".encode()


def _fdsn_text(sites: Sites) -> bytes:
    """XX is the network code for stations that have none yet.

    A name that is no code stays as the site's name.

    In this format the elevation is the ground's. It has no lines, so fibres are left out.
    """
    lines = ["#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime"]
    for number, site in enumerate((site for site in sites if "corners" not in site), start=1):
        coded = re.fullmatch(r"(?:([A-Z0-9]{1,2})\.)?([A-Z0-9]{1,5})", site["name"])
        network, code = (coded[1] or "XX", coded[2]) if coded else ("XX", f"S{number:04}")
        name = _printable(site["name"]).replace("|", "/")
        if site.get("type") == "array":
            name += " (array)"
        name = name_with_burial(name, site.get("burial", 0))
        lines.append(
            f"{network}|{code}|{site['latitude']:.7f}|{site['longitude']:.7f}|{_ground(site)}|"
            f"{name}|{datetime.date.today()}T00:00:00|"
        )
    return "\n".join([*lines, ""]).encode()


WRITERS: dict[str, tuple[str, Callable[[Sites], bytes]]] = {
    ".csv": ("CSV", _csv),
    ".geojson": ("GeoJSON", _geojson),
    ".kml": ("KML", _kml),
    ".txt": ("FDSN text", _fdsn_text),
}
"""For each suffix of a file's name, the format's title and what writes it."""


def can_write(sites: Sites, suffix: str) -> bool:
    """Whether there are sites, with what this format needs.

    All but CSV need latitudes and longitudes.
    """
    if suffix == ".txt" and all("corners" in site for site in sites):
        return False
    return bool(sites) and (suffix == ".csv" or "latitude" in sites[0])


def written(sites: Sites, suffix: str) -> bytes:
    """The content of a file with this `suffix`, which is one of `WRITERS`.

    Raises InputError unless `can_write`.
    """
    if sites and "latitude" in sites[0] and not can_write(sites, suffix):
        raise InputError(
            "FDSN text lists only stations, and this design is only fibre. Use .csv, .geojson or "
            ".kml."
        )
    if not can_write(sites, suffix):
        raise InputError(
            f"{WRITERS[suffix][0]} needs latitudes and longitudes, which these positions do not "
            "have. For a network in metres, set the reading option crs to their coordinate system."
        )
    return WRITERS[suffix][1](sites)
