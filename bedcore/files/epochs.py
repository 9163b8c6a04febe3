"""One row for each open station, from a list that has a row for each channel, epoch or network."""

import datetime
import itertools
import re
from collections import Counter, defaultdict

import dateutil.parser
import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, quoted
from bedcore.files.reading import Reading
from bedcore.files.sheet import BLANKS, Sheet

CLOSED = ("closed", "inactive", "removed", "decommissioned", "retired", "dismantled")
_NO_DATE = (*BLANKS, "nan", "nat", "0", "-1", "open", "present", "now", "current", "ongoing", "active", "no", "false")
_LONG_AGO = (*CLOSED, "yes", "true", "1")


def days(text: str) -> tuple[float, float]:
    """The first and the last day that a date may mean, as ordinals. Infinite for none. Raises ValueError."""
    if text.lower() in _NO_DATE + _LONG_AGO:
        return (np.inf, np.inf) if text.lower() in _NO_DATE else (0, 0)
    if found := re.match(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text) or re.match(r"(\d{4})(\d\d)(\d\d)", text):
        year, month, day = map(int, found.groups())
        return (datetime.date(year, month, day).toordinal(),) * 2 if year else days("")
    if found := re.match(r"(\d{4})[-,:/]?([0-3]\d\d)(?!\d)", text):  # A year, and the day in it.
        return (datetime.date(int(found[1]), 1, 1).toordinal() + int(found[2]) - 1,) * 2
    if found := re.fullmatch(r"(\d{4})(?:[.,]\d+)?", text):
        return datetime.date(int(found[1]), 1, 1).toordinal(), datetime.date(int(found[1]), 12, 31).toordinal()
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):  # A spreadsheet's count of days.
        return (datetime.date(1899, 12, 30).toordinal() + int(text[:5]),) * 2
    # 03/04/2021 may be March or April, and what is left out of a date may be anything.
    extremes = (datetime.datetime(1900, 1, 1), datetime.datetime(9000, 12, 31))
    try:
        either = [
            dateutil.parser.parse(text[:40], default=rest, dayfirst=first, ignoretz=True).toordinal()
            for first, rest in itertools.product((True, False), extremes)
        ]
    except ArithmeticError:
        raise ValueError from None
    return min(either), max(either)


def cut_off(reading: Reading) -> float:
    """The day before which a station must not have closed."""
    if not reading.closed_before:
        return datetime.date.today().toordinal()
    try:
        return 0 if reading.closed_before == "none" else datetime.date.fromisoformat(reading.closed_before).toordinal()
    except ValueError:
        raise InputError(
            f"closed_before must be a day such as 1980-05-18, or none, not {quoted(reading.closed_before)}."
        ) from None


def _column_of_days(sheet: Sheet, column: int | None) -> Array:
    """(rows, 2), as `days` gives. NaN where it is no date."""
    words, known = [""] * len(sheet.cells) if column is None else sheet.words(column), {}
    for word in set(words):
        try:
            known[word] = days(word)
        except ValueError:
            known[word] = (np.nan, np.nan)
    return np.array([known[word] for word in words], float)


def _codes(sheet: Sheet, roles: dict[str, int]) -> list[tuple[str, str]]:
    """Each row's network and station."""
    networks, names = (
        sheet.words(roles[role]) if role in roles else [""] * len(sheet.cells) for role in ("network", "name")
    )
    return [(network, name or f"S{row + 1}") for row, (network, name) in enumerate(zip(networks, names, strict=True))]


def open_rows(sheet: Sheet, roles: dict[str, int]) -> tuple[Array, int, bool]:
    """Which rows are open, how many stations have none, and whether any row gives a day on which it will close."""
    notes, day, ends = sheet.notes, cut_off(sheet.reading), _column_of_days(sheet, roles.get("end"))
    is_open = ends[:, 0] >= day
    if day and (unclear := ~is_open & ~(ends[:, 1] < day)).any():
        row = int(np.argmax(unclear))
        doubt = f"{quoted(sheet.cells[row, roles['end']])} does not tell whether the station has closed."
        doubt = f"{sheet.place(row, roles['end'])}: {doubt} Write it as year-month-day, or keep all stations."
        raise notes.ask(doubt, "closed_before", "none")
    if "status" in roles:
        is_open &= [word.lower() not in CLOSED for word in sheet.words(roles["status"])]
    is_open |= not day
    codes = _codes(sheet, roles)
    closed = len(set(codes) - {code for code, kept in zip(codes, is_open, strict=True) if kept})
    if not is_open.any():
        raise notes.ask(
            f"all its {closed:,} stations have closed. They can be kept all the same.", "closed_before", "none"
        )
    if closed:
        notes.assume(f"{closed:,} closed station(s) are left out. The reading option closed_before can keep them.")
    return is_open, closed, bool(day and np.isfinite(ends[is_open, 0]).any())


def _preference(sheet: Sheet, roles: dict[str, int], depth: Array) -> Array:
    """The rows, best first: seismometers, then the epoch in force, then the deepest of its sensors."""
    channels = sheet.words(roles["channel"]) if "channel" in roles else [""] * len(depth)
    # A channel's second letter is its instrument: seismometers and geophones, then accelerometers.
    instrument = [0 if len(code) != 3 or code[1] in "HLP" else 1 if code[1] in "NG" else 2 for code in channels]
    start, end = (np.nan_to_num(_column_of_days(sheet, roles.get(role))[:, 0], posinf=0) for role in ("start", "end"))
    end[(end == 0) | (end >= datetime.date.today().toordinal())] = np.inf
    ties = [-start, -np.nan_to_num(depth)][:: 1 if "channel" in roles else -1]
    return np.lexsort(np.array([*ties, end if cut_off(sheet.reading) else -end, instrument]))


def one_each(sheet: Sheet, roles: dict[str, int], plan: Array, depth: Array) -> tuple[list[int], list[str]]:
    """A row and a name for each station, in the file's order."""
    codes, rows_of = _codes(sheet, roles), defaultdict[tuple[str, str], list[int]](list)
    places = list(map(tuple, np.column_stack([plan, np.nan_to_num(depth)]).tolist()))
    for row in _preference(sheet, roles, depth).tolist():
        rows_of[codes[row]].append(row)
    for (_, name), rows in () if roles.keys() & {"channel", "start", "end"} else rows_of.items():
        if moved := [row for row in rows if places[row] != places[rows[0]]]:
            first, second = sorted(sheet.lines[[rows[0], moved[0]]])
            raise sheet.notes.fault(
                f"lines {first} and {second} both name a station {quoted(name)}, at different places."
            )
    # A station that two networks share is one station.
    shared = {(name, places[rows[0]]): rows[0] for (_, name), rows in reversed(rows_of.items())}
    chosen = sorted(shared.values(), key=lambda row: min(rows_of[codes[row]]))
    if len(chosen) < len(codes):
        sheet.notes.assume(
            f"{len(codes):,} rows are {len(chosen):,} station(s). Of a station's channels and epochs, "
            "the deepest seismometer in use is taken."
        )
    uses = Counter(codes[row][1] for row in chosen)
    return chosen, [".".join(filter(None, codes[row])) if uses[codes[row][1]] > 1 else codes[row][1] for row in chosen]
