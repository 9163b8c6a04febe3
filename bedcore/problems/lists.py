"""A list of places on a line as people write it, where a comma may also mark the thousands."""

import re
from collections.abc import Callable

from bedcore.errors import InputError

THOUSANDS = re.compile(r"(?<![\d.])\d{1,3}(?:,\d{3})+(?!\d)")


def without_thousands(text: str) -> str:
    """Such as "7400, 9800" for "7,400, 9,800"."""
    return THOUSANDS.sub(lambda found: found[0].replace(",", ""), text)


def _split(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;]", text)] if text.strip() else []


def is_readable(entry: str, read: Callable[[str], object]) -> bool:
    try:
        read(entry)
    except InputError:
        return False
    return True


def entries(text: str, read: Callable[[str], object]) -> list[str]:
    """Split at the commas that are not thousands marks.

    They are such marks where the list's own commas have a space after them, where a group starts
    with 0, or where fewer entries can be `read` otherwise. So a link's "500,900" is two places.
    """
    plain = _split(text)
    grouped = _split(without_thousands(text))
    if re.search(r",\s|;|,0\d\d", text):
        return grouped
    return min(plain, grouped, key=lambda each: sum(not is_readable(one, read) for one in each))
