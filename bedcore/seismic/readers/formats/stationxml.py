"""FDSN StationXML, by ObsPy.

A station's elevation is the ground's, and a channel's is its sensor's.
"""

from collections.abc import Iterator
from typing import Any

from bedcore.files import xml
from bedcore.files.file import File, Row
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format

MAX_STATIONS = 30_000
"""Fewer than for text, since ObsPy makes Python objects of every station and channel."""
VAULT = 10
"""Metres. A mistake of less than this in a sensor's depth is not worth a warning."""


def _rows(inventory: Any, file: File) -> Iterator[Row]:
    stations = ((network.code, station) for network in inventory for station in network)
    for number, (network, station) in enumerate(stations, start=1):
        for part in station.channels or [station]:
            depth = getattr(part, "depth", 0)
            if (
                depth > VAULT
                and part.elevation == station.elevation
                and not file.reading.elevation_of
            ):
                file.notes.mark("buried at ground level")
                file.notes.warn(
                    "Buried sensors have the same elevation as the ground. As the format says, it "
                    "is taken as the sensor's.",
                    "If it is the ground's, set the reading option elevation_of.",
                )
            ends = [date for date in (station.end_date, part.end_date) if date is not None]
            place = map(float, (part.latitude, part.longitude, part.elevation, depth))
            channel = part.code if station.channels else ""
            yield (
                number,
                (network, station.code, channel, *place, part.start_date, min(ends, default=None)),
            )


def read(file: File) -> Sheet:
    """A row for each channel and epoch, or for each station that lists no channel.

    Responses are cut out unparsed.
    """
    content = xml.trimmed(
        file, "Station", MAX_STATIONS, "Response|Comment|Sensor|DataLogger|PreAmplifier|Equipment"
    )
    import obspy

    inventory = xml.parsed(
        file, content, obspy.read_inventory, format="STATIONXML", level="channel"
    )
    if not any(network.stations for network in inventory):
        raise file.notes.fault(
            "it lists no stations. Ask the service for level=station or level=channel."
        )
    header = "network, station, channel, latitude, longitude, elevation (m), depth (m), start, end"
    return file.table(header, _rows(inventory, file), "station", elevation_of="sensor")


FORMATS = [
    Format(
        "stationxml",
        "stations",
        "StationXML, in metres",
        lambda file: xml.root_of(file) == "FDSNStationXML",
        read,
    )
]
"""Known by the name of its root element."""
