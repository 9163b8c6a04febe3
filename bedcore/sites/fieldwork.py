"""A design as named sites, in the files that are taken to the field."""

import datetime
import itertools
import json
import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.files.writing import to_csv
from bedcore.scenarios.base import Scenario

Sites = Sequence[dict[str, Any]]


def sites_of(scenario: Scenario, design: Sequence[Position]) -> tuple[dict[str, Any], ...]:
    """Those that have no name yet are N01, N02 and so on. Empty if the scenario is no real place."""
    taken = {scenario.station(each) for each in (*scenario.existing, *design)}
    names = (name for number in itertools.count(1) if (name := f"N{number:02}") not in taken)
    return tuple(
        {"name": scenario.station(each) or next(names)} | where for each in design if (where := scenario.site(each))
    )


def _csv(sites: Sites) -> bytes:
    def row(site: dict[str, Any]) -> dict[str, Any]:
        in_metres = ["elevation", "burial", *"xy" * (site["x"] != site.get("longitude"))]
        plain = {key: site[key] for key in ("name", "latitude", "longitude") if key in site}
        return plain | {f"{key}_m": site[key] for key in in_metres if key in site}

    return to_csv([row(site) for site in sites])


def _geojson(sites: Sites) -> bytes:
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [site["longitude"], site["latitude"], site["elevation"]]},
            "properties": site,
        }
        for site in sites
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False, indent=1).encode()


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _kml(sites: Sites) -> bytes:
    marks = "".join(
        f"<Placemark><name>{escape(_printable(site['name']))}</name><Point><coordinates>"
        f"{site['longitude']:.7f},{site['latitude']:.7f},{site['elevation']}</coordinates></Point></Placemark>\n"
        for site in sites
    )
    opening = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    return f"{opening}{marks}</Document></kml>\n".encode()


def _fdsn_text(sites: Sites) -> bytes:
    """XX is the network code for stations that have none yet. A name that is no code stays as the site's name."""
    lines = ["#Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime"]
    for number, site in enumerate(sites, start=1):
        coded = re.fullmatch(r"(?:([A-Z0-9]{1,2})\.)?([A-Z0-9]{1,5})", site["name"])
        network, code = (coded[1] or "XX", coded[2]) if coded else ("XX", f"S{number:04}")
        lines.append(
            f"{network}|{code}|{site['latitude']:.7f}|{site['longitude']:.7f}|{site['elevation']}|"
            f"{_printable(site['name']).replace('|', '/')}|{datetime.date.today()}T00:00:00|"
        )
    return "\n".join([*lines, ""]).encode()


WRITERS: dict[str, tuple[str, Callable[[Sites], bytes]]] = {
    ".csv": ("CSV", _csv),
    ".geojson": ("GeoJSON", _geojson),
    ".kml": ("KML", _kml),
    ".txt": ("FDSN text", _fdsn_text),
}


def can_write(sites: Sites, suffix: str) -> bool:
    return bool(sites) and (suffix == ".csv" or "latitude" in sites[0])


def written(sites: Sites, suffix: str) -> bytes:
    if not can_write(sites, suffix):
        raise InputError(
            f"{WRITERS[suffix][0]} needs latitudes and longitudes, which these positions do not have. "
            "For a network in metres, set the reading option crs to their coordinate system."
        )
    return WRITERS[suffix][1](sites)
