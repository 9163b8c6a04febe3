"""All that a user can set of a network, in six groups. docs/networks.md says what each setting
means.
"""

from dataclasses import dataclass

from bedcore.scenarios.base import Composed
from bedcore.seismic.network.settings.data import DataSettings
from bedcore.seismic.network.settings.detection import DetectionSettings
from bedcore.seismic.network.settings.instruments import InstrumentSettings
from bedcore.seismic.network.settings.money import MoneySettings
from bedcore.seismic.network.settings.requirement import RequirementSettings
from bedcore.seismic.network.settings.sites import SiteSettings


@dataclass(frozen=True)
class NetworkSettings(
    MoneySettings,
    InstrumentSettings,
    RequirementSettings,
    SiteSettings,
    DetectionSettings,
    DataSettings,
    Composed,
):
    """The groups share one set of keys, which links, files and `--set` use.

    A dataclass lists the last group first.
    """

    noise: float = 0.02
    """Of a P pick, in seconds."""
