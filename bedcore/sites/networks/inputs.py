"""Everything that a user brings for a network, as it was given and as it was read."""

from collections.abc import Iterable, Sequence, Sized
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bedcore.errors import InputError
from bedcore.files.events import Events
from bedcore.files.polygons import Polygons
from bedcore.files.reading import FAR, Overrides, override
from bedcore.files.stations import Stations
from bedcore.files.terrain import Terrain
from bedcore.files.velocities import Layers
from bedcore.sites.catalogue import within_limits
from bedcore.sites.inputs import Source

OF_THE_PLACE = ("model", "stations", "events", "terrain")
"""Any of these takes the place of the example."""
NETWORK_PARTS = (*OF_THE_PLACE, "candidates", "forbidden", "allowed")


class Cloud(NamedTuple):
    """A Gaussian cloud of events. `x` and `y` are in the stations' own coordinates, and the rest are metres."""

    x: float
    y: float
    depth: float
    horizontal_sd: float
    vertical_sd: float


def clouds_of(rows: Iterable[Sequence[Any]]) -> tuple[Cloud, ...]:
    rows = list(rows)
    if not all(isinstance(row, Sized) and len(row) == len(Cloud._fields) for row in rows):
        raise InputError("A network's Gaussian is X, Y, depth, horizontal sd and vertical sd.")
    return within_limits(rows, Cloud(-FAR, -FAR, -9000, 0.1, 0.1), (FAR, FAR, 8e5, 2e5, 2e5))


@dataclass(frozen=True)
class Layout(Overrides):
    crs: str | None = override("The coordinate system of positions in metres, such as EPSG:32610.")
    surface: float | None = override("The depth of a flat ground, in metres, where there is no terrain.", low=-9000)
    radius: float | None = override("Only what lies this near the middle of the events is used, in metres.", low=1e-3)
    smoothing: float | None = override("How far a future event may lie from a past one (sd), in metres.", low=0.1)


@dataclass(frozen=True)
class NetworkInputs:
    model: Source | None = None
    stations: Source | None = None
    events: Source | None = None
    """A catalogue. It takes the place of `clusters`."""
    terrain: Source | None = None
    candidates: Source | None = None
    forbidden: Source | None = None
    allowed: Source | None = None
    clusters: tuple[Cloud, ...] = ()
    geometry: Layout = field(default_factory=Layout)
    example: str = ""
    """What stands in for the place if no file describes it."""


@dataclass(frozen=True, eq=False)
class Contents:
    model: Layers | None = None
    stations: Stations | None = None
    events: Events | None = None
    terrain: Terrain | None = None
    candidates: Stations | None = None
    forbidden: Polygons | None = None
    allowed: Polygons | None = None
    clusters: tuple[Cloud, ...] = ()
    crs: str | None = None
