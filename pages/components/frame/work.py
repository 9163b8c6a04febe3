"""A visitor's work, which outlasts a reload or a dropped connection.

It waits in the server's memory, under a secret that only their browser's cookie holds.
"""

import copy
import threading
from dataclasses import dataclass, field, replace
from secrets import token_hex
from typing import Any

from cachetools import TTLCache

from bedcore.runtime.memo import size_of

HOURS, MEGABYTES = 12, 400
"""For which work is kept after it was last used; and of all visitors' work together."""


@dataclass
class Work:
    sites: dict[str, Any] = field(default_factory=dict)
    """Their own site and network, by their scenarios' names."""
    drafts: dict[str, Any] = field(default_factory=dict)
    """Edits to them that may not be readable yet."""
    files: dict[str, Any] = field(default_factory=dict)
    """Their other uploads, by their uploaders' names."""
    addresses: dict[str, dict[str, str]] = field(default_factory=dict)
    """Of each page, as they left it."""
    pins: dict[str, Any] = field(default_factory=dict)
    name: str = field(default_factory=lambda: token_hex(4))
    """An address holds it, to tell one browser tab's files from another's. It opens nothing."""

    @property
    def has_files(self) -> bool:
        return bool(self.sites or self.drafts or self.files)


def _bytes_of(work: Work) -> int:
    return min(size_of([work.sites, work.drafts, work.files]) + 20_000, MEGABYTES * 2**20)


_kept: TTLCache[tuple[str, str], Work] = TTLCache(
    MEGABYTES * 2**20, HOURS * 3600, getsizeof=_bytes_of
)
"""By the visitor and the work's name, with the one that was used last at the end."""
_lock = threading.Lock()


def keep(visitor: str, work: Work) -> None:
    with _lock:
        _kept.pop((visitor, work.name), None)
        _kept[visitor, work.name] = work


def resumed(visitor: str, name: str) -> Work:
    """For a new session: the work of this `name`, or with no name a copy of the visitor's last.

    It is blank if they have none such, as when the address is somebody else's.
    """
    with _lock:
        theirs = [work for (owner, _), work in _kept.items() if owner == visitor]
    matching = [work for work in theirs if name in ("", work.name)]
    if not matching:
        return Work()
    last = max(reversed(matching), key=lambda work: work.has_files)
    addresses = copy.deepcopy(last.addresses)
    if name:
        return replace(last, addresses=addresses)
    return Work({**last.sites}, {**last.drafts}, {**last.files}, addresses, {**last.pins})
