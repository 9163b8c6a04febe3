"""The tables that every scenario file has, and the plan that they describe."""

import dataclasses
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from bedcore.errors import InputError, choice, quoted
from bedcore.estimators import REFEREE, REGISTRY
from bedcore.files.upload import Upload
from bedcore.optimisers import OPTIMISERS
from bedcore.plan import Constraints, Method, Plan
from bedcore.scenarios.base import Scenario
from bedcore.stored import units

FORMAT = 6
"""The newest version. A file that has no inputs of its own is still written as version 1."""
DESIGN_KEYS = ("receivers", "optimiser", "own", "existing", "exclude", "spacing")
Fetch = Callable[[str], Upload]
"""Gives the data file that a scenario file names."""


@dataclass(frozen=True)
class Saved:
    """What a scenario file holds: a plan, and for a site or a network the inputs that it was built
    from.
    """

    plan: Plan
    site: Any = None
    warnings: tuple[str, ...] = ()
    """About opening the file."""
    by_hand: bool = False
    """Whether a page is to show the plan's own design and not a search's, though that is empty."""


def stands_for_auto(method: Method, optimiser: str) -> bool:
    """Auto is saved as the count that it starts from.

    A user's own choice of that count is marked `refine = false`.
    """
    usual_count = method.samples == REGISTRY[REFEREE].default_samples
    return method.estimator == REFEREE and usual_count and optimiser != "gradient"


def checked_table(value: Any, where: str, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """A copy of a TOML table.

    If `keys` are given, any other key is refused. `where` names it in messages.
    """
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a table of keys and values, not {quoted(value)}.")
    if keys is not None:
        for key in value:
            choice(f"key in {where}:", key, list(keys))
    return dict(value)


def settings_on(
    base: Scenario, document: dict[str, Any]
) -> tuple[Scenario, dict[str, Any], tuple[str, ...]]:
    """The `base` with the document's settings; its table [design]; and warnings of any values that
    were reset.
    """
    settings = checked_table(document.get("settings", {}), "[settings]", base.settings)
    design = checked_table(document.get("design", {}), "[design]", DESIGN_KEYS)
    outdated = units.outdated(
        base, checked_table(document.get("units", {}), "[units]"), settings | design
    )
    scenario = base.but(**{name: value for name, value in settings.items() if name not in outdated})
    warnings = tuple(outdated.values())
    if "units" not in document:
        warnings += units.how_noise_is_read(base, scenario.noise)
    return (
        scenario,
        {name: value for name, value in design.items() if name not in outdated},
        warnings,
    )


def plan_on(scenario: Scenario, document: dict[str, Any], design: dict[str, Any]) -> Plan:
    """From the document's table [method], and its `design`.

    What they leave out is the scenario's own default.
    """
    defaults = Plan.of(scenario)
    chosen = checked_table(document.get("method", {}), "[method]", [*vars(Method()), "refine"])
    refine = chosen.pop("refine", True)
    if not isinstance(refine, bool):
        raise InputError(f"refine must be true or false, not {quoted(refine)}.")
    method = dataclasses.replace(defaults.method, **chosen)
    receivers = design.pop("receivers", defaults.receivers)
    own = scenario.make_space().positions(design.pop("own", ()))
    optimiser = choice("optimiser", design.pop("optimiser", defaults.optimiser), OPTIMISERS)
    if refine and stands_for_auto(method, optimiser):
        method = dataclasses.replace(method, samples=None)
    return Plan(scenario, method, receivers, optimiser, Constraints.of(scenario, **design), own)
