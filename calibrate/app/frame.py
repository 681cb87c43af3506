"""The page round the views: their tabs, undo, and each browser tab's own work."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from nicegui import app, events, ui

from calibrate.app.blocks import Box
from calibrate.app.jobs import explained
from calibrate.app.opening import Opening
from calibrate.app.transfers import tell
from calibrate.app.view import View
from calibrate.app.views import VIEWS
from calibrate.app.work import Tab, Work
from calibrate.version import VERSION

_HERE = Path(__file__).parent
_SECONDS_TO_CONNECT = 60


def prepare(first: Opening) -> None:
    """Add the page's route. The first tab's study is solved while the browser loads."""
    from calibrate.app.study.solving import start_study

    def new_tab() -> Tab:
        tab = Tab(first.view if first.view in VIEWS else "calibrate")
        tab.works[tab.view].inbox = first.files
        start_study(tab.works["calibrate"], first.code, solve=not first.files)
        return tab

    spare = [new_tab()]
    style, script = ((_HERE / name).read_text("utf-8") for name in ("page.css", "page.js"))
    ui.add_head_html(f"<style>{style}</style><script>{script}</script>", shared=True)
    # The browser loads the charts' library while the study is still being solved.
    ui.add_head_html('<script type="module" async>import "nicegui-echart"</script>', shared=True)
    app.colors(primary="#17456b", negative="#a4161a")

    @ui.page("/", response_timeout=_SECONDS_TO_CONNECT)
    async def page() -> None:
        client = ui.context.client
        ui.on_exception(lambda error: tell(str(explained(error)), is_error=True))
        with suppress(TimeoutError):  # The tab was closed while it loaded.
            await client.connected(timeout=_SECONDS_TO_CONNECT)
        if not client.has_socket_connection:
            return
        tab = app.storage.tab.get("tab") or (spare.pop() if spare else new_tab())
        if tab.id not in (None, client.tab_id):
            tab = tab.copy()
            start_study(tab.works["calibrate"], first.code, solve=False)
        tab.id, app.storage.tab["tab"] = client.tab_id, tab
        _frame(tab)


def _frame(tab: Tab) -> None:
    def work() -> Work:
        return tab.works[tab.view]

    def open_view(name: str) -> None:
        work().listener, tab.view = None, name
        view = View(tab, name, tabs.set_value)
        with history.clear():
            _history_button(view, "Undo", view.work.undo, lambda: view.work.undos)
            _history_button(view, "Redo", view.work.redo, lambda: view.work.redos)
        with body.clear():
            import_module(VIEWS[name][1]).build(view)
        view.work.notify()

    def pressed(event: events.KeyEventArguments) -> None:
        key, held = event.key.name.lower(), event.modifiers
        if event.action.keydown and (held.ctrl or held.meta) and key in ("z", "y"):
            work().undo() if key == "z" and not held.shift else work().redo()

    with ui.element("header").classes("top"):
        ui.label("calibrate").classes("brand").props["title"] = f"Version {VERSION}"
        with ui.tabs().props("no-caps dense") as tabs:
            for name, (title, _) in VIEWS.items():
                ui.tab(name, title)
        history = Box().classes("line history")
    body = ui.element("main").classes("stack view")
    ui.keyboard(pressed, ignore=["input", "textarea"])
    tabs.on_value_change(lambda: open_view(str(tabs.value)))
    tabs.set_value(tab.view)


def _history_button(
    view: View, word: str, act: Callable[[], None], steps: Callable[[], Sequence[tuple[str, Any]]]
) -> None:
    made = ui.button(word, icon=word.lower(), on_click=act, color=None).props("no-caps dense flat")

    def name(step: str | None) -> None:
        made.set_enabled(step is not None)
        made.props["title"] = f"{word}: {step}" if step else ""

    view.watch(lambda: steps()[-1][0] if steps() else None, name)
