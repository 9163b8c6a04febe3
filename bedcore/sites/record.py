"""What was assumed while a site was built, and the finished site."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import Notes, Presumption

Made = TypeVar("Made")


class Record:
    """The assumptions and warnings of one build. An assumption is only listed; a warning goes with every result."""

    def __init__(self) -> None:
        self.files: dict[str, Notes] = {}
        """What was assumed in reading each part."""
        self._assumptions: list[str] = []
        self._warnings: list[str] = []
        self._identifying: dict[str, bool] = {}
        """Each such warning, and whether users see it."""

    def notes_on(self, part: str) -> Notes:
        """The notes on this part's file. A part that has no file can come only from a made-up example."""
        return self.files.setdefault(part, Notes("The example"))

    def assume(self, sentence: str) -> None:
        """Notes something that was assumed in fitting the files together."""
        self._assumptions.append(sentence)

    def warn(self, sentence: str) -> None:
        """Notes something that the user should check."""
        self._warnings.append(sentence)

    def warn_and_identify(self, sentence: str, shown: bool = True) -> None:
        """Notes a warning that is also part of a section's `identity`. A new warning must use `warn` instead."""
        self._identifying[sentence] = shown

    @property
    def presumptions(self) -> list[Presumption]:
        """For each file whose unit of length was in doubt, the unit that was taken."""
        return [notes.presumption for notes in self.files.values() if notes.presumption]

    @property
    def identity(self) -> tuple[str, ...]:
        """The warnings by which a stored study knows its section. To reword one would orphan such studies."""
        about_files = (sentence for notes in self.files.values() for sentence in notes.identity)
        return (*about_files, *self._identifying)

    @property
    def warnings(self) -> tuple[str, ...]:
        """All the warnings that users see, with those about single files first."""
        about_files = (warning for notes in self.files.values() for warning in notes.warnings)
        identifying = [sentence for sentence, shown in self._identifying.items() if shown]
        return (*about_files, *identifying, *self._warnings)

    @property
    def assumptions(self) -> dict[str, list[str]]:
        """The sentences about each part. Those about the whole site, even on a map, have the key "section"."""
        return {part: notes.assumptions for part, notes in self.files.items()} | {"section": self._assumptions}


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
    """For a section's picture: metres (along, off) the profile, of some points of each part that came from a map."""
