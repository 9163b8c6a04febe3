"""The scenarios, by name: those listed here, and then any other that a module of this folder
defines.
"""

import importlib
import inspect
import pkgutil
import warnings
from collections.abc import Iterator

from bedcore.scenarios.avo import Avo
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.co2 import Co2
from bedcore.scenarios.dn_failure import DnFailure
from bedcore.scenarios.source_location import SourceLocation

SCENARIOS: dict[str, type[Scenario]] = {
    kind.name: kind for kind in (SourceLocation, Avo, Co2, DnFailure)
}

FROM_FILES = ("site", "network")
"""Commands and scenario files use these names for the scenarios that are built from a user's
files.
"""


def _needs_no_arguments(kind: type[Scenario]) -> bool:
    try:
        inspect.signature(kind).bind()
    except TypeError:
        return False
    return True


def _in_this_folder() -> Iterator[type[Scenario]]:
    """Each public subclass of `Scenario` that has its own `name` and needs no arguments, in the
    order of the files.
    """
    for file in pkgutil.iter_modules(__path__):
        if file.ispkg or not file.name.isidentifier():
            # An editor's spare copy, such as "avo copy.py", is no module.
            continue
        module = importlib.import_module(f"{__name__}.{file.name}")
        for _, kind in inspect.getmembers(module, inspect.isclass):
            public = kind.__module__ == module.__name__ and not kind.__name__.startswith("_")
            if (
                public
                and issubclass(kind, Scenario)
                and "name" in vars(kind)
                and _needs_no_arguments(kind)
            ):
                yield kind


def _add_discovered() -> None:
    for kind in _in_this_folder():
        if kind.name in FROM_FILES or SCENARIOS.setdefault(kind.name, kind) is not kind:
            warnings.warn(
                f"{kind.__module__}.{kind.__name__} is left out, because its name {kind.name!r} is "
                "taken. Give it a name of its own.",
                stacklevel=1,
            )


_add_discovered()

__all__ = ["FROM_FILES", "SCENARIOS", "Avo", "Co2", "DnFailure", "SourceLocation"]
