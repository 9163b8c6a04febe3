"""QuakeML, by ObsPy. Depths are metres below sea level."""

import re

from bedcore.files import xml
from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.event_types import BLAST, FOREIGN, SURFACE, WITHDRAWN
from bedcore.seismic.readers.formats import catalogues
from bedcore.seismic.readers.formats.base import Format

BULK = (
    "pick|arrival|amplitude|stationMagnitude|stationMagnitudeContribution|focalMechanism|"
    "comment|description"
)
"""Elements that make up most of a detailed catalogue.

They are cut out unparsed, as no location needs them.
"""
DETAIL = "creationInfo|quality|originUncertainty"
"""Smaller ones that nearly every event has, which are cut out too."""
_TYPES = re.compile(rb"<((?:\w{1,30}:)?type)>([^<]*)</\1>")
"""Any element that gives a type, and its text."""
_STANDARD_TYPES = {
    b"not existing": WITHDRAWN,
    b"explosion": BLAST,
    b"acoustic noise": FOREIGN,
    b"landslide": SURFACE,
}
"""One of the standard's types for each sort of event that may be left out."""


def _plain_type(found: re.Match[bytes]) -> bytes:
    """ObsPy drops any event whose type is not in the standard's list, and agencies have their
    own.
    """
    tag = found[1]
    kind = found[2].decode(errors="replace")
    for standard, pattern in _STANDARD_TYPES.items():
        if pattern.search(kind):
            return b"<%s>%s</%s>" % (tag, standard, tag)
    return b""


def read(file: File) -> Sheet:
    """A row for each event, from its preferred origin and magnitude."""
    content = _TYPES.sub(
        _plain_type, xml.trimmed(file, "event", catalogues.MAX_EVENTS, f"{BULK}|{DETAIL}")
    )
    import obspy

    return catalogues.table(file, xml.parsed(file, content, obspy.read_events, format="QUAKEML"))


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
