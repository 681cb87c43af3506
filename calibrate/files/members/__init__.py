"""Member lists, their settings, and the table of shapes."""
