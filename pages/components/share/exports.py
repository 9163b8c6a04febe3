"""A page's results as CSV, and as Python that reproduces them."""

import dataclasses
import json
import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from bedcore.api import unused
from bedcore.api.options import Request
from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.estimate import position_columns
from bedcore.estimators.base import Scores
from bedcore.own.scenario import OwnProblem
from bedcore.plan import Method, Plan
from bedcore.results.accuracy import Verdict
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.seismic.fieldwork import Sites, points_of, sites_of
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.requirements import has_requirement
from bedcore.seismic.sites.inputs import NETWORK_PARTS
from bedcore.seismic.sites.networks.build import example
from pages.components.frame import words
from pages.components.frame.site_state import site_behind


def design_rows(plan: Plan, best: Verdict) -> list[dict[str, Any]]:
    names = {x: site["name"] for x, site in zip(best.design, sites_of(plan.scenario, best.design), strict=False)}
    space, whole = plan.scenario.make_space(), [*plan.existing, *best.design]
    sites = dict(zip(whole, sites_of(plan.scenario, whole), strict=False))
    # On a line, a site's x only repeats its position.
    on_line = space.dimensions == 1
    return [
        {
            "status": status,
            **({space.heading: x} if on_line else {}),
            "station": plan.scenario.station(x) or names.get(x, ""),
            "design_eig_nats": best.score.eig,
            "stderr_nats": best.score.stderr,
        }
        | ({} if on_line else dict(zip("xy", x[:2], strict=True)))
        | {key: value for key, value in point.items() if key != "name" and not (on_line and key == "x")}
        for status, positions in (("existing", plan.existing), ("new", best.design))
        for x in positions
        for point in points_of(sites.get(x, {}))
    ]


def site_rows(sites: Sites) -> list[dict[str, str]]:
    """For a table."""
    sites = [point for site in sites for point in points_of(site)]
    shown = {
        "name": ("Site", "{}"),
        "type": ("Type", "{}"),
        "latitude": ("Latitude (°)", "{:.5f}"),
        "longitude": ("Longitude (°)", "{:.5f}"),
        "x": ("East (m)", "{:z,.0f}"),
        "y": ("North (m)", "{:z,.0f}"),
        "elevation": ("Elevation (m)", "{:z,.0f}"),
        "burial": ("Below ground (m)", "{:z,.0f}"),
    }
    hidden = ["burial"] * (not any(site["burial"] for site in sites)) + [*"xy"] * (
        sites[0]["x"] == sites[0].get("longitude")
    )
    return [
        {
            heading: style.format(site[key])
            for key, (heading, style) in shown.items()
            if key in site and key not in hidden
        }
        for site in sites
    ]


def file_name(scenario: Scenario) -> str:
    """Of its scenario file, which is a zip if it holds the user's files."""
    site = site_behind(scenario)
    zipped = site and any(getattr(site.inputs, part, None) for part in NETWORK_PARTS)
    return f"{scenario.name}.{'zip' if zipped else 'toml'}"


def problem_file(scenario: OwnProblem) -> str:
    """Its name alone, since where it lies on the server is no business of a visitor's."""
    return Path(scenario.definition.words.path).name


def decimals(scenario: Scenario) -> int:
    """Of the positions in a CSV file. A map's may be degrees."""
    space = scenario.make_space()
    if isinstance(scenario, OwnProblem):  # To a thousandth of the candidates' least gap, which is 1,000 resolutions.
        return max(1, -3 - math.floor(math.log10(space.resolution)))
    return 1 if space.dimensions == 1 else 7


def curve_rows(plan: Plan, placed: tuple[float, ...], curves: Mapping[str, Scores]) -> list[dict[str, Any]]:
    space = plan.scenario.make_space()
    columns, fixed = position_columns(space.candidates, space.heading), "fixed_m" if space.unit == "m" else "fixed"
    return [
        {"estimator": name, fixed: [*plan.existing, *placed]}
        | {heading: float(column[index]) for heading, column in columns.items()}
        | {"eig_nats": eig, "stderr_nats": stderr}
        for name, scores in curves.items()
        for index, (eig, stderr) in enumerate(zip(scores.eig.tolist(), scores.stderr.tolist(), strict=True))
    ]


def arguments(values: Mapping[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())


def sizes(plan: Plan, estimators: Collection[str]) -> dict[str, int]:
    """The plan's own `components` and `width`, where these `estimators` have a use for them. The API refuses others."""
    used = {}
    for name in unused.SIZES:
        if (value := getattr(plan.method, name)) != getattr(Method, name):
            with suppress(InputError):
                unused.require_sizes_used(Request(plan, frozenset([name])), estimators)
                used[name] = value
    return used


def _options(plan: Plan) -> dict[str, Any]:
    usual = Method(plan.scenario.referee)
    options = {
        name: value
        for name, value in dataclasses.asdict(plan.method).items()
        if name not in unused.SIZES and (value != getattr(usual, name) or name == "seed")
    }
    options |= sizes(plan, [plan.method.estimator])
    return options | ({"existing": plan.constraints.existing} if plan.constraints.existing else {})


def _search(plan: Plan, without: Collection[str]) -> dict[str, Any]:
    search: dict[str, Any] = {}
    if not Request(plan).search_chooses_count:
        search["receivers"] = plan.receivers
    if plan.receivers and not has_requirement(plan):
        search["optimiser"] = plan.optimiser
    search |= {name: value for name in ("exclude", "spacing") if (value := getattr(plan.constraints, name))}
    return {name: value for name, value in search.items() if name not in without}


def snippet_start(plan: Plan, without: Collection[str] = ()) -> str:
    """Defines `scenario`, `options` and `search`. The last is `without` what the code that follows has no use for."""
    scenario = plan.scenario
    defaults: Mapping[str, Any] = {}
    if scenario.name in SCENARIOS:
        opening, defaults = f"scenario({scenario.name!r}", SCENARIOS[scenario.name]().settings
    elif isinstance(scenario, OwnProblem):
        opening, defaults = f"scenario({problem_file(scenario)!r}", OwnProblem.of(scenario.definition).settings
    elif isinstance(scenario, Network) and (name := scenario.region.example):
        opening, defaults = f"network(example={name!r}", example(name).site.settings
    else:
        opening = f"scenario({file_name(scenario)!r}"
    settings = {name: value for name, value in scenario.settings.items() if value != defaults.get(name)}
    return (
        f"import bedcore\n\nscenario = bedcore.{opening}{arguments(settings)})\noptions = "
        f"{_options(plan)!r}\nsearch = {_search(plan, without)!r}\n\n"
    )


def design_snippet(scenario: Scenario, placed: int) -> str:
    heading = words.with_unit(words.capitalised(words.nouns(scenario)), scenario.make_space().unit)
    return (
        "best = bedcore.design(scenario, **search, **options)\n"
        f"curve = bedcore.curve(scenario, best.design[:{placed}], **options)\n"
        f"print({json.dumps(f'{heading}:', ensure_ascii=False)}, best.design)\n"
        'print(f"EIG: {best.eig:.3f} nats; the curve peaks at {curve.eig.max():.3f}")\n'
        'print("Before:", bedcore.accuracy(scenario, [], **options))\n'
        'print("After:", bedcore.accuracy(scenario, best.design, **options))\n'
    )


def network_snippet(own: tuple[Position, ...] | None) -> str:
    """For the user's `own` stations, or with None for those of a search."""
    search = (
        "best = bedcore.design(scenario, **search, **options)\nstations = best.design\nprint(*best.sites, sep='\\n')\n"
    )
    return (f"stations = {own!r}\n" if own is not None else search) + (
        'print("Before:", bedcore.accuracy(scenario, [], **options))\n'
        'print("After:", bedcore.accuracy(scenario, stations, **options))\n'
    )
