"""Writing a design's sites, and pages that need no server.

The dashboard's code makes the pages, and `bedcore.seismic` the files of sites. Each is imported
when it is asked for.
"""

import importlib
import re
import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from bedcore.api.options import Request
from bedcore.api.rules import rules_for
from bedcore.api.targets import require_target, write_target
from bedcore.arrays import as_design
from bedcore.cli.launcher import dashboard_folder
from bedcore.errors import InputError, choice, quoted
from bedcore.plan import Plan
from bedcore.scenarios.base import Scenario

PAGE_SUFFIXES = (".html", ".htm")
SIGNATURE = re.compile(
    rb'<footer>Made with bedcore on [-\d]+\.</footer>\s*<script type="application/json" id="data">'
)
"""Every page that bedcore has written holds this."""
LESSON_PAGES = ("index.html", "glossary.html", "lesson-[0-9]*-step-[0-9]*.html")


def _one_site(scenario: Scenario) -> Sequence[dict[str, Any]]:
    """It shows what is known of any."""
    return scenario.named_sites(as_design(scenario.candidates[:1]))


def require_sites_target(path: Path, request: Request, inputs: Collection[str]) -> None:
    """Refuses, before the search, a file that could not take its sites."""
    from bedcore.seismic import fieldwork

    suffix = choice("kind of export", path.suffix.lower(), fieldwork.WRITERS)
    require_target(path, inputs)
    fieldwork.written(_one_site(request.plan.scenario), suffix)
    if (
        suffix == ".txt"
        and not request.plan.receivers
        and not rules_for(request.plan.scenario).chooses_count
    ):
        raise InputError(
            "FDSN text lists only stations, and this design is only fibre. Use .csv, .geojson or "
            ".kml."
        )


def write_sites(path: Path, scenario: Scenario, sites: Sequence[dict[str, Any]]) -> list[str]:
    """With no `sites`, the file is a list of none, so that no earlier one looks current.

    Gives any warnings.
    """
    from bedcore.seismic import fieldwork

    _, content_of = fieldwork.WRITERS[path.suffix.lower()]
    if not sites and path.suffix.lower() == ".csv":
        write_target(path, content_of(_one_site(scenario)).splitlines(keepends=True)[0])
    else:
        write_target(path, content_of(sites))
    if not sites:
        return [f"No new station is needed, so {path} lists no site."]
    if path.suffix.lower() == ".txt" and any("corners" in site for site in sites):
        return ["FDSN text lists only stations, so the fibre is not in that file."]
    return []


def _of_dashboard(module: str) -> ModuleType:
    if (folder := str(dashboard_folder())) not in sys.path:
        sys.path.insert(0, folder)
    return importlib.import_module(f"pages.components.{module}")


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"{quoted(str(folder))} cannot be a folder, since a file is in its way."
        ) from None


def require_own_page(path: Path, remedy: str) -> None:
    """For a name that bedcore chose: refuses a file that it did not write."""
    if path.is_file() and not SIGNATURE.search(path.read_bytes()):
        raise InputError(f"{path} exists, and is no page that bedcore wrote. {remedy}")


def write_page(plan: Plan, path: Path, inputs: Collection[str]) -> Path:
    """The live page of this plan."""
    if path.suffix.lower() not in PAGE_SUFFIXES or path.is_dir():
        raise InputError(f"--out must name a file that ends in .html, not {quoted(str(path))}.")
    _make_folder(path.parent)
    require_target(path, inputs)
    write_target(path, _of_dashboard("standalone.scenario_page").scenario_page(plan).encode())
    return path


def write_lessons(folder: Path) -> list[Path]:
    """Every lesson's pages, with the index first. Other files in the `folder` are left alone."""
    _make_folder(folder)
    for path in {
        folder / "index.html",
        *(each for pattern in LESSON_PAGES for each in folder.glob(pattern)),
    }:
        require_own_page(path, "Move it, or name another folder with --out.")
        require_target(path)
    pages = _of_dashboard("views.lessons.lesson_site").lesson_site()
    for name, text in pages.items():
        write_target(folder / name, text.encode())
    return [folder / name for name in pages]
