"""The page as a user meets it: `calibrate app` in a process of its own, and real Chromium."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync", "--no-first-run"]
PATIENCE_MS = 120_000


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def served(*words, folder=None, log=None):
    """The address of a page that runs until the block ends."""
    command = [sys.executable, "-m", "calibrate", "app", "--no-browser", *map(str, words)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=log) as process:
        try:
            address = process.stdout.readline().decode().strip()
            assert address.startswith("http://127.0.0.1:")
            yield address
        finally:
            process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


def settle(page):
    """Wait until what was typed has been sent, and no job is running."""
    for _ in range(2):
        page.wait_for_timeout(350)
        page.wait_for_function(
            "document.querySelector('main *') && !document.querySelector('.working')"
        )


def open_tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).first.click()


def upload(page, *paths):
    page.locator(".drop input[type=file]").first.set_input_files(paths)


def downloaded(page, label, folder):
    """The file that the button of this label gives."""
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def table_rows(page, title):
    """The cells of the table with this title, as text."""
    rows = page.locator(f'.q-table__container[aria-label="{title}"] tbody tr')
    rows.first.wait_for()
    return [[cell.strip() for cell in row.locator("td").all_inner_texts()] for row in rows.all()]
