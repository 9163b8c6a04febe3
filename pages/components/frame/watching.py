"""Drawing a visitor's page again when a problem's file is saved.

Streamlit has no public way for the server to start a run. Its public way is for the browser to ask
every so often, but a slider that moves just then can be lost. So this does what Streamlit's own
file watcher does.
"""

import threading
import time

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bedcore.own.sources import Stamp
from pages.components.compute.catalogue import has_changed
from pages.components.frame.session import session

INTERVAL = 0.25
"""Seconds between looks at the files."""


def redraw_when_saved(stamps: tuple[Stamp, ...]) -> None:
    """Watches these files until the visitor begins another page, or leaves."""
    if not (runtime.exists() and (context := get_script_run_ctx())):
        return
    server = runtime.get_instance()
    visit = session()
    session_id = context.session_id
    began = visit.began

    def watch() -> None:
        while visit.began == began and (info := server._session_mgr.get_session_info(session_id)):
            if server.is_active_session(session_id) and has_changed(stamps):
                info.session.request_rerun(info.session._client_state)
                return
            time.sleep(INTERVAL)

    threading.Thread(target=watch, daemon=True).start()
