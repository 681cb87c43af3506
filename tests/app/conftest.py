import pytest
from browsing import PATIENCE_MS, QUIET, chromium_path, served


@pytest.fixture(scope="session")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("log") / "server.txt"


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def address(server_folder, server_log):
    with server_log.open("wb") as log, served(folder=server_folder, log=log) as found:
        yield found


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if chromium_path() is None:
        pytest.skip("Chromium is not installed. Put it on PATH, or set CHROMIUM.")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)


@pytest.fixture
def context(browser, address, server_log):
    """Any console error, request to another computer or traceback of the server fails the test."""
    faults, logged = [], server_log.stat().st_size

    def note_request(url):
        if not url.removeprefix("blob:").startswith(
            ("http://127.0.0.1:", "ws://127.0.0.1:", "data:")
        ):
            faults.append(url)

    made = browser.new_context(viewport={"width": 1366, "height": 768})
    made.set_default_timeout(PATIENCE_MS)
    made.on("console", lambda said: said.type == "error" and faults.append(said.text))
    made.on("weberror", lambda raised: faults.append(str(raised.error)))
    made.on("request", lambda request: note_request(request.url))
    made.on("page", lambda page: page.on("websocket", lambda socket: note_request(socket.url)))
    yield made
    made.close()
    assert faults == []
    assert "Traceback" not in server_log.read_bytes()[logged:].decode(errors="replace")


@pytest.fixture
def page(context, address):
    """A new browser tab on the page."""
    tab = context.new_page()
    tab.goto(address)
    return tab
