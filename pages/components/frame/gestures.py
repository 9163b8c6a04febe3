"""What a visitor has done since their page was drawn.

Streamlit's callbacks miss what is done while the server is busy: a later message replaces an
earlier one, or cuts its callback short. So each run compares every widget with the value that it
was last seen with, and reads the browser's numbered log of clicks (assets/browser/clicks.js).
"""

import threading
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from secrets import token_hex
from typing import Any

from cachetools import LRUCache

BROWSER = "browser"
"""The key of the component that sends the log."""


@dataclass
class Widget:
    """One of Streamlit's, as the browser has it."""

    key: str
    value: Any
    labels: Hashable
    on_change: Callable[[Any], None]
    first: Any
    """The value that it was made with."""


class Gestures:
    def __init__(self) -> None:
        self.log = token_hex(8)
        """Names this visit's log. A browser that has outlived a session may still send the old."""
        self.last_click = 0
        self._widgets: dict[str, Widget] = {}
        self._made: Counter[str] = Counter()
        self._actions: LRUCache[str, Callable[..., object]] = LRUCache(256)
        self._pressed: list[str] = []
        self._acting = threading.Lock()

    def widget(
        self,
        name: str,
        shown: Any,
        on_change: Callable[[Any], None],
        labels: Hashable = None,
        written: Callable[[Any], object] = lambda value: value,
    ) -> Widget:
        """The one that is to show this value, with these `labels` for its choices.

        A value is never set in the browser, where it would race with the visitor's hand. The widget
        is replaced by one with a new key, so that late messages about the old one mean nothing.
        Values that are `written` alike are the same.
        """
        widget = self._widgets.get(name)
        if widget is None or (written(widget.value), widget.labels) != (written(shown), labels):
            key = f"{name}.{self._made[name]}" if self._made[name] else name
            self._made[name] += 1
            widget = self._widgets[name] = Widget(key, shown, labels, on_change, shown)
        widget.on_change = on_change
        return widget

    def on_click(self, name: str, action: Callable[..., object]) -> None:
        """A click on a chart gives the `action` the value of the mark that was hit."""
        self._actions[name] = action

    def press(self, name: str) -> None:
        """For a button that was pressed where no browser logs it."""
        self._pressed.append(name)

    def forget_page(self) -> None:
        self._widgets.clear()
        self._made.clear()
        self._actions.clear()

    def _moved(self, state: Mapping[str, Any]) -> list[Widget]:
        return [
            each for each in self._widgets.values() if state.get(each.key, each.value) != each.value
        ]

    def _clicks(self, state: Mapping[str, Any]) -> list[list[Any]]:
        """Each new one's number, name and any value."""
        logged = state.get(BROWSER, {}).get("clicks") or ()
        return [click for log, *click in logged if log == self.log and click[0] > self.last_click]

    def has_news(self, state: Mapping[str, Any]) -> bool:
        return bool(self._moved(state) or self._clicks(state) or self._pressed)

    def act(self, state: Mapping[str, Any]) -> None:
        """On all that is new in Streamlit's `state`. It may be cut short and called again."""
        with self._acting:  # A run that Streamlit has dropped may still be here.
            for widget in self._moved(state):
                widget.value = state[widget.key]
                widget.on_change(widget.value)
            while self._pressed:
                self._click(self._pressed.pop(0))
            for number, name, *values in self._clicks(state):
                self.last_click = number
                self._click(name, *values)

    def _click(self, name: str, *values: Any) -> None:
        if action := self._actions.get(name):
            action(*values)
