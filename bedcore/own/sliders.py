"""A number of the user's own that can be changed without editing their file."""

import math
from dataclasses import dataclass
from typing import Any

from bedcore.errors import InputError, number


@dataclass(frozen=True)
class Slider:
    """A setting that starts at `value`, and moves from `low` to `high` in steps of `step`.

    Without a `step`, it is the power of ten that gives 20 to 200 steps. `help` is shown beside the
    slider.

    >>> Slider(2500, 1500, 3500).step
    100.0
    """

    value: float
    low: float
    high: float
    step: float | None = None
    help: str = ""

    def __post_init__(self) -> None:
        low = number("A Slider's low end", self.low)
        high = number("A Slider's high end", self.high)
        if low >= high:
            raise InputError(
                f"Slider(value, low, high) needs low below high, not {low:g} and {high:g}."
            )
        step = (
            float(f"1e{math.floor(math.log10((high - low) / 20))}")
            if self.step is None
            else self.step
        )
        checked = {
            "value": number("A Slider's starting value", self.value, low, high),
            "low": low,
            "high": high,
            "step": number("A Slider's step", step, 1e-9 * (high - low), high - low),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def about(self, label: str) -> dict[str, Any]:
        """In the form that `scenarios.settings.setting` gives."""
        return {
            "low": self.low,
            "high": self.high,
            "step": self.step,
            "label": label,
            "help": str(self.help),
        }
