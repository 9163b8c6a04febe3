"""Scenario files: a plan as TOML, zipped with a site's own files if it has any. docs/files.md gives
the format.
"""

import dataclasses
import io
import tomllib
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import tomli_w

from bedcore.errors import InputError, choice, quoted
from bedcore.files.archives import is_zip, zip_members
from bedcore.files.reading import Notes
from bedcore.files.text import decode
from bedcore.files.upload import Upload
from bedcore.scenarios import FROM_FILES, SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.stored import registry, units
from bedcore.stored.document import (
    FORMAT,
    Fetch,
    Saved,
    checked_table,
    plan_on,
    settings_on,
    stands_for_auto,
)

MAX_TOML_BYTES = 10**6
"""Far more than any plan needs.

It keeps a data file that was opened by mistake from being parsed.
"""
Known = Mapping[str, Callable[[], Scenario]]
"""The scenarios that a file may name, besides those that are built from inputs."""


def dumps(saved: Saved) -> tuple[bytes, str]:
    """The file's content and its suffix: ".zip" if it holds data files, and otherwise ".toml"."""
    plan = saved.plan
    is_own_problem = plan.scenario.vocabulary.is_editable
    document: dict[str, Any] = {
        "format": FORMAT if saved.site else 1,
        "scenario": plan.scenario.name,
        **({"own_problem": True} if is_own_problem else {}),
        "settings": plan.scenario.settings,
        # The sample count is spelt out, so that the numbers stay the same if a default changes.
        "method": dataclasses.asdict(plan.method)
        | {"samples": plan.method.samples_for(plan.scenario)},
        "design": {"receivers": plan.receivers, "optimiser": plan.optimiser, "own": plan.own_design}
        | dataclasses.asdict(plan.constraints),
    }
    if not plan.method.samples and plan.optimiser == "gradient":  # It has a default of its own.
        del document["method"]["samples"]
    elif stands_for_auto(plan.method, plan.optimiser):
        document["method"]["refine"] = False
    if saved.by_hand:
        document["design"]["by_hand"] = True
    if is_own_problem:
        document["units"] = units.of_file(plan.scenario)
    files: dict[str, bytes] = {}
    if saved.site:
        document[plan.scenario.name], files = registry.table_of(saved.site)
    remark = (
        "Its units are the problem's own"
        if "own_problem" in document
        else "Lengths are metres and times seconds"
    )
    text = f"# A bedcore scenario. {remark}.\n{tomli_w.dumps(document)}".encode()
    if not files:
        return text, ".toml"
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for name, content in {"scenario.toml": text, **files}.items():
            zipped.writestr(name, content)
    return archive.getvalue(), ".zip"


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
            f"This file has format version {version}, newer than the {FORMAT} that this bedcore "
            "reads. Upgrade bedcore."
        )
    if document.get("own_problem") is True and str(document.get("scenario")) not in known:
        raise InputError(
            f"These are settings for the problem {quoted(document.get('scenario'))}. A scenario "
            "file holds no code, so open it in a dashboard that was started with that problem's "
            "file: bedcore app FILE.py."
        )
    name = choice("scenario", document.get("scenario"), [*known, *FROM_FILES])
    keys = ["format", "scenario", "own_problem", "settings", "method", "design"]
    if name in FROM_FILES:
        keys.append(name)
    if document.get("own_problem") is True:
        keys.append("units")
    return checked_table(document, "the file", keys)


def _parse(upload: Upload, fetch: Fetch, known: Known) -> Saved:
    document = _document(upload, known)
    if document["scenario"] in FROM_FILES:
        design = checked_table(document.get("design", {}), "[design]")
        by_hand = design.pop("by_hand", False)
        if not isinstance(by_hand, bool):
            raise InputError(f"by_hand must be true or false, not {quoted(by_hand)}.")
        saved = registry.opened(document | {"design": design}, fetch)
        return dataclasses.replace(saved, by_hand=by_hand)
    scenario, design, warnings = settings_on(known[document["scenario"]](), document)
    return Saved(plan_on(scenario, document, design), None, warnings)


def loads(upload: Upload, folder: Path | None = None, known: Known = SCENARIOS) -> Saved:
    """Opens a scenario file, and builds its site if it has one.

    Data files come from the zip itself. Only a file on the user's own disk may name files in its
    `folder`.
    """
    zipped = is_zip(upload)
    members = zip_members(upload) if zipped else {upload.name: upload.content}
    tomls = [name for name in members if name.lower().endswith(".toml") or not zipped]
    # The shortest path is the one nearest the top of the zip.
    main = min(tomls, key=len, default=None)

    def fetch(name: str) -> Upload:
        assert main is not None
        inside = str(PurePosixPath(main).parent / name)
        if zipped and inside in members:
            return Upload(PurePosixPath(name).name, members[inside])
        if (
            not zipped
            and folder
            and "\0" not in name
            and (folder / name).resolve().is_relative_to(folder.resolve())
        ):
            return Upload.read(folder / name)
        raise InputError(
            f"The file {quoted(name)} is not packed with this scenario. Zip them together."
        )

    try:
        if main is None:
            raise InputError("The zip holds no .toml file.")
        return _parse(Upload(main, members[main]), fetch, known)
    except InputError as error:
        raise InputError(f"{upload.name}: {error}") from None
