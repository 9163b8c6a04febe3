"""A page's state, which is its address. docs/files.md gives the format.

Streamlit can bind widgets to the address itself, but then replaces a bad value without a word.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bedcore.errors import InputError, quoted
from bedcore.stored import links, units
from pages.components.frame.browser import give_way
from pages.components.frame.controls import Choice, Control
from pages.components.frame.markdown import plain
from pages.components.frame.session import FILES, session

UNIT = ".unit"
"""Follows a control's key, in the key of its value's unit.

No setting's name can hold a full stop.
"""


def in_full(texts: Mapping[str, str]) -> dict[str, str]:
    """The address of a page with these values, as the browser is to show it."""
    work = session().work
    return (links.versioned(texts) if texts else {}) | (
        {FILES: work.name} if work.has_files else {}
    )


def remembered_as(page: str, named_by: str, values: Mapping[str, str]) -> str:
    """The key of a page's address in the visitor's work. `State` explains `named_by`."""
    return f"{page}:{values.get(named_by, '')}" if named_by else page


class State:
    def __init__(self, page: str, named_by: str = "") -> None:
        """A page that shows many things is `named_by` one key, and remembers each by itself."""
        visit = session()
        visit.gestures.act(st.session_state.to_dict())
        given = st.query_params.to_dict()
        version = given.get("v", links.VERSIONS[-1])
        address = {key: text for key, text in given.items() if key not in ("v", FILES)}
        self.page = page
        subject = remembered_as(page, named_by, address)
        self.texts = visit.work.addresses.setdefault(subject, {})
        self._follow(given, links.migrated(address, version), subject, named_by)
        if visit.page != subject:
            visit.gestures.forget_page()
        visit.page = subject
        self.moved = visit.moved
        visit.moved = ""
        self.controls: dict[str, Control] = {}
        self.values: dict[str, Any] = {}
        self.problems: list[str] = []
        self.unreadable: dict[str, str] = {}
        """By key: why a value in the address gave way to another."""
        self._drawn: set[str] = set()
        self._unknown_version = {} if version in links.VERSIONS else {"v": version}
        if self._unknown_version:
            self.problems.append(
                f"This link has version {quoted(version)}, and this bedcore reads versions up to "
                f"{links.VERSIONS[-1]}. Check its settings."
            )
        self.write_address()

    def _follow(
        self, given: dict[str, str], address: dict[str, str], subject: str, named_by: str
    ) -> None:
        """Takes up the browser's address if the visitor has gone there.

        A link with no values returns to a page as it was left. And while the server is busy, the
        browser still sends an address that later clicks have changed.
        """
        visit = session()
        context = get_script_run_ctx()
        is_arrival = not visit.page or (context is not None and context.is_history_navigation)
        is_bare = given.keys() <= {"present", named_by}
        if not is_arrival and visit.page == subject and (is_bare or given in visit.written):
            return
        if not is_arrival and is_bare:
            self.texts.pop("present", None)
        elif address != self.texts:
            visit.notes.pop(self.page, None)
            self.texts.clear()
        self.texts.update(address)

    def write_address(self) -> None:
        visit = session()
        wanted = in_full(self.texts) | self._unknown_version
        if wanted not in visit.written:
            visit.written.append(wanted)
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
        self.write_address()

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
                    self.unreadable[control.key] = str(error)
                    self.values[control.key] = control.salvage(self.texts[control.key])
                    self.problems.append(f"{control.label}: {error} {control.instead}")

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def latest(self, key: str) -> Any:
        """For an action: the value with any change since this page was drawn, as by a click just
        before.
        """
        control = self.controls[key]
        try:
            return control.parse(self.texts[key]) if key in self.texts else control.default
        except InputError:
            return control.salvage(self.texts[key])

    def set(self, **values: Any) -> None:
        """From an action, or before a rerun. None returns a control to its default."""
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

    def keep_only(self, *keys: str) -> None:
        self.set(**dict.fromkeys(self.keys - {*keys, "present", "show"}))

    @property
    def keys(self) -> frozenset[str]:
        """Of the values that the address holds."""
        return frozenset(key.removesuffix(UNIT) for key in self.texts)

    def shows(self, key: str) -> bool:
        chosen = self.values.get("show")
        return key in self.controls and (not chosen or key in (*chosen, "present"))

    def setting(self, **values: Any) -> Callable[[], None]:
        """The action of a button that sets these."""
        return partial(self.set, **values)

    def _moved(self, key: str, value: Any, keeping: Iterable[str] | None) -> None:
        visit = session()
        visit.moved = key
        visit.notes.pop(self.page, None)
        self.set(**dict.fromkeys(self.controls[key].clears))
        if keeping is not None:
            kept = {key, *keeping, "present", "show"}
            leaving = [each for each in self.texts if each.removesuffix(UNIT) not in kept]
            before = (self.page, key, self.latest(key))
            visit.aside[before] = {each: self.texts.pop(each) for each in leaving}
            self.texts.update(visit.aside.pop((self.page, key, value), {}))
        self.set(**{key: value})

    def draw(self, *keys: str, keeping: Iterable[str] | None = None, **look: Any) -> None:
        """With `keeping`, each of a control's values has its own values of the other controls."""
        for key in keys:
            if not self.shows(key) or key in self._drawn:
                continue
            give_way()  # A run that has been dropped must not replace the next one's widget.
            self._drawn.add(key)
            control = self.controls[key]
            shown = control.shown(self[key], self.texts.get(key))
            changed = partial(self._moved, key, keeping=keeping)
            widget = session().gestures.widget(
                f"{self.page}-{key}", shown, changed, control.labels, control.encode
            )
            common = {"label": plain(control.label), "help": plain(control.help), "key": widget.key}
            control.widget(shown, **common | look)

    def tabs(
        self, key: str, hidden: Iterable[str] = (), keeping: Iterable[str] | None = None
    ) -> tuple[str, DeltaGenerator]:
        """The open tab's name and container. The others compute nothing."""
        control = self.controls[key]
        assert isinstance(control, Choice)
        names = {label: name for name, label in control.options.items() if name not in hidden}
        name = self[key] if self[key] in names.values() else next(iter(names.values()))
        label = control.options[name]

        def changed(label: str) -> None:
            self._moved(key, names[label], keeping)

        give_way()
        widget = session().gestures.widget(f"{self.page}-{key}", label, changed, tuple(names))
        if widget.key not in st.session_state:
            widget.first = label  # Tabs with another default are other tabs to Streamlit.
        tabs = st.tabs(list(names), default=widget.first, key=widget.key, on_change="rerun")
        return name, tabs[list(names).index(label)]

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
