"""Start the page on this computer alone, and serve it until Ctrl+C."""

import gc
import os
import secrets
import socket
import sys
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from tempfile import TemporaryDirectory
from threading import Thread

from calibrate.app.opening import Opening, opening
from calibrate.errors import InputError
from calibrate.files import handed

_LOOPBACK = "127.0.0.1"
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" '
    'rx="6" fill="#17456b"/><text x="16" y="23" font-size="24" font-family="serif" fill="#fff" '
    'text-anchor="middle">β</text></svg>'
)


def serve(file: str | None, port: int, browser: bool, ready: Callable[[str], None]) -> None:
    """`ready` is called with the page's address. Port 0 is any free one."""
    first = opening(file)
    with _listener(port) as listener, TemporaryDirectory(prefix="calibrate-") as empty:
        handed.close_disk()
        # NiceGUI would take settings from these, and read its storage from the current folder.
        for name in [name for name in os.environ if name.startswith(("NICEGUI_", "OTEL_"))]:
            del os.environ[name]
        os.environ["NICEGUI_STORAGE_PATH"] = empty
        token = secrets.token_urlsafe(24)
        address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/{token}/"
        if browser:  # It starts while we do, and its request waits in the queue.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            _run(listener, token, first, lambda: ready(address))


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        message = f"port {port} cannot be used ({error.strerror}). Leave out --port."
        raise InputError(message) from None


def _run(listener: socket.socket, token: str, first: Opening, ready: Callable[[], None]) -> None:
    import uvicorn
    from fastapi import FastAPI
    from nicegui import ui

    from calibrate.app import frame
    from calibrate.app.guard import Guard

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        ready()
        frame.prepare(first)
        gc.freeze()  # Later collections then skip all that was imported, and make no slider wait.
        gc.set_threshold(50_000)
        yield

    sys.setswitchinterval(0.001)  # The page stays quick while a thread calibrates.
    site = FastAPI(openapi_url=None, lifespan=lifespan)
    ui.run_with(
        site,
        mount_path=f"/{token}",
        title="calibrate",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=30,
        message_history_length=100,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    settings = uvicorn.Config(
        Guard(site, listener.getsockname()[1], token),
        log_level="warning",
        proxy_headers=False,
        server_header=False,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(settings).run([listener])
