"""The first screen: what bedcore is for, and a picture of each page.

The pictures are sketches, not results.
"""

import base64

import streamlit as st

from bedcore.scenarios import SCENARIOS
from pages.components.assets import asset
from pages.components.compute import catalogue
from pages.components.frame import describing, markdown
from pages.components.frame.session import session
from pages.components.page import GENERIC, MENU, Page, naming, page_of, script_of, title_of

LEADS = {
    "source_location": "Where do seismometers best locate an earthquake?",
    "avo": "Which offsets reveal the rock beneath an interface?",
    "co2": "How does the question change the best survey?",
    "dn_failure": "When does a cheap shortcut mislead?",
    "network": "Design a real network on a map, from your own files.",
    "your_site": "Place receivers along your own section.",
    "tradeoffs": "How many, how good, and what if one fails?",
    "estimators": "How far can each method be trusted?",
    "lessons": "New to this? Predict, then see why.",
}
FIRST = ("source_location", "avo", "co2", "dn_failure", "lessons")
SKETCH = (
    "Two cuts through the ground, with waves spreading from an earthquake. Two sensors side by "
    "side leave a long smear of possible places. Set apart, they leave a small spot."
)


def _picture(name: str, meaning: str = "") -> str:
    content = base64.b64encode(asset(f"pictures/{name}.svg").encode()).decode()
    return f'<img class="sketch" alt="{meaning}" src="data:image/svg+xml;base64,{content}">'


def _card(page: Page, name: str) -> None:
    with st.container(border=True, height="stretch", key=f"card-{name}"):
        st.html(_picture(name))
        page.link(name, f"**{markdown.plain(MENU[name])}**")
        st.caption(LEADS[name])


def _named_card(page: Page, name: str, key: str, picture: str) -> None:
    """With the question from its docstring."""
    with st.container(border=True, height="stretch", key=f"card-{key}"):
        st.html(_picture(picture))
        page.link(page_of(name), f"**{markdown.plain(title_of(name))}**", naming(name))
        st.caption(markdown.plain(describing.question_by_name(name)))


def _added_cards(page: Page) -> None:
    """A card for each scenario or problem that a user has added."""
    added = [name for name in (*SCENARIOS, *catalogue.served()) if page_of(name) not in LEADS]
    for index, name in enumerate(added):
        _named_card(page, name, f"added-{index}", "scenario")


def _examples(page: Page) -> None:
    with st.container(horizontal=True, key="cards-of-examples"):
        for name in catalogue.examples():
            _named_card(page, name, f"example-{name}", name)
        with st.container():
            st.markdown(
                "**Bring your own problem.** Each of these is one short Python file: a function, a "
                "prior and the places to try. Open one, take a copy from its tab **The file**, and "
                "run `bedcore app FILE.py`."
            )


def open_served_problem() -> None:
    """`bedcore app FILE` opens on that problem's page.

    Once a visitor has seen a page, the home page is itself.
    """
    if catalogue.served() and not session().page and not st.query_params:
        st.switch_page(script_of(GENERIC), query_params=naming(next(iter(catalogue.served()))))


def scenario_cards(page: Page) -> None:
    """The cards of the scenarios alone, to choose one from."""
    with st.container(horizontal=True, key="cards"):
        for name in map(page_of, SCENARIOS):
            if name in LEADS:
                _card(page, name)
        _added_cards(page)
    _examples(page)


def show(page: Page) -> None:
    left, right = st.columns([1, 1.05], gap="large", vertical_alignment="center")
    left.html(
        '<p class="answer">The same sensors can tell you much or little, depending on where they '
        "stand. "
        "<b>bedcore finds the places that tell you most</b>, before anyone goes to the field, and "
        "says how accurate the survey will be.</p>"
        '<p class="detail">In this sketch, an earthquake sends out waves. Each sensor learns only '
        "how far away it was "
        "(a blue band), so it lies where the bands overlap (pink).</p>"
    )
    right.html(_picture("home", SKETCH))
    with st.container(horizontal=True, key="cards"):
        for name in FIRST:
            _card(page, name)
        _added_cards(page)


def further(page: Page) -> None:
    """The pages for those who have seen a scenario."""
    st.html('<h2 class="question">Go further</h2>')
    with st.container(horizontal=True, key="cards-further"):
        for name in LEADS:
            if name not in FIRST:
                _card(page, name)
    _examples(page)
