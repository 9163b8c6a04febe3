"""The dashboard's script in the browser (assets/browser), and what is sent to it."""

import copy
import time
from collections.abc import Callable, Sequence
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bedcore.report.charts import vega
from pages.components.assets import asset
from pages.components.compute.calls import directly
from pages.components.flipbook import Flipbook
from pages.components.frame.gestures import BROWSER
from pages.components.frame.session import COOKIE, session
from pages.components.share.downloads import enter_file

Place = tuple[DeltaGenerator, Callable[[], None]]
"""A container, and what draws in it."""
SCRIPTS = ("flipbook", "clicks", "charts", "page")
HAND_OVER = """export default ({ data }) => {
  (window.bedcoreFrames ??= []).push(data);
  window.dispatchEvent(new Event("bedcore-frames"));
};"""


def _vega_url() -> str:
    """Relative to the page, so that it holds behind a proxy too.

    A file goes with the page of the session that enters it. So this one has a session of its own.
    """
    context = copy.copy(get_script_run_ctx())
    assert context
    context.session_id = "vega"
    return "." + enter_file(context, vega.script(), "text/javascript", "vega")


def connect() -> None:
    """Call it as a page begins."""
    if context := get_script_run_ctx():
        # If this page stops early, Streamlit keeps the last one's `when_whole`. A late word from
        # the browser would then have that draw into places that are gone.
        context.fragment_storage.clear()
    visit = session()
    data = {
        "cookie": f"{COOKIE}={visit.visitor}",
        "log": visit.gestures.log,
        "lastClick": visit.gestures.last_click,
        "vega": directly(_vega_url),
    }
    script = "".join(asset(f"browser/{name}.js") for name in SCRIPTS)
    mount = st.components.v2.component("bedcore", js=script, isolate_styles=False)
    mount(key=BROWSER, data=data, on_clicks_change=lambda: None)


def slot(book: str, number: int, slider: str, frame: str, content: str) -> None:
    """Draws the `content` of one `frame`, in a place that follows a slider through the others.

    The `slider` is a CSS selector, and the frames are named as its values are.
    """
    names = {"book": book, "slot": str(number), "slider": slider, "drawn": frame, "shown": frame}
    attributes = " ".join(f'data-{name}="{escape(text)}"' for name, text in names.items())
    st.html(f"<div {attributes}>{content}</div>")


def send(book: str, flipbook: Flipbook, lot: str) -> None:
    """The frames that were added since the last `lot`, which is any name new to this page."""
    mount = st.components.v2.component("frames", js=HAND_OVER, isolate_styles=False)
    mount(key=f"frames-{lot}", data={"book": book} | flipbook.take())


def when_whole(places: Sequence[Place]) -> None:
    """Draws in these places in a run of its own, once the browser has the page.

    Any click interrupts that. Waiting within the page's run would leave the remains of the last
    page on the screen.
    """
    is_whole = False

    @st.fragment
    def afterwards() -> None:
        if not is_whole:
            for container, _ in places:
                container.empty()
            mount = st.components.v2.component(
                "whole", js=asset("browser/whole.js"), isolate_styles=False
            )
            mount(key="whole", data=time.monotonic(), on_whole_change=lambda: None)
        elif session().gestures.has_news(st.session_state.to_dict()):
            st.rerun()  # A move travelled in the same message.
        else:
            for container, draw in places:
                with container:
                    draw()

    afterwards()
    is_whole = True


def give_way() -> None:
    """Streamlit ends this run here, if the visitor has done anything since it began."""
    st.session_state.get(BROWSER)
