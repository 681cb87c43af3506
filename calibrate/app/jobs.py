"""A result that follows its inputs: found in a thread, with progress, and cancelled on request."""

from __future__ import annotations

import asyncio
import logging
from collections import deque
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from threading import Thread
from typing import Any, Generic, TypeVar

from calibrate.errors import CalibrateError
from calibrate.files import handed
from calibrate.progress import Progress

T = TypeVar("T")
Inputs = Mapping[str, Any]
"""Never changed in place, at any depth: undo and the running jobs hold the earlier ones."""
Compute = Callable[[Inputs, Progress], T]

_MOST_THREADS = 2  # A cancelled thread ends only at its next report of progress.
_RESULTS_KEPT = 4  # So that undo need not calculate again.
_SECONDS_BETWEEN_REPORTS = 0.2


class Cancelled(BaseException):
    """Raised from `progress`. It is no Exception, so that no solver takes it for a failed step."""


@dataclass(eq=False)
class _Run:
    inputs: Inputs
    cancelled: bool = False
    task: str = ""
    share: float = 0.0


class Job(Generic[T]):
    """All but `compute` runs in the event loop. `notify` is called after each change."""

    def __init__(
        self,
        name: str,
        compute: Compute[T],
        notify: Callable[[], None],
        needs: Collection[str] | None = None,
        after: Job[Any] | None = None,
        automatic: bool = True,
    ) -> None:
        self.name, self._compute, self._notify = name, compute, notify
        self._needs, self._after, self.automatic = needs, after, automatic
        self.value: T | None = None
        """The latest result, which outlasts a mistake in the inputs."""
        self.error: CalibrateError | None = None
        """Why the present inputs have no result."""
        self.cancelled = False
        self.task, self.share = "", 0.0
        self.slow = False
        """Whether it has run for long enough to be noticed."""
        self._wanted: Inputs | None = None  # None while `after` has no result.
        self._value_of: Inputs | None = None
        self._asked, self._threads = False, 0
        self._run: _Run | None = None
        self._kept: deque[tuple[Inputs, T | None]] = deque(maxlen=_RESULTS_KEPT)

    @property
    def fresh(self) -> bool:
        """Whether `value` belongs to the present inputs."""
        return self._wanted is not None and self._value_of == self._wanted

    @property
    def result(self) -> T:
        """`value`, where there is known to be one."""
        assert self.value is not None
        return self.value

    @property
    def stale(self) -> bool:
        return self.value is not None and not self.fresh

    @property
    def running(self) -> bool:
        waits = self._asked and self._after is not None and self._after.running
        return waits or (self._asked and self._wanted is not None)

    def follow(self, inputs: Inputs) -> None:
        """Take note of the present inputs, and start if they call for it."""
        wanted: Inputs | None = {
            key: value for key, value in inputs.items() if self._needs is None or key in self._needs
        }
        if wanted is not None and (after := self._after):
            is_ready = after.fresh and after.value is not None
            wanted = {**wanted, after.name: after.value} if is_ready else None
        if wanted != self._wanted:
            was_waiting = self._asked and self._wanted is None
            self._stop()
            self._wanted, self.error, self.cancelled = wanted, None, False
            for earlier, value in self._kept:
                if earlier == wanted:
                    self._value_of, self.value = earlier, value
            self._asked = (self.automatic or was_waiting) and not self.fresh
        if self._asked and self._wanted is not None and not self._run:
            self._launch(self._wanted)

    def start(self) -> None:
        """For a job that is not automatic, or was cancelled."""
        self.error, self.cancelled, self._asked = None, False, not self.fresh
        self._notify()

    def cancel(self) -> None:
        self._stop()
        self.cancelled = True
        self._notify()

    def _stop(self) -> None:
        if self._run:
            self._run.cancelled = True
        self._run, self._asked, self.task, self.share = None, False, "", 0.0
        self.slow = False

    def _launch(self, inputs: Inputs) -> None:
        if self._threads < _MOST_THREADS:
            self._run, self._threads = _Run(inputs), self._threads + 1
            loop = asyncio.get_running_loop()
            Thread(target=self._work, args=(self._run, loop), daemon=True).start()
            loop.call_later(_SECONDS_BETWEEN_REPORTS, self._progressed, self._run)

    def _work(self, run: _Run, loop: asyncio.AbstractEventLoop) -> None:
        def end(value: T | None, error: CalibrateError | None) -> None:
            with suppress(RuntimeError):  # The server has stopped.
                loop.call_soon_threadsafe(self._ended, run, value, error)

        def progress(task: str, share: float) -> None:
            if run.cancelled:
                raise Cancelled
            run.task, run.share = task, share

        try:
            with handed.only(run.inputs.get("files") or {}):
                end(self._compute(run.inputs, progress), None)
        except Cancelled:
            end(None, None)
        except Exception as error:
            end(None, explained(error))

    def _progressed(self, run: _Run) -> None:
        if run is self._run:
            self.task, self.share, self.slow = run.task, run.share, True
            asyncio.get_running_loop().call_later(_SECONDS_BETWEEN_REPORTS, self._progressed, run)
            self._notify()

    def _ended(self, run: _Run, value: T | None, error: CalibrateError | None) -> None:
        self._threads -= 1
        if run is self._run:
            self._stop()
            self.error = error
            if error is None:
                self._value_of, self.value = run.inputs, value
                self._kept.append((run.inputs, value))
        self._notify()


def explained(error: Exception) -> CalibrateError:
    """A fault of ours is shown as one, and its traceback goes to the terminal."""
    if isinstance(error, CalibrateError):
        return error
    logging.getLogger(__name__).error("A fault in calibrate", exc_info=error)
    return CalibrateError(
        f"calibrate itself failed here ({type(error).__name__}: {error}). Your inputs are kept. "
        "Please report it, with what its terminal window shows."
    )
