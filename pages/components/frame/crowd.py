"""Whether a class is using the server.

Pages then do only on request what they would otherwise do unasked.
"""

import time

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

CROWD, LATELY = 8, 60.0
"""So many visitors are a crowd, if they are connected and have each loaded a page within so many
seconds.
"""
_last_seen: dict[str, float] = {}


def joins_a_crowd() -> bool:
    """Counts the present visitor in."""
    if not (runtime.exists() and (context := get_script_run_ctx())):
        return False
    now = _last_seen[context.session_id] = time.monotonic()
    for visitor, seen in list(_last_seen.items()):
        if now - seen > LATELY or not runtime.get_instance().is_active_session(visitor):
            _last_seen.pop(visitor, None)
    return len(_last_seen) >= CROWD
