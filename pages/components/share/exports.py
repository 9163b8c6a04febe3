"""A page's results as CSV, and as Python that reproduces them."""

import csv
import dataclasses
import io
from collections.abc import Mapping, Sequence
from typing import Any

from bedcore.estimators.base import Scores
from bedcore.plan import Method, Plan
from bedcore.scenarios import SCENARIOS
from bedcore.verdicts import Verdict

SITE_FILE = "site.zip"


def _cell(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return "[" + ", ".join(f"{item:.1f}" if isinstance(item, float) else str(item) for item in value) + "]"
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@") else value


def _flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, value in row.items():
        cells |= _flat(value, f"{prefix}{name}_") if isinstance(value, dict) else {prefix + name: _cell(value)}
    return cells


def to_csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """With a byte-order mark if it is not ASCII, since Excel needs one to read UTF-8."""
    flat, text = [_flat(row) for row in rows], io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in flat for name in row)))
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def design_rows(plan: Plan, best: Verdict) -> list[dict[str, Any]]:
    return [
        {
            "status": status,
            "position_m": x,
            "station": plan.scenario.station(x),
            "design_eig_nats": best.score.eig,
            "stderr_nats": best.score.stderr,
        }
        for status, positions in (("existing", plan.existing), ("new", best.design))
        for x in positions
    ]


def curve_rows(plan: Plan, placed: tuple[float, ...], curves: Mapping[str, Scores]) -> list[dict[str, Any]]:
    return [
        {
            "estimator": name,
            "fixed_m": [*plan.existing, *placed],
            "position_m": x,
            "eig_nats": eig,
            "stderr_nats": stderr,
        }
        for name, scores in curves.items()
        for x, eig, stderr in zip(
            plan.scenario.candidates.tolist(), scores.eig.tolist(), scores.stderr.tolist(), strict=True
        )
    ]


def arguments(values: Mapping[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())


def snippet_start(plan: Plan) -> str:
    """Defines `scenario`, `options` and `search`."""
    scenario, constraints = plan.scenario, plan.constraints
    source, settings = SITE_FILE, scenario.settings
    if scenario.name in SCENARIOS:
        defaults = SCENARIOS[scenario.name]().settings
        source, settings = scenario.name, {name: value for name, value in settings.items() if value != defaults[name]}
    options = {
        name: value
        for name, value in dataclasses.asdict(plan.method).items()
        if value != getattr(Method, name) or name == "seed"
    }
    options |= {"existing": constraints.existing} if constraints.existing else {}
    search = {"receivers": plan.receivers, "optimiser": plan.optimiser}
    search |= {name: value for name in ("exclude", "spacing") if (value := getattr(constraints, name))}
    return (
        f"import bedcore\n\nscenario = bedcore.scenario({source!r}{arguments(settings)})\noptions = "
        f"{options!r}\nsearch = {search!r}\n\n"
    )


def design_snippet(placed: int) -> str:
    return (
        "best = bedcore.design(scenario, **search, **options)\n"
        f"curve = bedcore.curve(scenario, best.design[:{placed}], **options)\n"
        'print("Receivers (m):", best.design)\n'
        'print(f"EIG: {best.eig:.3f} nats; the curve peaks at {curve.eig.max():.3f}")\n'
        'print("Before:", bedcore.accuracy(scenario, [], **options))\n'
        'print("After:", bedcore.accuracy(scenario, best.design, **options))\n'
    )
