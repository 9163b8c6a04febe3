"""A scenario's settings: dataclass fields that also become sliders, link keys and file keys."""

import dataclasses
import inspect
from collections.abc import Iterable, Mapping
from typing import Any
from weakref import WeakSet

from bedcore.errors import InputError, choice, number

NONE = "none"
"""The value of an `optional` setting that is not set.

It is text, so that files and links can hold it.
"""


_declared: WeakSet[type] = WeakSet()
"""The classes that have passed `require_declared`."""


def setting(default: float, low: float, high: float, step: float, label: str, meaning: str) -> Any:
    """A numeric setting. Its range is checked, and becomes a slider's on the pages."""
    about = {"low": low, "high": high, "step": step, "label": label, "help": meaning}
    return dataclasses.field(default=default, metadata=about)


def stepped(
    default: float, high: float, levels: Iterable[float], label: str, meaning: str, low: float = 0
) -> Any:
    """A numeric setting of wide range, whose slider stops only at these `levels`."""
    about = {"low": low, "high": high, "levels": tuple(levels), "label": label, "help": meaning}
    return dataclasses.field(default=default, metadata=about)


def optional(
    low: float, high: float, levels: Iterable[float], label: str, meaning: str, unset: str
) -> Any:
    """As `stepped`, but it starts as `NONE`, which its slider calls `unset`."""
    about = {
        "low": low,
        "high": high,
        "levels": (*levels, NONE),
        "label": label,
        "help": meaning,
        "unset": unset,
    }
    return dataclasses.field(default=NONE, metadata=about)


def option(options: Iterable[str], label: str, meaning: str) -> Any:
    """A setting with named values, of which the first is the default."""
    names = tuple(options)
    return dataclasses.field(
        default=names[0], metadata={"options": names, "label": label, "help": meaning}
    )


def checked(name: str, about: Mapping[str, Any], value: Any) -> Any:
    """The `value`, if it is one that this setting allows.

    Text becomes a number where one is needed.
    """
    if "options" in about:
        if about["options"] == ("no", "yes") and str(value).lower() in ("false", "true"):
            return about["options"][str(value).lower() == "true"]
        return choice(name.replace("_", " "), value, about["options"])
    if "unset" in about and (value is None or str(value).lower() in ("", NONE)):
        return NONE
    if "low" in about:
        return number(name, value, about["low"], about["high"])
    return value


def require_declared(kind: type) -> None:
    """Refuses a class that assigns a setting of which its dataclass would take no notice."""
    if kind in _declared:
        return
    settings = {field.name for field in dataclasses.fields(kind)}
    for each in kind.__mro__:
        is_decorated = "__dataclass_fields__" in vars(each)
        declared = inspect.get_annotations(each) if is_decorated else {}
        for name, value in vars(each).items():
            is_setting = isinstance(value, dataclasses.Field) or name in settings
            if is_setting and name not in declared and not hasattr(value, "__get__"):
                raise InputError(
                    f"The class {each.__name__} sets {name} in a way that has no effect. Put "
                    "@dataclass(frozen=True) above the class, and give the setting a type, as in "
                    f"{name}: float = ..."
                )
    _declared.add(kind)
