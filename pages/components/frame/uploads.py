"""Uploaders that let go of their files."""

from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.components.frame.state import session


def now_holds(slot: str, files: Sequence[UploadedFile]) -> None:
    """Frees the files that `slot` held before.

    Streamlit keeps them for the whole visit if their widget has gone.
    """
    held = session().uploads
    context = get_script_run_ctx()
    earlier = held.get(slot, set())
    held[slot] = {file.file_id for file in files}
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file_id in earlier - held[slot]:
            context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def as_list(uploaded: UploadedFile | list[UploadedFile] | None) -> list[UploadedFile]:
    """An uploader's value, whether it takes one file or several."""
    return uploaded if isinstance(uploaded, list) else [uploaded] if uploaded else []


def uploader(slot: str, label: str, types: list[str] | None = None, **look: Any) -> Any:
    """Streamlit's, with its value."""
    uploaded = st.file_uploader(label, types, **look)
    now_holds(slot, as_list(uploaded))
    return uploaded
