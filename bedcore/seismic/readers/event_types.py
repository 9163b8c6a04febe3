"""Which rows of a catalogue are events that a network is meant to locate, by the types that the
agency gave them.
"""

import re

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import count_of
from bedcore.files.sheet import Sheet

WITHDRAWN = re.compile(r"not.?existing|deleted|duplicate|rejected", re.IGNORECASE)
"""The type or status of an event that its agency has taken back."""
BLAST = re.compile(
    r"blast|explosion|quarry|detonation|nuclear|road.?cut|\bshot\b|^(?:qb|ex|nt|sh|px|[ks][mxn]|kh)$",
    re.IGNORECASE,
)
"""The type of one that was set off. The codes are those of the ANSS and of the ISC."""
FOREIGN = re.compile(
    r"outside.{0,4}network|(?:not.?|un)locat|teleseism|crash|sonic|acoustic.?noise|thunder|atmospheric|meteor|rocket"
    r"|aircraft|artillery|building.?collapse|^(?:noise|false(?:.?\w+)?|ts|th)$",
    re.IGNORECASE,
)
"""That of one which is no seismic source of the region, or whose location means nothing.

Most are QuakeML's.
"""
SURFACE = re.compile(
    r"slide|avalanche|rock.?fall|(?:ice|frost).?quake|calving|^(?:ls|rs|av)$", re.IGNORECASE
)
"""That of a natural source at the surface. Most networks are not built for them, but some are."""
_HEADING = re.compile(
    r"(?i)^\W*(?:(?:event|ev|source)[\W_]*)?(?:type|class(?:ification)?|category|label)\W*$"
)
"""Of a column of types, besides the headings that have the role of one."""


def _types(sheet: Sheet) -> list[list[str]]:
    """The cells of each column that may give a type or a status."""
    headings = sheet.header or [""] * sheet.width
    columns = []
    for column, (role, _) in enumerate(sheet.columns):
        if role in ("event-type", "status") or (
            not sheet.reading.columns and _HEADING.match(headings[column])
        ):
            columns.append(sheet.cells[:, column].tolist())
    return columns


def _matching(columns: list[list[str]], pattern: re.Pattern[str]) -> Array:
    """A mask of the rows that have a word which matches the `pattern`."""
    found = np.zeros(len(columns[0]), bool)
    for words in columns:
        if matches := {word for word in set(words) if pattern.search(word)}:
            found |= [word in matches for word in words]
    return found


def _report(sheet: Sheet, counted: str, option: str, is_kept: bool) -> None:
    if is_kept:
        sheet.notes.warn(
            f"{counted}, and are kept.",
            f"To leave them out, set the reading option {option} to skip.",
        )
    else:
        sheet.notes.warn(
            f"{counted}, and are left out.",
            f"To use them, set the reading option {option} to keep.",
        )


def wanted(sheet: Sheet) -> Sheet:
    """Without the events that were withdrawn, blasts, and others that are no earthquakes.

    Each kind is counted.

    A catalogue of nothing but blasts, or but landslides, is meant as it is.
    """
    reading = sheet.reading
    notes = sheet.notes
    types = _types(sheet)
    if not types:
        return sheet
    left_out = _matching(types, WITHDRAWN) & (reading.withdrawn != "keep")
    if left_out.any():
        marked = count_of(left_out.sum(), "event is", "events are")
        notes.warn(f"{marked} marked as not existing or withdrawn, and left out.")
    listed = np.count_nonzero(~left_out)
    is_blast = _matching(types, BLAST) & ~left_out
    is_foreign = _matching(types, FOREIGN) & ~left_out & ~is_blast
    is_surface = _matching(types, SURFACE) & ~left_out & ~is_blast & ~is_foreign
    quakes = np.count_nonzero(~(left_out | is_blast | is_foreign | is_surface))

    keeps_blasts = reading.blasts == "keep" if reading.blasts else not (quakes or is_surface.any())
    if is_blast.any():
        _report(
            sheet, f"{is_blast.sum():,} of the {listed:,} events are blasts", "blasts", keeps_blasts
        )
        left_out |= is_blast & (not keeps_blasts)
    if is_foreign.any():
        counted = (
            f"{is_foreign.sum():,} of the {listed:,} events are not locatable, not local or not "
            "seismic"
        )
        _report(sheet, counted, "other_types", reading.other_types == "keep")
        left_out |= is_foreign & (reading.other_types != "keep")
    if is_surface.any():
        counted = (
            f"{is_surface.sum():,} of the {listed:,} events are slides, avalanches or icequakes"
        )
        keeps_surface = (
            reading.other_types == "keep" if reading.other_types else is_surface.sum() > quakes
        )
        if keeps_surface and quakes and not reading.other_types:
            notes.defer(
                notes.ask(
                    f"{counted}. Is the network meant to locate them?",
                    "other_types",
                    "keep",
                    "skip",
                )
            )
        _report(sheet, counted, "other_types", keeps_surface)
        left_out |= is_surface & (not keeps_surface)
    if left_out.all():
        raise notes.fault(f"none of its events is left. {' '.join(notes.assumptions[-1:])}")
    return sheet.only(~left_out) if left_out.any() else sheet
