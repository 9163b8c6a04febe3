"""The Share tab: the link, the files to download, and opening a saved scenario."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bedcore.errors import InputError
from bedcore.files.upload import Upload
from bedcore.files.writing import to_csv
from bedcore.plan import Plan
from bedcore.report.report import Report
from bedcore.results.result import Result
from bedcore.stored import links
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps, loads
from pages.components.charts.offer import CLOSER_SETTINGS
from pages.components.compute import catalogue, results
from pages.components.frame import markdown
from pages.components.frame.controls import Several
from pages.components.frame.uploads import held_upload, release
from pages.components.page import Page, naming, page_of
from pages.components.registry import adapter_of
from pages.components.settings import address_of, is_heavy
from pages.components.share import exports
from pages.components.share.downloads import download_later
from pages.components.share.report import Acceptable, Download
from pages.components.standalone.scenario_page import scenario_page


def address(page: Page, **changes: str | None) -> str:
    texts = {key: text for key, text in {**page.texts, **changes}.items() if text is not None}
    return f"{st.context.url or ''}?{urlencode(links.versioned(texts), safe=',:')}"


def link(page: Page) -> None:
    control = page.controls["show"]
    assert isinstance(control, Several)
    # The choice goes into the link only, so the teacher's own page keeps all its controls.
    shown = st.multiselect(
        control.label,
        list(control.options),
        format_func=control.options.__getitem__,
        help=control.help,
        placeholder="All",
    )
    st.code(
        address(page, show=",".join(shown) or page.texts.get("show")),
        language=None,
        wrap_lines=True,
    )


def _loaded(upload: Upload) -> Saved:
    return loads(upload, known=catalogue.scenarios())


def open_saved(page: Page) -> None:
    """An uploader that takes the visitor to the file's own page."""
    meaning = "A .toml or .zip that was saved from any page."
    file = held_upload("scenario", "Open a scenario file", type=["toml", "zip"], help=meaning)
    if file is None:
        return
    try:
        saved = page.attempt(_loaded, file, keep=False)
        base, where = adapter_of(saved.plan.scenario).opened(page, saved.site)
    except InputError as error:
        release("scenario")
        st.error(markdown.plain(str(error)))
        return
    for warning in saved.warnings:
        st.toast(markdown.plain(warning), icon=":material/warning:", duration="infinite")
    where |= {"by_hand": "1"} if saved.by_hand else {}
    release("scenario")
    page.go(page_of(base.name), address_of(saved.plan, base) | naming(base.name) | where)


def _saved(page: Page, plan: Plan) -> Saved:
    own = page.values.get("own", ())
    inputs = adapter_of(plan.scenario).inputs
    by_hand = page.values.get("by_hand", False) and not own
    return Saved(replace(plan, own_design=own), inputs, by_hand=by_hand)


def scenario_file(
    page: Page, plan: Plan, label: str = "Scenario file", icon: str = "download"
) -> None:
    saved = _saved(page, plan)
    download_later(label, adapter_of(plan.scenario).file_name, lambda: dumps(saved)[0], icon)


def offer_to_save(page: Page, plan: Plan) -> None:
    """In the sidebar, for a scenario that no link can bring back."""
    with st.sidebar:
        st.caption("Save your files with these settings, to open them on another day.")
        scenario_file(page, plan, "Save your work", "save")


def _page_in_one_file(page: Page, plan: Plan) -> None:
    """It is made here, and not by its download, so that it can show its progress."""
    meaning = (
        "A web page with live sliders, to send by mail. It opens on any laptop or phone, without "
        "bedcore."
    )
    if page.asked_for(
        (scenario_page, plan),
        "Page in one file",
        f"{meaning} It takes about half a minute to make.",
    ):
        try:
            content = page.attempt(scenario_page, plan, heavy=True)
        except InputError as error:
            st.error(markdown.plain(str(error)))
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            look: dict[str, Any] = {
                "type": "primary",
                "icon": ":material/download:",
                "on_click": "ignore",
            }
            label = f"Download the page ({len(content) / 1e6:.1f} MB)"
            st.download_button(label, content, f"{plan.scenario.name}.html", "text/html", **look)
            st.caption(meaning, width="content")


def opened(name: str) -> DeltaGenerator | None:
    """Draws the expander of a view that has no tab to share from. Gives it if it is open."""
    box = st.expander("Share and export", key=f"{name}-share", on_change="rerun")
    return box if box.open else None


def share(
    page: Page,
    plan: Plan,
    report: Report,
    tables: Mapping[str, Sequence[Mapping[str, Any]]],
    code: str,
    shown: Result | None = None,
    acceptable: Acceptable | None = lambda result: True,
    is_own_view: bool = True,
    without: Collection[str] = (),
) -> None:
    """`tables` become CSV files, and `code` follows the snippet's opening lines, whose search is
    `without` these.

    `report` is what the page shows, and `shown` its design, if not the plan's own. `Download`
    explains the rest.
    """
    name = plan.scenario.name
    adapter = adapter_of(plan.scenario)
    shown = shown or page.compute(results.outcome, plan, heavy=is_heavy(plan))
    saved = _saved(page, plan)
    snippet = exports.snippet_start(plan, without) + code
    addresses = None if adapter.is_private else (address(page), address(page, **CLOSER_SETTINGS))
    on_page = replace(report, question=page.question)
    download = Download(on_page, shown, saved.plan.own_design, acceptable, is_own_view, addresses)
    with st.container(horizontal=True):
        download_later("Report", f"{name}-report.html", download.content)
        files: dict[str, tuple[str | bytes, str]] = {
            f"{title} (CSV)": (
                to_csv(rows, exports.decimals(plan.scenario)),
                f"{name}-{title.lower()}.csv",
            )
            for title, rows in {"Design": exports.design_rows(plan, shown), **tables}.items()
            if rows
        }
        files["Python"] = (snippet, f"{name.replace('-', '_')}_design.py")
        for label, (content, file_name) in files.items():
            st.download_button(
                label, content, file_name, icon=":material/download:", on_click="ignore"
            )
        scenario_file(page, plan)
    st.caption(
        "The report may take some seconds, as it waits for a closer search. The other files hold "
        "this page's design."
        if acceptable
        else "The report and the other files hold this page's design."
    )
    _page_in_one_file(page, saved.plan)
    if adapter.is_private:
        st.info("A link cannot carry your files. To share this page, send the scenario file.")
    else:
        link(page)
    st.code(snippet, language="python")
    if file := adapter.file:
        st.caption(
            markdown.plain(
                f"The link, the scenario file and this code hold only settings. Each needs {file} "
                "too."
            )
        )
    open_saved(page)
