"""The two options with which every command settles a doubtful row of a table."""

from typing import Annotated

import typer

KeepRowOption = Annotated[
    list[str] | None,
    typer.Option(
        "--keep-row",
        metavar="ROW",
        help="Read this row, though it looks like a total or a remark: 7, 7-9 or sites.csv:7.",
        show_default=False,
    ),
]
SkipRowOption = Annotated[
    list[str] | None,
    typer.Option(
        "--skip-row",
        metavar="ROW",
        help="Leave out this row of a table. Both options may be repeated.",
        show_default=False,
    ),
]
