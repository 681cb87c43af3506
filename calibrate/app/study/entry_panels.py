"""The study's target, statistics, weights and combinations, as tables to edit."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from nicegui import ui

from calibrate.app.blocks import button, message
from calibrate.app.cells import Cell
from calibrate.app.study.editor import Editor, present_entries, type_in
from calibrate.app.study.edits import as_text, entry_at
from calibrate.app.study.solving import Opened
from calibrate.app.transfers import tell
from calibrate.app.view import View
from calibrate.calibration.study.keys import EQUATIONS, KEYS, ROW_KEYS, SOURCE_KEYS, TARGET
from calibrate.errors import KeyPath, dotted
from calibrate.files.studies.entries import Entries, holders, is_rows, tables_in
from calibrate.model.distributions import DISTRIBUTIONS
from calibrate.model.variables import MOMENT_KEYS, NOMINAL_KEYS, PROCESS_KEYS, VARIABLE_KEYS
from calibrate.reliability.targets import TARGETS

_MOST_LINES = 60
_SETTINGS = {
    "reference_period": "Reference period, years",
    "beta_min": "Floor for β",
    "objective": "Objective",
    "method": "Method",
}
_NOT_NUMBERS = ("dist", "companion", *SOURCE_KEYS)
_ADDABLE = (*MOMENT_KEYS, *NOMINAL_KEYS, "period", *PROCESS_KEYS)
_HEADINGS = {"cov": "COV", "period": "period, years", "interval": "interval, years"}


def target(view: View, opened: Opened) -> None:
    editor = Editor(view, opened)
    published = {"": "Choose one, or type β below"} | {
        name: f"{name}: {one.meaning}" for name, one in TARGETS.items()
    }

    def stated() -> str:
        return as_text(present_entries(view, opened).get(TARGET))

    def show_source(name: str) -> None:
        if known := TARGETS.get(name):
            betas = " and ".join(
                f"{b:g} over {y:g} year{'s' * (y != 1)}" for y, b in known.betas.items()
            )
            ui.label(f"β = {betas}. Source: {known.source}, {known.status}.")
        else:
            own = Editor(view, opened)
            own.source(("sources", TARGET))
            own.follow()

    with ui.element().classes("field"):
        ui.label("Published target").classes("note")
        chooser = Cell(
            "Published target",
            stated() if stated() in TARGETS else "",
            lambda name: type_in(view, opened, (TARGET,), name or stated()),
            published,
        )
    view.watch(stated, lambda name: chooser.show(name if name in TARGETS else ""))
    editor.field("Target β: a number, a published target, or “current” for today's mean", (TARGET,))
    view.redraw(lambda: stated() if stated() in TARGETS else "", show_source)
    rows = [path for path, row in _rows(editor.data) if isinstance(row.get(TARGET), float | str)]
    if rows:
        message("These rows have a target of their own, which comes first.", "note")
        with editor.table("", "target β"):
            for path in rows[:_MOST_LINES]:
                editor.row(editor.place(path), (*path, TARGET))
    with ui.element().classes("fields"):
        for key in KEYS:
            if key.name in _SETTINGS:
                choices = {"": "default"} | {c: c for c in key.choices} if key.choices else ()
                editor.field(_SETTINGS[key.name], (key.name,), choices).props["title"] = key.help
    editor.field("Title of the report", ("title",))
    editor.follow()


def _rows(data: Entries) -> Iterator[tuple[KeyPath, Entries]]:
    return ((path, row) for path, row in holders(tables_in(data, "cases")) if len(path) > 1)


def definitions(data: Entries) -> Iterator[tuple[KeyPath, Any]]:
    """Each variable, constant and named expression, with its path."""
    for path, table in [(("variables",), tables_in(data, "variables")), *_rows(data)]:
        for name, entry in table.items():
            is_random = isinstance(entry, Mapping) and "dist" in entry
            if is_random or (isinstance(entry, float | str) and name not in ROW_KEYS):
                yield (*path, name), entry


def _filtered(view: View, key: str, draw: Callable[[str], None], shape: Callable[[], Any]) -> None:
    """A box that narrows a long panel to the lines that hold its words."""
    box = ui.input("Find", value=view.work.shown.get(key, ""), placeholder="a name, such as snow")
    box.props("outlined dense stack-label clearable debounce=250")
    box.on_value_change(lambda: view.show(**{key: box.value or ""}))
    view.redraw(lambda: (view.work.shown.get(key, ""), shape()), lambda now: draw(now[0]))


def _matching(editor: Editor, paths: list[KeyPath], sought: str) -> list[KeyPath]:
    def text(path: KeyPath) -> str:
        return " ".join(f"{key} {editor.name(key)}" for key in path[1:]).casefold()

    found = [p for p in paths if all(word in text(p) for word in sought.casefold().split())]
    if len(found) > _MOST_LINES:
        message(
            f"These are the first {_MOST_LINES} of {len(found):,}. Use Find for the rest.", "note"
        )
    elif not found:
        ui.label("Nothing has that name.")
    return found[:_MOST_LINES]


def statistics(view: View, opened: Opened) -> None:
    def draw(sought: str) -> None:
        editor, place = Editor(view, opened), None
        # One whose distribution or value was cleared keeps its line.
        every = dict(definitions(opened.entries)) | dict(definitions(editor.data))
        rank = {holder: at for at, holder in enumerate(dict.fromkeys(p[:-1] for p in every))}
        paths = sorted(every, key=lambda p: (rank[p[:-1]], not isinstance(every[p], Mapping)))
        for path in _matching(editor, paths, sought):
            if path[:-1] != place:
                place = path[:-1]
                ui.label(editor.place(place)).classes("group")
            if isinstance(every[path], Mapping):
                _variable(editor, editor.name(path[-1]), path)
            else:
                with ui.element().classes("stack tight entry"):
                    editor.field(editor.name(path[-1]), path).classes("named")
                    editor.source(("sources", path[-1]))
        editor.follow()

    def sent() -> list[tuple[KeyPath, Any]]:
        return [edit for edit in view.inputs["edits"].items() if not isinstance(edit[1], str)]

    _filtered(view, "statistic", draw, sent)


def _variable(editor: Editor, name: str, path: KeyPath) -> None:
    entry = entry_at(editor.data, path)
    sent = editor.view.inputs["edits"].get(path)
    first = sent if isinstance(sent, Mapping) else entry_at(editor.opened.entries, path)
    given = {*entry, *(first if isinstance(first, Mapping) else ())}
    added: list[str] = []

    def further_keys() -> list[str]:
        """Those that a newly chosen distribution takes, such as its bounds, and those asked for."""
        chosen = DISTRIBUTIONS.get(editor.view.inputs["edits"].get((*path, "dist")))
        keys = [*(chosen.beside_moments if chosen else ()), *added]
        return [key for key in dict.fromkeys(keys) if key not in given]

    def add(key: str) -> None:
        added.extend([key] * bool(key))
        adder.show("")
        editor.view.show()

    def further_cells(keys: list[str]) -> None:
        if keys:
            own = Editor(editor.view, editor.opened)
            with ui.element().classes("numbers"):
                for key in keys:
                    own.field(_HEADINGS.get(key, key), (*path, key))
            own.follow()

    with ui.element().classes("stack tight entry"):
        with ui.element().classes("line spread"):
            ui.label(name).classes("strong")
            lacking = {key: _HEADINGS.get(key, key) for key in _ADDABLE if key not in given}
            adder = Cell(f"Add a box to {dotted(path)}", "", add, {"": "Add a box"} | lacking)
        with ui.element().classes("numbers"):
            editor.field("distribution", (*path, "dist"), list(DISTRIBUTIONS)).classes("wide")
            for key in VARIABLE_KEYS:
                if key in given and key not in _NOT_NUMBERS:
                    editor.field(_HEADINGS.get(key, key), (*path, key))
        editor.view.redraw(further_keys, further_cells)
        if path[-1] != "companion" or "source" in entry:
            editor.source(path)
        if isinstance(entry.get("companion"), Mapping):
            _variable(editor, "while another load leads", (*path, "companion"))


def weights(view: View, opened: Opened) -> None:
    def draw(sought: str) -> None:
        editor = Editor(view, opened)
        axes = {
            (*path, name): entry
            for path, holder in holders(tables_in(opened.entries, "cases"))
            for name, entry in holder.items()
            if isinstance(entry, list) or (isinstance(entry, Mapping) and "dist" not in entry)
        }
        rows = [(*path, label) for path, entry in axes.items() if is_rows(entry) for label in entry]
        numeric = [path for path, entry in axes.items() if not is_rows(entry)]
        shown = _matching(editor, rows + numeric, sought)
        for axis in dict.fromkeys(path[:-1] for path in shown if path not in axes):
            within = f"{editor.place(axis[:-1])}, " if len(axis) > 2 else ""
            with editor.table(within + editor.words(axis[-1]), "weight"):
                for path in shown:
                    if path[:-1] == axis:
                        editor.row(editor.words(path[-1]), (*path, "weight"))
        editor.source(("sources", "weights"))
        ui.label("Weights count in proportion, on each axis. An empty one is 1.").classes("note")
        for path in (path for path in shown if path in axes):
            keys = ("from", "to", "count") if "count" in axes[path] else ("values",)
            with ui.element().classes("stack tight entry"):
                ui.label(f"{editor.place(path[:-1])}: {editor.name(path[-1])}").classes("strong")
                with ui.element().classes("numbers"):
                    for key in keys:
                        editor.field(key, (*path, key)).classes("wide" * (key == "values"))
                    editor.field("weights, parted by ;", (*path, "weights")).classes("wide")
                editor.source(("sources", path[-1]))
        editor.follow()

    _filtered(view, "weight", draw, tuple)


def combinations(view: View, opened: Opened) -> None:
    def names() -> list[str]:
        added = (path[1] for path in view.inputs["edits"] if path[0] == "combinations")
        return list(dict.fromkeys([*opened.entries["combinations"], *added]))

    def draw(every: list[str]) -> None:
        editor = Editor(view, opened)
        for name in every:
            with ui.element().classes("stack tight entry"):
                editor.field(editor.words(name), ("combinations", name)).classes("named formula")
                editor.source(("sources", name))
        editor.follow()

    def add() -> None:
        name, formula = (new_name.value or "").strip(), (new_formula.value or "").strip()
        if not (name and formula) or name in names():
            tell("Give the new combination a name of its own, and its formula.")
        else:
            type_in(view, opened, ("combinations", name), formula)
            new_name.value = new_formula.value = ""

    view.redraw(names, draw)
    with ui.element().classes("line"):
        new_name = (
            ui.input("New combination").props("outlined dense stack-label").style("width: 9em")
        )
        new_formula = ui.input("Its formula").props("outlined dense stack-label").style("flex: 1")
        new_formula.on("keydown.enter", add)
        button("Add", add)
    ui.label("The largest sizes the member. To remove one, empty its formula.").classes("note")
    editor = Editor(view, opened)
    for key in EQUATIONS:
        if key in opened.entries:
            editor.field(key.replace("_", " ").capitalize(), (key,)).classes("formula")
    editor.field("Constraints on the factors, parted by ;", ("constraints",)).classes("formula")
    editor.follow()
