"""The registry. A module in this folder joins it by listing `ESTIMATORS`."""

import importlib
import pkgutil

from bedcore.errors import InputError
from bedcore.estimators.base import Estimator
from bedcore.problems.problem import Problem

REFEREE = "quadrature"
"""For a plain sensor. `Scenario.referee` names the one for any scenario."""


def _discover() -> dict[str, Estimator]:
    names = [module.name for module in pkgutil.iter_modules(__path__) if not module.ispkg]
    modules = [importlib.import_module(f"{__name__}.{name}") for name in names]
    found: list[Estimator] = [
        entry for module in modules for entry in getattr(module, "ESTIMATORS", ())
    ]
    found.sort(key=lambda entry: (entry.name != REFEREE, entry.trains, entry.kind != "consistent"))
    return {entry.name: entry for entry in found}


REGISTRY = _discover()
"""By name: the default first, then those that do not train, and of each the consistent ones
first.
"""


def able(problem: Problem) -> list[str]:
    """The names of the estimators whose needs this problem meets."""
    return [name for name, entry in REGISTRY.items() if not entry.refusal(problem)]


def require_able(name: str, problem: Problem) -> None:
    """Refuses an estimator with its unmet need, and with the names of those that can serve."""
    if refusal := REGISTRY[name].refusal(problem):
        raise InputError(f"{refusal} These can: {', '.join(able(problem))}.")
