"""The digest of a study's settings, by which a stored file is known to belong to a plan.

It is the hash of a text, and that text is a stored format. So it is spelt out here and never taken from the names of
the engine's classes, which are free to change. A setting that is added to a released scenario must stay out of the text
while it has its default. The studies in tests/stored hold both rules.
"""

import hashlib
from typing import Any

from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.scenarios.base import Scenario

_SPELLINGS = {
    "avo": "Avo({settings})",
    "co2": "Co2({settings})",
    "dn-failure": "DnFailure({settings})",
    "source-location": "SourceLocation({settings})",
    "site": "Site({settings}, ground=Ground(warnings={scenario.ground.warnings!r}, digest={data!r}))",
    "network": "Network({settings}, region=Region(digest={data!r}))",
    "table": "Tabulated({settings}, digest={data!r})",
}
"""Of the scenarios that come with bedcore, by name."""


def _listed(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def _spelt(scenario: Scenario) -> str:
    if isinstance(scenario, OwnProblem):  # The digest holds its question's answers, so the question needs no name.
        return f"Own({_listed(scenario.settings | {'question': ''})}, digest={scenario.data_digest!r})"
    if scenario.name in _SPELLINGS and type(scenario).__module__.startswith("bedcore."):
        spelling = _SPELLINGS[scenario.name]
        return spelling.format(settings=_listed(scenario.settings), data=scenario.data_digest, scenario=scenario)
    # A user's own class. Its name is all that tells its physics from its parent's.
    text = repr(scenario)
    return text if scenario.data_digest in text else text + scenario.data_digest


def _hashed(plan: Plan, scenario: str) -> str:
    """The estimator, the samples and the seed differ from row to row, so they are left at fixed values."""
    method, constraints = plan.method, plan.constraints
    text = (
        f"Plan(scenario={scenario}, method=Method(estimator='quadrature', samples=None, seed=0, "
        f"effort={method.effort!r}, components={method.components!r}, width={method.width!r}), "
        f"receivers={plan.receivers!r}, optimiser={plan.optimiser!r}, "
        f"constraints=Constraints(existing={constraints.existing!r}, exclude={constraints.exclude!r}, "
        f"spacing={constraints.spacing!r}), own_design=())"
    )
    return "s" + hashlib.sha256(text.encode()).hexdigest()[:12]  # The letter keeps it text in a spreadsheet.


def digest(plan: Plan) -> str:
    """Equal for plans whose studies may share a file."""
    return _hashed(plan, _spelt(plan.scenario))


def digest_without_arrays(plan: Plan) -> str | None:
    """What a stored study of `from_arrays` may hold instead. It is the same for any arrays, so it proves too little."""
    if plan.scenario.name != "table":
        return None
    return _hashed(plan, f"Tabulated({_listed(plan.scenario.settings)})")
