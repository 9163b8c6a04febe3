"""The names and units that people give their columns."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple


def _in_either_order(nouns: str, qualifiers: str) -> str:
    """Headings such as "sensordepth" and "depthsensor", between spaces."""
    pairs = itertools.product(nouns.split(), qualifiers.split())
    return " ".join(
        f"{word}{noun} {noun}{word} {noun}of{word} {noun}to{word}" for noun, word in pairs
    )


_INSTRUMENT = "sensor instrument geophone seismometer channel"
_HEIGHT = "elevation elev height altitude alt"
ROLES = {
    "name": (
        "name station sta stn code id label site receiver sensor stationname stationcode stationid "
        "stacode event eventid evid well"
    ),
    "network": "network net networkcode netcode",
    "channel": "channel chan cha channelcode component comp",
    "start": (
        "start date startdate starttime ondate opened opendate dateopened installdate "
        "installationdate datestart"
    ),
    "end": (
        "end enddate endtime offdate closed closedate dateclosed closingdate removed removaldate "
        "dateend stopdate"
    ),
    "magnitude": "mag magnitude ml mw md mb mag1 localmagnitude",
    "x": (
        "x position pos distance dist offset chainage along easting east xcoord xpos xposition "
        "utmx utme profile"
    ),
    "y": "y northing north ycoord ypos utmy utmn",
    "latitude": "lat latitude stla evla stlat evlat breite",
    "longitude": "lon long lng longitude longtitude stlo evlo stlon evlon",
    "depth": (
        "depth dep top layertop topdepth depthtop depthtotop toplayer ztop tvd tvdss evdp stdp "
        "tiefe profondeur profundidad"
    ),
    "burial": "burial buried overburden "
    + _in_either_order(
        "depth dep",
        f"{_INSTRUMENT} burial buried local borehole hole well vault install installation "
        "emplacement bgl bgs belowground belowsurface belowgroundlevel",
    ),
    "water-depth": "bathymetry "
    + _in_either_order("depth dep", "water sea seabed seafloor ocean oceanbottom"),
    "z": "z zcoord zpos",
    "elevation": "elevation elev ele height altitude altitud quota alt stel topo topography hohe",
    "ground-elevation": "groundlevel "
    + _in_either_order(_HEIGHT, "ground surface collar wellhead"),
    "sensor-elevation": _in_either_order("elevation elev altitude alt", _INSTRUMENT),
    "thickness": "thickness thick thk",
    "vp": (
        "vp v vel velocity speed p pvel pvelocity velp velocityp pwave pwavevelocity pwavespeed "
        "alpha vpv vint"
    ),
    "vs": (
        "vs s svel svelocity vels velocitys swave swavevelocity swavespeed shearvelocity beta vsv"
    ),
    "vp/vs": "vpvs vpvsratio",
    "noise": (
        "noise sigma sd std stdev stddev error uncertainty noiselevel noisesd noisestd pickerror"
    ),
    "background": (
        "background backgroundnoise backgroundlevel ambientnoise noiseamplitude noiserms rmsnoise "
        "noisepower noisepsd psd psdnoise"
    ),
    "cost": "cost price",
    "status": "status type kind role state",
    "instrument": "instrument instrumenttype sensortype stationtype",
    "event-type": "eventtype etype evtype et",
    "existing": "existing installed fixed exists",
    "other": "time origintime datetime rho density qp qs bottom",
}
"""What a column can hold, and the headings that mean it: in lower case, with only their letters and
digits.
"""
_ROLE_OF = {name: role for role, names in ROLES.items() for name in names.split()}
"""The same, to be looked up by heading."""
_UNITS = (
    *(
        (
            f"{length}/s",
            rf"{length} ?(?:/ ?s(?:ec)?|(?:per )?s ?\^?-1|per s(?:ec(?:ond)?)?|ps|s\b(?<= s))",
        )
        for length in ("km", "m", "ft")
    ),
    ("km/s", "kms"),
    ("km", "km|kilomet(?:er|re)s?"),
    ("ms", "ms|msec|milliseconds?"),
    ("m", "m|met(?:er|re)s?|masl|mbsl"),
    ("ft", "ft|feet"),
    ("cm", "cm|centimet(?:er|re)s?"),
    ("s", "s|secs?|seconds?"),
    ("negated", "(?:deg(?:rees?)? ?)?(?:west|south)|deg(?:rees?)? ?[ws]|w"),
    (
        "",
        r"(?:decimal )?deg(?:rees?)?(?: ?(?:north|east|n|e))?|wgs84|asl|bsl|msl|"
        r"eur|usd|gbp|utc|g/cm\^?3|g/cc|kg/m\^?3",
    ),
)
"""Each unit, and a pattern for its spellings.

The first match wins, so "km/s" comes before "km" and "s".

Those under "" need no conversion. They are listed so that they are not taken for a part of the
name.
"""
_MOTION_UNITS = (
    ("db", "db|decibels?"),
    ("other", r"counts?|g|[num]?m ?/ ?s(?:ec)?(?:[ *^]*2|/s)"),
    *(
        (f"{length}/s", rf"{length}(?: ?/ ?s(?:ec)?| s(?:-1)?|ps)")
        for length in ("nm", "um", "mm", "m")
    ),
    ("nm", "nm|nanomet(?:er|re)s?"),
    ("um", "um|microns?|micromet(?:er|re)s?"),
    ("mm", "mm"),
    ("m", "m|met(?:er|re)s?"),
)
"""As `_UNITS`, for a noise level that is the ground's motion and not a pick's error."""
_FILLERS = (
    r"\b(?:layer|top|of|to|the|station|site|event|origin|hypocent(?:er|re)|preferred|decimal|dd)\b"
)
"""Words that add nothing to a heading, as in "Station latitude"."""


class Column(NamedTuple):
    """What a heading says: one of the `ROLES`, and a unit. Each is None if it does not say."""

    role: str | None
    unit: str | None
    """Degrees that count west or south are "negated".

    A ground motion in none of `MOTIONS` is "other".
    """


def column_of(heading: str) -> Column:
    """`Vp [km/s]`, `vp_kms` and `P-wave velocity (km s-1)` all give ("vp", "km/s")."""
    # "DepthKm" is two words.
    text = re.sub(r"(?<=[a-z])(?=Km|M$|Ft)", " ", heading[:80]).replace("°", " ")
    text = re.sub("[µμ]", "u", text)
    text = (
        unicodedata.normalize("NFKD", text)
        .replace("\u2212", "-")
        .encode("ascii", "ignore")
        .decode()
        .lower()
    )
    before_brackets = re.sub(r"[(\[].*", "", text)
    text = re.sub(r"[_.,()\[\]]+", " ", text).strip()
    if role := _role(text):
        return Column(role, None)
    for unit, name in _without_unit(text, _MOTION_UNITS):
        if (_role(name) or _role(before_brackets)) in ("noise", "background"):
            is_of_position = not re.search("noise|background|psd", text)  # As in "error (m)".
            return Column(None, None) if is_of_position else Column("background", unit)
    if found := next(_without_unit(text, _UNITS), None):
        unit, name = found
        role = _role(name) or _role(before_brackets)
        return Column(role, _unit_of(role, unit))
    return Column(_role(before_brackets), None)


def _without_unit(text: str, units: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Each of the `units` that a heading holds, with the rest of that heading."""
    for unit, pattern in units:
        # Never the first word, which is the name: "S velocity" is not in seconds.
        if match := re.search(rf"(?<=[ /])(?:in )?(?:{pattern})(?![a-z0-9/])", text):
            yield unit, text[: match.start()] + text[match.end() :]


def _unit_of(role: str | None, unit: str) -> str | None:
    """Two spellings depend on the column: "S" after a latitude is south, and "ms" after a velocity
    is m/s.
    """
    if role == "latitude" and unit == "s":
        return "negated"
    return "m/s" if unit == "ms" and role in ("vp", "vs") else unit or None


def loosely(heading: str) -> Column:
    """For a heading such as `LayerDepth` or `event_lat`, which is known once its filling words are
    gone.
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading[:80]).lower()
    column = column_of(re.sub(_FILLERS, "", spaced).strip())
    return (
        column
        if column.role in ("depth", "elevation", "latitude", "longitude", "vp", "vs")
        else Column(None, None)
    )


def _role(text: str) -> str | None:
    return _ROLE_OF.get(re.sub(r"[^a-z0-9]", "", text))


def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else, such as "[km/s]" or "m a.s.l."."""
    bare = (
        unicodedata.normalize("NFKC", text)
        .strip("()[] ")
        .lower()
        .replace("_", " ")
        .replace("\u2212", "-")
    )
    bare = re.sub(
        r" (?:[ab]\.?m?\.?s\.?l\.?|(?:above|below) sea level)$", "", bare.replace("°", "deg")
    )
    return bare in ("nm", "μm", "nm/s", "μm/s", "db") or any(
        re.fullmatch(pattern, bare) for _, pattern in _UNITS
    )
