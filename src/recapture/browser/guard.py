"""Keeping out other web sites, and other accounts on this computer.

A page elsewhere can make a browser call this machine, but not under the app's name. Another account can use that name,
but has not seen the token.
"""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from recapture import languages
from recapture.messages import _, speaking

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline';"
    " frame-ancestors 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Tokens:
    """One is `printed`, and a cookie keeps it. The one that is `opened` serves once, since other accounts can see a
    browser's command line.
    """

    def __init__(self) -> None:
        self.printed, self.opened = secrets.token_hex(24), secrets.token_hex(24)

    def is_printed(self, token: str) -> bool:
        return secrets.compare_digest(token.encode(), self.printed.encode())

    def admits(self, token: str) -> bool:
        if secrets.compare_digest(token.encode(), self.opened.encode()):
            self.opened = secrets.token_hex(24)
            return True
        return self.is_printed(token)


class OwnUserOnly:
    def __init__(self, app: ASGIApp, port: int, tokens: Tokens) -> None:
        self.app, self.tokens = app, tokens
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
        # A browser keeps one set of cookies for all the ports of a host.
        self.cookie = f"recapture-{port}"

    def _is_from_own_page(self, request: HTTPConnection) -> bool:
        headers = request.headers
        host, origin = headers.get("host"), headers.get("origin")
        if host not in self.hosts or request.scope["type"] != "http":
            return False
        if request.scope["method"] not in ("GET", "HEAD"):
            return origin == f"http://{host}"
        foreign = (
            headers.get("sec-fetch-site") in ("cross-site", "same-site") and headers.get("sec-fetch-dest") != "document"
        )
        return origin in (None, f"http://{host}") and not foreign

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        if not self._is_from_own_page(request):
            return await PlainTextResponse(_("This app answers only its own pages."), 403)(scope, receive, send)
        arriving = self.tokens.admits(request.query_params.get("token", ""))
        if not arriving and not self.tokens.is_printed(request.cookies.get(self.cookie, "")):
            with speaking(language=languages.of_browser(request.headers.get("Accept-Language", ""))):
                problem = _(
                    "To come in, use the whole address that recapture printed in the window where it is running."
                )
            return await PlainTextResponse(problem, 403)(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if arriving:
                    headers["Set-Cookie"] = f"{self.cookie}={self.tokens.printed}; HttpOnly; SameSite=Strict; Path=/"
            await send(message)

        await self.app(scope, receive, send_with_headers)
