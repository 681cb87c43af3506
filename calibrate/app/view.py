"""What a view is built with: fields tied to its inputs, and results tied to its jobs.

A view is built anew whenever it is opened or the page is reloaded, so it keeps nothing itself.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from nicegui import ui

from calibrate.app.blocks import Box, button, message
from calibrate.app.cells import Cell
from calibrate.app.jobs import Compute, Inputs, Job, explained
from calibrate.app.study.edits import as_text
from calibrate.app.work import Tab
from calibrate.errors import CalibrateError, Choice, Question

T = TypeVar("T")
_REPEATABLE = ("keep_rows", "skip_rows", "by", "survived")
_TYPING_MS = 250


@dataclass(eq=False)
class _Watch:
    owner: ui.element
    """An empty element, which is deleted with its container and so ends the watch."""
    read: Callable[[], Any]
    react: Callable[[Any], object]
    seen: Any


class View:
    def __init__(self, tab: Tab, name: str, go: Callable[[str], object]) -> None:
        self.tab, self.work = tab, tab.works[name]
        self.go = go
        """Open the view of this name."""
        self._watches: list[_Watch] = []
        self._refreshing = self._again = False
        self.work.listener = self._refresh
        self.defaults(files={}, answers={})

    @property
    def inputs(self) -> Inputs:
        return self.work.inputs

    def defaults(self, **values: Any) -> None:
        self.work.start_with(values)

    def change(self, what: str, **changes: Any) -> None:
        """One step, which Undo names by `what`. Give new lists and dicts, not changed ones."""
        self.work.change(what, changes)

    def show(self, **choices: Any) -> None:
        """Change what is only looked at; read it from `work.shown`."""
        self.work.shown |= choices
        self._refresh()

    def job(
        self,
        name: str,
        compute: Compute[T],
        *,
        needs: Collection[str] | None = None,
        after: Job[Any] | None = None,
        automatic: bool = True,
    ) -> Job[T]:
        """`compute(inputs, progress)` runs in a thread whenever the inputs in `needs` change.

        It must touch no element. A path stands for the file of that name in `inputs["files"]`, and
        the result of `after` is an input under that job's name. None means nothing to show.
        """
        if name not in self.work.jobs:
            self.work.jobs[name] = Job(name, compute, self.work.notify, needs, after, automatic)
        return self.work.jobs[name]

    def watch(self, read: Callable[[], T], react: Callable[[T], object]) -> None:
        """Call `react` now, and whenever `read` gives something else, while its container lasts."""
        watch = _Watch(ui.element("template"), read, react, read())
        self._watches.append(watch)
        react(watch.seen)

    def redraw(self, read: Callable[[], T], draw: Callable[[T], object]) -> ui.element:
        """A container that `draw` fills anew whenever `read` gives something else."""
        box = Box().classes("stack")

        def fill(value: T) -> None:
            with box.clear():
                try:
                    draw(value)
                except Exception as error:
                    message(str(explained(error)), "error")

        self.watch(read, fill)
        return box

    def given(self, read: Callable[[], T | None], draw: Callable[[T], object]) -> ui.element:
        """As `redraw`, for a result: drawn anew for another object, and empty for None."""
        return self.redraw(lambda: Same(read()), lambda it: it.value is None or draw(it.value))

    def when(self, holds: Callable[[], object], draw: Callable[[], object]) -> ui.element:
        return self.redraw(lambda: bool(holds()), lambda it_holds: it_holds and draw())

    def _refresh(self) -> None:
        self._again = True
        if self._refreshing:
            return
        self._refreshing = True
        try:
            while self._again:
                self._again = False
                self._watches = [w for w in self._watches if not w.owner.is_deleted]
                for watch in list(self._watches):
                    if not watch.owner.is_deleted and (now := watch.read()) != watch.seen:
                        watch.seen = now
                        with watch.owner.parent_slot or watch.owner:
                            watch.react(now)
        finally:
            self._refreshing = False

    def text(self, key: str, label: str, default: str = "", *, hint: str = "") -> ui.input:
        """A box for text or a number. Its input is always text, as typed."""
        box = ui.input(label).props(f"outlined dense stack-label debounce={_TYPING_MS}")
        if hint:
            box.props["hint"] = hint
        self._tie(box, key, label, default, gesture=True)
        return box

    def select(self, key: str, label: str, options: Sequence[str] | Mapping[Any, str]) -> ui.select:
        """`options` are texts, or texts by value. The first is the default."""
        choices = dict(options) if isinstance(options, Mapping) else {o: o for o in options}
        box = ui.select(choices, label=label).props("outlined dense options-dense stack-label")
        self._tie(box, key, label, next(iter(choices), None))
        return box

    def checkbox(self, key: str, label: str, default: bool = False) -> ui.checkbox:
        box = ui.checkbox(label).props("dense")
        self._tie(box, key, label, default)
        return box

    def _tie(self, box: Any, key: str, label: str, default: Any, gesture: bool = False) -> None:
        self.defaults(**{key: default})
        self.watch(lambda: self.inputs[key], box.set_value)
        box.on_value_change(lambda: self.work.change(label, {key: box.value}, gesture=gesture))

    def panels(self, key: str, panels: Mapping[str, Callable[[], object]]) -> None:
        """Tabs within a view. Only the open one is built."""

        def chosen() -> str:
            name = str(self.work.shown.get(key))
            return name if name in panels else next(iter(panels))

        with ui.tabs().props("dense no-caps align=left outside-arrows").classes("panels") as tabs:
            for name in panels:
                ui.tab(name)
        self.watch(chosen, tabs.set_value)
        tabs.on_value_change(lambda: self.show(**{key: tabs.value}))
        self.redraw(chosen, lambda name: panels[name]()).classes("panel")

    def status(self, job: Job[Any], *, marks_stale: bool = True) -> None:
        """One line: the progress with Cancel, or why the result is not that of the inputs."""

        def draw(state: tuple[bool, bool, bool]) -> None:
            running, cancelled, stale = state
            if stale:
                ui.label("Out of date").classes("stale-mark")
            if running:
                bar = ui.linear_progress(show_value=False, size="8px").props("instant-feedback")
                bar.props["aria-label"] = "Progress"
                self.watch(lambda: job.share, bar.set_value)
                self.watch(lambda: bool(job.share), lambda known: _bar_style(bar, known))
                task = ui.label().classes("working")
                self.watch(lambda: f"{job.task or 'Calculating'}…", task.set_text)
                button("Cancel", job.cancel)
            elif cancelled:
                ui.label("Cancelled.")
                button("Calculate", job.start)
            elif stale:
                ui.label("This result belongs to earlier inputs.")

        line = self.redraw(lambda: (job.running, job.cancelled, job.stale and marks_stale), draw)
        line.classes(replace="status").props("role=status")

    def error(self, job: Job[Any]) -> None:
        """The job's error. A reader's question gets a button for each answer."""

        def draw(error: CalibrateError | None) -> None:
            if error is None:
                return
            choices = error.choices if isinstance(error, Question) else ()
            message(str(error), "question" if choices else "error")
            with ui.element().classes("line"):
                for choice in choices:
                    button(choice.text, lambda choice=choice: self._answer(choice))

        self.redraw(lambda: job.error, draw)

    def _answer(self, choice: Choice) -> None:
        answers = self.inputs["answers"]
        value: Any = choice.value
        if choice.option in _REPEATABLE or "=" in value:  # As in "Crane=L", one of several.
            value = [*answers.get(choice.option, ()), value]
        self.change(choice.text, answers={**answers, choice.option: value})

    def answers(self) -> None:
        """The answers that were given to the reader's questions, and a way to take them back."""

        def draw(answers: Mapping[str, Any]) -> None:
            said = (f"{key.replace('_', ' ')} {as_text(value)}" for key, value in answers.items())
            with ui.element().classes("line"):
                ui.label(f"Your answers: {'. '.join(said)}.")
                button("Ask again", lambda: self.change("ask again", answers={}))

        def has_table() -> bool:
            return any(not name.lower().endswith(".toml") for name in self.inputs["files"])

        self.when(has_table, self._row_choices)
        self.given(lambda: self.inputs["answers"] or None, draw)

    def _row_choices(self) -> None:
        """A warning about a row that was left out names these as its cure."""

        def field(label: str, option: str) -> None:
            def rows() -> str:
                return "; ".join(self.inputs["answers"].get(option, ()))

            def commit(text: str) -> None:
                answers = {k: v for k, v in self.inputs["answers"].items() if k != option}
                typed = [part.strip() for part in text.split(";") if part.strip()]
                self.change(label, answers=answers | ({option: typed} if typed else {}))

            ui.label(label).classes("note")
            cell = Cell(label, rows(), commit)
            cell.frame.style("width: 6em")
            cell.box.props["placeholder"] = "7; 9-12"
            self.watch(rows, cell.show)

        with ui.element().classes("line"):
            field("Keep row", "keep_rows")
            field("Skip row", "skip_rows")

    def fading(self, job: Job[Any], is_stale: Callable[[], bool] | None = None) -> ui.element:
        """A container that is greyed while the job's result is out of date."""
        box = Box().classes("stack result")
        self.watch(is_stale or (lambda: job.stale), lambda on: box.classes(**_toggle("stale", on)))
        return box

    def result(self, job: Job[T], draw: Callable[[T], object]) -> None:
        """The job's status, its error, and its latest result as `draw` shows it."""
        self.status(job)
        self.error(job)
        with self.fading(job):
            self.given(lambda: job.value, draw)


class Same:
    """Compares by identity, for results that hold arrays or are costly to compare."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.value is self.value


def _toggle(name: str, on: bool) -> dict[str, str]:
    return {"add" if on else "remove": name}


def _bar_style(bar: ui.linear_progress, is_known: bool) -> None:
    bar.props(**_toggle("indeterminate", not is_known))
