"""Text grids, with and without labels."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from input_files import saved
from model import InputError, read_landscape
from model.inputs.maps.habitat_map import north_up

MAPS = st.tuples(st.integers(4, 7), st.integers(4, 7), st.integers(0, 999)).map(
    lambda each: np.random.default_rng(each[2]).integers(1, 4, each[:2])
)


def labelled(rows, y="lat", x="lon"):
    index = pd.Index(47.95 - 0.1 * np.arange(len(rows)), name=y)
    return pd.DataFrame(
        rows, index, pd.Index(15.05 + 0.1 * np.arange(rows.shape[1]), name=x)
    ).round(2)


@given(
    MAPS,
    st.sampled_from(["lat", "y", "Northing", None]),
    st.sampled_from(
        ["as is", "south first", "east first", "turned", "label last", "no headings", "corner 0"]
    ),
)
def test_a_labelled_grid_reads_back_north_up(rows, heading, form):
    table = labelled(rows, heading)
    if form == "label last":
        text = (
            table[::-1]
            .set_axis([f"V{n}" for n in range(rows.shape[1])], axis=1)
            .assign(lat=table.index[::-1])
            .to_csv(index=False)
        )
    elif form == "corner 0":
        text = table[::-1].rename_axis("0").to_csv()
    else:
        forms = {"as is": table, "east first": table.iloc[:, ::-1], "turned": table.T}
        text = forms.get(form, table[::-1]).to_csv(header=form != "no headings")
    assert north_up(read_landscape(saved(text)).strata).tolist() == rows.tolist()


@given(
    MAPS,
    st.sampled_from([False, ["lon", "lat", "v"], ["Y", "X", "v"], ["V1", "V2", "V3"]]),
    st.booleans(),
    st.sampled_from(["whole", "shuffled", "gaps"]),
)
def test_a_list_of_points_is_not_a_map(rows, header, index, form):
    points = labelled(rows).stack().reset_index()
    forms = {"shuffled": points.sample(frac=1, random_state=1), "gaps": points.drop([1, 7])}
    text = forms.get(form, points).to_csv(header=header, index=index)
    with pytest.raises(InputError, match="lists points"):
        read_landscape(saved(text), classes="terciles")


@given(st.integers(3, 8), st.integers(4, 30), st.integers(0, 999))
def test_a_narrow_map_is_not_a_list_of_points(width, height, seed):
    values = np.random.default_rng(seed).random((height, width)).round(3)
    text = pd.DataFrame(values).to_csv(header=False, index=False)
    assert read_landscape(saved(text), classes="terciles").strata.shape == (width, height)


@pytest.mark.parametrize("labels", [(500015, 500045, 500075), (-77.5, -77.25, -77), (600, 630)])
@pytest.mark.parametrize("line", ["row", "column"])
def test_two_or_three_bare_coordinates_are_not_cells(labels, line):
    cells = np.array([[1, 3, 2], [3, 3, 1], [2, 1, 1], [1, 1, 3], [2, 3, 3]])[:, : len(labels)]
    table = pd.DataFrame([labels, *cells])
    if line == "column":
        table, cells = table.T[::-1], cells.T[::-1]
    habitat = read_landscape(saved(table.to_csv(header=False, index=False)))
    assert north_up(habitat.strata).tolist() == cells.tolist()
    assert "taken as labels" in habitat.warnings[0]


def test_rounded_coordinates_label_a_grid():
    habitat = read_landscape(saved("lat,10.08,10.17\n47.08,1,2\n47.17,3,3\n47.25,2,1"))
    assert north_up(habitat.strata).tolist() == [[2, 1], [3, 3], [1, 2]]


def test_what_a_grid_leaves_in_doubt_is_said():
    for text in (
        "lat,1.5,2.5,3.5,4.5,\n9,1,2,3,1,\n8,3,3,1,2,\n",
        ",5.5,6.5,7.5,8.5\n,1,2,3,1\n,3,3,1,2\n",
    ):
        assert read_landscape(saved(text)).cell_counts[1:] == [3, 2, 3]
    assert "shifts the y of every site" in read_landscape(saved("1,3,2\n3,3,1\n,,\n")).warnings[0]
    assert (
        "first row is taken as north" in read_landscape(saved("y,a,b\n0,1,1\n1,3,3\n")).warnings[0]
    )
    with pytest.raises(InputError, match="totals"):
        read_landscape(saved(",a,b\nn,1,1\ns,1,2\nTotal,2,3\n"))


@pytest.mark.parametrize(
    "labels", ["45N 46N 47N", "y100 y200 y300", '"(45,46]" "(46,47]" "(47,48]"']
)
def test_rising_labels_in_any_spelling_turn_the_grid(labels):
    rows = [f"{label},{value},{value},2" for value, label in enumerate(labels.split(), 1)]
    habitat = read_landscape(saved("\n".join(["lat,9E,10E,11E", *rows])))
    assert north_up(habitat.strata)[:, 0].tolist() == [3, 2, 1]


def test_a_short_scattered_list_of_points_is_no_map():
    text = "505 1015 .1\n535 1015 .5\n515 1005 .9\n525 1025 .9\n545 1035 .2\n565 1005 .2"
    with pytest.raises(InputError, match="lists points"):
        read_landscape(saved(text), classes="0.3,0.7")


def test_a_comma_that_could_mark_thousands_gets_a_warning():
    heights = saved('950,"1,020",970\n"1,100",990,930')
    [warning] = read_landscape(heights, classes="terciles").warnings
    assert "1,020 is read as 1.02. If it means 1020" in warning
    assert read_landscape(saved("0,950;1,020\n1,100;0,990"), classes="terciles").warnings == ()


def test_a_text_grid_of_one_column():
    assert north_up(read_landscape(saved("0,05\n0,5\n1\n"), classes="0.2,0.6").strata).tolist() == [
        [1],
        [2],
        [3],
    ]
    for text, words in (("0,5\n0,7\n", "two cells"), ("1\n\n3\n", "Empty lines")):
        assert words in str(read_landscape(saved(text), classes="1,2").warnings)
