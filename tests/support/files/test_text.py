import pytest

from dfmlp.support.files.text import decode
from dfmlp.support.inputs.places import Place


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_one_stray_byte_does_not_garble_the_rest(mark):
    place = Place("class.csv")
    data = mark + "Väinö Åberg\n".encode() + "Zoë Day".encode("cp1252")
    assert decode(data, place) == "Väinö Åberg\nZoë Day"
    assert "line 2" in place.notes[0]


def test_a_whole_file_in_a_code_page_is_read_as_one():
    assert decode("Väinö Åberg".encode("cp1252"), Place()) == "Väinö Åberg"
