"""Reading each of a site's files, once."""

from dataclasses import dataclass
from typing import Any

from bedcore import progress
from bedcore.files.reading import Notes
from bedcore.seismic.readers.contents import events_of, model_of, stations_of
from bedcore.seismic.readers.events import Events
from bedcore.seismic.readers.polygons import read_polygons
from bedcore.seismic.readers.polygons.layer import Layer
from bedcore.seismic.readers.routes import Corners, read_routes
from bedcore.seismic.readers.stations import Stations
from bedcore.seismic.readers.terrain import read_terrain
from bedcore.seismic.readers.terrain.grid import Terrain
from bedcore.seismic.readers.velocities import Model, Nodes
from bedcore.seismic.sites.inputs import Geometry, Inputs, Source
from bedcore.seismic.sites.record import Record

READING_SHARE = 0.7
"""The share of the progress bar that reading takes. Laying out is the quicker step."""


@dataclass(frozen=True, eq=False)
class Contents:
    """What a site's files hold, each still in its own coordinates.

    A part that was not given is None, or empty.
    """

    model: Model | None = None
    stations: Stations | None = None
    events: Events | None = None
    terrain: Terrain | None = None
    candidates: Stations | None = None
    forbidden: tuple[Layer, ...] = ()
    allowed: tuple[Layer, ...] = ()
    zone: tuple[Layer, ...] = ()
    fibre: tuple[Corners, ...] = ()
    routes: tuple[Corners, ...] = ()
    clusters: tuple[Any, ...] = ()
    """The user's Gaussians, checked."""
    crs: str | None = None
    """On a map, the coordinate system of positions that are in metres."""
    unchecked: frozenset[str] = frozenset()
    """The parts that the user wants used as they stand, however wrong they look."""


def _read(part: str, source: Source, geometry: Geometry, notes: Notes) -> Any:
    match part:
        case "model":
            model = model_of(source.opened(part, notes))
            if isinstance(model, Nodes) and not geometry.takes_2d_model:
                raise notes.fault(
                    "it is a 2-D section. A network needs a 1-D model: a table of depth and "
                    "velocity."
                )
            return model
        case "stations":
            return stations_of(source.opened(part, notes), geometry.unstated_status)
        case "candidates":
            return stations_of(source.opened("stations", notes), of_all="candidate")
        case "events":
            return events_of(source.opened(part, notes))
        case "terrain":
            return read_terrain(source.upload, source.reading, notes)
        case "fibre":
            return read_routes(source.upload, source.reading, notes)
        case "routes":
            return read_routes(source.upload, source.but(status="candidate").reading, notes)
        case _:
            return read_polygons(source.upload, source.reading, notes)


def read_files(inputs: Inputs, record: Record) -> Contents:
    """Reads each file by itself, so that it reads the same beside any other.

    Its notes go into the `record`.
    """
    found = {}
    with progress.span(0, READING_SHARE, "Reading the files"):
        for part, source in progress.each(list(inputs.sources.items())):
            record.files[part] = Notes(source.upload.name, part)
            found[part] = _read(part, source, inputs.geometry, record.files[part])
            record.files[part].settle(source.reading)
    unchecked = frozenset(part for part, source in inputs.sources.items() if source.reading.checks)
    return Contents(
        **found, clusters=inputs.geometry.checked_gaussians(inputs.clusters), unchecked=unchecked
    )
