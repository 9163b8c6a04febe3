"""Fetching open stations and past events from an FDSN web service, as its text format."""

import datetime
import http.client
import os
import time
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import dataclass
from typing import Any

from bedcore import progress
from bedcore.errors import InputError, choice, number
from bedcore.files.upload import Upload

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
"""The addresses for each kind of list. Visitors choose by name, so they cannot send the server anywhere else."""
LIMITS = (10_000, 2000, 400)
"""Events asked for. A service that finds one too many is asked for the next, from a shorter time."""
SILENCE, PATIENCE, MAX_MEGABYTES = 30.0, 120.0, 20
"""Seconds without a byte; seconds for a whole answer; and its size."""
KM_PER_DEGREE = 111.195
"""Along a great circle of the mean Earth. The services take a radius in degrees."""


@dataclass(frozen=True)
class Fetched:
    """The two lists as files, each None if its service gave nothing, and warnings that say why."""

    stations: Upload | None
    events: Upload | None
    warnings: tuple[str, ...]


class _TooMuchError(InputError):
    pass


class _SafeRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request: Any, file: Any, code: int, message: str, headers: Any, url: str) -> Any:
        """Within the service, or to a host that must prove its name."""
        there, here = urllib.parse.urlsplit(url), urllib.parse.urlsplit(request.full_url)
        safe = there.scheme == "https" or there[:2] == here[:2]
        return super().redirect_request(request, file, code, message, headers, url) if safe else None


def services(kind: str) -> dict[str, str]:
    """The addresses, by name, of the services for this `kind`: "station" or "event".

    Only whoever runs the server can change them, by BEDCORE_FDSN="Name=address,Name=address".
    """
    pairs = (item.partition("=") for item in os.environ.get("BEDCORE_FDSN", "").split(","))
    return {name.strip(): url.strip().rstrip("/") for name, _, url in pairs if url} or SERVICES[kind]


def _rows(text: bytes) -> int:
    return sum(b"|" in line and not line.startswith(b"#") for line in text.splitlines())


def _body(response: Any, kind: str, name: str, deadline: float) -> bytes:
    """The whole answer, read in pieces so that the limits of size and time hold."""
    content = bytearray()
    while piece := response.read1(2**16):
        content += piece
        if len(content) > MAX_MEGABYTES * 10**6:
            raise _TooMuchError(f"{name} sent over {MAX_MEGABYTES} MB of {kind}s. Take a smaller radius.")
        if time.monotonic() > deadline:
            raise TimeoutError
        fraction = len(content) / (len(content) + 3e5)  # The size is not known, so the bar only nears its end.
        progress.report(fraction, f"{len(content) // 1000:,} kB of {kind}s from {name}")
    if response.length:  # Bytes that were promised and never came.
        raise http.client.IncompleteRead(b"")
    return bytes(content)


def _refusal(error: urllib.error.HTTPError, kind: str, name: str) -> InputError:
    """The service's error in plain words."""
    with error:
        detail = " ".join(error.read(300).decode(errors="replace").split())
    if error.code == 413 or (error.code == 400 and "limit" in detail.lower()):
        return _TooMuchError(f"{name} finds the request for {kind}s too large. Take a smaller radius.")
    busy = " It is busy; try again later." if error.code in (429, 503) else ""
    said = f" It says: {detail}" if detail and not detail.startswith("<") else ""
    return InputError(f"{name} refused the request for {kind}s, with status {error.code}.{busy}{said}")


def _query(kind: str, name: str, parameters: dict[str, Any]) -> bytes:
    """The list that the service of this `name` gives. Empty if it has nothing."""
    addresses = services(kind)
    address = addresses[choice("service", name, addresses)]
    query = urllib.parse.urlencode(parameters | {"format": "text"}, safe=":,")
    request = urllib.request.Request(f"{address}/fdsnws/{kind}/1/query?{query}", headers={"User-Agent": "bedcore"})
    deadline = time.monotonic() + PATIENCE
    progress.report(0, f"Asking {name} for {kind}s")
    try:
        with urllib.request.build_opener(_SafeRedirects).open(request, timeout=SILENCE) as response:
            content = _body(response, kind, name, deadline)
    except urllib.error.HTTPError as error:
        raise _refusal(error, kind, name) from None
    except (OSError, http.client.HTTPException) as error:
        late = isinstance(getattr(error, "reason", error), TimeoutError)
        cause = "did not answer in time" if late else "could not be reached, or broke off"
        raise InputError(f"{name} {cause}. Try again, or choose another service.") from None
    if content.strip() and b"|" not in content[:2000]:
        raise InputError(f"{name} answered with something other than a list of {kind}s.")
    return content if _rows(content) else b""


def _events(name: str, circle: dict[str, float], years: float, warnings: list[str]) -> bytes:
    for limit in LIMITS:
        start = datetime.date.today() - datetime.timedelta(days=365.25 * years * limit / LIMITS[0])
        try:
            text = _query("event", name, circle | {"starttime": f"{start}T00:00:00", "orderby": "time", "limit": limit})
        except _TooMuchError:
            if limit == LIMITS[-1]:
                raise
            continue
        if limit < LIMITS[0]:
            warnings.append(f"{name} found the request too large, so the events reach back only to {start}.")
        if _rows(text) >= limit:
            warnings.append(f"{name} has more events than the limit of {limit:,}, so the latest are used.")
        break
    return text


def fetch(
    latitude: float, longitude: float, radius: float, stations_from: str, events_from: str, years: float
) -> Fetched:
    """The open stations, and the events of the last `years`, within `radius` km of a place given in degrees.

    `stations_from` and `events_from` name two of the `services`. If one fails, what the other gave is kept.
    """
    circle = {
        "latitude": number("The latitude", latitude, -90, 90),
        "longitude": number("The longitude", longitude, -180, 180),
        "maxradius": round(number("The radius", radius, 0.1, 500) / KM_PER_DEGREE, 5),
    }
    seismometers = {"level": "station", "channel": "?H?,?P?,?L?", "includerestricted": "false"}
    still_open = {"endafter": f"{datetime.date.today()}T00:00:00"}
    years = number("The years of events", years, 0.01, 150)
    found = {}
    warnings: list[str] = []
    for kind, name in progress.each((("station", stations_from), ("event", events_from))):
        try:
            if kind == "event":
                text = _events(name, circle, years, warnings)
            else:
                text = _query(kind, name, circle | seismometers | still_open)
        except InputError as error:
            warnings.append(str(error))
            continue
        if text:
            found[kind] = Upload(f"{name}-{kind}s.txt", text)
        else:
            wanted = "open stations" if kind == "station" else "events"
            warnings.append(f"{name} has no {wanted} within {radius:g} km.")
    if not found:
        raise InputError(" ".join(warnings))
    return Fetched(found.get("station"), found.get("event"), tuple(warnings))
