"""What a format is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.velocities import Model


@dataclass(frozen=True)
class Format:
    """One file format: a quick test that `recognises` it, and how to `read` it.

    `name` is its value of the reading option `format`, and `kind` is "model", "stations" or
    "events".
    """

    name: str
    kind: str
    description: str
    """Completes "It is read as", with the units that the format defines."""
    recognises: Callable[[File], bool]
    read: Callable[[File], Sheet | Model]
    like_a_table: bool = False
    """Whether it is a plain table to a user who names its columns."""


def floats(words: Sequence[str]) -> list[float]:
    """The words as numbers. Empty unless all are numbers."""
    try:
        return [float(word) for word in words]
    except ValueError:
        return []


def signed(degrees: str, hemisphere: str) -> str:
    """An angle as text, with a minus sign if its `hemisphere` is south or west."""
    return f"-{degrees}" if hemisphere.upper() in ("S", "W") else degrees
