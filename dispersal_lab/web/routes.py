"""The routes that the page adds to Solara's server: itself, its modules, and its requests.

They are plain HTTP, so each request has its own time limit and can simply be sent again.
"""

import base64
import json
import logging
from typing import Any
from urllib.parse import urlencode

import anyio
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from dispersal_lab.web.browser_files import browser_files
from dispersal_lab.web.classroom import Classroom
from dispersal_lab.web.controls import MOST_UPLOAD_BYTES
from dispersal_lab.web.packs import Pack
from dispersal_lab.web.page import HTML
from dispersal_lab.web.teacher import Teacher
from dispersal_lab.workers import usable_cores
from model.support.errors import InputError

_MOST_BYTES = 20_000
_MOST_FOR_UPLOAD = _MOST_BYTES + MOST_UPLOAD_BYTES * 4 // 3  # in base 64
_MOST_AT_ONCE = 4
_BOOKKEEPING = ("study", "table", "cancel", "board", "board_csv", "manage")
_SLOW = ("upload", "score", "enter", "painting", "corridor_score", "corridor_examples")
_log = logging.getLogger("dispersal_lab")


def lab_routes(classroom: Classroom, teacher: Teacher) -> list[Route]:
    """Each route answers under any prefix too, since a proxy may leave its own in the path."""
    # A run holds some megabytes while it is made. Slow requests queue apart, and stall no run.
    quick = anyio.CapacityLimiter(min(usable_cores(), _MOST_AT_ONCE))
    slow, studies = anyio.CapacityLimiter(2), anyio.CapacityLimiter(2)

    async def page(request: Request) -> Response:
        path, query = request.path_params["path"], request.query_params
        if "." in path.rpartition("/")[2]:  # a file, such as favicon.ico
            return Response(status_code=404)
        headers = {"Cache-Control": "no-store"}
        if "token" not in query:
            return HTMLResponse(HTML, headers=headers)
        # After a redirect, the secret is neither in the address bar nor behind the Back button.
        rest = [(name, value) for name, value in query.multi_items() if name != "token"]
        if cookie := teacher.cookie_for(query["token"], is_https=request.url.scheme == "https"):
            headers["Set-Cookie"] = cookie
        elif not teacher.holds(request.cookies):
            rest.append(("link", "old"))  # The page then says why it is the students' page.
        headers["Location"] = f"?{urlencode(rest)}"
        return Response(status_code=303, headers=headers)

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
            asked = await _read(request, _MOST_FOR_UPLOAD if name == "upload" else _MOST_BYTES)
            arguments = [asked | {"teacher": teacher.holds(request.cookies)}]
            if name == "upload":
                arguments.append([base64.b64decode(each) for each in asked["contents"]])
            is_slow = name in _SLOW or asked.get("token") or classroom.offer.engine == "mesa"
            limiter = studies if name in _BOOKKEEPING else slow if is_slow else quick
            return await anyio.to_thread.run_sync(_response, handler, arguments, limiter=limiter)
        except InputError as error:
            return JSONResponse({"error": str(error), **getattr(error, "details", {})})
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception:
            _log.exception("The request %s failed.", name)
            return JSONResponse({"error": "That failed. The server’s console says why."})

    routes = []
    for prefix in ("", "/{prefix:path}"):
        routes.append(Route(prefix + "/lab/browser/{name}", module))
        routes.append(Route(prefix + "/lab/{name}", answer, methods=["POST"]))
    return [*routes, Route("/{path:path}", page)]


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
