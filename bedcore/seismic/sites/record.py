"""What was assumed while a site was built, and the finished site."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from bedcore.arrays import Array
from bedcore.caveats import Caveat, of_inputs
from bedcore.files.reading import Mark, Notes, Presumption

Made = TypeVar("Made")


class Record:
    """The assumptions and warnings of one build.

    An assumption is only listed; a warning goes with every result.
    """

    def __init__(self) -> None:
        self.files: dict[str, Notes] = {}
        """What was assumed in reading each part."""
        self._assumptions: list[str] = []
        self._warnings: list[Caveat] = []
        self._marks: list[Mark] = []

    def notes_on(self, part: str) -> Notes:
        """The notes on this part's file.

        A part that has no file can come only from a made-up example.
        """
        return self.files.setdefault(part, Notes("The example"))

    def assume(self, sentence: str) -> None:
        """Notes something that was assumed in fitting the files together."""
        self._assumptions.append(sentence)

    def warn(self, finding: str, advice: str = "") -> None:
        """Notes something that the user should check, as `Notes.warn` does for one file."""
        self._warnings.append(of_inputs(finding, advice))

    def mark(self, event: str, *values: Any) -> None:
        """Notes one of the `marks` that is about no single file."""
        self._marks.append(Mark("", event, values))

    @property
    def presumptions(self) -> list[Presumption]:
        """For each file whose unit of length was in doubt, the unit that was taken."""
        return [notes.presumption for notes in self.files.values() if notes.presumption]

    @property
    def marks(self) -> tuple[Mark, ...]:
        """In the order that stored studies know them in."""
        of_files = (mark for notes in self.files.values() for mark in notes.marks)
        return (*of_files, *dict.fromkeys(self._marks))

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        """Those about single files come first."""
        about_files = (warning for notes in self.files.values() for warning in notes.warnings)
        return (*about_files, *self._warnings)

    @property
    def assumptions(self) -> dict[str, list[str]]:
        """The sentences about each part.

        Those about the whole site, even on a map, have the key "section".
        """
        return {part: notes.assumptions for part, notes in self.files.items()} | {
            "section": self._assumptions
        }


@dataclass(frozen=True, eq=False)
class Built(Generic[Made]):
    """A scenario, with what a page needs to show how it was made."""

    site: Made
    """A `Site` or a `Network`."""
    assumptions: dict[str, list[str]]
    """As `Record.assumptions` gives them."""
    clusters: tuple[Any, ...]
    """The Gaussians in use, from which a user can start editing."""
    events: Array = field(default_factory=lambda: np.empty((0, 2)))
    """For a section's picture: (x, z) in metres of some of the catalogue's events."""
    offsets: dict[str, Array] = field(default_factory=dict)
    """For a section's picture: metres (along, off) the profile, of some points of each part that
    came from a map.
    """
