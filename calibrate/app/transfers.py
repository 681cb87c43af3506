"""Files in and out: uploads within the size limit, and downloads of what the commands write."""

import asyncio
import re
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from nicegui import events, ui

from calibrate.app.blocks import button
from calibrate.app.jobs import Job, explained
from calibrate.app.view import View
from calibrate.files.handed import Files
from calibrate.limits import MAX_FILE_BYTES

_TOO_LARGE = f"Files may have {MAX_FILE_BYTES / 1e6:g} MB in all. Remove what is not needed."


def tell(text: str, *, is_error: bool = False) -> None:
    """A passing message. An error stays until it is closed."""
    if is_error:
        ui.notify(
            f"Error: {text}", type="negative", timeout=0, close_button="Close", multi_line=True
        )
    else:
        ui.notify(text)


def drop_zone(view: View, label: str, take: Callable[[Files], object] | None = None) -> None:
    """A button that opens files, which may also be dropped anywhere on the page.

    By default they replace `inputs["files"]`, and the answers about the earlier ones are dropped.
    """

    def deliver(files: Files) -> None:
        if take:
            take(files)
        else:
            view.change(f"open {', '.join(files)}", files=files, answers={})

    async def uploaded(event: events.MultiUploadEventArguments) -> None:
        if sum(file.size() for file in event.files) > MAX_FILE_BYTES:
            tell(_TOO_LARGE, is_error=True)
        else:
            deliver({file.name: await file.read() for file in event.files})

    with ui.element().classes("drop"):
        upload = ui.upload(
            multiple=True,
            auto_upload=True,
            max_total_size=MAX_FILE_BYTES,
            on_multi_upload=uploaded,
            on_rejected=lambda: tell(_TOO_LARGE, is_error=True),
        )
        upload.on("failed", lambda: tell("the file could not be read.", is_error=True), args=[])
        uploader = f"getElement({upload.id}).$refs.qRef"
        # Not from the server, where it would cut off the reply, and so make the upload fail.
        upload.on("finish", js_handler=f"() => {uploader}.reset()")
        picker = ui.button(label, icon="upload_file").props("no-caps dense no-wrap outline")
        # A browser opens its file dialog only within the click itself.
        picker.on("click", js_handler=f"() => {uploader}.pickFiles()")
    if waiting := view.work.inbox:
        view.work.inbox = {}
        deliver(waiting)


def download(
    view: View,
    label: str,
    name: Callable[[], str] | str,
    write: Callable[[Path], object],
    job: Job[Any] | None = None,
) -> ui.button:
    """A button for the file that `write(path)` makes, in a thread. Several come as one .zip.

    It is off while the result of `job` is missing or out of date.
    """

    async def clicked() -> None:
        made.props("loading")
        try:
            await send(name() if callable(name) else name, write)
        finally:
            made.props(remove="loading")

    made = button(label, clicked, main=True).props("icon=download")
    if job:
        view.watch(lambda: job.fresh and job.value is not None, made.set_enabled)
    return made


async def send(name: str, write: Callable[[Path], object]) -> None:
    client = ui.context.client
    try:
        name, content = await asyncio.to_thread(_written, name, write)
    except Exception as error:
        with client:
            tell(str(explained(error)), is_error=True)
    else:
        client.download(content, name)


def _written(name: str, write: Callable[[Path], object]) -> tuple[str, bytes]:
    name = re.sub(r"[^\w .()-]", "_", name)[-120:]
    with TemporaryDirectory(prefix="calibrate-") as folder:
        write(Path(folder, name))
        files = sorted(Path(folder).iterdir())
        if len(files) == 1:
            return files[0].name, files[0].read_bytes()
        packed = BytesIO()
        with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, file.name)
        return f"{Path(name).stem}.zip", packed.getvalue()
