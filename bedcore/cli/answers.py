"""The commands that answer for a design: `design`, `eig` and `curve`.

Their words are the result's own report.
"""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from bedcore.api import functions as api
from bedcore.api import tasks, telling
from bedcore.api.options import working_on
from bedcore.api.rules import rules_for
from bedcore.api.views import Design
from bedcore.arrays import Position, as_design
from bedcore.caveats import distinct
from bedcore.cli import exporting
from bedcore.cli.output import Output, attributes
from bedcore.cli.requests import request_and_inputs, request_from
from bedcore.errors import InputError
from bedcore.estimate import position_columns
from bedcore.plan import Plan
from bedcore.report.outlets import terminal
from bedcore.report.sentences import precision_of_chance
from bedcore.results import solving
from bedcore.results.result import UNSCORED, Result


def _with_errors(keys: dict[str, Any], result: Result) -> dict[str, Any]:
    """With the result's figures in the user's units, and all its warnings."""
    figures = result.accuracy.as_json(result.plan, result.design)
    return keys | figures | {"warnings": distinct([*keys["warnings"], *result.warnings])}


def _examined(plan: Plan, design: tuple[Position, ...]) -> Result:
    bare = telling.bare_result(plan, design, UNSCORED)
    return telling.explained(bare, lambda now: solving.examine(now, design), lambda full: True)


def design(given: Namespace) -> Output:
    """Any files of sites are checked before the search."""
    exports = [Path(name) for name in given.export]
    request, inputs = request_and_inputs(given) if exports else (request_from(given), ())
    for path in exports:
        exporting.require_sites_target(path, request, inputs)
    with working_on(request, {}):
        bare = tasks.searched(request)
    result, found = telling.searched(bare), Design.of(bare)
    scenario = result.plan.scenario
    remarks = [
        remark for path in exports for remark in exporting.write_sites(path, scenario, found.sites)
    ]
    keys = attributes(found) | rules_for(scenario).search_keys(found)
    keys["warnings"] = [*found.warnings, *remarks]
    if found.sites:
        keys["sites"] = found.sites
    report = scenario.describe().report(result)
    return Output(_with_errors(keys, result), terminal.answer(report), [*report.warnings, *remarks])


def eig(given: Namespace) -> Output:
    """The chosen estimator's reading comes first, and then what the design achieves."""
    request = request_from(given)
    plan = request.plan
    if given.design is None and not plan.scenario.existing:
        raise InputError("the following arguments are required: --design. See bedcore eig --help.")
    score = api.eig(request, given.design or "")
    result = _examined(plan, plan.scenario.make_space().positions(given.design or ""))
    report = telling.of_estimate(plan, score, pictures=False)
    description = plan.scenario.describe()
    warnings = [*score.warnings, *result.warnings]
    if description.can_tell(result):
        achieved = description.report(result)
        details = [achieved.headline, *achieved.details]
        technical = precision_of_chance(result.accuracy)
        report = replace(report, details=details, tables=achieved.tables, technical=technical)
    return Output(
        _with_errors(attributes(score), result), terminal.answer(report), distinct(warnings)
    )


def curve(given: Namespace) -> Output:
    """As CSV. The further keys of its JSON are of the fixed receivers alone."""
    request = request_from(given)
    found = api.curve(request, given.fixed or "")
    space = request.plan.scenario.make_space()
    heading = ",".join(position_columns(found.positions, space.heading))
    rounded = map(space.rounded, as_design(found.positions))
    places = (
        "{:.10g},{:.10g}".format(*each) if isinstance(each, tuple) else repr(each)
        for each in rounded
    )
    rows = (
        f"{x},{eig:.4f},{stderr:.4f}"
        for x, eig, stderr in zip(places, found.eig, found.stderr, strict=True)
    )
    keys = attributes(found)
    if given.json:
        keys = _with_errors(keys, _examined(request.plan, space.positions(given.fixed or "")))
    return Output(keys, "\n".join([f"{heading},eig_nats,stderr_nats", *rows]))
