"""What every request and socket must pass. NiceGUI by itself accepts any Host and Origin."""

from hmac import compare_digest

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from calibrate.limits import MAX_FILE_BYTES

_FORM_BYTES = 100_000  # What a browser wraps round the files of an upload.
_WRONG_ADDRESS = "Open the whole address that 'calibrate app' printed. It is new at each start."


class Guard:
    """The token is the first part of every path. A cookie would go to every other port too."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self._token = app, token.encode()
        names = ("127.0.0.1", "localhost")
        self._hosts = [name if port == 80 else f"{name}:{port}" for name in names]
        # Vue compiles its templates in the browser, hence the two "unsafe".
        policy = (
            "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; object-src 'none'; "
            f"connect-src 'self' {' '.join(f'ws://{host}' for host in self._hosts)}; "
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        )
        self._headers = [
            (b"content-security-policy", policy.encode()),
            (b"referrer-policy", b"same-origin"),
            (b"x-content-type-options", b"nosniff"),
        ]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *self._headers]
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif (refusal := self._refusal(scope)) is None:
            # No proxy stands in front, and NiceGUI would build the page's links from these.
            own = [h for h in scope["headers"] if not h[0].startswith(b"x-forwarded-")]
            await self.app({**scope, "headers": own}, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await refusal(scope, receive, send_with_policy)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        hosts, origins = headers.getlist("host"), headers.getlist("origin")
        token = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        is_own_host = len(hosts) == 1 and hosts[0] in self._hosts
        if not is_own_host or any(origin != f"http://{hosts[0]}" for origin in origins):
            return PlainTextResponse(_WRONG_ADDRESS, 403)
        if not compare_digest(token, self._token):
            return PlainTextResponse(_WRONG_ADDRESS, 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > MAX_FILE_BYTES + _FORM_BYTES:
            return PlainTextResponse(f"The limit is {MAX_FILE_BYTES / 1e6:g} MB.", 413)
        return None
