"""A scenario's settings: dataclass fields that also become sliders, link keys and file keys."""

import copy
import dataclasses
import inspect
from collections.abc import Iterable, Mapping
from typing import Any

from bedcore.errors import choice, number

NONE = "none"
"""The value of an `optional` setting that is not set. It is text, so that files and links can hold it."""


def setting(default: float, low: float, high: float, step: float, label: str, meaning: str) -> Any:
    """A numeric setting. Its range is checked, and becomes a slider's on the pages."""
    about = {"low": low, "high": high, "step": step, "label": label, "help": meaning}
    return dataclasses.field(default=default, metadata=about)


def stepped(default: float, high: float, levels: Iterable[float], label: str, meaning: str, low: float = 0) -> Any:
    """A numeric setting of wide range, whose slider stops only at these `levels`."""
    about = {"low": low, "high": high, "levels": tuple(levels), "label": label, "help": meaning}
    return dataclasses.field(default=default, metadata=about)


def optional(low: float, high: float, levels: Iterable[float], label: str, meaning: str, unset: str) -> Any:
    """As `stepped`, but it starts as `NONE`, which its slider calls `unset`."""
    about = {"low": low, "high": high, "levels": (*levels, NONE), "label": label, "help": meaning, "unset": unset}
    return dataclasses.field(default=NONE, metadata=about)


def option(options: Iterable[str], label: str, meaning: str) -> Any:
    """A setting with named values, of which the first is the default."""
    names = tuple(options)
    return dataclasses.field(default=names[0], metadata={"options": names, "label": label, "help": meaning})


def checked(name: str, about: Mapping[str, Any], value: Any) -> Any:
    """The `value`, if it is one that this setting allows. Text becomes a number where one is needed."""
    if "options" in about:
        if about["options"] == ("no", "yes") and str(value).lower() in ("false", "true"):
            return about["options"][str(value).lower() == "true"]
        return choice(name.replace("_", " "), value, about["options"])
    if "unset" in about and (value is None or str(value).lower() in ("", NONE)):
        return NONE
    if "low" in about:
        return number(name, value, about["low"], about["high"])
    return value


def annotate_settings(kind: type) -> list[str]:
    """Gives the settings that a class body assigns, and annotates any that it did not, such as `noise = 0.1`.

    A dataclass takes no notice of an assignment without an annotation, and would keep the parent's default.
    """
    inherited, annotations = getattr(kind, "__dataclass_fields__", {}), inspect.get_annotations(kind)
    fields = {field.name for field in dataclasses.fields(kind)} if inherited else set()
    names = []
    for name, value in list(vars(kind).items()):
        is_new = isinstance(value, dataclasses.Field)
        if not is_new and (name not in fields or hasattr(value, "__get__")):
            continue
        names.append(name)
        if name not in annotations:
            annotations[name] = Any
            if not is_new:  # Only the default changes. The range and the label stay.
                field = copy.copy(inherited[name])
                field.default = value
                setattr(kind, name, field)
    if names:
        kind.__annotations__ = annotations
    return names


def ensure_dataclass(kind: type) -> None:
    """Makes a subclass that assigns settings into a frozen dataclass, if its author left out the decorator."""
    if "__dataclass_fields__" in vars(kind) or not (names := annotate_settings(kind)):
        return
    # Its other annotated attributes were not meant as settings.
    kind.__annotations__ = {name: kind.__annotations__[name] for name in names}
    dataclasses.dataclass(frozen=True)(kind)
    # The parent's guards stay, and still let the subclass set attributes of its own.
    del kind.__setattr__, kind.__delattr__
