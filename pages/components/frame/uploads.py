"""Uploaders that hand over their files, and are then ready for more."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime import forward_msg_queue
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from bedcore.files.upload import Upload
from pages.components.frame.session import session

# As a run starts, Streamlit drops what it has yet to send, and with that its answer to a browser
# that asks where to put an upload, or for a download. The browser then waits for ever.
forward_msg_queue._LIFECYCLE_MSG_TYPES |= {"file_urls_response", "backend_operation_response"}


def _taken(files: list[Any]) -> list[Upload]:
    """Streamlit would keep its copies for the whole visit.

    It names those taken before as deleted.
    """
    arrived = [file for file in files if isinstance(file, UploadedFile)]
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in arrived:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
    return [Upload(file.name, file.getvalue()) for file in arrived]


def uploader(
    name: str, label: str, take: Callable[..., None], several: bool = False, **look: Any
) -> None:
    """`take` is called with the files that arrive. No other uploader is disturbed by that."""

    def changed(value: Any) -> None:
        if uploads := _taken(value if several else [value]):
            take(*uploads)

    widget = session().gestures.widget(f"upload-{name}", [] if several else None, changed)
    st.file_uploader(label, key=widget.key, accept_multiple_files=several, **look)


def held_upload(name: str, label: str, **look: Any) -> Upload | None:
    """An uploader, and its last file. That stays in the visitor's work until it is released."""
    files = session().work.files
    uploader(name, label, lambda upload: files.update({name: upload}), **look)
    return files.get(name)


def release(name: str) -> None:
    session().work.files.pop(name, None)
