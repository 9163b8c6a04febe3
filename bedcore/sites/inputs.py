"""Everything that a user brings for a site, as it was given."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import Any

from bedcore.errors import InputError, quoted
from bedcore.files.contents import Opened, open_file
from bedcore.files.reading import FAR, Notes, Overrides, Reading, override
from bedcore.files.upload import Upload
from bedcore.scenarios.priors import Cluster


@dataclass(frozen=True)
class Source:
    upload: Upload
    reading: Reading = field(default_factory=Reading)

    def but(self, **choices: Any) -> "Source":
        return Source(self.upload, replace(self.reading, **choices))

    def opened(self, part: str, notes: Notes | None = None) -> Opened:
        return open_file(self.upload, self.reading, notes or Notes(self.upload.name, part), part)


@dataclass(frozen=True)
class Geometry(Overrides):
    profile: str | None = override("The profile's start and end: lat,lon,lat,lon, or east,north,east,north in metres.")
    x_min: float | None = override("The section's left end, in metres.", low=-FAR)
    x_max: float | None = override("The section's right end, in metres.", low=-FAR)
    bottom: float | None = override("The section's greatest depth, in metres.", low=-FAR)
    surface: float | None = override("The depth of receivers that have none of their own, in metres.", low=-FAR)
    radius: float | None = override("Only stations this near the middle of the events are used, in metres.", low=1e-3)
    smoothing: float | None = override("How far a future event may lie from a past one (sd), in metres.", low=1e-3)


@dataclass(frozen=True)
class SiteInputs:
    model: Source
    stations: Source | None = None
    events: Source | None = None
    """A catalogue. It takes the place of `clusters`."""
    clusters: tuple[Cluster, ...] = ()
    geometry: Geometry = Geometry()


def sources_of(files: dict[str, Any], read: dict[str, Any]) -> dict[str, Source]:
    """`files` holds a path or None for each part. Their options, as `part.option`, are taken out of `read`."""
    sources = {}
    for part, path in files.items():
        if path is not None:
            own = {key.partition(".")[2]: read.pop(key) for key in list(read) if key.startswith(f"{part}.")}
            sources[part] = Source(Upload.read(path), Reading.of(own))
    for key in read:
        if (hasattr(Reading, key) and key != "crs") or "." in key:
            raise InputError(
                f"The reading option {quoted(key)} must start with one of: {'., '.join(sources or files)}."
            )
    return sources


def inputs_from_files(files: dict[str, Any], gaussians: Iterable[Sequence[Any]], read: dict[str, Any]) -> SiteInputs:
    """`files` holds a path or None for each part. The keys of `read` are `part.option`, or the geometry's options."""
    if files["model"] is None:
        raise InputError("A site needs a velocity model: give --model FILE.")
    sources = sources_of(files, read)
    rows = list(gaussians)
    if not all(isinstance(row, Sized) and 4 <= len(row) <= 6 for row in rows):
        raise InputError("A Gaussian is x, z, long sd and short sd, in metres, and perhaps its rise and weight.")
    return SiteInputs(**sources, clusters=tuple(Cluster(*row) for row in rows), geometry=Geometry.of(read))
