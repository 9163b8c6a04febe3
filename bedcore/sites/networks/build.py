"""The made-up networks, each built once in a process."""

from functools import cache

from bedcore.scenarios.network.scenario import Network
from bedcore.sites.build import build
from bedcore.sites.inputs import Inputs, MapGeometry
from bedcore.sites.record import Built


@cache
def example(name: str) -> Built[Network]:
    """The place that has this name in `EXAMPLES`, with its own settings."""
    return build(Inputs(MapGeometry(), example=name))
