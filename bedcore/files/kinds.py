"""Whether a table of no known format holds a model, stations or events."""

import re

import numpy as np

from bedcore.arrays import Array
from bedcore.files.sheet import Sheet

_STATION = r"(?<![a-z])(?:sta|stn|station|receiver|sensor|site)(?:[ _]?(?:name|code|id))?"


def by_header(sheet: Sheet) -> str | None:
    roles = {column.role for column in sheet.columns}
    headings = [heading.lower() for heading in sheet.header or []]
    words = " ".join(headings).replace("_", " ")
    if roles & {"vp", "vs", "thickness"} or sheet.reading.layout:
        return "model"
    if "magnitude" in roles or re.search(r"\b(event|evid|origin)", words):
        return "events"
    if roles & {"channel", "end", "cost", "existing"} or any(re.fullmatch(_STATION, each) for each in headings):
        return "stations"
    if not roles & {"x", "latitude"}:
        return None
    # Stations have dates too, so a date alone says little.
    named, timed = re.search(r"\b(name|code)", words), re.search(r"\b(date)?time\b", words) and "start" not in words
    if not roles & {"depth", "z"}:
        return "events" if timed and "elevation" in roles and not named else "stations"
    dated = timed or re.search(r"\bdate\b", words)
    return "stations" if named or "elevation" in roles or ("noise" in roles and not dated) else "events"


def _starts_with_dates(sheet: Sheet) -> bool:
    """Year, month and day in columns of their own."""
    year, month, day = (sheet.readable(column) for column in range(3))
    return bool(((year > 1800) & (year < 2200) & np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))).all())


def _is_profile(depths: Array) -> bool:
    in_order = (np.diff(depths) >= 0).all() or (np.diff(depths) <= 0).all()
    return bool(in_order and (np.abs(depths).min() <= 0.2 * np.ptp(depths) or depths.min() <= 0 <= depths.max()))


def by_values(sheet: Sheet) -> str:
    words = [column for column in range(sheet.width) if not sheet.is_numeric(column)]
    if sheet.width > 5 and _starts_with_dates(sheet):
        return "events"
    if sheet.width > 3 and (not words or (sheet.width > 6 and words == [0] and len(sheet.cells[0, 0]) == 0)):
        return "model"
    if words or sheet.width == 1:
        # An event has a time of day, and a station has a code before any date.
        texts = [sheet.cells[0, column] for column in words]
        coded = any(re.fullmatch(r"\d*[^\W\d].*", text) and not re.search(r"\d:\d", text) for text in texts[:1])
        return (
            "stations"
            if coded or not words or not any(re.search(r"\d[-/:]\d+[-/:]", text) for text in texts)
            else "events"
        )
    first, second, *others = (sheet.numbers(column, blank=True) for column in range(sheet.width))
    on_a_grid = sheet.width == 3 and max(len(np.unique(first)), len(np.unique(second))) <= len(first) / 2
    # Velocities before the depths are positive and rise with them, which the positions of events do not.
    speeds = first.min() > 0 and np.all(np.diff(first) > -0.1 * first[1:]) and first[0] < first[-1] < 10_000
    velocity_first = speeds and any(_is_profile(each) and each[0] < each[-1] for each in (second, *others))
    return "model" if on_a_grid or _is_profile(first) or velocity_first else "events"
