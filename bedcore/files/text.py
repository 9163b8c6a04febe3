"""Bytes to lines of text, in whatever encoding they were saved."""

import codecs
import re

import charset_normalizer

from bedcore.files.reading import Notes

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
"""Byte-order marks and their encodings. UTF-32 comes first, since its mark begins with that of UTF-16."""
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949"]
"""Windows code pages for Cyrillic, Greek, Japanese, Chinese and Korean. Few, so that a guess is reliable."""


def _legacy_encoding(content: bytes) -> str:
    """Accents stand alone among Latin letters, whereas other scripts run to whole words."""
    if re.search(rb"[\x80-\xff]{4}", content):
        match = charset_normalizer.from_bytes(content[:100_000], cp_isolation=OTHER_SCRIPTS).best()
        if match:
            return match.encoding
    return "cp1252"


def _encoding(content: bytes, notes: Notes) -> str:
    for mark, name in MARKS:
        if content.startswith(mark):
            return name
    start = content[:4000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return name
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        name = _legacy_encoding(content)
        notes.assume(f"The text is not UTF-8, and is read as {name}. That affects names only.")
        return name
    return "utf-8"


def decode(content: bytes, encoding: str | None, notes: Notes) -> str:
    """The text, with plain line ends, spaces and minus signs. With no `encoding`, that is judged from the bytes."""
    text = content.decode(encoding or _encoding(content, notes), "replace").rstrip("\x1a\x00")
    if re.search(r"[\x00-\x08]", text[:4000]):
        raise notes.fault(
            "this is not text, nor a kind of file that bedcore reads (SEG-Y, .npy, .npz, .xlsx, zip, tar, gz)."
        )
    for odd, plain in (("\r\n", "\n"), ("\r", "\n"), ("\ufeff", ""), ("\u2212", "-"), ("\xa0", " "), ("\u202f", " ")):
        text = text.replace(odd, plain)
    return text
