"""Starting the server, with everything that would call out turned off."""

import errno
import ipaddress
import os
import socket
import sys
import threading
import warnings
import webbrowser
from typing import Any

import psutil

from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import MOST_CELLS, Offer
from dispersal_lab.web.student_rules import student_strategy
from model.engines.running import replicate_totals, run_once
from model.parameters import ENGINE
from model.setup import make_setup
from model.support.errors import InputError


def configure_solara() -> None:
    from solara.server import settings

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # Development mode loads a frame from Solara's site.
    warnings.filterwarnings("ignore", "Cookies with samesite")  # It concerns embedding only.
    settings.theme.title = "Dispersal Lab"
    settings.theme.show_banner = False
    settings.theme.loader = "plain"
    settings.kernel.cull_timeout = "1m"  # for a tab that vanishes without saying goodbye


def offer_from(options: dict[str, Any]) -> Offer:
    """Return what the options of `serve` or `handout` add to the paper's maps and strategies."""
    options = dict(options)
    engine = ENGINE.read(options.pop("engine", ENGINE.default))
    setup = make_setup(options | {"strategy": ["all", options.get("strategy", "all")]})
    if setup.shape[0] * setup.shape[1] > MOST_CELLS:
        raise InputError(f"The page takes maps of up to {MOST_CELLS:,} cells. Raise --coarsen.")
    return Offer(setup.strategies, setup.habitat, engine)


def open_classroom(classroom: Classroom) -> None:
    """Add the page's routes to Solara's server, and compile now, so that no class waits for it."""
    from solara.server.starlette import app

    from dispersal_lab.web.routes import PREFIX, lab_routes

    others = [each for each in app.router.routes if getattr(each, "path", "") != PREFIX]
    app.router.routes[:] = [lab_routes(classroom), *others]
    setup = make_setup({"animats": 1, "steps": 1})
    run_once(setup, 0, events=True)
    replicate_totals(setup, [0])
    replicate_totals(setup.only(student_strategy("chance < 0.5")), [0])
    replicate_totals(setup.varied(traps=0.5), [0])


def serve(options: dict[str, Any], *, host: str, port: int, open_browser: bool) -> None:
    with _listen(host, port) as listener:
        # Without this, each reply waits 40 ms for the last packet to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        offer = offer_from(options)
        everywhere = ipaddress.ip_address(bound := listener.getsockname()[0]).is_unspecified
        host = bound if everywhere else host  # It has several spellings.
        name = "localhost" if everywhere else f"[{host}]" if ":" in host else host
        address, shared = f"http://{name}:{port}", class_addresses(host, port)

        import segno
        import uvicorn

        os.environ["SOLARA_APP"] = "dispersal_lab.web.page"
        configure_solara()
        open_classroom(classroom := Classroom(offer, shared))
        from solara.server.starlette import app

        print(f"Dispersal Lab is at {address}  (Ctrl-C stops it)")
        for each in shared:
            print(f"Others on this network can open {each}")
        if shared:
            print("For the projector, press Join on the page.")
            if (sys.stdout.encoding or "").lower().startswith("utf"):
                segno.make(shared[0], micro=False).terminal(compact=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        config = uvicorn.Config(
            app, log_level="error", ws_per_message_deflate=False, timeout_graceful_shutdown=2
        )
        try:
            uvicorn.Server(config).run([listener])
        finally:
            classroom.queue.close()


def class_addresses(host: str, port: int) -> tuple[str, ...]:
    """Return where other computers can reach a server that listens on `host`."""
    if host in ("0.0.0.0", "::"):
        has_ipv4 = host == "0.0.0.0" or socket.has_dualstack_ipv6()
        names = _network_addresses(socket.AF_INET) if has_ipv4 else []
        if host == "::" and not names:
            names = [f"[{each}]" for each in _network_addresses(socket.AF_INET6)]
        return tuple(f"http://{each}:{port}" for each in names)
    if host in ("localhost", "::1") or host.startswith("127."):
        return ()
    return (f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}",)


def _network_addresses(family: int) -> list[str]:
    found = (each for interface in psutil.net_if_addrs().values() for each in interface)
    addresses = [ipaddress.ip_address(each.address) for each in found if each.family == family]
    return [str(each) for each in addresses if not (each.is_loopback or each.is_link_local)]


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
