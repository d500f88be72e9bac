"""Doing a little of all that a student can ask for, so that no student waits for the compiler."""

from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import Offer
from model.engines.running import replicate_totals

_TINY = {"animats": "1", "steps": "1"}
_PAINTING = "g1-5.5_f-1.1-3.3_r-5.1-5.9"


def warm_up() -> None:
    """Numba compiles a kernel for each set of types. test_warm_up.py checks that none is left."""
    classroom = Classroom(Offer())
    for settings in ({}, {"rule": "chance < 0.5"}, {"traps": "0.5"}, {"bite": "0.1"}):
        classroom.on_run({"settings": _TINY | settings | {"painting": _PAINTING}})
        replicate_totals(Offer().setup_of(_TINY | settings)[0], [0])
    classroom.on_corridor({"painting": ""})
