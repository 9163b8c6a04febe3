"""Scenarios by name.

A site and a network are built from files, by `bedcore.seismic`. That is imported here when one of
them is named, and by no other shared code.
"""

from collections.abc import Iterator
from typing import Any

from bedcore.plan import Plan
from bedcore.scenarios import FROM_FILES, SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.stored.document import Fetch, Saved


def names() -> list[str]:
    """Those that need no file. A network is then a made-up one."""
    return [*SCENARIOS, "network"]


def by_name(name: str) -> Scenario:
    """One of the `names`, at its defaults."""
    if name in SCENARIOS:
        return SCENARIOS[name]()
    from bedcore.seismic.sites.networks.build import example

    return example("volcano").site


def is_from_files(scenario: Scenario) -> bool:
    """Whether it is bedcore's own site or network, and not a user's class of the same name."""
    return scenario.name in FROM_FILES and type(scenario).__module__.startswith("bedcore.")


def table_of(inputs: Any) -> tuple[dict[str, Any], dict[str, bytes]]:
    """For a scenario file: the table that describes a scenario's `inputs`, and the data files that
    it names.
    """
    from bedcore.stored.seismic import tables

    return tables.table_of(inputs)


def opened(document: dict[str, Any], fetch: Fetch) -> Saved:
    """The reverse, for a `document` that names one of `FROM_FILES`."""
    from bedcore.stored.seismic import tables

    return tables.opened(document, fetch)


def former_studies(plan: Plan) -> Iterator[tuple[str, Scenario]]:
    """Each digest that earlier releases gave to this request of a site or a network, with the
    scenario behind it.
    """
    from bedcore.stored.seismic import studies

    return studies.former_studies(plan)
