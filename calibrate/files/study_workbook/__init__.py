"""A study or a problem as the sheets of a workbook."""
