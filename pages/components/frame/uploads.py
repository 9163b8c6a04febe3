"""Uploaders that let go of their files."""

from typing import Any

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.components.frame.state import session


def now_holds(slot: str, file: UploadedFile | None) -> None:
    """Frees the file that `slot` held before. Streamlit keeps it for the whole visit if its widget has gone."""
    held, context = session().uploads, get_script_run_ctx()
    earlier, held[slot] = held.get(slot), file.file_id if file else ""
    if (
        earlier
        and earlier != held[slot]
        and context
        and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager)
    ):
        context.uploaded_file_mgr.remove_file(context.session_id, earlier)


def uploader(slot: str, label: str, types: list[str] | None = None, **look: Any) -> UploadedFile | None:
    file: UploadedFile | None = st.file_uploader(label, types, **look)
    now_holds(slot, file)
    return file
