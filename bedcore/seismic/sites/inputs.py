"""Everything that a user brings for a site, as it was given."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple

from bedcore.errors import InputError, number, quoted
from bedcore.files.reading import FAR, PARTS, SEVERAL_FILES, Notes, Overrides, Reading, override
from bedcore.files.upload import Upload
from bedcore.scenarios.priors import Cluster
from bedcore.seismic.readers.bundles import read_with_companions
from bedcore.seismic.readers.contents import Opened, open_file
from bedcore.seismic.sites.catalogue import MAX_CLUSTERS

NETWORK_PARTS = (*PARTS, "terrain", "candidates", "forbidden", "allowed", "zone", "fibre", "routes")
"""Every file that can be given, in the order in which they are read.

A section takes only the first three.
"""
_KERNEL = (
    "With round, a catalogue's depths are blurred as widely as its epicentres, and not by their "
    "own spread."
)
_THINNING = (
    "With nearest, only the 80 existing stations nearest the events are used, and none are pooled."
)


@dataclass(frozen=True)
class Source:
    """One file, with the user's choices of how to read it."""

    upload: Upload
    reading: Reading = field(default_factory=Reading)

    def but(self, **choices: Any) -> "Source":
        """The same file with these reading options changed."""
        return Source(self.upload, replace(self.reading, **choices))

    def opened(self, part: str, notes: Notes | None = None) -> Opened:
        """The file, taken to hold this `part`: "model", "stations" or "events".

        Assumptions go into `notes`.
        """
        return open_file(self.upload, self.reading, notes or Notes(self.upload.name, part), part)


class Cloud(NamedTuple):
    """A Gaussian cloud of events.

    `x` and `y` are in the stations' own coordinates, and the rest are metres.
    """

    x: float
    y: float
    depth: float
    horizontal_sd: float
    vertical_sd: float


@dataclass(frozen=True)
class Geometry(Overrides):
    """How a site is laid out.

    The subclass says whether as a section or on a map, and its fields are the options.
    """

    scenario: ClassVar[str]
    """The name of the scenario that it makes, which also heads its table in a scenario file."""
    parts: ClassVar[tuple[str, ...]]
    """The files that it takes."""
    needs_model: ClassVar[bool]
    """Whether a model must be given."""
    takes_2d_model: ClassVar[bool]
    unstated_status: ClassVar[str]
    """What a station is if its file does not say: "candidate" or "existing"."""
    gaussian: ClassVar[Any]
    """The named tuple that holds one Gaussian cloud of events."""
    gaussian_limits: ClassVar[tuple[tuple[float, float], ...]]
    """The least and the greatest value of each of that tuple's fields."""
    gaussian_help: ClassVar[str]
    """What a user is told who gives too few or too many numbers."""

    @classmethod
    def needed_fields(cls) -> list[str]:
        """The numbers of a Gaussian that have no default."""
        return [name for name in cls.gaussian._fields if name not in cls.gaussian._field_defaults]

    @classmethod
    def checked_gaussians(cls, rows: Iterable[Sequence[Any]]) -> tuple[Any, ...]:
        """Each row of numbers as a `gaussian`.

        A number that is missing or beyond its limits is refused by name.
        """
        rows = list(rows)
        names = cls.gaussian._fields
        if not all(
            isinstance(row, Sized) and len(cls.needed_fields()) <= len(row) <= len(names)
            for row in rows
        ):
            raise InputError(cls.gaussian_help)
        if len(rows) > MAX_CLUSTERS:
            raise InputError(f"At most {MAX_CLUSTERS} Gaussians are allowed, not {len(rows)}.")
        gaussians = []
        for index, row in enumerate(rows, start=1):
            fields = zip(names, cls.gaussian(*row), cls.gaussian_limits, strict=True)
            values = [
                number(f"Gaussian {index}: {name}", value, *limits)
                for name, value, limits in fields
            ]
            gaussians.append(cls.gaussian(*values))
        return tuple(gaussians)


@dataclass(frozen=True)
class SectionGeometry(Geometry):
    """A 2-D section: stations and events are projected onto one vertical plane."""

    scenario = "site"
    parts = PARTS
    needs_model = True
    takes_2d_model = True
    unstated_status = "candidate"
    gaussian = Cluster
    gaussian_limits = ((-FAR, FAR), (-FAR, FAR), (0.01, FAR), (0.01, FAR), (-360, FAR), (1e-9, FAR))
    gaussian_help = (
        "A Gaussian is x, z, long sd and short sd, in metres, and perhaps its rise and weight."
    )

    profile: str | None = override(
        "The profile's start and end: lat,lon,lat,lon, or east,north,east,north in metres."
    )
    x_min: float | None = override("The section's left end, in metres.", low=-FAR)
    x_max: float | None = override("The section's right end, in metres.", low=-FAR)
    bottom: float | None = override("The section's greatest depth, in metres.", low=-FAR)
    surface: float | None = override(
        "The depth of receivers that have none of their own, in metres.", low=-FAR
    )
    radius: float | None = override(
        "Only stations this near the middle of the events are used, in metres.", low=1e-3
    )
    smoothing: float | None = override(
        "How far a future event may lie from a past one (sd), in metres.", low=1e-3
    )
    kernel: str | None = override(_KERNEL, options=("round",))
    thinning: str | None = override(_THINNING, options=("nearest",))


@dataclass(frozen=True)
class MapGeometry(Geometry):
    """A network in 3-D: every station stands where it is, on a flat map over a layered model."""

    scenario = "network"
    parts = NETWORK_PARTS
    needs_model = False
    takes_2d_model = False
    unstated_status = "existing"
    gaussian = Cloud
    # Depths run from above the highest mountain to below the deepest earthquake.
    gaussian_limits = ((-FAR, FAR), (-FAR, FAR), (-9000, 8e5), (0.1, 2e5), (0.1, 2e5))
    gaussian_help = "A network's Gaussian is X, Y, depth, horizontal sd and vertical sd."

    crs: str | None = override("The coordinate system of positions in metres, such as EPSG:32610.")
    surface: float | None = override(
        "The depth of a flat ground, in metres, where there is no terrain.", low=-9000
    )
    radius: float | None = override(
        "Only what lies this near the middle of the events is used, in metres.", low=1e-3
    )
    smoothing: float | None = override(
        "How far a future event may lie from a past one (sd), in metres.", low=0.1
    )
    kernel: str | None = override(_KERNEL, options=("round",))
    thinning: str | None = override(_THINNING, options=("nearest",))


@dataclass(frozen=True)
class Inputs:
    """A site's files and options, not yet read.

    It is a frozen value, so equal inputs are built only once.
    """

    geometry: SectionGeometry | MapGeometry
    model: Source | None = None
    stations: Source | None = None
    events: Source | None = None
    """A catalogue. It takes the place of `clusters`."""
    terrain: Source | None = None
    candidates: Source | None = None
    forbidden: Source | None = None
    allowed: Source | None = None
    clusters: tuple[Any, ...] = ()
    """Where events are expected, each as the geometry's `gaussian`."""
    example: str = ""
    """The made-up place that stands in on a map if no model, stations, events or terrain describe
    one.
    """
    zone: Source | None = None
    fibre: Source | None = None
    routes: Source | None = None
    """Fibres that exist, and routes among which one is to be chosen."""
    read_again: "Callable[[], Inputs] | None" = field(default=None, compare=False, repr=False)
    """For files on disk: gives these inputs anew, so that a scenario need not keep their contents
    in memory.
    """

    @property
    def sources(self) -> dict[str, Source]:
        """The files that were given, by part, in the order in which they are read."""
        return {part: getattr(self, part) for part in self.geometry.parts if getattr(self, part)}


def _upload(part: str, given: Any) -> Upload:
    """From a path, or for some parts a list of paths."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | os.PathLike)
    paths = list(given) if is_list and part in SEVERAL_FILES else [given]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(f"{part} must be the path of a file, not {quoted(given)}.")
    return read_with_companions(paths) if part in SEVERAL_FILES else Upload.read(given)


def inputs_from_files(
    geometry: type[SectionGeometry | MapGeometry],
    files: Mapping[str, Any],
    gaussians: Iterable[Sequence[Any]] = (),
    read: Mapping[str, Any] | None = None,
    example: str = "",
) -> Inputs:
    """Inputs from files on disk.

    `files` holds a path or None for each part, or for `SEVERAL_FILES` a list.

    A key of `read` is either a file's reading option, such as "model.length_unit", or an option of
    the `geometry`.
    """
    if geometry.needs_model and files["model"] is None:
        raise InputError("A site needs a velocity model: give --model FILE.")
    files = {
        part: list(given) if isinstance(given, Iterator) else given for part, given in files.items()
    }
    options = dict(read or {})
    sources = {}
    for part, path in files.items():
        if path is not None:
            own_keys = [key for key in options if key.startswith(f"{part}.")]
            choices = {key.removeprefix(f"{part}."): options.pop(key) for key in own_keys}
            sources[part] = Source(_upload(part, path), Reading.of(choices))
    for key in options:
        # Only crs is both a file's option and a map's.
        if (hasattr(Reading, key) and key != "crs") or "." in key:
            raise InputError(
                f"The reading option {quoted(key)} must start with one of: "
                f"{'., '.join(sources or files)}."
            )
    clusters = geometry.checked_gaussians(gaussians)
    read_again = partial(inputs_from_files, geometry, files, clusters, dict(read or {}), example)
    return Inputs(
        geometry.of(options), **sources, clusters=clusters, example=example, read_again=read_again
    )
