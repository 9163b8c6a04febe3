"""Scenario files: a plan as TOML, zipped with a site's own files if it has any. docs/files.md gives the format."""

import dataclasses
import datetime
import io
import tomllib
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import tomli_w

from bedcore.errors import InputError, choice, quoted
from bedcore.estimators import REFEREE, REGISTRY
from bedcore.files.archives import is_zip, zip_members
from bedcore.files.contents import stations_of
from bedcore.files.reading import PARTS, Notes, Reading
from bedcore.files.text import decode
from bedcore.files.upload import Upload
from bedcore.optimisers import OPTIMISERS
from bedcore.plan import Constraints, Method, Plan
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.network.scenario import Network
from bedcore.scenarios.priors import Cluster
from bedcore.scenarios.site import Site
from bedcore.sites.build import build
from bedcore.sites.catalogue import checked
from bedcore.sites.inputs import Geometry, SiteInputs, Source
from bedcore.sites.migration import from_format_1, on_the_line
from bedcore.sites.networks.build import build_network
from bedcore.sites.networks.examples import EXAMPLES
from bedcore.sites.networks.inputs import NETWORK_PARTS, Cloud, Layout, NetworkInputs, clouds_of

FORMAT = 2
"""It reads a site's files differently from format 1, and has networks. The other scenarios are still saved as 1."""
MAX_TOML_BYTES = 10**6


@dataclass(frozen=True)
class Saved:
    plan: Plan
    site: SiteInputs | NetworkInputs | None = None
    warnings: tuple[str, ...] = ()
    """About opening the file."""


def _stands_for_auto(method: Method, optimiser: str) -> bool:
    """Auto is saved as the count that it starts from. A user's own choice of that count is marked `refine = false`."""
    return (method.estimator, method.samples) == (
        REFEREE,
        REGISTRY[REFEREE].default_samples,
    ) and optimiser != "gradient"


def _dated(stations: Source) -> Source:
    """With today's date, if stations will close: the file must open as the same site when they have."""
    if stations.reading.closed_before or not stations_of(stations.opened("stations")).closing:
        return stations
    return stations.but(closed_before=datetime.date.today().isoformat())


def dumps(saved: Saved) -> tuple[bytes, str]:
    """The file's content and its suffix."""
    plan, files = saved.plan, {}
    document: dict[str, Any] = {
        "format": FORMAT if saved.site else 1,
        "scenario": plan.scenario.name,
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
    if saved.site:
        table = document[plan.scenario.name] = saved.site.geometry.choices
        if example := getattr(saved.site, "example", ""):
            table["example"] = example
        for part in NETWORK_PARTS:
            if source := getattr(saved.site, part, None):
                source = _dated(source) if part in ("stations", "candidates") else source
                name = f"{part}/{PurePosixPath(source.upload.name.replace(chr(92), '/')).name.lstrip('.') or 'file'}"
                table[part], files[name] = {"file": name} | source.reading.choices, source.upload.content
        if saved.site.clusters:
            table["gaussians"] = [cluster._asdict() for cluster in saved.site.clusters]
    text = ("# A bedcore scenario. Lengths are metres and times seconds.\n" + tomli_w.dumps(document)).encode()
    if not files:
        return text, ".toml"
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for name, content in {"scenario.toml": text, **files}.items():
            zipped.writestr(name, content)
    return archive.getvalue(), ".zip"


def _table(value: Any, where: str, keys: Any = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a table of keys and values, not {quoted(value)}.")
    for key in value if keys is not None else ():
        choice(f"key in {where}:", key, list(keys))
    return dict(value)


def _sources(table: dict[str, Any], where: str, parts: Iterable[str], fetch: Callable[[str], Upload]) -> dict[str, Any]:
    """They are taken out of the table."""
    sources = {}
    for part in parts:
        choices = _table(table.pop(part, {}), f"[{where}.{part}]")
        if not isinstance(name := choices.pop("file", None), str):
            raise InputError(f"[{where}.{part}] needs the key file, with a file's name.")
        sources[part] = Source(fetch(name), Reading.of(choices))
    return sources


def _gaussians(listed: Any, where: str, keys: Sequence[str], needed: int) -> list[dict[str, Any]]:
    rows = [_table(row, f"[[{where}.gaussians]]", keys) for row in (listed if isinstance(listed, list) else [listed])]
    if any(not row.keys() >= set(keys[:needed]) for row in rows):
        raise InputError(f"Each of [[{where}.gaussians]] needs {', '.join(keys[:needed])}.")
    return rows


def _site(table: Any, fetch: Callable[[str], Upload]) -> SiteInputs:
    table = _table(table, "[site]", [*PARTS, "gaussians", *vars(Geometry())])
    sources = _sources(table, "site", [part for part in PARTS if part in table or part == "model"], fetch)
    rows = _gaussians(table.pop("gaussians", []), "site", Cluster._fields, 4)
    return SiteInputs(**sources, clusters=checked(tuple(Cluster(**row) for row in rows)), geometry=Geometry.of(table))


def _network(table: Any, fetch: Callable[[str], Upload]) -> NetworkInputs:
    table = _table(table, "[network]", [*NETWORK_PARTS, "gaussians", "example", *vars(Layout())])
    sources = _sources(table, "network", [part for part in NETWORK_PARTS if part in table], fetch)
    clouds = clouds_of(Cloud(**row) for row in _gaussians(table.pop("gaussians", []), "network", Cloud._fields, 5))
    example = choice("example", table.pop("example"), EXAMPLES) if "example" in table else ""
    return NetworkInputs(**sources, clusters=clouds, geometry=Layout.of(table), example=example)


def _parse(upload: Upload, fetch: Callable[[str], Upload]) -> Saved:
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
    name = choice("scenario", document.get("scenario"), [*SCENARIOS, Site.name, Network.name])
    _table(
        document, "the file", ["format", "scenario", "settings", "method", "design", *[name] * (name not in SCENARIOS)]
    )
    chosen = _table(document.get("method", {}), "[method]", [*vars(Method()), "refine"])
    if not isinstance(refine := chosen.pop("refine", True), bool):
        raise InputError(f"refine must be true or false, not {quoted(refine)}.")
    defaults = Network if name == Network.name else Scenario
    method = dataclasses.replace(Method("importance" if defaults is Network else "quadrature"), **chosen)
    design = _table(
        document.get("design", {}), "[design]", ["receivers", "optimiser", "own", "existing", "exclude", "spacing"]
    )
    site: SiteInputs | NetworkInputs | None = None
    if name == Site.name:
        section = _site(document.get(name, {}), fetch)
        base: Scenario = build(site := from_format_1(section) if version == 1 else section).site
    elif name == Network.name:
        base = build_network(site := _network(document.get(name, {"example": "volcano"}), fetch)).site
    else:
        base = SCENARIOS[name]()
    scenario = base.but(**_table(document.get("settings", {}), "[settings]", base.settings))
    warnings: tuple[str, ...] = ()
    if isinstance(scenario, Site) and version == 1:
        scenario, design, warnings = on_the_line(scenario, design)
    receivers, own = design.pop("receivers", Plan.receivers), scenario.positions(design.pop("own", ()))
    optimiser = choice(
        "optimiser", design.pop("optimiser", ("exchange" if defaults is Network else "construction")), OPTIMISERS
    )
    if refine and _stands_for_auto(method, optimiser):
        method = dataclasses.replace(method, samples=None)
    return Saved(Plan(scenario, method, receivers, optimiser, Constraints.of(scenario, **design), own), site, warnings)


def loads(upload: Upload, folder: Path | None = None) -> Saved:
    """Data files come from the zip itself. Only a file on the user's own disk may name files in its `folder`."""
    zipped = is_zip(upload)
    members = zip_members(upload) if zipped else {upload.name: upload.content}
    main = min((name for name in members if name.lower().endswith(".toml") or not zipped), key=len, default=None)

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
        return _parse(Upload(main, members[main]), fetch)
    except InputError as error:
        raise InputError(f"{upload.name}: {error}") from None
