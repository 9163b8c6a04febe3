"""A figure on a page, where it may be clicked."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import streamlit as st

from bedcore.arrays import Array
from bedcore.report.charts import marks
from bedcore.report.charts.figure import Figure
from pages.components.frame.state import session


def show(
    figure: Figure,
    large: bool = False,
    on_pick: Callable[[Any], None] | None = None,
    name: str = "",
) -> None:
    """`name` tells apart pickable charts that have the same axes."""
    session().note_picture()
    st.html(figure.heading())
    # Each click changes `turn`, so that the next is a new selection even at the same place. A new
    # key would do so too, but the browser would then make the chart anew, and miss any click
    # meanwhile.
    turn = np.float64(session().clicks)

    def encode(columns: dict[str, Array]) -> bytes:
        return _arrow(
            columns | ({"turn": np.full(len(columns["value"]), turn)} if "value" in columns else {})
        )

    spec = figure.spec(15 if large else 12, encode, on_pick is not None, not session().plain)
    if on_pick is None or not figure.pickable:
        st.vega_lite_chart(spec=spec, height=figure.height, width="stretch")
        return
    key = f"chart-{name}-{figure.x.title}-{figure.y.title}"

    def picked() -> None:
        for item in st.session_state[key]["selection"].get(marks.SELECTION, ()):
            if (pick := (key, item["turn"], item["value"])) not in session().picks:
                # Or it was only sent again.
                session().picks.append(pick)
                session().clicks += 1
                on_pick(item["value"])

    st.vega_lite_chart(spec=spec, height=figure.height, width="stretch", key=key, on_select=picked)


def _arrow(columns: dict[str, Array]) -> bytes:
    """Streamlit sends Arrow. Going by way of pandas would take five times as long."""
    table = pa.table(
        {
            name: values.astype(float)
            if values.dtype.kind in "fiub"
            else pa.array(values.tolist(), pa.string())
            for name, values in columns.items()
        }
    )
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()
