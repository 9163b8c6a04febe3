"""Scenario files: a plan as TOML, zipped with a site's own files if it has any. docs/files.md gives the format."""

import contextlib
import dataclasses
import datetime
import io
import tomllib
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import tomli_w

from bedcore.errors import InputError, choice, quoted
from bedcore.estimators import REFEREE, REGISTRY
from bedcore.files.archives import is_zip, zip_members
from bedcore.files.reading import Notes, Reading
from bedcore.files.text import decode
from bedcore.files.upload import Upload
from bedcore.optimisers import OPTIMISERS
from bedcore.own import units
from bedcore.own.scenario import OwnProblem
from bedcore.plan import Constraints, Method, Plan
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.readers.contents import stations_of
from bedcore.seismic.site import Site
from bedcore.seismic.sites.build import build
from bedcore.seismic.sites.inputs import Geometry, Inputs, MapGeometry, SectionGeometry, Source
from bedcore.seismic.sites.networks.examples import EXAMPLES
from bedcore.stored.seismic.readings import FORMAT, UNITS_AS_SAVED, in_format, on_the_line, with_units_by_size

MAX_TOML_BYTES = 10**6
"""Far more than any plan needs. It keeps a data file that was opened by mistake from being parsed."""
GEOMETRIES: dict[str, type[SectionGeometry | MapGeometry]] = {
    each.scenario: each for each in (SectionGeometry, MapGeometry)
}
"""The scenarios that are built from inputs, by name."""
Fetch = Callable[[str], Upload]
"""Gives the data file that a scenario file names."""
Known = Mapping[str, Callable[[], Scenario]]
"""The scenarios that a file may name, besides those that are built from inputs."""


@dataclass(frozen=True)
class Saved:
    """What a scenario file holds: a plan, and for a site or a network the inputs that it was built from."""

    plan: Plan
    site: Inputs | None = None
    warnings: tuple[str, ...] = ()
    """About opening the file."""


def _stands_for_auto(method: Method, optimiser: str) -> bool:
    """Auto is saved as the count that it starts from. A user's own choice of that count is marked `refine = false`."""
    usual_count = method.samples == REGISTRY[REFEREE].default_samples
    return method.estimator == REFEREE and usual_count and optimiser != "gradient"


def _dated(stations: Source) -> Source:
    """With today's date, if stations will close: the file must open as the same site when they have."""
    if stations.reading.closed_before or not stations_of(stations.opened("stations")).closing:
        return stations
    return stations.but(closed_before=datetime.date.today().isoformat())


def _site_table(inputs: Inputs) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The table [site] or [network], and the data files that it names."""
    table, files = inputs.geometry.choices, {}
    if inputs.example:
        table["example"] = inputs.example
    for part, source in inputs.sources.items():
        if part in ("stations", "candidates"):
            source = _dated(source)
        # Only the last part of an uploaded name is kept, and without the leading dots that would hide it.
        plain_name = PurePosixPath(source.upload.name.replace("\\", "/")).name.lstrip(".")
        name = f"{part}/{plain_name or 'file'}"
        table[part] = {"file": name} | source.reading.choices
        files[name] = source.upload.content
    if inputs.clusters:
        table["gaussians"] = [cluster._asdict() for cluster in inputs.clusters]
    return table, files


def dumps(saved: Saved) -> tuple[bytes, str]:
    """The file's content and its suffix: ".zip" if it holds data files, and otherwise ".toml"."""
    plan = saved.plan
    document: dict[str, Any] = {
        "format": FORMAT if saved.site else 1,
        "scenario": plan.scenario.name,
        **({"own_problem": True} if isinstance(plan.scenario, OwnProblem) else {}),
        "settings": plan.scenario.settings,
        # The sample count is spelt out, so that the numbers stay the same if a default changes.
        "method": dataclasses.asdict(plan.method) | {"samples": plan.method.samples_for(plan.scenario)},
        "design": {"receivers": plan.receivers, "optimiser": plan.optimiser, "own": plan.own_design}
        | dataclasses.asdict(plan.constraints),
    }
    if not plan.method.samples and plan.optimiser == "gradient":  # It has a default of its own.
        del document["method"]["samples"]
    elif _stands_for_auto(plan.method, plan.optimiser):
        document["method"]["refine"] = False
    if isinstance(plan.scenario, OwnProblem):
        document["units"] = units.of_file(plan.scenario)
    files: dict[str, bytes] = {}
    if saved.site:
        document[plan.scenario.name], files = _site_table(saved.site)
    remark = "Its units are the problem's own" if "own_problem" in document else "Lengths are metres and times seconds"
    text = f"# A bedcore scenario. {remark}.\n{tomli_w.dumps(document)}".encode()
    if not files:
        return text, ".toml"
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for name, content in {"scenario.toml": text, **files}.items():
            zipped.writestr(name, content)
    return archive.getvalue(), ".zip"


def _table(value: Any, where: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """A copy of a TOML table. If `keys` are given, any other key is refused. `where` names it in messages."""
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a table of keys and values, not {quoted(value)}.")
    if keys is not None:
        for key in value:
            choice(f"key in {where}:", key, list(keys))
    return dict(value)


def _source(value: Any, where: str, fetch: Fetch) -> Source:
    """From a table such as [site.model]: a file's name and its reading options."""
    choices = _table(value, where)
    name = choices.pop("file", None)
    if not isinstance(name, str):
        raise InputError(f"{where} needs the key file, with a file's name.")
    return Source(fetch(name), Reading.of(choices))


def _gaussians(value: Any, geometry: type[Geometry]) -> tuple[Any, ...]:
    where = f"[[{geometry.scenario}.gaussians]]"
    listed = value if isinstance(value, list) else [value]
    rows = [_table(row, where, geometry.gaussian._fields) for row in listed]
    needed = geometry.needed_fields()
    if any(name not in row for row in rows for name in needed):
        raise InputError(f"Each of {where} needs {', '.join(needed)}.")
    return geometry.checked_gaussians(geometry.gaussian(**row) for row in rows)


def _inputs(document: dict[str, Any], geometry: type[SectionGeometry | MapGeometry], fetch: Fetch) -> Inputs:
    """From the table [site] or [network]. A network that has no table is the made-up volcano."""
    name = geometry.scenario
    default = {"example": "volcano"} if geometry is MapGeometry else {}
    table = _table(
        document.get(name, default), f"[{name}]", [*geometry.parts, "gaussians", *default, *vars(geometry())]
    )
    if geometry.needs_model:
        table.setdefault("model", {})  # So that its absence is refused by name.
    sources: dict[str, Any] = {
        part: _source(table.pop(part), f"[{name}.{part}]", fetch) for part in geometry.parts if part in table
    }
    clusters = _gaussians(table.pop("gaussians", []), geometry)
    example = choice("example", table.pop("example"), EXAMPLES) if "example" in table else ""
    return Inputs(geometry.of(table), **sources, clusters=clusters, example=example)


def _document(upload: Upload, known: Known) -> dict[str, Any]:
    """The TOML, with its format, its scenario's name and the names of its tables checked."""
    if len(upload.content) > MAX_TOML_BYTES:
        raise InputError("A scenario's TOML may be at most 1 MB. Is this a scenario file?")
    try:
        document = tomllib.loads(decode(upload.content, None, Notes(upload.name)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not a scenario file in TOML: {error}.") from None
    version = document.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"A scenario file needs the line format = 1, or format = {FORMAT}.")
    if version > FORMAT:
        raise InputError(
            f"This file has format version {version}, newer than the {FORMAT} that this bedcore reads. Upgrade bedcore."
        )
    if document.get("own_problem") is True and str(document.get("scenario")) not in known:
        raise InputError(
            f"These are settings for the problem {quoted(document.get('scenario'))}. A scenario file holds no code, so "
            "open it in a dashboard that was started with that problem's file: bedcore app FILE.py."
        )
    name = choice("scenario", document.get("scenario"), [*known, *GEOMETRIES])
    keys = ["format", "scenario", "own_problem", "settings", "method", "design"]
    if name in GEOMETRIES:
        keys.append(name)
    if document.get("own_problem") is True:
        keys.append("units")
    return _table(document, "the file", keys)


def _plan(scenario: Scenario, chosen: dict[str, Any], design: dict[str, Any]) -> Plan:
    """From the tables [method] and [design]. What they leave out is the scenario's own default."""
    defaults = Plan.of(scenario)
    refine = chosen.pop("refine", True)
    if not isinstance(refine, bool):
        raise InputError(f"refine must be true or false, not {quoted(refine)}.")
    method = dataclasses.replace(defaults.method, **chosen)
    receivers = design.pop("receivers", defaults.receivers)
    own = scenario.positions(design.pop("own", ()))
    optimiser = choice("optimiser", design.pop("optimiser", defaults.optimiser), OPTIMISERS)
    if refine and _stands_for_auto(method, optimiser):
        method = dataclasses.replace(method, samples=None)
    return Plan(scenario, method, receivers, optimiser, Constraints.of(scenario, **design), own)


def _saved(document: dict[str, Any], inputs: Inputs | None, known: Known) -> Saved:
    """The document's plan, on the scenario that its `inputs` make or else on the one that it names."""
    method = _table(document.get("method", {}), "[method]", [*vars(Method()), "refine"])
    design_keys = ["receivers", "optimiser", "own", "existing", "exclude", "spacing"]
    design = _table(document.get("design", {}), "[design]", design_keys)
    base: Scenario = build(inputs).site if inputs else known[document["scenario"]]()
    if isinstance(base, Network) and document["format"] < 4:
        base = base.with_former_defaults
    settings = _table(document.get("settings", {}), "[settings]", base.settings)
    outdated = units.outdated(base, _table(document.get("units", {}), "[units]"), settings | design)
    settings = {name: value for name, value in settings.items() if name not in outdated}
    design = {name: value for name, value in design.items() if name not in outdated}
    scenario = base.but(**settings)
    warnings = tuple(outdated.values())
    if "units" not in document:
        warnings += units.how_noise_is_read(base, scenario.noise)
    if isinstance(scenario, Site) and document["format"] == 1:
        scenario, design, warnings = on_the_line(scenario, design)
    return Saved(_plan(scenario, method, design), inputs, warnings)


def _parse(upload: Upload, fetch: Fetch, known: Known) -> Saved:
    document = _document(upload, known)
    name = document["scenario"]
    if name not in GEOMETRIES:
        return _saved(document, None, known)
    inputs = in_format(_inputs(document, GEOMETRIES[name], fetch), document["format"])
    if document["format"] >= 3:
        return _saved(document, inputs, known)
    try:
        return _saved(document, inputs, known)
    except InputError:
        if (as_saved := with_units_by_size(inputs)) != inputs:
            with contextlib.suppress(InputError):
                return dataclasses.replace(_saved(document, as_saved, known), warnings=(UNITS_AS_SAVED,))
        raise


def loads(upload: Upload, folder: Path | None = None, known: Known = SCENARIOS) -> Saved:
    """Opens a scenario file, and builds its site if it has one.

    Data files come from the zip itself. Only a file on the user's own disk may name files in its `folder`.
    """
    zipped = is_zip(upload)
    members = zip_members(upload) if zipped else {upload.name: upload.content}
    tomls = [name for name in members if name.lower().endswith(".toml") or not zipped]
    main = min(tomls, key=len, default=None)  # The shortest path is the one nearest the top of the zip.

    def fetch(name: str) -> Upload:
        assert main is not None
        inside = str(PurePosixPath(main).parent / name)
        if zipped and inside in members:
            return Upload(PurePosixPath(name).name, members[inside])
        if not zipped and folder and "\0" not in name and (folder / name).resolve().is_relative_to(folder.resolve()):
            return Upload.read(folder / name)
        raise InputError(f"The file {quoted(name)} is not packed with this scenario. Zip them together.")

    try:
        if main is None:
            raise InputError("The zip holds no .toml file.")
        return _parse(Upload(main, members[main]), fetch, known)
    except InputError as error:
        raise InputError(f"{upload.name}: {error}") from None
