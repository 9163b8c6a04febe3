"""Getting the real Marmousi2 model from the page."""

import streamlit as st

from bedcore.api.marmousi import install
from bedcore.errors import InputError
from bedcore.files.upload import Upload
from bedcore.scenarios import marmousi2
from pages.components.frame import markdown
from pages.components.frame.uploads import uploader
from pages.components.page import Page


def _want(page: Page) -> None:
    st.session_state["download-marmousi2"] = True
    page.set(model="marmousi2")


def switch(page: Page) -> None:
    """One click downloads the model, if need be, and shows it."""
    if page["model"] == "marmousi2":
        st.caption(marmousi2.CREDIT, width=330)
    elif page.shows("model"):
        meaning = "The paper's model. The first time, about 2 MB are downloaded from its publisher."
        st.button(
            "Use the real Marmousi2",
            icon=":material/landscape:",
            help=meaning,
            on_click=_want,
            args=(page,),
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
        st.button("Download Marmousi2", type="primary", on_click=_want, args=(page,))
        st.button("Use the synthetic basin", on_click=page.set, kwargs={"model": None})
    file = uploader(
        "marmousi2",
        "A copy at hand: zip, tar.gz or SEG-Y",
        help="It is checked against the publisher's hash.",
    )
    if st.session_state.pop("download-marmousi2", False) or file:
        try:
            page.attempt(
                install,
                Upload(file.name, file.getvalue()) if file else None,
                heavy=True,
                keep=False,
            )
        except InputError as error:
            message = markdown.plain(str(error))
            for url in (marmousi2.URL, marmousi2.HOME_PAGE):
                message = message.replace(markdown.plain(url), f"<{url}>")
            st.error(message)
        else:
            st.rerun()
    page.finish()
    st.stop()
