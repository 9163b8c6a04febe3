"""Noticing that a user's code has changed, or a value or a file that it reads."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bedcore.own.fingerprints import Fingerprint, fingerprint, lasting_digest
from bedcore.own.sources import FileLog, Stamp, are_current, stamps
from bedcore.runtime import disk_cache


class Watch:
    """Over a `subject`, such as a function.

    A function may keep notes: it counts its calls, or remembers its results. What changes while
    bedcore runs it is then its own doing, and `settle` accepts that. What changes at any other time
    is the user's.
    """

    def __init__(self, subject: Any) -> None:
        self.subject = subject
        self.log = FileLog()
        self.seconds = 0.0
        """That a look at the subject takes."""
        self._keeps_notes = False
        self._digest = ""
        self._named: tuple[Stamp, ...] = ()
        self.origin = lasting_digest(self._look())
        """Stands for the subject as it was before it first ran, also in another process."""
        self._named_at_first: tuple[Stamp, ...] = self._named

    def __getstate__(self) -> dict[str, Any]:
        """A worker has copies of the subject's values, which nobody changes.

        It watches only the files.
        """
        return vars(self) | {"subject": None}

    def _look(self) -> Fingerprint:
        """Takes the subject's present state for the known one."""
        began = time.monotonic()
        found = fingerprint(self.subject)
        self._digest = found.digest
        self._named = stamps(found.named_files)
        self.seconds = time.monotonic() - began
        return found

    def _inputs_among(self, files: tuple[Stamp, ...]) -> tuple[Stamp, ...]:
        """Without those that the subject writes, or that bedcore does."""
        return tuple(
            each
            for each in files
            if each[0] not in self.log.written and not disk_cache.is_entry(each[0])
        )

    @contextmanager
    def first_run(self) -> Iterator[None]:
        """Shows whether the subject keeps notes. Later runs need only the `log` to be listening."""
        digest = self._digest
        with self.log.listening():
            yield
        self._look()
        # A named file that has changed just now, and that Python did not read, is a compiled
        # library's output.
        changed = {each[0] for each in self._named_at_first if each not in self._named}
        self.log.written |= changed - self.log.read.keys()
        self._keeps_notes = digest != self._digest

    @property
    def files(self) -> tuple[Stamp, ...]:
        """Those that the subject has read or named, each as it was then."""
        return self._inputs_among((*self.log.inputs, *self._named_at_first))

    def _has_other_values(self) -> bool:
        if self.subject is None:
            return False
        now = fingerprint(self.subject)
        named = self._inputs_among(stamps(now.named_files))
        return now.digest != self._digest or named != self._inputs_among(self._named)

    def has_changed(self) -> bool:
        """Since it was settled. Ask before the subject runs again."""
        return not are_current(self.files) or self._has_other_values()

    def is_still_as_it_began(self) -> bool:
        """The same question between its runs, when its own notes cannot be told from other
        changes.
        """
        return are_current(self.files) and (self._keeps_notes or not self._has_other_values())

    def settle(self) -> None:
        """Accepts the notes that the subject has made, when bedcore has done running it."""
        if self._keeps_notes and self.subject is not None:
            self._look()
