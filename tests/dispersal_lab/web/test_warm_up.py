"""No student waits for the compiler: all is compiled before the server prints its address.

The check needs a new process, in which no other test has compiled anything. A kernel that is
loaded from the cache gains a signature too, so the cache need not be empty.
"""

import gc
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
from numba.core.dispatcher import Dispatcher

from dispersal_lab.web import serving
from dispersal_lab.web.classroom import Classroom
from helpers import ROOT, VALLEY, free_port, wait_until
from input_files import tiff

SMALL = {"animats": "3", "steps": "5"}
EVERY_TOOL = "g1-3.3_b0-4.4_m0-5.5_x0-1.1_f-2.0-2.6_r-6.0-6.6"
CHANGES = [
    {},
    {"rule": "chance < 0.5", "sites": "8,8;9,9", "rules": "kabanimat"},
    {"rule": "crowd > 0"},
    {"bite": "0.1", "strategy": "smart"},
    {"traps": "0.5", "dream_sd": "1", "sites": "8,8", "release_radius": "0"},
    {"rest": "0.2", "mistakes": "0.1", "home_range": "3", "risk": "0.1/0/0", "memory": "0"},
]
STUDIES = [
    ("experiment", {"vary": "winter", "values": "2", "replicates": "1"}),
    ("evolve", {"generations": "2", "replicates": "1", "traits": "dream+levy_mu"}),
]


def signatures():
    kernels = (each for each in gc.get_objects() if issubclass(type(each), Dispatcher))
    return {(each.__name__, str(types)) for each in kernels for types in each.signatures}


def own_maps(classroom):
    """Yield the start of a request for the teacher's map, and for each kind of upload."""
    own = {"settings": SMALL | {"map": "own"}}
    yield own
    values = np.random.default_rng(1).integers(1, 4, (24, 30)).astype(np.uint8)
    values[0, -1] = 9
    table = b"code,class,energy,risk\n1,bad,,\n2,medium,40,0.1\n3,good,,\n"
    geotiff = Path(tiff(values)).read_bytes()
    for names, contents, coarsen in (
        (["m.csv"], [b"1,2,3,3,2,2,2,2,2,2\n" * 10], "1"),
        (["m.tif", "classes.csv"], [geotiff, table], "1"),
        (["m.tif"], [geotiff], "2"),
    ):
        about = {"names": names, "classes": "", "coarsen": coarsen, "nodata": "9"}
        yield own | {"upload": classroom.on_upload(about, contents)["upload"]}


def watch(classroom, asked, changes):
    settings = asked["settings"] | changes
    classroom.on_story(asked | {"settings": settings, "animat": 0})
    painted = settings | {"painting": EVERY_TOOL}
    classroom.on_run(asked | {"settings": painted, "together": True})


def study(classroom, asked, changes):
    for view, choices in STUDIES:
        question = asked | {"settings": asked["settings"] | changes, "view": view}
        finish(classroom, question | {"choices": choices})


def finish(classroom, question):
    wait_until(lambda: classroom.on_study(question)["phase"] not in ("waiting", "running"))
    assert classroom.on_study(question)["phase"] == "finished"


def do_all_that_students_can(classroom):
    generated = {"settings": SMALL | {"size": "12"}}
    for changes in CHANGES:
        watch(classroom, generated, changes)
        study(classroom, generated, changes)
    for asked in own_maps(classroom):
        for changes in ({}, {"bite": "0.1"}, {"traps": "0.5", "sites": "8,8"}):
            watch(classroom, asked, changes)
        study(classroom, asked, {})
    classroom.on_land({"number": 1})
    for painting in ("", "g0-12.12"):
        classroom.on_corridor({"painting": painting})
    classroom.on_corridor_score({"painting": "g0-12.12"})
    classroom.on_score({"rule": "age > 5"})


def serve_and_look_for_late_kernels():
    """Start a server as usual. When it would begin to answer, be its students."""
    when_printed = []

    def note_signatures(text="", **_):
        if "http://" in text and not when_printed:
            when_printed.append(signatures())

    with mock.patch("builtins.print", note_signatures), mock.patch("uvicorn.Server.run"):
        serving.serve({}, host="127.0.0.1", port=free_port(), open_browser=False)
    do_all_that_students_can(Classroom(serving.offer_from(VALLEY)))
    assert "live" in dict(when_printed[0]), "the kernels are found"
    late = signatures() - when_printed[0]
    assert not late, late


def test_nothing_is_left_to_compile_when_the_address_is_printed():
    paths = filter(None, [str(ROOT / "tests"), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    subprocess.run([sys.executable, __file__], env=environment, check=True)


if __name__ == "__main__":
    serve_and_look_for_late_kernels()
