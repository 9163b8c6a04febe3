"""The Files view of the Network page: the visitor's own place, from files or from a data centre."""

from typing import Any

import streamlit as st

from bedcore.errors import InputError
from bedcore.report.charts.figure import EXISTING
from bedcore.seismic.network.mapping import DEGREES
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.report import maps
from bedcore.seismic.sites.inputs import Cloud, Inputs, MapGeometry, Source
from bedcore.seismic.sites.networks import fdsn
from pages.components.charts import showing
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.editor import edit_table
from pages.components.page import Page
from pages.components.seismic.file_form import FileForm, lazy, overrides
from pages.components.seismic.site_state import current_site

POLYGONS = (
    "Polygons, as GeoJSON, KML, KMZ, a GeoPackage, or a shapefile's .shp, .shx and .prj, chosen "
    "together."
)
LINES = (
    "Lines in GeoJSON or KML, or a table with a row for each corner. For a borehole, give each "
    "corner a depth."
)
TITLES = {
    "stations": (
        "Existing stations",
        "StationXML, FDSN text, NonLinLoc, hypoDD, VELEST, Pyrocko, or a table of name, position "
        "and elevation. A column type may say which are arrays.",
    ),
    "events": (
        "Past events",
        "QuakeML, FDSN text, USGS CSV, Nordic, ZMAP, ISF, NonLinLoc, hypoDD, VELEST, GrowClust, or "
        "a table. Or give Gaussians.",
    ),
    "model": (
        "Velocity model (1-D)",
        "A table of depth and Vp; NonLinLoc, VELEST, HYPOINVERSE, .nd or .tvel.",
    ),
    "terrain": (
        "Terrain",
        "GeoTIFF, ESRI ASCII or SRTM .hgt. Choose all the tiles at once, or zip them.",
    ),
    "candidates": (
        "Candidate sites",
        "A list of stations to choose among, perhaps with depth, noise and cost.",
    ),
    "forbidden": ("Forbidden ground", f"{POLYGONS} No new station goes inside them."),
    "allowed": ("Allowed ground", f"{POLYGONS} No new station goes outside them."),
    "zone": ("Zone of a requirement", f"{POLYGONS} A requirement holds for events under them."),
    "fibre": ("Existing fibre", LINES),
    "routes": ("Routes for a new fibre", f"{LINES} The search chooses the best."),
}


def _says_where(draft: Inputs) -> bool:
    """A model or polygons alone do not say where the events are."""
    files = draft.stations, draft.events, draft.terrain, draft.candidates, draft.fibre, draft.routes
    return any((*files, draft.clusters, draft.example))


FORM = FileForm(Inputs(MapGeometry()), _says_where, TITLES)


def _fetching(page: Page) -> None:
    with st.form("fdsn", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            latitude = st.number_input(
                "Latitude (° north)", -90.0, 90.0, None, format="%g", placeholder="such as 37.75"
            )
            longitude = st.number_input(
                "Longitude (° east)", -180.0, 180.0, None, format="%g", placeholder="such as 15"
            )
            radius = st.number_input("Radius (km)", 1.0, 150.0, 25.0, 5.0, format="%g")
            years = st.number_input("Years of events", 0.1, 100.0, 5.0, 1.0, format="%g")
            stations_from = st.selectbox("Stations from", list(fdsn.services("station")))
            events_from = st.selectbox("Events from", list(fdsn.services("event")))
        meaning = (
            "The server asks these two services. Their answers take the place of your stations and "
            "events."
        )
        if not st.form_submit_button("Fetch", icon=":material/cloud_download:", help=meaning):
            return
    try:
        if latitude is None or longitude is None:
            raise InputError("Type a latitude and a longitude first.")
        found = page.attempt(
            fdsn.fetch, latitude, longitude, radius, stations_from, events_from, years, keep=False
        )
    except InputError as error:
        st.error(markdown.plain(str(error)))
        return
    lists = {
        part: Source(upload) for part in ("stations", "events") if (upload := getattr(found, part))
    }
    notes = [*found.warnings]
    if not (found.events or FORM.draft.events or FORM.draft.clusters):
        size = 250 * radius
        notes.append(
            "So events are expected in one made-up cloud at the place that you typed. Edit it "
            "under Gaussians."
        )
        FORM.edit(
            clusters=(Cloud(longitude, latitude, min(size, 10_000), size, min(size, 10_000) / 3),)
        )
    FORM.edit(**lists)
    st.session_state["fdsn-notes"] = notes
    st.rerun()


def _gaussians() -> None:
    draft = FORM.draft
    site = current_site(Network.name)
    if draft.events:
        st.text("The catalogue of past events is in use. Remove it to use Gaussians.")
        return
    geographic = (
        site.built.site.region.chart.geographic
        if site
        else draft.geometry.choices.get("crs") == DEGREES
    )
    headings = ("Longitude", "Latitude") if geographic else ("East (m)", "North (m)")
    shown = draft.clusters or (site.built.clusters if site and not site.inputs.events else ())
    start = shown[0] if shown else (0.0, 0.0, 3000.0, 1500.0, 1000.0)
    columns = dict(
        zip(
            (*headings, "Depth (m)", "Horizontal sd (m)", "Vertical sd (m)"),
            map(float, start),
            strict=True,
        )
    )
    edit_table(
        "clouds",
        columns,
        shown,
        lambda rows: FORM.edit(clusters=tuple(Cloud(*row) for row in rows)),
    )


def overview(page: Page, base: Network) -> None:
    """What was read, before anything is designed."""
    left, right = st.columns([1, 1.1])
    with left:
        figure = maps.ground_map(base, maps.frame(base, everything=True), 330)
        maps.mark_stations(figure, base, "existing", EXISTING, base.existing)
        maps.name_existing(figure, base, base.existing)
        showing.show(figure)
    with right:
        look: dict[str, Any] = {"type": "primary", "icon": ":material/arrow_forward:"}
        button("Design the network", page.setting(view="map"), **look)
        FORM.assumed("section")
        page.warn(base.notes)


def show(page: Page) -> None:
    page.warn(st.session_state.pop("fdsn-notes", ()))
    parts = list(TITLES)
    for row in (parts[:4], parts[4:8], parts[8:]):
        for column, part in zip(st.columns(len(row), border=True), row, strict=True):
            with column:
                FORM.card(part)
    with st.expander(
        "No files? Fetch stations and events from a data centre", not current_site(Network.name)
    ):
        _fetching(page)
    with (box := lazy("Expect events in Gaussian clouds", "clouds")):
        if box.open:
            _gaussians()
    with (box := lazy("The map: coordinate system, surface and radius", "map")):
        if box.open:
            overrides("map", FORM.draft.geometry, "", lambda geometry: FORM.edit(geometry=geometry))
