"""`dispersal serve` and `dispersal handout`."""

from argparse import Namespace
from contextlib import suppress

from dispersal_lab.settings import PORT
from dispersal_lab.storage.files import output_path


def serve(arguments: Namespace) -> None:
    port = PORT.read(arguments.port)
    from dispersal_lab.web import serving

    with suppress(KeyboardInterrupt):
        serving.serve(
            arguments.options,
            host=arguments.host,
            port=port,
            open_browser=not arguments.no_open,
            board=arguments.board,
        )


def handout(arguments: Namespace) -> None:
    path = output_path(arguments.out, "--out", (".html", ".htm"))
    from dispersal_lab.web.handout import write_handout
    from dispersal_lab.web.serving import offer_from

    runs = write_handout(offer_from(arguments.options), path)
    print(
        f"Saved {path}: {len(runs)} runs in {path.stat().st_size / 1e6:.1f} MB. "
        "Open it in a browser."
    )
