"""Whether a table of no known format holds a model, stations or events."""

import re

import numpy as np

from bedcore.arrays import Array
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.heights import EXPLICIT_HEIGHTS

_STATION = r"(?<![a-z])(?:sta|stn|station|receiver|sensor|site)(?:[ _]?(?:name|code|id))?"
"""A heading such as "sta" or "Station Code", which no catalogue of events has."""
_OF_STATIONS = ("channel", "end", "cost", "existing", "background")
"""Roles that none has either."""


def by_header(sheet: Sheet) -> str | None:
    """The kind that the headings point to: "model", "stations" or "events".

    None if they do not tell.
    """
    roles = {column.role for column in sheet.columns}
    headings = [heading.lower() for heading in sheet.header or []]
    words = " ".join(headings).replace("_", " ")
    if roles & {"vp", "vs", "thickness"} or sheet.reading.layout:
        return "model"
    if roles & {"magnitude", "event-type"} or re.search(r"\b(event|evid|origin)", words):
        return "events"
    if roles & {*_OF_STATIONS, *EXPLICIT_HEIGHTS} or any(
        re.fullmatch(_STATION, each) for each in headings
    ):
        return "stations"
    if not roles & {"x", "latitude"}:
        return None
    # Stations have dates too, so a date alone says little.
    named = re.search(r"\b(name|code)", words)
    timed = re.search(r"\b(date)?time\b", words) and "start" not in words
    if not roles & {"depth", "z"}:
        return "events" if timed and "elevation" in roles and not named else "stations"
    dated = timed or re.search(r"\bdate\b", words)
    return (
        "stations"
        if named or "elevation" in roles or ("noise" in roles and not dated)
        else "events"
    )


def _starts_with_dates(sheet: Sheet) -> bool:
    """Year, month and day in columns of their own."""
    year, month, day = (sheet.readable(column) for column in range(3))
    return bool(
        (
            (year > 1800)
            & (year < 2200)
            & np.isin(month, range(1, 13))
            & np.isin(day, range(1, 32))
        ).all()
    )


def _is_profile(depths: Array) -> bool:
    """Whether these could be a 1-D model's depths: in order, and reaching to about zero."""
    in_order = (np.diff(depths) >= 0).all() or (np.diff(depths) <= 0).all()
    return bool(
        in_order
        and (np.abs(depths).min() <= 0.2 * np.ptp(depths) or depths.min() <= 0 <= depths.max())
    )


def _by_texts(texts: list[str]) -> str:
    """From the first row's cells that are no numbers.

    An event has a date, and a station has a code before any date.
    """
    starts_with_code = (
        texts and re.fullmatch(r"\d*[^\W\d].*", texts[0]) and not re.search(r"\d:\d", texts[0])
    )
    dated = any(re.search(r"\d[-/:]\d+[-/:]", text) for text in texts)
    return "events" if dated and not starts_with_code else "stations"


def by_values(sheet: Sheet) -> str:
    """The likeliest kind of a table whose headings do not tell, from the pattern of its cells."""
    text_columns = [column for column in range(sheet.width) if not sheet.is_numeric(column)]
    if sheet.width > 5 and _starts_with_dates(sheet):
        return "events"
    grid_with_axes = sheet.width > 6 and text_columns == [0] and len(sheet.cells[0, 0]) == 0
    if grid_with_axes or (sheet.width > 3 and not text_columns):
        return "model"
    if text_columns or sheet.width == 1:
        return _by_texts([sheet.cells[0, column] for column in text_columns])
    first, second, *others = (sheet.numbers(column, blank=True) for column in range(sheet.width))
    on_a_grid = (
        sheet.width == 3 and max(len(np.unique(first)), len(np.unique(second))) <= len(first) / 2
    )
    # Velocities before the depths are positive and rise with them, which the positions of events do
    # not.
    speeds = (
        first.min() > 0
        and np.all(np.diff(first) > -0.1 * first[1:])
        and first[0] < first[-1] < 10_000
    )
    velocity_first = speeds and any(
        _is_profile(each) and each[0] < each[-1] for each in (second, *others)
    )
    return "model" if on_a_grid or _is_profile(first) or velocity_first else "events"
