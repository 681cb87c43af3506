"""What one browser tab has typed and found. It lives in the server, so a reload keeps it."""

from __future__ import annotations

import time
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any

from calibrate.app.jobs import Inputs, Job
from calibrate.files.handed import Files

_MOST_UNDOS = 200
_SECONDS_IN_ONE_GESTURE = 1.0


class Work:
    """The inputs of one view with their history, and the jobs that follow them."""

    def __init__(self) -> None:
        self.inputs: Inputs = {}
        self.defaults: dict[str, Any] = {}
        self.shown: dict[str, Any] = {}
        """What is only looked at, such as the open panel. No job or undo depends on it."""
        self.jobs: dict[str, Job[Any]] = {}
        self.inbox: Files = {}
        """Files from the command line, for the view's drop zone to take."""
        self.listener: Callable[[], None] | None = None
        self.undos: deque[tuple[str, Inputs]] = deque(maxlen=_MOST_UNDOS)
        self.redos: list[tuple[str, Inputs]] = []
        self._changed_at = -_SECONDS_IN_ONE_GESTURE

    def change(self, what: str, changes: Inputs, *, gesture: bool = False) -> None:
        """`what` names the step for undo. The moves of one drag or word make one step."""
        inputs = {**self.inputs, **changes}
        if inputs == self.inputs:
            return
        is_recent = time.monotonic() < self._changed_at + _SECONDS_IN_ONE_GESTURE
        if not (gesture and is_recent and self.undos and self.undos[-1][0] == what):
            self.undos.append((what, self.inputs))
        self.inputs, self.redos, self._changed_at = inputs, [], time.monotonic()
        self.notify()

    def put(self, **changes: Any) -> None:
        """Change inputs that only ask to see something, and so are no step to undo."""
        self.inputs = {**self.inputs, **changes}
        self.notify()

    def undo(self) -> None:
        self._step(self.undos, self.redos)

    def redo(self) -> None:
        self._step(self.redos, self.undos)

    def _step(self, source: Any, other: Any) -> None:
        if source:
            what, inputs = source.pop()
            other.append((what, self.inputs))
            self.inputs, self._changed_at = {**self.defaults, **inputs}, -_SECONDS_IN_ONE_GESTURE
            self.notify()

    def start_with(self, defaults: Inputs) -> None:
        """Give a value to each input that has none yet."""
        self.defaults |= defaults
        self.inputs = {**defaults, **self.inputs}

    def notify(self) -> None:
        for job in self.jobs.values():
            job.follow(self.inputs)
        if self.listener:
            self.listener()


class Tab:
    def __init__(self, view: str) -> None:
        self.id: str | None = None
        self.view = view
        self.works: defaultdict[str, Work] = defaultdict(Work)

    def copy(self) -> Tab:
        """For a duplicated browser tab: the same inputs, which then go their own way."""
        twin = Tab(self.view)
        for name, work in self.works.items():
            twin.works[name].inputs, twin.works[name].shown = work.inputs, dict(work.shown)
        return twin
