"""QuakeML, by ObsPy. Depths are metres below sea level."""

import re
from typing import Any

from bedcore.files.formats import xml
from bedcore.files.formats.base import File, Format
from bedcore.files.sheet import Sheet

MAX_EVENTS = 20_000
"""The most that the USGS serves at once. ObsPy takes about a millisecond for each."""
BULK = "pick|arrival|amplitude|stationMagnitude|stationMagnitudeContribution|focalMechanism|comment|description"
"""Elements that make up most of a detailed catalogue. They are cut out unparsed, as no location needs them."""
DETAIL = "creationInfo|quality|originUncertainty"
"""Smaller ones that nearly every event has, which are cut out too."""
_TYPES = re.compile(rb"<((?:\w{1,30}:)?type)>(?!not existing<)[^<]*</\1>")
"""Types are cut out: ObsPy drops any event whose type is not in the standard's list, and agencies have their own."""


def _preferred(options: list[Any], wanted: Any) -> Any:
    """By its identifier within the event: ObsPy's own look-up is shared by all that it has read."""
    return next((each for each in options if str(each.resource_id) == str(wanted)), options[0] if options else None)


def _cells(event: Any) -> tuple[object, ...]:
    origin = _preferred(event.origins, event.preferred_origin_id)
    magnitude = _preferred(event.magnitudes, event.preferred_magnitude_id)
    if origin is None or event.event_type == "not existing":
        return (None,) * 4
    return origin.latitude, origin.longitude, origin.depth, None if magnitude is None else magnitude.mag


def read(file: File) -> Sheet:
    """A row for each event, from its preferred origin and magnitude. One that was withdrawn counts as unlocated."""
    content = _TYPES.sub(b"", xml.trimmed(file, "event", MAX_EVENTS, f"{BULK}|{DETAIL}"))
    import obspy

    catalogue = xml.parsed(file, content, obspy.read_events, format="QUAKEML")
    if not len(catalogue):
        raise file.notes.fault("it lists no events.")
    return file.table("latitude, longitude, depth (m), magnitude", enumerate(map(_cells, catalogue), start=1), "event")


FORMATS = [
    Format(
        "quakeml",
        "events",
        "QuakeML: each event's preferred origin, with its depth in metres",
        lambda file: xml.root_of(file) == "quakeml",
        read,
    )
]
"""Known by the name of its root element."""
