"""Moved to `calibrate.files.book`."""

from calibrate.files.book import INPUT_YELLOW, RED, Book, Worksheet, alignment, line_count

__all__ = ["INPUT_YELLOW", "RED", "Book", "Worksheet", "alignment", "line_count"]
