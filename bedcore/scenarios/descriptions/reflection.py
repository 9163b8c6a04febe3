"""The two reflection scenarios: their critical range, their rays, and their rocks in words."""

from collections.abc import Sequence

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import ON_GROUND, PRIOR, Figure
from bedcore.report.description import Description, Truth
from bedcore.scenarios.avo import Avo, critical_offset
from bedcore.scenarios.co2 import ROCK, Co2

EXAMPLE_SATURATION = 0.1
"""At which the two ways of mixing are compared.

It is the paper's threshold, and they differ greatly there.
"""


class ReflectionDescription(Description):
    """What both share."""

    scenario: Avo | Co2

    @property
    def _out_of_reach(self) -> float:
        """Metres.

        It stands for any larger critical offset, and for that of a rock that has none.
        """
        return 2 * float(self.scenario.candidates[-1])

    def critical_range(self) -> Array:
        """The offsets, in metres, by which 5%, half and 95% of the rocks have reached the critical
        angle.
        """
        upper, lower, depth = self.scenario.layers(self.scenario.parameters(512, 0))
        critical = critical_offset(upper.vp, np.asarray(lower.vp), depth)
        return np.quantile(np.minimum(critical, self._out_of_reach), [0.05, 0.5, 0.95])

    def background(self, receivers: Sequence[Position], truth: Truth, height: int) -> Figure:
        """With the critical range, if the line reaches it."""
        figure = super().background(receivers, truth, height)
        start, middle, end = self.critical_range()
        is_of_most = middle < self._out_of_reach
        label = "critical range" if is_of_most else "critical for the fastest few"
        if start < self.scenario.candidates[-1]:
            figure.add("stretch", label, x=start, x2=end, colour="#C9A66B", opacity=0.22)
        return figure

    def geometry(self, receivers: Sequence[Position], colour: str, height: int) -> Figure:
        """The two layers, and the reflection's path to each receiver."""
        depth = self.scenario.depth
        far = self.scenario.candidates[-1]
        bottom = 1.45 * depth
        figure = Figure(
            "Geometry",
            Axis("Offset (m)", (0, far)),
            Axis("Depth (m)", (0, bottom), down=True),
            height,
        )
        figure.add(
            "box",
            x=0,
            x2=far,
            y=[0, depth],
            y2=[depth, bottom],
            colour=["#FAF3E2", "#D6BE96"],
            opacity=1,
        )
        figure.add(
            "label",
            x=0.58 * far,
            y=[0.8 * depth, 1.22 * depth],
            text=["known", "uncertain"],
            colour=ON_GROUND,
        )
        offsets = np.array(receivers)[:, None]
        figure.line("", colour, offsets * [0, 0.5, 1], [0, depth, 0], size=1.2)
        figure.points("source", PRIOR, 0, 0, "square", 80)
        figure.points("receivers", colour, offsets[:, 0], 0, "triangle-down", 130)
        return figure

    def lesson_facts(self, plan: Plan, design: tuple[Position, ...]) -> dict[str, float]:
        """With the critical range, and how many receivers lie in it."""
        start, middle, end = self.critical_range().tolist()
        facts = {"critical_from": start, "critical_middle": middle, "critical_to": end}
        facts["critical_receivers"] = sum(start <= x <= end for x in design)
        return super().lesson_facts(plan, design) | facts


class AvoDescription(ReflectionDescription):
    """One unknown velocity."""

    scenario: Avo
    told_settings = ("depth", "upper_vp", "lower_vp", "lower_vp_sd")

    def world(self) -> str:
        """The two layers."""
        scenario = self.scenario
        return (
            "Each receiver measures the strength of one reflection from a flat interface "
            f"{scenario.depth:,g} m deep. The rock above has a P velocity of "
            f"{scenario.upper_vp:,g} m/s. Before the survey, that below is thought to be "
            f"{scenario.lower_vp:,g} ± {scenario.lower_vp_sd:,g} m/s."
        )


class Co2Description(ReflectionDescription):
    """Its results depend greatly on how the fluids are mixed, so every report says so."""

    scenario: Co2

    def where(self, design: Sequence[Position]) -> str:
        """With that assumption."""
        return words.joined(
            super().where(design),
            "This assumes that the CO₂ lies in patches. If it is evenly mixed, expect larger "
            "errors.",
        )

    def fluid_mixing(self) -> str:
        """What the Voigt average assumes, with its modulus and that of the Reuss average at the
        prior's means.
        """
        co2 = EXAMPLE_SATURATION
        brine = 1 - EXAMPLE_SATURATION
        voigt = co2 * self.scenario.k_co2 + brine * self.scenario.k_brine
        reuss = 1 / (co2 / self.scenario.k_co2 + brine / self.scenario.k_brine)
        return (
            "As in the paper, the CO₂ is assumed to lie in patches (the Voigt average): at "
            f"{co2:.0%} CO₂ the pore fluid's bulk modulus is {voigt:.2f} GPa. Mixed evenly with "
            f"the brine (Reuss, or Wood), it would be {reuss:.2f} GPa. A little CO₂ would then "
            "soften the rock at once, higher saturations would be much harder to tell apart, and "
            "these designs would be optimistic."
        )

    def world(self) -> str:
        """The reservoir, and its fluids."""
        return (
            "Each receiver measures the strength of the reflection from the top of the reservoir. "
            f"Before the survey, any saturation from 0 to 1 is equally likely, and {len(ROCK)} "
            "other properties are uncertain. " + self.fluid_mixing()
        )
