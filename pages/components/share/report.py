"""The stakeholder's report: one HTML file that needs nothing else, and prints on one page."""

import json
from collections.abc import Sequence
from html import escape
from typing import Any

import vl_convert

from bedcore.arrays import Array
from bedcore.estimators import REGISTRY
from bedcore.plan import Plan
from bedcore.scenarios import marmousi2
from bedcore.sites.fieldwork import sites_of
from bedcore.verdicts import Verdict
from pages.components.charts import comparison
from pages.components.charts.figure import Figure
from pages.components.frame import words
from pages.components.frame.controls import Levels
from pages.components.page import asset
from pages.components.settings import plan_controls
from pages.components.share import exports

PHYSICS = {
    "avo": "Each receiver measures the strength of one reflection from a flat interface.",
    "co2": "Each receiver measures the strength of the reflection from the top of the reservoir.",
}
LOCATION = "Each receiver measures the delay between the P and S waves, in a 2-D section whose velocities are known."
NETWORK = (
    "Each station picks first arrivals, in flat layers, from an event whose origin time is unknown. The model error is "
    "a share of each travel time. The detection limit is the least magnitude that four stations pick."
)


def _records(columns: dict[str, Array]) -> list[dict[str, Any]]:
    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*(values.tolist() for values in columns.values()), strict=True)
    ]


def _figure(figure: Figure, half: bool, height: int) -> str:
    size = {"width": 380 if half else 780, "height": height}
    svg = vl_convert.vegalite_to_svg(json.dumps(figure.spec(12, _records) | size))
    return f'<figure class="{"half" * half}">{figure.heading()}{svg}</figure>'


def _assumptions(plan: Plan) -> list[str]:
    scenario, method, constraints = plan.scenario, plan.method, plan.constraints
    controls = plan_controls(scenario)
    labels = {control.key: control.label for control in controls}
    values = {
        name: f"{value:,g}" if isinstance(value, int | float) else value for name, value in scenario.settings.items()
    }
    for control in controls if scenario.on_map else ():
        in_words = control.names if isinstance(control, Levels) else getattr(control, "options", {})
        if (value := scenario.settings.get(control.key)) in in_words:
            values[control.key] = in_words[value]
    settings = [
        f"{labels[name]} {value}" + (f" ± {values[f'{name}_sd']}" if f"{name}_sd" in values else "")
        for name, value in values.items()
        if name != "question" and value != "" and not name.endswith("_sd")
    ]
    lines = [
        NETWORK
        if scenario.on_map
        else PHYSICS.get(scenario.name, LOCATION) + " Errors of different receivers are independent.",
        "; ".join(settings) + ".",
    ]
    if plan.existing:
        lines.append(f"Receivers already stand at {words.places(scenario, plan.existing)}.")
    if constraints.exclude:
        lines.append(
            f"None may go at {words.listed(f'{start:,g} to {end:,g} m' for start, end in constraints.exclude)}."
        )
    if constraints.spacing:
        lines.append(f"Receivers keep {constraints.spacing:,g} m apart.")
    lines.append(
        f"Chosen by {plan.optimiser} with {REGISTRY[method.estimator].name} (seed {method.seed}), "
        "and checked on fresh samples. "
        "An error is the root-mean-square over all the surveys that these assumptions allow; "
        "a single survey may do better or worse."
    )
    return lines + [marmousi2.CREDIT] * (values.get("model") == "marmousi2")


def report(
    question: str,
    answer: str,
    plan: Plan,
    verdicts: tuple[Verdict, Verdict, Verdict],
    figures: Sequence[Figure],
    notes: Sequence[str],
) -> str:
    """`answer` is HTML. The verdicts are on the recommended design, the usual one, and none."""
    scenario, (best, even, nothing) = plan.scenario, verdicts
    before = {"Design": "No new receiver", "Receivers at": ""} | words.columns(scenario, nothing.accuracy)
    rows = [
        comparison.row(scenario, "Recommended", best),
        comparison.row(scenario, "Usual: evenly spaced", even),
        before,
    ]
    items = "".join(
        f"<li>{escape(line)}</li>"
        for line in dict.fromkeys([*_assumptions(plan), *notes, *best.score.warnings, *best.accuracy.warnings])
    )
    # Two by two, or else two above each other: what fits on the page.
    half, height = len(figures) >= 4 or scenario.on_map, 300 if scenario.on_map else 170
    pictures = "".join(_figure(figure, half, height) for figure in figures[: 4 if len(figures) >= 4 else 2])
    where, sites = f"at <b>{escape(words.places(scenario, best.design))}</b>", ""
    if scenario.on_map:
        where, sites = (
            "at these sites",
            words.table(exports.site_rows(sites_of(scenario, best.design))) + "<h2>Comparison</h2>",
        )
        rows = [
            {heading: cell for heading, cell in row.items() if heading not in ("Receivers at", "New stations")}
            for row in rows
        ]
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{escape(question)}</title><style>{asset("report.css")}</style></head><body>
<h1>{escape(question)}</h1><p class="answer">{answer}</p>
<h2>Recommendation</h2>
<p>Place {words.receivers(len(best.design))} {where}.
Compared with evenly spaced receivers, these positions {words.change(scenario, even.accuracy, best.accuracy)}.</p>
{sites}{words.table(rows)}<div class="figures">{pictures}</div>
<h2>Assumptions</h2><ul class="small">{items}</ul>
<p class="small">EIG is the expected information gain: one nat narrows the possibilities 2.7 times.
Made with bedcore.</p>
</body></html>"""
