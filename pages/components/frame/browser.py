"""The dashboard's script in the browser (assets/browser), and what is sent to it."""

from collections.abc import Callable, Sequence
from html import escape

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

from bedcore.report.charts import vega
from pages.components.assets import asset
from pages.components.compute.calls import quietly
from pages.components.flipbook import Flipbook
from pages.components.frame.gestures import BROWSER
from pages.components.frame.session import COOKIE, session

SCRIPTS = ("flipbook", "clicks", "charts", "page")
HAND_OVER = """export default ({ data }) => {
  (window.bedcoreFrames ??= []).push(data);
  window.dispatchEvent(new Event("bedcore-frames"));
};"""


def is_there() -> bool:
    """A test's script has no browser."""
    return bool(st.context.url)


def _vega_url() -> str:
    """Relative to the page, so that it holds behind a proxy too.

    Call it as a job: a file that a page's own thread enters goes with that page.
    """
    files = runtime.get_instance().media_file_mgr
    return "." + files.add(vega.script(), "text/javascript", "vega")


def connect() -> None:
    visit = session()
    data = {
        "cookie": f"{COOKIE}={visit.visitor}",
        "log": visit.gestures.log,
        "lastClick": visit.gestures.last_click,
        "vega": quietly(_vega_url) if is_there() else "",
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


def reserve(name: str, draw: Callable[[], None]) -> None:
    """A place on the page, which `draw` fills when `draw_afterwards` names it."""

    @st.fragment(key=name)
    def place() -> None:
        if (context := get_script_run_ctx()) and context.fragment_ids_this_run:
            draw()

    place()


def draw_afterwards(names: Sequence[str]) -> None:
    """Has these reserved places filled once this run has ended. Any click interrupts that.

    Waiting within the run would leave the remains of the last page on the screen. Streamlit's
    public way is a timer in the browser, whose messages can undo a click.
    """
    context = get_script_run_ctx()
    if names and is_there() and context and context.script_requests:
        request = RerunData(
            query_string=context.query_string,
            page_script_hash=context.page_script_hash,
            fragment_id_queue=context.fragment_storage.resolve_target(names),
            cached_message_hashes=context.cached_message_hashes,
            context_info=context.context_info,
        )
        context.script_requests.request_rerun(request)


def give_way() -> None:
    """Streamlit ends this run here, if the visitor has done anything since it began."""
    st.session_state.get(BROWSER)
