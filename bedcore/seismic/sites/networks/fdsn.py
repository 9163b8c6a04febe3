"""Fetching open stations and past events from an FDSN web service."""

import datetime
import math
import os
import re
from dataclasses import dataclass
from typing import Any

from bedcore import progress
from bedcore.errors import InputError, choice, number
from bedcore.files.upload import Upload
from bedcore.seismic.sites.networks.service import Service, TooMuchError

BOTH = {
    "EarthScope": "https://service.earthscope.org",
    "GEOFON": "https://geofon.gfz.de",
    "INGV": "https://webservices.ingv.it",
    "ETH": "https://eida.ethz.ch",
    "GeoNet": "https://service.geonet.org.nz",
    "NCEDC": "https://service.ncedc.org",
    "SCEDC": "https://service.scedc.caltech.edu",
}
"""Data centres that are offered for stations and, but for EarthScope, for events too."""
SERVICES = {
    "station": BOTH | {"ORFEUS": "https://www.orfeus-eu.org"},
    "event": {"USGS": "https://earthquake.usgs.gov", "EMSC": "https://www.seismicportal.eu"}
    | {name: url for name, url in BOTH.items() if name != "EarthScope"},
}
"""The addresses for each kind of list.

Visitors choose by name, so they cannot send the server anywhere else.
"""
LIMITS = (10_000, 2000, 400)
"""Events asked for.

A service that finds one too many is asked for the next, from a shorter time.
"""
KM_PER_DEGREE = 111.195
"""Along a great circle of the mean Earth. The services take a radius in degrees."""


@dataclass(frozen=True)
class Fetched:
    """The two lists as files, each None if its service gave nothing, and warnings that say why."""

    stations: Upload | None
    events: Upload | None
    warnings: tuple[str, ...]


def services(kind: str) -> dict[str, str]:
    """The addresses, by name, of the services for this `kind`: "station" or "event".

    Only whoever runs the server can change them, by BEDCORE_FDSN="Name=address,Name=address".
    """
    pairs = (item.partition("=") for item in os.environ.get("BEDCORE_FDSN", "").split(","))
    return {name.strip(): url.strip().rstrip("/") for name, _, url in pairs if url} or SERVICES[
        kind
    ]


def _rows(text: bytes) -> int:
    return sum(b"|" in line and not line.startswith(b"#") for line in text.splitlines())


def _where(service: Service, latitude: float, longitude: float, radius: float) -> dict[str, float]:
    """A circle of `radius` degrees. For a service that takes no circle, the box around it."""
    if service.takes("maxradius"):  # NCEDC wants both radii.
        return {
            "latitude": latitude,
            "longitude": longitude,
            "minradius": 0,
            "maxradius": round(radius, 5),
        }
    south = max(latitude - radius, -90)
    north = min(latitude + radius, 90)
    half = radius / math.cos(math.radians(max(-south, north)))
    west, east = (
        ((longitude + side + 180) % 360 - 180 for side in (-half, half))
        if half < 180
        else (-180, 180)
    )
    box = {"minlatitude": south, "maxlatitude": north, "minlongitude": west, "maxlongitude": east}
    return {name: round(value, 5) for name, value in box.items()}


def _listed(service: Service, needed: dict[str, Any], optional: dict[str, Any]) -> Upload | None:
    """The service's list as a file: text, or XML if it has no other form.

    None if it lists nothing.
    """
    content = service.query(
        needed | ({"format": "text"} if service.takes("format") else {}), optional
    )
    name = f"{service.name}-{service.kind}s"
    if re.search(rb"<(?:\w+:)?(?:quakeml|FDSNStationXML)\b", content[:2000]):
        return (
            Upload(f"{name}.xml", content)
            if re.search(rb"<(?:\w+:)?(?:event|Station)[\s>]", content)
            else None
        )
    if content.strip() and b"|" not in content[:2000]:
        raise InputError(
            f"{service.name} answered with something other than a list of {service.kind}s."
        )
    return Upload(f"{name}.txt", content) if _rows(content) else None


def _stations(service: Service, where: dict[str, float], warnings: list[str]) -> Upload | None:
    today = f"{datetime.date.today()}T00:00:00"
    # Stations that have closed are left out again as the list is read, so it does no harm if a
    # service sends them.
    optional = {"includerestricted": "false", "endafter": today}
    found = _listed(service, where | {"level": "station", "channel": "?H?,?P?,?L?"}, optional)
    if found and "includerestricted" in service.refused:
        warnings.append(
            f"{service.name} would not leave out stations whose data are restricted, so some may "
            "be."
        )
    return found


def _events(
    service: Service, where: dict[str, float], years: float, warnings: list[str]
) -> Upload | None:
    for limit in LIMITS:
        start = datetime.date.today() - datetime.timedelta(days=365.25 * years * limit / LIMITS[0])
        try:
            found = _listed(
                service,
                where | {"starttime": f"{start}T00:00:00"},
                {"orderby": "time", "limit": limit},
            )
        except TooMuchError:
            if limit == LIMITS[-1]:
                raise
            continue
        if limit < LIMITS[0]:
            warnings.append(
                f"{service.name} found the request too large, so the events reach back only to "
                f"{start}."
            )
        if found and service.takes("limit") and _rows(found.content) >= limit:
            warnings.append(
                f"{service.name} has more events than the limit of {limit:,}, so the latest are "
                "used."
            )
        break
    return found


def fetch(
    latitude: float,
    longitude: float,
    radius: float,
    stations_from: str,
    events_from: str,
    years: float,
) -> Fetched:
    """The open stations, and the events of the last `years`, within `radius` km of a place given in
    degrees.

    `stations_from` and `events_from` name two of the `services`. If one fails, what the other gave
    is kept.
    """
    latitude = number("The latitude", latitude, -90, 90)
    longitude = number("The longitude", longitude, -180, 180)
    radius = number("The radius", radius, 0.1, 500)
    years = number("The years of events", years, 0.01, 150)
    found: dict[str, Upload | None] = {}
    warnings: list[str] = []
    for kind, name in progress.each((("station", stations_from), ("event", events_from))):
        try:
            addresses = services(kind)
            service = Service(kind, name, addresses[choice("service", name, addresses)])
            where = _where(service, latitude, longitude, radius / KM_PER_DEGREE)
            if kind == "event":
                found[kind] = _events(service, where, years, warnings)
            else:
                found[kind] = _stations(service, where, warnings)
        except InputError as error:
            warnings.append(str(error))
            continue
        if not found[kind]:
            wanted = "open stations" if kind == "station" else "events"
            warnings.append(f"{name} has no {wanted} within {radius:g} km.")
    if not any(found.values()):
        raise InputError(" ".join(warnings))
    return Fetched(found.get("station"), found.get("event"), tuple(warnings))
