"""Buttons whose every press counts, in its turn among the clicks on charts."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.components.frame.session import session


def button(label: str, action: Callable[[], object], name: str = "", **look: Any) -> None:
    """One that keeps its `name` while its label changes keeps the keyboard's focus too.

    A late press still does what its label said.
    """
    key = "press-" + re.sub(r"\W", "-", name or label, flags=re.ASCII)
    letters = "".join(re.findall("[A-Za-z]", label))  # The browser has the label without escapes.
    gestures = session().gestures
    gestures.on_click(f"{key} {letters}", action)
    st.button(label, key=key, on_click=gestures.press, args=(f"{key} {letters}",), **look)
