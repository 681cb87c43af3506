"""The `calibrate` command. Its modules import what is slow only once they run."""

import codecs
import gc
import io
import sys
from typing import Annotated

import typer

from calibrate.cli import analyse, beta, check, codes, compare, convert, fit, new, page, run, sweep
from calibrate.cli.windows_arguments import expanded
from calibrate.errors import CalibrateError, InputError
from calibrate.version import VERSION

_TOO_LITTLE_MEMORY = (
    "this computer has too little memory free for the work. Close other programs, or use fewer "
    "cases, rows or samples."
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (page, run, sweep, analyse, check, fit, compare, codes, new, convert, beta):
    module.register(app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"calibrate {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Structural reliability, and the calibration of design codes' safety factors.

    Start with: calibrate run en1990
    """


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    from calibrate.reports.terminal import printable

    assert isinstance(error, UnicodeEncodeError)
    return printable(error.object[error.start : error.end], "ascii"), error.end


def main(arguments: list[str] | None = None) -> None:
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")
    if arguments is None and sys.platform == "win32":
        arguments = expanded(sys.argv[1:])
    try:
        app(arguments, prog_name="calibrate")
    except (CalibrateError, MemoryError) as error:
        from calibrate.reports.terminal import say

        error.__traceback__ = None  # It holds on to the arrays that filled the memory.
        say(f"Error: {_TOO_LITTLE_MEMORY if isinstance(error, MemoryError) else error}")
        sys.exit(2 if isinstance(error, InputError) else 1)


def start() -> None:
    """`main` as a process of its own, which can spare most of Python's garbage collection.

    Imports and long results make objects that live to the end. Going through them again and
    again, and once more on exit, takes a fifth of a run.
    """
    gc.set_threshold(500_000)
    try:
        main()
    finally:
        gc.freeze()
