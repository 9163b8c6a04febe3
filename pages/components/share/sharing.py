"""The Share tab: the link, the files to download, and opening a saved scenario."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bedcore.errors import InputError
from bedcore.files.upload import Upload
from bedcore.files.writing import to_csv
from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.results.accuracy import Verdict
from bedcore.scenarios.base import Scenario
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.sites.inputs import NETWORK_PARTS
from bedcore.stored import links
from bedcore.stored.links import OWN_PLACE
from bedcore.stored.scenario_file import Saved, dumps, loads
from pages.components.charts.figure import Figure
from pages.components.charts.offer import CLOSER_SETTINGS
from pages.components.compute import catalogue, results
from pages.components.frame import words
from pages.components.frame.controls import Several
from pages.components.frame.site_state import network_at, site_behind, try_site
from pages.components.frame.state import session
from pages.components.frame.uploads import uploader
from pages.components.page import Page, naming, page_of, script_of
from pages.components.settings import address_of, is_heavy
from pages.components.share import exports
from pages.components.share.assumptions import MADE_UP
from pages.components.share.downloads import download_later
from pages.components.share.report import Brief, report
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
    st.code(address(page, show=",".join(shown) or page.texts.get("show")), language=None, wrap_lines=True)


def _opened(page: Page, saved: Saved) -> tuple[Scenario, dict[str, str]]:
    """Its scenario at the page's defaults, and what the address needs to show it."""
    scenario = saved.plan.scenario
    if not saved.site:
        return catalogue.scenarios()[scenario.name](), naming(scenario.name)
    if not isinstance(scenario, Network):
        return try_site(page, saved.site).site, {"view": "design"}
    if (place := scenario.region.example or OWN_PLACE) == OWN_PLACE:
        try_site(page, saved.site)
    base = network_at(page, place)
    assert base
    return base, {"place": place, "view": "map"}


def _loaded(upload: Upload) -> Saved:
    return loads(upload, known=catalogue.scenarios())


def open_saved(page: Page) -> None:
    """An uploader that takes the visitor to the file's own page."""
    meaning = "A .toml or .zip that was saved from any page."
    file = uploader("scenario", "Open a scenario file", ["toml", "zip"], key=f"saved-{session().clicks}", help=meaning)
    if file is None:
        return
    try:
        saved = page.attempt(_loaded, Upload(file.name, file.getvalue()), keep=False)
        base, where = _opened(page, saved)
    except InputError as error:
        st.error(words.plain(str(error)))
        return
    for warning in saved.warnings:
        st.toast(words.plain(warning), icon=":material/warning:", duration="infinite")
    visit, target = session(), page_of(base.name)
    visit.clicks += 1
    visit.texts[target] = address_of(saved.plan, base) | where
    visit.edited = True
    st.switch_page(script_of(target))


def _saved(page: Page, plan: Plan) -> Saved:
    site = site_behind(plan.scenario)
    return Saved(replace(plan, own_design=page.values.get("own", ())), site.inputs if site else None)


def offer_to_save(page: Page, plan: Plan) -> None:
    """In the sidebar, for a scenario that no link can bring back."""
    saved, name = _saved(page, plan), exports.file_name(plan.scenario)
    with st.sidebar:
        st.caption("A reload forgets your files. Save them with these settings, to open again here.")
        download_later("Save your work", name, lambda: dumps(saved)[0], "save")


def _page_in_one_file(page: Page, plan: Plan, notes: tuple[str, ...]) -> None:
    """It is made here, and not by its download, so that it can show its progress."""
    meaning = "A web page with live sliders, to send by mail. It opens on any laptop or phone, without bedcore."
    if page.asked_for((scenario_page, plan), "Page in one file", f"{meaning} It takes about half a minute to make."):
        try:
            content = page.attempt(scenario_page, plan, notes, heavy=True)
        except InputError as error:
            st.error(words.plain(str(error)))
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            look: dict[str, Any] = {"type": "primary", "icon": ":material/download:", "on_click": "ignore"}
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
    answer: str | None,
    figures: Sequence[Figure],
    tables: Mapping[str, Sequence[Mapping[str, Any]]],
    code: str,
    shown: Verdict | None = None,
    acceptable: Callable[[Verdict], bool] | None = lambda verdict: True,
    by_hand: bool = False,
    without: Collection[str] = (),
) -> None:
    """`tables` become CSV files, and `code` follows the snippet's opening lines, whose search is `without` these.

    `shown` is the page's design, if not the plan's own. `Brief` explains the other arguments.
    """
    name, site = plan.scenario.name, site_behind(plan.scenario)
    shown = shown or page.compute(results.outcome, plan, heavy=is_heavy(plan)).best
    saved = _saved(page, plan)
    notes = site.built.assumptions["section"] if site else []
    if site and isinstance(plan.scenario, Network):
        given = [f"{part} from {each.upload.name}" for part in NETWORK_PARTS if (each := getattr(site.inputs, part))]
        notes = [f"Made with {words.listed(given)}." if given else MADE_UP, *notes]
    private = site and not (isinstance(plan.scenario, Network) and plan.scenario.region.example)
    snippet = exports.snippet_start(plan, without) + code
    addresses = None if private else (address(page), address(page, **CLOSER_SETTINGS))
    brief = Brief(page.question, answer, saved.plan, shown, figures, notes, addresses, acceptable, by_hand)
    with st.container(horizontal=True):
        download_later("Report", f"{name}-report.html", lambda: report(brief))
        files: dict[str, tuple[str | bytes, str]] = {
            f"{title} (CSV)": (to_csv(rows, exports.decimals(plan.scenario)), f"{name}-{title.lower()}.csv")
            for title, rows in {"Design": exports.design_rows(plan, shown), **tables}.items()
            if rows
        }
        files["Python"] = (snippet, f"{name.replace('-', '_')}_design.py")
        for label, (content, file_name) in files.items():
            st.download_button(label, content, file_name, icon=":material/download:", on_click="ignore")
        download_later("Scenario file", exports.file_name(plan.scenario), lambda: dumps(saved)[0])
    st.caption(
        "The report may take some seconds, as it waits for a closer search. The other files hold this page's design."
        if acceptable
        else "The report and the other files hold this page's design."
    )
    _page_in_one_file(page, saved.plan, tuple(notes))
    if private:
        st.info("A link cannot carry your files. To share this page, send the scenario file.")
    else:
        link(page)
    st.code(snippet, language="python")
    if isinstance(plan.scenario, OwnProblem):
        file = exports.problem_file(plan.scenario)
        st.caption(words.plain(f"The link, the scenario file and this code hold only settings. Each needs {file} too."))
    open_saved(page)
