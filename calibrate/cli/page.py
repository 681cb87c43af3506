"""`calibrate app`."""

from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command("app")(page)


def page(
    file: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE]", help="A study, report, problem, member list or data to open."
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option("--port", metavar="N", min=0, max=65535, help="Default: any free port."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open the page in a browser. It runs on this computer alone."""
    from calibrate.app.server import serve

    def ready(address: str) -> None:
        print(address, flush=True)
        typer.echo("Keep this window open while you use the page. Ctrl+C stops it.", err=True)

    serve(file, port or 0, not no_browser, ready)
