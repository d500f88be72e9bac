"""The classroom page: `python server.py`, or `solara run server.py`."""

import sys

# Solara, too, runs this file under the name __main__.
if __name__ == "__main__" and "solara.server.app" not in sys.modules:
    from dispersal_lab.cli import main

    raise SystemExit(main(["serve", *sys.argv[1:]]))

from dispersal_lab.web.page import Layout, Page
from dispersal_lab.web.serving import serve_under_solara

__all__ = ["Layout", "Page"]

serve_under_solara()
