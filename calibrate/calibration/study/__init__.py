"""What a study states: its keys, factors and axes, and the family of cases that they span."""
