"""The routes that the page adds to Solara's server: its modules, and its requests.

They are plain HTTP, so each request has its own time limit and can simply be sent again.
"""

import base64
import json
import logging
from typing import Any

import anyio
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route

from dispersal_lab.web.browser_files import browser_files
from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import MOST_UPLOAD_BYTES
from dispersal_lab.web.packs import Pack
from dispersal_lab.workers import usable_cores
from model.support.errors import InputError

PREFIX = "/lab"
_MOST_BYTES = 20_000
_MOST_AT_ONCE = 4
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")
_BOOKKEEPING = ("study", "table", "cancel", "board", "board_csv", "manage")
_log = logging.getLogger("dispersal_lab")


def lab_routes(classroom: Classroom) -> Mount:
    # A run holds some megabytes while it is made. Slow requests queue apart, and stall no run.
    quick = anyio.CapacityLimiter(min(usable_cores(), _MOST_AT_ONCE))
    slow, studies = anyio.CapacityLimiter(2), anyio.CapacityLimiter(2)

    async def module(request: Request) -> Response:
        name = request.path_params["name"]
        if (text := browser_files().get(name)) is None:
            return Response(status_code=404)
        kind = "text/css" if name.endswith(".css") else "text/javascript"
        return Response(text, media_type=kind, headers={"Cache-Control": "no-cache"})

    async def answer(request: Request) -> Response:
        name = request.path_params["name"]
        if not (handler := getattr(classroom, f"on_{name}", None)):
            return Response(status_code=404)
        try:
            asked = await _read(
                request, MOST_UPLOAD_BYTES * 4 // 3 * (name == "upload") + _MOST_BYTES
            )
            arguments = [asked | {"teacher": is_own_computer(request)}]
            if name == "upload":
                arguments.append([base64.b64decode(each) for each in asked["contents"]])
            is_slow = (
                name in ("upload", "score", "enter")
                or asked.get("token")
                or classroom.offer.engine == "mesa"
            )
            limiter = studies if name in _BOOKKEEPING else slow if is_slow else quick
            return await anyio.to_thread.run_sync(_response, handler, arguments, limiter=limiter)
        except InputError as error:
            return JSONResponse({"error": str(error), **getattr(error, "details", {})})
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception:
            _log.exception("The request %s failed.", name)
            return JSONResponse({"error": "That failed. The server’s console says why."})

    return Mount(
        PREFIX,
        routes=[Route("/browser/{name}", module), Route("/{name}", answer, methods=["POST"])],
    )


def is_own_computer(request: Request) -> bool:
    """Say whether a request comes straight from the computer that the server runs on."""
    if not request.client or any(name in request.headers for name in _PROXY_HEADERS):
        return False
    own, host = (request.scope.get("server") or [""])[0], request.url.hostname or ""
    # Under any other name, the page may be another site's that has been pointed here.
    is_local = request.client.host in (own, "127.0.0.1", "::1")
    return is_local and host in (own, "localhost", "127.0.0.1", "::1")


async def _read(request: Request, most_bytes: int) -> Any:
    # Another site's page cannot send this type without asking, and is not allowed when it asks.
    if request.headers.get("content-type") != "application/json":
        raise InputError("A request must be JSON.")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise InputError("That is more than the server takes at once.")
    try:
        asked = json.loads(body)
    except (ValueError, RecursionError):
        asked = None
    if not isinstance(asked, dict):
        raise InputError("A request must be a JSON object.")
    return asked


def _response(handler: Any, arguments: list[Any]) -> Response:
    reply = handler(*arguments)
    if not isinstance(reply, Pack):
        return JSONResponse(reply)
    headers = {"Content-Encoding": "gzip"}
    return Response(reply.encoded(), media_type="application/octet-stream", headers=headers)
