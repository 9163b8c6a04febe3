"""One row for each open station, from a list that has a row for each channel, epoch or network."""

import datetime
import itertools
import re
from collections import Counter, defaultdict

import dateutil.parser
import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, count_of, quoted
from bedcore.files.reading import Reading
from bedcore.files.sheet import BLANKS, Sheet

CLOSED = ("closed", "inactive", "removed", "decommissioned", "retired", "dismantled")
"""The words by which a column of status says that a station no longer records."""
_NO_DATE = (
    *BLANKS,
    "nan",
    "nat",
    "0",
    "-1",
    "open",
    "present",
    "now",
    "current",
    "ongoing",
    "active",
    "no",
    "false",
)
"""What lists write in place of the closing day of a station that is still open."""
_LONG_AGO = (*CLOSED, "yes", "true", "1")
"""What they write for one that has closed, on a day that they do not give."""


def _only(day: float) -> tuple[float, float]:
    return day, day


def days(text: str) -> tuple[float, float]:
    """The first and the last day that a date may mean, as ordinals.

    Infinite for none. Raises ValueError.
    """
    if text.lower() in _NO_DATE:
        return _only(np.inf)
    if text.lower() in _LONG_AGO:
        return _only(0)
    if found := re.match(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text) or re.match(
        r"(\d{4})(\d\d)(\d\d)", text
    ):
        year, month, day = map(int, found.groups())
        return _only(datetime.date(year, month, day).toordinal() if year else np.inf)
    if found := re.match(r"(\d{4})[-,:/]?([0-3]\d\d)(?!\d)", text):
        year, day_of_year = map(int, found.groups())
        return _only(datetime.date(year, 1, 1).toordinal() + day_of_year - 1)
    if found := re.fullmatch(r"(\d{4})(?:[.,]\d+)?", text):
        year = int(found[1])
        return datetime.date(year, 1, 1).toordinal(), datetime.date(year, 12, 31).toordinal()
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):  # A spreadsheet's count of days.
        return _only(datetime.date(1899, 12, 30).toordinal() + int(text[:5]))
    # 03/04/2021 may be March or April, and what is left out of a date may be anything.
    extremes = (datetime.datetime(1900, 1, 1), datetime.datetime(9000, 12, 31))
    try:
        either = [
            dateutil.parser.parse(
                text[:40], default=rest, dayfirst=first, ignoretz=True
            ).toordinal()
            for first, rest in itertools.product((True, False), extremes)
        ]
    except ArithmeticError:
        raise ValueError from None
    return min(either), max(either)


def cut_off(reading: Reading) -> float:
    """The day, as an ordinal, before which a station must not have closed.

    It is 0 if all are to be kept.
    """
    if not reading.closed_before:
        return datetime.date.today().toordinal()
    try:
        return (
            0
            if reading.closed_before == "none"
            else datetime.date.fromisoformat(reading.closed_before).toordinal()
        )
    except ValueError:
        raise InputError(
            "closed_before must be a day such as 1980-05-18, or none, not "
            f"{quoted(reading.closed_before)}."
        ) from None


def _column_of_days(sheet: Sheet, column: int | None) -> Array:
    """(rows, 2), as `days` gives. NaN where it is no date."""
    words = [""] * len(sheet.cells) if column is None else sheet.words(column)
    known = {}
    for word in set(words):
        try:
            known[word] = days(word)
        except ValueError:
            known[word] = (np.nan, np.nan)
    return np.array([known[word] for word in words], float)


def _codes(sheet: Sheet, roles: dict[str, int]) -> list[tuple[str, str]]:
    """Each row's network and station."""
    networks, names = (
        sheet.words(roles[role]) if role in roles else [""] * len(sheet.cells)
        for role in ("network", "name")
    )
    return [
        (network, name or f"S{row + 1}")
        for row, (network, name) in enumerate(zip(networks, names, strict=True))
    ]


def open_rows(sheet: Sheet, roles: dict[str, int]) -> tuple[Array, int, bool]:
    """Which rows are open, how many stations have none, and whether any row gives a day on which it
    will close.
    """
    notes = sheet.notes
    day = cut_off(sheet.reading)
    earliest_end, latest_end = _column_of_days(sheet, roles.get("end")).T
    is_open = earliest_end >= day
    unclear = ~is_open & ~(latest_end < day)
    if day and unclear.any():
        row = int(np.argmax(unclear))
        doubt = (
            f"{quoted(sheet.cells[row, roles['end']])} does not tell whether the station has "
            "closed."
        )
        doubt = (
            f"{sheet.place(row, roles['end'])}: {doubt} Write it as year-month-day, or keep all "
            "stations."
        )
        raise notes.ask(doubt, "closed_before", "none")
    if "status" in roles:
        is_open &= [word.lower() not in CLOSED for word in sheet.words(roles["status"])]
    is_open |= not day
    codes = _codes(sheet, roles)
    closed = len(set(codes) - {code for code, kept in zip(codes, is_open, strict=True) if kept})
    if not is_open.any():
        raise notes.ask(
            f"all its {closed:,} stations have closed. They can be kept all the same.",
            "closed_before",
            "none",
        )
    if closed:
        are_closed = count_of(closed, "closed station is", "closed stations are")
        notes.warn(f"{are_closed} left out.", "The reading option closed_before can keep them.")
    return is_open, closed, bool(day and np.isfinite(earliest_end[is_open]).any())


def _instrument_rank(channel: str) -> int:
    """By a SEED channel code's second letter: 0 for seismometers and geophones, 1 for
    accelerometers, 2 for others.
    """
    if len(channel) != 3 or channel[1] in "HLP":
        return 0
    return 1 if channel[1] in "NG" else 2


def _preference(sheet: Sheet, roles: dict[str, int], depth: Array) -> Array:
    """The rows, best first: seismometers, then the epoch in force, then the deepest of its
    sensors.
    """
    channels = sheet.words(roles["channel"]) if "channel" in roles else [""] * len(depth)
    instrument = [_instrument_rank(channel) for channel in channels]
    start, end = (
        np.nan_to_num(_column_of_days(sheet, roles.get(role))[:, 0], posinf=0)
        for role in ("start", "end")
    )
    end[(end == 0) | (end >= datetime.date.today().toordinal())] = np.inf
    # Of the epochs still open on a past day, the first to end was in force then. With no such day,
    # the last is taken.
    epoch = end if cut_off(sheet.reading) else -end
    newest = -start
    deepest = -np.nan_to_num(depth)
    ties = [newest, deepest] if "channel" in roles else [deepest, newest]
    return np.lexsort(np.array([*ties, epoch, instrument]))  # The last key counts most.


def one_each(
    sheet: Sheet, roles: dict[str, int], plan: Array, depth: Array
) -> tuple[list[int], list[str]]:
    """A row and a name for each station, in the file's order."""
    codes = _codes(sheet, roles)
    rows_of = defaultdict[tuple[str, str], list[int]](list)
    places = list(map(tuple, np.column_stack([plan, np.nan_to_num(depth)]).tolist()))
    for row in _preference(sheet, roles, depth).tolist():
        rows_of[codes[row]].append(row)
    may_move = bool(roles.keys() & {"channel", "start", "end"})
    for (_, name), rows in rows_of.items():
        moved = [row for row in rows if places[row] != places[rows[0]]]
        if moved and not may_move:
            first, second = sorted(sheet.lines[[rows[0], moved[0]]])
            raise sheet.notes.fault(
                f"lines {first} and {second} both name a station {quoted(name)}, at different "
                "places."
            )
    # A station that two networks share is one station.
    shared = {(name, places[rows[0]]): rows[0] for (_, name), rows in reversed(rows_of.items())}
    chosen = sorted(shared.values(), key=lambda row: min(rows_of[codes[row]]))
    if len(chosen) < len(codes):
        sheet.notes.assume(
            f"{len(codes):,} rows are {count_of(len(chosen), 'station')}. Of a station's channels "
            "and epochs, the deepest seismometer in use is taken."
        )
    # The network's code is added only where two stations would otherwise have one name.
    chosen_codes = [codes[row] for row in chosen]
    uses = Counter(name for _, name in chosen_codes)
    return chosen, [
        f"{network}.{name}" if network and uses[name] > 1 else name
        for network, name in chosen_codes
    ]
