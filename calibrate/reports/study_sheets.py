"""Moved to `calibrate.files.study_workbook.write`."""

from functools import partial
from typing import Any

from calibrate.files.study_workbook.write import document_workbook, write_embedded_study
from calibrate.reports.document import CustomSheets

__all__ = ["document_workbook", "embedded_study"]


def embedded_study(data: Any, **record: Any) -> CustomSheets:
    return CustomSheets(partial(write_embedded_study, data=data, **record))
