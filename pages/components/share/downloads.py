"""A button for a file that is made only when it is asked for."""

import mimetypes
import threading
from collections.abc import Callable

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import add_script_run_ctx, get_script_run_ctx


def download_later(
    label: str, name: str, make: Callable[[], str | bytes], icon: str = "download"
) -> None:
    """Streamlit deletes such a file once any two pages have been drawn, which in a class is before
    it is fetched.

    So it is also entered as a file of this visitor's page, which keeps it until that page is drawn
    again.
    """
    context = get_script_run_ctx()
    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"

    def made_and_kept() -> str | bytes:
        content = make()
        if runtime.exists():
            entry = (
                content.encode() if isinstance(content, str) else content,
                kind,
                f"kept-{label}",
                name,
                True,
            )
            # Files belong to the session of the thread that enters them, and this thread serves all
            # sessions.
            thread = add_script_run_ctx(
                threading.Thread(target=runtime.get_instance().media_file_mgr.add, args=entry),
                context,
            )
            thread.start()
            thread.join()
        return content

    st.download_button(
        label, made_and_kept, name, kind, icon=f":material/{icon}:", on_click="ignore"
    )
