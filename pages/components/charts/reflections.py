"""What only the two reflection scenarios have in their pictures: the critical range, and the reflected rays."""

import numpy as np

from bedcore.arrays import Array
from bedcore.scenarios import Avo, Co2
from bedcore.scenarios.avo import critical_offset
from pages.components.charts.axis import Axis
from pages.components.charts.figure import PRIOR, Figure
from pages.components.charts.maps import ON_GROUND

Reflection = Avo | Co2


def critical_range(scenario: Reflection) -> Array:
    """The offsets, in metres, by which 5%, half and 95% of the rocks have reached the critical angle."""
    upper, lower, depth = scenario.layers(scenario.parameters(512, 0))
    critical = np.minimum(critical_offset(upper.vp, np.asarray(lower.vp), depth), 2 * scenario.candidates[-1])
    return np.quantile(critical, [0.05, 0.5, 0.95])


def add_critical_range(figure: Figure, scenario: Reflection) -> None:
    start, _, end = critical_range(scenario)
    if start < scenario.candidates[-1]:
        figure.add("stretch", "critical range", x=start, x2=end, colour="#C9A66B", opacity=0.22)


def rays(scenario: Reflection, design: tuple[float, ...], colour: str, height: int) -> Figure:
    """The two layers, and the reflection's path to each receiver."""
    depth, far = scenario.depth, scenario.candidates[-1]
    figure = Figure("Geometry", Axis("Offset (m)", (0, far)), Axis("Depth (m)", (0, 1.45 * depth), down=True), height)
    figure.add("box", x=0, x2=far, y=[0, depth], y2=[depth, 1.45 * depth], colour=["#FAF3E2", "#D6BE96"], opacity=1)
    figure.add("label", x=0.58 * far, y=[0.8 * depth, 1.22 * depth], text=["known", "uncertain"], colour=ON_GROUND)
    offsets = np.array(design)[:, None]
    figure.line("", colour, offsets * [0, 0.5, 1], [0, depth, 0], size=1.2)
    figure.points("source", PRIOR, 0, 0, "square", 80)
    figure.points("receivers", colour, offsets[:, 0], 0, "triangle-down", 130)
    return figure
