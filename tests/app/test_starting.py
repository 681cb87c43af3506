import re
import socket
import subprocess
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from calibrate.app.opening import opening

ROOT = Path(__file__).parents[2]


def test_the_other_commands_do_not_load_the_page():
    code = "import sys, calibrate.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "calibrate.cli.page" in loaded
    assert not [name for name in loaded if name.startswith(("nicegui", "calibrate.app", "numpy"))]


@pytest.mark.parametrize(
    ("file", "view"),
    [
        ("examples/studies/steel_turkstra.toml", "calibrate"),
        ("tests/release/saved/1.0.0/report.xlsx", "calibrate"),
        ("tests/release/saved/1.0.0/problem.xlsx", "analyse"),
        ("tests/release/saved/1.0.0/members.xlsx", "member"),
        ("examples/members/floor.csv", "member"),
        ("examples/data/simulated_yield.csv", "fit"),
        ("examples/data/simulated_bearings.csv", "fit"),
    ],
)
def test_a_file_opens_in_its_view(file, view):
    first = opening(str(ROOT / file))
    assert (first.view, first.files) == (view, {Path(file).name: (ROOT / file).read_bytes()})


def test_a_study_brings_the_case_files_beside_it(tmp_path):
    study, sites = tmp_path / "own.toml", tmp_path / "sites.csv"
    study.write_text("code = 'piles'\n[cases]\nsite = 'sites.csv'")
    assert list(opening(str(study)).files) == ["own.toml"]  # The page asks for the other.
    sites.write_text("name,weight\nnorth,1\nsouth,2\n")
    assert opening(str(study)).files == {file.name: file.read_bytes() for file in (study, sites)}


def test_a_missing_file_or_a_port_in_use_is_an_error(command):
    outcome = command("app", "absent.toml", "--no-browser")
    assert (outcome.status, "no such file" in outcome.err) == (2, True)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = command("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (outcome.status, "Leave out --port" in outcome.err) == (2, True)


def test_the_windows_file_has_what_cmd_needs():
    """It misreads labels after a bare line feed, and text that is not ASCII."""
    text = (ROOT / "start-calibrate.cmd").read_bytes().decode("ascii")
    assert text.count("\n") == text.count("\r\n") > 0
    assert set(re.findall(r"goto (\w+)", text)) == set(re.findall(r"^:(\w+)", text, re.MULTILINE))


@pytest.mark.slow
def test_a_tab_that_is_closed_while_it_loads_is_no_fault():
    code = (
        "from calibrate.app import frame, server; frame._SECONDS_TO_CONNECT = 1;"
        "server.serve('piles', 0, False, lambda address: print(address, flush=True))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as server:
        try:
            address = urlsplit(server.stdout.readline().strip())
            for _ in range(2):  # The second reply shows that the server has got past the wait.
                with closing(HTTPConnection(address.netloc)) as connection:
                    connection.request("GET", address.path)
                    assert connection.getresponse().status == 200
                time.sleep(2)
        finally:
            server.kill()
        assert "Traceback" not in server.stderr.read()
