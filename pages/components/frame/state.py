"""A page's state, which is its address. docs/files.md gives the format.

Streamlit can bind widgets to the address itself, but then replaces a bad value without a word.
"""

from collections import deque
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bedcore.errors import InputError, quoted
from bedcore.stored import links, units
from pages.components.frame.controls import Choice, Control
from pages.components.frame.markdown import plain

UNIT = ".unit"
"""Follows a control's key, in the key of its value's unit.

No setting's name can hold a full stop.
"""


@dataclass
class Session:
    """All that is kept for one visitor, besides the widgets themselves."""

    page: str = ""
    texts: dict[str, dict[str, str]] = field(default_factory=dict)
    """Each visited page's address."""
    notes: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each page, by key: what became of a kept value.

    They show until the visitor next moves a control there.
    """
    edited: bool = False
    plain: bool = False
    """Whether the page being drawn does without nats."""
    touched: set[tuple[str, str]] = field(default_factory=set)
    """The (page, key) of each control that the visitor has moved."""
    moved: str = ""
    """The key of the control whose move led to this run."""
    began: float = 0.0
    """When their last page began to load."""
    asked: Hashable = None
    """The slow work that they last asked for."""
    labels: dict[tuple[str, str], str | None] = field(default_factory=dict)
    """The words in which each (page, key) last showed its choice."""
    widgets: frozenset[str] = frozenset()
    """The keys of those on their last whole page."""
    clicks: int = 0
    picks: deque[Hashable] = field(default_factory=lambda: deque(maxlen=64))
    """The last clicks on charts that were acted on."""
    files: Hashable = None
    """The stamps of the problem's files that they last saw."""
    pins: dict[str, Any] = field(default_factory=dict)
    sites: dict[str, Any] = field(default_factory=dict)
    """The visitor's own site and network, by their scenarios' names."""
    drafts: dict[str, Any] = field(default_factory=dict)
    """Edits to them that may not be readable yet."""
    uploads: dict[str, set[str]] = field(default_factory=dict)
    """The ids of the files that each uploader last held."""
    has_picture: bool = False
    stand_in: DeltaGenerator | None = None
    """Whether the page being drawn has a picture yet; and the place of one that only stands in for
    its first.
    """

    def note_picture(self) -> None:
        if self.stand_in:
            self.stand_in.empty()
        self.has_picture, self.stand_in = True, None


def session() -> Session:
    return st.session_state.setdefault("session", Session())


class State:
    def __init__(self, page: str) -> None:
        visit = session()
        address = st.query_params.to_dict()
        version = address.pop("v", links.VERSIONS[-1])
        address = links.migrated(address, version)
        # After an edit the browser's address may lag behind, and a plain menu link returns to the
        # page as it was left.
        if not visit.edited and (address or visit.page == page or page not in visit.texts):
            if address != visit.texts.get(page):
                visit.notes.pop(page, None)
            visit.texts[page] = address
        self.moved = visit.moved
        visit.moved = ""
        visit.page, visit.edited = page, False
        self.page = page
        self.texts = visit.texts.setdefault(page, address)
        self.controls: dict[str, Control] = {}
        self.values: dict[str, Any] = {}
        self.problems: list[str] = []
        self.unreadable: set[str] = set()
        """The keys whose values in the address gave way to their defaults."""
        self._drawn: set[str] = set()
        self._widgets: set[str] = set()
        self._unknown_version = {} if version in links.VERSIONS else {"v": version}
        if self._unknown_version:
            self.problems.append(
                f"This link has version {quoted(version)}, and this bedcore reads versions up to "
                f"{links.VERSIONS[-1]}. Check its settings."
            )
        self._write_address()

    def _write_address(self) -> None:
        wanted = (links.versioned(self.texts) if self.texts else {}) | self._unknown_version
        if st.query_params.to_dict() != wanted:
            st.query_params.from_dict(wanted)

    def note(self, key: str, text: str) -> None:
        """Tells the visitor what became of a value in the address."""
        session().notes.setdefault(self.page, {})[key] = text

    def _keep_unit(self, control: Control) -> None:
        """Drops a value that was given in another unit than the control now has.

        Any other gets its unit beside it.
        """
        key = control.key
        then = self.texts.get(key + UNIT, "")
        if key in self.texts and units.has_changed(then, control.unit):
            reason = (
                f"{control.label}: the value {quoted(self.texts.pop(key))} "
                f"{units.why_reset(then, control.unit)}"
            )
            self.note(key, reason)
        if key not in self.texts:
            self.texts.pop(key + UNIT, None)
        elif then in ("", units.UNSTATED):
            self.texts[key + UNIT] = control.unit
        self._write_address()

    def add(self, *controls: Control) -> None:
        for control in controls:
            self.controls[control.key] = control
            self.values[control.key] = control.default
            if control.unit:
                self._keep_unit(control)
            if control.key in self.texts:
                try:
                    self.values[control.key] = control.parse(self.texts[control.key])
                except InputError as error:
                    self.unreadable.add(control.key)
                    instead = control.encode(control.default)
                    self.problems.append(
                        f"{control.label}: {error} "
                        + (f"{instead} is used instead." if instead else "It is left out.")
                    )

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def latest(self, key: str) -> Any:
        """For a callback: the value with any change since this page was drawn, as by a click just
        before.
        """
        control = self.controls[key]
        try:
            return control.parse(self.texts[key]) if key in self.texts else control.default
        except InputError:
            return control.default

    def set(self, **values: Any) -> None:
        """From a callback, or before a rerun. None returns a control to its default."""
        for key, value in values.items():
            control = self.controls.get(key)
            text = None if value is None else control.encode(value) if control else str(value)
            self.texts.pop(key + UNIT, None)
            if text is None or (control and text == control.encode(control.default)):
                self.texts.pop(key, None)
                continue
            self.texts[key] = text
            if control and control.unit:
                self.texts[key + UNIT] = control.unit
        session().edited = True

    def keep_only(self, *keys: str) -> None:
        self.set(**dict.fromkeys(self.keys - {*keys, "present", "show"}))

    @property
    def keys(self) -> frozenset[str]:
        """Of the values that the address holds."""
        return frozenset(key.removesuffix(UNIT) for key in self.texts)

    def shows(self, key: str) -> bool:
        chosen = self.values.get("show")
        return key in self.controls and (not chosen or key in (*chosen, "present"))

    def _bound(self, key: str, shown: Any, resets: Iterable[str] | None) -> dict[str, Any]:
        widget_key = f"{self.page}-{key}"
        self._widgets.add(widget_key)
        # After a page that stopped early, Streamlit remembers the widgets that it lacked, but the
        # browser does not.
        is_known = widget_key in session().widgets and widget_key in st.session_state
        if not is_known or st.session_state[widget_key] != shown:
            st.session_state[widget_key] = shown

        def changed() -> None:
            value = st.session_state[widget_key]
            touched = session().touched
            touched.add((self.page, key))
            session().moved = key
            session().notes.pop(self.page, None)
            self.set(**dict.fromkeys(self.controls[key].clears))
            brought = self.controls[key].brings(value).items()
            self.set(
                **{
                    name: each
                    for name, each in brought
                    if name not in self.texts and (self.page, name) not in touched
                }
            )
            self.set(**{key: value})
            if resets is not None:
                self.keep_only(key, *resets)

        return {"key": widget_key, "on_change": changed}

    def draw(self, *keys: str, keeping: Iterable[str] | None = None, **look: Any) -> None:
        """With `keeping`, a change returns all other controls to their defaults."""
        for key in (key for key in keys if self.shows(key) and key not in self._drawn):
            self._drawn.add(key)
            control, value = self.controls[key], self.values[key]
            bound = self._bound(key, control.shown(value, self.texts.get(key)), keeping)
            # The browser keeps a choice as its label, so it must be told when another scenario
            # renames that.
            if isinstance(control, Choice) and session().labels.get(
                (self.page, key)
            ) != control.options.get(value):
                session().labels[self.page, key] = control.options.get(value)
                st.session_state[bound["key"]] = control.shown(value, None)
            control.widget(
                value, **{"label": plain(control.label), "help": plain(control.help)} | bound | look
            )

    def tabs(
        self, key: str, hidden: Iterable[str] = (), keeping: Iterable[str] | None = None
    ) -> tuple[str, DeltaGenerator]:
        """The open tab's name and container. The others compute nothing."""
        control = self.controls[key]
        assert isinstance(control, Choice)
        labels = {name: label for name, label in control.options.items() if name not in hidden}
        name = self[key] if self[key] in labels else next(iter(labels))
        bound = self._bound(key, labels[name], None)

        def changed() -> None:
            self.set(
                **{
                    key: next(
                        name
                        for name, label in labels.items()
                        if label == st.session_state[bound["key"]]
                    )
                }
            )
            if keeping is not None:
                self.keep_only(key, *keeping)

        return name, st.tabs(list(labels.values()), key=bound["key"], on_change=changed)[
            list(labels).index(name)
        ]

    def unknown(self) -> list[str]:
        return [
            f"The address has a setting {quoted(key)}, which this page does not know."
            for key in sorted(self.keys)
            if key not in self.controls
        ][:5]

    def described(self) -> dict[str, str]:
        """Each control's value as text, by its key."""
        return {key: control.encode(self[key]) or "none" for key, control in self.controls.items()}

    def differences(self, then: Mapping[str, str], without: Collection[str]) -> list[str]:
        """From how the controls were `described` then, each as "Noise 0.1 → 0.2"."""
        now = {key: text for key, text in self.described().items() if key not in without}
        return [
            f"{self.controls[key].label} {then[key]} → {text}"
            for key, text in now.items()
            if then.get(key, text) != text
        ]
