"""Plain boxes and lists for tables to edit. Hundreds of Quasar's would make the page slow."""

import json
from collections.abc import Callable, Mapping, Sequence

from nicegui import ui

_VALUE = "(event) => emit(event.target.value)"


class Cell:
    """`commit` gets its text on Enter, or when the user leaves it."""

    def __init__(
        self,
        label: str,
        text: str,
        commit: Callable[[str], object],
        choices: Sequence[str] | Mapping[str, str] = (),
    ) -> None:
        self._text, self._commit = text, commit
        self._complaint: ui.label | None = None
        with ui.element().classes("cell") as self.frame:
            self.box = ui.element("select" if choices else "input")
        self.box.props["aria-label"] = label
        self.box.on("change", lambda event: self._typed(str(event.args)), js_handler=_VALUE)
        if choices:
            named = choices if isinstance(choices, Mapping) else {c: c for c in choices}
            with self.box:
                for value, words in {**named, text: named.get(text, text)}.items():
                    _option(value, words, text)
        else:
            # Vue would put a `value` back at each update, over what is being typed.
            self.box.props.update(defaultValue=text, spellcheck="false", autocomplete="off")

    def _typed(self, text: str) -> None:
        self._text = text
        self._commit(text)

    def show(self, text: str, *, changed: bool = False, complaint: str = "") -> None:
        if text != self._text:
            self._text = text
            script = f"(getHtmlElement({self.box.id}) ?? {{}}).value = {json.dumps(text)}"
            self.box.client.run_javascript(script)
        if changed != ("changed" in self.frame.classes):
            self.frame.classes(toggle="changed")
        if complaint != (self._complaint.text if self._complaint else ""):
            if self._complaint:
                self._complaint.delete()
            self.box.props["aria-invalid"] = "true" if complaint else "false"
            with self.frame:
                self._complaint = ui.label(complaint).classes("complaint") if complaint else None


def _option(value: str, words: str, chosen: str) -> None:
    ui.element("option").props.update(value=value, textContent=words, selected=value == chosen)


def text_in(tag: str, text: str) -> ui.element:
    made = ui.element(tag)
    made.props["textContent"] = text
    return made
