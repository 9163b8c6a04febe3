"""A scenario's question and settings, and whether a page can show it."""

import dataclasses

from bedcore.errors import InputError
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from pages.components.compute import catalogue

PAGE_KEYS = {
    *(
        "scenario",
        "view",
        "tab",
        "present",
        "show",
        "v",
        "step",
        "survey",
        "sweep",
        "own",
        "true",
        "threshold",
    ),
    *(
        "receivers",
        "estimator",
        "samples",
        "seed",
        "overlay",
        "optimiser",
        "existing",
        "exclude",
        "spacing",
    ),
    *(
        "effort",
        "components",
        "width",
        "revealed",
        "compare",
        "largest",
        "seeds",
        "run",
        "searches",
        "repeats",
    ),
    *("most", "target", "chance", "placed", "sensors", "budget", "first", "other", "pick", "place"),
}
"""The keys that pages have in their addresses for any scenario.

A setting's name is a key too, so it cannot be one.
"""


def question_by_name(name: str) -> str:
    """As far as that is known without running a file. It may be empty."""
    return (
        SCENARIOS[name]().describe().question
        if name in SCENARIOS
        else catalogue.files()[name].title
    )


def own_settings(scenario: Scenario) -> list[str]:
    """The names of its settings, without those that every scenario has."""
    common = {field.name for field in dataclasses.fields(Scenario)}
    return [name for name in scenario.settings if name not in common]


def require_showable(scenario: Scenario) -> None:
    """Raises InputError, with what to change in the class, if pages would show it wrongly."""
    subject = f"The scenario {scenario.name}"
    columns = [each.column for each in getattr(scenario, "quantities", ())]
    if not columns:
        raise InputError(
            f"{subject} needs at least one entry in its quantities, for a page to give its errors."
        )
    for quantity in scenario.quantities:
        if len(quantity.columns) > 1:
            raise InputError(
                f"{subject} needs one quantity for each column of its {quantity.name}, for a page "
                "to draw."
            )
    asked = dict(scenario.questions)
    if scenario.threshold_range:
        asked["above a threshold"] = 0
    for name, column in asked.items():
        if column not in columns:
            raise InputError(
                f"{subject} asks “{name}” of column {column}. Add that column to its quantities."
            )
    for name in own_settings(scenario):
        if name in PAGE_KEYS or (scenario.vocabulary.is_editable and name.startswith("true_")):
            raise InputError(
                f"{subject} has a setting called {name}, as the pages have. Give it another name."
            )
