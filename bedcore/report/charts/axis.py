"""A chart's axis, and its Vega-Lite scale and labels."""

import json
import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bedcore.arrays import Array
from bedcore.report.amounts import needs_exponent

INK = "currentColor"
LABEL_WIDTH = 0.6
"""Of one character, in font sizes."""
SIGNED_TICKS = sorted(
    [
        0,
        *(
            sign * digit * 10.0**power
            for sign in (1, -1)
            for digit in (1, 3)
            for power in range(-1, 9)
        ),
    ]
)


@dataclass(frozen=True)
class Axis:
    title: str
    limits: tuple[float, float] | None = None
    down: bool = False
    log: bool = False
    zero: bool = False
    whole: bool = False
    hidden: bool = False
    names: tuple[str, ...] = ()
    """Labels for 0, 1, 2 and so on."""
    ticks: tuple[tuple[float, str], ...] = ()
    """Places with labels of their own, in place of the usual ticks."""
    signed_log: bool = False
    """Even near zero, and logarithmic either side of it."""
    largest: float = 0.0
    """The size of the largest value that is drawn, if there are no limits."""

    def without_nats(self) -> Self:
        """For an audience that needs only to know which way is better."""
        subject = self.title.removesuffix(" (nats)")
        return (
            self
            if subject == self.title
            else replace(self, title=f"{subject.replace('True EIG', 'Information')} →", hidden=True)
        )

    def along(self, values: Any) -> Array:
        """Numbers whose differences are in proportion to distances on the chart."""
        return np.log(np.maximum(values, 1e-300)) if self.log else np.asarray(values)

    @property
    def _has_exponents(self) -> bool:
        return needs_exponent(max(map(abs, self.limits)) if self.limits else self.largest)

    def _widest_labels(self) -> list[str]:
        """The ends of the axis, with as many digits as its ticks will have."""
        if self._has_exponents:
            return ["-1.5e-10"]
        if not self.limits:
            return []
        # A chart has room for three ticks or a few more.
        tick = abs(self.limits[1] - self.limits[0]) / 3
        decimals = max(0, -math.floor(math.log10(tick))) if tick else 0
        return [f"{limit:,.{decimals}f}" for limit in self.limits]

    def gutter(self, font: int) -> int:
        """Pixels for the labels.

        Most axes get the same, so that charts above each other share their x axis.
        """
        labels = self.names or [label for _, label in self.ticks] or self._widest_labels()
        return round(LABEL_WIDTH * font * max([5, *map(len, labels)])) + 6

    def encoding(self, name: str, font: int, **axis: Any) -> dict[str, Any]:
        """`name` is x or y."""
        scale: dict[str, Any] = (
            {"type": "log", "nice": False, "padding": 12} if self.log else {"zero": self.zero}
        )
        if self.limits:
            # They arrive as data, since the browser builds a chart anew if anything else changes.
            ends = [{"expr": f"data('limits')[{end}].{name}"} for end in (0, 1)]
            scale |= {"domain": ends, "nice": False, "zero": False}
        axis |= {
            "title": self.title,
            "labelFontSize": font,
            "titleFontSize": font,
            "titlePadding": 5,
            "labelPadding": 5,
            "labelFlush": True,
        }
        axis |= {
            "labelColor": INK,
            "titleColor": INK,
            "titleFontWeight": "normal",
            "gridColor": "#8A94A030",
        }
        axis |= (
            {"tickMinStep": 1, "format": "d"}
            if self.whole
            else {"format": ",~r" if self.log else ",~f"}
        )
        axis |= {"format": "~e"} if self._has_exponents else {}
        axis |= {"labels": False, "ticks": False, "grid": False} if self.hidden else {}
        if self.signed_log:
            scale |= {"type": "symlog", "constant": 0.1}
            axis |= {
                "values": SIGNED_TICKS,
                "format": ",.1~r",
                "labelOverlap": "greedy",
                "tickCount": 50,
            }
        if self.names and not self.hidden:
            axis |= {
                "values": list(range(len(self.names))),
                "labelExpr": f"{json.dumps(self.names)}[datum.value]",
            }
            axis |= {
                "labelOverlap": True,
                "labelSeparation": 2,
                "grid": False,
                "tickCount": len(self.names),
            }
        if self.ticks:
            values, labels = (json.dumps(list(each)) for each in zip(*self.ticks, strict=True))
            axis |= {
                "values": json.loads(values),
                "labelExpr": f"{labels}[indexof({values}, datum.value)]",
            }
            axis |= {
                "labelOverlap": True,
                "labelSeparation": 4,
                "labelFlush": False,
                "tickCount": 50,
            }
        return {
            "scale": scale | {"reverse": self.down},
            "axis": axis | ({"tickCount": 4} if self.log else {}),
        }
