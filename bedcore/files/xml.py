"""What is checked and trimmed before any library parses XML."""

import io
import re
from collections.abc import Callable, Iterable
from typing import Any
from xml.sax import ContentHandler, SAXException

import defusedxml.sax

from bedcore import progress
from bedcore.files.file import File
from bedcore.files.reading import Notes, Reading
from bedcore.files.text import decode

MAX_ELEMENTS = 1_500_000
"""Of those that are left to parse. Each takes about 0.4 kB and 0.05 ms."""
_PREFIX = rb"(?:[\w.-]{1,30}:)?"
"""A namespace's prefix, such as "q:", which any tag may have."""


class _UntilFirstElement(ContentHandler):
    def startElement(self, name: str, attrs: object) -> None:
        raise StopIteration


def refuse_doctype(start: bytes, notes: Notes) -> None:
    """Entities and outside files can be declared only in a DOCTYPE, which can stand only before the
    first element.
    """
    try:
        defusedxml.sax.parseString(start[: 2**20], _UntilFirstElement(), forbid_dtd=True)
    except StopIteration:
        return
    except defusedxml.DTDForbidden:
        raise notes.fault(
            "its XML has a DOCTYPE, which may define entities or name other files. Remove it."
        ) from None
    except (SAXException, LookupError, ValueError) as error:
        raise notes.fault(
            f"its XML is damaged ({str(error).replace('<unknown>:', 'line ')})."
        ) from None


def root_of(file: File) -> str:
    """The first element's name. Empty if this is not XML."""
    start = file.opening[:20_000].lstrip()
    found = start.startswith("<") and re.search(
        r"<(?:[\w.-]+:)?(\w+)", re.sub(r"(?s)<!--.*?(?:-->|$)", "", start)
    )
    return found[1] if found else ""


def opening_tag(names: str) -> re.Pattern[bytes]:
    """Matches the start of any element in `names`, such as "pick|arrival".

    Group 1 is the name with its prefix.
    """
    return re.compile(rb"<(%s(?:%s))(?=[\s>/])" % (_PREFIX, names.encode()))


def _without(content: bytes, names: str) -> bytes:
    """With these elements cut out.

    Line ends stay, so that a parser's messages name the right line.
    """
    tag = opening_tag(names)
    kept = io.BytesIO()
    at = 0
    while found := tag.search(content, at):
        end = content.find(b">", found.end()) + 1
        if not end:
            break
        closes_itself = content[end - 2] == ord("/")
        if not closes_itself:
            closing = re.compile(rb"</%s\s*>" % re.escape(found[1])).search(content, end)
            if not closing:
                break
            end = closing.end()
        kept.write(content[at : found.start()] + b"\n" * content.count(b"\n", found.start(), end))
        at = end
    return kept.getvalue() + content[at:] if at else content


def count(matches: Iterable[object], limit: int) -> int:
    """The number of `matches`, but no more than `limit` + 1, so that a huge file is not searched to
    its end.
    """
    return sum(1 for _ in zip(matches, range(limit + 1), strict=False))


def _declared_encoding(content: bytes) -> str | None:
    """Unless it is a UTF. The parsers know few of the others."""
    found = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*.(?!(?i:utf))([\w.-]+)", content[:200])
    return Reading(encoding=found[1].decode()).encoding if found else None


def safe(file: File) -> bytes:
    """The document in an encoding that parsers know. It is refused if it has a DOCTYPE."""
    content, notes = file.upload.content, file.notes
    encoding = file.reading.encoding or _declared_encoding(content)
    if encoding or b"\0" in content[:100]:
        # An editor that saves as UTF-16 leaves the declaration as it was.
        content = re.sub(r"^\s*<\?xml[^>]*>", "", decode(content, encoding, notes)).encode()
    content = content.lstrip()
    refuse_doctype(content, notes)
    return content


def trimmed(file: File, record: str, limit: int, bulk: str) -> bytes:
    """The document without the elements that `bulk` names.

    It may hold `limit` of the element `record`.
    """
    content = safe(file)
    notes = file.notes
    too_large = notes.fault(
        f"XML may hold {limit:,} {record.lower()}s, and fewer if detailed. Download it as text."
    )
    if (
        count(opening_tag(record).finditer(content), limit) > limit
        or content.count(b"<") > 10 * MAX_ELEMENTS
    ):
        raise too_large
    content = _without(content, bulk)
    if content.count(b"<") - content.count(b"</") > MAX_ELEMENTS:
        raise too_large
    return content


def parsed(file: File, content: bytes, reader: Callable[..., Any], **options: str) -> Any:
    """By one of ObsPy's readers."""
    progress.report(0.5, f"Reading {len(content) / 1e6:.1f} MB of XML")
    return file.by_obspy(reader, content, "its XML", **options)
