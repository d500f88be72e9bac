"""Uploaded maps: their thresholds, and remedies that need no terminal."""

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


def strata_by(thresholds):
    return read_upload({"names": ["m.csv"], "classes": thresholds}, [b"-1,0,0.4,1\n" * 2]).strata


@pytest.mark.parametrize(
    ("thresholds", "strata"),
    [
        *[(text, [1, 1, 2, 3]) for text in ("0.2, 0.6", "0.2,0.6", ".2 .6", "2E-1; 6e-1")],
        *[(text, [1, 2, 2, 3]) for text in ("-0.2, 0.6", "−0.2, 0.6")],
    ],
)
def test_thresholds_are_read_as_typed(thresholds, strata):
    assert strata_by(thresholds)[:, 0].tolist() == strata


@pytest.mark.parametrize("thresholds", ["1E3", "–0.2, 0.6", "20%, 60%", "1/2", "0,2; 0,6", "a.csv"])
def test_thresholds_are_not_picked_out_of_other_text(thresholds):
    with pytest.raises(InputError, match="two thresholds"):
        strata_by(thresholds)
