"""The calculation of one member, step by step, as data for a report to format."""
