"""Starting the server, with everything that would call out turned off."""

import errno
import ipaddress
import os
import socket
import sys
import threading
import webbrowser
from functools import cache
from typing import Any

from dispersal_lab.settings import PORT
from dispersal_lab.web.addresses import class_addresses, own_address
from dispersal_lab.web.board import Board
from dispersal_lab.web.board_file import BoardFile, open_board_file
from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import MOST_CELLS, Offer
from dispersal_lab.web.teacher import Teacher
from dispersal_lab.web.warm_up import warm_up
from model.options import make_setup
from model.parameters import ENGINE
from model.support.errors import InputError

_GETTING_READY = "Getting ready. The first time, this can take a minute or two."


def configure_solara() -> None:
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # Development mode loads a frame from Solara's site.
    settings.kernel.cull_timeout = "1m"  # for a tab that vanishes without saying goodbye


def offer_from(options: dict[str, Any]) -> Offer:
    """Return what the options of `serve` or `handout` add to the paper's maps and strategies."""
    options = dict(options)
    engine = ENGINE.read(options.pop("engine", ENGINE.default))
    setup = make_setup(options | {"strategy": ["all", options.get("strategy", "all")]})
    if setup.shape[0] * setup.shape[1] > MOST_CELLS:
        raise InputError(f"The page takes maps of up to {MOST_CELLS:,} cells. Raise --coarsen.")
    return Offer(setup.strategies, setup.habitat, engine)


def open_classroom(classroom: Classroom, teacher: Teacher) -> None:
    """Add the page's routes to Solara's server, and compile now, so that no class waits for it."""
    from solara.server.starlette import app, root

    from dispersal_lab.web.routes import lab_routes

    *requests, page = lab_routes(classroom, teacher)
    replaced = (root.__name__, *(each.name for each in (*requests, page)))
    others = [each for each in app.router.routes if getattr(each, "name", "") not in replaced]
    app.router.routes[:] = [*requests, *others, page]
    warm_up()


@cache  # Solara may run server.py more than once.
def serve_under_solara() -> None:
    """Open the classroom in a server that `solara run` has started."""
    import click

    command = click.get_current_context(silent=True)
    given = command.params if command else {}
    host, port = given.get("host") or "localhost", given.get("port") or PORT.default
    print(_GETTING_READY, flush=True)
    configure_solara()
    file = open_board_file(None, port)
    teacher = Teacher(file.path)
    open_classroom(Classroom(Offer(), class_addresses(host, port), Board(file)), teacher)
    _tell_teacher(teacher.link(own_address(host, port)), file)


def _tell_teacher(link: str, file: BoardFile) -> None:
    print(f"The board is kept in {file.path}")
    print(f"The teacher's link, which is not for the class: {link}", flush=True)


def serve(
    options: dict[str, Any], *, host: str, port: int, open_browser: bool, board: str | None = None
) -> None:
    with _listen(host, port) as listener:
        # Without this, each reply waits 40 ms for the last packet to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        print(_GETTING_READY, flush=True)
        offer, file = offer_from(options), open_board_file(board, port)
        everywhere = ipaddress.ip_address(bound := listener.getsockname()[0]).is_unspecified
        host = bound if everywhere else host  # It has several spellings.
        address, shared = own_address(host, port), class_addresses(host, port)

        import segno
        import uvicorn

        os.environ["SOLARA_APP"] = "dispersal_lab.web.page"
        configure_solara()
        classroom, teacher = Classroom(offer, shared, Board(file)), Teacher(file.path)
        open_classroom(classroom, teacher)
        from solara.server.starlette import app

        print(f"Dispersal Lab is at {address}  (Ctrl-C stops it)")
        for each in shared:
            print(f"Others on this network can open {each}")
        if shared:
            print("For the projector, press Join on the page.")
            if (sys.stdout.encoding or "").lower().startswith("utf"):
                segno.make(shared[0], micro=False).terminal(compact=True)
        _tell_teacher(link := teacher.link(address), file)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
        config = uvicorn.Config(
            app, log_level="error", ws_per_message_deflate=False, timeout_graceful_shutdown=2
        )
        try:
            uvicorn.Server(config).run([listener])
        finally:
            classroom.queue.close()
            file.release()


def _listen(host: str, port: int) -> socket.socket:
    is_ipv6 = ":" in host
    try:
        return socket.create_server(
            (host, port),
            family=socket.AF_INET6 if is_ipv6 else socket.AF_INET,
            dualstack_ipv6=is_ipv6 and socket.has_dualstack_ipv6(),  # Then :: serves IPv4 too.
        )
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(
                f"Port {port} is in use, or reserved. Try --port {port % 65_000 + 1}."
            ) from error
        raise InputError(
            f"This computer has no address {host}. Use --host 127.0.0.1, or 0.0.0.0 for a class."
        ) from error
