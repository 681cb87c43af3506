from calibrate.app.work import Work


def start_study(work: Work, code: str, solve: bool) -> None: ...


# Until files/reading.py asks `handed` itself.
import sys
from calibrate.files import handed, reading

_disk = reading.read_bytes


def _read(path):
    found = handed.content(path)
    return _disk(path) if found is None else found


for module in list(sys.modules.values()):
    if (
        getattr(module, "__name__", "").startswith("calibrate")
        and vars(module).get("read_bytes") is _disk
    ):
        module.read_bytes = _read
