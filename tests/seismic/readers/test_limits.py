"""What is refused, and why. benchmarks/limits.py measures how soon, at full size."""

import io
import struct
import tarfile
import tracemalloc
import zipfile

import openpyxl
import pytest

from bedcore import InputError
from bedcore.files import xlsx
from tests.seismic.readers.helpers import CASES, found_in, read

MODEL = "depth,vp\n0,2000\n900,3000\n"
METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize("method", METHODS)
def test_an_honest_zip_is_read(method):
    assert (
        found_in(zipped({"m.csv": MODEL, "__MACOSX/._m.csv": bytes(999)}, method))["vp_max"] == 3000
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["m.csv", "vp.npy", "[Content_Types].xml"])
def test_a_member_that_understates_its_size_is_never_unpacked(method, name):
    content = bytearray(zipped({name: bytes(30_000_000)}, method))
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 1000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="damaged"):
            found_in(bytes(content))
        assert tracemalloc.get_traced_memory()[1] < 15_000_000  # LZMA's dictionary alone is 8 MB.
    finally:
        tracemalloc.stop()


def test_too_many_files_are_not_called_too_large():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        for number in range(1500):
            archive.addfile(tarfile.TarInfo(str(number)))
    for content in (packed.getvalue(), zipped({str(number): "" for number in range(1500)})):
        with pytest.raises(InputError, match="too many files"):
            found_in(content)


@pytest.mark.parametrize("rows", [200_001, 700_000])
def test_too_many_stations(rows):
    with pytest.raises(InputError, match="over 200,000 stations"):
        found_in("station,lat,lon\n" + "A,47.1,11.2\n" * rows)


def test_too_many_cells_are_refused_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_CELLS", 3)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(InputError, match="may hold at most"):
        found_in((CASES / "hidden.xlsx").read_bytes())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "declared", ['[<!ENTITY a "47">]', '[<!ENTITY a SYSTEM "secret.txt">]', 'SYSTEM "a.dtd"']
)
@pytest.mark.parametrize("name", ["stationxml.xml", "quakeml.xml"])
def test_xml_declares_no_entities(name, declared, encoding):
    body = (CASES / name).read_text().rpartition("?>")[2].replace(">47.", ">&a;.")
    with pytest.raises(InputError, match="DOCTYPE"):
        found_in(f"<!-- {'x' * 5000} --><!DOCTYPE x {declared}>{body}".encode(encoding))


def test_a_workbook_declares_no_entities():
    with zipfile.ZipFile(CASES / "hidden.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    members[sheet] = b'<!DOCTYPE x [<!ENTITY a "1">]>' + members[sheet].rpartition(b"?>")[2]
    with pytest.raises(InputError, match="DOCTYPE"):
        read("model", zipped(members))
