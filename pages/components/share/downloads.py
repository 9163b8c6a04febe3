"""A button for a file that is made only when it is asked for."""

import mimetypes
import threading
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import ScriptRunContext, add_script_run_ctx, get_script_run_ctx


def enter_file(context: ScriptRunContext | None, *entry: Any) -> str:
    """Has Streamlit serve a file for the session of this `context`, and gives its address.

    Files belong to the session of the thread that enters them, so a new thread does.
    """
    files = runtime.get_instance().media_file_mgr
    urls = []
    thread = threading.Thread(target=lambda: urls.append(files.add(*entry)))
    add_script_run_ctx(thread, context).start()
    thread.join()
    return urls[0]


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
            data = content.encode() if isinstance(content, str) else content
            enter_file(context, data, kind, f"kept-{label}", name, True)
        return content

    st.download_button(
        label, made_and_kept, name, kind, icon=f":material/{icon}:", on_click="ignore"
    )
