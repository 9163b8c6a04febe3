from pathlib import Path

from bedcore.files.reading import Notes, Reading
from bedcore.files.upload import Upload
from bedcore.seismic.readers.contents import READERS, open_file
from bedcore.seismic.readers.inspection import inspect

CASES = Path(__file__).parent / "cases"
PLACES = CASES / "places"


def upload(content, name="file.csv"):
    return Upload(name, content.encode() if isinstance(content, str) else content)


def read(kind, content, name="file.csv", **choices):
    return READERS[kind](open_file(upload(content, name), Reading(**choices), Notes(name), kind))


def found_in(content, name="file", **choices):
    return inspect(upload(content, name), Reading(**choices))


def read_case(kind, name, **choices):
    return read(kind, (CASES / name).read_bytes(), name, **choices)
