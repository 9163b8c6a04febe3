"""A small table that the user edits in place."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.frame.session import session

Rows = list[list[Any]]
UNEDITED: dict[str, Any] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


def edit_table(
    name: str,
    columns: Mapping[str, Any],
    rows: Sequence[Sequence[Any]],
    on_edit: Callable[[Rows], None],
) -> None:
    """`columns` gives each heading with the value that a new row starts with.

    An emptied cell is None.
    """
    headings = list(columns)

    def edited(edits: dict[str, Any]) -> None:
        records = [dict(zip(headings, row, strict=True)) for row in rows]
        for index, cells in edits["edited_rows"].items():
            records[int(index)] |= cells
        kept = [
            record for index, record in enumerate(records) if index not in edits["deleted_rows"]
        ]
        on_edit(
            [
                [record.get(heading, columns[heading]) for heading in headings]
                for record in kept + edits["added_rows"]
            ]
        )

    kinds = {
        heading: str if isinstance(start, str) else float for heading, start in columns.items()
    }
    frame = pd.DataFrame([list(row) for row in rows], columns=headings).astype(kinds)
    config = {
        heading: st.column_config.TextColumn(max_chars=30)
        if kind is str
        else st.column_config.NumberColumn(format="plain")
        for heading, kind in kinds.items()
    }
    # Once edits are applied the table starts afresh, or Streamlit would apply them again.
    key = session().gestures.widget(f"table-{name}", UNEDITED, edited).key
    st.data_editor(frame, hide_index=True, num_rows="dynamic", column_config=config, key=key)
