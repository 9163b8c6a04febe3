"""How releases up to 18c9ac8 guessed the encoding of a text.

Stations are stored by the names that this gave them.
"""

import codecs
import contextlib
import re

import charset_normalizer

from bedcore.errors import InputError
from bedcore.files.archives import every_file
from bedcore.files.reading import Notes
from bedcore.files.text import decode
from bedcore.seismic.sites.inputs import Source

MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949"]


def _guessed(content: bytes) -> str | None:
    """None where the bytes proved the encoding, and for what is no text."""
    start = content[:4000]
    if content.startswith(MARKS):
        return None
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return name
    with contextlib.suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return None
    if re.search(rb"[\x00-\x08]", start):
        return None
    if re.search(rb"[\x80-\xff]{4}", content):
        match = charset_normalizer.from_bytes(content[:100_000], cp_isolation=OTHER_SCRIPTS).best()
        return match.encoding if match else "cp1252"
    return "cp1252"


def as_formerly_decoded(source: Source) -> Source:
    """With the option `encoding`, if its one file would now give another text."""
    if source.reading.encoding:
        return source
    try:
        [file] = every_file(source.upload)
        if (encoding := _guessed(file.content)) is None:
            return source
        then = decode(file.content, encoding, Notes(""))
    except ValueError:  # It has several files, or is no text.
        return source
    with contextlib.suppress(InputError):
        if decode(file.content, None, Notes("")) == then:
            return source
    return source.but(encoding=encoding)
