"""Warnings that matter to the answer reach the report."""

import logging

import numpy as np
import pytest
from shapely import box

from dispersal_lab import load_results, run, run_comparison, write_report
from dispersal_lab.study.warning_record import recorded_warnings
from input_files import saved, tiff
from model.support.errors import InputError, silenced

TINY = {"steps": 5, "animats": 4, "strategy": "random"}


def test_warnings_on_paint_and_rules_are_in_the_report():
    thin = (box(1, 4.3, 9, 4.7), "bad")
    land = np.full((10, 10), 3)
    run(landscape=land, paint=thin, refuse_when="Still: energy > 0", out="a", **TINY)
    assert len(load_results("a").design.warnings) == 2
    page = write_report("a").read_text("utf-8")
    assert "thinner than a cell" in page
    assert "refused every step" in page


def test_what_is_silenced_is_not_kept():
    with recorded_warnings() as kept, silenced():
        logging.getLogger("dispersal_lab").warning("again")
    assert not kept


def test_unused_columns_are_named_briefly_and_once(caplog):
    sites = saved("x,y,c1,c2,c3,c4,c5,c6,c7\n2,2,a,a,a,a,a,a,a")
    scenarios = {"a": {"winter": 3}, "b": {"winter": 4}}
    found = run_comparison(
        sites=sites, size=9, map="good", replicates=1, scenarios=scenarios, **TINY
    )
    assert caplog.text.count("'c4', and 3 more.") == 1
    assert not found.design.warnings


def test_paint_over_a_site_is_blamed_on_the_paint():
    wall = (box(500_000, 5_200_000, 500_600, 5_201_000), "barrier")
    with pytest.raises(InputError, match="paint turns into a barrier"):
        run(landscape=tiff(), cell_size=200, site_coordinates="500300,5200500", paint=wall, **TINY)
