"""The app's addresses. The server keeps nothing about a tab: each request says all that its answer needs."""

import json
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response, StreamingResponse
from starlette.routing import Route

from recapture import languages, limits
from recapture.browser import pages
from recapture.browser.desk import Desk
from recapture.browser.front import Pages
from recapture.browser.keeping.store import StorageError
from recapture.browser.working.pool import UNEXPECTED, Pool
from recapture.errors import InputError
from recapture.messages import SOURCE_LANGUAGE, _, speaking, voice

UPLOAD_BYTES = 25_000_000
_STATIC = Path(__file__).with_name("static")
# Windows takes these from its registry, where they are often wrong.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}

_Endpoint = Callable[[Request], Awaitable[Response]]


def _json(reply: Any, status: int = 200) -> Response:
    """In ASCII, which can carry whatever was typed."""
    return Response(json.dumps(reply), status, media_type="application/json")


async def _body(request: Request) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        limits.require(
            len(body), UPLOAD_BYTES, _("Bytes in the file"), _("Use the command line for a file this large.")
        )
    return bytes(body)


def _language(request: Request) -> str:
    """The one last chosen on a page, or else that which the app was given, or else the browser's."""
    wanted = languages.known(request.cookies.get(pages.LANGUAGE_COOKIE)) or request.app.state.language
    return wanted or languages.of_browser(request.headers.get("Accept-Language", "")) or SOURCE_LANGUAGE


def _route(path: str, endpoint: _Endpoint, method: str = "POST") -> Route:
    async def in_the_apps_words(request: Request) -> Response:
        with speaking(language=_language(request), front=Pages()):
            try:
                return await endpoint(request)
            except ClientDisconnect:
                return _json({}, 400)
            except StorageError as error:
                # The page keeps what was typed, and tries again.
                return _json({"message": str(error)}, 503)
            except InputError as error:
                return _json({"message": str(error)})
            except Exception:
                logging.getLogger("recapture.browser").exception("Unexpected error")
                return _json({"message": _(UNEXPECTED)}, 500)

    return Route(path, in_the_apps_words, methods=[method])


def create_app(desk: Desk, language: str | None = None) -> Starlette:
    pool, files = Pool(desk.store.folder), {path.name: path for path in _STATIC.iterdir()}

    async def shell(request: Request) -> Response:
        return HTMLResponse(pages.render("shell.html", most_bytes=UPLOAD_BYTES))

    async def static(request: Request) -> Response:
        if path := files.get(request.path_params["name"]):
            return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])
        return Response(status_code=404)

    async def page(request: Request) -> Response:
        return _json(await run_in_threadpool(desk.answer, json.loads(await _body(request))))

    async def file(request: Request) -> Response:
        name, *place = (request.query_params.get(own, "") for own in ("name", "command", "study", "table"))
        return _json(await run_in_threadpool(desk.receive_file, name, await _body(request), *place))

    async def step(request: Request) -> Response:
        return _json({"step": await run_in_threadpool(desk.store.step_of, request.query_params.get("study", ""))})

    async def work(request: Request) -> Response:
        job = {**json.loads(await _body(request)), "language": voice().language}
        return StreamingResponse(pool.messages(job), media_type="application/x-ndjson")

    @asynccontextmanager
    async def with_workers(app: Starlette) -> AsyncIterator[None]:
        pool.keep_one_spare()
        try:
            yield
        finally:
            pool.close()

    reading = [_route("/", shell, "GET"), _route("/static/{name}", static, "GET"), _route("/step", step, "GET")]
    app = Starlette(
        routes=[*reading, _route("/page", page), _route("/file", file), _route("/work", work)], lifespan=with_workers
    )
    app.state.language = language
    return app
