"""Reports, warnings and progress on a terminal or a pipe, whatever its encoding."""

import errno
import os
import re
import sys
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from calibrate.progress import Progress, silent
from calibrate.reports.document import Report, Table, Text
from calibrate.reports.labelling import labelled

_PIPE_WIDTH = 110
_LONGEST_NUMBER = 20
_PATIENCE_SECONDS = 1.0
_STYLES = {"plain": "", "heading": "bold cyan", "strong": "bold", "warning": "yellow"}
_STYLES["equation"] = "bold"
_PLAIN_SIGNS = {"−": "-", "–": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "√": "sqrt"}
_PLAIN_SIGNS |= {"²": "^2", "³": "^3", "⁴": "^4", "⁻": "^-", "∞": "inf", "→": "->", "±": "+/-"}
_PLAIN_SIGNS |= {"Σ": "sum", "∂": "d", "∇": "grad ", "‖": "|", "≈": "~", "…": "...", "λ": "lambda"}


def printable(text: str, encoding: str | None) -> str:
    """The text without control codes, and with what the encoding lacks spelled out."""

    def spelled(match: re.Match[str]) -> str:
        character = match[0]
        if unicodedata.category(character) == "Cc":
            return " "
        if character.encode(encoding or "utf-8", "ignore"):
            return character
        if greek := re.match(r"GREEK (\w+) LETTER (\w+)$", unicodedata.name(character, "")):
            word = greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
            return _PLAIN_SIGNS.get(character, word)
        bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        return _PLAIN_SIGNS.get(character, bare or "?")

    return re.sub(r"[^\n -~]", spelled, text)


def say(message: str) -> None:
    """One line on standard error."""
    if sys.stderr is not None:
        with unless_closed(sys.stderr):
            print(printable(message, sys.stderr.encoding), file=sys.stderr)


@contextmanager
def unless_closed(stream: IO[str] | None) -> Iterator[None]:
    """Go on without the stream if its reader has left, as `| head` does."""
    if stream is None:
        yield
        return
    try:
        yield
        stream.flush()
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is Windows' way to say it.
            raise
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())  # Or Python's flush at exit would fail.


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError(errno.EPIPE, "closed")  # Rich would end the program.


def show(report: Report, file: IO[str] | None = None) -> None:
    console = _Console(file=file, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPE_WIDTH

    def line(text: str, style: str = "") -> None:
        for wrapped in RichText(printable(text, console.encoding)).wrap(console, console.width):
            console.print(wrapped.plain.rstrip(), style=style)

    report = labelled(report, greek=printable("γ", console.encoding) == "γ")
    line(report.title, "bold")
    previous = None
    for block in report.brief:
        if not (
            isinstance(block, Text) and isinstance(previous, Text) and block.style != "heading"
        ):
            console.print()
        previous = block
        if isinstance(block, Text) and block.style == "code":
            console.print(printable(block.text, console.encoding), soft_wrap=True)
            continue
        if isinstance(block, Text):
            line("  " * (block.style == "equation") + block.text, _STYLES.get(block.style, "dim"))
            continue
        if block.title:
            line(block.title, "bold")
        for part in _fitted(block, console):
            console.print(part)
        for note in block.notes:
            line(note, "dim")


def _fitted(table: Table, console: Console) -> Iterator[RichTable]:
    """The table, in several parts that repeat its first column if it is too wide for one."""
    columns = []
    for heading in table.columns:
        title = printable(heading, console.encoding)
        cells = [printable(text, console.encoding) for text in table.texts(heading)]
        is_text = all(isinstance(v, str | bool | None) for v in table.values(heading))
        is_text |= any(len(cell) > _LONGEST_NUMBER for cell in cells)
        words = [word for cell in cells for word in (cell.split() if is_text else [cell])]
        longest = max(map(cell_len, cells), default=0)
        least = max(1, min(longest, 14), *map(cell_len, [*title.split(), *words]))
        columns.append((title, cells, is_text, min(least, 40)))
    parts = [columns[:1]]
    for column in columns[1:]:
        if len(parts[-1]) > 1 and sum(c[3] + 3 for c in [*parts[-1], column]) > console.width + 3:
            parts.append(columns[:1])
        parts[-1].append(column)
    for part in parts:
        widths = [max(least, *map(cell_len, [title, *cells])) for title, cells, _, least in part]
        while sum(widths) + 3 * len(part) - 3 > console.width:
            slack = [width - column[3] for width, column in zip(widths, part, strict=True)]
            if max(slack) <= 0:
                break
            widths[slack.index(max(slack))] -= 1
        drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for (title, _, is_text, _), width in zip(part, widths, strict=True):
            side = "left" if is_text else "right"
            drawn.add_column(RichText(title), justify=side, width=width, overflow="fold")  # type: ignore[arg-type]
        for row in zip(*(column[1] for column in part), strict=True):
            drawn.add_row(*map(RichText, row))
        yield drawn


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error that appears once work has taken a moment, and then vanishes."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield silent
        return
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bar = Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    row, started = bar.add_task("", total=1.0), time.monotonic()

    def report(task: str, share: float) -> None:
        bar.update(row, description=printable(task, sys.stderr.encoding), completed=share)
        if time.monotonic() - started > _PATIENCE_SECONDS:
            bar.start()

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
