"""The made-up networks, each built once in a process."""

from functools import cache

from bedcore.seismic.network.scenario import Network
from bedcore.seismic.sites.build import build
from bedcore.seismic.sites.inputs import Inputs, MapGeometry
from bedcore.seismic.sites.record import Built


@cache
def example(name: str) -> Built[Network]:
    """The place that has this name in `EXAMPLES`, with its own settings."""
    return build(Inputs(MapGeometry(), example=name))
