"""How far merged cells reach beyond a file."""

from dataclasses import replace

from model.inputs.maps.merging import overhang
from model.inputs.maps.raster import Georeference


def test_the_overhang_of_a_resampled_map_is_measured_from_the_file():
    file = Georeference(0, 0, 30, 30, 'PROJCS["a",UNIT["metre",1]]')
    fine = replace(file, cell_width=25, cell_height=25)
    [note] = overhang((17, 18), 4, fine, (file, (14, 15)))  # 420 by 450 m, in cells of 100 m
    assert "50 m farther east and 80 m farther south" in note
    assert "multiple of 10 of the file’s cells" in note
