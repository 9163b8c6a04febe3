"""The tab in which the error model and detection are fitted to the visitor's own picks."""

from functools import partial

import numpy as np
import streamlit as st

from bedcore.errors import InputError
from bedcore.files.upload import Upload
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import POSTERIOR, PRIOR, Figure
from bedcore.scenarios.settings import NONE
from bedcore.seismic.calibration import SCALE, Calibration, calibrated
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.report.maps import KM, NEW
from bedcore.seismic.sites.inputs import Source
from bedcore.stored.links import OWN_PLACE
from pages.components.assets import ASSETS
from pages.components.charts import showing
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.session import session
from pages.components.frame.uploads import release, uploader
from pages.components.page import Page
from pages.components.seismic.file_form import lazy, overrides
from pages.components.seismic.network.network_files import FORM
from pages.components.seismic.site_state import current_site

FORMATS = (
    "QuakeML with its picks, a hypoDD phase file, or a table of event, station, phase and time. A "
    "table's events must be named in your file of past events."
)
HEIGHT, BINS = 250, 10


def _keep(picks: Source) -> None:
    session().work.files["picks"] = picks


def _use_made_up_picks(page: Page) -> None:
    parts = ("model", "stations", "events", "picks")
    sources = {part: Source(Upload.read(ASSETS / "picks" / f"{part}.csv")) for part in parts}
    _keep(sources.pop("picks"))
    FORM.edit(**sources)
    page.keep_only()
    page.set(place=OWN_PLACE, view="map", tab="picks")


def _residuals(fit: Calibration, against_time: bool) -> Figure:
    found = fit._evidence
    x, label = (
        (found.travel_times, "Travel time (s)")
        if against_time
        else (found.distances / KM, "Distance (km)")
    )
    limit = 1.6 * max(np.quantile(np.abs(found.residuals), 0.95), 2 * fit.noise)
    title = f"P residuals against {'time' if against_time else 'distance'}"
    figure = Figure(
        title, Axis(label, (0, 1.03 * x.max())), Axis("Residual (s)", (-limit, limit)), HEIGHT
    )
    figure.dots("as picked", PRIOR, x[found.good], found.residuals[found.good], opacity=0.5)
    figure.dots(
        "with corrections", NEW, x[found.good], found.corrected[found.good], size=6, opacity=0.5
    )
    figure.dots(
        "bad",
        POSTERIOR,
        x[~found.good],
        found.residuals[~found.good].clip(-0.98 * limit, 0.98 * limit),
    )
    if against_time:
        times = np.linspace(0, x.max(), 60)
        sd = np.sqrt(fit.noise**2 + fit.velocity_error**2 * times)
        figure.line("the fit's 1 sd", INK, times, np.array([sd, -sd]), size=1.5, dashed=True)
    return figure


def _picks_by_magnitude(fit: Calibration) -> Figure:
    found = fit._evidence
    figure = Figure(
        "P picks against magnitude",
        Axis("Magnitude"),
        Axis("Stations that pick", zero=True),
        HEIGHT,
    )
    some = slice(None, None, 1 + len(found.picks) // 1000)
    figure.dots("events", PRIOR, found.magnitudes[some], found.picks[some], opacity=0.5)
    groups = np.array_split(np.argsort(found.magnitudes), min(BINS, len(found.picks)))
    magnitudes = [found.magnitudes[group].mean() for group in groups]
    figure.points(
        "their mean", NEW, magnitudes, [found.picks[group].mean() for group in groups], size=45
    )
    if fit.detection:
        expected = [found.fitted_picks[group].mean() for group in groups]
        figure.line("the fit", INK, magnitudes, expected, size=1.5, dashed=True)
    return figure


def _show_fit(page: Page, scenario: Network, fit: Calibration) -> None:
    st.markdown("\n".join(f"- {markdown.plain(sentence)}" for sentence in fit.sentences))
    in_use = fit.settings.items() <= scenario.settings.items()
    with st.container(horizontal=True, vertical_alignment="center"):
        chosen = {"model_error": None, "backgrounds": None} | fit.settings
        label = "The fit is in use" if in_use else "Use this fit"
        button(label, page.setting(**chosen), type="primary", disabled=in_use)
        if fit.detection and scenario.magnitude == NONE:
            st.caption("Detection counts once you choose a magnitude.", width="content")
    figures = [_residuals(fit, against_time=True), _residuals(fit, against_time=False)]
    if len(fit._evidence.magnitudes):
        figures.append(_picks_by_magnitude(fit))
    for column, figure in zip(
        st.columns(len(figures), vertical_alignment="bottom"), figures, strict=True
    ):
        with column:
            showing.show(figure)
    st.caption(
        "A residual is a pick less the model's time, with the origin time fitted. That, and the "
        "catalogue's own locations, take up the delay that stations share. So residuals scatter "
        "less than the fit, which allows for it."
    )
    page.warn(warning for warning in fit.warnings if warning not in scenario.notes)


def show(page: Page, scenario: Network) -> None:
    site = current_site(Network.name)
    if scenario.region.example or site is None:
        st.text(
            "This place is made up, so it has no picks. Choose “Your own place”, and give its "
            "stations first."
        )
        if site is None:
            button("Try it on made-up picks", partial(_use_made_up_picks, page))
        return
    uploader("picks", f"**Your network's picks.** {FORMATS}", lambda upload: _keep(Source(upload)))
    if not (source := session().work.files.get("picks")):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(
            f"{source.upload.name}. The fit can be saved with your settings, but the picks are not."
        )
        button("Remove", partial(release, "picks"), "remove-picks")
    scale = tuple((name, getattr(scenario, name)) for name in SCALE)
    try:
        _show_fit(page, scenario, page.attempt(calibrated, site.inputs, source, scale, heavy=True))
    except InputError as error:
        st.error(markdown.plain(str(error)))
    with (box := lazy("Reading options", "picks")):
        if box.open:
            overrides(
                "picks",
                source.reading,
                "picks",
                lambda new: _keep(Source(source.upload, new)),
            )
