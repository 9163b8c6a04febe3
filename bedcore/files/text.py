"""Bytes to lines of text, in whatever encoding they were saved."""

import re

import chardet

from bedcore.files.reading import Notes

UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
"""The encodings that a file's bytes prove, so that there is no guess to tell of."""
CODE_PAGES = (
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "cp949",
)
"""Those of Windows.

With the Baltic one and Big5 among them, Western text such as Tromsø or 47°N is misread.
"""


def _encoding(content: bytes, notes: Notes) -> str:
    # All of it is looked at, since the first letter that is not ASCII may come late.
    found = chardet.detect(
        content,
        include_encodings=UNICODE + CODE_PAGES,
        max_bytes=len(content) + 1,
        compat_names=False,
    )
    # chardet names none for a short text that ends in DOS's end-of-file mark. `decode` refuses what
    # is truly binary.
    name = found["encoding"] or "utf-8"
    if name not in UNICODE and not content.isascii():
        # ASCII with a control character gets any code page.
        notes.assume(f"The text is not UTF-8, and is read as {name}. That affects names only.")
    return name


def decode(content: bytes, encoding: str | None, notes: Notes) -> str:
    """The text, with plain line ends, spaces and minus signs.

    With no `encoding`, that is judged from the bytes.
    """
    text = content.decode(encoding or _encoding(content, notes), "replace").rstrip("\x1a\x00")
    if re.search(r"[\x00-\x08]", text[:4000]):
        raise notes.fault(
            "this is not text, nor a kind of file that bedcore reads (SEG-Y, .npy, .npz, .xlsx, "
            "zip, tar, gz)."
        )
    for odd, plain in (
        ("\r\n", "\n"),
        ("\r", "\n"),
        ("\ufeff", ""),
        ("\u2212", "-"),
        ("\xa0", " "),
        ("\u202f", " "),
    ):
        text = text.replace(odd, plain)
    return text
