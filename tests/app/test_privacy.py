"""The page is the user's own. Every request here goes to the server that the fixture started."""

from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from browsing import open_tab, settle, upload

from calibrate.limits import MAX_FILE_BYTES

pytestmark = pytest.mark.browser
expect = pytest.importorskip("playwright.sync_api").expect

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
UPGRADE["Sec-WebSocket-Key"] = "MDEyMzQ1Njc4OWFiY2RlZg=="
ROUTES = {"page": ("", {}, 200), "polling": (SOCKET + "polling", {}, 200)}
ROUTES["socket"] = (SOCKET + "websocket", UPGRADE, 101)


def answer(address, path, headers, method="GET"):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=60)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse()
    finally:
        connection.close()


@pytest.mark.parametrize(("route", "usual", "accepted"), ROUTES.values(), ids=ROUTES)
def test_it_needs_its_token_its_host_and_its_origin(address, route, usual, accepted):
    own = urlsplit(address)
    origin = {"Origin": f"http://{own.netloc}"}
    assert answer(address, own.path + route, usual | origin).status == accepted
    for path in ("/", own.path[:-2] + "/", own.path[:-1] + "x/", "/%C3%A9/"):
        assert answer(address, path + route, usual | origin).status == 403
    other = f"other.invalid:{own.port}"
    wrong = [{"Host": other}, {"Host": other, "Origin": f"http://{other}"}]
    wrong += [
        {"Origin": o} for o in (f"http://{other}", "null", f"http://127.0.0.1:{own.port + 1}")
    ]
    for headers in wrong:
        assert answer(address, own.path + route, usual | headers).status == 403


def test_it_listens_on_loopback_alone_and_leaves_no_file(address, server_folder):
    # Found by its port: on Windows the server is a grandchild, and Wine names no socket's process.
    listening = [one.laddr for one in psutil.net_connections("tcp") if one.status == "LISTEN"]
    assert [ip for ip, port in listening if port == urlsplit(address).port] == ["127.0.0.1"]
    assert not any(server_folder.iterdir())


def test_the_server_refuses_a_large_upload_before_reading_it(address):
    path = urlsplit(address).path + "_nicegui/client/1/upload/1"
    assert answer(address, path, {"Content-Length": str(2 * MAX_FILE_BYTES)}, "POST").status == 413
    assert answer(address, path, {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_the_browser_is_told_to_load_nothing_from_elsewhere(address):
    policy = answer(address, urlsplit(address).path, {}).headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy and "frame-ancestors 'none'" in policy


def test_uploads_and_a_users_text(page, tmp_path):
    large, sites, study = tmp_path / "large.toml", tmp_path / "sites.csv", tmp_path / "own.toml"
    with large.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    upload(page, large)
    expect(page.get_by_text("Files may have 50 MB in all")).to_be_visible()
    page.get_by_role("button", name="Close").click()

    markup = '<img id=made src=x onerror="window.ran=1">{{ 6*7 }}'
    quoted = markup.replace('"', '""')
    sites.write_text(f'name,weight\n"{quoted}",1\nplain,2\n')
    study.write_text(
        f"code = 'piles'\ntitle = '{markup}'\n[cases]\nsite = '{sites}'\n[labels]\nphi = '{markup}'"
    )
    upload(page, study)
    expect(page.get_by_role("alert").filter(has_text="'sites.csv' is needed too")).to_be_visible()
    upload(page, sites)
    expect(page.get_by_text(f"φ ({markup})")).to_be_visible()
    page.get_by_role("button", name="Lowest case").click()
    expect(page.get_by_label("Case", exact=True)).to_contain_text(markup)
    page.evaluate(
        "getElement(document.querySelector('.dots')).chart"
        ".dispatchAction({type: 'showTip', seriesIndex: 0, dataIndex: 0})"
    )
    page.get_by_role("button", name="Pin").click()
    for name in ("Weights", "Compare", "Report"):
        open_tab(page, name)
    settle(page)
    expect(page.locator(".q-table").get_by_text(markup).first).to_be_visible()
    assert page.locator("#made").count() == 0 and page.evaluate("window.ran") is None
