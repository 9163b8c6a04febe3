"""Polygons, from GeoJSON, KML, shapefiles and GeoPackages, alone or several in an archive."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath
from xml.parsers import expat

import numpy as np
import shapely

from bedcore.arrays import Array
from bedcore.errors import InputError, count_of, quoted
from bedcore.files.archives import every_file
from bedcore.files.reading import Notes, Reading
from bedcore.files.text import decode
from bedcore.files.upload import Upload
from bedcore.seismic.network.mapping import DEGREES
from bedcore.seismic.readers import systems
from bedcore.seismic.readers.polygons import geojson, gis, globe, kml
from bedcore.seismic.readers.polygons.layer import LATITUDE_LIMIT, Layer

MAX_MEGABYTES = 100
"""Of GeoJSON or KML. It is less than for other files, since the text is parsed whole."""
OTHER_FORMATS = (
    ".gml",
    ".json",
    ".topojson",
    ".tab",
    ".mif",
    ".dxf",
    ".dwg",
    ".fgb",
    ".gdbtable",
    ".sqlite",
    ".wkt",
)
"""Suffixes of files that may hold polygons too."""
_DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    RecursionError,
    expat.ExpatError,
    shapely.GEOSException,
)
"""What is raised by a document that cannot be parsed, or that has not the structure of its
format.
"""
_MARK = re.compile(
    rb'<(?:\w+:)?kml\b|^\W*\{.*"(?:Feature(?:Collection)?|(?:Multi)?Polygon|coordinates)"',
    re.DOTALL,
)
"""What stands near the start of KML or GeoJSON."""


def is_geojson_or_kml(file: Upload) -> bool:
    """By its suffix, or by how it starts."""
    return file.suffix in (".kml", ".geojson") or bool(
        _MARK.search(file.content[:4000].replace(b"\0", b""))
    )


def holds_polygons(file: Upload) -> bool:
    """Whether an unpacked file is of one of the four formats."""
    return gis.is_shapefile(file) or gis.is_geopackage(file) or is_geojson_or_kml(file)


@contextmanager
def refusing_damage(notes: Notes) -> Iterator[None]:
    """Turns whatever a broken GeoJSON or KML document raises into a refusal that names the file."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise notes.fault(
            f"it is neither GeoJSON nor KML, or it is damaged ({str(error)[:100]})."
        ) from None


def _from_text(file: Upload, files: Sequence[Upload], reading: Reading, notes: Notes) -> Layer:
    if len(file.content) > MAX_MEGABYTES * 10**6:
        raise notes.fault(
            f"GeoJSON or KML may hold {MAX_MEGABYTES} MB. Simplify its polygons, or crop them."
        )
    try:
        text = decode(file.content, reading.encoding, notes).strip()
    except InputError:
        raise notes.fault(
            "polygons must be GeoJSON, KML, KMZ, a shapefile or a GeoPackage."
        ) from None
    with refusing_damage(notes):
        if text.startswith("<"):
            return kml.read(text, file.name, [each.name for each in files], notes)
        return geojson.read(text, file.name, notes)


def _layers_in(
    file: Upload, files: Sequence[Upload], reading: Reading, notes: Notes
) -> list[Layer]:
    if gis.is_shapefile(file):
        layers = gis.read_shapefile(file, files, notes)
    elif gis.is_geopackage(file):
        layers = gis.read_geopackage(file, notes)
    else:  # These two formats are in degrees unless they say otherwise.
        return [_from_text(file, files, reading, notes)]
    if not reading.crs and any(
        layer.shapes and not layer.crs and _fits_degrees(layer) for layer in layers
    ):
        notes.warn(*systems.LOOKS_LIKE_DEGREES)
    return layers


def _furthest(layer: Layer) -> Array:
    """The greatest x and the greatest y, whatever their signs."""
    return np.abs(shapely.bounds(layer.shapes)).reshape(-1, 2).max(axis=0)


def _fits_degrees(layer: Layer) -> bool:
    """A mask of the world may reach a whole turn beyond ±180."""
    return bool((_furthest(layer) <= (540, LATITUDE_LIMIT)).all())


def _on_earth(layer: Layer, reading: Reading, notes: Notes) -> Layer:
    """With its coordinate system checked.

    Where none is stated, what fits degrees is taken as such.
    """
    crs = systems.of_file(reading.crs or layer.crs, notes)
    east, north = _furthest(layer)
    if (not crs or systems.in_degrees(crs)) and east <= 90 and LATITUDE_LIMIT < north <= 180:
        raise notes.fault(
            "its latitudes reach beyond 90. Longitude must come first, and then latitude."
        )
    if not crs and _fits_degrees(layer):
        crs = DEGREES
    if not systems.in_degrees(crs):
        return layer._replace(crs=crs)
    if not _fits_degrees(layer):
        raise notes.ask("its coordinates are too large for degrees.", "crs", hint="the right code")
    return layer._replace(shapes=globe.without_jumps(layer.shapes, notes), crs=crs)


def _check_unread(files: Sequence[Upload], chosen: Sequence[Upload], notes: Notes) -> None:
    """Names the files whose format is not read.

    A copy of a `chosen` file is no loss, nor is metadata.
    """
    unread = [file for file in files if file not in chosen and file.suffix in OTHER_FORMATS]
    if not unread:
        return
    stems = {PurePosixPath(file.name).stem for file in chosen}
    lost = [file for file in unread if PurePosixPath(file.name).stem not in stems]
    is_lost = any(
        file.suffix != ".json" or re.search(rb'"(?:arcs|rings)"', file.content) for file in lost
    )
    names = ", ".join(quoted(file.name) for file in unread[:5])
    tell = notes.doubt if is_lost else notes.warn
    tell(f"These are of formats that are not read, so their polygons are missing: {names}.")


def read_polygons(upload: Upload, reading: Reading, notes: Notes) -> tuple[Layer, ...]:
    """Every layer that holds polygons, of every file in the upload."""
    files = every_file(upload)
    # If none is recognised, the largest is tried, so that the refusal says what is wrong with it.
    by_size = sorted(files, key=lambda file: len(file.content))
    chosen = [*filter(holds_polygons, files)] or by_size[-1:]
    layers = [layer for file in chosen for layer in _layers_in(file, files, reading, notes)]
    _check_unread(files, chosen, notes)
    if reading.layer:
        names = [layer.name for layer in layers if layer.shapes]
        layers = [layer for layer in layers if reading.layer.lower() in layer.name.lower()]
        if not layers:
            raise notes.ask(f"no layer's name holds {quoted(reading.layer)}.", "layer", *names[:8])
    filled = [layer for layer in layers if layer.shapes]
    if not filled:
        last_note = notes.assumptions[-1:]  # It may say why, as with a link that was not followed.
        raise notes.fault(
            " ".join(["it holds no polygon. Points and lines enclose no ground.", *last_note])
        )
    polygons = sum(len(layer.shapes) for layer in filled)
    notes.assume(f"It holds {count_of(polygons, 'polygon')}.")
    if len(filled) > 1:
        names = [quoted(layer.name) for layer in filled[:8]]
        notes.warn(
            f"All {len(filled)} layers are used: {', '.join(names)}.",
            "The reading option layer can choose one.",
        )
    if others := sum(layer.others for layer in layers):
        unused = count_of(
            others,
            "point or line encloses no ground, and is",
            "points or lines enclose no ground, and are",
        )
        notes.warn(f"{unused} not used.")
    if loops := sum(layer.loops for layer in layers):
        closed = count_of(loops, "line ends where it starts", "lines end where they start")
        notes.doubt(f"{closed}.", "If that is meant as an outline, save it as a polygon.")
    return tuple(_on_earth(layer, reading, notes) for layer in filled)
