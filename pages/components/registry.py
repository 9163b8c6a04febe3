"""Which `Adapter` each kind of scenario has.

It is the only shared module of the pages that knows of any one kind.

The adapters build on the pages' other parts, which in turn ask for them here. So they are imported
on first use.
"""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.scenarios import DnFailure
from bedcore.scenarios.base import Scenario
from pages.components.adapter import Adapter

if TYPE_CHECKING:
    from pages.components.page import Page
    from pages.components.views.tradeoffs.tradeoff_parts import Shown


@cache
def _adapters() -> dict[type, type[Adapter]]:
    from pages.components import adapters
    from pages.components.seismic.adapters import ADAPTERS

    return {
        Scenario: Adapter,
        DnFailure: adapters.ShortcutAdapter,
        OwnProblem: adapters.OwnAdapter,
        **ADAPTERS,
    }


def adapter_of(scenario: Scenario) -> Adapter:
    """That of its class, or of the nearest class that it inherits from."""
    adapters = _adapters()
    return next(adapters[kind] for kind in type(scenario).__mro__ if kind in adapters)(scenario)


def from_files(networks: bool) -> dict[str, Callable[["Page"], Scenario]]:
    """The visitor's own site, and perhaps `networks`.

    Each adds what chooses it to a page.
    """
    from pages.components.seismic import site_state

    return site_state.choices(networks)


def buying_view(page: "Page", plan: Plan) -> "Shown":
    """The trade-off that only a network has."""
    from pages.components.seismic import tradeoff_kinds

    return tradeoff_kinds.instruments(page, plan)
