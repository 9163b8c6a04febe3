"""A page's results as CSV, and as Python that reproduces them."""

import dataclasses
import json
import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from bedcore.api import unused
from bedcore.api.options import Request
from bedcore.api.rules import rules_for
from bedcore.errors import InputError
from bedcore.estimate import position_columns
from bedcore.estimators.base import Scores
from bedcore.plan import Method, Plan
from bedcore.report import words
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario
from pages.components.registry import adapter_of


def design_rows(plan: Plan, best: Result) -> list[dict[str, Any]]:
    names = {
        x: site["name"]
        for x, site in zip(best.design, plan.scenario.named_sites(best.design), strict=False)
    }
    space = plan.scenario.make_space()
    whole = [*plan.existing, *best.design]
    sites = dict(zip(whole, plan.scenario.named_sites(whole), strict=False))
    # On a line, a site's x only repeats its position.
    on_line = space.dimensions == 1
    return [
        {
            "status": status,
            **({space.heading: x} if on_line else {}),
            "station": plan.scenario.make_space().station(x) or names.get(x, ""),
            "design_eig_nats": best.score.eig,
            "stderr_nats": best.score.stderr,
        }
        | ({} if on_line else dict(zip("xy", x[:2], strict=True)))
        | {
            key: value
            for key, value in point.items()
            if key != "name" and not (on_line and key == "x")
        }
        for status, positions in (("existing", plan.existing), ("new", best.design))
        for x in positions
        for point in adapter_of(plan.scenario).site_points(sites.get(x, {}))
    ]


def decimals(scenario: Scenario) -> int:
    """Of the positions in a CSV file. A map's may be degrees."""
    space = scenario.make_space()
    if scenario.vocabulary.is_editable:
        # To a thousandth of the candidates' least gap, which is 1,000 resolutions.
        return max(1, -3 - math.floor(math.log10(space.resolution)))
    return 1 if space.dimensions == 1 else 7


def curve_rows(
    plan: Plan, placed: tuple[float, ...], curves: Mapping[str, Scores]
) -> list[dict[str, Any]]:
    space = plan.scenario.make_space()
    columns = position_columns(space.candidates, space.heading)
    fixed = "fixed_m" if space.unit == "m" else "fixed"
    return [
        {"estimator": name, fixed: [*plan.existing, *placed]}
        | {heading: float(column[index]) for heading, column in columns.items()}
        | {"eig_nats": eig, "stderr_nats": stderr}
        for name, scores in curves.items()
        for index, (eig, stderr) in enumerate(
            zip(scores.eig.tolist(), scores.stderr.tolist(), strict=True)
        )
    ]


def arguments(values: Mapping[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())


def sizes(plan: Plan, estimators: Collection[str]) -> dict[str, int]:
    """The plan's own `components` and `width`, where these `estimators` have a use for them.

    The API refuses others.
    """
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
    rules = rules_for(plan.scenario)
    if not rules.chooses_count:
        search["receivers"] = plan.receivers
    if plan.receivers and not rules.own_search(plan):
        search["optimiser"] = plan.optimiser
    search |= {
        name: value for name in ("exclude", "spacing") if (value := getattr(plan.constraints, name))
    }
    return {name: value for name, value in search.items() if name not in without}


def snippet_start(plan: Plan, without: Collection[str] = ()) -> str:
    """Defines `scenario`, `options` and `search`.

    The last is `without` what the code that follows has no use for.
    """
    scenario = plan.scenario
    opening, defaults = adapter_of(scenario).in_python()
    settings = {
        name: value for name, value in scenario.settings.items() if value != defaults.get(name)
    }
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
