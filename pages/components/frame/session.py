"""All that is kept for one browser tab."""

import re
import threading
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from secrets import token_hex

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.frame.gestures import Gestures
from pages.components.frame.work import Work, resumed

COOKIE = "bedcore-visitor"
FILES = "my-files"
"""The key of the name of the visitor's `Work`, in an address."""
_running = threading.local()


@dataclass
class Session:
    visitor: str
    """The secret in their cookie."""
    work: Work
    gestures: Gestures = field(default_factory=Gestures)
    page: str = ""
    written: deque[dict[str, str]] = field(default_factory=lambda: deque(maxlen=100))
    """The addresses that the browser was last given."""
    aside: dict[Hashable, dict[str, str]] = field(default_factory=dict)
    """Values that left an address, and may come back to it."""
    notes: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each page, by key: what became of a kept value.

    They show until the visitor next moves a control there.
    """
    plain: bool = False
    """Whether the page being drawn does without nats."""
    moved: str = ""
    """The key of the control whose move led to this run."""
    began: float = 0.0
    """When their last page began to load."""
    asked: Hashable = None
    """The slow work that they last asked for."""
    awaited: Hashable = None
    """The last call that their page was drawn again for. `Page.eventually` explains."""
    stamps: Hashable = None
    """Of the problem's files that they last saw."""
    has_picture: bool = False
    stand_in: DeltaGenerator | None = None
    """Whether the page being drawn has a picture yet; and the place of one that only stands in for
    its first.
    """

    def note_picture(self) -> None:
        if self.stand_in:
            self.stand_in.empty()
        self.has_picture = True
        self.stand_in = None


def _begin() -> Session:
    cookie = str(st.context.cookies.get(COOKIE, ""))
    visitor = cookie if re.fullmatch("[0-9a-f]{32}", cookie) else token_hex(16)
    return Session(visitor, resumed(visitor, st.query_params.get(FILES, "")))


def session() -> Session:
    """That of the script that this thread runs.

    It is remembered, as any look at Streamlit's state may end the run, in the middle of an action.
    """
    if not hasattr(_running, "session"):
        if "session" not in st.session_state:
            st.session_state["session"] = _begin()
        _running.session = st.session_state["session"]
    return _running.session
