"""Figures as Altair charts, which a user can change, combine and save."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from bedcore.report.charts.figure import Figure, records

WIDTH, NARROW = 520, 260
"""Pixels: of a chart alone, and of one among several."""
IN_A_ROW = 3
SHAPES = {
    "▼": "triangle-down",
    "●": "circle",
    "◆": "diamond",
    "✚": "cross",
    "━": "stroke",
    "╍": "stroke",
}
"""For the glyphs of a legend. Any other is a square."""
APART: dict[str, Any] = dict.fromkeys(("color", "fill", "stroke", "shape"), "independent")
"""The legend's scales. If the marks shared them, it would be lost."""


def _domains(figure: Figure, width: int, height: int) -> dict[str, Any]:
    """The ends of each axis that has any. With `equal`, a unit is as long on both."""
    limits = {name: axis.limits for name, axis in (("x", figure.x), ("y", figure.y)) if axis.limits}
    if figure.equal and len(limits) == 2:
        sides = {"x": width, "y": height}
        pixel = max(np.ptp(limits[name]) / side for name, side in sides.items())
        return {
            name: np.mean(limits[name]) + pixel * side * np.array([-0.5, 0.5])
            for name, side in sides.items()
        }
    return limits


def _legend(figure: Figure) -> dict[str, Any]:
    """A layer that draws nothing but the legend.

    The marks carry their own colours, and so make none.
    """
    keys = {label: key for label, key in figure.legend.items() if key.colours}
    colours = [key.colours[len(key.colours) // 2] for key in keys.values()]
    shapes = [SHAPES.get(key.glyph, "square") for key in keys.values()]
    shown = {
        "field": "label",
        "type": "nominal",
        "legend": {"title": None, "symbolOpacity": 1, "labelLimit": 260},
    }
    return {
        "data": {"values": [{"label": label} for label in keys]},
        "mark": {"type": "point", "filled": True, "opacity": 0, "strokeWidth": 2},
        "encoding": {
            "fill": shown | {"scale": {"domain": list(keys), "range": colours}},
            "stroke": shown | {"scale": {"domain": list(keys), "range": colours}},
            "shape": shown | {"scale": {"domain": list(keys), "range": shapes}},
        },
    }


def chart(figure: Figure, width: int = WIDTH) -> alt.LayerChart:
    """With its data and the ends of its axes written into it.

    A page's charts get both from outside.
    """
    height = max(figure.height, 340 if figure.equal else 120)
    spec = figure.spec(12, records)
    domains = _domains(figure, width, height)
    layers = []
    for layer in spec["layer"]:
        if "encoding" not in layer:  # It only carries the limits.
            continue
        encoding = dict(layer["encoding"])
        for name in encoding.keys() & {"x", "y"}:
            scale = dict(encoding[name]["scale"])
            axis = dict(encoding[name]["axis"])
            if name in domains:
                scale["domain"] = [float(end) for end in domains[name]]
            if isinstance(axis["tickCount"], dict):  # It follows the size of a whole page's chart.
                axis["tickCount"] = 5
            encoding[name] = encoding[name] | {"scale": scale, "axis": axis}
        layers.append(
            layer
            | {"data": {"values": spec["datasets"][layer["data"]["name"]]}, "encoding": encoding}
        )
    if any(key.colours for key in figure.legend.values()):
        layers.append(_legend(figure))
    whole: dict[str, Any] = {
        "layer": layers or [{"mark": "point", "data": {"values": []}}],
        "width": width,
        "height": height,
    }
    whole["title"] = {"text": figure.title, "offset": 18}
    return alt.LayerChart.from_dict(whole).resolve_scale(**APART)


def charts(figures: Sequence[Figure]) -> alt.LayerChart | alt.ConcatChart:
    """Several, in rows."""
    if len(figures) == 1:
        return chart(figures[0])
    each = [chart(figure, NARROW) for figure in figures]
    return alt.concat(*each, columns=IN_A_ROW).resolve_scale(**APART)
