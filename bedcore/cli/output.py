"""What a command gives back."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple


class Output(NamedTuple):
    """The same result, for a program and for a reader."""

    keys: dict[str, Any]
    """What --json prints."""
    words: str
    warnings: Sequence[str] | None = None
    """Those that go with the words, if they are not the key `warnings`."""


def attributes(result: Any) -> dict[str, Any]:
    """Those of a public result that its JSON holds."""
    values = {
        field.name: getattr(result, field.name)
        for field in dataclasses.fields(result)
        if field.repr
    }
    return {
        name: value.tolist() if hasattr(value, "tolist") else value
        for name, value in values.items()
    }
