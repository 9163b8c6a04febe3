"""NonLinLoc files: LAYER lines for a model, GTSRCE lines for stations, and .hyp for events.

Lengths are km.
"""

import re
from collections.abc import Iterator

import numpy as np

from bedcore.errors import count_of
from bedcore.files.file import File, Row
from bedcore.files.reading import FAR
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats import catalogues
from bedcore.seismic.readers.formats.base import Format, floats
from bedcore.seismic.readers.velocities import Layers, checked_speeds, speed_unit

_LAYER = re.compile(r"^[ \t]*LAYER[ \t]+[-+.\d]\S*(?:[ \t]+\S+){4}", re.IGNORECASE | re.MULTILINE)
"""LAYER and five values. A table's rows may be labelled "Layer 1", but then hold fewer numbers."""
_SOURCE = re.compile(
    r"^[ \t]*(?:GT|LOC)SRCE[ \t]+\S+[ \t]+(?:XYZ|LATLON)", re.IGNORECASE | re.MULTILINE
)
"""A station's line. By reciprocity, NonLinLoc calls a station a source of travel times."""
_WORDS_OF_AN_ANGLE = {"XYZ": 1, "LATLON": 1, "LATLONDM": 3, "LATLONDS": 4}
"""For each type of position, the words in one coordinate: DM is degrees, minutes and hemisphere; DS
adds seconds.
"""
_EVENT = re.compile(r'^[ \t]*NLLOC[ \t]+"[^"\n]*"[ \t]+"(\w+)"', re.MULTILINE)
"""The first line of an event in a .hyp file, with its status."""
_BOOKKEEPING = (
    'SIGNATURE "none none 01Jan2000 00h00m00"',
    'COMMENT ""',
    f"STATISTICS{' - 0' * 9}",
    f"QML_OriginQuality{' - 0' * 12}",
    f"QML_OriginUncertainty{' - 0' * 4}",
)
"""Lines that ObsPy needs and no location does.

Each version of NonLinLoc writes them differently, or not at all.
"""


def _statements(file: File, kind: str, *keywords: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in file.lines(kind):
        keyword, *words = line.partition("#")[0].replace(",", ".").split() or [""]
        if keyword.upper() in keywords:
            yield number, words


def _vp_vs(file: File) -> float | None:
    """If LOCMETH gives a positive one, NonLinLoc scales P times by it, and never looks at the
    layers' Vs.
    """
    ratio = None
    for number, words in _statements(file, "model", "LOCMETH"):
        [ratio] = floats(words[5:6]) or [np.nan]
        if not (ratio <= 0 or 1 < ratio < 100):
            raise file.notes.fault(
                f"line {number}: LOCMETH's sixth value must be a Vp/Vs above 1, or negative."
            )
    return ratio if ratio and ratio > 0 else None


def read_layers(file: File) -> Layers:
    """`LAYER depth Vp gradient Vs gradient [density gradient]`."""
    notes = file.notes
    rows = []
    lines = []
    for number, words in _statements(file, "model", "LAYER"):
        if len(row := floats(words[:5])) < 5:
            raise notes.fault(
                f"line {number} needs five numbers after LAYER: depth, Vp, its gradient, Vs, its "
                "gradient."
            )
        rows.append((1000 * row[0], *row[1:]))
        lines.append(number)
    if not rows:
        raise notes.fault("it has no LAYER lines.")
    tops, vp, vp_gradient, vs, vs_gradient = table = np.array(rows).T
    good = (np.abs(table) < FAR).all(axis=0) & np.append(True, np.diff(tops) > 0)
    if not good.all():
        raise notes.fault(
            f"line {lines[np.argmin(good)]}: a LAYER needs finite numbers, and must lie below the "
            "last."
        )
    if ratio := _vp_vs(file):
        notes.assume(
            f"Vs is Vp/{ratio:g}, from LOCMETH. As in NonLinLoc, the layers' own Vs is then not "
            "used."
        )
        vs, vs_gradient = vp / ratio, vp_gradient / ratio
    if vp_gradient[0]:
        notes.assume("As in NonLinLoc, the first layer's gradient continues upwards.")
    speed_unit(vp, "km/s", lambda index: f"line {lines[index[0]]}", notes)
    thickness = np.append(np.diff(tops), 0) / 1000
    top_vp, top_vs = checked_speeds(
        vp, vs, ("km/s", None), lambda index: f"line {lines[index[0]]}", notes
    )
    bottom = (
        vp + vp_gradient * thickness,
        None if top_vs is None else vs + vs_gradient * thickness,
    )
    checked_speeds(
        *bottom,
        ("km/s", None),
        lambda index: f"the bottom of the layer on line {lines[index[0]]}",
        notes,
    )
    # A gradient in km/s per km is the same number in m/s per m.
    layers_vs = None if top_vs is None else np.array([top_vs, vs_gradient])
    return Layers(tops, np.array([top_vp, vp_gradient]), layers_vs, sloping_above=True)


def _angle(words: list[str]) -> float | str | None:
    """One number; or degrees, minutes, perhaps seconds, and a hemisphere."""
    if len(words) == 1:
        return words[0]
    if not (parts := floats(words[:-1])) or words[-1].upper() not in ("N", "S", "E", "W"):
        return " ".join(words)  # Refused later, by its line.
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if words[-1].upper() in "SW" else degrees


def read_stations(file: File) -> Sheet:
    """`GTSRCE label type position position z_srce elev`.

    The sensor lies z_srce below the elevation.
    """
    rows: list[Row] = []
    cartesian = set()
    for number, words in _statements(file, "stations", "GTSRCE", "LOCSRCE"):
        size = _WORDS_OF_AN_ANGLE.get("".join(words[1:2]).upper(), 0)
        if not size or len(words) < 4 + 2 * size:
            raise file.notes.fault(
                f"line {number} needs a label, XYZ or LATLON, a position, z_srce and elev."
            )
        first, second = (_angle(words[start : start + size]) for start in (2, 2 + size))
        rows.append((number, (words[0], first, second, *words[2 + 2 * size : 4 + 2 * size])))
        cartesian.add(words[1].upper() == "XYZ")
    if len(cartesian) > 1:
        raise file.notes.fault(
            "some stations are XYZ and others LATLON. Give them all the same way."
        )
    plan = "x (km), y (km)" if True in cartesian else "latitude, longitude"
    return file.table(f"station, {plan}, depth (km), elevation (km)", rows)


def read_events(file: File) -> Sheet:
    """A .hyp file, by ObsPy. With no map transform, its "Lat" and "Long" are y and x in km."""
    text = file.text(None)
    # What comes first, and then each event's status and its other lines.
    parts = _EVENT.split(text)
    statuses, blocks = parts[1::2], parts[2::2]
    lines = []
    unlocated = 0
    for status, block in zip(statuses, blocks, strict=True):
        if place := re.search(r"(?m)^[ \t]*(GEOGRAPHIC\s.*)", block):
            lines += [f'NLLOC "" "{status}"', *_BOOKKEEPING, place[1], "END_NLLOC"]
        else:
            unlocated += 1
    if unlocated:
        file.notes.warn(
            f"{count_of(unlocated, 'unlocated event is', 'unlocated events are')} skipped."
        )
    has_no_map = re.search(r"(?m)^[ \t]*TRANSFORM\s+NONE", text)
    catalogue = catalogues.parsed(file, lines, len(blocks), "NLLOC_HYP")
    return catalogues.table(file, catalogue, "y (km), x (km)" if has_no_map else catalogues.DEGREES)


FORMATS = [
    Format(
        "nonlinloc-events",
        "events",
        "NonLinLoc's locations, with depths in km",
        lambda file: bool(_EVENT.search(file.opening)),
        read_events,
    ),
    Format(
        "nonlinloc-layers",
        "model",
        "NonLinLoc LAYER lines, in km and km/s, with their gradients",
        lambda file: bool(_LAYER.search(file.opening)),
        read_layers,
    ),
    Format(
        "nonlinloc-stations",
        "stations",
        "NonLinLoc GTSRCE lines, in km",
        lambda file: bool(_SOURCE.search(file.opening)),
        read_stations,
        like_a_table=True,
    ),
]
"""One control file may fit the last two. The kind of file that is asked for then decides."""
