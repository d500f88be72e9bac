"""An upload that cannot be read gets a remedy that needs no terminal."""

import io

import pytest
from PIL import Image

from dispersal_lab.web.uploads import read_upload
from model import InputError


def picture(kind):
    file = io.BytesIO()
    Image.new("RGB", (8, 8), "green").save(file, kind)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "about", "remedy"),
    [
        *[
            (f"m.{kind}", picture(kind), {}, "not a picture.*save them as CSV")
            for kind in ("png", "jpeg", "gif", "bmp", "pdf")
        ],
        ("m.csv", b"x,y,value\n0,0,1\n1,0,2\n0,1,3\n1,1,1\n", {}, "such as QGIS"),
        ("m.csv", b"1,2\n3,3\n", {"band": "2"}, "Leave Band empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_remedy_names_no_command(name, content, about, remedy):
    with pytest.raises(InputError, match=remedy) as refusal:
        read_upload({"names": [name], "classes": ""} | about, [content])
    assert "gdal" not in str(refusal.value)
    assert "--" not in str(refusal.value)
