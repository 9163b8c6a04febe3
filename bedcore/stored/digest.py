"""The digest of a study's settings, by which a stored file is known to belong to a plan."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.results.study import Row
from bedcore.scenarios.base import Scenario
from bedcore.stored import registry
from bedcore.stored.former_digests import former_digest, is_of_these_arrays, with_noise_as_factor


def digest(plan: Plan) -> str:
    """Equal for plans whose studies may share a file.

    It is of plain data, so no name or wording in the code counts.

    The estimator, the samples and the seed differ from row to row, and are left out.
    """
    scenario = plan.scenario
    method = plan.method
    constraints = plan.constraints
    is_users_class = not type(scenario).__module__.startswith("bedcore.")
    data = {
        "scenario": scenario.identity,
        # Nothing else tells its physics from its parent's.
        "class": repr(scenario) if is_users_class else "",
        "method": [method.effort, method.components, method.width],
        "search": [plan.receivers, plan.optimiser],
        "constraints": [constraints.existing, constraints.exclude, float(constraints.spacing)],
    }
    text = json.dumps(data, sort_keys=True, default=repr)
    # The letter keeps it text in a spreadsheet.
    return "s" + hashlib.sha256(text.encode()).hexdigest()[:12]


def _by_release(plan: Plan) -> Iterator[tuple[str, Scenario]]:
    """Each digest that this request has had, with the scenario that it then made.

    Today's comes first.
    """
    yield digest(plan), plan.scenario
    if registry.is_from_files(plan.scenario):
        yield from registry.former_studies(plan)
        return
    yield former_digest(plan), plan.scenario
    for settings, former in with_noise_as_factor(plan, naming_arrays=True).items():
        yield settings, former.scenario


def is_digest_of(settings: str, plan: Plan) -> bool:
    """Whether rows with these `settings` are of this plan, in any release."""
    return any(each == settings for each, _ in _by_release(plan))


def scenario_behind(rows: list[Row], plan: Plan, path: Path | None) -> Scenario:
    """The one that gave the stored `rows`: the plan's, or what an earlier release made of its
    request.
    """
    settings, *others = dict.fromkeys(row.settings for row in rows)
    if not others:
        for each, scenario in _by_release(plan):
            if each == settings:
                return scenario
        if unproven := with_noise_as_factor(plan, naming_arrays=False).get(settings):
            if is_of_these_arrays(unproven, rows):
                return unproven.scenario
            raise InputError(
                f"{path} holds a study with other settings: it is of other arrays. Name another "
                "file."
            )
    raise InputError(f"{path} holds a study with other settings. Name another file.")
