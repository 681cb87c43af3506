"""What the page opens on: the Eurocode, or the FILE of `calibrate app FILE`."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from calibrate.errors import InputError
from calibrate.files.handed import Files


@dataclass(frozen=True)
class Opening:
    view: str = "calibrate"
    code: str = "en1990"
    files: Files = field(default_factory=dict)
    """FILE, and a study's case files. They reach the view as if they had been dropped on it."""


def opening(file: str | None) -> Opening:
    if file is None:
        return Opening()
    from calibrate.files.library import codes_folder
    from calibrate.files.reading import read_bytes
    from calibrate.files.studies.study_file import find_study, read_study

    path = find_study(file)
    if path.parent == codes_folder():
        return Opening(code=path.stem)
    files, view = {path.name: read_bytes(path)}, _view_for(path)
    if view == "calibrate":
        with suppress(InputError):  # The page shows the mistake, and asks for what is missing.
            own = (one for one in read_study(path).inputs if one.parent != codes_folder())
            files = {one.name: read_bytes(one) for one in own}
    return Opening(view, files=files)


def _view_for(path: Path) -> str:
    from calibrate.files.members.member_list import holds_members
    from calibrate.files.studies.documents import load_document
    from calibrate.files.studies.entries import is_problem

    try:
        return "analyse" if is_problem(load_document(path).data) else "calibrate"
    except InputError:
        if path.suffix.lower() == ".toml":
            raise
    return "member" if holds_members(path) else "fit"
