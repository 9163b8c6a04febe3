"""The record of a calibration.

It is a setting, so that links, saved files and reports keep it with the figures.
"""

import re
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from bedcore.caveats import Caveat
from bedcore.errors import InputError, quoted

FITTED = ("noise", "s_factor", "velocity_error", "velocity_length", "ps_correlation")
"""The settings that every calibration gives."""
POOR_SPEED = 0.08
"""The share by which a model's velocities may be off before a warning says so."""
_FORM = re.compile(
    r"picks:(\d{1,9}),events:(\d{1,9}),model-too-(slow|fast):(\d{1,4})%,check:([0-9a-f]{1,8})"
)


def check_of(settings: Mapping[str, Any]) -> int:
    """A checksum of the `FITTED` settings, by which a later change to any of them is seen."""
    return zlib.crc32(
        " ".join(
            f"{settings[name]:g}" if settings[name] != "none" else "" for name in FITTED
        ).encode()
    )


def wrong_speed(too_slow: float) -> str:
    """The finding about a model that is `too_slow` by this share, or too fast if that is
    negative.
    """
    return (
        f"The model seems too {'slow' if too_slow > 0 else 'fast'} by about {abs(too_slow):.0%}. "
        "That biases depths by more than the velocity error says."
    )


class Fit(NamedTuple):
    """As text, such as `picks:900,events:56,model-too-slow:12%,check:3fa9c1`."""

    picks: int
    events: int
    too_slow: float
    """The share by which the picks' times grow more slowly with distance than the model's."""
    check: int

    @classmethod
    def of(cls, text: Any) -> Self:
        """From its text."""
        if not (parts := _FORM.fullmatch(str(text))):
            raise InputError(
                f"fitted must be as a calibration gave it, or empty, not {quoted(text)}."
            )
        sign = 1 if parts[3] == "slow" else -1
        return cls(int(parts[1]), int(parts[2]), sign * int(parts[4]) / 100, int(parts[5], 16))

    def __str__(self) -> str:
        side = "slow" if self.too_slow >= 0 else "fast"
        speed = f"model-too-{side}:{abs(self.too_slow):.0%}"
        return f"picks:{self.picks},events:{self.events},{speed},check:{self.check:x}"

    def sentence(self, settings: Mapping[str, Any]) -> str:
        """Where a network's figures came from, given its `settings` as they are now."""
        text = (
            f"The errors of the picks and the velocities were fitted to {self.picks:,} picks of "
            f"{self.events:,} events"
        )
        if check_of(settings) == self.check:
            return f"{text}."
        return f"{text}, but have been changed since."

    def caveats(self) -> list[Caveat]:
        """What the fit showed to be wrong with the model."""
        return [Caveat(wrong_speed(self.too_slow))] if abs(self.too_slow) >= POOR_SPEED else []
