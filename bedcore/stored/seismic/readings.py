"""Saved sites whose files were read by other rules than today's.

Each file gets the reading options under which today's readers give what was saved. Misreadings stay
corrected.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bedcore.caveats import of_inputs
from bedcore.errors import InputError
from bedcore.files import xlsx
from bedcore.files.archives import every_file, unpack
from bedcore.files.file import File
from bedcore.files.reading import DECIBELS, LENGTHS, SEVERAL_FILES, Notes, QuestionError
from bedcore.files.sheet import Sheet
from bedcore.seismic.network.scenario import SHARP_DETECTION, Network
from bedcore.seismic.network.velocities import PERCENTAGE
from bedcore.seismic.readers.contents import READERS, TABLE, Opened, events_of, stations_of
from bedcore.seismic.readers.members import filled_worksheets
from bedcore.seismic.readers.points import LIKELY_KM, VERTICAL, Points, size_of
from bedcore.seismic.readers.stations import instruments_of
from bedcore.seismic.readers.velocities import extent
from bedcore.seismic.site import Site
from bedcore.seismic.sites.inputs import Inputs, SectionGeometry, Source
from bedcore.seismic.sites.pooling import MAX_EXISTING
from bedcore.stored.document import FORMAT
from bedcore.stored.seismic.encodings import as_formerly_decoded

NEW_QUESTIONS = ("formulas", "line", "speed_unit", "closed_before", "sheet")
"""The reading options that format 1 never asked about, so that its files hold no answer."""
UNITS_AS_SAVED = (
    "A file's positions have no unit, and look like degrees or metres. They are kept as they were "
    "read when this scenario was saved, since its own positions depend on that. To read them anew, "
    "clear the option length_unit."
)
"""The warning that goes with `with_units_by_size`."""


def _variants(source: Source) -> Iterator[Source]:
    """Format 1 knew few formats, and read hidden worksheets."""
    yield source
    yield source.but(format=TABLE)
    with contextlib.suppress(InputError):
        file = File(unpack(source.upload), source.reading, Notes(""))
        yield from (
            source.but(sheet=name)
            for name, sheet in xlsx.worksheets(file).items()
            if not sheet.visible
        )


def _readable(source: Source, part: str) -> tuple[Source, Opened, Any]:
    """The source with the options that make it readable, as opened, and as read.

    Of each question that is new, the first answer is what format 1 assumed.
    """
    for variant in _variants(source):
        for _ in range(4):
            try:
                opened = variant.opened(part)
                return variant, opened, READERS[part](opened)
            except QuestionError as question:
                if question.key not in NEW_QUESTIONS or not question.answers:
                    break
                variant = variant.but(**next(iter(question.answers.values())))
            except InputError:
                break
    raise InputError(f"{source.upload.name} cannot be read.")


def _unit(size: float, scale: float) -> str:
    """Format 1 chose the unit that made a file's lengths comparable with the model's."""
    return "km" if 0 < size < min(scale / 30, 700) else "m"


def _points(source: Source, part: str) -> Points:
    return (stations_of if part == "stations" else events_of)(source.opened(part))


def _same_places(one: Points, other: Points) -> bool:
    return np.array_equal(one.plan, other.plan) and np.array_equal(
        one.depth, other.depth, equal_nan=True
    )


def _with_units(source: Source, part: str, width: float, depth: float) -> Source:
    """A list of stations or events, with format 1's units spelt out if today's would differ.

    `width` and `depth` are the model's, in metres.
    """
    reading = source.reading
    base, opened, as_written = _readable(source.but(length_unit="m", depth_unit="m"), part)
    sheet = opened.content
    assert isinstance(sheet, Sheet)
    stated = {column.role: column.unit for column in sheet.columns if column.unit in LENGTHS}
    today = pinned = base.but(length_unit=reading.length_unit, depth_unit=reading.depth_unit)
    if part == "events":
        own = next((stated[role] for role in VERTICAL if role in stated), None)
        judged = _unit(np.abs(as_written.depth).max(), depth)
        pinned = pinned.but(depth_unit=reading.depth_unit or reading.length_unit or own or judged)
    if not as_written.geographic:
        judged = _unit(size_of(as_written.plan), width)
        pinned = pinned.but(length_unit=reading.length_unit or stated.get("x") or judged)
    with contextlib.suppress(QuestionError):
        now, then = _points(today, part), _points(pinned, part)
        # Where a catalogue in degrees settles its own unit, format 1 was wrong if it differed.
        if then.geographic or _same_places(now, then):
            return today
    return pinned


def from_format_1(inputs: Inputs) -> Inputs:
    """The same files, with the reading options under which they give the section that format 1
    saved.
    """
    assert inputs.model
    sources = {}
    # What cannot be read at all is left as it is, and is refused by name when the site is built.
    with contextlib.suppress(InputError):
        sources["model"], _, model = _readable(inputs.model, "model")
        width, depth = extent(model)
        if source := inputs.stations:
            sources["stations"] = source = _with_units(source, "stations", width, depth)
            kept = stations_of(source.opened("stations"))
            # Format 1 kept closed stations, and the saved design may stand on one.
            if (kept.closed or kept.closing) and not source.reading.closed_before:
                sources["stations"] = source.but(closed_before="none")
        if source := inputs.events:
            sources["events"] = _with_units(source, "events", width, depth)
    return replace(inputs, **sources)  # type: ignore[arg-type]


def from_format_2(inputs: Inputs) -> Inputs:
    """With the round kernel by which formats 1 and 2 blurred a catalogue, so that the prior stays
    as it was saved.
    """
    if not inputs.events or inputs.geometry.smoothing:
        return inputs
    return replace(inputs, geometry=replace(inputs.geometry, kernel="round"))


def without_decibels(inputs: Inputs) -> Inputs:
    """Up to format 3, a column of noise in dB was not used.

    It stays so, since it would change what is detected.
    """
    sources = {}
    for part, source in inputs.sources.items():
        with contextlib.suppress(InputError):
            sheet = (
                source.opened("stations").content if part in ("stations", "candidates") else None
            )
            if isinstance(sheet, Sheet) and any(
                column.unit == DECIBELS for column in sheet.columns
            ):
                sources[part] = source.but(decibels="skip")
    return replace(inputs, **sources)  # type: ignore[arg-type]


def without_types(inputs: Inputs) -> Inputs:
    """Up to format 4, every row of a list was a seismometer, whatever a column of types said.

    It stays so.
    """
    sources = {}
    for part, source in inputs.sources.items():
        with contextlib.suppress(InputError):
            sheet = (
                source.opened("stations").content if part in ("stations", "candidates") else None
            )
            if isinstance(sheet, Sheet) and instruments_of(sheet)[1] is not None:
                sources[part] = source.but(types="skip")
    return replace(inputs, **sources)  # type: ignore[arg-type]


def _of_one_member(source: Source) -> Source:
    """Up to format 5, only an archive's largest file was read, and of a workbook only the first
    sheet with values.
    """
    files = every_file(source.upload)
    if len(files) > 1 and not source.reading.member:
        source = source.but(member=max(files, key=lambda file: len(file.content)).name)
    worksheets = filled_worksheets(File(unpack(source.upload), source.reading, Notes("")))
    if len(worksheets) > 1 and not source.reading.sheet:
        source = source.but(sheet=worksheets[0])
    return source


def _has_many_existing(inputs: Inputs) -> bool:
    with contextlib.suppress(InputError):
        if inputs.stations:
            stations = stations_of(
                inputs.stations.opened("stations"), inputs.geometry.unstated_status
            )
            return bool(stations.existing.sum() > MAX_EXISTING)
    return False


def from_format_5(inputs: Inputs) -> Inputs:
    """Up to format 5, every file was used as it stood, with events of all types but the
    withdrawn.
    """
    sources = {}
    for part, source in inputs.sources.items():
        source = as_formerly_decoded(source).but(checks="skip")
        if part == "events":
            source = source.but(
                blasts=source.reading.blasts or "keep",
                other_types=source.reading.other_types or "keep",
            )
        if part not in SEVERAL_FILES:
            with contextlib.suppress(InputError):
                source = _of_one_member(source)
        sources[part] = source
    return replace(inputs, **sources)  # type: ignore[arg-type]


def with_nearest_stations(inputs: Inputs) -> Inputs:
    """Up to format 5, a long list was cut to the existing stations nearest the events."""
    if not _has_many_existing(inputs):
        return inputs
    return replace(inputs, geometry=replace(inputs.geometry, thinning="nearest"))


def in_format(inputs: Inputs, version: int) -> Inputs:
    """The same files, with the options under which they are read as they were in this `version` of
    scenario files.
    """
    if version <= 5:
        inputs = from_format_5(inputs)
    if version <= 4:
        inputs = without_types(inputs)
    if version <= 3:
        inputs = without_decibels(inputs)
    if version == 1 and isinstance(inputs.geometry, SectionGeometry):
        inputs = from_format_1(inputs)
    if version <= 2:
        inputs = from_format_2(inputs)
    return with_nearest_stations(inputs) if version <= 5 else inputs


def _unscreened(inputs: Inputs) -> Inputs:
    """Formats 1 and 2 used withdrawn events, and took a sea at 0 m for land."""
    events = inputs.events and inputs.events.but(withdrawn="keep")
    return replace(
        inputs, events=events, terrain=inputs.terrain and inputs.terrain.but(zero="land")
    )


def as_formerly_read(inputs: Inputs) -> Iterator[Inputs]:
    """Each other way in which an earlier release read these inputs, the latest first.

    Unlike a scenario file, a study keeps even a misreading, since its new rows must agree with its
    old ones.
    """
    tried = [inputs]
    for version in range(FORMAT - 1, 0, -1):
        ways = [in_format(inputs, version)]
        if version <= 2:
            ways += [_unscreened(ways[0]), with_units_by_size(_unscreened(ways[0]))]
        for former in ways:
            if former not in tried:
                tried.append(former)
                yield former


def with_units_by_size(inputs: Inputs) -> Inputs:
    """The same files, with positions that have no unit taken by their size alone, as in formats 1
    and 2.

    Degrees under x and y, and a mine's small grid, were then kilometres. Positions that were saved
    may depend on it.
    """
    kinds = {"stations": "stations", "candidates": "stations", "events": "events"}
    sources = {}
    for part, source in inputs.sources.items():
        with contextlib.suppress(InputError):
            if part in kinds and (unit := _unit_by_size(source, kinds[part])):
                sources[part] = _with_plan_unit(source, kinds[part], unit)
    return replace(inputs, **sources)  # type: ignore[arg-type]


def _unit_by_size(source: Source, kind: str) -> str | None:
    """Of a list's positions.

    None if they are degrees, or if the file or the user gives their unit.
    """
    if source.reading.length_unit:
        return None
    opened = source.but(length_unit="m", depth_unit="m").opened(kind)
    assert isinstance(opened.content, Sheet)
    as_written = READERS[kind](opened)
    if as_written.geographic or any(
        column.role == "x" and column.unit for column in opened.content.columns
    ):
        return None
    return "km" if size_of(as_written.plan) < LIKELY_KM else "m"


def _with_plan_unit(source: Source, kind: str, unit: str) -> Source:
    """With its positions in this `unit`, and its depths as they were, which the same option would
    change too.
    """
    if kind == "stations" or source.reading.depth_unit:
        return source.but(length_unit=unit)
    depths = _points(source, kind).depth
    pinned = (source.but(length_unit=unit, depth_unit=each) for each in LENGTHS)
    return next(
        (each for each in pinned if np.array_equal(_points(each, kind).depth, depths)), source
    )


def on_the_line(site: Site, design: dict[str, Any]) -> tuple[Site, dict[str, Any], tuple[str, ...]]:
    """The site and design without the saved positions that a corrected reading, such as of feet,
    puts off the line.

    They are named in a warning, which is also returned.
    """

    def is_off(value: Any) -> bool:
        try:
            site.make_space().position(value)
        except InputError:
            return site.continuous and isinstance(value, float)
        return False

    lists = {key: design[key] for key in ("own", "existing") if isinstance(design.get(key), list)}
    off = [f"{value:,.0f} m" for values in lists.values() for value in values if is_off(value)]
    if not off:
        return site, design, ()
    warning = (
        "As its files are now read, the section has no place for the saved receivers at "
        f"{', '.join(off)}."
    )
    kept = {key: [value for value in values if not is_off(value)] for key, values in lists.items()}
    warned = replace(site.ground, warnings=(*site.ground.warnings, of_inputs(warning)))
    return replace(site, ground=warned), design | kept, (warning,)


def with_former_defaults(network: Network) -> Network:
    """Of a network at its defaults: those that were in force before scenario format 4 and link
    version 2.

    A made-up example has a model error of its own, and its defaults have never changed.
    """
    if network.velocities == PERCENTAGE:
        return network
    return network.but(**SHARP_DETECTION, model_error=0, slope=90)
