"""Lists of stations."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import count_of, quoted
from bedcore.files.reading import DECIBELS, MOTIONS, SIGNAL_FREQUENCY, TIMES
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers import epochs, outliers
from bedcore.seismic.readers.heights import EXPLICIT_HEIGHTS, heights_of
from bedcore.seismic.readers.points import MISSING, VERTICAL, Points, plan_of, roles_of

EXISTING = (
    "existing",
    "exists",
    "installed",
    "fixed",
    "permanent",
    "active",
    "current",
    "operational",
    "open",
)
"""The words of a status column for a station that already records, and so is part of every
design.
"""
CANDIDATE = ("candidate", "planned", "proposed", "new", "possible", "potential", "", *epochs.CLOSED)
"""Those for a site that a design may choose.

A closed station that is kept could be opened again.
"""
SEISMOMETER_WORDS = (
    "seismometer",
    "station",
    "single",
    "node",
    "geophone",
    "broadband",
    "accelerometer",
    "obs",
)
FIBRE_WORDS = ("fibre", "fiber", "das", "cable")
"""With "array", the words by which a column such as "type" says what instrument a row is."""
_ARRAY = re.compile("(?<![a-z])arrays?(?![a-z])")
_NOT_SEISMIC = re.compile("infraso|microbarom|microphone")
_SEISMIC = re.compile("seis|geophone|broadband|accelero")
YES, NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
"""What a column that is itself headed "existing" may hold too."""
FINEST_PICK = 1e-6
"""Seconds. A noise level below this is more likely the ground's motion in metres."""
USUAL_DECIBELS = (-220, -30)
"""The ground's noise power lies between these.

Peterson's (1993) low and high noise models are −167 and −97 at 5 Hz.
"""


def amplitude_of(decibels: Array) -> Array:
    """Nanometres, from the power of the ground's acceleration: 3.75 √(power × Δf) / (2πf)²
    (Möllhoff and others 2019).

    The band Δf is half an octave about the `SIGNAL_FREQUENCY` f.
    """
    band = SIGNAL_FREQUENCY * (2**0.25 - 2**-0.25)
    return 1e9 * 3.75 * np.sqrt(10 ** (decibels / 10) * band) / (2 * np.pi * SIGNAL_FREQUENCY) ** 2


def _median_of_given(values: Array) -> float | None:
    given = values[~np.isnan(values)]
    return float(np.median(given)) if len(given) else None


@dataclass(frozen=True, eq=False)
class Stations(Points):
    """Stations and candidate sites, one row for each.

    `existing` is True for those that already record.
    """

    ground: Array
    """The depth of the ground or seabed at each, in metres.

    NaN where the file gives no elevation.
    """
    burial: Array
    """Metres below the ground. It places a station whose `depth` is NaN."""
    names: list[str]
    existing: Array
    noise: Array
    """Seconds; NaN where none is given."""
    background: Array
    """Nanometres; NaN where none is given."""
    cost: Array
    arrays: Array
    """True for an array, and False for a single seismometer."""
    pooled: Array
    """How many stations of its own quality each stands for.

    It is 1 unless a long list has been thinned.
    """
    closed: int = 0
    """How many were left out."""
    closing: bool = False
    """Whether any has a day on which it will close."""
    datum_is_guessed: bool = False
    """Whether a route's depths count from sea level only because nothing says otherwise."""

    @classmethod
    def existing_at(cls, places: Array, names: list[str]) -> "Stations":
        """Existing stations at `places` (count, 3): east, north and depth in metres, with NaN for
        on the ground.
        """
        count = len(names)
        unknown = {name: np.full(count, np.nan) for name in ("ground", "noise", "background")}
        zero = {name: np.zeros(count) for name in ("burial", "cost")}
        given: dict[str, Any] = (
            unknown | zero | {"arrays": np.zeros(count, bool), "pooled": np.ones(count)}
        )
        return cls(
            places[:, :2], False, places[:, 2], names=names, existing=np.ones(count, bool), **given
        )

    @classmethod
    def empty(cls) -> "Stations":
        """A list of no stations, on a map in metres."""
        return cls.existing_at(np.empty((0, 3)), [])

    @property
    def relative_noise(self) -> Array:
        """Each station's noise as a multiple of `typical_noise`. It is 1 where none is given."""
        return np.nan_to_num(self.noise / (self.typical_noise or 1), nan=1.0)

    @property
    def typical_noise(self) -> float | None:
        """The median, in seconds, if any station has a noise level."""
        return _median_of_given(self.noise)

    @property
    def typical_background(self) -> float | None:
        """The median, in nanometres, if any station has a background."""
        return _median_of_given(self.background)

    def only(self, rows: Array | list[int]) -> "Stations":
        """The stations at these indices, in that order."""
        arrays = {
            name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, names=[self.names[row] for row in rows], **arrays)  # type: ignore[arg-type]


def instruments_of(sheet: Sheet) -> tuple[list[str], int | None]:
    """Each row's word for its instrument, and their column.

    The heading "type" may also stand over a status.
    """
    for column, (role, _) in enumerate(sheet.columns):
        if role in ("status", "instrument") and not sheet.reading.types:
            words = [word.lower() for word in sheet.words(column)]
            words = [
                "array" if _ARRAY.search(word) and not _NOT_SEISMIC.search(word) else word
                for word in words
            ]
            if set(words) & {"array", *SEISMOMETER_WORDS, *FIBRE_WORDS}:
                return words, column
    return [""] * len(sheet.cells), None


def rows_of_fibre(sheet: Sheet) -> Array:
    """A mask of those whose instrument is a fibre.

    An exported design has one for each corner, among its stations.
    """
    return np.isin(instruments_of(sheet)[0], FIBRE_WORDS)


def _arrays(sheet: Sheet) -> Array:
    """A mask of the rows that are arrays.

    Unknown instruments are named, since one may be a misspelt array.
    """
    words, _ = instruments_of(sheet)
    others = set(words) - {"array", *SEISMOMETER_WORDS, *EXISTING, *CANDIDATE}
    if unknown := sorted(word for word in others if not _NOT_SEISMIC.search(word)):
        marks = ", ".join(map(quoted, unknown[:5]))
        sheet.notes.warn(
            f"Rows marked {marks} count as single seismometers.", "For an array, write array."
        )
    return np.array(words, str) == "array"


def _without_fibres(sheet: Sheet) -> Sheet:
    is_fibre = rows_of_fibre(sheet)
    if is_fibre.all() and len(is_fibre):
        raise sheet.notes.fault(
            "it lists only fibre. Give it as a fibre's route, and not as stations."
        )
    if not is_fibre.any():
        return sheet
    of_fibre = count_of(is_fibre.sum(), "row of fibre is", "rows of fibre are")
    sheet.notes.warn(f"{of_fibre} left out.", "To use them, give this file as fibre too.")
    return sheet.only(~is_fibre)


def _without_infrasound(sheet: Sheet) -> Sheet:
    """Without the rows whose type names only an instrument for sound in the air, which picks no P
    or S.
    """
    is_deaf = np.zeros(len(sheet.cells), bool)
    for column, (role, _) in enumerate(sheet.columns):
        if role in ("status", "instrument") and not sheet.reading.types:
            words = [word.lower() for word in sheet.words(column)]
            is_deaf |= [
                bool(_NOT_SEISMIC.search(word)) and not _SEISMIC.search(word) for word in words
            ]
    if not is_deaf.any():
        return sheet
    if sheet.reading.checks or is_deaf.all():
        sheet.notes.doubt(
            "Rows of infrasound count as seismometers, and not as arrays.",
            "Remove any that are neither.",
        )
        return sheet
    of_infrasound = count_of(is_deaf.sum(), "row of infrasound is", "rows of infrasound are")
    sheet.notes.warn(
        f"{of_infrasound} left out, from {sheet.first_of(is_deaf)}.",
        "To count them as seismometers, set the reading option checks to skip.",
    )
    return sheet.only(~is_deaf)


def _doubt_fillers(sheet: Sheet, roles: dict[str, int]) -> None:
    """Names a number such as 9999 that stands out of its column.

    Nothing says what the station's true one is.
    """
    for role in ("x", "y", "longitude", *VERTICAL, *EXPLICIT_HEIGHTS, "noise", "background"):
        if role not in roles:
            continue
        values = sheet.readable(roles[role])
        is_filler = outliers.fillers(values)
        if role in (*VERTICAL, *EXPLICIT_HEIGHTS):
            # A hill may well be 99 m high, and a mountain 999 m.
            is_filler &= (values < 0) | (values > 1000)
        if role in (*EXPLICIT_HEIGHTS, "background"):  # These are read as empty.
            is_filler &= ~np.isin(values, MISSING)
        if is_filler.any():
            row = int(np.argmax(is_filler))
            cells_seem = count_of(is_filler.sum(), "cell seems", "cells seem")
            sheet.notes.doubt(
                f"{cells_seem} to hold a filler, from {sheet.place(row, roles[role])}: "
                f"{quoted(sheet.cells[row, roles[role]])}.",
                "Give the true value, or remove it.",
            )


def _with_instruments(sheet: Sheet, roles: dict[str, int]) -> dict[str, int]:
    """The `roles`, with the column of instruments as "instrument".

    It is a status too if it holds one, as "planned".
    """
    words, column = instruments_of(sheet)
    if column is None:
        return roles
    statuses = [
        index
        for index, (role, _) in enumerate(sheet.columns)
        if role == "status" and index != column
    ]
    if any(word and word in (*EXISTING, *CANDIDATE) for word in set(words)):
        statuses.append(column)
    others = {role: index for role, index in roles.items() if role != "status"}
    return others | {"instrument": column} | ({"status": statuses[0]} if statuses else {})


def _warn_of_overruled(sheet: Sheet, column: int, status: str) -> None:
    """Names the words in a `column` of status that say something other than the `status` that all
    rows are given.
    """
    stated = {word.lower() for word in sheet.cells[:, column].tolist()}
    if others := sorted(stated - set(EXISTING if status == "existing" else CANDIDATE)):
        marks = ", ".join(map(quoted, others[:5]))
        finding = f"Rows marked {marks} are taken as {status} ones too."
        advice = "Remove any that are not."
        sheet.notes.warn(finding, advice)
        if len(stated) > 1 and not sheet.reading.status:
            sheet.notes.defer(sheet.notes.ask(f"{finding} {advice}", "status", status))


def _existing(sheet: Sheet, roles: dict[str, int], unstated: str, of_all: str | None) -> Array:
    role = next((role for role in ("existing", "status") if role in roles), None)
    if of_all or role is None:
        status = of_all or unstated
        sheet.notes.assume(f"All stations are taken as {status} ones.")
        if role == "status":
            _warn_of_overruled(sheet, roles[role], status)
        return np.full(len(sheet.cells), status == "existing")
    # A column "installed" may hold the day.
    words = [
        "installed" if re.search(r"\b(?:19|20)\d\d", word) else word.lower()
        for word in sheet.words(roles[role])
    ]
    if roles[role] == roles.get("instrument"):
        words = [word if word in EXISTING + CANDIDATE else "" for word in words]
    words = [word or (unstated if role == "status" else "") for word in words]
    yes, no = (EXISTING + YES, CANDIDATE + NO) if role == "existing" else (EXISTING, CANDIDATE)
    if not (known := np.isin(words, yes + no)).all():
        row = int(np.argmin(known))
        doubt = (
            f"{sheet.place(row, roles[role])}: {quoted(words[row])} is neither existing nor "
            "candidate."
        )
        raise sheet.notes.ask(
            f"{doubt} Change it, or say what all the stations are.",
            "status",
            "existing",
            "candidate",
        )
    return np.isin(words, yes)


def _background_unit(sheet: Sheet, column: int) -> str:
    """The column's own, or else the ground motion that the user chose, or else nanometres."""
    chosen = sheet.reading.noise_unit
    if unit := sheet.unit(column) or (chosen if chosen in (*MOTIONS, DECIBELS) else None):
        return unit
    sheet.notes.warn(
        "The background is taken to be in nanometres.",
        "If it is not, set the reading option noise_unit.",
    )
    return "nm"


def _noise_unit(sheet: Sheet, column: int, levels: Array) -> str:
    """The column's own or the user's.

    Otherwise seconds, if the `levels` could be a pick's error in seconds.
    """
    notes = sheet.notes
    if unit := sheet.unit(column, sheet.reading.noise_unit):
        return unit
    greatest = np.nanmax(levels, initial=0)
    subject = f"a noise of {greatest:g} in column {column + 1}"
    if greatest >= 1:
        doubt = f"{subject} may be seconds or milliseconds, or the ground's motion."
        raise notes.ask(doubt, "noise_unit", "s", "ms", "nm")
    if 0 < greatest < FINEST_PICK:
        raise notes.ask(
            f"{subject} may be seconds, or the ground's motion.", "noise_unit", "s", "m", "m/s"
        )
    if greatest:
        notes.warn(
            "The noise is taken as a pick's error in seconds.",
            "If it is not, set the reading option noise_unit.",
        )
    return "s"


def _from_decibels(sheet: Sheet, column: int, levels: Array) -> Array:
    """Backgrounds in nanometres, or NaN if these cannot be the power of an acceleration."""
    low, high = USUAL_DECIBELS
    unused = f"The noise in column {column + 1} is not used"
    if sheet.reading.decibels:
        sheet.notes.warn(f"{unused}, by choice.", "To use it, clear the reading option decibels.")
        return np.full(len(levels), np.nan)
    if ((levels < low) | (levels > high)).any():
        sheet.notes.warn(f"{unused}: it is not from {low} to {high} dB.")
        return np.full(len(levels), np.nan)
    sheet.notes.warn(
        f"Column {column + 1} is taken as the power of the ground's acceleration at "
        f"{SIGNAL_FREQUENCY:g} Hz, in dB above 1 (m/s²)²/Hz. It is each station's background, "
        "which decides what a network detects."
    )
    return amplitude_of(levels)


def _noise_levels(sheet: Sheet, roles: dict[str, int]) -> tuple[Array, Array]:
    """The picks' errors in seconds and the backgrounds in nanometres.

    The unit decides which a column holds.
    """
    errors = backgrounds = np.full(len(sheet.cells), np.nan)
    for role in (role for role in ("noise", "background") if role in roles):
        column = roles[role]
        if role == "noise":
            levels = sheet.finite(column, blank=True)
            unit = _noise_unit(sheet, column, levels)
        else:
            levels = sheet.optional(column, (0, *MISSING))
            unit = _background_unit(sheet, column)
        if unit == DECIBELS:
            backgrounds = np.where(
                np.isnan(backgrounds), _from_decibels(sheet, column, levels), backgrounds
            )
            continue
        if unit not in TIMES | MOTIONS or (role == "background" and (levels < 0).any()):
            sheet.notes.warn(
                f"The noise in column {column + 1} is not used.",
                "Give it in nm, in dB or in seconds.",
            )
            continue
        sheet.require(~(levels <= 0), column, "is not a noise level above zero")
        if unit in TIMES:
            errors = levels / TIMES[unit]
        else:
            backgrounds = levels * MOTIONS[unit]
            converted = f", at {SIGNAL_FREQUENCY:g} Hz" if unit.endswith("/s") else ""
            sheet.notes.warn(
                f"Column {column + 1} is ground motion in {unit}{converted}. It is each station's "
                "background, which decides what a network detects, and is no pick error."
            )
    return errors, backgrounds


def _placed(sheet: Sheet, roles: dict[str, int]) -> Sheet:
    """Without the stations at 0°N 0°E, which stands for nowhere."""
    if "latitude" not in roles:
        return sheet
    degrees = np.column_stack([sheet.finite(roles["longitude"]), sheet.finite(roles["latitude"])])
    nowhere = np.abs(degrees).max(axis=1) == 0
    if nowhere.all():
        cause = "the stations have no positions: they all lie at latitude 0 and longitude 0."
        if len(nowhere) > 1:
            raise sheet.notes.fault(f"{cause} Give their degrees, or a table of x and y in metres.")
        sheet.notes.warn(f"Perhaps {cause}")
    elif nowhere.any() and np.abs(degrees[~nowhere]).max(axis=1).min() > 1:
        first = sheet.first_of(nowhere)
        unplaced = count_of(
            nowhere.sum(),
            "row has no position but 0°N 0°E, and is",
            "rows have no position but 0°N 0°E, and are",
        )
        sheet.notes.warn(f"{unplaced} left out, from {first}.")
        return sheet.only(~nowhere)
    return sheet


def read_stations(sheet: Sheet, unstated: str = "candidate", of_all: str | None = None) -> Stations:
    """One entry for each open station of a table, in metres and seconds.

    `unstated` is the status of a station that has none: "candidate" or "existing". `of_all` is that
    of every station, whatever the table or the reading option says.
    """
    wanted = (
        f"{' '.join(EXPLICIT_HEIGHTS)} noise background cost status existing network channel start "
        "end"
    )
    sheet = _without_infrasound(_without_fibres(sheet))
    roles = _with_instruments(sheet, roles_of(sheet, "stations", wanted))
    sheet.note_unused(roles.values())
    is_open, closed, closing = epochs.open_rows(sheet, roles)
    sheet = _placed(sheet if is_open.all() else sheet.only(is_open), roles)
    count = len(sheet.cells)
    plan, plan_unit = plan_of(sheet, roles)
    if "name" in roles:
        totals = np.array(
            [name.lower() in ("total", "totals", "sum") for name in sheet.words(roles["name"])]
        )
        sheet.require(~totals, roles["name"], "looks like a row of totals. Remove it")
    _doubt_fillers(sheet, roles)
    noise, background = _noise_levels(sheet, roles)
    cost = (
        np.nan_to_num(sheet.finite(roles["cost"], blank=True))
        if "cost" in roles
        else np.zeros(count)
    )
    sheet.require(cost >= 0, roles.get("cost", 0), "is a negative cost")
    depth, ground, burial = heights_of(sheet, roles, plan_unit)
    rows, names = epochs.one_each(sheet, roles, plan, np.where(np.isnan(depth), burial, depth))
    existing = _existing(sheet, roles, unstated, of_all or sheet.reading.status)
    arrays = _arrays(sheet)
    if arrays[rows].any():
        are_arrays = count_of(arrays[rows].sum(), "station is an array", "stations are arrays")
        sheet.notes.assume(f"{are_arrays}, which only a network tells from the others.")
    further = existing, noise, background, cost, arrays, np.ones(count)
    every = Stations(plan, plan_unit is None, depth, ground, burial, [""] * count, *further)
    return replace(every.only(rows), names=names, closed=closed, closing=closing)
