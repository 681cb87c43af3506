"""The sheets of a study or problem workbook as tables, and which of them were read."""

from collections.abc import Iterator

from calibrate.calibration.study.keys import ROW_KEYS
from calibrate.errors import InputError, KeyPath, dotted
from calibrate.files.studies.places import JoinedOrigin, Locator
from calibrate.files.studies.record import Note
from calibrate.files.study_workbook import layout
from calibrate.files.study_workbook.mishaps import header_at, without_help
from calibrate.files.tables.account import Account
from calibrate.files.tables.grid import Grid, as_text
from calibrate.files.tables.row_context import Records
from calibrate.files.tables.tabular import DataTable
from calibrate.files.tables.xlsx_file import Workbook
from calibrate.model.keys import folded


class FormSheets:
    """Whatever reads an entry adds its cell to `parts`, and so to `origin`."""

    def __init__(self, workbook: Workbook) -> None:
        kind = next((kind for kind in layout.SECTIONS if workbook.find(kind)), None)
        if kind is None:
            raise InputError(
                f"there is no sheet '{layout.STUDY}' or '{layout.PROBLEM}'. If it was renamed, "
                "name it as it was. 'calibrate new' writes a workbook to start from.",
                place=workbook.file,
            )
        self.workbook, self.kind = workbook, kind
        self.parts: dict[KeyPath, Locator] = {}
        self.origin = JoinedOrigin(workbook.file, parts=self.parts)
        self._tables: dict[str | None, DataTable] = {}
        self.remarks: list[Note] = []
        self._visited: set[str | None] = set()

    def grid(self, sheet: str) -> Grid | None:
        """None if the sheet is absent or empty."""
        if self.workbook.find(sheet) is None:
            return None
        grid = self.workbook.grid(sheet)
        self._visited.add(grid.sheet)
        return grid if grid.lines else None

    def table(self, sheet: str, label: str, records: Records | None = None) -> DataTable | None:
        """The table under the header that holds `label`, with that column first."""
        grid = self.grid(sheet)
        if grid is None or not (grid := without_help(grid, label)).lines:
            return None
        at = header_at(grid, label)
        if at is None and label != layout.ROW:  # A table of cases may name its rows as it likes.
            message = f"there is no row of headings with '{label}'. Put it back."
            raise InputError(message, place=f"{grid.file}, sheet '{grid.sheet}'")
        table = DataTable(grid, ROW_KEYS, at, records=records)
        if at is not None:
            table.move_to_front(list(map(folded, table.headings)).index(folded(label)))
        for column, heading in enumerate(table.headings):
            if label == layout.SETTING and column and folded(heading) != layout.VALUE:
                table.leave_column(column, layout.HELP if heading == layout.HELP else "not used")
            elif label != layout.ROW or not column or column in note_columns(table):
                table.read_as(column, heading)
        self._tables[grid.sheet] = table
        return table

    def keep_remarks(self, table: DataTable, row: int, path: KeyPath) -> None:
        for at in note_columns(table):
            if text := as_text(table.rows[row][at]):
                self.remarks.append((dotted(path), text))

    @property
    def others(self) -> list[str]:
        """The sheets that were not read."""
        return [name for name in self.workbook.names if name not in self._visited]

    @property
    def warnings(self) -> list[str]:
        return [warning for table in self._tables.values() for warning in table.warnings]

    def accounts(self, *, is_report: bool) -> tuple[Account, ...]:
        if (settings := self._tables.get(self.workbook.find(self.kind))) and not is_report:
            settings.leave_sheets(self.others, f"no part of the {self.kind.lower()}")
        return tuple(table.account() for table in self._tables.values() if table.rows)


def cell_locator(table: DataTable, row: int | None, column: int | None) -> Locator:
    def place(_: KeyPath, path: KeyPath) -> str:
        return ", ".join(filter(None, [table.place(row, column, named=False), dotted(path)]))

    return place


def setting_cells(table: DataTable) -> Iterator[tuple[str, int, int]]:
    """Each setting's name, and the row and column of its value."""
    column = table.find(layout.VALUE)
    if column is None:
        raise InputError("the heading 'value' is missing. Put it back.", place=table.place(None))
    for row in range(len(table.rows)):
        if name := table.text(row, 0):
            yield name, row, column
        elif table.rows[row][column] is not None:
            message = "this value belongs to no setting. Name one beside it, or delete it."
            raise InputError(message, place=table.place(row, column, named=False))


def note_columns(table: DataTable) -> list[int]:
    return [at for at, text in enumerate(table.headings) if text.casefold() in layout.NOTE_COLUMNS]
