"""The classroom page: `python server.py`, or `solara run server.py`."""

import sys

# Solara, too, runs this file under the name __main__.
if __name__ == "__main__" and "solara.server.app" not in sys.modules:
    from dispersal_lab.cli import main

    raise SystemExit(main(["serve", *sys.argv[1:]]))

from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.page import Layout, Page
from dispersal_lab.web.serving import configure_solara, open_classroom

__all__ = ["Layout", "Page"]

configure_solara()
open_classroom(Classroom(Offer()))
