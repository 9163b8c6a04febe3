"""The Files view of Your site."""

from functools import partial

import streamlit as st

from bedcore.errors import InputError
from bedcore.files.reading import Reading
from bedcore.files.upload import Upload
from bedcore.scenarios.priors import Cluster
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.readers.contents import READERS
from bedcore.seismic.readers.points import Points
from bedcore.seismic.site import Site
from bedcore.seismic.sites.inputs import Inputs, MapGeometry, SectionGeometry, Source
from bedcore.stored.links import OWN_PLACE
from pages.components.assets import ASSETS
from pages.components.frame.buttons import button
from pages.components.frame.editor import Rows, edit_table
from pages.components.frame.session import session
from pages.components.page import Page
from pages.components.seismic.file_form import FileForm, lazy, overrides
from pages.components.seismic.site_state import current_site

TITLES = {
    "model": (
        "Velocity model",
        "A table of depth and Vp; NonLinLoc, VELEST, HYPOINVERSE, .nd or .tvel; SEG-Y, .npy, .npz, "
        "or a CSV grid.",
    ),
    "stations": (
        "Stations (optional)",
        "StationXML, FDSN text, NonLinLoc, hypoDD, VELEST or Pyrocko. Or a table of name and "
        "position, and perhaps elevation, depth, noise, cost, and existing or candidate.",
    ),
    "events": (
        "Past events (optional)",
        "QuakeML, FDSN text, USGS CSV, Nordic, ZMAP, ISF, NonLinLoc, hypoDD, VELEST, GrowClust, or "
        "a table of position and depth. Or give Gaussians below.",
    ),
}
TYPED = "typed-layers.csv"
TYPED_COLUMNS = {"Depth (m)": 0.0, "Vp (m/s)": 3000.0, "Vs (m/s)": None}
GAUSSIAN_COLUMNS = dict(
    zip(
        ("x (m)", "Depth (m)", "Long sd (m)", "Short sd (m)", "Rise (°)", "Weight"),
        (0.0, 1000.0, 300.0, 200.0, 0.0, 1.0),
        strict=True,
    )
)


FORM = FileForm(Inputs(SectionGeometry()), lambda draft: draft.model is not None, TITLES)


def _example(name: str) -> Source:
    return Source(Upload.read(ASSETS / "examples" / name))


def load_example_site() -> None:
    files = (_example("model-1d.csv"), _example("stations.csv"), _example("events.csv"))
    session().work.drafts[Site.name] = Inputs(SectionGeometry(), *files)


def _load_example(part: str, name: str) -> None:
    FORM.edit(**{part: _example(name)})


def _examples(part: str) -> None:
    with st.popover("Examples"):
        for path in sorted((ASSETS / "examples").glob(f"{part}*")):
            with st.container(horizontal=True):
                button(
                    path.name,
                    partial(_load_example, part, path.name),
                    help="Load this made-up example.",
                    width=200,
                )
                st.download_button(
                    "Template",
                    path.read_bytes,
                    path.name,
                    key=f"template-{path.name}",
                    icon=":material/download:",
                    on_click="ignore",
                )


def _has_east_and_north(source: Source, part: str) -> bool:
    try:
        points = READERS[part](source.opened(part))
    except InputError:
        return False
    return isinstance(points, Points) and points.plan.shape[1] == 2


def lead_to_network(page: Page) -> None:
    """A button, if any of the files lies on a map."""
    draft = FORM.draft
    site = current_site()
    if site and Site.name not in session().work.drafts:
        mapped = bool(site.built.offsets)
    else:  # No site was built from these files, so they are yet to be read.
        lists = [
            (source, part) for part in ("stations", "events") if (source := getattr(draft, part))
        ]
        mapped = any(page.compute(_has_east_and_north, *each) for each in lists)
    if not mapped:
        return
    meaning = (
        "A section squeezes a map onto a line. The Network page scores each station where it "
        "stands."
    )

    work = session().work
    label = "These files lie on a map: design a network in 3-D"

    def go() -> None:
        geometry = MapGeometry(radius=draft.geometry.radius, smoothing=draft.geometry.smoothing)
        work.drafts[Network.name] = Inputs(geometry, draft.model, draft.stations, draft.events)
        work.sites.pop(Network.name, None)
        work.files.pop("picks", None)
        page.go(Network.name, {"place": OWN_PLACE, "view": "map"})

    has_files = Network.name in work.sites or Network.name in work.drafts
    if not (has_files or work.addresses.get(Network.name, {}).keys() - {"present"}):
        button(label, go, icon=":material/map:", help=meaning)
        return
    with st.popover(label, icon=":material/map:", help=meaning):
        st.text("The Network page has work of yours, which these files would replace.")
        button("Replace it", go, type="primary")
        page.link(Network.name, "Look at it first")


def _type_layers(rows: Rows) -> None:
    model = FORM.draft.model
    lines = [
        ",".join("" if cell is None else f"{cell:.12g}" for cell in row)
        for row in sorted(rows, key=lambda row: row[0] or 0)
    ]
    upload = Upload(TYPED, "\n".join([",".join(TYPED_COLUMNS), *lines]).encode())
    FORM.edit(
        model=Source(upload, model.reading if model and model.upload.name == TYPED else Reading())
    )


def _typed_rows(model: Source | None) -> Rows | None:
    """The rows, if the model is still as this page wrote it."""
    try:
        header, *lines = (
            model.upload.content.decode().split("\n")
            if model and model.upload.name == TYPED
            else [""]
        )
        rows = [[float(cell) if cell else None for cell in line.split(",")] for line in lines]
    except ValueError:
        return None
    return (
        rows if header == ",".join(TYPED_COLUMNS) and all(len(row) == 3 for row in rows) else None
    )


def show() -> None:
    draft = FORM.draft
    site = current_site()
    for column, part in zip(st.columns(3, border=True), TITLES, strict=True):
        with column:
            FORM.card(part, _examples, needed=part == "model")
    with (box := lazy("Type a layered model", "typed")):
        if box.open and (rows := _typed_rows(draft.model)) is not None:
            edit_table("layers", TYPED_COLUMNS, rows, _type_layers)
        elif box.open:
            button(
                "Start a table in place of the file",
                partial(_type_layers, [[0, 2000, None], [800, 3200, None], [2000, 4500, None]]),
            )
    with (box := lazy("Expect events in Gaussian clouds", "gaussians")):
        if box.open and draft.events:
            st.text("The catalogue of past events is in use. Remove it to use Gaussians.")
        elif box.open:
            shown = draft.clusters or (
                site.built.clusters if site and not site.inputs.events else ()
            )
            edit_table(
                "gaussians",
                GAUSSIAN_COLUMNS,
                shown,
                lambda rows: FORM.edit(clusters=tuple(Cluster(*row) for row in rows)),
            )
    with (box := lazy("The section: profile, extent and surface", "section")):
        if box.open:
            overrides("section", draft.geometry, "", lambda geometry: FORM.edit(geometry=geometry))
