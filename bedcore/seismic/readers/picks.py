"""Arrival times that a network picked: in QuakeML, in hypoDD's phase file, or in a table."""

import contextlib
import datetime
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import count_of, quoted
from bedcore.files import xml
from bedcore.files.file import File, Row
from bedcore.files.reading import MAX_ROWS, Notes, Reading
from bedcore.files.sheet import Sheet
from bedcore.files.tables import table_in
from bedcore.files.upload import Upload
from bedcore.seismic.readers.events import Events, read_events
from bedcore.seismic.readers.formats import FORMATS
from bedcore.seismic.readers.members import likeliest, members_of, names_of, which

HEADINGS = {
    "event": "event eventid evid id eventindex eventno eventnumber eventname orid",
    "station": "station sta stn code stationcode stationname stationid receiver",
    "phase": "phase iphase phasehint phasetype phasename type wave",
    "time": (
        "time times timesec traveltime traveltimes tt tts t ts timems traveltimems arrivaltime "
        "arrivaltimes arrival picktime picktimes phasetime timestamp timeutc"
    ),
    "network": "network net networkcode",
    "weight": "weight wt wght timeweight",
}
"""What a column of a table can hold, and the headings that mean it. The last two may be missing."""
FIRST_ARRIVAL = re.compile(r"(?i)[ie]?([ps])[gbn*1]?")
"""Such as P, Pg, iP or Sn. Reflections and amplitudes are not of the model."""
_PICKS = "event, station, phase, time, weight"
_ORIGINS = "event, latitude, longitude, depth ({}), magnitude, event type"


@dataclass(frozen=True, eq=False)
class Picks:
    """One row for each P or S pick."""

    events: Array
    stations: Array
    """Both are names, as text."""
    phases: Array
    """0 for P, and 1 for S."""
    times: Array
    """In seconds. Each event's may count from any moment."""
    origins: Events | None
    """The events' locations, if the same file has them."""


def _hypodd(file: File) -> tuple[Sheet, Sheet]:
    """`# YR MO DY HR MN SC LAT LON DEPTH MAG EH EZ RMS ID`, each followed by lines of
    `STA TT WGHT PHA`.
    """
    picks: list[Row] = []
    origins: list[Row] = []
    for number, line in file.lines("picks", comments=True):
        words = line.replace("#", " ").split()
        if line.lstrip().startswith("#"):
            origins.append((number, [*words[13:14], *words[6:10], ""]))
        elif len(words) < 4:
            raise file.notes.fault(
                f"line {number} should be a pick: station, time, weight and phase."
            )
        else:
            picks.append((number, [origins[-1][1][0], words[0], words[3], words[1], words[2]]))
    return file.table(_PICKS, picks), file.table(_ORIGINS.format("km"), origins)


def _text(element: ElementTree.Element | None, path: str) -> str:
    """Of a descendant, in any namespace. It is empty if there is none."""
    found = (
        None
        if element is None
        else element.findtext("/".join(f"{{*}}{name}" for name in path.split("/")))
    )
    return (found or "").strip()


def _preferred(event: ElementTree.Element, name: str) -> ElementTree.Element | None:
    """Its preferred origin or magnitude, or else its first."""
    every = event.findall(f"{{*}}{name}")
    wanted = _text(event, f"preferred{name.capitalize()}ID")
    return next(
        (each for each in every if each.get("publicID") == wanted), every[0] if every else None
    )


def _picks_of(
    event: ElementTree.Element, origin: ElementTree.Element | None
) -> Iterator[list[str]]:
    """Station, phase, time and weight.

    Where the origin lists the arrivals that it used, only those picks are given.
    """
    arrivals = {
        _text(each, "pickID"): each
        for each in ([] if origin is None else origin.findall("{*}arrival"))
    }
    for pick in event.findall("{*}pick"):
        arrival = arrivals.get(pick.get("publicID", ""))
        stream = pick.find("{*}waveformID")
        if (
            stream is None
            or (arrivals and arrival is None)
            or _text(pick, "evaluationStatus") == "rejected"
        ):
            continue
        station = f"{stream.get('networkCode', '')}.{stream.get('stationCode', '')}".lstrip(".")
        phase = _text(arrival, "phase") or _text(pick, "phaseHint")
        yield [station, phase, _text(pick, "time/value"), _text(arrival, "timeWeight")]


def _quakeml(file: File) -> tuple[Sheet, Sheet]:
    """One event at a time, since ObsPy would take minutes and gigabytes over a catalogue with its
    picks.
    """
    content = xml.safe(file)
    picks: list[Row] = []
    origins: list[Row] = []
    try:
        for _, element in ElementTree.iterparse(stream := io.BytesIO(content)):
            if element.tag.rpartition("}")[2] != "event":
                continue
            progress.report(stream.tell() / len(content), "Reading the picks")
            number = len(origins) + 1
            origin = _preferred(element, "origin")
            name = element.get("publicID") or str(number)
            place = [_text(origin, f"{axis}/value") for axis in ("latitude", "longitude", "depth")]
            magnitude = _text(_preferred(element, "magnitude"), "mag/value")
            origins.append((number, [name, *place, magnitude, _text(element, "type")]))
            picks += [(number, [name, *row]) for row in _picks_of(element, origin)]
            element.clear()
    except ElementTree.ParseError as error:
        raise file.notes.fault(f"its XML is damaged ({error}).") from None
    if not picks:
        raise file.notes.fault(
            "its events have no picks. Ask the data centre for them with includearrivals=true."
        )
    return file.table(_PICKS, picks, "event"), file.table(_ORIGINS.format("m"), origins, "event")


def _columns(sheet: Sheet) -> dict[str, int]:
    """The column of each of the `HEADINGS` that the table has."""
    given = sheet.reading.columns.split(",") if sheet.reading.columns else sheet.header or []
    bare = [re.sub(r"[^a-z0-9]", "", heading.lower()) for heading in given[: sheet.width]]
    found = {}
    for role, names in HEADINGS.items():
        if name := next((name for name in names.split() if name in bare), None):
            found[role] = bare.index(name)
    if missing := [role for role in list(HEADINGS)[:4] if role not in found]:
        doubt = (
            "a table of picks needs columns headed event, station, phase and time, and it has no "
            f"{missing[0]}."
        )
        raise sheet.notes.ask(
            doubt, "columns", hint="what each column holds, such as event,station,-,phase,time"
        )
    return found


def _seconds(sheet: Sheet, column: int) -> Array:
    """From numbers, or from dates with times such as 2020-01-31T12:00:01.25."""
    if sheet.is_numeric(column):
        in_ms = column not in sheet.cell_units and re.search(
            r"(?i)[^a-z]ms\W*$", sheet.heading(column)
        )
        return sheet.finite(column, blank=True) / (1000 if in_ms else 1)
    seconds = np.full(len(sheet.cells), np.nan)
    for row, text in enumerate(sheet.words(column)):
        with contextlib.suppress(ValueError):
            moment = datetime.datetime.fromisoformat(text)
            seconds[row] = moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp()
    if np.isnan(seconds).all():
        raise sheet.notes.fault(
            f"{sheet.place(0, column)}: {quoted(sheet.cells[0, column])} is neither seconds nor a "
            "time such as 2020-01-31T12:00:01.25."
        )
    return seconds


def _in_table(sheet: Sheet, origins: Events | None) -> Picks:
    columns = _columns(sheet)
    notes = sheet.notes
    names = sheet.words(columns["phase"])
    known = {
        name: "PS".index(found[1].upper())
        for name in set(names)
        if (found := FIRST_ARRIVAL.fullmatch(name))
    }
    phases = np.array([known.get(name, -1) for name in names])
    times = _seconds(sheet, columns["time"])
    if others := sorted(set(names) - known.keys()):
        notes.assume(f"Phases that are no first P or S are left out, such as {quoted(others[0])}.")
    if np.isnan(times).any():
        untimed = count_of(np.isnan(times).sum(), "pick has", "picks have")
        notes.warn(f"{untimed} no time, from {sheet.first_of(np.isnan(times))}.")
    usable = (phases >= 0) & ~np.isnan(times)
    if "weight" in columns:
        weights = sheet.readable(columns["weight"])
        # In the codes of HYPO71, 0 is the best pick and 4 is one that is not used.
        is_code = (
            np.nanmax(weights, initial=0) > 1
            and np.isin(weights[~np.isnan(weights)], range(10)).all()
        )
        unused = weights >= 4 if is_code else (weights == 0) & np.any(np.abs(weights) > 0)
        if unused.any():
            weight = "4 or more" if is_code else "0"
            left_out = count_of(
                unused.sum(), f"pick of weight {weight} is", f"picks of weight {weight} are"
            )
            notes.warn(f"{left_out} left out as unused.")
        usable &= ~unused
    if not usable.any():
        raise notes.fault("it holds no P or S pick with a time.")
    stations = sheet.cells[:, columns["station"]]
    if "network" in columns:
        stations = sheet.cells[:, columns["network"]] + "." + stations
    return Picks(
        sheet.cells[usable, columns["event"]],
        stations[usable],
        phases[usable],
        times[usable],
        origins,
    )


def read_picks(upload: Upload, reading: Reading, notes: Notes) -> Picks:
    """The first arrivals in a file of any of the three kinds."""
    members = members_of(upload, reading, notes)
    taken = likeliest(members)
    if len(members) > 1:  # Events may be numbered afresh in each, so their picks cannot be joined.
        notes.warn(f"Only {quoted(taken.name)} is read.")
        notes.defer(
            which(
                members, f"it holds {names_of(members)}, and picks are read from one file.", notes
            )
        )
    file = replace(taken.file, notes=notes)
    if xml.root_of(file) == "quakeml":
        picks, origins = _quakeml(file)
    elif FORMATS["hypodd-phases"].recognises(file):
        picks, origins = _hypodd(file)
    else:
        return _in_table(table_in(file, "picks"), None)
    if len(picks.cells) > MAX_ROWS["picks"]:
        raise notes.too_many("picks")
    return _in_table(picks, read_events(origins))
