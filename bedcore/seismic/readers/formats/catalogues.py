"""What the catalogues that ObsPy reads have in common."""

from typing import Any

from bedcore import progress
from bedcore.files.file import File
from bedcore.files.sheet import Sheet

MAX_EVENTS = 20_000
"""The most that the USGS serves at once. ObsPy takes about a millisecond for each."""
DEGREES = "latitude, longitude"
"""The headings of an origin's position, unless the file has no map."""


def parsed(file: File, lines: list[str], events: int, obspy_format: str) -> Any:
    """ObsPy's catalogue of these `lines`, which hold this many `events`."""
    if events > MAX_EVENTS:
        raise file.notes.fault(
            f"this format may hold {MAX_EVENTS:,} events, not {events:,}. Save them as a table."
        )
    progress.report(0.5, f"Reading {events:,} events")
    import obspy

    content = "\n".join([*lines, ""]).encode("ascii", "replace")
    return file.by_obspy(obspy.read_events, content, "it", format=obspy_format)


def _preferred(options: list[Any], wanted: Any) -> Any:
    """By its identifier within the event: ObsPy's own look-up is shared by all that it has read."""
    return next(
        (each for each in options if str(each.resource_id) == str(wanted)),
        options[0] if options else None,
    )


def _cells(event: Any) -> tuple[object, ...]:
    origin = _preferred(event.origins, event.preferred_origin_id)
    magnitude = _preferred(event.magnitudes, event.preferred_magnitude_id)
    place = (
        (origin.latitude, origin.longitude, origin.depth, origin.evaluation_status)
        if origin
        else (None,) * 4
    )
    return (*place, None if magnitude is None else magnitude.mag, event.event_type)


def table(file: File, catalogue: Any, position: str = DEGREES) -> Sheet:
    """A row for each event of ObsPy's `catalogue`, from its preferred origin and magnitude."""
    if not len(catalogue):
        raise file.notes.fault("it lists no events.")
    header = f"{position}, depth (m), status, magnitude, event type"
    return file.table(header, enumerate(map(_cells, catalogue), start=1), "event")
