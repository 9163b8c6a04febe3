"""The table [site] or [network] of a scenario file, which describes the inputs that its scenario is
built from.
"""

import contextlib
import dataclasses
import datetime
from pathlib import PurePosixPath
from typing import Any

from bedcore.errors import InputError, choice
from bedcore.files.reading import Reading
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.readers.contents import stations_of
from bedcore.seismic.site import Site
from bedcore.seismic.sites.build import build
from bedcore.seismic.sites.inputs import Geometry, Inputs, MapGeometry, SectionGeometry, Source
from bedcore.seismic.sites.networks.examples import EXAMPLES
from bedcore.stored.document import Fetch, Saved, checked_table, plan_on, settings_on
from bedcore.stored.seismic import readings

GEOMETRIES: dict[str, type[SectionGeometry | MapGeometry]] = {
    each.scenario: each for each in (SectionGeometry, MapGeometry)
}
"""The scenarios that are built from inputs, by name."""


def _dated(stations: Source) -> Source:
    """With today's date, if stations will close: the file must open as the same site when they
    have.
    """
    if stations.reading.closed_before or not stations_of(stations.opened("stations")).closing:
        return stations
    return stations.but(closed_before=datetime.date.today().isoformat())


def table_of(inputs: Inputs) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The table [site] or [network], and the data files that it names."""
    table = inputs.geometry.choices
    files = {}
    if inputs.example:
        table["example"] = inputs.example
    for part, source in inputs.sources.items():
        if part in ("stations", "candidates"):
            source = _dated(source)
        # Only the last part of an uploaded name is kept, and without the leading dots that would
        # hide it.
        plain_name = PurePosixPath(source.upload.name.replace("\\", "/")).name.lstrip(".")
        name = f"{part}/{plain_name or 'file'}"
        table[part] = {"file": name} | source.reading.choices
        files[name] = source.upload.content
    if inputs.clusters:
        table["gaussians"] = [cluster._asdict() for cluster in inputs.clusters]
    return table, files


def _source(value: Any, where: str, fetch: Fetch) -> Source:
    """From a table such as [site.model]: a file's name and its reading options."""
    choices = checked_table(value, where)
    name = choices.pop("file", None)
    if not isinstance(name, str):
        raise InputError(f"{where} needs the key file, with a file's name.")
    return Source(fetch(name), Reading.of(choices))


def _gaussians(value: Any, geometry: type[Geometry]) -> tuple[Any, ...]:
    where = f"[[{geometry.scenario}.gaussians]]"
    listed = value if isinstance(value, list) else [value]
    rows = [checked_table(row, where, geometry.gaussian._fields) for row in listed]
    needed = geometry.needed_fields()
    if any(name not in row for row in rows for name in needed):
        raise InputError(f"Each of {where} needs {', '.join(needed)}.")
    return geometry.checked_gaussians(geometry.gaussian(**row) for row in rows)


def _inputs(
    document: dict[str, Any], geometry: type[SectionGeometry | MapGeometry], fetch: Fetch
) -> Inputs:
    """From the table [site] or [network]. A network that has no table is the made-up volcano."""
    name = geometry.scenario
    default = {"example": "volcano"} if geometry is MapGeometry else {}
    table = checked_table(
        document.get(name, default),
        f"[{name}]",
        [*geometry.parts, "gaussians", *default, *vars(geometry())],
    )
    if geometry.needs_model:
        table.setdefault("model", {})  # So that its absence is refused by name.
    sources: dict[str, Any] = {
        part: _source(table.pop(part), f"[{name}.{part}]", fetch)
        for part in geometry.parts
        if part in table
    }
    clusters = _gaussians(table.pop("gaussians", []), geometry)
    example = choice("example", table.pop("example"), EXAMPLES) if "example" in table else ""
    return Inputs(geometry.of(table), **sources, clusters=clusters, example=example)


def _saved(document: dict[str, Any], inputs: Inputs) -> Saved:
    """The document's plan, on the scenario that these `inputs` make."""
    base = build(inputs).site
    version = document["format"]
    if isinstance(base, Network) and version < 4:
        base = readings.with_former_defaults(base)
    scenario, design, warnings = settings_on(base, document)
    if isinstance(scenario, Site) and version == 1:
        scenario, design, warnings = readings.on_the_line(scenario, design)
    return Saved(plan_on(scenario, document, design), inputs, warnings)


def opened(document: dict[str, Any], fetch: Fetch) -> Saved:
    """With its files read as they were in the document's own format."""
    as_written = _inputs(document, GEOMETRIES[document["scenario"]], fetch)
    inputs = readings.in_format(as_written, document["format"])
    try:
        return _saved(document, inputs)
    except InputError:
        if document["format"] < 3 and (as_saved := readings.with_units_by_size(inputs)) != inputs:
            with contextlib.suppress(InputError):
                return dataclasses.replace(
                    _saved(document, as_saved), warnings=(readings.UNITS_AS_SAVED,)
                )
        raise
