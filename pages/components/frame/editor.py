"""A small table that the user edits in place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.frame.session import session

Rows = list[list[Any]]


@dataclass(eq=False)
class _Table:
    """Streamlit's editor keeps the rows that it was given, and all the edits since."""

    columns: Mapping[str, Any]
    given: Rows
    key: str = "not drawn yet"
    edits: dict[str, Any] = field(
        default_factory=lambda: {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
    )

    @property
    def rows(self) -> Rows:
        records = [dict(zip(self.columns, row, strict=True)) for row in self.given]
        for index, cells in self.edits["edited_rows"].items():
            records[int(index)] |= cells
        deleted = self.edits["deleted_rows"]
        kept = [record for index, record in enumerate(records) if index not in deleted]
        return [
            [record.get(heading, start) for heading, start in self.columns.items()]
            for record in kept + self.edits["added_rows"]
        ]


def edit_table(
    name: str,
    columns: Mapping[str, Any],
    rows: Sequence[Sequence[Any]],
    on_edit: Callable[[Rows], None],
) -> None:
    """`columns` gives each heading with the value that a new row starts with.

    An emptied cell is None.
    """
    wanted = [list(row) for row in rows]
    table: _Table = st.session_state.get(f"rows-{name}") or _Table(columns, wanted)
    # An editor that is replaced loses the keyboard, and any edit that is under way.
    if table.rows != wanted or table.key not in st.session_state:
        table = st.session_state[f"rows-{name}"] = _Table(columns, wanted)

    def edited(edits: dict[str, Any]) -> None:
        table.edits = edits
        on_edit(table.rows)

    table.key = session().gestures.widget(f"table-{name}", table.edits, edited, table).key
    kinds = {
        heading: str if isinstance(start, str) else float for heading, start in columns.items()
    }
    frame = pd.DataFrame(table.given, columns=list(columns)).astype(kinds)
    config = {
        heading: st.column_config.TextColumn(max_chars=30)
        if kind is str
        else st.column_config.NumberColumn(format="%.12g")
        for heading, kind in kinds.items()
    }
    st.data_editor(frame, hide_index=True, num_rows="dynamic", column_config=config, key=table.key)
