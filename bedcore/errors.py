"""The one error that users see, and the checks that raise it."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float from `low` to `high`.

    Otherwise an InputError, which calls the value `name`.
    """
    try:
        result = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {quoted(value)}.")
    if not low <= result <= high:
        span = f"at least {low:,.10g}" if high == math.inf else f"from {low:,.10g} to {high:,.10g}"
        raise InputError(f"{name} must be {span}, not {result:,.10g}.")
    return result


def whole(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`. 3.0 and "3" pass, and 3.5 raises InputError."""
    result = number(name, value, low, high)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, not {result:g}.")
    return int(result)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """`value`, if it is among the `options`. Otherwise an InputError that lists them."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"Unknown {name} {quoted(value)}. Choose from: {', '.join(options)}.")
    return value


def quoted(value: Any) -> str:
    """A user's value, short and on one line, for a message."""
    is_numpy_scalar = getattr(value, "shape", None) == ()
    text = repr(value.item() if is_numpy_scalar else value)
    if len(text) <= 60:
        return " ".join(text.split())
    return " ".join(text[:57].split()) + "..."


def count_of(count: int | np.integer[Any], noun: str, nouns: str = "") -> str:
    """Such as "1 station" or "1,200 stations", for a message.

    `nouns` is the plural, if that is irregular.
    """
    return f"1 {noun}" if count == 1 else f"{count:,} {nouns or noun + 's'}"
