"""What a scenario's own class says of it: its title, its question, its explanation, and whether a page can show it."""

import dataclasses
import inspect
import sys

from bedcore.errors import InputError
from bedcore.scenarios.base import Scenario
from pages.components.frame import words

PAGE_KEYS = {
    *("scenario", "view", "tab", "present", "show", "v", "step", "survey", "sweep", "own", "true", "threshold"),
    *("receivers", "estimator", "samples", "seed", "overlay", "optimiser", "existing", "exclude", "spacing"),
    *("effort", "components", "width", "revealed", "compare", "largest", "seeds", "run", "searches", "repeats"),
    *("most", "target", "chance", "placed", "sensors", "budget", "first", "other", "pick", "place"),
}
"""The keys that pages have in their addresses for any scenario. A setting's name is a key too, so it cannot be one."""


def _docstring(kind: type[Scenario]) -> str:
    """The class's own, or else its module's."""
    own = kind.__doc__ or ""
    if own.startswith(f"{kind.__name__}("):  # A dataclass without a docstring is given its signature as one.
        own = ""
    return inspect.cleandoc(own or sys.modules[kind.__module__].__doc__ or "")


def _question_and_explanation(kind: type[Scenario]) -> tuple[str, str]:
    opening, _, rest = _docstring(kind).partition("\n\n")
    if opening.endswith("?"):
        return " ".join(opening.split()), rest
    names = words.listed(f"the {each.name}" for each in getattr(kind, "quantities", ()))
    return f"Where should the receivers go to learn {names}?", _docstring(kind)


def question(kind: type[Scenario]) -> str:
    """The heading of its page: the docstring's first paragraph if that is a question, or one about its quantities."""
    return _question_and_explanation(kind)[0]


def explanation(kind: type[Scenario]) -> str:
    """Markdown: the docstring, without the question."""
    return _question_and_explanation(kind)[1]


def own_settings(scenario: Scenario) -> list[str]:
    """The names of its settings, without those that every scenario has."""
    common = {field.name for field in dataclasses.fields(Scenario)}
    return [name for name in scenario.settings if name not in common]


def require_showable(scenario: Scenario) -> None:
    """Raises InputError, with what to change in the class, if pages would show it wrongly."""
    subject = f"The scenario {scenario.name}"
    columns = [each.column for each in getattr(scenario, "quantities", ())]
    if not columns:
        raise InputError(f"{subject} needs at least one entry in its quantities, for a page to give its errors.")
    for quantity in scenario.quantities:
        if len(quantity.columns) > 1:
            raise InputError(
                f"{subject} needs one quantity for each column of its {quantity.name}, for a page to draw."
            )
    asked = dict(scenario.questions)
    if scenario.threshold_range:
        asked["above a threshold"] = 0
    for name, column in asked.items():
        if column not in columns:
            raise InputError(f"{subject} asks “{name}” of column {column}. Add that column to its quantities.")
    for name in own_settings(scenario):
        if name in PAGE_KEYS:
            raise InputError(f"{subject} has a setting called {name}, as the pages have. Give it another name.")
