"""Getting the real Marmousi2 model from the page."""

from functools import partial

import streamlit as st

from bedcore.api.marmousi import install
from bedcore.errors import InputError
from bedcore.scenarios import marmousi2
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.session import session
from pages.components.frame.uploads import held_upload, release
from pages.components.page import Page

DOWNLOAD = "download-marmousi2"


def _want(page: Page) -> None:
    session().asked = DOWNLOAD
    page.set(model="marmousi2")


def switch(page: Page) -> None:
    """One click downloads the model, if need be, and shows it."""
    if page["model"] == "marmousi2":
        st.caption(marmousi2.CREDIT, width=330)
    elif page.shows("model"):
        meaning = "The paper's model. The first time, about 2 MB are downloaded from its publisher."
        button(
            "Use the real Marmousi2",
            partial(_want, page),
            icon=":material/landscape:",
            help=meaning,
        )


def require(page: Page) -> None:
    """Ends the page with an offer to install the model, if it is chosen and missing.

    A link alone downloads nothing.
    """
    if page.values.get("model") != "marmousi2" or marmousi2.installed():
        return
    st.info(
        "Marmousi2 is not on this server yet. Download it, give a copy, or go back to the "
        "synthetic basin."
    )
    with st.container(horizontal=True):
        button("Download Marmousi2", partial(_want, page), type="primary")
        button("Use the synthetic basin", page.setting(model=None))
    file = held_upload(
        "marmousi2",
        "A copy at hand: zip, tar.gz or SEG-Y",
        help="It is checked against the publisher's hash.",
    )
    if session().asked == DOWNLOAD or file:
        message = ""
        try:
            page.attempt(
                install,
                file,
                heavy=True,
                keep=False,
            )
        except InputError as error:
            message = markdown.plain(str(error))
            for url in (marmousi2.URL, marmousi2.HOME_PAGE):
                message = message.replace(markdown.plain(url), f"<{url}>")
        session().asked = None
        release("marmousi2")
        if not message:
            st.rerun()
        st.error(message)
    page.finish()
    st.stop()
