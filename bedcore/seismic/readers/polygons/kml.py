"""KML. A KMZ is a zip of such documents."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.parsers import expat

from bedcore.errors import quoted
from bedcore.files.reading import Notes
from bedcore.files.xml import MAX_ELEMENTS, refuse_doctype
from bedcore.seismic.readers.polygons.layer import (
    MAX_VERTICES,
    TOO_MANY_VERTICES,
    Layer,
    is_loop,
    polygons_of,
)


def tree_of(text: str, notes: Notes) -> ElementTree.Element:
    """Without namespaces, since Google Earth and ArcGIS write prefixes that they never declare."""
    content = (text.partition("?>")[2] if text.startswith("<?xml") else text).encode()
    refuse_doctype(content, notes)
    builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, _: builder.start(tag.rpartition(":")[2], {})
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.Parse(content, True)
    return builder.close()


def points_of(coordinates: str | None) -> list[list[str]]:
    """The numbers of each point, still as text."""
    return [point.split(",") for point in re.sub(r",\s+", ",", coordinates or "").split()]


def _rings(polygon: ElementTree.Element) -> list[list[list[str]]]:
    rings = [
        *polygon.iterfind("outerBoundaryIs//coordinates"),
        *polygon.iterfind("innerBoundaryIs//coordinates"),
    ]
    return [points_of(ring.text) for ring in rings]


def read(text: str, name: str, packed: Sequence[str], notes: Notes) -> Layer:
    """All the polygons of a document.

    `packed` are the paths of the files that came with it. No link is followed.
    """
    if text.count(",") > 2 * MAX_VERTICES or text.count("<") > 2 * MAX_ELEMENTS:
        raise notes.fault(TOO_MANY_VERTICES)
    tree = tree_of(text, notes)
    at_hand = {part for path in packed for part in PurePosixPath(path).parts}
    for link in tree.iterfind(".//NetworkLink//href"):
        address = unquote(link.text or "").strip()
        if "://" in address or PurePosixPath(address).name not in at_hand:
            notes.doubt(
                f"It links to {quoted(address)}, which is not fetched. Any polygons there are "
                "missing."
            )
    others = sum(
        len(tree.findall(f".//{kind}")) for kind in ("Point", "LineString", "Placemark/LinearRing")
    )
    lines = [
        *tree.iterfind(".//LineString/coordinates"),
        *tree.iterfind(".//Placemark/LinearRing/coordinates"),
    ]
    loops = sum(is_loop(points_of(line.text)) for line in lines)
    return Layer(
        polygons_of([_rings(polygon) for polygon in tree.iter("Polygon")]),
        None,
        name,
        others,
        loops,
    )
