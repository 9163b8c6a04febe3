"""A figure on a page, as HTML that assets/browser/charts.js draws. It may be clicked."""

import json
from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import streamlit as st

from bedcore.arrays import Array
from bedcore.report.charts.figure import Figure
from pages.components.frame.browser import give_way
from pages.components.frame.session import session

_IN_QUOTES = {"'": r"\u0027", "&": r"\u0026", "<": r"\u003c", ">": r"\u003e"}


def _quoted(value: object) -> str:
    """JSON, as the value of an attribute."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    for character, code in _IN_QUOTES.items():
        text = text.replace(character, code)
    return f"'{text}'"


def _column(values: Array) -> Any:
    """One value if all are the same. JSON has null for a number that is not finite."""
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        values = np.where(np.isfinite(values), values, np.array(None))
    return values.item(0) if (values == values[0]).all() else values.tolist()


def _rows(columns: dict[str, Array]) -> str:
    count = len(next(iter(columns.values())))
    return _quoted([count, {name: _column(values) for name, values in columns.items()}])


def chart(
    figure: Figure,
    large: bool,
    plain: bool,
    on_pick: Callable[[Any], None] | None = None,
    name: str = "",
) -> str:
    """With its heading, and if `plain` without nats.

    `name` tells apart pickable charts that have the same axes.
    """
    give_way()  # A run that has been dropped must not take over the next one's clicks.
    visit = session()
    visit.note_picture()
    spec = figure.spec(15 if large else 12, _rows, on_pick is not None, not plain)
    # A late click on a map that has since been zoomed still means the place that was seen.
    pick = f"{name} {figure.x.title} {figure.y.title} {figure.x.limits}".strip() if on_pick else ""
    if on_pick:
        visit.gestures.on_click(pick, on_pick)
    marks = "".join(
        f'<i hidden data-mark="{mark}" data-rows={rows}></i>'
        for mark, rows in spec["datasets"].items()
    )
    return (
        f'{figure.heading()}<div class="chart" style="height:{figure.height}px" '
        f'data-title="{escape(figure.title)}" data-pick="{escape(pick)}" '
        f"data-padding={_quoted(spec['padding'])} data-spec={_quoted({'layer': spec['layer']})}>"
        f"{marks}</div>"
    )


def show(figure: Figure) -> None:
    st.html(chart(figure, False, session().plain))
