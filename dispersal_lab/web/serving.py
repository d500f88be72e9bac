"""Starting the server, with everything that would call out turned off."""

import errno
import os
import socket
import threading
import warnings
import webbrowser
from typing import Any

import psutil

from dispersal_lab.web.offer import MOST_CELLS, Offer
from model.engines.running import replicate_totals, run_once
from model.setup import make_setup
from model.support.errors import InputError

offer = Offer()
"""What every tab is offered. Solara imports the page by name, so this is how it is passed."""


def configure_solara() -> None:
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # Development mode loads a frame from Solara's site.
    warnings.filterwarnings("ignore", "Cookies with samesite")  # It concerns embedding only.
    settings.theme.title = "Dispersal Lab"
    settings.theme.show_banner = False
    settings.theme.loader = "plain"
    settings.kernel.cull_timeout = "5m"  # for a tab that vanishes without saying goodbye


def warm_up() -> None:
    """Compile now, so that no class waits for it."""
    setup = make_setup({"strategy": list(offer.strategies), "animats": 1, "steps": 1})
    run_once(setup, 0)
    replicate_totals(setup, [0])


def serve(options: dict[str, Any], *, host: str, port: int, open_browser: bool) -> None:
    global offer
    with _listen(host, port) as listener:
        # Without this, each frame waits 40 ms for the last packet to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        setup = make_setup(options | {"strategy": ["all", options.get("strategy", "all")]})
        if setup.shape[0] * setup.shape[1] > MOST_CELLS:
            raise InputError(f"The page takes maps of up to {MOST_CELLS:,} cells. Raise --coarsen.")
        offer = Offer(setup.strategies, setup.habitat)
        warm_up()

        import uvicorn

        os.environ["SOLARA_APP"] = "dispersal_lab.web.page"
        configure_solara()
        from solara.server.starlette import app

        everywhere = host in ("0.0.0.0", "::")
        name = "localhost" if everywhere else f"[{host}]" if ":" in host else host
        address = f"http://{name}:{port}"
        print(f"Dispersal Lab is at {address}  (Ctrl-C stops it)")
        for own in _network_addresses() if everywhere else ():
            print(f"Others on this network can open http://{own}:{port}")
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        config = uvicorn.Config(
            app, log_level="error", ws_per_message_deflate=False, timeout_graceful_shutdown=2
        )
        uvicorn.Server(config).run([listener])


def _network_addresses() -> list[str]:
    found = (each for interface in psutil.net_if_addrs().values() for each in interface)
    addresses = [each.address for each in found if each.family == socket.AF_INET]
    return [address for address in addresses if not address.startswith(("127.", "169.254."))]


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(
                f"Port {port} is in use, or reserved. Try --port {port % 65_000 + 1}."
            ) from error
        raise InputError(
            f"This computer has no address {host}. Use --host 127.0.0.1, or 0.0.0.0 for a class."
        ) from error
