"""The frames of a page's slots, for assets/browser/flipbook.js to choose among."""

import re
from collections import defaultdict
from typing import Any

_CUTS = re.compile(r'(?=<g class="mark-|<defs>|<li>|<table>|<div class="chart"|<i hidden)')
"""Contents are cut here, and equal pieces are sent once: a chart's frames share most of their
marks.
"""


class Flipbook:
    def __init__(self) -> None:
        self._pieces: dict[str, int] = {}
        self._taken = 0
        self._slots: dict[int, dict[str, list[int]]] = defaultdict(dict)

    def add(self, slot: int, frame: str, content: str) -> None:
        """The `content` is HTML."""
        pieces = self._pieces
        self._slots[slot][frame] = [
            pieces.setdefault(piece, len(pieces)) for piece in _CUTS.split(content)
        ]

    def take(self) -> dict[str, Any]:
        """For JSON: all that was added since it was last taken."""
        new = list(self._pieces)[self._taken :]
        lot = {"first": self._taken, "pieces": new, "slots": self._slots}
        self._taken = len(self._pieces)
        self._slots = defaultdict(dict)
        return lot
