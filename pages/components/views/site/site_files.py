"""The Files view of Your site: what the user brings, what was read, and what was assumed."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from bedcore.errors import InputError
from bedcore.files.reading import Overrides, QuestionError, Reading
from bedcore.files.upload import Upload
from bedcore.scenarios.priors import Cluster
from bedcore.sites.inputs import Geometry, SiteInputs, Source
from pages.components.frame import words
from pages.components.frame.editor import Rows, edit_table
from pages.components.frame.site_state import current_site, try_site
from pages.components.frame.state import session
from pages.components.frame.uploads import now_holds, uploader
from pages.components.page import ASSETS, Page

TITLES = {
    "model": (
        "Velocity model",
        "A table of depth and Vp; NonLinLoc, VELEST, HYPOINVERSE, .nd or .tvel; SEG-Y, .npy, .npz, or a CSV grid.",
    ),
    "stations": (
        "Stations (optional)",
        "StationXML, FDSN text, NonLinLoc, hypoDD or VELEST. Or a table of name and position, and perhaps elevation, "
        "depth, noise, cost, and existing or candidate.",
    ),
    "events": (
        "Past events (optional)",
        "QuakeML, FDSN text, USGS CSV, hypoDD, VELEST, GrowClust, or a table of position and depth. "
        "Or give Gaussians below.",
    ),
}
_UNITS = {"m": "Metres", "km": "Kilometres"}
ANSWERS = {
    "length_unit": _UNITS,
    "depth_unit": _UNITS,
    "noise_unit": {"s": "Seconds", "ms": "Milliseconds"},
    "vertical": {"depth": "Depth, counted down", "elevation": "Elevation, counted up"},
    "decimal": {"comma": "The decimal mark is a comma", "point": "The decimal mark is a point"},
    "rows": {"z": "A row is one depth", "x": "A row is one x"},
    "layout": {"1-d": "A 1-D table", "grid": "A grid"},
    "status": {"existing": "All exist already", "candidate": "All are candidates"},
    "closed_before": {"none": "Keep all stations"},
    "formulas": {"skip": "Do without them"},
}
"""For each reading option, its values in words."""
TYPED = "typed-layers.csv"
TYPED_COLUMNS = {"Depth (m)": 0.0, "Vp (m/s)": 3000.0, "Vs (m/s)": None}
GAUSSIAN_COLUMNS = dict(
    zip(
        ("x (m)", "Depth (m)", "Long sd (m)", "Short sd (m)", "Rise (°)", "Weight"),
        (0.0, 1000.0, 300.0, 200.0, 0.0, 1.0),
        strict=True,
    )
)


@dataclass(frozen=True)
class Draft:
    """The inputs as the user last left them, readable or not."""

    model: Source | None = None
    stations: Source | None = None
    events: Source | None = None
    clusters: tuple[Cluster, ...] = ()
    geometry: Geometry = dataclasses.field(default_factory=Geometry)


def _fields(value: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _draft() -> Draft:
    site = current_site()
    return session().draft or (Draft(**_fields(site.inputs)) if site else Draft())


def _edit(**changes: Any) -> None:
    session().draft = replace(_draft(), **changes)
    session().clicks += 1


def _example(name: str) -> Source:
    return Source(Upload.read(ASSETS / "examples" / name))


def load_example_site() -> None:
    session().draft = Draft(_example("model-1d.csv"), _example("stations.csv"), _example("events.csv"))


def _answers(question: QuestionError, source: Source) -> None:
    """A button for each ready answer, and a field if another may be typed."""

    def choose(choices: dict[str, Any]) -> None:
        _edit(**{question.part: source.but(**choices)})

    for answer, choices in question.answers.items():
        label = ANSWERS.get(question.key, {}).get(answer) or (f"Line {answer}" if question.key == "line" else answer)
        label = label.replace(",", ", ") if question.key == "columns" else label
        st.button(words.plain(label), key=f"answer-{answer}", type="primary", on_click=choose, args=(choices,))
    if question.hint:
        key = f"answer-typed-{session().clicks}"
        meaning = next(field.metadata["help"] for field in dataclasses.fields(Reading) if field.name == question.key)
        typed = _guarded(lambda: choose({question.key: st.session_state[key] or None}))
        st.text_input(meaning, key=key, on_change=typed, width=520)


def apply_draft(page: Page) -> None:
    """Reads the draft. If it cannot be read, says why, and the earlier site stays."""
    draft = session().draft
    if draft is None or draft.model is None:
        return
    try:
        try_site(page, SiteInputs(**_fields(draft)))
    except InputError as error:
        earlier = " **Your earlier site is still in use.**" * bool(current_site())
        if isinstance(error, QuestionError):
            st.warning(words.plain(error.doubt) + earlier, icon=":material/help:")
        else:
            st.error(words.plain(str(error)) + earlier)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if isinstance(error, QuestionError):
                _answers(error, getattr(draft, error.part))
            if current_site():
                st.button("Undo the change", on_click=setattr, args=(session(), "draft", None))


def _guarded(action: Callable[[], None]) -> Callable[[], None]:
    def callback() -> None:
        try:
            action()
        except InputError as error:
            st.toast(words.plain(str(error)), icon=":material/error:", duration="long")

    return callback


def _overrides(name: str, current: Overrides, kind: str, on_change: Callable[[Any], None]) -> None:
    """A widget for each assumption that can be overridden. An empty one leaves it to bedcore."""
    for field in dataclasses.fields(current):
        about, value, key = field.metadata, getattr(current, field.name), f"{name}-{field.name}-{session().clicks}"
        if about["kinds"] and kind not in about["kinds"]:
            continue

        def changed(field_name: str = field.name, key: str = key) -> None:
            chosen = st.session_state[key]
            on_change(replace(current, **{field_name: None if chosen == "" else chosen}))

        common: dict[str, Any] = {
            "label": words.plain(field.name),
            "help": about["help"],
            "key": key,
            "placeholder": "automatic",
            "on_change": _guarded(changed),
        }
        if about["options"]:
            options = ("", *about["options"])
            st.selectbox(
                options=options,
                index=options.index(value or ""),
                format_func=lambda option: option or "automatic",
                **common,
            )
        else:
            st.text_input(value=value if isinstance(value, str) else "" if value is None else f"{value:.12g}", **common)


def _assumed(part: str) -> None:
    if (site := current_site()) and not session().draft and (assumptions := site.built.assumptions.get(part)):
        st.caption("\n".join(f"- {words.plain(sentence)}" for sentence in assumptions))


def _lazy(title: str, name: str) -> Any:
    return st.expander(title, key=f"site-{name}", on_change="rerun")


def _file_card(part: str) -> None:
    (title, meaning), source, key = TITLES[part], getattr(_draft(), part), f"upload-{part}-{session().clicks}"

    def uploaded() -> None:
        if file := st.session_state[key]:
            now_holds(part, file)
            _edit(**{part: Source(Upload(file.name, file.getvalue()))})

    uploader(part, f"**{title}**", key=key, help=meaning, on_change=_guarded(uploaded))
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Examples"):
            for path in sorted((ASSETS / "examples").glob(f"{part}*")):
                with st.container(horizontal=True):
                    st.button(
                        path.name,
                        help="Load this made-up example.",
                        width=200,
                        on_click=lambda name=path.name: _edit(**{part: _example(name)}),
                    )
                    st.download_button(
                        "Template",
                        path.read_bytes,
                        path.name,
                        key=f"template-{path.name}",
                        icon=":material/download:",
                        on_click="ignore",
                    )
        if source and part != "model":
            st.button("Remove", key=f"remove-{part}", on_click=_edit, kwargs={part: None})
    if source:
        st.text(source.upload.name)
        _assumed(part)
        with (box := _lazy("Reading options", part)):
            if box.open:
                _overrides(part, source.reading, part, lambda reading: _edit(**{part: Source(source.upload, reading)}))


def _type_layers(rows: Rows) -> None:
    model = _draft().model
    lines = [
        ",".join("" if cell is None else f"{cell:.12g}" for cell in row)
        for row in sorted(rows, key=lambda row: row[0] or 0)
    ]
    upload = Upload(TYPED, "\n".join([",".join(TYPED_COLUMNS), *lines]).encode())
    _edit(model=Source(upload, model.reading if model and model.upload.name == TYPED else Reading()))


def _typed_rows(model: Source | None) -> Rows | None:
    """The rows, if the model is still as this page wrote it."""
    try:
        header, *lines = model.upload.content.decode().split("\n") if model and model.upload.name == TYPED else [""]
        rows = [[float(cell) if cell else None for cell in line.split(",")] for line in lines]
    except ValueError:
        return None
    return rows if header == ",".join(TYPED_COLUMNS) and all(len(row) == 3 for row in rows) else None


def show() -> None:
    draft, site = _draft(), current_site()
    for column, part in zip(st.columns(3, border=True), TITLES, strict=True):
        with column:
            _file_card(part)
    with (box := _lazy("Type a layered model", "typed")):
        if box.open and (rows := _typed_rows(draft.model)) is not None:
            edit_table("layers", TYPED_COLUMNS, rows, _type_layers)
        elif box.open:
            st.button(
                "Start a table in place of the file",
                on_click=_type_layers,
                args=([[0, 2000, None], [800, 3200, None], [2000, 4500, None]],),
            )
    with (box := _lazy("Expect events in Gaussian clouds", "gaussians")):
        if box.open and draft.events:
            st.text("The catalogue of past events is in use. Remove it to use Gaussians.")
        elif box.open:
            shown = draft.clusters or (site.built.clusters if site and not site.inputs.events else ())
            edit_table(
                "gaussians", GAUSSIAN_COLUMNS, shown, lambda rows: _edit(clusters=tuple(Cluster(*row) for row in rows))
            )
    with (box := _lazy("The section: profile, extent and surface", "section")):
        if box.open:
            _overrides("section", draft.geometry, "", lambda geometry: _edit(geometry=geometry))
