"""Where a visitor hands in files: what was read, what was assumed, and what must be asked."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from bedcore.errors import InputError
from bedcore.files.reading import EVERY, SEVERAL_FILES, Overrides, QuestionError, Reading
from bedcore.files.upload import Upload
from bedcore.seismic.readers.bundles import bundled
from bedcore.seismic.sites.inputs import Inputs, Source
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.session import session
from pages.components.frame.uploads import uploader
from pages.components.page import Page
from pages.components.seismic.site_state import current_site, try_site

_UNITS = {"m": "Metres", "km": "Kilometres", "ft": "Feet"}
ANSWERS = {
    "length_unit": _UNITS,
    "depth_unit": _UNITS,
    "noise_unit": {
        "s": "A pick's error, in seconds",
        "ms": "A pick's error, in milliseconds",
        "nm": "Ground motion, in nanometres",
        "m": "Ground motion, in metres",
        "m/s": "Ground motion, in m/s",
    },
    "vertical": {"depth": "Depth, counted down", "elevation": "Elevation, counted up"},
    "decimal": {"comma": "The decimal mark is a comma", "point": "The decimal mark is a point"},
    "rows": {"z": "A row is one depth", "x": "A row is one x"},
    "layout": {"1-d": "A 1-D table", "grid": "A grid"},
    "status": {"existing": "All exist already", "candidate": "All are candidates"},
    "closed_before": {"none": "Keep all stations"},
    "crs": {"local": "It is in the stations' metres"},
    "formulas": {"skip": "Do without them"},
    "checks": {"skip": "Use it as it is"},
    "other_types": {"keep": "Use them", "skip": "Leave them out"},
    "member": {EVERY: "All of them"},
    "sheet": {EVERY: "All of them"},
}
"""For each reading option, its values in words."""
OWN_OPTIONS = {
    "terrain": ("crs", "layer", "depth_unit", "vertical", "zero"),
    "forbidden": ("crs", "layer"),
    "allowed": ("crs", "layer"),
    "zone": ("crs", "layer"),
    **dict.fromkeys(
        ("fibre", "routes"),
        (
            "columns",
            "length_unit",
            "depth_unit",
            "vertical",
            "depth_from",
            "crs",
            "decimal",
            "sheet",
        ),
    ),
    "picks": ("columns", "decimal", "encoding", "sheet", "member"),
}
"""The reading options of the files that take only a few. All take checks."""


def _guarded(action: Callable[..., None]) -> Callable[..., None]:
    def guarded(*values: Any) -> None:
        try:
            action(*values)
        except InputError as error:
            st.toast(markdown.plain(str(error)), icon=":material/error:", duration="long")

    return guarded


def overrides(name: str, current: Overrides, kind: str, on_change: Callable[[Any], None]) -> None:
    """A widget for each assumption that can be overridden. An empty one leaves it to bedcore."""
    for field in dataclasses.fields(current):
        about = field.metadata
        value = getattr(current, field.name)
        of_tables = kind in OWN_OPTIONS and field.name not in (*OWN_OPTIONS[kind], "checks")
        if of_tables or (about["kinds"] and kind not in about["kinds"]):
            continue
        shown = value if isinstance(value, str) else "" if value is None else f"{value:.12g}"

        def changed(chosen: str, field_name: str = field.name) -> None:
            nonlocal current  # Several may change before the page is drawn again.
            current = replace(current, **{field_name: chosen or None})
            on_change(current)

        common: dict[str, Any] = {
            "label": markdown.plain(field.name),
            "help": about["help"],
            "key": session().gestures.widget(f"{name}-{field.name}", shown, _guarded(changed)).key,
            "placeholder": "automatic",
        }
        if about["options"]:
            options = ("", *about["options"])
            st.selectbox(
                options=options,
                index=options.index(shown),
                format_func=lambda option: option or "automatic",
                **common,
            )
        else:
            st.text_input(value=shown, **common)


def lazy(title: str, name: str) -> Any:
    """An expander whose `open` says whether its content need be drawn."""
    return st.expander(title, key=f"site-{name}", on_change="rerun")


@dataclass(frozen=True)
class FileForm:
    """The form in which a visitor gives the files of a site or of a network."""

    blank: Inputs
    """The form with nothing in it. Its geometry says which of the two it makes."""
    is_complete: Callable[[Inputs], bool]
    """Whether a draft holds enough to be built."""
    titles: Mapping[str, tuple[str, str]]
    """For each part, its title and the formats that it may have."""

    @property
    def name(self) -> str:
        """The name of the scenario that its files make."""
        return self.blank.geometry.scenario

    @property
    def draft(self) -> Inputs:
        """The inputs as the visitor last left them, readable or not."""
        site = current_site(self.name)
        return session().work.drafts.get(self.name) or (site.inputs if site else self.blank)

    def edit(self, **changes: Any) -> None:
        """Changes these fields of the draft. It is built when the page next calls `apply`."""
        session().work.drafts[self.name] = replace(self.draft, **changes)

    def _answers(self, question: QuestionError, source: Source) -> None:
        """A button for each ready answer, and a field if another may be typed."""

        def choose(choices: dict[str, Any]) -> None:
            self.edit(**{question.part: source.but(**choices)})

        for index, (answer, choices) in enumerate(question.answers.items()):
            label = ANSWERS.get(question.key, {}).get(answer) or (
                f"Line {answer}" if question.key == "line" else answer
            )
            label = label.replace(",", ", ") if question.key == "columns" else label
            button(
                markdown.plain(label), partial(choose, choices), f"answer-{index}", type="primary"
            )
        if question.hint:
            meaning = next(
                field.metadata["help"]
                for field in dataclasses.fields(Reading)
                if field.name == question.key
            )
            typed = _guarded(lambda text: choose({question.key: text or None}))
            st.text_input(
                meaning, key=session().gestures.widget("answer", "", typed).key, width=520
            )

    def apply(self, page: Page) -> None:
        """Reads the draft. If it cannot be read, says why, and the earlier site stays."""
        draft = session().work.drafts.get(self.name)
        if draft is None or not self.is_complete(draft):
            return
        try:
            try_site(page, draft)
        except InputError as error:
            earlier = (
                f" **Your earlier {self.name} is still in use.**" if current_site(self.name) else ""
            )
            if isinstance(error, QuestionError):
                st.warning(markdown.plain(error.doubt) + earlier, icon=":material/help:")
            else:
                st.error(markdown.plain(str(error)) + earlier)
            with st.container(horizontal=True, vertical_alignment="bottom"):
                if isinstance(error, QuestionError):
                    self._answers(error, getattr(draft, error.part))
                if earlier:
                    button("Undo the change", partial(session().work.drafts.pop, self.name, None))

    def assumed(self, part: str) -> None:
        """Lists what was assumed about this part, unless the draft has changed since it was
        built.
        """
        site = current_site(self.name)
        if (
            site
            and self.name not in session().work.drafts
            and (assumptions := site.built.assumptions.get(part))
        ):
            st.caption("\n".join(f"- {markdown.plain(sentence)}" for sentence in assumptions))

    def card(
        self, part: str, more: Callable[[str], None] | None = None, needed: bool = False
    ) -> None:
        """One file's uploader. `more` draws buttons of the page's own."""
        title, meaning = self.titles[part]
        source = getattr(self.draft, part)

        def take(*uploads: Upload) -> None:
            # A visitor's file never goes onto a made-up place.
            self.edit(**{part: Source(bundled(list(uploads)))}, example="")

        uploader(part, f"**{title}**", _guarded(take), part in SEVERAL_FILES, help=meaning)
        with st.container(horizontal=True, vertical_alignment="center"):
            if more:
                more(part)
            if source and not needed:
                button("Remove", partial(self.edit, **{part: None}), f"remove-{part}")
        if source:
            st.text(source.upload.name)
            self.assumed(part)
            with (box := lazy("Reading options", part)):
                if box.open:
                    kind = part.replace("candidates", "stations")
                    overrides(
                        part,
                        source.reading,
                        kind,
                        lambda new: self.edit(**{part: Source(source.upload, new)}),
                    )
