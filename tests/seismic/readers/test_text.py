"""The encoding that a text is read in."""

import pytest

from bedcore.files.reading import Notes
from bedcore.files.text import decode


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Łódź Kraków Gdańsk"),
        ("cp1251", "Москва Обнинск Пулково"),
        ("cp1252", "Tromsø Bodø Ålesund"),
        ("cp1252", "47.1°N 11.2°E"),
        ("cp1254", "İzmir Muğla Eskişehir"),
        ("cp932", "東京 松代 つくば"),
    ],
)
def test_a_code_page_is_found_and_named(encoding, names):
    text = "name,lat,lon\n" + "".join(f"{name},47.1,11.2\n" for name in names.split())
    notes = Notes("file")
    assert decode(text.encode(encoding), None, notes) == text
    assert encoding in notes.assumptions[0]


@pytest.mark.parametrize("rows", [0, 200_000])
@pytest.mark.parametrize("last", ["Zürich,47.4,8.5\n", "A,1,2\n\x1a"])
def test_utf_8_is_never_taken_for_anything_else(rows, last):
    text = "ALDR,47.1,11.2\n" * rows + last
    notes = Notes("file")
    assert decode(text.encode(), None, notes) == text.rstrip("\x1a")
    assert not notes.assumptions


def test_the_users_choice_of_encoding_holds():
    assert decode("Rīga".encode("cp1257"), "cp1257", Notes("file")) == "Rīga"
