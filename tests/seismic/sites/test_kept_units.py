"""A problem's scenario file, opened after the problem has changed its units."""

from dataclasses import replace

from scipy.stats import norm

import bedcore
from bedcore.files.upload import Upload
from bedcore.plan import Plan
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps, loads


def scaled(x, m):
    return m * x


def problem(noise, unit):
    return bedcore.problem(
        scaled, {"m": norm(0, 1)}, bedcore.Line(0, 2, 5), noise, units={"x": unit, "data": "m"}
    )


def opened(content, now):
    return loads(Upload("saved.toml", content), known={now.name: lambda: now})


def test_a_saved_value_is_used_only_while_its_unit_holds():
    plan = replace(Plan.of(problem(0.1, "h").but(noise=0.05)), own_design=(1.0,))
    content, _ = dumps(Saved(plan))
    same = opened(content, problem(0.2, "h"))
    assert (same.plan.scenario.noise, same.plan.own_design, same.warnings) == (0.05, (1.0,), ())
    changed = opened(content, problem(lambda x: 0.1 + 0 * x, "min"))
    assert (changed.plan.scenario.noise, changed.plan.own_design, len(changed.warnings)) == (
        1,
        (),
        2,
    )
    without_units = opened(content.partition(b"[units]")[0], problem(lambda x: 0.1 + 0 * x, "h"))
    assert (
        without_units.plan.scenario.noise == 0.05
        and "taken to be a factor" in without_units.warnings[0]
    )
