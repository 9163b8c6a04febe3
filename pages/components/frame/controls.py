"""Controls: a widget together with how its value is written in the page's address."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from bedcore.errors import choice, number, whole
from bedcore.problems import lists
from pages.components.frame.markdown import plain


def round_step(span: float, steps: int) -> float:
    """The largest power of ten that cuts `span` into at least this many steps."""
    return float(f"1e{math.floor(math.log10(span / steps))}")


def on_step(value: float, step: float, rounding: Callable[[float], int] = round) -> float:
    """A multiple of `step`, without the round-off that would show in a link."""
    return float(f"{step * rounding(round(value / step, 9)):.12g}")


@dataclass(frozen=True)
class Control:
    """On its own, a value with no widget, which clicks and buttons set."""

    key: str
    label: str
    help: str
    default: Any
    read: Callable[[str], Any] = field(default=str, kw_only=True)
    clears: tuple[str, ...] = field(default=(), kw_only=True)
    """The controls that return to their defaults when the visitor moves this one."""
    unit: str = field(default="", kw_only=True)
    """Given only if it may change while a value is kept, as when a problem's file is edited.

    The address holds it.
    """

    @property
    def is_fixed(self) -> bool:
        """Whether it leaves nothing to choose."""
        return False

    @property
    def labels(self) -> Hashable:
        """The words by which the browser knows its choices."""
        return None

    def parse(self, text: str) -> Any:
        """From the address. Raises InputError."""
        return self.read(text)

    def salvage(self, text: str) -> Any:
        """The value that stands in for a text that cannot be parsed."""
        return self.default

    @property
    def instead(self) -> str:
        """Says what `salvage` does."""
        default = self.encode(self.default)
        return f"{default} is used instead." if default else "It is left out."

    def encode(self, value: Any) -> str:
        if isinstance(value, list | tuple):
            return ",".join(map(self.encode, value))
        return f"{value:.12g}" if isinstance(value, float) else "" if value is None else str(value)

    def shown(self, value: Any, text: str | None) -> Any:
        """What the widget holds, given the parsed value and the address's own text."""
        return value

    def widget(self, value: Any, **common: Any) -> None:
        """Draws it, holding the `value` that is `shown`."""
        raise NotImplementedError


@dataclass(frozen=True)
class Slider(Control):
    low: float
    high: float
    step: float

    def parse(self, text: str) -> float:
        return number(self.key, text, self.low, self.high)

    def shown(self, value: Any, text: str | None) -> float:
        return float(value)

    def widget(self, value: Any, **common: Any) -> None:
        decimals = len(
            np.format_float_positional(float(self.step), 6, fractional=False, trim="-").partition(
                "."
            )[2]
        )
        # More zeros than this cannot be read under a slider.
        style = "%.2e" if decimals > 6 or self.step > 1e6 else f"%.{decimals}f"
        low = float(self.low)
        high = float(self.high)
        step = float(self.step)
        st.slider(value=value, min_value=low, max_value=high, step=step, format=style, **common)


@dataclass(frozen=True)
class Number(Slider):
    def widget(self, value: Any, **common: Any) -> None:
        st.number_input(
            value=value,
            min_value=float(self.low),
            max_value=float(self.high),
            step=float(self.step),
            format="%g",
            **common,
        )


@dataclass(frozen=True)
class Whole(Control):
    low: int
    high: int

    def parse(self, text: str) -> int:
        return whole(self.key, text, self.low, self.high)

    def widget(self, value: Any, **common: Any) -> None:
        st.number_input(value=value, min_value=self.low, max_value=self.high, step=1, **common)


@dataclass(frozen=True)
class Levels(Control):
    """A slider over chosen values. A link or file may hold any other that `read` accepts."""

    levels: Sequence[Any]
    names: Mapping[Any, str] = field(default_factory=dict)

    def name_of(self, level: Any) -> str:
        return self.names.get(level) or f"{level:,.10g}"

    def stops(self, value: Any) -> list[Any]:
        """Of its slider, while that holds this value."""
        return sorted(
            {*self.levels, self.default, value}, key=lambda level: (isinstance(level, str), level)
        )

    def widget(self, value: Any, **common: Any) -> None:
        st.select_slider(value=value, options=self.stops(value), format_func=self.name_of, **common)


@dataclass(frozen=True)
class Choice(Control):
    options: Mapping[str, str]
    """Each value, with its label."""
    buttons: bool = False

    @property
    def is_fixed(self) -> bool:
        return len(self.options) == 1

    @property
    def labels(self) -> Hashable:
        return tuple(self.options.values())

    def parse(self, text: str) -> str:
        return choice(self.key, text, self.options)

    def shown(self, value: Any, text: str | None) -> str | None:
        return value or None

    def widget(self, value: Any, **common: Any) -> None:
        common |= {"options": list(self.options), "format_func": self.options.get}
        if self.buttons:  # Unlike a list, they read their labels as Markdown.
            common["format_func"] = {name: plain(label) for name, label in self.options.items()}.get
            st.segmented_control(default=value, required=True, **common)
        else:
            st.selectbox(index=list(self.options).index(value) if value else None, **common)


@dataclass(frozen=True)
class Several(Control):
    options: Mapping[str, str]

    def parse(self, text: str) -> tuple[str, ...]:
        return tuple(
            dict.fromkeys(choice(self.key, part, self.options) for part in text.split(",") if part)
        )

    def shown(self, value: Any, text: str | None) -> list[str]:
        return list(value)

    def widget(self, value: Any, **common: Any) -> None:
        st.multiselect(
            default=value,
            options=list(self.options),
            format_func=self.options.__getitem__,
            placeholder="None",
            **common,
        )


@dataclass(frozen=True)
class Text(Control):
    """What was typed stays in the box, right or wrong."""

    example: str = ""

    def shown(self, value: Any, text: str | None) -> str:
        return self.encode(value) if text is None else text

    def widget(self, value: Any, **common: Any) -> None:
        st.text_input(value=value, placeholder=self.example, max_chars=2000, **common)


@dataclass(frozen=True)
class Entries(Text):
    """A list, in which one bad entry leaves the others standing."""

    split: Callable[[str], list[str]] = field(kw_only=True)

    def salvage(self, text: str) -> Any:
        good = [entry for entry in self.split(text) if lists.is_readable(entry, self.read)]
        return tuple(value for entry in good for value in self.read(entry))

    @property
    def instead(self) -> str:
        return "It is left out, and any other entries are used."


@dataclass(frozen=True)
class Positions(Entries):
    """On a line."""

    def encode(self, value: Any) -> str:
        """Typed by itself, "1,143" is one place, as the page writes it. In a link it is two."""
        if not isinstance(value, str):
            return super().encode(value)
        grouped = lists.without_thousands(value)
        return grouped if lists.is_readable(grouped, self.read) else value


@dataclass(frozen=True)
class Points(Entries):
    """Positions on a map."""

    def encode(self, value: Any) -> str:
        return (
            value
            if isinstance(value, str)
            else ";".join(",".join(Control.encode(self, each) for each in point) for point in value)
        )


@dataclass(frozen=True)
class Toggle(Control):
    def parse(self, text: str) -> bool:
        return choice(self.key, text, ("0", "1")) == "1"

    def encode(self, value: Any) -> str:
        return "1" if value else "0"

    def widget(self, value: Any, **common: Any) -> None:
        st.toggle(value=value, **common)
