"""Where the real track is hidden among the simulated ones."""

from dispersal_lab.storage.design import Design

TITLE = "Which track is real?"


def real_place(design: Design, simulated: int) -> int:
    """The hash of the tracks decides, so the place is the same in every report."""
    return int(design.settings["observed_tracks"], 16) % (simulated + 1)
