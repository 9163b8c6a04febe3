"""The Altair template of each kind of mark.

Building and validating a chart takes longer than the EIG. So each template is built once, and
everything that a slider changes, colours included, arrives as data.
"""

from typing import Any

from bedcore.runtime.memo import Memo

PICKABLE = ("strips", "cells", "targets")
"""Invisible marks that cover what can be clicked. Each has a `value`."""
_templates = Memo(megabytes=1)


def _own(channel: Any, name: str) -> Any:
    """The column holds the drawn value itself."""
    return channel(f"{name}:N", scale=None, legend=None)


def template(mark: str, in_frames: bool = False) -> dict[str, Any]:
    """With `in_frames`, the column `frame` becomes an aria-label, by which a page shows one frame
    at a time.
    """
    return _templates.get((mark, in_frames), lambda: _build(mark, in_frames))


def _build(mark: str, in_frames: bool) -> dict[str, Any]:
    import altair as alt  # Slow to import.

    chart = alt.Chart(alt.NamedData(mark))
    colour = _own(alt.Color, "colour")
    xy = {"x": "x:Q", "y": "y:Q"}
    opacity = alt.Opacity("opacity:Q", scale=None, legend=None)
    size = alt.Size("size:Q", scale=None, legend=None)
    path = {"detail": "path:Q", "color": colour, "opacity": opacity, "size": size, **xy}
    point = {
        "shape": _own(alt.Shape, "shape"),
        "color": colour,
        "opacity": opacity,
        "size": size,
        **xy,
    }
    tip = {"tooltip": alt.Tooltip("tip:N")}
    marker: dict[str, Any] = {"filled": True, "stroke": "currentColor", "strokeWidth": 0.8}
    note: dict[str, Any] = {"align": "left", "fontSize": 10, "clip": True}
    lift = alt.ExprRef("-(datum.lift || 0)")
    charts = {
        "limits": lambda: chart.mark_text(text=""),
        "image": lambda: chart.mark_image(aspect=False, clip=True).encode(
            x2="x2", y2="y2", url="url:N", **xy
        ),
        "stretch": lambda: chart.mark_rect(clip=True).encode(
            x="x:Q", x2="x2", color=colour, opacity=opacity
        ),
        "box": lambda: chart.mark_rect(clip=True).encode(
            x2="x2", y2="y2", color=colour, opacity=opacity, **xy
        ),
        "band": lambda: chart.mark_area(clip=True).encode(
            y2="y2", detail="path:Q", color=colour, opacity=opacity, **xy
        ),
        "line": lambda: chart.mark_line(clip=True, order=False, strokeJoin="round").encode(**path),
        "dashes": lambda: chart.mark_line(clip=True, order=False, strokeDash=[5, 4]).encode(**path),
        "rule": lambda: chart.mark_rule(clip=True).encode(
            x="x:Q", color=colour, opacity=opacity, size=size
        ),
        "dots": lambda: chart.mark_point(filled=True, clip=True).encode(**point),
        # Dots in front of the lines.
        "over": lambda: chart.mark_point(filled=True, clip=True).encode(**point),
        "point": lambda: chart.mark_point(**marker, yOffset=lift).encode(**point, **tip),
        "rows": lambda: chart.mark_rect(opacity=0, cursor="ns-resize").encode(y="y:Q", y2="y2"),
        "halo": lambda: chart.mark_text(
            dy=-13, fontSize=12, stroke="white", strokeWidth=3, opacity=0.75
        ).encode(text="text:N", **xy),
        "text": lambda: chart.mark_text(dy=-13, fontSize=12).encode(
            text="text:N", color=colour, **xy
        ),
        "note": lambda: chart.mark_text(**note, dx=9).encode(text="text:N", color=colour, **xy),
        "top_note": lambda: chart.mark_text(**note, y=9, dx=3).encode(
            x="x:Q", text="text:N", color=colour
        ),
        "left_note": lambda: chart.mark_text(**note, x=3, dy=-6).encode(
            y="y:Q", text="text:N", color=colour
        ),
        "label": lambda: chart.mark_text(align="left", dx=5, fontSize=13).encode(
            text="text:N", color=colour, **xy
        ),
        "strips": lambda: chart.mark_rect(opacity=0, cursor="pointer", clip=True).encode(
            x="x:Q", x2="x2", **tip
        ),
        "cells": lambda: chart.mark_rect(opacity=0, cursor="pointer", clip=True).encode(
            x2="x2", y2="y2", **xy, **tip
        ),
        "targets": lambda: chart.mark_square(
            opacity=0, size=330, cursor="pointer", yOffset=lift
        ).encode(**xy, **tip),
    }
    drawn = charts[mark]()
    spec: dict[str, Any] = (drawn.encode(description="frame:N") if in_frames else drawn).to_dict()
    # The defaults of both would cost the browser an expression for every point.
    spec["mark"] |= {"invalid": None, "aria": in_frames}
    return {key: spec[key] for key in ("data", "mark", "encoding") if key in spec}


ORDER = (
    "image",
    "stretch",
    "box",
    "band",
    "dots",
    "line",
    "dashes",
    "rule",
    "over",
    "point",
    "note",
    "top_note",
    "left_note",
    "halo",
    "text",
    "label",
    "rows",
    *PICKABLE,
)
"""From the back to the front."""
